//! The stamps of many readings, carried beside a frame as one.
//!
//! Like the stamps themselves this is the measuring instrument's, and tells a protocol nothing.

use super::{FlowId, NodeId, Stamp, Time};
use std::cell::RefCell;
use std::collections::BTreeMap;

/// No flow has this number.
const BUNDLE: FlowId = FlowId(u32::MAX - 1);
/// A node's latest bundles that are kept: far more than it can have on their way.
const KEPT: u32 = 256;

type Stamps = Vec<Option<Stamp>>;

/// How many bundles a node has made, and the latest by number.
type Made = (u32, BTreeMap<u32, Stamps>);

#[derive(Default)]
pub struct Bundles(RefCell<BTreeMap<u32, Made>>);

impl Bundles {
    pub fn tie(&self, node: NodeId, stamps: Stamps) -> Stamp {
        let mut all = self.0.borrow_mut();
        let (count, own) = all.entry(node.0.into()).or_default();
        *count = count.wrapping_add(1);
        own.insert(*count, stamps);
        own.remove(&count.wrapping_sub(KEPT));
        Stamp { flow: BUNDLE, sequence: *count, sent: Time(0), digest: node.0.into() }
    }

    pub fn untie(&self, stamp: Option<Stamp>) -> Stamps {
        let all = self.0.borrow();
        let find = |stamp: Stamp| all.get(&stamp.digest)?.1.get(&stamp.sequence).cloned();
        stamp.filter(|stamp| stamp.flow == BUNDLE).and_then(find).unwrap_or_default()
    }
}
