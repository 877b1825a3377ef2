//! Lists of sites: pairs of numbers, or objects with a position and other properties.

use std::collections::{BTreeMap, HashSet};

use serde_json::{Map, Value as Json};

use crate::core::error::{Error, Result};
use crate::core::metric::Metric;
use crate::formats::drafts::draft::{Draft, Places};
use crate::formats::drafts::posing::Posing;
use crate::formats::readers::table::records;

const LATITUDES: [&str; 2] = ["lat", "latitude"];
const LONGITUDES: [&str; 4] = ["lon", "lng", "long", "longitude"];
/// Properties that describe a site and state no rule.
const REMARKS: [&str; 11] = [
    "description",
    "address",
    "street",
    "country",
    "fid",
    "original_index",
    "side_of_street",
    "marker-color",
    "marker-size",
    "marker-symbol",
    "icon",
];

/// Each site gets a cell for every property, so these must not grow with the sites.
const MOST_PROPERTIES: usize = 1000;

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
        let (key, value) = keys.iter().find_map(|&key| Some((key, number(self.properties.get(key)?)?)))?;
        self.properties.shift_remove(key).map(|_| value)
    }
}

/// Geocoders and spreadsheets write numbers as strings.
fn number(value: &Json) -> Option<f64> {
    value.as_f64().or_else(|| value.as_str()?.trim().parse().ok())
}

pub(super) fn of_list(list: Vec<Json>, is_lon_lat: bool, problem: &str, posing: &Posing) -> Result<Draft> {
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
    draft(sites, metrics.into_iter().next().unwrap_or(Metric::Euclidean), problem, posing)
}

/// The properties are read as the columns of a table are.
pub(super) fn draft(sites: Vec<Site>, metric: Metric, problem: &str, posing: &Posing) -> Result<Draft> {
    let coords: Vec<Vec<f64>> = sites.iter().map(|site| site.coords.clone()).collect();
    let doubt = (metric == Metric::Euclidean && posing.metric.is_none()).then(|| like_degrees(&coords)).flatten();
    let mut draft = Draft::new(Places::Coords(coords, metric), problem);
    draft.warnings.extend(doubt);

    let is_remark = |key: &str| [&REMARKS[..], &LATITUDES, &LONGITUDES].iter().any(|keys| keys.contains(&key));
    let mut columns: BTreeMap<&str, usize> = BTreeMap::new();
    let mut keys = Vec::new();
    let mut rows = Vec::new();
    for site in &sites {
        let mut row = Vec::new();
        for (key, value) in site.properties.iter().filter(|(key, _)| !is_remark(key)) {
            let column = *columns.entry(key).or_insert_with(|| {
                keys.push(key.clone());
                keys.len() - 1
            });
            if column >= MOST_PROPERTIES {
                return Err(Error::input(format!("the sites have more than {MOST_PROPERTIES} different properties")));
            }
            row.resize(row.len().max(column + 1), String::new());
            row[column] = cell(value);
        }
        rows.push(row);
    }
    if !keys.iter().any(|key| ["name", "label"].contains(&key.as_str())) {
        keys.iter_mut().filter(|key| *key == "title").for_each(|key| "name".clone_into(key));
    }
    records::read(keys, rows, posing, &mut draft)?;
    Ok(draft)
}

/// A value as a table would have it. A pair, or a list of just one, is a window.
fn cell(value: &Json) -> String {
    match (value, value.as_array().map(Vec::as_slice)) {
        (Json::String(text), _) => text.clone(),
        (Json::Null, _) => String::new(),
        (_, Some([only @ Json::Array(_)])) => cell(only),
        (_, Some([earliest, latest])) if !earliest.is_array() => format!("{}–{}", cell(earliest), cell(latest)),
        _ => value.to_string(),
    }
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
