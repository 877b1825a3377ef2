//! Column generation: the master LP with the sources of its trips.

use std::sync::Arc;

use super::crew::Crew;
use super::labelling::{Care, Labelling};
use super::master::Master;
use super::model::{Model, Source};
use super::prices::{Price, Prices};
use super::rows::{Count, Row, Trip};
use crate::engine::lp::simplex::Sense;

/// The most trips that one pricing adds of a kind, and those outside the basis that the LP is cut back to, per row.
const NEW_TRIPS: usize = 100;
const SPARE_TRIPS: usize = 2;
/// A heuristic labelling that adds fewer gives way to the next.
const FEW_TRIPS: usize = 30;
/// The weight of the last prices in the next (Wentges, 1997).
const SMOOTHING: f64 = 0.75;

/// Methods that return `None` were stopped, or have failed.
#[derive(Clone)]
pub(super) struct Relaxation<'a> {
    pub(super) model: &'a Model,
    pub(super) crew: &'a Crew,
    pub(super) master: Master,
    pub(super) sources: Vec<Source>,
    /// Roughly the nanoseconds spent outside the LP, by count.
    pub(super) spent: u64,
}

/// What a source has to say under some prices.
pub(super) struct Quote<'a> {
    /// Of negative price, the cheapest first.
    trips: Vec<(Price, Trip)>,
    pub(super) detail: Detail<'a>,
}

pub(super) enum Detail<'a> {
    Labels(Box<Labelling<'a>>),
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
        self.sources.iter().all(|source| matches!(source, Source::Pool(_)))
    }

    pub(super) fn prices<'r>(&self, rows: &'r [Arc<Row>], duals: &[f64]) -> Option<Prices<'r>> {
        let extremes = self.sources.iter().map(|source| match source {
            Source::Graph(graph) => (graph.ways.longest, graph.ways.dearest),
            Source::Pool(pool) => pool.extremes,
        });
        let (legs, dearest) = extremes.fold((1, 1), |most, (legs, cost)| (most.0.max(legs), most.1.max(cost)));
        Prices::new(rows.iter().map(|row| &**row).zip(duals.iter().copied()), legs, dearest)
    }

    /// One for each kind. The labels of one may take so much `effort`.
    pub(super) fn quotes<'s>(
        &mut self,
        sources: &'s [Source],
        prices: &Prices,
        care: Care,
        effort: u64,
    ) -> Option<Vec<Quote<'s>>>
    where
        'a: 's,
    {
        let (crew, count) = (self.crew, (NEW_TRIPS / sources.len()).max(20));
        let quote = |kind: usize| match &sources[kind] {
            Source::Graph(graph) => {
                let mut labelling = Labelling::new(graph, kind, prices, care, crew, effort)?;
                let trips =
                    labelling.cheapest(count)?.into_iter().map(|(price, stops)| (price, graph.ways.trip(kind, stops)));
                Some((
                    labelling.effort(),
                    Quote { trips: trips.collect(), detail: Detail::Labels(Box::new(labelling)) },
                ))
            }
            Source::Pool(_) if crew.stop.is_due() => None,
            Source::Pool(pool) => {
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

    /// Solves the LP, and adds trips by the heuristic labellings of these `cares` until each has next to none left.
    pub(super) fn converge(&mut self, cares: &[Care], most_rounds: usize) -> Option<()> {
        self.master.solve(&self.crew.stop)?;
        let (sources, rows) = (self.sources.clone(), self.master.rows.clone());
        let (mut level, mut duals, mut is_smoothed) = (0, self.master.duals.clone(), false);
        for _ in 0..most_rounds {
            let Some(&care) = cares.get(level) else { break };
            let prices = self.prices(&rows, &duals)?;
            let mut quotes = self.quotes(&sources, &prices, care, u64::MAX)?;
            let improving = self.take(&prices, &mut quotes);
            if improving > 0 {
                self.master.solve(&self.crew.stop)?;
            }
            let is_fruitful = improving >= FEW_TRIPS;
            level += usize::from(!is_fruitful && !is_smoothed);
            let weight = if is_fruitful { SMOOTHING } else { 0.0 };
            duals
                .iter_mut()
                .zip(&self.master.duals)
                .for_each(|(dual, new)| *dual = weight * *dual + (1.0 - weight) * new);
            is_smoothed = weight > 0.0;
        }
        Some(())
    }

    /// Removes the trips that the graphs can no longer make.
    pub(super) fn weed(&mut self) {
        let sources = &self.sources;
        self.master
            .remove_trips(|_, trip| matches!(&sources[trip.kind], Source::Graph(graph) if !graph.allows(&trip.stops)));
    }
}

impl Source {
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
