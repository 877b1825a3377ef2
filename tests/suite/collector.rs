//! The load-dependent problems' methods against plain enumeration and against each other.

use rand::RngExt;
use serde_json::{Value, json};
use tourbound::{Instance, Options, Route};

use crate::support::*;

fn amounts(random: &mut Random, nodes: usize) -> Value {
    let (divisor, largest) = ([1.0, 1.0, 10.0, 7.0][random.random_range(0..4)], [2, 9, 200][random.random_range(0..3)]);
    let amounts: Vec<f64> = (0..nodes).map(|_| f64::from(random.random_range(0..largest)) / divisor).collect();
    if random.random_bool(0.3) { Value::Null } else { json!(amounts) }
}

fn collector(random: &mut Random, nodes: usize) -> Value {
    let mut document = awkward(random, nodes);
    let start = random.random_range(0..nodes);
    let end = if random.random_bool(0.5) { start } else { random.random_range(0..nodes) };
    (document["problem"], document["start"], document["end"]) = (json!("collector"), json!(start), json!(end));
    (document["weights"], document["inner"]) = (amounts(random, nodes), amounts(random, nodes));
    document["start_weight"] = json!([0.0, 0.0, 1.0, 2.5][random.random_range(0..4)]);
    document
}

fn latency(random: &mut Random, nodes: usize) -> Value {
    let mut document = awkward(random, nodes);
    (document["problem"], document["start"]) = (json!("latency"), json!(random.random_range(0..nodes)));
    (document["weights"], document["return_leg"]) = (amounts(random, nodes), json!(random.random_bool(0.5)));
    document
}

/// `end` is `None` for a route that ends at its last site.
fn by_enumeration(instance: &Instance, start: usize, end: Option<usize>) -> Option<f64> {
    let sites: Vec<usize> =
        (0..instance.distances().nodes()).filter(|&node| node != start && Some(node) != end).collect();
    let orders = round_trips(start, &sites).into_iter().filter(|stops| stops.len() == sites.len() + 2);
    let routes = orders.map(|stops| Route::new([&stops[..=sites.len()], end.as_slice()].concat()));
    let verdicts = routes.map(|route| tourbound::check(instance, &[route]));
    verdicts.filter(|verdict| verdict.valid).filter_map(|verdict| verdict.objective).reduce(f64::min)
}

/// This holds the spanning-tree bound and the pruning of endings to account too, on ties and on unequal weights.
#[test]
fn exact_methods_agree_with_enumeration() {
    for_seeds(300, |random| {
        let nodes = random.random_range(1..8);
        let document = collector(random, nodes);
        let [start, end] = ["start", "end"].map(|key| document[key].as_u64().unwrap() as usize);
        assert_proves(&document, &methods("collector", true), by_enumeration(&instance(&document), start, Some(end)));
    });
}

#[test]
fn exact_methods_for_latency_agree_with_enumeration() {
    for_seeds(120, |random| {
        let nodes = random.random_range(1..8);
        let document = latency(random, nodes);
        let start = document["start"].as_u64().unwrap() as usize;
        let end = (document["return_leg"] == true || nodes == 1).then_some(start);
        assert_proves(&document, &methods("latency", true), by_enumeration(&instance(&document), start, end));
    });
}

#[test]
fn the_bounding_methods_agree_with_the_subset_dp() {
    for_seeds(120, |random| {
        let nodes = random.random_range(9..17);
        let document = if random.random_bool(0.8) { collector(random, nodes) } else { latency(random, nodes) };
        let methods = ["ng-path", "auto", "branch-and-bound"];
        assert_proves(
            &document,
            &methods[..if nodes < 11 { 3 } else { 2 }],
            solve(&instance(&document), "exhaustive").objective,
        );
    });
}

#[test]
fn heuristics_return_valid_routes() {
    for_seeds(40, |random| {
        let nodes = random.random_range(1..26);
        assert_heuristics_are_honest(&collector(random, nodes));
        assert_heuristics_are_honest(&latency(random, nodes));
    });
}

#[test]
fn the_work_counts_inner_distances_and_the_start_weight() {
    let document = json!({"problem": "tbcp", "coords": [[0, 0], [1, 0], [3, 0], [7, 0]], "end": 3, "start_weight": 2,
        "weights": [9, 1, 0.5, 9], "inner": [9, 10, 0.1, 9]});
    let verdict = tourbound::check(&instance(&document), &[Route::new([0, 1, 2, 3])]);
    assert!(is_close(verdict.objective.unwrap(), 2.0 * 11.0 + 3.0 * 2.1 + 3.5 * 4.0));
}

#[test]
fn latency_is_the_collector_backwards_and_reports_arrivals() {
    let optimum = |flags: &str| run(&format!("solve instances/bakeries25.vrp --format json {flags}"), "").json();
    for (latency, start_weight) in [("", 0), ("--return-leg", 1)] {
        let waiting = optimum(&format!("--problem latency {latency}"));
        assert_eq!(
            waiting["objective"],
            optimum(&format!("--problem collector --start-weight {start_weight}"))["objective"]
        );
        let arrivals = waiting["routes"][0]["arrivals"].as_array().unwrap();
        assert_eq!(arrivals.len(), 25 + start_weight);
        assert_eq!(waiting["objective"], arrivals.iter().map(|time| time.as_u64().unwrap()).sum::<u64>());
    }
}

#[test]
fn an_open_route_survives_every_format() {
    let document = json!({"problem": "latency", "matrix": [[0, 5, 1], [2, 0, 9], [9, 1, 0]]});
    let instance = instance(&document);
    for format in ["json", "tour", "sol"] {
        let text = run(&format!("solve - --format {format}"), &document.to_string()).out;
        assert_eq!(tourbound::parse_solution(&text, &instance).unwrap()[0].stops, [0, 2, 1], "{format}");
    }
    assert!(run("solve - --format csv", &document.to_string()).out.ends_with(",1,1,2\n"));
    assert!(!tourbound::check(&instance, &[Route::new([0, 2, 1, 0])]).valid);
}

#[test]
fn each_improvement_gains_on_reverse_greedy() {
    let cities = instance(
        &json!({"problem": "collector", "coords": plane(&mut rand::SeedableRng::seed_from_u64(2), 150, 1000)}),
    );
    let work = |options: Options| tourbound::solve(&cities, &options).unwrap().objective.unwrap();
    let greedy = Options::new().method("reverse-greedy");
    for improvement in ["insert-opt", "swap", "2-opt"] {
        assert!(work(greedy.clone().improve([improvement])) < work(greedy.clone()), "{improvement}");
    }
}

#[test]
fn divide_and_conquer_is_exact_up_to_its_cut() {
    let work = |flags: &str| {
        run(&format!("solve instances/bakeries25.vrp --problem collector --format json {flags}"), "").json()
    };
    assert_eq!(work("--method divide-and-conquer --cut 24 --tmax 100")["objective"], work("")["objective"]);
    run("solve instances/bakeries25.vrp --problem collector --cut 9", "").assert_refuses("--cut means nothing");
}

#[test]
fn info_names_a_broken_triangle() {
    let report = run("info -", r#"{"labels": ["a", "b", "c"], "matrix": [[0, 1, 5], [1, 0, 1], [2, 1, 0]]}"#).out;
    assert!(report.contains("a to c is shorter by way of b") && report.contains("symmetric            no"), "{report}");
    let report = run("info instances/capitals20.json --format json", "").json();
    assert_eq!(
        (&report["nodes"], &report["metric"], &report["triangle_inequality"]),
        (&json!(20), &json!("haversine"), &json!(true))
    );
}

#[test]
fn the_library_names_a_stray_setting_as_its_option() {
    let distances = tourbound::Distances::from_coords([[0.0, 0.0], [3.0, 4.0]], tourbound::Metric::Euc2d).unwrap();
    let instance = tourbound::Instance::new(distances, tourbound::Tsp::tour()).unwrap();
    let error = tourbound::solve(&instance, &tourbound::Options::new().cluster_size(9)).unwrap_err();
    assert_eq!(error.to_string(), "the option `cluster_size` means nothing for the tsp method `auto`");
}
