//! Counts the rules for cars that a map states and that the routes do not heed.

use std::collections::{BTreeMap, BTreeSet};

use super::driving::{self, ACCESS_KEYS, DIRECTIONS, GATES, ONEWAY_KEYS, OPEN_TO_ALL, OPEN_TO_VISITORS};
use super::features::Tags;

const SIZE_KEYS: [&str; 6] = ["maxheight", "maxwidth", "maxlength", "maxweight", "maxweightrating", "maxaxleload"];
const TIME_KEYS: [&str; 6] = ["opening_hours", "hour_on", "day_on", "date_on", "seasonal", "winter_road"];
/// The parts of a key, after its first, that leave it a rule for cars. Any other, like `hgv`, makes it someone else's.
const QUALIFIERS: [&str; 6] = ["forward", "backward", "both_ways", "lanes", "conditional", "physical"];

/// In the order of the note.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rule {
    Turn,
    Conditional,
    Visitors,
    Gate,
    Size,
    Lanes,
    Speed,
    Toll,
    Stopping,
    Ferry,
    OtherWay,
    Unclear,
}

impl Rule {
    fn name(self) -> &'static str {
        match self {
            Self::Turn => "turn restrictions",
            Self::Conditional => "conditional access",
            Self::Visitors => "no through traffic",
            Self::Gate => "gates that may be shut",
            Self::Size => "size or weight limits",
            Self::Lanes => "lane rules",
            Self::Speed => "speed limits",
            Self::Toll => "tolls",
            Self::Stopping => "partial stopping bans",
            Self::Ferry => "car ferries",
            Self::OtherWay => "tracks and other ways open to cars",
            Self::Unclear => "unclear access tags",
        }
    }
}

/// How many features state each kind of rule.
#[derive(Default)]
pub(crate) struct Unused(BTreeMap<Rule, usize>);

impl Unused {
    pub(super) fn add_street(&mut self, tags: &Tags) {
        let [along, against] = driving::directions(tags);
        let mut rules = stated_rules(tags);
        if !along && !against {
            // Of a closed street it matters only that it is open at times.
            rules.retain(|&rule| rule == Rule::Conditional);
        }
        // A direction that its own access tag opens can only have been closed by a one-way tag.
        let is_opened = |direction: &str| {
            let is_directed = |key: &str| key.strip_suffix(direction).is_some_and(|key| ACCESS_KEYS.contains(&key));
            tags.0.iter().any(|tag| is_directed(tag.0)) && driving::access(tags, direction) == Some(true)
        };
        if (!along && is_opened(DIRECTIONS[0])) || (!against && is_opened(DIRECTIONS[1])) {
            rules.insert(Rule::Unclear);
        }
        let mentions_ban = tags.0.iter().any(|tag| tag.0.starts_with("parking:") && tag.1.contains("no_stopping"));
        if (along || against) && mentions_ban && driving::may_stop(tags) {
            rules.insert(Rule::Stopping);
        }
        self.add(rules);
    }

    /// A way that is no street, and so is never taken.
    pub(super) fn add_other_way(&mut self, tags: &Tags) {
        // A bare `access=yes` on a footway or a building speaks of those who may use such a thing anyway.
        let names_cars = ACCESS_KEYS.iter().any(|&key| key != "access" && tags.get(key).is_some());
        if names_cars && driving::access(tags, "") == Some(true) {
            if tags.is("route", &["ferry", "shuttle_train"]) {
                self.add([Rule::Ferry]);
            } else if tags.get("highway").is_some() {
                self.add([Rule::OtherWay]);
            }
        }
    }

    /// A node of a street.
    pub(super) fn add_node(&mut self, tags: &Tags) {
        let mut rules = stated_rules(tags);
        if tags.is("barrier", &GATES) && driving::access(tags, "").is_none() && !tags.is("locked", &["no"]) {
            rules.insert(Rule::Gate);
        }
        if tags.is("barrier", &["toll_booth"]) {
            rules.insert(Rule::Toll);
        }
        // A node has no direction of its own.
        let is_directed = |key: &str| key.split_once(':').is_some_and(|(key, _)| ACCESS_KEYS.contains(&key));
        if tags.0.iter().any(|tag| is_directed(tag.0) && DIRECTIONS.iter().any(|suffix| tag.0.ends_with(suffix))) {
            rules.insert(Rule::Unclear);
        }
        if !driving::may_pass(tags) {
            rules.retain(|&rule| rule == Rule::Conditional);
        }
        self.add(rules);
    }

    pub(super) fn add_relation(&mut self, tags: &Tags) {
        let is_restriction = |key: &str| subject(key) == Some("restriction");
        let exempts_cars = tags.get("except").is_some_and(|all| driving::entries(all).any(|one| one == "motorcar"));
        if tags.get("type").is_some_and(is_restriction)
            && tags.0.iter().any(|tag| is_restriction(tag.0))
            && !exempts_cars
        {
            self.add([Rule::Turn]);
        }
    }

    fn add(&mut self, rules: impl IntoIterator<Item = Rule>) {
        rules.into_iter().for_each(|rule| *self.0.entry(rule).or_default() += 1);
    }

    /// One line with the counts, if there are any.
    pub(crate) fn note(&self) -> Option<String> {
        let counts: Vec<String> = self.0.iter().map(|(rule, count)| format!("{} ({count})", rule.name())).collect();
        (!counts.is_empty()).then(|| format!("these rules of the map are not used: {}", counts.join(", ")))
    }
}

/// The first part of a key like `maxspeed:forward`, unless the key is for other traffic than cars.
fn subject(key: &str) -> Option<&str> {
    let mut parts = key.split(':');
    parts.next().filter(|_| parts.all(|part| QUALIFIERS.contains(&part) || ACCESS_KEYS.contains(&part)))
}

fn stated_rules(tags: &Tags) -> BTreeSet<Rule> {
    tags.0.iter().filter_map(|&(key, value)| stated_rule(key, value)).collect()
}

/// The unused rule that one tag of a street or its node states.
fn stated_rule(key: &str, value: &str) -> Option<Rule> {
    let subject = subject(key)?;
    let is_access = ACCESS_KEYS.contains(&subject);
    let is_passage = is_access || subject == "oneway" || subject == "locked";
    let has_entry = |known: &[&str]| driving::entries(value).any(|entry| known.contains(&entry));
    match subject {
        _ if is_passage && key.ends_with(":conditional") => Some(Rule::Conditional),
        _ if is_passage && key.contains(":lanes") => Some(Rule::Lanes),
        _ if is_access && driving::admits(value).is_none() => Some(Rule::Unclear),
        _ if is_access => (has_entry(&OPEN_TO_VISITORS) && !has_entry(&OPEN_TO_ALL)).then_some(Rule::Visitors),
        "oneway" if value == "reversible" => Some(Rule::Conditional),
        "oneway" => (!ONEWAY_KEYS.contains(&key) || driving::oneway(value).is_none()).then_some(Rule::Unclear),
        _ if ["no", "none", "default", "24/7"].contains(&value) => None,
        _ if TIME_KEYS.contains(&subject) => Some(Rule::Conditional),
        _ if SIZE_KEYS.contains(&subject) => Some(Rule::Size),
        "turn" | "change" => Some(Rule::Lanes),
        "maxspeed" | "minspeed" => Some(Rule::Speed),
        "toll" => Some(Rule::Toll),
        "hov" | "4wd_only" | "ford" => Some(Rule::Unclear),
        _ => None,
    }
}
