//! Defaults for a network whose nodes may send only a few bytes a second, or sleep.

use crate::base::Settings;
use crate::net::{LinkParams, SleepParams};

/// In bytes/s: what one node takes at the first rate, with room for feedback and retries.
const AMPLE_PER_NODE: f64 = 100.0;

/// The share of a radio's usual pace that the budget leaves.
pub fn budget_scale(settings: &Settings, nodes: usize) -> f64 {
    let budget = LinkParams::read(settings).budget;
    if budget > 0.0 { (budget / AMPLE_PER_NODE / nodes.max(1) as f64).min(1.0) } else { 1.0 }
}

/// Lengthens the waits that the user has not set.
pub fn suit_budget(settings: &mut Settings, nodes: usize) {
    let factor = (1.0 / budget_scale(settings, nodes)).max(SleepParams::stretch(settings));
    for key in ["recovery.handshake_timeout", "recovery.idle_probe", "recovery.expiry"] {
        settings.scale_default(key, factor);
    }
}
