//! The named parts of an input: its columns, keys, arrays or sections. A reader takes out those that it uses, and what is
//! left goes to [`Draft::pass_over`](crate::formats::drafts::draft::Draft::pass_over). So nothing is dropped in silence.

/// The items that no reader has taken yet, in the order of the input.
#[derive(Clone)]
#[must_use]
pub(crate) struct Items<T>(Vec<(String, T)>);

impl<T> Items<T> {
    pub(crate) fn add(&mut self, name: impl Into<String>, item: T) {
        self.0.push((name.into(), item));
    }

    pub(crate) fn has(&self, name: &str) -> bool {
        self.peek(name).is_some()
    }

    /// Looks at an item, which does not count as using it.
    pub(crate) fn peek(&self, name: &str) -> Option<&T> {
        self.0.iter().find(|item| item.0 == name).map(|item| &item.1)
    }

    /// The first of these names that an item has.
    pub(crate) fn first_of<'n>(&self, names: &[&'n str]) -> Option<&'n str> {
        names.iter().copied().find(|name| self.has(name))
    }

    pub(crate) fn take(&mut self, name: &str) -> Option<T> {
        let at = self.0.iter().position(|item| item.0 == name)?;
        Some(self.0.remove(at).1)
    }

    /// Takes the item with the first of these names that occurs. Those with the other names stay.
    pub(crate) fn take_any(&mut self, names: &[&str]) -> Option<T> {
        self.take(self.first_of(names)?)
    }

    /// Takes all the items that pass the test.
    pub(crate) fn take_where(&mut self, mut test: impl FnMut(&str, &T) -> bool) -> Vec<(String, T)> {
        self.0.extract_if(.., |(name, item)| test(name, item)).collect()
    }

    /// Drops the items that cannot be data, such as a comment or a colour.
    pub(crate) fn discard(&mut self, names: &[&str]) {
        self.0.retain(|(name, _)| !names.contains(&name.as_str()));
    }

    /// Gives an item another name, unless that is in use.
    pub(crate) fn rename(&mut self, old: &str, new: &str) {
        if !self.has(new)
            && let Some(item) = self.0.iter_mut().find(|item| item.0 == old)
        {
            new.clone_into(&mut item.0);
        }
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (&str, &T)> + Clone {
        self.0.iter().map(|(name, item)| (name.as_str(), item))
    }
}

impl<T> Default for Items<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> FromIterator<(String, T)> for Items<T> {
    fn from_iter<I: IntoIterator<Item = (String, T)>>(items: I) -> Self {
        Self(items.into_iter().collect())
    }
}

impl<T> IntoIterator for Items<T> {
    type Item = (String, T);
    type IntoIter = std::vec::IntoIter<(String, T)>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}
