//! Bad input ends with status 2 and a message that names the cause and the mend.

use super::*;

#[test]
fn flags() {
    for (arguments, words) in [
        ("--transport rctr", "did you mean 'rcrt'"),
        ("--radio lrwpan", "did you mean 'lr-wpan'"),
        ("--routing statik", "did you mean 'static'"),
        ("--topology ofice", "did you mean 'office'"),
        ("--topology gird:9", "did you mean 'grid:9'"),
        ("--topology line:1", "N from 2"),
        ("--topology nowhere.dat", "cannot read nowhere.dat"),
        ("--topology line:200", "past routing.hop_limit"),
        ("--set rcrt.polcy=fair", "did you mean 'rcrt.policy'"),
        ("--set rcrt.policy=demand-limted", "did you mean 'demand-limited'"),
        ("--set rcrt.increase", "write KEY=VALUE"),
        ("--set rcrt.increase=NaN", "from 0.001 to 1000"),
        ("--set rcrt.lower=3", "above rcrt.upper"),
        ("--set link.queue=1.5", "a whole number"),
        ("--rate 0", "the rate cannot be 0"),
        ("--rate -1", "the rate cannot be -1"),
        ("--duration inf", "the duration cannot be inf"),
        ("--packets 0", "cannot be 0"),
        ("--duration 10 --warmup 10", "nothing would be measured"),
        ("--payload 96", "holds 1 to 95"),
        ("--link-loss 1.5", "from 0 to 1"),
        ("--sink 40", "ids run from 0 to 39"),
        ("--sources 0", "cannot send to itself"),
        ("--topology line:2 --sink 0 --sink 1", "no node is a source"),
        ("--radio-channel 5", "from 11 to 26"),
        ("--routing aodv", "Wi-Fi only"),
        ("--fail 3", "ID@START"),
        ("--fail 3@9-2", "a later end"),
        ("--fail 3@1-5 --fail 3@4", "overlap"),
        ("--gateway 5 --sources 5", "give it a rate"),
        ("--budget 0", "the budget cannot be 0"),
        ("--budget 9 --radio wifi --routing aodv", "cannot bind"),
        ("--readings nowhere.csv", "cannot read nowhere.csv"),
        ("--topology-format k8", "did you mean 'k7'"),
        ("--topology grid:32001", "N from 2 to 32000"),
        ("--topology grid:200 --rate 9999", "over the limit"),
        ("--transport ifrc --set ifrc.upper=64", "never passes"),
        ("--transport ifrc --set ifrc.min_rate=0.00001", "too low"),
        ("--pcap", "--out"),
        ("--out /dev/null/x", "choose another folder"),
        ("--durration 5", "--duration"),
        ("--set tx_power=-10", "did you mean 'topology.power'"),
        ("--set supply_voltage=3", "did you mean 'energy.voltage'"),
        ("--set duration=5", "did you mean '--duration'"),
        ("--set banana=5", "`wsn transports` lists all"),
        ("--RngRun=2", "did you mean '--run'"),
        ("--seed 2", "did you mean '--run'"),
        ("--queue-size 2", "did you mean '--set link.queue=VALUE'"),
        ("--duration 10m", "such as 90, 500ms, 10min"),
        ("--rate 30s", "such as 0.5, 1/60"),
        ("--set link.wait_max=1kB", "a time with its unit"),
        ("--fail 3@1-2min", "give the start its unit"),
    ] {
        assert_refused(&wsn(&format!("run {arguments}")), words);
    }
}

#[test]
fn scenario_files() {
    for (scenario, words) in [
        ("run = 1\nduraton = 5", "s.toml: line 2: unknown key 'duraton'; did you mean 'duration'"),
        ("[[flows]]\nwieght = 2", "line 2: unknown key 'wieght'; did you mean 'weight'"),
        ("rate = 'fast'", "line 1: cannot read 'fast'; give a number of packets/s"),
        (
            "run = 1\nduration = 10min",
            "line 2: cannot read 10min; a value with a unit goes in quotes",
        ),
        ("", "s.toml: it is empty"),
        ("# to do\n[set]", "it is empty"),
        ("seed = 2", "did you mean 'run'"),
        ("tx_power = 2", "did you mean 'topology.power', under [set]"),
        ("rate = ", "line 1"),
        ("format = 2\nnew_key = 1", "use a newer wsn"),
        ("[set]\nrcrt.incraese = 1", "s.toml: [set]: unknown parameter"),
        ("[node.0]\nlink.queue = 4", "cannot differ from node to node"),
        ("sources = []", "sources is empty"),
        ("[[flows]]\nstart = 9\nstop = 3", "group 1: source 1: a flow starts at 9 s"),
        ("[[flows]]\nsources = [1]\nsink = 5", "node 5 is not a sink"),
        ("topology = 'line:3'\n[parents]\n1 = 2\n2 = 1", "loop"),
        ("topology = 'line:3'\n[parents]\n1 = 0\n2 = 0", "do not hear each other"),
        ("topology = 'line:3'\n[parents]\n1 = 0", "from source 2"),
    ] {
        assert_refused(&wsn_in(folder(&[("s.toml", scenario)]).path(), "run s.toml"), words);
    }
}

#[test]
fn link_files() {
    let files =
        folder(&[("bad.dat", "n=2\nl0,15=0,x\n"), ("mute.dat", "n=2\nl0,15=0,0\nl1,15=0,0\n")]);
    assert_refused(
        &wsn_in(files.path(), "topology bad.dat"),
        "bad.dat: line 2: 'x' is no delivery ratio",
    );
    assert_refused(&wsn_in(files.path(), "run --topology mute.dat"), "no usable link");
}

#[test]
fn a_refused_run_leaves_an_earlier_result_alone() {
    let files = folder(&[("result.json", "earlier")]);
    assert_refused(&wsn_in(files.path(), "run --out . --rate 0"), "rate");
    assert_eq!(std::fs::read_to_string(files.path().join("result.json")).unwrap(), "earlier");
}

#[test]
fn a_parameter_that_has_no_effect_is_pointed_out() {
    let output =
        wsn("run --topology line:2 --packets 1 --transport udp --set rcrt.policy=weighted");
    assert!(
        output.status.success()
            && text(&output.stderr).contains("rcrt.policy has no effect with udp")
    );
}
