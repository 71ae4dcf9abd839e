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
        /// Current of a Wi-Fi radio that transmits; 0 to have it follow the transmit power
        wifi_transmit: f64 = 0.0, "mA", 0..=10000;
        /// Share of a Wi-Fi amplifier's power that it radiates (ns-3's LinearWifiTxCurrentModel)
        wifi_efficiency: f64 = 0.1, "", 0.001..=1;
        /// Current of a Wi-Fi radio that receives (ns-3's WifiRadioEnergyModel)
        wifi_receive: f64 = 313.0, "mA", 0..=10000;
        /// Current of a Wi-Fi radio that listens (ns-3's WifiRadioEnergyModel)
        wifi_listen: f64 = 273.0, "mA", 0..=10000;
    }
    only [lr_wpan_transmit, lr_wpan_receive, lr_wpan_listen] if LrWpan;
    only [wifi_transmit, wifi_efficiency, wifi_receive, wifi_listen] if Wifi;
    only [wifi_efficiency] if Is("energy.wifi_transmit", "0");
}

/// What one radio did in some span of time.
#[derive(Clone, Copy, Debug)]
pub struct RadioUsage {
    pub node: NodeId,
    pub wifi: bool,
    pub transmitting: Duration,
    pub receiving: Duration,
    pub listening: Duration,
    pub busy: Duration,
    pub frames: u64,
    /// Its transmit power times its time on the air, in joules. Wi-Fi alone reports it.
    pub radiated: f64,
}

impl RadioUsage {
    /// What was done after an earlier reading of the same meter.
    pub fn since(&self, earlier: &RadioUsage) -> RadioUsage {
        RadioUsage {
            transmitting: self.transmitting.saturating_sub(earlier.transmitting),
            receiving: self.receiving.saturating_sub(earlier.receiving),
            // Wi-Fi books a state whole, so a short span can come out with less than no listening.
            listening: self.listening.saturating_sub(earlier.listening),
            busy: self.busy.saturating_sub(earlier.busy),
            frames: self.frames - earlier.frames,
            radiated: self.radiated - earlier.radiated,
            ..*self
        }
    }

    /// In joules.
    pub fn energy(&self, params: &EnergyParams) -> f64 {
        let EnergyParams { wifi_transmit, wifi_receive, wifi_listen, .. } = *params;
        let (milliamperes, amplifier) = match self.wifi {
            true if wifi_transmit > 0.0 => ([wifi_transmit, wifi_receive, wifi_listen], 0.0),
            // LinearWifiTxCurrentModel: the idle current, and the amplifier's on top.
            true => {
                ([wifi_listen, wifi_receive, wifi_listen], self.radiated / params.wifi_efficiency)
            }
            false => {
                ([params.lr_wpan_transmit, params.lr_wpan_receive, params.lr_wpan_listen], 0.0)
            }
        };
        let times =
            [self.transmitting, self.receiving, self.listening].map(|time| time.as_secs_f64());
        let coulombs: f64 =
            times.iter().zip(milliamperes).map(|(time, current)| time * current / 1000.0).sum();
        coulombs * params.voltage + amplifier
    }
}
