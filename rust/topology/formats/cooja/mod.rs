//! Cooja simulations: the motes, the radio medium and the Mobility plugin. No script is run.

mod medium;
mod mobility;

use super::common::{Open, name};
use super::xml::{Xml, children, class, find, text_of};
use crate::base::{BadInput, bad_input};
use crate::input::{at_line, excerpt, plain_number};
use crate::topology::scene::Scene;
use crate::topology::{Position, Request};
use medium::Medium;
use roxmltree::Node;
use std::collections::{BTreeMap, BTreeSet};

/// What a script calls to change the network.
const CHANGES: [&str; 5] =
    ["setCoordinates", "addMote", "removeMote", "getRadioMedium", "generateMote"];
/// The most types of mote that are named.
const MOST_TYPES: usize = 6;

/// From the elements x, y and z, or from the attributes of pos.
fn position(mote: Node) -> Result<Position, BadInput> {
    let axis = |axis: &str| {
        let attribute = find(mote, "pos").and_then(|pos| pos.attribute(axis)).map(String::from);
        match attribute.or_else(|| find(mote, axis).map(text_of)) {
            None if axis == "z" => Ok(0.0),
            text => plain_number(axis, &text.unwrap_or_default()),
        }
    };
    crate::topology::scene::check_position([axis("x")?, axis("y")?, axis("z")?])
}

/// Each type of mote with its motes, in the order of the file.
fn by_type<'a>(
    simulation: Node<'a, 'a>,
    motes: &[Node<'a, 'a>],
) -> Vec<(Node<'a, 'a>, Vec<usize>)> {
    let text = |node, tag| children(node, tag).next().map(text_of);
    let types = children(simulation, "motetype");
    let by_id: BTreeMap<_, _> =
        types.filter_map(|kind| Some((text(kind, "identifier")?, kind))).collect();
    let mut by_type = BTreeMap::<usize, (Node, Vec<usize>)>::new();
    for (node, &mote) in motes.iter().enumerate() {
        let named = text(mote, "motetype_identifier").and_then(|id| by_id.get(&id).copied());
        if let Some(kind) = named.or(mote.parent().filter(|parent| parent.has_tag_name("motetype")))
        {
            by_type.entry(kind.range().start).or_insert((kind, Vec::new())).1.push(node);
        }
    }
    by_type.into_values().collect()
}

/// A disturber only jams, so it must neither send nor relay. Moves and edges may name it, which is
/// why it is taken out last.
fn leave_out_disturbers(types: &[(Node, Vec<usize>)], scene: &mut Scene) {
    let nodes: BTreeSet<_> = types.iter().flat_map(|(_, nodes)| nodes).copied().collect();
    if !nodes.is_empty() {
        scene.pass_over(format_args!(
            "the jamming of {}; a disturber carries no packets and is left out, so links near it deliver more than in Cooja",
            scene.list(nodes.iter().copied())
        ));
        scene.leave_out(&nodes);
    }
}

/// Which mote is the sink is up to its program, so where programs differ the user has to say.
fn name_types(by_type: &[(Node, Vec<usize>)], scene: &mut Scene) {
    let describe = |(kind, nodes): &(Node, Vec<usize>)| {
        let program =
            ["source", "firmware", "description"].into_iter().find_map(|tag| find(*kind, tag));
        let program = program.map_or_else(|| class(*kind), text_of);
        let nodes = if nodes.len() > 3 {
            format!("{} nodes", nodes.len())
        } else {
            scene.list(nodes.clone())
        };
        format!("'{}' on {nodes}", excerpt(program.rsplit('/').next().unwrap_or_default()))
    };
    if by_type.len() > 1 {
        let types: Vec<_> = by_type.iter().take(MOST_TYPES).map(describe).collect();
        scene.pass_over(format_args!(
            "the motes' programs ({}); give --sink and --sources for their roles",
            types.join(", ")
        ));
    }
}

pub fn read(text: &str, request: &Request, open: Open) -> Result<Scene, BadInput> {
    let xml = Xml::parse(text)?;
    let root = xml.document.root();
    let simulation = find(root, "simulation")
        .ok_or_else(|| bad_input!("there is no element <simulation>; give a Cooja .csc file"))?;
    // Plugins use the tag too, for a mote's number alone.
    let is_mote = |node: &Node| node.has_tag_name("mote") && node.first_element_child().is_some();
    let motes: Vec<_> = simulation.descendants().filter(is_mote).collect();
    let place = |&mote: &Node| position(mote).map_err(at_line(xml.line(mote)));
    let mut positions = motes.iter().map(place).collect::<Result<Vec<_>, _>>()?;

    let mut scene = Scene::default();
    mobility::read(root, open, &mut positions, &mut scene)?;
    // Motes may be out of range only because their moves were not found.
    let unmoved = scene.warnings.last().filter(|_| scene.companion.is_none()).cloned();
    let with_cause = |error| match &unmoved {
        Some(warning) => bad_input!("{error} ({warning})"),
        None => error,
    };
    for (&mote, &position) in motes.iter().zip(&positions) {
        let id = find(mote, "id").map(text_of).filter(|id| !id.is_empty());
        id.ok_or_else(|| bad_input!("the mote has no <id>; give it one"))
            .and_then(|id| scene.place(name(&id)?, position, xml.line(mote)))
            .map_err(at_line(xml.line(mote)))?;
    }
    match find(simulation, "radiomedium") {
        Some(element) if request.params.range > 0.0 => scene.pass_over(format_args!(
            "its radio medium {}, as topology.range is set",
            excerpt(&class(element))
        )),
        Some(element) if class(element) == "DirectedGraphMedium" => {
            medium::read_edges(element, &xml, request.channel(), &mut scene)?
        }
        Some(element) => Medium::read(element, request.params.power, &mut scene)
            .and_then(|medium| {
                medium
                    .map_or(Ok(()), |medium| medium.add_links(positions, &mut scene))
                    .map_err(with_cause)
            })
            .map_err(at_line(xml.line(element)))?,
        None => {}
    }
    let (disturbers, others): (Vec<_>, Vec<_>) = by_type(simulation, &motes)
        .into_iter()
        .partition(|(kind, _)| class(*kind) == "DisturberMoteType");
    name_types(&others, &mut scene);
    leave_out_disturbers(&disturbers, &mut scene);
    for script in root.descendants() {
        let changes = || CHANGES.iter().any(|call| text_of(script).contains(call));
        if script.has_tag_name("scriptfile") || (script.has_tag_name("script") && changes()) {
            scene.pass_over(format_args!(
                "the script of line {}, which may change the network",
                xml.line(script)
            ));
            break;
        }
    }
    Ok(scene)
}
