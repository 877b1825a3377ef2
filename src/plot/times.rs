//! A time chart: a row for each stop, with its window as a pale bar, its service as a dark one, and the route as a line.

use super::markup::{Markup, colour, polyline, tag};
use crate::core::route::Route;
use crate::solver::Instance;

/// Further stops are left out, and the caption says so.
const MOST_ROWS: usize = 400;
const ROW: f64 = 11.0;
const LEFT: f64 = 80.0;

/// Of routes whose arrivals are filled in, with its height. `None` without windows.
pub(super) fn chart(instance: &Instance, routes: &[Route], width: f64) -> Option<(Markup, f64)> {
    let timetable = instance.problem().timetable();
    let (windows, timed) =
        (timetable.windows?, || routes.iter().filter_map(|route| Some((route, route.arrivals.as_ref()?))));
    let times = || timed().flat_map(|(_, arrivals)| arrivals).copied().filter(|time| time.is_finite());
    let (first, last) = (times().reduce(f64::min)?, times().reduce(f64::max)?);
    let span = ((last - first) * 1.05).max(1e-9);
    let x = |time: f64| LEFT + (width - LEFT - 20.0) * ((time - first) / span).clamp(0.0, 1.0);
    let (mut out, mut rows) = (Markup::default(), 0);
    for (number, (route, arrivals)) in timed().enumerate() {
        let (colour, mut line) = (colour(route.agent.unwrap_or(number)), Vec::new());
        let sites = instance.problem().shape().sites(route);
        for (&stop, &time) in route.stops.iter().zip(arrivals).take(MOST_ROWS.saturating_sub(rows)) {
            let (y, [earliest, latest]) = (30.0 + rows as f64 * ROW, windows[stop]);
            let done = time + timetable.service.filter(|_| sites.contains(&stop)).map_or(0.0, |service| service[stop]);
            let bar = |from: f64, to: f64| {
                tag("rect")
                    .at([("x", x(from)), ("y", y - 4.0), ("width", (x(to) - x(from)).max(1.5)), ("height", 8.0)])
                    .with("fill", colour)
            };
            out += bar(earliest, latest)
                .with("class", "window")
                .with("opacity", 0.2)
                .around(tag("title").around(format!("{earliest} to {latest}")));
            out += bar(time, done).around(tag("title").around(time.to_string()));
            let day = route.day.filter(|_| line.is_empty()).map(|day| format!("day {day}: ")).unwrap_or_default();
            out += tag("text")
                .at([("x", LEFT - 6.0), ("y", y + 3.0)])
                .with("text-anchor", "end")
                .with("font-size", 9)
                .around(day + &instance.label(stop));
            line.extend([[x(time), y], [x(done), y]]);
            rows += 1;
        }
        out += polyline(line.into_iter()).with("fill", "none").with("stroke", colour).empty();
    }
    for time in (0..=4).map(|quarter| first + (last - first) * f64::from(quarter) / 4.0) {
        out += tag("text")
            .at([("x", x(time)), ("y", 18.0)])
            .with("text-anchor", "middle")
            .with("font-size", 10)
            .around(((time * 100.0).round() / 100.0).to_string());
    }
    let caption = if rows == MOST_ROWS { format!("time ({MOST_ROWS} stops)") } else { "time".to_owned() };
    Some((out + tag("text").at([("x", 8.0), ("y", 6.0)]).around(caption), 36.0 + rows as f64 * ROW))
}
