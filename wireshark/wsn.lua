-- SPDX-License-Identifier: MIT
-- A Wireshark dissector for wsn-transport's frames, on 802.15.4 and 802.11: docs/wire-format.md.
-- Use it with `wireshark -X lua_script:wsn.lua`, or copy it to Wireshark's plugin folder.

local wsn = Proto("wsn", "wsn-transport")

local ETHER_TYPE = 0x88b5
local BEACON, UP, DOWN, ONE_HOP = 0x10, 0x11, 0x12, 0x13
local HAS_HOP_HEADER = 0x08

-- Fields. A reader takes one off the front of a cursor, shows it, and gives its raw value.

local fields = {}

local function take(cursor, size)
    local range = cursor.buffer(cursor.offset, size)
    cursor.offset = cursor.offset + size
    return range
end

local function left(cursor)
    return cursor.limit - cursor.offset
end

local function declare(field)
    table.insert(fields, field)
    return field
end

local function integer(name, label, size, names)
    local field = declare(ProtoField.uint32("wsn." .. name, label, base.DEC, names))
    return function(cursor, mask)
        local range = take(cursor, size)
        local value = mask and range:uint() % mask or range:uint()
        cursor.tree:add(field, range, value)
        return range:uint()
    end
end

local function number(name, label, size, convert)
    local field = declare(ProtoField.double("wsn." .. name, label))
    return function(cursor)
        local range = take(cursor, size)
        cursor.tree:add(field, range, convert(range:uint()))
    end
end

-- A bit of the byte that was read last.
local function flag(name, label, bit)
    local field = declare(ProtoField.bool("wsn." .. name, label, 8, nil, bit))
    return function(cursor, offset)
        cursor.tree:add(field, cursor.buffer(offset or cursor.offset - 1, 1))
    end
end

local function rate(name, label)
    return number(name, label, 2, function(code)
        return code == 0 and 0 or 2 ^ (code / 2048 - 16)
    end)
end

local function cost(name, label)
    return number(name, label, 2, function(sixteenths) return sixteenths / 16 end)
end

local function sequence(readers)
    return function(cursor)
        for _, read in ipairs(readers) do
            read(cursor)
        end
    end
end

local function repeated(read)
    return function(cursor)
        while left(cursor) > 0 do
            read(cursor)
        end
    end
end

local payload_field = declare(ProtoField.bytes("wsn.payload", "Payload"))

local function payload(cursor)
    if left(cursor) > 0 then
        cursor.tree:add(payload_field, take(cursor, left(cursor)))
    end
end

-- A body whose first byte, modulo `mask`, says which of `kinds` it is. Each is {name, reader}.
local function messages(name, kinds, mask)
    local names = {}
    for code, kind in pairs(kinds) do
        names[code] = kind[1]
    end
    local read_type = integer(name .. ".type", "Message", 1, names)
    return function(cursor)
        local kind = kinds[read_type(cursor, mask) % (mask or 256)]
        if kind then
            cursor.summary = kind[1]
            kind[2](cursor)
        end
    end
end

-- Transports, by their number in frames. Each reads its bodies, and its hop header if it has one.

local connection = integer("stream.connection", "Connection", 2)
local stream_rate = rate("stream.rate", "Rate (packets/s)")
local feedback_id = integer("stream.feedback_id", "Feedback id", 1)
local port = integer("port", "Port", 2)

local stream = messages("stream", {
    { "SYN", sequence({ connection, port, integer("stream.first", "First sequence number", 2),
        rate("stream.demand", "Demand (packets/s)"), rate("stream.weight", "Weight") }) },
    { "Data", sequence({ flag("stream.retransmission", "Retransmission", 0x10),
        flag("stream.wants_feedback", "Wants feedback", 0x20),
        flag("stream.rate_limited", "Limited by its rate", 0x40), connection,
        integer("stream.sequence", "Sequence number", 2), stream_rate, feedback_id,
        integer("stream.held", "Time since that feedback (ms)", 2), payload }) },
    { "Feedback", sequence({ connection, feedback_id, stream_rate,
        integer("stream.rtt", "RTT (ms)", 2), integer("stream.next", "Next expected", 2),
        repeated(integer("stream.nack", "NACK", 2)) }) },
    { "FIN", sequence({ connection, integer("stream.end", "End sequence number", 2) }) },
    { "FIN-ACK", connection },
    { "Reset", connection },
}, 16)

local transports = {
    [1] = { name = "rcrt", routed = stream },
    [2] = { name = "best-effort", routed = sequence({ port, payload }) },
    [3] = { name = "reliable", routed = stream },
    [4] = { name = "udp" },
    [5] = { name = "tcp" },
}

-- The network layer.

local transport_names = {}
for code, transport in pairs(transports) do
    transport_names[code] = transport.name
end
local KINDS = { [BEACON] = "Beacon", [UP] = "Up", [DOWN] = "Down", [ONE_HOP] = "One hop" }

local kind_field = declare(ProtoField.uint8("wsn.kind", "Kind", base.HEX, KINDS))
local read_transport = integer("transport", "Transport", 1, transport_names)
local read_hop_length = integer("hop_length", "Length of the hop header", 1)
local routed_header = sequence({ integer("hops", "Hops so far", 1), integer("origin", "Origin", 2),
    integer("destination", "Destination", 2), integer("sequence", "Origin's sequence number", 2),
    cost("cost", "Sender's cost (ETX)") })

local beacon_sequence = integer("beacon.sequence", "Beacon number", 1)
local route_count = integer("beacon.routes", "Routes", 1)
local table_full = flag("beacon.table_full", "Neighbour table is full", 0x80)
local route = sequence({ integer("beacon.sink", "Sink", 2), cost("beacon.cost", "Cost (ETX)"),
    integer("beacon.parent", "Parent", 2) })
local reports = repeated(sequence({ integer("beacon.neighbour", "Neighbour", 2),
    number("beacon.delivery", "Delivery from it", 1, function(value) return value / 255 end) }))

local function beacon(cursor)
    beacon_sequence(cursor)
    local routes = route_count(cursor, 128) % 128
    table_full(cursor)
    for _ = 1, routes do
        route(cursor)
    end
    reports(cursor)
end

wsn.fields = fields

local function dissect(buffer, info, root)
    local first = buffer:len() >= 2 and buffer(0, 1):uint() or 0
    local has_hop_header = first % 16 >= HAS_HOP_HEADER
    local kind = has_hop_header and first - HAS_HOP_HEADER or first
    if not KINDS[kind] then
        return false
    end
    local cursor = { buffer = buffer, offset = 0, limit = buffer:len(), tree = root:add(wsn, buffer()) }
    info.cols.protocol = "WSN"
    cursor.tree:add(kind_field, take(cursor, 1), kind)
    local transport = transports[read_transport(cursor)] or { name = "unknown" }
    if kind == UP or kind == DOWN then
        routed_header(cursor)
    end
    if has_hop_header then
        local length = read_hop_length(cursor)
        cursor.limit = cursor.offset + length;
        (transport.hop_header or payload)(cursor)
        cursor.offset, cursor.limit = cursor.limit, buffer:len()
    end
    local body = kind == BEACON and beacon or kind == ONE_HOP and transport.one_hop or transport.routed;
    (body or payload)(cursor)
    info.cols.info = string.format("%s %s %s", transport.name, KINDS[kind], cursor.summary or "")
    return true
end

-- On Wi-Fi, the IPv4 packets of udp and tcp have our EtherType too.
function wsn.dissector(buffer, info, root)
    if not dissect(buffer, info, root) then
        Dissector.get("ip"):call(buffer, info, root)
    end
end

DissectorTable.get("ethertype"):add(ETHER_TYPE, wsn)
wsn:register_heuristic("wpan", dissect)
