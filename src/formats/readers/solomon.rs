//! Solomon's files, and those of Gehring and Homberger: a name, `vehicles capacity`, and then rows of
//! `id x y demand ready due service` that begin with the depot's. Headings may stand between them.

use crate::core::error::{Error, Result};
use crate::core::labels::Labels;
use crate::core::metric::Metric;
use crate::formats::drafts::draft::{Draft, Places};
use crate::formats::schema::Value;
use crate::formats::syntax::token::{self, Token};

pub(crate) fn parse(text: &str) -> Option<Result<Draft>> {
    recognises(text).then(|| read(text))
}

/// By its headings; or without them, by its rows.
fn recognises(text: &str) -> bool {
    let is_heading = |line: Token| {
        let words: Vec<&str> = line.words().map(|word| word.text).take(3).collect();
        (line.text.starts_with("CUST") && line.text.contains("READY") && !line.text.contains([',', ';']))
            || words == ["NUMBER", "CAPACITY"]
    };
    let is_worded =
        token::lines(text).take(8).any(|line| line.words().nth(2).is_some() && line.text.contains(char::is_alphabetic));
    let mut sites = token::number_rows(text).take(12).skip_while(|row| row.len() < 3);
    token::lines(text).take(12).any(is_heading)
        || (!is_worded
            && matches!(sites.next().as_deref(), Some(&[0.0 | 1.0, _, _, 0.0, 0.0, due, 0.0]) if due > 0.0)
            && sites
                .zip(1..)
                .all(|(row, id)| row.len() == 7 && row[4] <= row[5] && (row[0] - f64::from(id) - 0.5).abs() == 0.5))
}

fn read(text: &str) -> Result<Draft> {
    let is_site = |line: &Token| line.words().count() > 2 && line.words().take(3).all(|word| word.number().is_ok());
    let (head, body): (Vec<Token>, Vec<Token>) = (
        token::lines(text).take_while(|line| !is_site(line)).collect(),
        token::lines(text).skip_while(|line| !is_site(line)).collect(),
    );
    let (mut ids, mut rows) = (Vec::new(), Vec::<[f64; 7]>::new());
    for line in body.into_iter().filter(|line| !["EOF", "\u{1a}"].contains(&line.text)) {
        let numbers = line.words().map(Token::number).collect::<Result<Vec<_>>>()?;
        let row =
            numbers.try_into().map_err(|_| line.fault("a row of Solomon's is `id x y demand ready due service`"))?;
        let id = line.words().next().unwrap_or(line).whole("a node's id")?;
        if let Some(last) = ids.last().filter(|&&last| last >= id) {
            return Err(line.fault(format!("node {id} follows node {last}, and the ids must ascend")));
        }
        ids.push(id);
        rows.push(row);
    }
    if rows.is_empty() {
        return Err(Error::at_line(head.last().map_or(1, |line| line.line), "the file ends without its customers"));
    }
    let mut draft =
        Draft::new(Places::Coords(rows.iter().map(|row| row[1..3].to_vec()).collect(), Metric::Dimacs), "cvrp");
    let name = head.first().filter(|line| {
        line.words().count() == 1 && line.number().is_err() && !["VEHICLE", "CUSTOMER"].contains(&line.text)
    });
    let fleet = head
        .iter()
        .filter(|line| Some(line.line) != name.map(|name| name.line))
        .flat_map(|line| line.words())
        .filter(|word| word.number().is_ok());
    match fleet.collect::<Vec<_>>()[..] {
        [] => {}
        [vehicles, capacity] => {
            draft.fields.set("vehicles", Value::Count(vehicles.whole("a number of vehicles")? as usize));
            draft.fields.set("capacity", Value::Number(capacity.number()?));
        }
        [first, ..] => {
            return Err(
                first.fault("above its rows, a file of Solomon's has two numbers: the vehicles and their capacity")
            );
        }
    }
    draft.fields.set("demands", Value::PerNode(rows.iter().map(|row| row[3]).collect()));
    draft.fields.set("windows", Value::Windows(rows.iter().map(|row| [row[4], row[5]]).collect()));
    draft.fields.set("service", Value::PerNode(rows.iter().map(|row| row[6]).collect()));
    draft.guess(
        "metric",
        "distances are cut off to one decimal and only the length counts, as in the published optima; --metric \
         euclidean gives real ones",
    );
    Ok(Draft { name: name.map(|name| name.text.to_owned()), labels: Labels::Ids(ids), ..draft })
}
