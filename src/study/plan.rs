//! A study's file, in TOML. `docs/studies.md` describes it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::Deserialize;
use toml::{Spanned, Value};

use super::cases::{Case, Source, Variant};
use super::contender::{Contender, Entrant};
use super::design::Study;
use super::program::Program;
use crate::core::error::{Error, Result, excerpt, unknown};
use crate::core::options::Options;
use crate::core::settings::MethodSettings;
use crate::formats::schema::{FIELDS, Kind};
use crate::formats::sets::answers::Answers;
use crate::generate::recipe::{OF_GENERATORS, Recipe};

const VERSION: u32 = 1;
const MOST_CASES: usize = 10_000_000;
const MOST_STEPS: f64 = 10_000.0;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Plan {
    version: Option<Spanned<u32>>,
    name: Option<String>,
    time_limit: Option<Seconds>,
    #[serde(default)]
    seed: u64,
    failure_gap: Option<Spanned<f64>>,
    #[serde(default)]
    reference: Reference,
    #[serde(default)]
    instances: Vec<Spanned<BTreeMap<String, Spanned<Value>>>>,
    #[serde(default)]
    methods: Vec<Spanned<Value>>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct Reference {
    method: Option<String>,
    time_limit: Option<Seconds>,
    #[serde(default)]
    certificates: bool,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "f64")]
struct Seconds(Duration);

impl TryFrom<f64> for Seconds {
    type Error = String;

    fn try_from(seconds: f64) -> Result<Self, String> {
        let limit = Duration::try_from_secs_f64(seconds.min(1e9)).ok().filter(|_| !seconds.is_nan());
        limit.map(Self).ok_or(format!("expected seconds, 0 or more, not {seconds}"))
    }
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a method's name, or a table")]
struct MethodEntry {
    name: Option<String>,
    time_limit: Option<Seconds>,
    seed: Option<u64>,
    command: Option<Vec<String>>,
    solutions: Option<String>,
    merge: Option<u16>,
    runs_of: Option<String>,
    method: Option<Value>,
    prefer: Option<Value>,
    edges: Option<Value>,
    improve: Vec<String>,
    convex_hull: bool,
    outlier_threshold: Option<f64>,
    cut: Option<usize>,
    tmax: Option<Seconds>,
    threads: Option<u16>,
}

/// Paths are relative to `home`.
pub(super) fn parse(text: &str, home: &Path) -> Result<Study> {
    let line = |at: usize| 1 + text.bytes().take(at).filter(|&byte| byte == b'\n').count();
    let plan: Plan = toml::from_str(text)
        .map_err(|error| Error::at_line(line(error.span().map_or(0, |span| span.start)), error.message()))?;
    if let Some(version) = plan.version.filter(|version| !(1..=VERSION).contains(version.get_ref())) {
        let cause = format!("the format version is {version}, and this tourbound reads version {VERSION}");
        return Err(Error::at_line(line(version.span().start), cause));
    } else if let Some(gap) = plan.failure_gap.as_ref().filter(|gap| !(0.0..).contains(gap.get_ref())) {
        return Err(Error::at_line(line(gap.span().start), "`failure_gap` is a fraction, 0 or more"));
    }
    let mut study = Study { name: plan.name, time_limit: plan.time_limit.map(|limit| limit.0), ..Study::new() };
    study.failure_gap = plan.failure_gap.map_or(study.failure_gap, Spanned::into_inner);
    study.reference.certificate = plan.reference.certificates;
    study.reference.method = plan.reference.method.unwrap_or(study.reference.method);
    study.reference.time_limit = plan.reference.time_limit.map(|limit| limit.0).or(study.reference.time_limit);
    for set in plan.instances {
        let start = line(set.span().start);
        let settings =
            set.into_inner().into_iter().map(|(key, value)| (key, line(value.span().start), value.into_inner()));
        add_instances(&mut study.cases, settings, plan.seed, home).map_err(|error| error.on_line(start))?;
    }
    for entry in plan.methods {
        let start = line(entry.span().start);
        let contenders = contenders(entry.into_inner(), plan.seed, study.time_limit, home);
        study.contenders.extend(contenders.map_err(|error| error.on_line(start))?);
    }
    Ok(study)
}

/// One case for each source and each combination of the swept settings.
fn add_instances(
    cases: &mut Vec<Case>,
    settings: impl Iterator<Item = (String, usize, Value)>,
    seed: u64,
    home: &Path,
) -> Result<()> {
    let (mut variants, mut folder) = (vec![Variant::default()], home.to_owned());
    let (mut files, mut count, mut for_generator) = (None, None, None);
    for (key, line, value) in settings {
        let mut read = || {
            match key.as_str() {
                "files" => files = Some((line, alternatives(&value)?)),
                "folder" => folder = home.join(expanded(&text_of(&value)?)?),
                "count" => {
                    count = Some(
                        value
                            .as_integer()
                            .and_then(|count| usize::try_from(count).ok())
                            .ok_or_else(|| Error::input("`count` is a whole number"))?,
                    )
                }
                _ => {
                    let known = Recipe::key(&key).map_err(|error| {
                        let own = ["files", "folder", "count"];
                        if own.iter().any(|own| strsim::jaro_winkler(own, &key) > 0.85) {
                            Error::input(unknown("setting", &key, own))
                        } else {
                            error
                        }
                    });
                    variants = swept(&variants, known?, &value)?;
                }
            }
            Ok(())
        };
        read().map_err(|error: Error| error.on_line(line))?;
        if key == "count" || OF_GENERATORS.contains(&key.as_str()) {
            for_generator = Some((key, line));
        }
    }
    let sources: Vec<Source> = match (files, for_generator) {
        (Some(_), Some((key, line))) => {
            return Err(Error::at_line(line, format!("`{key}` is for generators, not for `files`")));
        }
        (Some((line, patterns)), None) => {
            let paths = patterns.iter().map(|pattern| matching(&folder, pattern)).collect::<Result<Vec<_>>>();
            let paths = paths.map_err(|error| error.on_line(line))?.concat();
            paths.iter().map(|path| Source::all_in(path)).collect::<Result<Vec<_>>>()?.concat()
        }
        (None, None) => return Err(Error::input("instances need `files`, or `nodes` or a `preset` to be generated")),
        (None, Some(_)) => (0..count.unwrap_or(1).min(MOST_CASES + 1)).map(Source::Generated).collect(),
    };
    if cases.len() + sources.len() * variants.len() > MOST_CASES {
        return Err(Error::input(format!("a study may have at most {MOST_CASES} instances")));
    }
    let first = cases.last().map_or(0, |last| last.row + 1);
    for mut variant in variants {
        if let Some(map) = variant.recipe.text("roads") {
            variant.recipe.set("roads", folder.join(expanded(map)?).display());
        }
        if variant.recipe.text("seed").is_none() {
            variant.recipe.set("seed", seed);
        }
        let variant = std::sync::Arc::new(Variant { recipe: variant.recipe.completed()?, ..variant });
        cases.extend((first..).zip(&sources).map(|(row, source)| Case {
            source: source.clone(),
            variant: variant.clone(),
            row,
        }));
    }
    Ok(())
}

/// A list is a sweep, unless the setting is a list by nature.
fn swept(variants: &[Variant], key: &'static str, value: &Value) -> Result<Vec<Variant>> {
    let is_list = key == "columns"
        || FIELDS.iter().any(|field| {
            field.name == key
                && matches!(
                    field.kind,
                    Kind::Nodes
                        | Kind::PerNode
                        | Kind::Edges
                        | Kind::Spans
                        | Kind::Dates
                        | Kind::Patterns
                        | Kind::Windows
                )
        });
    let values = if is_list { vec![alternatives(value)?.join(",")] } else { alternatives(value)? };
    if variants.len() * values.len() > MOST_CASES / 10 {
        return Err(Error::input(format!("the sweeps make more than {} combinations", MOST_CASES / 10)));
    }
    let is_sweep = !is_list && key != "nodes" && (value.is_array() || value.is_table());
    let with = |variant: &Variant, value: &String| {
        let mut variant = variant.clone();
        variant.recipe.set(key, value);
        variant.swept.extend(is_sweep.then(|| (key, value.clone())));
        variant
    };
    Ok(variants.iter().flat_map(|variant| values.iter().map(|value| with(variant, value))).collect())
}

/// One value, a list, or `{ from, to, step }`.
fn alternatives(value: &Value) -> Result<Vec<String>> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Steps {
        from: f64,
        to: f64,
        step: Option<f64>,
    }
    match value {
        Value::Array(values) if values.is_empty() => Err(Error::input("the list is empty")),
        Value::Array(values) => values.iter().map(text_of).collect(),
        Value::Table(_) => {
            let Steps { from, to, step } = value.clone().try_into().map_err(|error| Error::input(error.message()))?;
            let step = step.unwrap_or(1.0);
            let steps = Some((to - from) / step + 1e-9).filter(|steps| (0.0..MOST_STEPS).contains(steps));
            let steps = steps.ok_or_else(|| {
                Error::input(format!("steps of {step} must lead from {from} to {to}, at most {MOST_STEPS} of them"))
            })?;
            Ok((0..=steps as usize).map(|at| (((from + at as f64 * step) * 1e9).round() / 1e9).to_string()).collect())
        }
        _ => Ok(vec![text_of(value)?]),
    }
}

fn text_of(value: &Value) -> Result<String> {
    match value {
        Value::String(text) => Ok(text.clone()),
        Value::Integer(number) => Ok(number.to_string()),
        Value::Float(number) => Ok(number.to_string()),
        Value::Boolean(switch) => Ok(switch.to_string()),
        other => Err(Error::input(format!(
            "expected a number or a string, not the {} {}",
            other.type_str(),
            excerpt(&other.to_string())
        ))),
    }
}

/// With each `${NAME}` replaced by that environment variable.
fn expanded(path: &str) -> Result<String> {
    let Some((before, (name, after))) =
        path.split_once("${").and_then(|(before, rest)| Some((before, rest.split_once('}')?)))
    else {
        return Ok(path.to_owned());
    };
    let value = std::env::var(name)
        .map_err(|_| Error::input(format!("the environment variable {} is not set", excerpt(name))))?;
    Ok([before, &value, &expanded(after)?].concat())
}

fn matching(folder: &Path, pattern: &str) -> Result<Vec<PathBuf>> {
    let pattern = expanded(pattern)?;
    if folder.join(&pattern).is_file() {
        return Ok(vec![folder.join(pattern)]);
    }
    let whole = Path::new(&glob::Pattern::escape(&folder.to_string_lossy())).join(&pattern);
    let fault = |cause: &dyn std::fmt::Display| Error::input(format!("`{}`: {cause}", folder.join(&pattern).display()));
    let paths = glob::glob(&whole.to_string_lossy()).map_err(|error| fault(&error.msg))?.collect::<Result<Vec<_>, _>>();
    let paths: Vec<PathBuf> = paths.map_err(|error| fault(&error))?.into_iter().filter(|path| path.is_file()).collect();
    if paths.is_empty() { Err(fault(&"no file matches")) } else { Ok(paths) }
}

/// One for each combination of the entry's methods, preferences and sizes of subsets.
fn contenders(entry: Value, seed: u64, time_limit: Option<Duration>, home: &Path) -> Result<Vec<Contender>> {
    let keys: Vec<String> = entry.as_table().into_iter().flat_map(|table| table.keys().cloned()).collect();
    let mut entry = match entry {
        name @ Value::String(_) => MethodEntry { method: Some(name), ..MethodEntry::default() },
        table => table.try_into().map_err(|error| Error::input(error.message()))?,
    };
    let (seed, time_limit) = (entry.seed.unwrap_or(seed), entry.time_limit.map(|limit| limit.0).or(time_limit));
    let options = Options {
        improve: entry.improve.clone(),
        settings: MethodSettings {
            convex_hull: entry.convex_hull,
            outlier_threshold: entry.outlier_threshold,
            cluster_size: entry.cut,
            cluster_time: entry.tmax.map(|limit| limit.0),
            ..MethodSettings::default()
        },
        runs_of: entry.runs_of.take(),
        time_limit,
        ..Options::new().seed(seed).threads(entry.threads.map_or(1, usize::from))
    };
    let only = |allowed: &[&str], usual_name: String, entrant: Entrant| match keys
        .iter()
        .find(|key| *key != "name" && !allowed.contains(&key.as_str()))
    {
        Some(stray) => Err(Error::input(format!("`{stray}` means nothing beside `{}`", allowed[0]))),
        None => Ok(vec![Contender { name: entry.name.clone().unwrap_or(usual_name), entrant }]),
    };
    if let Some(command) = &entry.command {
        let program =
            Program::new(command.iter().map(|word| expanded(word)).collect::<Result<_>>()?, home, seed, time_limit)?;
        return only(&["command", "time_limit", "seed"], command.join(" "), Entrant::Program(program));
    } else if let Some(name) = &entry.solutions {
        let path = home.join(expanded(name)?);
        let entrant = match path {
            _ if path.is_dir() => Entrant::Folder(path),
            _ if path.exists() => Entrant::File(Answers::open(&path)?.into()),
            _ => return Err(Error::input(format!("`{name}` is not a folder or a file"))),
        };
        return only(&["solutions"], name.clone(), entrant);
    } else if let Some(runs) = entry.merge {
        return only(
            &["merge", "runs_of", "time_limit", "seed", "threads"],
            format!("merge of {runs}"),
            Entrant::Merge(runs.into(), options),
        );
    } else if options.runs_of.is_some() {
        return Err(Error::input("`runs_of` needs `merge`"));
    }

    let methods = entry.method.or(entry.name.clone().map(Value::String));
    let methods = alternatives(
        &methods.ok_or_else(|| Error::input("a method needs `method`, `command`, `solutions` or `merge`"))?,
    )?;
    let choices = |value: &Option<Value>| {
        value
            .as_ref()
            .map_or(Ok(vec![None]), |value| Ok::<_, Error>(alternatives(value)?.into_iter().map(Some).collect()))
    };
    let (preferences, sizes, mut contenders) = (choices(&entry.prefer)?, choices(&entry.edges)?, Vec::new());
    for (method, prefer) in methods.iter().flat_map(|method| preferences.iter().map(move |prefer| (method, prefer))) {
        for size in &sizes {
            let edges = size
                .as_ref()
                .map(|size| size.parse().map_err(|_| Error::input("`edges` takes numbers")))
                .transpose()?;
            let steps = [method].into_iter().chain(&entry.improve).cloned().collect::<Vec<_>>().join(" + ");
            let details = prefer.iter().cloned().chain(size.iter().map(|size| format!("edges {size}")));
            let name = [steps].into_iter().chain(details).collect::<Vec<_>>().join(", ");
            let settings = MethodSettings { prefer: prefer.clone(), edges, ..options.settings.clone() };
            let options = Options { settings, ..options.clone().method(method) };
            contenders.push(Contender { name, entrant: Entrant::Method(options) });
        }
    }
    match (entry.name, &mut contenders[..]) {
        (Some(name), [only]) => only.name = name,
        (Some(name), several) => several.iter_mut().for_each(|one| one.name = format!("{name}: {}", one.name)),
        (None, _) => {}
    }
    Ok(contenders)
}
