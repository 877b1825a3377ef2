//! All that the result of a run depends on.

use std::collections::BTreeMap;

use serde::Serialize;
use serde_json::{Value, json};

use super::key::{Key, RunKey};
use crate::core::options::Options;
use crate::core::settings::MethodSettings;

/// Named facts about a run. Two runs with the same facts may share one result.
///
/// A fact that is `None`, false or an empty list is left out. So a new option that is unset by default changes no stored key.
#[derive(Clone)]
#[must_use]
pub(crate) struct Identity {
    facts: Facts,
    /// These say when a solve gives up, so a proved result does not depend on them.
    limits: Facts,
}

type Facts = BTreeMap<&'static str, Value>;

fn is_set((_, value): &(&'static str, Value)) -> bool {
    !matches!(value, Value::Null | Value::Bool(false)) && value.as_array().is_none_or(|list| !list.is_empty())
}

impl Identity {
    /// A run on the instance with this content.
    pub(crate) fn on(content: Key) -> Self {
        Self { facts: Facts::new(), limits: Facts::new() }.with("instance", content)
    }

    pub(crate) fn with(mut self, name: &'static str, value: impl Serialize) -> Self {
        self.facts.extend(Some((name, json!(value))).filter(is_set));
        self
    }

    /// Adds the options of a solve. The names are part of stored keys, and stay when a field is renamed.
    ///
    /// The pattern has no `..` and no binding may go unused, so an option that is forgotten here does not compile.
    #[deny(unused_variables)]
    pub(crate) fn with_options(mut self, options: &Options) -> Self {
        let Options {
            method,
            improve,
            settings: MethodSettings { prefer, convex_hull, outlier_threshold, edges, cluster_size, cluster_time },
            runs_of,
            paths,
            certificate,
            ceiling,
            time_limit,
            gap,
            threads,
            seed,
            warm_start,
            shortcuts,
            // The memory limit varies with the machine and the number of workers, and a run must resume on any.
            memory_limit: _,
            cancel: _,
            observer: _,
        } = options;
        let warm_start = warm_start.as_ref().map(|routes| {
            let routes: Vec<_> = routes.iter().map(|route| (route.day, route.agent, &route.stops)).collect();
            Key::of(json!(routes).to_string().as_bytes())
        });
        self.limits.extend([("time_limit", json!(time_limit)), ("gap", json!(gap))].into_iter().filter(is_set));
        self.with("method", method)
            .with("improve", improve)
            .with("prefer", prefer)
            .with("convex_hull", convex_hull)
            .with("outlier_threshold", outlier_threshold)
            .with("edges", edges)
            .with("cluster_size", cluster_size)
            .with("cluster_time", cluster_time)
            .with("runs_of", runs_of)
            .with("paths", paths)
            .with("certificate", certificate)
            .with("ceiling", ceiling)
            .with("threads", threads)
            .with("seed", seed)
            .with("warm_start", warm_start)
            .with("unaided", !shortcuts.primal_heuristics)
    }

    /// The identity of a proved result, which holds under any limits.
    pub(crate) fn without_limits(&self) -> Self {
        Self { facts: self.facts.clone(), limits: Facts::new() }
    }

    /// The key of the run. `released` is the one that earlier releases gave it, if they knew such runs.
    pub(crate) fn key(&self, released: Option<Key>) -> RunKey {
        RunKey { current: Key::of(json!([self.facts, self.limits]).to_string().as_bytes()), released }
    }

    /// The fact of this name, or null.
    pub(super) fn get(&self, name: &str) -> &Value {
        self.facts.get(name).or_else(|| self.limits.get(name)).unwrap_or(&Value::Null)
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &'static str> {
        self.facts.keys().chain(self.limits.keys()).copied()
    }

    pub(super) fn has_limits(&self) -> bool {
        !self.limits.is_empty()
    }
}
