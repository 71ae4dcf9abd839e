//! Low-power listening, after TinyOS's BoX-MAC-2 (TEP 105).
//!
//! A receiver sleeps, and checks the channel once in each wake interval. A sender repeats its frame
//! until that is acknowledged, or for a whole interval: a train of copies. This stands between the
//! link and the MAC, so that the link sees a train as one transmission.

use super::{Role, SleepParams, TxOutcome, TxStatus};
use crate::base::{Duration, NodeId, RadioRequest, Rng, Time};
use std::collections::{BTreeMap, VecDeque};

/// A train outlasts the interval by this much, as in TinyOS.
const MARGIN: Duration = Duration::from_millis(20);
/// The time from one copy to the next, without the MAC's backoff. TinyOS waits 7.8 ms for an ACK.
const SPACING: Duration = Duration::from_millis(8);
/// That backoff at its longest, with the CCA and the turnaround, for the standard's exponent of 3.
const ACCESS: Duration = Duration::from_micros(2560);
/// A receiver takes this long to come on (aTurnaroundTime).
const WAKE_UP: Duration = Duration::from_micros(192);
/// The MAC's wait for an acknowledgement (macAckWaitDuration).
const ACK_WAIT: Duration = Duration::from_micros(864);
const BYTE: Duration = Duration::from_micros(32);
/// The MAC's header and check sequence, and the PHY's preamble and length.
const FRAMING_BYTES: usize = 17;
/// A radio that is in the middle of a frame when it should sleep is asked again after this long.
const RETRY: Duration = Duration::from_millis(1);

/// What a radio reports when it is asked to sense.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sensed {
    /// It has locked on a frame since it woke, or the channel is above its CCA threshold.
    pub activity: bool,
    /// It is receiving or acknowledging a frame, and cannot be switched off.
    pub occupied: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Phase {
    Asleep,
    Checking,
    Lingering,
}

#[derive(Clone, Copy, Debug)]
struct Train {
    to: NodeId,
    /// From the MAC's verdict on a copy to the next one.
    gap: Duration,
    /// Set by the first verdict.
    end: Option<Time>,
    /// `None` while the MAC has a copy.
    next_copy: Option<Time>,
    was_on_air: bool,
}

#[derive(Clone, Debug)]
pub struct Lpl {
    params: SleepParams,
    me: NodeId,
    /// Otherwise it only sends to those that do.
    sleeps: bool,
    phase: Phase,
    /// When the phase ends. `None` while the radio's answer is awaited.
    until: Option<Time>,
    /// The first sleep is of random length, or all nodes would check together.
    first_sleep: Option<Duration>,
    train: Option<Train>,
    /// The MAC sequence number of each neighbour's latest train, and when that must be over.
    heard: BTreeMap<NodeId, (u8, Time)>,
    requests: VecDeque<RadioRequest>,
}

impl Lpl {
    pub fn new(now: Time, params: SleepParams, role: &Role, mut rng: Rng) -> Lpl {
        Lpl {
            params,
            me: role.id,
            sleeps: !params.always_on && (params.sinks || role.roots.is_empty()),
            phase: Phase::Lingering,
            until: Some(now),
            first_sleep: Some(rng.between(Duration::ZERO, params.interval - params.check)),
            train: None,
            heard: BTreeMap::new(),
            // It may have been asleep when its node went down.
            requests: VecDeque::from([RadioRequest::Wake]),
        }
    }

    pub fn poll(&mut self) -> Option<RadioRequest> {
        self.requests.pop_front()
    }

    pub fn deadline(&self) -> Option<Time> {
        self.train.map_or(self.until.filter(|_| self.sleeps), |train| train.next_copy)
    }

    fn enter(&mut self, phase: Phase, until: Time) {
        match (self.phase, phase) {
            (Phase::Asleep, _) => self.requests.push_back(RadioRequest::Wake),
            (_, Phase::Asleep) => self.requests.push_back(RadioRequest::Sleep),
            _ => {}
        }
        (self.phase, self.until) = (phase, Some(until));
    }

    fn linger(&mut self, now: Time) {
        self.enter(Phase::Lingering, now + self.params.linger);
    }

    pub fn handle_timeout(&mut self, now: Time) {
        if self.deadline().is_none_or(|due| now < due) {
            return;
        }
        if let Some(train) = &mut self.train {
            train.next_copy = None;
            self.requests.push_back(RadioRequest::Repeat);
        } else if self.phase == Phase::Asleep {
            self.enter(Phase::Checking, now + WAKE_UP + self.params.check);
        } else {
            self.until = None;
            self.requests.push_back(RadioRequest::Sense);
        }
    }

    /// Takes the answer to [`RadioRequest::Sense`], which comes at once.
    pub fn handle_sensed(&mut self, now: Time, sensed: Sensed) {
        if self.train.is_some() || self.until.is_some() {
            return;
        }
        if self.phase == Phase::Checking && sensed.activity {
            self.linger(now);
        } else if sensed.occupied {
            self.until = Some(now + RETRY);
        } else {
            let usual = self.params.interval - self.params.check - WAKE_UP;
            let sleep = self.first_sleep.take().unwrap_or(usual);
            self.enter(Phase::Asleep, now + sleep);
        }
    }

    /// The link has handed the MAC a frame of so many bytes, which is the first copy.
    pub fn handle_transmit(&mut self, to: NodeId, bytes: usize) {
        // Copies are never so far apart that a check could fall between their starts.
        let spacing = SPACING.min(self.params.check - ACCESS);
        let wait = if to == NodeId::BROADCAST { Duration::ZERO } else { ACK_WAIT };
        let gap = spacing.saturating_sub(BYTE * (bytes + FRAMING_BYTES) as u32 + wait);
        self.train = Some(Train { to, gap, end: None, next_copy: None, was_on_air: false });
        // The end of the train sets the true time.
        self.enter(Phase::Lingering, Time(u64::MAX));
    }

    /// Takes the MAC's verdict on a copy, and gives that on the train if it is over.
    pub fn handle_tx_done(&mut self, now: Time, copy: TxOutcome) -> Option<TxOutcome> {
        let train = self.train.as_mut()?;
        let is_broadcast = train.to == NodeId::BROADCAST;
        train.was_on_air |= copy.transmissions > 0;
        let end = *train.end.get_or_insert(now + self.params.interval + MARGIN);
        let status = match copy.status {
            TxStatus::Sent if !is_broadcast => TxStatus::Sent,
            _ if now < end => {
                let gap = if copy.transmissions > 0 { train.gap } else { Duration::ZERO };
                train.next_copy = Some(now + gap);
                return None;
            }
            _ if !train.was_on_air => TxStatus::ChannelBusy,
            _ if is_broadcast => TxStatus::Sent,
            _ => TxStatus::NoAck,
        };
        let transmissions = train.was_on_air.into();
        self.train = None;
        self.linger(now);
        Some(TxOutcome { status, transmissions })
    }

    /// The radio has decoded a frame. Says whether to pass it up, which of a train for others or
    /// for all is only the first copy. One for this node is repeated only if its ACK was lost.
    pub fn handle_frame(&mut self, now: Time, from: NodeId, to: NodeId, sequence: u8) -> bool {
        if to != self.me {
            if self.heard.get(&from).is_some_and(|&(last, end)| last == sequence && now < end) {
                return false;
            }
            // With room for a last copy that meets a busy channel.
            self.heard.insert(from, (sequence, now + 2 * self.params.interval + 10 * MARGIN));
        }
        if to == self.me || to == NodeId::BROADCAST {
            self.linger(now);
        }
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Settings;
    use crate::net::{Framing, RoutingMode};
    use RadioRequest::{Repeat, Sense, Sleep, Wake};

    const ME: NodeId = NodeId(1);
    const OTHER: NodeId = NodeId(2);
    const ACTIVE: Sensed = Sensed { activity: true, occupied: false };

    fn lpl(roots: Vec<NodeId>) -> Lpl {
        let mut settings = Settings::new(vec![SleepParams::group()]);
        settings.set("sleep.interval", "0.5").unwrap();
        let role = Role {
            id: ME,
            nodes: 3,
            framing: Framing::LR_WPAN,
            routing: RoutingMode::Static,
            roots,
            peers: Vec::new(),
            parents: Vec::new(),
        };
        let mut lpl = Lpl::new(Time(0), SleepParams::read(&settings), &role, Rng::new(1));
        assert_eq!(lpl.poll(), Some(Wake));
        lpl
    }

    /// Runs the next timer, with this answer from the radio. Gives its time and the last request.
    fn step(lpl: &mut Lpl, sensed: Sensed) -> (Time, RadioRequest) {
        let now = lpl.deadline().unwrap();
        lpl.handle_timeout(now);
        let request = lpl.poll().unwrap();
        if request == Sense {
            lpl.handle_sensed(now, sensed);
        }
        (now, lpl.poll().unwrap_or(request))
    }

    /// One that has just woken for a check, and that time.
    fn checking() -> (Lpl, Time) {
        let mut lpl = lpl(Vec::new());
        assert_eq!(step(&mut lpl, Sensed::default()), (Time(0), Sleep));
        let (now, request) = step(&mut lpl, Sensed::default());
        assert_eq!(request, Wake);
        (lpl, now)
    }

    /// Sends 45 bytes, of which each copy takes 4 ms and ends as `fate` says. Gives the copies too.
    fn train(to: NodeId, fate: impl Fn(u32) -> TxStatus) -> (TxOutcome, u32, Duration) {
        let (mut lpl, mut now) = (lpl(Vec::new()), Time(0));
        lpl.handle_transmit(to, 45);
        for copy in 1.. {
            now = now + Duration::from_millis(4);
            let status = fate(copy);
            let transmissions = (status != TxStatus::ChannelBusy).into();
            if let Some(outcome) = lpl.handle_tx_done(now, TxOutcome { status, transmissions }) {
                assert_eq!(lpl.deadline(), Some(now + Duration::from_millis(100)));
                return (outcome, copy, now - Time(0));
            }
            let (due, request) = step(&mut lpl, Sensed::default());
            assert_eq!(request, Repeat);
            now = due;
        }
        unreachable!()
    }

    #[test]
    fn an_idle_radio_checks_once_in_each_interval() {
        let (mut lpl, woke) = checking();
        let idle = Sensed::default();
        assert_eq!(step(&mut lpl, idle), (woke + Duration::from_micros(11_192), Sleep));
        assert_eq!(step(&mut lpl, idle), (woke + Duration::from_millis(500), Wake));
    }

    #[test]
    fn activity_in_a_check_keeps_the_radio_on_once() {
        let (mut lpl, _) = checking();
        let (sensed, request) = step(&mut lpl, ACTIVE);
        assert_eq!(request, Sense);
        assert_eq!(step(&mut lpl, ACTIVE), (sensed + Duration::from_millis(100), Sleep));
    }

    #[test]
    fn a_radio_is_not_switched_off_in_the_middle_of_a_frame() {
        let mut lpl = lpl(Vec::new());
        assert_eq!(step(&mut lpl, Sensed { activity: true, occupied: true }).1, Sense);
        assert_eq!(step(&mut lpl, ACTIVE), (Time(0) + RETRY, Sleep));
    }

    #[test]
    fn a_sink_never_sleeps() {
        assert_eq!(lpl(vec![ME]).deadline(), None);
    }

    #[test]
    fn a_train_ends_with_its_acknowledgement_and_counts_as_one_transmission() {
        let (outcome, copies, _) =
            train(OTHER, |copy| if copy == 7 { TxStatus::Sent } else { TxStatus::NoAck });
        assert_eq!((outcome.status, outcome.transmissions, copies), (TxStatus::Sent, 1, 7));
    }

    #[test]
    fn any_other_train_outlasts_the_interval() {
        for (to, status, transmissions) in [
            (OTHER, TxStatus::NoAck, 1),
            (OTHER, TxStatus::ChannelBusy, 0),
            (NodeId::BROADCAST, TxStatus::Sent, 1),
        ] {
            let (outcome, _, length) = train(to, |_| status);
            assert_eq!((outcome.status, outcome.transmissions), (status, transmissions));
            assert!((520..535).contains(&length.as_millis()), "{length:?}");
        }
    }

    #[test]
    fn a_broadcast_is_passed_up_once_and_its_copies_keep_no_one_awake() {
        let (mut lpl, now) = checking();
        let later = now + Duration::from_millis(50);
        assert!(lpl.handle_frame(now, OTHER, NodeId::BROADCAST, 9));
        assert!(!lpl.handle_frame(later, OTHER, NodeId::BROADCAST, 9));
        assert!(lpl.handle_frame(later, OTHER, NodeId(3), 10));
        assert_eq!(lpl.deadline(), Some(now + Duration::from_millis(100)));
        assert!(lpl.handle_frame(later + Duration::from_secs(60), OTHER, NodeId(3), 10));
    }
}
