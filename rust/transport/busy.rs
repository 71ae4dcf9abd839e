//! The channel's busy ratio over an interval, and the ratio at which it counts as full.

use super::View;
use crate::base::{Duration, PacketId, Time, parameters};
use crate::net::Packet;

parameters! {
    pub struct BusyParams in "busy" {
        /// th_b, the busy ratio at which the channel counts as full (Yin et al. 2009, IV-B1, for 802.11 with RTS/CTS)
        threshold: f64 = 0.92, "", 0.01..=1;
        /// Whether a node lowers th_b if it measures that its channel saturates under that
        calibrate: bool = true, paper = false;
        /// A lowered th_b as a share of that saturation (ours, measured on 802.15.4)
        margin: f64 = 0.8, "", 0.01..=1;
    }
    only [margin] if Is("busy.calibrate", "true");
}

/// What an interval keeps of the earlier ones' evidence of saturation.
const MEMORY: f64 = 0.75;

#[derive(Clone, Copy, Debug)]
pub struct Load {
    /// c_b.
    pub busy: f64,
    /// th_b, above zero.
    pub threshold: f64,
}

/// The radio's count of busy time at one instant.
#[derive(Clone, Copy, Default)]
struct Mark {
    at: Time,
    busy: Duration,
}

impl Mark {
    fn of(view: View) -> Mark {
        Mark { at: view.now, busy: view.channel_busy }
    }

    /// The busy and the total seconds from then until now.
    fn until(self, view: View) -> (f64, f64) {
        (
            view.channel_busy.saturating_sub(self.busy).as_secs_f64(),
            (view.now - self.at).as_secs_f64(),
        )
    }
}

/// While a node has a frame in hand, the channel around it is as busy as its MAC can make it. So
/// the busy ratio over those periods alone tells where this radio and frame size saturate.
pub struct BusyMeter {
    params: BusyParams,
    interval: Mark,
    in_hand: Option<(PacketId, Mark)>,
    /// Busy and total seconds with a frame in hand.
    serving: (f64, f64),
}

impl BusyMeter {
    pub fn new(params: BusyParams) -> BusyMeter {
        BusyMeter { params, interval: Mark::default(), in_hand: None, serving: (0.0, 0.0) }
    }

    pub fn begin_interval(&mut self, view: View) {
        self.interval = Mark::of(view);
    }

    /// A packet goes to the MAC, for the first time or again.
    pub fn handed_over(&mut self, view: View, packet: &Packet) {
        if self.in_hand.is_none_or(|(id, _)| id != packet.header.id()) {
            self.in_hand = Some((packet.header.id(), Mark::of(view)));
        }
    }

    /// That packet has left the queue.
    pub fn served(&mut self, view: View) {
        if let Some((_, mark)) = self.in_hand.take() {
            let (busy, total) = mark.until(view);
            self.serving = (self.serving.0 + busy, self.serving.1 + total);
        }
    }

    /// Ends an interval and begins the next.
    pub fn read(&mut self, view: View) -> Load {
        let (busy, total) = self.interval.until(view);
        self.begin_interval(view);
        let mut threshold = self.params.threshold;
        let (busy_serving, serving) = self.serving;
        if self.params.calibrate && (f64::EPSILON..threshold * serving).contains(&busy_serving) {
            threshold = self.params.margin * busy_serving / serving;
        }
        self.serving = (self.serving.0 * MEMORY, self.serving.1 * MEMORY);
        Load { busy: if total > 0.0 { (busy / total).min(1.0) } else { 0.0 }, threshold }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::{NodeId, seconds};
    use crate::net::{Direction, Header, Queue};

    /// One second that is 30 % busy, with a frame in hand for the first tenth.
    fn load(calibrate: bool, busy_in_hand: f64) -> Load {
        let queue = Queue::new(1);
        let view = |time, busy| View {
            now: Time(0) + seconds(time),
            id: NodeId(1),
            queue: &queue,
            channel_busy: seconds(busy),
        };
        let header = Header {
            direction: Direction::Up,
            hops: 0,
            origin: NodeId(1),
            destination: NodeId(0),
            sequence: 0,
            cost: 0,
        };
        let packet = Packet { header, body: Vec::new(), stamp: None, arrived: Time(0) };
        let mut meter = BusyMeter::new(BusyParams { threshold: 0.92, calibrate, margin: 0.8 });
        meter.handed_over(view(0.0, 0.0), &packet);
        meter.handed_over(view(0.05, 0.01), &packet);
        meter.served(view(0.1, busy_in_hand));
        meter.read(view(1.0, 0.3))
    }

    #[test]
    fn the_threshold_is_lowered_only_where_the_channel_cannot_reach_it() {
        assert_eq!((load(true, 0.095).busy, load(true, 0.095).threshold), (0.3, 0.92));
        assert!((load(true, 0.05).threshold - 0.4).abs() < 1e-9);
        assert_eq!(load(false, 0.05).threshold, 0.92);
        assert_eq!(load(true, 0.0).threshold, 0.92);
    }
}
