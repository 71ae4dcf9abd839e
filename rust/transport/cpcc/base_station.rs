//! The ports on which a node listens, and the connections that end there (3.2).

use super::array::Array;
use super::control::ControlArq;
use super::wire::{ControlType, Data};
use crate::base::{Action, NodeId, Port, Stamp, Time};
use crate::transport::Context;
use std::collections::{BTreeMap, BTreeSet};

#[derive(Default)]
struct Listener {
    array: Array,
    participants: BTreeSet<NodeId>,
}

#[derive(Default)]
pub struct BaseStation {
    ports: BTreeMap<Port, Listener>,
}

impl BaseStation {
    pub fn listen(&mut self, port: Port) {
        self.ports.entry(port).or_default();
    }

    pub fn is_listening(&self) -> bool {
        !self.ports.is_empty()
    }

    pub fn close(&mut self, cx: &mut Context, control: &mut ControlArq, port: Port) {
        for participant in self.ports.remove(&port).unwrap_or_default().participants {
            control.signal(cx, ControlType::Close, participant, port);
        }
    }

    /// The answer to a node that connects.
    pub fn admit(&mut self, port: Port, node: NodeId) -> ControlType {
        let listener = self.ports.get_mut(&port);
        listener
            .map(|listener| listener.participants.insert(node))
            .map_or(ControlType::Close, |_| ControlType::Accept)
    }

    pub fn forget(&mut self, port: Port, child: NodeId) {
        self.ports.entry(port).and_modify(|listener| listener.array.forget(child));
    }

    /// Passes a child's values to the application. Says whether the port is open.
    pub fn receive(
        &mut self,
        cx: &mut Context,
        expires: Time,
        child: NodeId,
        data: &Data,
        stamps: &[Option<Stamp>],
    ) -> bool {
        let Some(listener) = self.ports.get_mut(&data.port) else {
            return false;
        };
        listener.array.update(cx.now, expires, child, data, stamps);
        for (index, &(source, value)) in data.values.iter().enumerate() {
            listener.participants.insert(source);
            if listener.array.freshest_child(source) == Some(child) {
                let stamp = stamps.get(index).copied().flatten();
                cx.notify(Action::Estimate { source, port: data.port, value, stamp });
            }
        }
        true
    }
}
