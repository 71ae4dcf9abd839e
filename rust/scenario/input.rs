//! A scenario as the user gave it, with nothing filled in. docs/wsn.md describes each field.

use super::units;
use crate::base::Name;
use clap::Args;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// The flags that say what the network is, which `wsn topology` takes too.
#[derive(Args, Clone, Debug, Default)]
pub struct NetworkInput {
    /// links, positions, matrix, k7, anrg, tossim, castalia, cooja, mobility, ns2, bonnmotion, graphml or json [default: told from the file's content]
    #[arg(long, value_name = "KIND")]
    pub topology_format: Option<String>,
    /// A sink; may be repeated [default: the file's, or else the lowest id]
    #[arg(long = "sink", value_name = "ID", value_delimiter = ',')]
    pub sinks: Vec<Name>,
    /// A node that a backhaul joins to the sinks; may be repeated
    #[arg(long = "gateway", value_name = "ID", value_delimiter = ',')]
    pub gateways: Vec<Name>,
    /// lr-wpan, tmote or wifi [default: lr-wpan]
    #[arg(long)]
    pub radio: Option<String>,
    /// Which channel of a measured file, 11 to 26 [default: 26]
    #[arg(long, value_name = "N")]
    pub radio_channel: Option<u32>,
    /// Size of an application's packet [default: 32, or 4 with --readings or --budget]
    #[arg(long, value_name = "BYTES", value_parser = units::bytes::parse)]
    pub payload: Option<usize>,
    /// Any parameter that `wsn transports` lists, such as rcrt.policy=demand-limited
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
}

#[derive(Args, Clone, Debug, Default)]
pub struct Input {
    /// One of those that `wsn transports` lists [default: rcrt]
    #[arg(long)]
    pub transport: Option<String>,
    /// paper for rcrt, ifrc, facc, backpressure, cobra or cpcc as published, authors for rcrt or ifrc as their released code runs, or tuned with our departures [default: tuned]
    #[arg(long)]
    pub variant: Option<String>,
    /// office, line:N, star:N, grid:N, random:N or a file of links or positions [default: office]
    #[arg(long, value_name = "SPEC")]
    pub topology: Option<String>,
    #[command(flatten)]
    pub network: NetworkInput,
    /// The nodes that send, such as 3,7,9 [default: all but sinks, gateways and the file's relays]
    #[arg(long, value_name = "IDS", value_delimiter = ',')]
    pub sources: Vec<Name>,
    /// tree, frozen, static or aodv [default: tree]
    #[arg(long)]
    pub routing: Option<String>,
    /// Packets per second that each source offers, such as 2 or 1/60 [default: always backlogged]
    #[arg(long, value_name = "PPS", value_parser = units::rate::parse)]
    pub rate: Option<f64>,
    /// Time for which sources send, such as 90 or 10min [default: 300 s or all of --readings, unless --packets is given]
    #[arg(long, value_name = "S", value_parser = units::time::parse)]
    pub duration: Option<f64>,
    /// Packets that each source sends
    #[arg(long, value_name = "N", value_parser = units::packets::parse)]
    pub packets: Option<u64>,
    /// First seconds of sending, left out of rates, latency, overhead and energy [default: 0]
    #[arg(long, value_name = "S", value_parser = units::time::parse)]
    pub warmup: Option<f64>,
    /// Extra probability that a frame is lost, on every link, such as 0.1 or 10% [default: 0]
    #[arg(long, value_name = "P", value_parser = units::ratio::parse)]
    pub link_loss: Option<f64>,
    /// What the sensors read, as CSV; may be repeated [default: a generated field]
    #[arg(long, value_name = "FILE")]
    pub readings: Vec<String>,
    /// Which quantity of the readings, such as humidity [default: a usual one, which is named]
    #[arg(long, value_name = "NAME")]
    pub quantity: Option<String>,
    /// The most that a node may transmit, headers and retries included
    #[arg(long, value_name = "BYTES_PER_S", value_parser = units::budget::parse)]
    pub budget: Option<f64>,
    /// Radios sleep, and check the channel this often, such as 0.5, 125ms or 8Hz [default: 0, always on]
    #[arg(long, value_name = "S", value_parser = units::period::parse)]
    pub wake_interval: Option<f64>,
    /// The energy of each node but sinks and gateways, such as 100 or 500mAh, or as ID=JOULES of one; may be repeated [default: mains]
    #[arg(long, value_name = "[ID=]JOULES", allow_negative_numbers = true)]
    pub battery: Vec<String>,
    /// A node is down from START to END seconds, or for good; may be repeated
    #[arg(long, value_name = "ID@START[-END]")]
    pub fail: Vec<String>,
    /// ns-3's RngRun [default: 1]
    #[arg(long, value_name = "N")]
    pub run: Option<u64>,
    /// fast, or stock for ns-3's own channel and scheduler [default: fast]
    #[arg(long)]
    pub medium: Option<String>,
    #[arg(skip)]
    pub flows: Vec<FlowGroup>,
    /// Each node's parent, for static routing.
    #[arg(skip)]
    pub parents: BTreeMap<Name, Name>,
    /// A node, with a parameter and the value that it has there.
    #[arg(skip)]
    pub node_settings: Vec<(Name, String, String)>,
}

/// Flows that are alike but for their sources. What is left out comes from the scenario.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct FlowGroup {
    pub sources: Option<Vec<Name>>,
    pub sink: Option<Name>,
    #[serde(default, deserialize_with = "units::time::deserialize")]
    pub start: Option<f64>,
    #[serde(default, deserialize_with = "units::time::deserialize")]
    pub stop: Option<f64>,
    #[serde(default, deserialize_with = "units::rate::deserialize")]
    pub demand: Option<f64>,
    #[serde(default, deserialize_with = "units::ratio::deserialize")]
    pub weight: Option<f64>,
    #[serde(default, deserialize_with = "units::packets::deserialize")]
    pub packets: Option<u64>,
}

fn unless_empty<T>(preferred: Vec<T>, other: Vec<T>) -> Vec<T> {
    if preferred.is_empty() { other } else { preferred }
}

impl Input {
    /// These flags, laid over a scenario file.
    pub fn over(self, mut file: Input) -> Input {
        // Either flag says how long sources send, so neither of the file's limits stays to cut it short.
        if self.duration.is_some() || self.packets.is_some() {
            (file.duration, file.packets) = (None, None);
        }
        for group in &mut file.flows {
            group.demand = self.rate.or(group.demand);
            group.packets = self.packets.or(group.packets);
            if let Some(sources) = group.sources.as_mut().filter(|_| !self.sources.is_empty()) {
                sources.retain(|source| self.sources.contains(source));
            }
        }
        Input {
            transport: self.transport.or(file.transport),
            variant: self.variant.or(file.variant),
            network: NetworkInput {
                // The file's format goes with its topology.
                topology_format: self
                    .network
                    .topology_format
                    .or(file.network.topology_format.filter(|_| self.topology.is_none())),
                sinks: unless_empty(self.network.sinks, file.network.sinks),
                gateways: unless_empty(self.network.gateways, file.network.gateways),
                radio: self.network.radio.or(file.network.radio),
                radio_channel: self.network.radio_channel.or(file.network.radio_channel),
                payload: self.network.payload.or(file.network.payload),
                set: [file.network.set, self.network.set].concat(),
            },
            topology: self.topology.or(file.topology),
            sources: unless_empty(self.sources, file.sources),
            // The file's parents go with its routing.
            parents: if self.routing.as_ref().is_none_or(|name| name == "static") {
                file.parents
            } else {
                BTreeMap::new()
            },
            routing: self.routing.or(file.routing),
            rate: self.rate.or(file.rate),
            duration: self.duration.or(file.duration),
            packets: self.packets.or(file.packets),
            warmup: self.warmup.or(file.warmup),
            link_loss: self.link_loss.or(file.link_loss),
            quantity: self.quantity.or(file.quantity),
            readings: unless_empty(self.readings, file.readings),
            budget: self.budget.or(file.budget),
            wake_interval: self.wake_interval.or(file.wake_interval),
            battery: [file.battery, self.battery].concat(),
            fail: unless_empty(self.fail, file.fail),
            run: self.run.or(file.run),
            medium: self.medium.or(file.medium),
            flows: file.flows,
            node_settings: file.node_settings,
        }
    }
}
