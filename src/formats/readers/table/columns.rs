//! Which column of a table holds what: by its header, or by the user's word. A reader takes out the columns that it reads.

use super::body::Body;
use super::grid::{Row, SHEET, SPACE};
use super::numbers::{counts_up, is_number};
use super::roles::{Role, plain, without_unit};
use crate::core::error::{Error, Result, excerpt};
use crate::formats::syntax::items::Items;

pub(super) struct Columns {
    /// The position of each column that has not been read, by its heading in plain form.
    pub(super) unread: Items<usize>,
    /// The headings as the file has them. Empty if the user has listed the roles.
    stated: Vec<String>,
    width: usize,
    /// Whether the first column has no heading above it, not even an empty one.
    pub(super) has_row_names: bool,
    /// The line of the header. The properties of sites in JSON have none.
    pub(super) line: Option<usize>,
}

impl Columns {
    /// From a list like `name,x,y,-`.
    pub(super) fn listed(list: &str, line: usize) -> Result<Self> {
        let roles = list.split(',').map(plain).zip(0..).filter(|(role, _)| !role.is_empty());
        let unread = roles.map(|(role, column)| Role::require(&role).map(|_| (role, column))).collect::<Result<_>>()?;
        Ok(Self { unread, stated: Vec::new(), width: list.split(',').count(), has_row_names: false, line: Some(line) })
    }

    /// The row as a header, after `renames` like `x=East,y=North`. `None` if it places neither sites nor edges.
    pub(super) fn of_header(row: &Row, renames: Option<&str>) -> Result<Option<Self>> {
        let stated = (0..row.fields()).map(|column| row.cell(column).to_owned()).collect();
        let columns = Self::of_headings(stated, renames, Some(row.line))?;
        let pairs = [["x", "y"], ["lat", "lon"], ["from", "to"]];
        Ok(columns.filter(|columns| pairs.into_iter().any(|pair| columns.has(pair))))
    }

    /// `None` if one of the `renames` names a heading that is not there.
    pub(super) fn of_headings(stated: Vec<String>, renames: Option<&str>, line: Option<usize>) -> Result<Option<Self>> {
        let mut headings: Vec<Option<String>> = stated.iter().map(|heading| Some(without_unit(heading))).collect();
        // By itself, a column `open` says whether a site is, and a column `close` may say anything.
        let count = |word: &str| headings.iter().flatten().filter(|heading| *heading == word).count();
        if count("open") != count("close") {
            blank(&mut headings, |heading| ["open", "close"].contains(&heading));
        }
        for rename in renames.into_iter().flat_map(|list| list.split(',')) {
            let fault = || Error::input(format!("--columns takes pairs like x=East, not `{}`", excerpt(rename)));
            let (role, heading) = rename.split_once('=').ok_or_else(fault)?;
            let role = (role.trim() != "-").then(|| Role::require(&plain(role))).transpose()?;
            let exactly = stated.iter().position(|known| known == heading.trim());
            let Some(column) = exactly.or_else(|| stated.iter().position(|known| plain(known) == plain(heading)))
            else {
                return Ok(None);
            };
            if let Some(role) = role {
                let rivals: &[&str] = match role.name() {
                    "x" | "y" => &["lat", "lon"],
                    "lat" | "lon" => &["x", "y", "z"],
                    _ => &[],
                };
                let displaced: Vec<&Role> = rivals.iter().filter_map(|rival| Role::find(rival)).chain([role]).collect();
                blank(&mut headings, |heading| displaced.iter().any(|role| role.has(heading)));
            }
            headings[column] = role.map(|role| role.name().to_owned());
        }
        let unread = headings.into_iter().zip(0..).filter_map(|(heading, column)| Some((heading?, column))).collect();
        Ok(Some(Self { unread, width: stated.len(), stated, has_row_names: false, line }))
    }

    /// Fits the header to the rows below it. R's `write.table` puts no heading above the rows' names, so each row is a
    /// cell longer than the header. A sheet may have further columns without a heading.
    pub(super) fn above(mut self, body: &Body) -> Self {
        let are_words = |column| !body.column(column).any(is_number);
        let begins_with_names = ["name", "from"].into_iter().any(|role| self.all(role).any(|column| column == 0));
        let could_be_names = match counts_up(body.column(0)) {
            true => !begins_with_names || are_words(1) || counts_up(body.column(1)),
            false => !begins_with_names && are_words(0),
        };
        self.has_row_names =
            could_be_names && body.rows.len() > 1 && body.rows.iter().all(|row| row.width() == self.width + 1);
        if self.has_row_names {
            let first = (if self.has(["name"]) { "" } else { "name" }.to_owned(), 0);
            let moved = self.unread.into_iter().map(|(heading, column)| (heading, column + 1));
            self.unread = [first].into_iter().chain(moved).collect();
            self.stated.insert(0, String::new());
            self.width += 1;
        }
        let widest = body.rows.iter().map(|row| row.width()).max().unwrap_or(0);
        (self.width..widest).for_each(|column| self.unread.add("", column));
        self
    }

    pub(super) fn has<const N: usize>(&self, roles: [&str; N]) -> bool {
        roles.into_iter().all(|role| self.all(role).next().is_some())
    }

    /// The unread columns that could have this role, the best first.
    pub(super) fn all(&self, role: &str) -> impl Iterator<Item = usize> {
        let headings = Role::find(role).into_iter().flat_map(Role::headings);
        headings.flat_map(|wanted| self.unread.iter().filter(move |item| item.0 == wanted).map(|item| *item.1))
    }

    /// Takes out the best column for this role.
    pub(super) fn take(&mut self, role: &str) -> Result<Option<usize>> {
        let headings: Vec<&str> = Role::find(role).into_iter().flat_map(Role::headings).collect();
        let Some(heading) = self.unread.first_of(&headings) else { return Ok(None) };
        let column = self.unread.take(heading);
        match column.zip(self.unread.peek(heading)) {
            Some((first, second)) => Err(self.fault(format!(
                "columns {} and {} are both `{role}`; list the columns' roles with --columns",
                first + 1,
                second + 1
            ))),
            None => Ok(column),
        }
    }

    pub(super) fn take_at(&mut self, column: usize) {
        self.unread.take_where(|_, &other| other == column);
    }

    pub(super) fn require(&mut self, role: &str) -> Result<usize> {
        let column = self.take(role)?;
        column.ok_or_else(|| self.fault(format!("no column is `{role}`; name it with --columns {role}=HEADING")))
    }

    pub(super) fn fault(&self, cause: impl Into<String>) -> Error {
        match self.line {
            Some(line) => Error::at_line(line, cause),
            None => Error::input(cause),
        }
    }

    /// Fails for a row whose cells may have slipped: one longer than the header, or too short for a needed column.
    pub(super) fn require_fit(&self, row: &Row, needed: &[usize], delimiter: u8) -> Result<()> {
        let (fields, headings) = (row.fields(), self.width);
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

    /// What the file calls a column. It is empty if the user has listed the roles.
    pub(super) fn heading(&self, column: usize) -> &str {
        self.stated.get(column).map_or("", String::as_str)
    }

    /// `column`, or `property` for sites in JSON.
    pub(super) fn kind(&self) -> &'static str {
        if self.line.is_some() { "column" } else { "property" }
    }

    /// What to call a column in a message.
    pub(super) fn name(&self, column: usize) -> String {
        match self.heading(column) {
            "" => format!("column {}", column + 1),
            heading => format!("the {} `{}`", self.kind(), excerpt(heading)),
        }
    }

    /// The heading as `--columns` takes it. `None` if the column has none.
    pub(super) fn handle(&self, column: usize) -> Option<String> {
        Some(excerpt(&plain(self.heading(column)))).filter(|handle| !handle.is_empty())
    }

    /// The end of an error about a column that has its role by its heading.
    pub(super) fn way_out(&self, column: usize) -> String {
        self.handle(column).map(|handle| format!("; --columns -={handle} leaves it out")).unwrap_or_default()
    }
}

/// Takes the roles from these headings. Their columns stay unread.
fn blank(headings: &mut [Option<String>], is_meant: impl Fn(&str) -> bool) {
    headings.iter_mut().flatten().filter(|heading| is_meant(heading)).for_each(String::clear);
}

/// A cell that says yes or no. An empty one says no.
pub(super) fn switch(row: &Row, column: usize, role: &str) -> Result<bool> {
    match row.cell(column).to_lowercase().as_str() {
        "1" | "1.0" | "1,0" | "true" | "yes" | "y" | "x" | "depot" => Ok(true),
        "" | "0" | "0.0" | "0,0" | "false" | "no" | "n" => Ok(false),
        _ => Err(row.fault(format!("`{role}` is true or false, not `{}`", excerpt(row.cell(column))))),
    }
}
