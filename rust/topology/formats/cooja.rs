//! Cooja simulations. Only the motes and the radio medium are read, and no script or command.

use crate::base::{BadInput, Name, bad_input, check_range};
use crate::input::{at_line, plain_number};
use crate::topology::paths::for_near_pairs;
use crate::topology::scene::{Scene, Strength};
use crate::topology::{Position, TopologyParams};
use roxmltree::{Document, Node};

/// The parser's stack grows with the depth.
const DEEPEST: usize = 64;
/// A signal that disturbs and is not decoded.
const INTERFERENCE: Strength = Strength::SnrDb(-6.0);

/// Counts tags as the parser would, but for those in comments, quotations and character data.
fn check_depth(text: &str) -> Result<(), BadInput> {
    let (mut depth, mut rest) = (0usize, text);
    while let Some((_, tag)) = rest.split_once('<') {
        let skipped = [("!--", "-->"), ("![CDATA[", "]]>"), ("?", "?>")]
            .into_iter()
            .find(|skip| tag.starts_with(skip.0));
        if let Some((start, end)) = skipped {
            rest = tag[start.len()..].split_once(end).map_or("", |parts| parts.1);
            continue;
        }
        let mut quote = None;
        let is_end = |letter| {
            quote = match quote {
                None => Some(letter).filter(|letter| matches!(letter, '"' | '\'')),
                Some(open) => Some(open).filter(|&open| open != letter),
            };
            quote.is_none() && letter == '>'
        };
        let (inside, after) = tag.split_once(is_end).unwrap_or((tag, ""));
        depth = if inside.starts_with('/') {
            depth.saturating_sub(1)
        } else {
            depth + usize::from(!inside.ends_with('/'))
        };
        if depth > DEEPEST {
            return Err(bad_input!(
                "its elements nest deeper than the limit of {DEEPEST}; give a file that Cooja saved"
            ));
        }
        rest = after;
    }
    Ok(())
}

fn find<'a>(under: Node<'a, 'a>, tag: &str) -> Option<Node<'a, 'a>> {
    under.descendants().find(|node| node.has_tag_name(tag))
}

fn text_of(node: Node) -> String {
    node.children().filter(Node::is_text).filter_map(|child| child.text()).collect()
}

/// From the elements x, y and z, or from the attributes of pos.
fn position(mote: Node) -> Result<Position, BadInput> {
    let axis = |axis: &str| {
        let attribute = find(mote, "pos").and_then(|pos| pos.attribute(axis)).map(String::from);
        match attribute.or_else(|| find(mote, axis).map(text_of)) {
            None if axis == "z" => Ok(0.0),
            text => plain_number(axis, &text.unwrap_or_default()),
        }
    };
    Ok([axis("x")?, axis("y")?, axis("z")?])
}

/// Cooja's unit disk: delivery falls with the square of the distance, to its ratio at the range.
fn add_links(
    scene: &mut Scene,
    medium: Node,
    positions: &[Position],
    params: &TopologyParams,
) -> Result<(), BadInput> {
    let setting = |tag: &str, highest: f64| {
        let value = find(medium, tag).map(|node| plain_number(tag, &text_of(node))).transpose()?;
        value.map_or(Ok(None), |value| {
            check_range(tag, value, 0.0..=highest, "").map(|()| Some(value))
        })
    };
    let Some(range) =
        setting("transmitting_range", 1e7)?.filter(|_| params.range == 0.0 && params.power == 0.0)
    else {
        return Ok(());
    };
    let reach = setting("interference_range", 1e7)?.unwrap_or(range).max(range).max(1e-3);
    let [sent, received] = [setting("success_ratio_tx", 1.0)?, setting("success_ratio_rx", 1.0)?]
        .map(|ratio| ratio.unwrap_or(1.0));
    scene.notes.push(format!(
        "links reach {range} m and disturb up to {reach} m, as its radio medium says"
    ));
    scene.links = Some(Default::default());
    for_near_pairs(positions, reach, |from, to, apart| {
        let ratio = sent * (1.0 - (apart / range).powi(2) * (1.0 - received));
        scene.link(
            from,
            to,
            if apart <= range && range > 0.0 { Strength::Ratio(ratio) } else { INTERFERENCE },
            0,
        )
    })
}

pub fn read(text: &str, params: &TopologyParams) -> Result<Scene, BadInput> {
    check_depth(text)?;
    let start = text.len() - text.trim_start().len();
    let document = Document::parse(&text[start..]).map_err(|error| match error {
        roxmltree::Error::DtdDetected => {
            bad_input!("it has a DOCTYPE, whose entities are never expanded; remove it")
        }
        _ => bad_input!(
            "line {}: it is not whole XML: {error}; save it again from Cooja",
            error.pos().row
        ),
    })?;
    let ends: Vec<_> = text.match_indices('\n').map(|end| end.0).collect();
    let line = |node: Node| 1 + ends.partition_point(|&end| end < start + node.range().start);
    let simulation = find(document.root(), "simulation")
        .ok_or_else(|| bad_input!("there is no element <simulation>; give a Cooja .csc file"))?;

    let (mut scene, mut positions) = (Scene::default(), Vec::new());
    // Plugins use the tag too, for a mote's number alone.
    for mote in simulation
        .descendants()
        .filter(|node| node.has_tag_name("mote") && node.first_element_child().is_some())
    {
        let id = find(mote, "id").map(text_of).filter(|id| !id.trim().is_empty());
        let id = id.ok_or_else(|| bad_input!("the mote has no <id>; give it one"));
        let mut place = |id: String| {
            positions.push(position(mote)?);
            scene.place(Name::new(&id), positions[positions.len() - 1], line(mote))
        };
        id.and_then(&mut place).map_err(at_line(line(mote)))?;
    }
    if let Some(medium) = find(simulation, "radiomedium") {
        add_links(&mut scene, medium, &positions, params).map_err(at_line(line(medium)))?;
    }
    Ok(scene)
}
