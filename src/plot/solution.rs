//! A solution as an SVG picture: a panel per day, a colour per agent or trip, and skipped sites in grey.

use super::markup::{Markup, Tag, colour, picture, polyline, tag};
use super::{map, times};
use crate::core::labels::listing;
use crate::core::route::Route;
use crate::problems::periodic::Periodic;
use crate::solver::{self, Instance, Problem};

const MARGIN: f64 = 22.0;
const TITLE: f64 = 28.0;
/// Labels are written out up to so many nodes, and are tooltips up to so many.
const LABELLED: usize = 40;
const TIPPED: usize = 1000;
/// Panels times nodes. Days beyond that are left out, and the title says so.
const MOST_DOTS: usize = 500_000;
const SKIPPED: &str = "#c4c4c4";

/// An SVG picture of some routes, which need not be valid. Nodes without coordinates are laid out by their distances.
///
/// ```
/// let instance = tourbound::parse_instance(r#"{"coords": [[0, 0], [0, 3], [4, 0]]}"#)?;
/// let outcome = tourbound::solve(&instance, &tourbound::Options::new())?;
/// assert!(tourbound::plot(&instance, &outcome.routes).starts_with("<svg"));
/// # Ok::<(), tourbound::Error>(())
/// ```
pub fn plot(instance: &Instance, routes: &[Route]) -> String {
    let verdict = solver::check(instance, routes);
    let value =
        verdict.objective.filter(|_| verdict.valid).map_or("no valid solution".to_owned(), |value| value.to_string());
    draw(instance, routes, &format!("{}: {value}", instance.name().unwrap_or(instance.problem().name()))).into_string()
}

pub(crate) fn draw(instance: &Instance, routes: &[Route], title: &str) -> Markup {
    let (nodes, routes) = (instance.distances().nodes(), &solver::completed(instance, routes).0);
    let periodic = if let Problem::Periodic(periodic) = instance.problem() { Some(periodic) } else { None };
    let days = periodic.map(|periodic| periodic.days);
    let panels = days.unwrap_or(1).min(MOST_DOTS / nodes).clamp(1, 400);
    let columns = (panels as f64).sqrt().ceil();
    let (positions, [width, height]) = fitted(map::positions(instance.distances()), (640.0 / columns).max(260.0));
    let height = height + if days.is_some() { 14.0 } else { 0.0 };

    let title = days
        .filter(|&days| days > panels)
        .map_or(title.to_owned(), |days| format!("{title} (the first {panels} of {days} days)"));
    let mut out = tag("text").at([("x", 8.0), ("y", 20.0)]).with("font-size", 16).around(&title);
    for day in 0..panels {
        let (x, y) = (day as f64 % columns * width, TITLE + (day as f64 / columns).floor() * height);
        let is_drawn = |route: &&Route| {
            (days.is_none() || route.day.unwrap_or(0) == day) && route.stops.iter().all(|&stop| stop < nodes)
        };
        let routes: Vec<&Route> = routes.iter().filter(is_drawn).collect();
        let mut frame = Markup::default();
        if let Some(periodic) = periodic {
            let border = tag("rect").at([("x", 3.0), ("y", 3.0), ("width", width - 6.0), ("height", height - 6.0)]);
            frame += border.with("fill", "none").with("stroke", "#ddd").empty();
            frame += tag("text").at([("x", 10.0), ("y", height - 10.0)]).around(caption(periodic, day, &routes));
            frame += marks(periodic, day, &positions);
        }
        let group = tag("g").with("class", "panel").with("transform", format!("translate({x:.0} {y:.0})"));
        out += group.around(frame + panel(instance, &positions, &routes));
    }
    let mut bottom = TITLE + (panels as f64 / columns).ceil() * height;
    if let Some((chart, height)) = times::chart(instance, routes, columns * width) {
        out += tag("g")
            .with("class", "times")
            .with("transform", format!("translate(0 {:.0})", bottom + 10.0))
            .around(chart);
        bottom += height + 10.0;
    }
    picture(columns * width, bottom, &title, out)
}

fn caption(periodic: &Periodic, day: usize, routes: &[&Route]) -> String {
    let absent: Vec<usize> =
        (0..periodic.depots.len()).filter(|&agent| periodic.limit_on(day, agent).is_none()).collect();
    match absent[..] {
        [] if routes.iter().all(|route| route.sites().is_empty()) => format!("day {day}: idle"),
        [] => format!("day {day}"),
        _ if absent.len() == periodic.depots.len() => format!("day {day}: nobody works"),
        _ => format!("day {day}: without agent {}", listing(absent.iter().map(usize::to_string))),
    }
}

/// A ring round each site that `due` calls for on this day, and a cross on each that is closed.
fn marks(periodic: &Periodic, day: usize, positions: &[[f64; 2]]) -> Markup {
    let pen = |shape: Tag, what: &str| {
        shape.with("class", what).with("fill", "none").with("stroke", "#b00").around(tag("title").around(what))
    };
    let due =
        periodic.due.iter().filter(|&&(_, first, last)| (first..=last).contains(&day)).map(|due| positions[due.0]);
    let closed = periodic.closed.iter().filter(|closed| closed.1 == day).map(|closed| positions[closed.0]);
    let rings = due.map(|[x, y]| pen(tag("circle").at([("cx", x), ("cy", y), ("r", 7.0)]), "due"));
    let cross = |[x, y]: [f64; 2]| tag("path").with("d", format!("M{:.1} {:.1}l12 12m0 -12l-12 12", x - 6.0, y - 6.0));
    rings.chain(closed.map(|place| pen(cross(place), "closed"))).collect()
}

/// The positions in pixels, and the size of the panel that holds them.
fn fitted(positions: Vec<[f64; 2]>, side: f64) -> (Vec<[f64; 2]>, [f64; 2]) {
    let along = |axis: usize| positions.iter().map(move |position| position[axis]);
    let [low, high] = [f64::min, f64::max].map(|pick| [0, 1].map(|axis| along(axis).reduce(pick).unwrap_or(0.0)));
    let spans = [0, 1].map(|axis| high[axis] - low[axis]);
    let zoom = Some((side - 2.0 * MARGIN) / spans[0].max(spans[1])).filter(|zoom| zoom.is_finite()).unwrap_or(0.0);
    let pixel =
        |&[x, y]: &[f64; 2]| [(side - spans[0] * zoom) / 2.0 + (x - low[0]) * zoom, MARGIN + (high[1] - y) * zoom];
    (positions.iter().map(pixel).collect(), [side, (spans[1] * zoom + 2.0 * MARGIN).ceil()])
}

/// A route's tooltip.
fn summary(route: &Route) -> Markup {
    let loads = route.loads.as_ref().map(|loads| loads.iter().map(f64::to_string).collect::<Vec<_>>().join(" "));
    loads.map_or(Markup::default(), |loads| tag("title").around(format!("on board after each stop: {loads}")))
}

fn panel(instance: &Instance, positions: &[[f64; 2]], routes: &[&Route]) -> Markup {
    let (mut out, mut fills) = (Markup::default(), vec![SKIPPED; positions.len()]);
    let radius = (32.0 / (positions.len() as f64).sqrt()).clamp(0.5, 4.0);
    for (number, route) in routes.iter().enumerate() {
        let colour = colour(route.agent.unwrap_or(number));
        route.stops.iter().for_each(|&stop| fills[stop] = colour);
        let line =
            polyline(route.stops.iter().map(|&stop| positions[stop])).with("fill", "none").with("stroke", colour);
        out += line
            .at([("stroke-width", (radius / 2.0).max(0.5))])
            .with("stroke-linejoin", "round")
            .around(summary(route));
        // An arrowhead on the first leg shows the direction.
        if let Some([[x, y], [to_x, to_y]]) =
            route.legs().map(|(from, to)| [positions[from], positions[to]]).find(|[from, to]| from != to)
        {
            let (angle, x, y) = ((to_y - y).atan2(to_x - x).to_degrees(), (x + to_x) / 2.0, (y + to_y) / 2.0);
            let place = format!("translate({x:.1} {y:.1}) rotate({angle:.0})");
            out += tag("path").with("d", "M5 0L-4 4V-4Z").with("fill", colour).with("transform", place).empty();
        }
    }
    let (shape, terminals) = (instance.problem().shape(), instance.problem().terminals().into_iter());
    let ends: Vec<usize> = terminals
        .flat_map(|(start, end)| [shape.has_start.then_some(start), shape.has_end.then_some(end)])
        .flatten()
        .collect();
    let tip = |node: usize| {
        if positions.len() <= TIPPED { tag("title").around(instance.label(node)) } else { Markup::default() }
    };
    for (node, &[x, y]) in positions.iter().enumerate().filter(|(node, _)| !ends.contains(node)) {
        out += tag("circle").at([("cx", x), ("cy", y), ("r", radius)]).with("fill", fills[node]).around(tip(node));
    }
    for (node, &[x, y]) in positions.iter().enumerate() {
        if ends.contains(&node) {
            out +=
                tag("rect").at([("x", x - 5.0), ("y", y - 5.0), ("width", 10.0), ("height", 10.0)]).around(tip(node));
        }
        if positions.len() <= LABELLED {
            let text = tag("text").at([("x", x), ("y", y - 8.0)]).with("text-anchor", "middle");
            out += text.with("font-size", 10).with("fill", "#444").around(instance.label(node));
        }
    }
    out
}
