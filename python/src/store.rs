//! The library's store of runs, and their keys.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use tourbound::bindings::{self, TextStore};

use crate::errors::Raise;
use crate::instance::Instance;
use crate::solving::options_of;

/// The key of one run.
#[pyclass(frozen, module = "tourbound._native")]
pub struct RunKey(bindings::RunKey);

#[pymethods]
impl RunKey {
    /// `content` is the instance's own key, which is costly to work out for each run anew.
    #[new]
    fn new(
        instance: &Instance,
        content: &str,
        settings: &Bound<PyDict>,
        facts: Vec<(String, String)>,
        released: &str,
    ) -> PyResult<Self> {
        TextStore::key(content, &options_of(settings, instance)?, &facts, released).or_raise().map(Self)
    }
}

/// The results that the folder of a comparison has, in JSON.
#[pyclass(frozen, module = "tourbound._native")]
pub struct Store(TextStore);

#[pymethods]
impl Store {
    #[new]
    fn new(py: Python, folder: PathBuf) -> PyResult<Self> {
        py.detach(|| TextStore::open(&folder)).or_raise().map(Self)
    }

    fn get(&self, key: &RunKey) -> Option<String> {
        self.0.get(key.0)
    }

    fn put(&self, key: &RunKey, text: String) -> PyResult<()> {
        self.0.put(key.0, text).or_raise()
    }
}
