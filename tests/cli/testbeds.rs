//! RCRT's headline claims, on Tutornet and on `office`, for one run. scripts/claims makes five.

use super::*;

fn measured(file: &str) -> Option<String> {
    let folder = std::env::var("WSN_DATA").inspect_err(|_| skip("WSN_DATA is not set")).ok()?;
    Some(format!("{folder}/links/{file}"))
}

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
    measured("tutornet_phd_01.dat").inspect(|tutornet| assert_claims(tutornet));
}

#[test]
fn the_measured_files_are_read() {
    let describe = |file| Some(parse(&wsn(&format!("topology {} --json", measured(file)?))));
    let (Some(tutornet), Some(grenoble)) =
        (describe("tutornet_phd_01.dat"), describe("grenoble_phd_01.dat"))
    else {
        return;
    };
    assert_eq!(
        ["nodes", "reachable", "max_hops"].map(|key| tutornet[key].as_u64().unwrap()),
        [40, 40, 4]
    );
    assert_eq!(grenoble["nodes"], 50);
}
