//! `wsn topology`.

use super::{Error, print, warn};
use crate::base::NodeId;
use crate::experiment::Plan;
use crate::metrics::{Align, columns};
use crate::scenario::{Network, NetworkInput};
use crate::transport::fixed::BEST_EFFORT;
use serde::Serialize;

/// A link that delivers less is lossy.
const LOSSY: f64 = 0.9;
/// A pair whose two directions differ by more is asymmetric.
const ASYMMETRIC: f64 = 0.2;

#[derive(clap::Args)]
pub struct Arguments {
    /// office, line:N, star:N, grid:N, random:N or an ANRG .dat file
    spec: String,
    #[command(flatten)]
    network: NetworkInput,
    /// Print the description as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Description {
    nodes: usize,
    links: usize,
    reachable: usize,
    max_hops: usize,
    lossy_links: usize,
    asymmetric_pairs: usize,
    sinks: Vec<NodeId>,
    unreachable: Vec<NodeId>,
    /// How many nodes are 0, 1, 2 and more hops from a sink on the least-ETX tree.
    nodes_by_hops: Vec<usize>,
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
        sinks: plan.sinks.iter().copied().collect(),
        unreachable: network.unreachable(),
        nodes_by_hops,
    }
}

fn table(network: &Network, description: &Description) -> String {
    let row = |label: &str, value: usize, remark: String| [label.into(), value.to_string(), remark];
    let by_hops: Vec<_> = description.nodes_by_hops.iter().map(usize::to_string).collect();
    let rows = [
        row("Nodes", description.nodes, String::new()),
        row(
            "Reachable",
            description.reachable,
            format!("from {}, by two-way links", NodeId::list(&description.sinks)),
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
    let channel = network.channel.map(|channel| format!(", channel {channel}")).unwrap_or_default();
    format!(
        "{}{channel}\n\n{}",
        network.spec.escape_debug(),
        columns([Align::Left, Align::Right, Align::Left], &rows)
    )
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
    warn(network.warnings.iter().cloned().chain(network.unreachable_warning()));
    Ok(())
}
