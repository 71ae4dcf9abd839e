//! What is said of files of readings, with the files that it is said of.

use crate::base::BadInput;

/// The most files that one remark names.
const MOST_NAMED: usize = 3;

/// Such as "a.csv, b.csv: " before a text. A file without a name is not named.
fn of_files(files: &[&str], text: &str) -> String {
    match files {
        [] | [""] => text.into(),
        [first, rest @ ..] if files.len() > MOST_NAMED => {
            format!("{first} and {} more files: {text}", rest.len())
        }
        _ => format!("{}: {text}", files.join(", ")),
    }
}

pub fn in_files(files: &[&str]) -> impl Fn(BadInput) -> BadInput {
    move |error| BadInput(of_files(files, &error.0))
}

/// Notes or warnings. One that holds for several files is made once.
#[derive(Default)]
pub struct Remarks<'a>(Vec<(String, Vec<&'a str>)>);

impl<'a> Remarks<'a> {
    pub fn add(&mut self, files: &[&'a str], texts: impl IntoIterator<Item = String>) {
        for text in texts {
            match self.0.iter_mut().find(|known| known.0 == text) {
                Some(known) => known.1.extend(files),
                None => self.0.push((text, files.to_vec())),
            }
        }
    }

    pub fn texts(&self) -> Vec<String> {
        self.0.iter().map(|(text, files)| of_files(files, text)).collect()
    }
}
