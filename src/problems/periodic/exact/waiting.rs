//! A DP over the days whose state is how long each site has waited.
//!
//! A state names the day's visits: the sites that have waited 0 days. And its best predecessor can be found site by
//! site, as a site with a wait of 0 may have had any wait before, and any other had one day less. So a day takes one
//! pass per site over the Π revisit states, rather than one per subset.

use super::day_table::{DayTable, choices};
use crate::core::costs::{Cost, FORBIDDEN};
use crate::core::error::Result;
use crate::engine::race::Race;
use crate::engine::sets::subsets::Subset;
use crate::fleets::circuits::Circuits;
use crate::fleets::circuits::tables::NAME;

fn states(circuits: &Circuits) -> f64 {
    choices(circuits).iter().map(|&site| circuits.revisit[site] as f64).product()
}

pub(crate) fn steps(circuits: &Circuits) -> f64 {
    states(circuits) * (circuits.days * (choices(circuits).len() + 4)) as f64
}

pub(crate) fn require_room(circuits: &Circuits, race: &Race) -> Result<()> {
    race.require_memory(NAME, states(circuits) * ((circuits.days + 3) * size_of::<Cost>()) as f64)
}

/// One site's place in the number of a state: its wait is a digit to the base `window`.
#[derive(Clone, Copy)]
struct Digit {
    stride: usize,
    window: usize,
}

pub(crate) fn solve(table: &DayTable, race: &Race) {
    let mut digits = Vec::new();
    // The visits of each state.
    let mut visits: Vec<u32> = vec![0];
    for (bit, &site) in table.choices.iter().enumerate() {
        let digit = Digit { stride: visits.len(), window: table.circuits.revisit[site] };
        visits = visits.repeat(digit.window);
        visits[..digit.stride].iter_mut().for_each(|visited| *visited |= 1 << bit);
        digits.push(digit);
    }

    // Every site counts as visited on the day before the first.
    let mut days = vec![vec![FORBIDDEN; visits.len()]];
    days[0][0] = 0;
    for day in 0..table.circuits.days {
        let mut costs = days[day].clone();
        for &digit in &digits {
            if race.is_over() {
                return;
            }
            pass_a_day(&mut costs, digit);
        }
        costs
            .iter_mut()
            .zip(&visits)
            .for_each(|(cost, &visited)| *cost = (*cost + table.costs[visited as usize]).min(FORBIDDEN));
        days.push(costs);
    }

    let last = days.pop().unwrap_or_default();
    let (optimum, mut state) = last.into_iter().zip(0..).fold((FORBIDDEN, 0), Ord::min);
    if optimum < FORBIDDEN {
        let mut schedule: Vec<Subset> = Vec::new();
        for before in days.iter().rev() {
            schedule.push(visits[state] as Subset);
            state = best_predecessor(before, &digits, state, 0).1;
        }
        schedule.reverse();
        table.offer(race, NAME, &schedule);
    }
    race.prove(NAME, optimum);
}

/// Moves one site's waits on by a day. The longest drops out, and a wait of 0 gets the best of them all.
fn pass_a_day(costs: &mut [Cost], Digit { stride, window }: Digit) {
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
    let Some((&Digit { stride, window }, lower)) = digits.split_last() else { return (before[prefix], prefix) };
    let waits = match state / stride % window {
        0 => 0..window,
        wait => wait - 1..wait,
    };
    waits.map(|wait| best_predecessor(before, lower, state, prefix + wait * stride)).fold((Cost::MAX, 0), Ord::min)
}
