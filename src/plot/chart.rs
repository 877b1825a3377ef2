//! Charts in SVG.

use super::markup::{Markup, colour, picture, polyline, tag};

const WIDTH: f64 = 860.0;
const HEIGHT: f64 = 380.0;
/// The edges of the area inside the axes.
const ACROSS: [f64; 2] = [64.0, WIDTH - 20.0];
const UP: [f64; 2] = [HEIGHT - 46.0, 14.0];

pub(crate) struct Series<'a> {
    pub(crate) name: &'a str,
    pub(crate) points: Vec<Point>,
}

#[derive(Clone, Copy)]
pub(crate) struct Point {
    pub(crate) x: f64,
    /// The two ends of a value that may be an interval. The lower one is drawn.
    pub(crate) y: [f64; 2],
    /// What is uncertain about it.
    pub(crate) band: [f64; 2],
}

pub(crate) enum Style<'a> {
    Lines,
    /// Lines with marks, in their shaded bands.
    Banded,
    /// Marks with whiskers for their bands.
    Dots,
    /// Bars with such whiskers. The x values are 0, 1, ... and stand for these names.
    Bars(Vec<&'a str>),
}

pub(crate) struct Chart<'a> {
    pub(crate) x_title: &'a str,
    pub(crate) y_title: &'a str,
    pub(crate) style: Style<'a>,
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
    pub(crate) fn draw(&self) -> Markup {
        let all = || self.series.iter().flat_map(|series| &series.points);
        let margins = |x: f64| match self.style {
            Style::Bars(_) => [x - 0.5, x + 0.5],
            Style::Dots => [x / 1.1, x * 1.1],
            _ => [x; 2],
        };
        let across = Axis::new(all().flat_map(|point| margins(point.x)), ACROSS);
        let up = Axis::new(all().flat_map(|point| [point.y, point.band]).flatten().chain([0.0]), UP);
        let mut out = self.axes(&across, &up);
        for (number, Series { name, points }) in self.series.iter().enumerate() {
            let place = |&Point { x, y, band }: &Point| {
                // Too few values have no band, and one that is open upwards ends at the top.
                let band = if band[0].is_nan() { y } else { band };
                let [y, band] = [y, band].map(|ends| ends.map(|end| up.pixel(end.min(up.range[1]))));
                Point { x: across.pixel(x), y, band }
            };
            let points: Vec<Point> = points.iter().filter(|point| point.y[0].is_finite()).map(place).collect();
            out += tag("g")
                .around(tag("title").around(name) + self.marks(number, &points, across.pixel(1.0) - across.pixel(0.0)));
        }
        picture(WIDTH, HEIGHT, &format!("{} against {}", self.y_title, self.x_title), out) + self.legend()
    }

    /// One series, from its points in pixels. `unit` is the width of a category.
    fn marks(&self, number: usize, points: &[Point], unit: f64) -> Markup {
        let line = || {
            polyline(points.iter().map(|point| [point.x, point.y[0]])).stroked(number).with("stroke-width", 1.8).empty()
        };
        let whisker = |x: f64, [low, high]: [f64; 2], colour: &str| {
            if low == high {
                Markup::default()
            } else {
                path(format!("M{x:.1} {low:.1}m-3 0h6m-3 0V{high:.1}m-3 0h6"), colour)
            }
        };
        let dot = |point: &Point, radius: f64, ends: [f64; 2]| {
            tag("circle").at([("cx", point.x), ("cy", point.y[0]), ("r", radius)]).with("fill", colour(number)).empty()
                + whisker(point.x, ends, colour(number))
        };
        match self.style {
            Style::Lines => line(),
            Style::Dots => points.iter().map(|point| dot(point, 4.5, point.band)).collect(),
            Style::Banded => {
                let edge = |end: usize| points.iter().map(move |point| [point.x, point.band[end]]);
                let band = polyline(edge(0).chain(edge(1).rev()))
                    .with("fill", colour(number))
                    .with("fill-opacity", 0.13)
                    .empty();
                band + line() + points.iter().map(|point| dot(point, 2.6, point.y)).collect()
            }
            Style::Bars(_) => {
                let width = (0.8 * unit / self.series.len() as f64).min(70.0);
                let bar = |&Point { x, y: [top, _], band }: &Point| {
                    let left = x + width * (number as f64 - self.series.len() as f64 / 2.0);
                    let shape = tag("rect").at([
                        ("x", left),
                        ("y", top.min(UP[0] - 1.0)),
                        ("width", 0.9 * width),
                        ("height", (UP[0] - top).max(1.0)),
                    ]);
                    shape.with("fill", colour(number)).empty() + whisker(left + 0.45 * width, band, "#222")
                };
                points.iter().map(bar).collect()
            }
        }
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
        let ticks = if let Style::Bars(names) = &self.style { named(names) } else { across.ticks() };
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
