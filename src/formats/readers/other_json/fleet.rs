//! The vehicles of the data in OR-Tools' examples, and the problem that they pose.

use super::object::{Object, passed_over};
use crate::core::error::{Error, Result};
use crate::formats::drafts::assumptions::agents_at;
use crate::formats::drafts::draft::Draft;
use crate::formats::drafts::fields::{FIELDS, Value, problem_name};
use crate::formats::drafts::posing::Posing;
use crate::formats::syntax::json::Whole;

pub(super) fn read(object: &mut Object, draft: &mut Draft) -> Result<()> {
    let unmodelled = |rule: &str| Error::input(format!("{rule}, which tourbound does not model"));
    let fields = &mut draft.fields;
    object.take::<Whole>("depot")?.into_iter().for_each(|depot| fields.set("depot", Value::Node(depot.0)));
    let mut capacities: Vec<f64> = object.take("vehicle_capacities")?.unwrap_or_default();
    let mut nodes =
        |key| Ok::<_, Error>(object.take::<Vec<Whole>>(key)?.map(|list| list.iter().map(|at| at.0).collect()));
    let (starts, ends): (Option<Vec<usize>>, Option<Vec<usize>>) = (nodes("starts")?, nodes("ends")?);

    let stated = object.take::<Whole>("num_vehicles")?.map(|count| count.0);
    let mut counts = [
        stated,
        starts.as_ref().map(Vec::len),
        ends.as_ref().map(Vec::len),
        Some(capacities.len()).filter(|&count| count > 0),
    ]
    .into_iter()
    .flatten();
    let vehicles = counts.next();
    if counts.any(|count| Some(count) != vehicles) {
        return Err(Error::input(
            "`num_vehicles`, `vehicle_capacities`, `starts` and `ends` disagree on the number of vehicles",
        ));
    }
    capacities.extend(object.take::<f64>("vehicle_capacity")?);
    capacities.dedup();
    match capacities[..] {
        [] => {}
        [capacity] => fields.set("capacity", Value::Number(capacity)),
        _ => return Err(unmodelled("`vehicle_capacities` states vehicles of different capacities")),
    }
    let Some(vehicles) = vehicles else { return Ok(()) };
    fields.set("vehicles", Value::Count(vehicles));
    let has_loads = fields.has("capacity") || object.peek("capacity").is_some();
    let starts = match starts {
        Some(starts) => starts,
        // The fleet of a cvrp may be larger than any number of agents.
        None if has_loads && ends.is_none() => return Ok(()),
        None => agents_at(fields.home(), vehicles).map_err(Error::input)?,
    };
    match (&starts[..], ends.as_deref().unwrap_or(&starts)) {
        (&[start], &[end]) if start != end && !has_loads => {
            fields.set("depot", Value::Node(start));
            fields.set("end", Value::Node(end));
        }
        (starts, ends) if starts != ends => {
            return Err(unmodelled("`ends` states vehicles that end away from their starts"));
        }
        _ if has_loads && starts.iter().any(|&start| start != starts[0]) => {
            return Err(unmodelled("`starts` states several depots for vehicles with a capacity"));
        }
        _ => fields.set("depots", Value::Nodes(starts)),
    }
    if vehicles > 1 {
        let named = object.peek("problem").and_then(|name| problem_name(name.trim_matches('"')).ok());
        if let Some(name) = named.filter(|name| !["mtsp", "periodic", "cvrp"].contains(name)) {
            draft.warnings.push(format!("the problem is {name}, so the number of vehicles is passed over"));
        }
        "mtsp".clone_into(&mut draft.problem);
    }
    Ok(())
}

/// Once all fields are read: chooses the problem if none is named, and warns of the fields that it has no use for.
pub(super) fn settle(draft: &mut Draft, object: &Object, posing: &Posing) -> Result<()> {
    if object.peek("problem").is_none() {
        draft.is_objective_open = true;
        if draft.fields.has("capacity") && draft.fields.has("demands") {
            "cvrp".clone_into(&mut draft.problem);
        }
    }
    let posed = problem_name(posing.problem.as_deref().unwrap_or(&draft.problem))?;
    if draft.fields.has("windows") && posed == "mtsp" {
        return Err(Error::input(
            "there are windows for several vehicles; give `demands` and a `capacity`, as an mtsp has no windows",
        ));
    }
    let is_used = |problems: &[&str]| problems.contains(&posed) || problems.contains(&draft.problem.as_str());
    // Any problem starts at the depot, and `num_vehicles` has become agents.
    let is_heeded =
        |name: &str| name == "depot" || (["depots", "vehicles"].contains(&name) && object.peek(name).is_none());
    let unused = FIELDS
        .iter()
        .filter(|field| draft.fields.has(field.name) && !is_heeded(field.name) && !is_used(field.problems));
    let unused: Vec<&str> = unused.map(|field| field.name).collect();
    draft.warnings.extend(passed_over(&format!("the problem is {posed}, so these fields"), &unused));
    Ok(())
}
