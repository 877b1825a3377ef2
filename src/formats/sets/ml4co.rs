//! The text of ML4CO-Kit: an instance on each line, as lists after keywords, and then `output` and a solution.

use super::naming::Naming;
use super::rows::Parts;
use super::sequence;
use crate::core::error::{Error, Result, excerpt, unknown};
use crate::core::metric::Metric;
use crate::core::route::Route;
use crate::formats::exports::restate::dimensions;
use crate::formats::schema::json::row;
use crate::formats::syntax::tensor::Tensor;
use crate::solver::{Instance, Problem};

/// Each keyword, and the name that its numbers have in an archive.
const KEYWORDS: [(&str, &str); 14] = [
    ("depots", "depot"),
    ("points", "locs"),
    ("demands", "demand"),
    ("capacity", "vehicle_capacity"),
    ("tw", "time_windows"),
    ("service", "service_time"),
    ("max_route_length", "distance_limit"),
    ("cvrp_open", "open_route"),
    ("mixed_backhaul", "backhaul_class"),
    ("prizes", "prize"),
    ("penalties", "penalty"),
    ("required_prize", "required_prize"),
    ("max_length", "max_length"),
    ("output", "tours"),
];

pub(crate) fn recognises(line: &str) -> bool {
    let is_numeric = line.split_whitespace().skip(1).take(2).all(|word| word.parse::<f64>().is_ok());
    is_numeric && (line.contains(" output ") || (line.starts_with("depots ") && line.contains(" points ")))
}

/// The numbers after each keyword, under the name that they have in an archive. Those before the first have none.
pub(super) fn lists<'w>(
    words: impl Iterator<Item = &'w str>,
    keywords: &[(&str, &str)],
) -> Result<Vec<(String, Tensor)>> {
    let mut parts = vec![(String::new(), Vec::new())];
    for word in words {
        let switch = ["False", "True"].iter().position(|&known| known == word).map(|value| value as f64);
        if let (Some(number), Some((_, part))) = (word.parse().ok().or(switch), parts.last_mut()) {
            part.push(number);
            continue;
        }
        let (_, name) = keywords.iter().find(|known| known.0 == word).ok_or_else(|| {
            match word.starts_with(char::is_alphabetic) {
                true => Error::input(unknown("keyword", word, keywords.iter().map(|known| known.0))),
                false => Error::input(format!("`{}` is not a number", excerpt(word))),
            }
        })?;
        if parts.iter().any(|part| part.0 == *name) {
            return Err(Error::input(format!("`{word}` is given twice")));
        }
        parts.push(((*name).to_owned(), Vec::new()));
    }
    let filled = parts.into_iter().filter(|(_, values)| !values.is_empty());
    Ok(filled.map(|(name, values)| (name, Tensor::list(values))).collect())
}

pub(super) fn parse(line: &str) -> Result<Parts> {
    if line.contains(" expected_prizes ") {
        return Err(Error::input(
            "this seems to be ML4CO's prize-collecting TSP with stochastic prizes, which tourbound does not solve",
        ));
    }
    let mut parts = lists(line.split_whitespace().filter(|&word| word != "None"), &KEYWORDS)?;
    let stops = parts.iter().find(|part| part.0 == "tours").map_or(0, |part| part.1.values.len());
    for (name, Tensor { shape, values }) in &mut parts {
        let (count, side) = (values.len(), values.len().isqrt());
        *shape = match name.as_str() {
            // Points and a matrix are told apart by the tour's length, or else by the diagonal.
            "" if side > 2
                && side * side == count
                && ((side..=side + 1).contains(&stops) || values.iter().step_by(side + 1).all(|&own| own == 0.0)) =>
            {
                vec![side, side]
            }
            "" | "locs" | "time_windows" if count % 2 == 1 => {
                return Err(Error::input(format!("{count} numbers are not pairs; is the line cut short?")));
            }
            "" | "locs" | "time_windows" => vec![count / 2, 2],
            _ => vec![count],
        };
        values.iter_mut().filter(|_| name == "backhaul_class").for_each(|class| *class += 1.0);
    }
    Ok(parts.into_iter().collect())
}

/// The line for a file of this name. What the name does not say of the routes, the line does.
pub(crate) fn write(instance: &Instance, routes: &[Route], naming: Naming) -> Result<String> {
    let refusal = || {
        Error::input(
            "ML4CO's text holds a plain tsp, or an op, pctsp or cvrp in the plane with its one depot first and no fleet size; use json",
        )
    };
    let listed = |values: &[f64]| values.iter().map(|value| format!("{value:?}")).collect::<Vec<_>>().join(" ");
    let (distances, problem) = (instance.distances(), instance.problem());
    let plane = distances.coords().filter(|&(_, metric)| metric == Metric::Euclidean && dimensions(distances) == 2);
    let coords: Option<Vec<f64>> =
        plane.map(|(points, _)| points.iter().flat_map(|point| [point[0], point[1]]).collect());
    let sites =
        |values: &Option<Vec<f64>>, usual: f64| listed(&values.clone().unwrap_or(vec![usual; distances.nodes()])[1..]);
    let places = || {
        let coords = coords.as_ref().filter(|_| problem.terminals().into_iter().eq([(0, 0)])).ok_or_else(refusal)?;
        Ok::<_, Error>(format!("depots {} points {}", listed(&coords[..2]), listed(&coords[2..])))
    };
    let (data, first) = match problem {
        Problem::Tsp(tsp) if problem.variant().is_none() && tsp.start == tsp.end && tsp.fixed_edges.is_empty() => (
            listed(&coords.unwrap_or_else(|| (0..distances.nodes()).flat_map(|from| row(distances, from)).collect())),
            1,
        ),
        Problem::Orienteering(op) if problem.variant().is_none() => {
            (format!("{} prizes {} max_length {:?}", places()?, sites(&op.scores, 1.0), op.limit), 0)
        }
        Problem::Pctsp(it) => (
            format!(
                "{} penalties {} prizes {} required_prize {:?}",
                places()?,
                sites(&it.penalties, 0.0),
                sites(&it.prizes, 1.0),
                it.quota
            ),
            1,
        ),
        Problem::Cvrp(it) if it.vehicles.is_none() && it.limit.is_none() && it.durations.is_none() => {
            let pickups = it.pickups.clone().unwrap_or(vec![0.0; it.demands.len()]);
            let net =
                it.demands.iter().zip(&pickups).skip(1).map(|(out, back)| (out * back == 0.0).then_some(out - back));
            let own = Naming {
                is_open: it.open,
                is_mixed: it.pickups.as_ref().map_or(naming.is_mixed, |_| !it.backhauls_last),
            };
            let switch = |is_on: bool| Some(if is_on { "True" } else { "False" }.to_owned()).filter(|_| own != naming);
            let service = it.service.clone().or(it.windows.as_ref().map(|all| vec![0.0; all.len()]));
            let options = [
                ("tw", it.windows.as_ref().map(|windows| listed(windows.as_flattened()))),
                ("service", service.as_deref().map(listed)),
                ("max_route_length", it.distance_limit.map(|limit| listed(&[limit]))),
                ("cvrp_open", switch(own.is_open)),
                ("mixed_backhaul", switch(own.is_mixed)),
            ];
            let options = options.into_iter().filter(|(_, value)| value.is_some() || own != naming);
            let options: String =
                options.map(|(keyword, value)| format!(" {keyword} {}", value.as_deref().unwrap_or("None"))).collect();
            let demands = listed(&net.collect::<Option<Vec<f64>>>().ok_or_else(refusal)?);
            (format!("{} demands {demands} capacity {:?}{options}", places()?, it.capacity), 0)
        }
        _ => return Err(refusal()),
    };
    let mut stops = sequence::of(instance, routes)?;
    stops.extend(stops.first().copied().filter(|_| matches!(problem, Problem::Tsp(_))));
    Ok(format!("{data} output {}\n", stops.iter().map(|stop| (stop + first).to_string()).collect::<Vec<_>>().join(" ")))
}
