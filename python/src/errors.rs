//! The library's errors as Python exceptions.

use pyo3::exceptions::PyOSError;
use pyo3::{PyResult, import_exception};
use tourbound::Error;

import_exception!(tourbound._errors, InputError);
import_exception!(tourbound._errors, UnsupportedError);
import_exception!(tourbound._errors, InternalError);

pub trait Raise<T> {
    fn or_raise(self) -> PyResult<T>;
}

impl<T> Raise<T> for tourbound::Result<T> {
    fn or_raise(self) -> PyResult<T> {
        self.map_err(|error| match &error {
            // With its number, Python makes it a FileNotFoundError or the like.
            Error::Io { path, source, .. } => {
                PyOSError::new_err((source.raw_os_error(), source.to_string(), path.clone().into_os_string()))
            }
            Error::Input { .. } => InputError::new_err(error.to_string()),
            Error::Unsupported(_) => UnsupportedError::new_err(error.to_string()),
            _ => InternalError::new_err(error.to_string()),
        })
    }
}
