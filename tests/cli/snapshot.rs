//! Each transport's counts in one seeded, congested run, so that any change in behaviour is seen.

use super::*;

#[test]
fn results_are_as_recorded() {
    let mut fresh = String::from("transport,radio,generated,delivered,frames_sent\n");
    for transport in transports() {
        for radio in ["tmote", "wifi"] {
            // Weir's start takes 13 s, and it packs, so it needs more to become congested.
            let load =
                if transport == "weir" { "--duration 20" } else { "--rate 40 --duration 10" };
            let result = run(&format!(
                "--transport {transport} --radio {radio} --topology line:5 {load} --link-loss 0.1"
            ));
            if result["ns3"] != "3.44" {
                return skip("the snapshot is of ns-3.44");
            }
            let counts = ["generated", "delivered", "frames_sent"]
                .map(|key| figure(&result, key).to_string());
            fresh += &format!("{transport},{radio},{}\n", counts.join(","));
        }
    }
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cli/snapshot.csv");
    if std::env::var_os("WSN_UPDATE").is_some() {
        std::fs::write(&path, &fresh).unwrap();
    }
    assert!(
        fresh == read(path),
        "if this is meant, run with WSN_UPDATE=1 and measure docs/claims.md again:\n{fresh}"
    );
}
