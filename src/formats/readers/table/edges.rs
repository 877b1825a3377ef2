//! A table with one row per road, or per pair of sites.
//!
//! A route may string roads together. It may not do so with pairs, which are the entries of a matrix.

use std::collections::HashMap;

use super::body::Body;
use super::columns::{Columns, switch};
use super::grid::Row;
use super::leftovers;
use super::measures::Measure;
use super::numbers::{counts_up, is_forbidden, is_placeholder};
use crate::core::distances::Distances;
use crate::core::error::{Error, Result, excerpt};
use crate::formats::drafts::draft::{Draft, Places};
use crate::formats::drafts::layout::Table;
use crate::formats::drafts::network::Network;
use crate::formats::drafts::timing::{Timing, TravelTimes};
use crate::formats::drafts::unused::Unused;
use crate::formats::syntax::units::{Dimension, Unit};

/// Beyond so many sites, a matrix is built only for rows that fill a tenth of it.
const MOST_SPARSE_SITES: usize = 3_000;

struct Edge<'a> {
    row: &'a Row,
    ends: (usize, usize),
    length: f64,
    /// `None` without a column that says so.
    is_one_way: Option<bool>,
}

struct List<'a> {
    /// Only its nodes.
    network: Network,
    edges: Vec<Edge<'a>>,
    /// The least length that is listed from one node to another.
    shortest: HashMap<(usize, usize), f64>,
}

pub(super) fn parse(body: &Body, mut columns: Columns) -> Result<Draft> {
    let (from, to) = (columns.require("from")?, columns.require("to")?);
    let length = columns.take("length")?;
    let one_way = columns.take("oneway")?;
    let needed: Vec<usize> = [from, to].into_iter().chain(length).collect();
    let has_figures = |&column: &usize| {
        let is_index = column == 0 && counts_up(body.column(0));
        let is_name = columns.all("name").any(|name| name == column);
        !is_index && !is_name && body.column(column).any(|cell| cell.starts_with(|c: char| c.is_ascii_digit()))
    };
    if length.is_none()
        && let Some(other) = columns.unread.iter().map(|(_, &column)| column).find(has_figures)
    {
        return Err(columns.fault(format!(
            "no column is `length`, but {} has numbers; name the lengths with --columns length=HEADING, or for \
             lengths of 1 list each column's role, as in --columns from,to,-",
            columns.name(other)
        )));
    }
    let notation = body.notation(length.as_slice())?;
    let mut list = List { network: Network::default(), edges: Vec::new(), shortest: HashMap::new() };
    for &row in &body.rows {
        columns.require_fit(row, &needed, body.delimiter)?;
        if row.cell(from).is_empty() || row.cell(to).is_empty() {
            return Err(row.fault("the edge lacks an end"));
        }
        let ends = (list.network.node(row.cell(from)), list.network.node(row.cell(to)));
        let length = match length.map(|column| row.cell(column)) {
            None => 1.0,
            Some(cell) if ends.0 == ends.1 && is_placeholder(cell) => 0.0,
            Some(cell) if is_forbidden(cell) => f64::INFINITY,
            Some(cell) => notation.read(row, cell, || "the length".to_owned())?,
        };
        if length < 0.0 {
            return Err(row.fault(format!("the length {length} is negative")));
        } else if ends.0 != ends.1 {
            list.shortest.entry(ends).and_modify(|least| *least = length.min(*least)).or_insert(length);
        }
        let is_one_way = one_way.map(|column| switch(row, column, "oneway")).transpose()?;
        list.edges.push(Edge { row, ends, length, is_one_way });
    }
    let twins = list.twins();
    let timed = columns.take("duration")?.map(|column| (column, travel_times(&list, body, &columns, column)));
    let mut draft = list.into_draft(body.posing.layout.table, length.is_some())?;
    draft.warnings.extend(twins);
    if let Some((column, times)) = timed {
        let handle = columns.handle(column).unwrap_or("HEADING".to_owned());
        let doubt = format!(", as no rule goes by it; --columns length={handle} makes it the cost");
        let unused = Unused::new("column", columns.heading(column)).doubted(doubt);
        let (matrix, unit) = match (&draft.places, times) {
            (Places::Matrix(_), Ok((matrix, unit))) => (Ok(matrix), unit),
            (Places::Matrix(_), Err(error)) => (Err(error.to_string()), None),
            _ => (Err(roads_are_not_timed(&columns.name(column), &handle)), None),
        };
        draft.timing = Timing { unit, travel: Some(TravelTimes { unused, matrix }), has_lengths: true };
    }
    draft.problem = body.posing.problem_or("tsp")?.to_owned();
    leftovers::pass_over(columns, body, &mut draft);
    Ok(draft)
}

/// The times of the pairs as a matrix, and their unit if the heading has one.
fn travel_times(list: &List, body: &Body, columns: &Columns, column: usize) -> Result<(Distances, Option<Unit>)> {
    let nodes = list.network.names.len();
    require_dense(nodes, list.edges.len())?;
    let notation = body.notation(&[column])?;
    let mut measure = Measure::new(columns, column, Some(Dimension::Time), None)?;
    let mut times = HashMap::new();
    for edge in list.edges.iter().filter(|edge| edge.ends.0 != edge.ends.1 && edge.length.is_finite()) {
        let time = measure.read(edge.row, edge.row.cell(column), notation, "the travel time")?;
        times.insert(edge.ends, time);
        times.entry((edge.ends.1, edge.ends.0)).or_insert(time);
    }
    let sites = list.network.nodes_in_order();
    let pairs = sites.iter().flat_map(|&u| sites.iter().map(move |&v| (u, v)));
    let entries = pairs.map(|ends| times.get(&ends).copied().unwrap_or(f64::INFINITY)).collect();
    Ok((Distances::from_square(nodes, entries)?, measure.stated.map(|_| Unit::MINUTES)))
}

fn roads_are_not_timed(column: &str, handle: &str) -> String {
    format!(
        "the routes have times, but {column} cannot time the shortest paths along roads; say --columns \
         length={handle} to go by it alone, or --table pairs, or give --speed"
    )
}

fn require_dense(nodes: usize, rows: usize) -> Result<()> {
    if nodes > MOST_SPARSE_SITES && nodes * nodes > 10 * rows {
        return Err(Error::input(format!("{rows} pairs are too few for a matrix of {nodes} sites")));
    }
    Ok(())
}

impl List<'_> {
    fn into_draft(self, table: Option<Table>, has_lengths: bool) -> Result<Draft> {
        let nodes = self.network.names.len();
        let ordered_pairs = nodes * (nodes - 1);
        match (table, self.asymmetry()) {
            (Some(Table::Pairs), _) => self.into_pairs(),
            (Some(Table::Roads), _) => Ok(self.into_roads()),
            (_, Some(_)) if self.shortest.len() == ordered_pairs && nodes > 2 => self.into_pairs(),
            // Read as two-way roads, a table of origins and destinations would lose the longer way of each pair.
            (_, Some(edge)) => Err(edge.row.fault(format!(
                "{} is also listed the other way, with another length; say in a column `oneway` whether each road is",
                self.name(edge.ends)
            ))),
            (_, None) => {
                let joined =
                    self.shortest.keys().map(|&(u, v)| if self.shortest.contains_key(&(v, u)) { 1 } else { 2 });
                let is_complete = has_lengths && nodes > 2 && joined.sum::<usize>() == ordered_pairs;
                let mut draft = self.into_roads();
                draft.warnings.extend(is_complete.then(|| {
                    "every pair is listed, and the rows are read as roads, so a leg may pass through other sites; \
                     for the distances as they stand say --table pairs, or else --table roads"
                        .to_owned()
                }));
                Ok(draft)
            }
        }
    }

    /// The first row whose way back has another length, unless a column says which rows are one-way.
    fn asymmetry(&self) -> Option<&Edge<'_>> {
        let differs = |(u, v)| self.shortest.get(&(v, u)).is_some_and(|&back| back != self.shortest[&(u, v)]);
        self.edges.iter().find(|edge| edge.is_one_way.is_none() && differs(edge.ends))
    }

    /// A warning about two nodes that are probably one, typed in two ways.
    fn twins(&self) -> Option<String> {
        let mut seen = HashMap::new();
        let (first, second) =
            self.network.names.iter().find_map(|name| seen.insert(name.to_lowercase(), name).zip(Some(name)))?;
        Some(format!("`{}` and `{}` are read as two nodes", excerpt(first), excerpt(second)))
    }

    fn name(&self, (u, v): (usize, usize)) -> String {
        format!("{} to {}", excerpt(&self.network.names[u]), excerpt(&self.network.names[v]))
    }

    fn into_roads(self) -> Draft {
        let Self { mut network, edges, shortest } = self;
        network.is_directed = true;
        for Edge { ends: (u, v), length, is_one_way, .. } in edges.into_iter().filter(|edge| edge.length.is_finite()) {
            network.edges.push((u, v, length));
            let has_own_way_back = || shortest.get(&(v, u)).is_some_and(|&back| back != shortest[&(u, v)]);
            if !is_one_way.unwrap_or_else(has_own_way_back) {
                network.edges.push((v, u, length));
            }
        }
        Draft::of_network(network)
    }

    /// A pair that is listed one way holds both ways, unless the table shows that direction matters.
    fn into_pairs(self) -> Result<Draft> {
        let nodes = self.network.names.len();
        require_dense(nodes, self.edges.len())?;
        let is_directed = self.asymmetry().is_some();
        let mut lengths = HashMap::new();
        for edge in self.edges.iter().filter(|edge| edge.ends.0 != edge.ends.1) {
            let back = (!edge.is_one_way.unwrap_or(is_directed)).then_some((edge.ends.1, edge.ends.0));
            for ends in [edge.ends].into_iter().chain(back) {
                if let Some(other) = lengths.insert(ends, edge.length).filter(|&other| other != edge.length) {
                    return Err(edge.row.fault(format!("{} already has the length {other}", self.name(ends))));
                }
            }
        }
        let sites = self.network.nodes_in_order();
        let pairs = || sites.iter().flat_map(|&u| sites.iter().map(move |&v| (u, v)));
        let warning = pairs().find(|ends| ends.0 != ends.1 && !lengths.contains_key(ends)).map(|ends| {
            let missing = nodes * (nodes - 1) - lengths.len();
            format!("the arcs that are not listed are forbidden: {missing}, such as {}", self.name(ends))
        });
        let entries = pairs().map(|ends| lengths.get(&ends).copied().unwrap_or(f64::INFINITY)).collect();
        let places = Places::Matrix(Distances::from_square(nodes, entries)?);
        Ok(Draft { places, warnings: warning.into_iter().collect(), ..Draft::of_network(self.network) })
    }
}
