//! Values as people give them: 10min, 500ms, 1/60, 6/h, 10%.

use super::{BadInput, bad_input};

/// A unit's names, and its size as a quotient, so that 10% is exactly 0.1.
type Scale = (&'static [&'static str], f64, f64);

/// A lone m is not among them, as it could be minutes, milliseconds or metres.
const TIMES: [Scale; 7] = [
    (&["ns"], 1.0, 1e9),
    (&["us", "µs", "μs"], 1.0, 1e6),
    (&["ms"], 1.0, 1e3),
    (&["s", "sec", "secs", "second", "seconds"], 1.0, 1.0),
    (&["min", "mins", "minute", "minutes"], 60.0, 1.0),
    (&["h", "hr", "hour", "hours"], 3600.0, 1.0),
    (&["d", "day", "days"], 86400.0, 1.0),
];
const PACKETS: [Scale; 1] = [(&["p", "pkt", "pkts", "packet", "packets"], 1.0, 1.0)];
const BYTES: [Scale; 4] = [
    (&["B", "byte", "bytes"], 1.0, 1.0),
    (&["kB"], 1e3, 1.0),
    (&["b", "bit", "bits"], 1.0, 8.0),
    (&["kb", "kbit"], 1e3, 8.0),
];

/// What may stand for a unit, and an example for messages.
fn scales(unit: &str) -> (&'static [Scale], &'static str) {
    match unit {
        "" => (&[(&["%"], 1.0, 100.0)], "0.1, 1/10 or 10%"),
        "s" => (&TIMES, "90, 500ms, 10min or 2h"),
        "packets/s" => (&[(&["pps", "Hz", "hz"], 1.0, 1.0)], "0.5, 1/60 or 6/min"),
        "bytes/s" => (&[(&["bps"], 1.0, 8.0), (&["kbps"], 1e3, 8.0)], "20, 1kB/min or 2kbps"),
        "packets" => (&PACKETS, "100"),
        "bytes" => (&BYTES, "32"),
        "m" => (&[(&["cm"], 1.0, 100.0), (&["km"], 1e3, 1.0)], "30 or 1.5km"),
        "V" => (&[(&["mV"], 1.0, 1e3)], "3 or 3300mV"),
        "mA" => (&[(&["uA", "µA", "μA"], 1.0, 1e3), (&["A"], 1e3, 1.0)], "17.4 or 20uA"),
        "J" => (
            &[
                (&["mJ"], 1.0, 1e3),
                (&["kJ"], 1e3, 1.0),
                (&["mWh"], 3.6, 1.0),
                (&["Wh"], 3600.0, 1.0),
            ],
            "100, 27kJ or 7.5Wh",
        ),
        "mAh" => (&[(&["mah", "mAH"], 1.0, 1.0), (&["Ah"], 1e3, 1.0)], "500mAh or 2.5Ah"),
        "mW" => (&[(&["uW", "µW", "μW"], 1.0, 1e3), (&["W"], 1e3, 1.0)], "2 or 500uW"),
        _ => (&[], "2 or 2.5"),
    }
}

/// The number that a text starts with, if any, and the rest.
fn split(text: &str) -> (Option<f64>, &str) {
    let text = text.trim();
    let number = |end: usize| Some((Some(text.get(..end)?.parse().ok()?), text[end..].trim()));
    (1..=text.len().min(64)).rev().find_map(number).unwrap_or((None, text))
}

fn scale(scales: &[Scale], name: &str) -> Option<(f64, f64)> {
    let found = scales.iter().find(|scale| scale.0.contains(&name));
    found.map(|scale| (scale.1, scale.2)).or(name.is_empty().then_some((1.0, 1.0)))
}

fn value(text: &str, unit: &str) -> Option<f64> {
    if let Ok(plain) = text.parse() {
        return Some(plain);
    }
    let (above, below) = text.split_once('/').unwrap_or((text, "1"));
    let ((count, counted), (divisor, per)) = (split(above), split(below));
    let (count, own) = (count?, scales(unit).0);
    let sized = |name: &str| {
        let (times, over) = scale(own, name).or((name == unit).then_some((1.0, 1.0)))?;
        Some(count * times / (over * divisor?))
    };
    match unit.strip_suffix("/s") {
        Some(amount) if !per.is_empty() => {
            let (amount, time) = (scale(scales(amount).0, counted)?, scale(&TIMES, per)?);
            Some(count * amount.0 * time.1 / (amount.1 * time.0 * divisor.unwrap_or(1.0)))
        }
        _ if text.contains('/') => sized(per).filter(|_| counted.is_empty()),
        _ => sized(counted),
    }
}

/// A value in `unit`, which is that of a bare number. The caller checks its range.
/// The unit `period` is seconds between events, which may also be given as their frequency.
pub fn in_unit(text: &str, unit: &str) -> Result<f64, BadInput> {
    let text = text.trim();
    if unit == "period" {
        let hertz = value(text, "packets/s").filter(|_| text.to_lowercase().ends_with("hz"));
        return hertz.map_or_else(|| in_unit(text, "s"), |hertz| Ok(hertz.recip()));
    }
    if unit == "J" && text.to_lowercase().ends_with("ah") {
        return Err(bad_input!("give joules or Wh, as only --battery and its key take a charge"));
    }
    value(text, unit).ok_or_else(|| {
        let wanted = match unit {
            "" => "a number".into(),
            "s" => "seconds, or a time with its unit".into(),
            _ => format!("a number of {unit}"),
        };
        bad_input!("give {wanted}, such as {}", scales(unit).1)
    })
}

/// The same for a count, which may be written 1e6.
pub fn whole_in_unit(text: &str, unit: &str) -> Result<u64, BadInput> {
    let is_whole = |value: &f64| value.fract() == 0.0 && (0.0..=1e15).contains(value);
    let whole = || value(text.trim(), unit).filter(is_whole).map(|value| value as u64);
    text.parse().ok().or_else(whole).ok_or_else(|| bad_input!("give a whole number, such as 100"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_is_converted_exactly() {
        for (unit, expected, texts) in [
            ("s", 600.0, &["600", "6e2", "600s", "10min", " 10 min ", "1/6h"][..]),
            ("s", 0.5, &["500ms", "1/2", "500000us"]),
            ("", 0.1, &["10%", "10 %", "1/10", ".1"]),
            ("packets/s", 1.0 / 60.0, &["1/60", "1/min", "1/60s", "60/h", "1 packet/min"]),
            ("packets/s", 2.0, &["2Hz", "2pps", "2/s", "2 packets/s", "1/500ms"]),
            ("bytes/s", 250.0, &["2kbps", "2kb/s", "250B/s", "15kB/min"]),
            ("dB", -10.0, &["-10dB"]),
            ("period", 0.125, &["8Hz", "8 hz", "125ms", "1/8", "0.125"]),
            ("mAh", 2500.0, &["2500mAh", "2.5 Ah"]),
            ("m", 1500.0, &["1.5km", "1500m"]),
        ] {
            texts.iter().for_each(|text| assert_eq!(in_unit(text, unit), Ok(expected), "{text}"));
        }
    }

    #[test]
    fn a_doubtful_or_foreign_unit_is_refused() {
        for (unit, texts) in [
            ("s", &["10m", "10%", "min", "", "1,5", "1/", "/2", "1min/2", "1/min", "1:30"][..]),
            ("packets/s", &["30s", "1/m", "10%", "2kbps", "1/2/3", "1/"]),
            ("s", &["8Hz"]),
            ("period", &["8pps", "Hz", "10m"]),
            ("J", &["500mAh"]),
            ("dB", &["-10dBm"]),
            ("", &["1s"]),
        ] {
            texts.iter().for_each(|text| assert!(in_unit(text, unit).is_err(), "{text}"));
        }
        assert_eq!(
            ["1e3", "1.5", "-1"].map(|text| whole_in_unit(text, "").ok()),
            [Some(1000), None, None]
        );
    }
}
