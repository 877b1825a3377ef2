//! The keys under which releases up to 2a192e8 stored their runs. They are looked up, and never written.
//!
//! Their bytes must not change, and their lists of facts never grow. A run with any other fact has no such key, because a
//! result that was stored under it may have been made with another value of that fact.

use std::time::Duration;

use serde::Deserialize;
use serde_json::{Value, json};

use super::identity::Identity;
use super::key::Key;

/// The facts that both batches and studies knew.
const SHARED_FACTS: &str = "instance name method improve prefer convex_hull outlier_threshold edges cluster_size \
    cluster_time paths seed threads time_limit gap";

fn has_only(identity: &Identity, further: &[&str]) -> bool {
    identity.names().all(|name| further.contains(&name) || SHARED_FACTS.split(' ').any(|shared| shared == name))
}

/// The values of these facts, with those that are unset as they were spelt.
fn values(identity: &Identity, names: &str) -> Vec<Value> {
    let value = |name| match (name, identity.get(name)) {
        ("improve", Value::Null) => json!([]),
        ("convex_hull" | "paths", Value::Null) => json!(false),
        (_, value) => value.clone(),
    };
    names.split(' ').map(value).collect()
}

/// The key of a record of a batch.
pub(crate) fn in_batch(identity: &Identity) -> Option<Key> {
    if !has_only(identity, &["label", "form"]) {
        return None;
    }
    let limits =
        if identity.has_limits() { json!(values(identity, "time_limit gap")).to_string() } else { String::new() };
    let content = identity.get("instance").as_str()?;
    let name = identity.get("name").as_str();
    let label = identity.get("label");
    let names = "method improve prefer convex_hull outlier_threshold edges cluster_size cluster_time paths seed";
    let settings = json!(values(identity, names));
    let form = identity.get("form").as_str()?;
    Some(Key::of(format!("{limits}{content} {name:?} {label} {settings} {form}").as_bytes()))
}

/// The key of a run of a study. It left the gap out, so it cannot stand for a run that may stop at one.
pub(crate) fn in_study(identity: &Identity) -> Option<Key> {
    let further = ["runs_of", "merged_runs", "mixed_seed", "program", "file", "row", "closure"];
    if !has_only(identity, &further) || identity.get("gap").as_f64().is_some_and(|gap| gap != 0.0) {
        return None;
    }
    let text = |name| identity.get(name).as_str();
    let name = text("name");
    let entrant = if let Some(program) = text("program") {
        format!("program {program} {name:?}")
    } else if let Some(closure) = text("closure") {
        format!("closure {closure} {name:?}")
    } else if let Some(file) = text("file") {
        format!("file {file}")
    } else if let Some(row) = text("row") {
        format!("row {row}")
    } else if let Some(runs) = identity.get("merged_runs").as_u64() {
        format!("merge {runs} {}", study_settings(identity))
    } else {
        study_settings(identity).to_string()
    };
    let seed = identity.get("mixed_seed").as_u64().filter(|_| depends_on_seed(identity));
    let seed = seed.map(|seed| format!(" seed {seed}")).unwrap_or_default();
    Some(Key::of(format!("{} {entrant}{seed}", text("instance")?).as_bytes()))
}

fn study_settings(identity: &Identity) -> Value {
    let seconds = |name| Duration::deserialize(identity.get(name)).ok().map(|time| time.as_secs_f64());
    let names = "method improve prefer convex_hull outlier_threshold edges runs_of seed threads cluster_size";
    let mut settings = values(identity, names);
    settings.push(json!(["time_limit", "cluster_time"].map(seconds)));
    settings.into()
}

/// The first release gave every instance the study's bare seed. The second put the mixed seed in the keys of the runs to which
/// that matters, so that they were made again. The other methods draw nothing, or end at the optimum whatever they draw.
///
/// A run of the first release with a preference is stale too, as the preference then narrowed the choice too little.
fn depends_on_seed(identity: &Identity) -> bool {
    const RANDOM: [&str; 7] = ["heuristic", "sparse", "mst", "lhvc", "rspt", "vandermeulen", "tsp-tour"];
    match identity.get("method").as_str() {
        None => true,
        Some(_) if !identity.get("merged_runs").is_null() => identity.get("runs_of") != "sweep",
        Some(method) => !identity.get("prefer").is_null() || method.starts_with("random-") || RANDOM.contains(&method),
    }
}
