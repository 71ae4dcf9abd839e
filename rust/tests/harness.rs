//! A network of stations on an ideal shared medium: frames take turns, and links lose some.

use crate::base::{Action, Duration, Event, FlowPlan, Framed, NodeId, Rng, Time, seconds};
use crate::experiment::{Plan, Route, Run};
use crate::metrics::Measurements;
use crate::net::{ChannelTime, RoutingMode, TxOutcome, TxStatus};
use crate::node::Station;
use crate::transport::{Protocol, Rx};
use std::collections::BTreeMap;

/// A test that takes more steps than this is stuck.
const MAX_STEPS: u64 = 20_000_000;

enum Happening {
    Wake,
    Frame(Framed, Rx),
    TxDone(TxStatus),
    SetUp(bool),
}

/// Gives the delay of each copy of a frame that the link layer got across; none for a loss.
pub type Meddler = Box<dyn FnMut(Time, &Framed) -> Vec<Duration>>;

pub struct Harness {
    pub now: Time,
    /// Delivery ratios by sender and receiver.
    pub links: BTreeMap<(u16, u16), f64>,
    /// The medium carries one frame in this time, wherever it is sent.
    pub airtime: Duration,
    pub meddler: Option<Meddler>,
    /// Every report and delivery since sources started, by time in seconds and node.
    pub log: Vec<(f64, u16, Action)>,
    plan: Plan,
    run: Run,
    stations: Vec<Station>,
    wakes: Vec<Option<Time>>,
    agenda: BTreeMap<(Time, u64), (u16, Happening)>,
    steps: u64,
    medium_free: Time,
    /// The airtime of every frame so far, with those that wait for their turn.
    medium_booked: Duration,
    /// The same for each node, and when its last frame ends.
    own_airtime: Vec<(Duration, Time)>,
    rng: Rng,
}

/// A plan for nodes numbered from 0, with node 0 as the sink.
pub fn plan(transport: &str, nodes: u16, settings: &[(&str, &str)]) -> Plan {
    let mut plan = Plan::default();
    plan.set_protocol(Protocol::named(transport).unwrap());
    plan.set_nodes((0..nodes).map(|id| (NodeId(id), None))).unwrap();
    plan.places = (0..nodes).map(|id| (NodeId(id), [id.into(), 0.0])).collect();
    plan.sinks.insert(NodeId(0));
    settings.iter().for_each(|(key, value)| plan.set(key, value).unwrap());
    plan
}

/// The same, with static routing: `parents[i]` is the parent of node `i + 1`.
pub fn tree_plan(transport: &str, parents: &[u16], settings: &[(&str, &str)]) -> Plan {
    let route =
        |(node, &parent)| Route { node: NodeId(node), sink: NodeId(0), parent: NodeId(parent) };
    let routes = (1..).zip(parents).map(route).collect();
    Plan {
        routing: RoutingMode::Static,
        routes,
        ..plan(transport, parents.len() as u16 + 1, settings)
    }
}

/// A backlogged flow to the nearest sink, for the default time.
pub fn flow(source: u16) -> FlowPlan {
    FlowPlan {
        source: NodeId(source),
        sink: None,
        start: 0.0,
        stop: None,
        packets: None,
        demand: None,
        weight: 1.0,
    }
}

/// The same, until a time.
pub fn until(stop: f64, source: u16) -> FlowPlan {
    FlowPlan { stop: Some(stop), ..flow(source) }
}

#[track_caller]
pub fn assert_perfect(Measurements { summary, flows, .. }: &Measurements, count: u64) {
    assert_eq!((summary.generated, summary.delivered), (count, count));
    assert_eq!((summary.duplicates, summary.out_of_order, summary.corrupted), (0, 0, 0));
    assert!(flows.iter().all(|flow| flow.status.problem().is_none()), "{flows:?}");
}

/// `tolerance` is a share of `expected`.
#[track_caller]
pub fn assert_near(measured: f64, expected: f64, tolerance: f64) {
    assert!((measured / expected - 1.0).abs() <= tolerance, "{measured} is not near {expected}");
}

impl Harness {
    /// Static routes get perfect links. Others have to be added with [`Harness::join`].
    pub fn new(mut plan: Plan, flows: impl IntoIterator<Item = FlowPlan>, seed: u64) -> Harness {
        flows.into_iter().for_each(|flow| plan.add_flow(flow).unwrap());
        plan.check_network().unwrap();
        let mut run = Run::new(&plan, &BTreeMap::new());
        let station = |&node: &NodeId| run.station(node, seed << 16 | u64::from(node.0)).unwrap();
        let mut harness = Harness {
            now: Time(0),
            links: BTreeMap::new(),
            airtime: Duration::from_millis(5),
            meddler: None,
            log: Vec::new(),
            stations: plan.nodes.iter().map(station).collect(),
            wakes: vec![None; plan.nodes.len()],
            agenda: BTreeMap::new(),
            steps: 0,
            medium_free: Time(0),
            medium_booked: Duration::ZERO,
            own_airtime: vec![Default::default(); plan.nodes.len()],
            rng: Rng::new(seed),
            run,
            plan: plan.clone(),
        };
        plan.routes.iter().for_each(|route| harness.join(route.node.0, route.parent.0, 1.0));
        plan.nodes
            .iter()
            .for_each(|node| harness.schedule(Time(0), node.0, Happening::SetUp(true)));
        harness
    }

    /// Links two nodes, with the same delivery ratio each way.
    pub fn join(&mut self, a: u16, b: u16, ratio: f64) {
        self.links.extend([((a, b), ratio), ((b, a), ratio)]);
    }

    /// Loses each frame without data with this probability, after the link has acknowledged it.
    pub fn lose_control(&mut self, probability: f64) {
        let mut rng = Rng::new(1);
        self.meddler = Some(Box::new(move |_, frame| {
            let lost = frame.stamps.iter().all(Option::is_none) && rng.unit() < probability;
            if lost { vec![] } else { vec![Duration::ZERO] }
        }));
    }

    /// Each rate that a source was given, with its time.
    pub fn rates(&self, source: u16) -> Vec<(f64, f64)> {
        let rate = |(time, event)| match event {
            Event::Rate { rate, .. } => Some((time, rate.0)),
            _ => None,
        };
        self.events(source).filter_map(rate).collect()
    }

    /// Writes to a socket towards node 0, and leaves it open.
    pub fn write_to_socket(&mut self, source: u16, packets: &[&[u8]]) {
        let station = &mut self.stations[usize::from(source)];
        let id = self.run.add_socket(
            station,
            FlowPlan { sink: Some(NodeId(0)), ..flow(source) },
            9,
            false,
        );
        packets.iter().for_each(|bytes| station.application(id).unwrap().write(bytes));
    }

    /// Lets routes form and starts the sources, unless that is done.
    fn begin(&mut self) -> Time {
        if let Some(epoch) = self.run.recorder.epoch() {
            return epoch;
        }
        self.advance(Time(0));
        while !self.run.is_formed(
            self.now,
            self.stations.iter().filter(|station| !station.is_routed()).count(),
        ) {
            self.advance(self.now + seconds(1.0));
        }
        self.run.recorder.begin(self.now);
        for failure in self.plan.failures.clone() {
            for (time, up) in [(Some(failure.start), false), (failure.end, true)] {
                time.inspect(|&time| {
                    self.schedule(self.now + seconds(time), failure.node.0, Happening::SetUp(up))
                });
            }
        }
        for node in 0..self.stations.len() {
            self.stations[node].settle();
            self.stations[node].begin(self.now);
            self.pump(node as u16);
        }
        self.now
    }

    /// Runs until this many seconds after sources started.
    pub fn run_until(&mut self, time: f64) {
        let epoch = self.begin();
        self.advance(epoch + seconds(time));
    }

    pub fn finish(&mut self) -> Measurements {
        self.begin();
        while !self.run.is_over(self.now) {
            self.advance(self.now + seconds(1.0));
        }
        self.run.recorder.measurements(self.now, &[])
    }

    pub fn events(&self, of: u16) -> impl Iterator<Item = (f64, Event)> {
        self.log.iter().filter_map(move |(time, node, action)| match action {
            Action::Report(event) if *node == of => Some((*time, *event)),
            _ => None,
        })
    }

    /// Each change of a node's parent towards a sink, the first being its parent at the start.
    pub fn parents(&self, node: u16, towards: u16) -> Vec<Option<u16>> {
        let parent = |(_, event)| match event {
            Event::Parent { sink, parent } if sink.0 == towards => {
                Some(parent.map(|parent| parent.0))
            }
            _ => None,
        };
        self.events(node).filter_map(parent).collect()
    }

    /// Packets per second that a sink's application got from a source, between two times.
    pub fn goodput(&self, from: u16, sink: u16, start: f64, end: f64) -> f64 {
        let counts = |(time, node, action): &&(f64, u16, Action)| {
            (start..end).contains(time)
                && *node == sink
                && matches!(action, Action::Deliver { source, .. } if source.0 == from)
        };
        self.log.iter().filter(counts).count() as f64 / (end - start)
    }

    fn schedule(&mut self, time: Time, node: u16, happening: Happening) {
        self.steps += 1;
        assert!(self.steps < MAX_STEPS, "stuck at {:?}", self.now);
        self.agenda.insert((time, self.steps), (node, happening));
    }

    /// Runs until a time since the simulation began, without starting the sources.
    pub fn advance(&mut self, until: Time) {
        while let Some(entry) = self.agenda.first_entry().filter(|entry| entry.key().0 <= until) {
            let ((now, _), (id, happening)) = entry.remove_entry();
            self.now = now;
            let station = &mut self.stations[usize::from(id)];
            let [busy, transmitting] =
                [(self.medium_booked, self.medium_free), self.own_airtime[usize::from(id)]]
                    .map(|(booked, until)| (booked, until - now));
            station.set_channel_time(ChannelTime {
                busy: busy.0 - busy.1,
                transmitting: transmitting.0 - transmitting.1.min(self.airtime),
            });
            match happening {
                Happening::Wake
                    if self.wakes[usize::from(id)].take_if(|wake| *wake == now).is_none() =>
                {
                    continue;
                }
                Happening::Wake => station.handle_timeout(now),
                Happening::Frame(frame, rx) => station
                    .handle(now, |node| node.handle_frame(now, &frame.bytes, &frame.stamps, rx)),
                Happening::TxDone(status) => station.handle(now, |node| {
                    node.handle_tx_done(now, TxOutcome { status, transmissions: 1 })
                }),
                Happening::SetUp(up) => station.set_up(now, up),
            }
            self.pump(id);
        }
        self.now = until;
    }

    fn pump(&mut self, id: u16) {
        let index = usize::from(id);
        while let Some(action) = self.stations[index].poll() {
            self.run.recorder.record(self.now, NodeId(id), &action);
            match (action, self.run.recorder.epoch()) {
                (Action::Transmit { to, frame }, _) => self.transmit(id, to, &frame),
                (Action::Backhaul { to, frame }, _) => {
                    let rx = Rx { from: NodeId(id), to, quality: 255 };
                    self.schedule(
                        self.now + Duration::from_millis(1),
                        to.0,
                        Happening::Frame(frame, rx),
                    );
                }
                (action, Some(epoch)) => {
                    self.log.push(((self.now - epoch).as_secs_f64(), id, action))
                }
                (_, None) => {}
            }
        }
        // With no radios to meter, only a reading at the window's end matters, and that is due now.
        if self.run.recorder.take_meter_request() == Some(self.now) {
            self.run.recorder.read_meters(self.now, &[]);
        }
        let deadline =
            self.stations[index].deadline(self.now).map(|deadline| deadline.max(self.now));
        if let Some(deadline) =
            deadline.filter(|&deadline| self.wakes[index].is_none_or(|wake| deadline < wake))
        {
            self.wakes[index] = Some(deadline);
            self.schedule(deadline, id, Happening::Wake);
        }
    }

    fn crosses(&mut self, from: u16, to: u16) -> bool {
        let time = (self.now - self.run.recorder.epoch().unwrap_or(Time(u64::MAX))).as_secs_f64();
        let down = self.plan.failures.iter().any(|failure| {
            failure.node.0 == to && time > failure.start && failure.end.is_none_or(|end| time < end)
        });
        !down && self.rng.unit() < self.links.get(&(from, to)).copied().unwrap_or(0.0)
    }

    fn transmit(&mut self, from: u16, to: NodeId, frame: &Framed) {
        assert!(frame.bytes.len() <= 116, "a frame of {} bytes", frame.bytes.len());
        let end = self.now.max(self.medium_free) + self.airtime;
        self.medium_free = end;
        self.medium_booked += self.airtime;
        let own = &mut self.own_airtime[usize::from(from)];
        *own = (own.0 + self.airtime, end);
        let mut status = if to == NodeId::BROADCAST { TxStatus::Sent } else { TxStatus::NoAck };
        let everyone = to == NodeId::BROADCAST || self.plan.protocol.needs.overhearing;
        let hearers =
            self.links.range((from, 0)..=(from, u16::MAX)).map(|(&(_, hearer), _)| hearer);
        for hearer in hearers.filter(|&hearer| everyone || hearer == to.0).collect::<Vec<_>>() {
            if !self.crosses(from, hearer) {
                continue;
            }
            if hearer == to.0 && self.crosses(hearer, from) {
                status = TxStatus::Sent;
            }
            let delays = self
                .meddler
                .as_mut()
                .map_or(vec![Duration::ZERO], |meddle| meddle(self.now, frame));
            for delay in delays {
                self.schedule(
                    end + delay,
                    hearer,
                    Happening::Frame(frame.clone(), Rx { from: NodeId(from), to, quality: 255 }),
                );
            }
        }
        self.schedule(end, from, Happening::TxDone(status));
    }
}
