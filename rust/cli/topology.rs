//! `wsn topology`.

use super::{Error, print, warn};
use crate::base::{Name, NodeId, printable};
use crate::experiment::Plan;
use crate::metrics::{Align, columns, write_whole};
use crate::report::{Map, Place};
use crate::scenario::{Network, NetworkInput};
use crate::topology::Path;
use crate::transport::fixed::BEST_EFFORT;
use serde::Serialize;
use std::path::PathBuf;

/// A link that delivers less is lossy.
const LOSSY: f64 = 0.9;
/// A pair whose two directions differ by more is asymmetric.
const ASYMMETRIC: f64 = 0.2;

#[derive(clap::Args)]
pub struct Arguments {
    /// office, line:N, star:N, grid:N, random:N or a file of links or positions
    spec: String,
    #[command(flatten)]
    network: NetworkInput,
    /// Print the description as JSON
    #[arg(long)]
    json: bool,
    /// Draw the network to this folder, as network.svg, with its places and tree as network.csv
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

#[derive(Serialize)]
struct Description {
    nodes: usize,
    links: usize,
    reachable: usize,
    max_hops: usize,
    lossy_links: usize,
    asymmetric_pairs: usize,
    sinks: Vec<Name>,
    unreachable: Vec<Name>,
    /// How many nodes are 0, 1, 2 and more hops from a sink on the least-ETX tree.
    nodes_by_hops: Vec<usize>,
    kind: &'static str,
    channel: Option<u32>,
    moves: usize,
    link_changes: usize,
    assumed: Vec<String>,
    warnings: Vec<String>,
}

fn describe(network: &Network, plan: &Plan) -> Description {
    let graph = &network.graph;
    let hops = || network.paths.iter().flatten().map(|path| path.hops);
    let max_hops = hops().max().unwrap_or(0);
    let mut nodes_by_hops = vec![0; max_hops + 1];
    hops().for_each(|hops| nodes_by_hops[hops] += 1);
    Description {
        nodes: network.topology.nodes(),
        links: graph.links().count(),
        reachable: hops().count(),
        max_hops,
        lossy_links: graph.links().filter(|&(_, _, ratio)| ratio < LOSSY).count(),
        asymmetric_pairs: graph
            .links()
            .filter(|&(from, to, ratio)| ratio - graph.ratio(to, from) > ASYMMETRIC)
            .count(),
        sinks: plan.sinks.iter().map(|&sink| plan.names.of(sink)).collect(),
        unreachable: network.unreachable().into_iter().map(|node| plan.names.of(node)).collect(),
        kind: network.topology.kind,
        channel: network.channel,
        moves: network.topology.moves(),
        link_changes: network.topology.changes.len(),
        assumed: network.topology.notes.clone(),
        warnings: network.topology.warnings.clone(),
        nodes_by_hops,
    }
}

fn table(network: &Network, description: &Description) -> String {
    let row = |label: &str, value: usize, remark: String| [label.into(), value.to_string(), remark];
    let by_hops: Vec<_> = description.nodes_by_hops.iter().map(usize::to_string).collect();
    let mut rows = vec![
        row("Nodes", description.nodes, String::new()),
        row(
            "Reachable",
            description.reachable,
            format!("from {}, by two-way links", Name::list(description.sinks.clone())),
        ),
        row("Links", description.links, "each direction counted, delivering 1 % or more".into()),
        row(
            "Lossy links",
            description.lossy_links,
            format!("delivering under {:.0} %", LOSSY * 100.0),
        ),
        row(
            "Asymmetric pairs",
            description.asymmetric_pairs,
            format!("whose directions differ by over {:.0} points", ASYMMETRIC * 100.0),
        ),
        row(
            "Depth",
            description.max_hops,
            format!("hops on the least-ETX tree; nodes at each: {}", by_hops.join(", ")),
        ),
    ];
    let events = [
        row("Moves", description.moves, "times that a node sets out or jumps".into()),
        row("Link changes", description.link_changes, "as the file is played".into()),
    ];
    rows.extend(events.into_iter().filter(|row| row[1] != "0"));
    let channel = network.channel.map(|channel| format!(", channel {channel}")).unwrap_or_default();
    let assumed: String =
        description.assumed.iter().map(|note| format!("Assumed: {note}.\n")).collect();
    format!(
        "{}: {}{channel}\n\n{}{}{assumed}",
        printable(&network.spec),
        description.kind,
        columns([Align::Left, Align::Right, Align::Left], &rows),
        if assumed.is_empty() { "" } else { "\n" },
    )
}

/// With the least-ETX tree, over the links that deliver at least half of their frames each way.
fn map(network: &Network, plan: &Plan) -> Map {
    let Network { topology, graph, paths, .. } = network;
    let place = |((id, [x, y, _]), path): ((&NodeId, [f64; 3]), &Option<Path>)| Place {
        name: plan.names.of(*id),
        position: [x, y],
        parent: path.and_then(|path| path.parent),
        is_sink: plan.sinks.contains(id) || plan.backhaul.contains(id),
    };
    let good = graph
        .links()
        .filter(|&(from, to, ratio)| from < to && ratio.min(graph.ratio(to, from)) >= 0.5);
    Map {
        places: plan.nodes.iter().zip(topology.places(graph)).zip(paths).map(place).collect(),
        links: good.map(|(from, to, _)| (from, to)).collect(),
        in_metres: !topology.positions.is_empty(),
    }
}

pub fn run(arguments: &Arguments) -> Result<(), Error> {
    let mut plan = Plan { protocol: &BEST_EFFORT, ..Plan::default() };
    let network = Network::resolve(&arguments.spec, &arguments.network, &mut plan)?;
    let description = describe(&network, &plan);
    print(&if arguments.json {
        format!("{:#}\n", serde_json::json!(description))
    } else {
        table(&network, &description)
    })?;
    warn(network.warnings.iter().cloned().chain(network.unreachable_warning(&plan)));
    warn(network.idle_in_description(&arguments.network, &plan));
    if let Some(folder) = &arguments.out {
        let map = map(&network, &plan);
        write_whole(folder, "network.svg", &map.svg()?)?;
        write_whole(folder, "network.csv", &map.csv())?;
    }
    Ok(())
}
