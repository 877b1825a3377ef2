//! An instance as a file states it, before flags have had their say.

use super::fields::{self, Fields};
use crate::core::distances::Distances;
use crate::core::error::{Error, Result};
use crate::core::labels::Labels;
use crate::core::metric::Metric;
use crate::problems::Instance;

pub(crate) struct Draft {
    pub(crate) name: Option<String>,
    pub(crate) labels: Labels,
    pub(crate) places: Places,
    pub(crate) problem: String,
    pub(crate) fields: Fields,
    /// What is legal but probably not meant.
    pub(crate) warnings: Vec<String>,
}

pub(crate) enum Places {
    Coords(Vec<Vec<f64>>, Metric),
    Matrix(Distances),
}

impl Draft {
    pub(crate) fn nodes(&self) -> usize {
        match &self.places {
            Places::Coords(coords, _) => coords.len(),
            Places::Matrix(distances) => distances.nodes(),
        }
    }

    pub(crate) fn set_metric(&mut self, metric: Metric) -> Result<()> {
        match &mut self.places {
            Places::Coords(_, current) => *current = metric,
            Places::Matrix(_) => {
                return Err(Error::input("a metric needs coordinates, and this instance has a matrix"));
            }
        }
        Ok(())
    }

    pub(crate) fn finish(self) -> Result<Instance> {
        let problem = self.fields.pose(fields::problem_name(&self.problem)?)?;
        let distances = match self.places {
            Places::Coords(coords, metric) => Distances::from_coords(coords, metric)?,
            Places::Matrix(distances) => distances,
        };
        let mut instance = Instance::new(distances, problem)?;
        (instance.name, instance.labels) = (self.name, self.labels);
        Ok(instance)
    }
}
