//! TOSSIM gain files: `gain SRC DST DB` and `noise ID FLOOR SPREAD` lines, or bare `SRC DST DB`.

use crate::base::{BadInput, Name, bad_input, check_range};
use crate::input::{Row, Table, at_line, excerpt, plain_number};
use crate::topology::paths::WEAKEST;
use crate::topology::scene::{Scene, Strength};
use crate::topology::{Propagation, Request};
use std::collections::BTreeMap;

/// The signal-to-noise ratios, in dB, between which TOSSIM's curve rises from 0.001 % to 99.99 %.
const SLOPE: (f64, f64) = (3.2, 7.0);

/// The share of packets that TOSSIM delivers: its fit to a CC2420, in CpmModelC of TinyOS 2.1.
fn delivery(snr_db: f64) -> f64 {
    let symbol_error = 0.5 * libm::erfc(0.9794 * (snr_db - 2.3851) / std::f64::consts::SQRT_2);
    (1.0 - symbol_error).powi(46)
}

/// From a signal-to-noise ratio in TOSSIM to the one at which ns-3 delivers as much. Off the slope
/// the two differ by a constant, so that a stronger signal stays as much stronger.
fn converter(radio: &Propagation) -> impl Fn(f64) -> f64 {
    let on_slope = |snr_db| radio.snr_for(delivery(snr_db));
    let (foot, top) = (on_slope(SLOPE.0), on_slope(SLOPE.1));
    move |snr_db| match snr_db {
        _ if snr_db <= SLOPE.0 => foot + snr_db - SLOPE.0,
        _ if snr_db >= SLOPE.1 => top + snr_db - SLOPE.1,
        _ => on_slope(snr_db),
    }
}

fn decibels(what: &str, cell: &str) -> Result<f64, BadInput> {
    let value = plain_number(what, cell)?;
    check_range(what, value, -1000.0..=10.0, "dB").map(|()| value)
}

fn read_row(
    scene: &mut Scene,
    floors: &mut BTreeMap<usize, f64>,
    row: &Row,
) -> Result<(), BadInput> {
    match (row.cell(0).to_lowercase().as_str(), &row.cells[..]) {
        ("noise", [_, node, floor, ..]) => {
            let node = scene.node(Name::new(node))?;
            let known = floors.insert(node, decibels("the noise floor", floor)?);
            known.map_or(Ok(()), |_| {
                Err(bad_input!("node {} has a duplicate noise line; keep one", scene.name(node)))
            })
        }
        ("gain", [_, from, to, gain]) | (_, [from, to, gain])
            if !from.eq_ignore_ascii_case("gain") =>
        {
            let (from, to) = (scene.node(Name::new(from))?, scene.node(Name::new(to))?);
            scene.link(from, to, Strength::SnrDb(decibels("the gain", gain)?), row.line)
        }
        _ => Err(bad_input!(
            "cannot read '{}'; write gain SRC DST DB, or noise ID FLOOR SPREAD",
            excerpt(&row.cells.join(" "))
        )),
    }
}

pub fn read(text: &str, Request { radio, params, .. }: &Request) -> Result<Scene, BadInput> {
    let (mut scene, mut floors) = (Scene::default(), BTreeMap::new());
    scene.links = Some(BTreeMap::new());
    let mut has_spread = false;
    for row in Table::new(text, |_| false).rows() {
        has_spread |= row.cell(0).eq_ignore_ascii_case("noise")
            && plain_number("", row.cell(3)).is_ok_and(|spread| spread != 0.0);
        read_row(&mut scene, &mut floors, &row).map_err(at_line(row.line))?;
    }
    let (mut assumed, convert) = (false, converter(radio));
    let mut best = f64::MIN;
    for ((_, to), (strength, _)) in scene.links.iter_mut().flatten() {
        assumed |= !floors.contains_key(to);
        if let Strength::SnrDb(gain) = strength {
            let snr_db = *gain + params.power - floors.get(to).unwrap_or(&params.noise);
            (*gain, best) = (convert(snr_db), best.max(snr_db));
        }
    }
    if best > f64::MIN && delivery(best) < WEAKEST {
        return Err(bad_input!(
            "it has no usable link: the strongest is {best:.1} dB over the noise, where TOSSIM's curve delivers {:.1} %; check the gains and the noise, or raise topology.power",
            100.0 * delivery(best)
        ));
    }
    scene.is_powered = true;
    let floor = match assumed {
        true => format!("a noise floor of {} dBm (topology.noise)", params.noise),
        false => "each receiver's noise floor".into(),
    };
    scene.notes.push(format!(
        "senders have 0 dBm, and links deliver what TOSSIM's curve gives over {floor}"
    ));
    if has_spread {
        scene.pass_over("the spread of the noise, which stays at its floor");
    }
    scene.mirror(false);
    Ok(scene)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ns_3_delivers_what_tossims_curve_gives() {
        let radio = Propagation::new(false, 32);
        // (1 - Q(0.9794 (SNR - 2.3851)))^46, worked with tables of the normal distribution.
        for (snr_db, ratio) in [(2.0, 0.0), (4.0, 0.068), (5.0, 0.786), (6.0, 0.991), (20.0, 1.0)] {
            let simulated = radio.ratio_for(converter(&radio)(snr_db));
            assert!((simulated - ratio).abs() < 0.001, "{snr_db} dB: {simulated}");
        }
    }
}
