//! The parts of a plan that have no effect on its run.

use super::Plan;
use crate::base::{Choice, Condition, Group, NodeId, Spec, Value, Warning, WarningKind};
use crate::net::{RoutingMode, RoutingParams, SleepParams};
use crate::readings::READING_BYTES;
use std::collections::{BTreeMap, BTreeSet};

/// What a plan runs on.
pub struct Platform<'a> {
    /// The parameters of its transport and radio.
    pub groups: &'a [Group],
    pub radio: &'a str,
    pub fast_medium: bool,
}

/// Why a setting has no effect, in words that follow "has no effect".
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Reason(WarningKind, String);

impl Reason {
    fn always(words: &str) -> Reason {
        Reason(WarningKind::NoEffect, words.into())
    }

    /// A reason that may not hold for another transport, with which this one is compared.
    fn with(transport: &str, words: &str) -> Reason {
        Reason(WarningKind::NoEffectWithTransport, format!(" with {transport}{words}"))
    }

    fn of(&self, setting: &str) -> Warning {
        self.0.of_setting(setting, &self.1)
    }
}

struct Judge<'a> {
    plan: &'a Plan,
    platform: &'a Platform<'a>,
    /// Empty if the flows are a script's sockets, of which nothing is known yet.
    sources: BTreeSet<NodeId>,
    /// Whether any flow has no rate, and whether any has one.
    flows: [bool; 2],
}

impl<'a> Judge<'a> {
    fn new(plan: &'a Plan, platform: &'a Platform<'a>) -> Judge<'a> {
        let any = |paced| {
            plan.flows.is_empty() || plan.flows.iter().any(|flow| flow.demand.is_some() == paced)
        };
        let sources = plan.flows.iter().map(|flow| flow.source).collect();
        Judge { plan, platform, sources, flows: [false, true].map(any) }
    }

    /// Why a condition is not met at a node.
    fn unmet(&self, condition: Condition, node: NodeId) -> Option<Reason> {
        let Judge { plan, platform, sources, flows: [backlog, demand] } = self;
        let value =
            |key| plan.value_at(node, key).map(|value| value.to_string()).unwrap_or_default();
        let unless = |met: bool, reason: &str| (!met).then(|| Reason::always(reason));
        match condition {
            Condition::Is(key, wanted) => {
                unless(value(key) == wanted, &format!(" unless {key} is {wanted}"))
            }
            Condition::NotAll(keys, idle) => unless(
                keys.iter().any(|key| value(key) != idle),
                &format!(
                    " while {} {} {idle}",
                    keys.join(" and "),
                    if keys.len() > 1 { "are" } else { "is" }
                ),
            ),
            Condition::Beacons => unless(
                matches!(plan.routing, RoutingMode::Tree | RoutingMode::Frozen),
                &format!(": {} routing builds no tree from beacons", plan.routing.name()),
            ),
            Condition::Wifi => unless(plan.wifi, &format!(" on {}", platform.radio)),
            Condition::LrWpan => unless(!plan.wifi, &format!(" on {}", platform.radio)),
            Condition::FastMedium => unless(platform.fast_medium, " on the stock medium"),
            Condition::Field if plan.recording.is_some() => {
                Some(Reason::always(": the readings come from a file"))
            }
            Condition::Field if plan.payload() < READING_BYTES => {
                Some(Reason::always(": the payload is too small for a reading"))
            }
            Condition::Field => (!*demand).then(|| {
                Reason::with(plan.protocol.name, ": only a flow with a rate takes readings")
            }),
            Condition::DatesWithYearLast => unless(
                plan.recording.as_ref().is_some_and(|recording| recording.has_year_last),
                ": no file of readings has dates such as 01/02/2024",
            ),
            Condition::Backlog => unless(*backlog, ": every flow has a rate"),
            Condition::Demand => unless(*demand, ": no flow has a rate"),
            Condition::AtSink => unless(plan.sinks.contains(&node), ": only a sink uses it"),
            Condition::AtSource => {
                unless(sources.is_empty() || sources.contains(&node), ": only a source uses it")
            }
        }
    }

    fn first_unmet(&self, conditions: &[Condition], node: NodeId) -> Option<Reason> {
        conditions.iter().find_map(|&condition| self.unmet(condition, node))
    }

    fn spec(&self, key: &str) -> Result<&Spec, Reason> {
        let mut specs = self.platform.groups.iter().flat_map(|group| &group.specs);
        specs.find(|spec| spec.key == key).ok_or_else(|| {
            Reason::with(self.plan.protocol.name, &format!(" on {}", self.platform.radio))
        })
    }

    /// Why a value for the whole network has no effect, if it has none.
    fn shared(&self, key: &str) -> Option<Reason> {
        let conditions = match self.spec(key) {
            Ok(spec) => &spec.conditions,
            Err(reason) => return Some(reason),
        };
        let (roles, others): (Vec<_>, Vec<_>) = conditions
            .iter()
            .partition(|condition| matches!(condition, Condition::AtSink | Condition::AtSource));
        let overrides = &self.plan.overrides;
        let mut reason = Reason::always(": each node that would use it has a value of its own");
        for &node in &self.plan.nodes {
            let has_own = overrides.get(&node).is_some_and(|own| own.contains_key(key));
            if !has_own && self.first_unmet(&roles, node).is_none() {
                reason = self.first_unmet(&others, node)?;
            }
        }
        Some(reason)
    }

    fn own(&self, key: &str, node: NodeId) -> Option<Reason> {
        self.spec(key).map_or_else(Some, |spec| self.first_unmet(&spec.conditions, node))
    }
}

impl Plan {
    pub(super) fn value_at(&self, node: NodeId, key: &str) -> Option<Value> {
        self.overrides.get(&node).and_then(|own| own.get(key).copied()).or(self.settings.value(key))
    }

    /// A warning for each parameter that the user has set, and that nothing will read.
    fn idle_parameters(&self, platform: &Platform) -> Vec<Warning> {
        let judge = Judge::new(self, platform);
        let shared = |key| Some(judge.shared(key)?.of(key));
        let mut warnings: Vec<_> = self.settings.given().filter_map(shared).collect();
        let mut alike = BTreeMap::<_, Vec<NodeId>>::new();
        for (&node, values) in &self.overrides {
            for (key, reason) in values.keys().filter_map(|key| Some((key, judge.own(key, node)?)))
            {
                alike.entry((key, reason)).or_default().push(node);
            }
        }
        warnings.extend(alike.into_iter().map(|((key, reason), nodes)| {
            reason.of(&format!("at {}, {key}", self.names.list(&nodes)))
        }));
        warnings
    }

    /// Warns if flows have weights that their transport does not look at.
    #[cfg(feature = "cli")]
    pub fn idle_weights(&self, platform: &Platform) -> Option<Warning> {
        self.flows.iter().find(|flow| flow.weight != 1.0)?;
        let judge = Judge::new(self, platform);
        let reason = match self.protocol.needs.weights {
            None => String::new(),
            Some(conditions) => {
                let reasons = self.sinks.iter().map(|&sink| judge.first_unmet(conditions, sink));
                reasons.collect::<Option<Vec<_>>>()?.pop()?.1
            }
        };
        Some(Reason::with(self.protocol.name, &reason).of("a flow's weight"))
    }

    /// When the last source stops, if each has a time for that.
    pub fn last_stop(&self) -> Option<f64> {
        let stops: Option<Vec<_>> = self.flows.iter().map(|flow| flow.stop).collect();
        stops?.into_iter().reduce(f64::max)
    }

    /// A warning for each failure that starts at `end` or later, which is when `what` happens.
    fn late_failures(&self, kind: WarningKind, end: f64, what: &str) -> Vec<Warning> {
        let late = self.failures.iter().filter(|failure| failure.start >= end);
        late.map(|failure| {
            kind.says(format!(
                "the failure of node {} at {} s comes after the end, as {what} at {} s; it has no effect on what was delivered by then",
                self.names.of(failure.node),
                failure.start,
                (end * 1e3).round() / 1e3
            ))
        })
        .collect()
    }

    /// Warns of the failures that a run of transfers did not live to see.
    pub fn failures_not_reached(&self, elapsed: f64) -> Vec<Warning> {
        match self.last_stop() {
            Some(_) => Vec::new(),
            None => self.late_failures(WarningKind::FailureNotReached, elapsed, "the run was over"),
        }
    }

    /// Warns if one of several sinks can go down while sources send, as they do not turn to another.
    fn sink_failure(&self) -> Option<String> {
        let end = self.last_stop().unwrap_or(f64::INFINITY);
        let can_fail = |sink: NodeId| {
            self.failures.iter().any(|failure| failure.node == sink && failure.start < end)
                || self.battery_of(sink).is_some()
        };
        let may_serve = |sink: NodeId| {
            self.flows.is_empty()
                || self.flows.iter().any(|flow| flow.sink.is_none_or(|own| own == sink))
        };
        let sinks = self.sinks.iter().copied();
        let failing: Vec<_> = sinks.filter(|&sink| can_fail(sink) && may_serve(sink)).collect();
        (self.sinks.len() > 1 && !failing.is_empty()).then(|| {
            format!(
                "sources do not turn to another sink when theirs fails, so nothing arrives from those that send to {} while it is down; \
                 for them to turn, make the sinks gateways, and add one sink out of radio range",
                self.names.list(&failing)
            )
        })
    }

    /// Warns if the flows leave out some of a file's readings.
    fn unplayed_readings(&self) -> Option<String> {
        let recording = self.recording.as_ref()?;
        let mut played = BTreeMap::<NodeId, usize>::new();
        for flow in &self.flows {
            let rate = flow.demand?;
            let step = |time: f64| (time * rate + 1e-6) as u64;
            let steps = step(flow.start)..flow.stop.map_or(u64::MAX, step);
            let count = recording
                .count(flow.source, steps)
                .min(flow.packets.map_or(usize::MAX, |most| most as usize));
            played.entry(flow.source).and_modify(|most| *most = count.max(*most)).or_insert(count);
        }
        let all: usize = played.keys().map(|&node| recording.count(node, 0..u64::MAX)).sum();
        let (played, rate) = (played.values().sum::<usize>(), self.flows.first()?.demand?);
        (played < all).then(|| {
            format!(
                "the run plays about {played} of the {all} readings that its sources have in the file, whose {} steps take {} s at this rate",
                recording.steps,
                (recording.steps as f64 / rate).ceil()
            )
        })
    }

    /// Warns if the run would go by a variant's name without being that variant.
    fn variant_warnings(&self) -> Vec<Warning> {
        let name = self.protocol.name;
        match (self.asked_variant, self.variant()) {
            (Some(_), None) => vec![Reason::with(name, "").of("the variant")],
            (_, Some(variant)) => self.strays_from(variant),
            _ => Vec::new(),
        }
    }

    /// Warns if the transport is still starting up when the window opens.
    fn late_start(&self) -> Option<String> {
        let mut silence = (self.protocol.hooks.start_up)(&self.settings);
        // It starts up while the tree forms, for which a script's sockets do not wait.
        if self.routing.is_learnt() && !self.flows.is_empty() {
            silence = silence.saturating_sub(RoutingParams::read(&self.settings).formation);
        }
        let first = self.flows.iter().map(|flow| flow.start).reduce(f64::min).unwrap_or(0.0);
        (silence.as_secs_f64() > self.warmup.max(first)).then(|| {
            format!(
                "asleep, {} takes about {} s to start, in which sources may generate nothing; \
                 give a warm-up of that long, and a longer duration",
                self.protocol.name,
                silence.as_secs_f64().ceil()
            )
        })
    }

    /// All that `wsn` and a script's helper both warn of, once the flows are known.
    pub fn warnings(&self, platform: &Platform) -> Vec<Warning> {
        let of_file = self.recording.iter().flat_map(|recording| &recording.warnings);
        let mut warnings: Vec<_> = of_file.map(|text| WarningKind::InputFile.says(text)).collect();
        warnings
            .extend(self.unplayed_readings().map(|text| WarningKind::UnplayedReadings.says(text)));
        if self.quantity.is_some() && self.recording.is_none() {
            let reason = Reason::always(": it picks from a file of readings, and none is given");
            warnings.push(reason.of("the quantity"));
        }
        warnings.extend(self.variant_warnings());
        warnings.extend(self.unfinished_slow_start());
        warnings.extend(self.sink_failure().map(|text| WarningKind::SinkFailure.says(text)));
        if SleepParams::read(&self.settings).is_on() {
            let deaf = self.protocol.needs.asleep.map(|loss| {
                format!("a sleeping radio overhears little, so under {} {loss}", self.protocol.name)
            });
            let texts = deaf.into_iter().chain(self.late_start());
            warnings.extend(texts.map(|text| WarningKind::Asleep.says(text)));
        }
        warnings.extend(self.idle_parameters(platform));
        if let Some(end) = self.last_stop() {
            warnings.extend(self.late_failures(WarningKind::LateFailure, end, "sources stop"));
        }
        warnings
    }
}
