//! HTML and SVG, for the report, its charts and the plots.
//!
//! Only this file can put a string into [`Markup`] as it stands. Elsewhere the names of tags and attributes are
//! literals, and all else is escaped on the way in.

use std::fmt::{Display, Write};
use std::ops::{Add, AddAssign};

/// Whole elements and escaped text.
#[derive(Default)]
pub(crate) struct Markup(String);

impl Markup {
    /// A page that needs no other file.
    pub(crate) fn page(title: &str, style: &'static str, body: Self) -> String {
        let head = tag("meta").with("charset", "utf-8").empty()
            + tag("meta").with("name", "viewport").with("content", "width=device-width").empty()
            + tag("title").around(title)
            + tag("style").around(Self(style.to_owned()));
        let html = tag("html").with("lang", "en").around(tag("head").around(head) + tag("body").around(body));
        format!("<!doctype html>\n{}", html.0)
    }

    pub(crate) fn into_string(self) -> String {
        self.0
    }
}

/// Text stays text in HTML and in XML, which has no way to write most control characters.
impl<Text: AsRef<str>> From<Text> for Markup {
    fn from(text: Text) -> Self {
        let mut out = String::new();
        for c in text.as_ref().chars() {
            match c {
                '&' => out += "&amp;",
                '<' => out += "&lt;",
                '>' => out += "&gt;",
                '"' => out += "&quot;",
                _ if c.is_control() || c == '\u{fffe}' || c == '\u{ffff}' => out.push(' '),
                _ => out.push(c),
            }
        }
        Self(out)
    }
}

impl AddAssign for Markup {
    fn add_assign(&mut self, more: Self) {
        self.0 += &more.0;
    }
}

impl Add for Markup {
    type Output = Self;

    fn add(mut self, more: Self) -> Self {
        self += more;
        self
    }
}

impl FromIterator<Self> for Markup {
    fn from_iter<Pieces: IntoIterator<Item = Self>>(pieces: Pieces) -> Self {
        pieces.into_iter().fold(Self::default(), Self::add)
    }
}

/// An element that still takes attributes.
pub(crate) struct Tag {
    name: &'static str,
    attributes: String,
}

pub(crate) fn tag(name: &'static str) -> Tag {
    Tag { name, attributes: String::new() }
}

impl Tag {
    pub(crate) fn with(mut self, attribute: &'static str, value: impl Display) -> Self {
        let _ = write!(self.attributes, r#" {attribute}="{}""#, Markup::from(value.to_string()).0);
        self
    }

    /// Positions and sizes, to a tenth of a pixel.
    pub(crate) fn at<const N: usize>(self, lengths: [(&'static str, f64); N]) -> Self {
        lengths.into_iter().fold(self, |tag, (attribute, pixels)| tag.with(attribute, (pixels * 10.0).round() / 10.0))
    }

    /// Makes it a line of its own. Once the colours run out, they come again with dashes.
    pub(crate) fn stroked(self, number: usize) -> Self {
        let dashes = ["none", "7 3", "2 3", "9 3 2 3"][number / COLOURS.len() % 4];
        self.with("fill", "none").with("stroke", colour(number)).with("stroke-dasharray", dashes)
    }

    pub(crate) fn around(self, content: impl Into<Markup>) -> Markup {
        let Self { name, attributes } = self;
        let end = if ["th", "td", "title"].contains(&name) { "" } else { "\n" };
        Markup(format!("<{name}{attributes}>{}</{name}>{end}", content.into().0))
    }

    pub(crate) fn empty(self) -> Markup {
        Markup(format!("<{}{}/>\n", self.name, self.attributes))
    }
}

/// Okabe and Ito's colours, which readers with colour blindness can tell apart, and some of Tol's.
const COLOURS: [&str; 10] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#332288", "#882255", "#999933", "#000000"];

pub(crate) fn colour(number: usize) -> &'static str {
    COLOURS[number % COLOURS.len()]
}

/// A picture that stands alone or in a page.
pub(crate) fn picture(width: f64, height: f64, title: &str, content: Markup) -> Markup {
    let paper = tag("rect").with("width", "100%").with("height", "100%").with("fill", "white").empty();
    tag("svg")
        .with("xmlns", "http://www.w3.org/2000/svg")
        .with("viewBox", format!("0 0 {width:.0} {height:.0}"))
        .at([("width", width.round()), ("height", height.round())])
        .with("role", "img")
        .with("aria-label", title)
        .with("font-family", "sans-serif")
        .with("font-size", 12)
        .around(paper + content)
}

pub(crate) fn polyline(points: impl Iterator<Item = [f64; 2]>) -> Tag {
    tag("polyline").with("points", points.map(|[x, y]| format!("{x:.1},{y:.1}")).collect::<Vec<_>>().join(" "))
}
