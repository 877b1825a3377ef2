//! TSPLIB 95 (Reinelt), with the keywords that OPLib, CVRPLIB and LKH-3 add.
//!
//! The file is first cut into keywords and sections, which may therefore come in any order. Nothing is allocated on
//! the word of `DIMENSION` alone.

use std::collections::HashMap;

use crate::core::distances::{Distances, checked_point};
use crate::core::error::{Error, Result, excerpt, unknown};
use crate::core::labels::Labels;
use crate::core::metric::Metric;
use crate::formats::drafts::assumptions::agents_at;
use crate::formats::drafts::draft::{Draft, Places};
use crate::formats::drafts::fields::{FIELDS, Fields, Value, problem_name};
use crate::formats::drafts::posing::Posing;
use crate::formats::syntax::keywords;
use crate::formats::syntax::token::{Token, numbered_lines};

/// The keywords that only some problems have a use for, each with its field.
const NUMBERS: [(&str, &str); 2] = [("COST_LIMIT", "limit"), ("CAPACITY", "capacity")];
const PER_NODE: [(&str, &str); 2] = [("NODE_SCORE_SECTION", "scores"), ("DEMAND_SECTION", "demands")];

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

/// A keyword's value, and for a section the lines under it.
pub(crate) struct Entry<'a> {
    pub(crate) value: Token<'a>,
    lines: Vec<Token<'a>>,
}

impl<'a> Entry<'a> {
    pub(crate) fn words(&self) -> impl Iterator<Item = Token<'a>> + Clone {
        self.lines.iter().flat_map(|line| line.words())
    }

    /// The words up to the -1 that ends a list.
    fn list(&self) -> Result<Vec<Token<'a>>> {
        let mut words = self.words();
        let list = words.by_ref().take_while(|word| word.text != "-1").collect();
        match words.find(|word| word.text != "-1") {
            Some(stray) => {
                Err(stray.fault(format!("`{}` stands after the -1 that ends the list", excerpt(stray.text))))
            }
            None => Ok(list),
        }
    }
}

/// Whether the file's only keyword is the `EOF` at its end.
pub(crate) fn is_headless(text: &str) -> bool {
    numbered_lines(text)
        .find(|(_, line)| line.starts_with(char::is_alphabetic))
        .is_some_and(|(number, line)| number > 1 && line == "EOF")
}

/// Whether some line begins with a keyword that would not head a column or a title.
pub(crate) fn recognises(text: &str) -> bool {
    let mut worded = numbered_lines(text).filter(|(_, line)| line.starts_with(char::is_alphabetic));
    worded.any(|(_, line)| {
        let word = line.split(ends_keyword).next().unwrap_or_default().to_ascii_uppercase();
        let is_keyword = (word.contains('_') && keywords::find(&word).is_some()) || word == "DIMENSION";
        is_keyword || line == "EOF"
    })
}

fn ends_keyword(character: char) -> bool {
    character == ':' || character.is_whitespace()
}

pub(crate) fn entries(text: &str) -> Result<HashMap<&'static str, Entry<'_>>> {
    let mut entries: HashMap<&str, Entry> = HashMap::new();
    // One of the national instances is passed around without its header.
    let mut section = is_headless(text).then_some("NODE_COORD_SECTION");
    entries.extend(section.map(|keyword| (keyword, Entry { value: Token { line: 1, text: "" }, lines: Vec::new() })));
    // Some have a number on a line above the header.
    let is_stray = |&(at, (_, text)): &(usize, (usize, &str))| at == 0 && text.parse::<u64>().is_ok();
    let mut lines = numbered_lines(text).enumerate().skip_while(is_stray).map(|(_, (line, text))| Token { line, text });
    while let Some(line) = lines.next() {
        let (word, rest) = line.text.split_at(line.text.find(ends_keyword).unwrap_or(line.text.len()));
        let is_data = !word.starts_with(char::is_alphabetic) || word.parse::<f64>().is_ok();
        if let Some(entry) = section.filter(|_| is_data).and_then(|section| entries.get_mut(section)) {
            entry.lines.push(line);
            continue;
        }
        let Some(keyword) = keywords::find(word) else {
            let outside = || format!("`{}` stands outside any section", excerpt(line.text));
            return Err(line.fault(if is_data { outside() } else { keywords::refusal(word) }));
        };
        let value = Token { text: rest.trim_start().trim_start_matches(':').trim_start(), ..line };
        section = keyword.ends_with("_SECTION").then_some(keyword);
        let entry =
            Entry { value, lines: section.filter(|_| !value.text.is_empty()).map(|_| value).into_iter().collect() };
        if keyword == "EOF" {
            let is_more = |line: &Token| !["", "EOF", "\u{1a}"].iter().any(|end| end.eq_ignore_ascii_case(line.text));
            let stray =
                Some(value).filter(|rest| rest.text.contains(char::is_alphanumeric)).or_else(|| lines.find(is_more));
            return stray.map_or(Ok(entries), |stray| Err(stray.fault("there is more after EOF")));
        } else if entries.insert(keyword, entry).is_some() && keyword != "COMMENT" {
            return Err(line.fault(format!("{keyword} is given twice")));
        }
    }
    Ok(entries)
}

pub(crate) fn parse(text: &str, posing: &Posing) -> Result<Draft> {
    let file = File { entries: entries(text)?, last_line: numbered_lines(text).last().map_or(1, |line| line.0) };
    let kind = file.value("TYPE").and_then(|kind| kind.words().next());
    let untyped = if file.value("DEMAND_SECTION").is_some() { "cvrp" } else { "tsp" };
    let (typed, fleet) = (kind.map_or(Ok(untyped), keywords::problem)?, file.fleet()?);
    let team = fleet.filter(|&(_, vehicles)| vehicles != 1);
    let problem = if typed == "tsp" && team.is_some() { "mtsp" } else { typed };
    let posed = posing.problem.as_deref().map_or(Ok(problem), problem_name)?;
    if let Some((count, vehicles)) = team.filter(|_| posed == problem && ["op", "latency"].contains(&problem)) {
        let kind = if problem == "op" { "team orienteering" } else { "a latency problem for a team" };
        return Err(count.fault(format!("with {vehicles} vehicles this is {kind}, which tourbound does not read yet")));
    }

    let mut warnings = file.passed_over([problem, posed]);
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
    let mut fields = file.fields(&ids)?;
    if let Some((count, agents)) = fleet.filter(|_| problem == "mtsp" && ["mtsp", "periodic"].contains(&posed)) {
        fields.set("depots", Value::Nodes(agents_at(fields.home(), agents).map_err(|cause| count.fault(cause))?));
    }
    let name = file.value("NAME").map(|name| name.text.to_owned());
    let is_objective_open = posed == problem;
    Ok(Draft { name, fields, labels: Labels::Ids(ids), warnings, is_objective_open, ..Draft::new(places, problem) })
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
    entries: HashMap<&'static str, Entry<'a>>,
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

    /// A warning for each keyword that neither the file's problem nor the posed one has a use for.
    fn passed_over(&self, problems: [&str; 2]) -> Vec<String> {
        let unused = NUMBERS.into_iter().chain(PER_NODE).filter_map(|(keyword, name)| {
            let (line, field) = (self.value(keyword)?.line, FIELDS.iter().find(|field| field.name == name)?);
            let warning =
                format!("line {line}: {keyword} is passed over, as it means nothing for the problem {}", problems[1]);
            (!problems.iter().any(|problem| field.problems.contains(problem))).then_some(warning)
        });
        let tour = self
            .value("TOUR_SECTION")
            .map(|tour| format!("line {}: an instance's TOUR_SECTION is passed over", tour.line));
        // A remark in brackets is usual.
        let more = self.value("TYPE").and_then(|kind| kind.words().nth(1)).filter(|word| !word.text.starts_with('('));
        let more =
            more.map(|word| format!("line {}: `{}` after the TYPE is passed over", word.line, excerpt(word.text)));
        unused.chain(tour).chain(more).collect()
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

    fn fields(&self, ids: &[u64]) -> Result<Fields> {
        let node = |word: Token| {
            ids.binary_search(&word.whole("a node's id")?)
                .map_err(|_| word.fault(format!("there is no node {}", word.text)))
        };
        let mut fields = Fields::default();
        if let Some(section) = self.entries.get("FIXED_EDGES_SECTION") {
            let edge = |ends: &[Token]| match *ends {
                [a, b] if node(a)? != node(b)? => Ok((node(a)?, node(b)?)),
                _ => Err(ends[0].fault("a fixed edge needs two different nodes")),
            };
            fields.set("fixed_edges", Value::Edges(section.list()?.chunks(2).map(edge).collect::<Result<_>>()?));
        }
        if let Some(section) = self.entries.get("DEPOT_SECTION") {
            match section.list()?[..] {
                [] => {}
                [depot] => fields.set("depot", Value::Node(node(depot)?)),
                [_, second, ..] => {
                    return Err(
                        second.fault("DEPOT_SECTION may name only one depot; multi-depot files are not read yet")
                    );
                }
            }
        }
        if let Some((_, vehicles)) = self.fleet()? {
            fields.set("vehicles", Value::Count(vehicles));
        }
        for (keyword, field) in NUMBERS {
            if let Some(value) = self.value(keyword) {
                fields.set(field, Value::Number(value.number()?));
            }
        }
        for (keyword, field) in PER_NODE {
            let Some(section) = self.entries.get(keyword) else { continue };
            let mut values = vec![None; ids.len()];
            for &line in &section.lines {
                let [id, value] = line.words().collect::<Vec<_>>()[..] else {
                    return Err(line.fault(format!("a line of {keyword} is a node's id and one number")));
                };
                if values[node(id)?].replace(value.number()?).is_some() {
                    return Err(line.fault(format!("{keyword} has node {} twice", id.text)));
                }
            }
            if let Some(missing) = values.iter().position(Option::is_none) {
                return Err(section.value.fault(format!("{keyword} lacks node {}", ids[missing])));
            }
            fields.set(field, Value::PerNode(values.into_iter().flatten().collect()));
        }
        Ok(fields)
    }
}
