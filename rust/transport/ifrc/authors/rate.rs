//! A node's rate r_i, and how its queue, its neighbours and its parent move it.

use super::constants::{Constants, Steps};
use super::neighbours::Who;
use super::wire::{Advert, Mode, State};

/// Why a node in slow start begins again. The code restarts it this many steps above r_init, since
/// at r_init itself the node would forget its slow-start threshold.
#[derive(Clone, Copy)]
enum Restart {
    OwnQueue = 11,
    Neighbour = 12,
    NeighboursChild = 13,
    Parent = 14,
}

#[derive(Clone, Copy, Debug)]
pub struct NodeRate {
    pub state: State,
    /// The rate at which slow start ends. It is B while no congestion is known.
    pub ssthresh: Steps,
    /// The mode that follows when the average queue is under L again.
    after_congestion: Mode,
    /// Another node has lowered the rate since the last tick, which spares this one a halving.
    was_lowered: bool,
}

impl NodeRate {
    pub fn new(constants: &Constants) -> NodeRate {
        let state =
            State { rate: constants.initial, r_min: constants.initial, mode: Mode::SlowStart };
        NodeRate {
            state,
            ssthresh: constants.radio,
            after_congestion: Mode::SlowStart,
            was_lowered: false,
        }
    }

    /// What follows each of the node's own turns to send, once in 1/r.
    pub fn tick(&mut self, constants: &Constants, parent_rate: Steps, queue: f64) {
        let State { rate, r_min, mode } = self.state;
        if rate < parent_rate {
            // Delta / r with delta = epsilon r_min^2 (Rangwala et al. 2006, 5), rounded as in the code.
            let first_step = constants.first_step(r_min);
            self.state.rate += match mode {
                Mode::SlowStart => constants.phi,
                _ if r_min > rate => (first_step * (r_min / rate.max(1))).max(1),
                _ => (first_step * r_min / rate.max(1)).max(1),
            };
        }
        if mode == Mode::SlowStart && self.state.rate >= self.ssthresh {
            (self.state.mode, self.after_congestion) = (Mode::Additive, Mode::Additive);
            self.state.r_min = self.ssthresh;
        }
        self.check_queue(constants, queue);
        self.was_lowered = false;
    }

    /// Moves by one threshold at most. `queue` is the average, in whole packets.
    pub fn check_queue(&mut self, constants: &Constants, queue: f64) {
        let [first, second, third, last] = constants.upper.map(|threshold| queue >= threshold);
        match self.state.mode {
            Mode::SlowStart if first => {
                if self.ssthresh == constants.radio {
                    self.ssthresh = self.state.rate / 2;
                    self.state.r_min = self.ssthresh;
                }
                self.restart(constants, Restart::OwnQueue);
                (self.state.mode, self.after_congestion) = (Mode::PastFirst, Mode::SlowStart);
            }
            Mode::Additive if first => {
                self.halve(Mode::PastFirst);
                self.after_congestion = Mode::Additive;
            }
            Mode::PastFirst if second => self.halve(Mode::PastSecond),
            Mode::PastSecond if third => self.halve(Mode::PastThird),
            Mode::PastThird if last => {
                self.state.r_min = self.state.rate / 2;
                self.begin_afresh(constants);
            }
            mode if mode.is_congested() && queue < constants.lower => {
                self.state.mode = self.after_congestion
            }
            _ => {}
        }
        self.keep_to_the_floor(constants);
    }

    /// Rule 2 for a watched node whose mode has risen, and then rule 1. `ssthresh` is that of the
    /// frame's sender. Says whether the node has followed its parent back into slow start.
    pub fn follow(
        &mut self,
        constants: &Constants,
        interferer: Option<(Who, State)>,
        ssthresh: Steps,
        parent: &Advert,
    ) -> bool {
        match interferer {
            Some((Who::Sender, state)) => {
                self.limit(constants, state, ssthresh, Restart::Neighbour)
            }
            Some((Who::ItsChild, state)) => {
                self.limit(constants, state, ssthresh, Restart::NeighboursChild)
            }
            None => {}
        }
        let parent_starts = parent.state.mode == Mode::SlowStart;
        let rejoins = parent_starts && parent.state.rate < self.state.rate;
        if rejoins {
            self.state = State { r_min: self.state.r_min, ..parent.state };
            self.ssthresh = parent.ssthresh;
        } else if !parent_starts {
            self.limit(constants, parent.state, parent.ssthresh, Restart::Parent);
        }
        self.keep_to_the_floor(constants);
        rejoins
    }

    /// Takes a slower node's rate and r_min. In slow start it climbs anew, to that node's threshold.
    fn limit(&mut self, constants: &Constants, other: State, ssthresh: Steps, why: Restart) {
        if other.rate < self.state.rate {
            self.state = State { mode: self.state.mode, ..other };
            self.was_lowered = true;
            if self.state.mode == Mode::SlowStart {
                self.ssthresh = ssthresh;
                self.restart(constants, why);
            }
        }
    }

    fn halve(&mut self, mode: Mode) {
        if !self.was_lowered {
            self.state.rate /= 2;
            (self.state.r_min, self.ssthresh) = (self.state.rate, self.state.rate);
        }
        self.state.mode = mode;
    }

    fn restart(&mut self, constants: &Constants, why: Restart) {
        self.state.rate = constants.initial + why as Steps;
    }

    fn begin_afresh(&mut self, constants: &Constants) {
        (self.state.rate, self.state.mode) = (constants.initial, Mode::SlowStart);
        self.ssthresh = constants.radio;
    }

    fn keep_to_the_floor(&mut self, constants: &Constants) {
        if self.state.rate <= constants.initial && self.state.mode != Mode::SlowStart {
            self.begin_afresh(constants);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Mode::*;
    use super::*;

    const UNLIMITED: Steps = 600_000;

    fn node(rate: Steps, r_min: Steps, mode: Mode) -> NodeRate {
        NodeRate { state: State { rate, r_min, mode }, ..NodeRate::new(&Constants::released()) }
    }

    fn parent(rate: Steps, mode: Mode) -> Advert {
        Advert { state: State { rate, r_min: 900, mode }, ssthresh: 950, child: None }
    }

    #[test]
    fn a_step_is_delta_over_r_rounded_down_and_is_made_only_under_the_parents_rate() {
        let stepped = |rate, r_min, parent_rate| {
            let mut node = node(rate, r_min, Additive);
            node.tick(&Constants::released(), parent_rate, 0.0);
            node.state.rate - rate
        };
        // 1500 / 80 is 18, and 18 x 1500 / 2900 is 9. Under r_min, 1500 / 400 counts as 3.
        assert_eq!([1500, 2900, 400].map(|rate| stepped(rate, 1500, UNLIMITED)), [18, 9, 54]);
        assert_eq!(
            [stepped(300, 100, UNLIMITED), stepped(2000, 1500, 2001), stepped(2000, 1500, 2000)],
            [1, 13, 0]
        );
    }

    #[test]
    fn the_first_congestion_starts_a_second_slow_start_up_to_half_of_the_rate() {
        let (constants, mut node) = (Constants::released(), node(4000, 200, SlowStart));
        node.check_queue(&constants, 8.0);
        assert_eq!(node.state, State { rate: 211, r_min: 2000, mode: PastFirst });
        node.check_queue(&constants, 3.0);
        // 211 + 72 x 25 is the first rate that reaches 2000.
        let ticks = (1..).find(|_| {
            node.tick(&constants, UNLIMITED, 0.0);
            node.state.mode == Additive
        });
        assert_eq!((ticks, node.state.rate, node.state.r_min), (Some(72), 2011, 2000));
    }

    #[test]
    fn three_thresholds_halve_the_rate_and_the_fourth_begins_afresh() {
        let (constants, mut node) = (Constants::released(), node(8000, 4000, Additive));
        let rates = [7.0, 8.0, 4.0, 15.0, 16.0, 20.0, 21.0, 22.0].map(|queue| {
            node.check_queue(&constants, queue);
            node.state.rate
        });
        assert_eq!(rates, [8000, 4000, 4000, 4000, 2000, 1000, 1000, 200]);
        assert_eq!((node.state.mode, node.ssthresh), (SlowStart, constants.radio));
    }

    #[test]
    fn an_average_that_is_still_high_after_the_fourth_leaves_the_smallest_slope() {
        let (constants, mut node) = (Constants::released(), node(8000, 8000, PastThird));
        [22.0, 12.0, 3.0].into_iter().for_each(|queue| node.check_queue(&constants, queue));
        // The threshold is now half of r_init, so slow start ends with its first step.
        (0..3).for_each(|_| node.tick(&constants, UNLIMITED, 0.0));
        assert_eq!(node.state, State { rate: 211 + 25 + 1 + 1, r_min: 100, mode: Additive });
    }

    #[test]
    fn a_rate_that_another_node_has_lowered_is_not_halved_until_after_the_next_tick() {
        let (constants, mut node) = (Constants::released(), node(2000, 1000, Additive));
        node.follow(&constants, None, 0, &parent(1990, Additive));
        node.tick(&constants, 1990, 8.0);
        assert_eq!(node.state, State { rate: 1990, r_min: 900, mode: PastFirst });
        node.check_queue(&constants, 16.0);
        assert_eq!(node.state.rate, 995);
    }

    #[test]
    fn a_node_in_slow_start_that_is_limited_begins_again_with_the_others_threshold() {
        let (constants, mut node) = (Constants::released(), node(2000, 200, SlowStart));
        assert!(!node.follow(&constants, None, 0, &parent(1000, Additive)));
        assert_eq!(
            (node.state, node.ssthresh),
            (State { rate: 214, r_min: 900, mode: SlowStart }, 950)
        );
    }

    #[test]
    fn a_node_follows_a_slower_parent_back_into_slow_start() {
        let (constants, mut node) = (Constants::released(), node(2000, 1500, Additive));
        assert!(node.follow(&constants, None, 0, &parent(300, SlowStart)));
        assert_eq!(
            (node.state, node.ssthresh),
            (State { rate: 300, r_min: 1500, mode: SlowStart }, 950)
        );
    }
}
