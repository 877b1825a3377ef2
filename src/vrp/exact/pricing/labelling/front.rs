//! The labels of one direction, made band by band of the main resource (after Sadykov, Uchoa and Pessoa, 2021).
//!
//! In each pass every node first takes in, as candidates, what the last pass made elsewhere, and then settles its
//! candidates of the current band, the cheapest first. A node writes only to its own station, so a pass runs on all threads.

use std::ops::Range;

use super::network::{Label, Network, Step, bits};
use super::shelf::{Floor, Shelf};
use crate::vrp::exact::pricing::crew::Crew;
use crate::vrp::exact::pricing::prices::Price;

/// How thorough a front is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Care {
    /// The most legs at a site, and the most labels in a band of one.
    pub(super) degree: usize,
    pub(super) beam: usize,
    /// Two to this is the most bands.
    pub(super) bands: u32,
}

impl Care {
    pub(crate) const HASTY: Self = Self { degree: 10, beam: 1, bands: 5 };
    pub(crate) const QUICK: Self = Self { degree: 20, beam: 6, bands: 5 };
    /// The only one that proves anything.
    pub(crate) const EXACT: Self = Self { degree: usize::MAX, beam: usize::MAX, bands: 6 };
}

/// A label on departure, with the one that it came from.
#[derive(Clone, Copy, Default)]
pub(super) struct Walk<const N: usize> {
    pub(super) label: Label<N>,
    pub(super) node: u32,
    parent: u32,
}

/// A label that has yet to face the test of dominance.
#[derive(Clone, Copy)]
struct Candidate {
    price: Price,
    parent: u32,
    step: u32,
}

#[derive(Default)]
pub(super) struct Station<const N: usize> {
    pub(super) shelf: Shelf<N>,
    /// The number of each label on the shelf.
    pub(super) walks: Vec<u32>,
    /// By band.
    waiting: Vec<Vec<Candidate>>,
    /// By band: a candidate of this price is known to be dominated.
    ceilings: Vec<Price>,
    fresh: Vec<Walk<N>>,
    /// How many candidates are waiting.
    queued: usize,
    effort: u64,
}

/// Only labels that can still become a trip priced below a threshold, with a label of the other direction.
#[derive(Clone, Copy)]
pub(super) struct Prospect<'a, const N: usize> {
    pub(super) below: Price,
    /// `None` where the front is its own other.
    pub(super) other: Option<&'a Front<N>>,
    pub(super) floors: &'a [Floor],
}

pub(super) struct Front<const N: usize> {
    /// Which of the network's directions it has.
    pub(super) way: usize,
    care: Care,
    /// The first is the depot's. Their bands never fall.
    pub(super) walks: Vec<Walk<N>>,
    pub(super) stations: Vec<Station<N>>,
    /// A band is the main resource without so many bits.
    pub(super) shift: u32,
    /// All labels up to this much of the main resource are made.
    reached: i64,
}

/// What all stations read during a pass.
struct Pass<'a, const N: usize> {
    network: &'a Network<'a, N>,
    walks: &'a [Walk<N>],
    /// For each node, its walks that no station has taken in yet.
    fresh: &'a [Vec<u32>],
    mains: Range<i64>,
    band: usize,
    shift: u32,
    beam: usize,
    /// The candidates that may wait at one station.
    room: usize,
    prospect: Option<Prospect<'a, N>>,
}

impl<const N: usize> Front<N> {
    pub(super) fn new(network: &Network<N>, way: usize, care: Care) -> Self {
        let shift = bits(network.ways.limits[0] / 2).saturating_sub(care.bands).max(1);
        let mut stations: Vec<Station<N>> = (0..network.ways.nodes).map(|_| Station::default()).collect();
        stations[0].shelf.push(Label::default(), network);
        stations[0].walks.push(0);
        Self { way, care, walks: vec![Walk::default()], stations, shift, reached: -1 }
    }

    /// Roughly the nanoseconds spent, by count.
    pub(super) fn effort(&self) -> u64 {
        self.stations.iter().map(|station| station.effort).sum()
    }

    pub(super) fn bytes(&self) -> usize {
        let waiting =
            |station: &Station<N>| station.waiting.iter().map(Vec::capacity).sum::<usize>() * size_of::<Candidate>();
        let stations =
            self.stations.iter().map(|station| station.shelf.bytes() + 4 * station.walks.capacity() + waiting(station));
        self.walks.capacity() * size_of::<Walk<N>>() + stations.sum::<usize>()
    }

    pub(super) fn floors(&self) -> Vec<Floor> {
        self.stations.iter().map(|station| station.shelf.floor()).collect()
    }

    /// Makes the labels up to so much of the main resource. `None` if the crew is stopped, or the effort or the memory ends.
    pub(super) fn grow(
        &mut self,
        network: &Network<N>,
        most: i64,
        prospect: Option<Prospect<N>>,
        crew: &Crew,
        effort: u64,
    ) -> Option<()> {
        let (steps, bands) = (&network.steps[self.way], (most.max(0) >> self.shift) as usize + 1);
        for station in &mut self.stations {
            station.waiting.resize(bands, Vec::new());
            station.ceilings.resize(bands + 1, station.ceilings.last().copied().unwrap_or(Price::MAX));
        }
        let room = crew.bytes / 4 / size_of::<Candidate>() / self.stations.len();
        let shortest = steps[1..].iter().flatten().map(|step| step.passages[0].amount).min().unwrap_or(0);
        let mut fresh: Vec<Vec<u32>> = self.stations.iter().map(|station| station.walks.clone()).collect();
        let (mains, mut band) = (self.reached + 1..most + 1, ((self.reached + 1) >> self.shift) as usize);
        while band < bands {
            let (walks, shift, beam) = (&self.walks[..], self.shift, self.care.beam);
            let pass = Pass { network, walks, fresh: &fresh, mains: mains.clone(), band, shift, beam, room, prospect };
            crew.each(&mut self.stations[1..], |at, station| {
                network.vectors.run(
                    #[inline(always)]
                    || {
                        station.take_in(&pass, at + 1, &steps[at + 1]);
                        station.settle(&pass, at + 1, &steps[at + 1], crew);
                    },
                );
            });
            let mut lightest = i64::MAX / 2;
            for (station, fresh) in self.stations.iter_mut().zip(&mut fresh) {
                fresh.clear();
                fresh.extend((self.walks.len() as u32..).take(station.fresh.len()));
                station.walks.extend(&*fresh);
                lightest = station.fresh.iter().fold(lightest, |least, walk| least.min(walk.label.used[0]));
                self.walks.append(&mut station.fresh);
            }
            // A short step leads into the same band, which then gets another pass.
            band += usize::from(((lightest + shortest) >> self.shift) as usize > band);
            if crew.stop.is_due()
                || self.stations.iter().any(|station| station.queued > room)
                || (self.walks.len() > 1000 && (self.effort() > effort || 4 * self.bytes() > crew.bytes))
            {
                return None;
            }
        }
        self.reached = most;
        Some(())
    }

    /// The nodes of a walk, from its own towards the depot, without that.
    pub(super) fn walk_back(&self, walk: u32) -> impl Iterator<Item = usize> {
        let walks = std::iter::successors(Some(walk), |&walk| Some(self.walks[walk as usize].parent));
        walks.take_while(|&walk| walk != 0).map(|walk| self.walks[walk as usize].node as usize)
    }
}

impl<const N: usize> Station<N> {
    #[inline(always)]
    fn take_in(&mut self, pass: &Pass<N>, node: usize, steps: &[Step<N>]) {
        let Pass { network, walks, .. } = *pass;
        let floor = pass.prospect.map(|prospect| (&prospect.floors[node], prospect.below));
        for (at, step) in steps.iter().enumerate() {
            if self.queued > pass.room {
                return;
            }
            let parents = &pass.fresh[step.from as usize];
            // Such a candidate has no marks, so it dominates all that are dearer and have used more.
            let is_clean = pass.beam == 1 || (N == 1 && step.carry.to == [0; 3]);
            self.effort += 2 + 4 * parents.len() as u64;
            for &parent in parents {
                let departure = &walks[parent as usize].label;
                let Some(main) = network.reach(departure, step).filter(|main| pass.mains.contains(main)) else {
                    continue;
                };
                let (price, band) = (departure.price + step.price, (main >> pass.shift) as usize);
                if price < self.ceilings[band]
                    && floor.is_none_or(|(floor, below)| price + floor.within(network.ways.limits[0] - main) < below)
                {
                    self.waiting[band].push(Candidate { price, parent, step: at as u32 });
                    self.queued += 1;
                    if is_clean {
                        self.lower(band + 1, price);
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn lower(&mut self, band: usize, price: Price) {
        self.ceilings[band..].iter_mut().take_while(|ceiling| **ceiling > price).for_each(|ceiling| *ceiling = price);
    }

    #[inline(always)]
    fn settle(&mut self, pass: &Pass<N>, node: usize, steps: &[Step<N>], crew: &Crew) {
        let Pass { network, walks, band, .. } = *pass;
        // A station that has overflowed stays so, for the front to see.
        if self.queued > pass.room {
            return;
        }
        let (mut candidates, ceiling) = (std::mem::take(&mut self.waiting[band]), self.ceilings[band]);
        self.queued -= candidates.len();
        if pass.beam == 1 {
            let cheapest = candidates.iter().copied().min_by_key(|candidate| candidate.price);
            candidates.clear();
            candidates.extend(cheapest);
        }
        candidates.retain(|candidate| candidate.price < ceiling);
        sort(&mut candidates);
        for (at, &Candidate { parent, step, .. }) in candidates.iter().enumerate() {
            if self.fresh.len() == pass.beam || (at % 1024 == 1023 && crew.stop.is_due()) {
                break;
            }
            self.effort += 50 + self.shelf.len() as u64 / 16;
            let arrival = network.arrive(&walks[parent as usize].label, &steps[step as usize]);
            if pass.beam > 1 && self.shelf.dominates(network, node, &arrival) {
                continue;
            }
            let label = network.depart(arrival, node);
            if let Some(Prospect { below, other, .. }) = pass.prospect
                && !other
                    .map_or(&self.shelf, |other| &other.stations[node].shelf)
                    .completes(network, node, &label, below)
            {
                continue;
            }
            if arrival.marks[0] == 0 && N == 1 {
                self.lower(band + 1, arrival.price + network.layouts[node].risk(&arrival.marks));
            }
            if pass.beam == 1 {
                self.lower(band, arrival.price);
            }
            self.shelf.push(arrival, network);
            self.fresh.push(Walk { label, node: node as u32, parent });
        }
    }
}

#[inline(never)]
fn sort(candidates: &mut [Candidate]) {
    candidates.sort_unstable_by_key(|candidate| candidate.price);
}
