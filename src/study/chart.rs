//! Line charts in SVG.

use std::fmt::Write;

use super::markup::{self, canvas, colour, escaped, stroke};

const WIDTH: f64 = 860.0;
const HEIGHT: f64 = 380.0;
/// The edges of the area inside the axes.
const ACROSS: [f64; 2] = [64.0, WIDTH - 20.0];
const UP: [f64; 2] = [HEIGHT - 46.0, 14.0];

pub(super) struct Series<'a> {
    pub(super) name: &'a str,
    /// Each x, with the two ends of its y.
    pub(super) points: Vec<(f64, [f64; 2])>,
}

pub(super) struct Chart<'a> {
    pub(super) x_title: &'a str,
    pub(super) y_title: &'a str,
    /// Where the x values are 0, 1, ... and stand for these names.
    pub(super) categories: Option<Vec<&'a str>>,
    pub(super) has_marks: bool,
    pub(super) series: Vec<Series<'a>>,
}

struct Axis {
    range: [f64; 2],
    pixels: [f64; 2],
    is_logarithmic: bool,
}

impl Axis {
    fn new(values: impl Iterator<Item = f64>, pixels: [f64; 2]) -> Self {
        let [low, high] = values
            .filter(|value| value.is_finite())
            .fold([f64::MAX, f64::MIN], |[low, high], value| [low.min(value), high.max(value)]);
        let range = if low < high {
            [low, high]
        } else if low == high {
            [low, low + 1.0]
        } else {
            [0.0, 1.0]
        };
        Self { range, pixels, is_logarithmic: range[0] > 0.0 && range[1] > 30.0 * range[0] }
    }

    fn pixel(&self, value: f64) -> f64 {
        let [low, high, value] =
            [self.range[0], self.range[1], value].map(|value| if self.is_logarithmic { value.ln() } else { value });
        self.pixels[0] + (self.pixels[1] - self.pixels[0]) * (value - low) / (high - low)
    }

    /// Round values.
    fn ticks(&self) -> Vec<(f64, String)> {
        let round = (-9..16).flat_map(|power| [1.0, 2.0, 5.0].map(|digit| digit * 10f64.powi(power)));
        let [low, high] = self.range;
        let step = round.clone().find(|step| (high - low) / step <= 9.0).unwrap_or(high - low);
        let even = (0..=10).map(|count| ((low / step).floor() + f64::from(count)) * step);
        let ticks: Vec<f64> = if self.is_logarithmic { round.collect() } else { even.collect() };
        let ticks = ticks.into_iter().map(|tick| (tick * 1e9).round() / 1e9).filter(|tick| (low..=high).contains(tick));
        ticks.map(|tick| (tick, tick.to_string())).collect()
    }
}

impl Chart<'_> {
    /// A line joins the lower ends, and a bar goes up from each to its upper end.
    pub(super) fn draw(&self) -> String {
        let all = || self.series.iter().flat_map(|series| &series.points);
        let (across, up) = (
            Axis::new(all().map(|point| point.0), ACROSS),
            Axis::new(all().flat_map(|point| point.1).chain([0.0]), UP),
        );
        let ([left, right], [bottom, top]) = (ACROSS, UP);
        let mut out = canvas(WIDTH, HEIGHT, &format!("{} against {}", self.y_title, self.x_title));
        for (y, label) in up.ticks().into_iter().map(|(tick, label)| (up.pixel(tick), label)) {
            let _ = writeln!(
                out,
                r##"<path d="M{left} {y:.1}H{right}" stroke="#e3e3e3"/><text x="{}" y="{y:.1}" dy="4" text-anchor="end">{label}</text>"##,
                left - 8.0
            );
        }
        let named = self
            .categories
            .as_ref()
            .map(|names| (0..).zip(names).map(|(at, name)| (f64::from(at), escaped(name))).collect());
        for (x, label) in
            named.unwrap_or_else(|| across.ticks()).into_iter().map(|(tick, label)| (across.pixel(tick), label))
        {
            let _ = writeln!(
                out,
                r##"<path d="M{x:.1} {bottom}v5" stroke="#555"/><text x="{x:.1}" y="{}" text-anchor="middle">{label}</text>"##,
                bottom + 19.0
            );
        }
        let _ = writeln!(out, r##"<path d="M{left} {top}V{bottom}H{right}" fill="none" stroke="#555"/>"##);
        let _ = writeln!(
            out,
            r#"<text x="{}" y="{}" text-anchor="middle">{}</text>"#,
            (left + right) / 2.0,
            HEIGHT - 6.0,
            escaped(self.x_title)
        );
        let _ = writeln!(
            out,
            r#"<text transform="translate(14 {}) rotate(-90)" text-anchor="middle">{}</text>"#,
            (top + bottom) / 2.0,
            escaped(self.y_title)
        );
        for (number, Series { name, points }) in self.series.iter().enumerate() {
            let shown = || {
                points
                    .iter()
                    .filter(|(_, [low, _])| low.is_finite())
                    .map(|&(x, ends)| (across.pixel(x), ends.map(|end| up.pixel(end))))
            };
            let line = markup::points(shown().map(|(x, [y, _])| [x, y]));
            let _ = write!(
                out,
                r#"<g><title>{}</title><polyline points="{line}" {} stroke-width="1.8"/>"#,
                escaped(name),
                stroke(number)
            );
            for (x, [y, end]) in shown().filter(|_| self.has_marks) {
                let _ = write!(out, r#"<circle cx="{x:.1}" cy="{y:.1}" r="2.6" fill="{}"/>"#, colour(number));
                if end.is_finite() && end != y {
                    let _ = write!(
                        out,
                        r#"<path d="M{x:.1} {y:.1}V{end:.1}m-3 0h6" fill="none" stroke="{}"/>"#,
                        colour(number)
                    );
                }
            }
            out += "</g>\n";
        }
        out += "</svg>\n<ul class=\"legend\">";
        for (number, series) in self.series.iter().enumerate() {
            let _ = write!(
                out,
                r#"<li><svg width="26" height="8"><path d="M0 4H26" {} stroke-width="2.5"/></svg> {}</li>"#,
                stroke(number),
                escaped(series.name)
            );
        }
        out + "</ul>\n"
    }
}
