//! The loop at one node: price, cut, narrow the sources, and at last branch.

use std::sync::Arc;

use super::branching::{self, Phases, WHOLE};
use super::diving;
use super::graph::Graph;
use super::labelling::{Care, Labelling};
use super::master::Tableau;
use super::model::{Callbacks, Subproblem};
use super::pool::Pool;
use super::prices::{Price, Prices};
use super::rank_one::Recall;
use super::record::Pricing;
use super::relaxation::{Detail, Quote, Relaxation};
use super::rows::{Column, Count, Fractional, Row};
use crate::core::costs::Cost;
use crate::engine::log::Log;
use crate::engine::race::{Race, Random};
use crate::engine::tree::{Child, Visit};

/// Efforts are roughly nanoseconds, but counted, so that one thread always takes the same course.
pub(super) const MILLISECOND: u64 = 1_000_000;
/// After an exact pricing of this effort, new cuts remember only legs; after this, there are none; and this is given up.
const SLOW: [u64; 3] = [40 * MILLISECOND, 300 * MILLISECOND, 2000 * MILLISECOND];
/// The most rounds of cuts between two exact pricings.
const UNPRICED_ROUNDS: usize = 2;
/// Pricing ends once it could add only this share of the gap.
const NEAR: f64 = 0.1;
/// The graphs are narrowed again when the gap is down to this share.
const NARROWING: f64 = 0.8;
/// Listing may take a path for so much effort on the node, within these bounds.
const EFFORT_PER_PATH: usize = 2000;
const PATHS: [usize; 2] = [20_000, 800_000];

pub(super) struct Node {
    /// Its first rows are the model's and the branches, and the others are cuts.
    pub(super) tableau: Tableau,
    pub(super) lasting: usize,
    pub(super) sources: Vec<Subproblem>,
    pub(super) lessons: Lessons,
    /// In the log, if there is one.
    pub(super) number: usize,
}

/// What a node passes on of its experience.
#[derive(Clone, Copy)]
pub(super) struct Lessons {
    /// The gap at which the graphs were last narrowed, and the gap below which it is worth trying to list their trips.
    narrowed_gap: f64,
    listable_gap: f64,
    pub(super) recall: Recall,
}

impl Lessons {
    pub(super) const NONE: Self =
        Self { narrowed_gap: f64::INFINITY, listable_gap: f64::INFINITY, recall: Recall::Sites };
}

/// Methods that return `None` leave the node unsettled.
pub(super) struct Work<'a> {
    pub(super) relaxation: Relaxation<'a>,
    pub(super) lasting: usize,
    pub(super) lessons: Lessons,
    /// Whether the labels can bear more rank-1 cuts.
    pub(super) has_room: bool,
    pub(super) race: &'a Race<'a>,
    pub(super) client: &'a dyn Callbacks,
    pub(super) visit: &'a Visit<'a, Node>,
    pub(super) random: &'a mut Random,
    /// The thread's effort on earlier nodes, and on dives.
    pub(super) earlier: u64,
    pub(super) dived: &'a mut u64,
    /// Is shown the LP's solution and the effort so far, between two rounds.
    pub(super) pause: &'a mut dyn FnMut(&Fractional, u64),
    /// With the node's number.
    pub(super) log: Option<(&'a Log<Pricing, Row>, usize)>,
}

/// What an exact pricing leaves a node as.
enum Priced {
    Closed,
    /// The LP must be solved again.
    Changed,
    /// The labels were too many.
    Overwhelmed,
    Settled,
}

impl Work<'_> {
    pub(super) fn run(&mut self) -> Option<Vec<Child<Node>>> {
        if self.visit.depth == 0 {
            self.warm_up()?;
        }
        let (mut objectives, mut was_pooled) = (Vec::new(), self.relaxation.is_pooled());
        // The gap at the last exact pricing, and the rounds of cuts since.
        let (mut priced_gap, mut unpriced) = (f64::INFINITY, 0);
        loop {
            self.converge(&[Care::HASTY, Care::QUICK])?;
            objectives.push(self.relaxation.master.objective);
            // An exact pricing that would only confirm the heuristics is put off.
            let may_wait = !was_pooled && self.has_room && !self.narrows() && self.gap() > 0.3 * priced_gap;
            if may_wait && unpriced < UNPRICED_ROUNDS && !self.is_tailing_off(&objectives) && self.cut() {
                unpriced += 1;
                continue;
            }
            if self.settle()? {
                return Some(Vec::new());
            }
            objectives.pop();
            if self.relaxation.is_pooled() && !std::mem::replace(&mut was_pooled, true) {
                objectives.clear();
            }
            objectives.push(self.relaxation.master.objective);
            (priced_gap, unpriced) = (self.gap(), 0);

            self.dive();
            if self.is_tailing_off(&objectives) || !self.cut() {
                if let Some(children) = self.branch() {
                    return Some(children);
                }
                // A cut is still missing, or what is fractional is hidden in cycles, or else the duals are too coarse.
                (self.cut() || self.remember_cycles(true)).then_some(())?;
                self.relaxation.weed();
            }
        }
    }

    /// Prices exactly until the LP is all but solved. Tells whether that has closed the node.
    fn settle(&mut self) -> Option<bool> {
        loop {
            match self.price_exactly()? {
                Priced::Closed => return Some(true),
                Priced::Settled => return Some(false),
                Priced::Changed => {}
                Priced::Overwhelmed => self.roll_back()?,
            }
            self.converge(&[Care::QUICK])?;
        }
    }

    /// Solves the LP as far as the heuristic labellings get, offers its solution if that is whole, and pauses.
    fn converge(&mut self, cares: &[Care]) -> Option<()> {
        self.relaxation.master.cutoff = self.cutoff() as f64;
        self.relaxation.converge(if self.relaxation.is_pooled() { &[] } else { cares }, usize::MAX)?;
        let mix = self.relaxation.master.mix();
        offer_if_whole(self.client, &mix);
        (self.pause)(&mix, self.relaxation.effort());
        Some(())
    }

    pub(super) fn cutoff(&self) -> Cost {
        self.relaxation.model.cutoff(self.race.cutoff())
    }

    fn gap(&self) -> f64 {
        (self.cutoff() as f64 - self.relaxation.master.objective).max(self.relaxation.master.noise)
    }

    /// Whether the gap has shrunk enough to try for fewer legs.
    fn narrows(&self) -> bool {
        self.log.is_none() && !self.relaxation.is_pooled() && self.gap() < NARROWING * self.lessons.narrowed_gap
    }

    /// While diving has taken only a small share of the effort.
    fn dive(&mut self) {
        let (client, cutoff, spent) = (self.client, self.cutoff() as f64, self.relaxation.effort());
        let is_due = *self.dived < (self.earlier + spent) / 14;
        if is_due
            && self.relaxation.model.layers.len() == 1
            && self.relaxation.model.overdraft.is_none()
            && self.race.shortcuts().diving
        {
            *self.dived += diving::dive(self.relaxation.clone(), cutoff, |relaxation| {
                offer_if_whole(client, &relaxation.master.mix())
            });
        }
    }

    /// Rounds of the problem's own cuts, on the hastiest pricing.
    fn warm_up(&mut self) -> Option<()> {
        let mut objectives = Vec::new();
        while !self.relaxation.is_pooled() {
            self.converge(&[Care::HASTY])?;
            objectives.push(self.relaxation.master.objective);
            let cuts = self.own_cuts();
            if cuts.len() < 3 || self.is_tailing_off(&objectives) {
                break;
            }
            self.replace_slack_cuts(cuts);
        }
        Some(())
    }

    /// Whether the last rounds of cuts closed too little of the gap.
    fn is_tailing_off(&self, objectives: &[f64]) -> bool {
        let (rounds, share) = match (self.relaxation.is_pooled(), self.visit.depth) {
            (true, _) => (2, 0.05),
            (false, 0) => (3, 0.035),
            (false, _) => (2, 0.06),
        };
        let earlier = objectives.len().checked_sub(rounds + 1).map(|at| objectives[at]);
        earlier.is_some_and(|earlier| self.relaxation.master.objective - earlier < share * self.gap())
    }

    /// Proves a bound from the duals at the centre, and acts on it.
    fn price_exactly(&mut self) -> Option<Priced> {
        let Relaxation { model, crew, spent, .. } = self.relaxation;
        let (sources, rows) = (self.relaxation.sources.clone(), self.relaxation.master.rows.clone());
        let prices = self.relaxation.prices(&rows, &self.relaxation.master.centre.duals)?;
        let can_roll_back = rows.iter().any(|row| matches!(row.count, Count::Shares(_)));
        let most_effort = if can_roll_back { SLOW[2] } else { u64::MAX };
        let Some(mut quotes) = self.relaxation.quotes(&sources, &prices, Care::EXACT, most_effort) else {
            return (!crew.stop.is_due()).then_some(Priced::Overwhelmed);
        };
        let (least, effort): (Vec<Price>, _) =
            (quotes.iter().map(Quote::least).collect(), self.relaxation.spent - spent);
        let bound = prices.bound(model.kinds.iter().map(|kind| kind.most).zip(least.iter().copied()));
        self.record(&prices, &least, model.bound(bound.cost()));
        if self.visit.raise(model.bound(bound.cost())) {
            return Some(Priced::Closed);
        }
        let thresholds: Vec<Price> = least.iter().map(|&least| bound.threshold(least, self.cutoff())).collect();
        let gap = self.gap();
        self.has_room &= effort < SLOW[1];
        if effort > SLOW[0] {
            self.lessons.recall = Recall::Legs;
        }
        for ((source, quote), &below) in self.relaxation.sources.iter_mut().zip(&quotes).zip(&thresholds) {
            match (source, &quote.detail) {
                _ if crew.stop.is_due() => return None,
                (Subproblem::Graph(graph), Detail::Labels(labelling)) => {
                    graph.middle = labelling.better_middle();
                    self.has_room &= !labelling.is_crowded();
                }
                (Subproblem::Pool(pool), Detail::Prices(prices))
                    if 4 * prices.iter().filter(|&&price| price < below).count() < 3 * prices.len() =>
                {
                    *pool = Arc::new(pool.retain(|at, _| prices[at] < below));
                }
                _ => {}
            }
        }

        // The last few trips would hardly move the LP. But narrowing needs the bound itself, which counts them many times over.
        let narrows = self.narrows();
        let trips: f64 = self.relaxation.master.mix().iter().map(|(_, value)| value).sum();
        let shortfall = self.relaxation.master.objective - bound.cost() as f64;
        let expected = -prices.in_costs(least.iter().copied().min().unwrap_or(0)) * trips.max(1.0);
        let is_near = NEAR * (gap - 1.0) > if narrows || self.relaxation.is_pooled() { shortfall } else { expected };
        if !is_near {
            let is_fruitful = self.relaxation.take(&prices, &mut quotes) > 0;
            let master = &mut self.relaxation.master;
            master.centre.bound = bound.cost() as f64;
            if is_fruitful {
                return Some(Priced::Changed);
            } else if master.centre.duals != master.duals {
                master.recentre();
                return Some(Priced::Changed);
            }
        }
        if narrows {
            self.lessons.narrowed_gap = gap;
            if crew.call(|| self.narrow(quotes, &thresholds, effort)).is_some() && self.relaxation.is_pooled() {
                return Some(Priced::Changed);
            }
        }
        Some(Priced::Settled)
    }

    /// Keeps a pricing for the certificate, if it is the node's best.
    fn record(&self, prices: &Prices, least: &[Price], bound: Cost) {
        let Some((log, number)) = self.log else { return };
        let memories = self.relaxation.sources.iter().map(|source| {
            if let Subproblem::Graph(graph) = source { Arc::clone(&graph.remembers) } else { Arc::default() }
        });
        let pricing = Pricing {
            shift: prices.shift,
            multipliers: prices.multipliers(&self.relaxation.master.rows),
            least: least.iter().copied().zip(memories).collect(),
        };
        log.step(self.race, number, |steps| {
            let bytes = if steps.is_empty() { 100 * pricing.multipliers.len() } else { 0 };
            if steps.iter().all(|step| step.1 < bound) {
                *steps = vec![(pricing, bound)];
            }
            bytes
        });
    }

    /// Drops the legs that no better solution has, and if the gap is small tries to list the trips that are left.
    fn narrow(&mut self, quotes: Vec<Quote>, thresholds: &[Price], effort: u64) -> Option<()> {
        let (gap, mut labellings) = (self.gap(), Vec::new());
        for ((source, quote), &below) in self.relaxation.sources.iter_mut().zip(quotes).zip(thresholds) {
            let Detail::Labels(mut labelling) = quote.detail else { continue };
            labelling.complete(below, 20 * effort + 100 * MILLISECOND)?;
            let graph = labelling.narrowed(below)?;
            self.relaxation.spent += labelling.effort();
            *source = Subproblem::Graph(graph.clone());
            labellings.push((labelling, graph, below));
        }
        let is_listable =
            gap < self.lessons.listable_gap && self.visit.depth >= self.race.shortcuts().enumeration_depth;
        if !is_listable || labellings.len() < thresholds.len() {
            return Some(());
        }
        let most = (self.relaxation.effort() as usize / EFFORT_PER_PATH).clamp(PATHS[0], PATHS[1]) / labellings.len();
        let list = |share: f64, most: usize| {
            let pool = |(labelling, graph, below): &(Box<dyn Labelling>, Graph, Price)| {
                labelling.enumerate(*below - (*below as f64 * (1.0 - share)) as Price, graph, most)
            };
            labellings.iter().map(pool).collect::<Option<Vec<Pool>>>()
        };
        // Trips grow with about the fifth power of the gap, so a trial on a part of it shows at little cost if they are too many.
        list(0.6, most / 16)?;
        let Some(pools) = list(1.0, most) else {
            self.lessons.listable_gap = 0.8 * gap;
            return Some(());
        };
        self.relaxation.sources = pools.into_iter().map(|pool| Subproblem::Pool(Arc::new(pool))).collect();
        self.lift_cuts();
        Some(())
    }

    /// `None` if there is nothing to branch on.
    fn branch(&mut self) -> Option<Vec<Child<Node>>> {
        let (gap, lasting) = (self.gap(), self.lasting);
        let phases = if self.relaxation.is_pooled() { Phases(8, 1) } else { Phases(30, 4) };
        self.relaxation.master.trim(2 * self.relaxation.master.rows.len());
        let fork = branching::choose(&mut self.relaxation, gap, phases)?;
        let numbers = self.log.map_or(0, |(log, number)| log.fork(number, fork[0].0.clone()))..;
        let child = |(number, (row, estimate)): (usize, (Row, f64))| {
            let (mut tableau, mut sources) = (self.relaxation.master.tableau(), self.relaxation.sources.clone());
            sources[row.kinds.clone()].iter_mut().for_each(|source| source.restrict(&row));
            tableau.rows.insert(lasting, (Arc::new(row), true));
            tableau.centre.duals.insert(lasting, 0.0);
            Child {
                node: Node { tableau, lasting: lasting + 1, sources, lessons: self.lessons, number },
                bound: Cost::MIN,
                estimate,
            }
        };
        Some(numbers.zip(fork).map(child).collect())
    }
}

fn offer_if_whole(client: &dyn Callbacks, mix: &Fractional) {
    if mix.iter().all(|(_, value)| (value - value.round()).abs() <= WHOLE) {
        let trips = mix.iter().flat_map(|&(trip, value)| std::iter::repeat_n(trip, value.round() as usize));
        client.offer(&trips.collect::<Vec<&Column>>());
    }
}
