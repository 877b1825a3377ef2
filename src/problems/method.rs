//! Methods by name: what one is given, and how a problem lists its own.

use super::evidence::Evidence;
use super::rules::Rules;
use crate::core::context::Context;
use crate::core::costs::Costs;
use crate::core::error::{Error, Result, option, unknown};
use crate::core::options::Options;
pub(crate) use crate::core::settings::{CLUSTER_SIZE, CLUSTER_TIME, CONVEX_HULL, EDGES, OUTLIER_THRESHOLD, PREFER};
use crate::engine::milp::Program;
use crate::engine::race::Race;
use crate::vrp::heuristics::augmentation::{self, Procedure};
use crate::vrp::methods::RoutingMethod;
use crate::vrp::model::{Feature, RoutingModel};

/// An entry of [`methods`](crate::methods).
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct MethodInfo {
    /// What [`Options::method`] takes.
    pub name: String,
    /// The problem that it solves.
    pub problem: String,
    /// Whether it proves optimality or infeasibility, given the time.
    pub exact: bool,
    /// One line on how it works and what it suits.
    pub summary: String,
}

/// What a method is given.
pub(crate) struct Task<'a, R> {
    pub(crate) rules: &'a R,
    pub(crate) context: Context<'a>,
    pub(crate) costs: &'a Costs<'a>,
    pub(crate) race: &'a Race<'a>,
}

/// A problem that has methods.
pub(crate) trait Solvable: Rules {
    fn catalogue() -> Catalogue<Self>;

    /// The first field in force that the method cannot honour.
    fn unsupported_feature(&self, _method: &Method<Self>) -> Option<&'static str> {
        None
    }

    /// Runs a method that honours all fields. A problem may restate itself for it first.
    fn attempt(task: &Task<Self>, catalogue: &Catalogue<Self>, method: &Method<Self>) -> Result<()> {
        catalogue.run(task, method)
    }

    /// Solves in a way that the verifier can follow. The instance has a site, and each site has days that will do.
    fn solve_certified(task: &Task<Self>) -> Result<Evidence>;

    /// A chance to find a solution on a road network before the long wait for all its shortest paths.
    fn before_all_distances(&self, _scene: Context, _method: &Method<Self>, _race: &Race) {}
}

pub(crate) struct Catalogue<R> {
    pub(crate) methods: Vec<Method<R>>,
    /// The names that `--improve` takes.
    pub(crate) improvements: Vec<&'static str>,
    /// Settles what is trivial or plainly infeasible, before any method runs.
    pub(crate) presolve: fn(&Task<R>, &Method<R>),
    /// The integer program with all its constraints, polynomially many, and with names.
    pub(crate) program: fn(&Task<R>) -> Result<Program>,
}

pub(crate) struct Method<R> {
    pub(crate) name: String,
    pub(crate) kind: Kind,
    summary: String,
    /// The names of the settings that it takes.
    settings: &'static [&'static str],
    is_listed: bool,
    /// What `--improve` takes after it, if not the catalogue's.
    improvements: Option<Vec<&'static str>>,
    /// Whether it computes the distances that it needs by itself, and is given no costs.
    pub(crate) is_sparse: bool,
    /// How it runs on the problem's own data, if it can.
    on_task: Option<Box<RunOnTask<R>>>,
    /// How it runs on a routing model, if it can, and which features of that it handles.
    on_model: Option<(Box<RunOnModel>, &'static [Feature])>,
}

type RunOnTask<R> = dyn Fn(&Task<R>) -> Result<()>;
type RunOnModel = dyn Fn(&RoutingModel, &Race) -> Result<()>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Exact,
    /// A heuristic that runs for as long as it is allowed to.
    Search,
    /// A heuristic that makes one solution, and then applies what `--improve` names.
    Construction,
}

impl<R: Rules> Method<R> {
    fn named(kind: Kind, name: &str, summary: &str) -> Self {
        Self {
            name: name.to_owned(),
            kind,
            summary: summary.to_owned(),
            settings: &[],
            is_listed: true,
            improvements: None,
            is_sparse: false,
            on_task: None,
            on_model: None,
        }
    }

    /// One that runs on the problem's own data.
    pub(crate) fn new(kind: Kind, name: &str, summary: &str, run: impl Fn(&Task<R>) -> Result<()> + 'static) -> Self {
        Self { on_task: Some(Box::new(run)), ..Self::named(kind, name, summary) }
    }

    /// A method of the routing model, in this problem's words.
    pub(crate) fn routing(method: RoutingMethod, summary: &str) -> Self {
        Self::named(if method.is_exact { Kind::Exact } else { Kind::Search }, method.name, summary).or_on_model(method)
    }

    /// The same, for a problem whose side rules make it a routing model: then this `method` runs.
    pub(crate) fn or_on_model(self, method: RoutingMethod) -> Self {
        Self { on_model: Some((Box::new(method.run), method.handles)), ..self }
    }

    /// A construction on a routing model.
    pub(crate) fn construction(
        name: &str,
        summary: &str,
        handles: &'static [Feature],
        run: impl Fn(&RoutingModel, &Race) -> Result<()> + 'static,
    ) -> Self {
        Self { on_model: Some((Box::new(run), handles)), ..Self::named(Kind::Construction, name, summary) }
    }

    /// A procedure of successive augmentation on a routing model.
    pub(crate) fn augmenting_routes(name: &str, summary: &str, procedure: Procedure) -> Self {
        Self::construction(name, summary, augmentation::HANDLES, move |model, race| {
            augmentation::run(model, procedure, race)
        })
    }

    pub(crate) fn takes_models(&self) -> bool {
        self.on_model.is_some()
    }

    pub(crate) fn run_on_task(&self, task: &Task<R>) -> Result<()> {
        self.on_task.as_ref().map_or_else(|| Err(self.misused()), |run| run(task))
    }

    pub(crate) fn run_on_model(&self, model: &RoutingModel, race: &Race) -> Result<()> {
        self.on_model.as_ref().map_or_else(|| Err(self.misused()), |(run, _)| run(model, race))
    }

    fn misused(&self) -> Error {
        Error::Internal(format!("the {} method `{}` was given a form that it does not take", R::NAME, self.name))
    }

    pub(crate) fn taking(self, settings: &'static [&'static str]) -> Self {
        Self { settings, ..self }
    }

    pub(crate) fn improved_by(self, improvements: impl Into<Vec<&'static str>>) -> Self {
        Self { improvements: Some(improvements.into()), ..self }
    }

    pub(crate) fn sparse(self) -> Self {
        Self { is_sparse: true, ..self }
    }

    /// One for each procedure of successive augmentation. Those known from the literature are listed.
    pub(crate) fn augmenting(method: impl Fn(&str, &str, Procedure) -> Self) -> impl Iterator<Item = Self> {
        Procedure::all()
            .map(move |(name, summary, is_listed, procedure)| Self { is_listed, ..method(&name, &summary, procedure) })
    }

    /// Ends the race for a cause that leaves no solution. Only an exact method may call that a proof.
    pub(crate) fn give_up(&self, race: &Race, cause: String) {
        if self.kind == Kind::Exact {
            race.refute(cause)
        } else {
            race.explain(cause)
        }
        race.retire();
    }
}

impl<R: Solvable> Catalogue<R> {
    pub(crate) fn run(&self, task: &Task<R>, method: &Method<R>) -> Result<()> {
        (self.presolve)(task, method);
        if task.race.is_settled() { Ok(()) } else { method.run_on_task(task) }
    }

    pub(crate) fn listed(self) -> Vec<MethodInfo> {
        let info = |Method { name, kind, summary, .. }| MethodInfo {
            name,
            problem: R::NAME.to_owned(),
            exact: kind == Kind::Exact,
            summary,
        };
        self.methods.into_iter().filter(|method| method.is_listed).map(info).collect()
    }

    /// Refuses a method by the first feature of the model that it does not handle.
    pub(crate) fn require_support(&self, method: &Method<R>, model: &RoutingModel) -> Result<()> {
        self.require_honoured(method, |method| {
            let handled = method.on_model.as_ref().map_or(&[][..], |&(_, handled)| handled);
            model.unsupported_feature(handled).map(Feature::field)
        })
    }

    /// `unsupported` names a field that a method cannot honour, if there is one.
    fn require_honoured(
        &self,
        method: &Method<R>,
        unsupported: impl Fn(&Method<R>) -> Option<&'static str>,
    ) -> Result<()> {
        let Some(field) = unsupported(method) else { return Ok(()) };
        let able = self.methods.iter().filter(|other| other.is_listed && unsupported(other).is_none());
        let able: Vec<&str> = able.map(|other| other.name.as_str()).collect();
        Err(Error::Unsupported(format!(
            "the {} method `{}` cannot honour `{field}`; these can: {}",
            R::NAME,
            method.name,
            able.join(", ")
        )))
    }

    /// The method that the options name, if the instance and the other options suit it.
    pub(crate) fn chosen(&self, rules: &R, options: &Options) -> Result<&Method<R>> {
        let Some(method) = self.methods.iter().find(|method| method.name == options.method) else {
            let names = self.methods.iter().filter(|method| method.is_listed).map(|method| method.name.as_str());
            return Err(Error::input(unknown(&format!("{} method", R::NAME), &options.method, names)));
        };
        self.require_honoured(method, |method| rules.unsupported_feature(method))?;
        if let Some(stray) = options.settings.stray(method.settings) {
            let stray = option(stray);
            return Err(Error::input(format!("{stray} means nothing for the {} method `{}`", R::NAME, method.name)));
        }
        let known = method.improvements.as_ref().unwrap_or(&self.improvements).clone();
        match options.improve.iter().find(|name| !known.contains(&name.as_str())) {
            Some(_) if known.is_empty() => Err(Error::input(format!("{} has no improvements to choose", R::NAME))),
            Some(name) => Err(Error::input(unknown(&format!("{} improvement", R::NAME), name, known))),
            None if options.improve.is_empty() || method.kind == Kind::Construction => Ok(method),
            None => Err(Error::input(format!("improvements follow a construction heuristic, not `{}`", method.name))),
        }
    }
}
