//! The rules of a trip as amounts that grow along it.

use super::setting::{Kind, Leg, NO_LIMIT, Setting, Table};

/// The clock, demands, pickups, the turn from one to the other, time, length and stops.
pub(super) const MOST_GAUGES: usize = 7;

/// One for each gauge in use, and then zeros. There is at least one, and labels are made in its order.
pub(super) type Amounts = [i64; MOST_GAUGES];

/// What a leg does to a gauge: that is raised to `least`, grows by `amount`, and must then be at most `most`.
#[derive(Clone, Copy, Default)]
struct Passage {
    least: i64,
    amount: i64,
    most: i64,
}

pub(super) struct Gauges {
    pub(super) legs: Table,
    pub(super) limits: Vec<i64>,
    /// For each gauge, row after row.
    passages: Vec<Vec<Passage>>,
    /// With pickups in any order, the position of the demands' gauge. That of the pickups is next.
    mixed: Option<usize>,
}

impl Gauges {
    pub(super) fn new(setting: &Setting, kind: &Kind, heeds_loads: bool, counts_stops: bool) -> Self {
        let mut it = Self { legs: setting.legs(kind), limits: Vec::new(), passages: Vec::new(), mixed: None };
        let (sites, capacity) = (&setting.sites, setting.capacity);
        let up_to = |most: i64, amount: i64| Passage { least: 0, amount, most };
        if let Some((windows, horizon)) = windows(setting, kind, &it.legs) {
            it.add(horizon, |from, to, leg| {
                let amount = sites[from].service + leg.travel;
                Passage { least: windows[from][0].max(windows[to][0] - amount), amount, most: windows[to][1] }
            });
        }
        if heeds_loads && capacity < NO_LIMIT {
            it.add(capacity, |_, to, _| up_to(capacity, sites[to].demand));
        }
        if heeds_loads && sites.iter().any(|site| site.has[1]) {
            it.mixed = (!setting.backhauls_last).then(|| it.limits.len() - 1);
            it.add(capacity, |_, to, _| up_to(capacity, sites[to].pickup));
            if setting.backhauls_last {
                it.add(1, |from, to, _| Passage {
                    least: sites[from].has[1].into(),
                    amount: 0,
                    most: (!sites[to].has[0]).into(),
                });
            }
        }
        if kind.limit < NO_LIMIT {
            it.add(kind.limit, |_, to, leg| up_to(kind.limit, leg.travel + sites[to].service));
        }
        if setting.length_limit < NO_LIMIT {
            it.add(setting.length_limit, |_, _, leg| up_to(setting.length_limit, leg.length));
        }
        // Without a count of its stops, a walk could circle almost for ever on legs that take little.
        let between = (0..sites.len().pow(2)).map(|at| (at, at / sites.len(), at % sites.len()));
        let between = between.filter(|&(_, from, to)| from != 0 && to != 0 && it.legs[from][to].is_some());
        let is_short = |(all, limit): (&Vec<Passage>, &i64)| {
            between.clone().all(|leg| all[leg.0].amount > limit / 16 / sites.len() as i64)
        };
        if counts_stops || !it.passages.iter().zip(&it.limits).any(is_short) {
            it.add(sites.len() as i64 - 1, |_, to, _| up_to(sites.len() as i64 - 1, (to != 0).into()));
        }
        it
    }

    fn add(&mut self, limit: i64, passage: impl Fn(usize, usize, Leg) -> Passage) {
        let nodes = self.legs.len();
        let of_leg = |at: usize| {
            self.legs[at / nodes][at % nodes].map(|leg| passage(at / nodes, at % nodes, leg)).unwrap_or_default()
        };
        self.passages.push((0..nodes * nodes).map(of_leg).collect());
        self.limits.push(limit);
    }

    /// What a walk has used once it has gone on from `near` to `far`; `None` if that is too much. On `way` 1 it comes from the
    /// trip's end, and counts down from the limits. Two walks that meet make a trip only if their amounts fit the limits together.
    ///
    /// With pickups in any order, the demands' gauge of an outward walk is its highest load if nothing more were delivered, which
    /// is never below its pickups. Homeward, the two change roles.
    #[inline]
    pub(super) fn cross(&self, mut used: Amounts, way: usize, near: usize, far: usize) -> Option<Amounts> {
        let leg = if way == 0 { near * self.legs.len() + far } else { far * self.legs.len() + near };
        for ((used, passages), limit) in used.iter_mut().zip(&self.passages).zip(&self.limits) {
            let Passage { least, amount, most } = passages[leg];
            let (least, most) = if way == 0 { (least, most) } else { (limit - most, limit - least) };
            *used = Some(least.max(*used) + amount).filter(|&used| used <= most)?;
        }
        self.mixed.into_iter().for_each(|at| used[at + way] = used[at].max(used[at + 1]));
        Some(used)
    }
}

/// Each node's window, and a time by which all close: no trip is later than if it waited for the last window to open, and then took
/// the slowest leg out of every node.
pub(super) fn windows(setting: &Setting, kind: &Kind, legs: &Table) -> Option<(Vec<[i64; 2]>, i64)> {
    let all = setting.windows.as_ref()?;
    let ends = [all[kind.start][0], kind.end.map_or(NO_LIMIT, |end| all[end][1])];
    let windows = || [ends].into_iter().chain(setting.sites[1..].iter().map(|site| all[site.node]));
    let slowest = legs
        .iter()
        .zip(&setting.sites)
        .filter_map(|(row, site)| row.iter().flatten().map(|leg| site.service + leg.travel).max());
    let horizon = (windows().map(|window| window[0]).max()? + slowest.sum::<i64>()).min(ends[1]);
    Some((windows().map(|[earliest, latest]| [earliest, latest.min(horizon)]).collect(), horizon))
}
