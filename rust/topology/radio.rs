//! The radios that a topology can be built with, with their parameters.

use super::TopologyParams;
use crate::base::{
    BadInput, Choice, Duration, Group, Settings, Value, bad_input, choices, parameters,
};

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
    only [mac_retries] if Is("sleep.interval", "0");
}

parameters! {
    pub struct CsmaParams in "csma" {
        /// macMinBE, the exponent of an 802.15.4 MAC's first backoff; 4 by default with --radio tmote
        min_be: u32 = 3, "", 0..=8;
        /// macMaxBE, to which it grows while the channel is busy; 6 by default with --radio tmote
        max_be: u32 = 5, "", 3..=8;
        /// macMaxCSMABackoffs, the further backoffs before the MAC gives up; 5 by default with --radio tmote
        max_backoffs: u32 = 4, "", 0..=5;
    }
    check = check_csma;
    only [] if LrWpan;
}

fn check_csma(params: &CsmaParams) -> Result<(), BadInput> {
    if params.min_be > params.max_be {
        return Err(bad_input!("csma.min_be is above csma.max_be; lower it, or raise the other"));
    }
    Ok(())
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
        CsmaParams::group(),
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
    pub csma: CsmaParams,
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
        vec![TopologyParams::group(), own, CsmaParams::group(), MediumParams::group()]
    }

    /// A mote's backoff is as near as 802.15.4 comes to TinyOS 1, which waits up to 16 slots and
    /// then up to 64.
    pub fn suit_defaults(self, settings: &mut Settings) {
        for (key, value) in [("csma.min_be", 4), ("csma.max_be", 6), ("csma.max_backoffs", 5)] {
            settings.set_default(key, (self == Radio::Tmote).then_some(Value::Integer(value)));
        }
    }

    pub fn hardware(self, settings: &Settings) -> Hardware {
        let tmote = self == Radio::Tmote;
        let wifi = WifiParams::read(settings);
        Hardware {
            radio: self,
            // TinyOS leaves every retry to the layer above.
            mac_retries: if tmote { 0 } else { LrWpanParams::read(settings).mac_retries as u8 },
            csma: CsmaParams::read(settings),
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
