//! The integer program of a routing model, on HiGHS or for export. `models/` states it for each problem.
//!
//! Each vehicle type has its own copy of the arcs. Where a type is one vehicle, that is Alcock's program (3.1)-(3.9), whose
//! limits are knapsack rows. Where it is a fleet, its rules are [flows] or rounded capacity constraints.

mod block;
mod flows;
mod formulation;
mod lazy;

use self::formulation::Formulation;
pub(crate) use self::formulation::Subtours;
use self::lazy::Lazy;
use crate::core::error::{Error, Result};
use crate::core::scale::Scale;
use crate::engine::milp::{self, Program};
use crate::engine::race::Race;
use crate::engine::stop::Stop;
use crate::vrp::heuristics::{SearchData, WarmUp};
use crate::vrp::model::RoutingModel;
use crate::vrp::model::resources::NO_LIMIT;

pub(crate) const NAME: &str = "milp";
pub(crate) const MTZ_NAME: &str = "milp-mtz";

/// Roughly the number of variables. Long runs of days weigh on the program as arcs do.
fn size(model: &RoutingModel, subtours: Subtours) -> usize {
    let arcs = model.vehicles().saturating_mul(model.vertices().pow(2));
    let has_flows = model.is_timed() || !(model.has_route_per_vehicle() || model.is_load_only());
    let variables = match has_flows {
        true => arcs.saturating_mul(3),
        false if subtours.allows_edges(model) => arcs / 2,
        false => arcs,
    };
    variables.max(model.run_terms() / 4)
}

/// A warm start by local search, and then the program. One that would be too large is refused first.
pub(crate) fn run(model: &RoutingModel, subtours: Subtours, race: &Race) -> Result<()> {
    milp::require_room(race, NAME, size(model, subtours))?;
    SearchData::new(model, race, NAME)?.warm_up(race, WarmUp::Full);
    if let Some((program, formulation)) = Formulation::new(model, subtours, race.cutoff(), &milp::unit_for, race.stop())
    {
        let name = if subtours == Subtours::Lazy { NAME } else { MTZ_NAME };
        milp::solve(race, name, program, &Lazy { formulation, race });
    }
    Ok(())
}

/// The program without lazy rows, and with the limits of single vehicles in the user's units on this scale.
pub(crate) fn compact(model: &RoutingModel, scale: Scale) -> Result<Program> {
    milp::require_exportable(size(model, Subtours::Ordered))?;
    let built = Formulation::new(model, Subtours::Ordered, NO_LIMIT, &|_| scale.factor(), &Stop::never());
    built.map(|(program, _)| program).ok_or_else(|| Error::Internal("a model without limits was stopped".into()))
}
