//! A DP over the days whose state is how long each site has waited.
//!
//! A state names the day's visits: the sites that have waited 0 days. And its best predecessor can be found site by
//! site, as a site with a wait of 0 may have had any wait before, and any other had one day less. So a day takes one
//! pass per site over the Π revisit states, rather than one per subset. A site with patterns has the
//! number of its pattern in place of a wait, and keeps it throughout.

use super::day_table::{DayTable, choices};
use crate::core::costs::{Cost, FORBIDDEN};
use crate::core::error::Result;
use crate::engine::race::Race;
use crate::engine::sets::subsets::Subset;
use crate::vrp::circuits::Circuits;
use crate::vrp::circuits::calendar::Calendar;
use crate::vrp::circuits::tables::NAME;

fn states(circuits: &Circuits) -> f64 {
    choices(circuits).iter().map(|&site| Digit::base(&circuits.calendars[site], circuits.days) as f64).product()
}

pub(crate) fn steps(circuits: &Circuits) -> f64 {
    states(circuits) * (circuits.days * (choices(circuits).len() + 4)) as f64
}

pub(crate) fn require_room(circuits: &Circuits, race: &Race) -> Result<()> {
    race.require_memory(NAME, states(circuits) * ((circuits.days + 3) * size_of::<Cost>()) as f64)
}

/// In place of a state's visits, where the state breaks a rule.
const BARRED: u32 = u32::MAX;

/// One site's place in the number of a state.
#[derive(Clone, Copy)]
struct Digit<'a> {
    calendar: &'a Calendar,
    bit: usize,
    stride: usize,
    base: usize,
}

impl Digit<'_> {
    fn base(calendar: &Calendar, days: usize) -> usize {
        calendar
            .patterns()
            .map_or_else(|| 1 + (0..days).map(|day| longest_wait(calendar, day)).max().unwrap_or(0), <[_]>::len)
    }

    fn waits(&self) -> bool {
        self.calendar.patterns().is_none()
    }

    /// What this value adds to the visits of a state at the end of a day.
    fn visit(&self, day: usize, value: usize) -> u32 {
        match self.calendar.patterns() {
            Some(patterns) => u32::from(patterns[value].contains(&day)) << self.bit,
            None if value > longest_wait(self.calendar, day) || (value == 0 && !self.calendar.is_open(day)) => BARRED,
            None => u32::from(value == 0) << self.bit,
        }
    }
}

/// At the end of a day. Waits are counted from the day before the first.
fn longest_wait(calendar: &Calendar, day: usize) -> usize {
    calendar.earliest_before(day + 1).map_or(day + 1, |earliest| day - earliest)
}

/// For each state, the union of what its digits add.
fn unions(digits: &[Digit], adds: impl Fn(&Digit, usize) -> u32) -> Vec<u32> {
    digits.iter().fold(vec![0], |lower, digit| {
        let mut all = lower.repeat(digit.base);
        for (value, block) in all.chunks_exact_mut(digit.stride).enumerate() {
            let added = adds(digit, value);
            block.iter_mut().for_each(|union| *union |= added);
        }
        all
    })
}

/// Every site must have some days that it can be visited on.
pub(crate) fn solve(table: &DayTable, race: &Race) {
    let (circuits, mut digits, mut stride) = (table.circuits, Vec::new(), 1);
    for (bit, calendar) in table.choices.iter().map(|&site| &circuits.calendars[site]).enumerate() {
        digits.push(Digit { calendar, bit, stride, base: Digit::base(calendar, circuits.days) });
        stride *= digits[bit].base;
    }
    let has_waited = unions(&digits, |digit, value| u32::from(digit.waits() && value > 0));
    let mut days: Vec<Vec<Cost>> =
        vec![has_waited.into_iter().map(|has| if has == 0 { 0 } else { FORBIDDEN }).collect()];
    for day in 0..circuits.days {
        let mut costs = days[day].clone();
        for &digit in digits.iter().filter(|digit| digit.waits()) {
            if race.is_over() {
                return;
            }
            pass_a_day(&mut costs, digit);
        }
        let today = table.costs(day);
        for (cost, visited) in costs.iter_mut().zip(unions(&digits, |digit, value| digit.visit(day, value))) {
            *cost = today.get(visited as usize).map_or(FORBIDDEN, |today| (*cost + today).min(FORBIDDEN));
        }
        days.push(costs);
    }

    let last = days.pop().unwrap_or_default();
    let (optimum, mut state) = last.into_iter().zip(0..).fold((FORBIDDEN, 0), Ord::min);
    if optimum < FORBIDDEN {
        let mut schedule: Vec<Subset> = Vec::new();
        for (day, before) in days.iter().enumerate().rev() {
            schedule
                .push(digits.iter().map(|digit| digit.visit(day, state / digit.stride % digit.base) as Subset).sum());
            state = best_predecessor(before, &digits, state, 0).1;
        }
        schedule.reverse();
        table.offer(race, NAME, &schedule);
    }
    race.prove(NAME, optimum);
}

/// Moves one site's waits on by a day. The longest drops out, and a wait of 0 gets the best of them all.
fn pass_a_day(costs: &mut [Cost], Digit { stride, base: window, .. }: Digit) {
    for block in costs.chunks_exact_mut(stride * window) {
        for offset in 0..stride {
            let (mut best, mut carried) = (block[offset], block[offset]);
            for wait in 1..window {
                carried = std::mem::replace(&mut block[offset + wait * stride], carried);
                best = best.min(carried);
            }
            block[offset] = best;
        }
    }
}

/// The cheapest state of the day before that leads to `state`, among those whose higher digits are `prefix`.
fn best_predecessor(before: &[Cost], digits: &[Digit], state: usize, prefix: usize) -> (Cost, usize) {
    let Some((digit @ &Digit { stride, base, .. }, lower)) = digits.split_last() else {
        return (before[prefix], prefix);
    };
    let waits = match state / stride % base {
        pattern if !digit.waits() => pattern..pattern + 1,
        0 => 0..base,
        wait => wait - 1..wait,
    };
    waits.map(|wait| best_predecessor(before, lower, state, prefix + wait * stride)).fold((Cost::MAX, 0), Ord::min)
}
