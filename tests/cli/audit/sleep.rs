//! The duty cycle and the lifetimes, worked out from the captures of a line that sleeps. Node 2
//! sends through node 1, on static routes, so the captures' clock is that of the sources.

use super::air::Air;
use crate::{assert_near, figure, folder, parse, wsn_in};

const INTERVAL: f64 = 0.5;
const CHECK: f64 = 0.011;
const LINGER: f64 = 0.1;
const STOP: f64 = 300.0;
/// In watts. The currents of sending and listening are set alike.
const ON: f64 = 3.0 * 0.0188;
const ASLEEP: f64 = 3.0 * 20e-6;

/// For how long a node's radio has been on by `end`: from each frame that it sent or was sent until
/// it has lingered, for a check and that long when it overheard one, and else for its checks.
fn time_on(air: &Air, node: usize, end: f64) -> f64 {
    let (mut awake, mut checks, mut until) = (0.0, 0.0, 0.0);
    for frame in air.capture(node).iter().filter(|frame| !frame.is_ack() && frame.time < end) {
        let start = match frame.sender() == Some(node) {
            // After a backoff of 1.4 ms on average.
            true => frame.time - 0.0014,
            false if frame.addressee() != Some(node) && frame.time < until => continue,
            // It woke for the copy, on average half a check before that ended.
            false => frame.time - CHECK / 2.0,
        };
        if start > until {
            // A check that a frame falls in is counted with that frame.
            let slept = if frame.sender() == Some(node) { CHECK } else { -CHECK };
            checks += ((start - until + slept) / INTERVAL).floor().max(0.0);
        }
        let sent = if frame.sender() == Some(node) { frame.airtime() + 544e-6 } else { 0.0 };
        let done = (frame.time + sent + LINGER).min(end);
        awake += (done - start.max(until)).max(0.0);
        until = until.max(done);
    }
    awake + CHECK * (checks + ((end - until) / INTERVAL).floor())
}

fn energy(air: &Air, node: usize, end: f64) -> f64 {
    let on = time_on(air, node, end);
    on * ON + (end - on) * ASLEEP
}

fn run(batteries: &str) -> (serde_json::Value, Air) {
    let out = folder(&[]);
    let flags = format!(
        "run --json --out . --pcap --topology line:3 --sources 2 --routing static --rate 1/7 \
         --transport best-effort --duration {STOP} --wake-interval {INTERVAL} \
         --set energy.lr_wpan_transmit=18.8 {batteries}"
    );
    (parse(&wsn_in(out.path(), &flags)), Air::read(out.path()))
}

#[test]
fn the_duty_cycle_and_the_projected_lifetime_follow_from_the_captures() {
    let (result, air) = run("--battery 1000");
    let [relay, source] = [1, 2].map(|node| time_on(&air, node, STOP) / STOP);
    assert_near(figure(&result, "duty_cycle") / ((relay + source) / 2.0), 1.0, 0.02);
    let watts = energy(&air, 1, STOP).max(energy(&air, 2, STOP)) / STOP;
    assert_near(figure(&result, "projected_lifetime") * watts, 1000.0, 20.0);
    assert!(["lifetime", "cut_off_time"].iter().all(|key| result["summary"][key].is_null()));
}

#[test]
fn a_node_dies_when_the_captures_show_its_battery_spent() {
    let (result, air) = run("--battery 1=0.5");
    let spent = (1..).map(|step| f64::from(step) / 10.0).find(|&end| energy(&air, 1, end) >= 0.5);
    let spent = spent.unwrap();
    for key in ["lifetime", "projected_lifetime", "cut_off_time"] {
        assert_near(figure(&result, key), spent, 0.02 * spent);
    }
    assert!(air.capture(1).last().unwrap().time <= figure(&result, "lifetime"));
}
