//! A road network as a file states it, and its two plain formats: DIMACS `.gr` with `.co`, and a CSV list of edges.

use std::collections::HashMap;

use super::draft::{Draft, Places};
use super::numbered_lines;
use super::tsplib::Token;
use crate::core::error::{Error, Result, excerpt};

#[derive(Default)]
pub(crate) struct Network {
    /// What the file calls each node.
    pub(super) names: Vec<String>,
    numbers: HashMap<String, usize>,
    pub(crate) edges: Vec<(usize, usize, f64)>,
    pub(crate) is_directed: bool,
    pub(crate) sites: Vec<usize>,
    /// By node; empty without coordinates.
    pub(crate) positions: HashMap<usize, [f64; 2]>,
}

impl Network {
    /// The node of this name, which is made if it is new.
    pub(crate) fn node(&mut self, name: &str) -> usize {
        self.numbers.get(name).copied().unwrap_or_else(|| {
            self.names.push(name.to_owned());
            self.numbers.insert(name.to_owned(), self.names.len() - 1);
            self.names.len() - 1
        })
    }

    pub(super) fn known_node(&self, name: &str) -> Result<usize, String> {
        self.numbers.get(name).copied().ok_or_else(|| format!("no edge of the graph has the node `{}`", excerpt(name)))
    }

    /// Reads the `v ID X Y` lines of a DIMACS `.co` file.
    pub(crate) fn read_positions(&mut self, text: &str) -> Result<()> {
        for line in dimacs_lines(text) {
            let [Token { text: "v", .. }, id, x, y] = line.words().collect::<Vec<_>>()[..] else {
                return Err(line.fault(format!("expected `v ID X Y`, not `{}`", excerpt(line.text))));
            };
            let position = [x.number()?, y.number()?];
            self.positions.extend(self.known_node(id.text).ok().map(|node| (node, position)));
        }
        Ok(())
    }

    /// Until sites are chosen, every node is one, in the order of their numbers or else of the file.
    fn into_draft(mut self) -> Draft {
        let mut sites: Vec<usize> = (0..self.names.len()).collect();
        sites.sort_by_cached_key(|&node| self.names[node].parse::<u64>().unwrap_or(u64::MAX));
        self.sites = sites;
        Draft::new(Places::Roads(self), "tsp")
    }
}

fn length(word: Token) -> Result<f64> {
    Some(word.number()?)
        .filter(|&length| length >= 0.0)
        .ok_or_else(|| word.fault(format!("the length {} is negative", word.text)))
}

/// The lines other than comments and the `p` line.
fn dimacs_lines(text: &str) -> impl Iterator<Item = Token<'_>> {
    let lines = numbered_lines(text).map(|(line, text)| Token { line, text });
    lines.filter(|line| !line.words().next().is_some_and(|kind| ["c", "p"].contains(&kind.text)))
}

pub(super) fn is_dimacs(text: &str) -> bool {
    numbered_lines(text)
        .next()
        .and_then(|(_, line)| line.split_whitespace().next())
        .is_some_and(|kind| ["c", "p"].contains(&kind))
}

/// Each `a FROM TO LENGTH` is one direction.
pub(super) fn parse_dimacs(text: &str) -> Result<Draft> {
    let header = numbered_lines(text).map(|(line, text)| Token { line, text }).find(|line| line.text.starts_with('p'));
    let header = header.ok_or_else(|| Error::input("a DIMACS graph needs the line `p sp NODES ARCS`"))?;
    let [_, Token { text: "sp", .. }, nodes, arcs] = header.words().collect::<Vec<_>>()[..] else {
        return Err(header.fault(format!("expected `p sp NODES ARCS`, not `{}`", excerpt(header.text))));
    };
    let (nodes, arcs) = (nodes.whole("a number of nodes")?, arcs.whole("a number of arcs")?);
    let mut network = Network { is_directed: true, ..Network::default() };
    for line in dimacs_lines(text) {
        let [Token { text: "a", .. }, from, to, weight] = line.words().collect::<Vec<_>>()[..] else {
            return Err(line.fault(format!("expected `a FROM TO LENGTH`, not `{}`", excerpt(line.text))));
        };
        let mut node = |word: Token| match word.whole("a node's number")? {
            number if (1..=nodes).contains(&number) => Ok(network.node(&number.to_string())),
            number => Err(word.fault(format!("there is no node {number}: the nodes are 1 to {nodes}"))),
        };
        let arc = (node(from)?, node(to)?, length(weight)?);
        network.edges.push(arc);
    }
    if network.edges.len() as u64 != arcs {
        return Err(header.fault(format!("the header announces {arcs} arcs, but the file has {}", network.edges.len())));
    }
    // Nodes without arcs are nodes too. A header that claims millions of them is a mistake.
    if nodes > 2 * arcs + 1000 {
        return Err(header.fault(format!("the header announces {nodes} nodes, but {arcs} arcs cannot join that many")));
    }
    (1..=nodes).for_each(|number| _ = network.node(&number.to_string()));
    Ok(network.into_draft())
}

/// A TSPLIB file has no comma before its first colon.
pub(super) fn is_csv(text: &str) -> bool {
    numbered_lines(text).next().is_some_and(|(_, line)| {
        line.split(':').next().is_some_and(|start| start.contains(',')) && !line.starts_with("COMMENT")
    })
}

/// The header is required, as three bare columns of numbers could as well be sites with coordinates.
pub(super) fn parse_csv(text: &str) -> Result<Draft> {
    let mut reader = csv::ReaderBuilder::new().trim(csv::Trim::All).from_reader(text.as_bytes());
    let fault = |error: csv::Error| {
        let cause = if let csv::ErrorKind::UnequalLengths { expected_len, len, .. } = error.kind() {
            format!("the row has {len} fields, and the header {expected_len}")
        } else {
            error.to_string()
        };
        Error::at_line(error.position().map_or(1, |position| position.line() as usize), cause)
    };
    let header = reader.headers().map_err(fault)?.clone();
    let column =
        |names: &[&str]| names.iter().find_map(|name| header.iter().position(|field| field.eq_ignore_ascii_case(name)));
    let (Some(from), Some(to), Some(weight)) = (
        column(&["from", "source", "u"]),
        column(&["to", "target", "v"]),
        column(&["length", "distance", "weight", "cost"]),
    ) else {
        return Err(Error::at_line(1, "a list of edges needs a header with the columns `from`, `to` and `length`"));
    };
    let one_way = column(&["oneway", "one_way", "directed"]);

    let mut network = Network { is_directed: true, ..Network::default() };
    for record in reader.records() {
        let record = record.map_err(fault)?;
        let field = |column: usize| Token {
            line: record.position().map_or(0, |position| position.line() as usize),
            text: &record[column],
        };
        if record.iter().all(str::is_empty) {
            continue;
        } else if record[from].is_empty() || record[to].is_empty() {
            return Err(field(from).fault("the edge lacks an end"));
        }
        let (u, v, length) = (network.node(&record[from]), network.node(&record[to]), length(field(weight))?);
        network.edges.push((u, v, length));
        match one_way.map(|column| (field(column), record[column].to_lowercase())) {
            Some((_, word)) if ["1", "true", "yes"].contains(&word.as_str()) => {}
            Some((field, word)) if !["", "0", "false", "no"].contains(&word.as_str()) => {
                return Err(field.fault(format!("`oneway` is true or false, not `{}`", excerpt(field.text))));
            }
            _ => network.edges.push((v, u, length)),
        }
    }
    Ok(network.into_draft())
}
