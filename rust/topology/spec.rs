//! From what the user typed after `--topology` to a network.

use super::{Link, Propagation, Topology, anrg, generate, office};
use crate::base::{BadInput, Rng, bad_input, parameters, read_text, unknown};
use std::path::Path;

/// 802.15.4's short addresses end a little above this.
pub const MAX_NODES: usize = 32000;
/// Every node of a star hears every other, so its links grow with the square of its size.
const MAX_STAR: usize = 2000;
const SHAPES: [&str; 4] = ["line", "star", "grid", "random"];
/// A link that was measured to deliver this much or more had signal to spare, by an unknown amount.
const FLAWLESS: f64 = 0.995;

parameters! {
    pub struct TopologyParams in "topology" {
        /// Chooses the layout of office and random; the run number does not
        seed: u32 = 1, "", 0..=4294967295u32;
        /// Side of the square of random; 0 gives each node about 12 neighbours
        side: f64 = 0.0, "m", 0..=1000000;
        /// Signal that a link measured at 100 % is taken to have to spare
        margin: f64 = 10.0, "dB", 0..=60;
    }
}

pub struct Request<'a> {
    /// A built-in name or a path.
    pub spec: &'a str,
    pub channel: u32,
    pub radio: Propagation,
    pub params: TopologyParams,
}

pub fn is_built_in(spec: &str) -> bool {
    spec == "office" || spec.split_once(':').is_some_and(|(shape, _)| SHAPES.contains(&shape))
}

pub fn load(request: &Request) -> Result<Topology, BadInput> {
    let Request { spec, radio, .. } = request;
    if !is_built_in(spec) {
        return read_file(request);
    }
    let mut rng = Rng::new(request.params.seed.into());
    let Some((shape, count)) = spec.split_once(':') else {
        return Ok(office::office(radio, &mut rng));
    };
    let most = if shape == "star" { MAX_STAR } else { MAX_NODES };
    let nodes = count.parse().ok().filter(|nodes| (2..=most).contains(nodes)).ok_or_else(|| {
        bad_input!(
            "cannot make '{}'; write {shape}:N, with N from 2 to {most} counting the sink",
            spec.escape_debug()
        )
    })?;
    Ok(Topology::Placed(match shape {
        "line" => generate::line(nodes, radio.range()),
        "star" => generate::star(nodes, radio.range()),
        "grid" => generate::grid(nodes, radio.range()),
        _ => generate::random(nodes, request.params.side, radio, &mut rng).ok_or_else(|| {
            bad_input!(
                "{nodes} nodes are too few to connect a square of {} m; lower topology.side, or add nodes",
                request.params.side
            )
        })?,
    }))
}

fn read_file(request: &Request) -> Result<Topology, BadInput> {
    let Request { spec, radio, .. } = request;
    let path = Path::new(spec);
    if !path.exists() && !spec.contains(['/', '.']) {
        let count = spec.split_once(':').map_or("N", |(_, count)| count);
        let names: Vec<_> = std::iter::once("office".into())
            .chain(SHAPES.map(|shape| format!("{shape}:{count}")))
            .collect();
        return Err(bad_input!("{}, or the path of a file", unknown("topology", spec, &names)));
    }
    let ratios = anrg::parse(&read_text(path)?, request.channel)
        .map_err(|error| error.at(path.display()))?;
    let snr_for = |ratio: f64| match ratio < FLAWLESS {
        true => radio.snr_for(ratio),
        false => radio.snr_for(FLAWLESS) + request.params.margin,
    };
    let pairs = ratios
        .iter()
        .enumerate()
        .flat_map(|(from, row)| row.iter().enumerate().map(move |(to, &ratio)| (from, to, ratio)));
    let heard = pairs.filter(|&(from, to, ratio)| from != to && ratio > 0.0);
    let links =
        heard.map(|(from, to, ratio)| Link { from, to, snr_db: snr_for(ratio), ratio }).collect();
    Ok(Topology::Listed { nodes: ratios.len(), links })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::topology::Graph;

    fn graph(spec: &str, seed: u32, wifi: bool) -> Graph {
        let radio = Propagation { wifi, frame: 45 };
        let params = TopologyParams { seed, side: 0.0, margin: 10.0 };
        Graph::new(&load(&Request { spec, channel: 26, radio, params }).unwrap(), &radio)
    }

    /// `None` unless every node reaches node 0.
    fn depth(graph: &Graph) -> Option<usize> {
        graph.paths(&[0]).iter().try_fold(0, |deepest, path| Some(path.as_ref()?.hops.max(deepest)))
    }

    #[test]
    fn built_in_shapes_are_connected_on_both_radios() {
        for wifi in [false, true] {
            assert_eq!(depth(&graph("line:9", 1, wifi)), Some(8));
            assert_eq!(depth(&graph("star:9", 1, wifi)), Some(1));
            assert!(depth(&graph("grid:50", 1, wifi)).is_some_and(|depth| depth > 2));
            for seed in 0..20 {
                assert!(depth(&graph("random:2", seed, wifi)).is_some());
                assert!(depth(&graph("random:80", seed, wifi)).is_some());
            }
        }
    }

    #[test]
    fn a_random_field_fills_the_given_side_or_is_refused() {
        let field = |side| {
            let params = TopologyParams { seed: 1, side, margin: 10.0 };
            let radio = Propagation { wifi: true, frame: 45 };
            load(&Request { spec: "random:51", channel: 26, radio, params })
        };
        let Ok(Topology::Placed(positions)) = field(1000.0) else { panic!("no field") };
        assert_eq!(positions[0], [500.0, 500.0]);
        let furthest = positions.iter().flatten().copied().fold(0.0, f64::max);
        assert!((950.0..1000.0).contains(&furthest), "{furthest}");
        assert!(field(1e6).is_err());
    }

    #[test]
    fn an_office_is_5_to_7_hops_deep_with_lossy_and_asymmetric_links() {
        for seed in 0..10 {
            let graph = graph("office", seed, false);
            assert!(depth(&graph).is_some_and(|depth| (5..=7).contains(&depth)));
            assert!(graph.links().filter(|link| link.2 < 0.9).count() >= 20);
            assert!(
                graph
                    .links()
                    .filter(|&(from, to, ratio)| ratio - graph.ratio(to, from) > 0.3)
                    .count()
                    >= 20
            );
        }
    }
}
