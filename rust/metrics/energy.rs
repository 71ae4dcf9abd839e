//! Radio time by state, and the energy that it takes.

use crate::base::{Duration, NodeId, parameters};

parameters! {
    pub struct EnergyParams in "energy" {
        /// Supply voltage
        voltage: f64 = 3.0, "V", 0..=100;
        /// Current of an 802.15.4 radio that transmits (CC2420 at 0 dBm)
        lr_wpan_transmit: f64 = 17.4, "mA", 0..=10000;
        /// Current of an 802.15.4 radio that receives (CC2420)
        lr_wpan_receive: f64 = 18.8, "mA", 0..=10000;
        /// Current of an 802.15.4 radio that listens (CC2420, whose receiver is then on)
        lr_wpan_listen: f64 = 18.8, "mA", 0..=10000;
        /// Current of a Wi-Fi radio that transmits (ns-3's WifiRadioEnergyModel)
        wifi_transmit: f64 = 380.0, "mA", 0..=10000;
        /// Current of a Wi-Fi radio that receives (ns-3's WifiRadioEnergyModel)
        wifi_receive: f64 = 313.0, "mA", 0..=10000;
        /// Current of a Wi-Fi radio that listens (ns-3's WifiRadioEnergyModel)
        wifi_listen: f64 = 273.0, "mA", 0..=10000;
    }
}

/// What one radio did from the moment that sources started.
#[derive(Clone, Copy, Debug)]
pub struct RadioUsage {
    pub node: NodeId,
    pub wifi: bool,
    pub transmitting: Duration,
    pub receiving: Duration,
    pub listening: Duration,
    pub busy: Duration,
    pub frames: u64,
}

impl RadioUsage {
    /// In joules.
    pub fn energy(&self, params: &EnergyParams) -> f64 {
        let milliamperes = match self.wifi {
            true => [params.wifi_transmit, params.wifi_receive, params.wifi_listen],
            false => [params.lr_wpan_transmit, params.lr_wpan_receive, params.lr_wpan_listen],
        };
        let times =
            [self.transmitting, self.receiving, self.listening].map(|time| time.as_secs_f64());
        let coulombs: f64 =
            times.iter().zip(milliamperes).map(|(time, current)| time * current / 1000.0).sum();
        coulombs * params.voltage
    }
}
