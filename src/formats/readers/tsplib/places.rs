//! The nodes of a TSPLIB file and their distances: coordinates with a metric, or a matrix.
//!
//! Nothing is allocated on the word of `DIMENSION` alone.

use super::entries::{Entry, File};
use crate::core::distances::{Distances, checked_point};
use crate::core::error::{Result, excerpt, unknown};
use crate::core::labels::Labels;
use crate::core::metric::Metric;
use crate::formats::drafts::draft::{Draft, Places};
use crate::formats::syntax::keywords;
use crate::formats::syntax::token::Token;

/// Which entries of the matrix a layout lists, row by row. A triangle by columns is its mirror image by rows.
#[derive(Clone, Copy)]
struct Layout {
    below: bool,
    diagonal: bool,
    above: bool,
}

const LAYOUTS: [(&str, Layout); 9] = [
    ("FULL_MATRIX", Layout { below: true, diagonal: true, above: true }),
    ("UPPER_ROW", Layout { below: false, diagonal: false, above: true }),
    ("LOWER_COL", Layout { below: false, diagonal: false, above: true }),
    ("LOWER_ROW", Layout { below: true, diagonal: false, above: false }),
    ("UPPER_COL", Layout { below: true, diagonal: false, above: false }),
    ("UPPER_DIAG_ROW", Layout { below: false, diagonal: true, above: true }),
    ("LOWER_DIAG_COL", Layout { below: false, diagonal: true, above: true }),
    ("LOWER_DIAG_ROW", Layout { below: true, diagonal: true, above: false }),
    ("UPPER_DIAG_COL", Layout { below: true, diagonal: true, above: false }),
];

/// A draft with the nodes alone, their ids, and the factor that `SCALE` has put on the distances.
pub(super) fn read(file: &mut File, weights: Token, problem: &str) -> Result<(Draft, Vec<u64>, f64)> {
    let is = |name: &str| weights.text.eq_ignore_ascii_case(name);
    let (ids, places) = if is("EXPLICIT") { explicit(file)? } else { coords(file, weights)? };
    if matches!(&places, Places::Coords(coords, _) if is("EXACT_2D") && coords[0].len() != 2) {
        return Err(weights.fault("EXACT_2D takes 2 coordinates, not 3"));
    }
    let mut draft = Draft { labels: Labels::Ids(ids.clone()), ..Draft::new(places, problem) };
    let factor = file.value("SCALE").map_or(Ok(1.0), |scale| rescale(&mut draft, scale))?;
    Ok((draft, ids, factor))
}

/// LKH-3 multiplies distances and times by `SCALE` before it rounds. Returns the factor that the times must still get.
fn rescale(draft: &mut Draft, scale: Token) -> Result<f64> {
    let (line, factor) = (scale.line, scale.number()?);
    match &mut draft.places {
        _ if factor == 1.0 => {}
        Places::Coords(_, Metric::Euclidean) => {
            draft
                .warnings
                .push(format!("line {line}: SCALE is passed over, so distances are neither scaled nor rounded"));
        }
        Places::Coords(_, metric @ Metric::Floor2d) if factor == 10.0 => {
            *metric = Metric::Dimacs;
            let note = "cuts distances off to one decimal; LKH-3 reports ten times the cost, and --metric sets others";
            draft.guess("metric", format!("line {line}: SCALE 10 with FLOOR_2D {note}"));
        }
        Places::Coords(coords, metric) if factor > 1.0 && ![Metric::Geo, Metric::Haversine].contains(metric) => {
            coords.iter_mut().flatten().for_each(|coordinate| *coordinate *= factor);
            draft.notes.push(format!("line {line}: as in LKH-3, distances and times are {factor} times the file's"));
            return Ok(factor);
        }
        _ => {
            return Err(scale.fault("SCALE states a factor on the distances, which is read only for points in a plane"));
        }
    }
    Ok(1.0)
}

fn explicit(file: &mut File) -> Result<(Vec<u64>, Places)> {
    let dimension = file.require("DIMENSION")?.value;
    let mut distances = matrix(file, dimension)?;
    if let Some(keyword) = file.entries.first_of(&["DISPLAY_DATA_SECTION", "NODE_COORD_SECTION"]) {
        distances.display = file.entries.peek(keyword).and_then(|section| display(section, distances.nodes()));
        distances.display.is_some().then(|| file.entries.take(keyword));
    }
    Ok(((1..=distances.nodes() as u64).collect(), Places::Matrix(distances)))
}

fn coords(file: &mut File, weights: Token) -> Result<(Vec<u64>, Places)> {
    if let Some(matrix) = file.value("EDGE_WEIGHT_SECTION") {
        let cause = format!("there is a matrix, but EDGE_WEIGHT_TYPE is {}, not EXPLICIT", excerpt(weights.text));
        return Err(matrix.fault(cause));
    }
    let metric = keywords::metric(weights)?;
    let section = file.require("NODE_COORD_SECTION")?;
    if let Some(first) = section.lines.first().filter(|_| has_a_column_of_kinds(&section, metric)) {
        return Err(first.fault(
            "the rows seem to be `id kind x y`, as in a file with backhauls, which tourbound does not read; give the \
             pickups in a BACKHAUL_SECTION",
        ));
    }
    let (ids, coords) = listed_coords(&section.lines, metric)?;
    if let Some(dimension) = file.value("DIMENSION")
        && dimension.whole("a number of nodes")? != ids.len() as u64
    {
        let (stated, listed) = (dimension.text, ids.len());
        let end = section.lines.last().unwrap_or(&section.value).line;
        return Err(dimension.fault(format!("DIMENSION is {stated}, but {listed} nodes are listed up to line {end}")));
    }
    if ids.is_empty() {
        return Err(section.value.fault("the instance has no nodes"));
    }
    Ok((ids, Places::Coords(coords, metric)))
}

/// Whether each row has a -1, a 0 or a 1 between its id and two coordinates, under a metric of the plane.
fn has_a_column_of_kinds(section: &Entry, metric: Metric) -> bool {
    let has_kind = |line: &Token| {
        line.words().count() == 4 && line.words().nth(1).is_some_and(|kind| ["-1", "0", "1"].contains(&kind.text))
    };
    metric.dimensions() == [2] && section.lines.iter().all(has_kind)
}

/// The ids of rows like `id x y`, ascending, and their coordinates in that order.
pub(crate) fn listed_coords(lines: &[Token], metric: Metric) -> Result<(Vec<u64>, Vec<Vec<f64>>)> {
    let mut nodes = Vec::with_capacity(lines.len());
    for &line in lines {
        let mut words = line.words();
        let id = words.next().unwrap_or(line).whole("a node's id")?;
        let coords = words.map(Token::number).collect::<Result<Vec<_>>>()?;
        checked_point(&coords, metric).map_err(|cause| line.fault(format!("node {id}: {cause}")))?;
        nodes.push((id, line, coords));
    }
    nodes.sort_by_key(|node| node.0);
    if let Some([first, again]) = nodes.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        return Err(again.1.fault(format!("node {} is already on line {}", again.0, first.1.line)));
    }
    Ok(nodes.into_iter().map(|(id, _, coords)| (id, coords)).unzip())
}

/// Where to draw the nodes of a matrix. `None` unless the section has `id x y` for each.
fn display(section: &Entry, nodes: usize) -> Option<Vec<[f64; 2]>> {
    let mut positions = vec![None; nodes];
    for line in &section.lines {
        let [id, x, y, ..] = line.words().collect::<Vec<_>>()[..] else { return None };
        *positions.get_mut(id.text.parse::<usize>().ok()?.checked_sub(1)?)? =
            Some([x.number().ok()?, y.number().ok()?]);
    }
    positions.into_iter().collect()
}

fn matrix(file: &mut File, dimension: Token) -> Result<Distances> {
    let format = file.require("EDGE_WEIGHT_FORMAT")?.value;
    let (name, layout) = *LAYOUTS
        .iter()
        .find(|(name, _)| name.eq_ignore_ascii_case(format.text))
        .ok_or_else(|| format.fault(unknown("EDGE_WEIGHT_FORMAT", format.text, LAYOUTS.map(|layout| layout.0))))?;
    let section = file.require("EDGE_WEIGHT_SECTION")?;
    let nodes = u128::from(dimension.whole("a number of nodes")?);
    if nodes == 0 {
        return Err(dimension.fault("the instance has no nodes"));
    }
    let triangles = u128::from(layout.below) + u128::from(layout.above);
    let needed = triangles * (nodes * (nodes - 1) / 2) + u128::from(layout.diagonal) * nodes;
    let listed = section.words().count();
    if listed as u128 != needed {
        let cause = format!("the matrix ends with {listed} entries, but {name} of DIMENSION {nodes} has {needed}");
        return Err(section.lines.last().unwrap_or(&section.value).fault(cause));
    }

    let nodes = nodes as usize;
    let cells = (0..nodes).flat_map(|row| (0..nodes).map(move |column| (row, column)));
    let cells = cells
        .filter(|(row, column)| [layout.above, layout.diagonal, layout.below][(row.cmp(column) as i8 + 1) as usize]);
    let mut entries = vec![0.0; nodes * nodes];
    for ((row, column), word) in cells.zip(section.words()).filter(|((row, column), _)| row != column) {
        let distance = word.number()?;
        if distance < 0.0 {
            return Err(word.fault(format!("the distance from {} to {} is negative: {distance}", row + 1, column + 1)));
        }
        entries[row * nodes + column] = distance;
        if triangles == 1 {
            entries[column * nodes + row] = distance;
        }
    }
    Distances::from_square(nodes, entries)
}
