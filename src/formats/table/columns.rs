//! Which column of a table holds what: by its header, or by the user's word.

use super::grid::{Row, SPACE};
use crate::core::error::{Error, Result, excerpt, unknown};

/// Each role with the headings that stand for it, the best first. The first is the role's own name.
const ROLES: [&[&str]; 18] = [
    &["name", "label", "site", "city", "location", "place", "customer", "stop", "node", "id"],
    &["x", "xcoord", "xcoordinate", "easting"],
    &["y", "ycoord", "ycoordinate", "northing"],
    &["z", "zcoord", "zcoordinate"],
    &["lat", "latitude"],
    &["lon", "lng", "long", "longitude"],
    &["demand", "demands"],
    &["score", "scores", "prize", "profit"],
    &["service", "servicetime"],
    &["revisit"],
    &["weight", "weights"],
    &["count", "counts", "items"],
    &["inner"],
    &["depot", "isdepot"],
    &["from", "source", "u"],
    &["to", "target", "v"],
    &["length", "distance", "weight", "cost"],
    &["oneway", "directed"],
];

/// Headings that state a rule which no problem here has.
const WINDOWS: [&str; 7] = ["readytime", "duedate", "duetime", "twstart", "twend", "earliest", "latest"];

/// The headings of a table's columns, in a plain form.
pub(super) struct Columns {
    headings: Vec<String>,
    /// Where they come from, for messages.
    line: usize,
}

/// Without case, punctuation, or a unit in brackets.
fn plain(heading: &str) -> String {
    let heading = heading.split(['(', '[']).next().unwrap_or_default();
    heading.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

fn spellings(role: &str) -> Result<&'static [&'static str]> {
    let found = ROLES.into_iter().find(|spellings| spellings[0] == role);
    let found = found.or_else(|| ROLES.into_iter().find(|spellings| spellings.contains(&role)));
    found.ok_or_else(|| Error::input(format!("--columns: {}", unknown("role", role, ROLES.map(|role| role[0])))))
}

impl Columns {
    /// From a list like `name,x,y,-`.
    pub(super) fn listed(list: &str, line: usize) -> Result<Self> {
        let headings: Vec<String> = list.split(',').map(plain).collect();
        headings.iter().filter(|role| !role.is_empty()).try_for_each(|role| spellings(role).map(drop))?;
        Ok(Self { headings, line })
    }

    /// The row as a header, after `renames` like `x=East,y=North`. `None` if it places neither sites nor edges.
    pub(super) fn of_header(row: &Row, renames: Option<&str>) -> Result<Option<Self>> {
        let stated: Vec<String> = (0..row.fields()).map(|column| plain(row.cell(column))).collect();
        let mut headings = stated.clone();
        for rename in renames.into_iter().flat_map(|list| list.split(',')) {
            let fault = || Error::input(format!("--columns takes pairs like x=East, not `{}`", excerpt(rename)));
            let (role, heading) = rename.split_once('=').ok_or_else(fault)?;
            let spellings = spellings(&plain(role))?;
            let Some(column) = stated.iter().position(|known| *known == plain(heading)) else { return Ok(None) };
            let rivals: &[&str] = match spellings[0] {
                "x" | "y" => &[ROLES[4], ROLES[5]].concat(),
                "lat" | "lon" => &ROLES[1..4].concat(),
                _ => &[],
            };
            let is_displaced = |other: &str| spellings.contains(&other) || rivals.contains(&other);
            headings.iter_mut().filter(|other| is_displaced(other)).for_each(String::clear);
            spellings[0].clone_into(&mut headings[column]);
        }
        let columns = Self { headings, line: row.line };
        let pairs = [["x", "y"], ["lat", "lon"], ["from", "to"]];
        Ok(pairs.into_iter().any(|pair| columns.has(pair)).then_some(columns))
    }

    pub(super) fn has<const N: usize>(&self, roles: [&str; N]) -> bool {
        roles.into_iter().all(|role| self.all(role).next().is_some())
    }

    /// The columns that could have this role, the best first.
    pub(super) fn all(&self, role: &str) -> impl Iterator<Item = usize> {
        let spellings = spellings(role).unwrap_or_default().iter();
        spellings.flat_map(move |spelling| (0..self.headings.len()).filter(move |&at| self.headings[at] == *spelling))
    }

    pub(super) fn find(&self, role: &str) -> Result<Option<usize>> {
        match self.all(role).take(2).collect::<Vec<_>>()[..] {
            [a, b] if self.headings[a] == self.headings[b] => Err(self.fault(format!(
                "columns {} and {} are both `{role}`; list the columns' roles with --columns",
                a + 1,
                b + 1
            ))),
            ref found => Ok(found.first().copied()),
        }
    }

    pub(super) fn require(&self, role: &str) -> Result<usize> {
        self.find(role)?
            .ok_or_else(|| self.fault(format!("no column is `{role}`; name it with --columns {role}=HEADING")))
    }

    pub(super) fn fault(&self, cause: impl Into<String>) -> Error {
        Error::at_line(self.line, cause)
    }

    /// Fails for a row whose cells may have slipped: one longer than the header, or too short for a needed column.
    pub(super) fn require_fit(&self, row: &Row, needed: &[usize], delimiter: u8) -> Result<()> {
        let (fields, headings) = (row.fields(), self.headings.len());
        let is_short = needed.iter().any(|&column| column >= fields) || (delimiter == SPACE && fields < headings);
        if row.width() <= headings && !is_short {
            return Ok(());
        }
        let hint = if is_short { "" } else { "; a cell that holds the delimiter needs quotes, or see --delimiter" };
        Err(row.fault(format!("the row has {fields} fields, and the table {headings} columns{hint}")))
    }

    /// For the columns that are passed over although they look as if they mattered.
    pub(super) fn warnings(&self) -> impl Iterator<Item = String> {
        let strangers = self.headings.iter().filter(|heading| heading.len() > 3 && spellings(heading).is_err());
        strangers.filter_map(|heading| {
            let near = ROLES[6..14].iter().map(|role| role[0]).find(|role| strsim::osa_distance(role, heading) == 1);
            let cause = match near {
                Some(role) if heading != "county" => format!("if it is `{role}`, say --columns {role}={heading}"),
                _ if WINDOWS.contains(&heading.as_str()) => "tourbound does not model time windows".to_owned(),
                _ => return None,
            };
            Some(format!("line {}: the column `{heading}` is passed over; {cause}", self.line))
        })
    }
}

/// A cell that says yes or no. An empty one says no.
pub(super) fn switch(row: &Row, column: usize, role: &str) -> Result<bool> {
    match row.cell(column).to_lowercase().as_str() {
        "1" | "1.0" | "1,0" | "true" | "yes" | "y" | "x" | "depot" => Ok(true),
        "" | "0" | "0.0" | "0,0" | "false" | "no" | "n" => Ok(false),
        _ => Err(row.fault(format!("`{role}` is true or false, not `{}`", excerpt(row.cell(column))))),
    }
}
