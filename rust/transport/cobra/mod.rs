//! CoBRA (Karenos, Kalogeraki and Krishnamurthy 2005): clusters estimate the traffic intensity,
//! and their sentinels allocate rates to the flows that start in them.
//!
//! docs/cobra.md gives each departure from the paper with its reason.

mod allocation;
mod discovery;
mod election;
mod intensity;
mod model;
mod node;
mod paths;
mod sentinel;
mod source;
pub mod wire;

use super::{Hooks, Needs, Protocol};
use crate::base::{BadInput, Duration, Time, bad_input, parameters};
use crate::net::SleepParams;
use allocation::PolicyName;

/// The most entries in any one table of a node.
const TABLE_SIZE: usize = 1024;

parameters! {
    pub struct CobraParams in "cobra" {
        /// How sentinels allocate rates (3.4)
        policy: PolicyName = "proportional";
        /// Traffic intensity above which a cluster is congested (3.2)
        threshold: f64 = 0.95, "", 0.01..=0.99;
        /// Time between estimates of load and intensity (the example of 3.3 has 3, and the evaluation gives none)
        interval: Duration = 1.0, "s", 0.1..=1000;
        /// Steepness of the sigmoid in equation 1 (the paper gives none)
        chi: f64 = 0.15, "s/packet", 0.001..=100;
        /// Weight of a newly tuned curve in the estimated rate
        gain: f64 = 1.0, "", 0.01..=1;
        /// Load above which a member reports (3.1 gives no value)
        report_threshold: f64 = 0.02, "", 0..=1;
        /// Intensity above which a sentinel sends updates (3.1 gives no value)
        update_threshold: f64 = 0.1, "", 0..=1;
        /// P, the first probability of standing as sentinel, doubled in each round (3.1 gives no value)
        election_probability: f64 = 0.1, "", 0.001..=1;
        /// Mean length of a round of the election (3.1 gives no value)
        election_round: Duration = 1.0, "s", 0.01..=1000;
        /// Lowest link quality at which a node joins a sentinel: the LQI, or on Wi-Fi the SNR in quarters of a dB (the paper's links have no bit errors)
        min_quality: u32 = 0, "", 0..=255;
        /// Mean time between an idle sentinel's announcements (not in the paper)
        heartbeat: Duration = 10.0, "s", 0.1..=10000;
        /// Packets that a flow sends to discover its path before it asks for admission (3.1 gives no number)
        probes: u32 = 3, "", 1..=100;
        /// Packets that each sentinel sends to discover its path, which is then never forgotten; 0 leaves discovery to the flows (3.1 gives no number)
        sentinel_probes: u32 = 0, "", 0..=100, paper = 3;
        /// What a flow with no demand starts at, or asks to be admitted at (not in the paper)
        initial_rate: f64 = 1.0, "packets/s", 0.001..=10000;
        /// Lowest rate of a flow whose weight is 1 (not in the paper)
        min_rate: f64 = 0.05, "packets/s", 0.001..=10000;
        /// Whether congestion upstream counts in the clusters downstream, so that it slows every flow that they carry (not in the paper)
        couple: bool = false;
        /// Whether what a flow with a small demand leaves of its share goes to the others
        redistribute: bool = true, paper = false;
        /// Whether running flows, too, get their whole demand whenever the intensity is under the threshold (another reading of 3.4)
        release: bool = false;
        /// Whether load reports are broadcast (3.1), or else addressed to the sentinel and so retried
        broadcast_reports: bool = true;
    }
    check = check;
    only [probes] if AtSource;
    only [probes] if Is("cobra.policy", "admission");
    only [probes] if Is("cobra.sentinel_probes", "0");
    only [min_rate, redistribute, release] if Is("cobra.policy", "proportional");
    only [initial_rate] if Backlog;
    only [redistribute, release] if Demand;
}

impl CobraParams {
    /// How long what a node has heard stays true for it.
    fn lifetime(&self) -> Duration {
        self.interval * 3
    }

    /// A node stands at the latest in the round in which its probability has doubled to 1. Its
    /// sources then ask for a rate within an interval.
    fn start_up(&self) -> Duration {
        let rounds = 1.0 + (1.0 / self.election_probability).log2().ceil();
        self.election_round.mul_f64(rounds) + self.interval
    }

    /// Whether each flow discovers its own path, as no sentinel does.
    fn flows_probe(&self) -> bool {
        self.sentinel_probes == 0
    }

    /// When a path lapses that a flow shows `until` then. Sentinels probe once, so theirs must last.
    fn path_expiry(&self, until: Time) -> Time {
        if self.flows_probe() { until } else { Time(u64::MAX) }
    }
}

fn check(params: &CobraParams) -> Result<(), BadInput> {
    if params.update_threshold >= params.threshold {
        return Err(bad_input!(
            "cobra.update_threshold is not under cobra.threshold, so sources would hear of \
             congestion too late; lower it"
        ));
    }
    Ok(())
}

pub static PROTOCOL: Protocol = Protocol {
    name: "cobra",
    number: 9,
    summary: "Rates by class, or admission control, from clusters' load (Karenos et al. 2005)",
    overhead: wire::MOST_HEADER_BYTES,
    needs: Needs {
        overhearing: true,
        asleep: Some(
            "sentinels miss flows that pass through their clusters, and sources miss grants",
        ),
        ..Needs::NOTHING
    },
    takes_policy: false,
    parameters: || vec![CobraParams::group()],
    hooks: Hooks {
        defaults: |settings, _| {
            SleepParams::suit_times(
                settings,
                &["cobra.interval", "cobra.election_round", "cobra.heartbeat"],
            )
        },
        start_up: |settings| CobraParams::read(settings).start_up(),
        ..Hooks::NONE
    },
    build: |setup| Box::new(node::Cobra::new(CobraParams::read(setup.settings), setup.role)),
};
