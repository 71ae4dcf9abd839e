//! The values of all parameters for one run, or for one node of it.

use super::meaning::unknown_parameter;
use super::{BadInput, Group, Kind, Parameter, Spec, Value, Variant};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

#[derive(Clone, Debug)]
pub struct Settings {
    groups: Rc<[Group]>,
    values: BTreeMap<&'static str, Value>,
    given: BTreeSet<&'static str>,
    variant: Variant,
}

impl Settings {
    /// Every parameter of these groups, at its default.
    pub fn new(groups: Vec<Group>) -> Settings {
        let specs = groups.iter().flat_map(|group| &group.specs);
        let values = specs.map(|spec| (spec.key, spec.default)).collect();
        Settings { groups: groups.into(), values, given: BTreeSet::new(), variant: Variant::Tuned }
    }

    #[cfg(feature = "cli")]
    pub fn groups(&self) -> &[Group] {
        &self.groups
    }

    pub fn spec(&self, key: &str) -> Result<&Spec, BadInput> {
        let specs = || self.groups.iter().flat_map(|group| &group.specs);
        specs()
            .find(|spec| spec.key == key)
            .ok_or_else(|| unknown_parameter(key, &specs().collect::<Vec<_>>()))
    }

    /// The keys that the user has set.
    pub fn given(&self) -> impl Iterator<Item = &'static str> {
        self.given.iter().copied()
    }

    pub fn set(&mut self, key: &str, text: &str) -> Result<(), BadInput> {
        let spec = self.spec(key)?;
        let (key, value) = (spec.key, spec.parse(text)?);
        self.values.insert(key, value);
        self.given.insert(key);
        Ok(())
    }

    /// Gives a parameter that the user has not set another default, or with `None` its own again.
    pub fn set_default(&mut self, key: &str, value: Option<Value>) {
        if let Some(spec) = self.spec(key).ok().filter(|spec| !self.given.contains(spec.key)) {
            self.values.insert(spec.key, value.unwrap_or(self.default_of(spec)));
        }
    }

    /// Gives each departure that the user has not set its value in this variant.
    pub fn set_variant(&mut self, variant: Variant) {
        self.variant = variant;
        for spec in self.groups.iter().flat_map(|group| &group.specs) {
            if spec.paper.or(spec.authors).is_some() && !self.given.contains(spec.key) {
                self.values.insert(spec.key, self.default_of(spec));
            }
        }
    }

    fn default_of(&self, spec: &Spec) -> Value {
        spec.in_variant(self.variant).unwrap_or(spec.default)
    }

    /// Multiplies the default of a number that the user has not set, within its range.
    pub fn scale_default(&mut self, key: &str, factor: f64) {
        if let Ok(spec @ Spec { kind: Kind::Number(range), .. }) = self.spec(key)
            && let Value::Number(default) = self.default_of(spec)
        {
            let scaled = (default * factor).clamp(*range.start(), *range.end());
            self.set_default(key, Some(Value::Number(scaled)));
        }
    }

    /// A copy in which some values, each from its own [`Spec::parse`], are replaced.
    pub fn with(&self, values: &BTreeMap<&'static str, Value>) -> Settings {
        let mut copy = self.clone();
        copy.values.extend(values);
        copy
    }

    pub fn value(&self, key: &str) -> Option<Value> {
        self.values.get(key).copied()
    }

    /// Checks the values against each other, once all are set.
    pub fn check(&self) -> Result<(), BadInput> {
        self.groups.iter().try_for_each(|group| (group.check)(self))
    }

    /// For `parameters!` alone, which asks only for keys and types that it declared.
    pub fn get<T: Parameter>(&self, key: &str) -> T {
        let value = self.value(key).and_then(T::from_value);
        value.unwrap_or_else(|| {
            unreachable!("{key} is not registered, or its default has another type")
        })
    }

    /// The values under the prefixes of `groups`, by key.
    pub fn values_of(&self, groups: &[Group]) -> BTreeMap<&'static str, Value> {
        let specs = groups.iter().flat_map(|group| &group.specs);
        specs.filter_map(|spec| Some((spec.key, *self.values.get(spec.key)?))).collect()
    }
}
