//! Paths and open routes restated as round trips, for the methods that keep each route as a cycle through its depot.

use super::features::Feature;
use super::resources::{Resource, RouteRules, Time};
use super::routing::RoutingModel;
use crate::core::costs::{Cost, Costs, FORBIDDEN};
use crate::core::error::Result;
use crate::engine::race::Race;

impl RoutingModel<'_> {
    /// Shows `work` the model in the form that its methods need. It is not called if the race ends first.
    ///
    /// With [a route per vehicle](Self::has_route_per_vehicle), the return to a depot costs what the way to the end does, or
    /// nothing on an open route. Where travel is free, its time takes the place of its cost. Other models stay as they are.
    pub(crate) fn with_round_trips<T: Default>(
        &self,
        race: &Race,
        work: impl FnOnce(&RoutingModel) -> Result<T>,
    ) -> Result<T> {
        let is_round = !self.has(Feature::OpenRoutes) && !self.has(Feature::OtherEnd);
        let counts_time = self.objective.is_score() && self.is_timed();
        if !self.has_route_per_vehicle() || (is_round && !counts_time) {
            return work(self);
        }
        let table: Costs;
        let costs = match self.rules.time.travel.as_deref() {
            // Coordinates forbid no arc, so the travel times say all that there is to say.
            Some(travel) if is_round && self.costs.coords().is_some() => travel,
            _ => {
                race.require_memory(&race.options.method, size_of::<Cost>() as f64 * (self.nodes() as f64).powi(2))?;
                let Some(closed) = self.closed_costs(is_round, counts_time, race) else { return Ok(T::default()) };
                table = closed;
                &table
            }
        };
        let mut model = RoutingModel { costs, has_ends_in_costs: true, ..self.clone() };
        if counts_time {
            model.service.clone_from(&self.rules.time.service);
            model.rules = RouteRules { time: Time { travel: None, ..model.rules.time }, ..model.rules };
        }
        work(&model)
    }

    fn closed_costs(&self, is_round: bool, counts_time: bool, race: &Race) -> Option<Costs<'static>> {
        // For each start, where a route from it ends. An end that is no start is out of bounds.
        let mut ends = vec![None; self.nodes()];
        let mut is_barred = vec![false; self.nodes()];
        for vehicles in &self.vehicle_types {
            ends[vehicles.start] = Some(vehicles.end);
            vehicles.end.into_iter().for_each(|end| is_barred[end] = true);
        }
        self.depots().for_each(|depot| is_barred[depot] = false);
        let direct = |from: usize, to: usize| match self.costs.get(from, to) {
            length @ ..FORBIDDEN if counts_time => self.rules.time.along(from, to, length),
            length => length,
        };
        let cost = |from: usize, to: usize| match ends[to] {
            _ if is_barred[from] || is_barred[to] => FORBIDDEN,
            Some(end) => end.map_or(0, |end| direct(from, end)),
            None => direct(from, to),
        };
        let is_symmetric = is_round && self.costs.is_symmetric() && self.rules.are_symmetric();
        self.costs.tabulate(self.nodes(), is_symmetric, || race.is_over(), cost)
    }
}
