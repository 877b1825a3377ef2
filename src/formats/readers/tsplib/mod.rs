//! TSPLIB 95 (Reinelt), with the keywords that OPLib, CVRPLIB and LKH-3 add.

mod entries;
mod places;
mod rules;

use self::entries::{File, is_remark};
pub(crate) use self::entries::{entries, is_headless, recognises};
pub(crate) use self::places::listed_coords;
use self::rules::Sections;
use crate::core::error::{Result, excerpt};
use crate::core::metric::Metric;
use crate::formats::drafts::assumptions::agents_at;
use crate::formats::drafts::draft::{Draft, Places};
use crate::formats::drafts::names::unsolved;
use crate::formats::drafts::posing::Posing;
use crate::formats::drafts::unused::Unused;
use crate::formats::schema::Value;
use crate::formats::syntax::keywords;
use crate::formats::syntax::token::{self, Token};

/// Keywords that only say what the sections show anyway.
const DESCRIPTIONS: [&str; 3] = ["NODE_COORD_TYPE", "DISPLAY_DATA_TYPE", "EDGE_WEIGHT_FORMAT"];
/// Words that a comment puts before a solution's cost.
const COST_WORDS: [&str; 7] = ["value", "cost", "best", "optimal", "optimum", "bks", "length"];

pub(crate) fn parse(text: &str, posing: &Posing) -> Result<Draft> {
    let mut file = entries(text)?;
    let stated_type = file.value("TYPE");
    let kind = stated_type.and_then(|kind| kind.words().next());
    let has_demands = file.entries.first_of(&["DEMAND_SECTION", "LINEHAUL_SECTION"]).is_some();
    let typed = kind.map_or(Ok(if has_demands { "cvrp" } else { "tsp" }), problem_of)?;
    let fleet = fleet(&mut file)?;
    let team = fleet.filter(|&(_, vehicles)| vehicles != 1);
    let problem = if typed == "tsp" && team.is_some() { "mtsp" } else { typed };
    let posed = posing.problem_or(problem)?;
    if let Some((count, vehicles)) = team.filter(|_| posed == problem && problem == "latency") {
        return Err(count.fault(format!(
            "with {vehicles} vehicles this is a latency problem for a team, which tourbound does not model"
        )));
    } else if let Some(windows) = file.entries.peek("TIME_WINDOW_SECTION").filter(|_| [posed, problem] == ["mtsp"; 2]) {
        return Err(windows
            .value
            .fault("there are windows for several salesmen, and an mtsp has none; say --problem cvrp"));
    }

    let weights =
        if is_headless(text) { Token { line: 1, text: "EUC_2D" } } else { file.require("EDGE_WEIGHT_TYPE")?.value };
    let (mut draft, ids, time_factor) = places::read(&mut file, weights, problem)?;
    draft.name = file.value("NAME").map(|name| name.text.to_owned());
    draft.is_objective_open = posed == problem;
    let is_called_symmetric = typed == "tsp" && kind.is_none_or(|kind| kind.text.eq_ignore_ascii_case("TSP"));
    if is_called_symmetric && matches!(&draft.places, Places::Matrix(distances) if !distances.is_symmetric()) {
        draft.warnings.push("TYPE is TSP, but the matrix is asymmetric; it is solved as it stands".to_owned());
    }
    let kind = kind.map(|kind| kind.text.to_uppercase()).unwrap_or_default();
    let sections = Sections { ids: &ids, problems: [problem, posed], kind, time_factor };
    sections.read(&mut file, fleet.map(|fleet| fleet.1), &mut draft)?;
    if let Some((count, agents)) = fleet.filter(|_| problem == "mtsp" && ["mtsp", "periodic"].contains(&posed)) {
        let depots = agents_at(draft.fields.home(), agents).map_err(|cause| count.fault(cause))?;
        draft.fields.set("depots", Value::Nodes(depots));
    } else if let Some((count, _)) = team.filter(|_| !draft.fields.has("vehicles") && !draft.fields.has("agents")) {
        draft.notes.push(format!("line {}: the number of vehicles is not used, as the problem is {posed}", count.line));
    }
    remark_on_text(text, stated_type, &mut draft);
    for (_, comment) in file.entries.take_where(|keyword, _| keyword == "COMMENT") {
        compare_rounding(comment.value, &mut draft);
    }
    file.entries.discard(&DESCRIPTIONS);
    draft.pass_over(file.entries, |keyword, entry| Some(unused(keyword).on_line(Some(entry.value.line))));
    Ok(draft)
}

fn problem_of(kind: Token) -> Result<&'static str> {
    keywords::problem(kind.text).ok_or_else(|| {
        let meaning = if kind.text.eq_ignore_ascii_case("TOUR") { Some("a solution") } else { unsolved(kind.text) };
        let meaning = meaning.map(|meaning| format!(": it is {meaning}")).unwrap_or_default();
        kind.fault(format!("TYPE {} is not an instance that tourbound solves{meaning}", excerpt(kind.text)))
    })
}

/// The number of vehicles, which LKH-3 also calls salesmen.
fn fleet<'a>(file: &mut File<'a>) -> Result<Option<(Token<'a>, usize)>> {
    let mut count =
        |keyword| file.value(keyword).map(|count| count.whole("a number of vehicles").map(|n| (count, n as usize)));
    match (count("VEHICLES").transpose()?, count("SALESMEN").transpose()?) {
        (Some(vehicles), Some(salesmen)) if vehicles.1 != salesmen.1 => {
            Err(salesmen.0.fault(format!("SALESMEN is {}, but VEHICLES is {}", salesmen.1, vehicles.1)))
        }
        (vehicles, salesmen) => Ok(vehicles.or(salesmen)),
    }
}

fn unused(keyword: &str) -> Unused {
    let unused = Unused::new("keyword", keyword);
    match keyword {
        "DISPLAY_DATA_SECTION" => unused,
        "NODE_COORD_SECTION" => unused.doubted(", as it does not have `id x y` for each node of the matrix"),
        _ => unused.doubted(", as it belongs to a solution"),
    }
}

/// Accounts for the text that belongs to no keyword.
fn remark_on_text(text: &str, stated_type: Option<Token>, draft: &mut Draft) {
    if is_headless(text) {
        let warning = "the file has no header, so its distances are taken to be EUC_2D; --metric sets others";
        draft.warnings.push(warning.to_owned());
    }
    if let Some(Token { line, text }) = token::lines(text).next().filter(|first| first.text.parse::<u64>().is_ok()) {
        draft.warnings.push(format!("line {line}: the number {text} above the header is passed over"));
    }
    // A remark in brackets is usual.
    if let Some(word) = stated_type.and_then(|kind| kind.words().nth(1)).filter(|word| !word.text.starts_with('(')) {
        draft.warnings.push(format!("line {}: `{}` after the TYPE is passed over", word.line, excerpt(word.text)));
    }
    let could_be_data = |line: &Token| is_remark(line.text) && line.text.contains(|sign: char| sign.is_ascii_digit());
    if let Some(remark) = token::lines(text).find(could_be_data) {
        draft.notes.push(format!("line {}: lines that begin with `#` are remarks, and are not used", remark.line));
    }
}

/// A comment that gives a cost with decimals was not written for distances that are whole numbers.
fn compare_rounding(comment: Token, draft: &mut Draft) {
    let Places::Coords(_, metric) = draft.places else { return };
    let words: Vec<&str> =
        comment.text.split([' ', '\t', ':', '=', '(', ')', ',', '"']).filter(|word| !word.is_empty()).collect();
    let is_about_cost =
        |before: &[&str]| before.iter().rev().take(2).any(|word| COST_WORDS.contains(&word.to_lowercase().as_str()));
    let is_real_cost = |&at: &usize| {
        words[at].parse().is_ok_and(|cost: f64| cost.is_finite() && cost.fract() != 0.0)
            && (words.len() == 1 || is_about_cost(&words[..at]))
    };
    if let Some(at) = (0..words.len()).find(is_real_cost).filter(|_| metric.is_whole() && metric != Metric::Geo) {
        let (line, cost) = (comment.line, excerpt(words[at]));
        let note = format!(
            "line {line}: the comment's {cost} has decimals, but {metric} rounds each distance to a whole number; \
             --metric euclidean gives the real distances that such a value is for"
        );
        draft.guess("metric", note);
    }
}
