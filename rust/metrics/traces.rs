//! Traces as CSV, streamed to disk. A file gets its name only once it is whole.

use crate::base::{Duration, Event, FlowId, FlowKey, NodeId, Stamp};
use std::fmt;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

/// A file under a temporary name, which is deleted unless it is published.
struct Draft {
    path: PathBuf,
    temporary: PathBuf,
    writer: BufWriter<File>,
    /// The first failure, kept for the end so that the run's own result is not lost with it.
    error: Option<io::Error>,
}

fn naming(path: &Path) -> impl Fn(io::Error) -> io::Error {
    move |error| io::Error::new(error.kind(), format!("cannot write {}: {error}", path.display()))
}

impl Draft {
    fn create(folder: &Path, name: &str) -> io::Result<Draft> {
        fs::create_dir_all(folder).map_err(naming(folder))?;
        let path = folder.join(name);
        let temporary = folder.join(format!("{name}.{}.partial", std::process::id()));
        let writer = BufWriter::new(File::create(&temporary).map_err(naming(&path))?);
        Ok(Draft { path, temporary, writer, error: None })
    }

    fn write(&mut self, text: fmt::Arguments) {
        if self.error.is_none() {
            self.error = self.writer.write_fmt(text).err();
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.error.take().map_or_else(|| self.writer.flush(), Err).map_err(naming(&self.path))
    }

    fn publish(self) -> io::Result<()> {
        fs::rename(&self.temporary, &self.path).map_err(naming(&self.path))
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        _ = fs::remove_file(&self.temporary);
    }
}

/// Writes a file whole or not at all.
pub fn write_whole(folder: &Path, name: &str, text: &str) -> io::Result<()> {
    let mut draft = Draft::create(folder, name)?;
    draft.write(format_args!("{text}"));
    draft.flush()?;
    draft.publish()
}

pub struct Traces {
    rate: Draft,
    queue: Draft,
    delivery: Draft,
    congestion: Draft,
    parent: Draft,
}

impl Traces {
    pub fn create(folder: &Path) -> io::Result<Traces> {
        let csv = |name, header| -> io::Result<Draft> {
            let mut draft = Draft::create(folder, name)?;
            draft.write(format_args!("{header}\n"));
            Ok(draft)
        };
        Ok(Traces {
            rate: csv("rate.csv", "time_s,flow,source,sink,rate_pps")?,
            queue: csv("queue.csv", "time_s,node,packets")?,
            delivery: csv("delivery.csv", "time_s,flow,source,sink,sequence,latency_s")?,
            congestion: csv("congestion.csv", "time_s,node,source,level")?,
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
        match event {
            Event::Rate { flow, rate } => {
                if let Some(FlowId(id)) = id_of(flow) {
                    self.rate
                        .write(format_args!("{time:.6},{id},{node},{},{:.6}\n", flow.sink, rate.0));
                }
            }
            Event::Queue { length } => {
                self.queue.write(format_args!("{time:.6},{node},{length}\n"))
            }
            Event::Congestion { source, level } => {
                self.congestion.write(format_args!("{time:.6},{node},{source},{level:.4}\n"));
            }
            Event::Parent { sink, parent } => {
                let parent = parent.map(|parent| parent.to_string()).unwrap_or_default();
                self.parent.write(format_args!("{time:.6},{node},{sink},{parent}\n"));
            }
            _ => {}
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
        self.delivery.write(format_args!(
            "{time:.6},{},{source},{sink},{},{latency:.6}\n",
            stamp.flow.0, stamp.sequence
        ));
    }

    /// Replaces an earlier run's traces only if all of these are whole.
    pub(super) fn finish(self) -> io::Result<()> {
        let mut drafts = [self.rate, self.queue, self.delivery, self.congestion, self.parent];
        drafts.iter_mut().try_for_each(Draft::flush)?;
        drafts.into_iter().try_for_each(Draft::publish)
    }
}
