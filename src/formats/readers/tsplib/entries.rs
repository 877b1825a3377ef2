//! A file cut into its keywords and sections, which may therefore come in any order.

use crate::core::error::{Error, Result, excerpt};
use crate::formats::syntax::items::Items;
use crate::formats::syntax::keywords;
use crate::formats::syntax::token::{Token, numbered_lines};

/// The entries that have not been read yet, by their keywords.
pub(crate) struct File<'a> {
    pub(crate) entries: Items<Entry<'a>>,
    last_line: usize,
}

impl<'a> File<'a> {
    /// Takes out a keyword, and gives its value.
    pub(super) fn value(&mut self, keyword: &str) -> Option<Token<'a>> {
        self.entries.take(keyword).map(|entry| entry.value)
    }

    pub(super) fn require(&mut self, keyword: &str) -> Result<Entry<'a>> {
        let missing = || Error::at_line(self.last_line, format!("the file ends without {keyword}"));
        self.entries.take(keyword).ok_or_else(missing)
    }
}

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

/// Whether a line is a remark, as VRPLIB allows.
pub(super) fn is_remark(line: &str) -> bool {
    line.starts_with('#')
}

pub(crate) fn entries(text: &str) -> Result<File<'_>> {
    let mut entries: Vec<(String, Entry)> = Vec::new();
    // One of the national instances is passed around without its header.
    if is_headless(text) {
        entries
            .push(("NODE_COORD_SECTION".to_owned(), Entry { value: Token { line: 1, text: "" }, lines: Vec::new() }));
    }
    // Some have a number on a line above the header.
    let is_stray = |&(at, (_, text)): &(usize, (usize, &str))| at == 0 && text.parse::<u64>().is_ok();
    let lines = numbered_lines(text).enumerate().skip_while(is_stray).map(|(_, (line, text))| Token { line, text });
    let mut lines = lines.filter(|line| !is_remark(line.text));
    while let Some(line) = lines.next() {
        let (word, rest) = line.text.split_at(line.text.find(ends_keyword).unwrap_or(line.text.len()));
        let is_data = !word.starts_with(char::is_alphabetic) || word.parse::<f64>().is_ok();
        if let Some((_, section)) = entries.last_mut().filter(|(keyword, _)| is_data && keyword.ends_with("_SECTION")) {
            section.lines.push(line);
            continue;
        }
        let Some(keyword) = keywords::find(word) else {
            let outside = || format!("`{}` stands outside any section", excerpt(line.text));
            return Err(line.fault(if is_data { outside() } else { keywords::refusal(word) }));
        };
        let value = Token { text: rest.trim_start().trim_start_matches(':').trim_start(), ..line };
        if keyword == "EOF" {
            let is_more = |line: &Token| !["", "EOF", "\u{1a}"].iter().any(|end| end.eq_ignore_ascii_case(line.text));
            let stray =
                Some(value).filter(|rest| rest.text.contains(char::is_alphanumeric)).or_else(|| lines.find(is_more));
            if let Some(stray) = stray {
                return Err(stray.fault("there is more after EOF"));
            }
            break;
        } else if keyword != "COMMENT" && entries.iter().any(|entry| entry.0 == keyword) {
            return Err(line.fault(format!("{keyword} is given twice")));
        }
        let has_data = keyword.ends_with("_SECTION") && !value.text.is_empty();
        entries.push((keyword.to_owned(), Entry { value, lines: Vec::from_iter(has_data.then_some(value)) }));
    }
    let last_line = numbered_lines(text).last().map_or(1, |line| line.0);
    Ok(File { entries: entries.into_iter().collect(), last_line })
}
