//! The routing model, and the forms in which the methods read it.
//!
//! The model has its data by the instance's *nodes*. Methods that work on one vehicle type at a time number *vertices*
//! instead: 0 is the type's start when it is left and its end when it is reached, and the customers follow from 1.

mod calendar;
mod features;
mod graph;
mod objective;
mod obstacles;
pub(crate) mod reach;
pub(crate) mod resources;
mod round_trips;
mod routing;
mod solutions;
mod symmetry;
mod two_index;

pub(crate) use self::calendar::Calendar;
pub(crate) use self::features::Feature;
pub(crate) use self::graph::{Progress, RouteGraph};
pub(crate) use self::objective::{Objective, Prizes};
pub(crate) use self::obstacles::Obstacle;
pub(crate) use self::routing::{Form, RoutingModel, VehicleType};
pub(crate) use self::solutions::{Plan, trace};
pub(crate) use self::two_index::{Sequences, TwoIndexGraph};
