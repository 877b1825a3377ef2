//! What flags, or a study's settings, say about an instance: they set or override the fields of its file.

use super::draft::Draft;
use super::layout::Layout;
use super::names::problem_name;
use super::unused::Unused;
use crate::core::distances::Distances;
use crate::core::error::{Error, Result, excerpt};
use crate::core::metric::Metric;
use crate::formats::schema::{Field, Fields, Kind, Value};
use crate::formats::syntax::dates::clock_time;
use crate::formats::syntax::units::Unit;

#[derive(Clone, Default)]
pub(crate) struct Posing {
    pub(crate) problem: Option<String>,
    pub(crate) metric: Option<Metric>,
    pub(crate) layout: Layout,
    /// Entries of a matrix from this size up are forbidden arcs.
    pub(crate) forbid: Option<f64>,
    /// So many agents at the first depot.
    pub(crate) agents: Option<usize>,
    /// The text is kept until the instance's labels are known.
    pub(crate) fields: Vec<(&'static Field, String)>,
}

impl Posing {
    /// The problem that the user asks for, or else the file's own.
    pub(crate) fn problem_or(&self, own: &str) -> Result<&'static str> {
        problem_name(self.problem.as_deref().unwrap_or(own))
    }

    /// The text of a field's flag.
    pub(crate) fn flag(&self, name: &str) -> Option<&str> {
        self.fields.iter().find(|(field, _)| field.name == name).map(|(_, text)| text.as_str())
    }

    pub(crate) fn apply(&self, draft: &mut Draft) -> Result<()> {
        let problem = self.problem_or(&draft.problem)?;
        leave_behind(draft, problem);
        if let Some(name) = &self.problem {
            draft.set_problem(name)?;
            draft.confirm("problem");
        }
        if let Some(metric) = self.metric {
            draft.set_metric(metric)?;
        }
        self.forbid.map(|least| draft.forbid(least)).transpose()?;
        // A speed is in the user's own unit of time, whatever that of the file's travel times.
        let clock = draft.timing.unit.filter(|_| self.flag("speed").is_none()).unwrap_or(Unit::MINUTES);
        if self.flag("windows").is_some_and(|text| text.split([',', '-']).any(|end| clock_time(end).is_some())) {
            let unit = clock.name();
            draft.notes.push(format!(
                "the clock times of --windows are read as {unit} after midnight, so services and travel are in {unit}"
            ));
        }
        let mut flagged = Fields::default();
        for (field, text) in &self.fields {
            let fault = |cause: String| Error::input(format!("--{} {cause}", field.flag()));
            if !field.is_of(problem) {
                return Err(fault(format!("means nothing for the problem {problem}")));
            }
            flagged.set(field.name, parse(field.kind, text, draft, clock).map_err(fault)?);
        }
        if flagged.has("limit") && flagged.has("limits") {
            return Err(Error::input("give --limit or --limits, not both"));
        }
        draft.set_fields(flagged);
        if let Some(agents) = self.agents.filter(|_| problem == "op") {
            draft.confirm("agents");
            draft.fields.set("agents", Value::Count(agents));
        } else if let Some(agents) = self.agents {
            if !["periodic", "mtsp"].contains(&problem) {
                return Err(Error::input(format!("--agents means nothing for the problem {problem}")));
            } else if self.fields.iter().any(|(field, list)| field.name == "depots" && list.contains(',')) {
                return Err(Error::input("--depots lists one depot per agent, so with --agents it takes a single one"));
            }
            draft.fields.set("depots", Value::Nodes(vec![draft.fields.home(); agents]));
        }
        Ok(())
    }
}

/// A file that only lends its sites to another problem does not bring its vehicles, or their working day.
fn leave_behind(draft: &mut Draft, problem: &str) {
    let own = problem_name(&draft.problem).unwrap_or_default();
    let left: &[&str] = match (own, problem) {
        ("cvrp", "periodic") => &["capacity"],
        ("periodic" | "mtsp" | "op", "cvrp") => &["limit", "service"],
        ("periodic", "tsp" | "op") => &["service"],
        _ => &[],
    };
    let is_timed = draft.fields.has("windows");
    for &name in left.iter().filter(|&&name| name != "service" || !is_timed) {
        if draft.fields.take(name).is_some() {
            draft.guess(name, format!("the `{name}` of the file's own problem, {own}, is not used; --{name} sets one"));
        }
    }
    if problem == "cvrp" && ["periodic", "mtsp"].contains(&own) {
        draft.fields.set("depot", Value::Node(draft.fields.home()));
        if matches!(draft.fields.take("depots"), Some(Value::Nodes(depots)) if depots.len() > 1) {
            let doubt = format!(", as it lists the agents of the problem {own}; --vehicles and --depots set a fleet");
            draft.unused.push(Unused::new("field", "depots").doubted(doubt));
        }
    }
}

/// Clock times are counted in the unit `clock`.
fn parse(kind: Kind, text: &str, draft: &Draft, clock: Unit) -> Result<Value, String> {
    let node = |label: &str| {
        draft.labels.find(label.trim(), draft.nodes()).ok_or_else(|| {
            let (first, last) = (draft.labels.of(0), draft.labels.of(draft.nodes() - 1));
            format!("names `{}`, but the nodes are called {first} to {last}", excerpt(label))
        })
    };
    let edge = |ends: &str| {
        let (a, b) = ends.split_once(':').ok_or_else(|| format!("takes pairs like A:B, not `{}`", excerpt(ends)))?;
        Ok((node(a)?, node(b)?))
    };
    let number = |text: &str| text.trim().parse().map_err(|_| format!("takes numbers, not `{}`", excerpt(text)));
    let day = |text: &str| {
        text.trim().parse::<usize>().map_err(|_| format!("takes days as whole numbers, not `{}`", excerpt(text)))
    };
    let date = |text: &str| {
        let (site, last) =
            text.rsplit_once(':').ok_or_else(|| format!("takes a site and a day like A:3, not `{}`", excerpt(text)))?;
        Ok((node(site)?, day(last)?))
    };
    let span = |text: &str| match text.rsplit_once(':').map(|(rest, last)| (date(rest), last)) {
        Some((Ok((site, first)), last)) => Ok((site, first, day(last)?)),
        _ => date(text).map(|(site, day)| (site, day, day)),
    };
    let limits =
        |row: &str| row.split(',').map(|entry| (entry.trim() != "-").then(|| number(entry)).transpose()).collect();
    let pattern = |days: &str| days.split('+').filter(|day| !["", "-"].contains(&day.trim())).map(day).collect();
    let patterns = |list: &str| list.split('/').map(pattern).collect::<Result<Vec<Vec<usize>>, String>>();
    let time = |text: &str| text.trim().parse().ok().or_else(|| Some(Unit::MINUTES.convert(clock_time(text)?, clock)));
    let window = |text: &str| {
        let ends = text.split_once('-').and_then(|(earliest, latest)| {
            Some([time(earliest)?, if latest.trim().is_empty() { f64::INFINITY } else { time(latest)? }])
        });
        ends.ok_or_else(|| format!("takes windows like 0-90 or 08:30-12:00, not `{}`", excerpt(text)))
    };
    let row = |row: &str| row.split(',').map(number).collect::<Result<Vec<f64>, String>>();
    let entries = || text.split(',').filter(|entry| !entry.is_empty());
    if draft.nodes() == 0 {
        return Err("needs an instance that has nodes".to_owned());
    }
    Ok(match kind {
        Kind::Node => Value::Node(node(text)?),
        Kind::Nodes => Value::Nodes(text.split(',').map(node).collect::<Result<_, _>>()?),
        Kind::Count => {
            Value::Count(text.parse().map_err(|_| format!("takes a whole number, not `{}`", excerpt(text)))?)
        }
        Kind::Number => Value::Number(number(text)?),
        Kind::Switch => {
            Value::Switch(text.parse().map_err(|_| format!("takes true or false, not `{}`", excerpt(text)))?)
        }
        Kind::Word => Value::Word(text.to_owned()),
        Kind::Limits => Value::Limits(text.split('/').map(limits).collect::<Result<_, String>>()?),
        Kind::Spans => Value::Spans(entries().map(span).collect::<Result<_, String>>()?),
        Kind::Dates => Value::Dates(entries().map(date).collect::<Result<_, String>>()?),
        Kind::Patterns if text.contains(',') => {
            Value::Patterns(text.split(',').map(patterns).collect::<Result<_, _>>()?)
        }
        Kind::Patterns => Value::Patterns(vec![patterns(text)?; draft.nodes()]),
        Kind::PerNode if text.contains(',') => Value::PerNode(text.split(',').map(number).collect::<Result<_, _>>()?),
        Kind::PerNode => Value::PerNode(vec![number(text)?; draft.nodes()]),
        Kind::Windows if text.contains(',') => Value::Windows(text.split(',').map(window).collect::<Result<_, _>>()?),
        Kind::Windows => Value::Windows(vec![window(text)?; draft.nodes()]),
        Kind::Matrix => {
            let rows = text
                .split('/')
                .map(row)
                .collect::<Result<Vec<_>, _>>()
                .map_err(|_| format!("takes a file or rows like 0,4/5,0, and `{}` is neither", excerpt(text)))?;
            Value::Matrix(Distances::from_matrix(rows).map_err(|error| format!("is no matrix: {error}"))?)
        }
        Kind::Edges => Value::Edges(text.split(',').map(edge).collect::<Result<_, String>>()?),
    })
}
