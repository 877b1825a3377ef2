//! The least cost of one day, for each choice of the sites to visit on it.
//!
//! Only the sites with a window of 2 days or more are a choice. Those due daily are in every entry, and those that are
//! never due are in an entry where passing through them makes it cheaper.

use crate::core::costs::{Cost, FORBIDDEN};
use crate::engine::race::Race;
use crate::engine::sets::subsets::Subset;
use crate::engine::stop::Stop;
use crate::fleets::circuits::Circuits;
use crate::fleets::circuits::tables::Shares;

pub(crate) struct DayTable<'a> {
    pub(super) circuits: &'a Circuits<'a>,
    /// The sites that are a choice. Bit `i` of a subset stands for `choices[i]`.
    pub(super) choices: Vec<usize>,
    /// [`FORBIDDEN`] where no trips keep to the limit.
    pub(super) costs: Vec<Cost>,
    shares: Shares<'a>,
    /// The bits of the daily sites, and the number of sites that are never due, in the subsets of `shares`.
    daily: Subset,
    never_due: usize,
}

/// The sites that are a choice, those never due, and those due daily.
fn groups(circuits: &Circuits) -> [Vec<usize>; 3] {
    let group = |site: usize| match circuits.revisit[site] {
        1 => 2,
        days => usize::from(days > circuits.days),
    };
    [0, 1, 2].map(|wanted| circuits.sites.iter().copied().filter(|&site| group(site) == wanted).collect())
}

pub(super) fn choices(circuits: &Circuits) -> Vec<usize> {
    let [choices, ..] = groups(circuits);
    choices
}

impl<'a> DayTable<'a> {
    /// Roughly the number of elementary steps that the table takes.
    pub(crate) fn steps(circuits: &Circuits) -> f64 {
        Shares::steps(circuits, groups(circuits)[2].len())
    }

    pub(crate) fn new(circuits: &'a Circuits<'a>, stop: &Stop) -> Option<Self> {
        let groups = groups(circuits);
        let shares = Shares::new(circuits, groups.concat(), stop)?;
        let [choices, never_due, daily] = groups;
        let (never_due, daily) = (never_due.len(), ((1 << daily.len()) - 1) << (choices.len() + never_due.len()));
        let mut table = Self { circuits, choices, costs: Vec::new(), shares, daily, never_due };
        let cost = |chosen: Subset| table.best(chosen, stop).map(|(cost, _)| cost);
        table.costs = (0..1 << table.choices.len()).map(cost).collect::<Option<_>>()?;
        Some(table)
    }

    /// The cost of a choice, and all the sites that are then visited. `None` if stopped.
    fn best(&self, chosen: Subset, stop: &Stop) -> Option<(Cost, Subset)> {
        let mut visited =
            (0..1 << self.never_due).map(|passed: Subset| chosen | passed << self.choices.len() | self.daily);
        visited.try_fold((FORBIDDEN, 0), |best, visited| {
            // With one agent a subset is a single look-up, far quicker than the clock.
            let is_stopped = (self.circuits.agents() > 1 || visited % 1024 == 0) && stop.is_due();
            (!is_stopped).then(|| best.min((self.shares.cost(visited), visited)))
        })
    }

    /// Offers the schedule that makes these choices, one per day. `false` if that was stopped, or if the checker finds
    /// a real-valued trip over the limit by less than the rounding.
    pub(super) fn offer(&self, race: &Race, method: &str, days: &[Subset]) -> bool {
        let mut known = rustc_hash::FxHashMap::default();
        let mut trips = |&chosen: &Subset| {
            known
                .entry(chosen)
                .or_insert_with(|| self.shares.trips(self.best(chosen, race.stop())?.1, race.stop()))
                .clone()
        };
        let days: Option<Vec<_>> = days.iter().map(&mut trips).collect();
        days.is_some_and(|days| race.offer(method, self.circuits.solution(days.into_iter().flatten())))
    }
}
