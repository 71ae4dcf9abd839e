//! The radios that a topology can be built with, with their parameters.

use super::TopologyParams;
use crate::base::{Choice, Duration, Group, Settings, choices, parameters};

choices! {
    pub enum Radio {
        LrWpan = "lr-wpan",
        /// LR-WPAN, slowed to the pace of the motes in the RCRT paper.
        Tmote = "tmote",
        Wifi = "wifi",
    }
}

choices! {
    enum WifiRate {
        One = "1",
        Two = "2",
        FiveAndAHalf = "5.5",
        Eleven = "11",
    }
}

parameters! {
    struct LrWpanParams in "lr-wpan" {
        /// Times that the MAC itself repeats a frame, at once (the standard's 3)
        mac_retries: u32 = 3, "", 0..=7;
    }
}

parameters! {
    struct TmoteParams in "tmote" {
        /// Processing time before each frame, set so that one hop carries 95 packets/s
        preparation: Duration = 0.00526, "s", 0..=1;
    }
}

parameters! {
    struct WifiParams in "wifi" {
        /// 802.11b rate of unicast frames, in Mb/s
        rate: WifiRate = "1";
        /// Whether RTS and CTS precede each unicast frame
        rts: bool = false;
    }
}

parameters! {
    struct MediumParams in "medium" {
        /// How far under the noise floor a signal is left out by the fast medium
        cutoff: f64 = 13.0, "dB", 5..=1000;
    }
    only [cutoff] if FastMedium;
    only [cutoff] if LrWpan;
}

/// The parameters of the network itself, which a script that builds its own does not have.
pub fn simulator_groups() -> Vec<Group> {
    vec![
        TopologyParams::group(),
        LrWpanParams::group(),
        TmoteParams::group(),
        WifiParams::group(),
        MediumParams::group(),
    ]
}

/// How to set up the devices.
#[derive(Clone, Copy, Debug)]
pub struct Hardware {
    pub radio: Radio,
    pub mac_retries: u8,
    pub preparation: Duration,
    /// In Mb/s.
    pub wifi_rate: &'static str,
    pub wifi_rts: bool,
    pub cutoff_db: f64,
}

impl Radio {
    /// Those of [`simulator_groups`] that bear on this radio.
    #[cfg(feature = "cli")]
    pub fn groups(self) -> Vec<Group> {
        let own = match self {
            Radio::LrWpan => LrWpanParams::group(),
            Radio::Tmote => TmoteParams::group(),
            Radio::Wifi => WifiParams::group(),
        };
        vec![TopologyParams::group(), own, MediumParams::group()]
    }

    pub fn hardware(self, settings: &Settings) -> Hardware {
        let tmote = self == Radio::Tmote;
        let wifi = WifiParams::read(settings);
        Hardware {
            radio: self,
            // TinyOS leaves every retry to the layer above.
            mac_retries: if tmote { 0 } else { LrWpanParams::read(settings).mac_retries as u8 },
            preparation: if tmote {
                TmoteParams::read(settings).preparation
            } else {
                Duration::ZERO
            },
            wifi_rate: wifi.rate.name(),
            wifi_rts: wifi.rts,
            cutoff_db: MediumParams::read(settings).cutoff,
        }
    }
}
