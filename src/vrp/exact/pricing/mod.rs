//! Branch-cut-and-price for any problem whose columns are routes (after Pecin, Pessoa, Poggi and Uchoa, 2017, and
//! Pessoa, Sadykov, Uchoa and Vanderbeck, 2020). `docs/pricing.md` describes it.
//!
//! A problem poses a [`Model`]: vehicle types, and [rows](Row) that count visits and arcs. Each vehicle type has a
//! pricing subproblem, which is solved on a [`Graph`] by [`labelling`], or on a [`Pool`] of enumerated routes by
//! inspection. A [`node`] alternates pricing with cuts, fixes arcs by reduced cost as its gap shrinks, enumerates the
//! routes once few are left, and [branches](branching) when the cuts tail off.
//!
//! The LP only proposes duals. Every bound is computed from them in integers, by [`duals`].

mod branching;
mod cuts;
mod diving;
mod duals;
mod graph;
mod labelling;
mod master;
mod model;
mod node;
mod pool;
mod pricing_graph;
mod rank_one;
mod record;
mod relaxation;
mod rows;
mod search;
#[cfg(test)]
mod tests;
mod workers;

pub(crate) use self::graph::Graph;
pub(crate) use self::model::{Callbacks, Model, ObjectiveMap, PrimalHeuristic, Subproblem, VehicleType};
pub(crate) use self::pool::Pool;
pub(crate) use self::pricing_graph::PricingGraph;
pub(crate) use self::record::{NgSets, Pricing, Record};
pub(crate) use self::rows::{Column, Count, Fractional, Memory, RankOneMultipliers, Row};
pub(crate) use self::search::{NAME, Search, require_room};
