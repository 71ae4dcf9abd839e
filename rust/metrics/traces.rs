//! Traces as CSV, streamed to disk. A file gets its name only once it is whole.

use super::output::Draft;
use crate::base::{Duration, Event, FlowId, FlowKey, Names, NodeId, Stamp};
use std::io;
use std::path::Path;
use std::rc::Rc;

pub struct Traces {
    names: Rc<Names>,
    rate: Draft,
    queue: Draft,
    delivery: Draft,
    congestion: Draft,
    parent: Draft,
    totals: Draft,
    /// The whole seconds for which totals have been written.
    seconds: u64,
}

impl Traces {
    pub fn create(folder: &Path, names: Rc<Names>) -> io::Result<Traces> {
        let csv = |name, header| -> io::Result<Draft> {
            let mut draft = Draft::create(folder, name)?;
            draft.write(format_args!("{header}\n"));
            Ok(draft)
        };
        Ok(Traces {
            names,
            rate: csv("rate.csv", "time_s,flow,source,sink,rate_pps")?,
            queue: csv("queue.csv", "time_s,node,packets")?,
            delivery: csv("delivery.csv", "time_s,flow,source,sink,sequence,latency_s")?,
            congestion: csv("congestion.csv", "time_s,node,source,level")?,
            totals: csv("totals.csv", "time_s,generated,delivered,dropped,transmissions")?,
            seconds: 0,
            parent: csv("parent.csv", "time_s,node,sink,parent")?,
        })
    }

    pub(super) fn event(
        &mut self,
        time: Duration,
        node: NodeId,
        event: Event,
        id_of: impl Fn(FlowKey) -> Option<FlowId>,
    ) {
        let time = time.as_secs_f64();
        let name = |id| self.names.of(id).csv();
        match event {
            Event::Rate { flow, rate } => {
                if let Some(FlowId(id)) = id_of(flow) {
                    self.rate.write(format_args!(
                        "{time:.6},{id},{},{},{:.6}\n",
                        name(node),
                        name(flow.sink),
                        rate.0
                    ));
                }
            }
            Event::Queue { length } => {
                self.queue.write(format_args!("{time:.6},{},{length}\n", name(node)))
            }
            Event::Congestion { source, level } => {
                self.congestion.write(format_args!(
                    "{time:.6},{},{},{}\n",
                    name(node),
                    name(source),
                    level as f32
                ));
            }
            Event::Parent { sink, parent } => {
                let parent = parent.map(name).unwrap_or_default();
                self.parent.write(format_args!(
                    "{time:.6},{},{},{parent}\n",
                    name(node),
                    name(sink)
                ));
            }
            _ => {}
        }
    }

    /// Writes these counts for each whole second that has come since the last call.
    pub(super) fn totals(
        &mut self,
        time: Duration,
        [generated, delivered, dropped, sent]: [u64; 4],
    ) {
        while self.seconds <= time.as_secs() {
            self.totals
                .write(format_args!("{},{generated},{delivered},{dropped},{sent}\n", self.seconds));
            self.seconds += 1;
        }
    }

    pub(super) fn delivery(
        &mut self,
        time: Duration,
        source: NodeId,
        sink: NodeId,
        stamp: Stamp,
        latency: Duration,
    ) {
        let (time, latency) = (time.as_secs_f64(), latency.as_secs_f64());
        let [source, sink] = [source, sink].map(|id| self.names.of(id).csv());
        self.delivery.write(format_args!(
            "{time:.6},{},{source},{sink},{},{latency:.6}\n",
            stamp.flow.0, stamp.sequence
        ));
    }

    /// Replaces an earlier run's traces only if all of these are whole. The final `totals` go into
    /// the row of the second that has begun.
    pub(super) fn finish(mut self, totals: [u64; 4]) -> io::Result<()> {
        self.totals(Duration::from_secs(self.seconds), totals);
        let mut drafts =
            [self.rate, self.queue, self.delivery, self.congestion, self.parent, self.totals];
        drafts.iter_mut().try_for_each(Draft::flush)?;
        drafts.into_iter().try_for_each(Draft::publish)
    }
}
