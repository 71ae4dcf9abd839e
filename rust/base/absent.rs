//! What users ask for and we do not have, each with the nearest thing that we do.
//!
//! Spelling is no guide to these: CTP is no slip for TCP, nor a speed for a seed.

use super::bare;

/// Names in lower case without separators, and the advice for them.
type Entry = (&'static str, &'static str);

const COLLECTION: Entry = (
    "ctp rpl collect collection mintroute multihoplqi bcp orw",
    "the nearest is --routing tree, a collection tree by ETX",
);
const CLUSTERS: Entry = (
    "leach heed pegasis teen apteen sep deec cluster clustering diffusion spin",
    "no routing forms clusters; the nearest are --routing tree, and --transport cpcc, which merges readings on their way",
);
const DUTY_CYCLING: Entry = (
    "tsch 6tisch contikimac xmac bmac smac tmac rimac boxmac tdma slotframe superframe rdc",
    "the MAC is CSMA; the nearest is --wake-interval, for low-power listening",
);

/// Flags, keys of files, and parameters.
const OPTIONS: [Entry; 14] = [
    (
        "traffic arrival arrivals interarrival poisson exponential distribution cbr onoff jitter",
        "sources send evenly; the nearest are --rate, and a scenario's [[flows]] for a rate that changes",
    ),
    (
        "burst bursts bursty event events",
        "the nearest is a group of [[flows]] in a scenario, with a start, a demand and a number of packets",
    ),
    (
        "speed velocity mobility mobile waypoint pause movement moves",
        "nodes move only as a file says; give --topology a file of moves, such as BonnMotion's or ns-2's",
    ),
    (
        "until lifetime death firstdeath",
        "a run ends by --duration or --packets; for the lifetime, give --battery",
    ),
    (
        "jammer jammers jamming interferer interferers interference disturber noisetrace noisefile",
        "only the network's own nodes transmit; the nearest is --link-loss",
    ),
    (
        "anysink anycast failover",
        "a flow keeps its sink; the nearest is several --gateway nodes before one sink",
    ),
    (
        "priority priorities class classes qos deadline",
        "the nearest is the weight of a group of [[flows]] in a scenario",
    ),
    (
        "fading shadowing propagation pathloss exponent obstacles",
        "the nearest are topology.range, and --topology with a file of links or path losses",
    ),
    (
        "aggregation aggregate compression fusion",
        "the nearest are --transport cpcc, which merges readings, and weir, which packs payloads",
    ),
    ("plugin", "the transports are those that `wsn transports` lists"),
    ("plot gui animation netanim visualize", "`wsn report` draws a folder that --out filled"),
    COLLECTION,
    CLUSTERS,
    DUTY_CYCLING,
];

const TRANSPORTS: [Entry; 10] = [
    (
        "coda fusion ccf pccp eccp ecoda hccp phtccp siphon arc",
        "the nearest are ifrc and backpressure, which also control congestion hop by hop",
    ),
    (
        "rmst psfq flush stcp dtsn ertp crrt wisden garuda rbc",
        "the nearest are rcrt and reliable, which also recover lost packets",
    ),
    ("wrcp qcra ewccp", "the nearest are ifrc and rcrt, which also find fair rates"),
    (
        "coap cocoa fasor mqttsn lwm2m",
        "the nearest are udp, and reliable for a fixed rate with loss recovery",
    ),
    (
        "quic sctp dccp dctcp mptcp tfrc xcp rcp udt mqtt http reno vegas westwood tahoe",
        "the nearest is tcp",
    ),
    ("newreno cubic bbr", "it is a value of tcp.variant, with --transport tcp"),
    ("aodv", "it is a routing: give --routing aodv"),
    COLLECTION,
    CLUSTERS,
    DUTY_CYCLING,
];

const RADIOS: [Entry; 5] = [
    ("telosb telos sky tmotesky cc2420 micaz", "the nearest is tmote, which has a CC2420"),
    (
        "z1 zolertia firefly iris m3 openmote wismote cc2520 cc2530 cc2538 cc2650 nrf52840 at86rf231 xbee zigbee thread 6lowpan",
        "the nearest is lr-wpan, which is IEEE 802.15.4 at 2.4 GHz",
    ),
    (
        "lora lorawan sigfox nbiot ble bluetooth uwb mica2 cc1000 cc1101 cc1200",
        "the nearest is lr-wpan, which is IEEE 802.15.4 at 2.4 GHz and 250 kb/s",
    ),
    (
        "80211a 80211g 80211n 80211p 80211ac 80211ah 80211ax halow",
        "the nearest is wifi, which is 802.11b",
    ),
    DUTY_CYCLING,
];

const ROUTINGS: [Entry; 5] = [
    COLLECTION,
    ("backpressure", "the nearest is --routing tree, under --transport backpressure"),
    CLUSTERS,
    ("dsr dsdv olsr dymo aomdv loadng batman babel", "the nearest is aodv, on --radio wifi"),
    (
        "gpsr geographic greedy flooding gossip trickle dijkstra shortest",
        "the nearest are tree, and static for the least-ETX paths",
    ),
];

const TOPOLOGIES: [Entry; 3] = [
    ("mesh lattice square hex hexagonal torus", "the nearest is grid:N"),
    ("chain linear string", "the nearest is line:N"),
    (
        "ring circle tree cluster clusters dumbbell cross disk disc",
        "write its nodes as a table of id,x,y, or its links as one of src,dst",
    ),
];

const FORMATS: [Entry; 4] = [
    ("csv tsv txt table edgelist", "a table is links, positions or matrix, by what it holds"),
    ("gml gexf dot graphviz pajek", "convert it to GraphML, as NetworkX's write_graphml does"),
    ("kml gpx geojson osm shp", "export its points as a table of id,lat,lon"),
    ("yaml yml xls xlsx ods mat ini ned omnet", "write it as a table of id,x,y or of src,dst,pdr"),
];

/// A name is found whole, or by one of its words, as `mobility.speed` and `ring:9` are.
fn advice(entries: &[Entry], typed: &str) -> Option<&'static str> {
    let words = typed.split(['.', '_', '-', ':']);
    std::iter::once(typed).chain(words).map(bare).find_map(|name| {
        let has_name = |entry: &&Entry| entry.0.split(' ').any(|own| own == name);
        entries.iter().find(has_name).map(|entry| entry.1)
    })
}

/// The advice for a flag, a key or a parameter that we are known not to have.
pub fn absent_option(typed: &str) -> Option<&'static str> {
    advice(&OPTIONS, typed)
}

/// The same for a value of `what`, such as a radio.
pub fn absent_choice(what: &str, typed: &str) -> Option<&'static str> {
    let entries: &[Entry] = match what {
        "transport" => &TRANSPORTS,
        "radio" => &RADIOS,
        "routing" => &ROUTINGS,
        "topology" => &TOPOLOGIES,
        "topology.format" => &FORMATS,
        _ => &[],
    };
    advice(entries, typed)
}
