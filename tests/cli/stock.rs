//! ns-3's own UDP and TCP.

use super::*;

#[test]
fn each_tcp_variant_delivers_everything_in_its_own_way() {
    for radio in ["lr-wpan", "wifi"] {
        let frames = ["newreno", "cubic", "bbr"].map(|variant| {
            let result = run(&format!("--transport tcp --topology line:5 --duration 15 --link-loss 0.1 --radio {radio} --set tcp.variant={variant} --set link.queue=4"));
            assert_perfect(&result);
            ["frames_sent", "generated"].map(|key| figure(&result, key))
        });
        assert!(frames[0] != frames[1] && frames[1] != frames[2], "{frames:?}");
    }
}

#[test]
fn the_largest_payload_fits_one_frame() {
    let result =
        run("--transport udp --topology line:2 --routing static --packets 100 --payload 88");
    assert_eq!((figure(&result, "delivered"), figure(&result, "frames_sent")), (100.0, 100.0));
    assert_perfect(&run("--transport tcp --topology line:3 --packets 100 --payload 88"));
}

#[test]
fn tcp_can_be_kept_to_one_payload_in_a_segment() {
    let frames = |coalesce| {
        let result = run(&format!(
            "--transport tcp --topology line:2 --routing static --packets 1000 --set tcp.coalesce={coalesce}"
        ));
        result["nodes"][1]["frames_sent"].as_u64().unwrap()
    };
    assert!(frames(false) >= 1000 && frames(true) < 700);
}

#[test]
fn tcp_reconnects_after_either_end_restarts() {
    for node in [0, 2] {
        let result = run(&format!(
            "--transport tcp --topology line:3 --sources 2 --rate 5 --duration 120 --warmup 80 --fail {node}@10-20"
        ));
        assert_eq!(result["flows"][0]["status"], "interrupted");
        assert_near(figure(&result, "goodput_mean"), 5.0, 0.1);
    }
}

/// By Little's law, a full buffer of 8 segments of 2 payloads would hold each for 16 turns.
#[test]
fn tcps_latency_on_one_hop_does_not_follow_its_buffer() {
    for window in [8, 16] {
        let result = run(&format!(
            "--transport tcp --topology line:2 --duration 5 --warmup 1 --set tcp.window={window}"
        ));
        assert!(figure(&result, "latency_p50") * figure(&result, "goodput_total") < 4.0);
    }
}
