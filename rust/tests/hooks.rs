//! What the transport trait offers to protocols that act at every hop, tried with a probe.

use super::Harness;
use super::harness::{flow, tree_plan};
use crate::base::{Duration, Event, FlowKey, FlowPlan, NodeId, Offer, Payload, Time};
use crate::experiment::Plan;
use crate::net::{Frame, Kind, Packet, Service};
use crate::transport::{Context, Hooks, Needs, Protocol, Rx, Transport, Verdict, View};

static PROBE: Protocol = Protocol {
    name: "probe",
    number: 200,
    summary: "",
    overhead: 2,
    needs: Needs { overhearing: true, ..Needs::NOTHING },
    takes_policy: false,
    parameters: Vec::new,
    hooks: Hooks::NONE,
    build: |_| Box::new(Probe::default()),
};

/// What a probe reports, as congestion levels from these made-up sources.
const OVERHEARD: NodeId = NodeId(100);
const GREETED: NodeId = NodeId(101);
const SERVED: NodeId = NodeId(102);

/// Of every four packets a relay drops one and consumes one. It forwards one a second at most.
#[derive(Default)]
struct Probe {
    relayed: u32,
    hold: Option<Time>,
}

impl Transport for Probe {
    fn open(&mut self, cx: &mut Context, flow: FlowKey, _: Offer) {
        cx.send_one_hop(NodeId::BROADCAST, vec![1]);
        cx.send_one_hop(cx.parent(flow.sink).unwrap(), vec![2]);
    }

    fn ready_at(&self, view: View, _: FlowKey) -> Option<Time> {
        Some(view.now)
    }

    fn send(&mut self, cx: &mut Context, flow: FlowKey, payload: Payload) {
        cx.send_up(flow.sink, payload.bytes, payload.stamp);
    }

    fn receive(&mut self, _: &mut Context, _: Packet) {}

    fn relay(&mut self, _: &mut Context, _: NodeId, _: &mut Packet) -> Verdict {
        self.relayed += 1;
        [Verdict::Drop, Verdict::Consume, Verdict::Forward, Verdict::Forward]
            [self.relayed as usize % 4]
    }

    fn hear(&mut self, cx: &mut Context, rx: Rx, frame: &Frame) {
        assert!(rx.quality == 255 && cx.view().channel_busy >= Duration::from_millis(5));
        match frame.kind {
            Kind::OneHop => cx.report_congestion(GREETED, frame.body[0].into()),
            _ if rx.to != cx.view().id => {
                cx.report_congestion(OVERHEARD, frame.hop_header[0].into())
            }
            _ => {}
        }
    }

    fn write_hop_header(&mut self, view: View, _: Option<&Packet>, out: &mut Vec<u8>) {
        out.push(view.queue.len() as u8);
    }

    fn served(&mut self, cx: &mut Context, service: &Service) {
        assert!(service.acknowledged);
        assert_eq!(Some(service.next_hop), cx.parent(service.packet.header.destination));
        cx.report_congestion(SERVED, (cx.now - service.started).as_secs_f64());
        self.hold = (self.relayed > 0).then(|| cx.now + Duration::from_secs(1));
    }

    fn hold_until(&self) -> Option<Time> {
        self.hold
    }
}

#[test]
fn a_transport_can_overhear_signal_drop_consume_and_pace() {
    let plan = Plan { protocol: &PROBE, ..tree_plan("best-effort", &[0, 1], &[]) };
    let mut net =
        Harness::new(plan, [FlowPlan { demand: Some(20.0), packets: Some(8), ..flow(2) }], 1);
    let summary = net.finish().summary;
    let reports = |node, kind| -> Vec<f64> {
        let level = |(_, event)| match event {
            Event::Congestion { source, level } if source == kind => Some(level),
            _ => None,
        };
        net.events(node).filter_map(level).collect()
    };
    assert_eq!(
        (summary.drops.policy, summary.drops.link, summary.control_overhead),
        (2, 0, Some(0.25))
    );
    assert_eq!(reports(1, GREETED), [1.0, 2.0]);
    // The first packet goes at once. The others wait, and each tells the queue as it is when it leaves.
    assert_eq!(reports(2, OVERHEARD), [1.0, 3.0, 2.0, 1.0]);
    assert_eq!(reports(1, SERVED), [0.005; 4]);
}
