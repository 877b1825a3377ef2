//! The settings that make an instance, or pose a problem on a file's: `generate` and studies share them.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::ops::RangeInclusive;
use std::str::FromStr;

use crate::core::error::{Error, Result, excerpt, unknown};
use crate::formats::drafts::layout::Layout;
use crate::formats::drafts::names;
use crate::formats::schema::FIELDS;

pub(crate) const OF_GENERATORS: [&str; 6] = ["preset", "layout", "nodes", "side", "decimals", "seed"];
const OF_ANY: [&str; 10] = [
    "window_width",
    "problem",
    "metric",
    "agents",
    "own_depots",
    "limit_share",
    "limit_of",
    "start_share",
    "first_nodes",
    "load_unit",
];

/// The papers' recipes.
const PRESETS: [(&str, &str); 14] = [
    ("alcock-tsp", "problem=tsp side=100 decimals=4"),
    ("alcock-op", "problem=op side=100 decimals=4 scores=1 limit_share=0.5"),
    ("alcock-ptsp", "problem=periodic side=100 decimals=4 nodes=6"),
    ("alcock-pmpp", "problem=periodic side=100 decimals=4 nodes=6 limit_share=0.8"),
    ("alcock-mtsp", "problem=mtsp side=100 decimals=4 nodes=15 agents=2 own_depots=true"),
    (
        "alcock-mpmpp",
        "problem=periodic side=100 decimals=4 nodes=8 agents=2 own_depots=true days=3 revisit=1..3 service=1..10 limit_share=1.5 limit_of=partition",
    ),
    // As chapter 5 has it, with distances rounded down.
    (
        "alcock-mpmpp-floor",
        "problem=periodic side=100 decimals=4 nodes=8 agents=2 own_depots=true days=3 revisit=1..3 service=1..10 limit_share=1.5 limit_of=partition metric=floor2d",
    ),
    ("notland-rtsp", "problem=trips layout=roads counts=1..2"),
    ("notland-ekrrtsp", "problem=trips layout=roads counts=1..2 full_trips=true"),
    ("kool-tsp", "problem=tsp side=1 decimals=6 metric=euclidean nodes=100"),
    ("kool-cvrp", "problem=cvrp side=1 decimals=6 metric=euclidean nodes=101 demands=1..9"),
    ("kool-op", "problem=op side=1 decimals=6 metric=euclidean nodes=101"),
    ("kool-pctsp", "problem=pctsp side=1 decimals=6 metric=euclidean nodes=101"),
    ("routefinder", "problem=cvrp side=1 decimals=6 metric=euclidean nodes=101"),
];

/// Each value is text, as a flag would have it.
#[derive(Clone, Default)]
pub(crate) struct Recipe(pub(super) BTreeMap<&'static str, String>);

impl Recipe {
    /// The setting of this name.
    pub(crate) fn key(name: &str) -> Result<&'static str> {
        let known = OF_GENERATORS.into_iter().chain(OF_ANY).chain(FIELDS.iter().map(|field| field.name));
        let known = known.chain(Layout::SETTINGS);
        known.clone().find(|&known| known == name).ok_or_else(|| Error::input(unknown("setting", name, known)))
    }

    pub(crate) fn set(&mut self, key: &'static str, value: impl ToString) {
        self.0.insert(key, value.to_string());
    }

    /// With what its preset says, where it says nothing itself.
    pub(crate) fn completed(mut self) -> Result<Self> {
        if self.0.contains_key("limit") && self.0.contains_key("limit_share") {
            return Err(Error::input("give `limit` or `limit_share`, not both"));
        }
        let Some(name) = self.text("preset") else { return Ok(self) };
        let preset = PRESETS.iter().find(|preset| preset.0 == name);
        let (_, settings) =
            preset.ok_or_else(|| Error::input(unknown("preset", name, PRESETS.map(|preset| preset.0))))?;
        let has_limit = self.0.contains_key("limit");
        for (key, value) in settings.split(' ').filter_map(|setting| setting.split_once('=')) {
            if !(has_limit && key.starts_with("limit")) {
                self.0.entry(key).or_insert(value.to_owned());
            }
        }
        Ok(self)
    }

    pub(crate) fn text(&self, key: &str) -> Option<&str> {
        self.0.get(key).map(String::as_str)
    }

    pub(crate) fn get<T: FromStr>(&self, key: &str) -> Result<Option<T>> {
        let parse =
            |text: &str| text.parse().map_err(|_| Error::input(format!("`{key}` cannot be `{}`", excerpt(text))));
        self.text(key).map(parse).transpose()
    }

    pub(crate) fn within<T: FromStr + PartialOrd + Display>(
        &self,
        key: &str,
        range: RangeInclusive<T>,
    ) -> Result<Option<T>> {
        match self.get(key)? {
            Some(value) if !range.contains(&value) => {
                Err(Error::input(format!("`{key}` is {value}, but must be from {} to {}", range.start(), range.end())))
            }
            value => Ok(value),
        }
    }

    /// Whether its problem goes by this name.
    pub(super) fn is_called(&self, name: &str) -> bool {
        self.text("problem").is_some_and(|own| own.eq_ignore_ascii_case(name))
    }

    pub(crate) fn problem(&self) -> Result<Option<&'static str>> {
        self.text("problem").map(names::problem_name).transpose()
    }
}
