//! Which known name a mistyped one stands for. A wrong suggestion is worse than none, so a mere likeness is not enough.

/// A misspelling may have one wrong letter for every so many.
const LETTERS_PER_SLIP: usize = 4;
/// A shorter start is no abbreviation.
const SHORTEST_STEM: usize = 4;

/// The letters and digits of a name, in lower case.
pub(crate) fn folded(name: &str) -> String {
    name.chars().filter(|sign| sign.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The words of a name like `service_time`, `Service time` or `serviceTime`, in lower case.
pub(crate) fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    for sign in name.chars() {
        if sign.is_uppercase() && spaced.ends_with(char::is_lowercase) {
            spaced.push(' ');
        }
        spaced.push(if sign.is_alphanumeric() { sign } else { ' ' });
    }
    spaced.split_whitespace().map(str::to_lowercase).collect()
}

/// The name of which `word` is a misspelling.
pub(crate) fn misspelt<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = folded(word);
    let allowed = (word.chars().count() / LETTERS_PER_SLIP).max(1);
    let slips = known.into_iter().map(|name| (strsim::osa_distance(&word, &folded(name)), name));
    slips.filter(|&(slips, _)| slips <= allowed).min_by_key(|&(slips, _)| slips).map(|(_, name)| name)
}

/// The name of which `word` is a misspelling, or else the only one that it abbreviates, spells out or has as a word.
pub(crate) fn nearest<'a>(word: &str, known: impl Iterator<Item = &'a str> + Clone) -> Option<&'a str> {
    let letters = folded(word);
    let parts = words(word);
    let is_related = |name: &&str| {
        let whole = words(name);
        let has_short_words = whole.len() > 1
            && whole.len() == parts.len()
            && whole.iter().zip(&parts).all(|(whole, part)| part.len() >= SHORTEST_STEM && whole.starts_with(part));
        let name = folded(name);
        let stem = name.trim_end_matches('s');
        let is_abbreviated = letters.len() >= SHORTEST_STEM && name.starts_with(&letters);
        let is_spelt_out = stem.len() >= SHORTEST_STEM && letters.starts_with(stem);
        is_abbreviated || has_short_words || is_spelt_out || parts.contains(&name)
    };
    misspelt(word, known.clone()).or_else(|| match known.filter(is_related).collect::<Vec<_>>()[..] {
        [only] => Some(only),
        _ => None,
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_a_slip_or_a_clear_relative_is_suggested() {
        let known = ["coords", "capacity", "windows", "limit", "distance_limit", "matrix", "cheapest-tour"];
        for (word, suggestion) in [
            ("capcity", Some("capacity")),
            ("Distance-Limit", Some("distance_limit")),
            ("coordinates", Some("coords")),
            ("timeWindows", Some("windows")),
            ("distance_matrix", Some("matrix")),
            ("cheap-tour", Some("cheapest-tour")),
            ("timelimit", None),
            ("distances", None),
        ] {
            assert_eq!(super::nearest(word, known.into_iter()), suggestion, "{word}");
        }
    }
}
