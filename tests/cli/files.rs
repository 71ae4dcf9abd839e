//! Users' network files, in each format and as people save them.

use super::*;

fn describe(contents: &str, flags: &str) -> Output {
    wsn_in(folder(&[("net", contents)]).path(), &format!("topology net --json {flags}"))
}

fn cooja(motes: [&str; 3]) -> String {
    let mote = |(id, place): (u32, &str)| {
        format!(
            "<mote><interface_config>{place}</interface_config><interface_config><id>{id}</id></interface_config></mote>"
        )
    };
    let motes: String = [2, 5, 9].into_iter().zip(motes).map(mote).collect();
    format!(
        "<simconf><simulation><radiomedium>UDGM<transmitting_range>12</transmitting_range></radiomedium>{motes}</simulation><plugin><mote>0</mote></plugin></simconf>"
    )
}

#[test]
fn every_format_gives_the_same_chain_of_nodes_2_5_and_9() {
    let k7 = "{\"node_count\": 3, \"channels\": [11, 12, 26]}\ndatetime,src,dst,channel,mean_rssi,pdr,tx_count\n".to_owned()
        + &["2,5", "5,2", "5,9", "9,5"].map(|link| format!("2018-01-11T16:32:22.0,{link},26,-70,1.0,100\n")).concat();
    for contents in [
        "src,dst,pdr\n2,5,1\n5,2,0.9\n5,9,1\n9,5,1\n",
        "\u{feff}Our survey\r\n\r\nPRR (%);To;From\r\n# by day\r\n100;5;2\r\n90,0;2;5\r\n100;9;5\r\n100;5;9\r\n",
        "src dst rssi\n2 5 -60\n5 2 -60\n5 9 -60\n9 5 -60\n2 9 -120\n",
        "gain 2 5 -60\ngain 5 2 -60\ngain 5 9 -60\ngain 9 5 -60\nnoise 2 -98 4",
        "2 5 -60\n5 2 -60\n5 9 -60\n9 5 -60",
        &k7,
        "2 0 0\n5 80 0\n9 160 0\n",
        "Z,Y,X,Node\n0,0,0,2\n80,0,0,5\n160,0,0,9\n",
        &cooja(["<x>0</x><y>0</y>", "<x>10</x><y>0</y>", "<x>20</x><y>0</y>"]),
        &cooja(["<pos x='0' y='0'/>", "<pos x='10' y='0'/>", "<pos x='20' y='0'/>"]),
        &[(2, 0), (5, 80), (9, 160)]
            .map(|(id, x)| format!("$node_({id}) set X_ {x}\n$node_({id}) set Y_ 0\n"))
            .concat(),
    ] {
        let network = parse(&describe(contents, ""));
        assert_eq!(
            ["nodes", "links", "reachable", "max_hops"].map(|key| network[key].as_u64().unwrap()),
            [3, 4, 3, 2],
            "{contents}"
        );
        assert_eq!(network["sinks"][0], 2);
    }
}

#[test]
fn a_fault_is_named_with_its_file_and_line() {
    for (contents, words) in [
        ("id,x,y\n1,0,0\n1,5,5\n", "net: line 3: node 1 is a duplicate of line 2"),
        ("src,dst,pdr\n1,2,0.5\n2,1,7\n", "net: line 3: the delivery ratio cannot be 7"),
        ("id,x,y\n1,0,0\n2,5,5\nTotal,5,5\n", "line 4: 'Total' looks like a row of totals"),
        ("id,x,y\n1,0,0\n2,NaN,5\n", "net: line 3"),
        ("src,dst,pdr\n1,2,0\n2,1,0\n", "no usable link"),
        ("1 2 0.5\n2 1 0.5\n", "links or positions"),
        ("<!DOCTYPE a [<!ENTITY b SYSTEM 'net'>]><simconf>&b;</simconf>", "never expanded"),
        (&"<a>".repeat(100_000), "nest deeper"),
        (&(0..32_001).map(|id| format!("{id} {id}.5 0\n")).collect::<String>(), "over 32000 nodes"),
    ] {
        assert_refused(&describe(contents, ""), words);
    }
    assert_eq!(parse(&describe("1 2 0.5\n2 1 0.5\n", "--topology-format links"))["links"], 2);
}

#[test]
fn names_stay_the_users_own_and_paths_count_from_the_scenario() {
    let files = folder(&[
        (
            "net.csv",
            "src,dst,pdr,parent\naa:01,=gate,1,=gate\n=gate,aa:01,1,\naa:02,aa:01,1,aa:01\naa:01,aa:02,1,=gate\n",
        ),
        (
            "s.toml",
            "topology = 'net.csv'\nsources = ['aa:02']\npackets = 5\nfail = ['aa:01@1-2']\n",
        ),
    ]);
    let path = files.path().display();
    let result = run(&format!("{path}/s.toml --out {path}/out"));
    assert_perfect(&result);
    assert_eq!(
        (&result["flows"][0]["source"], &result["flows"][0]["sink"]),
        (&"aa:02".into(), &"=gate".into())
    );
    assert_eq!(result["scenario"]["routing"], "static");
    assert!(read(files.path().join("out/delivery.csv")).contains(",aa:02,'=gate,"));
}

#[test]
fn an_unreachable_node_is_named_with_a_mend_that_works() {
    for (contents, words, mend) in [
        ("id,x,y\n1,0,0\n2,80,0\n3,230,0\n", "node 3 is unreachable", "--set topology.power=3"),
        (
            "src,dst,pdr,channel\n1,2,1,26\n2,1,1,26\n2,3,1,26\n1,2,1,11\n2,1,1,11\n2,3,1,11\n3,2,1,11\n",
            "one-way: 3 hears 2",
            "--radio-channel 11",
        ),
    ] {
        let said = text(&describe(contents, "").stderr);
        assert!(said.contains(words) && said.contains(mend), "{said}");
        assert_eq!(parse(&describe(contents, mend))["reachable"], 3);
    }
}

#[test]
fn movement_and_a_replayed_trace_cut_a_link_at_their_time() {
    let scene = "$node_(0) set X_ 0\n$node_(0) set Y_ 0\n$node_(1) set X_ 10\n$node_(1) set Y_ 0\n$ns_ at 20.0 \"$node_(1) setdest 900 0 500\"\n";
    let round = |time: &str, ratio: u8| {
        ["0,1", "1,0"]
            .map(|link| format!("2018-01-11 16:{time},{link},26,-70,{ratio},100\n"))
            .concat()
    };
    let trace = format!(
        "{{}}\ndatetime,src,dst,channel,mean_rssi,pdr,tx_count\n{}{}",
        round("00:00", 1),
        round("20:00", 0)
    );
    for (contents, flags) in [(scene, ""), (&trace, "--set topology.replay=60")] {
        let arguments = format!(
            "run --json --topology net --transport best-effort --routing static --rate 5 --duration 40 {flags}"
        );
        let result = parse(&wsn_in(folder(&[("net", contents)]).path(), &arguments));
        assert_near(figure(&result, "delivered"), 100.0, 2.0);
    }
}
