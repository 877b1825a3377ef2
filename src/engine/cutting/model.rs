//! What an integer program tells the search, and what it is shown in return.

use std::hash::Hash;

use crate::core::costs::Cost;

/// A cost times 2^[`FRACTION_BITS`].
pub(crate) type Fixed = i128;

pub(super) const FRACTION_BITS: u32 = 44;

/// Values this near a whole number count as whole.
pub(crate) const EPSILON: f64 = 1e-6;

/// A minimisation over bounded integer columns. Each thread has its own model.
pub(crate) trait Model: Sized {
    type Column: Copy + Eq + Hash + Send + Sync;
    /// A constraint as its structure. It must hold for every solution that beats the cutoff, or at least for one of
    /// the best, the same one for all rows.
    type Row: Eq + Hash + Send + Sync;
    /// Some columns, arranged so that a row's coefficients on them are quick to list.
    type Index;

    fn pace(&self) -> Pace {
        Pace::USUAL
    }

    fn cost(&self, column: Self::Column) -> Cost;

    /// The values that a column can take. The lower end is 0 for a column that starts outside the LP.
    fn bounds(&self, _column: Self::Column) -> (i64, i64) {
        (0, 1)
    }

    /// Whether the column must be whole. A continuous column is never branched on, but the best objective for given
    /// integer columns must still be whole.
    fn is_integer(&self, _column: Self::Column) -> bool {
        true
    }

    fn range(&self, row: &Self::Row) -> Range;

    /// The order of magnitude of the row's coefficients. None is more than 2^20 times as large.
    fn magnitude(&self, _row: &Self::Row) -> i64 {
        1
    }

    fn index(&self, columns: impl Iterator<Item = Self::Column> + Clone) -> Self::Index;

    /// Lists the row's coefficients by position in the index. Those listed for one position add up.
    fn terms(&self, row: &Self::Row, index: &mut Self::Index, term: impl FnMut(usize, i64));

    /// Shows `pricing` every column whose reduced cost is below its threshold, until it has had enough. Only a model
    /// that starts with [`Subproblem::priced`](super::subproblem::Subproblem::priced) needs this. Returns whether it went through all columns.
    fn price(&self, _pricing: &mut Pricing<Self>) -> bool {
        false
    }

    /// Rows that the point may violate, with one that it does violate if it is integral and no solution.
    /// `tight` holds earlier cuts that are binding or nearly so.
    fn separate(&mut self, point: &Point<Self>, tight: &[&Self::Row], effort: Effort) -> Vec<Self::Row>;

    /// Rows that take long to find, for a point at which the others have stopped paying.
    fn separate_deeply(&mut self, _point: &Point<Self>) -> Vec<Self::Row> {
        Vec::new()
    }

    /// Offers the race an integral point that violates no row.
    fn accept(&mut self, point: &Point<Self>);

    /// Receives the reduced costs behind each bound of the root, for a search of another kind to prune by. Only the
    /// columns in the LP and in a listed reserve are included.
    fn note_margins(&self, _margins: impl Iterator<Item = Margin<Self::Column>>) {}

    /// Looks for a good solution near a fractional point.
    fn round(&mut self, _point: &Point<Self>, _depth: u32) {}

    /// Fractional columns of the highest priority are branched on first.
    fn priority(&self, _column: Self::Column) -> u8 {
        0
    }

    /// Rows to consider branching on, besides the columns.
    fn splits(&mut self, _point: &Point<Self>, _tight: &[&Self::Row]) -> Vec<RowSplit<Self>> {
        Vec::new()
    }

    /// As [`Explorer::idle`](crate::engine::tree::Explorer::idle).
    fn idle(&mut self) -> bool {
        false
    }
}

/// How much work goes into a node before it is branched on.
#[derive(Clone, Copy)]
pub(crate) struct Pace {
    /// How many columns, at least one, compete with the [`splits`](Model::splits) for a branching.
    pub(crate) shortlist: usize,
    /// The root stops cutting once so many rounds together have closed little of the gap.
    pub(crate) root_rounds: usize,
    /// While cuts keep coming, the columns outside the LP are priced every so many rounds.
    pub(crate) pricing_interval: usize,
    /// A cut leaves the LP once it has been slack for this many solves in a row.
    pub(crate) idle_solves: u8,
    /// Below the root, cutting ends once so many rounds together close no more than this share of the gap.
    pub(crate) node_rounds: (usize, f64),
    /// A round adds 50 cuts, and one for every so many rows.
    pub(crate) rows_per_cut: usize,
    /// Whether cuts are ranked by their violation for each term that the point uses. Short ones keep the LP sparse.
    pub(crate) prefers_short_cuts: bool,
}

impl Pace {
    pub(crate) const USUAL: Self = Self {
        shortlist: 8,
        root_rounds: 6,
        pricing_interval: 8,
        idle_solves: 3,
        node_rounds: (2, 0.1),
        rows_per_cut: 8,
        prefers_short_cuts: false,
    };
}

/// How hard a separator should look.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Effort {
    /// Cutting has stopped paying, or the point is integral: only the rows without which branching would be blind.
    Essential,
    Full,
}

/// The columns that are not zero in an LP solution, with their values.
pub(crate) type Point<M> = [(<M as Model>::Column, f64)];

/// A row whose value is at most `down` or at least `up` in every solution.
pub(crate) struct RowSplit<M: Model> {
    pub(crate) row: M::Row,
    pub(crate) down: i64,
    pub(crate) up: i64,
}

/// The values that a row may take.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Range {
    pub(crate) lower: Option<i64>,
    pub(crate) upper: Option<i64>,
}

impl Range {
    pub(crate) fn exactly(value: i64) -> Self {
        Self { lower: Some(value), upper: Some(value) }
    }

    pub(crate) fn at_least(value: i64) -> Self {
        Self { lower: Some(value), upper: None }
    }

    pub(crate) fn at_most(value: i64) -> Self {
        Self { lower: None, upper: Some(value) }
    }

    pub(crate) fn between(lower: i64, upper: i64) -> Self {
        Self { lower: Some(lower), upper: Some(upper) }
    }

    pub(crate) fn floats(self) -> (f64, f64) {
        (
            self.lower.map_or(f64::NEG_INFINITY, |lower| lower as f64),
            self.upper.map_or(f64::INFINITY, |upper| upper as f64),
        )
    }
}

/// By how much the point violates the row, in the row's magnitude; negative where it has slack.
pub(super) fn violation<M: Model>(model: &M, row: &M::Row, point: &Point<M>, index: &mut M::Index) -> f64 {
    let mut value = 0.0;
    model.terms(row, index, |position, factor| value += factor as f64 * point[position].1);
    let (lower, upper) = model.range(row).floats();
    (lower - value).max(value - upper) / model.magnitude(row) as f64
}

pub(super) fn is_fractional(value: f64) -> bool {
    (value - value.round()).abs() > EPSILON
}

/// The gap between a bound and the cutoff, in the units of [`Margin::share`].
pub(crate) const WHOLE_GAP: i32 = 1 << 20;

/// What a bound says about a column. In a solution that beats the cutoff, the shares that are paid add up to less than the gap.
pub(crate) struct Margin<C> {
    pub(crate) column: C,
    pub(crate) bounds: (i64, i64),
    /// The reduced cost as a share of the gap. It is paid for each step above the lower bound if it is positive, and
    /// for each step below the upper bound if it is negative.
    pub(crate) share: i32,
}

/// A model's view of one pricing pass.
pub(crate) struct Pricing<'a, M: Model> {
    /// The rows whose multiplier is not zero.
    pub(crate) multipliers: &'a [(&'a M::Row, Fixed)],
    pub(super) with_costs: bool,
    pub(super) threshold: Fixed,
    pub(super) take: &'a mut dyn FnMut(M::Column, Fixed) -> bool,
}

impl<M: Model> Pricing<'_, M> {
    /// What a column of this cost starts from, before the multipliers are subtracted.
    #[inline]
    pub(crate) fn fixed(&self, cost: Cost) -> Fixed {
        if self.with_costs { Fixed::from(cost) << FRACTION_BITS } else { 0 }
    }

    /// Reports a column's reduced cost, and tells whether to go on.
    #[inline]
    pub(crate) fn show(&mut self, column: M::Column, reduced: Fixed) -> bool {
        reduced >= self.threshold || (self.take)(column, reduced)
    }
}
