//! TSPLIB 95 (Reinelt), with the keywords that OPLib, CVRPLIB and LKH-3 add.
//!
//! Nothing is allocated on the word of `DIMENSION` alone.

mod entries;
mod rules;

use self::entries::{Entries, Entry};
pub(crate) use self::entries::{entries, is_headless, recognises};
use self::rules::Sections;
use crate::core::distances::{Distances, checked_point};
use crate::core::error::{Error, Result, excerpt, unknown};
use crate::core::labels::Labels;
use crate::core::metric::Metric;
use crate::formats::drafts::assumptions::agents_at;
use crate::formats::drafts::draft::{Draft, Places};
use crate::formats::drafts::fields::{Value, problem_name};
use crate::formats::drafts::posing::Posing;
use crate::formats::syntax::keywords;
use crate::formats::syntax::token::{Token, numbered_lines};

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

pub(crate) fn parse(text: &str, posing: &Posing) -> Result<Draft> {
    let file = File { entries: entries(text)?, last_line: numbered_lines(text).last().map_or(1, |line| line.0) };
    let kind = file.value("TYPE").and_then(|kind| kind.words().next());
    let untyped =
        if file.value("DEMAND_SECTION").or(file.value("LINEHAUL_SECTION")).is_some() { "cvrp" } else { "tsp" };
    let (typed, fleet) = (kind.map_or(Ok(untyped), keywords::problem)?, file.fleet()?);
    let team = fleet.filter(|&(_, vehicles)| vehicles != 1);
    let problem = if typed == "tsp" && team.is_some() { "mtsp" } else { typed };
    let posed = posing.problem.as_deref().map_or(Ok(problem), problem_name)?;
    if let Some((count, vehicles)) = team.filter(|_| posed == problem && problem == "latency") {
        return Err(count.fault(format!(
            "with {vehicles} vehicles this is a latency problem for a team, which tourbound does not model"
        )));
    } else if let Some(windows) = file.value("TIME_WINDOW_SECTION").filter(|_| posed == problem && problem == "mtsp") {
        return Err(windows.fault(
            "there are windows for several salesmen, and an mtsp has none; give the file demands and a capacity",
        ));
    }

    let mut warnings = file.passed_over();
    let stray = numbered_lines(text).next().filter(|(_, text)| text.parse::<u64>().is_ok());
    warnings
        .extend(stray.map(|(line, text)| format!("line {line}: the number {text} above the header is passed over")));
    let weights = if is_headless(text) {
        warnings
            .push("the file has no header, so its distances are taken to be EUC_2D; --metric sets others".to_owned());
        Token { line: 1, text: "EUC_2D" }
    } else {
        file.required("EDGE_WEIGHT_TYPE")?.value
    };
    let (ids, places) = file.places(weights, &mut warnings)?;
    let is_called_symmetric = typed == "tsp" && kind.is_none_or(|kind| kind.text.eq_ignore_ascii_case("TSP"));
    if is_called_symmetric && matches!(&places, Places::Matrix(distances) if !distances.is_symmetric()) {
        warnings.push("TYPE is TSP, but the matrix is asymmetric; it is solved as it stands".to_owned());
    }
    let sections = Sections {
        entries: &file.entries,
        ids: &ids,
        problems: [problem, posed],
        kind: kind.map(|kind| kind.text.to_uppercase()).unwrap_or_default(),
    };
    let (mut fields, notes) = sections.fields(fleet.map(|fleet| fleet.1), &mut warnings)?;
    if let Some((count, agents)) = fleet.filter(|_| problem == "mtsp" && ["mtsp", "periodic"].contains(&posed)) {
        fields.set("depots", Value::Nodes(agents_at(fields.home(), agents).map_err(|cause| count.fault(cause))?));
    }
    let name = file.value("NAME").map(|name| name.text.to_owned());
    let is_objective_open = posed == problem;
    Ok(Draft {
        name,
        fields,
        labels: Labels::Ids(ids),
        warnings,
        notes,
        is_objective_open,
        ..Draft::new(places, problem)
    })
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

struct File<'a> {
    entries: Entries<'a>,
    last_line: usize,
}

impl<'a> File<'a> {
    fn value(&self, keyword: &str) -> Option<Token<'a>> {
        self.entries.get(keyword).map(|entry| entry.value)
    }

    fn required(&self, keyword: &str) -> Result<&Entry<'a>> {
        self.entries
            .get(keyword)
            .ok_or_else(|| Error::at_line(self.last_line, format!("the file ends without {keyword}")))
    }

    /// The number of vehicles, which LKH-3 also calls salesmen.
    fn fleet(&self) -> Result<Option<(Token<'a>, usize)>> {
        let count =
            |keyword| self.value(keyword).map(|count| count.whole("a number of vehicles").map(|n| (count, n as usize)));
        match (count("VEHICLES").transpose()?, count("SALESMEN").transpose()?) {
            (Some(vehicles), Some(salesmen)) if vehicles.1 != salesmen.1 => {
                Err(salesmen.0.fault(format!("SALESMEN is {}, but VEHICLES is {}", salesmen.1, vehicles.1)))
            }
            (vehicles, salesmen) => Ok(vehicles.or(salesmen)),
        }
    }

    /// A warning for each thing that no problem has a use for.
    fn passed_over(&self) -> Vec<String> {
        let tour = self
            .value("TOUR_SECTION")
            .map(|tour| format!("line {}: an instance's TOUR_SECTION is passed over", tour.line));
        // A remark in brackets is usual.
        let more = self.value("TYPE").and_then(|kind| kind.words().nth(1)).filter(|word| !word.text.starts_with('('));
        let more =
            more.map(|word| format!("line {}: `{}` after the TYPE is passed over", word.line, excerpt(word.text)));
        tour.into_iter().chain(more).collect()
    }

    fn places(&self, weights: Token, warnings: &mut Vec<String>) -> Result<(Vec<u64>, Places)> {
        let is = |name: &str| weights.text.eq_ignore_ascii_case(name);
        if let Some(scale) = self.value("SCALE")
            && scale.number()? != 1.0
        {
            if !is("EXACT_2D") && !is("EXACT_3D") {
                return Err(scale.fault("SCALE states a factor on the distances, which tourbound does not model"));
            }
            warnings.push(format!(
                "line {}: SCALE is passed over, so distances are neither scaled nor rounded",
                scale.line
            ));
        }
        if is("EXPLICIT") {
            let mut distances = self.matrix()?;
            distances.display = self.display(distances.nodes());
            let section = self.value("DISPLAY_DATA_SECTION").or(self.value("NODE_COORD_SECTION"));
            warnings.extend(section.filter(|_| distances.display.is_none()).map(|section| {
                format!(
                    "line {}: these positions are passed over, as they are not `id x y` for each node",
                    section.line
                )
            }));
            return Ok(((1..=distances.nodes() as u64).collect(), Places::Matrix(distances)));
        } else if let Some(matrix) = self.value("EDGE_WEIGHT_SECTION") {
            let cause = format!("there is a matrix, but EDGE_WEIGHT_TYPE is {}, not EXPLICIT", excerpt(weights.text));
            return Err(matrix.fault(cause));
        }
        let (ids, places) = self.coords(keywords::metric(weights)?)?;
        match &places {
            Places::Coords(coords, _) if is("EXACT_2D") && coords[0].len() != 2 => {
                Err(weights.fault("EXACT_2D takes 2 coordinates, not 3"))
            }
            _ => Ok((ids, places)),
        }
    }

    fn coords(&self, metric: Metric) -> Result<(Vec<u64>, Places)> {
        let section = self.required("NODE_COORD_SECTION")?;
        let (ids, coords) = listed_coords(&section.lines, metric)?;
        if let Some(dimension) = self.value("DIMENSION")
            && dimension.whole("a number of nodes")? != ids.len() as u64
        {
            let (stated, listed, end) =
                (dimension.text, ids.len(), section.lines.last().unwrap_or(&section.value).line);
            return Err(
                dimension.fault(format!("DIMENSION is {stated}, but {listed} nodes are listed up to line {end}"))
            );
        }
        if ids.is_empty() {
            return Err(section.value.fault("the instance has no nodes"));
        }
        Ok((ids, Places::Coords(coords, metric)))
    }

    /// Where to draw the nodes of a matrix. `None` if no section says so for each.
    fn display(&self, nodes: usize) -> Option<Vec<[f64; 2]>> {
        let section = self.entries.get("DISPLAY_DATA_SECTION").or(self.entries.get("NODE_COORD_SECTION"))?;
        let mut positions = vec![None; nodes];
        for line in &section.lines {
            let [id, x, y, ..] = line.words().collect::<Vec<_>>()[..] else { return None };
            *positions.get_mut(id.text.parse::<usize>().ok()?.checked_sub(1)?)? =
                Some([x.number().ok()?, y.number().ok()?]);
        }
        positions.into_iter().collect()
    }

    fn matrix(&self) -> Result<Distances> {
        let (dimension, format) = (self.required("DIMENSION")?.value, self.required("EDGE_WEIGHT_FORMAT")?.value);
        let (name, layout) = *LAYOUTS
            .iter()
            .find(|(name, _)| name.eq_ignore_ascii_case(format.text))
            .ok_or_else(|| format.fault(unknown("EDGE_WEIGHT_FORMAT", format.text, LAYOUTS.map(|layout| layout.0))))?;
        let section = self.required("EDGE_WEIGHT_SECTION")?;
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
        let cells = cells.filter(|(row, column)| {
            [layout.above, layout.diagonal, layout.below][(row.cmp(column) as i8 + 1) as usize]
        });
        let mut entries = vec![0.0; nodes * nodes];
        for ((row, column), word) in cells.zip(section.words()).filter(|((row, column), _)| row != column) {
            let distance = word.number()?;
            if distance < 0.0 {
                return Err(word.fault(format!(
                    "the distance from {} to {} is negative: {distance}",
                    row + 1,
                    column + 1
                )));
            }
            entries[row * nodes + column] = distance;
            if triangles == 1 {
                entries[column * nodes + row] = distance;
            }
        }
        Distances::from_square(nodes, entries)
    }
}
