//! How the value of a field becomes a member of a problem's struct, and how that member is restated.

use serde_json::{Map, Value as Json};

use super::fields::Field;
use super::given::Fields;
use super::json::ToJson;
use super::value::{Kind, Value};
use crate::core::distances::Distances;
use crate::core::error::{Error, Result, unknown};
use crate::problems::mtsp::MtspObjective;

/// A type that a member of a problem's struct can have.
pub(super) trait Member: ToJson + Sized {
    /// The kinds of field whose values it can hold.
    const KINDS: &[Kind];
    /// What it is if its field has neither a value nor a default. `None` makes such a field a required one.
    const ABSENT: Option<Self>;

    fn from_value(name: &str, value: Value) -> Result<Self>;
}

/// Implements the trait for a type, given what it is when absent and how it is made from a value of each kind.
macro_rules! member {
    ($type:ty, $absent:expr, $($kind:ident $(=> $convert:expr)?),+) => {
        impl Member for $type {
            const KINDS: &[Kind] = &[$(Kind::$kind),+];
            const ABSENT: Option<Self> = $absent;

            fn from_value(name: &str, value: Value) -> Result<Self> {
                match value {
                    $(Value::$kind(content) => Ok(content)$(.and_then(|content| $convert(name, content)))?,)+
                    _ => Err(Error::input(format!("`{name}` has a value of the wrong type"))),
                }
            }
        }
    };
}

member!(bool, None, Switch);
member!(usize, None, Node, Count);
member!(f64, None, Number);
member!(Distances, None, Matrix);
member!(MtspObjective, None, Word => objective);
member!(Vec<usize>, Some(Vec::new()), Nodes, PerNode => whole_numbers);
member!(Vec<f64>, None, PerNode);
member!(Vec<[f64; 2]>, None, Windows);
member!(Vec<(usize, usize)>, Some(Vec::new()), Edges, Dates);
member!(Vec<(usize, usize, usize)>, Some(Vec::new()), Spans);
member!(Vec<Vec<Option<f64>>>, None, Limits);
member!(Vec<Vec<Vec<usize>>>, None, Patterns);

impl<T: Member> Member for Option<T> {
    const KINDS: &[Kind] = T::KINDS;
    const ABSENT: Option<Self> = Some(None);

    fn from_value(name: &str, value: Value) -> Result<Self> {
        T::from_value(name, value).map(Some)
    }
}

pub(super) fn is_whole(value: f64) -> bool {
    value >= 0.0 && value.fract() == 0.0
}

fn whole_numbers(name: &str, values: Vec<f64>) -> Result<Vec<usize>> {
    match values.iter().position(|&value| !is_whole(value)) {
        Some(node) => Err(Error::input(format!("{name}[{node}] is {}, but must be a whole number", values[node]))),
        None => Ok(values.into_iter().map(|value| value as usize).collect()),
    }
}

fn objective(name: &str, word: String) -> Result<MtspObjective> {
    let objectives = [MtspObjective::MinMax, MtspObjective::MinSum];
    let found = objectives.into_iter().find(|&objective| word_for(objective) == word);
    found.ok_or_else(|| Error::input(unknown(name, &word, objectives.map(word_for))))
}

fn word_for(objective: MtspObjective) -> &'static str {
    match objective {
        MtspObjective::MinMax => "minmax",
        MtspObjective::MinSum => "minsum",
    }
}

impl ToJson for MtspObjective {
    fn to_json(&self) -> Json {
        word_for(*self).into()
    }
}

/// The field of a member. As a constant it stops the build unless the problem has a field of that name and type.
pub(super) const fn field_of<P, T: Member>(problem: &str, name: &str, _member: fn(&P) -> &T) -> &'static Field {
    let field = Field::named(name).expect("this member needs an entry in `FIELDS`");
    assert!(field.is_of(problem), "this member's entry in `FIELDS` does not list the problem");
    let mut kinds = T::KINDS;
    while let [kind, others @ ..] = kinds {
        if *kind as u8 == field.kind as u8 {
            return field;
        }
        kinds = others;
    }
    panic!("this member's type cannot hold the kind of its entry in `FIELDS`")
}

/// Takes a member out of the given fields, or else makes it of the field's default.
pub(super) fn take<T: Member>(fields: &mut Fields, field: &Field, problem: &str) -> Result<T> {
    match fields.take(field.name).or_else(|| field.default()) {
        Some(value) => T::from_value(field.name, value),
        None => T::ABSENT.ok_or_else(|| missing(problem, field.name)),
    }
}

pub(super) fn missing(problem: &str, name: &str) -> Error {
    let flag = name.replace('_', "-");
    Error::input(format!("the problem {problem} needs the field `{name}`, or the flag --{flag}"))
}

/// Adds a member to a JSON object, unless it is absent or at its default. So a new field changes no stored key.
pub(super) fn write<T: Member>(entries: &mut Map<String, Json>, field: &Field, member: &T) {
    let json = member.to_json();
    let is_absent = json.is_null() || json.as_array().is_some_and(Vec::is_empty);
    let default = field.default().and_then(|value| T::from_value(field.name, value).ok());
    let is_default = default.is_some_and(|default| default.to_json() == json);
    if !is_absent && (!is_default || field.is_always_written) {
        entries.insert(field.name.to_owned(), json);
    }
}
