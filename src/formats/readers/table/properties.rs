//! What a list of sites says of each beyond its position: its name, whether it is a depot, its amounts and its times.
//!
//! The columns of a table and the properties of sites in JSON are both read here.

use std::collections::HashMap;

use super::body::Body;
use super::columns::{Columns, switch};
use super::grid::Row;
use super::measures::Measure;
use super::numbers::Notation;
use super::roles::used_amounts;
use super::{leftovers, windows};
use crate::core::error::{Result, excerpt};
use crate::core::labels::Labels;
use crate::formats::drafts::draft::Draft;
use crate::formats::schema::{Field, Value};
use crate::formats::syntax::dates::{DateOrder, date};
use crate::formats::syntax::units::Dimension;

/// Reads the columns that the draft's problem uses, and accounts for the others, which may hold anything.
pub(super) fn read(body: &Body, mut columns: Columns, notation: Notation, draft: &mut Draft) -> Result<()> {
    let depots = depots(body, &mut columns, draft)?;
    last_visits(body, &mut columns, &depots, draft)?;
    amounts(body, &mut columns, notation, &depots, draft)?;
    windows::read(body, &mut columns, draft)?;
    leftovers::pass_over(columns, body, draft);
    Ok(())
}

/// The decimal mark that fits the positions and the amounts that the problem uses.
pub(super) fn notation(body: &Body, columns: &Columns, positions: &[usize], problem: &str) -> Result<Notation> {
    let amounts = used_amounts(problem).into_iter().filter_map(|(role, _)| columns.all(role.name()).next());
    body.notation(&positions.iter().copied().chain(amounts).collect::<Vec<_>>())
}

/// The names in the best of the columns that tell all sites apart.
pub(super) fn labels(body: &Body, columns: &mut Columns) -> Result<Labels> {
    let names_in = |column: usize| {
        let mut lines = HashMap::new();
        let name = |row: &&Row| match (row.cell(column), lines.insert(row.cell(column).to_owned(), row.line)) {
            ("", _) => Err(row.fault("the site has no name")),
            (name, Some(line)) => Err(row.fault(format!("`{}` is already on line {line}", excerpt(name)))),
            (name, None) => Ok(name.to_owned()),
        };
        body.rows.iter().map(name).collect::<Result<Vec<String>>>().map(|names| (column, names))
    };
    let tried = columns.all("name").map(names_in);
    let best = tried.reduce(|first, next| first.or_else(|error| next.map_err(|_| error)));
    let Some((column, names)) = best.transpose()? else { return Ok(Labels::Positions) };
    columns.take_at(column);
    Ok(Labels::Names(names))
}

/// Sets the depots that a column marks. Returns those and the ones that flags name, whose cells may be empty.
fn depots(body: &Body, columns: &mut Columns, draft: &mut Draft) -> Result<Vec<usize>> {
    let named = ["depot", "depots", "start"].into_iter().filter_map(|field| body.posing.flag(field));
    let named = named.flat_map(|list| list.split(','));
    let flagged: Vec<usize> = named.filter_map(|label| draft.labels.find(label.trim(), body.rows.len())).collect();
    let mut marked = Vec::new();
    let says_depot = |row: &&&Row| row.cells().any(|cell| cell.eq_ignore_ascii_case("depot"));
    if let Some(column) = columns.take("depot")? {
        for (node, row) in body.rows.iter().enumerate() {
            marked.extend(switch(row, column, "depot")?.then_some(node));
        }
    } else if let Some(row) = body.rows.iter().skip(1).find(says_depot)
        && draft.problem != "tsp"
        && flagged.is_empty()
    {
        let place = row.place();
        draft.warnings.push(format!("{place} says `depot`, but without a column `depot` the first site is the depot"));
    }
    let problem = draft.problem.as_str();
    match marked[..] {
        [] => marked.push(0),
        _ if ["periodic", "mtsp", "cvrp"].contains(&problem) => {
            draft.fields.set("depots", Value::Nodes(marked.clone()))
        }
        [_, second, ..] if flagged.is_empty() => {
            return Err(body.rows[second].fault(format!("this is a second depot, and the problem {problem} has one")));
        }
        [depot, ..] => draft.fields.set("depot", Value::Node(depot)),
    }
    Ok([marked, flagged].concat())
}

/// Reads the columns with a number for each site.
fn amounts(body: &Body, columns: &mut Columns, notation: Notation, depots: &[usize], draft: &mut Draft) -> Result<()> {
    let mut load_unit = None;
    for (role, field) in used_amounts(&draft.problem) {
        let Some(column) = columns.take(role.name())? else { continue };
        let is_load = role.dimension == Some(Dimension::Mass);
        let mut measure = Measure::new(columns, column, role.dimension, load_unit.filter(|_| is_load))?;
        load_unit = load_unit.or(measure.stated.filter(|_| is_load));
        let what = format!("`{}`", role.name());
        let is_count = Field::named(field).is_some_and(|field| field.is_whole);
        let mut amount = |(node, row): (usize, &&Row)| {
            let is_depot = depots.contains(&node);
            match measure.read(row, row.cell(column), notation, &what) {
                Err(_) if (is_depot || field == "pickups") && ["", "-"].contains(&row.cell(column)) => Ok(0.0),
                Ok(value) if !is_depot && value < 0.0 => Err(row.fault(format!("{what} is negative: {value}"))),
                Ok(value) if !is_depot && is_count && value.fract() != 0.0 => {
                    Err(row.fault(format!("{what} is {value}, but must be a whole number")))
                }
                read => read,
            }
        };
        let values: Vec<f64> = body.rows.iter().enumerate().map(&mut amount).collect::<Result<_>>()?;
        if field == "service" && depots.iter().any(|&depot| values[depot] > 0.0) {
            draft.notes.push("the service time of a depot is not counted".to_owned());
        }
        draft.fields.set(field, Value::PerNode(values));
        measure.report(draft);
    }
    Ok(())
}

/// Turns a column of last visits into the days that each site has waited, if the date of day 0 is known.
fn last_visits(body: &Body, columns: &mut Columns, depots: &[usize], draft: &mut Draft) -> Result<()> {
    let Some(today) = body.posing.layout.today else { return Ok(()) };
    let Some(column) = columns.take("lastvisit")?.filter(|_| draft.problem == "periodic") else {
        return Err(columns.fault("--today is for a column `last visit`, with --problem periodic"));
    };
    if columns.has(["since"]) {
        return Err(columns.fault("there are both `since` and `last visit`; leave out --today to use `since`"));
    }
    let order = body.posing.layout.date_order.or_else(|| DateOrder::shown_by(body.column(column)));
    let waited = |(node, row): (usize, &&Row)| {
        if depots.contains(&node) {
            return Ok(0.0);
        }
        let fault = |cause: &str| row.fault(format!("`last visit` is `{}`: {cause}", excerpt(row.cell(column))));
        match (today - date(row.cell(column), order).map_err(fault)?).whole_days() {
            days @ 1.. => Ok((days - 1) as f64),
            _ => Err(fault(&format!("that is not before --today {today}, the first day to plan"))),
        }
    };
    draft.fields.set("since", Value::PerNode(body.rows.iter().enumerate().map(waited).collect::<Result<_>>()?));
    Ok(())
}
