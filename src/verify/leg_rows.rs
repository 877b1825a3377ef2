//! The rows of a proof by legs, and that each holds for a solution that beats the bound.
//!
//! No set has node 0, so every route crosses it an even number of times.

use std::collections::HashSet;
use std::ops::Range;

use super::arithmetic::{Exact, convert, divided_up, total};
use super::document::{LegRow, Span};
use super::model::{ABSENT, Model, NO_LIMIT};
use super::sets::{Runs, has, members, require_customers};
use super::sides::Sides;
use super::watch::{Checked, require};

/// The sum of the terms, each over some vehicles, lies within the sides.
pub(super) struct Inequality<'a> {
    pub(super) terms: Vec<(Range<usize>, Term<'a>)>,
    pub(super) sides: Sides,
}

pub(super) enum Term<'a> {
    /// The visit of a node, times a factor.
    Visit(usize, i64),
    /// The arcs at a node: all, or only those that leave it (`true`) or enter it (`false`).
    Arcs(usize, Option<bool>),
    /// The arcs into a set and out of it.
    Crossings(&'a Runs),
    /// Minus twice the arcs between two customers.
    Tooth([usize; 2]),
    /// Each arc's travel time, divided by this grain and rounded down.
    Travel(i64),
}

impl<'a> Inequality<'a> {
    fn new(vehicles: Range<usize>, terms: impl IntoIterator<Item = Term<'a>>, sides: Sides) -> Self {
        Self { terms: terms.into_iter().map(|term| (vehicles.clone(), term)).collect(), sides }
    }

    pub(super) fn is_directed(&self) -> bool {
        self.terms.iter().any(|(_, term)| matches!(term, Term::Arcs(_, Some(_))))
    }
}

/// What the validity of a row depends on.
pub(super) struct Context<'a> {
    pub(super) model: &'a Model<'a>,
    pub(super) landmarks: &'a [usize],
    pub(super) bound: i64,
}

impl Context<'_> {
    /// The inequality that a row stands for, if it is valid.
    pub(super) fn check<'a>(&self, row: &'a LegRow) -> Checked<Inequality<'a>> {
        let model = self.model;
        let customers = model.customers.iter().enumerate().skip(1);
        if let LegRow::Limit { grain, .. } | LegRow::Load { grain, .. } | LegRow::Quota { grain } = *row {
            require((1..NO_LIMIT).contains(&grain), "its grain is out of range")?;
        }
        Ok(match *row {
            LegRow::Degree { slot, node, leaves } => {
                require(node < model.nodes(), "there is no such node")?;
                let visit = Term::Visit(node, if leaves.is_some() { -1 } else { -2 });
                Inequality::new(self.vehicle(slot)?, [Term::Arcs(node, leaves), visit], Sides::between([0, 0]))
            }
            LegRow::Limit { slot, grain } => {
                let vehicle = self.vehicle(slot)?;
                let services = customers.map(|(node, customer)| Term::Visit(node, customer.service.over(grain)));
                let limit = match model.type_of(slot).limit {
                    // An absent agent has no route, so any factor is valid. The format rounds this one towards zero.
                    ABSENT => divided_up(ABSENT, grain),
                    limit => limit.over(grain),
                };
                let limit = Term::Visit(0, limit.negated());
                Inequality::new(vehicle, services.chain([Term::Travel(grain), limit]), Sides::at_most(0))
            }
            LegRow::Load { slot, grain } => {
                let demands = customers.map(|(node, customer)| Term::Visit(node, customer.demand.over(grain)));
                let capacity = Term::Visit(0, model.capacity.over(grain).negated());
                Inequality::new(self.vehicle(slot)?, demands.chain([capacity]), Sides::at_most(0))
            }
            LegRow::Quota { grain } => {
                let grains = |prize: i64| divided_up(prize.min(model.quota), grain);
                let prizes = customers.map(|(node, customer)| Term::Visit(node, grains(customer.prize)));
                Inequality::new(0..model.vehicles.len(), prizes, Sides::at_least(grains(model.quota)))
            }
            LegRow::Visits { slots, site } => {
                let vehicles = self.vehicles(slots)?;
                let visits = model.visits(self.customer(site)?, &model.signs_of(&vehicles));
                Inequality::new(vehicles, [Term::Visit(site, 1)], Sides::between(visits))
            }
            LegRow::Order { slot, twin, rank } => self.order(slot, twin, rank)?,
            LegRow::Reach { slots, ref set, site } => {
                require_customers(set, model.nodes())?;
                require(has(set, site), "its site is not in its set")?;
                Inequality::new(
                    self.vehicles(slots)?,
                    [Term::Crossings(set), Term::Visit(site, -2)],
                    Sides::at_least(0),
                )
            }
            LegRow::Needed { slots, ref set } => self.needed(self.vehicles(slots)?, set)?,
            LegRow::Blossom { slots, ref set, ref teeth } => self.blossom(self.vehicles(slots)?, set, teeth)?,
            LegRow::Comb { slots, ref set, ref teeth } => self.comb(self.vehicles(slots)?, set, teeth)?,
        })
    }

    fn vehicles(&self, [first, end]: Span) -> Checked<Range<usize>> {
        require(first < end && end <= self.model.vehicles.len(), "there are no such slots")?;
        Ok(first..end)
    }

    fn vehicle(&self, vehicle: usize) -> Checked<Range<usize>> {
        self.vehicles([vehicle, vehicle.plus(1)])
    }

    fn customer(&self, node: usize) -> Checked<usize> {
        require((1..self.model.nodes()).contains(&node), "there is no such site")?;
        Ok(node)
    }

    /// The routes of a vehicle type can be given to its vehicles in the order of their first landmarks, with the idle ones last.
    /// Then a vehicle visits a landmark only if each earlier twin visits an earlier landmark.
    fn order<'a>(&self, vehicle: usize, twin: usize, rank: usize) -> Checked<Inequality<'a>> {
        let own = self.vehicle(vehicle)?;
        let other = self.vehicle(twin)?;
        let types = &self.model.vehicles;
        require(
            twin < vehicle && types[twin] == types[vehicle] && rank < self.landmarks.len(),
            "it needs an earlier twin, and a landmark",
        )?;
        let mut terms = vec![(own, Term::Visit(self.customer(self.landmarks[rank])?, 1))];
        for &earlier in &self.landmarks[..rank] {
            terms.push((other.clone(), Term::Visit(self.customer(earlier)?, -1)));
        }
        Ok(Inequality { terms, sides: Sides::at_most(0) })
    }

    /// Each route that enters a set crosses it twice.
    fn needed<'a>(&self, vehicles: Range<usize>, set: &'a Runs) -> Checked<Inequality<'a>> {
        let model = self.model;
        require_customers(set, model.nodes())?;
        let is_outside = |node: usize| !has(set, node);
        let prizes = total((1..model.nodes()).filter(|&node| is_outside(node)).map(|node| model.customers[node].prize));
        let is_needed = prizes < model.quota || model.floor_among(is_outside) >= self.bound;
        let must_enter = is_needed && vehicles.len() == model.vehicles.len();
        let entries = model.entries(members(set), &model.signs_of(&vehicles)).max(must_enter.into());
        Ok(Inequality::new(vehicles, [Term::Crossings(set)], Sides::at_least(entries.times(2))))
    }

    /// If all of an odd number of teeth are taken, some other arc crosses the handle.
    fn blossom<'a>(&self, vehicles: Range<usize>, handle: &'a Runs, teeth: &[[usize; 2]]) -> Checked<Inequality<'a>> {
        let sides = self.sides_with_teeth(&vehicles, handle, teeth.len())?;
        let mut seen = HashSet::new();
        let mut terms = vec![Term::Crossings(handle)];
        for &[a, b] in teeth {
            let crosses = has(handle, self.customer(a)?) != has(handle, self.customer(b)?);
            require(crosses && seen.insert((a.min(b), a.max(b))), "its teeth must differ, and cross its set")?;
            terms.push(Term::Tooth([a, b]));
        }
        Ok(Inequality::new(vehicles, terms, sides))
    }

    /// Count for each tooth its own crossings and those of the handle within it, less two for each tip that is visited. That is
    /// at least -1 if both tips are visited, and otherwise at least 0. So the row is at least -t for t teeth. It is even, and t
    /// is odd, so it is at least 1 - t.
    fn comb<'a>(
        &self,
        vehicles: Range<usize>,
        handle: &'a Runs,
        teeth: &'a [(Runs, [usize; 2])],
    ) -> Checked<Inequality<'a>> {
        let sides = self.sides_with_teeth(&vehicles, handle, teeth.len())?;
        let mut seen = HashSet::new();
        let mut terms = vec![Term::Crossings(handle)];
        for &(ref tooth, [inner, outer]) in teeth {
            require_customers(tooth, self.model.nodes())?;
            require(members(tooth).all(|customer| seen.insert(customer)), "two teeth meet")?;
            require(
                has(tooth, inner) && has(tooth, outer) && has(handle, inner) && !has(handle, outer),
                "a tooth needs a tip on each side",
            )?;
            terms.extend([Term::Crossings(tooth), Term::Visit(inner, -2), Term::Visit(outer, -2)]);
        }
        Ok(Inequality::new(vehicles, terms, sides))
    }

    /// Checks what blossoms and combs have in common. Both rely on one day, within which a customer is visited once at most, and
    /// an edge between customers is taken once at most.
    fn sides_with_teeth(&self, vehicles: &Range<usize>, handle: &Runs, teeth: usize) -> Checked<Sides> {
        let day = |vehicle: usize| self.model.type_of(vehicle).day;
        require(vehicles.clone().all(|vehicle| day(vehicle) == day(vehicles.start)), "its slots are not of one day")?;
        require(teeth % 2 == 1, "it needs an odd number of teeth")?;
        require_customers(handle, self.model.nodes())?;
        Ok(Sides::at_least(1_i64.minus(convert(teeth))))
    }
}
