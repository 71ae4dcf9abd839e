//! From what the user typed after `--topology` to a network.

use super::formats::{self, Companion};
use super::model::MAX_NODES;
use super::paths::check_density;
use super::{Link, Request, Topology, TopologyParams, generate, office};
use crate::base::{BadInput, Rng, bad_input, check_range, printable, unknown};
use crate::input::read_text;
use std::path::Path;

/// Every node of a star hears every other, so its links grow with the square of its size.
const MAX_STAR: usize = 2000;
const SHAPES: [&str; 4] = ["line", "star", "grid", "random"];

pub fn is_built_in(spec: &str) -> bool {
    spec == "office" || spec.split_once(':').is_some_and(|(shape, _)| SHAPES.contains(&shape))
}

pub fn load(request: &Request) -> Result<Topology, BadInput> {
    let spec = request.spec;
    check_range("the radio channel", request.channel().into(), 11.0..=26.0, "")?;
    if is_built_in(spec) {
        return powered(generated(request)?, request);
    }
    if !Path::new(spec).exists() && !spec.contains(['/', '.']) {
        let count = spec.split_once(':').map_or("N", |(_, count)| count);
        let names: Vec<_> = std::iter::once("office".into())
            .chain(SHAPES.map(|shape| format!("{shape}:{count}")))
            .collect();
        return Err(bad_input!("{}, or the path of a file", unknown("topology", spec, &names)));
    }
    let text = read_text(Path::new(spec))?;
    let mut topology = parse(&text.text, request).map_err(|error| error.at(printable(spec)))?;
    topology.notes.extend(text.note.map(String::from));
    Ok(topology)
}

/// A file that another names. It has to lie in or under that one's folder, by this path or by its
/// last part alone, so that no file can have another read from elsewhere.
fn beside(spec: &str, path: &str) -> Option<Result<Companion, BadInput>> {
    let folder = Path::new(".").join(spec).parent()?.canonicalize().ok()?;
    let found = [path, path.rsplit('/').next()?]
        .into_iter()
        .filter_map(|path| folder.join(path).canonicalize().ok())
        .find(|path| path.starts_with(&folder) && path.is_file())?;
    let path = found.to_string_lossy().into();
    Some(read_text(&found).map(|text| Companion { path, text: text.text }))
}

/// The network in a file's text.
pub fn parse(text: &str, request: &Request) -> Result<Topology, BadInput> {
    parse_with(text, request, &|path| beside(request.spec, path))
}

pub fn parse_with(
    text: &str,
    request: &Request,
    open: formats::Open,
) -> Result<Topology, BadInput> {
    let (scene, kind) = formats::read(text, request, open)?;
    let power = if scene.is_powered { 0.0 } else { request.params.power };
    let request = &Request { params: TopologyParams { power, ..request.params }, ..*request };
    let Request { radio, params, .. } = request;
    let mut topology = Topology { kind, ..scene.finish(radio, params)? };
    match &topology.links {
        Some(_) => {}
        None if params.range > 0.0 => topology.gain_db += radio.gain_for(params.range),
        None => topology.notes.push(format!(
            "positions are taken as metres, and links as good up to the radio's {} m (topology.range)",
            radio.range()
        )),
    }
    powered(topology, request)
}

fn generated(Request { spec, radio, params, .. }: &Request) -> Result<Topology, BadInput> {
    let mut rng = Rng::new(params.seed.into());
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
    Ok(Topology::placed(match shape {
        "line" => generate::line(nodes, radio.range()),
        "star" => generate::star(nodes, radio.range()),
        "grid" => generate::grid(nodes, radio.range()),
        _ => generate::random(nodes, params.side, radio, &mut rng)?,
    }))
}

/// The topology that `request` gave, as it would be with `step` dB more of topology.power.
#[cfg(feature = "cli")]
pub fn louder(topology: &Topology, request: &Request, step: f64) -> Option<Topology> {
    let with = |power| Request { params: TopologyParams { power, ..request.params }, ..*request };
    match topology.has_own_rule {
        // A pipe cannot be read again.
        true if !Path::new(request.spec).is_file() => None,
        true => load(&with(request.params.power + step)).ok(),
        false => powered(topology.clone(), &with(step)).ok(),
    }
}

/// Applies topology.power, and refuses a network with too many links or none.
fn powered(
    mut topology: Topology,
    Request { radio, params, .. }: &Request,
) -> Result<Topology, BadInput> {
    topology.gain_db += params.power;
    let Some(links) = &mut topology.links else {
        return check_density(&topology, radio).map(|()| topology);
    };
    let changes = topology.changes.iter_mut().map(|change| &mut change.1);
    for link in links.iter_mut().chain(changes).filter(|_| params.power != 0.0) {
        let snr_db = link.snr_db + params.power;
        *link = Link { snr_db, ratio: radio.ratio_for(snr_db), ..*link };
    }
    let changes = topology.changes.iter().map(|change| &change.1);
    if links.iter().chain(changes).all(|link| link.ratio < super::paths::WEAKEST) {
        return Err(bad_input!(
            "it has no usable link: none delivers 1 % of its frames; check the values and their unit, the channel and the power"
        ));
    }
    Ok(topology)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::topology::{Graph, Propagation};

    fn defaults() -> TopologyParams {
        TopologyParams::read(&crate::base::Settings::new(vec![TopologyParams::group()]))
    }

    fn graph(spec: &str, seed: u32, wifi: bool) -> Graph {
        let radio = Propagation { wifi, frame: 45 };
        let params = TopologyParams { seed, ..defaults() };
        Graph::new(&load(&Request { spec, channel: None, radio, params }).unwrap(), &radio)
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
    fn every_seed_of_the_fuzzer_is_a_network_and_no_part_of_one_panics() {
        let (radio, params) = (Propagation::new(false, 32), defaults());
        let request = Request { spec: "", channel: None, radio, params };
        let seeds = Path::new(env!("CARGO_MANIFEST_DIR")).join("fuzz/seeds/topology");
        for seed in std::fs::read_dir(seeds).unwrap() {
            let seed = std::fs::read_to_string(seed.unwrap().path()).unwrap();
            let (text, named) = seed.split_once('\u{c}').unwrap_or((&seed, ""));
            let open = |_: &str| Some(Ok(Companion { path: String::new(), text: named.into() }));
            assert_eq!(parse_with(text, &request, &open).err(), None, "{text}");
            for (at, _) in text.char_indices().step_by(3) {
                for part in [&text[..at], &text[at..]] {
                    let Ok(topology) = parse_with(part, &request, &open) else { continue };
                    assert!([0, topology.nodes()].contains(&topology.positions.len()), "{part}");
                }
            }
        }
    }

    #[test]
    fn a_random_field_fills_the_given_side_or_is_refused() {
        let field = |side| {
            let params = TopologyParams { side, ..defaults() };
            let radio = Propagation { wifi: true, frame: 45 };
            load(&Request { spec: "random:51", channel: None, radio, params })
        };
        let positions = field(1000.0).unwrap().positions;
        assert_eq!(positions[0], [500.0, 500.0, 0.0]);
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
