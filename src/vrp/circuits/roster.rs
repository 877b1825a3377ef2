//! What the calendars, the fleet and the capacity ask of priced trips: the rows of the master program, and its cuts.
//!
//! The first rows count each site's visits in each of its runs. That a site is visited once a day at most, and on the days
//! of one pattern, seldom binds beyond that, and is left to the cuts.

use std::collections::BTreeMap;
use std::ops::Range;

use fixedbitset::FixedBitSet;

use super::Circuits;
use super::calendar::Calendar;
use crate::engine::graphs::support::Support;
use crate::engine::lp::simplex::Sense;
use crate::engine::sets::node_set::NodeSet;
use crate::engine::stop::Stop;
use crate::vrp::exact::capacity_cuts;
use crate::vrp::exact::pricing::{Count, Fractional, Row, arcs_of};
use crate::vrp::model::resources::{Load, NO_LIMIT};

const VIOLATED: f64 = 0.02;

pub(super) struct Roster<'a> {
    circuits: &'a Circuits<'a>,
    /// Those that trips list, each by its position from 1.
    pub(super) sites: &'a [usize],
    /// The kinds of each day.
    pub(super) layers: Vec<Range<usize>>,
    /// One row per kind.
    fleet: Vec<Row>,
}

impl<'a> Roster<'a> {
    /// For each day, the number of trips of each of its kinds, in this `sense`.
    pub(super) fn new(circuits: &'a Circuits<'a>, sites: &'a [usize], trips: &[Vec<usize>], sense: Sense) -> Self {
        let (mut layers, mut fleet) = (Vec::new(), Vec::new());
        for day in trips {
            layers.push(fleet.len()..fleet.len() + day.len());
            fleet.extend(
                day.iter()
                    .zip(fleet.len()..)
                    .map(|(&count, kind)| Row::new(kind..kind + 1, Count::Trips, sense, count as i64)),
            );
        }
        Self { circuits, sites, layers, fleet }
    }

    fn kinds(&self, days: &Range<usize>) -> Range<usize> {
        self.layers[days.start].start..self.layers[days.end - 1].end
    }

    fn calendars(&self) -> impl Iterator<Item = (usize, &'a Calendar)> + Clone {
        (1..).zip(self.sites.iter().map(|&site| &self.circuits.calendars[site]))
    }

    pub(super) fn rows(&self) -> Vec<Row> {
        let (mut rows, horizon) = (self.fleet.clone(), 0..self.circuits.days);
        for (site, calendar) in self.calendars() {
            let is_single = |run: &Range<usize>| calendar.most_visits(run.clone()) == 1;
            let visits =
                |days: &Range<usize>, sense, side| Row::new(self.kinds(days), Count::Visits(site), sense, side);
            rows.extend(
                calendar
                    .runs()
                    .map(|run| visits(&run, if is_single(&run) { Sense::Exactly } else { Sense::AtLeast }, 1)),
            );
            let most = calendar.most_visits(horizon.clone());
            if calendar.fewest_visits(horizon.clone()) == Some(most) && !calendar.runs().all(|run| is_single(&run)) {
                rows.push(visits(&horizon, Sense::Exactly, most as i64));
            }
        }
        rows
    }

    /// The runs of all sites, and the horizon.
    fn stretches(&self) -> impl Iterator<Item = Range<usize>> {
        let runs =
            self.calendars().flat_map(|(_, calendar)| calendar.runs()).chain(std::iter::once(0..self.circuits.days));
        runs.map(|run| ((run.start, run.end), run)).collect::<BTreeMap<_, _>>().into_values()
    }

    /// Stretches of days, each with the sites that it visits at most once.
    pub(super) fn packings(&self) -> Vec<(Range<usize>, FixedBitSet)> {
        let packing = |days: Range<usize>| {
            let once = self.calendars().filter(|(_, calendar)| calendar.most_visits(days.clone()) == 1);
            (self.kinds(&days), self.set(once.map(|(site, _)| site)))
        };
        self.stretches()
            .filter(|days| days.len() > 1)
            .map(packing)
            .filter(|(_, sites)| sites.count_ones(..) >= 3)
            .collect()
    }

    fn set(&self, sites: impl Iterator<Item = usize>) -> FixedBitSet {
        let mut set = FixedBitSet::with_capacity(self.sites.len() + 1);
        set.extend(sites);
        set
    }

    /// Rows that the mix may violate, with one that it does if it is whole and breaks a calendar.
    pub(super) fn separate(&self, mix: &Fractional, stop: &Stop) -> Vec<Row> {
        let mut visits = vec![vec![0.0; self.circuits.days]; self.sites.len() + 1];
        for (trip, value) in mix {
            let day = self.layers.partition_point(|layer| layer.end <= trip.kind);
            trip.stops.iter().for_each(|&site| visits[site][day] += value);
        }
        let mut cuts = self.fleet.clone();
        for (site, calendar) in self.calendars() {
            let crowded = self.layers.iter().zip(&visits[site]).filter(|&(_, &visits)| visits > 1.0 + VIOLATED / 2.0);
            cuts.extend(crowded.map(|(layer, _)| Row::new(layer.clone(), Count::Visits(site), Sense::AtMost, 1)));
            if let Some((signs, least)) = calendar.patterns().and_then(|patterns| apart_from(patterns, &visits[site])) {
                let signs =
                    self.layers.iter().zip(signs).flat_map(|(layer, sign)| layer.clone().map(move |_| sign)).collect();
                cuts.push(Row { signs, ..Row::new(0..self.fleet.len(), Count::Visits(site), Sense::AtLeast, least) });
            }
        }
        if self.circuits.rules.load.capacity < NO_LIMIT || !self.circuits.is_schedule {
            cuts.extend(self.capacity_cuts(mix, stop));
        }
        cuts
    }

    /// Within a stretch of days, a set of sites is entered as often as its due visits fill a vehicle, and at least once if it has any.
    fn capacity_cuts(&self, mix: &Fractional, stop: &Stop) -> Vec<Row> {
        let (load, mut found) = (&self.circuits.rules.load, Vec::<(f64, NodeSet, Range<usize>, i64)>::new());
        for days in self.stretches() {
            let due = self.calendars().map(|(_, calendar)| calendar.fewest_visits(days.clone()).unwrap_or(0) as i64);
            let (due, kinds): (Vec<i64>, _) = ([0].into_iter().chain(due).collect(), self.kinds(&days));
            let demands =
                [0].into_iter().chain(self.sites.iter().zip(&due[1..]).map(|(&site, due)| load.demands[site] * due));
            let load = Load { demands: demands.collect(), capacity: load.capacity };
            let trips = mix.iter().filter(|(trip, _)| kinds.contains(&trip.kind));
            let flows = trips.flat_map(|&(trip, value)| arcs_of(&trip.stops).map(move |(from, to)| (from, to, value)));
            let support = Support::merged(due.len(), flows.collect());
            for (set, violation) in
                capacity_cuts::grow(&load, (1..due.len()).filter(|&site| due[site] > 0), &support, stop)
            {
                let trips = load.trips_for(set.iter().map(|site| load.demands[site]).sum());
                found.push((violation / (set.len() as f64).powf(0.25), set, kinds.clone(), trips));
            }
        }
        found.sort_by(|a, b| b.0.total_cmp(&a.0).then_with(|| a.1.cmp(&b.1)));
        found
            .into_iter()
            .map(|(_, set, kinds, trips)| Row::new(kinds, Count::Entries(self.set(set.iter())), Sense::AtLeast, trips))
            .collect()
    }
}

/// A sign for each day, and the least signed sum of any pattern, if the signed sum of the visits is less. The search
/// starts from the signs that tell the rounded visits from all other days.
fn apart_from(patterns: &[Vec<usize>], visits: &[f64]) -> Option<(Vec<i8>, i64)> {
    let least = |signs: &[i8]| {
        patterns.iter().map(|pattern| pattern.iter().map(|&day| i64::from(signs[day])).sum::<i64>()).min().unwrap_or(0)
    };
    let violation = |signs: &[i8]| {
        least(signs) as f64 - signs.iter().zip(visits).map(|(&sign, visits)| f64::from(sign) * visits).sum::<f64>()
    };
    let mut signs: Vec<i8> = visits.iter().map(|&visits| if visits < 0.5 { 1 } else { -1 }).collect();
    let mut best = violation(&signs);
    for (day, sign) in (0..2 * signs.len()).flat_map(|step| [0, 1, -1].map(|sign| (step % visits.len(), sign))) {
        let old = std::mem::replace(&mut signs[day], sign);
        match violation(&signs) {
            new if new > best + 1e-6 || (sign == 0 && new > best - 1e-9) => best = new,
            _ => signs[day] = old,
        }
    }
    (best > VIOLATED).then(|| (signs.clone(), least(&signs)))
}
