//! The orienteering files with windows of Righini and Salani and of Montemanni and Gambardella. They have the layout of
//! Cordeau's files with windows, with a score in place of the demand, so only the user can say that a file is one.
//!
//! After `type vehicles customers days` and `duration load`, a row is `id x y service score visits count pattern...
//! earliest latest`. The first is the depot's, whose latest time is the limit.

use crate::core::error::{Error, Result};
use crate::core::metric::Metric;
use crate::formats::drafts::draft::{Draft, Places};
use crate::formats::drafts::posing::Posing;
use crate::formats::schema::Value;
use crate::formats::syntax::token::{self, Token};

/// A row has at least so many numbers.
const LEAST_WIDTH: usize = 9;

pub(super) fn parse(text: &str, posing: &Posing) -> Option<Result<Draft>> {
    let mut rows = token::number_rows(text);
    let header = rows.next().filter(|header| matches!(header[..], [4.0..=6.0, _, _, _]))?;
    let depot = rows.find(|row| row.len() != 2)?;
    let is_one = posing.problem_or("cvrp").is_ok_and(|problem| problem == "op") && depot.len() >= LEAST_WIDTH;
    (is_one && depot[0] == 0.0).then(|| read(text, header[2]))
}

fn read(text: &str, customers: f64) -> Result<Draft> {
    let lines = token::lines(text).skip(1).skip_while(|line| line.words().count() == 2);
    let mut rows: Vec<Vec<f64>> = Vec::new();
    for line in lines {
        let row = line.words().map(Token::number).collect::<Result<Vec<f64>>>()?;
        if row.len() < LEAST_WIDTH || row[0] != rows.len() as f64 {
            let layout = "`id x y service score visits count pattern... earliest latest`";
            return Err(line.fault(format!("expected row {} as {layout}", rows.len())));
        }
        rows.push(row);
    }
    if rows.len() as f64 != customers + 1.0 {
        let listed = rows.len().saturating_sub(1);
        return Err(Error::at_line(1, format!("the header has {customers} customers, but {listed} are listed")));
    }
    let windows: Vec<[f64; 2]> = rows.iter().map(|row| [row[row.len() - 2], row[row.len() - 1]]).collect();
    let coords = rows.iter().map(|row| row[1..3].to_vec()).collect();
    let mut draft = Draft::new(Places::Coords(coords, Metric::Euclidean), "op");
    draft.fields.set("service", Value::PerNode(rows.iter().map(|row| row[3]).collect()));
    draft.fields.set("scores", Value::PerNode(rows.iter().map(|row| row[4]).collect()));
    draft.fields.set("limit", Value::Number(windows[0][1] - windows[0][0]));
    draft.fields.set("windows", Value::Windows(windows));
    draft.guess(
        "agents",
        "there is one route, and the header's vehicles, duration and load are not used; --agents sets more",
    );
    draft.guess("metric", "distances are not rounded; some published values cut them off, as --metric dimacs does");
    Ok(draft)
}
