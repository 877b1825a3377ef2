//! Loads that were stored as shares of the capacity, and so rounded. As they stand a full load may not fit, so they get their whole
//! numbers back.

use crate::formats::schema::{Fields, Value, get};

/// The largest capacity that is tried where none is stated.
const MOST_UNITS: u32 = 10_000;
/// Twice the rounding of a `float32`.
const TOLERANCE: f64 = f32::EPSILON as f64;

/// If the loads are shares of this capacity.
pub(crate) fn restore_to(fields: &mut Fields, notes: &mut Vec<String>, capacity: f64) {
    if capacity > 1.0 && shares(fields).is_some_and(|shares| are_parts_of(&shares, capacity)) {
        for name in ["demands", "pickups"] {
            if let Some(Value::PerNode(shares)) = fields.get(name) {
                fields.set(name, Value::PerNode(shares.iter().map(|share| (share * capacity).round()).collect()));
            }
        }
        fields.set("capacity", Value::Number(capacity));
        notes.push(
            "the demands are stored as shares of the capacity, and are restored to their whole numbers".to_owned(),
        );
    }
}

/// By the capacity that the fields have. If that is 1, by the least of which all loads are whole parts.
pub(super) fn restore(fields: &mut Fields, notes: &mut Vec<String>) {
    let Some((shares, capacity)) = shares(fields).zip(get!(fields, "capacity", Number)) else { return };
    let least = || (2..=MOST_UNITS).map(f64::from).find(|&units| are_parts_of(&shares, units));
    restore_to(fields, notes, if capacity == 1.0 { least().unwrap_or(1.0) } else { capacity });
}

/// All loads, if none is above 1 and some are fractions.
fn shares(fields: &Fields) -> Option<Vec<f64>> {
    let loads = [get!(fields, "demands", PerNode)?, get!(fields, "pickups", PerNode).unwrap_or_default()].concat();
    (loads.iter().all(|load| (0.0..=1.0).contains(load)) && loads.iter().any(|load| load.fract() != 0.0))
        .then_some(loads)
}

fn are_parts_of(shares: &[f64], units: f64) -> bool {
    shares.iter().map(|share| share * units).all(|load| (load - load.round()).abs() <= TOLERANCE * load)
}
