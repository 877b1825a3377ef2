//! The vehicles of the data in OR-Tools' examples, and the problem that they pose.

use super::object::Object;
use crate::core::error::{Error, Result};
use crate::formats::drafts::assumptions::agents_at;
use crate::formats::drafts::draft::Draft;
use crate::formats::drafts::unused::Unused;
use crate::formats::schema::Value;
use crate::formats::syntax::json::Whole;

/// The problem of a file that names none: a `cvrp` with a capacity, or with windows for several vehicles, and otherwise
/// an `mtsp` or a `tsp`.
pub(super) fn implied_problem(object: &Object) -> &'static str {
    let has_several =
        object.peek("num_vehicles").is_some_and(|count| count.parse().is_ok_and(|count: f64| count > 1.0))
            || object.peek("starts").is_some_and(|starts| starts.contains(','));
    let has_capacity = object.entries.first_of(&["capacity", "vehicle_capacities"]).is_some();
    match (has_capacity, has_several) {
        (true, _) if object.entries.first_of(&["demands", "pickups", "locations", "features"]).is_some() => "cvrp",
        (_, true) if object.entries.has("windows") => "cvrp",
        (_, true) => "mtsp",
        (_, false) => "tsp",
    }
}

/// Makes that problem the draft's own, and says what it assumes.
pub(super) fn settle(draft: &mut Draft, problem: &str) -> Result<()> {
    draft.set_problem(problem)?;
    draft.is_objective_open = true;
    if problem == "cvrp" && !draft.fields.has("capacity") && !draft.fields.has("demands") {
        draft.guess(
            "problem",
            "windows for several vehicles are read as a cvrp without loads, whose objective is the total length",
        );
    }
    Ok(())
}

pub(super) fn read(object: &mut Object, problem: &str, draft: &mut Draft) -> Result<()> {
    let unmodelled = |rule: &str| Error::input(format!("{rule}, which tourbound does not model"));
    object.take::<Whole>("depot")?.into_iter().for_each(|depot| draft.fields.set("depot", Value::Node(depot.0)));
    let mut capacities: Vec<f64> = object.take("vehicle_capacities")?.unwrap_or_default();
    let mut nodes =
        |key| Ok::<_, Error>(object.take::<Vec<Whole>>(key)?.map(|list| list.iter().map(|at| at.0).collect()));
    let (starts, ends): (Option<Vec<usize>>, Option<Vec<usize>>) = (nodes("starts")?, nodes("ends")?);

    let stated = object.take::<Whole>("num_vehicles")?.map(|count| count.0);
    let lengths = [starts.as_ref().map(Vec::len), ends.as_ref().map(Vec::len), Some(capacities.len())];
    let mut counts = stated.into_iter().chain(lengths.into_iter().flatten().filter(|&count| count > 0));
    let vehicles = counts.next();
    if counts.any(|count| Some(count) != vehicles) {
        return Err(Error::input(
            "`num_vehicles`, `vehicle_capacities`, `starts` and `ends` disagree on the number of vehicles",
        ));
    }
    capacities.dedup();
    match capacities[..] {
        [] => {}
        [capacity] => draft.fields.set("capacity", Value::Number(capacity)),
        _ => return Err(unmodelled("`vehicle_capacities` states vehicles of different capacities")),
    }
    let Some(vehicles) = vehicles else { return Ok(()) };
    // The fleet of a cvrp may be larger than any number of agents.
    if problem == "cvrp" && starts.is_none() && ends.is_none() {
        draft.fields.set("vehicles", Value::Count(vehicles));
        return Ok(());
    }
    let starts = starts.map_or_else(|| agents_at(draft.fields.home(), vehicles).map_err(Error::input), Ok)?;
    match (&starts[..], ends.as_deref().unwrap_or(&starts)) {
        (&[start], &[end]) if start != end && problem != "cvrp" => {
            draft.fields.set("depot", Value::Node(start));
            draft.fields.set("end", Value::Node(end));
        }
        (starts, ends) if starts != ends => {
            return Err(unmodelled("`ends` states vehicles that end away from their starts"));
        }
        _ if problem == "cvrp" => {
            let mut depots = starts.clone();
            depots.sort_unstable();
            depots.dedup();
            let each = vehicles / depots.len();
            if depots.iter().any(|depot| starts.iter().filter(|&start| start == depot).count() != each) {
                return Err(unmodelled("`starts` states depots with different fleets"));
            }
            draft.fields.set("depots", Value::Nodes(depots));
            draft.fields.set("vehicles", Value::Count(each));
            draft.vehicle_depots = starts;
        }
        _ if ["mtsp", "periodic"].contains(&problem) => draft.fields.set("depots", Value::Nodes(starts)),
        _ => {
            draft.fields.set("depot", Value::Node(starts[0]));
            let doubt = format!(", as the problem is {problem}; --problem mtsp has several vehicles");
            draft.unused.extend((vehicles > 1).then(|| Unused::new("key", "num_vehicles").doubted(doubt)));
        }
    }
    Ok(())
}

/// Whether the windows are those of OR-Tools' example, in which the depot's bounds only the start.
pub(super) fn has_start_window(object: &Object) -> bool {
    object.entries.has("time_windows") && object.entries.first_of(&["time_matrix", "num_vehicles", "starts"]).is_some()
}

/// Lets a route come back to its depot at any time. It may as well start at the earliest, since waiting is free.
pub(super) fn free_the_return(draft: &mut Draft) {
    let depots = match draft.fields.get("depots") {
        Some(Value::Nodes(depots)) => depots.clone(),
        _ => vec![draft.fields.home()],
    };
    let Some(Value::Windows(mut windows)) = draft.fields.take("windows") else { return };
    for &depot in &depots {
        windows.get_mut(depot).into_iter().for_each(|window| window[1] = f64::INFINITY);
    }
    draft.fields.set("windows", Value::Windows(windows));
    draft.guess(
        "windows",
        "as in OR-Tools' example, the depot's window bounds only the start; under the key `windows`, or with --windows, \
         it bounds the return too",
    );
}
