//! The user's times: services, windows and durations. What they must be, and the checker's account of a route's.

use super::audit::Audit;
use super::data::{require_amounts, require_one_per_node};
use crate::core::distances::Distances;
use crate::core::error::{Error, Result};
use crate::core::route::Route;
use crate::core::scale::Scale;

#[derive(Clone, Copy, Default)]
pub(crate) struct Timetable<'a> {
    pub(crate) service: Option<&'a [f64]>,
    pub(crate) windows: Option<&'a [[f64; 2]]>,
    pub(crate) durations: Option<&'a Distances>,
}

impl<'a> Timetable<'a> {
    pub(crate) fn of(
        service: &'a Option<Vec<f64>>,
        windows: &'a Option<Vec<[f64; 2]>>,
        durations: &'a Option<Distances>,
    ) -> Self {
        Self { service: service.as_deref(), windows: windows.as_deref(), durations: durations.as_ref() }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.service.is_none() && self.windows.is_none() && self.durations.is_none()
    }

    /// Checks the times against the distances, and chooses their scale. `None` if there are none.
    pub(crate) fn scale(&self, distances: &Distances, terminals: &[usize]) -> Result<Option<Scale>> {
        if self.is_empty() {
            return Ok(None);
        }
        self.service.iter().try_for_each(|service| require_amounts("service", service, terminals, distances))?;
        self.windows.iter().try_for_each(|windows| require_one_per_node("windows", windows.len(), distances))?;
        for (node, &[earliest, latest]) in self.windows.into_iter().flatten().enumerate() {
            if !(earliest.is_finite() && (0.0..=latest).contains(&earliest)) {
                return Err(Error::input(format!(
                    "windows[{node}] is [{earliest}, {latest}], but a window opens at 0 or later, and closes no earlier"
                )));
            }
        }
        self.durations.iter().try_for_each(|durations| require_durations(durations, distances))?;
        let services = self
            .service
            .into_iter()
            .flatten()
            .enumerate()
            .filter(|(node, _)| !terminals.contains(node))
            .map(|(_, &time)| time);
        let times: Vec<f64> = services.chain(self.windows.into_iter().flatten().map(|window| window[0])).collect();
        Scale::of_lengths(self.durations.unwrap_or(distances), &times, 2 * distances.nodes() + 1).map(Some)
    }

    /// Fills in the route's arrivals, reports each stop that is late, and returns its travel and service.
    pub(crate) fn follow(&self, audit: &mut Audit, what: &str, route: &mut Route) -> f64 {
        let (clock, travel) = (audit.context.clock, self.durations.unwrap_or(audit.context.distances));
        let window = |node: usize| self.windows.map_or([0.0, f64::INFINITY], |windows| windows[node]);
        let (last, shape) = (route.stops.len() - 1, audit.shape);
        let is_site = |at: usize| (at > 0 || !shape.has_start) && (at < last || !shape.has_end);
        // A depot that is wrongly listed as a site may have no service time.
        let service =
            |at: usize| self.service.filter(|_| is_site(at)).map_or(0.0, |service| service[route.stops[at]].max(0.0));
        let (mut arrivals, mut busy) = (vec![window(route.stops[0])[0]], service(last));
        for (at, (from, to)) in route.legs().enumerate() {
            let (leg, [earliest, latest]) = (travel.between(from, to), window(to));
            let arrival = clock.sum([arrivals[at], service(at), leg]);
            if arrival.is_finite() && !clock.is_within(arrival, latest) {
                audit.report(format!(
                    "{what} reaches node {} at {arrival}, after its window closes at {latest}",
                    audit.label(to)
                ));
            }
            arrivals.push(arrival.max(earliest));
            busy = clock.sum([busy, service(at), leg]);
        }
        route.arrivals = (!self.is_empty()).then_some(arrivals);
        busy
    }
}

fn require_durations(durations: &Distances, distances: &Distances) -> Result<()> {
    let nodes = distances.nodes();
    if durations.nodes() != nodes {
        return Err(Error::input(format!("`durations` has {} rows for {nodes} nodes", durations.nodes())));
    } else if durations.roads().is_some() {
        return Err(Error::input("`durations` come from a matrix or from coordinates, not from a road network"));
    }
    let mut legs = (0..nodes * nodes).map(|at| (at / nodes, at % nodes)).take_while(|_| durations.coords().is_none());
    match legs.find(|&(from, to)| durations.between(from, to).is_infinite() && distances.between(from, to).is_finite())
    {
        Some((from, to)) => {
            Err(Error::input(format!("durations[{from}][{to}] is missing, but the distances allow that arc")))
        }
        None => Ok(()),
    }
}
