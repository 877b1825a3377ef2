//! Branch-and-cut for any integer program that can name its rows and columns.
//!
//! The LP only proposes. A node is closed, a column is dropped and a bound is reported solely on the word of [`safe`],
//! which recomputes the bound in integers from the rows' structure, over all columns. So a fault in the LP, in its
//! sparse rows or in the choice of cuts can cost time, but not correctness. What a [`Model`] must get right is that
//! its rows hold, and that it reports their coefficients truly.
//!
//! Each node of the tree is a whole [`Subproblem`] with its own columns, cuts and basis. Any thread can take it up, and
//! the LP shrinks as reduced costs remove columns on the way down.

mod branching;
mod model;
mod pool;
mod record;
mod relaxation;
mod safe;
mod sparsify;
mod subproblem;
mod worker;

pub(crate) use self::model::{EPSILON, Effort, Fixed, Margin, Model, Pace, Point, Pricing, Range, RowSplit, WHOLE_GAP};
pub(crate) use self::record::{Entry, Fork, Step};
pub(crate) use self::subproblem::{Subproblem, lp_unit};
pub(crate) use self::worker::BranchAndCut;
