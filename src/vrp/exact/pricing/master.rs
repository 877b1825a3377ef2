//! The restricted master is the LP over the routes generated so far. Nothing here is trusted for a bound.
//!
//! Its first column is artificial: it meets every row exactly, and costs a little more than the cutoff. So the LP is
//! always feasible, and an infeasible node shows as one whose bound reaches the cutoff. The columns for
//! [extra routes](Model::extra_route_cost) follow it.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::model::Model;
use super::rows::Count;
use super::rows::{Column, Row};
use super::workers::WorkerPool;
use crate::core::costs::Cost;
use crate::engine::lp::Ending;
use crate::engine::lp::retain_unmarked;
use crate::engine::lp::simplex::{self, Simplex};
use crate::engine::stop::Stop;

/// On exact data, the simplex's tolerance may cost the bound this much. A smaller error takes more pivots.
const BOUND_ERROR: f64 = 1e-3;
/// The simplex's tolerance is never finer than this, since rounding errors would then make it cycle.
const FINEST_TOLERANCE: f64 = 1e-13;
/// The simplex's tolerance is never coarser than this, even where the bound could afford it.
const COARSEST_TOLERANCE: f64 = 1e-9;
/// The simplex has this tolerance on real-valued data, where the bound need not be good to the last unit.
const REAL_TOLERANCE: f64 = 1e-10;
/// The artificial column costs this share more than the cutoff. A wider margin lets the duals swing further.
const ARTIFICIAL_MARGIN: f64 = 0.01;
/// The simplex is run this many times before its failure gives up the node.
const SOLVE_ATTEMPTS: usize = 3;
/// A value or reduced cost in the LP counts as zero up to this size.
const ZERO: f64 = 1e-7;

/// A snapshot stores a restricted master between nodes. It tells of each row and route whether it is basic.
#[derive(Clone, Default)]
pub(super) struct MasterSnapshot {
    pub(super) rows: Vec<(Arc<Row>, bool)>,
    pub(super) routes: Vec<(Arc<Column>, bool)>,
    pub(super) centre: StabilityCentre,
}

/// The stability centre holds the best duals so far, one per row, and the bound that they seem to give. Dual smoothing
/// keeps the pricing near them.
#[derive(Clone, Default)]
pub(super) struct StabilityCentre {
    pub(super) duals: Vec<f64>,
    pub(super) bound: f64,
}

impl StabilityCentre {
    /// Forgets the bound after a change that may have lowered it, so that the next duals priced become the centre.
    pub(super) fn forget_bound(&mut self) {
        self.bound = f64::NEG_INFINITY;
    }
}

#[derive(Clone)]
pub(super) struct RestrictedMaster {
    simplex: Simplex,
    /// One unit of the LP's objective stands for this cost.
    unit: f64,
    /// A reduced cost of smaller magnitude than this is numerical noise.
    pub(super) noise: f64,
    nodes: usize,
    /// This many columns come before the routes.
    first_route: usize,
    pub(super) rows: Vec<Arc<Row>>,
    pub(super) routes: Vec<Arc<Column>>,
    /// This set holds the routes, except removed ones that are only waiting to leave the basis.
    known: FxHashSet<Arc<Column>>,
    /// The triggers are dropped when the rows change, and rebuilt when they are next needed.
    triggers: Option<Arc<Triggers>>,
    /// The objective and the duals are those of the last solve, in units of cost.
    pub(super) objective: f64,
    pub(super) duals: Vec<f64>,
    pub(super) centre: StabilityCentre,
    /// The node copies the cutoff here before each round of column generation.
    pub(super) cutoff: f64,
}

/// The rows' [triggers](super::rows::Count::trigger) spare a new route the rows in which it cannot count.
struct Triggers {
    /// Each customer has the rows in which it has a weight, with that weight.
    of_customer: Vec<Vec<(usize, u8)>>,
    /// A route needs this weight to count in each row.
    needed: Vec<usize>,
}

impl RestrictedMaster {
    pub(super) fn new(
        model: &Model,
        MasterSnapshot { rows, routes, centre }: MasterSnapshot,
        cutoff: Cost,
        is_exact: bool,
        workers: &WorkerPool,
    ) -> Self {
        let unit = model.typical_arc_cost.max(1.0);
        let most = model.vehicle_types.iter().map(|vehicle_type| vehicle_type.most as f64).sum::<f64>();
        // The bound loses the noise once for each route. On exact data, that loss must stay well below one unit of
        // cost.
        let tolerance = if is_exact {
            (BOUND_ERROR / (unit * most)).clamp(FINEST_TOLERANCE, COARSEST_TOLERANCE)
        } else {
            REAL_TOLERANCE
        };
        let mut simplex = Simplex::new(tolerance, workers.vectors);
        let extra_route_cost = model.extra_route_cost.unwrap_or(0) as f64;
        simplex.add_column(
            (cutoff as f64 + ARTIFICIAL_MARGIN * cutoff.abs() as f64 + 1.0 + extra_route_cost * model.nodes as f64)
                / unit
                + 1.0,
            std::iter::empty(),
        );
        let noise = 2.0 * tolerance * unit;
        let nodes = model.nodes;
        let mut master = Self {
            simplex,
            unit,
            noise,
            nodes,
            first_route: 1,
            rows: Vec::new(),
            routes: Vec::new(),
            known: FxHashSet::default(),
            triggers: None,
            objective: 0.0,
            duals: Vec::new(),
            centre: StabilityCentre::default(),
            cutoff: cutoff as f64,
        };
        let (rows, slacks): (Vec<_>, Vec<_>) = rows.into_iter().unzip();
        master.add_rows(rows);
        master.centre = centre;
        for (at, _) in
            model.rows.iter().enumerate().filter(|(_, row)| extra_route_cost > 0.0 && row.count == Count::Routes)
        {
            master.simplex.add_column(extra_route_cost / unit, [(at, -1)].into_iter());
            master.first_route += 1;
        }
        let mut columns = vec![false; master.first_route];
        for (route, is_basic) in routes {
            master.add_routes([route]);
            columns.resize(master.first_route + master.routes.len(), is_basic);
        }
        master.simplex.set_basis(&columns, &slacks);
        master
    }

    pub(super) fn snapshot(&self) -> MasterSnapshot {
        let routes = self
            .routes
            .iter()
            .cloned()
            .zip(self.simplex.columns().skip(self.first_route).map(|column| column.is_basic));
        MasterSnapshot {
            rows: self.rows.iter().cloned().zip(self.simplex.slacks().map(|slack| slack.is_some())).collect(),
            routes: routes.filter(|(route, _)| self.known.contains(route)).collect(),
            centre: self.centre.clone(),
        }
    }

    pub(super) fn effort(&self) -> u64 {
        self.simplex.effort
    }

    pub(super) fn add_rows(&mut self, rows: impl IntoIterator<Item = Arc<Row>>) {
        let mut weights = vec![0; self.nodes];
        for row in rows {
            let (customers, needed) = row.count.trigger();
            customers.iter().for_each(|&(customer, weight)| weights[customer] = usize::from(weight));
            let count = |route: &Arc<Column>| {
                if route.stops.iter().map(|&customer| weights[customer]).sum::<usize>() < needed {
                    0
                } else {
                    row.on(route)
                }
            };
            self.simplex.add_row(
                row.sense,
                row.rhs,
                artificial_coefficients(&row, self.first_route).chain(self.routes.iter().map(count)),
            );
            customers.iter().for_each(|&(customer, _)| weights[customer] = 0);
            self.rows.push(row);
            self.duals.push(0.0);
            self.centre.duals.push(0.0);
            self.triggers = None;
        }
    }

    /// Adds the routes that are new, and tells how many of those would improve the last solve.
    pub(super) fn add_routes(&mut self, routes: impl IntoIterator<Item = Arc<Column>>) -> usize {
        let Triggers { of_customer, needed } = &**self.triggers.get_or_insert_with(|| {
            let mut triggers = Triggers { of_customer: vec![Vec::new(); self.nodes], needed: Vec::new() };
            for (row, (customers, needed)) in self.rows.iter().map(|row| row.count.trigger()).enumerate() {
                customers.into_iter().for_each(|(customer, weight)| triggers.of_customer[customer].push((row, weight)));
                triggers.needed.push(needed);
            }
            Arc::new(triggers)
        });
        let mut weights = vec![0; self.rows.len()];
        let mut improving = 0;
        for route in routes.into_iter().filter(|route| self.known.insert(Arc::clone(route))) {
            weights.fill(0);
            route
                .stops
                .iter()
                .flat_map(|&customer| &of_customer[customer])
                .for_each(|&(row, weight)| weights[row] += usize::from(weight));
            let counts = (0..weights.len())
                .filter(|&row| weights[row] >= needed[row])
                .map(|row| (row, self.rows[row].on(&route)));
            improving += usize::from(
                self.simplex.add_column(route.cost as f64 / self.unit, counts) * self.unit < -self.noise / 2.0,
            );
            self.routes.push(route);
        }
        improving
    }

    /// Solves the LP. Returns `None` if the simplex failed or was stopped.
    pub(super) fn solve(&mut self, stop: &Stop) -> Option<()> {
        (0..SOLVE_ATTEMPTS).any(|_| self.simplex.solve(usize::MAX, stop) == Ending::Optimal).then_some(())?;
        self.objective = self.simplex.objective() * self.unit;
        self.duals = self.simplex.duals().into_iter().map(|dual| dual * self.unit).collect();
        Some(())
    }

    /// Moves the stability centre to the duals of the last solve.
    pub(super) fn recentre(&mut self) {
        self.centre.duals.clone_from(&self.duals);
        self.centre.forget_bound();
    }

    /// Estimates the objective with one more row, by at most `pivots` pivots and without pricing.
    pub(super) fn probe(&self, row: &Row, pivots: usize, stop: &Stop) -> f64 {
        let mut simplex = self.simplex.clone();
        simplex.add_row(
            row.sense,
            row.rhs,
            artificial_coefficients(row, self.first_route).chain(self.routes.iter().map(|route| row.on(route))),
        );
        simplex.solve(pivots, stop);
        simplex.objective() * self.unit
    }

    /// Returns the fractional solution of the last solve.
    pub(super) fn solution(&self) -> Vec<(&Column, f64)> {
        let valued = self
            .routes
            .iter()
            .zip(self.simplex.columns().skip(self.first_route))
            .map(|(route, column)| (&**route, column.value));
        valued.filter(|&(_, value)| value > ZERO).collect()
    }

    /// Keeps the basic routes, and about `most` others of least reduced cost. It must directly follow a solve.
    pub(super) fn trim(&mut self, most: usize) {
        let reduced = |column: simplex::Column| if column.is_basic { f64::MIN } else { column.reduced };
        let reduced: Vec<f64> = self.simplex.columns().skip(self.first_route).map(reduced).collect();
        let kept = most + reduced.iter().filter(|&&reduced| reduced == f64::MIN).count();
        if reduced.len() > kept {
            let threshold = reduced.clone().select_nth_unstable_by(kept, f64::total_cmp).1.max(ZERO);
            self.remove_routes(|at, _| reduced[at] > threshold);
        }
    }

    pub(super) fn remove_routes(&mut self, is_removed: impl Fn(usize, &Column) -> bool) {
        let routes = self.routes.iter().enumerate().map(|(at, route)| is_removed(at, route));
        let mut removed: Vec<bool> = std::iter::repeat_n(false, self.first_route).chain(routes).collect();
        self.routes
            .iter()
            .zip(&removed[self.first_route..])
            .filter(|(_, is_removed)| **is_removed)
            .for_each(|(route, _)| _ = self.known.remove(route));
        self.simplex.remove_columns(&mut removed);
        retain_unmarked(&mut self.routes, &removed[self.first_route..]);
    }

    /// Removes the rows that `is_removed` picks, given their position, the row, and their slack if that is basic.
    pub(super) fn remove_rows(&mut self, is_removed: impl Fn(usize, &Row, Option<f64>) -> bool) {
        let rows = self.rows.iter().zip(self.simplex.slacks()).enumerate();
        let removed: Vec<bool> = rows.map(|(at, (row, slack))| is_removed(at, row, slack)).collect();
        self.simplex.remove_rows(&removed);
        retain_unmarked(&mut self.rows, &removed);
        retain_unmarked(&mut self.duals, &removed);
        retain_unmarked(&mut self.centre.duals, &removed);
        self.triggers = None;
    }
}

/// Returns a new row's coefficients in the columns that come before the routes.
fn artificial_coefficients(row: &Row, columns: usize) -> impl Iterator<Item = i64> + use<> {
    [row.rhs].into_iter().chain(std::iter::repeat_n(0, columns - 1))
}
