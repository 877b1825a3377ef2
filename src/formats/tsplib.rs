//! TSPLIB 95 (Reinelt), with the keywords that OPLib and CVRPLIB add.
//!
//! The file is first cut into keywords and sections, which may therefore come in any order. Nothing is allocated on
//! the word of `DIMENSION` alone.

use std::collections::HashMap;

use super::draft::{Draft, Places};
use super::fields::{Fields, Value};
use super::numbered_lines;
use crate::core::distances::{Distances, checked_point};
use crate::core::error::{Error, Result, excerpt, unknown};
use crate::core::labels::Labels;
use crate::core::metric::Metric;

const KEYWORDS: [&str; 20] = [
    "NAME",
    "COMMENT",
    "TYPE",
    "DIMENSION",
    "CAPACITY",
    "VEHICLES",
    "COST_LIMIT",
    "EDGE_WEIGHT_TYPE",
    "EDGE_WEIGHT_FORMAT",
    "NODE_COORD_TYPE",
    "DISPLAY_DATA_TYPE",
    "NODE_COORD_SECTION",
    "EDGE_WEIGHT_SECTION",
    "DISPLAY_DATA_SECTION",
    "FIXED_EDGES_SECTION",
    "DEPOT_SECTION",
    "DEMAND_SECTION",
    "NODE_SCORE_SECTION",
    "TOUR_SECTION",
    "EOF",
];

/// Keywords that state a rule which no problem here has. Ignoring one would solve another instance.
const UNMODELLED: [(&str, &str); 16] = [
    ("EDGE_DATA_FORMAT", "a list of the only usable edges"),
    ("EDGE_DATA_SECTION", "a list of the only usable edges"),
    ("DISTANCE", "a limit on the length of each route"),
    ("SERVICE_TIME", "service times"),
    ("SERVICE_TIME_SECTION", "service times"),
    ("TIME_WINDOW_SECTION", "time windows"),
    ("PICKUP_AND_DELIVERY_SECTION", "pickups and deliveries"),
    ("PICKUP_SECTION", "pickups"),
    ("BACKHAUL_SECTION", "pickups"),
    ("LINEHAUL_SECTION", "deliveries apart from pickups"),
    ("RELEASE_TIME_SECTION", "release times"),
    ("PRIZE_SECTION", "optional customers"),
    ("CAPACITY_SECTION", "vehicles of different capacities"),
    ("VEHICLES_MAX_DISTANCE", "a limit on the length of each route"),
    ("VEHICLES_MAX_DURATION", "a limit on the duration of each route"),
    ("VEHICLES_FIXED_COST_SECTION", "a fixed cost per vehicle"),
];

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

/// A piece of the file with its line number.
#[derive(Clone, Copy)]
pub(super) struct Token<'a> {
    pub(super) line: usize,
    pub(super) text: &'a str,
}

impl<'a> Token<'a> {
    pub(super) fn fault(self, cause: impl Into<String>) -> Error {
        Error::at_line(self.line, cause)
    }

    pub(super) fn words(self) -> impl Iterator<Item = Token<'a>> + Clone {
        self.text.split_whitespace().map(move |text| Token { text, ..self })
    }

    pub(super) fn whole(self, what: &str) -> Result<u64> {
        self.text.parse().map_err(|_| self.fault(format!("`{}` is not {what}", excerpt(self.text))))
    }

    pub(super) fn number(self) -> Result<f64> {
        let number = self.text.parse().ok().filter(|number: &f64| number.is_finite());
        number.ok_or_else(|| self.fault(format!("`{}` is not a finite number", excerpt(self.text))))
    }
}

/// A keyword's value, and for a section the lines under it.
pub(super) struct Entry<'a> {
    pub(super) value: Token<'a>,
    lines: Vec<Token<'a>>,
}

impl<'a> Entry<'a> {
    pub(super) fn words(&self) -> impl Iterator<Item = Token<'a>> + Clone {
        self.lines.iter().flat_map(|line| line.words())
    }

    /// The words up to the -1 that ends a list.
    pub(super) fn list(&self) -> Result<Vec<Token<'a>>> {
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
pub(super) fn is_headless(text: &str) -> bool {
    numbered_lines(text)
        .find(|(_, line)| line.starts_with(char::is_alphabetic))
        .is_some_and(|(number, line)| number > 1 && line == "EOF")
}

/// Whether some line begins with a keyword that would not head a column or a title. Solomon's files count, to be refused.
pub(super) fn recognises(text: &str) -> bool {
    let mut worded = numbered_lines(text).filter(|(_, line)| line.starts_with(char::is_alphabetic));
    worded.any(|(_, line)| {
        let word = line.split(ends_keyword).next().unwrap_or_default().to_ascii_uppercase();
        let is_keyword = (word.contains('_') && KEYWORDS.contains(&word.as_str())) || word == "DIMENSION";
        is_keyword || line == "EOF" || is_solomons_header(line)
    })
}

fn ends_keyword(character: char) -> bool {
    character == ':' || character.is_whitespace()
}

fn is_solomons_header(line: &str) -> bool {
    line.starts_with("CUST") && line.contains("READY TIME")
}

pub(super) fn entries(text: &str) -> Result<HashMap<&'static str, Entry<'_>>> {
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
        let Some(&keyword) = KEYWORDS.iter().find(|keyword| keyword.eq_ignore_ascii_case(word)) else {
            return Err(line.fault(match UNMODELLED.iter().find(|(keyword, _)| keyword.eq_ignore_ascii_case(word)) {
                Some((keyword, rule)) => format!("{keyword} states {rule}, which tourbound does not model"),
                None if is_data => format!("`{}` stands outside any section", excerpt(line.text)),
                None => unknown("keyword", word, KEYWORDS),
            }));
        };
        let value = Token { text: rest.trim_start().trim_start_matches(':').trim_start(), ..line };
        section = keyword.ends_with("_SECTION").then_some(keyword);
        let entry =
            Entry { value, lines: section.filter(|_| !value.text.is_empty()).map(|_| value).into_iter().collect() };
        if keyword == "EOF" {
            let stray = lines.find(|line| !line.text.eq_ignore_ascii_case("EOF") && line.text != "\u{1a}");
            return stray.map_or(Ok(entries), |stray| Err(stray.fault("there is more after EOF")));
        } else if entries.insert(keyword, entry).is_some() && keyword != "COMMENT" {
            return Err(line.fault(format!("{keyword} is given twice")));
        }
    }
    Ok(entries)
}

pub(super) fn parse(text: &str) -> Result<Draft> {
    if let Some((line, _)) = numbered_lines(text).take(8).find(|(_, line)| is_solomons_header(line)) {
        return Err(Error::at_line(line, "this file of Solomon's states time windows, which tourbound does not model"));
    }
    let file = File { entries: entries(text)?, last_line: numbered_lines(text).last().map_or(1, |line| line.0) };
    let kind = file.value("TYPE").and_then(|kind| kind.words().next());
    let untyped = if file.value("DEMAND_SECTION").is_some() { "cvrp" } else { "tsp" };
    let problem = match kind.map(|kind| kind.text.to_lowercase()) {
        Some(other_name) if ["acvrp", "vrp"].contains(&other_name.as_str()) => "cvrp".to_owned(),
        name => name.unwrap_or(untyped.to_owned()),
    };
    if let Some(kind) = kind.filter(|_| !["tsp", "atsp", "op", "cvrp"].contains(&problem.as_str())) {
        return Err(kind.fault(format!("TYPE {} is not an instance that tourbound solves", excerpt(kind.text))));
    }

    let weights =
        if is_headless(text) { Token { line: 1, text: "EUC_2D" } } else { file.required("EDGE_WEIGHT_TYPE")?.value };
    let (ids, places) = if weights.text.eq_ignore_ascii_case("EXPLICIT") {
        let mut distances = file.matrix()?;
        distances.display = file.display(distances.nodes());
        ((1..=distances.nodes() as u64).collect(), Places::Matrix(distances))
    } else if let Some(matrix) = file.value("EDGE_WEIGHT_SECTION") {
        return Err(
            matrix.fault(format!("there is a matrix, but EDGE_WEIGHT_TYPE is {}, not EXPLICIT", excerpt(weights.text)))
        );
    } else {
        file.coords(metric(weights)?)?
    };
    let stray = numbered_lines(text).next().filter(|(_, text)| text.parse::<u64>().is_ok());
    let mut warnings = Vec::from_iter(
        stray.map(|(line, text)| format!("line {line}: the number {text} above the header is passed over")),
    );
    if is_headless(text) {
        warnings
            .push("the file has no header, so its distances are taken to be EUC_2D; --metric sets others".to_owned());
    }
    if problem == "tsp" && matches!(&places, Places::Matrix(distances) if !distances.is_symmetric()) {
        warnings.push("TYPE is TSP, but the matrix is asymmetric; it is solved as it stands".to_owned());
    }
    let name = file.value("NAME").map(|name| name.text.to_owned());
    Ok(Draft { name, fields: file.fields(&ids)?, labels: Labels::Ids(ids), warnings, ..Draft::new(places, &problem) })
}

fn metric(name: Token) -> Result<Metric> {
    if ["XRAY1", "XRAY2", "SPECIAL"].iter().any(|known| known.eq_ignore_ascii_case(name.text)) {
        return Err(name.fault(format!("EDGE_WEIGHT_TYPE {} is not supported; give the matrix instead", name.text)));
    }
    let known = ["EXPLICIT", "EUC_2D", "EUC_3D", "CEIL_2D", "MAN_2D", "MAN_3D", "MAX_2D", "MAX_3D", "ATT", "GEO"];
    name.text.parse().map_err(|_| name.fault(unknown("EDGE_WEIGHT_TYPE", name.text, known)))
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

    /// The nodes' ids, ascending, and their coordinates in that order.
    fn coords(&self, metric: Metric) -> Result<(Vec<u64>, Places)> {
        let section = self.required("NODE_COORD_SECTION")?;
        let mut nodes = Vec::with_capacity(section.lines.len());
        for &line in &section.lines {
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
        if let Some(dimension) = self.value("DIMENSION")
            && dimension.whole("a number of nodes")? != nodes.len() as u64
        {
            let (stated, listed, end) =
                (dimension.text, nodes.len(), section.lines.last().unwrap_or(&section.value).line);
            return Err(
                dimension.fault(format!("DIMENSION is {stated}, but {listed} nodes are listed up to line {end}"))
            );
        }
        if nodes.is_empty() {
            return Err(section.value.fault("the instance has no nodes"));
        }
        let (ids, coords) = nodes.into_iter().map(|(id, _, coords)| (id, coords)).unzip();
        Ok((ids, Places::Coords(coords, metric)))
    }

    /// Where to draw the nodes of a matrix. No distance depends on it, so a section that does not fit is passed over.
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
                [_, second, ..] => return Err(second.fault("DEPOT_SECTION may name only one depot")),
            }
        }
        if let Some(value) = self.value("VEHICLES") {
            fields.set("vehicles", Value::Count(value.whole("a number of vehicles")? as usize));
        }
        for (keyword, field) in [("COST_LIMIT", "limit"), ("CAPACITY", "capacity")] {
            if let Some(value) = self.value(keyword) {
                fields.set(field, Value::Number(value.number()?));
            }
        }
        for (keyword, field) in [("NODE_SCORE_SECTION", "scores"), ("DEMAND_SECTION", "demands")] {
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
