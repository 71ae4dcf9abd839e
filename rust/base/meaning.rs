//! What a user may mean by a name that we do not have, such as another simulator's.

use super::{BadInput, Spec, bad_input, unknown};

/// A flag, or with a dot a parameter, and its other names in lower case without separators.
const SYNONYMS: [(&str, &str); 35] = [
    ("run", "seed rngrun rngseed randomseed rng runnumber seedset"),
    ("runs", "repeat repeats repetitions replications trials seeds iterations"),
    ("jobs", "threads cores parallel workers"),
    ("duration", "time simtime simulationtime simtimelimit stoptime stop totaltime runtime length"),
    ("packets", "count npackets numpackets maxpackets packetcount"),
    ("rate", "pps packetrate datarate sendrate samplingrate load demand interval period"),
    ("warmup", "warmuptime warmupperiod transient"),
    ("payload", "size bytes packetsize pktsize payloadsize packetlength"),
    ("link-loss", "loss per errorrate lossrate packetloss"),
    ("transport", "protocol proto cc congestioncontrol algorithm"),
    ("topology", "nodes n nnodes numnodes network layout topo positions links"),
    ("sink", "sinks root basestation bs destination"),
    ("sources", "source senders sender"),
    ("radio", "phy mac device standard"),
    ("radio-channel", "channel frequency"),
    ("readings", "data dataset samples sensordata"),
    ("quantity", "column variable field sensor"),
    ("fail", "failure failures kill crash down"),
    ("wake-interval", "sleep lpl dutycycle wakeupinterval sleepinterval checkinterval"),
    ("battery", "energy initialenergy batterycapacity joules"),
    ("out", "output outdir outputdir dir folder results trace traces tracing csv"),
    ("topology.power", "txpower transmitpower transmissionpower txpowerdbm txgain"),
    ("topology.range", "txrange radiorange transmissionrange transmittingrange maxrange radius"),
    ("topology.side", "area fieldsize width"),
    ("topology.noise", "noisefloor"),
    ("link.queue", "queuesize queuelength queuelen qlen ifqlen buffersize maxsize"),
    ("link.retries", "retry maxretries retransmissions retx"),
    ("lr-wpan.mac_retries", "macmaxframeretries maxframeretries"),
    ("csma.min_be", "macminbe"),
    ("csma.max_be", "macmaxbe"),
    ("csma.max_backoffs", "macmaxcsmabackoffs maxcsmabackoffs"),
    ("routing.hop_limit", "ttl maxhops"),
    ("routing.beacon_max", "beaconinterval beaconperiod hellointerval"),
    ("wifi.rate", "bitrate phyrate datamode phymode"),
    ("tcp.variant", "sockettype tcptypeid transportprot"),
];

/// A name without its case and separators.
pub fn bare(name: &str) -> String {
    name.chars().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The flag or parameter that has this other name.
pub fn synonym(typed: &str) -> Option<&'static str> {
    let typed = bare(typed);
    SYNONYMS
        .iter()
        .find(|(_, others)| others.split(' ').any(|other| other == typed))
        .map(|own| own.0)
}

fn last_part(key: &str) -> &str {
    key.rsplit(['.', ':']).next().unwrap_or(key)
}

/// The parameters that a name may stand for: by its spelling, by a synonym, or by their help.
pub fn parameters_like(typed: &str, specs: &[&Spec]) -> Vec<&'static str> {
    let typed = typed.trim_start_matches("ns3::wsn::");
    let (whole, last) = (bare(typed), bare(last_part(typed)));
    let slips = |a: &str, b: &str| strsim::damerau_levenshtein(a, &bare(b));
    let words: Vec<_> =
        typed.split(['.', '_', '-', ':']).map(bare).filter(|word| word.len() > 2).collect();
    let is_described = |spec: &Spec| {
        let text = format!("{} {}", spec.key, spec.help);
        let own: Vec<_> = text.split([' ', '.', '_']).map(bare).collect();
        !words.is_empty() && words.iter().all(|word| own.contains(word))
    };
    let tests: [&dyn Fn(&Spec) -> bool; 7] = [
        &|spec| slips(&whole, spec.key) <= 1,
        &|spec| synonym(&last) == Some(spec.key),
        &|spec| bare(last_part(spec.key)) == last,
        &|spec| slips(&whole, spec.key) <= (whole.len() / 4).min(3),
        &|spec| last.len() > 4 && slips(&last, last_part(spec.key)) <= 1,
        &|spec| whole.len() > 2 && bare(spec.key).contains(&whole),
        &is_described,
    ];
    let keys = |test: &&dyn Fn(&Spec) -> bool| {
        specs.iter().filter(|spec| test(spec)).map(|spec| spec.key).collect::<Vec<_>>()
    };
    tests.iter().map(keys).find(|keys| !keys.is_empty()).unwrap_or_default()
}

pub fn unknown_parameter(typed: &str, specs: &[&Spec]) -> BadInput {
    let mut keys = parameters_like(typed, specs);
    keys.sort_by_key(|key| strsim::damerau_levenshtein(typed, key));
    keys.truncate(5);
    match keys[..] {
        [] => {
            bad_input!("unknown parameter '{}'; `wsn transports` lists all", typed.escape_debug())
        }
        _ => unknown("parameter", typed, &keys),
    }
}
