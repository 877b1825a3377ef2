//! The columns of a table that fill fields, and the headings that stand for them.

use super::fields::{FIELDS, is_among};
use super::value::Kind;
use crate::formats::syntax::units::Dimension;

/// What a column can stand for.
pub(crate) struct Role {
    /// The headings that stand for it, the best first, parted by blanks. The first is the role's own name.
    pub(crate) headings: &'static str,
    /// The fields that it can fill. A problem has at most one of them.
    pub(crate) fields: &'static [&'static str],
    pub(crate) dimension: Option<Dimension>,
}

pub(crate) const fn role(
    headings: &'static str,
    fields: &'static [&'static str],
    dimension: Option<Dimension>,
) -> Role {
    Role { headings, fields, dimension }
}

pub(crate) const TIME: Option<Dimension> = Some(Dimension::Time);
pub(crate) const DAYS: Option<Dimension> = Some(Dimension::Days);

/// The columns with a number for each site. A hint suggests the first that the problem has.
pub(crate) const AMOUNTS: &[Role] = &[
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

/// The columns with the other rules of a site.
pub(crate) const RULES: &[Role] = &[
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

const _: () = assert!(has_all_amounts(), "a field with a number for each node needs a column in `AMOUNTS`");

const fn has_all_amounts() -> bool {
    let mut rest = FIELDS;
    while let [field, others @ ..] = rest {
        if matches!(field.kind, Kind::PerNode) && !has_amount(field.name) {
            return false;
        }
        rest = others;
    }
    true
}

const fn has_amount(name: &str) -> bool {
    let mut rest = AMOUNTS;
    while let [role, others @ ..] = rest {
        if is_among(name, role.fields) {
            return true;
        }
        rest = others;
    }
    false
}
