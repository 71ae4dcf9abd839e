//! From groups of flows, or the lack of any, to the single flows of a plan.

use super::input::{FlowGroup, Input};
use super::network::{Network, ids};
use crate::base::{BadInput, FlowPlan, bad_input, check_range};
use crate::experiment::Plan;
use crate::net::RoutingMode;

pub fn add_flows(input: &Input, network: &Network, plan: &mut Plan) -> Result<(), BadInput> {
    input.rate.map_or(Ok(()), |rate| FlowPlan::check_rate("the rate", rate))?;
    input
        .packets
        .map_or(Ok(()), |packets| FlowPlan::check_packets("the number of packets", packets))?;
    input.duration.map_or(Ok(()), |duration| {
        check_range("the duration", duration, 0.001..=FlowPlan::LONGEST, "s")
    })?;
    if input.flows.is_empty() {
        add_group(input, &FlowGroup::default(), network, plan)?;
    }
    for (index, group) in input.flows.iter().enumerate() {
        add_group(input, group, network, plan)
            .map_err(|error| error.at(format!("[[flows]] group {}", index + 1)))?;
    }
    if plan.flows.is_empty() {
        return Err(bad_input!("no node is a source; name fewer sinks, or some sources"));
    }
    plan.check_flows()
}

fn add_group(
    input: &Input,
    group: &FlowGroup,
    network: &Network,
    plan: &mut Plan,
) -> Result<(), BadInput> {
    let sources = match &group.sources {
        Some(sources) => ids(plan, "source", sources)?,
        None if input.sources.is_empty() => {
            let others = &(&plan.nodes - &plan.sinks) - &plan.backhaul;
            others
                .into_iter()
                .filter(|&node| plan.can_send(node) && !network.is_relay(node))
                .collect()
        }
        None => ids(plan, "source", &input.sources)?,
    };
    let sink = group.sink.as_ref().map(|sink| plan.names.find("sink", sink)).transpose()?;
    group.stop.map_or(Ok(()), |stop| FlowPlan::check_time("stop", stop))?;
    for source in sources {
        // AODV routes to a named node, so the choice of sink cannot be left to it.
        let chosen = || network.nearest_sink(plan, source).or(plan.sinks.first().copied());
        plan.add_flow(FlowPlan {
            source,
            sink: sink.or_else(|| chosen().filter(|_| plan.routing == RoutingMode::Aodv)),
            start: group.start.unwrap_or(0.0),
            stop: group.stop.into_iter().chain(input.duration).reduce(f64::min),
            packets: group.packets.or(input.packets),
            demand: group.demand.or(input.rate),
            weight: group.weight.unwrap_or(1.0),
        })?;
    }
    Ok(())
}
