//! What a route must respect: one description, for heuristics and exact methods alike. The checkers have their own code.

mod length;
mod load;
mod pickups;
mod resource;
mod route;
mod time;
mod windows;

pub(crate) use self::length::Length;
pub(crate) use self::load::Load;
pub(crate) use self::pickups::Pickups;
pub(crate) use self::resource::{Extension, Resource};
pub(crate) use self::route::{NO_LIMIT, Resources, RouteRules};
pub(crate) use self::time::Time;
pub(crate) use self::windows::Window;
