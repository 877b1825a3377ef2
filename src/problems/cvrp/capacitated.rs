//! How a problem poses itself as deliveries, and so gets the methods of this folder.

use crate::core::context::Context;
use crate::core::costs::Costs;
use crate::problems::rules::Rules;
use crate::vrp::deliveries::Deliveries;

/// A problem that is a case of capacitated routing.
pub(crate) trait Capacitated: Rules {
    fn deliveries<'a>(&self, costs: &'a Costs<'a>) -> Deliveries<'a>;

    /// Why no fleet would do, if that is so.
    fn obstacle(&self, _scene: Context) -> Option<String> {
        None
    }

    /// What is to be carried, as the subject of a message.
    fn cargo(&self) -> String {
        "the items".to_owned()
    }
}
