//! A protocol as it was published, as its authors' code has it, or with our departures.

use super::choices;

choices! {
    /// A parameter declares its value in the paper and in the authors' code, where that is not its
    /// default. This picks among them.
    #[derive(Default, serde::Deserialize)]
    pub enum Variant {
        #[default]
        Tuned = "tuned",
        Paper = "paper",
        Authors = "authors",
    }
}

choices! {
    /// The type of `NAME.rules`, for a protocol whose released code differs from its paper in more
    /// than constants. All nodes of a network follow the same rules.
    pub enum Rules {
        /// Those of the paper, with the departures that other parameters switch on.
        Paper = "paper",
        /// Those of the code that its authors released.
        Authors = "authors",
    }
}
