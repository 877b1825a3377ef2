//! Line charts in SVG.

use super::markup::{Markup, colour, picture, polyline, tag};

const WIDTH: f64 = 860.0;
const HEIGHT: f64 = 380.0;
/// The edges of the area inside the axes.
const ACROSS: [f64; 2] = [64.0, WIDTH - 20.0];
const UP: [f64; 2] = [HEIGHT - 46.0, 14.0];

pub(crate) struct Series<'a> {
    pub(crate) name: &'a str,
    /// Each x, with the two ends of its y.
    pub(crate) points: Vec<(f64, [f64; 2])>,
}

pub(crate) struct Chart<'a> {
    pub(crate) x_title: &'a str,
    pub(crate) y_title: &'a str,
    /// Where the x values are 0, 1, ... and stand for these names.
    pub(crate) categories: Option<Vec<&'a str>>,
    pub(crate) has_marks: bool,
    pub(crate) series: Vec<Series<'a>>,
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
    pub(crate) fn draw(&self) -> Markup {
        let all = || self.series.iter().flat_map(|series| &series.points);
        let (across, up) = (
            Axis::new(all().map(|point| point.0), ACROSS),
            Axis::new(all().flat_map(|point| point.1).chain([0.0]), UP),
        );
        let mut out = self.axes(&across, &up);
        for (number, Series { name, points }) in self.series.iter().enumerate() {
            let shown = || {
                points
                    .iter()
                    .filter(|(_, [low, _])| low.is_finite())
                    .map(|&(x, ends)| (across.pixel(x), ends.map(|end| up.pixel(end))))
            };
            let mut line =
                polyline(shown().map(|(x, [y, _])| [x, y])).stroked(number).with("stroke-width", 1.8).empty();
            for (x, [y, end]) in shown().filter(|_| self.has_marks) {
                line += tag("circle").at([("cx", x), ("cy", y), ("r", 2.6)]).with("fill", colour(number)).empty();
                if end.is_finite() && end != y {
                    line += path(format!("M{x:.1} {y:.1}V{end:.1}m-3 0h6"), colour(number));
                }
            }
            out += tag("g").around(tag("title").around(name) + line);
        }
        picture(WIDTH, HEIGHT, &format!("{} against {}", self.y_title, self.x_title), out) + self.legend()
    }

    fn axes(&self, across: &Axis, up: &Axis) -> Markup {
        let ([left, right], [bottom, top]) = (ACROSS, UP);
        let centred = || tag("text").with("text-anchor", "middle");
        let mut out = Markup::default();
        for (y, label) in up.ticks().into_iter().map(|(tick, label)| (up.pixel(tick), label)) {
            out += path(format!("M{left} {y:.1}H{right}"), "#e3e3e3");
            out += tag("text").with("text-anchor", "end").at([("x", left - 8.0), ("y", y + 4.0)]).around(label);
        }
        let named = |names: &Vec<&str>| (0..).zip(names).map(|(at, &name)| (f64::from(at), name.to_owned())).collect();
        let ticks = self.categories.as_ref().map_or_else(|| across.ticks(), named);
        for (x, label) in ticks.into_iter().map(|(tick, label)| (across.pixel(tick), label)) {
            out += path(format!("M{x:.1} {bottom}v5"), "#555");
            out += centred().at([("x", x), ("y", bottom + 19.0)]).around(label);
        }
        let upright = format!("translate(14 {}) rotate(-90)", (top + bottom) / 2.0);
        out + path(format!("M{left} {top}V{bottom}H{right}"), "#555")
            + centred().at([("x", (left + right) / 2.0), ("y", HEIGHT - 6.0)]).around(self.x_title)
            + centred().with("transform", upright).around(self.y_title)
    }

    fn legend(&self) -> Markup {
        let entries = self.series.iter().enumerate().map(|(number, series)| {
            let sample = tag("path").with("d", "M0 4H26").stroked(number).with("stroke-width", 2.5).empty();
            tag("li").around(tag("svg").at([("width", 26.0), ("height", 8.0)]).around(sample) + series.name.into())
        });
        tag("ul").with("class", "legend").around(entries.collect::<Markup>())
    }
}

fn path(steps: String, colour: &str) -> Markup {
    tag("path").with("d", steps).with("fill", "none").with("stroke", colour).empty()
}
