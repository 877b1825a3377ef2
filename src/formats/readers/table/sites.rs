//! A table with one row per site.

use std::collections::HashMap;

use time::Date;

use super::body::Body;
use super::columns::{Columns, switch};
use super::grid::Row;
use super::windows;
use crate::core::distances::checked_point;
use crate::core::error::{Result, excerpt};
use crate::core::labels::Labels;
use crate::core::metric::Metric;
use crate::formats::drafts::draft::{Draft, Places};
use crate::formats::drafts::fields::{self, FIELDS, Value};
use crate::formats::drafts::layout::date;
use crate::formats::drafts::suspicions;

/// The columns with a number per site, each with its field.
const AMOUNTS: [(&str, &str); 11] = [
    ("demand", "demands"),
    ("score", "scores"),
    ("service", "service"),
    ("revisit", "revisit"),
    ("since", "since"),
    ("weight", "weights"),
    ("count", "counts"),
    ("inner", "inner"),
    ("pickup", "pickups"),
    ("score", "prizes"),
    ("penalty", "penalties"),
];

pub(super) fn parse(body: &Body, columns: &Columns) -> Result<Draft> {
    let (axes, metric): (&[&str], _) = match (columns.has(["x", "y"]), columns.has(["lat", "lon"])) {
        (true, true) => {
            return Err(
                columns.fault("there are both x, y and lat, lon; choose with --columns x=x or --columns lat=lat")
            );
        }
        (false, true) => (&["lat", "lon"], Metric::Haversine),
        _ if columns.has(["z"]) => (&["x", "y", "z"], Metric::Euclidean),
        _ => (&["x", "y"], Metric::Euclidean),
    };
    let placing = axes.iter().map(|axis| columns.require(axis)).collect::<Result<Vec<_>>>()?;
    body.rows.iter().try_for_each(|row| columns.require_fit(row, &placing, body.delimiter))?;

    // Only the columns that the problem uses are read, so the others may hold anything.
    let problem = fields::problem_name(body.posing.problem.as_deref().unwrap_or("tsp"))?;
    let (mut amounts, mut warnings, mut known) = (Vec::new(), Vec::new(), placing.clone());
    for (role, name) in AMOUNTS.into_iter().filter(|&(role, _)| columns.has([role])) {
        let users = FIELDS.iter().find(|field| field.name == name).map_or(&[][..], |field| field.problems);
        if users.contains(&problem) {
            amounts.push((role, name, columns.require(role)?));
        } else if name != "prizes" && (role, problem) != ("score", "pctsp") {
            warnings.push(format!("the column `{role}` means nothing for {problem}; --problem {} uses it", users[0]));
        }
        known.extend(columns.all(role).next());
    }
    let last_visits = last_visits(body, columns, problem)?;
    let windows = windows::read(body, columns, problem, &mut known, &mut warnings)?;
    known.extend(columns.find("depot")?.into_iter().chain(last_visits.map(|(column, _)| column)));
    if problem == "periodic" && columns.has(["lastvisit"]) && !columns.has(["since"]) && last_visits.is_none() {
        warnings.push("the column `last visit` is passed over; it needs --today, the date of day 0".to_owned());
    }
    warnings.extend(columns.warnings(body, &known));
    let says_depot = |row: &&&Row| row.cells().any(|cell| cell.eq_ignore_ascii_case("depot"));
    if let Some(row) = body
        .rows
        .iter()
        .skip(1)
        .find(says_depot)
        .filter(|_| !columns.has(["depot"]) && problem != "tsp" && flagged_depots(body).next().is_none())
    {
        warnings
            .push(format!("line {} says `depot`, but without a column `depot` the first site is the depot", row.line));
    }
    if let Some(row) = body.rows.last().filter(|row| row.is_total()) {
        warnings.push(format!("line {} looks like a row of totals, and is read as a site", row.line));
    }
    let notation = body.notation(&placing.iter().copied().chain(amounts.iter().map(|a| a.2)).collect::<Vec<_>>())?;

    let position = |row: &&Row| {
        let along = |(&column, axis)| notation.read(row, row.cell(column), || format!("`{axis}`"));
        let point = placing.iter().zip(axes).map(along).collect::<Result<Vec<f64>>>()?;
        checked_point(&point, metric).map(|_| point).map_err(|cause| row.fault(cause))
    };
    let coords: Vec<_> = body.rows.iter().map(position).collect::<Result<_>>()?;
    if let (["x", "y", ..], &[x, y, ..]) = (axes, &placing[..]) {
        warnings.extend(degrees_warning(&coords, columns.heading(x).zip(columns.heading(y)), body.posing.metric));
    }
    let mut draft =
        Draft { labels: labels(body, columns)?, warnings, ..Draft::new(Places::Coords(coords, metric), problem) };

    if let Some((windows, has_clock_times)) = windows {
        draft.fields.set("windows", Value::Windows(windows));
        draft.notes.extend(has_clock_times.then(|| "clock times are read as minutes after midnight, so services and travel are in minutes; --speed or --durations gives the travel".to_owned()));
    }
    let mut depots = Vec::new();
    if let Some(column) = columns.find("depot")? {
        for (node, row) in body.rows.iter().enumerate() {
            depots.extend(switch(row, column, "depot")?.then_some(node));
        }
    }
    let flagged: Vec<usize> =
        flagged_depots(body).filter_map(|label| draft.labels.find(label.trim(), body.rows.len())).collect();
    match depots[..] {
        [] => depots.push(0),
        _ if ["periodic", "mtsp", "cvrp"].contains(&problem) => {
            draft.fields.set("depots", Value::Nodes(depots.clone()))
        }
        [_, second, ..] if flagged.is_empty() => {
            return Err(body.rows[second].fault(format!("this is a second depot, and the problem {problem} has one")));
        }
        [depot, ..] => draft.fields.set("depot", Value::Node(depot)),
    }

    for (role, name, column) in amounts {
        let amount = |(node, row): (usize, &&Row)| {
            let is_depot = depots.contains(&node) || flagged.contains(&node);
            match notation.read(row, row.cell(column), || format!("`{role}`")) {
                Err(_) if (is_depot || role == "pickup") && ["", "-"].contains(&row.cell(column)) => Ok(0.0),
                Ok(value) if !is_depot && value < 0.0 => Err(row.fault(format!("`{role}` is negative: {value}"))),
                Ok(value) if !is_depot && ["revisit", "since", "count"].contains(&role) && value.fract() != 0.0 => {
                    Err(row.fault(format!("`{role}` is {value}, but must be a whole number")))
                }
                read => read,
            }
        };
        draft.fields.set(name, Value::PerNode(body.rows.iter().enumerate().map(amount).collect::<Result<_>>()?));
    }
    if let Some((column, today)) = last_visits {
        let since = |(node, row): (usize, &&Row)| {
            if depots.contains(&node) || flagged.contains(&node) { Ok(0.0) } else { waited(row, column, today) }
        };
        draft.fields.set("since", Value::PerNode(body.rows.iter().enumerate().map(since).collect::<Result<_>>()?));
    }
    Ok(draft)
}

/// The column of last visits, and the date of day 0.
fn last_visits(body: &Body, columns: &Columns, problem: &str) -> Result<Option<(usize, Date)>> {
    match (columns.find("lastvisit")?.filter(|_| problem == "periodic"), body.posing.layout.today) {
        (Some(_), Some(_)) if columns.has(["since"]) => {
            Err(columns.fault("there are both `since` and `last visit`; leave out --today to use `since`"))
        }
        (None, Some(_)) => Err(columns.fault("--today is for a column `last visit`, with --problem periodic")),
        (column, today) => Ok(column.zip(today)),
    }
}

/// The days without a visit before today.
fn waited(row: &Row, column: usize, today: Date) -> Result<f64> {
    let fault = |cause: &str| row.fault(format!("`last visit` is `{}`: {cause}", excerpt(row.cell(column))));
    match (today - date(row.cell(column)).map_err(fault)?).whole_days() {
        days @ 1.. => Ok((days - 1) as f64),
        _ => Err(fault(&format!("that is not before --today {today}, the first day to plan"))),
    }
}

/// The labels of the depots that flags name.
fn flagged_depots<'a>(body: &Body<'a>) -> impl Iterator<Item = &'a str> {
    let flagged = body.posing.fields.iter().filter(|(field, _)| ["depot", "depots", "start"].contains(&field.name));
    flagged.flat_map(|(_, list)| list.split(','))
}

/// A GIS calls the longitude x and the latitude y, which are neither a plane nor in the order of `haversine`.
fn degrees_warning(coords: &[Vec<f64>], headings: Option<(String, String)>, metric: Option<Metric>) -> Option<String> {
    let flag = |x_role: &str, y_role: &str| match &headings {
        Some((x, y)) => format!("--columns {x_role}={x},{y_role}={y}"),
        None => format!("{x_role} and {y_role} for them in --columns"),
    };
    match metric {
        Some(Metric::Haversine) if headings.is_some() => {
            Some(format!("x is read as the latitude; if it is the longitude, say {}", flag("lon", "lat")))
        }
        None if suspicions::could_be_degrees(coords) => {
            let orders =
                [(1, "longitude and latitude", flag("lon", "lat")), (0, "latitude and longitude", flag("lat", "lon"))];
            let possible =
                orders.into_iter().filter(|&(latitude, ..)| coords.iter().all(|point| point[latitude].abs() <= 90.0));
            let advice: String = possible.map(|(_, order, flag)| format!("for {order} say {flag}, ")).collect();
            Some(format!(
                "x and y look like degrees, and are read as points of a plane; {advice}or else --metric euclidean"
            ))
        }
        _ => None,
    }
}

/// From the best of the columns that tell all sites apart.
fn labels(body: &Body, columns: &Columns) -> Result<Labels> {
    let names_in = |column: usize| {
        let mut lines = HashMap::new();
        let name = |row: &&Row| match (row.cell(column), lines.insert(row.cell(column).to_owned(), row.line)) {
            ("", _) => Err(row.fault("the site has no name")),
            (name, Some(line)) => Err(row.fault(format!("`{}` is already on line {line}", excerpt(name)))),
            (name, None) => Ok(name.to_owned()),
        };
        body.rows.iter().map(name).collect::<Result<_>>().map(Labels::Names)
    };
    let tried = columns.all("name").map(names_in);
    tried.reduce(|first, next| first.or_else(|error| next.map_err(|_| error))).unwrap_or(Ok(Labels::Positions))
}
