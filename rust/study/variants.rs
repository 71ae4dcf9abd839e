//! A study whose claims name variants has each of its points under each of those.

use super::label::VARIANT;
use super::{Claim, Figure};
use crate::base::{Choice, Variant};

/// The variants that a study runs: its `own`, and those that its claims name.
pub fn variants_named(claims: &[Claim], own: Variant) -> Vec<Variant> {
    let is_named = |variant: &Variant| claims.iter().any(|claim| claim.variants.contains(variant));
    match Variant::ALL.iter().any(is_named) {
        true => {
            Variant::ALL.iter().copied().filter(|each| *each == own || is_named(each)).collect()
        }
        false => Vec::new(),
    }
}

/// A claim for each variant that it names. One that names none is of the study's `own`.
pub fn split_claims(claims: &[Claim], own: Variant) -> Vec<Claim> {
    let mut split = Vec::new();
    for claim in claims {
        let mut variants = claim.variants.clone();
        if variants.is_empty() && claim.measure.names(VARIANT) {
            split.push(claim.clone());
        } else if variants.is_empty() {
            variants.push(own);
        }
        for variant in variants {
            let mut each = claim.clone();
            each.variants = vec![variant];
            split.push(each);
        }
    }
    split
}

/// Keeps a figure to the study's `own` variant, unless it tells them apart itself.
pub fn confine(figure: &mut Figure, own: Variant) {
    let is_axis = std::iter::once(&figure.x).chain(&figure.series).any(|name| name == VARIANT);
    if !is_axis && !figure.only.names(VARIANT) && !figure.y.iter().any(|y| y.names(VARIANT)) {
        figure.only.require(VARIANT, own.name());
    }
}
