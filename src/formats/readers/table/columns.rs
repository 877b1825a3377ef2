//! Which column of a table holds what: by its header, or by the user's word.

use super::body::Body;
use super::grid::{Row, SHEET, SPACE};
use super::numbers::{counts_up, is_number, is_placeholder};
use crate::core::error::{Error, Result, excerpt, unknown};
use crate::core::labels::listing;

/// Each role with the headings that stand for it, the best first. The first is the role's own name.
const ROLES: [&[&str]; 24] = [
    &["name", "label", "site", "city", "location", "place", "customer", "stop", "node", "id"],
    &["x", "xcoord", "xcoordinate", "easting", "xcoor", "xcoords", "coordx", "xpos", "posx", "pointx"],
    &["y", "ycoord", "ycoordinate", "northing", "ycoor", "ycoords", "coordy", "ypos", "posy", "pointy"],
    &["z", "zcoord", "zcoordinate", "zcoor", "zcoords", "coordz", "zpos", "posz", "pointz"],
    &["lat", "latitude"],
    &["lon", "lng", "long", "longitude"],
    &["demand", "demands"],
    &["score", "scores", "prize", "profit", "prizes"],
    &["service", "servicetime"],
    &["revisit"],
    &["since"],
    &["lastvisit", "lastvisited"],
    &["weight", "weights"],
    &["count", "counts", "items"],
    &["inner"],
    &["pickup", "pickups", "backhaul"],
    &["penalty", "penalties"],
    &["earliest", "ready", "readytime", "twstart", "windowstart", "opens"],
    &["latest", "due", "duedate", "duetime", "twend", "windowend", "closes"],
    &["depot", "isdepot"],
    &["from", "source", "u", "origin", "src", "fromid", "fromnode", "originid", "node1", "city1"],
    &["to", "target", "v", "destination", "dest", "dst", "toid", "tonode", "destinationid", "node2", "city2"],
    &["length", "distance", "weight", "cost", "dist"],
    &["oneway", "directed"],
];

/// The headings of a table's columns, in a plain form.
pub(super) struct Columns {
    headings: Vec<String>,
    /// As the file has them. Empty if the user has listed the roles.
    stated: Vec<String>,
    /// The first column has no heading above it, not even an empty one.
    has_row_names: bool,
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
        Ok(Self { headings, stated: Vec::new(), has_row_names: false, line })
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
        let columns =
            Self { headings, stated: row.cells().map(String::from).collect(), has_row_names: false, line: row.line };
        let pairs = [["x", "y"], ["lat", "lon"], ["from", "to"]];
        Ok(pairs.into_iter().any(|pair| columns.has(pair)).then_some(columns))
    }

    /// R's `write.table` puts no heading above the rows' names, so each row is a cell longer than the header.
    pub(super) fn past_row_names(mut self, body: &Body) -> Self {
        let are_words = |column| !body.column(column).any(is_number);
        let begins_with_names = ["name", "from"].into_iter().any(|role| self.all(role).any(|column| column == 0));
        let could_be_names = match counts_up(body.column(0)) {
            true => !begins_with_names || are_words(1) || counts_up(body.column(1)),
            false => !begins_with_names && are_words(0),
        };
        self.has_row_names =
            could_be_names && body.rows.len() > 1 && body.rows.iter().all(|row| row.width() == self.headings.len() + 1);
        if self.has_row_names {
            let is_named = self.has(["name"]);
            self.headings.insert(0, if is_named { String::new() } else { "name".to_owned() });
            self.stated.insert(0, String::new());
        }
        self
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
        // A sheet does not store the empty cells at a row's end.
        let is_short = (delimiter != SHEET && needed.iter().any(|&column| column >= fields))
            || (delimiter == SPACE && fields < headings);
        let is_long = row.width() > headings && (delimiter != SHEET || self.stated.is_empty());
        if !is_long && !is_short {
            return Ok(());
        }
        let hint = if is_short || delimiter == SHEET {
            ""
        } else {
            "; a cell that holds the delimiter needs quotes, or see --delimiter"
        };
        Err(row.fault(format!("the row has {fields} fields, and the table {headings} columns{hint}")))
    }

    /// What to call a column in a message.
    pub(super) fn name(&self, column: usize) -> String {
        match self.stated.get(column).filter(|heading| !heading.is_empty()) {
            Some(heading) => format!("the column `{}`", excerpt(heading)),
            None => format!("column {}", column + 1),
        }
    }

    /// The heading as `--columns` takes it. `None` if the user has listed the roles.
    pub(super) fn heading(&self, column: usize) -> Option<String> {
        self.stated.get(column).map(|heading| excerpt(&plain(heading)))
    }

    /// The columns below a header that are not `used`, and hold neither names nor the rows' numbers.
    pub(super) fn unread(&self, body: &Body, used: &[usize]) -> impl Iterator<Item = usize> {
        let width = body.rows.iter().map(|row| row.width()).max().filter(|_| !self.stated.is_empty()).unwrap_or(0);
        let is_index = |column| column == 0 && counts_up(body.column(0));
        let is_name = |column| self.all("name").any(|name| name == column);
        (0..width).filter(move |&column| !used.contains(&column) && !is_index(column) && !is_name(column))
    }

    /// For the columns that are not `used` although they could be data, or look as if they mattered.
    pub(super) fn warnings(&self, body: &Body, used: &[usize]) -> Vec<String> {
        let passed_over = |column, cause| format!("line {}: {} is passed over; {cause}", self.line, self.name(column));
        let has_numbers = |&column: &usize| {
            let filled = body.column(column).filter(|cell| !is_placeholder(cell));
            2 * filled.clone().filter(|cell| is_number(cell)).count() > filled.count()
        };
        let mut unexplained: Vec<usize> = self.unread(body, used).filter(has_numbers).collect();
        let mut warnings = Vec::new();
        if self.has_row_names {
            warnings.push(format!(
                "line {}: the header is a cell short, so the rows are taken to begin with their names",
                self.line
            ));
        }
        let is_stranger = |(_, heading): &(usize, &String)| heading.len() > 3 && spellings(heading).is_err();
        for (column, heading) in self.headings.iter().enumerate().filter(is_stranger) {
            let near = ROLES[6..20].iter().map(|role| role[0]).find(|role| strsim::osa_distance(role, heading) == 1);
            let cause = match near {
                Some(role) if heading != "county" => format!("if it is `{role}`, say --columns {role}={heading}"),

                _ => continue,
            };
            unexplained.retain(|&other| other != column);
            warnings.push(passed_over(column, cause));
        }
        if !unexplained.is_empty() {
            let names = listing(unexplained.into_iter().map(|column| self.name(column)));
            warnings.push(format!("the numbers in {names} are passed over; --columns gives a column a role"));
        }
        warnings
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
