//! CPCC's parameters, with the paper's value wherever a default departs from it.

use crate::base::{Duration, choices, parameters};

choices! {
    pub enum DetectorName {
        Delay = "delay",
        Buffer = "buffer",
    }
}

choices! {
    pub enum Deferral {
        /// Whenever the parent's present values meet inequality 3.
        Early = "early",
        /// Only if a single value would meet it too (3.4).
        Last = "last",
    }
}

choices! {
    pub enum Acknowledgement {
        /// The MAC's own, which is sent over each hop and drives the retries, as the ACK of 3.2 does.
        Link = "link",
        /// A second one, from the node that takes the data in.
        Message = "message",
    }
}

parameters! {
    pub struct CpccParams in "cpcc" {
        /// What tells a node that it is congested: how long a packet has waited, or how many wait
        detector: DetectorName = "buffer";
        /// Wait from which the delay detector sees congestion
        delay: f64 = 0.25, "sampling intervals", 0..=1000;
        /// Queue from which the buffer detector sees congestion (3.3 gives no value)
        buffer: usize = 1, "packets", 1..=10000;
        /// Rho of equation 2 (the paper gives no value)
        rho: f64 = 1.0, "", 0.0001..=1000;
        /// Whether rho is divided by the tolerance at the last congestion, which frees it from the readings' unit
        relative_rho: bool = true, paper = false;
        /// Multiple of what deferring needs at which the tolerance stops doubling
        headroom: f64 = 4.0, "", 1..=1000000, paper = 1000000.0;
        /// Under-used sampling intervals in a row after which the tolerance is zero again
        calm: u32 = 30, "", 1..=1000000, paper = 1000000;
        /// When a node sends nothing and leaves its parent with the last values
        defer: Deferral = "early", paper = "last";
        /// Most sampling intervals in a row that a node defers (the paper gives no limit)
        silence: u32 = 60, "", 1..=1000000;
        /// Share of its tolerance for each sampling point that a node hands its children
        child_share: f64 = 1.0, "", 0..=1;
        /// What stands for the ACK of data in 3.2: the MAC's own, or a message on top of that
        ack: Acknowledgement = "link";
        /// Whether a sensor with a sampling rate sends a connect message, or lets its first array stand for one
        handshake: bool = false, paper = true;
        /// Wait before a control message is first sent again over a hop (the paper gives none)
        control_timeout: Duration = 2.0, "s", 0.01..=10000;
    }
    only [delay] if Is("cpcc.detector", "delay");
    only [buffer] if Is("cpcc.detector", "buffer");
    only [handshake] if AtSource;
}
