//! Column generation: the master LP with the sources of its trips.

use std::sync::Arc;

use super::crew::Crew;
use super::labelling::{Care, Labelling, label};
use super::master::Centre;
use super::master::Master;
use super::model::{Model, Subproblem};
use super::prices::{Price, Prices};
use super::rows::{Column, Count, Row};
use crate::engine::lp::simplex::Sense;

/// The most trips that one pricing adds of a kind, and those outside the basis that the LP is cut back to, per row.
const NEW_TRIPS: usize = 100;
const SPARE_TRIPS: usize = 2;
/// The weight of the centre in the prices (Wentges, 1997): at first, and the range in which it follows the slope of the
/// bound (Pessoa, Sadykov, Uchoa and Vanderbeck, 2018).
const FIRST_PULL: f64 = 0.6;
const PULLS: [f64; 2] = [0.2, 0.9];
/// The hasty labelling ends once it could close only this share of the gap, and any other at the second.
const NEAR: [f64; 2] = [0.1, 0.03];

/// Methods that return `None` were stopped, or have failed.
#[derive(Clone)]
pub(super) struct Relaxation<'a> {
    pub(super) model: &'a Model,
    pub(super) crew: &'a Crew,
    pub(super) master: Master,
    pub(super) sources: Vec<Subproblem>,
    /// Roughly the nanoseconds spent outside the LP, by count.
    pub(super) spent: u64,
}

/// What a source has to say under some prices.
pub(super) struct Quote<'a> {
    /// Of negative price, the cheapest first.
    trips: Vec<(Price, Column)>,
    pub(super) detail: Detail<'a>,
}

pub(super) enum Detail<'a> {
    Labels(Box<dyn Labelling + 'a>),
    /// The price of each trip of a pool.
    Prices(Vec<Price>),
}

impl Quote<'_> {
    /// At most zero.
    pub(super) fn least(&self) -> Price {
        self.trips.first().map_or(0, |trip| trip.0)
    }
}

impl<'a> Relaxation<'a> {
    pub(super) fn effort(&self) -> u64 {
        self.spent + self.master.effort()
    }

    pub(super) fn is_pooled(&self) -> bool {
        self.sources.iter().all(|source| matches!(source, Subproblem::Pool(_)))
    }

    pub(super) fn prices<'r>(&self, rows: &'r [Arc<Row>], duals: &[f64]) -> Option<Prices<'r>> {
        let extremes = self.sources.iter().map(|source| match source {
            Subproblem::Graph(graph) => (graph.ways.longest, graph.ways.dearest),
            Subproblem::Pool(pool) => pool.extremes,
        });
        let (legs, dearest) = extremes.fold((1, 1), |most, (legs, cost)| (most.0.max(legs), most.1.max(cost)));
        Prices::new(rows.iter().map(|row| &**row).zip(duals.iter().copied()), legs, dearest)
    }

    /// One for each kind. The labels of one may take so much `effort`.
    pub(super) fn quotes<'s>(
        &mut self,
        sources: &'s [Subproblem],
        prices: &Prices,
        care: Care,
        effort: u64,
    ) -> Option<Vec<Quote<'s>>>
    where
        'a: 's,
    {
        let (crew, count) = (self.crew, (NEW_TRIPS / sources.len()).max(20));
        let quote = |kind: usize| match &sources[kind] {
            Subproblem::Graph(graph) => {
                let mut labelling = label(graph, kind, prices, care, crew, effort)?;
                let trips =
                    labelling.cheapest(count)?.into_iter().map(|(price, stops)| (price, graph.ways.trip(kind, stops)));
                Some((labelling.effort(), Quote { trips: trips.collect(), detail: Detail::Labels(labelling) }))
            }
            Subproblem::Pool(_) if crew.stop.is_due() => None,
            Subproblem::Pool(pool) => {
                let priced = pool.prices(kind, prices, crew);
                let mut cheap: Vec<(Price, usize)> =
                    priced.iter().copied().zip(0..).filter(|&(price, _)| price < 0).collect();
                if cheap.len() > 2 * count {
                    cheap.select_nth_unstable(2 * count);
                    cheap.truncate(2 * count);
                }
                cheap.sort_unstable();
                let trips = cheap.into_iter().map(|(price, at)| (price, pool.trip(kind, at))).collect();
                Some((60 * pool.len() as u64, Quote { trips, detail: Detail::Prices(priced) }))
            }
        };
        let quotes: Vec<_> = crew.call(|| crew.map(sources.len(), quote)).into_iter().collect::<Option<_>>()?;
        self.spent += quotes.iter().map(|quote| quote.0).sum::<u64>();
        Some(quotes.into_iter().map(|quote| quote.1).collect())
    }

    /// Straight after a solve, adds the trips whose price is more than noise. Tells how many would improve the LP.
    pub(super) fn take(&mut self, prices: &Prices, quotes: &mut [Quote]) -> usize {
        let (spare, noise) = (SPARE_TRIPS * self.master.rows.len() + 100, self.master.noise);
        if self.master.trips.len() > self.master.rows.len() + 3 * spare / 2 {
            self.master.trim(spare);
        }
        let trips = quotes.iter_mut().flat_map(|quote| std::mem::take(&mut quote.trips));
        self.master
            .add_trips(trips.filter(|&(price, _)| prices.in_costs(price) < -noise).map(|(_, trip)| Arc::new(trip)))
    }

    /// Solves the LP, and adds trips by the heuristic labellings of these `cares` until each has little left to give.
    /// The master's centre is then nearly optimal, as far as they can tell.
    pub(super) fn converge(&mut self, cares: &[Care], most_rounds: usize) -> Option<()> {
        self.master.solve(&self.crew.stop)?;
        if cares.is_empty() {
            self.master.recentre();
        }
        let (sources, rows) = (self.sources.clone(), self.master.rows.clone());
        let (mut level, mut usual_pull, mut misses) = (0, FIRST_PULL, 0);
        for _ in 0..most_rounds {
            let Some(&care) = cares.get(level) else { break };
            // Each pricing that does nothing for the LP moves the next one towards the LP's own duals.
            let pull = (1.0 - f64::from(misses + 1) * (1.0 - usual_pull)).max(0.0);
            let away: Vec<f64> =
                self.master.duals.iter().zip(&self.master.centre.duals).map(|(dual, centre)| dual - centre).collect();
            let duals: Vec<f64> = self.master.duals.iter().zip(&away).map(|(dual, away)| dual - pull * away).collect();
            let prices = self.prices(&rows, &duals)?;
            let mut quotes = self.quotes(&sources, &prices, care, u64::MAX)?;
            let (bound, slope) = self.appraise(&prices, &quotes, &away);
            usual_pull = if slope > 0.0 { usual_pull - 0.1 } else { 0.9 * usual_pull + 0.1 }.clamp(PULLS[0], PULLS[1]);
            let is_fruitful = self.take(&prices, &mut quotes) > 0;
            let is_spent = pull == 0.0 && !is_fruitful;
            if is_spent || bound > self.master.centre.bound {
                self.master.centre = Centre { duals, bound };
            }
            if is_fruitful {
                self.master.solve(&self.crew.stop)?;
            }
            misses = if is_fruitful { 0 } else { misses + 1 };
            if is_spent || self.is_near(care) {
                (level, misses) = (level + 1, 0);
                if level < cares.len() {
                    self.master.centre.doubt();
                }
            }
        }
        Some(())
    }

    /// Whether the centre seems to close the node, or to be as good as labels of this care will get.
    fn is_near(&self, care: Care) -> bool {
        let Master { objective, cutoff, centre: Centre { bound, .. }, .. } = self.master;
        let gap = (cutoff - objective).min(0.05 * objective.abs());
        bound > cutoff + 0.002 * cutoff.abs() || objective - bound < NEAR[usize::from(care != Care::HASTY)] * gap
    }

    /// The bound that the prices would give if the quotes were exact, and how it changes as the duals move `along`.
    fn appraise(&self, prices: &Prices, quotes: &[Quote], along: &[f64]) -> (f64, f64) {
        let trips: f64 = self.master.mix().iter().map(|(_, value)| value).sum();
        let most = |kind: usize| self.model.kinds[kind].most.min(trips.ceil() as usize + 1);
        let best: Vec<(&Column, f64)> = quotes
            .iter()
            .filter_map(|quote| quote.trips.first())
            .map(|(_, trip)| (trip, most(trip.kind) as f64))
            .collect();
        let slopes = self
            .master
            .rows
            .iter()
            .zip(along)
            .filter(|(_, along)| **along != 0.0)
            .map(|(row, along)| along * (row.side as f64 - row.of(&best)));
        (
            prices.bound(quotes.iter().enumerate().map(|(kind, quote)| (most(kind), quote.least()))).cost() as f64,
            slopes.sum(),
        )
    }

    /// Removes the trips that the graphs can no longer make.
    pub(super) fn weed(&mut self) {
        let sources = &self.sources;
        self.master.remove_trips(
            |_, trip| matches!(&sources[trip.kind], Subproblem::Graph(graph) if !graph.allows(&trip.stops)),
        );
    }
}

impl Subproblem {
    /// Drops what a branch rules out, which the row alone would leave to the prices.
    pub(super) fn restrict(&mut self, branch: &Row) {
        match (self, &branch.count) {
            _ if (branch.sense, branch.side) != (Sense::AtMost, 0) => {}
            (Self::Pool(pool), count) => *pool = Arc::new(pool.retain(|_, stops| count.on(stops) == 0)),
            (Self::Graph(graph), &Count::Edge(a, b)) => {
                graph.drop_legs(|from, to| [(a, b), (b, a)].contains(&(from, to)))
            }
            (Self::Graph(graph), &Count::Leg(a, b)) => graph.drop_legs(|from, to| (from, to) == (a, b)),
            (Self::Graph(graph), &Count::Visits(site)) => graph.drop_legs(|from, to| from == site || to == site),
            (Self::Graph(_), _) => {}
        }
    }

    pub(super) fn bytes(&self) -> usize {
        match self {
            Self::Graph(graph) => graph.bytes(),
            Self::Pool(pool) => pool.bytes(),
        }
    }
}
