//! The LP over the trips generated so far. Nothing here is trusted for a bound.
//!
//! Its first column is no trip: it meets every row exactly, at a little more than the cutoff. So the LP always has a
//! solution, and an infeasible node shows as one whose bound reaches the cutoff. The columns of an
//! [overdraft](Model::overdraft) follow it.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::crew::Crew;
use super::model::Model;
use super::rows::Count;
use super::rows::{Column, Row};
use crate::core::costs::Cost;
use crate::engine::lp::Ending;
use crate::engine::lp::retain_unmarked;
use crate::engine::lp::simplex::{self, Simplex};
use crate::engine::stop::Stop;

/// An LP at rest, each row and trip with whether it is basic.
#[derive(Clone, Default)]
pub(super) struct Tableau {
    pub(super) rows: Vec<(Arc<Row>, bool)>,
    pub(super) trips: Vec<(Arc<Column>, bool)>,
    pub(super) centre: Centre,
}

/// The best duals so far, one per row, and the bound that they seem to give. Prices are kept near them.
#[derive(Clone, Default)]
pub(super) struct Centre {
    pub(super) duals: Vec<f64>,
    pub(super) bound: f64,
}

impl Centre {
    /// After a change that may have lowered its bound. The next prices take its place.
    pub(super) fn doubt(&mut self) {
        self.bound = f64::NEG_INFINITY;
    }
}

#[derive(Clone)]
pub(super) struct Master {
    simplex: Simplex,
    /// The cost that 1 stands for in the LP.
    unit: f64,
    /// A reduced cost above minus this is noise.
    pub(super) noise: f64,
    nodes: usize,
    /// How many columns come before the trips.
    first: usize,
    pub(super) rows: Vec<Arc<Row>>,
    pub(super) trips: Vec<Arc<Column>>,
    /// The trips, less those that are only waiting to leave the basis.
    known: FxHashSet<Arc<Column>>,
    /// `None` after a change to the rows.
    triggers: Option<Arc<Triggers>>,
    /// Of the last solve, in units of cost.
    pub(super) objective: f64,
    pub(super) duals: Vec<f64>,
    pub(super) centre: Centre,
    /// As last heard of.
    pub(super) cutoff: f64,
}

/// The rows' [triggers](super::rows::Count::trigger): for each site its rows with its weight, and what each row needs.
struct Triggers(Vec<Vec<(usize, u8)>>, Vec<usize>);

impl Master {
    pub(super) fn new(
        model: &Model,
        Tableau { rows, trips, centre }: Tableau,
        cutoff: Cost,
        is_exact: bool,
        crew: &Crew,
    ) -> Self {
        let (unit, most) = (model.typical_leg.max(1.0), model.kinds.iter().map(|kind| kind.most as f64).sum::<f64>());
        // The bound loses the noise once for each trip. On exact data that must stay well below one unit of cost.
        let tolerance = if is_exact { (1e-3 / (unit * most)).clamp(1e-13, 1e-9) } else { 1e-10 };
        let mut simplex = Simplex::new(tolerance, crew.vectors);
        let overdraft = model.overdraft.unwrap_or(0) as f64;
        simplex.add_column(
            (cutoff as f64 + 0.01 * cutoff.abs() as f64 + 1.0 + overdraft * model.nodes as f64) / unit + 1.0,
            std::iter::empty(),
        );
        let (known, triggers, objective, duals) = Default::default();
        let (noise, nodes) = (2.0 * tolerance * unit, model.nodes);
        let mut master = Self {
            simplex,
            unit,
            noise,
            nodes,
            first: 1,
            rows: Vec::new(),
            trips: Vec::new(),
            known,
            triggers,
            objective,
            duals,
            centre: Centre::default(),
            cutoff: cutoff as f64,
        };
        let (rows, slacks): (Vec<_>, Vec<_>) = rows.into_iter().unzip();
        master.add_rows(rows);
        master.centre = centre;
        for (at, _) in model.rows.iter().enumerate().filter(|(_, row)| overdraft > 0.0 && row.count == Count::Trips) {
            master.simplex.add_column(overdraft / unit, [(at, -1)].into_iter());
            master.first += 1;
        }
        let mut columns = vec![false; master.first];
        for (trip, is_basic) in trips {
            master.add_trips([trip]);
            columns.resize(master.first + master.trips.len(), is_basic);
        }
        master.simplex.set_basis(&columns, &slacks);
        master
    }

    pub(super) fn tableau(&self) -> Tableau {
        let trips =
            self.trips.iter().cloned().zip(self.simplex.columns().skip(self.first).map(|column| column.is_basic));
        Tableau {
            rows: self.rows.iter().cloned().zip(self.simplex.slacks().map(|slack| slack.is_some())).collect(),
            trips: trips.filter(|(trip, _)| self.known.contains(trip)).collect(),
            centre: self.centre.clone(),
        }
    }

    pub(super) fn effort(&self) -> u64 {
        self.simplex.effort
    }

    pub(super) fn add_rows(&mut self, rows: impl IntoIterator<Item = Arc<Row>>) {
        let mut weights = vec![0; self.nodes];
        for row in rows {
            let (sites, needed) = row.count.trigger();
            sites.iter().for_each(|&(site, weight)| weights[site] = usize::from(weight));
            let count = |trip: &Arc<Column>| {
                if trip.stops.iter().map(|&site| weights[site]).sum::<usize>() < needed { 0 } else { row.on(trip) }
            };
            self.simplex.add_row(row.sense, row.side, leading(&row, self.first).chain(self.trips.iter().map(count)));
            sites.iter().for_each(|&(site, _)| weights[site] = 0);
            self.rows.push(row);
            self.duals.push(0.0);
            self.centre.duals.push(0.0);
            self.triggers = None;
        }
    }

    /// Tells how many of them are new and would improve the last solve.
    pub(super) fn add_trips(&mut self, trips: impl IntoIterator<Item = Arc<Column>>) -> usize {
        let Triggers(of_site, needed) = &**self.triggers.get_or_insert_with(|| {
            let mut triggers = Triggers(vec![Vec::new(); self.nodes], Vec::new());
            for (row, (sites, needed)) in self.rows.iter().map(|row| row.count.trigger()).enumerate() {
                sites.into_iter().for_each(|(site, weight)| triggers.0[site].push((row, weight)));
                triggers.1.push(needed);
            }
            Arc::new(triggers)
        });
        let (mut weights, mut improving) = (vec![0; self.rows.len()], 0);
        for trip in trips.into_iter().filter(|trip| self.known.insert(Arc::clone(trip))) {
            weights.fill(0);
            trip.stops
                .iter()
                .flat_map(|&site| &of_site[site])
                .for_each(|&(row, weight)| weights[row] += usize::from(weight));
            let counts = (0..weights.len())
                .filter(|&row| weights[row] >= needed[row])
                .map(|row| (row, self.rows[row].on(&trip)));
            improving += usize::from(
                self.simplex.add_column(trip.cost as f64 / self.unit, counts) * self.unit < -self.noise / 2.0,
            );
            self.trips.push(trip);
        }
        improving
    }

    /// `None` if it failed or was stopped.
    pub(super) fn solve(&mut self, stop: &Stop) -> Option<()> {
        (0..3).any(|_| self.simplex.solve(usize::MAX, stop) == Ending::Optimal).then_some(())?;
        self.objective = self.simplex.objective() * self.unit;
        self.duals = self.simplex.duals().into_iter().map(|dual| dual * self.unit).collect();
        Some(())
    }

    /// Makes the last duals the centre.
    pub(super) fn recentre(&mut self) {
        self.centre.duals.clone_from(&self.duals);
        self.centre.doubt();
    }

    /// An estimate of the objective with one more row, without new trips and within so many pivots.
    pub(super) fn probe(&self, row: &Row, pivots: usize, stop: &Stop) -> f64 {
        let mut simplex = self.simplex.clone();
        simplex.add_row(
            row.sense,
            row.side,
            leading(row, self.first).chain(self.trips.iter().map(|trip| row.on(trip))),
        );
        simplex.solve(pivots, stop);
        simplex.objective() * self.unit
    }

    /// The trips of the last solve.
    pub(super) fn mix(&self) -> Vec<(&Column, f64)> {
        let valued = self
            .trips
            .iter()
            .zip(self.simplex.columns().skip(self.first))
            .map(|(trip, column)| (&**trip, column.value));
        valued.filter(|&(_, value)| value > 1e-7).collect()
    }

    /// Straight after a solve, keeps about so many trips outside the basis, the cheapest.
    pub(super) fn trim(&mut self, most: usize) {
        let reduced = |column: simplex::Column| if column.is_basic { f64::MIN } else { column.reduced };
        let reduced: Vec<f64> = self.simplex.columns().skip(self.first).map(reduced).collect();
        let kept = most + reduced.iter().filter(|&&reduced| reduced == f64::MIN).count();
        if reduced.len() > kept {
            let dearest = reduced.clone().select_nth_unstable_by(kept, f64::total_cmp).1.max(1e-7);
            self.remove_trips(|at, _| reduced[at] > dearest);
        }
    }

    pub(super) fn remove_trips(&mut self, is_doomed: impl Fn(usize, &Column) -> bool) {
        let trips = self.trips.iter().enumerate().map(|(at, trip)| is_doomed(at, trip));
        let mut doomed: Vec<bool> = std::iter::repeat_n(false, self.first).chain(trips).collect();
        self.trips
            .iter()
            .zip(&doomed[self.first..])
            .filter(|(_, is_doomed)| **is_doomed)
            .for_each(|(trip, _)| _ = self.known.remove(trip));
        self.simplex.remove_columns(&mut doomed);
        retain_unmarked(&mut self.trips, &doomed[self.first..]);
    }

    /// `is_doomed` is also shown a row's slack in the last solve, if that is basic.
    pub(super) fn remove_rows(&mut self, is_doomed: impl Fn(usize, &Row, Option<f64>) -> bool) {
        let rows = self.rows.iter().zip(self.simplex.slacks()).enumerate();
        let doomed: Vec<bool> = rows.map(|(at, (row, slack))| is_doomed(at, row, slack)).collect();
        self.simplex.remove_rows(&doomed);
        retain_unmarked(&mut self.rows, &doomed);
        retain_unmarked(&mut self.duals, &doomed);
        retain_unmarked(&mut self.centre.duals, &doomed);
        self.triggers = None;
    }
}

/// A new row's coefficients on the columns before the trips.
fn leading(row: &Row, columns: usize) -> impl Iterator<Item = i64> + use<> {
    [row.side].into_iter().chain(std::iter::repeat_n(0, columns - 1))
}
