//! Why a site cannot be served, in the user's words and units.

use super::timetable::Timetable;
use crate::core::context::Context;
use crate::core::costs::Cost;
use crate::vrp::model::Obstacle;

pub(super) fn in_words(obstacle: Obstacle, site: usize, timetable: Timetable, context: Context) -> String {
    let shown = |value: f64| format!("{value:.6}").trim_end_matches('0').trim_end_matches('.').to_owned();
    let time = |units: Cost| shown(context.clock.value(units));
    let cause = match obstacle {
        Obstacle::Unreachable if timetable.windows.is_some() => {
            "every way to it or from it is forbidden, or passes a site too late".to_owned()
        }
        Obstacle::Unreachable => "every way to it or from it is forbidden".to_owned(),
        Obstacle::Far(length) => {
            format!("a trip to it is at least {} long, over the distance limit", shown(context.scale.value(length)))
        }
        Obstacle::Slow(busy) => format!("a trip to it takes at least {}, over the limit", time(busy)),
        Obstacle::Late(start) => format!(
            "no trip reaches it before {}, and its window closes at {}",
            time(start),
            timetable.windows.map_or(0.0, |all| all[site][1])
        ),
        Obstacle::Stranded => "after its service, no trip gets to its end in time".to_owned(),
    };
    format!("site {} cannot be served: {cause}", context.label(site))
}
