//! The transmitter: one frame in the MAC at a time, retried after a random wait.

use super::beacon::encode_cost;
use super::budget::Budget;
use super::routing::Hop;
use super::{Forwarder, Frame, Header, Kind, Packet};
use crate::base::{
    Action, BadInput, Cause, Duration, Event, NodeId, Payload, Rng, Time, bad_input, parameters,
};

parameters! {
    pub struct LinkParams in "link" {
        /// Capacity of the forwarding queue (the RCRT authors' test program has 16); 64 by default under ifrc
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
}

#[derive(Clone, Debug)]
pub struct Link {
    params: LinkParams,
    rng: Rng,
    in_mac: Option<(Origin, NodeId)>,
    /// Nothing is sent before then.
    pause: Option<Time>,
    /// When the front of the forwarding queue, which may not go yet, is worth another look.
    held: Option<Time>,
    one_hop: Tries,
    routed: Tries,
    budget: Option<Budget>,
    /// The bytes of the MAC's own header and check sequence.
    framing: usize,
    /// The bytes of a routed frame that stay off the air.
    lifted: usize,
    /// The last frame's origin, and what one transmission of it costs.
    last: (Origin, usize),
}

impl Link {
    pub fn new(params: LinkParams, framing: usize, lifted: usize, rng: Rng) -> Link {
        Link {
            params,
            rng,
            in_mac: None,
            pause: None,
            held: None,
            one_hop: Tries::default(),
            routed: Tries::default(),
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
        let mut first_try = None;
        // Under a budget, beacons could take all of it, so they take turns with the rest.
        let yields = self.has_budget()
            && self.last.0 == Origin::Beacon
            && (net.one_hop_front().is_some() || self.route_front(now, net, hold).is_some());
        let beacon = if yields { None } else { net.beacon_if_due(now) };
        let (origin, to, bytes, stamp) = if let Some(body) = beacon {
            let frame = Frame { kind: Kind::Beacon, protocol, hop_header: &[], body: &body };
            (Origin::Beacon, NodeId::BROADCAST, frame.encode(), None)
        } else if let Some((to, body)) = net.one_hop_front() {
            write_hop_header(net, None, &mut hop_header);
            if self.one_hop.started.replace(now).is_none() {
                first_try = Some(Event::Sent { data: None, bytes: hop_header.len() + body.len() });
            }
            let frame = Frame { kind: Kind::OneHop, protocol, hop_header: &hop_header, body };
            (Origin::OneHop, to, frame.encode(), None)
        } else if let Some((to, cost)) = self.route_front(now, net, hold)
            && let Some(packet) = net.queue().front()
        {
            write_hop_header(net, Some(packet), &mut hop_header);
            if self.routed.started.is_none() {
                self.routed.started = Some(now);
                let link = packet.header.hops.saturating_add(1);
                let data = packet.stamp.map(|_| (packet.header.id(), link));
                first_try = Some(Event::Sent { data, bytes: hop_header.len() + packet.body.len() });
            }
            let kind = Kind::Routed(Header { cost: encode_cost(cost), ..packet.header });
            let frame = Frame { kind, protocol, hop_header: &hop_header, body: &packet.body };
            (Origin::Queue, to, frame.encode(), packet.stamp)
        } else {
            return;
        };
        self.in_mac = Some((origin, to));
        let lifted = if origin == Origin::Queue { self.lifted } else { 0 };
        self.last = (origin, self.framing + bytes.len() - lifted);
        if let Some(event) = first_try {
            net.report(event);
        }
        net.emit(Action::Transmit { to, frame: Payload { bytes, stamp } });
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

    /// Takes the MAC's verdict. Returns the packet's record if it has left the forwarding queue.
    pub fn tx_done(
        &mut self,
        now: Time,
        net: &mut Forwarder,
        outcome: TxOutcome,
    ) -> Option<Service> {
        let (origin, to) = self.in_mac.take()?;
        let acknowledged = outcome.status == TxStatus::Sent;
        if let Some(budget) = &mut self.budget {
            budget.spend(now, self.last.1 * usize::from(outcome.transmissions));
            self.pause = Some(budget.cleared_at()).filter(|&cleared| now < cleared);
        }
        if to != NodeId::BROADCAST {
            net.count_transmissions(now, to, outcome.transmissions, acknowledged);
        }
        let tries = match origin {
            Origin::Beacon => return None,
            Origin::OneHop => &mut self.one_hop,
            Origin::Queue => &mut self.routed,
        };
        tries.unacknowledged += u32::from(outcome.status == TxStatus::NoAck);
        tries.busy += u32::from(outcome.status == TxStatus::ChannelBusy);
        if !acknowledged
            && tries.unacknowledged <= self.params.retries
            && tries.busy <= self.params.busy_retries
        {
            let wait = self.rng.between(self.params.wait_min, self.params.wait_max);
            self.pause = Some(self.pause.unwrap_or(now) + wait);
            return None;
        }
        let tries = std::mem::take(tries);
        if origin == Origin::OneHop {
            net.release_one_hop();
            return None;
        }
        let packet = net.release_front((!acknowledged).then_some(Cause::Link))?;
        if outcome.status == TxStatus::NoAck {
            net.handle_loss(now, &packet.header, to);
        }
        Some(Service { packet, next_hop: to, started: tries.started?, acknowledged })
    }
}
