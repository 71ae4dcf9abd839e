//! RCRT (Paek and Govindan 2010): the sink detects congestion and sets every source's rate.
//!
//! Loss recovery is in `stream`. docs/rcrt.md gives each departure from the paper with its reason.

mod adaptation;
mod authors;
mod congestion;
mod controller;
mod loss_intervals;
mod policies;

use super::stream::{self, RecoveryParams, Stream};
use super::{Hooks, Needs, Protocol, Setup, Transport};
use crate::base::{BadInput, Condition, Rules, Settings, bad_input, parameters};
use congestion::Sample;
use controller::Controller;
use policies::PolicyName;

parameters! {
    pub struct RcrtParams in "rcrt" {
        /// Whether sink and sources follow the paper, with the departures below, or the authors' released code
        rules: Rules = "paper", authors = "authors";
        /// How the sink shares the total rate (3.6)
        policy: PolicyName = "fair", authors = "demand-proportional";
        /// A, the additive increase of the total rate (3.5)
        increase: f64 = 0.5, "packets/s", 0.001..=1000, authors = 1.0;
        /// L, the congestion level under which the network counts as under-used (3.4)
        lower: f64 = 0.2, "RTTs", 0.001..=1000;
        /// U, the congestion level above which it counts as congested (3.4)
        upper: f64 = 2.0, "RTTs", 0.001..=1000;
        /// Weight of a new sample in the congestion level (the authors' 0.5; the paper gives none)
        gain: f64 = 0.5, "", 0.001..=1;
        /// Whose formula gives a sample of the congestion level
        sample: Sample = "authors", paper = "paper";
        /// Rate at which a flow starts (5.2)
        initial_rate: f64 = 0.5, "packets/s", 0.001..=10000;
        /// Lowest mean rate of the flows (the authors' 1/30)
        min_rate: f64 = 0.033, "packets/s", 0.001..=10000, authors = 0.033333333;
        /// Longest loss interval that counts, which sets the smallest decrease (the authors' cap on a first interval)
        max_loss_interval: f64 = 10.0, "packets", 2..=1000000, paper = 1000000.0;
        /// Factor by which the total grows in a step, at the start and after a deep cut
        fast_growth: f64 = 1.25, "", 1..=2, paper = 1.0;
        /// Shortfall of a source's rate at which it is sure to be told; under that, in proportion
        sure_shortfall: f64 = 0.5, "", 0..=1, paper = 0.0;
        /// Whether another decrease needs a loss at the lowered rate
        fresh_losses: bool = true, paper = false;
        /// Packet intervals that pass between two decreases, on top of three RTTs (the authors' code has 3)
        decrease_wait: u32 = 0, "", 0..=100;
        /// Whether detection keeps the RTTs from before a congestion, as the authors' code does
        freeze_rtt: bool = false;
        /// Whether the total rises only while it limits some source, as TCP validates its window
        validate: bool = true, paper = false;
        /// Largest sample of the congestion level; with a low one the level falls sooner after a repair
        max_sample: f64 = 1000000.0, "RTTs", 0.001..=1000000;
    }
    check = check;
    only [
        policy, increase, lower, upper, gain, sample, initial_rate, min_rate, max_loss_interval,
        fast_growth, sure_shortfall, fresh_losses, decrease_wait, freeze_rtt, validate, max_sample
    ] if AtSink;
    only [
        sample, max_loss_interval, fast_growth, sure_shortfall, fresh_losses, decrease_wait,
        freeze_rtt, validate, max_sample
    ] if Is("rcrt.rules", "paper");
}

fn check(params: &RcrtParams) -> Result<(), BadInput> {
    if params.lower > params.upper {
        return Err(bad_input!("rcrt.lower is above rcrt.upper; lower it, or raise the other"));
    }
    if params.max_sample <= params.upper {
        return Err(bad_input!(
            "rcrt.max_sample is not above rcrt.upper, so congestion could never be seen; raise it"
        ));
    }
    Ok(())
}

fn follows_authors(settings: &Settings) -> bool {
    RcrtParams::read(settings).rules == Rules::Authors
}

/// Its rates suit a radio's own pace, and under a budget it would collapse with them. The authors'
/// code knows nothing of budgets or sleep, so under its rules its constants stay as they are.
fn suit_budget(settings: &mut Settings, nodes: usize) {
    stream::suit_budget(settings, nodes);
    let mut scale = stream::budget_scale(settings, nodes);
    if follows_authors(settings) {
        settings.set_default("recovery.handshake_timeout", None);
        scale = 1.0;
    }
    for key in ["rcrt.increase", "rcrt.initial_rate", "rcrt.min_rate"] {
        settings.scale_default(key, scale);
    }
}

pub static PROTOCOL: Protocol = Protocol {
    name: "rcrt",
    number: 1,
    summary: "Reliable delivery, at rates that the sink sets (Paek and Govindan 2010)",
    overhead: stream::DATA_HEADER_BYTES,
    needs: Needs { weights: Some(&[Condition::Is("rcrt.policy", "weighted")]), ..Needs::NOTHING },
    takes_policy: true,
    parameters: || vec![RcrtParams::group(), RecoveryParams::group()],
    hooks: Hooks {
        defaults: suit_budget,
        overhead: |settings| follows_authors(settings).then_some(stream::WIDE_DATA_HEADER_BYTES),
        ..Hooks::NONE
    },
    build,
};

fn build(setup: &Setup) -> Box<dyn Transport> {
    let params = RcrtParams::read(setup.settings);
    let (recovery, own_policy) = (RecoveryParams::read(setup.settings), setup.policy.clone());
    match params.rules {
        Rules::Paper => {
            let policy = own_policy.unwrap_or_else(|| params.policy.build());
            Box::new(Stream::new(recovery, Controller::new(params, policy)))
        }
        Rules::Authors => {
            Box::new(Stream::new(recovery, authors::Controller::new(params, own_policy)))
        }
    }
}
