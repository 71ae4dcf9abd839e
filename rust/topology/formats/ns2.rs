//! ns-2 scenes. They are Tcl, but only the lines that place and move nodes are read, and none is run.

use super::common::name;
use crate::base::{BadInput, FlowPlan, bad_input, check_range};
use crate::input::{at_line, excerpt, plain_number};
use crate::topology::paths::distance;
use crate::topology::scene::{Scene, check_position};
use crate::topology::{Leg, Position};
use std::collections::{BTreeMap, BTreeSet};

const AXES: [&str; 3] = ["X_", "Y_", "Z_"];
const FAILURES: &str = "its failures (give --fail)";
/// Words of a script that bear on the network, and what they are about.
const UNREAD: [(&[&str], &str); 4] = [
    (&["RXThresh_", "CSThresh_", "Pt_", "-propType"], "its radio (give topology.range)"),
    (&["attach-agent"], "its traffic (give --sink and --sources)"),
    (&["duplex-link", "simplex-link"], "its wired links"),
    (&["node-down", "rtmodel-at"], FAILURES),
];
const NOT_RUN: &str =
    "Tcl is not run; have the script print each node's X_ and Y_, or write a table of id,x,y";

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

#[derive(Default)]
struct Script {
    /// By the variable that holds each.
    nodes: BTreeMap<String, Node>,
    /// The variables that are set to a new node.
    made: BTreeSet<String>,
    /// The number of nodes, where a variable of the usual name holds it.
    count: Option<usize>,
    /// The files that it sources.
    sourced: Vec<String>,
    unread: BTreeSet<&'static str>,
    /// The braces that are open.
    depth: usize,
    /// The first line that places or moves a node inside braces.
    in_block: Option<usize>,
}

fn number(what: &str, word: &str) -> Result<f64, BadInput> {
    match word.contains(['$', '[', ']']) {
        true => Err(bad_input!("{what} is computed, and {NOT_RUN}")),
        false => plain_number(what, word),
    }
}

/// What the words after a node's variable tell it to do. `None` if it is not to move.
fn step(words: &[&str], line: &str) -> Result<Option<Move>, BadInput> {
    let (axis, values) = match words {
        // This only asks where the node is.
        ["set", _, next, ..] if next.starts_with(']') => return Ok(None),
        ["setdest", values @ ..] => (None, values),
        ["set", axis, values @ ..] if AXES.contains(axis) => {
            (AXES.iter().position(|known| known == axis), values)
        }
        _ => return Ok(None),
    };
    let what = |index: usize| axis.map_or(["x", "y", "the speed"][index.min(2)], |axis| AXES[axis]);
    let values = values.iter().enumerate().map(|(index, word)| number(what(index), word));
    match (axis, &values.collect::<Result<Vec<_>, _>>()?[..]) {
        (Some(axis), &[value]) => Ok(Some(Move::Jump(axis, check_position([value; 3])?[0]))),
        (None, &[x, y, speed]) => {
            check_position([x, y, 0.0])?;
            check_range("the speed", speed, 0.0..=1e4, "m/s")?;
            Ok(Some(Move::Head(x, y, speed)))
        }
        _ => Err(bad_input!(
            "cannot read '{}'; write $node_(0) set X_ 1.5, or $ns_ at 2.0 \"$node_(0) setdest X Y SPEED\"",
            excerpt(line)
        )),
    }
}

impl Script {
    fn read_line(&mut self, number: usize, line: &str) -> Result<(), BadInput> {
        let (mut time, mut is_quoted) = (None, false);
        for command in line.split(';').take_while(|command| !command.trim_start().starts_with('#'))
        {
            let words: Vec<_> = command
                .split(|letter: char| letter.is_whitespace() || "\"{}\\".contains(letter))
                .filter(|word| !word.is_empty())
                .collect();
            // One `at` may hold several commands.
            let own = words.windows(2).find(|pair| pair[0] == "at").map(|pair| pair[1]);
            time = own.or(time.filter(|_| is_quoted));
            self.notice(&words);
            let is_order =
                |pair: &[&str]| pair[0].contains('$') && ["set", "setdest"].contains(&pair[1]);
            if let Some(at) = words.windows(2).position(is_order)
                && let Some(step) = step(&words[at + 1..], line)?
            {
                self.add(words[at], time, step, number)?;
            }
            let count = |mark| command.matches(mark).count();
            is_quoted ^= (count('"') + count('{') + count('}')) % 2 == 1;
            self.depth = (self.depth + count('{')).saturating_sub(count('}'));
        }
        Ok(())
    }

    /// Keeps track of what is not read.
    fn notice(&mut self, words: &[&str]) {
        match words {
            [_, "at", _, _, "off"] => _ = self.unread.insert(FAILURES),
            ["source", path @ ..] => self.sourced.push(excerpt(&path.join(" "))),
            ["set", "val(nn)" | "opt(nn)", count] => self.count = count.parse().ok(),
            ["set", name, _, "node]"] if !name.contains('$') => {
                _ = self.made.insert((*name).into())
            }
            _ => {}
        }
        let found = UNREAD.iter().filter(|kind| words.iter().any(|word| kind.0.contains(word)));
        self.unread.extend(found.map(|kind| kind.1));
    }

    fn add(
        &mut self,
        word: &str,
        time: Option<&str>,
        step: Move,
        line: usize,
    ) -> Result<(), BadInput> {
        let variable = word.strip_prefix('$').filter(|name| !name.contains(['$', '[', ']']));
        let variable = variable.ok_or_else(|| {
            bad_input!("the node '{}' is a variable, and {NOT_RUN}", excerpt(word))
        })?;
        self.in_block = self.in_block.or((self.depth > 0).then_some(line));
        let node = self.nodes.entry(variable.into()).or_insert(Node { line, ..Node::default() });
        match (time, step) {
            (None, Move::Jump(axis, value)) if node.start[axis].replace(value).is_some() => {
                return Err(bad_input!(
                    "{} has a duplicate {}; give each node once",
                    excerpt(word),
                    AXES[axis]
                ));
            }
            (None, Move::Jump(..)) => {}
            (time, step) => {
                let time = time.map_or(Ok(0.0), |time| number("the time", time))?;
                FlowPlan::check_time("the time", time)?;
                node.moves.push((time, step));
            }
        }
        Ok(())
    }

    fn name_unread(&self, scene: &mut Scene) {
        let unplaced = self.made.iter().filter(|name| !self.nodes.contains_key(*name)).count();
        let unplaced = unplaced.max(self.count.unwrap_or(0).saturating_sub(self.nodes.len()));
        let mut unread: Vec<_> = self.unread.iter().map(|&what| what.to_owned()).collect();
        unread.extend(self.sourced.iter().take(5).map(|path| format!("'source {path}'")));
        unread.extend(
            (unplaced > 0).then(|| format!("{unplaced} of its nodes, which it does not place")),
        );
        unread
            .extend(self.in_block.map(|line| format!("the loop or condition around line {line}")));
        if !unread.is_empty() {
            scene.pass_over(format_args!("{}, as Tcl is not run", unread.join(", ")));
        }
    }

    fn why_empty(&self) -> BadInput {
        match &self.sourced[..] {
            [] => bad_input!(
                "it is an ns-2 script that places no node by plain numbers, and {NOT_RUN}"
            ),
            paths => bad_input!(
                "it is an ns-2 script that places no node itself, and Tcl is not run; give the scene that it reads with source: {}",
                paths[..paths.len().min(5)].join(" or ")
            ),
        }
    }
}

/// `node_(7)` is the array `node_` and the index 7.
fn element(variable: &str) -> Option<(&str, &str)> {
    variable.strip_suffix(')')?.split_once('(')
}

/// A move takes the place of one that is under way, and a node stops when it arrives.
fn legs(node: usize, start: Position, mut moves: Vec<(f64, Move)>) -> Vec<Leg> {
    moves.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut legs: Vec<Leg> = Vec::new();
    for (time, step) in moves {
        legs.truncate(legs.partition_point(|leg| leg.time <= time));
        let from = legs.last().map_or(start, |leg| leg.at(time));
        let mut still = Leg { time, node, from, velocity: [0.0; 3] };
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
    let (mut script, mut scene) = (Script::default(), Scene::default());
    for (line, number) in text.lines().zip(1..) {
        script.read_line(number, line).map_err(at_line(number))?;
    }
    if script.nodes.is_empty() {
        return Err(script.why_empty());
    }
    script.name_unread(&mut scene);
    let arrays: BTreeSet<_> =
        script.nodes.keys().filter_map(|name| Some(element(name)?.0)).collect();
    let is_one_array = arrays.len() == 1;
    for (variable, Node { line, start, moves }) in script.nodes {
        let index = element(&variable).filter(|&(array, _)| is_one_array || array == "node_");
        let name = name(index.map_or(&variable, |(_, index)| index)).map_err(at_line(line))?;
        let [Some(x), Some(y), z] = start else {
            return Err(at_line(line)(bad_input!("node {name} lacks X_ or Y_; set both")));
        };
        let start = [x, y, z.unwrap_or(0.0)];
        let node = scene.place(name, start, line).map_err(at_line(line))?;
        scene.add_legs(legs(node, start, moves))?;
    }
    scene.note_moves();
    Ok(scene)
}
