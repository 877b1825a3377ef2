//! Methods by name.

use super::{Rules, Task};
use crate::core::error::{Error, Result, unknown};
use crate::core::options::Options;

pub(crate) const PREFER: &str = "--prefer";
pub(crate) const CONVEX_HULL: &str = "--convex-hull";
pub(crate) const CLUSTER_SIZE: &str = "--cut";
pub(crate) const CLUSTER_TIME: &str = "--tmax";
pub(crate) const EDGES: &str = "--edges";
pub(crate) const OUTLIER_THRESHOLD: &str = "--outlier-threshold";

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

pub(crate) struct Method<R> {
    pub(crate) name: String,
    pub(crate) kind: Kind,
    summary: String,
    /// The optional settings that it takes, by their flags.
    settings: &'static [&'static str],
    is_listed: bool,
    /// What `--improve` takes after it.
    improvements: Vec<&'static str>,
    /// Whether it computes the distances that it needs by itself, and is given no costs.
    pub(super) is_sparse: bool,
    pub(super) run: Box<Run<R>>,
}

type Run<R> = dyn Fn(&Task<R>) -> Result<()>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Exact,
    /// A heuristic that runs for as long as it is allowed to.
    Search,
    /// A heuristic that makes one solution, and then applies what `--improve` names.
    Construction,
}

impl<R: Rules> Method<R> {
    pub(crate) fn new(kind: Kind, name: &str, summary: &str, run: impl Fn(&Task<R>) -> Result<()> + 'static) -> Self {
        Self {
            name: name.to_owned(),
            kind,
            summary: summary.to_owned(),
            settings: &[],
            is_listed: true,
            improvements: R::improvements(),
            is_sparse: false,
            run: Box::new(run),
        }
    }

    pub(crate) fn taking(self, settings: &'static [&'static str]) -> Self {
        Self { settings, ..self }
    }

    pub(crate) fn improved_by(self, improvements: impl Into<Vec<&'static str>>) -> Self {
        Self { improvements: improvements.into(), ..self }
    }

    pub(crate) fn sparse(self) -> Self {
        Self { is_sparse: true, ..self }
    }

    pub(crate) fn listed_if(self, is_listed: bool) -> Self {
        Self { is_listed, ..self }
    }

    pub(super) fn listed() -> Vec<MethodInfo> {
        let info = |Self { name, kind, summary, .. }| MethodInfo {
            name,
            problem: R::NAME.to_owned(),
            exact: kind == Kind::Exact,
            summary,
        };
        R::methods().into_iter().filter(|method| method.is_listed).map(info).collect()
    }

    /// The method that the options name, if the other options suit it.
    pub(super) fn chosen(options: &Options) -> Result<Self> {
        let mut methods = R::methods();
        let Some(position) = methods.iter().position(|method| method.name == options.method) else {
            let names = methods.iter().filter(|method| method.is_listed).map(|method| method.name.as_str());
            return Err(Error::input(unknown(&format!("{} method", R::NAME), &options.method, names)));
        };
        let method = methods.swap_remove(position);
        for (setting, is_set) in [
            (PREFER, options.prefer.is_some()),
            (CONVEX_HULL, options.convex_hull),
            (CLUSTER_SIZE, options.cluster_size.is_some()),
            (CLUSTER_TIME, options.cluster_time.is_some()),
            (EDGES, options.edges.is_some()),
            (OUTLIER_THRESHOLD, options.outlier_threshold.is_some()),
        ] {
            if is_set && !method.settings.contains(&setting) {
                return Err(Error::input(format!(
                    "{setting} means nothing for the {} method `{}`",
                    R::NAME,
                    method.name
                )));
            }
        }
        let known = method.improvements.clone();
        match options.improve.iter().find(|name| !known.contains(&name.as_str())) {
            Some(_) if known.is_empty() => Err(Error::input(format!("{} has no improvements to choose", R::NAME))),
            Some(name) => Err(Error::input(unknown(&format!("{} improvement", R::NAME), name, known))),
            None if options.improve.is_empty() || method.kind == Kind::Construction => Ok(method),
            None => Err(Error::input(format!("improvements follow a construction heuristic, not `{}`", method.name))),
        }
    }
}
