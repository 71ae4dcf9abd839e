//! The checksums of a run's files, by which a later reader knows them to be as they were written.

use crate::metrics::names::SEAL_FILE;
use crate::metrics::{Document, write_whole};
use crate::sim::sha256;
use std::fs;
use std::io;
use std::path::Path;

const KEY_PREFIX: &str = "# run ";

pub struct Seal {
    /// Of a study's run, so that it cannot pass for another.
    pub key: Option<String>,
    /// Each file's digest and name.
    files: Vec<(String, String)>,
}

impl Seal {
    /// Seals every file of a folder. The result is listed last, so that a list that is cut lacks it.
    pub fn write(folder: &Path, key: Option<&str>) -> io::Result<()> {
        let mut names = super::folder::names(folder)?;
        names.sort_by_key(|name| name == Document::FILE);
        let mut text = key.map(|key| format!("{KEY_PREFIX}{key}\n")).unwrap_or_default();
        for name in names {
            text += &format!("{}  {name}\n", sha256(&folder.join(&name))?);
        }
        write_whole(folder, SEAL_FILE, &text)
    }

    pub fn read(folder: &Path) -> Option<Seal> {
        let bytes = fs::read(folder.join(SEAL_FILE)).ok()?;
        let text = String::from_utf8_lossy(&bytes);
        let files = text.lines().filter_map(|line| line.split_once("  "));
        Some(Seal {
            key: text.lines().find_map(|line| line.strip_prefix(KEY_PREFIX)).map(String::from),
            files: files.map(|(digest, name)| (digest.into(), name.into())).collect(),
        })
    }

    pub fn lists(&self, name: &str) -> bool {
        self.files.iter().any(|file| file.1 == name)
    }

    /// Says what is wrong with one of the folder's files.
    pub fn check(&self, folder: &Path, name: &str) -> Result<(), String> {
        let (sealed, _) = (self.files.iter().find(|file| file.1 == name))
            .ok_or_else(|| format!("{SEAL_FILE} does not list {name}"))?;
        match sha256(&folder.join(name)) {
            Ok(digest) if digest == *sealed => Ok(()),
            Ok(_) => Err(format!("{name} has been cut or edited")),
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                Err(format!("{name} is missing"))
            }
            Err(error) => Err(format!("{name} cannot be read: {error}")),
        }
    }
}
