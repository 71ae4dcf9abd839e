//! What the number on a link means, and the strength that follows from it.

use super::common::HIGHEST_RATIO;
use super::reverse;
use super::titles::{Titles, has, quoted};
use crate::base::{BadInput, bad_input, check_range};
use crate::input::{Row, Table, at_line, excerpt, is_number, words};
use crate::topology::TopologyParams;
use crate::topology::request::Weights;
use crate::topology::scene::{Scene, Strength};

/// The rows from which it is told whether numbers are percentages.
const SAMPLE: usize = 2000;
const RATIO: [&str; 13] = [
    "pdr",
    "prr",
    "deliveryratio",
    "sourcetq",
    "delivery",
    "ratio",
    "success",
    "reception",
    "quality",
    "reliability",
    "probability",
    "prob",
    "p",
];
const LOSS: [&str; 9] =
    ["loss", "losses", "lost", "plr", "fer", "error", "errors", "drop", "dropped"];
const SENT: [&str; 6] = ["sent", "transmitted", "tx", "attempts", "expected", "total"];
/// Numbers that say nothing of what a link delivers.
const ASIDE: [&str; 23] = [
    "id",
    "key",
    "index",
    "n",
    "no",
    "number",
    "edge",
    "label",
    "text",
    "name",
    "time",
    "timestamp",
    "date",
    "distance",
    "length",
    "delay",
    "latency",
    "speed",
    "capacity",
    "bandwidth",
    "color",
    "colour",
    "width",
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Measure {
    Perfect,
    Ratio,
    Percent,
    Loss,
    LossPercent,
    Etx,
    /// In dBm.
    Rssi,
    /// These three are in dB.
    Gain,
    PathLoss,
    Snr,
}

/// Where a table has its links' values.
#[derive(Clone, Copy)]
pub enum Value {
    Column(Measure, usize),
    /// `of_lost` if the second column counts the frames that did not arrive.
    Counts {
        sent: usize,
        other: usize,
        of_lost: bool,
    },
    /// No title says what they are.
    Unknown,
}

fn ask(what: &str) -> BadInput {
    bad_input!(
        "{what}; say what the numbers are with --set topology.weights=pdr, percent, loss, etx, rssi or path-loss, or with =ignore take every link as perfect"
    )
}

impl Measure {
    /// For numbers that nothing names. Each comes with its line and whether it has a per cent sign.
    pub fn of_weights(
        weights: impl Iterator<Item = (usize, (f64, bool))>,
        params: &TopologyParams,
        scene: &mut Scene,
    ) -> Result<Measure, BadInput> {
        match params.weights {
            Weights::Pdr => return Ok(Measure::Ratio),
            Weights::Percent => return Ok(Measure::Percent),
            Weights::Loss => return Ok(Measure::Loss),
            Weights::Etx => return Ok(Measure::Etx),
            Weights::Rssi => return Ok(Measure::Rssi),
            Weights::PathLoss => return Ok(Measure::PathLoss),
            Weights::Ignore => return Ok(Measure::Perfect),
            Weights::Auto => {}
        }
        let (mut no_ratio, mut lowest, mut highest) = (None, 0.0f64, f64::MIN);
        for (line, (weight, signed)) in weights {
            let is_ratio = signed || (0.0..=HIGHEST_RATIO).contains(&weight);
            no_ratio = no_ratio.or((!is_ratio).then_some((line, weight)));
            (lowest, highest) = (lowest.min(weight), highest.max(weight));
        }
        let (measure, name) = match no_ratio {
            None => (Measure::Ratio, "delivery ratios"),
            Some(_) if highest <= 0.0 && lowest < -10.0 => (Measure::Rssi, "RSSI in dBm"),
            Some((line, weight)) => {
                return Err(at_line(line)(ask(&format!(
                    "the weight {weight} is no delivery ratio"
                ))));
            }
        };
        scene.notes.push(format!("the links' numbers are taken as {name} (topology.weights)"));
        Ok(measure)
    }

    /// Whether the sender's power is still to be added.
    pub fn is_relative(self) -> bool {
        matches!(self, Measure::Gain | Measure::PathLoss)
    }

    /// The flag says whether the number has a per cent sign.
    pub fn strength(
        self,
        (value, signed): (f64, bool),
        params: &TopologyParams,
    ) -> Result<Strength, BadInput> {
        let is_percent = signed || matches!(self, Measure::Percent | Measure::LossPercent);
        let share = |what: &str, highest: f64| {
            let share = if is_percent { value / 100.0 } else { value };
            (0.0..=highest).contains(&share).then_some(share.min(1.0)).ok_or_else(|| {
                bad_input!("{what} cannot be {value}; give one from 0 to 1, or from 0 % to 100 %")
            })
        };
        let signal = |dbm: f64| Strength::SnrDb(dbm - params.noise);
        match self {
            Measure::Perfect => Ok(Strength::Ratio(1.0)),
            Measure::Ratio | Measure::Percent => {
                share("the delivery ratio", HIGHEST_RATIO).map(Strength::Ratio)
            }
            Measure::Loss | Measure::LossPercent => {
                share("the loss", 1.0).map(|loss| Strength::Ratio(1.0 - loss))
            }
            Measure::Etx => check_range("the ETX", value, 1.0..=1e9, "")
                .map(|()| Strength::Ratio(value.sqrt().recip())),
            Measure::Rssi | Measure::Gain => {
                check_range("the signal", value, -1000.0..=10.0, "dBm").map(|()| signal(value))
            }
            Measure::PathLoss => {
                check_range("the path loss", value, -10.0..=1000.0, "dB").map(|()| signal(-value))
            }
            Measure::Snr => check_range("the SNR", value, -1000.0..=200.0, "dB")
                .map(|()| Strength::SnrDb(value)),
        }
    }

    /// What has to be assumed to use it. `has_power` if the file gives the senders' power.
    pub fn note(self, has_power: bool, params: &TopologyParams) -> Option<String> {
        let floor = format!("a noise floor of {} dBm (topology.noise)", params.noise);
        match self {
            Measure::Perfect => {
                Some("links have no delivery ratio, and are taken as perfect".into())
            }
            Measure::Etx => {
                Some("a link's ETX is taken to come from equal loss in its two directions".into())
            }
            Measure::Gain | Measure::PathLoss if !has_power => {
                Some(format!("senders are taken to have 0 dBm, and receivers {floor}"))
            }
            Measure::Rssi | Measure::Gain | Measure::PathLoss => {
                Some(format!("receivers are taken to have {floor}"))
            }
            _ => None,
        }
    }
}

/// Titles that hold the words of a delivery ratio, and are something else.
fn other_measure(title: &[String]) -> Option<Option<Measure>> {
    let is_per = title.iter().any(|word| word == "per")
        && title.iter().all(|word| ["per", "mean", "avg", "link", "pct"].contains(&word.as_str()));
    let is_in_db = has(title, &["path", "db"]);
    match () {
        _ if has(title, &["bit", "ber", "lqi", "indicator", "std", "stddev"]) => Some(None),
        _ if has(title, &["pathloss", "attenuation"]) || (has(title, &["loss"]) && is_in_db) => {
            Some(Some(Measure::PathLoss))
        }
        _ if is_per || has(title, &LOSS) => Some(Some(Measure::Loss)),
        _ if has(title, &["snr", "sinr"])
            || (has(title, &["signal"]) && has(title, &["noise"])) =>
        {
            Some(Some(Measure::Snr))
        }
        _ if has(title, &["noise"]) => Some(None),
        _ => None,
    }
}

impl Value {
    /// Takes the columns that say most directly what a link delivers, and a mean before an extreme.
    pub fn take(titles: &mut Titles) -> Value {
        let mut central = titles.clone();
        let extremes = ["min", "minimum", "max", "maximum", "var", "variance", "sd", "stdev"];
        while central.take_if(|title| has(title, &extremes)).is_some() {}
        while central.take_if(reverse::is_title).is_some() {}
        let value = Value::find(&central).or_else(|| Value::find(titles)).unwrap_or(Value::Unknown);
        value.columns().into_iter().for_each(|at| _ = titles.take_at(at));
        value
    }

    fn find(titles: &Titles) -> Option<Value> {
        let mut plain = titles.clone();
        while plain.take_if(|title| other_measure(title).is_some()).is_some() {}
        let other = |measure| {
            let at = titles.clone().take_if(|title| other_measure(title) == Some(Some(measure)));
            at.map(|at| Value::Column(measure, at))
        };
        let mut uncounted = plain.clone();
        while uncounted.take_if(|title| has(title, &["count", "num"])).is_some() {}
        let column =
            |measure, known| uncounted.clone().take(known).map(|at| Value::Column(measure, at));
        let counts = || {
            let mut plain = plain.clone();
            let is_count = |title: &[String]| {
                !has(
                    title,
                    &["power", "rssi", "time", "dbm", "bytes", "rate", "ratio", "x", "y", "id"],
                )
            };
            while plain.take_if(|title| !is_count(title)).is_some() {}
            let sent = plain.take(&SENT)?;
            let received = plain.take(&[
                "received",
                "recv",
                "rcvd",
                "rx",
                "delivered",
                "successes",
                "success",
            ]);
            let lost = || {
                titles.clone().take_if(|title| has(title, &["lost", "dropped"]) && is_count(title))
            };
            Some(Value::Counts {
                sent,
                other: received.or_else(lost)?,
                of_lost: received.is_none(),
            })
        };
        column(Measure::Ratio, &RATIO)
            .or_else(counts)
            .or_else(|| other(Measure::Loss))
            .or_else(|| column(Measure::Rssi, &["rssi", "rss"]))
            .or_else(|| column(Measure::Gain, &["gain"]))
            .or_else(|| column(Measure::Rssi, &["signal", "dbm"]))
            .or_else(|| other(Measure::PathLoss))
            .or_else(|| other(Measure::Snr))
            .or_else(|| column(Measure::Etx, &["etx"]))
    }

    pub fn columns(self) -> Vec<usize> {
        match self {
            Value::Column(_, at) => vec![at],
            Value::Counts { sent, other, .. } => vec![sent, other],
            Value::Unknown => Vec::new(),
        }
    }

    /// Decides from the numbers and from topology.weights what the titles left open.
    pub fn settle(
        self,
        table: &Table,
        rest: &mut Titles,
        params: &TopologyParams,
        scene: &mut Scene,
    ) -> Result<Value, BadInput> {
        let numbers = |at| {
            table.rows().filter_map(move |row| Some((row.line, table.marked("", &row, at).ok()?)))
        };
        match self {
            _ if params.weights == Weights::Ignore => Ok(Value::Unknown),
            Value::Column(measure @ (Measure::Ratio | Measure::Loss), at) => {
                let plain = numbers(at).take(SAMPLE).map(|number| number.1);
                let plain = plain.filter(|&(value, signed)| !signed && value > 0.0);
                let plain: Vec<_> = plain.map(|number| number.0).collect();
                let has_sent = rest.clone().take(&SENT).is_some();
                scaled(measure, &table.titles()[at], &plain, has_sent, scene)
                    .map(|measure| Value::Column(measure, at))
            }
            Value::Column(Measure::Etx, at)
                if params.weights != Weights::Etx
                    && numbers(at).map(|number| number.1.0).reduce(f64::min) >= Some(10.0) =>
            {
                Err(bad_input!(
                    "every ETX is 10 or more, as when Contiki multiplies it by 128 or TinyOS by 10; divide it so that a perfect link has 1, or keep it with --set topology.weights=etx"
                ))
            }
            Value::Unknown => {
                let is_numeric = |at| table.rows().take(SAMPLE).any(|row| is_number(row.cell(at)));
                let unknown = rest.left().filter(|(_, title)| !has(&words(title), &ASIDE));
                let unknown: Vec<_> = unknown.take(100).filter(|&(at, _)| is_numeric(at)).collect();
                let weight = rest.clone().take_if(|title| has(title, &["weight", "value", "w"]));
                let at = match (weight, &unknown[..]) {
                    (Some(at), _) => at,
                    (None, []) => return Ok(Value::Unknown),
                    (None, [(at, _)]) if params.weights != Weights::Auto => *at,
                    (None, [(_, title)]) => {
                        return Err(ask(&format!(
                            "cannot tell a link's delivery from '{}'",
                            excerpt(title)
                        )));
                    }
                    (None, all) => {
                        return Err(bad_input!(
                            "cannot tell a link's delivery from {}; call one of them pdr, loss, etx, rssi or path loss if it is that, and one for the way back the same with _reverse, or with --set topology.weights=ignore take every link as perfect",
                            quoted(all.iter().map(|left| left.1))
                        ));
                    }
                };
                rest.take_at(at);
                Ok(Value::Column(Measure::of_weights(numbers(at), params, scene)?, at))
            }
            settled => Ok(settled),
        }
    }

    pub fn measure(self) -> Measure {
        match self {
            Value::Column(measure, _) => measure,
            Value::Counts { .. } => Measure::Ratio,
            Value::Unknown => Measure::Perfect,
        }
    }

    /// A row's strength, and its weight in the link's mean. `None` if nothing was sent.
    pub fn sample(
        self,
        table: &Table,
        row: &Row,
        params: &TopologyParams,
    ) -> Result<Option<(Strength, f64)>, BadInput> {
        match self {
            Value::Unknown => Ok(Some((Strength::Ratio(1.0), 1.0))),
            Value::Column(measure, at) => {
                let what = match measure {
                    Measure::Ratio | Measure::Percent => "the delivery ratio",
                    Measure::Loss | Measure::LossPercent | Measure::PathLoss => "the loss",
                    Measure::Etx => "the ETX",
                    _ => "the signal",
                };
                Ok(Some((measure.strength(table.marked(what, row, at)?, params)?, 1.0)))
            }
            Value::Counts { sent, other, of_lost } => {
                let what = if of_lost {
                    "the count of lost frames"
                } else {
                    "the count of received frames"
                };
                let (sent, other) = (
                    table.number("the count of sent frames", row, sent)?,
                    table.number(what, row, other)?,
                );
                check_range("the count of sent frames", sent, 0.0..=1e15, "")?;
                if other < 0.0 || other > sent * if of_lost { 1.0 } else { HIGHEST_RATIO } {
                    return Err(bad_input!(
                        "{what} cannot be {other}; give one from 0 to the {sent} that were sent"
                    ));
                }
                let received = if of_lost { sent - other } else { other.min(sent) };
                Ok((sent > 0.0).then(|| (Strength::Ratio(received / sent), sent)))
            }
        }
    }
}

/// Whether ratios or losses without a sign are percentages: by their title, or since they can only be.
fn scaled(
    measure: Measure,
    title: &str,
    values: &[f64],
    has_sent: bool,
    scene: &mut Scene,
) -> Result<Measure, BadInput> {
    let says_so = title.contains('%')
        || words(title).iter().any(|word| word.starts_with("perc") || word == "pct");
    let are_large = values.iter().all(|&value| value >= 1.0)
        && 2 * values.iter().filter(|&&value| value > 10.0).count() > values.len();
    let is_over = |most: f64| values.iter().any(|&value| value > most);
    let is_called = |names: &[&str]| names.contains(&words(title).concat().as_str());
    let is_in_doubt = (has_sent && is_called(&["success", "reception"]))
        || (is_over(100.0) && is_called(&["quality", "linkquality"]));
    match measure {
        Measure::Ratio if says_so => Ok(Measure::Percent),
        Measure::Ratio if are_large && is_in_doubt => Err(bad_input!(
            "'{}' could be a percentage, a count or an LQI; call it 'pdr (%)', 'lqi', or 'received' beside a column 'sent'",
            excerpt(title)
        )),
        Measure::Ratio if are_large => {
            scene.notes.push(
                "most delivery ratios are far above 1, so they are taken as percentages".into(),
            );
            Ok(Measure::Percent)
        }
        Measure::Loss if says_so => Ok(Measure::LossPercent),
        Measure::Loss if is_over(1.0) => Err(bad_input!(
            "'{}' is over 1, so it could be a percentage, dB or a count; call it 'loss (%)' or 'path loss', or 'lost' beside a column 'sent'",
            excerpt(title)
        )),
        Measure::Loss => {
            scene.notes.push(format!(
                "'{}' is taken as the share of frames that are lost",
                excerpt(title)
            ));
            Ok(measure)
        }
        _ => Ok(measure),
    }
}
