//! What a column can stand for, and the headings that say so.

use crate::core::error::{Error, Result, unknown};
use crate::core::spelling::{folded, words};
use crate::formats::drafts::fields::Field;
use crate::formats::syntax::units::{Dimension, Unit};

pub(super) struct Role {
    /// The headings that stand for it, the best first, parted by blanks. The first is the role's own name.
    headings: &'static str,
    /// The fields that it can fill. A problem has at most one of them.
    pub(super) fields: &'static [&'static str],
    pub(super) dimension: Option<Dimension>,
}

const fn role(headings: &'static str, fields: &'static [&'static str], dimension: Option<Dimension>) -> Role {
    Role { headings, fields, dimension }
}

const TIME: Option<Dimension> = Some(Dimension::Time);
const DAYS: Option<Dimension> = Some(Dimension::Days);

/// What a site is called and where it lies.
const PLACES: &[Role] = &[
    role("name label site city location place customer stop node id", &[], None),
    role("x xcoord xcoordinate easting xcoor xcoords coordx xpos posx pointx", &[], None),
    role("y ycoord ycoordinate northing ycoor ycoords coordy ypos posy pointy", &[], None),
    role("z zcoord zcoordinate zcoor zcoords coordz zpos posz pointz", &[], None),
    role("lat latitude", &[], None),
    role("lon lng long longitude", &[], None),
];

/// A number for each site.
const AMOUNTS: &[Role] = &[
    role("demand demands", &["demands"], Some(Dimension::Mass)),
    role("pickup pickups backhaul", &["pickups"], Some(Dimension::Mass)),
    role("score scores prize profit prizes", &["scores", "prizes"], None),
    role("penalty penalties", &["penalties"], None),
    role("service servicetime servicetimes serviceduration", &["service"], TIME),
    role("revisit revisitinterval", &["revisit"], DAYS),
    role("since", &["since"], DAYS),
    role("weight weights", &["weights"], None),
    role("count counts items", &["counts"], None),
    role("inner", &["inner"], None),
];

/// The other rules of a site.
const RULES: &[Role] = &[
    role(
        "earliest ready readytime twstart windowstart opens open opentime openingtime earliesttime earlieststart \
         timewindowstart twmin windowmin",
        &["windows"],
        TIME,
    ),
    role(
        "latest due duedate duetime twend windowend closes close closetime closingtime latesttime lateststart \
         timewindowend twmax windowmax deadline",
        &["windows"],
        TIME,
    ),
    role("window windows timewindow timewindows openinghours", &["windows"], TIME),
    role("lastvisit lastvisited lastvisitdate dateoflastvisit", &["since"], None),
    role("depot isdepot", &[], None),
];

/// The columns of a list of roads or pairs.
const EDGES: &[Role] = &[
    role("from source u origin src fromid fromnode originid node1 city1", &[], None),
    role("to target v destination dest dst toid tonode destinationid node2 city2", &[], None),
    role("length distance weight cost dist", &[], None),
    role("duration time traveltime", &[], TIME),
    role("oneway directed", &[], None),
];

pub(super) fn all() -> impl Iterator<Item = &'static Role> + Clone {
    [PLACES, AMOUNTS, RULES, EDGES].into_iter().flatten()
}

/// The roles that state a rule of a site.
pub(super) fn of_sites() -> impl Iterator<Item = &'static Role> + Clone {
    AMOUNTS.iter().chain(RULES)
}

/// The roles with a number for each site that a problem uses, each with its field.
pub(super) fn used_amounts(problem: &str) -> Vec<(&'static Role, &'static str)> {
    let is_used = |name: &&&str| Field::named(name).is_some_and(|field| field.problems.contains(&problem));
    AMOUNTS.iter().filter_map(|role| Some((role, *role.fields.iter().find(is_used)?))).collect()
}

impl Role {
    /// By its name, or else by one of its headings.
    pub(super) fn find(word: &str) -> Option<&'static Self> {
        all().find(|role| role.name() == word).or_else(|| all().find(|role| role.has(word)))
    }

    /// As [`Self::find`], for a word of the user's.
    pub(super) fn require(word: &str) -> Result<&'static Self> {
        let fault = || Error::input(format!("--columns: {}", unknown("role", word, all().map(Self::name))));
        Self::find(word).ok_or_else(fault)
    }

    pub(super) fn name(&self) -> &'static str {
        self.headings().next().unwrap_or_default()
    }

    pub(super) fn headings(&self) -> impl Iterator<Item = &'static str> + Clone + use<> {
        self.headings.split(' ')
    }

    pub(super) fn has(&self, heading: &str) -> bool {
        self.headings().any(|own| own == heading)
    }
}

/// A heading without case, punctuation, or what stands in brackets.
pub(super) fn plain(heading: &str) -> String {
    folded(heading.split(['(', '[']).next().unwrap_or_default())
}

/// The heading by which a column's role is looked up. That of `service_hours` is `service`.
pub(super) fn without_unit(heading: &str) -> String {
    let whole = plain(heading);
    let mut parts = words(heading);
    let unit = parts.pop().unwrap_or_default();
    parts.pop_if(|last| last == "in");
    let stem = parts.concat();
    let measures = |role: &Role| {
        [TIME, DAYS].contains(&role.dimension) && role.dimension.and_then(|it| Unit::named(&unit, it)).is_some()
    };
    if Role::find(&whole).is_none() && Role::find(&stem).is_some_and(measures) { stem } else { whole }
}
