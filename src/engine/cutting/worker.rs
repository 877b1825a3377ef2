//! The loop at one node: solve, cut, price, and at last branch.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::branching::{self, Branching, PseudoCosts};
use super::model::{Effort, Model, Pace, Point, is_fractional, violation};
use super::pool::Pool;
use super::record::{Entry, Fork, Step};
use super::relaxation::Relaxation;
use super::safe::Certificate;
use super::subproblem::{Decision, Role, Subproblem};
use crate::core::costs::Cost;
use crate::engine::log::Log;
use crate::engine::lp::Ending;
use crate::engine::race::Race;
use crate::engine::tree::{Child, Expansion, Explorer, Tree, Visit};

/// A cut that is violated by less would not be worth its row.
const LEAST_VIOLATION: f64 = 1e-3;
/// Costs are whole, so a bound that is less than 1 below the cutoff closes a node. The rest of that 1 allows for LP error.
const CUTOFF_MARGIN: f64 = 0.99;
/// The cut pool holds this many cuts, and [`POOL_CUTS_PER_ROW`] more for each row of the root. A larger one is slower
/// to scan.
const POOL_CUTS: usize = 1000;
const POOL_CUTS_PER_ROW: usize = 4;
/// The root stops cutting once its last rounds together close no more than this share of the gap.
const ROOT_TAILING_SHARE: f64 = 0.03;
/// When progress is judged, the gap counts as at most this share of the objective.
const LARGEST_GAP_SHARE: f64 = 0.02;
/// The root looks for deep cuts again if the objective has since risen by this share of the gap.
const ROOT_DEEPENING_SHARE: f64 = 0.01;
/// Other nodes need this share to look for deep cuts again, since fewer nodes inherit their cuts.
const NODE_DEEPENING_SHARE: f64 = 0.1;
/// A round may add this many cuts, and more in a large LP. More cuts make fewer rounds, but slower solves.
const CUTS_PER_ROUND: usize = 50;
/// The LP is rebuilt without its columns that are fixed at zero once they are more than one in this many.
const COLUMNS_PER_DEAD: usize = 4;

/// A branch-and-cut search, shared by the threads that work on it.
pub(crate) struct BranchAndCut<'a, M: Model> {
    race: &'a Race<'a>,
    tree: Tree<'a, Node<M>>,
    pool: Pool<M::Row>,
    pseudo_costs: PseudoCosts<M::Column>,
    log: Option<ModelLog<M>>,
}

type ModelLog<M> = Log<Step<<M as Model>::Row>, Fork<<M as Model>::Column, <M as Model>::Row>>;

struct Node<M: Model> {
    parent: Arc<Subproblem<M>>,
    decision: Option<Decision<M::Row>>,
    /// The node's number in the log, if there is a log.
    number: usize,
}

impl<'a, M: Model> BranchAndCut<'a, M> {
    /// A search from `root`, where no solution costs less than `bound`.
    pub(crate) fn new(race: &'a Race<'a>, method: &'static str, root: Subproblem<M>, bound: Cost) -> Self {
        let pool = Pool::new(POOL_CUTS + POOL_CUTS_PER_ROW * root.rows.len());
        let tree = Tree::new(race, method, Node { parent: Arc::new(root), decision: None, number: 0 }, bound);
        Self { race, tree, pool, pseudo_costs: PseudoCosts::new(), log: Log::of(race) }
    }

    /// A search of only some of the solutions, which proves nothing to the race.
    pub(crate) fn part(race: &'a Race<'a>, root: Subproblem<M>) -> Self {
        let pool = Pool::new(POOL_CUTS + POOL_CUTS_PER_ROW * root.rows.len());
        let tree = Tree::part(race, Node { parent: Arc::new(root), decision: None, number: 0 });
        Self { race, tree, pool, pseudo_costs: PseudoCosts::new(), log: None }
    }

    /// A lower bound on the cost of every solution in the root.
    pub(crate) fn bound(&self) -> Cost {
        self.tree.bound()
    }

    /// The record of the search, which is empty unless the options ask for a certificate.
    pub(crate) fn into_log(self) -> Vec<Entry<M::Column, M::Row>> {
        self.log.map(Log::into_entries).unwrap_or_default()
    }

    /// As [`Self::work`], but leaves after about so many nodes.
    pub(crate) fn work_for(&self, thread: usize, model: M, nodes: usize) {
        self.tree.work_for(thread, &mut Worker { search: self, model, number: 0 }, nodes);
    }

    /// Works until the tree is exhausted or the race is over.
    pub(crate) fn work(&self, thread: usize, model: M) {
        self.tree.work(thread, &mut Worker { search: self, model, number: 0 });
    }
}

struct Worker<'s, 'a, M: Model> {
    search: &'s BranchAndCut<'a, M>,
    model: M,
    /// The number in the log of the node that is being processed.
    number: usize,
}

/// The state of a node once its LP is solved.
#[derive(PartialEq, Eq)]
enum Solved {
    /// A proved bound has reached the cutoff.
    Closed,
    Optimal,
}

/// The state of a node after pricing.
enum Priced<M: Model> {
    Closed,
    /// Columns entered, so the LP must be solved again.
    Changed,
    Settled(Certificate<M>),
}

impl<M: Model> Explorer for Worker<'_, '_, M> {
    type Node = Node<M>;

    fn expand(&mut self, node: Node<M>, visit: &Visit<Node<M>>) -> Expansion<Node<M>> {
        self.number = node.number;
        let children = self.process(node.parent.with(node.decision.as_ref()), visit);
        if children.is_none() && !self.search.race.is_over() {
            self.search.race.explain("the LP solver ran into numerical trouble, so part of the search is unfinished");
        }
        children.map_or(Expansion::Abandoned, Expansion::Children)
    }

    fn bytes(node: &Node<M>) -> usize {
        node.parent.bytes()
    }

    fn idle(&mut self) -> bool {
        self.model.idle()
    }
}

impl<M: Model> Worker<'_, '_, M> {
    /// The node's children, or `None` if it is left unsettled.
    fn process(&mut self, problem: Subproblem<M>, visit: &Visit<Node<M>>) -> Option<Vec<Child<Node<M>>>> {
        let race = self.search.race;
        let pace = self.model.pace();
        let mut lp = Relaxation::new(&self.model, problem, race.stop());
        // This holds how far each round moved the objective, from its `previous` value.
        let mut moves = Vec::new();
        let mut previous = 0.0;
        let mut is_rounded = false;
        let mut is_shelved = false;
        // This is the objective when deep cuts were last looked for. They get another turn if it has risen enough since.
        let mut deepened = f64::NEG_INFINITY;
        // While columns enter, the proved bound lags far behind the LP's, so pricing goes on until none does.
        let mut must_price_out = false;

        loop {
            if self.reoptimise(&mut lp, visit, std::mem::take(&mut must_price_out), &mut previous)? == Solved::Closed {
                return Some(Vec::new());
            }
            moves.push((lp.objective - previous).abs());

            let point = lp.point();
            let is_integral =
                !point.iter().any(|&(column, value)| is_fractional(value) && self.model.is_integer(column));
            let seems_closed = lp.objective > (race.cutoff() - 1) as f64 + 1e-6;
            let is_spent = is_integral || self.is_tailing_off(&moves, lp.objective, visit.depth);
            let effort = if is_spent { Effort::Essential } else { Effort::Full };
            let cuts = if seems_closed && !is_integral { Vec::new() } else { self.find_cuts(&lp, &point, effort) };
            if is_integral && cuts.is_empty() {
                self.model.accept(&point);
            }

            let is_first = visit.depth == 0 && moves.len() == 1;
            if cuts.is_empty() || seems_closed || is_first || moves.len() % pace.pricing_interval == 0 {
                self.search.pool.keep(lp.binding_cuts());
                match self.price(&mut lp, visit)? {
                    Priced::Closed => return Some(Vec::new()),
                    Priced::Changed if cuts.is_empty() => continue,
                    Priced::Changed => must_price_out = !is_first,
                    Priced::Settled(certificate) if cuts.is_empty() => {
                        let cutoff = race.cutoff();
                        if !is_integral && !std::mem::replace(&mut is_rounded, true) {
                            self.model.round(&point, visit.depth);
                        }
                        if race.cutoff() < cutoff {
                            continue;
                        }
                        let gap = self.gap(lp.objective);
                        if !is_integral
                            && lp.objective - deepened
                                > gap * if visit.depth == 0 { ROOT_DEEPENING_SHARE } else { NODE_DEEPENING_SHARE }
                        {
                            deepened = lp.objective;
                            let deep = self.model.separate_deeply(&point);
                            if !deep.is_empty() {
                                lp.add_cuts(&self.model, deep.into_iter().map(Arc::new).collect());
                                moves = vec![gap];
                                continue;
                            }
                        }
                        if !std::mem::replace(&mut is_shelved, true) && certificate.shelve(&self.model, &mut lp.problem)
                        {
                            lp = Relaxation::new(&self.model, lp.problem, race.stop());
                            continue;
                        }
                        return self.branch(lp, &point, is_integral);
                    }
                    _ => {}
                }
            }
            lp.remove_idle_cuts(pace.idle_solves);
            lp.add_cuts(&self.model, cuts);
            let dead = lp.problem.columns.iter().filter(|variable| variable.is_dead()).count();
            if lp.problem.reserve.is_some() && COLUMNS_PER_DEAD * dead > lp.problem.columns.len() {
                lp = Relaxation::new(&self.model, lp.problem, race.stop());
            }
        }
    }

    /// Solves the LP to optimality. If it `must_price_out`, columns enter until none has a negative reduced cost.
    /// Otherwise `previous` becomes the objective before the last solve. `None` if stopped, or if the LP solver fails.
    fn reoptimise(
        &self,
        lp: &mut Relaxation<M>,
        visit: &Visit<Node<M>>,
        must_price_out: bool,
        previous: &mut f64,
    ) -> Option<Solved> {
        let race = self.search.race;
        let mut was_cut_short = false;
        while !race.is_over() {
            if !must_price_out {
                *previous = lp.objective;
            }
            // A solve ends early at the cutoff. If its duals then fail to close the node, the next one runs to the end.
            let enough = if was_cut_short { f64::INFINITY } else { race.cutoff() as f64 - CUTOFF_MARGIN };
            let ending = lp.solve(&self.model, enough);
            was_cut_short = ending == Ending::Enough;
            match ending {
                Ending::Optimal if !must_price_out => return Some(Solved::Optimal),
                Ending::Optimal | Ending::Enough => match self.price(lp, visit)? {
                    Priced::Closed => return Some(Solved::Closed),
                    Priced::Settled(_) if !was_cut_short => return Some(Solved::Optimal),
                    Priced::Settled(_) | Priced::Changed => {}
                },
                Ending::Infeasible => {
                    let certificate = lp.certify_ray(&self.model)?;
                    self.record(|| certificate.step());
                    if visit.raise(certificate.bound()) {
                        return Some(Solved::Closed);
                    }
                    lp.add_columns(&self.model, Some(&certificate.entering).filter(|columns| !columns.is_empty())?);
                }
                _ => return None,
            }
        }
        None
    }

    /// Whether the last few rounds closed too little of the gap. The root is more patient: all nodes inherit its cuts.
    fn is_tailing_off(&self, moves: &[f64], objective: f64, depth: u32) -> bool {
        let (rounds, share) = if depth == 0 {
            (self.model.pace().root_rounds, ROOT_TAILING_SHARE)
        } else {
            self.model.pace().node_rounds
        };
        moves.len() > rounds && moves.iter().rev().take(rounds).sum::<f64>() <= share * self.gap(objective)
    }

    /// The gap between the LP's objective and the cutoff, capped so that a poor incumbent does not inflate it.
    fn gap(&self, objective: f64) -> f64 {
        (self.search.race.cutoff() as f64 - objective).clamp(0.0, LARGEST_GAP_SHARE * objective.abs())
    }

    /// The most violated of the pooled and the newly separated cuts.
    fn find_cuts(&mut self, lp: &Relaxation<M>, point: &Point<M>, effort: Effort) -> Vec<Arc<M::Row>> {
        let mut index = self.model.index(point.iter().map(|&(column, _)| column));
        let mut cuts =
            if effort == Effort::Full { self.search.pool.scan(&self.model, point, &mut index) } else { Vec::new() };
        let in_lp = lp.problem.rows.iter().filter(|constraint| constraint.is_cut()).map(|constraint| &*constraint.row);
        let mut seen: FxHashSet<&M::Row> = in_lp.clone().collect();
        let tight: Vec<&M::Row> =
            in_lp.chain(cuts.iter().map(|(_, cut)| &**cut).filter(|cut| seen.insert(cut))).collect();
        let fresh = self.model.separate(point, &tight, effort);
        cuts.extend(fresh.into_iter().map(|cut| (violation(&self.model, &cut, point, &mut index), Arc::new(cut))));

        let mut seen: FxHashSet<Arc<M::Row>> =
            lp.problem.rows.iter().filter(|row| row.role != Role::Branch).map(|row| Arc::clone(&row.row)).collect();
        cuts.retain(|(violation, cut)| *violation > LEAST_VIOLATION && seen.insert(Arc::clone(cut)));
        let Pace { rows_per_cut, prefers_short_cuts, .. } = self.model.pace();
        let most = CUTS_PER_ROUND + lp.problem.rows.len() / rows_per_cut;
        if prefers_short_cuts && cuts.len() > most {
            for (violation, cut) in &mut cuts {
                let mut length = 1;
                self.model.terms(cut, &mut index, |_, factor| length += factor.abs());
                *violation /= length as f64;
            }
        }
        cuts.sort_by(|a, b| b.0.total_cmp(&a.0));
        cuts.into_iter().take(most).map(|(_, cut)| cut).collect()
    }

    fn record(&self, step: impl FnOnce() -> (Step<M::Row>, Cost)) {
        let Some(log) = &self.search.log else { return };
        let step = step();
        log.step(self.search.race, self.number, |steps| {
            let bytes = size_of_val(&step.0.multipliers[..]);
            steps.push(step);
            bytes
        });
    }

    /// Turns the duals into a proved bound, and acts on the reduced costs.
    fn price(&self, lp: &mut Relaxation<M>, visit: &Visit<Node<M>>) -> Option<Priced<M>> {
        let certificate = lp.certify(&self.model)?;
        self.record(|| certificate.step());
        if visit.depth == 0 {
            self.model.note_margins(certificate.margins(&self.model, &lp.problem, self.search.race.cutoff()));
        }
        if visit.raise(certificate.bound()) {
            return Some(Priced::Closed);
        }
        certificate.eliminate(&self.model, &mut lp.problem, self.search.race.cutoff());
        if certificate.entering.is_empty() {
            return Some(Priced::Settled(certificate));
        }
        lp.add_columns(&self.model, &certificate.entering);
        Some(Priced::Changed)
    }

    fn branch(&mut self, mut lp: Relaxation<M>, point: &Point<M>, is_integral: bool) -> Option<Vec<Child<Node<M>>>> {
        lp.remove_rows(|_, constraint| matches!(constraint.role, Role::Cut { idle } if idle > 0));
        let branching = if is_integral {
            branching::choose_blindly(&self.model, &lp)
        } else {
            let cuts = lp.problem.rows.iter().filter(|constraint| constraint.is_cut());
            let splits = self.model.splits(point, &cuts.map(|constraint| &*constraint.row).collect::<Vec<_>>());
            branching::choose(&self.model, &mut lp, splits, &self.search.pseudo_costs, self.search.race)
                .or_else(|| branching::choose_blindly(&self.model, &lp))
        };
        let child = |parent, decision, number, estimate| Child {
            node: Node { parent, decision, number },
            bound: Cost::MIN,
            estimate,
        };
        if let Some(branching) = branching {
            let branching: Branching<M::Row> = branching;
            let parent = Arc::new(lp.problem);
            let fork = match &branching[0].0 {
                Decision::Column { position, upper, .. } => Fork::Column(parent.columns[*position].column, *upper),
                Decision::Row(row, _) => Fork::Row(Arc::clone(row)),
            };
            let numbers = self.search.log.as_ref().map_or(0, |log| log.fork(self.number, fork))..;
            let children = numbers
                .zip(branching)
                .map(|(number, (decision, estimate))| child(Arc::clone(&parent), Some(decision), number, estimate));
            return Some(children.collect());
        }
        // Every integer column of the LP is fixed. If the point is the one that they allow, it has been offered.
        let reserve = lp.problem.reserve.clone()?;
        let mut values =
            lp.problem.columns.iter().zip(&lp.values).filter(|(variable, _)| self.model.is_integer(variable.column));
        if is_integral && reserve.is_empty() && values.all(|(variable, value)| value.round() as i64 == variable.lower) {
            self.record(|| (Step { multipliers: Vec::new(), is_ray: false }, self.search.race.cutoff()));
            return Some(Vec::new());
        }
        lp.add_columns(&self.model, &reserve);
        Some(vec![child(Arc::new(lp.problem), None, self.number, lp.objective)])
    }
}
