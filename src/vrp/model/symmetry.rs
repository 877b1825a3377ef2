//! Solutions that differ only in which of two like vehicles drives a route, or in the direction of time.

use std::cmp::Reverse;

use super::calendar::Calendar;
use super::routing::RoutingModel;
use crate::engine::race::Race;

/// More landmarks would add rows that hardly ever bind.
const LANDMARKS: usize = 30;

impl RoutingModel<'_> {
    /// The last vehicle before this one that is just like it, on the same day. The two *twins* could swap their routes.
    pub(crate) fn twin(&self, vehicle: usize) -> Option<usize> {
        let earlier = vehicle - vehicle % self.agents..vehicle;
        earlier.rev().find(|&other| self.vehicle_types[other] == self.vehicle_types[vehicle])
    }

    /// The vehicle types of a day, in groups of twins.
    pub(crate) fn teams(&self, day: usize) -> Vec<Vec<usize>> {
        let mut teams: Vec<Vec<usize>> = Vec::new();
        for vehicle in self.vehicles_of(day..day + 1) {
            match self.twin(vehicle).and_then(|twin| teams.iter_mut().find(|team| team.last() == Some(&twin))) {
                Some(team) => team.push(vehicle),
                None => teams.push(vec![vehicle]),
            }
        }
        teams
    }

    /// The customers by which twins are told apart, the remotest first. Of two twins, the earlier is the one whose route has
    /// the first of these that either has. Every solution can be so arranged.
    pub(crate) fn landmarks(&self) -> Vec<usize> {
        let mut customers = self.customers.clone();
        customers.sort_by_cached_key(|&customer| Reverse(self.remoteness(customer)));
        customers.truncate(LANDMARKS);
        customers
    }

    /// The same model, but with only one of each two schedules that mirror each other in time, if the mirror of any is as good.
    ///
    /// A run in the very middle of the horizon has a visit in its later half, in a schedule or in its mirror. That is asked of
    /// the customer for whom it is likely to matter most: one with a short run, far from where the agents pass every day.
    /// A certificate has no such argument.
    pub(crate) fn oriented(&self, race: &Race) -> Self {
        let mut oriented = self.clone();
        let revisit = |customer: usize| self.calendars[customer].revisit();
        let is_regular = |&customer: &usize| self.calendars[customer] == Calendar::every(revisit(customer), self.days);
        if race.options.certificate || !self.has_equal_hours() || !self.customers.iter().all(is_regular) {
            return oriented;
        }
        let customers = self.customers.iter().copied();
        let daily: Vec<usize> =
            customers.clone().filter(|&customer| revisit(customer) == 1).chain(self.depots()).collect();
        let remoteness = |customer: usize| daily.iter().map(|&node| self.costs.get(node, customer)).min();
        let central = customers.filter(|&customer| {
            (2..=self.days).contains(&revisit(customer)) && (self.days - revisit(customer)).is_multiple_of(2)
        });
        if let Some(customer) = central.min_by_key(|&customer| (revisit(customer), Reverse(remoteness(customer)))) {
            let later_half = self.days / 2..(self.days + revisit(customer)) / 2;
            oriented.calendars[customer] = self.calendars[customer].clone().with_runs(std::iter::once(later_half));
        }
        oriented
    }
}
