//! Walks from the depot and to it, and what is learnt by joining them (Righini and Salani, 2006).

use super::front::{Care, Front, Prospect};
use super::network::Network;
use crate::vrp::exact::pricing::crew::Crew;
use crate::vrp::exact::pricing::graph::{Graph, Leg};
use crate::vrp::exact::pricing::pool::Pool;
use crate::vrp::exact::pricing::prices::{Price, Prices};
use crate::vrp::exact::pricing::ways::RESOURCES;

/// The labels of one graph under one set of prices. They are compiled for several numbers of resources, so that a trip with
/// one rule pays nothing for the others.
pub(crate) trait Labelling: Send + Sync {
    /// Roughly the nanoseconds spent, by count.
    fn effort(&self) -> u64;

    /// Whether some cuts found no room in the labels.
    fn is_crowded(&self) -> bool;

    /// A middle that would share the work more evenly between the directions.
    fn better_middle(&self) -> i64;

    /// Up to `count` trips of negative price, the cheapest of all first, each with its price. `None` if stopped.
    fn cheapest(&mut self, count: usize) -> Option<Vec<(Price, Vec<usize>)>>;

    /// Grows the labels on to the limit, as far as they can still become trips priced `below` this. Then each front has
    /// exact completion bounds for the other.
    fn complete(&mut self, below: Price, effort: u64) -> Option<()>;

    /// After [`Self::complete`]: the graph's legs that such a trip may have, each with the least that it has used before
    /// and uses after.
    fn narrowed(&self, below: Price) -> Option<Graph>;

    /// After [`Self::complete`]: all such trips on the legs that are `left` that visit no site twice. `None` if that takes more
    /// than `most` paths or four times as many trips, or is stopped.
    fn enumerate(&self, below: Price, left: &Graph, most: usize) -> Option<Pool>;
}

/// Grows both directions to the middle. `None` if that takes more than so much effort each, or is stopped.
pub(crate) fn label<'a>(
    graph: &'a Graph,
    kind: usize,
    prices: &Prices,
    care: Care,
    crew: &'a Crew,
    effort: u64,
) -> Option<Box<dyn Labelling + 'a>> {
    Some(match graph.ways.width {
        1 => Box::new(Fronts::<1>::new(graph, kind, prices, care, crew, effort)?),
        2 => Box::new(Fronts::<2>::new(graph, kind, prices, care, crew, effort)?),
        _ => Box::new(Fronts::<RESOURCES>::new(graph, kind, prices, care, crew, effort)?),
    })
}

pub(super) struct Fronts<'a, const N: usize> {
    pub(super) graph: &'a Graph,
    pub(super) network: Network<'a, N>,
    pub(super) crew: &'a Crew,
    /// Outward and homeward. On symmetric ways the outward walks serve in reverse.
    pub(super) fronts: Vec<Front<N>>,
    joining_effort: u64,
}

impl<'a, const N: usize> Fronts<'a, N> {
    fn new(graph: &'a Graph, kind: usize, prices: &Prices, care: Care, crew: &'a Crew, effort: u64) -> Option<Self> {
        let network = Network::new(graph, kind, prices, care.degree, crew.vectors);
        let grown = |way: usize| {
            let mut front = Front::new(&network, way, care);
            front.grow(&network, Self::reach(graph, way), None, crew, effort).map(|()| front)
        };
        let fronts = (0..network.steps.len()).map(grown).collect::<Option<_>>()?;
        Some(Self { graph, network, crew, fronts, joining_effort: 40 * graph.legs.len() as u64 })
    }

    /// A trip is split at the leg that takes it past the middle, or else at its last. What follows uses less than the rest.
    pub(super) fn reach(graph: &Graph, way: usize) -> i64 {
        if way == 0 { graph.middle } else { graph.ways.limits[0] - graph.middle - 1 }
    }

    fn homeward(&self) -> &Front<N> {
        &self.fronts[self.fronts.len() - 1]
    }
}

impl<const N: usize> Labelling for Fronts<'_, N> {
    fn enumerate(&self, below: Price, left: &Graph, most: usize) -> Option<Pool> {
        self.list(below, |from, to| left.leg(from, to).is_some(), most)
    }

    fn effort(&self) -> u64 {
        self.fronts.iter().map(Front::effort).sum::<u64>() + self.joining_effort
    }

    fn is_crowded(&self) -> bool {
        self.network.is_crowded
    }

    fn better_middle(&self) -> i64 {
        let (out, home, limit) = (self.fronts[0].effort(), self.homeward().effort(), self.graph.ways.limits[0]);
        let lean = i64::from(2 * home > 3 * out) - i64::from(2 * out > 3 * home);
        (self.graph.middle + lean * (limit / 50)).clamp(limit / 4, limit - limit / 4)
    }

    fn cheapest(&mut self, count: usize) -> Option<Vec<(Price, Vec<usize>)>> {
        let (network, outward, homeward, middle) = (&self.network, &self.fronts[0], self.homeward(), self.graph.middle);
        // Each node keeps only its best few, and a walk only its best partner there. That keeps the trips varied.
        let share = (3 * count).div_ceil(network.ways.nodes).max(2);
        let is_lifted = network.ways.coupling.as_ref().is_some_and(|coupling| coupling.peak == 0);
        let at_node = |node: usize| {
            let (station, share) = (&homeward.stations[node], if node == 0 { count / 4 + 1 } else { share });
            let (floor, mut best, mut effort) = (station.shelf.floor(), Vec::<(Price, u32, u32)>::new(), 0);
            network.vectors.run(
                #[inline(always)]
                || {
                    for step in network.steps[0][node]
                        .iter()
                        .take_while(|_| outward.walks.len() < 20_000 || !self.crew.stop.is_due())
                    {
                        for &walk in outward.stations[step.from as usize].walks.iter().rev() {
                            let (departure, below) =
                                (&outward.walks[walk as usize].label, best.get(share - 1).map_or(0, |last| last.0));
                            let band_end = (departure.used[0] | ((1 << outward.shift) - 1)).max(step.passages[0].least);
                            if node != 0 && band_end + step.passages[0].amount <= middle && !is_lifted {
                                break;
                            }
                            effort += 4;
                            let Some(main) = network.reach(departure, step).filter(|&main| node == 0 || main > middle)
                            else {
                                continue;
                            };
                            if departure.price + step.price + floor.within(network.ways.limits[0] - main) >= below {
                                continue;
                            }
                            effort += 60 + station.shelf.len() as u64 / 16;
                            let (label, mut partner) = (network.depart(network.arrive(departure, step), node), None);
                            station.shelf.join(network, node, &label, below, |position, price| {
                                partner = Some((price, walk, station.walks[position]));
                                Some(price)
                            });
                            if let Some(trip) = partner {
                                best.insert(best.partition_point(|other| other.0 <= trip.0), trip);
                                best.truncate(share);
                            }
                        }
                    }
                },
            );
            (best, effort)
        };
        let (best, efforts): (Vec<_>, Vec<u64>) = self.crew.map(network.ways.nodes, at_node).into_iter().unzip();
        let mut best = best.concat();
        best.sort_unstable();
        let trip = |(price, out, home): (Price, u32, u32)| {
            let mut stops: Vec<usize> = outward.walk_back(out).collect();
            stops.reverse();
            stops.extend(homeward.walk_back(home));
            if network.ways.is_symmetric && stops.iter().rev().lt(&stops) {
                stops.reverse();
            }
            (price, stops)
        };
        let mut trips: Vec<_> = best.into_iter().take(2 * count).map(trip).collect();
        trips.sort_unstable();
        trips.dedup();
        trips.truncate(count);
        self.joining_effort += efforts.iter().sum::<u64>();
        (!self.crew.stop.is_due()).then_some(trips)
    }

    /// What completes a label beyond the middle is short of it, and so is known.
    fn complete(&mut self, below: Price, effort: u64) -> Option<()> {
        for way in 0..self.fronts.len() {
            let (first, rest) = self.fronts.split_at_mut(1);
            let (front, other) = match rest.first_mut() {
                Some(second) if way == 1 => (second, Some(&first[0])),
                second => (&mut first[0], second.map(|second| &*second)),
            };
            let floors = other.unwrap_or(front).floors();
            front.grow(
                &self.network,
                self.graph.ways.limits[0],
                Some(Prospect { below, other, floors: &floors }),
                self.crew,
                effort,
            )?;
        }
        Some(())
    }

    /// A label that dominates the trip's own has used no more, and completes as well.
    fn narrowed(&self, below: Price) -> Option<Graph> {
        let (network, mut least) = (&self.network, vec![[None; 2]; self.graph.legs.len()]);
        for (front, other) in self.fronts.iter().zip(self.fronts.iter().rev()) {
            let floors = other.floors();
            let promising = self.crew.map(network.ways.nodes, |node| {
                let completes = |&walk: &u32| {
                    node == 0
                        || other.stations[node].shelf.completes(network, node, &front.walks[walk as usize].label, below)
                };
                network.vectors.run(
                    #[inline(always)]
                    || {
                        front.stations[node]
                            .walks
                            .iter()
                            .copied()
                            .take_while(|walk| walk % 256 != 0 || !self.crew.stop.is_due())
                            .filter(completes)
                            .collect::<Vec<u32>>()
                    },
                )
            });
            let into = self.crew.map(network.ways.nodes, |node| {
                let mut found = Vec::new();
                network.vectors.run(
                    #[inline(always)]
                    || {
                        for step in network.steps[front.way][node].iter().take_while(|_| !self.crew.stop.is_due()) {
                            for &walk in &promising[step.from as usize] {
                                let departure = &front.walks[walk as usize].label;
                                if let Some(main) = network.reach(departure, step)
                                    && departure.price + step.price + floors[node].within(network.ways.limits[0] - main)
                                        < below
                                    && other.stations[node].shelf.completes(
                                        network,
                                        node,
                                        &network.depart(network.arrive(departure, step), node),
                                        below,
                                    )
                                {
                                    found.push((
                                        step.leg,
                                        step.passages[0].least.max(departure.used[0] >> front.shift << front.shift),
                                    ));
                                    break;
                                }
                            }
                        }
                    },
                );
                found
            });
            into.into_iter().flatten().for_each(|(leg, used)| least[leg as usize][front.way] = Some(used));
        }
        let narrow = |(at, &leg): (usize, &Leg)| {
            let after =
                if network.ways.is_symmetric { least[self.graph.leg(leg.to, leg.from)?][0] } else { least[at][1] };
            Some(Leg { least: [least[at][0]?, after?], ..leg })
        };
        let legs = self.graph.legs.iter().enumerate().filter_map(narrow).collect();
        (!self.crew.stop.is_due()).then(|| Graph { legs, ..self.graph.clone() })
    }
}
