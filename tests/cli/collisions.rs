//! Frames that overlap are lost where a Cooja file's radio medium says so.

use super::*;

const HIDDEN_SENDER: &str = include_str!("inputs/networks/cooja-hidden-sender.csc");

/// Mote 1 sends to mote 2, and mote 3 to mote 4, as fast as they can and each frame once.
fn two_pairs(files: &[(&str, &str)], flags: &str) -> Value {
    let arguments = format!(
        "run --json --topology {} --sink 2 --sink 4 --sources 1,3 --transport best-effort \
         --routing static --duration 10 --set lr-wpan.mac_retries=0 --set link.retries=0 {flags}",
        files[0].0
    );
    parse(&wsn_in(folder(files).path(), &arguments))
}

fn delivery(result: &Value) -> [f64; 2] {
    let count = |flow: usize, key| result["flows"][flow][key].as_f64().unwrap();
    [0, 1].map(|flow| count(flow, "delivered") / count(flow, "generated"))
}

/// The chance that a frame fits between two of a sender that never defers to it. That sender
/// carries 217 packets/s, and its gaps differ by a backoff of 0 to 7 slots.
fn chance_of_no_overlap() -> f64 {
    let (period, frame, slot) = (1.0 / 217.0, 62.0 * 32e-6, 320e-6);
    let gap = |slots: u8| period - frame + (f64::from(slots) - 3.5) * slot;
    (0..8).map(|slots| (gap(slots) - frame).max(0.0)).sum::<f64>() / 8.0 / period
}

/// Three standard deviations of that chance in 2,000 frames.
const TOLERANCE: f64 = 0.025;

#[test]
fn a_sender_in_the_interference_range_destroys_every_frame_that_it_overlaps() {
    let constant = HIDDEN_SENDER.replace("UDGM", "UDGMConstantLoss");
    for (file, medium) in [(HIDDEN_SENDER, "fast"), (HIDDEN_SENDER, "stock"), (&constant, "fast")] {
        let result = two_pairs(&[("a.csc", file)], &format!("--medium {medium}"));
        let [beside, hidden] = delivery(&result);
        assert_near(beside, chance_of_no_overlap(), TOLERANCE);
        assert_eq!(hidden, 1.0);
    }
}

#[test]
fn a_sender_beyond_the_interference_range_does_no_harm() {
    let file = HIDDEN_SENDER.replace("<interference_range>100", "<interference_range>74");
    assert_eq!(delivery(&two_pairs(&[("a.csc", &file)], "")), [1.0; 2]);
}

#[test]
fn a_sender_in_the_interference_range_is_not_sensed() {
    // The senders are now in each other's interference range, and neither receiver is in the other's.
    let file = HIDDEN_SENDER.replace(">45<", ">-45<").replace(">120<", ">75<");
    let result = two_pairs(&[("a.csc", &file.replace(">165<", ">120<"))], "");
    // A sender that deferred to the other would lose about half of a lone link's 217 packets/s.
    for flow in result["flows"].as_array().unwrap() {
        assert!(flow["generated"].as_f64().unwrap() > 2000.0, "{flow}");
    }
}

#[test]
fn on_a_directed_graph_the_frames_of_any_two_edges_destroy_each_other() {
    let edge = |(from, to, ratio)| {
        format!("<edge><source>{from}</source><radio>{to}</radio><ratio>{ratio}</ratio></edge>")
    };
    for ratio in [0.0, 1.0] {
        let edges = [(1, 2, 1.0), (2, 1, 1.0), (3, 4, 1.0), (4, 3, 1.0), (3, 2, ratio)];
        let motes = &HIDDEN_SENDER[HIDDEN_SENDER.find("</radiomedium>").unwrap()..];
        let file = format!(
            "<simconf><simulation><radiomedium>DirectedGraphMedium{}{motes}",
            edges.map(edge).concat()
        );
        let [beside, _] = delivery(&two_pairs(&[("a.csc", &file)], ""));
        assert_near(beside, chance_of_no_overlap(), TOLERANCE);
    }
}

#[test]
fn a_sender_that_moves_away_or_fails_does_no_more_harm() {
    let plugin = "<plugin>Mobility<positions>moves.dat</positions></plugin></simconf>";
    let moving = HIDDEN_SENDER.replace("</simconf>", plugin);
    let moves = "0 0 0 0\n1 0 45 0\n2 0 120 0\n3 0 165 0\n2 5 200 0\n";
    for result in [
        two_pairs(&[("a.csc", &moving), ("moves.dat", moves)], "--warmup 5.1"),
        two_pairs(&[("a.csc", HIDDEN_SENDER)], "--warmup 5.1 --fail 3@5"),
    ] {
        assert!(delivery(&result)[0] < 0.65);
        assert_near(goodputs(&result)[0], 217.0, 4.0);
    }
}

#[test]
fn a_rule_of_collisions_that_is_not_followed_is_named_in_the_result() {
    let logistic = HIDDEN_SENDER.replace("UDGM", "LogisticLoss").replace(">50.0<", ">100<");
    for (file, flags, words) in [
        (HIDDEN_SENDER, "--radio wifi", "frames which overlap are lost"),
        (&logistic, "", "survives a collision"),
    ] {
        let warnings = two_pairs(&[("a.csc", file)], flags)["warnings"].to_string();
        assert!(warnings.contains(words), "{warnings}");
    }
}
