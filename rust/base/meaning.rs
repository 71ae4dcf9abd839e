//! What a user may mean by a name that we do not have, such as another simulator's.

use super::absent::absent_option;
use super::error::unsupported;
use super::spelling::is_slip;
use super::{BadInput, Spec, bad_input};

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

/// What is chosen, one of its values, and that value's other names.
const OTHER_NAMES: [(&str, &str, &str); 7] = [
    ("radio", "lr-wpan", "802154 ieee802154 wpan"),
    ("radio", "wifi", "80211 80211b ieee80211 wlan"),
    ("topology.format", "cooja", "csc"),
    ("topology.format", "ns2", "tcl scn setdest"),
    ("tcp.variant", "newreno", "tcpnewreno ns3tcpnewreno"),
    ("command", "run", "simulate sim"),
    ("command", "report", "plot draw"),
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

/// The value of `what` that has this other name.
pub fn other_name(what: &str, typed: &str) -> Option<&'static str> {
    let typed = bare(typed);
    let has_name = |others: &str| others.split(' ').any(|other| other == typed);
    OTHER_NAMES.iter().find(|own| own.0 == what && has_name(own.2)).map(|own| own.1)
}

fn last_part(key: &str) -> &str {
    key.rsplit(['.', ':']).next().unwrap_or(key)
}

/// The parameters that a name may stand for: by its spelling, by a synonym, or by their help.
pub fn parameters_like(typed: &str, specs: &[&Spec]) -> Vec<&'static str> {
    let typed = typed.trim_start_matches("ns3::wsn::").replace("::", ".");
    let (whole, last) = (bare(&typed), bare(last_part(&typed)));
    let has_group = typed.contains('.');
    let words: Vec<_> =
        typed.split(['.', '_', '-', ':']).map(bare).filter(|word| word.len() > 2).collect();
    // One word turns up in much that has nothing to do with it.
    let has_words = |text: &str| {
        let own: Vec<_> = text.split([' ', '.', '_']).map(bare).collect();
        words.len() > 1 && words.iter().all(|word| own.contains(word))
    };
    // Among so many parameters, a short word is one letter from some by chance.
    let is_near = |own: &str| {
        last.len() > 4
            && last.chars().next() == own.chars().next()
            && strsim::damerau_levenshtein(&last, &bare(own)) <= 1
    };
    let tests: [&dyn Fn(&Spec) -> bool; 9] = [
        &|spec| bare(spec.key) == whole,
        &|spec| synonym(&last) == Some(spec.key),
        &|spec| is_slip(&typed, spec.key),
        &|spec| has_group && last.len() > 2 && spec.key.starts_with(&typed),
        &|spec| has_group && has_words(spec.key),
        &|spec| bare(last_part(spec.key)) == last,
        &|spec| is_near(last_part(spec.key)),
        &|spec| has_words(spec.key),
        &|spec| !has_group && has_words(&format!("{} {}", spec.key, spec.help)),
    ];
    let keys = |test: &&dyn Fn(&Spec) -> bool| {
        specs.iter().filter(|spec| test(spec)).map(|spec| spec.key).collect::<Vec<_>>()
    };
    tests.iter().map(keys).find(|keys| !keys.is_empty()).unwrap_or_default()
}

pub fn unknown_parameter(typed: &str, specs: &[&Spec]) -> BadInput {
    let refuse = |advice: &str| unsupported("parameter", typed, advice);
    if let Some(advice) = absent_option(typed) {
        return refuse(advice);
    }
    let mut keys = parameters_like(typed, specs);
    keys.sort_by_key(|key| strsim::damerau_levenshtein(typed, key));
    keys.truncate(5);
    let group = |key: &str| key.split_once('.').map(|parts| parts.0.to_owned());
    let is_of_group = specs.iter().any(|spec| group(spec.key) == group(typed));
    let unknown = format!("unknown parameter '{}'", typed.escape_debug());
    match keys[..] {
        [] => refuse("`wsn transports` lists all"),
        // That RCRT has a policy is no help to one who wants it of IFRC.
        [first, ..]
            if is_of_group
                && group(first) != group(typed)
                && synonym(last_part(typed)) != Some(first) =>
        {
            refuse(&format!(
                "other groups have such a name ({}), and `wsn transports` lists all",
                keys.join(", ")
            ))
        }
        [only] => bad_input!("{unknown}; did you mean '{only}'?"),
        [first, ..] => {
            bad_input!("{unknown}; did you mean '{first}'? Choose from: {}", keys.join(", "))
        }
    }
}
