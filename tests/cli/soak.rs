//! Seeded random networks that fail, sleep and run out, under every transport on both radios. WSN_SOAK sets how many.

use super::*;
use rand_core::{RngCore, SeedableRng};
use rand_pcg::Pcg64;

const USUAL_SCENARIOS: usize = 52;
const RECOVERING: [&str; 4] = ["rcrt", "weir", "reliable", "tcp"];

struct Dice(Pcg64);

impl Dice {
    fn below(&mut self, end: u64) -> u64 {
        self.0.next_u64() % end
    }
}

/// A chain with more links across it, some of them one-way.
fn links(dice: &mut Dice, nodes: u64) -> String {
    let mut table = String::from("src,dst,pdr\n");
    for (a, b) in (0..nodes).flat_map(|a| (0..a).map(move |b| (a, b))) {
        let ratios = match dice.below(4) {
            _ if a == b + 1 => [0.9, 0.8],
            0 => [0.0, 1.0],
            1 => [1.0, 0.0],
            _ => [0.0, 0.0],
        };
        table += &format!("{a},{b},{}\n{b},{a},{}\n", ratios[0], ratios[1]);
    }
    table
}

/// A line, from which some nodes wander far off and come back.
fn movement(dice: &mut Dice, nodes: u64, step: u64) -> String {
    let mut scene = String::new();
    for node in 0..nodes {
        let x = node * step;
        scene += &format!("$node_({node}) set X_ {x}\n$node_({node}) set Y_ 0\n");
        if dice.below(3) == 0 {
            let leaves = dice.below(30);
            for (time, y) in [(leaves, 5 * step), (leaves + 20, 0)] {
                scene += &format!("$ns_ at {time} \"$node_({node}) setdest {x} {y} {step}\"\n");
            }
        }
    }
    scene
}

/// The flags and the topology file, the nodes that fail, and whether every path comes back.
fn scenario(seed: u64, transport: &str, radio: &str) -> (String, String, Vec<u64>, bool) {
    let dice = &mut Dice(Pcg64::seed_from_u64(seed));
    let nodes = 3 + dice.below(6);
    let (topology, file) = match dice.below(5) {
        0 => (format!("line:{nodes}"), String::new()),
        1 => (format!("grid:{nodes}"), String::new()),
        2 => (format!("random:{nodes} --set topology.seed={seed}"), String::new()),
        3 => ("net".into(), links(dice, nodes)),
        _ => ("net".into(), movement(dice, nodes, if radio == "wifi" { 175 } else { 70 })),
    };
    let routing = if radio == "wifi" && dice.below(4) == 0 { "aodv" } else { "tree" };
    let (loss, rate) =
        ([0.0, 0.2, 0.5][dice.below(3) as usize], [0.5, 2.0, 15.0][dice.below(3) as usize]);
    let mut flags = format!(
        "--transport {transport} --radio {radio} --topology {topology} --routing {routing} --run {seed}"
    );
    flags += &format!(" --link-loss {loss} --rate {rate} --duration 50 --set run.drain=1500");
    let mut failing: Vec<_> = (0..nodes).filter(|_| dice.below(4) == 0).collect();
    let mut heals = true;
    for node in &failing {
        let start = dice.below(50);
        let end = (dice.below(4) > 0).then(|| format!("-{}", start + 1 + dice.below(60)));
        heals &= end.is_some();
        flags += &format!(" --fail {node}@{start}{}", end.unwrap_or_default());
    }
    // Drawn last, so that a seed's network is the same with and without them.
    if radio != "wifi" && dice.below(2) == 0 {
        let (interval, sinks) = ([0.05, 0.25][dice.below(2) as usize], dice.below(4) == 0);
        flags += &format!(" --wake-interval {interval} --set sleep.sinks={sinks}");
    }
    if dice.below(3) == 0 {
        // In mW. A radio that stays on runs out within the run, and may be recharged.
        let (node, listening) = (dice.below(nodes), if radio == "wifi" { 819 } else { 56 });
        let joules = (listening * (1 + dice.below(40))) as f64 / 1e3;
        flags += &format!(" --battery {node}={joules}");
        if dice.below(2) == 0 {
            flags += &format!(" --set battery.harvest={}", listening / 2);
        }
        failing.push(node);
        heals = false;
    }
    (flags, file, failing, heals)
}

fn faults(seed: u64, transport: &str, radio: &str, more_flags: &str) -> Option<String> {
    let (flags, file, failing, heals) = scenario(seed, transport, radio);
    let flags = flags + more_flags;
    let output = wsn_in(folder(&[("net", &file)]).path(), &format!("run --json {flags}"));
    if !output.status.success() {
        return Some(format!("{flags}: {}", text(&output.stderr)));
    }
    let result = parse(&output);
    let count = |key: &str| figure(&result, key);
    let drops: f64 = ["queue", "link", "no_route", "policy", "node_down"]
        .map(|cause| count(&format!("drops/{cause}")))
        .iter()
        .sum();
    let mut faults = Vec::new();
    if count("corrupted") > 0.0 {
        faults.push("a packet was corrupted".into());
    }
    if !RECOVERING.contains(&transport)
        && count("generated") != count("delivered") + drops + count("in_transit")
    {
        faults.push(format!("packets are unaccounted for in {}", result["summary"]));
    }
    for flow in
        result["flows"].as_array().unwrap().iter().filter(|_| RECOVERING.contains(&transport))
    {
        let stays_up = !failing.contains(&flow["source"].as_u64().unwrap());
        let is_explained =
            flow["status"] != "finished" && text(&output.stderr).contains("warning: ");
        if flow["generated"] != flow["delivered"]
            && (!is_explained || (matches!(transport, "rcrt" | "weir") && heals && stays_up))
        {
            faults.push(format!("packets are missing from {flow}"));
        }
    }
    (!faults.is_empty()).then(|| format!("{flags}: {}", faults.join("; ")))
}

#[test]
fn every_run_ends_with_every_packet_accounted_for() {
    let count = std::env::var("WSN_SOAK").map_or(USUAL_SCENARIOS, |count| count.parse().unwrap());
    let transports = transports();
    let pairs =
        transports.iter().flat_map(|transport| ["lr-wpan", "wifi"].map(|radio| (transport, radio)));
    let found: Vec<_> = (1..)
        .zip(pairs.cycle().take(count))
        .filter_map(|(seed, (transport, radio))| faults(seed, transport, radio, ""))
        .collect();
    assert!(found.is_empty(), "{}", found.join("\n"));
}

#[test]
fn so_does_every_run_of_the_authors_variants() {
    let count = std::env::var("WSN_SOAK").map_or(USUAL_SCENARIOS, |count| count.parse().unwrap());
    let pairs = ["rcrt", "ifrc"].into_iter().flat_map(|name| [(name, "lr-wpan"), (name, "wifi")]);
    let found: Vec<_> = (1..)
        .zip(pairs.cycle().take(count / 4))
        .filter_map(|(seed, (transport, radio))| {
            // From its own r_init, IFRC would send one packet in a run.
            let start = if transport == "ifrc" { " --set ifrc.initial_rate=2" } else { "" };
            faults(seed, transport, radio, &format!(" --variant authors{start}"))
        })
        .collect();
    assert!(found.is_empty(), "{}", found.join("\n"));
}

#[test]
fn a_run_that_cannot_finish_says_which_flows_are_incomplete_and_why() {
    let said = text(&wsn("run --topology line:4 --packets 2000 --fail 2@5").stderr);
    assert!(
        said.contains("from node 3 was still sending") && said.contains("from node 2 "),
        "{said}"
    );
    assert!(said.contains("its source was down") && !said.contains("from node 1 "), "{said}");
}
