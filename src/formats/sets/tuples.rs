//! Names for the parts of an instance that has none: a tuple of Kool, van Hoof and Welling's or of MVMoE's, or a lone
//! array. Their number and shapes tell which problem it is.

use super::rows::Parts;
use crate::core::error::{Error, Result};
use crate::formats::syntax::tensor::Tensor;

/// The time by which a route of MVMoE's sets is back at its depot. Their files do not state it.
const HORIZON: f64 = 3.0;

/// Notes, each with the field whose flag overrides it.
pub(super) type Guesses = Vec<(&'static str, String)>;

/// Names the parts if they are numbered, and says whether they were. `asked` is the problem that the user names.
pub(super) fn name_tuple(parts: &mut Parts, asked: Option<&str>, guesses: &mut Guesses) -> Result<bool> {
    if !parts.has("0") {
        return Ok(false);
    }
    let tuple: Vec<&Tensor> = parts.iter().map(|(_, part)| part).collect();
    let (names, reading) = match tuple[..] {
        [points, times, _, _] if points.shape.len() == 2 && points.shape[0] > 1 && times.shape.len() == 1 => {
            ("locs service_time tw_start tw_end", "a tsp with service times and windows")
        }
        [_, _, amounts, most] if are_loads(amounts, most, asked) => (
            "depot locs demand vehicle_capacity",
            "a cvrp; --problem op takes the amounts as prizes, and the last number as the limit",
        ),
        [_, _, _, _] => {
            ("depot locs prize max_length", "an op, as no amount is above 1; --problem cvrp takes them as demands")
        }
        [_, _, _, _, limit] if limit.shape.is_empty() => {
            ("depot locs demand vehicle_capacity distance_limit", "a cvrp with a limit on each route's length")
        }
        [_, _, _, _, _] => ("depot locs penalty deterministic_prize stochastic_prize", "a pctsp"),
        [_, _, _, _, _, _, _] => {
            ("depot locs demand vehicle_capacity service_time tw_start tw_end", "a cvrp with windows")
        }
        [_, _, _, _, _, _, _, _] => (
            "depot locs demand vehicle_capacity distance_limit service_time tw_start tw_end",
            "a cvrp with windows and a limit on each route's length",
        ),
        [_, _] => {
            return Err(Error::input(
                "a tuple of a depot and points seems to be for pickup and delivery, which tourbound does not solve",
            ));
        }
        _ => {
            return Err(Error::input(format!(
                "a tuple of {} is of no known kind: a cvrp has 4, 5, 7 or 8 parts, an op and a tsp with windows have \
                 4, and a pctsp has 5",
                tuple.len()
            )));
        }
    };
    guesses.push(("problem", format!("the tuples are read as {reading}")));
    names.split(' ').enumerate().for_each(|(at, name)| parts.rename(&at.to_string(), name));
    if parts.has("tw_end") && parts.has("depot") {
        parts.add("horizon", Tensor::list(vec![HORIZON]));
        let note = format!("the depot's window is 0 to {HORIZON}, as in MVMoE's sets; --windows sets others");
        guesses.push(("windows", note));
    }
    Ok(true)
}

/// A CVRP's tuple and an OP's have one shape, but no published prize is above 1.
fn are_loads(amounts: &Tensor, most: &Tensor, asked: Option<&str>) -> bool {
    match asked {
        Some("op") => false,
        Some("cvrp") => true,
        _ => amounts.values.iter().any(|amount| !(0.0..=1.0).contains(amount)) || most.values == [1.0],
    }
}

/// A lone array is known by its shape.
pub(super) fn name_array(parts: &mut Parts, has_capacity: bool, guesses: &mut Guesses) -> Result<()> {
    let Some(array) = parts.take("") else { return Ok(()) };
    let is_hollow = || array.rows().enumerate().all(|(at, row)| row[at] == 0.0);
    let name = match array.shape[..] {
        [rows, columns] if rows == columns && (rows > 3 || (is_hollow() && !has_capacity)) => "cost_matrix",
        [rows, 3] if has_capacity || (array.values.first() == Some(&0.0) && array.rows().any(|row| row[0] != 0.0)) => {
            let points = array.rows().flat_map(|row| [row[1], row[2]]).collect();
            parts.add("demand", Tensor::list(array.rows().map(|row| row[0]).collect()));
            parts.add("locs", Tensor { shape: vec![rows, 2], values: points });
            guesses.push(("capacity", "each row is read as a demand, x and y, as the first begins with 0".to_owned()));
            return Ok(());
        }
        [_, 3] => {
            guesses
                .push(("capacity", "each row is read as x, y and z; with --capacity it is a demand, x and y".into()));
            "locs"
        }
        [_, 2] => "locs",
        _ => {
            return Err(Error::input(format!(
                "an instance of shape {:?} is neither points, nor a square matrix, nor rows of demand, x and y",
                array.shape
            )));
        }
    };
    parts.add(name, array);
    Ok(())
}
