//! How busy the channel is around a node, which tells how much a lost frame says about its link.

use crate::base::{Duration, Time};

/// The time constant of the recent busy share, in seconds.
const SMOOTHING: f32 = 3.0;

/// A radio's counts since it was made.
#[derive(Clone, Copy, Debug, Default)]
pub struct ChannelTime {
    /// It was transmitting, receiving, or sensing the channel as occupied.
    pub busy: Duration,
    pub transmitting: Duration,
}

/// Those counts at one moment.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sample {
    pub at: Time,
    pub channel: ChannelTime,
}

impl Sample {
    /// Of the time in which the node listened, the share that others took. A node's own retries are
    /// left out, or a poor link would pass for a busy one.
    fn share_since(self, earlier: Sample) -> f32 {
        let own = self.channel.transmitting.saturating_sub(earlier.channel.transmitting);
        let others = self.channel.busy.saturating_sub(earlier.channel.busy + own);
        let listened = (self.at - earlier.at).saturating_sub(own);
        (others.as_secs_f32() / listened.as_secs_f32().max(f32::MIN_POSITIVE)).min(1.0)
    }

    /// The chance that a frame sent since then met with no other.
    pub fn clear_since(self, earlier: Sample) -> f32 {
        clear(self.share_since(earlier))
    }
}

/// Unslotted ALOHA would give the square of the idle share. One more factor stands for the senders
/// that only the other end hears.
fn clear(busy_share: f32) -> f32 {
    (1.0 - busy_share).powi(3)
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Load {
    last: Sample,
    /// The busy share between the last two samples, and its moving average.
    latest: f32,
    recent: f32,
}

impl Load {
    pub fn update(&mut self, now: Sample) {
        if now.at > self.last.at {
            let gain = 1.0 - (-(now.at - self.last.at).as_secs_f32() / SMOOTHING).exp();
            self.latest = now.share_since(self.last);
            self.recent += gain * (self.latest - self.recent);
            self.last = now;
        }
    }

    /// The chance that a frame met with no other, over the last few seconds.
    pub fn clear_lately(&self) -> f32 {
        clear(self.recent)
    }

    /// The same for a frame sent just now. It falls at once when a burst of traffic begins.
    pub fn clear_now(&self) -> f32 {
        clear(self.recent.max(self.latest))
    }
}
