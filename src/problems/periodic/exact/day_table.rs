//! The least cost of one day, for each choice of the sites to visit on it.
//!
//! Sites that are due daily are in every entry, and those that are free to visit or not are in an entry where passing
//! through them makes it cheaper. Only the others are a choice.

use rustc_hash::FxHashMap;

use crate::core::costs::{Cost, FORBIDDEN};
use crate::core::error::Result;
use crate::engine::race::Race;
use crate::engine::sets::subsets::Subset;
use crate::engine::stop::Stop;
use crate::vrp::circuits::Circuits;
use crate::vrp::circuits::tables::Shares;

pub(crate) struct DayTable<'a> {
    pub(super) circuits: &'a Circuits<'a>,
    /// The sites that are a choice. Bit `i` of a subset stands for `choices[i]`.
    pub(super) choices: Vec<usize>,
    /// One for each different row of limits, and which of them each day has.
    sheets: Vec<Sheet<'a>>,
    sheet_of: Vec<usize>,
    /// The bits of the daily sites, and the number of sites that are never due, in the subsets of the shares.
    daily: Subset,
    never_due: usize,
}

struct Sheet<'a> {
    shares: Shares<'a>,
    costs: Vec<Cost>,
}

/// The first day with each different row of limits, and for each day which of those it is like.
fn kinds_of_day(circuits: &Circuits) -> (Vec<usize>, Vec<usize>) {
    if circuits.limits.is_empty() {
        return (vec![0], vec![0; circuits.days]);
    }
    let (mut firsts, mut known) = (Vec::new(), FxHashMap::default());
    let kind = |day: usize| {
        let limits: Vec<_> = circuits.slots_of(day..day + 1).map(|slot| circuits.stated_limit(slot)).collect();
        *known.entry(limits).or_insert_with(|| {
            firsts.push(day);
            firsts.len() - 1
        })
    };
    let kinds = (0..circuits.days).map(kind).collect();
    (firsts, kinds)
}

/// Whether all days have one table, in which any entry may stand in for its subsets.
pub(crate) fn is_uniform(circuits: &Circuits) -> bool {
    kinds_of_day(circuits).0.len() == 1 && circuits.sites.iter().all(|&site| circuits.calendars[site].is_always_open())
}

/// The sites that are a choice, those never due, and those due daily.
fn groups(circuits: &Circuits) -> [Vec<usize>; 3] {
    let group = |site: usize| match &circuits.calendars[site] {
        calendar if (0..circuits.days).all(|day| calendar.is_due_on(day) && calendar.is_open(day)) => 2,
        calendar => usize::from(calendar.is_optional() && calendar.is_always_open()),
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
        Shares::steps(circuits, groups(circuits)[2].len()) * kinds_of_day(circuits).0.len() as f64
    }

    pub(crate) fn require_room(circuits: &Circuits, race: &Race) -> Result<()> {
        Shares::require_room(circuits, race, kinds_of_day(circuits).0.len())
    }

    pub(crate) fn new(circuits: &'a Circuits<'a>, stop: &Stop) -> Option<Self> {
        let groups = groups(circuits);
        let (sites, (firsts, sheet_of)) = (groups.concat(), kinds_of_day(circuits));
        let [choices, never_due, daily] = groups;
        let (never_due, daily) = (never_due.len(), ((1 << daily.len()) - 1) << (choices.len() + never_due.len()));
        let mut table = Self { circuits, choices, sheets: Vec::new(), sheet_of, daily, never_due };
        for day in firsts {
            let shares = Shares::new(circuits, day, sites.clone(), stop)?;
            let cost = |chosen: Subset| table.best(&shares, chosen, stop).map(|(cost, _)| cost);
            let costs = (0..1 << table.choices.len()).map(cost).collect::<Option<_>>()?;
            table.sheets.push(Sheet { shares, costs });
        }
        Some(table)
    }

    /// Of each choice. [`FORBIDDEN`] where no trips keep to the day's limits. Closed sites are left to the caller.
    pub(crate) fn costs(&self, day: usize) -> &[Cost] {
        &self.sheets[self.sheet_of[day]].costs
    }

    /// The cost of a choice, and all the sites that are then visited. `None` if stopped.
    fn best(&self, shares: &Shares, chosen: Subset, stop: &Stop) -> Option<(Cost, Subset)> {
        let mut visited =
            (0..1 << self.never_due).map(|passed: Subset| chosen | passed << self.choices.len() | self.daily);
        visited.try_fold((FORBIDDEN, 0), |best, visited| {
            // With one agent a subset is a single look-up, far quicker than the clock.
            let is_stopped = (self.circuits.agents() > 1 || visited % 1024 == 0) && stop.is_due();
            (!is_stopped).then(|| best.min((shares.cost(visited), visited)))
        })
    }

    /// Offers the schedule that makes these choices, one per day. `false` if that was stopped, or if the checker finds
    /// a real-valued trip over the limit by less than the rounding.
    pub(super) fn offer(&self, race: &Race, method: &str, days: &[Subset]) -> bool {
        let mut known = FxHashMap::default();
        let trips = |(&chosen, &sheet): (&Subset, &usize)| {
            let (shares, stop) = (&self.sheets[sheet].shares, race.stop());
            known
                .entry((sheet, chosen))
                .or_insert_with(|| shares.trips(self.best(shares, chosen, stop)?.1, stop))
                .clone()
        };
        let days: Option<Vec<_>> = days.iter().zip(&self.sheet_of).map(trips).collect();
        days.is_some_and(|days| race.offer(method, self.circuits.solution(days.into_iter().flatten())))
    }
}
