//! A node through its whole life, down at times, together with its applications.

use super::{Application, Node};
use crate::base::{
    Action, Bundles, Cause, Event, FlowId, NodeId, Port, Rng, Settings, Time, earliest,
};
use crate::net::{ChannelTime, Lpl, Role, RoutingMode, Sensed, SleepParams, TxOutcome};
use crate::transport::{Call, Policy, Protocol, Setup};
use std::collections::{BTreeSet, VecDeque};
use std::rc::Rc;

/// What a node keeps when it fails.
#[derive(Clone)]
pub struct Config {
    pub protocol: &'static Protocol,
    pub role: Role,
    pub settings: Rc<Settings>,
    pub policy: Option<Rc<dyn Policy>>,
    pub bundles: Rc<Bundles>,
    /// The ports on which its applications listen.
    pub ports: BTreeSet<Port>,
}

pub struct Station {
    config: Config,
    node: Option<Node>,
    /// Present while the node is up, in a network whose radios sleep.
    lpl: Option<Lpl>,
    applications: Vec<Application>,
    /// When sources started.
    epoch: Option<Time>,
    /// Actions that come before the node's own.
    actions: VecDeque<Action>,
    rng: Rng,
}

impl Station {
    /// A station that is down until [`Station::set_up`].
    pub fn new(config: Config, seed: u64) -> Station {
        let (applications, actions) = (Vec::new(), VecDeque::new());
        Station {
            config,
            node: None,
            lpl: None,
            applications,
            epoch: None,
            actions,
            rng: Rng::new(seed),
        }
    }

    pub fn id(&self) -> NodeId {
        self.config.role.id
    }

    pub fn protocol(&self) -> &'static Protocol {
        self.config.protocol
    }

    /// Tells the node something if it is up, and then does whatever has become due.
    pub fn handle(&mut self, now: Time, event: impl FnOnce(&mut Node)) {
        if let Some(node) = &mut self.node {
            event(node);
        }
        self.handle_timeout(now);
    }

    /// Takes the MAC's verdict on a frame, or on one copy of it.
    pub fn handle_tx_done(&mut self, now: Time, outcome: TxOutcome) {
        let whole = self.lpl.as_mut().map_or(Some(outcome), |lpl| lpl.handle_tx_done(now, outcome));
        if let Some(outcome) = whole {
            self.handle(now, |node| node.handle_tx_done(now, outcome));
        }
    }

    pub fn handle_sensed(&mut self, now: Time, sensed: Sensed) {
        if let Some(lpl) = &mut self.lpl {
            lpl.handle_sensed(now, sensed);
        }
    }

    /// Comes first for each frame from the radio. Says whether it is more than a further copy.
    pub fn admit(&mut self, now: Time, from: NodeId, to: NodeId, sequence: u8) -> bool {
        self.lpl.as_mut().is_none_or(|lpl| lpl.handle_frame(now, from, to, sequence))
    }

    pub fn handle_timeout(&mut self, now: Time) {
        if let Some(lpl) = &mut self.lpl {
            lpl.handle_timeout(now);
        }
        if let Some(node) = &mut self.node {
            node.handle_timeout(now);
        }
        if let Some(epoch) = self.epoch {
            for application in &mut self.applications {
                let report = |event| self.actions.push_back(Action::Report(event));
                application.run(now, epoch, self.node.as_mut(), report);
            }
        }
        if let Some(node) = &mut self.node {
            node.transmit(now);
        }
    }

    pub fn poll(&mut self) -> Option<Action> {
        let action = (self.actions.pop_front())
            .or_else(|| self.lpl.as_mut()?.poll().map(Action::Radio))
            .or_else(|| self.node.as_mut()?.poll())?;
        if let (Action::Transmit { to, frame }, Some(lpl)) = (&action, &mut self.lpl) {
            lpl.handle_transmit(*to, frame.bytes.len());
        }
        if let Action::Report(Event::Closed { flow, .. }) = action {
            let closed =
                self.applications.iter_mut().filter(|application| application.key() == Some(flow));
            closed.for_each(Application::handle_closed);
            self.applications.retain(|application| !application.is_done());
        }
        Some(action)
    }

    pub fn deadline(&self, now: Time) -> Option<Time> {
        let node = self.node.as_ref();
        let of_application =
            |application: &Application| application.deadline(now, self.epoch?, node);
        earliest(
            self.applications
                .iter()
                .map(of_application)
                .chain([node.and_then(|node| node.deadline(now))])
                .chain([self.lpl.as_ref().and_then(Lpl::deadline)]),
        )
    }

    /// Starts the node afresh, or fails it with the loss of all that it held.
    pub fn set_up(&mut self, now: Time, up: bool) {
        self.report(Event::Power { up });
        if up && self.node.is_none() {
            let Config { protocol, role, settings, policy, bundles, ports } = &self.config;
            let setup = Setup { role, settings, policy: policy.clone(), bundles: bundles.clone() };
            let node = self.node.insert(Node::new(now, protocol, &setup, self.rng.fork()));
            ports.iter().for_each(|&port| _ = node.call(now, Call::Listen(port)));
            if self.epoch.is_some() {
                node.link.start_budget(now);
            }
            let sleep = SleepParams::read(settings);
            self.lpl = sleep.is_on().then(|| Lpl::new(now, sleep, role, self.rng.fork()));
            self.report_parents(true);
        } else if !up {
            self.lpl = None;
            self.report_parents(false);
            if let Some(mut node) = self.node.take() {
                while node.net.release_front(Some(Cause::NodeDown)).is_some() {}
                self.actions.extend(std::iter::from_fn(|| node.poll()));
                for flow in self.applications.iter().filter_map(Application::key) {
                    self.actions.push_back(Action::Report(Event::Closed { flow, orderly: false }));
                }
            }
        }
        self.handle_timeout(now);
    }

    /// Passes on an application's call. Says whether it was taken, as it is not while the node is down.
    pub fn call(&mut self, now: Time, call: Call) -> bool {
        match call {
            Call::Listen(port) => _ = self.config.ports.insert(port),
            Call::Close(port) => _ = self.config.ports.remove(&port),
            _ => {}
        }
        let mut taken = false;
        self.handle(now, |node| taken = node.call(now, call));
        taken
    }

    /// Routes have formed.
    pub fn settle(&mut self) {
        if self.config.role.routing == RoutingMode::Frozen
            && let Some(node) = &mut self.node
        {
            node.net.freeze();
            // The frozen tree is configuration from here on, so it outlasts a failure.
            self.config.role.routing = RoutingMode::Static;
            self.config.role.parents = node.net.parents();
        }
    }

    /// Sources start.
    pub fn begin(&mut self, now: Time) {
        self.epoch = Some(now);
        self.node.iter_mut().for_each(|node| node.link.start_budget(now));
        self.report_parents(true);
        self.handle_timeout(now);
    }

    /// Whether the node has every route that its flows need; with no flows, whether it has any.
    pub fn is_routed(&self) -> bool {
        let (role, Some(node)) = (&self.config.role, &self.node) else {
            return true;
        };
        let any = || !role.roots.is_empty() || !node.net.parents().is_empty();
        let reaches = |sink| node.net.has_route(sink);
        role.routing == RoutingMode::Aodv
            || (any() && self.applications.iter().filter_map(Application::sink).all(reaches))
    }

    /// Updates the radio's counts of time.
    pub fn set_channel_time(&mut self, channel: ChannelTime) {
        if let Some(node) = &mut self.node {
            node.channel_busy = channel.busy;
            node.net.set_channel_time(channel);
            node.link.set_channel_time(channel);
        }
    }

    /// A frame for another node was heard, which the transport has no use for. Nothing comes of it
    /// at once, so the host need not poll.
    pub fn overhear(&mut self, now: Time, from: NodeId) {
        if let Some(node) = &mut self.node {
            node.net.overhear(now, from);
        }
    }

    pub fn add_application(&mut self, mut application: Application) {
        application.seed(self.rng.fork());
        self.applications.push(application);
    }

    pub fn application(&mut self, flow: FlowId) -> Option<&mut Application> {
        self.applications.iter_mut().find(|application| application.id == flow)
    }

    /// Passes on what the host's IP stack did, as if the node had done it.
    pub fn inject(&mut self, action: Action) {
        self.actions.push_back(action);
    }

    pub fn report(&mut self, event: Event) {
        self.inject(Action::Report(event));
    }

    fn report_parents(&mut self, present: bool) {
        for (sink, parent) in self.node.as_ref().map(|node| node.net.parents()).unwrap_or_default()
        {
            self.report(Event::Parent { sink, parent: present.then_some(parent) });
        }
    }
}
