//! A file cut into its keywords and sections, which may therefore come in any order.

use std::collections::HashMap;

use crate::core::error::{Result, excerpt};
use crate::formats::syntax::keywords;
use crate::formats::syntax::token::{Token, numbered_lines};

pub(super) type Entries<'a> = HashMap<&'static str, Entry<'a>>;

/// A keyword's value, and for a section the lines under it.
pub(crate) struct Entry<'a> {
    pub(crate) value: Token<'a>,
    pub(super) lines: Vec<Token<'a>>,
}

impl<'a> Entry<'a> {
    pub(crate) fn words(&self) -> impl Iterator<Item = Token<'a>> + Clone {
        self.lines.iter().flat_map(|line| line.words())
    }

    /// The words up to the -1 that ends a list.
    pub(super) fn list(&self) -> Result<Vec<Token<'a>>> {
        let mut words = self.words();
        let list = words.by_ref().take_while(|word| word.text != "-1").collect();
        match words.find(|word| word.text != "-1") {
            Some(stray) => {
                Err(stray.fault(format!("`{}` stands after the -1 that ends the list", excerpt(stray.text))))
            }
            None => Ok(list),
        }
    }
}

/// Whether the file's only keyword is the `EOF` at its end.
pub(crate) fn is_headless(text: &str) -> bool {
    numbered_lines(text)
        .find(|(_, line)| line.starts_with(char::is_alphabetic))
        .is_some_and(|(number, line)| number > 1 && line == "EOF")
}

/// Whether some line begins with a keyword that would not head a column or a title.
pub(crate) fn recognises(text: &str) -> bool {
    let mut worded = numbered_lines(text).filter(|(_, line)| line.starts_with(char::is_alphabetic));
    worded.any(|(_, line)| {
        let word = line.split(ends_keyword).next().unwrap_or_default().to_ascii_uppercase();
        let is_keyword = (word.contains('_') && keywords::find(&word).is_some()) || word == "DIMENSION";
        is_keyword || line == "EOF"
    })
}

fn ends_keyword(character: char) -> bool {
    character == ':' || character.is_whitespace()
}

pub(crate) fn entries(text: &str) -> Result<Entries<'_>> {
    let mut entries: HashMap<&str, Entry> = HashMap::new();
    // One of the national instances is passed around without its header.
    let mut section = is_headless(text).then_some("NODE_COORD_SECTION");
    entries.extend(section.map(|keyword| (keyword, Entry { value: Token { line: 1, text: "" }, lines: Vec::new() })));
    // Some have a number on a line above the header.
    let is_stray = |&(at, (_, text)): &(usize, (usize, &str))| at == 0 && text.parse::<u64>().is_ok();
    let mut lines = numbered_lines(text).enumerate().skip_while(is_stray).map(|(_, (line, text))| Token { line, text });
    while let Some(line) = lines.next() {
        let (word, rest) = line.text.split_at(line.text.find(ends_keyword).unwrap_or(line.text.len()));
        let is_data = !word.starts_with(char::is_alphabetic) || word.parse::<f64>().is_ok();
        if let Some(entry) = section.filter(|_| is_data).and_then(|section| entries.get_mut(section)) {
            entry.lines.push(line);
            continue;
        }
        let Some(keyword) = keywords::find(word) else {
            let outside = || format!("`{}` stands outside any section", excerpt(line.text));
            return Err(line.fault(if is_data { outside() } else { keywords::refusal(word) }));
        };
        let value = Token { text: rest.trim_start().trim_start_matches(':').trim_start(), ..line };
        section = keyword.ends_with("_SECTION").then_some(keyword);
        let entry =
            Entry { value, lines: section.filter(|_| !value.text.is_empty()).map(|_| value).into_iter().collect() };
        if keyword == "EOF" {
            let is_more = |line: &Token| !["", "EOF", "\u{1a}"].iter().any(|end| end.eq_ignore_ascii_case(line.text));
            let stray =
                Some(value).filter(|rest| rest.text.contains(char::is_alphanumeric)).or_else(|| lines.find(is_more));
            return stray.map_or(Ok(entries), |stray| Err(stray.fault("there is more after EOF")));
        } else if entries.insert(keyword, entry).is_some() && keyword != "COMMENT" {
            return Err(line.fault(format!("{keyword} is given twice")));
        }
    }
    Ok(entries)
}
