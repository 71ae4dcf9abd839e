//! A protocol as it was published, or with our departures from that.

use super::choices;

choices! {
    /// A parameter that departs from a paper declares the paper's value, and this picks between the two.
    #[derive(Default, serde::Deserialize)]
    pub enum Variant {
        #[default]
        Tuned = "tuned",
        Paper = "paper",
    }
}
