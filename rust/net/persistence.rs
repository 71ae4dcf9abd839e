//! How a transmitter that packs and persists answers failures, which have two causes with two cures.
//!
//! On a busy channel a failure is put down to a collision, and lengthens the wait before the next
//! try. On a quiet one it is put down to a weak link, which a short frame crosses more easily.

use super::load::{ChannelTime, Load, Sample};
use crate::base::Time;

/// The channel counts as busy under this chance of a clear frame: when others use a third of the time.
const BUSY_UNDER: f32 = 0.3;
/// The wait doubles at most this many times.
const MOST_DOUBLINGS: f64 = 3.0;
/// On a quiet channel a failure still counts as this much of a doubling: another sender may be hidden.
const QUIET_DOUBLING: f64 = 0.2;
/// Where frames take more transmissions than this on a quiet channel, single packets get through sooner.
const WORST_ETX_TO_PACK: f64 = 5.0;
/// The weight of the latest frame in that mean.
const ETX_GAIN: f64 = 1.0 / 16.0;

/// What the tries of the latest frames towards a sink say of their link.
#[derive(Clone, Copy, Debug, Default)]
pub struct LinkState {
    /// Others have much of the channel's time.
    pub contended: bool,
    /// The last frame was given up on a quiet channel, or the last two on a busy one.
    pub seems_dead: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Persistence {
    pub channel: ChannelTime,
    load: Load,
    /// Of the wait, for the present frame.
    doublings: f64,
    transmissions: u32,
    /// The mean number of repeats that a frame has needed for the link's own sake.
    repeats: f64,
    /// The frames given up since the last acknowledged one.
    given_up: u32,
}

impl Persistence {
    /// The MAC has finished with a frame, which was on the air this many times.
    pub fn count_try(&mut self, now: Time, transmissions: u8) {
        self.load.update(Sample { at: now, channel: self.channel });
        self.transmissions += u32::from(transmissions);
    }

    fn is_busy(&self) -> bool {
        self.load.clear_lately() < BUSY_UNDER
    }

    pub fn state(&self) -> LinkState {
        let contended = self.is_busy();
        LinkState { contended, seems_dead: self.given_up > u32::from(contended) }
    }

    /// The frame will be tried again. Gives the factor on the longest wait before that.
    pub fn back_off(&mut self) -> f64 {
        self.doublings += if self.is_busy() { 1.0 } else { QUIET_DOUBLING };
        self.doublings.min(MOST_DOUBLINGS).exp2()
    }

    /// The frame has left the queue.
    pub fn finish(&mut self, acknowledged: bool) {
        self.given_up = if acknowledged { 0 } else { self.given_up.saturating_add(1) };
        let repeats = if self.is_busy() { 0 } else { self.transmissions.saturating_sub(1) };
        self.repeats += ETX_GAIN * (f64::from(repeats) - self.repeats);
        (self.doublings, self.transmissions) = (0.0, 0);
    }

    /// How many of `most` rounds of tries a frame gets. Where all of them failed for the last one, the
    /// link may be dead or carry no acknowledgements, and more rounds would only hold up the queue.
    pub fn rounds(&self, most: u32) -> u32 {
        if self.given_up > 0 { 1 } else { most }
    }

    pub fn favours_packing(&self) -> bool {
        1.0 + self.repeats <= WORST_ETX_TO_PACK
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Duration;

    /// After 100 frames of 12 transmissions each, with others on the air for a share of the time.
    fn after_failures(busy_share: f64) -> Persistence {
        let mut persistence = Persistence::default();
        for second in 1..=100 {
            persistence.channel.busy = Duration::from_secs(second).mul_f64(busy_share);
            persistence.count_try(Time(0) + Duration::from_secs(second), 12);
            persistence.finish(true);
        }
        persistence
    }

    #[test]
    fn a_quiet_channel_shortens_the_frames_and_a_busy_one_lengthens_the_waits() {
        let (mut quiet, mut busy) = (after_failures(0.0), after_failures(0.6));
        assert_eq!((quiet.favours_packing(), busy.favours_packing()), (false, true));
        assert!(quiet.back_off() < 1.2 && busy.back_off() > 1.9);
        assert_eq!((0..20).map(|_| busy.back_off()).last(), Some(8.0));
    }

    #[test]
    fn a_link_seems_dead_after_one_frame_given_up_or_two_on_a_busy_channel() {
        for (busy_share, expected) in [(0.0, [true, true, false]), (0.6, [false, true, false])] {
            let mut link = after_failures(busy_share);
            let dead = [false, false, true].map(|acknowledged| {
                link.finish(acknowledged);
                link.state().seems_dead
            });
            assert_eq!(dead, expected);
        }
    }

    #[test]
    fn after_a_frame_is_given_up_each_gets_one_round_until_one_is_acknowledged() {
        let mut persistence = Persistence::default();
        let rounds = [true, false, false, true].map(|acknowledged| {
            persistence.finish(acknowledged);
            persistence.rounds(3)
        });
        assert_eq!(rounds, [3, 1, 1, 3]);
    }
}
