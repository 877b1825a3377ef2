//! Round trips that choose their sites, as a model for the engine's branch-and-cut. It branches on visits before
//! legs, except in orienteering, where probing decides between them.

use std::ops::Range as Slots;

use super::cuts::{Cut, Reason, Separator};
use super::reach::Reach;
use super::rings::Ground;
use super::search::{self, Moves};
use super::{Circuits, Objective};
use crate::core::costs::Cost;
use crate::core::error::{Error, Result};
use crate::engine::cutting::{BranchAndCut, Effort, Entry, Model, Pace, Point, Range, Subproblem, lp_unit};
use crate::engine::graphs::support::Adjacency;
use crate::engine::race::{Race, Random};
use crate::engine::sets::node_set::Marks;
use crate::vrp::model::resources::NO_LIMIT;

pub(crate) const NAME: &str = "branch-and-cut";
/// All legs are listed, and priced at every node until their reduced costs remove them.
const MOST_LEGS: usize = 1_000_000;
const BYTES_PER_LEG: f64 = 200.0;
/// The LP starts with the legs to this many neighbours.
const CORE_NEIGHBOURS: usize = 5;
const ABSENT: u32 = u32::MAX;

pub(crate) fn require_room(circuits: &Circuits, race: &Race) -> Result<()> {
    let legs = circuits.slots().saturating_mul((circuits.sites.len() + 1).pow(2))
        >> usize::from(circuits.costs.is_symmetric());
    // Long windows weigh on the LP as legs do.
    let legs = legs.max(circuits.run_terms() / 4);
    if legs > MOST_LEGS {
        return Err(Error::Unsupported(format!(
            "`{NAME}` takes at most {MOST_LEGS} possible legs, and this instance counts as {legs}"
        )));
    }
    race.require_memory(NAME, (legs * race.threads()) as f64 * BYTES_PER_LEG)
}

/// What a search leaves for a certificate.
#[derive(Default)]
pub(crate) struct Record {
    pub(crate) sites: Vec<usize>,
    pub(crate) is_symmetric: bool,
    pub(crate) landmarks: Vec<usize>,
    /// Of the limit, the load and the quota.
    pub(crate) grains: [i64; 3],
    pub(crate) log: Vec<Entry<Column, Row>>,
}

/// Threads without a node go on with the local search. No solution costs less than `bound`.
pub(crate) fn search<M: Moves>(ground: &Ground, race: &Race, bound: Cost) -> Record {
    let circuits = &ground.circuits.oriented(race);
    let oriented = Ground { circuits, near: ground.near.clone(), ..*ground };
    let Some(layout) = Layout::new(circuits, race) else { return Record::default() };
    let model = |thread| Trips {
        ground: &oriented,
        race,
        layout: &layout,
        annealer: search::new::<M>(ground, race, thread + 1),
        random: race.random(thread),
    };

    let mut is_driven = rustc_hash::FxHashSet::default();
    for stops in circuits.trips(race.incumbent().unwrap_or_default()) {
        is_driven.extend(stops.windows(2).flat_map(|leg| [(leg[0], leg[1]), (leg[1], leg[0])]));
    }
    let is_near = |u: usize, v: usize| ground.near.at(u).take(CORE_NEIGHBOURS).any(|(other, _)| other == v);
    let (core, reserve) = layout.columns(circuits).partition(|&column| match column {
        Column::Leg { from, to, .. } => {
            let (from, to) = (from as usize, to as usize);
            is_near(from, to) || is_near(to, from) || is_driven.contains(&(from, to))
        }
        _ => true,
    });
    let unit = match &circuits.objective {
        Objective::Score(scores) => lp_unit(scores.iter().sum::<Cost>() as f64 / scores.len() as f64, race.scale()),
        _ => lp_unit(ground.spacing, race.scale()),
    };
    let root = Subproblem::listed(&model(0), core, reserve, layout.rows(circuits), unit);
    let search = BranchAndCut::new(race, NAME, root, bound);
    race.on_all_threads(|thread| search.work(thread, model(thread)));
    Record {
        sites: circuits.sites.clone(),
        is_symmetric: circuits.costs.is_symmetric(),
        landmarks: layout.landmarks.clone(),
        grains: [layout.grain, layout.load_grain, layout.prize_grain],
        log: search.into_log(),
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Column {
    /// On symmetric costs `from < to`, and it stands for both directions.
    Leg { slot: u32, from: u32, to: u32 },
    /// At the depot: whether the slot makes a trip.
    Visit { slot: u32, node: u32 },
    /// Whether a site follows its pattern of this number.
    Pattern { site: u32, number: u32 },
    /// The cost of the dearest trip, in steps. It need not be whole.
    Longest,
}

#[derive(PartialEq, Eq, Hash)]
pub(crate) enum Row {
    /// A visited node has two legs, or with a direction one leg that leaves it (`true`) or enters it.
    Degree {
        slot: usize,
        node: usize,
        leaves: Option<bool>,
    },
    Limit {
        slot: usize,
    },
    Load {
        slot: usize,
    },
    /// The prizes reach the quota.
    Quota,
    /// A site follows one pattern, or is visited on a day just if its pattern has that.
    Follows {
        site: usize,
        day: Option<usize>,
    },
    /// The slot costs no more than the dearest trip.
    Span {
        slot: usize,
    },
    /// The visits of a site in some slots.
    Visits {
        site: usize,
        slots: Slots<usize>,
        least: bool,
        most: bool,
    },
    /// A slot visits the landmark of this rank only if its twin visits an earlier one.
    Precedence {
        slot: usize,
        twin: usize,
        rank: usize,
    },
    Cut(Cut),
}

/// What all threads share.
struct Layout {
    /// One per agent.
    reaches: Vec<Reach>,
    /// No trip of a solution that beats the cutoff costs more.
    limit: Cost,
    landmarks: Vec<usize>,
    /// The limit's row is divided by this and rounded down, which relaxes it, so that its dual value keeps its digits.
    grain: Cost,
    /// The same for the loads, and for the prizes, which are rounded up.
    load_grain: i64,
    prize_grain: i64,
    /// The cost of a step of [`Column::Longest`].
    step: Cost,
}

impl Layout {
    fn new(circuits: &Circuits, race: &Race) -> Option<Self> {
        let reaches = Reach::of_agents(circuits, race.stop())?;
        let limit = if matches!(circuits.objective, Objective::Score(_)) || !circuits.charges_service {
            circuits.limit()
        } else {
            circuits.limit().min(race.cutoff() - 1).min(race.options.ceiling.unwrap_or_else(|| circuits.dearest_trip()))
        };
        Some(Self {
            reaches,
            limit,
            landmarks: circuits.landmarks(),
            grain: (circuits.limit() >> 24) + 1,
            load_grain: (circuits.rules.load.capacity >> 24) + 1,
            prize_grain: circuits.bounty().map_or(1, |bounty| (bounty.quota >> 24) + 1),
            step: (limit >> 6).max(1),
        })
    }

    fn reach(&self, slot: usize) -> &Reach {
        &self.reaches[slot % self.reaches.len()]
    }

    /// Below zero for an absent agent.
    fn limit_of(&self, circuits: &Circuits, slot: usize) -> Cost {
        circuits.limit_of(slot).map_or(-1, |limit| limit.min(self.limit))
    }

    /// The slot's depot, and the sites that it can serve.
    fn nodes<'a>(&'a self, circuits: &'a Circuits, slot: usize) -> impl Iterator<Item = usize> + Clone {
        let (limit, load) = (self.limit_of(circuits, slot), &circuits.rules.load);
        let sites = circuits.sites.iter().copied().filter(move |&site| {
            self.reach(slot).site(site) <= limit && circuits.serves(slot, site) && load.demands[site] <= load.capacity
        });
        sites.chain([circuits.depot(slot)])
    }

    fn columns<'a>(&'a self, circuits: &'a Circuits) -> impl Iterator<Item = Column> {
        let longest = matches!(circuits.objective, Objective::Longest).then_some(Column::Longest);
        let patterns = circuits.sites.iter().flat_map(|&site| {
            let count = circuits.calendars[site].patterns().map_or(0, <[_]>::len);
            (0..count as u32).map(move |number| Column::Pattern { site: site as u32, number })
        });
        longest.into_iter().chain(patterns).chain((0..circuits.slots()).flat_map(move |slot| {
            let nodes = self.nodes(circuits, slot);
            let visits = nodes.clone().map(move |node| Column::Visit { slot: slot as u32, node: node as u32 });
            let pairs = nodes.clone().flat_map(move |from| nodes.clone().map(move |to| (from, to)));
            // On symmetric costs a trip may be turned round, so one direction speaks for both.
            let legs = pairs.filter(move |&(from, to)| {
                (from < to || (from > to && !circuits.costs.is_symmetric()))
                    && self.reach(slot).leg(circuits, from, to) <= self.limit_of(circuits, slot)
            });
            visits.chain(legs.map(move |(from, to)| Column::Leg {
                slot: slot as u32,
                from: from as u32,
                to: to as u32,
            }))
        }))
    }

    fn rows(&self, circuits: &Circuits) -> Vec<Row> {
        let mut rows = Vec::from_iter(circuits.bounty().filter(|bounty| bounty.quota > 0).map(|_| Row::Quota));
        let directions: &[_] = if circuits.costs.is_symmetric() { &[None] } else { &[Some(true), Some(false)] };
        for slot in 0..circuits.slots() {
            for node in self.nodes(circuits, slot) {
                rows.extend(directions.iter().map(|&leaves| Row::Degree { slot, node, leaves }));
            }
            rows.extend(circuits.limit_of(slot).filter(|&limit| limit < NO_LIMIT).map(|_| Row::Limit { slot }));
            rows.extend((circuits.rules.load.capacity < NO_LIMIT).then_some(Row::Load { slot }));
            rows.extend(matches!(circuits.objective, Objective::Longest).then_some(Row::Span { slot }));
            if let Some(twin) = circuits.twin(slot) {
                rows.extend((0..self.landmarks.len()).map(|rank| Row::Precedence { slot, twin, rank }));
            }
        }
        for &site in &circuits.sites {
            if circuits.calendars[site].patterns().is_some() {
                rows.extend((0..circuits.days).map(Some).chain([None]).map(|day| Row::Follows { site, day }));
                continue;
            }
            let is_daily = circuits.calendars[site].revisit() == 1;
            let visits = |days, least, most| Row::Visits { site, slots: circuits.slots_of(days), least, most };
            rows.extend(circuits.calendars[site].runs().map(|window| visits(window, true, is_daily)));
            let days = (0..circuits.days).filter(|_| circuits.agents() > 1 && !is_daily);
            rows.extend(days.map(|day| visits(day..day + 1, false, true)));
        }
        rows
    }
}

struct Trips<'a> {
    ground: &'a Ground<'a>,
    race: &'a Race<'a>,
    layout: &'a Layout,
    annealer: search::Search<'a>,
    random: Random,
}

/// Node `v` of slot `s` has the number `s * nodes + v`.
struct Index {
    /// Each leg at both of its ends, as the other end, with its position and whether it leaves.
    legs: Adjacency<(u32, bool)>,
    visits: Vec<u32>,
    /// At each site, the numbers of its patterns with their positions.
    patterns: Adjacency<u32>,
    longest: u32,
    marks: Marks,
}

impl Trips<'_> {
    fn is_scored(&self) -> bool {
        matches!(self.ground.circuits.objective, Objective::Score(_))
    }

    /// A prize in the quota's row. None counts for more than the quota.
    fn grains(&self, prize: i64) -> i64 {
        let quota = self.ground.circuits.bounty().map_or(0, |bounty| bounty.quota);
        (prize.min(quota) + self.layout.prize_grain - 1) / self.layout.prize_grain
    }

    fn legs(&self, point: &[(Column, f64)]) -> Vec<Vec<(usize, usize, f64)>> {
        let mut legs = vec![Vec::new(); self.ground.circuits.slots()];
        for &(column, value) in point {
            if let Column::Leg { slot, from, to } = column {
                legs[slot as usize].push((from as usize, to as usize, value));
            }
        }
        legs
    }
}

impl Model for Trips<'_> {
    type Column = Column;
    type Row = Row;
    type Index = Index;

    fn pace(&self) -> Pace {
        match self.ground.circuits.slots() {
            _ if self.is_scored() => Pace { node_rounds: (1, 0.2), prefers_short_cuts: true, ..Pace::USUAL },
            1 => Pace::USUAL,
            _ => Pace { shortlist: 16, ..Pace::USUAL },
        }
    }

    fn cost(&self, column: Column) -> Cost {
        let circuits = self.ground.circuits;
        match (column, &circuits.objective) {
            (Column::Leg { from, to, .. }, Objective::Total | Objective::Penalised(_)) => {
                circuits.costs.get(from as usize, to as usize)
            }
            (Column::Visit { node, .. }, Objective::Total) => circuits.charge(node as usize),
            (Column::Visit { node, .. }, Objective::Score(scores)) => -scores[node as usize],
            // The depot's visit pays all penalties, and each other takes its own back.
            (Column::Visit { node, .. }, Objective::Penalised(bounty)) if node as usize == circuits.depots[0] => {
                bounty.penalties.iter().sum()
            }
            (Column::Visit { node, .. }, Objective::Penalised(bounty)) => -bounty.penalties[node as usize],
            (Column::Longest, _) => self.layout.step,
            _ => 0,
        }
    }

    fn bounds(&self, column: Column) -> (i64, i64) {
        let circuits = self.ground.circuits;
        let is_depot = |slot: u32, node: u32| circuits.depot(slot as usize) == node as usize;
        match column {
            // A trip to a single site drives one edge twice.
            Column::Leg { slot, from, to }
                if circuits.costs.is_symmetric() && (is_depot(slot, from) || is_depot(slot, to)) =>
            {
                (0, 2)
            }
            // The trip without sites has been offered, so a better solution leaves, and collects the depot's score as it does.
            Column::Visit { slot, node } if is_depot(slot, node) && circuits.objective.is_selective() => (1, 1),
            Column::Visit { slot, node } if is_depot(slot, node) && !circuits.allows_idle => (1, 1),
            Column::Longest => (0, self.layout.limit.max(0) / self.layout.step + 1),
            _ => (0, 1),
        }
    }

    fn is_integer(&self, column: Column) -> bool {
        column != Column::Longest
    }

    fn range(&self, row: &Row) -> Range {
        match row {
            Row::Degree { .. } | Row::Follows { day: Some(_), .. } => Range::exactly(0),
            Row::Follows { day: None, .. } => Range::exactly(1),
            Row::Quota => Range::at_least(self.grains(Cost::MAX)),
            Row::Limit { .. } | Row::Load { .. } | Row::Span { .. } | Row::Precedence { .. } => Range::at_most(0),
            Row::Visits { least: true, most: true, .. } => Range::exactly(1),
            Row::Visits { least: true, .. } => Range::at_least(1),
            Row::Visits { .. } => Range::at_most(1),
            Row::Cut(Cut { reason: Reason::Visit(_), .. }) => Range::at_least(0),
            Row::Cut(Cut { reason: Reason::Needed, .. }) => Range::at_least(2),
            Row::Cut(Cut { reason: Reason::Odd(teeth), .. }) => Range::at_least(1 - teeth.len() as i64),
            Row::Cut(Cut { reason: Reason::Comb(teeth), .. }) => Range::at_least(1 - teeth.len() as i64),
        }
    }

    fn magnitude(&self, row: &Row) -> i64 {
        match row {
            Row::Limit { .. } => self.ground.circuits.limit() / self.layout.grain / 64 + 2,
            Row::Load { .. } => self.ground.circuits.rules.load.capacity / self.layout.load_grain / 64 + 2,
            Row::Span { .. } => self.layout.step + 1,
            Row::Quota => self.grains(Cost::MAX) / 64 + 2,
            _ => 1,
        }
    }

    fn index(&self, columns: impl Iterator<Item = Column> + Clone) -> Index {
        let (nodes, slots) = (self.ground.circuits.nodes(), self.ground.circuits.slots());
        let (mut visits, mut ends, mut longest) = (vec![ABSENT; slots * nodes], Vec::new(), ABSENT);
        let mut patterns = Vec::new();
        for (column, position) in columns.zip(0..) {
            match column {
                Column::Pattern { site, number } => patterns.push((site as usize, number as usize, position)),
                Column::Visit { slot, node } => visits[slot as usize * nodes + node as usize] = position,
                Column::Longest => longest = position,
                Column::Leg { slot, from, to } => {
                    let (base, from, to) = (slot as usize * nodes, from as usize, to as usize);
                    ends.extend([(base + from, to, (position, true)), (base + to, from, (position, false))]);
                }
            }
        }
        Index {
            legs: Adjacency::directed(slots * nodes, ends.iter().copied()),
            visits,
            patterns: Adjacency::directed(nodes, patterns.iter().copied()),
            longest,
            marks: Marks::new(nodes),
        }
    }

    fn terms(&self, row: &Row, index: &mut Index, mut term: impl FnMut(usize, i64)) {
        let (circuits, Layout { grain, load_grain, step, landmarks, .. }) = (self.ground.circuits, self.layout);
        let Index { legs, visits, patterns, longest, marks } = index;
        let legs = |slot: usize, node: usize| legs.at(slot * circuits.nodes() + node);
        let visit = |slot: usize, node: usize| visits[slot * circuits.nodes() + node];
        let mut term = |position: u32, factor: i64| {
            if position != ABSENT && factor != 0 {
                term(position as usize, factor);
            }
        };
        match *row {
            Row::Degree { slot, node, leaves } => {
                let counted =
                    legs(slot, node).filter(|&(_, (_, is_leaving))| leaves.is_none_or(|leaves| leaves == is_leaving));
                counted.for_each(|(_, (position, _))| term(position, 1));
                term(visit(slot, node), if leaves.is_some() { -1 } else { -2 });
            }
            Row::Limit { slot } | Row::Span { slot } => {
                let (grain, allowance) = match row {
                    Row::Limit { .. } => {
                        (*grain, (visit(slot, circuits.depot(slot)), circuits.limit_of(slot).unwrap_or(0) / grain))
                    }
                    _ => (1, (*longest, *step)),
                };
                for from in 0..circuits.nodes() {
                    let leaving = legs(slot, from).filter(|&(_, (_, is_leaving))| is_leaving);
                    leaving.for_each(|(to, (position, _))| term(position, circuits.costs.get(from, to) / grain));
                    term(visit(slot, from), circuits.rules.time.service[from] / grain);
                }
                term(allowance.0, -allowance.1);
            }
            Row::Quota => {
                let prizes = circuits.bounty().map_or(&[][..], |bounty| &bounty.prizes);
                prizes.iter().enumerate().for_each(|(site, &prize)| term(visit(0, site), self.grains(prize)));
            }
            Row::Load { slot } => {
                let load = &circuits.rules.load;
                circuits.sites.iter().for_each(|&site| term(visit(slot, site), load.demands[site] / load_grain));
                term(visit(slot, circuits.depot(slot)), -(load.capacity / load_grain));
            }
            Row::Follows { site, day } => {
                let all = circuits.calendars[site].patterns().unwrap_or_default();
                let having = patterns.at(site).filter(|&(number, _)| day.is_none_or(|day| all[number].contains(&day)));
                having.for_each(|(_, position)| term(position, 1));
                day.into_iter()
                    .flat_map(|day| circuits.slots_of(day..day + 1))
                    .for_each(|slot| term(visit(slot, site), -1));
            }
            Row::Visits { site, ref slots, .. } => slots.clone().for_each(|slot| term(visit(slot, site), 1)),
            Row::Precedence { slot, twin, rank } => {
                term(visit(slot, landmarks[rank]), 1);
                landmarks[..rank].iter().for_each(|&earlier| term(visit(twin, earlier), -1));
            }
            Row::Cut(Cut { ref slots, ref set, ref reason }) => {
                let teeth = if let Reason::Comb(teeth) = reason { &teeth[..] } else { &[] };
                for set in teeth.iter().map(|tooth| &tooth.set).chain([set]) {
                    marks.assign(set);
                    for slot in slots.clone() {
                        let across =
                            set.iter().flat_map(|node| legs(slot, node)).filter(|&(other, _)| !marks.contains(other));
                        across.for_each(|(_, (position, _))| term(position, 1));
                    }
                }
                for slot in slots.clone() {
                    match reason {
                        Reason::Visit(site) => term(visit(slot, *site), -2),
                        Reason::Needed => {}
                        Reason::Comb(teeth) => {
                            teeth.iter().flat_map(|tooth| tooth.tips).for_each(|site| term(visit(slot, site), -2))
                        }
                        Reason::Odd(teeth) => {
                            let teeth =
                                teeth.iter().flat_map(|&(u, v)| legs(slot, u).filter(move |&(other, _)| other == v));
                            teeth.for_each(|(_, (position, _))| term(position, -2));
                        }
                    }
                }
            }
        }
    }

    fn separate(&mut self, point: &Point<Self>, _: &[&Row], effort: Effort) -> Vec<Row> {
        let (Ground { circuits, near, .. }, cutoff) = (self.ground, self.race.cutoff());
        let mut separator =
            Separator { circuits, near, legs: self.legs(point), cutoff, stop: self.race.stop(), cuts: Vec::new() };
        let is_integral =
            point.iter().all(|&(column, value)| column == Column::Longest || (value - value.round()).abs() < 1e-4);
        if effort == Effort::Full || is_integral {
            separator.connect_trips();
        }
        if effort == Effort::Full {
            separator.connect_windows();
            separator.leave_poor_parts();
            separator.find_blossoms();
            // A comb needs many sites that are firmly visited. In orienteering that takes the whole root to come about.
            if !self.is_scored() || self.race.nodes() > 1 {
                separator.find_combs(&mut self.random);
            }
        }
        separator.cuts.into_iter().filter(|cut| cut.is_sound(circuits, cutoff)).map(Row::Cut).collect()
    }

    fn accept(&mut self, point: &Point<Self>) {
        let circuits = self.ground.circuits;
        let trips = self.legs(point).into_iter().enumerate().map(|(slot, legs)| {
            let driven =
                legs.into_iter().flat_map(|(from, to, value)| std::iter::repeat_n((from, to), value.round() as usize));
            circuits.trace(slot, driven.collect())
        });
        self.race.offer(NAME, circuits.solution(trips));
    }

    fn round(&mut self, point: &Point<Self>, depth: u32) {
        let visits = point.iter().filter_map(|&(column, value)| match column {
            Column::Visit { slot, node } => Some((slot as usize, node as usize, value)),
            _ => None,
        });
        let legs = self.legs(point).swap_remove(0);
        search::follow(&mut self.annealer, visits.collect(), &legs, depth);
    }

    fn priority(&self, column: Column) -> u8 {
        u8::from(matches!(column, Column::Visit { .. }) && !self.is_scored())
    }

    fn idle(&mut self) -> bool {
        self.annealer.advance()
    }
}
