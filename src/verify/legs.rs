//! A proof by legs, whose columns are the visits and the arcs of each vehicle.

use std::ops::Range;

use super::arithmetic::{Exact, convert, fixed_point};
use super::document::{Branch, Column, Legs, Step};
use super::leg_rows::{Context, Inequality, Term};
use super::model::{Arc, Model, shortest_paths};
use super::sets::members;
use super::tree;
use super::watch::{Checked, Watch, bytes_of, require};

#[derive(Clone, Copy)]
struct Variable {
    /// The vehicle, and the two nodes of its arc. They are one node for a visit.
    column: [u16; 3],
    lower: i8,
    upper: i8,
    cost: i64,
    /// This is 0 for a visit.
    travel: i64,
}

/// A case has all the variables that may be above zero.
type Case = Vec<Variable>;

pub(super) fn check(model: &Model, proof: &Legs, bound: i64, watch: &Watch) -> Checked<()> {
    require(!model.vehicles.is_empty() && !model.is_minmax, "this problem has no proof by legs")?;
    let context = Context { model, landmarks: &proof.landmarks, bound };
    let mut rows = Vec::new();
    for (number, row) in proof.rows.iter().enumerate() {
        let row = context.check(row).map_err(|fault| format!("row {number}: {fault}"))?;
        require(!proof.symmetric || !row.is_directed(), "a symmetric leg has no direction")?;
        watch.reserve(size_of_val(&row).plus(size_of_val(&row.terms[..])))?;
        rows.push(row);
    }

    let mut root = Case::new();
    for vehicle in 0..model.vehicles.len() {
        let most_variables = root.len().plus(model.nodes().times(model.nodes()));
        watch.require_room(bytes_of::<Variable>(most_variables))?;
        add_variables(&mut root, model, vehicle, proof.symmetric, bound)?;
    }
    let bytes = |case: &Case| size_of_val(&case[..]);
    tree::walk(&proof.tree, root, watch, bytes, |case, step| after(case, step, &rows, model, bound, watch), split)
}

/// Adds the visits and the arcs that a vehicle can reach within its limit, by shortest paths.
fn add_variables(case: &mut Case, model: &Model, vehicle: usize, is_symmetric: bool, bound: i64) -> Checked<()> {
    let vehicle_type = model.type_of(vehicle);
    let customers = &model.customers;
    let arcs = model.arcs(vehicle_type);
    let limit = if model.pays_time { vehicle_type.limit.min(bound.minus(1)) } else { vehicle_type.limit };
    let duration = |arc: Arc, to: usize| arc.travel.plus(customers[to].service);
    let [out, back] = shortest_paths(&arcs, duration);
    let is_reached =
        |node: usize| node == 0 || (out[node].plus(back[node]) <= limit && customers[node].demand <= model.capacity);
    for from in 0..model.nodes() {
        for to in 0..model.nodes() {
            require(!is_symmetric || arcs[from][to] == arcs[to][from], "the legs are not symmetric")?;
            if !is_reached(from) || !is_reached(to) || (is_symmetric && to < from) {
                continue;
            }
            let column = [vehicle, from, to].map(convert);
            if from == to {
                // The visit of node 0 is the route itself.
                let is_forced = to == 0 && vehicle_type.fewest == vehicle_type.most;
                case.push(Variable {
                    column,
                    lower: is_forced.into(),
                    upper: 1,
                    cost: customers[to].charge,
                    travel: 0,
                });
            } else if let Some(arc) = arcs[from][to]
                && out[from].plus(duration(arc, to)).plus(back[to]) <= limit
            {
                // An edge stands for both directions, which take as long. A route to one customer takes it twice.
                let upper = if is_symmetric && from == 0 { 2 } else { 1 };
                case.push(Variable { column, lower: 0, upper, cost: arc.cost, travel: arc.travel });
            }
        }
    }
    Ok(())
}

fn split(case: Case, &(column, value): &Branch<Column>) -> Checked<[Option<Case>; 2]> {
    require((0..=1).contains(&value), "a branch is at 0 or 1")?;
    let value: i8 = convert(value);
    let Some(at) = case.iter().position(|variable| variable.column.map(usize::from) == column) else {
        // The column is 0, so the first child is the whole case.
        return Ok([Some(case), None]);
    };
    let mut down = case.clone();
    let mut up = case;
    down[at].upper = down[at].upper.min(value);
    up[at].lower = up[at].lower.max(value.plus(1));
    Ok([down, up].map(|child| (child[at].lower <= child[at].upper).then_some(child)))
}

/// With multipliers y, a solution x costs Σ y·(its rows) + Σ d·x, where the reduced cost d is a column's cost less what the
/// multipliers charge it. Bounding each term gives `least`. For a ray, take all costs and the bound's side as 0.
fn after(
    mut case: Case,
    step: &Step,
    rows: &[Inequality],
    model: &Model,
    bound: i64,
    watch: &Watch,
) -> Checked<Option<Case>> {
    if is_infeasible(&case, model) {
        return Ok(None);
    }
    let cost = |units: i64| if step.ray { 0 } else { fixed_point(units) };
    let mut costs = ReducedCosts::new(&case, model, cost, watch)?;
    let mut least = cost(model.constant);
    for &(number, multiplier) in &step.multipliers {
        watch.tick()?;
        let row = rows.get(number).ok_or_else(|| format!("there is no row {number}"))?;
        least.increase(multiplier.times(row.sides.for_multiplier(multiplier, number)?.into()));
        for (vehicles, term) in &row.terms {
            costs.charge(vehicles.clone(), term, multiplier);
        }
    }
    let reduced_costs = costs.values;
    for (variable, &reduced) in case.iter().zip(&reduced_costs) {
        let cheapest = if reduced < 0 { variable.upper } else { variable.lower };
        least.increase(reduced.times(cheapest.into()));
    }

    let gap = cost(bound.minus(1)).minus(least);
    if gap < 0 {
        return Ok(None);
    }
    // This is reduced-cost fixing. Each unit away from the bound at which `least` counted a column adds the size of its reduced
    // cost, and that must fit the gap.
    for (variable, reduced) in case.iter_mut().zip(reduced_costs) {
        let range = i128::from(variable.upper.minus(variable.lower));
        if reduced > 0 {
            variable.upper = variable.lower.plus(convert(gap.over(reduced).min(range)));
        } else if reduced < 0 {
            variable.lower = variable.upper.minus(convert(gap.over(reduced.negated()).min(range)));
        }
    }
    case.retain(|variable| variable.upper > 0);
    case.shrink_to_fit();
    Ok(Some(case))
}

/// Whether what is forced takes too long, or what is possible has too few prizes. Rows miss this if it is by less than a grain.
fn is_infeasible(case: &Case, model: &Model) -> bool {
    let mut times = vec![0_i128; model.vehicles.len()];
    let mut prizes: i64 = 0;
    for variable in case {
        let [vehicle, from, to] = variable.column.map(usize::from);
        let time = if from == to { model.customers[to].service } else { variable.travel };
        times[vehicle].increase(time.times(variable.lower.into()).into());
        if from == to && variable.upper > 0 {
            prizes.increase(model.customers[to].prize);
        }
    }
    let is_late = |vehicle: usize| times[vehicle] > model.type_of(vehicle).limit.max(0).into();
    prizes < model.quota || (0..model.vehicles.len()).any(is_late)
}

/// A variable, as one of its nodes sees it.
#[derive(Clone, Copy)]
struct Incidence {
    /// Its position in the case.
    variable: usize,
    /// The other node of an arc, or the same node for a visit.
    other: u16,
    leaves: bool,
}

/// The reduced costs of a case's variables, while the multipliers are charged to them.
struct ReducedCosts<'a> {
    case: &'a Case,
    values: Vec<i128>,
    /// The variables of each vehicle at each node.
    incidences: Vec<Vec<Vec<Incidence>>>,
    /// The members of the set that is being charged.
    inside: Vec<bool>,
}

impl<'a> ReducedCosts<'a> {
    fn new(case: &'a Case, model: &Model, cost: impl Fn(i64) -> i128, watch: &Watch) -> Checked<Self> {
        let lists = bytes_of::<Vec<Incidence>>(model.vehicles.len().times(model.nodes()));
        watch.require_room(bytes_of::<(i128, [Incidence; 2])>(case.len()).plus(lists))?;
        let mut incidences = vec![vec![Vec::new(); model.nodes()]; model.vehicles.len()];
        for (variable, &Variable { column: [vehicle, from, to], .. }) in case.iter().enumerate() {
            let at_node = &mut incidences[usize::from(vehicle)];
            at_node[usize::from(from)].push(Incidence { variable, other: to, leaves: true });
            if from != to {
                at_node[usize::from(to)].push(Incidence { variable, other: from, leaves: false });
            }
        }
        let values = case.iter().map(|variable| cost(variable.cost)).collect();
        Ok(Self { case, values, incidences, inside: vec![false; model.nodes()] })
    }

    /// Takes from each variable the multiplier times its factor in the term.
    fn charge(&mut self, vehicles: Range<usize>, term: &Term, multiplier: i128) {
        if let Term::Crossings(set) = *term {
            self.inside.fill(false);
            members(set).for_each(|node| self.inside[node] = true);
        }
        let mut charge = |it: &Incidence, amount: i128| self.values[it.variable].decrease(amount);
        let other = |it: &Incidence| usize::from(it.other);
        for at_node in &self.incidences[vehicles] {
            match *term {
                Term::Visit(node, factor) => {
                    for visit in at_node[node].iter().filter(|it| other(it) == node) {
                        charge(visit, multiplier.times(factor.into()));
                    }
                }
                Term::Arcs(node, leaves) => {
                    let is_counted = |it: &&Incidence| other(it) != node && leaves.is_none_or(|way| way == it.leaves);
                    at_node[node].iter().filter(is_counted).for_each(|arc| charge(arc, multiplier));
                }
                Term::Tooth([a, b]) => {
                    at_node[a].iter().filter(|it| other(it) == b).for_each(|arc| charge(arc, multiplier.times(-2)));
                }
                Term::Travel(grain) => {
                    for arc in at_node.iter().flatten().filter(|it| it.leaves) {
                        charge(arc, multiplier.times(self.case[arc.variable].travel.over(grain).into()));
                    }
                }
                Term::Crossings(set) => {
                    for node in members(set) {
                        let crossing = at_node[node].iter().filter(|it| !self.inside[other(it)]);
                        crossing.for_each(|arc| charge(arc, multiplier));
                    }
                }
            }
        }
    }
}
