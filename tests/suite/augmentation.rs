//! The incremental successive-augmentation mechanism against the thesis's algorithms, written out naively.

use rand::RngExt;
use serde_json::{Value, json};
use tourbound::{Distances, Options, Status};

use crate::support::*;

const SELECTIONS: [&str; 9] =
    ["next", "nearest", "farthest", "max-min", "smallest-sum", "largest-sum", "cheapest", "largest", "difference"];

const REGRET: &str = "insertion-with-regret";

struct Naive<'a> {
    distances: &'a Distances,
    rules: (&'a str, &'a str),
    preference: &'a str,
    revisit: Vec<usize>,
    limit: f64,
    must_cover: bool,
}

impl Naive<'_> {
    fn length(&self, tour: &[usize]) -> f64 {
        tour.windows(2).map(|leg| self.distances.between(leg[0], leg[1])).sum()
    }

    /// The selection rule's rating, and the tour as the expansion rule leaves it.
    fn consider(&self, tour: &[usize], site: usize) -> (f64, Vec<usize>) {
        let (d, legs) = (|a, b| self.distances.between(a, b), 0..tour.len() - 1);
        let new = |leg: usize| d(tour[leg], site) + d(site, tour[leg + 1]);
        let old = |leg: usize| d(tour[leg], tour[leg + 1]);
        let from_tour = || legs.clone().map(|at| d(tour[at], site));
        let mut added: Vec<f64> = legs.clone().map(|leg| new(leg) - old(leg)).collect();
        added.sort_by(f64::total_cmp);
        let nearest = from_tour().fold(f64::MAX, f64::min);
        let rating = match self.rules.0 {
            "next" => d(tour[tour.len() - 2], site),
            "nearest" => nearest,
            "farthest" => -from_tour().fold(0.0, f64::max),
            "max-min" => -nearest,
            "smallest-sum" => from_tour().sum(),
            "largest-sum" => -from_tour().sum::<f64>(),
            "cheapest" => added[0],
            "largest" => -added[0],
            _ => added[0] - added.get(1).unwrap_or(&added[0]),
        };
        let anchor = tour.iter().filter(|&&node| d(node, site) == nearest).min().unwrap();
        let price = |leg: usize| match self.rules.1 {
            "insertion" | REGRET => new(leg) - old(leg),
            "addition" if tour[leg..leg + 2].contains(anchor) => new(leg) - old(leg),
            "ratio" if new(leg) == old(leg) => 1.0,
            "ratio" => new(leg) / old(leg),
            "append" => -(leg as f64),
            _ => f64::MAX,
        };
        let leg = legs.min_by(|&a, &b| price(a).total_cmp(&price(b))).unwrap();
        (rating, [&tour[..=leg], &[site], &tour[leg + 1..]].concat())
    }

    /// With regret, the shortest tour that lacks one of the new tour's stops, if that beats the old tour.
    fn after_regret(&self, old: &[usize], new: Vec<usize>) -> Vec<usize> {
        let lesser = (1..new.len() - 1).map(|at| [&new[..at], &new[at + 1..]].concat());
        let shortest = lesser.min_by_key(|tour| self.length(tour) as i64);
        shortest.filter(|tour| self.rules.1 == REGRET && self.length(tour) < self.length(old)).unwrap_or(new)
    }

    fn search(&self, tours: Vec<Vec<usize>>) -> Option<Vec<Vec<usize>>> {
        let (mut choices, mut is_due) = (Vec::new(), false);
        for site in 1..self.distances.nodes() {
            let first = tours.iter().rposition(|tour| tour.contains(&site)).map_or(0, |day| day + 1);
            let (window, before) = (self.revisit[site], choices.len());
            if first + window > tours.len() {
                continue;
            }
            for (day, tour) in tours.iter().enumerate().skip(first).take(window) {
                let (rating, expanded) = self.consider(tour, site);
                let (preferred, tie) = match self.preference {
                    "cheapest-tour" => (self.length(tour), !day),
                    "most-expensive-tour" => (-self.length(tour), !day),
                    "smallest-window" => (window as f64, site),
                    "largest-window" => (-(window as f64), site),
                    _ => (0.0, 0),
                };
                if self.length(&expanded) <= self.limit {
                    choices.push((
                        (preferred as i64, tie),
                        rating as i64,
                        !day,
                        site,
                        self.after_regret(tour, expanded),
                    ));
                }
            }
            is_due = self.must_cover;
            if is_due && choices.len() == before {
                return None;
            }
        }
        if !is_due && choices.is_empty() {
            return Some(tours);
        }
        choices.sort();
        choices.into_iter().find_map(|(_, _, day, _, expanded)| {
            let mut tours = tours.clone();
            tours[!day] = expanded;
            self.search(tours)
        })
    }
}

#[test]
fn every_pair_of_rules_makes_the_choices_of_the_naive_algorithm() {
    for_seeds(90, |random| {
        let (problem, nodes, days) =
            [("tsp", 14, 1), ("op", 14, 1), ("ptsp", 8, 5), ("pmpp", 5, 3)][random.random_range(0..4)];
        let matrix: Vec<Vec<u32>> =
            (0..nodes).map(|_| (0..nodes).map(|_| random.random_range(1..9)).collect()).collect();
        let mut document = match random.random_bool(0.5) {
            true => json!({"problem": problem, "matrix": matrix}),
            false => json!({"problem": problem, "metric": "euc2d", "coords": plane(random, nodes, 10)}),
        };
        let revisit: Vec<usize> = (0..nodes).map(|_| random.random_range(1..=days)).collect();
        let limit = if ["op", "pmpp"].contains(&problem) { f64::from(random.random_range(12..22)) } else { f64::MAX };
        let mut preference = "";
        if limit < f64::MAX {
            document["limit"] = json!(limit);
        }
        if days > 1 {
            (document["days"], document["revisit"]) = (json!(days), json!(revisit));
            preference = ["", "cheapest-tour", "most-expensive-tour", "smallest-window", "largest-window"]
                [random.random_range(0..5)];
        }
        let instance = instance(&document);
        let expansions = ["insertion", "addition", "ratio", "append"].into_iter().chain((days == 1).then_some(REGRET));
        for rules in expansions.flat_map(|to| SELECTIONS.map(|rule| (rule, to))) {
            let name = format!("{}-{}", rules.0, rules.1).replace("next-append", "nearest-neighbour");
            let options = Options::new().method(&name);
            let outcome =
                tourbound::solve(&instance, &if preference.is_empty() { options } else { options.prefer(preference) });
            let found: Vec<Vec<usize>> = outcome.unwrap().routes.into_iter().map(|route| route.stops).collect();

            let (distances, revisit) = (instance.distances(), revisit.clone());
            let naive = Naive { distances, rules, preference, revisit, limit, must_cover: problem != "op" };
            let mut expected = naive.search(vec![vec![0, 0]; days]).unwrap_or_default();
            expected.retain(|tour| tour.len() > 2 || problem == "op");
            assert_eq!(found, expected, "{name} {preference} on {document}");
        }
    });
}

#[test]
fn cheapest_insertion_by_its_queue_makes_the_tour_of_a_one_day_schedule() {
    for_seeds(24, |random| {
        let metric = ["euc2d", "ceil2d", "att", "man2d", "max2d", "geo"][random.random_range(0..6)];
        let side = [3, 20, 80][random.random_range(0..3)];
        let mut document = json!({"metric": metric, "coords": plane(random, 200, side)});
        let stops = |document: &_| solve(&instance(document), "cheapest-insertion").routes.remove(0).stops;
        let tour = stops(&document);
        (document["problem"], document["days"], document["revisit"]) = (json!("ptsp"), json!(1), json!(vec![1; 200]));
        assert_eq!(tour, stops(&document), "{document}");
    });
}

#[test]
fn regret_gives_up_a_dear_stop_but_not_for_a_lower_score() {
    let coords = [[0, 0], [-4, -2], [9, -7], [-4, 7], [2, 4], [3, 7], [2, 9]];
    let mut document = json!({"problem": "op", "metric": "euc2d", "coords": coords, "limit": 23});
    let stops = |document: &_, method| solve(&instance(document), method).routes.remove(0).stops;
    assert_eq!(stops(&document, "cheapest-insertion"), [0, 4, 5, 1, 0]);
    assert_eq!(stops(&document, "cheapest-insertion-with-regret"), [0, 4, 5, 6, 3, 0]);
    document["scores"] = json!([0, 9, 1, 1, 1, 1, 1]);
    assert_eq!(stops(&document, "cheapest-insertion-with-regret"), [0, 4, 5, 1, 0]);
}

fn improved(document: &Value, method: &str, improve: &[&str]) -> Option<f64> {
    let options = Options::new().method(method).improve(improve.iter().copied());
    tourbound::solve(&instance(document), &options).unwrap().objective
}

#[test]
fn each_improvement_gains_in_orienteering_and_on_schedules() {
    for (problem, own, sign) in [("op", "exchange", -1.0), ("periodic", "move-visits", 1.0)] {
        let document = run(&format!("generate --problem {problem} --nodes 60"), "").json();
        let cost = |improve: &[&str]| sign * improved(&document, "farthest-append", improve).unwrap();
        for name in ["2-opt", "or-opt", "lin-kernighan", "exact-tour", own] {
            assert!(cost(&[name]) < cost(&[]), "{problem} {name}");
        }
    }
}

#[test]
fn exchange_takes_the_higher_score_and_move_visits_joins_a_trip_that_is_made_anyway() {
    let op = json!({"problem": "op", "coords": [[0, 0], [1, 0], [-3, 0]], "limit": 6, "scores": [0, 1, 5]});
    assert_eq!(
        [&[][..], &["exchange"]].map(|improve| improved(&op, "nearest-insertion", improve)),
        [Some(1.0), Some(5.0)]
    );
    // The first site is put on day 2, and the second, which lies beyond it, on day 1.
    let days = json!({"problem": "ptsp", "coords": [[0, 0], [4, 0], [5, 0]], "days": 3, "revisit": [1, 3, 2]});
    assert_eq!(
        [&[][..], &["move-visits"]].map(|improve| improved(&days, "nearest-insertion", improve)),
        [Some(18.0), Some(10.0)]
    );
}

#[test]
fn improvements_stay_valid_on_awkward_distances() {
    for_seeds(60, |random| {
        let mut document = awkward(random, 7);
        document["limit"] = json!(some_limit(&document, 0.9));
        let own = if random.random_bool(0.5) {
            let revisit: Vec<usize> = (0..7).map(|_| random.random_range(1..6)).collect();
            (document["problem"], document["depots"]) = (json!("periodic"), json!([0, 1]));
            (document["days"], document["revisit"]) = (json!(3), json!(revisit));
            "move-visits"
        } else {
            document["problem"] = json!("op");
            "exchange"
        };
        let plain = improved(&document, "nearest-insertion", &[]);
        let after = improved(&document, "nearest-insertion", &[own, "or-opt", "lin-kernighan", "exact-tour", own]);
        let best = solve(&instance(&document), "exhaustive").objective;
        if let (Some(plain), Some(after), Some(best)) = (plain, after, best) {
            assert!((plain.min(best) - 1e-6..=plain.max(best) + 1e-6).contains(&after), "{document}");
        }
        assert!(after.is_some() || plain.is_none(), "{document}");
    });
}

#[test]
fn random_insertion_depends_on_the_seed() {
    let instance = tourbound::read_instance("instances/clusters120.tsp").unwrap();
    let length =
        |seed| tourbound::solve(&instance, &Options::new().method("random-insertion").seed(seed)).unwrap().objective;
    assert!(length(1) == length(1) && length(1) != length(2));
}

#[test]
fn the_convex_hull_start_keeps_the_hull_in_order() {
    // Appending ruins any order but the one that it starts from.
    let instance = instance(&json!({"coords": [[5, 1], [0, 0], [9, 9], [9, 0], [4, 4], [0, 9]]}));
    let outcome = tourbound::solve(&instance, &Options::new().method("nearest-append").convex_hull(true)).unwrap();
    assert_eq!((outcome.status, &outcome.routes[0].stops[..]), (Status::Feasible, &[0, 3, 2, 5, 1, 4, 0][..]));
    run("solve instances/hills18.json --method cheapest-ratio --convex-hull", "")
        .assert_refuses("round trips on coordinates");
}

#[test]
fn gpmsam_rates_visits_by_average_length_and_backtracks_at_the_limit() {
    let coords = [0, 20, 5, 9, 17, 14, 12].map(|x| [x, 0]);
    let mut document =
        json!({"problem": "mpmpp", "coords": coords, "depots": [0, 1], "days": 1, "revisit": vec![1; 7]});
    let costs = |document: &_, method| {
        Vec::from_iter(solve(&instance(document), method).routes.iter().filter_map(|route| route.cost))
    };
    assert_eq!(costs(&document, "gpmsam-local"), [10.0, 22.0]);
    assert_eq!(costs(&document, "gpmsam-subgraph"), [18.0, 16.0]);
    document["limit"] = json!(20);
    assert_eq!(costs(&document, "gpmsam-local"), [18.0, 16.0]);
}

#[test]
fn with_several_agents_ties_go_to_the_later_day_and_the_earlier_agent() {
    let document = json!({"problem": "mpmpp", "coords": [[0, 0], [2, 0], [1, 0]], "depots": [0, 1], "days": 2, "revisit": [0, 0, 2]});
    let routes = solve(&instance(&document), "cheapest-insertion").routes;
    assert_eq!((routes.len(), routes[0].day, routes[0].agent), (1, Some(1), Some(0)));
}
