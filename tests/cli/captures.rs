//! Captures, read back by tshark with our dissector.

use super::*;

/// The values of `fields` in the frames that `filter` picks from node 0's capture of a run.
/// `None` if tshark is missing.
fn dissect(arguments: &str, queries: &[(&str, &str)]) -> Option<Vec<Vec<String>>> {
    if Command::new("tshark").arg("--version").output().is_err() {
        skip("tshark is not installed");
        return None;
    }
    let out = folder(&[("wsn.lua", include_str!("../../wireshark/wsn.lua"))]);
    parse(&wsn_in(out.path(), &format!("run --json --out . --pcap {arguments}")));
    let query = |&(filter, fields): &(&str, &str)| {
        let mut tshark = Command::new("tshark");
        tshark.current_dir(out.path()).args([
            "-r",
            "node-0-0.pcap",
            "-X",
            "lua_script:wsn.lua",
            "-T",
            "fields",
            "-Y",
            filter,
        ]);
        let output =
            tshark.args(fields.split(' ').flat_map(|field| ["-e", field])).output().unwrap();
        assert!(output.status.success(), "{}", text(&output.stderr));
        text(&output.stdout).lines().map(|line| line.replace('\t', " ")).collect()
    };
    Some(queries.iter().map(query).collect())
}

/// Wireshark may guess a protocol for the random payloads of UDP and TCP, and find it malformed.
const BROKEN: (&str, &str) = ("(_ws.malformed && !udp && !tcp) || _ws.lua.error", "frame.number");

#[test]
fn a_connection_reads_as_it_ran_on_both_radios() {
    for radio in ["lr-wpan", "wifi"] {
        let queries = [
            BROKEN,
            (
                "wsn.stream.type == 1",
                "wsn.origin wsn.destination wsn.stream.demand wsn.stream.weight",
            ),
            ("wsn.stream.type == 2", "wsn.stream.rate wsn.stream.sequence wsn.payload"),
            ("wsn.stream.type >= 4", "wsn.stream.type"),
            ("wsn.beacon.parent == 0", "wsn.beacon.sink wsn.beacon.neighbour"),
        ];
        let Some(found) = dissect(
            &format!("--topology line:2 --packets 3 --rate 2 --payload 5 --radio {radio}"),
            &queries,
        ) else {
            return;
        };
        assert_eq!(
            (found[0].len(), &found[1][..], &found[3][..]),
            (0, &["1 0 2 1".into()][..], &["4".into(), "5".into()][..])
        );
        let data: Vec<Vec<&str>> = found[2].iter().map(|line| line.split(' ').collect()).collect();
        let first: u16 = data[0][1].parse().unwrap();
        assert_eq!((data.len(), data[0][0], data[0][2].len()), (3, "0.5", 10));
        assert_eq!(data[2][1], first.wrapping_add(2).to_string());
        assert_eq!(found[4].last().unwrap(), "0 0");
    }
}

#[test]
fn every_frame_of_every_transport_is_understood() {
    for transport in transports() {
        let queries = [
            BROKEN,
            ("wpan.frame_type == 1 && !wsn && !udp && !tcp", "frame.number"),
            ("wsn.payload || wsn.cpcc.value || udp || tcp", "frame.number"),
        ];
        let arguments = format!(
            "--topology line:4 --duration 25 --rate 60 --set link.queue=8 --transport {transport}"
        );
        let Some(found) = dissect(&arguments, &queries) else { return };
        assert!(
            found[0].is_empty() && found[1].is_empty() && found[2].len() > 20,
            "{transport}: {:?}",
            &found[..2]
        );
    }
}

#[test]
fn the_authors_variants_read_as_they_ran() {
    let flags = "--variant authors --topology line:2 --packets 2 --payload 5 --transport";
    let queries = [BROKEN, ("wsn.stream.wide_held > 1990", "wsn.stream.rate wsn.payload")];
    let Some(found) = dissect(&format!("{flags} rcrt"), &queries) else { return };
    // The first packet leaves two intervals after the answer to the SYN.
    assert!(
        found[0].is_empty() && found[1][0].starts_with("0.5 ") && found[1][0].len() == 14,
        "{found:?}"
    );

    let fields = "wsn.ifrc.authors.rate wsn.ifrc.authors.threshold wsn.ifrc.authors.mode wsn.ifrc.authors.child";
    let queries = [BROKEN, ("wsn.kind == 0x11", fields), ("wsn.kind == 0x13", fields)];
    let Some(found) = dissect(&format!("{flags} ifrc"), &queries) else { return };
    assert_eq!(
        (found[0].len(), &*found[1][1], &*found[2][0]),
        (0, "0.0225 60 0 65535", "60 60 0 65535")
    );
}

#[test]
fn a_packed_frame_shows_each_of_its_payloads() {
    let queries = [("wsn.run.packets == 3", "wsn.origin wsn.weir.type wsn.payload")];
    let arguments = "--topology line:2 --packets 7 --payload 2 --transport weir";
    let Some(found) = dissect(arguments, &queries) else { return };
    // The flow's first packet has the port, and so is a run of its own.
    let fields: Vec<_> = found[0][0].split(' ').collect();
    let lengths: Vec<_> = fields[2].split(',').map(str::len).collect();
    assert_eq!((&fields[..2], lengths), (&["1", "0"][..], vec![4; 3]));
}

#[test]
fn tcp_on_wifi_is_real_ipv4() {
    let Some(found) = dissect(
        "--topology line:2 --packets 3 --transport tcp --radio wifi",
        &[("tcp.flags == 2", "ip.src ip.dst")],
    ) else {
        return;
    };
    assert_eq!(found[0], ["198.18.0.2 198.18.0.1"]);
}

#[test]
fn each_protocols_own_fields_hold_what_was_configured() {
    for (flags, field, expected) in [
        ("ifrc --set ifrc.initial_rate=2", "wsn.ifrc.rate", "2"),
        ("facc --set facc.label=5", "wsn.facc.label", "5"),
        ("cobra", "wsn.demand", "4"),
        ("esrt", "wsn.demand", "4"),
        ("cpcc --set readings.deviation=0", "wsn.cpcc.value", "20"),
    ] {
        let arguments = format!("--topology line:2 --packets 5 --rate 4 --transport {flags}");
        let Some(found) = dissect(&arguments, &[(field, field)]) else { return };
        assert_eq!(found[0][0], expected, "{flags}");
    }
}

#[test]
fn a_capture_that_cannot_be_written_fails_the_run_and_leaves_no_file() {
    for flags in ["--transport rcrt", "--transport weir", "--transport rcrt --radio wifi"] {
        // In blocks of 512 bytes. The traces and the result fit, and no capture does.
        for blocks in [20, 40] {
            let out = folder(&[]);
            let script = format!(
                "trap '' XFSZ; ulimit -f {blocks}; exec \"$0\" run --topology line:2 --rate 1 \
                 --packets 5 --set routing.formation=600 --set routing.beacon_max=1 --out . {flags} $1"
            );
            let run = |pcap| {
                let mut shell = Command::new("sh");
                shell.args(["-c", &script, env!("CARGO_BIN_EXE_wsn"), pcap]);
                shell.current_dir(out.path()).output().unwrap()
            };
            let failed = run("--pcap");
            let message = text(&failed.stderr);
            assert_eq!(failed.status.code(), Some(1), "{flags}: {message}");
            assert!(message.contains("-0.pcap: File too large"), "{flags}: {message}");
            assert_eq!(std::fs::read_dir(out.path()).unwrap().count(), 0, "{flags}");
            assert!(run("").status.success(), "{flags}");
        }
    }
}

#[test]
fn a_node_that_is_down_captures_nothing() {
    let arguments = "--topology line:2 --transport best-effort --rate 400 --duration 3 --fail 0@1-2 \
                     --routing static";
    let queries = [
        ("frame.time_epoch > 1 && frame.time_epoch < 2", "frame.number"),
        ("frame.time_epoch > 2", "frame.number"),
    ];
    let Some(found) = dissect(arguments, &queries) else { return };
    assert!(found[0].is_empty() && found[1].len() > 100, "{:?}", found[0]);
}
