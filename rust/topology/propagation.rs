//! What a radio delivers at a given distance or signal strength, as ns-3 will simulate it.

/// The MAC header and check sequence, and the PHY's preamble and length, in bytes.
const FRAMING_BYTES: usize = 11 + 6;
/// The network header and a port.
const PLAIN_HEADER_BYTES: usize = 13;
const LONGEST_FRAME: usize = 116;
/// The signal-to-noise ratio 1 m from a sender: 0 dBm, less ns-3's reference loss, over its noise.
const SNR_AT_ONE_METRE_DB: f64 = -46.6777 + 106.987;
/// That of ns-3's default log-distance model.
pub const PATH_LOSS_EXPONENT: f64 = 3.0;
const LR_WPAN_RANGE: f64 = 100.0;
const WIFI_RANGE: f64 = 250.0;
const WIFI_POWER_DBM: f64 = 24.5;
/// Of antennas 1.5 m high at 914 MHz, in metres.
const CROSSOVER: f64 = 86.2;

#[derive(Clone, Copy, Debug)]
pub struct Propagation {
    pub wifi: bool,
    /// The MAC payload of the frames that delivery ratios refer to, in bytes.
    pub frame: usize,
}

/// The bit error rate of O-QPSK at 2.4 GHz (IEEE 802.15.4-2006, E.4.1.8).
fn bit_error_rate(snr_db: f64) -> f64 {
    let snr = 10f64.powf(snr_db / 10.0);
    let mut choose = 16.0;
    let terms = (2..=16).map(|k| {
        let (sign, k) = (if k % 2 == 0 { 1.0 } else { -1.0 }, f64::from(k));
        choose *= (17.0 - k) / k;
        sign * choose * (20.0 * snr * (1.0 / k - 1.0)).exp()
    });
    (terms.sum::<f64>() / 30.0).clamp(0.0, 1.0)
}

impl Propagation {
    /// Ratios refer to a plain data frame, so that every transport meets the same network.
    pub fn new(wifi: bool, payload: usize) -> Propagation {
        Propagation { wifi, frame: payload.saturating_add(PLAIN_HEADER_BYTES).min(LONGEST_FRAME) }
    }

    /// The distance up to which links are good. Generated networks scale to it.
    pub fn range(&self) -> f64 {
        if self.wifi { WIFI_RANGE } else { LR_WPAN_RANGE }
    }

    /// The transmit power that gives that range.
    pub fn power_dbm(&self) -> f64 {
        if self.wifi { WIFI_POWER_DBM } else { 0.0 }
    }

    /// The loss over a distance, up to a constant. Wi-Fi's two rays part from free space at the crossover.
    fn loss_db(&self, distance: f64) -> f64 {
        match self.wifi {
            true => 20.0 * distance.max(0.5).log10() + 20.0 * distance.max(CROSSOVER).log10(),
            false => 10.0 * PATH_LOSS_EXPONENT * distance.max(1.0).log10(),
        }
    }

    /// What has to be added to every signal for links to be good up to `range`.
    pub fn gain_for(&self, range: f64) -> f64 {
        self.loss_db(range) - self.loss_db(self.range())
    }

    /// A distance beyond which next to nothing arrives.
    pub fn reach(&self, gain_db: f64) -> f64 {
        match self.wifi {
            true => WIFI_RANGE * 10f64.powf(gain_db / 40.0),
            false => 1.4 * LR_WPAN_RANGE * 10f64.powf(gain_db / (10.0 * PATH_LOSS_EXPONENT)),
        }
    }

    pub fn ratio_at(&self, distance: f64, gain_db: f64) -> f64 {
        match self.wifi {
            true => f64::from(u8::from(self.gain_for(distance) <= gain_db)),
            false => self.ratio_for(SNR_AT_ONE_METRE_DB + gain_db - self.loss_db(distance)),
        }
    }

    /// The share of frames that an 802.15.4 radio gets at this signal-to-noise ratio.
    pub fn ratio_for(&self, snr_db: f64) -> f64 {
        (1.0 - bit_error_rate(snr_db)).powi(8 * (self.frame + FRAMING_BYTES) as i32)
    }

    /// The inverse of [`Propagation::ratio_for`], for a ratio between 0 and 1.
    pub fn snr_for(&self, ratio: f64) -> f64 {
        let (mut low, mut high) = (-10.0, 10.0);
        for _ in 0..40 {
            let middle = (low + high) / 2.0;
            *(if self.ratio_for(middle) < ratio { &mut low } else { &mut high }) = middle;
        }
        high
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_standards_sensitivity_point_loses_one_frame_in_a_hundred() {
        // ns-3 puts 1 % loss of 20-byte PHY payloads at -106.58 dBm, over noise of -106.987 dBm.
        let ratio = Propagation { wifi: false, frame: 9 }.ratio_for(0.407);
        assert!((0.985..0.995).contains(&ratio), "{ratio}");
    }

    #[test]
    fn the_inverse_returns_the_ratio() {
        let radio = Propagation { wifi: false, frame: 45 };
        for ratio in [0.01, 0.3, 0.9, 0.99] {
            assert!((radio.ratio_for(radio.snr_for(ratio)) - ratio).abs() < 1e-6);
        }
    }
}
