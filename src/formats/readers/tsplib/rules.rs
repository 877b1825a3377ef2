//! The keywords that state a problem's rules, as fields.

use super::entries::{Entries, Entry};
use crate::core::error::Result;
use crate::formats::drafts::fields::{FIELDS, Fields, Value};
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

pub(super) struct Sections<'a> {
    pub(super) entries: &'a Entries<'a>,
    pub(super) ids: &'a [u64],
    /// The file's own, and the one that is posed.
    pub(super) problems: [&'a str; 2],
    /// The `TYPE`, in capitals.
    pub(super) kind: String,
}

impl Sections<'_> {
    /// With notes on how they were read.
    pub(super) fn fields(&self, vehicles: Option<usize>, warnings: &mut Vec<String>) -> Result<(Fields, Vec<String>)> {
        let (mut fields, mut notes, mut stated) = (Fields::default(), Vec::new(), Vec::<(&str, &str)>::new());
        if let Some(section) = self.entries.get("FIXED_EDGES_SECTION") {
            let edge = |ends: &[Token]| match *ends {
                [a, b] if self.node(a)? != self.node(b)? => Ok((self.node(a)?, self.node(b)?)),
                _ => Err(ends[0].fault("a fixed edge needs two different nodes")),
            };
            fields.set("fixed_edges", Value::Edges(section.list()?.chunks(2).map(edge).collect::<Result<_>>()?));
        }
        self.fleet(vehicles, &mut fields, &mut notes)?;
        for (keyword, name) in NUMBERS.into_iter().chain(PER_NODE).chain(OTHERS) {
            let Some(entry) = self.entries.get(keyword) else { continue };
            let users = if keyword == "COST_LIMIT" {
                &["op", "periodic"]
            } else {
                FIELDS.iter().find(|field| field.name == name).map_or(&[][..], |field| field.problems)
            };
            let is_used = self.problems.iter().any(|problem| users.contains(problem));
            // These may be there for other problems. A rule that is passed over would give a false optimum.
            let is_spare = ["COST_LIMIT", "CAPACITY", "NODE_SCORE_SECTION", "DEMAND_SECTION"].contains(&keyword);
            if !is_used && !is_spare && self.problems[0] == self.problems[1] {
                return Err(entry
                    .value
                    .fault(format!("{keyword} states a rule that the problem {} does not have", self.problems[1])));
            } else if !is_used {
                warnings.push(format!(
                    "line {}: {keyword} is passed over, as it means nothing for the problem {}",
                    entry.value.line, self.problems[1]
                ));
            } else if let Some((other, _)) = stated.iter().find(|stated| stated.1 == name) {
                return Err(entry.value.fault(format!("{keyword} and {other} both state `{name}`")));
            } else {
                stated.push((keyword, name));
                self.read(keyword, name, entry, &mut fields)?;
            }
        }
        for (name, is_on) in
            [("open", self.kind.starts_with("OVRP")), ("backhauls_last", self.kind.starts_with("VRPB"))]
        {
            if is_on {
                fields.set(name, Value::Switch(true));
            }
        }
        if self.kind.starts_with("VRPB") {
            notes.push(
                "deliveries come before pickups, and a trip may have pickups alone, which some published values forbid"
                    .to_owned(),
            );
        }
        Ok((fields, notes))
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

    fn read(&self, keyword: &str, name: &'static str, entry: &Entry, fields: &mut Fields) -> Result<()> {
        let value = match keyword {
            "VEHICLES_MAX_DURATION" if self.entries.contains_key("TIME_WINDOW_SECTION") => {
                return Err(entry.value.fault(
                    "with windows, VEHICLES_MAX_DURATION counts the waiting too, which tourbound does not model",
                ));
            }
            // LKH-3 writes a limit of 0 for none.
            "DISTANCE" if entry.value.number()? == 0.0 => return Ok(()),
            "SERVICE_TIME" => Value::PerNode(vec![entry.value.number()?; self.ids.len()]),
            "TIME_WINDOW_SECTION" => Value::Windows(self.rows(keyword, entry)?),
            // LKH-3 lists the nodes whose demand is a pickup. VRPLIB gives each node's amount.
            "BACKHAUL_SECTION" if entry.words().any(|word| word.text == "-1") => {
                let section = self
                    .entries
                    .get("DEMAND_SECTION")
                    .ok_or_else(|| entry.value.fault("a list of backhauls needs a DEMAND_SECTION"))?;
                let (mut demands, mut pickups) =
                    (self.rows::<1>("DEMAND_SECTION", section)?.concat(), vec![0.0; self.ids.len()]);
                for word in entry.list()? {
                    pickups[self.node(word)?] += std::mem::take(&mut demands[self.node(word)?]);
                }
                fields.set("demands", Value::PerNode(demands));
                Value::PerNode(pickups)
            }
            "PICKUP_AND_DELIVERY_SECTION" => {
                let rows = self.rows::<6>(keyword, entry)?;
                let column = |at: usize| Value::PerNode(rows.iter().map(|row| row[at]).collect());
                if rows.iter().any(|row| row[0] != 0.0) {
                    return Err(entry.value.fault(format!(
                        "the demands of {keyword} go from one site to another, which tourbound does not model"
                    )));
                }
                if self.kind.ends_with("TW") {
                    fields.set("windows", Value::Windows(rows.iter().map(|row| [row[1], row[2]]).collect()));
                }
                if rows.iter().any(|row| row[3] != 0.0) {
                    fields.set("service", column(3));
                }
                fields.set("demands", column(5));
                column(4)
            }
            _ if keyword.ends_with("_SECTION") => Value::PerNode(self.rows::<1>(keyword, entry)?.concat()),
            _ => Value::Number(entry.value.number()?),
        };
        fields.set(name, value);
        Ok(())
    }

    fn fleet(&self, mut vehicles: Option<usize>, fields: &mut Fields, notes: &mut Vec<String>) -> Result<()> {
        let listed = self.entries.get("DEPOT_SECTION").map(Entry::list).transpose()?.unwrap_or_default();
        let depots = listed.iter().map(|&word| self.node(word)).collect::<Result<Vec<_>>>()?;
        match depots[..] {
            [] => {}
            [depot] => fields.set("depot", Value::Node(depot)),
            _ if self.problems[0] == "cvrp" => fields.set("depots", Value::Nodes(depots.clone())),
            _ => {
                return Err(listed[1].fault(format!(
                    "DEPOT_SECTION may name only one depot in a file of the problem {}",
                    self.problems[0]
                )));
            }
        }
        if let Some(section) = self.entries.get("VEHICLES_DEPOT_SECTION") {
            let homes = section
                .lines
                .iter()
                .map(|line| self.node(line.words().last().unwrap_or(*line)))
                .collect::<Result<Vec<_>>>()?;
            let each = homes.len() / depots.len().max(1);
            if depots.len() * each != homes.len()
                || depots.iter().any(|depot| homes.iter().filter(|&home| home == depot).count() != each)
            {
                return Err(section.value.fault(
                    "VEHICLES_DEPOT_SECTION states depots with different fleets, which tourbound does not model",
                ));
            }
            vehicles = Some(each);
        } else if let Some(vehicles) = vehicles.filter(|_| depots.len() > 1) {
            notes.push(format!("each depot is taken to have {vehicles} vehicles; --vehicles sets another number"));
        }
        vehicles.into_iter().for_each(|vehicles| fields.set("vehicles", Value::Count(vehicles)));
        vehicles
            .filter(|&vehicles| vehicles != 1 && self.problems[0] == "op")
            .into_iter()
            .for_each(|agents| fields.set("agents", Value::Count(agents)));
        Ok(())
    }
}
