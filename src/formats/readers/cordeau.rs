//! Cordeau's files: `type vehicles customers days`, a line `duration load` for each day, and then a row
//! `id x y service demand visits count pattern...` for the depot and each customer.
//!
//! A duration or load of 0 is no limit. A pattern is a number whose highest bit is the first day.
//!
//! A file of several depots counts those in place of the days, and lists them after the customers, which it numbers from 1.

use crate::core::error::Result;
use crate::core::labels::Labels;
use crate::core::metric::Metric;
use crate::formats::drafts::draft::{Draft, Places};
use crate::formats::schema::Value;
use crate::formats::syntax::token::{self, Token};
use crate::problems::data::MOST_AGENTS;

const PERIODIC: &str = "1";
const DEPOTS: &str = "2";

pub(crate) fn parse(text: &str) -> Option<Result<Draft>> {
    let numbers = |line: Token| line.words().all(|word| word.number().is_ok()).then(|| line.words().count());
    let mut lines = token::lines(text);
    let header: [Token; 4] = lines.next()?.words().take(5).collect::<Vec<_>>().try_into().ok()?;
    let days = header[3].text.parse::<usize>().ok().filter(|&days| days > 0)?;
    let is_one = header[0].text.parse::<u8>().is_ok_and(|kind| kind < 10)
        && lines.by_ref().take(days).all(|line| numbers(line) == Some(2))
        && lines.next().and_then(numbers) >= Some(5);
    is_one.then(|| read(text, header, days))
}

fn read(text: &str, [kind, vehicles, customers, _]: [Token; 4], days: usize) -> Result<Draft> {
    if kind.text == DEPOTS {
        return read_depots(text, vehicles, customers, days);
    } else if kind.text != PERIODIC {
        return Err(kind.fault(format!(
            "this is a file of Cordeau's of type {}, which tourbound does not read; it reads the types 1, periodic, and \
             2, several depots, and with --problem op the orienteering files with windows",
            kind.text
        )));
    }
    let agents = vehicles.whole("a number of vehicles")? as usize;
    if !(1..=MOST_AGENTS).contains(&agents) || days > 63 {
        return Err(
            kind.fault(format!("a file has 1 to {MOST_AGENTS} vehicles and up to 63 days, not {agents} and {days}"))
        );
    }
    let mut lines = token::lines(text).skip(1);
    let (mut durations, mut capacity) = (Vec::new(), None);
    for line in lines.by_ref().take(days) {
        let numbers = line.words().map(Token::number).collect::<Result<Vec<_>>>()?;
        durations.push(numbers[0]);
        if *capacity.get_or_insert(numbers[1]) != numbers[1] {
            return Err(line.fault("the load differs from the first day's, and a schedule has one capacity"));
        } else if (numbers[0] == 0.0) != (durations[0] == 0.0) {
            return Err(line.fault("some days have a duration and some none; give all days one"));
        }
    }
    let rows = lines
        .enumerate()
        .map(|(node, line)| row(line, node, (node > 0).then_some(days)))
        .collect::<Result<Vec<_>>>()?;
    if customers.whole("a number of customers")? != rows.len() as u64 - 1 {
        return Err(customers.fault(format!(
            "the header has {} customers, but {} are listed",
            customers.text,
            rows.len() - 1
        )));
    }
    let coords = rows.iter().map(|row| row.point.to_vec()).collect();
    let mut draft = Draft::new(Places::Coords(coords, Metric::Euclidean), "periodic");
    let fields = &mut draft.fields;
    fields.set("depots", Value::Nodes(vec![0; agents]));
    fields.set("days", Value::Count(days));
    fields.set("charge_service", Value::Switch(false));
    fields.set("service", Value::PerNode(rows.iter().map(|row| row.service).collect()));
    if let Some(capacity) = capacity.filter(|&capacity| capacity != 0.0) {
        fields.set("capacity", Value::Number(capacity));
        fields.set("demands", Value::PerNode(rows.iter().map(|row| row.demand).collect()));
    }
    if durations.iter().any(|&duration| duration != durations[0]) {
        fields.set("limits", Value::Limits(durations.iter().map(|&duration| vec![Some(duration); agents]).collect()));
    } else if durations[0] != 0.0 {
        fields.set("limit", Value::Number(durations[0]));
    }
    fields.set("patterns", Value::Patterns(rows.into_iter().map(|row| row.patterns).collect()));
    Ok(draft)
}

fn read_depots(text: &str, vehicles: Token, customers: Token, depots: usize) -> Result<Draft> {
    let (mut lines, mut terms) = (token::lines(text).skip(1), Vec::new());
    for line in lines.by_ref().take(depots) {
        let own = line.words().map(Token::number).collect::<Result<Vec<_>>>()?;
        if !terms.is_empty() && own != terms {
            return Err(
                line.fault("the duration or the load differs from the first depot's, and all vehicles are alike")
            );
        }
        terms = own;
    }
    let lines: Vec<Token> = lines.collect();
    // A customer's patterns are the depots that may serve it.
    let is_tied = |line: &&Token| {
        line.words().nth(6).is_some_and(|count| count.text.parse().is_ok_and(|count| (1..depots).contains(&count)))
    };
    if let Some(line) = lines.iter().find(is_tied) {
        return Err(line.fault("only some of the depots may serve this customer, which tourbound does not model"));
    }
    let rows = lines.into_iter().zip(1..).map(|(line, node)| row(line, node, None)).collect::<Result<Vec<_>>>()?;
    if customers.whole("a number of customers")?.checked_add(depots as u64) != Some(rows.len() as u64) {
        return Err(customers.fault(format!(
            "the header has {} customers and {depots} depots, but {} rows are listed",
            customers.text,
            rows.len()
        )));
    }
    let mut draft =
        Draft::new(Places::Coords(rows.iter().map(|row| row.point.to_vec()).collect(), Metric::Euclidean), "cvrp");
    let (fields, demands) = (&mut draft.fields, rows.iter().map(|row| row.demand).collect::<Vec<_>>());
    fields.set("depots", Value::Nodes((rows.len() - depots..rows.len()).collect()));
    fields.set("vehicles", Value::Count(vehicles.whole("a number of vehicles")? as usize));
    fields.set("capacity", Value::Number(if terms[1] == 0.0 { demands.iter().sum::<f64>().ceil() } else { terms[1] }));
    fields.set("demands", Value::PerNode(demands));
    if terms[0] != 0.0 {
        fields.set("limit", Value::Number(terms[0]));
        fields.set("service", Value::PerNode(rows.iter().map(|row| row.service).collect()));
    }
    Ok(Draft { labels: Labels::Ids((1..=rows.len() as u64).collect()), ..draft })
}

struct Row {
    point: [f64; 2],
    service: f64,
    demand: f64,
    patterns: Vec<Vec<usize>>,
}

/// Its patterns are read if there are `days`.
fn row(line: Token, node: usize, days: Option<usize>) -> Result<Row> {
    let words: Vec<Token> = line.words().collect();
    let [id, x, y, service, demand, rest @ ..] = &words[..] else {
        return Err(line.fault("a row is `id x y service demand visits count pattern...`"));
    };
    if id.whole("an id")? != node as u64 {
        return Err(line.fault(format!("this is row {}, where row {node} is expected", id.text)));
    }
    let (has_patterns, days) = (days.is_some(), days.unwrap_or(0));
    let pattern = |mask: &Token, visits: u64| match mask.whole("a pattern")? {
        bits if bits >> days == 0 && u64::from(bits.count_ones()) == visits => {
            Ok((0..days).filter(|day| bits >> (days - 1 - day) & 1 == 1).collect())
        }
        bits => Err(mask.fault(format!("the pattern {bits} is not {visits} of {days} days"))),
    };
    let patterns = match rest {
        _ if !has_patterns => Vec::new(),
        [visits, count, masks @ ..] if count.whole("a number of patterns")? == masks.len() as u64 => {
            masks.iter().map(|mask| pattern(mask, visits.whole("a number of visits")?)).collect::<Result<_>>()?
        }
        _ => return Err(line.fault("the row does not end with a number of visits, a count, and that many patterns")),
    };
    Ok(Row { point: [x.number()?, y.number()?], service: service.number()?, demand: demand.number()?, patterns })
}
