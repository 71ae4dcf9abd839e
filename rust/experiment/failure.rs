//! A time for which a node is down.

use crate::base::{BadInput, FlowPlan, Name, Names, NodeId, bad_input};

/// Times are seconds from the moment that sources start.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Failure {
    pub node: NodeId,
    pub start: f64,
    /// `None` if it never comes back.
    pub end: Option<f64>,
}

impl Failure {
    /// Reads `ID@START` or `ID@START-END`.
    pub fn parse(text: &str, names: &Names) -> Result<Failure, BadInput> {
        let fields = || {
            let (node, times) = text.rsplit_once('@')?;
            let (start, end) = match times.split_once('-') {
                Some((start, end)) => (start, Some(end.trim().parse().ok()?)),
                None => (times, None),
            };
            Some((Name::new(node), start.trim().parse().ok()?, end))
        };
        let (node, start, end) = fields().ok_or_else(|| {
            bad_input!(
                "cannot read the failure '{}'; write ID@START or ID@START-END, such as 7@60-120",
                text.escape_debug()
            )
        })?;
        Ok(Failure { node: names.find("failing node", &node)?, start, end })
    }

    pub fn check(&self) -> Result<(), BadInput> {
        FlowPlan::check_time("the start of a failure", self.start)?;
        let Some(end) = self.end else {
            return Ok(());
        };
        FlowPlan::check_time("the end of a failure", end)?;
        if end <= self.start {
            return Err(bad_input!(
                "it fails at {} s and is back at {end} s; give a later end",
                self.start
            ));
        }
        Ok(())
    }

    pub fn overlaps(&self, other: &Failure) -> bool {
        let before = |a: &Failure, b: &Failure| a.end.is_some_and(|end| end < b.start);
        self.node == other.node && !before(self, other) && !before(other, self)
    }
}
