//! An integer program as a file for other solvers: CPLEX's LP format, or free MPS.

use std::fmt::{self, Write};

use good_lp::{Expression, IntoAffineExpression, Variable, VariableDefinition, variable};
use rustc_hash::FxHashMap;

use crate::engine::milp::Program;
use crate::solver::Instance;

/// A program in the user's own units and direction.
pub(crate) struct Linear {
    title: String,
    is_maximised: bool,
    columns: Vec<VariableDefinition>,
    objective: Terms,
    rows: Vec<Row>,
}

/// Columns by position, ascending, with their factors.
type Terms = Vec<(usize, f64)>;

struct Row {
    name: String,
    terms: Terms,
    /// As the LP format and as MPS write it.
    relation: (&'static str, char),
    side: f64,
}

/// Readers limit the length of a field, so a tiny or huge number gets an exponent.
struct Number(f64);

impl fmt::Display for Number {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(value) = *self;
        if value == 0.0 || (1e-4..1e16).contains(&value.abs()) {
            write!(out, "{value}")
        } else {
            write!(out, "{value:e}")
        }
    }
}

impl Linear {
    pub(crate) fn new(instance: &Instance, Program { mut variables, objective, constraints }: Program) -> Self {
        // Both formats need a column to write an empty sum with.
        if variables.is_empty() {
            variables.add(variable().clamp(0, 0).name("nothing"));
        }
        let positions: FxHashMap<Variable, usize> =
            variables.iter_variables_with_def().map(|(variable, _)| variable).zip(0..).collect();
        let columns: Vec<_> = variables.iter_variables_with_def().map(|(_, column)| column.clone()).collect();
        let terms = |sum: &Expression, divisor: f64| {
            let terms = sum.linear_coefficients().filter(|&(_, factor)| factor != 0.0);
            let mut terms: Terms = terms.map(|(variable, factor)| (positions[&variable], factor / divisor)).collect();
            terms.sort_by_key(|&(column, _)| column);
            terms
        };
        // good_lp keeps a constraint as `expression <= 0` or `expression == 0`.
        let rows = constraints.iter().enumerate().map(|(at, row)| {
            let sum = row.expression();
            let is_turned = sum.constant() > 0.0 && sum.linear_coefficients().all(|(_, factor)| factor <= 0.0);
            let sign = if is_turned { -1.0 } else { 1.0 };
            let relation = if row.is_equality() {
                ("=", 'E')
            } else if is_turned {
                (">=", 'G')
            } else {
                ("<=", 'L')
            };
            let name = row.name().map_or_else(|| format!("row_{at}"), str::to_owned);
            Row { name, terms: terms(sum, sign), relation, side: 0.0 - sign * sum.constant() }
        });
        let mut rows: Vec<Row> = rows.collect();
        // Some readers refuse a model without constraints.
        if rows.is_empty() {
            rows.push(Row {
                name: "always".to_owned(),
                terms: vec![(0, 1.0)],
                relation: (">=", 'G'),
                side: columns[0].get_min(),
            });
        }
        let name = instance.name().unwrap_or("unnamed").replace(|c: char| !c.is_ascii_graphic(), "_");
        Self {
            title: format!("{}_{}", instance.problem().name(), name.chars().take(100).collect::<String>()),
            is_maximised: instance.goal.is_maximised(),
            columns,
            objective: terms(&objective, instance.goal.units_per_one()),
            rows,
        }
    }

    pub(crate) fn as_lp(&self) -> String {
        let sense = if self.is_maximised { "Maximize" } else { "Minimize" };
        let mut out = format!("\\ {}\n{sense}\n objective:{}\nSubject To\n", self.title, self.sum(&self.objective));
        for Row { name, terms, relation, side } in &self.rows {
            let _ = writeln!(out, " {name}:{} {} {}", self.sum(terms), relation.0, Number(*side));
        }
        let is_binary =
            |column: &VariableDefinition| column.is_integer() && (column.get_min(), column.get_max()) == (0.0, 1.0);
        let bounds = self.columns.iter().filter(|column| !is_binary(column));
        for (at, column) in bounds.enumerate() {
            let (heading, name) = (if at == 0 { "Bounds\n" } else { "" }, column.get_name());
            let _ = writeln!(out, "{heading} {} <= {name} <= {}", Number(column.get_min()), Number(column.get_max()));
        }
        for (heading, binary) in [("Binaries", true), ("Generals", false)] {
            let listed = self.columns.iter().filter(|column| column.is_integer() && is_binary(column) == binary);
            let names = wrapped(listed.map(|column| format!(" {}", column.get_name())));
            if !names.is_empty() {
                let _ = writeln!(out, "{heading}\n{names}");
            }
        }
        out + "End\n"
    }

    fn sum(&self, terms: &Terms) -> String {
        let term = |&(column, factor): &(usize, f64)| {
            let (sign, name) = (if factor < 0.0 { '-' } else { '+' }, self.columns[column].get_name());
            if factor.abs() == 1.0 {
                format!(" {sign} {name}")
            } else {
                format!(" {sign} {} {name}", Number(factor.abs()))
            }
        };
        wrapped(terms.iter().chain(terms.is_empty().then_some(&(0, 0.0))).map(term))
    }

    /// MPS minimises. Of the readers, some pass over the `OBJSENSE` extension and some refuse it, so a score is negated.
    pub(crate) fn as_mps(&self) -> String {
        let (sign, note) = if self.is_maximised { (-1.0, "* The objective is minus the score.\n") } else { (1.0, "") };
        // Without `FREE`, CBC guesses line by line whether the fields stand in fixed columns.
        let mut out = format!("{note}NAME {} FREE\nROWS\n N  objective\n", self.title);
        // Each column starts with its cost, so that none is without an entry.
        let mut entries = vec![vec![("objective", 0.0)]; self.columns.len()];
        self.objective.iter().for_each(|&(column, cost)| entries[column][0].1 = sign * cost);
        for row in &self.rows {
            let _ = writeln!(out, " {}  {}", row.relation.1, row.name);
            row.terms.iter().for_each(|&(column, factor)| entries[column].push((&row.name, factor)));
        }
        out += "COLUMNS\n";
        for is_integer in [true, false] {
            let marker =
                |word: &str| if is_integer { format!("    MARKER  'MARKER'  '{word}'\n") } else { String::new() };
            out += &marker("INTORG");
            for (column, entries) in
                self.columns.iter().zip(&entries).filter(|(column, _)| column.is_integer() == is_integer)
            {
                entries.iter().for_each(|(row, factor)| {
                    _ = writeln!(out, "    {}  {row}  {}", column.get_name(), Number(*factor))
                });
            }
            out += &marker("INTEND");
        }
        out += "RHS\n";
        self.rows
            .iter()
            .filter(|row| row.side != 0.0)
            .for_each(|row| _ = writeln!(out, "    RHS  {}  {}", row.name, Number(row.side)));
        out += "BOUNDS\n";
        for column in &self.columns {
            let name = column.get_name();
            if column.get_min() != 0.0 {
                let _ = writeln!(out, " LO BOUND  {name}  {}", Number(column.get_min()));
            }
            let _ = writeln!(out, " UP BOUND  {name}  {}", Number(column.get_max()));
        }
        out + "ENDATA\n"
    }
}

/// Some readers take only short lines.
fn wrapped(pieces: impl Iterator<Item = String>) -> String {
    let (mut text, mut line_start) = (String::new(), 0);
    for piece in pieces {
        if text.len() > line_start && text.len() - line_start + piece.len() > 100 {
            text += "\n  ";
            line_start = text.len();
        }
        text += &piece;
    }
    text
}
