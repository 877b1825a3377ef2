//! Branch-cut-and-price for any problem whose columns are trips (after Pecin, Pessoa, Poggi and Uchoa, 2017, and Pessoa,
//! Sadykov, Uchoa and Vanderbeck, 2020). `docs/pricing.md` describes it.
//!
//! A problem poses a [`Model`]: kinds of trip, and [rows](Row) that count visits and legs. A kind's trips come from a
//! [`Graph`] by [`labelling`], or from a [`Pool`] by inspection. A [`node`] alternates pricing with cuts, drops legs as its
//! gap shrinks, turns its graphs into pools once few trips are left, and [branches](branching) when cuts stop paying.
//!
//! The LP only proposes. Every bound comes from [`prices`], in integers.

mod branching;
mod crew;
mod cuts;
mod diving;
mod graph;
mod labelling;
mod master;
mod model;
mod node;
mod pool;
mod prices;
mod rank_one;
mod record;
mod relaxation;
mod rows;
mod search;
#[cfg(test)]
mod tests;
mod ways;

pub(crate) use self::graph::Graph;
pub(crate) use self::model::{Callbacks, Exchange, Model, PrimalHeuristic, Subproblem, VehicleType};
pub(crate) use self::pool::Pool;
pub(crate) use self::record::{Memories, Pricing, Record};
pub(crate) use self::rows::{Column, Count, Fractional, Memory, Row, Shares, arcs_of};
pub(crate) use self::search::{NAME, Search, require_room};
pub(crate) use self::ways::PricingGraph;
