//! Which network the user asks for, and the parameters that shape it.

use super::Propagation;
use crate::base::{choices, parameters};

const DEFAULT_CHANNEL: u32 = 26;

choices! {
    pub enum Format {
        Auto = "auto",
        K7 = "k7",
        Anrg = "anrg",
        Tossim = "tossim",
        Links = "links",
        Positions = "positions",
        Cooja = "cooja",
        Ns2 = "ns2",
        Matrix = "matrix",
        Castalia = "castalia",
        Mobility = "mobility",
        BonnMotion = "bonnmotion",
        GraphMl = "graphml",
        Json = "json",
    }
}

choices! {
    pub enum Weights {
        Auto = "auto",
        Pdr = "pdr",
        Percent = "percent",
        Loss = "loss",
        Etx = "etx",
        Rssi = "rssi",
        PathLoss = "path-loss",
        Ignore = "ignore",
    }
}

parameters! {
    pub struct TopologyParams in "topology" {
        /// Chooses the layout of office and random; the run number does not
        seed: u32 = 1, "", 0..=4294967295u32;
        /// Side of the square of random; 0 gives each node about 12 neighbours
        side: f64 = 0.0, "m", 0..=1000000;
        /// Signal that a link measured at 100 % is taken to have to spare
        margin: f64 = 10.0, "dB", 0..=60;
        /// The kind of file, as --topology-format sets it
        format: Format = "auto";
        /// What the weights of a graph or the numbers of a matrix are; ignore makes every link perfect
        weights: Weights = "auto";
        /// Distance up to which links between positions in a file are good; 0 for the file's own, or else the radio's
        range: f64 = 0.0, "m", 0..=1000000;
        /// Change in every node's transmit power
        power: f64 = 0.0, "dB", -100..=100;
        /// Noise floor under an RSSI or a gain, at which a CC2420 has its typical sensitivity of -95 dBm
        noise: f64 = -96.0, "dBm", -200..=0;
        /// Speed at which a K7 trace is played, 1 being real time; 0 for each link's mean
        replay: f64 = 0.0, "", 0..=1000000;
    }
}

#[derive(Clone, Copy)]
pub struct Request<'a> {
    /// A built-in name or a path.
    pub spec: &'a str,
    /// `None` for the default.
    pub channel: Option<u32>,
    pub radio: Propagation,
    pub params: TopologyParams,
}

impl Request<'_> {
    pub fn channel(&self) -> u32 {
        self.channel.unwrap_or(DEFAULT_CHANNEL)
    }
}
