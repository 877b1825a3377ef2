//! A DP over the days whose state is how long each customer has waited.
//!
//! A state names the day's visits: the customers that have waited 0 days. And its best predecessor can be found
//! customer by customer, as a customer with a wait of 0 may have had any wait before, and any other had one day less.
//! So a day takes one pass per customer over the Π revisit states, rather than one per subset. A customer with patterns
//! has the number of its pattern in place of a wait, and keeps it throughout.

use super::day_table::{DayTable, choices};
use super::table::NAME;
use crate::core::costs::{Cost, FORBIDDEN};
use crate::core::error::Result;
use crate::engine::race::Race;
use crate::engine::sets::subsets::Subset;
use crate::vrp::model::{Calendar, RoutingModel};

fn states(model: &RoutingModel) -> f64 {
    choices(model).iter().map(|&customer| Digit::base(&model.calendars[customer], model.days) as f64).product()
}

pub(super) fn steps(model: &RoutingModel) -> f64 {
    states(model) * (model.days * (choices(model).len() + 4)) as f64
}

pub(super) fn require_room(model: &RoutingModel, race: &Race) -> Result<()> {
    race.require_memory(NAME, states(model) * ((model.days + 3) * size_of::<Cost>()) as f64)
}

/// Stands for the visits of a state that breaks a rule.
const BARRED: u32 = u32::MAX;

/// One customer's digit in the mixed-radix number of a state.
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

/// The longest that a customer may have waited at the end of a day. Waits are counted from the day before the first.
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

/// Finds and proves the best schedule. Every customer must have some days that it can be visited on.
pub(super) fn solve(table: &DayTable, race: &Race) {
    let model = table.model;
    let mut digits = Vec::new();
    let mut stride = 1;
    for (bit, calendar) in table.choices.iter().map(|&customer| &model.calendars[customer]).enumerate() {
        digits.push(Digit { calendar, bit, stride, base: Digit::base(calendar, model.days) });
        stride *= digits[bit].base;
    }
    let has_waited = unions(&digits, |digit, value| u32::from(digit.waits() && value > 0));
    let mut days: Vec<Vec<Cost>> =
        vec![has_waited.into_iter().map(|has| if has == 0 { 0 } else { FORBIDDEN }).collect()];
    for day in 0..model.days {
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

/// Moves one customer's waits on by a day. The longest drops out, and a wait of 0 gets the best of them all.
fn pass_a_day(costs: &mut [Cost], Digit { stride, base: window, .. }: Digit) {
    for block in costs.chunks_exact_mut(stride * window) {
        for offset in 0..stride {
            let mut best = block[offset];
            let mut carried = block[offset];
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
