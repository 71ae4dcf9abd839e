//! The manual's tables of parameters, which are made from their declarations.

use crate::base::{Choice, Condition, Group, Spec, Variant};
use crate::scenario::all_settings;
use std::path::Path;

const OPENING: &str = "<!-- parameters: ";
const CLOSING: &str = "<!-- end -->";

/// A parameter's value in a variant; nothing if that is the default.
fn cell(spec: &Spec, variant: Variant) -> String {
    let needs_papers_rules = |condition: &Condition| matches!(condition, Condition::Is(key, "paper") if key.ends_with(".rules"));
    if variant == Variant::Authors && spec.conditions.iter().any(needs_papers_rules) {
        return "unused".into();
    }
    spec.in_variant(variant).map(|value| value.to_string()).unwrap_or_default()
}

fn table(group: &Group) -> String {
    let differs =
        |variant: &Variant| group.specs.iter().any(|spec| spec.in_variant(*variant).is_some());
    let variants: Vec<_> = Variant::ALL.iter().copied().filter(differs).collect();
    let row = |spec @ Spec { key, help, unit, default, kind, .. }: &Spec| {
        let values: String =
            variants.iter().map(|&variant| format!(" {} |", cell(spec, variant))).collect();
        let default = format!("{default} {unit}");
        format!("| `{key}` | {} |{values} {kind} | {help} |\n", default.trim_end())
    };
    format!(
        "| Key | Default |{} Values | Meaning |\n{}|\n{}",
        variants.iter().map(|variant| format!(" In `{}` |", variant.name())).collect::<String>(),
        "|---".repeat(4 + variants.len()),
        group.specs.iter().map(row).collect::<String>()
    )
}

#[test]
fn every_parameter_is_in_the_manual_as_it_is_declared() {
    let mut groups = all_settings().groups().to_vec();
    for page in std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("docs")).unwrap() {
        let path = page.unwrap().path();
        if path.extension().is_none_or(|extension| extension != "md") {
            continue;
        }
        let written = std::fs::read_to_string(&path).unwrap();
        let mut parts = written.split(OPENING);
        let mut fresh = parts.next().unwrap().to_owned();
        for part in parts {
            let name = part.split(' ').next().unwrap();
            let group =
                groups.remove(groups.iter().position(|group| group.name == name).expect(name));
            fresh += &format!(
                "{OPENING}{name} -->\n{}{CLOSING}{}",
                table(&group),
                part.split_once(CLOSING).unwrap().1
            );
        }
        if std::env::var_os("WSN_UPDATE").is_some() {
            std::fs::write(&path, &fresh).unwrap();
        } else {
            assert!(
                fresh == written,
                "{} is out of date: run this test with WSN_UPDATE=1",
                path.display()
            );
        }
    }
    assert_eq!(
        groups.iter().map(|group| group.name).collect::<Vec<_>>(),
        [""; 0],
        "groups that no page lists"
    );
}
