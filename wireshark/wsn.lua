-- SPDX-License-Identifier: MIT
-- A Wireshark dissector for wsn-transport's frames, on 802.15.4 and 802.11: docs/wire-format.md.
-- Use it with `wireshark -X lua_script:wsn.lua`, or copy it to Wireshark's plugin folder.

local wsn = Proto("wsn", "wsn-transport")

local ETHER_TYPE = 0x88b5
local BEACON, UP, DOWN, ONE_HOP, PACKED = 0x10, 0x11, 0x12, 0x13, 0x14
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

local held = integer("stream.held", "Time since that feedback (ms)", 2)
local wide_held = integer("stream.wide_held", "Time since that feedback (ms)", 3)

-- The type byte, 8 bytes back, says how long the field is.
local function stream_held(cursor)
    (cursor.buffer(cursor.offset - 8, 1):uint() >= 0x80 and wide_held or held)(cursor)
end

local stream = messages("stream", {
    { "SYN", sequence({ connection, port, integer("stream.first", "First sequence number", 2),
        rate("stream.demand", "Demand (packets/s)"), rate("stream.weight", "Weight") }) },
    { "Data", sequence({ flag("stream.retransmission", "Retransmission", 0x10),
        flag("stream.wants_feedback", "Wants feedback", 0x20),
        flag("stream.rate_limited", "Limited by its rate", 0x40), connection,
        integer("stream.sequence", "Sequence number", 2), stream_rate, feedback_id,
        stream_held, payload }) },
    { "Feedback", sequence({ connection, feedback_id, stream_rate,
        integer("stream.rtt", "RTT (ms)", 2), integer("stream.next", "Next expected", 2),
        repeated(integer("stream.nack", "NACK", 2)) }) },
    { "FIN", sequence({ connection, integer("stream.end", "End sequence number", 2) }) },
    { "FIN-ACK", connection },
    { "Reset", connection },
}, 16)

local datagram = sequence({ port, payload })
local source, sink = integer("source", "Source", 2), integer("sink", "Sink", 2)
local demand, weight = rate("demand", "Demand (packets/s)"), rate("weight", "Weight")

local ifrc_own = sequence({ rate("ifrc.rate", "Rate (packets/s)"), rate("ifrc.trough", "r_min (packets/s)"),
    integer("ifrc.crossing", "Crossing", 1) })
local ifrc_child = repeated(sequence({ integer("ifrc.child", "Congested child", 2),
    rate("ifrc.child_rate", "Its rate (packets/s)"), rate("ifrc.child_trough", "Its r_min (packets/s)"),
    integer("ifrc.child_crossing", "Its crossing", 1) }))

-- Under the authors' rules the hop header has 18 bytes, and its rates are in steps of 0.0001 packets/s.
local function ifrc_steps(name, label)
    return number("ifrc.authors." .. name, label, 3, function(steps) return steps / 10000 end)
end

local IFRC_MODES = { [0] = "Slow start", "Additive increase", "Past U(0)", "Past U(1)", "Past U(2)" }
local ifrc_mode = declare(ProtoField.uint8("wsn.ifrc.authors.mode", "Mode", base.DEC, IFRC_MODES, 0xf0))
local ifrc_child_mode = declare(ProtoField.uint8("wsn.ifrc.authors.child_mode", "Its mode", base.DEC, IFRC_MODES, 0x0f))
local ifrc_authors = sequence({ ifrc_steps("rate", "Rate (packets/s)"), ifrc_steps("trough", "r_min (packets/s)"),
    ifrc_steps("threshold", "Slow-start threshold (packets/s)"),
    function(cursor)
        local range = take(cursor, 1)
        cursor.tree:add(ifrc_mode, range)
        cursor.tree:add(ifrc_child_mode, range)
    end,
    integer("ifrc.authors.child", "Child", 2), ifrc_steps("child_rate", "Its rate (packets/s)"),
    ifrc_steps("child_trough", "Its r_min (packets/s)") })

local function ifrc_header(cursor)
    (left(cursor) == 18 and ifrc_authors or sequence({ ifrc_own, ifrc_child }))(cursor)
end

local facc = messages("facc", {
    { "Data", sequence({ flag("facc.more", "Outlasts the interval", 0x80), flag("facc.sated", "Wants no more", 0x40),
        integer("facc.label", "Label", 1), port, weight, payload }) },
    { "Control", sequence({ sink, port, rate("facc.rate", "Fair rate (packets/s)") }) },
    { "Warning", sequence({ sink, port }) },
}, 16)

local function fraction(name, label)
    return number(name, label, 1, function(value) return value / 255 end)
end

local cobra_rate, intensity = rate("cobra.rate", "Rate (packets/s)"), fraction("cobra.intensity", "Intensity")
local terms, cluster = sequence({ demand, weight, cobra_rate }), integer("cobra.cluster", "Cluster", 2)
local trail = sequence({ cluster, integer("cobra.previous", "Previous cluster", 2),
    fraction("cobra.peak", "Highest intensity so far") })
local cobra = messages("cobra", {
    { "Data", datagram },
    { "Marked data", sequence({ port, terms, payload }) },
    { "Probe", sequence({ port, terms }) },
    { "Announcement", intensity },
    { "Report", sequence({ cluster, fraction("cobra.load", "Load") }) },
    { "Update", sequence({ integer("cobra.from", "From cluster", 2), integer("cobra.to", "To cluster", 2), sink,
        cluster, intensity, rate("cobra.headroom", "Headroom"),
        number("cobra.age", "Age (s)", 2, function(tenths) return tenths / 10 end) }) },
    { "Request", sequence({ sink, port, terms }) },
    { "Grants", sequence({ integer("cobra.grants", "Grants", 1),
        repeated(sequence({ source, sink, port, cobra_rate })) }) },
})

-- The upper half of a single-precision number that is not negative.
local function half(name, label)
    return number(name, label, 2, function(bits)
        local exponent, mantissa = math.floor(bits / 128), bits % 128 / 128
        return exponent == 0 and mantissa * 2 ^ -126 or (1 + mantissa) * 2 ^ (exponent - 127)
    end)
end

local cpcc_node = declare(ProtoField.uint16("wsn.cpcc.node", "Node"))
local cpcc_value = declare(ProtoField.float("wsn.cpcc.value", "Value"))

local function estimates(cursor)
    local node, value = 0, nil
    while left(cursor) > 0 do
        local range = take(cursor, 1)
        local step, is_new = range:uint() % 128, range:uint() >= 128
        range = step == 0 and take(cursor, 2) or range
        node = step == 0 and range:uint() or node + step
        value = is_new and take(cursor, 4) or value
        cursor.tree:add(cpcc_node, range, node):add(cpcc_value, value)
    end
end

local tolerance, part = half("cpcc.tolerance", "Lambda"), integer("cpcc.part", "Part number", 1)
local control_number = integer("cpcc.sequence", "Sequence number", 2)
local control = sequence({ source, integer("cpcc.destination", "Final destination", 2), port, control_number,
    integer("cpcc.hops", "Hops so far", 1), payload })
local cpcc = messages("cpcc", {
    { "Data", sequence({ flag("cpcc.first", "First part", 0x10), flag("cpcc.last", "Last part", 0x20), port, part,
        tolerance, half("cpcc.bound", "u"), estimates }) },
    { "Data ACK", sequence({ sink, port, part }) },
    { "Control ACK", sequence({ source, control_number }) },
    { "ADJUST_ERROR", tolerance },
    { "Leave", sequence({ sink, port }) },
    { "Connect", control },
    { "Accept", control },
    { "Close", control },
    { "Hello", control },
    { "Control", control },
}, 16)

local esrt_data = sequence({ integer("esrt.congested", "Congested", 1), port, demand, payload })
local esrt_order = sequence({ sink, integer("esrt.round", "Round", 2), rate("esrt.rate", "Rate (packets/s)") })

-- The upper bits of a 16-bit field. The field stays to be read again, for its lower bits.
local function upper_bits(name, label, bits, names)
    local field = declare(ProtoField.uint16("wsn." .. name, label, base.DEC, names))
    return function(cursor)
        local range = cursor.buffer(cursor.offset, 2)
        cursor.tree:add(field, range, range:bitfield(0, bits))
        return range:bitfield(0, bits)
    end
end

local weir_limit = sequence({ upper_bits("weir.hops", "Hops from where the limit was set", 4),
    number("weir.level", "Level", 2, function(field)
        return field % 4096 == 0 and 0 or 2 ^ (field % 4096 / 256 - 8)
    end),
    number("weir.excess", "Excess", 1, function(sixteenths) return sixteenths / 16 end) })
local WEIR_TYPES = { [0] = "Data", "First data", "Probe", "ACK", "Unknown connection" }
local weir_type = upper_bits("weir.type", "Message", 3, WEIR_TYPES)
local weir_connection = integer("weir.connection", "Connection", 2)
local weir_sequence = integer("weir.sequence", "Sequence number", 2)
local weir_end = integer("weir.end", "End sequence number", 2)
local weir_gaps = repeated(sequence({ integer("weir.gap", "First missing", 2), integer("weir.gap_length", "Missing", 2) }))
local weir_bodies = { [0] = payload, datagram,
    sequence({ port, integer("weir.first", "First sequence number", 2), weir_end }), sequence({ weir_end, weir_gaps }) }

local function weir(cursor)
    local kind = weir_type(cursor)
    weir_connection(cursor, 8192)
    weir_sequence(cursor)
    cursor.summary = WEIR_TYPES[kind];
    (weir_bodies[kind] or payload)(cursor)
end

local transports = {
    [1] = { name = "rcrt", routed = stream },
    [2] = { name = "best-effort", routed = datagram },
    [3] = { name = "reliable", routed = stream },
    [4] = { name = "udp" },
    [5] = { name = "tcp" },
    [6] = { name = "ifrc", routed = datagram, hop_header = ifrc_header },
    [7] = { name = "facc", routed = facc },
    [8] = { name = "backpressure", routed = datagram,
        one_hop = messages("backpressure", { { "Backpressure", payload } }) },
    [9] = { name = "cobra", routed = cobra, one_hop = cobra, hop_header = trail },
    [10] = { name = "aimd-bp", routed = datagram, one_hop = sequence({ source, sink, port }) },
    [11] = { name = "cpcc", routed = cpcc, one_hop = cpcc },
    [12] = { name = "esrt", routed = esrt_data, one_hop = esrt_order },
    [13] = { name = "weir", routed = weir, hop_header = weir_limit },
}

-- The network layer.

local transport_names = {}
for code, transport in pairs(transports) do
    transport_names[code] = transport.name
end
local KINDS = { [BEACON] = "Beacon", [UP] = "Up", [DOWN] = "Down", [ONE_HOP] = "One hop", [PACKED] = "Packed" }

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

local run_count = integer("run.packets", "Packets in this run", 1)
local run_down, run_more = flag("run.down", "Down", 0x40), flag("run.more", "Another run follows", 0x80)
local run_length = integer("run.length", "Length of each, after the counter", 2)
local COUNTER_BYTES = 4

-- The first packet of a run is whole. The others lack their headers, which count up from its.
local function runs(cursor, read_body)
    while left(cursor) > 0 do
        local first = run_count(cursor, 64)
        run_down(cursor)
        run_more(cursor)
        local length = first >= 128 and run_length(cursor)
        routed_header(cursor)
        length = length or math.floor((left(cursor) - COUNTER_BYTES) / math.max(first % 64, 1))
        for index = 1, first % 64 do
            cursor.limit = cursor.offset + length + (index == 1 and COUNTER_BYTES or 0);
            (index == 1 and read_body or payload)(cursor)
            cursor.offset, cursor.limit = cursor.limit, cursor.buffer:len()
        end
    end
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
    local body = kind == BEACON and beacon or transport[kind == ONE_HOP and "one_hop" or "routed"] or payload
    if kind == PACKED then
        runs(cursor, body)
    else
        body(cursor)
    end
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
