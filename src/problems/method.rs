//! Methods by name.

use super::{Rules, Task};
use crate::core::error::{Error, Result, unknown};
use crate::core::options::Options;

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
        Self { name: name.to_owned(), kind, summary: summary.to_owned(), run: Box::new(run) }
    }

    pub(super) fn listed() -> Vec<MethodInfo> {
        let info = |Self { name, kind, summary, .. }| MethodInfo {
            name,
            problem: R::NAME.to_owned(),
            exact: kind == Kind::Exact,
            summary,
        };
        R::methods().into_iter().map(info).collect()
    }

    /// The method that the options name, if the other options suit it.
    pub(super) fn chosen(options: &Options) -> Result<Self> {
        let mut methods = R::methods();
        let Some(position) = methods.iter().position(|method| method.name == options.method) else {
            let names = methods.iter().map(|method| method.name.as_str());
            return Err(Error::input(unknown(&format!("{} method", R::NAME), &options.method, names)));
        };
        let method = methods.swap_remove(position);
        let known = R::improvements();
        match options.improve.iter().find(|name| !known.contains(&name.as_str())) {
            Some(_) if known.is_empty() => Err(Error::input(format!("{} has no improvements to choose", R::NAME))),
            Some(name) => Err(Error::input(unknown(&format!("{} improvement", R::NAME), name, known))),
            None if options.improve.is_empty() || method.kind == Kind::Construction => Ok(method),
            None => Err(Error::input(format!("improvements follow a construction heuristic, not `{}`", method.name))),
        }
    }
}
