//! Headline claims on Tutornet and on `office`, for one run, and the public files of each format.

use super::*;

fn assert_claims(topology: &str) {
    let rcrt = run(&format!("--topology {topology} --packets 1000"));
    assert_perfect(&rcrt);
    assert_eq!(figure(&rcrt, "delivered"), 39_000.0);
    assert!(figure(&rcrt, "jain") >= 0.99 && figure(&rcrt, "control_overhead") <= 0.2);

    // RCRT has over 80 % of the highest rate that `reliable` sustains if `reliable` fails here.
    let rate = figure(&rcrt, "goodput_mean") / 0.8;
    let reliable = run(&format!(
        "--topology {topology} --transport reliable --rate {rate} --duration 300 --set run.drain=0"
    ));
    assert!(figure(&reliable, "goodput_min") < 0.95 * rate, "reliable sustains {rate}");
}

#[test]
fn rcrt_on_office() {
    assert_claims("office");
}

#[test]
fn rcrt_on_tutornet() {
    measured("links/tutornet_phd_01.dat").inspect(|tutornet| assert_claims(tutornet));
}

#[test]
fn ifrc_is_fair_on_tutornet_and_no_queue_overflows() {
    let Some(tutornet) = measured("links/tutornet_phd_01.dat") else { return };
    let result =
        run(&format!("--transport ifrc --topology {tutornet} --duration 300 --warmup 150"));
    assert!(
        figure(&result, "jain") >= 0.97 && figure(&result, "drops/queue") == 0.0,
        "{:#}",
        result["summary"]
    );
}

/// The counts and depths are those that the files' publishers give.
#[test]
fn the_public_files_are_read() {
    for (file, nodes, hops) in [
        ("links/tutornet_phd_01.dat", 40, Some(4..=4)),
        ("links/grenoble_phd_01.dat", 50, None),
        ("links/grenoble.k7.gz", 50, Some(7..=8)),
        ("links/evalab_1.k7.gz", 34, None),
        ("links/15-15-medium-mica2-grid.txt", 225, None),
        ("links/TestTymo_topo.txt", 3, Some(2..=2)),
        ("positions/intel_mote_locs.txt", 54, None),
        ("positions/tossim_line70nodes.txt", 71, None),
        ("positions/strasbourg.csv", 240, None),
        ("positions/contiki_example-collect.csc", 20, None),
        ("positions/new_irrigation.csc", 10, None),
        ("positions/wpan_demo1.scn", 25, None),
        ("positions/scen-670x670-50-600-20-0", 50, None),
    ] {
        let Some(path) = measured(file) else { return };
        let network = parse(&wsn(&format!("topology {path} --json")));
        assert_eq!(network["nodes"], nodes, "{file}");
        assert!(
            hops.is_none_or(|hops| hops.contains(&network["max_hops"].as_u64().unwrap())),
            "{file}: {network}"
        );
    }
}
