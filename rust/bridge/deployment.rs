//! A topology with its radios, in the plain form from which C++ builds it.

use super::ffi;
use crate::base::{BadInput, Choice, Settings};
use crate::node::DEFAULT_PAYLOAD;
use crate::topology::{
    self, Graph, Hardware, Link, Propagation, Radio, Request, Topology, TopologyParams,
    simulator_groups,
};
use cxx::CxxString;

/// `fast` chooses the fast medium.
pub fn deployment(
    topology: &Topology,
    graph: &Graph,
    hardware: Hardware,
    fast: bool,
) -> ffi::Deployment {
    let link = |time, link: &Link| ffi::Link {
        time,
        from: link.from as u32,
        to: link.to as u32,
        snr_db: link.snr_db,
        ratio: link.ratio,
        interferes: topology.has_fatal_overlaps && link.snr_db.is_finite(),
    };
    let vector = |[x, y, z]: [f64; 3]| ffi::Point { x, y, z };
    let leg = |leg: &topology::Leg| ffi::Leg {
        time: leg.time,
        node: leg.node as u32,
        from: vector(leg.from),
        velocity: vector(leg.velocity),
    };
    ffi::Deployment {
        radio: match hardware.radio {
            Radio::LrWpan => ffi::Radio::LrWpan,
            Radio::Tmote => ffi::Radio::Tmote,
            Radio::Wifi => ffi::Radio::Wifi,
        },
        names: topology.names.iter().map(|name| name.raw()).collect(),
        positions: topology.places(graph).into_iter().map(vector).collect(),
        listed: topology.links.is_some(),
        links: topology.links.iter().flatten().map(|known| link(0.0, known)).collect(),
        changes: topology.changes.iter().map(|(time, changed)| link(*time, changed)).collect(),
        legs: topology.legs.iter().map(leg).collect(),
        gain_db: topology.gain_db,
        powers_db: topology.powers_db.clone(),
        notes: topology.notes.clone(),
        warnings: topology.warnings.clone(),
        fast,
        cutoff_db: hardware.cutoff_db,
        mac_retries: hardware.mac_retries,
        preparation: hardware.preparation.as_secs_f64(),
        min_be: hardware.csma.min_be as u8,
        max_be: hardware.csma.max_be as u8,
        max_backoffs: hardware.csma.max_backoffs as u8,
        wifi_rate: hardware.wifi_rate.into(),
        wifi_rts: hardware.wifi_rts,
    }
}

/// What a script has asked of its TopologyHelper.
pub struct Loader {
    radio: Radio,
    channel: Option<u32>,
    settings: Settings,
}

pub fn new_loader() -> Box<Loader> {
    Box::new(Loader {
        radio: Radio::LrWpan,
        channel: None,
        settings: Settings::new(simulator_groups()),
    })
}

impl Loader {
    pub fn set_radio(&mut self, name: &CxxString) -> Result<(), BadInput> {
        self.radio = Radio::parse("radio", &name.to_string_lossy())?;
        Ok(())
    }

    pub fn set_channel(&mut self, channel: u32) {
        self.channel = Some(channel);
    }

    pub fn set(&mut self, key: &CxxString, value: &CxxString) -> Result<(), BadInput> {
        self.settings.set(&key.to_string_lossy(), &value.to_string_lossy())
    }

    pub fn load(&self, spec: &CxxString) -> Result<ffi::Deployment, BadInput> {
        let radio = Propagation::new(self.radio == Radio::Wifi, DEFAULT_PAYLOAD);
        let mut settings = self.settings.clone();
        self.radio.suit_defaults(&mut settings);
        settings.check()?;
        let params = TopologyParams::read(&settings);
        let mut topology = topology::load(&Request {
            spec: &spec.to_string_lossy(),
            channel: self.channel,
            radio,
            params,
        })?;
        if !topology.roles.is_empty() || !topology.parents.is_empty() {
            topology.warnings.push(
                "passed over: the file's roles and parents, since a script names its own sinks, sources and routes".into(),
            );
        }
        // The fast medium gives each Wi-Fi sender a channel of its own. That would hide a device that
        // the script adds, and would not follow a node that it moves.
        let fast = self.radio != Radio::Wifi;
        Ok(deployment(
            &topology,
            &Graph::new(&topology, &radio),
            self.radio.hardware(&settings),
            fast,
        ))
    }
}
