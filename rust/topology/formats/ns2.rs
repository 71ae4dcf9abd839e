//! ns-2 scenes. They are Tcl, but only the lines that place and move nodes are read, and none is run.

use crate::base::{BadInput, FlowPlan, Name, bad_input, check_range};
use crate::input::{at_line, excerpt, plain_number};
use crate::topology::paths::distance;
use crate::topology::scene::{Scene, check_count, check_position};
use crate::topology::{Leg, Position};
use std::collections::BTreeMap;

const AXES: [&str; 3] = ["X_", "Y_", "Z_"];

enum Move {
    /// Towards x and y, at a speed.
    Head(f64, f64, f64),
    /// At once, along one axis.
    Jump(usize, f64),
}

#[derive(Default)]
struct Node {
    line: usize,
    start: [Option<f64>; 3],
    moves: Vec<(f64, Move)>,
}

fn read_line(nodes: &mut BTreeMap<Name, Node>, number: usize, line: &str) -> Result<(), BadInput> {
    let refused = || {
        bad_input!(
            "cannot read '{}'; write $node_(0) set X_ 1.5, or $ns_ at 2.0 \"$node_(0) setdest X Y SPEED\"",
            excerpt(line)
        )
    };
    let command = line.split(';').next().unwrap_or_default();
    let words: Vec<_> = command
        .split(|letter: char| letter.is_whitespace() || "\"{}\\".contains(letter))
        .filter(|word| !word.is_empty())
        .collect();
    let (time, words) = match &words[..] {
        [_, "at", time, rest @ ..] => (Some(*time), rest),
        all => (None, all),
    };
    let Some(name) = words.first().and_then(|word| word.strip_prefix("$node_(")?.strip_suffix(')'))
    else {
        return Ok(());
    };
    let step = match words[1..] {
        ["setdest", x, y, speed] => {
            let [x, y, _] = check_position([plain_number("x", x)?, plain_number("y", y)?, 0.0])?;
            let speed = plain_number("the speed", speed)?;
            check_range("the speed", speed, 0.0..=1e4, "m/s")?;
            Move::Head(x, y, speed)
        }
        ["set", axis, ref values @ ..] if AXES.contains(&axis) => {
            let [value] = values else { return Err(refused()) };
            let [value, ..] = check_position([plain_number(axis, value)?; 3])?;
            Move::Jump(AXES.iter().position(|&known| known == axis).unwrap_or(0), value)
        }
        ["setdest", ..] => return Err(refused()),
        _ => return Ok(()),
    };
    if name.contains('$') {
        return Err(bad_input!(
            "the node '{}' is a variable, and no Tcl is run; write the scene out in full",
            excerpt(name)
        ));
    }
    let node = nodes.entry(Name::new(name)).or_insert(Node { line: number, ..Node::default() });
    match (time, step) {
        (None, Move::Jump(axis, value)) if node.start[axis].replace(value).is_some() => {
            return Err(bad_input!(
                "node {} has a duplicate {}; give each node once",
                Name::new(name),
                AXES[axis]
            ));
        }
        (None, Move::Jump(..)) => {}
        (time, step) => {
            let time = time.map_or(Ok(0.0), |time| plain_number("the time", time))?;
            FlowPlan::check_time("the time", time)?;
            node.moves.push((time, step));
        }
    }
    Ok(())
}

/// A move takes the place of one that is under way, and a node stops when it arrives.
fn legs(node: usize, start: Position, mut moves: Vec<(f64, Move)>) -> Vec<Leg> {
    moves.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut legs: Vec<Leg> = Vec::new();
    for (time, step) in moves {
        legs.truncate(legs.partition_point(|leg| leg.time <= time));
        let at = |leg: &Leg| {
            [0, 1, 2].map(|axis| leg.from[axis] + leg.velocity[axis] * (time - leg.time))
        };
        let mut still = Leg { time, node, from: legs.last().map_or(start, at), velocity: [0.0; 3] };
        if let Move::Jump(axis, value) = step {
            still.from[axis] = value;
        }
        legs.push(still);
        if let Move::Head(x, y, speed) = step {
            let goal = [x, y, still.from[2]];
            let span = distance(still.from, goal) / speed;
            if span.is_finite() && span > 1e-9 {
                legs.pop();
                legs.push(Leg {
                    velocity: [0, 1, 2].map(|axis| (goal[axis] - still.from[axis]) / span),
                    ..still
                });
                legs.extend((time + span <= FlowPlan::LONGEST).then_some(Leg {
                    time: time + span,
                    from: goal,
                    ..still
                }));
            }
        }
    }
    let ever_moves = legs.iter().any(|leg| leg.velocity != [0.0; 3] || leg.from != start);
    if ever_moves { legs } else { Vec::new() }
}

pub fn read(text: &str) -> Result<Scene, BadInput> {
    let (mut nodes, mut scene) = (BTreeMap::new(), Scene::default());
    for (line, number) in
        text.lines().zip(1..).filter(|(line, _)| !line.trim_start().starts_with('#'))
    {
        read_line(&mut nodes, number, line).map_err(at_line(number))?;
    }
    for (name, Node { line, start, moves }) in nodes {
        let [Some(x), Some(y), z] = start else {
            return Err(at_line(line)(bad_input!("node {name} lacks X_ or Y_; set both")));
        };
        let start = [x, y, z.unwrap_or(0.0)];
        let node = scene.place(name, start, line).map_err(at_line(line))?;
        scene.legs.extend(legs(node, start, moves));
        check_count("moves", scene.legs.len())?;
    }
    if let Some(first) = scene.legs.iter().map(|leg| leg.time).reduce(f64::min) {
        scene.notes.push(format!("nodes move from {first} s on, counted from the sources' start; links are described as they are before that"));
    }
    Ok(scene)
}
