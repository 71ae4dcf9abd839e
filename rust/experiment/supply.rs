//! Which nodes have batteries.

use super::Plan;
use crate::base::{BadInput, Name, NodeId, bad_input, check_range, in_unit};
use crate::metrics::{BatteryParams, EnergyParams};

const CAPACITY: &str = "battery.capacity";

/// Reads `JOULES`, `ID=JOULES` or `ID=mains`, as the node if there is one and its capacity.
/// A charge, such as 500mAh, is taken at these volts.
fn parse_battery(text: &str, volts: f64) -> Result<(Option<Name>, f64), BadInput> {
    let (node, amount) = text.rsplit_once('=').map_or((None, text), |(id, rest)| (Some(id), rest));
    let joules = match amount.trim() {
        "mains" => 0.0,
        _ => {
            let joules = match amount.trim().to_lowercase().ends_with("ah") {
                true => in_unit(amount, "mAh").map(|charge| charge * 3600.0 * volts / 1e3),
                false => in_unit(amount, "J"),
            };
            let joules = joules.map_err(|error| {
                bad_input!(
                    "cannot read the battery '{}'; {error}, or ID=JOULES or ID=mains for one node",
                    text.escape_debug()
                )
            })?;
            check_range("a battery", joules, 0.001..=1e9, "J").map(|()| joules)?
        }
    };
    Ok((node.map(Name::new), joules))
}

impl Plan {
    /// Takes what [`parse_battery`] reads, once the nodes have their names.
    pub fn add_battery(&mut self, text: &str) -> Result<(), BadInput> {
        match parse_battery(text, EnergyParams::read(&self.settings).voltage)? {
            (None, joules) => self.set(CAPACITY, &joules.to_string()),
            (Some(name), joules) => {
                let node = self
                    .names
                    .find("node", &name)
                    .map_err(|error| error.at(format!("the battery '{}'", text.escape_debug())))?;
                self.set_for(node, CAPACITY, &joules.to_string())
            }
        }
    }

    pub fn is_sink_or_gateway(&self, node: NodeId) -> bool {
        self.sinks.contains(&node) || self.backhaul.contains(&node)
    }

    /// `None` on mains power, which a sink or a gateway has unless it is given a battery of its own.
    pub fn battery_of(&self, node: NodeId) -> Option<BatteryParams> {
        let has_own = self.overrides.get(&node).is_some_and(|own| own.contains_key(CAPACITY));
        let battery =
            BatteryParams::read(self.settings_of(node).as_ref().unwrap_or(&self.settings));
        (battery.capacity > 0.0 && (has_own || !self.is_sink_or_gateway(node))).then_some(battery)
    }
}
