//! The columns that no reader has taken: which of them look like a rule, and which flag would give them a role.

use super::body::Body;
use super::columns::Columns;
use super::numbers::{counts_up, is_number, is_placeholder};
use super::roles::{self, Role, plain, used_amounts};
use crate::core::spelling::{misspelt, words};
use crate::formats::drafts::assumptions::of_other_problem;
use crate::formats::drafts::draft::Draft;
use crate::formats::drafts::unused::Unused;
use crate::formats::schema::has_field;
use crate::formats::syntax::dates::{WEEKDAYS, clock_time, is_moment, position_among, span};
use crate::formats::syntax::units::{Dimension, quantity};

/// Words in a heading that speak of a rule, though no role is named so.
const RULE_WORDS: &str = "time times hours day days date frequency interval priority capacity load quantity volume skill \
    skills vehicle driver agent sampler optional required mandatory closed open before after limit max min";

/// Ordinary headings that are a letter away from a role's.
const FALSE_FRIENDS: [&str; 5] = ["county", "country", "height", "store", "price"];

/// Accounts for the columns that are left.
pub(super) fn pass_over(mut columns: Columns, body: &Body, draft: &mut Draft) {
    if let Some(line) = columns.line.filter(|_| columns.has_row_names) {
        let warning = "the header is a cell short, so the rows are taken to begin with their names";
        draft.warnings.push(format!("line {line}: {warning}"));
    }
    let problem = draft.problem.clone();
    let rest = std::mem::take(&mut columns.unread);
    draft.pass_over(rest, |heading, column| judge(&columns, body, heading, column, &problem));
}

/// `None` for a column that holds no data: an empty one, or the rows' numbers.
fn judge(columns: &Columns, body: &Body, heading: &str, column: usize, problem: &str) -> Option<Unused> {
    let cells: Vec<&str> = body.column(column).filter(|cell| !cell.is_empty()).collect();
    let role = Role::find(heading);
    let field = role.and_then(|role| role.fields.first());
    if cells.is_empty() || (column == 0 && field.is_none() && counts_up(body.column(0)) && columns.line.is_some()) {
        return None;
    }
    let stated = columns.heading(column);
    let unused = match stated {
        "" if heading.is_empty() => Unused::new(columns.kind(), &format!("number {}", column + 1)),
        "" => Unused::new(columns.kind(), heading),
        _ => Unused::new(columns.kind(), stated),
    };
    let is_of_problem = |field: &&str| has_field(problem, field);
    let doubted = |unused: Unused, doubt: String| unused.doubted(doubt).on_line(columns.line);
    let handle = columns.handle(column).unwrap_or("HEADING".to_owned());
    Some(match (role, field) {
        (Some(role), Some(field)) if !role.fields.iter().any(is_of_problem) => {
            of_other_problem(unused, field, problem).on_line(columns.line)
        }
        (Some(role), _) if role.name() == "name" => unused,
        (Some(role), _) if role.name() == "lastvisit" && body.posing.layout.today.is_none() => {
            doubted(unused, "; it needs --today, the date of day 0".to_owned())
        }
        _ => match (nearest_role(stated), content(&cells)) {
            (Some(near), _) => doubted(unused, format!("; if it is `{near}`, say --columns {near}={handle}")),
            (None, Some((what, roles))) => {
                let roles = if roles.is_empty() {
                    used_amounts(problem).iter().map(|(role, _)| role.name()).chain(["ROLE"]).take(2).collect()
                } else {
                    roles.to_vec()
                };
                let flags: Vec<String> = roles.iter().map(|role| format!("--columns {role}={handle}")).collect();
                doubted(unused, format!(", though it holds {what}; {} gives it a role", flags.join(" or ")))
            }
            (None, None) if speaks_of_a_rule(stated) => {
                doubted(unused, format!(", though it may state a rule; --columns ROLE={handle} gives it a role"))
            }
            (None, None) => unused,
        },
    })
}

/// The role of a site that a heading misspells, or has among its words.
fn nearest_role(heading: &str) -> Option<&'static str> {
    let letters = plain(heading);
    let parts = words(heading);
    let is_misspelling = |role: &&Role| {
        letters.len() > 3 && !FALSE_FRIENDS.contains(&letters.as_str()) && misspelt(&letters, [role.name()]).is_some()
    };
    let is_named = |role: &&Role| role.has(&letters) || parts.iter().any(|word| role.has(word));
    roles::of_sites().find(is_misspelling).or_else(|| roles::of_sites().find(is_named)).map(Role::name)
}

fn speaks_of_a_rule(heading: &str) -> bool {
    words(heading).iter().any(|word| RULE_WORDS.split(' ').any(|known| known == word))
}

/// What most of the cells are, if that could state a rule, and the roles that take such cells. Numbers suit any amount.
fn content(cells: &[&str]) -> Option<(&'static str, &'static [&'static str])> {
    type Test = fn(&str) -> bool;
    const KINDS: [(Test, &str, &[&str]); 6] = [
        (is_number, "numbers", &[]),
        (|cell| clock_time(cell).is_some(), "times", &["earliest", "latest", "service"]),
        (is_moment, "dates", &["earliest", "latest", "lastvisit"]),
        (is_window, "spans of time", &["window"]),
        (is_duration, "durations", &["service", "revisit"]),
        (is_weekdays, "days of the week", &["ROLE"]),
    ];
    let filled = || cells.iter().filter(|cell| !is_placeholder(cell));
    let is_usual = |test: Test| 2 * filled().filter(|cell| test(cell)).count() > filled().count();
    let usual = KINDS.into_iter().find(|&(test, ..)| is_usual(test));
    // One time of day among remarks, as in "only after 14:00", is a rule too.
    let has_time =
        |cell: &&str| cell.split([' ', '-', ',', ';']).any(|word| word.len() > 2 && clock_time(word).is_some());
    usual.map(|(_, what, roles)| (what, roles)).or_else(|| filled().any(has_time).then_some(("times", &["window"][..])))
}

fn is_window(cell: &str) -> bool {
    span(cell).is_some_and(|ends| ends.into_iter().all(|end| is_number(end) || is_moment(end)))
}

fn is_duration(cell: &str) -> bool {
    [Dimension::Time, Dimension::Days]
        .into_iter()
        .filter_map(|it| quantity(cell, it))
        .any(|(number, _)| is_number(number))
}

fn is_weekdays(cell: &str) -> bool {
    let names = words(cell);
    !names.is_empty() && names.iter().all(|name| position_among(&WEEKDAYS, name).is_some())
}
