//! What a node asks of the host's AODV, and tells it.

use super::harness::plan;
use crate::base::{Action, Cause, Event, FlowId, NodeId, Rng, Stamp, Time};
use crate::experiment::Plan;
use crate::net::{
    Arrival, Direction, Forwarder, Forwarding, Header, Link, LinkParams, RoutingMode,
};

const SINK: NodeId = NodeId(0);
const NEXT_HOP: NodeId = NodeId(1);
const ME: NodeId = NodeId(2);
const CHILD: NodeId = NodeId(3);
const ERROR: Action = Action::RouteError { destination: SINK, next_hop: NEXT_HOP };

fn node() -> (Forwarder, Link) {
    let plan = Plan { routing: RoutingMode::Aodv, ..plan("best-effort", 4, &[]) };
    let (_, role) = plan.roles().into_iter().find(|(id, _)| *id == ME).unwrap();
    (
        Forwarder::new(Time(0), &role, 0, Forwarding::PLAIN, &plan.settings, Rng::new(1)),
        Link::new(
            LinkParams::read(&plan.settings),
            Forwarding::PLAIN,
            role.framing,
            0,
            Rng::new(1),
        ),
    )
}

/// Queues a data packet that the child has sent.
fn relay(net: &mut Forwarder, origin: NodeId, hops: u8) {
    let header =
        Header { direction: Direction::Up, hops, origin, destination: SINK, sequence: 7, cost: 0 };
    let stamp = Stamp { flow: FlowId(0), sequence: 0, sent: Time(0), digest: 0 };
    if let Arrival::InTransit(packet) = net.receive(Time(1), CHILD, header, &[], Some(stamp)) {
        net.forward(packet);
    }
}

/// What the node does when it tries to send, and AODV has no route.
fn without_a_route(net: &mut Forwarder, link: &mut Link) -> Vec<Action> {
    link.transmit(Time(1), net, None, |_, _, _| {});
    net.set_next_hop(Time(1), SINK, None);
    link.transmit(Time(1), net, None, |_, _, _| {});
    std::iter::from_fn(|| net.poll()).collect()
}

#[test]
fn a_relay_without_a_route_drops_the_packet_and_does_not_search() {
    let (mut net, mut link) = node();
    relay(&mut net, CHILD, 0);
    let actions = without_a_route(&mut net, &mut link);
    assert!(actions.contains(&Action::RouteInput { origin: CHILD, destination: SINK }));
    assert!(actions.contains(&Action::FindRoute { destination: SINK, discover: false }));
    let is_drop = |action: &Action| {
        matches!(action, Action::Report(Event::Released(_, Some(Cause::NoRoute))))
    };
    assert!(actions.iter().any(is_drop));
}

#[test]
fn a_source_without_a_route_keeps_the_packet_and_searches() {
    let (mut net, mut link) = node();
    net.originate(Time(1), Direction::Up, SINK, Vec::new(), None);
    let actions = without_a_route(&mut net, &mut link);
    assert!(actions.contains(&Action::FindRoute { destination: SINK, discover: true }));
    assert_eq!(net.queue().len(), 1);
}

#[test]
fn a_packet_that_comes_round_ends_the_route_and_a_mere_copy_does_not() {
    let ends_route = |arrivals: &[(NodeId, u8)]| {
        let (mut net, _) = node();
        net.set_next_hop(Time(0), SINK, Some(NEXT_HOP));
        arrivals.iter().for_each(|&(origin, hops)| relay(&mut net, origin, hops));
        std::iter::from_fn(|| net.poll()).any(|action| action == ERROR)
    };
    assert!(ends_route(&[(ME, 2)]));
    assert!(ends_route(&[(CHILD, 0), (CHILD, 3)]));
    assert!(!ends_route(&[(CHILD, 0), (CHILD, 0)]));
}
