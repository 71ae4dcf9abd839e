//! Whether a plan's variant exists, and whether the plan keeps to it.

use super::Plan;
use crate::base::{BadInput, Choice, Spec, Variant, Warning, WarningKind, bad_input};

impl Plan {
    pub(super) fn check_variant(&self) -> Result<(), BadInput> {
        let name = self.protocol.name;
        if self.variant() == Some(Variant::Authors)
            && self.protocol.departures_from(Variant::Authors).is_empty()
        {
            return Err(bad_input!(
                "{name} has no variant authors, as we know of no code that its authors released; use paper or tuned"
            ));
        }
        let key = format!("{name}.rules");
        let differs = |node: &&_| self.value_at(**node, &key) != self.settings.value(&key);
        match self.overrides.keys().find(differs) {
            Some(&node) => Err(bad_input!(
                "node {} has its own {key}, but all nodes have to follow the same; set it for the whole network",
                self.names.of(node)
            )),
            None => Ok(()),
        }
    }

    /// Warns if the window opens in a slow start that is too slow to be noticed in the results.
    pub(super) fn unfinished_slow_start(&self) -> Option<Warning> {
        let least = (self.protocol.hooks.slow_start)(&self.settings).as_secs_f64();
        (self.warmup < least).then(|| {
            WarningKind::SlowStart.says(format!(
                "under its authors' rules {} is in slow start for {least:.0} s or more, so this run measures its start; \
                 give a warm-up of about twice that, and a longer duration",
                self.protocol.name
            ))
        })
    }

    /// A warning for each of a variant's values that some node does not have.
    pub(super) fn strays_from(&self, variant: Variant) -> Vec<Warning> {
        let name = self.protocol.name;
        let original =
            if variant == Variant::Authors { "as its authors' code" } else { "as published" };
        let stray = |spec: Spec| {
            // The paper's rules are the default, so they are not among its departures.
            let is_papers_rules = variant == Variant::Paper && spec.key == format!("{name}.rules");
            let value = spec.in_variant(variant).or(is_papers_rules.then_some(spec.default))?;
            self.nodes.iter().find(|&&node| self.value_at(node, spec.key) != Some(value))?;
            Some(WarningKind::NotAsPublished.says(format!(
                "--variant {} has {}={value}, so this {name} is not quite {original}",
                variant.name(),
                spec.key
            )))
        };
        (self.protocol.parameters)()
            .into_iter()
            .flat_map(|group| group.specs)
            .filter_map(stray)
            .collect()
    }
}
