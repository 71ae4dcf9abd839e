//! The collection tree on whole testbeds: under overload, when relays fail, and at light load.

use super::*;

#[test]
fn overload_is_not_taken_for_breakage() {
    let Some(tutornet) = measured("links/tutornet_phd_01.dat") else { return };
    let out = folder(&[]);
    let load = "--transport best-effort --rate 6 --duration 40 --set run.drain=0";
    parse(&wsn_in(out.path(), &format!("run --json --out . --topology {tutornet} {load}")));
    let changes = rows(out.path().join("parent.csv")).iter().filter(|row| row[0] > 0.0).count();
    assert!(changes <= 40, "{changes}");
}

/// The two relays carry 30 packets a second, so this is a repair within about two seconds.
#[test]
fn the_children_of_dead_relays_soon_find_others() {
    let result = run("--transport best-effort --rate 1 --duration 60 --fail 9@30 --fail 4@30");
    assert!(figure(&result, "generated") - figure(&result, "delivered") <= 70.0);
}

#[test]
fn a_light_load_is_delivered_as_ctp_delivers_it() {
    let Some(tutornet) = measured("links/tutornet_phd_01.dat") else { return };
    let load = "--transport best-effort --rate 0.0625 --duration 1200";
    assert!(figure(&run(&format!("--topology {tutornet} {load}")), "delivery_ratio") >= 0.999);
}
