//! The nodes, ways and relations of a map, with their tags.

/// Latitude and longitude, in degrees.
pub(crate) type Place = [f64; 2];

pub(super) enum Feature<'a> {
    Node(i64, Place, Tags<'a>),
    Way(Vec<i64>, Tags<'a>),
    Relation(Tags<'a>),
}

/// Keys with their values.
pub(super) struct Tags<'a>(pub(super) Vec<(&'a str, &'a str)>);

impl<'a> Tags<'a> {
    pub(super) fn get(&self, key: &str) -> Option<&'a str> {
        self.0.iter().find(|tag| tag.0 == key).map(|tag| tag.1)
    }

    /// Whether the key has one of these values.
    pub(super) fn is(&self, key: &str, values: &[&str]) -> bool {
        self.get(key).is_some_and(|value| values.contains(&value))
    }

    /// Whether the key has any value but `no`.
    pub(super) fn is_set(&self, key: &str) -> bool {
        self.get(key).is_some_and(|value| value != "no")
    }
}
