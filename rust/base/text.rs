//! The one place where a user's file becomes text.

use super::{BadInput, bad_input};
use std::fs::File;
use std::io::Read;
use std::path::Path;

const MAX_BYTES: u64 = 1 << 30;

/// Reads UTF-8, or UTF-16 with a byte-order mark. Bytes of any other code page are replaced, which
/// does no harm in a comment, and makes an error anywhere else.
pub fn read_text(path: &Path) -> Result<String, BadInput> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|error| bad_input!("cannot read {}: {error}; check the path", path.display()))?;
    if bytes.len() as u64 > MAX_BYTES {
        return Err(bad_input!("{} is over 1 GiB; give a smaller file", path.display()));
    }
    Ok(encoding_rs::UTF_8.decode(&bytes).0.into_owned())
}
