//! Lists of sites: pairs of numbers, or objects with a position and other properties.

use std::collections::{BTreeSet, HashSet};

use serde_json::{Map, Value as Json};

use super::object::passed_over;
use crate::core::error::{Error, Result, excerpt};
use crate::core::labels::Labels;
use crate::core::metric::Metric;
use crate::formats::drafts::draft::{Draft, Places};
use crate::formats::drafts::fields::{FIELDS, Kind, Value, problem_name};
use crate::formats::drafts::posing::Posing;

const LATITUDES: [&str; 2] = ["lat", "latitude"];
const LONGITUDES: [&str; 4] = ["lon", "lng", "long", "longitude"];
const NAMES: [&str; 5] = ["name", "label", "title", "id", "city"];
/// Properties that describe a site and state no rule.
const REMARKS: [&str; 12] = [
    "description",
    "address",
    "street",
    "country",
    "type",
    "fid",
    "original_index",
    "side_of_street",
    "marker-color",
    "marker-size",
    "marker-symbol",
    "icon",
];

pub(super) struct Site {
    pub(super) coords: Vec<f64>,
    /// With keys in lower case.
    properties: Map<String, Json>,
}

impl Site {
    pub(super) fn new(coords: Vec<f64>, properties: &Json) -> Self {
        let stated = properties.as_object().into_iter().flatten().filter(|(_, value)| !value.is_null());
        Self { coords, properties: stated.map(|(key, value)| (key.to_lowercase(), value.clone())).collect() }
    }

    fn take(&mut self, keys: &[&str]) -> Option<f64> {
        keys.iter().find_map(|&key| number(&self.properties.shift_remove(key)?))
    }
}

/// Geocoders and spreadsheets write numbers as strings.
fn number(value: &Json) -> Option<f64> {
    value.as_f64().or_else(|| value.as_str()?.trim().parse().ok())
}

pub(super) fn of_list(list: Vec<Json>, is_lon_lat: bool, posing: &Posing) -> Result<Draft> {
    let mut metrics = HashSet::new();
    let mut site = |entry: &Json| {
        let mut site = Site::new(Vec::new(), entry);
        let (coords, metric) = match (entry.as_array(), site.take(&LATITUDES).zip(site.take(&LONGITUDES))) {
            (Some(pair), _) if is_lon_lat => (pair.iter().rev().map(number).collect::<Option<_>>()?, Metric::Haversine),
            (Some(point), _) => (point.iter().map(number).collect::<Option<_>>()?, Metric::Euclidean),
            (None, Some((latitude, longitude))) => (vec![latitude, longitude], Metric::Haversine),
            (None, None) => {
                let plane = [site.take(&["x"])?, site.take(&["y"])?];
                (plane.into_iter().chain(site.take(&["z"])).collect(), Metric::Euclidean)
            }
        };
        metrics.insert(metric);
        Some(Site { coords, ..site })
    };
    let fault = |at: usize| {
        Error::input(format!("site {at} is no list of numbers, and no object with `lat` and `lon` or `x` and `y`"))
    };
    let sites =
        list.iter().enumerate().map(|(at, entry)| site(entry).ok_or_else(|| fault(at))).collect::<Result<_>>()?;
    if metrics.len() > 1 {
        return Err(Error::input("sites with `lat` and `lon` and sites in the plane are mixed"));
    }
    draft(sites, metrics.into_iter().next().unwrap_or(Metric::Euclidean), posing)
}

/// Properties give the labels, the depot, and what the posed problem needs of each site.
pub(super) fn draft(sites: Vec<Site>, metric: Metric, posing: &Posing) -> Result<Draft> {
    let coords: Vec<Vec<f64>> = sites.iter().map(|site| site.coords.clone()).collect();
    let doubt = (metric == Metric::Euclidean && posing.metric.is_none()).then(|| like_degrees(&coords)).flatten();
    let mut draft = Draft::new(Places::Coords(coords, metric), "tsp");
    draft.warnings.extend(doubt);
    let column = |key: &str| sites.iter().map(|site| site.properties.get(key)).collect::<Vec<_>>();
    let mut keys: BTreeSet<&str> = sites.iter().flat_map(|site| site.properties.keys().map(String::as_str)).collect();

    let text = |name: &Json| name.as_str().map_or_else(|| name.to_string(), str::to_owned);
    let labels = |key| Labels::names(column(key).into_iter().flatten().map(text).collect(), sites.len()).ok();
    draft.labels = NAMES.into_iter().find_map(labels).unwrap_or_default();

    let is_yes = |mark: &Json| ["true", "1", "yes"].contains(&text(mark).to_lowercase().as_str());
    let depots: Vec<usize> =
        (0..).zip(column("depot")).filter(|(_, mark)| mark.is_some_and(is_yes)).map(|(at, _)| at).collect();
    let problem = problem_name(posing.problem.as_deref().unwrap_or("tsp"))?;
    if depots.len() == 1 || (depots.len() > 1 && ["mtsp", "periodic", "cvrp"].contains(&problem)) {
        keys.remove("depot");
        draft.fields.set("depots", Value::Nodes(depots));
    }
    for field in FIELDS.iter().filter(|field| matches!(field.kind, Kind::PerNode)) {
        let names = [field.name, if field.name == "penalties" { "penalty" } else { field.name.trim_end_matches('s') }];
        let Some(key) = names.into_iter().find(|key| keys.contains(key)) else { continue };
        let value = |(at, entry): (usize, Option<&Json>)| match entry {
            None => Ok(f64::NAN),
            Some(entry) => number(entry).ok_or_else(|| {
                Error::input(format!("site {at}: the {key} `{}` is not a number", excerpt(&text(entry))))
            }),
        };
        if field.problems.contains(&problem) {
            draft.fields.set(
                field.name,
                Value::PerNode(column(key).into_iter().enumerate().map(value).collect::<Result<_>>()?),
            );
            keys.remove(key);
        }
    }
    let is_remark = |key: &&str| [&NAMES[..], &REMARKS, &LATITUDES, &LONGITUDES].concat().contains(key);
    let unused: Vec<&str> = keys.into_iter().filter(|key| !is_remark(key)).collect();
    draft.warnings.extend(passed_over("these properties of the sites", &unused));
    Ok(draft)
}

/// Finely given points that lie close together, far from the origin, and within the range of degrees.
fn like_degrees(coords: &[Vec<f64>]) -> Option<String> {
    let first = coords.first().filter(|first| first.len() == 2 && first.iter().any(|value| value.abs() > 10.0))?;
    let is_near = |point: &Vec<f64>| point.iter().zip(first).all(|(a, b)| a.abs() <= 180.0 && (a - b).abs() < 10.0);
    let is_fine = |value: &f64| (value * 100.0).round() / 100.0 != *value;
    (coords.iter().all(is_near) && coords.iter().flatten().any(is_fine)).then(|| {
        "the points look like degrees, and are read as a plane; for metres, list each latitude before its longitude \
         and say --metric haversine"
            .to_owned()
    })
}
