//! The contents of the files that a result depends on, as digests.

use crate::base::{BadInput, bad_input, printable};
use crate::node::DEFAULT_PAYLOAD;
use crate::scenario::Scenario;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use std::collections::{BTreeSet, HashMap};
use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, BufReader};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

const MAPS: &str = "/proc/self/maps";

/// As `sha256sum` prints it.
pub fn sha256(path: &Path) -> io::Result<String> {
    let mut hasher = Sha256::new();
    io::copy(&mut BufReader::with_capacity(1 << 16, File::open(path)?), &mut hasher)?;
    Ok(format!("{:x}", hasher.finalize()))
}

fn unreadable(path: &Path) -> impl Fn(io::Error) -> BadInput {
    move |error| {
        bad_input!("cannot read {}: {error}; check the path", printable(&path.to_string_lossy()))
    }
}

/// Reads each file once.
#[derive(Default)]
pub struct Digests(HashMap<PathBuf, String>);

impl Digests {
    pub fn of(&mut self, path: &Path) -> Result<String, BadInput> {
        if !self.0.contains_key(path) {
            self.0.insert(path.into(), sha256(path).map_err(unreadable(path))?);
        }
        Ok(self.0[path].clone())
    }

    /// One digest of the libraries of ns-3 that this process has loaded, wherever they are.
    pub fn of_ns3(&mut self) -> Result<String, BadInput> {
        let maps = fs::read(MAPS).map_err(unreadable(Path::new(MAPS)))?;
        let paths = maps.split(|&byte| byte == b'\n').filter_map(|line| {
            Some(Path::new(OsStr::from_bytes(&line[line.iter().position(|&byte| byte == b'/')?..])))
        });
        let is_ns3 =
            |path: &&Path| path.file_name().unwrap_or_default().as_bytes().starts_with(b"libns3");
        let digests = paths.filter(is_ns3).map(|path| self.of(path));
        let digests = digests.collect::<Result<BTreeSet<_>, _>>()?;
        Ok(format!("{:x}", Sha256::digest(String::from_iter(digests))))
    }

    /// The `scenario` of a result: the resolved input, with a digest of each of its files.
    pub fn describe(&mut self, scenario: &Scenario) -> Result<Value, BadInput> {
        let file = |path: &str| {
            // A pipe cannot be read a second time.
            let digest = Path::new(path).is_file().then(|| self.of(Path::new(path))).transpose()?;
            Ok(json!({"path": path, "sha256": digest}))
        };
        let mut fields = scenario.describe();
        // It differs from `payload` where that is 4 by default, and the links then differ too.
        fields["link_payload"] = scenario.plan.payload.unwrap_or(DEFAULT_PAYLOAD).into();
        fields["files"] = scenario.files().map(file).collect::<Result<_, BadInput>>()?;
        Ok(fields)
    }
}
