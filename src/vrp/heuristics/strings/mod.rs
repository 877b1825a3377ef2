//! Slack induction by string removals (Christiaens and Vanden Berghe, 2020), for a fleet on one day.
//!
//! The search is generic over an [`Evaluator`], which knows what one more stop would do to a route. Any rule may be broken at
//! a price, which lets the search move when the fleet has little room or time to spare.

mod evaluator;
mod load_only;
mod removal;
mod search;
mod solution;
mod tables;
mod time_warp;

pub(crate) use self::evaluator::Evaluator;
pub(crate) use self::load_only::LoadOnly;
pub(crate) use self::search::StringSearch;
pub(crate) use self::time_warp::TimeWarp;
