//! Whether a name is a slip of the fingers for another. One that is further off gets no suggestion.

use super::bare;
use strsim::damerau_levenshtein;

/// Both are without case and separators.
fn is_near(typed: &str, name: &str) -> bool {
    let length = typed.chars().count();
    let starts_alike = |letters| typed.chars().take(letters).eq(name.chars().take(letters));
    match damerau_levenshtein(typed, name) {
        0 => true,
        // A short word with another first letter is another word.
        1 => length > 4 || starts_alike(1),
        2 => starts_alike(2) && (length > 8 || (length > 3 && length == name.chars().count())),
        3 => starts_alike(2) && length > 11,
        _ => false,
    }
}

/// The parts of `rcrt.policy` or `grid:9` are judged one by one, so that a long part which two
/// names share does not make them alike. One number is no slip for another.
pub fn is_slip(typed: &str, name: &str) -> bool {
    let parts = |text: &str| text.split(['.', ':']).map(bare).collect::<Vec<_>>();
    let (own, others) = (parts(typed), parts(name));
    match own.len() == others.len() {
        _ if typed.parse::<f64>().is_ok() => false,
        true => own.iter().zip(&others).all(|(own, other)| is_near(own, other)),
        false => damerau_levenshtein(&bare(typed), &bare(name)) <= 1,
    }
}

/// The name that `typed` is a slip for, if there is one.
pub fn slip_for<'a>(typed: &str, names: &[&'a str]) -> Option<&'a str> {
    let slips = names.iter().copied().filter(|name| is_slip(typed, name));
    slips.min_by_key(|name| damerau_levenshtein(&typed.to_lowercase(), name))
}

/// The first name that begins with `typed`, or has it as a word.
pub fn short_for<'a>(typed: &str, names: &[&'a str]) -> Option<&'a str> {
    let typed = Some(bare(typed)).filter(|typed| typed.len() > 2)?;
    names.iter().copied().find(|name| {
        bare(name).starts_with(&typed) || name.split(['.', '_', '-']).any(|word| word == typed)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slip_is_told_from_another_word() {
        for (typed, name) in [
            ("fare", "fair"),
            ("jian", "jain"),
            ("LRWPAN", "lr-wpan"),
            ("gird:9", "grid:9"),
            ("rctr.polcy", "rcrt.policy"),
            ("rcrt_policy", "rcrt.policy"),
        ] {
            assert!(is_slip(typed, name), "{typed}");
        }
        for (typed, name) in [
            ("burst", "budget"),
            ("noise", "node"),
            ("link", "sink"),
            ("quality", "quantity"),
            ("king:1000", "line:1000"),
            ("topology.shape", "topology.side"),
            ("12", "11"),
            ("x", "y"),
        ] {
            assert!(!is_slip(typed, name), "{typed}");
        }
    }
}
