//! Branch-and-price that covers the windows with whole days.
//!
//! Each day takes one entry of the [`DayTable`], priced by a scan of the table. A visit variable per site and day may be
//! 1 only if the day's entry has the site; the windows count these, and the search branches on them. The relaxation
//! knows each day's true cost and limit, so all that it lacks is that the days fit together.

use super::day_table::DayTable;
use crate::core::costs::{Cost, FORBIDDEN};
use crate::engine::cutting::{BranchAndCut, Effort, Fixed, Model, Point, Pricing, Range, Subproblem, lp_unit};
use crate::engine::race::Race;
use crate::engine::sets::bits::members;
use crate::engine::sets::subsets::Subset;
use crate::fleets::circuits::rings::Ground;
use crate::fleets::circuits::search;
use crate::problems::periodic::ruin::Ruin;

pub(crate) const NAME: &str = "branch-and-price";

pub(crate) fn search(table: &DayTable, ground: &Ground, race: &Race) {
    let (circuits, entries) = (table.circuits, undominated(&table.costs));
    let model = |thread| Cover { table, entries: &entries, race, annealer: search::new(ground, race, thread + 1) };
    let places = (0..circuits.days).flat_map(|day| (0..table.choices.len()).map(move |choice| (day, choice)));
    let mut rows: Vec<Row> = (0..circuits.days).map(Row::Day).collect();
    rows.extend(places.clone().map(|(day, choice)| Row::Link { day, choice }));
    for (choice, &site) in table.choices.iter().enumerate() {
        rows.extend(circuits.windows(site).map(|days| Row::Window { choice, days }));
    }

    let Some(&(fullest, cost)) = entries.iter().max_by_key(|(entry, _)| entry.count_ones()) else {
        return race.prove(NAME, race.cutoff());
    };
    let visits = places.map(|(day, choice)| Column::Visit { day: day as u32, choice: choice as u32 });
    let core = visits.chain((0..circuits.days as u32).map(|day| Column::Entry { day, entry: fullest })).collect();
    let root = Subproblem::priced(&model(0), core, rows, lp_unit(cost as f64, race.scale()));
    let search = BranchAndCut::new(race, NAME, root, 0);
    race.on_all_threads(|thread| search.work(thread, model(thread)));
}

/// The entries that are cheaper than all their supersets, with their costs. A superset would serve the windows as well.
fn undominated(costs: &[Cost]) -> Vec<(u32, Cost)> {
    let (mut least, mut entries) = (costs.to_vec(), Vec::new());
    for entry in (0..costs.len()).rev() {
        let above =
            members(!entry & (costs.len() - 1)).map(|choice| least[entry | 1 << choice]).fold(FORBIDDEN, Cost::min);
        least[entry] = costs[entry].min(above);
        entries.extend((costs[entry] < above).then_some((entry as u32, costs[entry])));
    }
    entries
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Column {
    Entry { day: u32, entry: u32 },
    Visit { day: u32, choice: u32 },
}

#[derive(PartialEq, Eq, Hash)]
enum Row {
    /// The day takes one entry.
    Day(usize),
    Link {
        day: usize,
        choice: usize,
    },
    Window {
        choice: usize,
        days: std::ops::Range<usize>,
    },
}

struct Cover<'a> {
    table: &'a DayTable<'a>,
    entries: &'a [(u32, Cost)],
    race: &'a Race<'a>,
    annealer: search::Search<'a, Ruin>,
}

/// The positions of one day's columns.
#[derive(Clone)]
struct DayIndex {
    entries: Vec<(usize, u32)>,
    visits: Vec<Option<usize>>,
}

impl Model for Cover<'_> {
    type Column = Column;
    type Row = Row;
    type Index = Vec<DayIndex>;

    fn cost(&self, column: Column) -> Cost {
        if let Column::Entry { entry, .. } = column { self.table.costs[entry as Subset] } else { 0 }
    }

    fn range(&self, row: &Row) -> Range {
        match row {
            Row::Day(_) => Range::exactly(1),
            Row::Link { .. } => Range::at_least(0),
            Row::Window { .. } => Range::at_least(1),
        }
    }

    fn index(&self, columns: impl Iterator<Item = Column> + Clone) -> Self::Index {
        let empty = DayIndex { entries: Vec::new(), visits: vec![None; self.table.choices.len()] };
        let mut index = vec![empty; self.table.circuits.days];
        for (position, column) in columns.enumerate() {
            match column {
                Column::Entry { day, entry } => index[day as usize].entries.push((position, entry)),
                Column::Visit { day, choice } => index[day as usize].visits[choice as usize] = Some(position),
            }
        }
        index
    }

    fn terms(&self, row: &Row, index: &mut Self::Index, mut term: impl FnMut(usize, i64)) {
        match *row {
            Row::Day(day) => index[day].entries.iter().for_each(|&(position, _)| term(position, 1)),
            Row::Link { day, choice } => {
                let having = index[day].entries.iter().filter(|(_, entry)| entry >> choice & 1 == 1);
                having.for_each(|&(position, _)| term(position, 1));
                index[day].visits[choice].into_iter().for_each(|position| term(position, -1));
            }
            Row::Window { choice, ref days } => {
                index[days.clone()].iter().filter_map(|day| day.visits[choice]).for_each(|position| term(position, 1));
            }
        }
    }

    /// An entry earns the multipliers of its sites, looked up as one sum for its low bits and one for its high bits.
    fn price(&self, pricing: &mut Pricing<Self>) -> bool {
        let (days, choices) = (self.table.circuits.days, self.table.choices.len());
        let (mut bases, mut prizes): (Vec<Fixed>, Vec<Vec<Fixed>>) = (vec![0; days], vec![vec![0; choices]; days]);
        for &(row, multiplier) in pricing.multipliers {
            match *row {
                Row::Day(day) => bases[day] += multiplier,
                Row::Link { day, choice } => prizes[day][choice] += multiplier,
                Row::Window { .. } => {}
            }
        }
        let sums = |prizes: &[Fixed], base: Fixed| {
            prizes.iter().fold(vec![base], |sums, prize| {
                sums.iter().copied().chain(sums.iter().map(|sum| sum + prize)).collect()
            })
        };
        let half = choices / 2;
        (0..days).all(|day| {
            let (low, high) = (sums(&prizes[day][..half], bases[day]), sums(&prizes[day][half..], 0));
            !self.race.is_over()
                && self.entries.iter().all(|&(entry, cost)| {
                    let earned = low[entry as usize & (low.len() - 1)] + high[entry as usize >> half];
                    pricing.show(Column::Entry { day: day as u32, entry }, pricing.fixed(cost) - earned)
                })
        })
    }

    fn is_resident(&self, column: Column) -> bool {
        matches!(column, Column::Visit { .. })
    }

    fn separate(&mut self, _: &Point<Self>, _: &[&Row], _: Effort) -> Vec<Row> {
        Vec::new()
    }

    fn accept(&mut self, point: &Point<Self>) {
        let mut days = vec![0; self.table.circuits.days];
        for &(column, value) in point {
            if let (Column::Entry { day, entry }, 0.5..) = (column, value) {
                days[day as usize] = entry as Subset;
            }
        }
        let cost = days.iter().map(|&entry| self.table.costs[entry]).fold(0, Cost::saturating_add);
        if cost < self.race.cutoff() && !self.table.offer(self.race, NAME, &days) && !self.race.is_over() {
            // Going on would rule out these entries, though trips that the table does not hold may serve them.
            self.race.explain("a trip is within rounding of the limit; `branch-and-cut` can settle that");
            self.race.retire();
        }
    }

    fn round(&mut self, _: &Point<Self>, _: u32) {
        self.annealer.advance();
    }

    fn priority(&self, column: Column) -> u8 {
        u8::from(matches!(column, Column::Visit { .. }))
    }

    fn idle(&mut self) -> bool {
        self.annealer.advance()
    }
}
