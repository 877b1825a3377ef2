//! Finds what a column stands for by its heading. The columns that fill fields are listed in the schema.

use crate::core::error::{Error, Result, unknown};
use crate::core::spelling::{folded, words};
pub(super) use crate::formats::schema::columns::Role;
use crate::formats::schema::columns::{AMOUNTS, DAYS, RULES, TIME, role};
use crate::formats::schema::has_field;
use crate::formats::syntax::units::Unit;

/// What a site is called and where it lies.
const PLACES: &[Role] = &[
    role("name label site city location place customer stop node id", &[], None),
    role("x xcoord xcoordinate easting xcoor xcoords coordx xpos posx pointx", &[], None),
    role("y ycoord ycoordinate northing ycoor ycoords coordy ypos posy pointy", &[], None),
    role("z zcoord zcoordinate zcoor zcoords coordz zpos posz pointz", &[], None),
    role("lat latitude", &[], None),
    role("lon lng long longitude", &[], None),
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
    let is_used = |name: &&&str| has_field(problem, name);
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
