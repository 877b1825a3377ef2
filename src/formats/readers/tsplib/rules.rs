//! The keywords that state a problem's rules, as fields.

use super::entries::{Entry, File};
use crate::core::error::Result;
use crate::formats::drafts::assumptions::of_other_problem;
use crate::formats::drafts::draft::Draft;
use crate::formats::drafts::unused::Unused;
use crate::formats::schema::{Field, Value};
use crate::formats::syntax::token::Token;

/// The keywords that only some problems have a use for, each with its field.
const NUMBERS: [(&str, &str); 5] = [
    ("COST_LIMIT", "limit"),
    ("CAPACITY", "capacity"),
    ("DISTANCE", "limit"),
    ("VEHICLES_MAX_DURATION", "limit"),
    ("VEHICLES_MAX_DISTANCE", "distance_limit"),
];
const PER_NODE: [(&str, &str); 5] = [
    ("NODE_SCORE_SECTION", "scores"),
    ("DEMAND_SECTION", "demands"),
    ("LINEHAUL_SECTION", "demands"),
    ("SERVICE_TIME_SECTION", "service"),
    ("PICKUP_SECTION", "pickups"),
];
const OTHERS: [(&str, &str); 4] = [
    ("SERVICE_TIME", "service"),
    ("TIME_WINDOW_SECTION", "windows"),
    ("BACKHAUL_SECTION", "pickups"),
    ("PICKUP_AND_DELIVERY_SECTION", "pickups"),
];

/// These may stand in a file for the sake of other problems. To pass over any other rule would give a false optimum.
const SPARE: [&str; 4] = ["COST_LIMIT", "CAPACITY", "NODE_SCORE_SECTION", "DEMAND_SECTION"];
/// The latest time that LKH-3's files give every node when they have no windows.
const NO_DEADLINE: f64 = 1e7;

pub(super) struct Sections<'a> {
    pub(super) ids: &'a [u64],
    /// The file's own, and the one that is posed.
    pub(super) problems: [&'a str; 2],
    /// The `TYPE`, in capitals.
    pub(super) kind: String,
    /// What `SCALE` multiplies all times and limits by.
    pub(super) time_factor: f64,
}

impl Sections<'_> {
    pub(super) fn read(&self, file: &mut File, vehicles: Option<usize>, draft: &mut Draft) -> Result<()> {
        if let Some(section) = file.entries.take("FIXED_EDGES_SECTION") {
            let edge = |ends: &[Token]| match *ends {
                [a, b] if self.node(a)? != self.node(b)? => Ok((self.node(a)?, self.node(b)?)),
                _ => Err(ends[0].fault("a fixed edge needs two different nodes")),
            };
            draft.fields.set("fixed_edges", Value::Edges(section.list()?.chunks(2).map(edge).collect::<Result<_>>()?));
        }
        self.fleet(file, vehicles, draft)?;
        let [own, posed] = self.problems;
        let is_lkhs = file.entries.has("PICKUP_AND_DELIVERY_SECTION");
        let mut stated: Vec<(&str, &str, Token)> = Vec::new();
        for (keyword, name) in NUMBERS.into_iter().chain(PER_NODE).chain(OTHERS) {
            let Some(entry) = file.entries.take(keyword) else { continue };
            let users = match keyword {
                "COST_LIMIT" => &["op", "periodic"],
                _ => Field::named(name).map_or(&[][..], |field| field.problems),
            };
            if !users.contains(&own) && !users.contains(&posed) {
                if own == posed && !SPARE.contains(&keyword) {
                    let cause = format!("{keyword} states a rule that the problem {posed} does not have");
                    return Err(entry.value.fault(cause));
                }
                let unused = Unused::new("keyword", keyword).on_line(Some(entry.value.line));
                draft.unused.push(of_other_problem(unused, name, posed));
            } else if let Some((other, ..)) = stated.iter().find(|stated| stated.1 == name) {
                return Err(entry.value.fault(format!("{keyword} and {other} both state `{name}`")));
            } else {
                stated.push((keyword, name, entry.value));
                self.read_entry(keyword, name, &entry, draft)?;
            }
        }
        if let Some(&(keyword, _, value)) = stated.iter().find(|stated| stated.1 == "limit")
            && let (Some(Value::Windows(windows)), true) = (draft.fields.get("windows"), draft.fields.has("limit"))
        {
            let may_wait = windows.iter().any(|window| window[0] > 0.0);
            if keyword == "VEHICLES_MAX_DURATION" || (keyword == "DISTANCE" && is_lkhs && may_wait) {
                let cause = format!("with windows, {keyword} counts the waiting too, which tourbound does not model");
                return Err(value.fault(cause));
            }
        }
        if self.kind.starts_with("OVRP") {
            draft.fields.set("open", Value::Switch(true));
        }
        if self.kind.starts_with("VRPB") {
            draft.fields.set("backhauls_last", Value::Switch(true));
            draft.guess(
                "backhauls_last",
                "deliveries come before pickups, and a trip may have pickups alone, which some published values forbid",
            );
        }
        Ok(())
    }

    fn node(&self, word: Token) -> Result<usize> {
        self.ids
            .binary_search(&word.whole("a node's id")?)
            .map_err(|_| word.fault(format!("there is no node {}", word.text)))
    }

    /// The numbers after each node's id.
    fn rows<const N: usize>(&self, keyword: &str, section: &Entry) -> Result<Vec<[f64; N]>> {
        let mut rows = vec![None; self.ids.len()];
        for &line in &section.lines {
            let words: Vec<Token> = line.words().collect();
            let count = if N == 1 { "one number".to_owned() } else { format!("{N} numbers") };
            let numbers = words[1..].iter().map(|word| word.number()).collect::<Result<Vec<_>>>()?;
            let row = numbers
                .try_into()
                .map_err(|_| line.fault(format!("a line of {keyword} is a node's id and {count}")))?;
            if rows[self.node(words[0])?].replace(row).is_some() {
                return Err(line.fault(format!("{keyword} has node {} twice", words[0].text)));
            }
        }
        match rows.iter().position(Option::is_none) {
            Some(missing) => Err(section.value.fault(format!("{keyword} lacks node {}", self.ids[missing]))),
            None => Ok(rows.into_iter().flatten().collect()),
        }
    }

    fn read_entry(&self, keyword: &str, name: &'static str, entry: &Entry, draft: &mut Draft) -> Result<()> {
        let is_time = ["limit", "distance_limit", "service"].contains(&name);
        let scaled = |value: f64| if is_time { value * self.time_factor } else { value };
        let value = match keyword {
            // LKH-3 writes a limit of 0 for none.
            "DISTANCE" if entry.value.number()? == 0.0 => return Ok(()),
            "SERVICE_TIME" => Value::PerNode(vec![scaled(entry.value.number()?); self.ids.len()]),
            "TIME_WINDOW_SECTION" => self.windows(self.rows(keyword, entry)?),
            // LKH-3 lists the nodes whose demand is a pickup. VRPLIB gives each node's amount.
            "BACKHAUL_SECTION" if entry.words().any(|word| word.text == "-1") => {
                let Some(Value::PerNode(mut demands)) = draft.fields.take("demands") else {
                    return Err(entry.value.fault("a list of backhauls needs a DEMAND_SECTION"));
                };
                let mut pickups = vec![0.0; self.ids.len()];
                for word in entry.list()? {
                    pickups[self.node(word)?] += std::mem::take(&mut demands[self.node(word)?]);
                }
                draft.fields.set("demands", Value::PerNode(demands));
                Value::PerNode(pickups)
            }
            "PICKUP_AND_DELIVERY_SECTION" => return self.pickups_and_deliveries(keyword, entry, draft),
            _ if keyword.ends_with("_SECTION") => {
                Value::PerNode(self.rows(keyword, entry)?.into_iter().map(|[value]| scaled(value)).collect())
            }
            _ => Value::Number(scaled(entry.value.number()?)),
        };
        draft.fields.set(name, value);
        Ok(())
    }

    fn windows(&self, windows: Vec<[f64; 2]>) -> Value {
        Value::Windows(windows.into_iter().map(|window| window.map(|time| time * self.time_factor)).collect())
    }

    /// Rows of `demand earliest latest service pickup delivery`. LKH-3 keeps to their windows whatever the `TYPE`.
    fn pickups_and_deliveries(&self, keyword: &str, entry: &Entry, draft: &mut Draft) -> Result<()> {
        let rows = self.rows::<6>(keyword, entry)?;
        if rows.iter().any(|row| row[0] != 0.0) {
            let cause = format!("the demands of {keyword} go from one site to another, which tourbound does not model");
            return Err(entry.value.fault(cause));
        }
        let column = |at: usize, factor: f64| Value::PerNode(rows.iter().map(|row| row[at] * factor).collect());
        let windows: Vec<[f64; 2]> = rows.iter().map(|row| [row[1], row[2]]).collect();
        let is_blank = |latest: f64| windows.iter().all(|&window| window == [0.0, latest]);
        let has_windows = self.kind.ends_with("TW") || !(is_blank(0.0) || is_blank(windows[0][1].max(NO_DEADLINE)));
        let has_service = rows.iter().any(|row| row[3] != 0.0);
        let values = [
            ("windows", has_windows.then(|| self.windows(windows))),
            ("service", has_service.then(|| column(3, self.time_factor))),
            ("pickups", Some(column(4, 1.0))),
            ("demands", Some(column(5, 1.0))),
        ];
        for (name, value) in values.into_iter().filter_map(|(name, value)| Some((name, value?))) {
            if draft.fields.has(name) {
                let line = entry.value.line;
                draft
                    .warnings
                    .push(format!("line {line}: {keyword} states `{name}`, so another keyword's is passed over"));
            }
            draft.fields.set(name, value);
        }
        Ok(())
    }

    fn fleet(&self, file: &mut File, mut vehicles: Option<usize>, draft: &mut Draft) -> Result<()> {
        let listed = file.entries.take("DEPOT_SECTION").map(|section| section.list()).transpose()?.unwrap_or_default();
        let depots = listed.iter().map(|&word| self.node(word)).collect::<Result<Vec<_>>>()?;
        match depots[..] {
            [] => {}
            [depot] => draft.fields.set("depot", Value::Node(depot)),
            _ if self.problems[0] == "cvrp" => draft.fields.set("depots", Value::Nodes(depots.clone())),
            _ => {
                return Err(listed[1].fault(format!(
                    "DEPOT_SECTION may name only one depot in a file of the problem {}",
                    self.problems[0]
                )));
            }
        }
        if let Some(section) = file.entries.take("VEHICLES_DEPOT_SECTION") {
            let homes = section.lines.iter().map(|line| self.node(line.words().last().unwrap_or(*line)));
            let homes = homes.collect::<Result<Vec<_>>>()?;
            let each = homes.len() / depots.len().max(1);
            if depots.len() * each != homes.len()
                || depots.iter().any(|depot| homes.iter().filter(|&home| home == depot).count() != each)
            {
                return Err(section.value.fault(
                    "VEHICLES_DEPOT_SECTION states depots with different fleets, which tourbound does not model",
                ));
            }
            vehicles = Some(each);
            draft.vehicle_depots = homes;
        } else if let Some(vehicles) = vehicles.filter(|_| depots.len() > 1) {
            let note = format!("each depot is taken to have {vehicles} vehicles; --vehicles sets another number");
            draft.guess("vehicles", note);
        }
        match (vehicles, self.problems) {
            (Some(vehicles), [_, "cvrp"]) => draft.fields.set("vehicles", Value::Count(vehicles)),
            (Some(agents), ["op", "op"]) if agents != 1 => draft.fields.set("agents", Value::Count(agents)),
            _ => {}
        }
        Ok(())
    }
}
