//! Network files are read rightly, or refused for their true cause.

use super::*;

fn inputs() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cli/inputs/networks")
}

/// A file among the inputs, or else the contents of one.
fn on(file: &str, command: &str) -> Output {
    match file.contains('\n') {
        false => wsn_in(&inputs(), &command.replace("FILE", file)),
        true => wsn_in(folder(&[("FILE", file)]).path(), command),
    }
}

fn describe(file: &str, flags: &str) -> Output {
    on(file, &format!("topology FILE --json {flags}"))
}

/// Nodes, links, lossy links, depth and moves.
fn counts(file: &str, flags: &str) -> [u64; 5] {
    let network = parse(&describe(file, flags));
    ["nodes", "links", "lossy_links", "max_hops", "moves"].map(|key| network[key].as_u64().unwrap())
}

/// Each node's name, x and y.
fn places(file: &str) -> Vec<Vec<f64>> {
    let out = folder(&[]);
    parse(&describe(file, &format!("--out {}", out.path().display())));
    rows(out.path().join("network.csv")).into_iter().map(|row| row[..3].to_vec()).collect()
}

/// A run in which every frame is sent once.
fn run_once(file: &str, flags: &str) -> Value {
    let plain =
        "--transport best-effort --routing static --set link.retries=0 --set lr-wpan.mac_retries=0";
    parse(&on(file, &format!("run --json --topology FILE {plain} {flags}")))
}

fn cooja(medium: &str, apart: f64) -> String {
    let mote = |id, x| format!("<mote><x>{x}</x><y>0</y><id>{id}</id></mote>");
    let motes = mote(1, 0.0) + &mote(2, apart);
    format!(
        "<simconf><simulation><radiomedium>{medium}</radiomedium>{motes}</simulation></simconf>\n"
    )
}

#[test]
fn each_kind_of_file_gives_its_network() {
    for (file, expected) in [
        ("adjacency-5.txt", [5, 8, 0, 3, 0]),
        ("bonnmotion.movements", [2, 2, 0, 1, 0]),
        ("castalia-path-loss.txt", [3, 6, 0, 1, 0]),
        ("cooja-constant-loss.csc", [2, 2, 2, 1, 0]),
        ("cooja-dgrm.csc", [4, 6, 4, 3, 0]),
        ("cooja-logistic.csc", [4, 4, 0, 2, 0]),
        ("cooja-mobility.csc", [3, 4, 0, 2, 1]),
        ("cooja-mobility-file-tag.csc", [2, 2, 0, 1, 1]),
        ("edge-list-titled.csv", [4, 6, 0, 3, 0]),
        ("edge-list.txt", [5, 10, 0, 3, 0]),
        ("graph.graphml", [3, 4, 0, 2, 0]),
        ("links-9-columns.txt", [3, 3, 1, 1, 0]),
        ("links-loss.csv", [4, 6, 2, 3, 0]),
        ("links-repeated.csv", [3, 4, 0, 2, 0]),
        ("links-two-qualities.json", [3, 4, 1, 2, 0]),
        ("links-with-diagonal.txt", [3, 4, 4, 0, 0]),
        ("moves.dat", [3, 6, 0, 1, 1]),
        ("netjson-etx.json", [3, 4, 2, 2, 0]),
        ("networkx.edgelist", [4, 6, 0, 3, 0]),
        ("ns2-named-nodes.tcl", [2, 2, 0, 1, 1]),
        ("ns2-named-sink.tcl", [3, 4, 0, 1, 0]),
        ("prr-matrix-3.txt", [3, 6, 5, 2, 0]),
        ("testbed-nodes.json", [2, 2, 0, 1, 0]),
    ] {
        assert_eq!(counts(file, ""), expected, "{file}");
    }
}

#[test]
fn a_good_link_and_a_poor_one_are_the_same_however_they_are_written() {
    for (contents, flags) in [
        ("src,dst,PER (%)\n1,0,5\n2,1,50\n", ""),
        ("src,dst,packet loss ratio\n1,0,0.05\n2,1,0.5\n", ""),
        // The mean of the two ratios would be 55 %, and that of the counts is 99 %.
        ("node,neighbor,tx,rx\n1,0,1000,1000\n1,0,10,1\n2,1,10,5\n", ""),
        ("src,dst,sent,lost\n1,0,100,0\n2,1,100,50\n0,2,0,0\n", ""),
        ("src,dst,etx\n1,0,1.2\n2,1,1.3\n", ""),
        ("src,dst,tx_power,path loss\n1,0,0,87.5\n2,1,-10,87.5\n", ""),
        ("tx_count,rx_count,tx_node,rx_node\n10,10,1,0\n10,5,2,1\n", ""),
        ("source_file,src_port,src_addr,dst_addr,pdr\na,80,1,0,1\na,80,2,1,0.5\n", ""),
        ("src,dst,attempts,success_count\n1,0,20,20\n2,1,200,100\n", ""),
        ("src,dst,rssi_min,rssi_avg\n1,0,-110,-70\n2,1,-110,-97.5\n", ""),
        ("src,dst,rssi\n1,0,-70\n2,1,-97.5\n2,0,0\n0,2,NaN\n", ""),
        ("0 1 100\n1 0 100\n1 2 50\n2 1 40\n", ""),
        ("0 1 100 -\n1 0 100 0\n1 2 50 0\n2 1 40 1\n", ""),
        ("3\n5 9 8\n0 1 0\n1 0 0.5\n0 0.5 0\n", ""),
        ("a b 1\nb c 0.5\n", ""),
        ("3 2\n0 1 95\n1 2 50\n", "--topology-format links --set topology.weights=percent"),
        ("0 1 {'weight': 1, 'color': 'red, dark'}\n1 2 {'weight': np.float64(0.5)}\n", ""),
        (",A,B,C\nA,,95%,\nB,95%,,50%\nC,,50%,\n", ""),
        ("0,1,2\n0,1,0\n1,0,0.5\n0,0.5,0\n", ""),
        ("0 -70 0\n-70 0 -97.5\n0 -97.5 0\n", ""),
        ("0>1:70\n1>0:70,2:97.5\n2>1:97.5\n", ""),
        ("gain 0 1 -94\ngain 1 2 -95\nnoise 1 -100 0\nnoise 2 -100 0\n", ""),
        ("gain 0 1 -97\ngain 1 2 -98\nnoise 1 -100 0\nnoise 2 -100 0\n", "--set topology.power=3"),
        (
            "{\"directed\": false, \"nodes\": [{\"id\": 0}, {\"id\": 1}, {\"id\": 2}],\n\"links\": [{\"source\": 0, \"target\": 1, \"pdr\": 1}, {\"source\": 1, \"target\": 2, \"pdr\": 0.5}]}",
            "",
        ),
        (
            "<graphml><key id='k' for='edge' attr.name='prr'><default>0.5</default></key>\n<graph edgedefault='directed'><node id='a'/><node id='b'/><node id='c'/><edge source='a' target='b' directed='false'><data key='k'>1</data></edge><edge source='b' target='c'/><edge source='c' target='b'/></graph></graphml>",
            "",
        ),
    ] {
        assert_eq!(counts(contents, flags), [3, 4, 2, 2, 0], "{contents}");
    }
}

#[test]
fn coordinates_are_told_from_ids_times_and_degrees() {
    assert_eq!(places("moves-static.dat")[0], [0.0, 12.5, 40.0]);
    assert_eq!(places("matlab-ascii.txt")[0], [1.0, 65.028586, 27.339479]);
    assert_eq!(places("0 0\n80 0\n160 0\n")[2], [2.0, 160.0, 0.0]);
    assert_eq!(places("0.0 10 20\n0.0 80 25\n")[1], [1.0, 80.0, 25.0]);
    assert_eq!(places("# x (km), y (km)\n0 0\n0.5 2\n")[1], [1.0, 500.0, 2000.0]);
    assert_eq!(places("0 0.0 5 6 0\n1 0.0 7 8 1\n1 2.5 9 9 1\n")[1], [1.0, 7.0, 8.0]);
    // Whole coordinates that join up as edges would: round ones, a grid, and scattered ones.
    assert_eq!(places("20 10\n40 10\n60 10\n")[2], [2.0, 60.0, 10.0]);
    assert_eq!(places("0 0\n1 0\n2 0\n0 1\n1 1\n2 1\n")[5], [5.0, 2.0, 1.0]);
    assert_eq!(places("3 9\n7 1\n4 4\n3 7\n12 9\n1 4\n")[4], [4.0, 12.0, 9.0]);
    // At 46.52 degrees, a thousandth of one is 111.2 m northwards and 76.7 m eastwards.
    let nodes = places("latlon.csv");
    for (pair, expected) in nodes.windows(2).zip([135.1, 255.6, 342.2]) {
        assert_near((pair[1][1] - pair[0][1]).hypot(pair[1][2] - pair[0][2]), expected, 0.2);
    }
}

#[test]
fn what_is_not_used_is_named() {
    let script = "set val(nn) 3\nsource more.tcl\n$a set X_ 0; $a set Y_ 0\n$b set X_ 9; $b set Y_ 0\nputs [ $b set X_ ]\n";
    let varying = cooja("LogisticLoss<enable_time_variation>true</enable_time_variation>", 5.0);
    let list = "[{\"id\": 1, \"x\": 0, \"y\": 0}, {\"id\": 2, \"x\": 5, \"y\": 0},\n{\"id\": 3, \"x\": \" \", \"y\": \" \"}]";
    for (file, flags, words) in [
        ("id,x,y\n1,0.1,0.2\n2,0.7,0.9\n", "", "if the coordinates are degrees"),
        ("positions-battery.csv", "", "'battery'; give each node's battery as --battery ID=JOULES"),
        ("links-9-columns.txt", "", "passed over: the values of 'column 4'"),
        ("ns2-named-sink.tcl", "", "give --sink sink"),
        ("positions-role.csv", "--sink 1", "gives that role to node 3"),
        ("cooja-mrm.csc", "--set topology.range=50", "passed over: its radio medium MRM"),
        (&read(inputs().join("cooja-mobility.csc")), "", "put its file 'moves.dat' beside"),
        (&varying, "", "'enable_time_variation'"),
        ("id,x,y,range,role\n1,0,0,9,sink\n2,5,5,9,head\n", "", "the values of 'range'"),
        ("id,x,y,role\n1,0,0,sink\n2,5,5,head\n", "", "the role 'head'"),
        ("src,dst,pdr,tx_power\n1,2,1,-5\n", "", "passed over: 'tx_power'"),
        ("src,dst,rssi\n1,2,-70\n1,3,0\n", "", "1 rows whose RSSI is 0"),
        ("src,dst\n1,2\n2,3\n#N/A,3\n", "", "node #N/A"),
        (script, "", "'source more.tcl', 1 of its nodes"),
        (list, "", "node 3, for want of a position"),
    ] {
        let output = describe(file, flags);
        let said = text(&output.stderr);
        assert!(output.status.success() && said.contains(words), "{file}: {said}");
    }
}

#[test]
fn a_refusal_names_the_true_cause() {
    let site =
        |name| format!("{{\"network_address\": \"m3-1.{name}.iot-lab.info\", \"x\": 1, \"y\": 1}}");
    for (file, words) in [
        ("castalia.ini", "omnetpp.ini"),
        ("degrees-xy.csv", "if the coordinates are degrees"),
        ("positions-untitled-degrees.csv", "give a header such as id,lat,lon"),
        ("positions-untitled-kind.csv", "src,dst,pdr or id,x,y"),
        ("positions-dms.csv", "by 'grid x', 'grid y', and 5"),
        ("id,lat,lon\n1,52°10'N,0°61'E\n", "line 2: the longitude cannot be '0°61'E'"),
        ("positions.yaml", "it is YAML"),
        ("links:\n- from: 1\n  to: 2\n", "it is YAML"),
        (
            &read(inputs().join("cooja-mobility-file-tag.csc")),
            "'cooja-mobility-file-tag.dat' beside",
        ),
        ("cooja-mrm.csc", "radio medium MRM"),
        ("k7-summary-rows.k7", "give --radio-channel one of 11, 12"),
        (
            "ns2-sourced.tcl",
            "Tcl is not run; give the scene that it reads with source: ./places.scn",
        ),
        ("numbered-edges.txt", "n,src,dst or id,x,y"),
        ("tossim-2db.txt", "TOSSIM's curve delivers 0.0 %"),
        ("src,dst,lqi\n1,0,105\n", "from 'lqi'"),
        ("src,dst,loss\n1,0,60\n", "a percentage, dB or a count"),
        (
            "src,dst,rssi,tx_power\n1,0,-60,0\n1,0,-70,-10\n",
            "line 3: this link was measured at a power",
        ),
        ("id,x,y,tx_power\n1,0,0,3\n2,5,0,31\n", "dBm, in mW or"),
        ("0 1 50\n0 2 70\n1 2 40\n2 3 12\n", "topology.weights"),
        ("1 0 0.9 0\n2 0 0.8 0\n3 0 0.7 0\n", "links or positions"),
        ("0 90 10\n80 0 70\n20 60 0\n", "a matrix of links, or positions"),
        ("0 1 2 3\n1 2\n2 3 4\n3\n", "adjacency list"),
        ("1: 2 3\n2: 1 3\n3: 1 2\n", "adjacency list"),
        ("node,neighbors\n1,2 3\n2,1 3\n3,1 2\n", "adjacency list"),
        ("3 2\n0 5 70\n1 60 20\n2 90 45\n0 1 74\n1 2 39\n", "3 nodes and then 2 links"),
        ("3\n1 2 3\n-1 5 7\n5 -1 2\n7 2 -1\n", "a matrix of links, or positions"),
        ("3 7\n3 9\n7 12\n9 12\n", "links or positions"),
        ("0 0 1\n50 20 1\n10 50 2\n70 50 1\n", "id,x,y or x,y,z"),
        ("2024-03-14T10:00Z 0.9 1\n2024-03-14T11:00Z 0.8 1\n", "--readings"),
        ("src_x,src_y,dst_x,dst_y,rssi\n0,0,5,0,-70\n5,0,9,1,-80\n", "no sender and receiver"),
        ("src,dst,attempts,success\n1,2,200,50\n", "a percentage, a count or an LQI"),
        ("src,dst,link_quality\n1,2,105\n2,1,60\n", "a percentage, a count or an LQI"),
        ("src,dst,etx\n1,2,128\n2,3,256\n", "multiplies it by 128"),
        ("for {set i 0} {$i < 4} {incr i} { $node_($i) set X_ [expr $i*10] }\n", "X_ is computed"),
        (",1,2\n1,0,1\n3,1,0\n", "name different nodes"),
        ("graph [\n node [ id 0 ]\n]\n", "it is GML"),
        ("<!DOCTYPE html>\n<html></html>", "a web page"),
        (&format!("{{\"items\": [{},\n{}]}}", site("lille"), site("lyon")), "'lille', 'lyon'"),
        (
            "[{\"id\": 1, \"x\": 0, \"y\": 0},\n{\"id\": 2, \"x\": \"far\", \"y\": 0}]",
            "line 2: x cannot be 'far'",
        ),
    ] {
        assert_refused(&describe(file, ""), words);
    }
}

#[test]
fn the_answers_that_a_refusal_offers_give_the_right_network() {
    let numbered = read(inputs().join("numbered-edges.txt")).replacen('\n', "\nn src dst\n", 1);
    assert_eq!(counts(&numbered, ""), [5, 8, 0, 3, 0]);
    assert_eq!(counts("numbered-edges.txt", "--topology-format links"), [5, 8, 0, 3, 0]);
    assert_eq!(counts("k7-summary-rows.k7", "--radio-channel 12"), [3, 4, 4, 2, 0]);
    assert_eq!(counts("tossim-2db.txt", "--set topology.power=3"), [2, 2, 2, 1, 0]);
    assert_eq!(counts("src,dst,lqi\n1,0,105\n", "--set topology.weights=ignore"), [2, 2, 0, 1, 0]);
}

#[test]
fn the_header_that_is_asked_for_gives_the_right_places() {
    let titled = |header: &str, file: &str| format!("{header}\n{}", read(inputs().join(file)));
    let degrees = parse(&describe(&titled("id,lat,lon", "positions-untitled-degrees.csv"), ""));
    assert_eq!((&degrees["links"], &degrees["unreachable"]), (&2.into(), &vec![13].into()));
    assert_eq!(
        places(&titled("id,kind,x,y,z,room", "positions-untitled-kind.csv"))[3],
        [36.0, 17.5, 3.25]
    );
    assert_eq!(places("id,x (m),y (m)\n1,12.25,5\n2,12.5,5\n")[1], [2.0, 12.5, 5.0]);
}

#[test]
fn degrees_may_have_minutes_and_have_to_agree_with_metres_beside_them() {
    let file = read(inputs().join("positions-dms.csv")).replace("grid x,grid y", "a,b");
    assert_eq!(counts(&file, "")[..2], [3, 0]);
    // At 52.17 degrees, a minute is 1854.5 m northwards and 1140.3 m eastwards.
    let nodes = places(&file);
    for (node, expected) in [(1, 2.0 * 1854.5), (2, 3.0 * 1140.3)] {
        let apart = (nodes[node][1] - nodes[0][1]).hypot(nodes[node][2] - nodes[0][2]);
        assert_near(apart, expected, 1.0);
    }
    // Degrees that agree, and degrees that give only the site.
    for north in ["46.5207", "46.52"] {
        let file = format!("id,x,y,lat,lon\n1,0,0,46.52,6.5\n2,0,80,{north},6.5\n");
        assert_eq!(places(&file)[1], [2.0, 0.0, 80.0]);
        assert!(text(&describe(&file, "").stderr).contains("as 'x', 'y' give the places"));
    }
}

#[test]
fn a_cost_is_an_etx_if_the_file_or_the_user_says_so() {
    let etx = "--set topology.weights=etx";
    let silent = read(inputs().join("netjson-etx.json")).replace("\"etx\"", "null");
    assert_refused(&describe(&silent, ""), "from 'cost'; say what the numbers are");
    assert_eq!([counts(&silent, etx), counts("netjson-etx.json", etx)], [[3, 4, 2, 2, 0]; 2]);
}

#[test]
fn a_second_column_gives_the_way_back() {
    assert_eq!(parse(&describe("links-two-qualities.json", ""))["asymmetric_pairs"], 1);
    for file in [
        "src,dst,source_tq,target_tq\n0,1,1,0.4\n",
        "src,dst,pdr_reverse,pdr\n1,0,1,0.4\n",
        "a,b,loss_ab,loss_ba\n0,1,0,0.6\n",
        // A link's own row stands.
        "src,dst,pdr_fwd,pdr_rev\n0,1,1,0.9\n1,0,0.4,1\n",
    ] {
        let result = run_once(file, "--rate 20 --packets 400");
        // Three standard deviations.
        assert_near(figure(&result, "delivery_ratio"), 0.4, 0.074);
    }
}

#[test]
fn a_disturber_neither_sends_nor_relays() {
    let network = parse(&describe("cooja-disturber.csc", ""));
    assert_eq!(["nodes", "links"].map(|key| &network[key]), [3, 2]);
    assert_eq!(network["unreachable"], Value::from(vec![3]));
    let result = run_once("cooja-disturber.csc", "--rate 1 --duration 30");
    assert_eq!(["sources", "delivered"].map(|key| figure(&result, key)), [2.0, 30.0]);
    let warning = &result["warnings"][0];
    assert_eq!(warning["kind"], "input-file");
    assert!(warning["message"].as_str().unwrap().contains("passed over: the jamming of node 4"));
}

#[test]
fn moves_and_edges_still_count_a_disturber_among_the_motes() {
    let simulation = |medium: &str| {
        let mote = |id, x| format!("<mote><pos x='{x}' y='0'/><id>{id}</id></mote>");
        format!(
            "<simconf><simulation><radiomedium>{medium}</radiomedium>\
             <motetype>org.contikios.cooja.motes.DisturberMoteType{}</motetype><motetype>Sky{}{}</motetype>\
             </simulation><plugin>Mobility<positions>moves</positions></plugin></simconf>",
            mote(1, 5),
            mote(2, 0),
            mote(3, 900)
        )
    };
    let edges = [(1, 2), (2, 3), (3, 2)].map(|(from, to)| {
        format!("<edge><source>{from}</source><dest><radio>{to}</radio></dest></edge>")
    });
    for medium in ["UDGM".into(), format!("DirectedGraphMedium{}", edges.concat())] {
        let files = folder(&[("a.csc", &simulation(&medium)), ("moves", "2 0 10 0\n0 5 20 0\n")]);
        let network = parse(&wsn_in(files.path(), "topology a.csc --json"));
        let counts = ["nodes", "links", "moves", "link_changes"].map(|key| &network[key]);
        assert_eq!(counts, [2, 2, 0, 0], "{medium}");
    }
}

#[test]
fn advice_on_power_follows_the_files_own_rule() {
    // 3 dB stretch the range from 20 m to 25 m, and the 19 m to node 4 then deliver 1.3 %.
    let said = text(&describe("cooja-logistic.csc", "").stderr);
    assert!(said.contains("topology.power=3, 4 of 4"), "{said}");
    assert_eq!(counts("cooja-logistic.csc", "--set topology.power=3"), [4, 8, 4, 3, 0]);
}

#[test]
fn a_simulation_cannot_have_a_file_read_from_outside_its_folder() {
    let files = folder(&[("moves.dat", &read(inputs().join("moves.dat")))]);
    std::fs::create_dir(files.path().join("sim")).unwrap();
    for path in ["[CONFIG_DIR]/..".into(), files.path().display().to_string()] {
        let simulation = read(inputs().join("cooja-mobility.csc")).replace("[CONFIG_DIR]", &path);
        std::fs::write(files.path().join("sim/a.csc"), simulation).unwrap();
        assert_eq!(parse(&wsn_in(files.path(), "topology sim/a.csc --json"))["moves"], 0);
    }
}

#[test]
fn ns_3_delivers_what_the_files_own_rule_gives() {
    let disk =
        "UDGM<success_ratio_rx>0.2</success_ratio_rx><success_ratio_tx>0.9</success_ratio_tx>";
    for (file, expected) in [
        ("cooja-constant-loss.csc", 0.5),
        // 0.9 (1 - (25 / 50)^2 0.8)
        (&cooja(disk, 25.0), 0.72),
        // 30 log(20 / 10) - 8 is 1.03 dB over the inflection point.
        (&cooja("LogisticLoss<awgn_sigma>0</awgn_sigma>", 10.0), 0.737),
        ("gain 0 1 -100\ngain 1 0 -100\nnoise 0 -105 0\nnoise 1 -105 0\n", 0.786),
    ] {
        let result = run_once(file, "--rate 20 --packets 1000");
        // Three standard deviations.
        assert_near(figure(&result, "delivery_ratio"), expected, 0.048);
    }
}

#[test]
fn a_node_that_leaves_at_5_s_delivers_until_then() {
    for (file, source) in [
        ("cooja-mobility.csc", 3),
        ("moves.dat", 2),
        ("0 0 0 99 0 0\n0 10 0 4.9 10 0 5.1 900 0\n", 1),
    ] {
        let result = run_once(file, &format!("--sources {source} --rate 10 --duration 20"));
        assert_near(figure(&result, "delivered"), 50.0, 1.0);
    }
}

#[test]
fn roles_choose_the_sink_and_the_sources() {
    let result = run_once(
        "id,x,y,role\n1,0,0,sensor\n2,80,0,relay\n3,160,0,Base Station\n",
        "--rate 5 --packets 5",
    );
    assert_perfect(&result);
    let flows = result["flows"].as_array().unwrap();
    assert_eq!((flows.len(), &flows[0]["source"], &flows[0]["sink"]), (1, &1.into(), &3.into()));
}

#[test]
fn each_node_sends_with_its_own_power() {
    // At 5 s, node 1 jumps to where only the higher power reaches.
    for (radio, high, low, far) in [("lr-wpan", 10.0, 0.0, 180), ("wifi", 34.5, 24.5, 400)] {
        let delivered = |power: f64| {
            let file = format!(
                "id,time,x,y,tx_power_dbm\n0,0,0,0,{high}\n1,0,9,0,{power}\n1,5,{far},0,{power}\n"
            );
            figure(
                &run_once(&file, &format!("--radio {radio} --rate 10 --duration 10")),
                "delivered",
            )
        };
        assert_eq!(delivered(high), 100.0, "{radio}");
        assert_near(delivered(low), 50.0, 1.0);
    }
    assert_eq!(counts("id,x,y,tx_power (mW)\n0,0,0,10\n1,180,0,1\n", "")[1], 1);
}
