//! Parameters, declared once with their defaults, units and ranges.
//!
//! `--set`, scenario files, ns-3 attributes, `wsn transports` and the manual's tables all derive
//! from these declarations.

use super::{
    BadInput, Condition, Duration, bad_input, check_range, in_unit, seconds, unknown, whole_in_unit,
};
use serde::Serialize;
use std::fmt;
use std::ops::RangeInclusive;

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub enum Value {
    Number(f64),
    Integer(u32),
    Flag(bool),
    Name(&'static str),
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Number(value) => value.fmt(f),
            Value::Integer(value) => value.fmt(f),
            Value::Flag(value) => value.fmt(f),
            Value::Name(value) => value.fmt(f),
        }
    }
}

/// The values that a parameter can take.
#[derive(Clone, Debug)]
pub enum Kind {
    Number(RangeInclusive<f64>),
    Integer(RangeInclusive<f64>),
    Flag,
    Choice(&'static [&'static str]),
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Kind::Number(range) | Kind::Integer(range) => {
                write!(f, "{} to {}", range.start(), range.end())
            }
            Kind::Flag => f.write_str("true, false"),
            Kind::Choice(names) => f.write_str(&names.join(", ")),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Spec {
    /// Such as `rcrt.increase`.
    pub key: &'static str,
    /// One line.
    pub help: &'static str,
    pub unit: &'static str,
    pub default: Value,
    /// The value that its protocol was published with, if the default departs from that.
    pub paper: Option<Value>,
    /// The value in the code that its protocol's authors released, if that is not the default.
    pub authors: Option<Value>,
    pub kind: Kind,
    /// It has an effect only where all of these are met.
    pub conditions: Vec<Condition>,
}

impl Spec {
    /// Its value in a variant, if that is not the default.
    pub fn in_variant(&self, variant: super::Variant) -> Option<Value> {
        match variant {
            super::Variant::Tuned => None,
            super::Variant::Paper => self.paper,
            super::Variant::Authors => self.authors,
        }
    }

    pub fn parse(&self, text: &str) -> Result<Value, BadInput> {
        let text = text.trim();
        let refuse = |wanted| {
            bad_input!(
                "{} cannot be '{}'; give {wanted} {}",
                self.key,
                text.escape_debug(),
                self.kind
            )
        };
        match &self.kind {
            Kind::Number(range) => {
                let is_period = self.unit == "s" && self.key.ends_with(".interval");
                let unit = if is_period { "period" } else { self.unit };
                let value = in_unit(text, unit).map_err(|error| {
                    bad_input!("{} cannot be '{}'; {error}", self.key, text.escape_debug())
                })?;
                check_range(self.key, value, range.clone(), self.unit)?;
                Ok(Value::Number(value))
            }
            Kind::Integer(range) => {
                let whole = whole_in_unit(text, self.unit).ok();
                let value = whole
                    .and_then(|whole| u32::try_from(whole).ok())
                    .ok_or_else(|| refuse("a whole number from"))?;
                check_range(self.key, value.into(), range.clone(), self.unit)?;
                Ok(Value::Integer(value))
            }
            Kind::Flag => text.parse().map(Value::Flag).map_err(|_| refuse("one of")),
            Kind::Choice(names) => match names.iter().find(|&&name| name == text) {
                Some(name) => Ok(Value::Name(name)),
                None => Err(unknown(self.key, text, names)),
            },
        }
    }
}

/// The parameters under one prefix.
#[derive(Clone, Debug)]
pub struct Group {
    pub name: &'static str,
    pub specs: Vec<Spec>,
    /// Checks what no single range can, such as that one threshold lies under another.
    pub check: fn(&super::Settings) -> Result<(), BadInput>,
}

/// A type that a parameter can have.
pub trait Parameter: Sized {
    fn kind(range: RangeInclusive<f64>) -> Kind;
    fn from_value(value: Value) -> Option<Self>;
}

macro_rules! plain_parameter {
    ($type:ty, $variant:ident, $kind:expr, $convert:expr) => {
        impl Parameter for $type {
            fn kind(range: RangeInclusive<f64>) -> Kind {
                $kind(range)
            }

            fn from_value(value: Value) -> Option<Self> {
                match value {
                    Value::$variant(value) => Some($convert(value)),
                    _ => None,
                }
            }
        }
    };
}

plain_parameter!(f64, Number, Kind::Number, f64::from);
plain_parameter!(Duration, Number, Kind::Number, seconds);
plain_parameter!(u32, Integer, Kind::Integer, u32::from);
plain_parameter!(usize, Integer, Kind::Integer, |value| value as usize);
plain_parameter!(bool, Flag, |_| Kind::Flag, bool::from);

/// An enumeration that users choose from by name. Declare one with [`choices!`].
pub trait Choice: Copy + PartialEq + 'static {
    const ALL: &'static [Self];
    const NAMES: &'static [&'static str];

    fn name(self) -> &'static str;

    fn parse(what: &str, name: &str) -> Result<Self, BadInput> {
        let found = Self::ALL.iter().find(|choice| choice.name() == name);
        found.copied().ok_or_else(|| unknown(what, name, Self::NAMES))
    }
}

impl<T: Choice> Parameter for T {
    fn kind(_: RangeInclusive<f64>) -> Kind {
        Kind::Choice(T::NAMES)
    }

    fn from_value(value: Value) -> Option<Self> {
        T::ALL.iter().copied().find(|choice| Value::Name(choice.name()) == value)
    }
}

/// Declares a [`Choice`]: an enumeration with `Variant = "name"` entries.
macro_rules! choices {
    ($(#[$meta:meta])* $vis:vis enum $name:ident {
        $($(#[$variant_meta:meta])* $variant:ident = $text:literal,)+
    }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
        $vis enum $name {
            $($(#[$variant_meta])* #[serde(rename = $text)] $variant,)+
        }

        impl $crate::base::Choice for $name {
            const ALL: &'static [Self] = &[$(Self::$variant),+];
            const NAMES: &'static [&'static str] = &[$($text),+];

            fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $text,)+
                }
            }
        }
    };
}
pub(crate) use choices;

/// Declares a struct of parameters, with `group()` to describe it and `read()` to fill it.
///
/// A field is `name: Type = default, "unit", low..=high;`, or for flags and choices only
/// `name: Type = default;`. Its doc comment is its help. A `Duration` is given in seconds.
/// A default that departs from its paper is followed by the paper's value, as `, paper = false`.
/// The value in the authors' code follows in the same way, as `, authors = 1.0`.
/// An optional `check = function;` after the struct tests the values together. After that,
/// each `only [fields] if condition;` says when those fields have an effect; `[]` is all of them.
macro_rules! parameters {
    ($(#[$meta:meta])* $vis:vis struct $name:ident in $prefix:literal {
        $($(#[doc = $help:literal])+
        $field:ident: $type:ty = $default:literal $(, $unit:literal, $low:literal..=$high:literal)?
            $(, paper = $paper:literal)? $(, authors = $authors:literal)?;)+
    } $(check = $check:expr;)? $(only [$($idle:ident),*] if $condition:expr;)*) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug)]
        $vis struct $name {
            $($(#[doc = $help])+ pub $field: $type,)+
        }

        impl $name {
            pub fn group() -> $crate::base::Group {
                let _conditions: &[(&[&str], $crate::base::Condition)] = &[$({
                    use $crate::base::Condition::*;
                    // A field that does not exist must not compile.
                    _ = |_params: Self| { $(_ = _params.$idle;)* };
                    (&[$(stringify!($idle)),*], $condition)
                }),*];
                let specs = vec![$({
                    let range = [$(f64::from($low)..=f64::from($high),)? 0.0..=0.0][0].clone();
                    $crate::base::Spec {
                        key: concat!($prefix, ".", stringify!($field)),
                        help: concat!($($help),+).trim(),
                        unit: concat!($($unit)?),
                        default: $default.into(),
                        paper: [$(Some($paper.into()),)? None][0],
                        authors: [$(Some($authors.into()),)? None][0],
                        kind: <$type as $crate::base::Parameter>::kind(range),
                        conditions: _conditions
                            .iter()
                            .filter(|(of, _)| of.is_empty() || of.contains(&stringify!($field)))
                            .map(|&(_, condition)| condition)
                            .collect(),
                    }
                }),+];
                let check = |_settings: &$crate::base::Settings| {
                    $($check(&Self::read(_settings))?;)?
                    Ok(())
                };
                $crate::base::Group { name: $prefix, specs, check }
            }

            #[allow(dead_code, reason = "some groups are read by the host alone")]
            pub fn read(settings: &$crate::base::Settings) -> Self {
                Self { $($field: settings.get(concat!($prefix, ".", stringify!($field))),)+ }
            }
        }
    };
}
pub(crate) use parameters;

macro_rules! value_from {
    ($($type:ty => $variant:ident),+) => {
        $(impl From<$type> for Value {
            fn from(value: $type) -> Value {
                Value::$variant(value)
            }
        })+
    };
}

value_from!(f64 => Number, u32 => Integer, bool => Flag, &'static str => Name);
