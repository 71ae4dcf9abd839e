//! The transmitter: one frame in the MAC at a time, retried after a random wait.

use super::beacon::encode_cost;
use super::budget::Budget;
use super::persistence::{LinkState, Persistence};
use super::routing::Hop;
use super::{ChannelTime, Direction, Forwarder, Frame, Framing, Header, Kind, Packet, packing};
use crate::base::{
    Action, BadInput, Cause, Duration, Event, Framed, NodeId, Rng, Time, bad_input, parameters,
};

parameters! {
    pub struct LinkParams in "link" {
        /// Capacity of the forwarding queue (the RCRT authors' test program has 16); by default 64 under ifrc, and 128 or 40 frames under weir
        queue: usize = 16, "packets", 1..=10000;
        /// Times that a frame is handed to the MAC again when it was not acknowledged (Paek and Govindan 2010, 4.1)
        retries: u32 = 4, "", 0..=100;
        /// Times that a frame is handed to the MAC again when the channel stayed busy
        busy_retries: u32 = 4, "", 0..=100;
        /// Shortest wait before a retry
        wait_min: Duration = 0.002, "s", 0..=10;
        /// Longest wait before a retry
        wait_max: Duration = 0.03, "s", 0..=10;
        /// Most that a node transmits once sources have started, as --budget sets it; 0 for no limit
        budget: f64 = 0.0, "bytes/s", 0..=1000000000;
    }
    check = check;
    only [wait_min, wait_max] if NotAll(&["link.retries", "link.busy_retries"], "0");
}

fn check(params: &LinkParams) -> Result<(), BadInput> {
    if params.wait_min > params.wait_max {
        return Err(bad_input!(
            "link.wait_min is above link.wait_max; lower it, or raise the other"
        ));
    }
    if params.budget > 0.0 && params.budget < 0.01 {
        return Err(bad_input!("link.budget cannot be {}; give 0.01 or more", params.budget));
    }
    Ok(())
}

/// How a transport wants the forwarding queue served.
#[derive(Clone, Copy, Debug)]
pub struct Forwarding {
    /// The most packets in a frame.
    pub pack: usize,
    /// Rounds of tries that a frame gets on its way up. After each the routing hears of the failure.
    /// With more than one, waits and frames adapt to the failures, as `persistence` says.
    pub rounds: u32,
}

impl Forwarding {
    pub const PLAIN: Forwarding = Forwarding { pack: 1, rounds: 1 };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TxStatus {
    /// Acknowledged, or a broadcast that left the air.
    Sent,
    NoAck,
    ChannelBusy,
}

/// What the MAC made of a frame.
#[derive(Clone, Copy, Debug)]
pub struct TxOutcome {
    pub status: TxStatus,
    /// How many times it was on the air.
    pub transmissions: u8,
}

/// How a packet's time at the front of the queue ended.
#[derive(Clone, Debug)]
pub struct Service {
    pub packet: Packet,
    pub next_hop: NodeId,
    /// When it was first handed to the MAC.
    pub started: Time,
    pub acknowledged: bool,
    /// Known only where frames get several rounds.
    pub link: LinkState,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Origin {
    Beacon,
    OneHop,
    Queue,
}

/// The tries so far of the frame at the front of a queue.
#[derive(Clone, Copy, Debug, Default)]
struct Tries {
    started: Option<Time>,
    unacknowledged: u32,
    busy: u32,
    failed_rounds: u32,
    /// The packets in the latest try, and the most in any. More can join while it waits.
    packets: usize,
    most_packets: usize,
}

impl Tries {
    /// Counts a try, and says whether its failure ends a round.
    fn count(&mut self, status: TxStatus, params: &LinkParams) -> bool {
        self.unacknowledged += u32::from(status == TxStatus::NoAck);
        self.busy += u32::from(status == TxStatus::ChannelBusy);
        let round_is_over = self.unacknowledged > params.retries || self.busy > params.busy_retries;
        if round_is_over {
            (self.unacknowledged, self.busy) = (0, 0);
            self.failed_rounds += 1;
        }
        round_is_over
    }
}

/// A frame of just the packet at the front of the queue.
fn front_alone(net: &Forwarder, cost: f32, hop_header: &[u8]) -> Option<Framed> {
    let packet = net.queue().front()?;
    let kind = Kind::Routed(Header { cost: encode_cost(cost), ..packet.header });
    let frame = Frame { kind, protocol: net.protocol(), hop_header, body: &packet.body };
    Some(Framed { bytes: frame.encode(), stamps: vec![packet.stamp] })
}

#[derive(Clone, Debug)]
pub struct Link {
    params: LinkParams,
    forwarding: Forwarding,
    rng: Rng,
    in_mac: Option<(Origin, NodeId)>,
    /// Nothing is sent before then.
    pause: Option<Time>,
    /// When the front of the forwarding queue, which may not go yet, is worth another look.
    held: Option<Time>,
    one_hop: Tries,
    routed: Tries,
    /// Only if frames get several rounds.
    persistence: Option<Persistence>,
    budget: Option<Budget>,
    framing: Framing,
    /// The bytes of a routed frame that stay off the air.
    lifted: usize,
    /// The last frame's origin, and what one transmission of it costs.
    last: (Origin, usize),
}

impl Link {
    pub fn new(
        params: LinkParams,
        forwarding: Forwarding,
        framing: Framing,
        lifted: usize,
        rng: Rng,
    ) -> Link {
        Link {
            params,
            forwarding,
            rng,
            in_mac: None,
            pause: None,
            held: None,
            one_hop: Tries::default(),
            routed: Tries::default(),
            persistence: (forwarding.rounds > 1).then(Persistence::default),
            budget: None,
            framing,
            lifted,
            last: (Origin::Queue, 0),
        }
    }

    /// From now on the budget binds, if there is one.
    pub fn start_budget(&mut self, now: Time) {
        self.budget = (self.params.budget > 0.0).then(|| Budget::new(now, self.params.budget));
    }

    pub fn set_channel_time(&mut self, channel: ChannelTime) {
        self.persistence.iter_mut().for_each(|persistence| persistence.channel = channel);
    }

    pub fn has_budget(&self) -> bool {
        self.budget.is_some()
    }

    pub fn deadline(&self, net: &Forwarder) -> Option<Time> {
        match (self.in_mac, self.pause) {
            (Some(_), _) => None,
            (None, Some(pause)) => Some(pause),
            (None, None) => crate::base::earliest([self.held, net.next_beacon()]),
        }
    }

    /// Hands the MAC the next frame, if it is free: a beacon first, then one-hop messages, then
    /// the forwarding queue unless the transport holds that until `hold`.
    pub fn transmit(
        &mut self,
        now: Time,
        net: &mut Forwarder,
        hold: Option<Time>,
        write_hop_header: impl FnOnce(&Forwarder, Option<&Packet>, &mut Vec<u8>),
    ) {
        if self.in_mac.is_some() || self.pause.is_some_and(|pause| now < pause) {
            return;
        }
        (self.pause, self.held) = (None, None);
        let protocol = net.protocol();
        let mut hop_header = Vec::new();
        let bare = |frame: Frame| Framed { bytes: frame.encode(), stamps: Vec::new() };
        // Under a budget, beacons could take all of it, so they take turns with the rest.
        let yields = self.has_budget()
            && self.last.0 == Origin::Beacon
            && (net.one_hop_front().is_some() || self.route_front(now, net, hold).is_some());
        let beacon = if yields { None } else { net.beacon_if_due(now) };
        let (origin, to, frame) = if let Some(body) = beacon {
            let frame = Frame { kind: Kind::Beacon, protocol, hop_header: &[], body: &body };
            (Origin::Beacon, NodeId::BROADCAST, bare(frame))
        } else if let Some((to, body)) = net.one_hop_front() {
            write_hop_header(net, None, &mut hop_header);
            let bytes = hop_header.len() + body.len();
            let frame = bare(Frame { kind: Kind::OneHop, protocol, hop_header: &hop_header, body });
            if self.one_hop.started.replace(now).is_none() {
                net.report(Event::Sent { data: None, bytes });
            }
            (Origin::OneHop, to, frame)
        } else if let Some((to, cost)) = self.route_front(now, net, hold)
            && let Some(packet) = net.queue().front()
        {
            write_hop_header(net, Some(packet), &mut hop_header);
            let packed = self.pack(now, net, to, &hop_header);
            let Some(frame) = packed.or_else(|| front_alone(net, cost, &hop_header)) else {
                return;
            };
            self.begin_try(now, net, frame.stamps.len(), hop_header.len());
            (Origin::Queue, to, frame)
        } else {
            return;
        };
        self.in_mac = Some((origin, to));
        let lifted = if origin == Origin::Queue { self.lifted } else { 0 };
        self.last = (origin, self.framing.overhead + frame.bytes.len() - lifted);
        net.emit(Action::Transmit { to, frame });
    }

    /// A frame of the packets at the front of the queue that go to `to`, if more than one fits.
    fn pack(
        &self,
        now: Time,
        net: &mut Forwarder,
        to: NodeId,
        hop_header: &[u8],
    ) -> Option<Framed> {
        let most = self.forwarding.pack;
        if most.min(net.queue().len()) == 1
            || self.persistence.is_some_and(|link| !link.favours_packing())
        {
            return None;
        }
        // One more than can go, which shows whether the last run would be split.
        let fronts: Vec<_> = net
            .queue()
            .iter()
            .take(most + 1)
            .map(|packet| (packet.header, packet.arrived))
            .collect();
        let cost = |(header, arrived): &(Header, Time)| match net.next_hop(now, header, *arrived) {
            Hop::Through(next_hop, cost) if next_hop == to => Some(encode_cost(cost)),
            _ => None,
        };
        let costs: Vec<u16> = fronts.iter().map_while(cost).collect();
        let waiting: Vec<_> = net.queue().iter().take(costs.len()).collect();
        let (mut runs, mut stamps) = (Vec::new(), Vec::new());
        for run in packing::runs_that_fit(&waiting, self.framing.capacity, hop_header.len(), most) {
            runs.push((run, costs[stamps.len()]));
            stamps.extend(run.iter().map(|packet| packet.stamp));
        }
        (stamps.len() > 1)
            .then(|| Framed { bytes: packing::encode(net.protocol(), hop_header, &runs), stamps })
    }

    /// Notes that the first `packets` of the queue go to the MAC, and reports those that are new to it.
    fn begin_try(&mut self, now: Time, net: &mut Forwarder, packets: usize, hop_header: usize) {
        self.routed.started.get_or_insert(now);
        self.routed.packets = packets;
        while self.routed.most_packets < packets
            && let Some(packet) = net.queue().get(self.routed.most_packets)
        {
            let link = packet.header.hops.saturating_add(1);
            let data = packet.stamp.map(|_| (packet.header.id(), link));
            let hop_header = if self.routed.most_packets == 0 { hop_header } else { 0 };
            net.report(Event::Sent { data, bytes: hop_header + packet.body.len() });
            self.routed.most_packets += 1;
        }
    }

    /// The next hop and cost for the first packet that can go now. Drops those that never can.
    fn route_front(
        &mut self,
        now: Time,
        net: &mut Forwarder,
        hold: Option<Time>,
    ) -> Option<(NodeId, f32)> {
        loop {
            let &Packet { header, arrived, .. } = net.queue().front()?;
            if hold.is_some_and(|hold| now < hold) {
                self.held = hold;
                return None;
            }
            match net.next_hop(now, &header, arrived) {
                Hop::Through(to, cost) => return Some((to, cost)),
                Hop::Ask => {
                    net.ask_route(&header);
                    return None;
                }
                Hop::Wait(until) => {
                    self.held = Some(until);
                    return None;
                }
                Hop::Unreachable => {
                    self.routed = Tries::default();
                    net.release_front(Some(Cause::NoRoute));
                }
            }
        }
    }

    /// Takes the MAC's verdict. Returns the records of the packets that have left the forwarding queue.
    pub fn tx_done(&mut self, now: Time, net: &mut Forwarder, outcome: TxOutcome) -> Vec<Service> {
        let Some((origin, to)) = self.in_mac.take() else {
            return Vec::new();
        };
        let acknowledged = outcome.status == TxStatus::Sent;
        if let Some(budget) = &mut self.budget {
            budget.spend(now, self.last.1 * usize::from(outcome.transmissions));
            self.pause = Some(budget.cleared_at()).filter(|&cleared| now < cleared);
        }
        if to != NodeId::BROADCAST {
            net.count_transmissions(now, to, outcome.transmissions, acknowledged);
        }
        let tries = match origin {
            Origin::Beacon => return Vec::new(),
            Origin::OneHop => &mut self.one_hop,
            Origin::Queue => &mut self.routed,
        };
        let round_is_over = tries.count(outcome.status, &self.params);
        let front =
            net.queue().front().filter(|_| origin == Origin::Queue).map(|front| front.header);
        let lost = front.filter(|_| round_is_over && outcome.status == TxStatus::NoAck);
        let goes_up = front.is_some_and(|header| header.direction == Direction::Up);
        let mut persistence = self.persistence.as_mut().filter(|_| goes_up);
        if let Some(persistence) = &mut persistence {
            persistence.count_try(now, outcome.transmissions);
        }
        let rounds = persistence.as_ref().map_or(1, |link| link.rounds(self.forwarding.rounds));
        let mut served = Vec::new();
        if !acknowledged && tries.failed_rounds < rounds {
            let factor = persistence.map(Persistence::back_off);
            let longest =
                factor.map_or(self.params.wait_max, |factor| self.params.wait_max.mul_f64(factor));
            let wait = self.rng.between(self.params.wait_min, longest);
            self.pause = Some(self.pause.unwrap_or(now) + wait);
        } else if origin == Origin::OneHop {
            *tries = Tries::default();
            net.release_one_hop();
        } else {
            persistence.into_iter().for_each(|link| link.finish(acknowledged));
            served = self.release_frame(now, net, to, acknowledged);
        }
        if let Some(header) = lost {
            net.handle_loss(now, &header, to);
        }
        served
    }

    /// Takes the packets of the latest try out of the forwarding queue.
    fn release_frame(
        &mut self,
        now: Time,
        net: &mut Forwarder,
        next_hop: NodeId,
        acknowledged: bool,
    ) -> Vec<Service> {
        let Tries { started, packets, most_packets, .. } = std::mem::take(&mut self.routed);
        self.routed.most_packets = most_packets - packets;
        let started = started.unwrap_or(now);
        let link = self.persistence.as_ref().map(Persistence::state).unwrap_or_default();
        (0..packets)
            .map_while(|_| net.release_front((!acknowledged).then_some(Cause::Link)))
            .map(|packet| Service { packet, next_hop, started, acknowledged, link })
            .collect()
    }
}
