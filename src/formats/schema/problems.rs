//! The members of each problem's struct. One list both fills the struct and restates it, so the two cannot differ.

use serde_json::{Map, Value as Json};

use super::fields::{FIELDS, Field, is_among};
use super::given::Fields;
use super::json::ToJson;
use super::member::{field_of, take, write};
use crate::core::error::Result;
use crate::problems::collector::Collector;
use crate::problems::cvrp::Cvrp;
use crate::problems::latency::Latency;
use crate::problems::mtsp::Mtsp;
use crate::problems::op::Orienteering;
use crate::problems::pctsp::Pctsp;
use crate::problems::periodic::Periodic;
use crate::problems::rules::Rules;
use crate::problems::trips::Trips;
use crate::problems::tsp::Tsp;
use crate::solver::Problem;

/// A problem's struct, each of whose members is the field of the same name.
pub(super) trait Members: Sized {
    /// Takes its members out of the fields, and leaves the other fields there.
    fn take_from(fields: &mut Fields) -> Result<Self>;

    /// Its members in JSON. If there is a speed, that stands in place of `durations`.
    fn entries(&self, speed: Option<f64>) -> Map<String, Json>;
}

/// Implements the trait for each struct. It compiles only if the struct, the list and `FIELDS` have the same fields.
macro_rules! members {
    ($($problem:ident { $($member:ident),+ $(,)? })+) => {$(
        const _: () = assert!(
            has_all_fields($problem::NAME, &[$(stringify!($member)),+]),
            concat!("`FIELDS` gives ", stringify!($problem), " a field that is not among its members"),
        );

        impl Members for $problem {
            fn take_from(fields: &mut Fields) -> Result<Self> {
                Ok(Self { $($member: take(fields, field!($problem.$member), Self::NAME)?),+ })
            }

            fn entries(&self, speed: Option<f64>) -> Map<String, Json> {
                let mut entries = Map::new();
                $(match speed.filter(|_| stringify!($member) == "durations") {
                    Some(speed) => _ = entries.insert("speed".to_owned(), speed.to_json()),
                    None => write(&mut entries, field!($problem.$member), &self.$member),
                })+
                entries
            }
        }
    )+};
}

/// The field of a member, which is looked up at compile time.
macro_rules! field {
    ($problem:ident.$member:ident) => {{
        const FIELD: &Field = field_of($problem::NAME, stringify!($member), |problem: &$problem| &problem.$member);
        FIELD
    }};
}

// Stored keys hash the members in this order. A new member may stand anywhere, but the others must not change places.
members! {
    Tsp { start, end, fixed_edges, open, free_start, service, windows, durations }
    Orienteering { depot, end, limit, scores, agents, open, service, windows, durations }
    Pctsp { depot, prizes, penalties, quota }
    Periodic {
        depots, days, revisit, service, limit, limits, since, due, closed, patterns, demands, capacity, charge_service,
        windows, durations,
    }
    Mtsp { depots, objective, allow_idle, open }
    Cvrp {
        depot, depots, demands, capacity, vehicles, pickups, backhauls_last, open, limit, distance_limit, service,
        windows, durations,
    }
    Trips { depot, trip_size, counts, full_trips }
    Collector { start, end, weights, start_weight, inner }
    Latency { start, weights, return_leg }
}

/// The fields that a struct holds only in the form of another: a speed becomes `durations`.
const CONVERTED: &[&str] = &["speed"];

const fn has_all_fields(problem: &str, members: &[&str]) -> bool {
    let mut rest = FIELDS;
    while let [field, others @ ..] = rest {
        if field.is_of(problem) && !is_among(field.name, members) && !is_among(field.name, CONVERTED) {
            return false;
        }
        rest = others;
    }
    true
}

/// The fields that pose this problem again. A speed that gave its `durations` is written in their place.
pub(crate) fn fields_of(problem: &Problem, speed: Option<f64>) -> Map<String, Json> {
    // At a speed of 1 the distances are the travel times, and neither field is written.
    let speed = speed.filter(|_| problem.timetable().durations.is_some());
    // Where one member makes another moot, the moot one is left out.
    let (mut entries, moot) = match problem {
        Problem::Tsp(tsp) => (tsp.entries(speed), tsp.open.then_some("end")),
        Problem::Orienteering(op) => (op.entries(speed), op.other_end().is_none().then_some("end")),
        Problem::Pctsp(pctsp) => (pctsp.entries(speed), None),
        Problem::Periodic(periodic) => (periodic.entries(speed), None),
        Problem::Mtsp(mtsp) => (mtsp.entries(speed), None),
        Problem::Cvrp(cvrp) => (cvrp.entries(speed), (!cvrp.depots.is_empty()).then_some("depot")),
        Problem::Trips(trips) => (trips.entries(speed), None),
        Problem::Collector(collector) => (collector.entries(speed), None),
        Problem::Latency(latency) => (latency.entries(speed), None),
    };
    if let Some(name) = moot {
        entries.shift_remove(name);
    }
    entries
}
