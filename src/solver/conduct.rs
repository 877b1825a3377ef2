//! What every solve begins and ends with.

use crate::core::context::Context;
use crate::core::costs::Costs;
use crate::core::error::{Error, Result};
use crate::core::options::Options;
use crate::core::outcome::Outcome;
use crate::core::route::Route;
use crate::engine::race::Race;
use crate::problems::data::require_amount;
use crate::problems::rules::Rules;

/// Sets up a race with the problem's checker and the warm start, has `run` run it, and reports the result.
pub(super) fn conduct<R: Rules>(
    rules: &R,
    context: Context,
    options: &Options,
    run: impl FnOnce(&Race) -> Result<()>,
) -> Result<Outcome> {
    if !(0.0..=1.0).contains(&options.gap) {
        return Err(Error::input(format!("the gap is a fraction from 0 to 1, not {}", options.gap)));
    } else if options.paths && context.distances.roads().is_none() {
        return Err(Error::input("paths need a road network"));
    }
    for (what, amount) in
        [("the outlier threshold", options.settings.outlier_threshold), ("the number of edges", options.settings.edges)]
    {
        amount.iter().try_for_each(|&amount| require_amount(what, amount))?;
    }
    let referee = |routes: &mut [Route]| {
        let verdict = rules.judge(context, routes);
        verdict.objective.filter(|_| verdict.valid)
    };
    let race = Race::new(options, context.goal, &referee);
    if let Some(routes) = &options.warm_start
        && !race.offer("warm start", routes.clone())
    {
        let violations = rules.judge(context, &mut routes.clone()).violations;
        return Err(Error::input(format!("the warm start is not a valid solution: {}", violations.join("; "))));
    }
    run(&race)?;
    let mut outcome = race.finish(R::NAME)?;
    for route in &mut outcome.routes {
        route.paths =
            options.paths.then(|| route.legs().filter_map(|(from, to)| context.distances.path(from, to)).collect());
    }
    Ok(outcome)
}

/// The costs between all nodes. `None` if the race ends during the shortest paths of a road network, or if there is no
/// room for those but a solution has been found without them.
pub(super) fn all_costs<'a>(context: Context<'a>, race: &Race) -> Result<Option<Costs<'a>>> {
    let distances = context.distances;
    match race.require_memory(&race.options.method, Costs::bytes(distances)) {
        Err(error) if race.has_incumbent() && distances.roads().is_some() => {
            race.explain(error.to_string());
            return Ok(None);
        }
        room => room?,
    }
    if let Some(roads) = distances.roads() {
        race.for_each(distances.nodes(), |from| roads.fill_row(from));
        if race.is_over() {
            race.explain("the limit came before all shortest paths were computed");
            return Ok(None);
        }
        race.count_distances(None);
    }
    Ok(Some(Costs::new(distances, context.scale)))
}
