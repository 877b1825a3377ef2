//! The orienteering and team orienteering files of Tsiligirides and of Chao, Golden and Wasil: a header, and then rows of `x y score`.
//!
//! Under the header `LIMIT PATHS` the first two rows are the start and the end. Under the three lines `n`, `m` and
//! `tmax` the last row is the end.

use crate::core::error::{Error, Result};
use crate::core::metric::Metric;
use crate::formats::drafts::draft::{Draft, Places};
use crate::formats::schema::Value;
use crate::formats::syntax::token::{self, Token};

struct Header<'a> {
    limit: Token<'a>,
    paths: Token<'a>,
    /// Only the header of three lines has it.
    nodes: Option<Token<'a>>,
}

/// Some copies part their cells by semicolons.
fn cells(line: Token<'_>) -> Vec<Token<'_>> {
    let cells = line.text.split(|c: char| c == ';' || c.is_whitespace());
    cells.filter(|text| !text.is_empty()).map(|text| Token { text, ..line }).collect()
}

fn header(text: &str) -> Option<Header<'_>> {
    let lines: Vec<Vec<Token>> = token::lines(text).take(3).map(cells).collect();
    let named = |at: usize, name: &str| match lines.get(at)?[..] {
        [key, value] if key.text.eq_ignore_ascii_case(name) => Some(value),
        _ => None,
    };
    if let (Some(nodes), Some(paths), Some(limit)) = (named(0, "n"), named(1, "m"), named(2, "tmax")) {
        return Some(Header { limit, paths, nodes: Some(nodes) });
    }
    let [first, start, end] = &lines[..] else { return None };
    let (&[limit, paths], Ok(start), Ok(end)) = (&first[..], site(start), site(end)) else { return None };
    let count = paths.text.parse::<usize>().ok()?;
    // A table may have `0 1` above its numbered rows, and a list of edges the numbers of its nodes and edges.
    let is_numbered = [[0.0, 1.0], [1.0, 2.0]].contains(&[start[0], end[0]]);
    let fits = match (count, start[2] == 0.0 && end[2] == 0.0) {
        (0, _) => false,
        (1, has_bare_ends) => has_bare_ends || !is_numbered,
        (_, has_bare_ends) => has_bare_ends,
    };
    (fits && limit.number().ok()? > 0.0).then_some(Header { limit, paths, nodes: None })
}

fn site(cells: &[Token]) -> Result<[f64; 3]> {
    match cells {
        [x, y, score] => Ok([x.number()?, y.number()?, score.number()?]),
        _ => Err(Error::input("a row of an orienteering file is `x y score`")),
    }
}

pub(crate) fn parse(text: &str) -> Option<Result<Draft>> {
    header(text).map(|header| header.read(text))
}

impl Header<'_> {
    fn read(&self, text: &str) -> Result<Draft> {
        let paths = self.paths.whole("a number of paths")? as usize;
        let rows = token::lines(text).filter(|row| row.line > self.limit.line && row.text != "EOF");
        let sites =
            rows.map(|row| site(&cells(row)).map_err(|error| error.moved_to(row.line))).collect::<Result<Vec<_>>>()?;
        if let Some(nodes) = self.nodes
            && nodes.whole("a number of nodes")? != sites.len() as u64
        {
            return Err(nodes.fault(format!("n is {}, but {} nodes are listed", nodes.text, sites.len())));
        }
        let coords = sites.iter().map(|site| site[..2].to_vec()).collect();
        let mut draft = Draft::new(Places::Coords(coords, Metric::Euclidean), "op");
        draft.fields.set("limit", Value::Number(self.limit.number()?));
        draft.fields.set("scores", Value::PerNode(sites.iter().map(|site| site[2]).collect()));
        draft.fields.set("end", Value::Node(if self.nodes.is_some() { sites.len().saturating_sub(1) } else { 1 }));
        if paths != 1 {
            draft.fields.set("agents", Value::Count(paths));
        }
        Ok(draft)
    }
}
