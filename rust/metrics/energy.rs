//! Radio time by state, and the energy that it takes.

use crate::base::{Duration, NodeId, parameters};

parameters! {
    pub struct EnergyParams in "energy" {
        /// Supply voltage
        voltage: f64 = 3.0, "V", 0..=100;
        /// Current of an 802.15.4 radio that transmits at 0 dBm (CC2420)
        lr_wpan_transmit: f64 = 17.4, "mA", 0..=10000;
        /// Current of an 802.15.4 radio that receives (CC2420)
        lr_wpan_receive: f64 = 18.8, "mA", 0..=10000;
        /// Current of an 802.15.4 radio that listens (CC2420, whose receiver is then on)
        lr_wpan_listen: f64 = 18.8, "mA", 0..=10000;
        /// Current of an 802.15.4 radio that sleeps (CC2420 in power down)
        lr_wpan_sleep: f64 = 0.02, "mA", 0..=10000;
        /// Current of a Wi-Fi radio that transmits; 0 to have it follow the transmit power
        wifi_transmit: f64 = 0.0, "mA", 0..=10000;
        /// Share of a Wi-Fi amplifier's power that it radiates (ns-3's LinearWifiTxCurrentModel)
        wifi_efficiency: f64 = 0.1, "", 0.001..=1;
        /// Current of a Wi-Fi radio that receives (ns-3's WifiRadioEnergyModel)
        wifi_receive: f64 = 313.0, "mA", 0..=10000;
        /// Current of a Wi-Fi radio that listens (ns-3's WifiRadioEnergyModel)
        wifi_listen: f64 = 273.0, "mA", 0..=10000;
    }
    only [lr_wpan_transmit, lr_wpan_receive, lr_wpan_listen, lr_wpan_sleep] if LrWpan;
    only [lr_wpan_sleep] if NotAll(&["sleep.interval"], "0");
    only [wifi_transmit, wifi_efficiency, wifi_receive, wifi_listen] if Wifi;
    only [wifi_efficiency] if Is("energy.wifi_transmit", "0");
}

parameters! {
    pub struct BatteryParams in "battery" {
        /// Energy of each node but sinks and gateways when sources start, as --battery sets it; 0 for mains power
        capacity: f64 = 0.0, "J", 0..=1000000000;
        /// Steady power with which a harvester charges the battery
        harvest: f64 = 0.0, "mW", 0..=1000000;
    }
    only [harvest] if NotAll(&["battery.capacity"], "0");
}

parameters! {
    pub struct PhyParams in "phy" {
        /// Transmit power of an 802.15.4 radio, whose current follows it; the network's links are those at 0 dBm
        power: f64 = 0.0, "dBm", -25..=0;
    }
    only [power] if LrWpan;
}

/// The CC2420's current in mA at each output power in dBm (its datasheet, table 9).
const CC2420: [(f64, f64); 8] = [
    (-25.0, 8.5),
    (-15.0, 9.9),
    (-10.0, 11.2),
    (-7.0, 12.5),
    (-5.0, 13.9),
    (-3.0, 15.2),
    (-1.0, 16.5),
    (0.0, 17.4),
];

/// The transmit current at a power in dBm, as a share of that at 0 dBm. It is linear between the
/// datasheet's levels, and constant beyond them.
pub fn transmit_share(power: f64) -> f64 {
    let (lowest, full) = (CC2420[0].1, CC2420[CC2420.len() - 1].1);
    let within = CC2420.windows(2).rfind(|pair| pair[0].0 <= power);
    let current = within.map_or(lowest, |pair| {
        let ((from, low), (to, high)) = (pair[0], pair[1]);
        if power >= to { high } else { low + (high - low) * (power - from) / (to - from) }
    });
    current / full
}

/// What became of a radio's energy source in some span of time, in joules.
#[derive(Clone, Copy, Debug)]
pub struct Charge {
    /// By the radio.
    pub drawn: f64,
    /// How much less the source holds, which a harvester lowers and other devices raise.
    pub lost: f64,
    /// At the end. NaN if the source's model does not count in joules.
    pub left: f64,
    /// What is left when the source counts as empty. `None` unless it loses just what is drawn, so
    /// that its end can be projected.
    pub reserve: Option<f64>,
}

impl Charge {
    fn since(self, earlier: Charge) -> Charge {
        Charge { drawn: self.drawn - earlier.drawn, lost: earlier.left - self.left, ..self }
    }

    /// For how many more such spans the source would last, if it is running down.
    pub fn spans_left(self) -> Option<f64> {
        let usable = (self.left - self.reserve?).max(0.0);
        (self.lost > 0.0).then(|| usable / self.lost)
    }
}

/// What one radio did in some span of time.
#[derive(Clone, Copy, Debug)]
pub struct RadioUsage {
    pub node: NodeId,
    pub wifi: bool,
    pub transmitting: Duration,
    pub receiving: Duration,
    pub listening: Duration,
    pub sleeping: Duration,
    pub busy: Duration,
    pub frames: u64,
    /// Its transmit power times its time on the air, in joules. Wi-Fi alone reports it.
    pub radiated: f64,
    /// `None` on mains power.
    pub battery: Option<Charge>,
}

impl RadioUsage {
    /// What was done after an earlier reading of the same meter.
    pub fn since(&self, earlier: &RadioUsage) -> RadioUsage {
        RadioUsage {
            transmitting: self.transmitting.saturating_sub(earlier.transmitting),
            receiving: self.receiving.saturating_sub(earlier.receiving),
            // Wi-Fi books a state whole, so a short span can come out with less than no listening.
            listening: self.listening.saturating_sub(earlier.listening),
            sleeping: self.sleeping.saturating_sub(earlier.sleeping),
            busy: self.busy.saturating_sub(earlier.busy),
            frames: self.frames - earlier.frames,
            radiated: self.radiated - earlier.radiated,
            battery: self.battery.zip(earlier.battery).map(|(now, then)| now.since(then)),
            ..*self
        }
    }

    /// The share of the time for which it was on, of that for which its node was up.
    pub fn duty_cycle(&self) -> Option<f64> {
        let on = self.transmitting + self.receiving + self.listening;
        let up = on + self.sleeping;
        (!up.is_zero()).then(|| on.div_duration_f64(up))
    }

    /// In joules, for a transmit power in dBm.
    pub fn energy(&self, params: &EnergyParams, power: f64) -> f64 {
        if let Some(Charge { drawn, .. }) = self.battery {
            return drawn;
        }
        let EnergyParams { wifi_transmit, wifi_receive, wifi_listen, .. } = *params;
        let (milliamperes, amplifier) = match self.wifi {
            true if wifi_transmit > 0.0 => ([wifi_transmit, wifi_receive, wifi_listen], 0.0),
            // LinearWifiTxCurrentModel: the idle current, and the amplifier's on top.
            true => {
                ([wifi_listen, wifi_receive, wifi_listen], self.radiated / params.wifi_efficiency)
            }
            false => {
                let transmit = params.lr_wpan_transmit * transmit_share(power);
                ([transmit, params.lr_wpan_receive, params.lr_wpan_listen], 0.0)
            }
        };
        let times =
            [self.transmitting, self.receiving, self.listening].map(|time| time.as_secs_f64());
        let coulombs: f64 =
            times.iter().zip(milliamperes).map(|(time, current)| time * current / 1000.0).sum();
        let asleep = self.sleeping.as_secs_f64() * params.lr_wpan_sleep / 1000.0;
        (coulombs + asleep) * params.voltage + amplifier
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_transmit_current_follows_the_datasheet() {
        for (power, current) in
            [(5.0, 17.4), (0.0, 17.4), (-10.0, 11.2), (-20.0, 9.2), (-25.0, 8.5), (-40.0, 8.5)]
        {
            assert!((17.4 * transmit_share(power) - current).abs() < 1e-9, "{power}");
        }
    }
}
