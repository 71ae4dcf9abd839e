//! Which cluster a node is in (Karenos et al. 2005, 3.1).

use super::wire::Message;
use super::{CobraParams, TABLE_SIZE};
use crate::base::{NodeId, Time};
use crate::transport::{Ageing, Context, Rx};

/// A member stands for election again once its sentinel has been silent for this many heartbeats.
const MISSED_HEARTBEATS: u32 = 4;

#[derive(Clone, Copy)]
enum State {
    /// No timer is drawn yet.
    Starting,
    Electing {
        probability: f64,
    },
    Member {
        sentinel: NodeId,
    },
    Sentinel,
}

pub struct Election {
    params: CobraParams,
    id: NodeId,
    /// A sink or a gateway forwards nothing by radio, so no other sentinel could overhear its flows.
    always_stands: bool,
    state: State,
    due: Time,
    /// Sentinels that this node hears, but that did not answer it.
    unresponsive: Ageing<NodeId, ()>,
    /// Those whose last heartbeat it heard.
    heard: Ageing<NodeId, ()>,
    /// The cluster's, as last announced, and until when that holds.
    intensity: (f64, Time),
}

impl Election {
    pub fn new(params: CobraParams, id: NodeId, always_stands: bool) -> Election {
        let (state, due, unresponsive) = (State::Starting, Time(0), Ageing::new(TABLE_SIZE));
        Election {
            params,
            id,
            always_stands,
            state,
            due,
            unresponsive,
            heard: Ageing::new(TABLE_SIZE),
            intensity: (0.0, due),
        }
    }

    /// A cluster goes by its sentinel's id.
    pub fn cluster(&self) -> Option<NodeId> {
        match self.state {
            State::Starting | State::Electing { .. } => None,
            State::Member { sentinel } => Some(sentinel),
            State::Sentinel => Some(self.id),
        }
    }

    pub fn intensity(&self, now: Time) -> f64 {
        if now < self.intensity.1 { self.intensity.0 } else { 0.0 }
    }

    pub fn hear_announcement(&mut self, now: Time, Rx { from, quality, .. }: Rx, intensity: f64) {
        // One lucky frame can cross a link over which the sentinel would overhear nothing.
        if u32::from(quality) >= self.params.min_quality {
            self.heard.insert(from, (), now + self.params.heartbeat * 3 / 2);
            if matches!(self.state, State::Electing { .. })
                && self.unresponsive.get(now, from).is_none()
            {
                self.state = State::Member { sentinel: from };
            }
        }
        if matches!(self.state, State::Member { sentinel } if sentinel == from) {
            self.due = now + self.params.heartbeat * MISSED_HEARTBEATS;
            self.intensity = (intensity, now + self.params.lifetime());
        }
    }

    /// Gives up on a sentinel that does not answer.
    pub fn leave(&mut self, cx: &mut Context) {
        if let State::Member { sentinel } = self.state {
            self.unresponsive.insert(
                sentinel,
                (),
                cx.now + self.params.heartbeat * MISSED_HEARTBEATS,
            );
            self.rejoin(cx);
        }
    }

    pub fn announce(&mut self, cx: &mut Context, intensity: f64) {
        self.state = State::Sentinel;
        self.due = cx.now + cx.rng.around(self.params.heartbeat);
        self.intensity = (intensity, cx.now + self.params.lifetime());
        cx.send_one_hop(NodeId::BROADCAST, Message::Announce { intensity }.encode());
    }

    pub fn deadline(&self) -> Time {
        self.due
    }

    pub fn timeout(&mut self, cx: &mut Context) {
        if cx.now < self.due {
            return;
        }
        match self.state {
            State::Starting if self.always_stands => {
                // Soon, so that its neighbours join it, but not before they have started.
                self.state = State::Sentinel;
                self.due = cx.now + cx.rng.around(self.params.election_round / 4);
            }
            State::Starting | State::Member { .. } => self.rejoin(cx),
            State::Electing { probability } if cx.rng.unit() >= probability => {
                self.stand(cx, probability * 2.0)
            }
            State::Electing { .. } | State::Sentinel => self.announce(cx, self.intensity(cx.now)),
        }
    }

    /// Joins a sentinel that it has lately heard, or else stands.
    fn rejoin(&mut self, cx: &mut Context) {
        let now = cx.now;
        let other = self
            .heard
            .iter(now)
            .map(|(id, _)| id)
            .find(|&id| self.unresponsive.get(now, id).is_none());
        match other {
            Some(sentinel) => {
                (self.state, self.due) =
                    (State::Member { sentinel }, now + self.params.heartbeat * MISSED_HEARTBEATS)
            }
            None => self.stand(cx, self.params.election_probability),
        }
    }

    fn stand(&mut self, cx: &mut Context, probability: f64) {
        self.state = State::Electing { probability };
        self.due = cx.now + cx.rng.around(self.params.election_round);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Settings;

    #[test]
    fn a_node_joins_the_first_sentinel_that_it_hears_well_enough() {
        let params = CobraParams::read(&Settings::new(vec![CobraParams::group()]));
        for (min_quality, joined) in [(0, 1), (240, 2)] {
            let mut node = Election::new(CobraParams { min_quality, ..params }, NodeId(9), false);
            node.state = State::Electing { probability: 0.1 };
            for (from, quality) in [(1, 60), (2, 240), (3, 255)] {
                let rx = Rx { from: NodeId(from), to: NodeId::BROADCAST, quality };
                node.hear_announcement(Time(0), rx, 0.0);
            }
            assert_eq!(node.cluster(), Some(NodeId(joined)));
        }
    }
}
