//! A time for which a node is down.

use crate::base::{BadInput, FlowPlan, Name, Names, NodeId, bad_input, in_unit};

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
        let refuse =
            |mend: &str| bad_input!("cannot read the failure '{}'; {mend}", text.escape_debug());
        let form = "write ID@START or ID@START-END, such as 7@60-120 or 7@1min-2min";
        let time = |text: &str| in_unit(text, "s").map_err(|_| refuse(form));
        let (node, times) = text.rsplit_once('@').ok_or_else(|| refuse(form))?;
        let (start, end) =
            times.split_once('-').map_or((times, None), |(start, end)| (start, Some(end)));
        let is_bare = start.trim().parse::<f64>().is_ok_and(|start| start != 0.0);
        let unit = end.map_or("", |end| {
            end.trim().trim_start_matches(|letter: char| !letter.is_alphabetic())
        });
        // 1-2min could start at a second or at a minute.
        if is_bare
            && time(&format!("1{unit}")).is_ok_and(|size| size != 1.0)
            && !unit.starts_with(['e', 'E'])
        {
            return Err(refuse("give the start its unit too"));
        }
        let (node, start, end) = (Name::new(node), time(start)?, end.map(time).transpose()?);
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
