//! How the data of a problem are written in JSON. A whole number has no decimal point, and infinity is `null`.

use serde_json::{Value as Json, json};

use crate::core::distances::Distances;
use crate::formats::results::result_json::number;

pub(crate) trait ToJson {
    fn to_json(&self) -> Json;
}

/// Implements the trait for types that `serde` already writes in the right form.
macro_rules! plain {
    ($($type:ty),*) => {
        $(impl ToJson for $type {
            fn to_json(&self) -> Json {
                json!(self)
            }
        })*
    };
}

plain!(bool, usize, (usize, usize), (usize, usize, usize));

impl ToJson for f64 {
    fn to_json(&self) -> Json {
        number(Some(*self))
    }
}

impl<T: ToJson> ToJson for Option<T> {
    fn to_json(&self) -> Json {
        self.as_ref().map_or(Json::Null, T::to_json)
    }
}

impl<T: ToJson> ToJson for [T] {
    fn to_json(&self) -> Json {
        self.iter().map(T::to_json).collect()
    }
}

impl<T: ToJson> ToJson for Vec<T> {
    fn to_json(&self) -> Json {
        self.as_slice().to_json()
    }
}

impl ToJson for [f64; 2] {
    fn to_json(&self) -> Json {
        self.as_slice().to_json()
    }
}

/// Distances of any source are written as a matrix.
impl ToJson for Distances {
    fn to_json(&self) -> Json {
        (0..self.nodes()).map(|from| row(self, from).to_json()).collect()
    }
}

/// The distances from one node to all nodes.
pub(crate) fn row(distances: &Distances, from: usize) -> Vec<f64> {
    distances.roads().iter().for_each(|roads| roads.fill_row(from));
    (0..distances.nodes()).map(|to| distances.between(from, to)).collect()
}
