//! Takes one quantity's readings from a table of each shape.

use super::Request;
use super::layout::{Layout, Shape, is_time};
use super::samples::Samples;
use super::sheet::Sheet;
use super::timing::{self, Moment, Timing};
use super::titles::{KIND, USUAL, VALUE, choose, is_among, is_gap, node_in, quoted, titled};
use crate::base::{BadInput, Name, bad_input, bare};
use crate::input::{Row, Written, at_line, is_number};
use std::collections::{BTreeMap, BTreeSet};

/// Of [`KIND`], those that may be numbers. A channel that is one is the radio's.
const CODED_KINDS: usize = 5;

struct Reader<'a> {
    sheet: &'a Sheet<'a>,
    request: &'a Request<'a>,
    samples: Samples,
    /// The quantities that a warning has named.
    offered: Vec<String>,
}

impl Reader<'_> {
    fn at_titles(&self, error: BadInput) -> BadInput {
        at_line(self.sheet.titles.as_ref().map_or(1, |titles| titles.line))(error)
    }

    fn titles(&self, columns: impl IntoIterator<Item = usize>) -> Vec<String> {
        let title = |at: usize| {
            Some(self.sheet.title(at))
                .filter(|title| !title.is_empty())
                .map_or(format!("column {}", at + 1), String::from)
        };
        columns.into_iter().map(title).collect()
    }

    /// Chooses among the file's quantities, and says so if the user has not.
    fn choose(&mut self, quantities: &[String]) -> Result<usize, BadInput> {
        let is_unnamed = |name: &String| name.is_empty() || VALUE.contains(&bare(name).as_str());
        if matches!(quantities, [only] if is_unnamed(only)) {
            return Ok(0);
        }
        let chosen = choose(quantities, self.request.quantity)?;
        self.samples.quantity = Some(quantities[chosen].clone());
        if quantities.len() > 1 && self.request.quantity.is_none() {
            let others = quantities.iter().filter(|other| **other != quantities[chosen]);
            self.offered = quantities.to_vec();
            let taken = quoted([&quantities[chosen]]);
            self.samples.warnings.push(format!(
                "{taken} is taken; --quantity chooses another, of {}",
                quoted(others)
            ));
        }
        Ok(chosen)
    }

    fn timing(&mut self, free: &[usize], otherwise: Option<usize>) -> Result<Timing, BadInput> {
        let timing = Timing::find(self.sheet, free, otherwise, self.request.dates)?;
        self.samples.clock = self.titles(timing.clock_columns().iter().copied());
        self.samples.counter = self.titles(timing.counter_column());
        (self.samples.is_dated, self.samples.has_year_last) =
            (timing.is_dated(), timing.has_year_last);
        Ok(timing)
    }

    fn finish(mut self, used: impl IntoIterator<Item = usize>, passed: Vec<String>) -> Samples {
        let used: BTreeSet<_> = used.into_iter().collect();
        self.samples.unread = self.titles((0..self.sheet.width()).filter(|at| !used.contains(at)));
        let offered: BTreeSet<_> = self.offered.iter().collect();
        self.samples.unread.retain(|title| !offered.contains(title));
        self.samples.warnings.extend(passed);
        self.samples
    }

    fn node(&self, row: &Row, column: usize) -> Result<Option<Name>, BadInput> {
        let names = self.request.names;
        if is_gap(row.cell(column)) && names.get(&Name::new(row.cell(column))).is_none() {
            return Ok(None);
        }
        Ok(Some(node_in(names, row.name("the node", column)?)))
    }

    /// The column that says which quantity a row has, if there is one, with all that it names.
    fn kinds(&self, node: usize, free: &[usize]) -> Option<(usize, Vec<String>)> {
        let sheet = self.sheet;
        let is_usual = |cell: &str| is_among(cell, &USUAL);
        let may_be = |&at: &usize| {
            let titles = if sheet.mostly(at, is_number) { &KIND[..CODED_KINDS] } else { &KIND };
            let is_whole = |cell: &str| !is_time(cell) || cell.parse::<u32>().is_ok();
            (is_among(sheet.title(at), titles)
                && !is_among(sheet.title(at), &VALUE[..2])
                && sheet.cells(at).all(is_whole))
                || sheet.cells(at).take(100).any(is_usual)
        };
        // One that is the same in all of a node's rows may only describe the node.
        free.iter().copied().filter(may_be).find_map(|at| {
            let (mut kinds, mut first, mut varies) = (BTreeMap::new(), BTreeMap::new(), false);
            for row in sheet.rows().filter(|row| !is_gap(row.cell(at))) {
                let kind = bare(row.cell(at));
                varies |= *first.entry(row.cell(node).to_owned()).or_insert(kind.clone()) != kind;
                kinds.entry(kind).or_insert_with(|| row.cell(at).to_owned());
            }
            let is_plain =
                is_among(sheet.title(at), &KIND[..3]) || kinds.values().any(|kind| is_usual(kind));
            (varies || (is_plain && !kinds.is_empty())).then(|| (at, kinds.into_values().collect()))
        })
    }

    fn long(mut self, node: usize) -> Result<Samples, BadInput> {
        let sheet = self.sheet;
        let mut free: Vec<_> = (0..sheet.width()).filter(|&at| at != node).collect();
        let timing = self.timing(&free, None)?;
        free.retain(|at| !timing.columns().contains(at));
        let is_named = |at: usize| is_among(sheet.title(at), &[&VALUE[..], &USUAL].concat());
        let is_numeric = |&at: &usize| {
            sheet.mostly(at, is_number)
                || (sheet.cells(at).next().is_none() && !sheet.title(at).is_empty())
        };
        let mut values: Vec<_> = free.iter().copied().filter(is_numeric).collect();
        values.extend(timing::titled(sheet, &free, &VALUE[..1]).filter(|at| !values.contains(at)));
        if timing.columns().is_empty() && !values.iter().all(|&at| is_named(at)) && values.len() > 1
        {
            let columns = quoted(self.titles(free));
            return Err(self.at_titles(bad_input!(
                "cannot tell which of {columns} is the time; title it time"
            )));
        }
        if values.is_empty() {
            values.extend(free.first().filter(|_| free.len() == 1));
        }
        if values.is_empty() {
            return Err(self.at_titles(bad_input!(
                "no column beside the time and the node holds numbers; add the readings"
            )));
        }

        let plain = timing::titled(sheet, &values, &VALUE)
            .or(values.first().copied().filter(|&only| values.len() == 1 && !is_named(only)));
        let others: Vec<_> = free.iter().copied().filter(|&at| Some(at) != plain).collect();
        let (value, kind) = match plain.and_then(|plain| Some((plain, self.kinds(node, &others)?)))
        {
            Some((plain, (at, kinds))) => (plain, Some((at, bare(&kinds[self.choose(&kinds)?])))),
            None => (values[self.choose(&self.titles(values.clone()))?], None),
        };
        let used: Vec<_> = [node, value]
            .into_iter()
            .chain(timing.columns())
            .chain(kind.as_ref().map(|kind| kind.0))
            .collect();
        sheet.table.check_distinct(used.iter().copied())?;
        let mut counts = BTreeMap::<Name, usize>::new();
        let passed = sheet.each(|row| {
            match &kind {
                Some((at, _)) if is_gap(row.cell(*at)) => return Ok(Some("no quantity")),
                Some((at, kind)) if bare(row.cell(*at)) != *kind => return Ok(None),
                _ => {}
            }
            let Some(node) = self.node(row, node)? else { return Ok(Some("no node")) };
            let number = counts.entry(node.clone()).and_modify(|count| *count += 1).or_default();
            let Some(moment) = timing.moment(sheet, row, *number)? else {
                return Ok(Some("no time"));
            };
            self.samples.add(sheet, row, value, &node, moment).map(|()| None)
        })?;
        Ok(self.finish(used, passed))
    }

    fn wide(mut self) -> Result<Samples, BadInput> {
        let (sheet, names) = (self.sheet, self.request.names);
        let all = 0..sheet.width();
        let own = |at| titled(names, sheet.title(at)).map(|(node, quantity)| (at, node, quantity));
        let mut nodes: Vec<_> = all.clone().filter_map(own).collect();
        let free: Vec<_> = all.filter(|&at| own(at).is_none()).collect();
        let first = free.first().copied().filter(|&at| at == 0 && !is_number(sheet.title(0)));
        let timing = self.timing(&free, first)?;

        // "hall 1" and "attic 2" are one quantity, and "temp 1" and "light 1" are two.
        let mut quantities: Vec<_> =
            nodes.iter().map(|own| own.2.clone()).collect::<BTreeSet<_>>().into_iter().collect();
        let distinct = nodes.iter().map(|own| &own.1).collect::<BTreeSet<_>>().len();
        if quantities.len() > 1
            && distinct == nodes.len()
            && !quantities.iter().any(|name| is_among(name, &USUAL))
        {
            quantities.clear();
        }
        if !quantities.is_empty() {
            let chosen = self.choose(&quantities)?;
            nodes.retain(|own| own.2 == quantities[chosen]);
        }
        let mut seen = BTreeSet::new();
        if let Some((_, twice, _)) = nodes.iter().find(|own| !seen.insert(&own.1)) {
            return Err(self.at_titles(bad_input!("node {twice} has two columns; keep one")));
        }
        let passed = sheet.each(|row| {
            let Some(moment) = timing.moment(sheet, row, self.samples.rows.len())? else {
                return Ok(Some("no time"));
            };
            self.samples.rows.push(moment);
            nodes
                .iter()
                .try_for_each(|(at, node, _)| self.samples.add(sheet, row, *at, node, moment))
                .map(|()| None)
        })?;
        Ok(self.finish(nodes.iter().map(|own| own.0).chain(timing.columns()), passed))
    }

    fn transposed(mut self, titles: &Row) -> Result<Samples, BadInput> {
        let sheet = self.sheet;
        let columns: Vec<_> = (1..sheet.width()).filter(|&at| is_time(titles.cell(at))).collect();
        let written = || columns.iter().filter_map(|&at| Written::parse(titles.cell(at)));
        let (has_clock, is_dated) = (written().next().is_some(), written().any(Written::has_day));
        (self.samples.is_dated, self.samples.has_year_last) =
            (is_dated, written().any(Written::has_year_last));
        let order = self.request.dates.told_by(titles.cells.iter().cloned())?;
        let moment = |&at: &usize| match has_clock {
            true => order
                .seconds(titles.cell(at), is_dated)
                .map(|clock| Moment { clock, count: f64::NAN }),
            false => sheet.table.number("the time", titles, at).map(Moment::counted),
        };
        let moments: Vec<_> =
            columns.iter().map(moment).collect::<Result<_, _>>().map_err(at_line(titles.line))?;
        let passed = sheet.each(|row| {
            let Some(node) = self.node(row, 0)? else { return Ok(Some("no node")) };
            columns
                .iter()
                .zip(&moments)
                .try_for_each(|(&at, &moment)| self.samples.add(sheet, row, at, &node, moment))
                .map(|()| None)
        })?;
        self.samples.rows = moments;
        self.samples.is_transposed = true;
        Ok(self.finish(columns.into_iter().chain([0]), passed))
    }
}

pub fn read(Layout { sheet, shape, .. }: &Layout, request: &Request) -> Result<Samples, BadInput> {
    let reader = Reader { sheet, request, samples: Samples::default(), offered: Vec::new() };
    match (shape, &sheet.titles) {
        (Shape::Long(node), _) => reader.long(*node),
        (Shape::Transposed, Some(titles)) => reader.transposed(titles),
        _ => reader.wide(),
    }
}
