//! A square table of distances, with labels above it, beside it, both or neither. One triangle may be left empty.

use std::collections::{HashMap, HashSet};

use super::body::Body;
use super::grid::Row;
use super::numbers::{Notation, counts_up, is_forbidden, is_number, is_placeholder};
use super::shapes::{are_made_up, has_made_up_header};
use crate::core::distances::Distances;
use crate::core::error::{Error, Result, excerpt};
use crate::core::labels::Labels;
use crate::core::spelling::folded;
use crate::formats::drafts::draft::{Draft, Places};
use crate::formats::drafts::layout::Table;

/// Where the distances lie in a table.
pub(super) struct Frame<'a> {
    header: Option<&'a Row>,
    rows: &'a [&'a Row],
    /// 1 if the rows begin with their labels, else 0.
    margin: usize,
}

fn is_label(cell: &str) -> bool {
    !["", "-"].contains(&cell) && !is_number(cell) && !is_forbidden(cell)
}

impl<'a> Frame<'a> {
    /// `None` unless the rows have the shape of a matrix.
    pub(super) fn of(rows: &'a [&'a Row], table: Option<Table>) -> Result<Option<Self>> {
        let (first, count) = (rows[0], rows.len());
        let width = rows[1..].iter().map(|row| row.width()).max().unwrap_or(first.width());
        let side = || rows[1..].iter().map(|row| row.cell(0));
        let has_names = side().next().is_some() && side().all(is_label);
        let labelled = Self { header: Some(first), rows: &rows[1..], margin: 1 };
        let bare = Self { header: None, rows, margin: 0 };
        let is_square = first.width().max(width) == count;
        let top: HashSet<&str> = labelled.headings().into_iter().flatten().collect();
        let words: HashSet<String> = top.iter().map(|label| label.to_lowercase()).collect();
        let is_mirrored =
            count > 1 && top.len() == count - 1 && side().all(|label| words.contains(&label.to_lowercase()));
        // A corner like `nan` that runs on down the diagonal is no heading.
        let runs_on = |node: usize| rows[node].cell(node).eq_ignore_ascii_case(first.cell(0));
        let are_placeholders =
            (0..count).all(|node| is_placeholder(rows[node].cell(node)) && !rows[node].cell(node).is_empty());
        let is_corner_diagonal =
            is_square && !has_names && is_label(first.cell(0)) && (are_placeholders || (1..count).all(runs_on));
        let is_headed = is_label(first.cell(0)) && !is_corner_diagonal;
        let are_ids =
            side().map(|cell| cell.parse::<u64>().ok()).collect::<Option<Vec<_>>>().is_some_and(|ids| ids.is_sorted());
        Ok(match table {
            Some(Table::LabelledMatrix) => Some(labelled),
            Some(Table::Matrix) => Some(bare),
            _ if is_mirrored && (has_names || is_headed) => Some(labelled),
            _ if is_mirrored && first.width() == count - 1 && width == count => Some(labelled),
            // With an empty diagonal, the first row and column of a symmetric matrix look just like labels.
            _ if is_mirrored && first.cell(0).is_empty() && !rows[1].cell(1).is_empty() => Some(labelled),
            _ if is_mirrored && count > 2 && (counts_up(side()) || (first.cell(0).is_empty() && are_ids)) => {
                let cause = "this row could be labels or distances; say --table labelled-matrix or --table matrix";
                return Err(first.fault(cause));
            }
            _ if !is_mirrored
                && count > 2
                && labelled.is_numbered()
                && labelled.has_even_diagonal()
                && (has_names || is_headed || first.cell(0).is_empty() || first.width() < width) =>
            {
                if count == 3 {
                    return Err(
                        first.fault("this could be sites or a matrix; say --table sites or --table labelled-matrix")
                    );
                }
                Some(labelled)
            }
            _ if has_names
                && first.width() + 1 == count
                && width == count
                && count > 3
                && first.cells().all(is_label)
                && labelled.has_even_diagonal() =>
            {
                Some(labelled)
            }
            _ if has_names && first.width() == count && first.cell(0).is_empty() => Some(labelled),
            _ if has_names && is_label(first.cell(0)) && first.width().max(width) == count + 1 => {
                Some(Self { margin: 1, ..bare }).filter(Self::has_even_diagonal)
            }
            _ if has_names => None,
            _ if count > 2 && width == count + 1 && counts_up(rows.iter().map(|row| row.cell(0))) => {
                Some(Self { margin: 1, ..bare }).filter(Self::has_even_diagonal)
            }
            _ if first.width() + 1 == count
                && width + 1 == count
                && (first.cells().all(is_label) || counts_up(first.cells())) =>
            {
                Some(Self { margin: 0, ..labelled }).filter(Self::has_even_diagonal)
            }
            _ => Some(bare).filter(|bare| {
                is_square
                    && (bare.has_even_diagonal()
                        || (count > 3 && !has_made_up_header(rows) && !counts_up(rows.iter().map(|row| row.cell(0)))))
            }),
        })
    }

    pub(super) fn is_labelled(&self) -> bool {
        self.header.is_some()
    }

    /// As a matrix has, be it zeros, blanks or one large number. A list of sites has not.
    fn has_even_diagonal(&self) -> bool {
        let diagonal = |node: usize| self.rows[node].cell(self.margin + node);
        let is_void = |cell: &str| is_placeholder(cell) || cell.parse() == Ok(0.0);
        let is_even = |node| {
            diagonal(node) == diagonal(0) || (self.rows.len() > 3 && is_void(diagonal(node)) && is_void(diagonal(0)))
        };
        (1..self.rows.len()).all(is_even)
    }

    /// Whether the labels above or beside it only count, so that the columns pair with the rows by position.
    fn is_numbered(&self) -> bool {
        let top: Vec<&str> = self.headings().into_iter().flatten().collect();
        let side = self.rows.iter().map(|row| row.cell(0));
        let are_apart = || side.clone().all(|label| !top.contains(&label));
        self.margin == 1
            && top.len() == self.rows.len()
            && !top.contains(&"")
            && match (are_made_up(top.iter().copied()), counts_up(side.clone())) {
                (true, true) => true,
                (false, false) => false,
                _ => are_apart(),
            }
    }

    /// Why a diagonal that changes at this node is refused. A flag is advised only where it may be right.
    fn odd_diagonal(&self, node: usize, found: &str, first: &str) -> Error {
        let is_triangle = self.rows.iter().enumerate().all(|(node, row)| row.width() <= self.margin + node + 1)
            || self
                .rows
                .iter()
                .enumerate()
                .all(|(node, row)| (0..node).all(|to| row.cell(self.margin + to).is_empty()));
        let cause = match self.is_labelled() {
            _ if self.rows[node].is_total() => "remove the row and the column of totals",
            _ if is_triangle => {
                "if this is a triangle that lacks its diagonal, add a 0 to each row, and a row of one 0"
            }
            true => "sites need --columns, and if it is a matrix as it stands, say --table labelled-matrix",
            false => "sites need --columns, and if it is a matrix as it stands, say --table matrix",
        };
        self.rows[node].fault(format!(
            "the diagonal has `{}` here and `{}` above; {cause}",
            excerpt(found),
            excerpt(first)
        ))
    }

    /// Numbers that are taken for labels may be distances, beside a corner that belongs to the diagonal.
    fn doubt(&self) -> Option<String> {
        let header = self.header.filter(|header| self.margin == 1 && header.width() > self.rows.len())?;
        let is_doubtful = header.cells().skip(1).all(is_number) && !counts_up(header.cells().skip(1));
        is_doubtful.then(|| {
            format!(
                "line {} and the first column are read as labels; if they are distances, say --table matrix",
                header.line
            )
        })
    }

    /// The labels above the distances, past the corner if there is one.
    fn headings(&self) -> Option<impl Iterator<Item = &'a str> + use<'a>> {
        let header = self.header?;
        Some(header.cells().skip(usize::from(header.width() > self.rows.len())))
    }

    pub(super) fn parse(&self, body: &Body) -> Result<Draft> {
        let (nodes, margin) = (self.rows.len(), self.margin);
        let top: Option<Vec<&str>> = self.headings().map(Iterator::collect);
        let side: Option<Vec<&str>> = (margin == 1).then(|| self.rows.iter().map(|row| row.cell(0)).collect());
        if let Some((header, top)) = self.header.zip(top.as_ref()).filter(|(_, top)| top.len() != nodes) {
            return Err(header.fault(format!("there are {} labels above a matrix of {nodes} rows", top.len())));
        } else if let Some(row) = self.rows.iter().find(|row| row.width() > margin + nodes) {
            return Err(row.fault(format!("the row has {} entries, and the matrix {nodes} rows", row.width() - margin)));
        } else if let Some(row) = self
            .rows
            .last()
            .filter(|_| 2 * self.rows.iter().map(|row| row.fields()).sum::<usize>() < nodes * (nodes - 1))
        {
            return Err(row.fault(format!("the rows are too short for a matrix of {nodes}")));
        }
        // The columns may come in another order than the rows.
        let mut columns: Vec<usize> = (margin..margin + nodes).collect();
        let is_numbered = self.is_numbered();
        if let (Some(top), Some(_), false) = (&top, &side, is_numbered) {
            let by_label: HashMap<&str, usize> = top.iter().copied().zip(margin..).collect();
            // R changes the case and the punctuation of the labels above a matrix, but not of those beside it.
            let by_letters: HashMap<String, usize> = top.iter().map(|label| folded(label)).zip(margin..).collect();
            let in_any_case = |label: &str| by_letters.get(&folded(label)).filter(|_| by_letters.len() == nodes);
            let column = |row: &&Row| {
                let missing = || row.fault(format!("no column has this row's label, `{}`", excerpt(row.cell(0))));
                by_label.get(row.cell(0)).or_else(|| in_any_case(row.cell(0))).copied().ok_or_else(missing)
            };
            columns = self.rows.iter().map(column).collect::<Result<_>>()?;
            let mut taken = HashSet::new();
            if let Some((row, _)) = self.rows.iter().zip(&columns).find(|&(_, column)| !taken.insert(column)) {
                return Err(row.fault(format!("the label `{}` occurs twice", excerpt(row.cell(0)))));
            }
        }
        let has_names_above = is_numbered && top.as_ref().is_some_and(|top| !are_made_up(top.iter().copied()));
        let labels = match if has_names_above { top } else { side.or(top) } {
            Some(names) => Labels::names(names.into_iter().map(str::to_owned).collect(), nodes)?,
            None => Labels::Positions,
        };

        let cell = |from: usize, to: usize| self.rows[from].cell(columns[to]);
        let pairs = || (0..nodes).flat_map(|from| (0..nodes).map(move |to| (from, to))).filter(|(from, to)| from != to);
        let is_triangle = [true, false].into_iter().any(|is_above| {
            pairs().filter(|(from, to)| (from < to) == is_above).all(|(from, to)| cell(from, to).is_empty())
        });
        let cells = pairs().map(|(from, to)| (self.rows[from], cell(from, to)));
        let notation = Notation::of(cells, body.posing.layout.decimal, body.delimiter)?;
        let diagonal = |node: usize| notation.value(cell(node, node)).unwrap_or(0.0);
        if let Some(odd) = (1..nodes).find(|&node| diagonal(node) != diagonal(0) && body.posing.layout.table.is_none())
        {
            return Err(self.odd_diagonal(odd, cell(odd, odd), cell(0, 0)));
        }
        let mut entries = vec![0.0; nodes * nodes];
        for (from, to) in pairs() {
            let (tail, head) = if is_triangle && cell(from, to).is_empty() { (to, from) } else { (from, to) };
            let (row, text) = (self.rows[tail], cell(tail, head));
            let what = || format!("the distance from {} to {}", excerpt(&labels.of(tail)), excerpt(&labels.of(head)));
            entries[from * nodes + to] = match text {
                "" => return Err(row.fault(format!("{} is empty; `inf` forbids an arc", what()))),
                _ if is_forbidden(text) => f64::INFINITY,
                _ => match notation.read(row, text, what)? {
                    distance if distance < 0.0 => return Err(row.fault(format!("{} is negative: {distance}", what()))),
                    distance => distance,
                },
            };
        }
        let warnings = self.doubt().filter(|_| body.posing.layout.table.is_none()).into_iter().collect();
        Ok(Draft { labels, warnings, ..Draft::new(Places::Matrix(Distances::from_square(nodes, entries)?), "tsp") })
    }
}
