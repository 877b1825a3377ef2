//! One instance of a learning paper's test set, from its numbers by name: those of RL4CO, RouteFinder, POMO and MVMoE.

use super::naming::Naming;
use super::rows::{Parts, Schema};
use super::tuples;
use crate::core::distances::Distances;
use crate::core::error::{Error, Result};
use crate::core::metric::Metric;
use crate::formats::drafts::assumptions::agents_at;
use crate::formats::drafts::draft::{Draft, Places};
use crate::formats::drafts::names::problem_name;
use crate::formats::drafts::posing::Posing;
use crate::formats::drafts::shares;
use crate::formats::drafts::unused::Unused;
use crate::formats::schema::Value;
use crate::formats::syntax::tensor::Tensor;
use crate::solver::Stored;

const NAMES: &str = "locs cost_matrix depot num_depots num_agents demand capacity prize max_length penalty \
    deterministic_prize stochastic_prize required_prize demand_linehaul demand_backhaul vehicle_capacity \
    capacity_original backhaul_class distance_limit time_windows tw_start tw_end service_time durations open_route speed";
/// POMO's and MVMoE's names, each with RL4CO's.
const SYNONYMS: [(&str, &str); 4] =
    [("depot_xy", "depot"), ("node_xy", "locs"), ("node_demand", "demand"), ("route_limit", "distance_limit")];
pub(super) const SOLUTIONS: [&str; 5] = ["tours", "actions", "solutions", "tour", "routes"];
/// The names of the cost that a file states for a solution.
pub(super) const COSTS: [&str; 3] = ["cost", "costs", "objective"];

pub(super) const SCHEMA: Schema = Schema {
    is_known: |name| {
        let synonyms = SYNONYMS.map(|names| names.0);
        NAMES.split(' ').chain(synonyms).chain(SOLUTIONS).chain(COSTS).any(|known| known == name)
    },
    leaders: &["locs", "cost_matrix", "node_xy"],
    dimensions: 2,
};

struct Sample {
    parts: Parts,
    nodes: usize,
    depots: usize,
    naming: Naming,
    is_tuple: bool,
}

pub(super) fn draft(mut parts: Parts, naming: Naming, posing: &Posing) -> Result<Draft> {
    let asked = posing.problem.as_deref().map(problem_name).transpose()?;
    let mut guesses = Vec::new();
    SYNONYMS.into_iter().for_each(|(theirs, ours)| parts.rename(theirs, ours));
    let is_tuple = tuples::name_tuple(&mut parts, asked, &mut guesses)?;
    tuples::name_array(&mut parts, asked == Some("cvrp") || posing.flag("capacity").is_some(), &mut guesses)?;
    let has_depot = parts.has("depot");
    let mut sample = Sample { parts, nodes: 0, depots: 1, naming, is_tuple };
    let mut draft = Draft { guesses, ..Draft::new(sample.places()?, "tsp") };
    sample.nodes = draft.nodes();
    sample.loads(&mut draft)?;
    sample.rules(&mut draft)?;
    sample.prizes(&mut draft)?;
    sample.agents(&mut draft)?;
    if has_depot && draft.problem == "tsp" && asked.is_none() && !draft.fields.has("windows") {
        draft.warnings.push(
            "a depot and points alone are read as a tsp, but RL4CO stores pickup and delivery so, whose pairs \
             tourbound does not model; --problem tsp confirms the tour"
                .to_owned(),
        );
    }
    if let Some(Tensor { values: sequence, .. }) = sample.parts.take_any(&SOLUTIONS) {
        let cost = sample.parts.take_any(&COSTS).and_then(|cost| cost.values.first().copied());
        draft.stored = Some(Stored { sequence, cost });
    }
    draft.pass_over(sample.parts, |name, _| Some(unused(name)));
    Ok(draft)
}

/// Any array that is not understood may state a rule.
pub(super) fn unused(name: &str) -> Unused {
    let unused = Unused::new("array", name);
    if COSTS.contains(&name) || name == "stochastic_prize" {
        unused
    } else {
        unused.doubted(", though it may state a rule")
    }
}

impl Sample {
    fn number(&mut self, name: &str) -> Result<Option<f64>> {
        match self.parts.take(name).as_ref().map(|part| &part.values[..]) {
            None => Ok(None),
            Some(&[number]) => Ok(Some(number)),
            Some(several) => {
                Err(Error::input(format!("`{name}` has {} numbers for one instance, but must have one", several.len())))
            }
        }
    }

    /// `blank` has a node's numbers, and stands in for the depots' if those are left out.
    fn per_node(&mut self, name: &str, blank: &[f64]) -> Result<Option<Vec<f64>>> {
        let Some(Tensor { values, .. }) = self.parts.take(name) else { return Ok(None) };
        match (self.nodes * blank.len()).checked_sub(values.len()) {
            Some(0) => Ok(Some(values)),
            Some(missing) if missing == self.depots * blank.len() => {
                Ok(Some([blank.repeat(self.depots), values].concat()))
            }
            _ => Err(Error::input(format!(
                "`{name}` has {} numbers for {} nodes, the depot included",
                values.len(),
                self.nodes
            ))),
        }
    }

    fn places(&mut self) -> Result<Places> {
        let misfit = |name: &str, part: &Tensor, wanted: &str| {
            Error::input(format!("`{name}` has the shape {:?} for one instance, but must be {wanted}", part.shape))
        };
        if let Some(matrix) = self.parts.take("cost_matrix") {
            let side = matrix.values.len().isqrt();
            return if matrix.shape == [side; 2] {
                Distances::from_square(side, matrix.values).map(Places::Matrix)
            } else {
                Err(misfit("cost_matrix", &matrix, "square"))
            };
        }
        let (points, depots) = (
            self.parts.take("locs").ok_or_else(|| Error::input("there are no points and no matrix"))?,
            self.parts.take("depot"),
        );
        let [_, width @ (2 | 3)] = points.shape[..] else {
            return Err(misfit("locs", &points, "a row of two for each node"));
        };
        let depots = depots.map(|depots| depots.values).unwrap_or_default();
        self.depots = self
            .number("num_depots")?
            .map_or(depots.len() / width, |count| count as usize)
            .clamp(1, points.shape[0].max(1) + depots.len());
        Ok(Places::Coords(depots.chunks(width).chain(points.rows()).map(<[f64]>::to_vec).collect(), Metric::Euclidean))
    }

    /// As [`Self::per_node`], for the first of these names that there is.
    fn amounts(&mut self, names: &[&str]) -> Result<Option<Vec<f64>>> {
        self.parts.first_of(names).map_or(Ok(None), |name| self.per_node(name, &[0.0]))
    }

    /// A negative demand is a pickup.
    fn loads(&mut self, draft: &mut Draft) -> Result<()> {
        let Some(demands) = self.amounts(&["demand", "demand_linehaul"])? else { return Ok(()) };
        let taken_back = || demands.iter().map(|&demand| if demand < 0.0 { -demand } else { 0.0 }).collect();
        let is_routefinders = self.parts.has("demand_backhaul");
        let pickups = self.amounts(&["demand_backhaul"])?.unwrap_or_else(taken_back);
        let deliveries = demands.iter().map(|&demand| if demand < 0.0 { 0.0 } else { demand });
        draft.fields.set("demands", Value::PerNode(deliveries.collect()));
        let class = self.number("backhaul_class")?;
        if pickups.iter().any(|&pickup| pickup != 0.0) {
            draft.fields.set("pickups", Value::PerNode(pickups));
            self.order_pickups(class, is_routefinders, draft);
        }
        if self.depots > 1 {
            draft.fields.set("depots", Value::Nodes((0..self.depots).collect()));
        }
        if self.naming.is_open && !self.parts.has("open_route") {
            draft.fields.set("open", Value::Switch(true));
            draft.guess("open", "the routes are open, as the name has `ovrp`; --open false closes them");
        } else if self.is_tuple {
            draft.guess("open", "the routes are closed, as the name has no `ovrp`; --open opens them");
        }
        let stated = self.number("capacity")?;
        match self.number("vehicle_capacity")?.or(stated) {
            Some(capacity) => draft.fields.set("capacity", Value::Number(capacity)),
            None if demands.iter().all(|demand| demand.abs() <= 1.0) && demands.iter().any(|it| it.fract() != 0.0) => {
                draft.fields.set("capacity", Value::Number(1.0));
                draft.guess(
                    "capacity",
                    "no capacity is stated, so the demands are taken as shares of it; --capacity sets one",
                );
            }
            None => {}
        }
        draft.has_shares = true;
        if let Some(whole) = self.number("capacity_original")?.or(stated) {
            shares::restore_to(&mut draft.fields, &mut draft.notes, whole);
        }
        draft.set_problem("cvrp")
    }

    /// Decides whether pickups come last. RouteFinder's `class` 2 mixes them with the deliveries, and so does MVMoE.
    fn order_pickups(&self, class: Option<f64>, is_routefinders: bool, draft: &mut Draft) {
        const RULE: &str = "pickups and deliveries mix, and the load rule is that a route leaves with all its \
            deliveries and fits the capacity after every stop";
        const WEAKER: &str = "own rule is weaker, so its solutions may be invalid here, or beat the optimum; \
            --backhauls-last puts the pickups last";
        let is_mixed = class.map_or(self.is_tuple || self.naming.is_mixed, |class| class == 2.0);
        draft.fields.set("backhauls_last", Value::Switch(!is_mixed));
        let note = match (is_mixed, class) {
            (true, _) if self.is_tuple => format!("{RULE}; MVMoE's {WEAKER}"),
            (true, _) if is_routefinders => format!("{RULE}; RouteFinder's {WEAKER}"),
            (true, None) => {
                "pickups and deliveries mix, as the name has `mb`; --backhauls-last puts the pickups last".into()
            }
            (false, None) => {
                "pickups come after deliveries, as the name has no `mb`; --backhauls-last false mixes them".into()
            }
            (_, Some(_)) => return,
        };
        draft.guess("backhauls_last", note);
    }

    /// The windows in one array, or in one for each end.
    fn windows(&mut self) -> Result<Option<Vec<[f64; 2]>>> {
        if let Some(ends) = self.per_node("time_windows", &[0.0, f64::INFINITY])? {
            return Ok(Some(ends.as_chunks().0.to_vec()));
        }
        let horizon = self.number("horizon")?.unwrap_or(f64::INFINITY);
        let Some(latest) = self.per_node("tw_end", &[horizon])? else { return Ok(None) };
        let earliest = self.per_node("tw_start", &[0.0])?.unwrap_or_else(|| vec![0.0; self.nodes]);
        Ok(Some(earliest.into_iter().zip(latest).map(<[f64; 2]>::from).collect()))
    }

    fn rules(&mut self, draft: &mut Draft) -> Result<()> {
        let windows = self.windows()?.filter(|all| all.iter().any(|&window| window != [0.0, f64::INFINITY]));
        let service = self.amounts(&["service_time", "durations"])?.filter(|all| all.iter().any(|&time| time != 0.0));
        let distance_limit = self.number("distance_limit")?.filter(|&limit| limit != f64::INFINITY);
        let values = [
            ("windows", windows.map(Value::Windows)),
            ("service", service.map(Value::PerNode)),
            ("distance_limit", distance_limit.map(Value::Number)),
            ("open", self.number("open_route")?.filter(|&open| open != 0.0).map(|_| Value::Switch(true))),
            ("speed", self.number("speed")?.filter(|&speed| speed != 1.0).map(Value::Number)),
        ];
        values.into_iter().for_each(|(name, value)| value.into_iter().for_each(|value| draft.fields.set(name, value)));
        Ok(())
    }

    /// RL4CO's several salesmen start at the first node.
    fn agents(&mut self, draft: &mut Draft) -> Result<()> {
        if draft.problem != "tsp" {
            return Ok(());
        }
        let Some(agents) = self.number("num_agents")? else { return Ok(()) };
        if agents.fract() != 0.0 {
            return Err(Error::input(format!("`num_agents` is {agents}, but must be a whole number")));
        }
        draft.fields.set("depots", Value::Nodes(agents_at(0, agents as usize).map_err(Error::input)?));
        draft.is_objective_open = true;
        draft.set_problem("mtsp")
    }

    /// A PCTSP's quota is 1 unless it is stated. The prizes that are known beforehand count.
    fn prizes(&mut self, draft: &mut Draft) -> Result<()> {
        let Some(prizes) = self.amounts(&["deterministic_prize", "prize"])? else {
            return Ok(());
        };
        if let Some(penalties) = self.per_node("penalty", &[0.0])? {
            draft.fields.set("prizes", Value::PerNode(prizes));
            draft.fields.set("penalties", Value::PerNode(penalties));
            let quota = self.number("required_prize")?;
            if quota.is_none() {
                draft.guess("quota", "no quota is stated, so it is 1, as in the published sets; --quota sets another");
            }
            draft.fields.set("quota", Value::Number(quota.unwrap_or(1.0)));
            return draft.set_problem("pctsp");
        }
        // Hundredths that have been through a float32 are hundredths again, so that the proof is exact.
        let hundredths: Vec<f64> = prizes.iter().map(|prize| (100.0 * prize).round() / 100.0).collect();
        let were_hundredths =
            prizes.iter().zip(&hundredths).all(|(&prize, &rounded)| prize == f64::from(rounded as f32));
        draft.fields.set("scores", Value::PerNode(if were_hundredths { hundredths } else { prizes }));
        self.number("max_length")?.into_iter().for_each(|limit| draft.fields.set("limit", Value::Number(limit)));
        draft.set_problem("op")
    }
}
