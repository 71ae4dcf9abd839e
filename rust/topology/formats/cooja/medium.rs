//! Cooja's radio media, each by the rule and with the defaults of its class in Cooja.

use crate::base::{BadInput, bad_input, check_range};
use crate::input::{at_line, excerpt, plain_number};
use crate::topology::Position;
use crate::topology::formats::common::name;
use crate::topology::formats::samples::{Sample, Samples};
use crate::topology::formats::titles::quoted;
use crate::topology::formats::xml::{Xml, children, class, find, text_of};
use crate::topology::paths::{distance, for_near_pairs};
use crate::topology::propagation::PATH_LOSS_EXPONENT;
use crate::topology::scene::{Scene, Strength, check_count};
use roxmltree::Node;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

/// A signal that is neither decoded nor sensed. Cooja gives it -95 dBm, at which a mote's CCA still
/// finds the channel clear. The harm that it does comes from `has_fatal_overlaps`, not from its power.
const INTERFERENCE: Strength = Strength::SnrDb(-6.0);
/// Each move is checked against every mote, so their product bounds the time.
const MOST_CHECKS: usize = 500_000_000;

enum Rule {
    /// Delivery falls with the square of the distance, to this at the range.
    Disk(f64),
    Constant(f64),
    /// Delivery is the logistic function of the signal's margin, which is this at the range, in dB.
    Logistic {
        margin: f64,
        exponent: f64,
        sigma: f64,
    },
}

/// A medium in which links follow from distances.
pub struct Medium {
    rule: Rule,
    range: f64,
    /// Up to which a signal disturbs.
    reach: f64,
    /// The share of frames that leave the sender at all.
    sent: f64,
}

/// An element's children, each taken once, so that those left over can be named.
struct Settings<'a>(BTreeMap<&'a str, Node<'a, 'a>>);

impl<'a> Settings<'a> {
    fn new(element: Node<'a, 'a>) -> Settings<'a> {
        Settings(
            element
                .children()
                .filter(Node::is_element)
                .map(|node| (node.tag_name().name(), node))
                .collect(),
        )
    }

    fn take(
        &mut self,
        tag: &str,
        default: f64,
        range: RangeInclusive<f64>,
    ) -> Result<f64, BadInput> {
        let value =
            self.0.remove(tag).map_or(Ok(default), |node| plain_number(tag, &text_of(node)))?;
        check_range(tag, value, range, "").map(|()| value)
    }

    fn pass_over(&self, scene: &mut Scene) {
        let left: Vec<_> = self
            .0
            .iter()
            .filter(|(_, node)| text_of(**node) != "false")
            .map(|left| *left.0)
            .collect();
        if !left.is_empty() {
            scene.pass_over(format_args!("the radio medium's {}", quoted(left)));
        }
    }
}

/// The mean of the logistic function, under the Gaussian noise that Cooja draws for each frame.
fn mean_logistic(margin: f64, sigma: f64) -> f64 {
    let (mut sum, mut weights) = (0.0, 0.0);
    for deviations in (-40..=40).map(|step| f64::from(step) / 8.0) {
        let weight = (-deviations * deviations / 2.0).exp();
        sum += weight / (1.0 + (-margin - sigma * deviations).exp());
        weights += weight;
    }
    sum / weights
}

impl Medium {
    /// `power_db` stretches the ranges. `None` if the element names no medium.
    pub fn read(
        element: Node,
        power_db: f64,
        scene: &mut Scene,
    ) -> Result<Option<Medium>, BadInput> {
        let (class, mut settings) = (class(element), Settings::new(element));
        let stretch = |exponent: f64| 10f64.powf(power_db / (10.0 * exponent));
        let sent = settings.take("success_ratio", 1.0, 0.0..=1.0)?;
        let sent = settings.take("success_ratio_tx", sent, 0.0..=1.0)?;
        let (medium, how) = match class.as_str() {
            "" if settings.0.is_empty() => return Ok(None),
            "" | "UDGM" | "UDGMConstantLoss" => {
                let range = settings.take("transmitting_range", 50.0, 0.0..=1e7)?;
                let reach = settings.take("interference_range", 100.0, 0.0..=1e7)?.max(range);
                let received = settings.take("success_ratio_rx", 1.0, 0.0..=1.0)?;
                let (rule, how) = match class == "UDGMConstantLoss" {
                    true => (Rule::Constant(received), "with one loss at every distance"),
                    false => (Rule::Disk(received), "a unit disk"),
                };
                let [range, reach] =
                    [range, reach].map(|metres| metres * stretch(PATH_LOSS_EXPONENT));
                (Medium { rule, range, reach, sent }, how)
            }
            "LogisticLoss" => {
                let margin = settings.take("rx_sensitivity", -100.0, -200.0..=0.0)?
                    - settings.take("rssi_inflection_point", -92.0, -200.0..=0.0)?;
                let exponent = settings.take("path_loss_exponent", 3.0, 0.1..=100.0)?;
                let sigma = settings.take("awgn_sigma", 3.0, 0.0..=100.0)?;
                let range =
                    settings.take("transmitting_range", 20.0, 0.0..=1e7)? * stretch(exponent);
                let rule = Rule::Logistic { margin, exponent, sigma };
                (Medium { rule, range, reach: range, sent }, "with logistic loss")
            }
            _ => {
                let what = if class == "MRM" { ", which traces rays among obstacles," } else { "" };
                return Err(bad_input!(
                    "its radio medium {}{what} is not supported; save it with UDGM, LogisticLoss or DirectedGraphMedium, or take only its positions with --set topology.range=METRES",
                    excerpt(&class)
                ));
            }
        };
        let [range, reach] =
            [medium.range, medium.reach].map(|metres| (metres * 100.0).round() / 100.0);
        let changed = if power_db == 0.0 { "" } else { " and topology.power" };
        scene.notes.push(format!(
            "links reach {range} m and disturb up to {reach} m, by its radio medium ({how}){changed}"
        ));
        scene.is_powered = true;
        match medium.rule {
            Rule::Disk(_) | Rule::Constant(_) => scene.has_fatal_overlaps = true,
            Rule::Logistic { .. } => scene.pass_over(
                "LogisticLoss's rule that a frame survives a collision only if it is 3 dB the stronger; ns-3's radio decides instead, and loses fewer frames between equals",
            ),
        }
        settings.pass_over(scene);
        Ok(Some(medium))
    }

    /// `None` for motes that do not hear each other at all.
    fn strength(&self, apart: f64) -> Option<Strength> {
        if apart >= self.reach {
            return None;
        }
        if apart > self.range || self.range == 0.0 {
            return Some(INTERFERENCE);
        }
        let received = match self.rule {
            Rule::Disk(received) => 1.0 - (apart / self.range).powi(2) * (1.0 - received),
            Rule::Constant(received) => received,
            Rule::Logistic { margin, exponent, sigma } => mean_logistic(
                margin - 10.0 * exponent * (apart.max(0.01) / self.range).log10(),
                sigma,
            ),
        };
        Some(
            Some(self.sent * received)
                .filter(|&ratio| ratio > 0.0)
                .map_or(INTERFERENCE, Strength::Ratio),
        )
    }

    /// The links at the start, and their changes as the scene's motes jump.
    pub fn add_links(
        &self,
        mut positions: Vec<Position>,
        scene: &mut Scene,
    ) -> Result<(), BadInput> {
        scene.links = Some(BTreeMap::new());
        for_near_pairs(&positions, self.reach.max(1e-3), |from, to, apart| {
            self.strength(apart).map_or(Ok(()), |strength| scene.link(from, to, strength, 0))
        })?;
        if scene.legs.len() * positions.len() > MOST_CHECKS {
            return Err(bad_input!(
                "its moves times its motes are over the limit of {MOST_CHECKS}; give fewer"
            ));
        }
        // A change of under a thousandth is not worth an event.
        let coarse = |apart| match self.strength(apart) {
            Some(Strength::Ratio(ratio)) => Strength::Ratio((ratio * 1e3).round().max(1e-3) / 1e3),
            other => other.unwrap_or(Strength::Ratio(0.0)),
        };
        scene.legs.sort_by(|a, b| a.time.total_cmp(&b.time));
        for leg in &scene.legs {
            let before = std::mem::replace(&mut positions[leg.node], leg.from);
            for (other, &place) in positions.iter().enumerate().filter(|other| other.0 != leg.node)
            {
                let now = coarse(distance(leg.from, place));
                if now != coarse(distance(before, place)) {
                    scene.changes.extend([
                        (leg.time, leg.node, other, now),
                        (leg.time, other, leg.node, now),
                    ]);
                }
            }
            check_count("changes of links", scene.changes.len())?;
        }
        if positions.len() > 1
            && scene.changes.is_empty()
            && scene.links.iter().flatten().next().is_none()
        {
            return Err(bad_input!(
                "it has no usable link: no two motes lie within its range of {} m; widen that, or set topology.range",
                self.range
            ));
        }
        Ok(())
    }
}

/// The directed graph. Old files have `<src>`, and name a mote as in "Sky 7".
pub fn read_edges(
    medium: Node,
    xml: &Xml,
    channel: u32,
    scene: &mut Scene,
) -> Result<(), BadInput> {
    let (mut samples, mut unread) = (Samples::new(channel), BTreeSet::new());
    if children(medium, "edge").next().is_none() {
        return Err(bad_input!(
            "its DirectedGraphMedium has no <edge>; give the file of links that Cooja imports, or take only its positions with --set topology.range=METRES"
        ));
    }
    for edge in children(medium, "edge") {
        let mote = |tags: [&str; 2]| {
            let text =
                tags.into_iter().find_map(|tag| find(edge, tag)).map(text_of).unwrap_or_default();
            let id = name(text.rsplit([' ', '=']).next().unwrap_or_default())?;
            scene.find(&id).ok_or_else(|| {
                bad_input!("the edge names mote {id}, which is not there; remove the edge")
            })
        };
        let number = |tag, default| {
            find(edge, tag).map_or(Ok(default), |node| plain_number(tag, &text_of(node)))
        };
        let mut add = || {
            let link = (mote(["source", "src"])?, mote(["radio", "dest"])?);
            let (ratio, channel) = (number("ratio", 1.0)?, number("channel", -1.0)?);
            check_range("the edge's ratio", ratio, 0.0..=super::super::common::HIGHEST_RATIO, "")?;
            if channel >= 0.0 {
                check_range("the edge's channel", channel, 11.0..=26.0, "")?;
            }
            for (tag, default) in [("signal", -10.0), ("delay", 0.0)] {
                unread.extend((number(tag, default)? != default).then_some(tag));
            }
            // An edge that delivers nothing still disturbs.
            let strength = Strength::Ratio(ratio.clamp(1e-9, 1.0));
            let sample = Sample { strength, weight: 1.0, line: xml.line(edge) };
            samples.add(link, (channel >= 0.0).then_some(channel as u32), sample)
        };
        add().map_err(at_line(xml.line(edge)))?;
    }
    samples.finish(scene)?;
    scene.has_fatal_overlaps = true;
    scene.notes.push("links are the edges of its radio medium, whatever the distances".into());
    if !unread.is_empty() {
        scene.pass_over(format_args!("the edges' {}", quoted(unread)));
    }
    let mut settings = Settings::new(medium);
    settings.0.remove("edge");
    settings.pass_over(scene);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn noise_flattens_the_logistic_curve() {
        assert!((mean_logistic(2.0, 0.0) - 0.8808).abs() < 1e-4);
        assert!((mean_logistic(0.0, 3.0) - 0.5).abs() < 1e-9);
        // The probit approximation, which is good to 0.01: 1 / (1 + exp(-2 / sqrt(1 + 9 pi / 8))).
        assert!((mean_logistic(2.0, 3.0) - 0.719).abs() < 0.01);
    }
}
