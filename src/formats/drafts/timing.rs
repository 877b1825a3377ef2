//! Keeps lengths and times apart: which travel times a route goes by, and where a metre would pass for a minute.

use super::unused::Unused;
use crate::core::distances::Distances;
use crate::core::error::{Error, Result};
use crate::formats::schema::{Fields, Value, has_field};
use crate::formats::syntax::units::Unit;

/// What a file says about its times.
#[derive(Default)]
pub(crate) struct Timing {
    /// The unit of its times, where that is known. Clock times are counted in it.
    pub(crate) unit: Option<Unit>,
    /// The travel times that it has beside its lengths.
    pub(crate) travel: Option<TravelTimes>,
    /// Whether its costs are known to be lengths.
    pub(crate) has_lengths: bool,
}

pub(crate) struct TravelTimes {
    /// What to say if no rule needs them.
    pub(crate) unused: Unused,
    /// The matrix, or why they cannot time a route.
    pub(crate) matrix: Result<Distances, String>,
}

fn has_own_travel_times(fields: &Fields) -> bool {
    fields.has("durations") || fields.has("speed")
}

/// Whether a rule of the problem depends on the travel times. An orienteering limit by itself is one on the costs.
fn is_timed(fields: &Fields, problem: &str) -> bool {
    let has_limit = fields.has("limit") || fields.has("limits");
    let is_time_limit = match problem {
        "cvrp" | "periodic" => has_limit,
        "op" => has_limit && fields.has_amounts("service"),
        _ => false,
    };
    is_time_limit || (has_field(problem, "windows") && fields.has("windows"))
}

impl Timing {
    /// Makes the file's travel times the `durations` if a rule needs them, with a note. Otherwise they are unused.
    pub(super) fn time_routes(
        &mut self,
        fields: &mut Fields,
        problem: &str,
        notes: &mut Vec<String>,
    ) -> Result<Option<Unused>> {
        let Some(TravelTimes { unused, matrix }) = self.travel.take() else { return Ok(None) };
        if !is_timed(fields, problem) || has_own_travel_times(fields) {
            return Ok(Some(unused));
        }
        fields.set("durations", Value::Matrix(matrix.map_err(Error::input)?));
        let unit = self.unit.map(|unit| format!(", in {}", unit.name())).unwrap_or_default();
        notes.push(format!(
            "the distances are the costs, and windows, services and limits go by the file's travel times{unit}; \
             --speed or --durations gives others"
        ));
        Ok(None)
    }

    /// The warnings for lengths that are added to times, or that stand in for them.
    pub(super) fn mixtures(&self, fields: &Fields, problem: &str) -> Vec<String> {
        let mut warnings = Vec::new();
        let has_service = fields.has_amounts("service");
        let has_times = has_service || fields.has("windows");
        if self.has_lengths && has_times && is_timed(fields, problem) && !has_own_travel_times(fields) {
            warnings.push(
                "there are no travel times, so each unit of length takes one unit of time; --speed or --durations \
                 gives them"
                    .to_owned(),
            );
        }
        let has_other_speed = matches!(fields.get("speed"), Some(&Value::Number(speed)) if speed != 1.0);
        let costs_are_no_times = self.has_lengths || has_other_speed || fields.has("durations");
        if problem == "periodic" && has_service && costs_are_no_times && !fields.has("charge_service") {
            warnings.push(
                "the objective adds the service times to the lengths; --charge-service false counts the lengths \
                 alone, and --charge-service true confirms the sum"
                    .to_owned(),
            );
        }
        warnings
    }
}
