//! The warnings of a result, and those among them that follow from its measurements.

use super::results::{Document, FlowResult, Measurements, Status};
use super::steadiness::Transient;
use super::table::significant;
use crate::base::{Name, Stage, Warning, WarningKind};
use std::cmp::Ordering::Equal;
use std::collections::{BTreeMap, BTreeSet};

/// The end of a warning about these flows.
fn undelivered(flows: &[&FlowResult]) -> String {
    match flows.iter().map(|flow| flow.generated - flow.delivered).sum::<u64>() {
        0 => String::new(),
        1 => "; 1 packet was not delivered".into(),
        missing => format!("; {missing} packets were not delivered"),
    }
}

/// The table shows every refusal. This names the sources for which the delivery ratio and the
/// latency speak of less than half of the packets.
fn refusals(flows: &[FlowResult]) -> Option<String> {
    let most: Vec<_> = flows.iter().filter(|flow| flow.refused > Some(flow.generated)).collect();
    let sources: BTreeSet<_> = most.iter().map(|flow| flow.source.clone()).collect();
    let [refused, offered] = [|flow: &FlowResult| flow.refused, |flow: &FlowResult| flow.offered]
        .map(|count| most.iter().filter_map(|flow| count(flow)).sum::<u64>());
    (!most.is_empty()).then(|| {
        format!(
            "{refused} of the {offered} packets of {} from {} never got into the transport; the \
             delivery ratio and the latency leave those out, and the delivery of offered packets does not",
            if most.len() == 1 { "a flow".into() } else { format!("{} flows", most.len()) },
            Name::list(sources)
        )
    })
}

/// A source with a number of packets waits for the transport, so none of them counts as refused.
fn held_back(flows: &[FlowResult]) -> Option<String> {
    let late: Vec<_> = flows.iter().filter(|flow| flow.held_back.is_some()).collect();
    let latest =
        late.iter().max_by(|a, b| a.held_back.partial_cmp(&b.held_back).unwrap_or(Equal))?;
    Some(format!(
        "the packets of {} fell far behind their rate, and the latency leaves out their wait at the \
         source; from node {} the transport took {} s to accept what was ready in {} s",
        if late.len() == 1 { "a flow".into() } else { format!("{} flows", late.len()) },
        latest.source,
        significant(latest.held_back?),
        significant(latest.generated as f64 / latest.demand?)
    ))
}

fn given_up(overtime: f64) -> Option<String> {
    (overtime > 0.0).then(|| {
        format!(
            "the throughput and the mean goodput count {} s after the window too, for a transfer that \
             did not finish; a transport that drops packets in its place is charged no such time",
            significant(overtime)
        )
    })
}

fn not_steady(found: Transient) -> String {
    let Transient { whole, late, from, is_ongoing, warmup, duration } = found;
    let (course, least) = match (is_ongoing, late > whole) {
        (true, true) => (", and may still be climbing", "at least "),
        (true, false) => (", and may still be falling", "at least "),
        (false, _) => ("", ""),
    };
    format!(
        "the window is not steady: the throughput is {} packets/s in it but {} from {from:.0} s on{course}; \
         for the steady state, give a warm-up of {least}{warmup} s and a duration of {least}{duration} s",
        significant(whole),
        significant(late)
    )
}

impl Document {
    /// What a reader has to know before trusting the figures.
    pub fn warnings(&self) -> Vec<Warning> {
        self.stored_warnings.clone().unwrap_or_else(|| self.doubts())
    }

    /// Stores further warnings, among the others in the order in which they arose.
    pub fn warn(&mut self, further: impl IntoIterator<Item = Warning>) {
        let mut warnings = self.warnings();
        warnings.extend(further);
        warnings.sort_by_key(|warning| warning.kind.stage());
        self.stored_warnings = Some(warnings);
    }

    /// The warnings that could not be printed before the run was over.
    pub fn final_warnings(&self) -> Vec<Warning> {
        let mut warnings = self.warnings();
        warnings.retain(|warning| warning.kind.stage() == Stage::Measurement);
        warnings
    }

    fn doubts(&self) -> Vec<Warning> {
        let Measurements { summary, flows, nodes, transient, overtime } = &self.measurements;
        if summary.formation_time.is_none() {
            return vec![WarningKind::NoRoutes.says(
                "the simulation ended before routes had formed, so no source started; \
                 let it run longer, or shorten routing.formation",
            )];
        }
        let emptied = nodes.iter().filter(|node| node.death_time.is_some());
        let emptied: BTreeSet<_> = emptied.map(|node| &node.node).collect();
        let (ran_out, others): (Vec<_>, Vec<_>) = flows
            .iter()
            .partition(|flow| flow.status == Status::Interrupted && emptied.contains(&flow.source));
        let sources: BTreeSet<_> = ran_out.iter().map(|flow| &flow.source).collect();
        let deaths = sources.first().map(|first| match sources.len() {
            1 => format!("source {first} ran out of battery{}", undelivered(&ran_out)),
            count => format!("{count} sources ran out of battery{}", undelivered(&ran_out)),
        });
        let mut alike = BTreeMap::<_, Vec<&FlowResult>>::new();
        for flow in others {
            alike.entry((flow.status, flow.obstacle)).or_default().push(flow);
        }
        let problems = alike.into_iter().filter_map(|((status, obstacle), flows)| {
            Some(format!(
                "{} from {} {}{}{}",
                if flows.len() == 1 { "the flow" } else { "each flow" },
                Name::list(flows.iter().map(|flow| flow.source.clone())),
                status.problem()?,
                obstacle.map(|obstacle| format!(": {}", obstacle.words())).unwrap_or_default(),
                undelivered(&flows),
            ))
        });
        let unmeasured = flows.iter().filter(|flow| flow.goodput.is_none()).count();
        let warm_up = (unmeasured > 0).then(|| {
            format!(
                "{unmeasured} of {} flows have no goodput, as they did not run past the warm-up",
                flows.len()
            )
        });
        (deaths.map(|text| WarningKind::BatteryEmpty.says(text)).into_iter())
            .chain(problems.map(|text| WarningKind::FlowProblem.says(text)))
            .chain(refusals(flows).map(|text| WarningKind::Refused.says(text)))
            .chain(held_back(flows).map(|text| WarningKind::HeldBack.says(text)))
            .chain(given_up(*overtime).map(|text| WarningKind::GivenUp.says(text)))
            .chain(transient.map(|found| WarningKind::NotSteady.says(not_steady(found))))
            .chain(warm_up.map(|text| WarningKind::NotMeasured.says(text)))
            .chain(self.early_projection().map(|text| WarningKind::EarlyProjection.says(text)))
            .chain(self.caveat().map(|text| WarningKind::EarlierRelease.says(text)))
            .collect()
    }

    /// Warns of a lifetime that is projected from beacons which were still slowing down. Asleep, they
    /// can take more energy than all else.
    fn early_projection(&self) -> Option<String> {
        /// In a window of this many of the longest intervals, the few beacons too many do not matter.
        const AMPLE: f64 = 50.0;
        let summary = &self.measurements.summary;
        summary.projected_lifetime.filter(|_| summary.lifetime.is_none())?;
        let routing = |key: &str| self.scenario["parameters"][format!("routing.{key}")].as_f64();
        let (shortest, longest) = (routing("beacon_min")?, routing("beacon_max")?);
        // A script's sockets start while the tree still forms. The intervals that then double add
        // up to about the longest.
        let settled = (routing("formation")? - summary.formation_time?).max(0.0) + longest;
        let (start, end) = (summary.window_start?, summary.window_end?);
        let slows = self.scenario["routing"] == "tree" && shortest < longest;
        (slows && self.measurements.has_sleep() && start < settled && end - start < AMPLE * longest)
            .then(|| {
                format!(
                    "the projected lifetime is too short, as beacons were still slowing down in the window; \
                     give a warm-up of {} s and a duration of at least {} s",
                    settled.ceil(),
                    (settled + 2.0 * longest).ceil()
                )
            })
    }

    /// What is wrong with a result that an earlier release stored.
    fn caveat(&self) -> Option<&'static str> {
        self.measurements.summary.window_end.is_none().then_some(
            "an earlier wsn made this result: its overhead, frames and energy include the warm-up \
             and the drain, and its total and mean goodput mix different spans; run it again",
        )
    }
}
