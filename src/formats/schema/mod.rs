//! The fields of an instance. JSON, flags, table headings, study keys, Python's keywords, the restated instance and the
//! key of a stored result all follow from here.
//!
//! A new field takes a member in the problem's struct, an entry in `fields.rs` and its name in `problems.rs`. One with a
//! number for each node also takes a heading in `columns.rs`. The crate does not compile while any of these is missing.

pub(crate) mod columns;
mod fields;
mod given;
pub(crate) mod json;
mod member;
mod posing;
mod problems;
mod value;

pub(crate) use self::fields::{FIELDS, Field, has_field};
pub(crate) use self::given::{Fields, get};
pub(crate) use self::problems::fields_of;
pub(crate) use self::value::{Kind, Value};
