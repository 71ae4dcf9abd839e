//! What has no effect on a run gets a warning, and what gets one has no effect.

use super::*;
use std::collections::BTreeSet;

/// These bear on every run. Any other parameter has to be warned of in one of the runs below.
const ALWAYS: [&str; 11] = [
    "battery.capacity",
    "energy.voltage",
    "link.budget",
    "link.busy_retries",
    "link.queue",
    "link.retries",
    "routing.hop_limit",
    "run.drain",
    "run.patience",
    "sleep.interval",
    "topology.power",
];
const FILES: [(&str, &str); 5] = [
    ("edges.csv", "source,target,weight\n0,1,0.9\n"),
    ("gains.csv", "src,dst,rssi\n0,1,-70\n1,0,-70\n"),
    ("places.csv", "id,x,y\n0,0,0\n1,30,0\n"),
    ("dated.csv", "date,1\n13/01/2024,20\n14/01/2024,21\n"),
    (
        "trace.k7",
        "{}\ndatetime,src,dst,channel,mean_rssi,pdr,tx_count\n\
         2018-01-01 00:00:00,0,1,26,-70,1,100\n2018-01-01 00:00:00,1,0,26,-70,1,100\n\
         2018-01-01 01:00:00,0,1,26,-70,1,100\n2018-01-01 01:00:00,1,0,26,-70,0.5,100\n",
    ),
];

/// A value of a parameter that is not its default.
fn other_value(parameter: &Value) -> String {
    let (values, default) = (parameter["values"].as_str().unwrap(), &parameter["default"]);
    let Some((lowest, highest)) = values.split_once(" to ") else {
        return values
            .split(", ")
            .find(|name| *name != default.to_string().trim_matches('"'))
            .unwrap()
            .into();
    };
    let (lowest, number) = (lowest.parse().unwrap(), default.as_f64().unwrap());
    let half = if default.is_u64() { (number / 2.0).floor() } else { number / 2.0 };
    if highest == "0" && number == 0.0 {
        lowest
    } else if number == 0.0 {
        1.0
    } else if number == lowest {
        2.0 * number
    } else {
        half.max(lowest)
    }
    .to_string()
}

/// Gives every parameter its default under a heading such as `set`, and then those that were warned
/// of another value. The results must be the same. Returns their keys.
fn idle(parameters: &[Value], heading: &str, flags: &str) -> BTreeSet<String> {
    let run = |changed: &BTreeSet<String>| {
        let line = |parameter: &Value| {
            let key = parameter["key"].as_str().unwrap();
            let value = if changed.contains(key) {
                format!("'{}'", other_value(parameter))
            } else {
                parameter["default"].to_string()
            };
            format!("{key} = {value}\n")
        };
        let scenario = format!("[{heading}]\n{}", parameters.iter().map(line).collect::<String>());
        let files = folder(&[&FILES[..], &[("s.toml", &scenario)]].concat());
        let output = wsn_in(files.path(), &format!("run s.toml --json {flags}"));
        let mut result = parse(&output);
        result["scenario"].take();
        (result, text(&output.stderr))
    };
    let (usual, warnings) = run(&BTreeSet::new());
    let keys = parameters.iter().map(|parameter| parameter["key"].as_str().unwrap().to_owned());
    let idle: BTreeSet<_> =
        keys.filter(|key| warnings.contains(&format!(" {key} has no effect"))).collect();
    assert!(
        idle.is_empty() || run(&idle).0 == usual,
        "{flags} under [{heading}]: one of {idle:?} has an effect"
    );
    idle
}

#[test]
fn every_parameter_is_warned_of_where_it_is_idle_and_only_there() {
    let parameters = parse(&wsn("transports --json"))["parameters"].as_array().unwrap().clone();
    let congested =
        "--topology line:4 --sources 2,3 --routing static --duration 4 --set run.drain=1";
    let others = [
        "--transport esrt --topology edges.csv --set topology.weights=ignore",
        "--transport facc --radio tmote --topology random:3 --set busy.calibrate=false --set probing.growth=1",
        "--transport best-effort --set sleep.interval=0.1 --set battery.capacity=1 --routing static --rate 5",
        "--transport cobra --set cobra.policy=admission --medium stock",
        "--transport cpcc --set cpcc.detector=delay --readings dated.csv",
        "--transport ifrc --set ifrc.epsilon=0.02 --routing frozen --topology gains.csv",
        "--transport udp --radio wifi --routing aodv --rate 5 --topology places.csv",
        "--transport best-effort --set link.retries=0 --set link.busy_retries=0 --topology trace.k7",
    ];
    let each =
        transports().into_iter().map(|name| format!("--transport {name} --rate 80 {congested}"));
    let runs = each.chain(
        others.map(|flags| format!("--topology line:2 --duration 1 --set run.drain=1 {flags}")),
    );
    let idle: Vec<_> = runs.map(|flags| idle(&parameters, "set", &flags)).collect();
    for key in parameters.iter().map(|parameter| parameter["key"].as_str().unwrap()) {
        let warned = idle.iter().filter(|keys| keys.contains(key)).count();
        assert!(warned < idle.len(), "{key} is said to have no effect in any run");
        assert_eq!(warned == 0, ALWAYS.contains(&key), "{key}");
    }
}

#[test]
fn a_nodes_own_parameter_is_warned_of_where_its_role_does_not_use_it() {
    let listed = parse(&wsn("transports --json"));
    for transport in
        listed["transports"].as_array().unwrap().iter().filter(|own| own["name"] != "tcp")
    {
        let is_own = |parameter: &&Value| {
            transport["parameters"].as_array().unwrap().contains(&parameter["key"])
        };
        let own: Vec<_> =
            listed["parameters"].as_array().unwrap().iter().filter(is_own).cloned().collect();
        let name = transport["name"].as_str().unwrap();
        let flags = format!(
            "--transport {name} --topology line:3 --sources 2 --routing static --rate 150 --duration 6 --set run.drain=0"
        );
        if !own.is_empty() {
            let [sink, relay, source] =
                [0, 1, 2].map(|node| idle(&own, &format!("node.{node}"), &flags));
            assert!(sink.is_subset(&relay) && source.is_subset(&relay));
            assert!(
                name != "rcrt" || (source.contains("rcrt.policy") && !sink.contains("rcrt.policy"))
            );
        }
    }
}

/// The warnings of a short run of a scenario.
/// Without those about the load: these runs are over before RCRT has found its rate.
fn warnings(command: &str, scenario: &str, flags: &str) -> Vec<String> {
    let files =
        folder(&[("s.toml", &format!("topology = 'line:3'\nrouting = 'static'\n{scenario}"))]);
    let output = wsn_in(files.path(), &format!("{command} s.toml {flags}"));
    assert!(output.status.success(), "{}", text(&output.stderr));
    text(&output.stderr)
        .lines()
        .filter_map(|line| line.strip_prefix("warning: "))
        .filter(|line| !line.contains("never got into") && !line.contains("behind their rate"))
        .map(String::from)
        .collect()
}

#[test]
fn a_flag_or_key_that_has_no_effect_is_pointed_out() {
    for (scenario, flags, words) in [
        ("", "--duration 5 --fail 1@100", "node 1 at 100 s comes after the end"),
        ("", "--packets 2 --fail 1@1h", "node 1 at 3600 s comes after the end"),
        ("", "--packets 2 --radio-channel 11", "the radio channel has no effect"),
        ("", "--packets 2 --topology-format k7", "topology.format has no effect on line:3"),
        ("", "--packets 2 --quantity light", "the quantity has no effect"),
        ("", "--packets 2 --gateway 0", "the gateway has no effect"),
        ("", "--packets 2 --budget 1e5 --set link.budget=5", "link.budget has no effect"),
        ("", "--packets 2 --transport cpcc --payload 8", "the payload has no effect with cpcc"),
        ("", "--packets 9 --rate 1 --duration 5", "the number of packets has no effect"),
        ("rate = 1\nflows = [{ demand = 2 }]", "--packets 2", "the rate has no effect"),
        ("packets = 1\nflows = [{ packets = 2 }]", "", "number of packets has no effect"),
        (
            "sources = [1]\nflows = [{ sources = [2] }]",
            "--packets 2",
            "list of sources has no effect",
        ),
        ("flows = [{ stop = 9 }]", "--duration 5", "a group's stop has no effect"),
        ("flows = [{ stop = 5 }]", "--duration 9", "the duration has no effect"),
        (
            "flows = [{ weight = 2 }]",
            "--packets 2",
            "weight has no effect with rcrt unless rcrt.policy is weighted",
        ),
        (
            "flows = [{ weight = 2 }]",
            "--packets 2 --transport udp",
            "weight has no effect with udp",
        ),
        ("node.0.rcrt.increase = 2", "--packets 2 --set rcrt.increase=1", "has a value of its own"),
    ] {
        let warnings = warnings("run", scenario, flags);
        assert!(matches!(&warnings[..], [only] if only.contains(words)), "{flags}: {warnings:?}");
    }
    let used =
        "flows = [{ weight = 2, demand = 5, sources = [1, 2] }]\nnode.0.rcrt.policy = 'weighted'";
    assert_eq!(warnings("run", used, "--rate 1 --packets 2 --sources 1"), [""; 0]);
}

#[test]
fn a_comparison_warns_only_of_what_is_idle_under_all_its_transports() {
    let set =
        "set = { rcrt.increase = 1, readings.seed = 2, tcp.window = 4, routing.hysteresis = 1 }";
    let warnings = warnings("compare", set, "--transport rcrt,cpcc --runs 1 --packets 2");
    let keys: BTreeSet<_> = warnings
        .iter()
        .filter_map(|warning| Some(warning.split_once(" has no effect")?.0))
        .collect();
    assert_eq!(keys, ["routing.hysteresis", "tcp.window"].into());
}
