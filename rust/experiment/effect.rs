//! The parts of a plan that have no effect on its run.
//!
//! A reason that depends on the transport reads "has no effect with TRANSPORT", and no other does:
//! a comparison keeps such a warning only if all its transports give it.

use super::Plan;
use crate::base::{Choice, Condition, Group, NodeId, Spec, Value, Variant};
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

    /// Why a condition is not met at a node, in words that follow "has no effect".
    fn unmet(&self, condition: Condition, node: NodeId) -> Option<String> {
        let Judge { plan, platform, sources, flows: [backlog, demand] } = self;
        let value =
            |key| plan.value_at(node, key).map(|value| value.to_string()).unwrap_or_default();
        let unless = |met: bool, reason: &str| (!met).then(|| reason.to_owned());
        let transport = plan.protocol.name;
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
                Some(": the readings come from a file".into())
            }
            Condition::Field if plan.payload() < READING_BYTES => {
                Some(": the payload is too small for a reading".into())
            }
            Condition::Field => unless(
                *demand,
                &format!(" with {transport}: only a flow with a rate takes readings"),
            ),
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

    fn first_unmet(&self, conditions: &[Condition], node: NodeId) -> Option<String> {
        conditions.iter().find_map(|&condition| self.unmet(condition, node))
    }

    fn spec(&self, key: &str) -> Result<&Spec, String> {
        let mut specs = self.platform.groups.iter().flat_map(|group| &group.specs);
        specs
            .find(|spec| spec.key == key)
            .ok_or_else(|| format!(" with {} on {}", self.plan.protocol.name, self.platform.radio))
    }

    /// Why a value for the whole network has no effect, if it has none.
    fn shared(&self, key: &str) -> Option<String> {
        let conditions = match self.spec(key) {
            Ok(spec) => &spec.conditions,
            Err(reason) => return Some(reason),
        };
        let (roles, others): (Vec<_>, Vec<_>) = conditions
            .iter()
            .partition(|condition| matches!(condition, Condition::AtSink | Condition::AtSource));
        let overrides = &self.plan.overrides;
        let mut reason = ": each node that would use it has a value of its own".into();
        for &node in &self.plan.nodes {
            let has_own = overrides.get(&node).is_some_and(|own| own.contains_key(key));
            if !has_own && self.first_unmet(&roles, node).is_none() {
                reason = self.first_unmet(&others, node)?;
            }
        }
        Some(reason)
    }

    fn own(&self, key: &str, node: NodeId) -> Option<String> {
        self.spec(key).map_or_else(Some, |spec| self.first_unmet(&spec.conditions, node))
    }
}

impl Plan {
    fn value_at(&self, node: NodeId, key: &str) -> Option<Value> {
        self.overrides.get(&node).and_then(|own| own.get(key).copied()).or(self.settings.value(key))
    }

    /// A warning for each parameter that the user has set, and that nothing will read.
    fn idle_parameters(&self, platform: &Platform) -> Vec<String> {
        let judge = Judge::new(self, platform);
        let shared = |key| Some(format!("{key} has no effect{}", judge.shared(key)?));
        let mut warnings: Vec<_> = self.settings.given().filter_map(shared).collect();
        let mut alike = BTreeMap::<_, Vec<NodeId>>::new();
        for (&node, values) in &self.overrides {
            for (key, reason) in values.keys().filter_map(|key| Some((key, judge.own(key, node)?)))
            {
                alike.entry((key, reason)).or_default().push(node);
            }
        }
        warnings.extend(alike.into_iter().map(|((key, reason), nodes)| {
            format!("at {}, {key} has no effect{reason}", self.names.list(&nodes))
        }));
        warnings
    }

    /// Warns if flows have weights that their transport does not look at.
    #[cfg(feature = "cli")]
    pub fn idle_weights(&self, platform: &Platform) -> Option<String> {
        self.flows.iter().find(|flow| flow.weight != 1.0)?;
        let judge = Judge::new(self, platform);
        let reason = match self.protocol.needs.weights {
            None => String::new(),
            Some(conditions) => {
                let reasons = self.sinks.iter().map(|&sink| judge.first_unmet(conditions, sink));
                reasons.collect::<Option<Vec<_>>>()?.pop()?
            }
        };
        Some(format!("a flow's weight has no effect with {}{reason}", self.protocol.name))
    }

    /// When the last source stops, if each has a time for that.
    pub fn last_stop(&self) -> Option<f64> {
        let stops: Option<Vec<_>> = self.flows.iter().map(|flow| flow.stop).collect();
        stops?.into_iter().reduce(f64::max)
    }

    /// A warning for each failure that starts at `end` or later, which is when `what` happens.
    pub fn late_failures(&self, end: f64, what: &str) -> Vec<String> {
        let late = self.failures.iter().filter(|failure| failure.start >= end);
        late.map(|failure| {
            format!(
                "the failure of node {} at {} s comes after the end, as {what} at {} s; it has no effect on what was delivered by then",
                self.names.of(failure.node),
                failure.start,
                (end * 1e3).round() / 1e3
            )
        })
        .collect()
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
    fn variant_warnings(&self) -> Vec<String> {
        let name = self.protocol.name;
        let undone = |spec: Spec| {
            self.nodes.iter().find(|&&node| self.value_at(node, spec.key) != spec.paper)?;
            let (key, paper) = (spec.key, spec.paper?);
            Some(format!(
                "--variant paper has {key}={paper}, so this {name} is not quite as published"
            ))
        };
        match (self.asked_variant, self.variant()) {
            (Some(_), None) => vec![format!("the variant has no effect with {name}")],
            (_, Some(Variant::Paper)) => {
                self.protocol.departures().into_iter().filter_map(undone).collect()
            }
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
    pub fn warnings(&self, platform: &Platform) -> Vec<String> {
        let mut warnings: Vec<_> =
            self.recording.iter().flat_map(|recording| recording.warnings.clone()).collect();
        warnings.extend(self.unplayed_readings());
        if self.quantity.is_some() && self.recording.is_none() {
            warnings.push(
                "the quantity has no effect: it picks from a file of readings, and none is given"
                    .into(),
            );
        }
        warnings.extend(self.variant_warnings());
        let sleeps = SleepParams::read(&self.settings).is_on();
        warnings.extend(self.protocol.needs.asleep.filter(|_| sleeps).map(|loss| {
            format!("a sleeping radio overhears little, so under {} {loss}", self.protocol.name)
        }));
        warnings.extend(self.late_start().filter(|_| sleeps));
        warnings.extend(self.idle_parameters(platform));
        warnings.extend(
            self.last_stop().into_iter().flat_map(|end| self.late_failures(end, "sources stop")),
        );
        warnings
    }
}
