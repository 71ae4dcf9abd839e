//! The papers' experiments and Weir's, built in from examples/papers.

use super::Design;
use crate::base::{BadInput, bad_input, unknown};
use crate::metrics::write_whole;
use std::path::Path;

const PAPERS: [&str; 6] = ["rcrt", "ifrc", "facc", "cobra", "cpcc", "weir"];

macro_rules! built_in {
    ($($path:literal),* $(,)?) => { &[$(($path, include_str!(concat!("../../examples/papers/", $path)))),*] };
}

const STUDIES: &[(&str, &str)] = built_in![
    "rcrt/baseline.toml",
    "rcrt/optimality.toml",
    "rcrt/dynamics.toml",
    "rcrt/two-sinks.toml",
    "rcrt/against-ifrc.toml",
    "rcrt/networks.toml",
    "rcrt/sensitivity.toml",
    "rcrt/images.toml",
    "ifrc/steady-state.toml",
    "ifrc/dynamics.toml",
    "ifrc/extensions.toml",
    "ifrc/stability.toml",
    "facc/comparison.toml",
    "cobra/load-sweep.toml",
    "cobra/classes.toml",
    "cobra/admitted.toml",
    "cpcc/applications.toml",
    "cpcc/comparison.toml",
    "weir/office.toml",
    "weir/dynamics.toml",
    "weir/networks.toml",
];

/// The scenarios and networks that those refer to, and a study whose networks the user has to add.
const INPUTS: &[(&str, &str)] = built_in![
    "cobra/load.toml",
    "cobra/proportional.toml",
    "cobra/admission.toml",
    "cpcc/mesh.toml",
    "cpcc/mesh.csv",
    "weir/waypoints.scn",
    "weir/testbeds.toml",
];

/// Copies one paper's files, or all, to `folder`, and reads the studies from there.
/// Each study is named by its paper and its file, such as `rcrt-baseline`.
pub fn unpack(paper: Option<&str>, folder: &Path) -> Result<Vec<Design>, BadInput> {
    if let Some(paper) = paper.filter(|paper| !PAPERS.contains(paper)) {
        return Err(unknown("paper", paper, &PAPERS));
    }
    let is_wanted = |(path, _): &&(&str, &str)| paper.is_none_or(|paper| path.starts_with(paper));
    for (path, text) in STUDIES.iter().chain(INPUTS).filter(is_wanted) {
        let (paper, name) = path.split_once('/').unwrap_or_default();
        match std::fs::read(folder.join(path)) {
            Ok(present) if present == text.as_bytes() => {}
            Ok(_) => {
                return Err(bad_input!(
                    "{} differs from the built-in file; run it with `wsn sweep` and move it away, or choose another --out",
                    folder.join(path).display()
                ));
            }
            Err(_) => write_whole(&folder.join(paper), name, text)
                .map_err(|error| bad_input!("{error}; choose another --out"))?,
        }
    }
    let read = |(path, _): &(&str, &str)| {
        let mut design = Design::read(&folder.join(path))?;
        design.name = path.trim_end_matches(".toml").replace('/', "-");
        Ok(design)
    };
    STUDIES.iter().filter(is_wanted).map(read).collect()
}
