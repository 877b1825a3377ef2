//! Lengths or times among the places of a local search, in which a forbidden arc is merely dear.

use crate::core::costs::{Cost, Costs, FORBIDDEN};

pub(super) struct ArcTable<'a> {
    costs: &'a Costs<'a>,
    /// The node of each place. The end of an open route has none.
    places: Vec<Option<usize>>,
    /// Row after row. It is empty where it would be too large.
    table: Vec<Cost>,
    /// What a forbidden arc counts as.
    toll: Cost,
    /// Where travel is free, its time stands for its length, and these costs still forbid arcs.
    barriers: Option<&'a Costs<'a>>,
}

impl<'a> ArcTable<'a> {
    pub(super) fn new(
        costs: &'a Costs<'a>,
        barriers: Option<&'a Costs<'a>>,
        places: &[Option<usize>],
        is_tabulated: bool,
    ) -> Self {
        let count = places.len();
        let sample = places.iter().flatten().zip(places.iter().flatten().rev()).map(|(&from, &to)| costs.get(from, to));
        let toll = (100 * sample.filter(|&cost| cost < FORBIDDEN).fold(1, Cost::max)).min((1 << 59) / count as Cost);
        let mut arcs = Self { costs, places: places.to_vec(), table: Vec::new(), toll, barriers };
        if is_tabulated {
            arcs.table = (0..count * count).map(|at| arcs.compute(at / count, at % count)).collect();
        }
        arcs
    }

    #[inline(always)]
    pub(super) fn get(&self, from: usize, to: usize) -> Cost {
        self.table.get(from * self.places.len() + to).copied().unwrap_or_else(|| self.compute(from, to))
    }

    #[inline(never)]
    fn compute(&self, from: usize, to: usize) -> Cost {
        let Some((from, to)) = self.places[from].zip(self.places[to]) else { return 0 };
        let cost = self.costs.get(from, to);
        if cost >= FORBIDDEN || self.barriers.is_some_and(|costs| costs.get(from, to) >= FORBIDDEN) {
            self.toll
        } else {
            cost
        }
    }
}
