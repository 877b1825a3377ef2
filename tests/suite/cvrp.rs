//! The capacitated problems' methods against plain enumeration and against each other.

use rand::RngExt;
use serde_json::{Value, json};
use tourbound::{Instance, Options, Route, Status};

use crate::support::*;

fn cvrp(random: &mut Random, nodes: usize) -> Value {
    let mut document = awkward(random, nodes);
    let (divisor, largest) =
        ([1.0, 1.0, 10.0, 7.0][random.random_range(0..4)], [3, 10, 1000][random.random_range(0..3)]);
    let demands: Vec<u32> = (0..nodes).map(|_| random.random_range(0..largest)).collect();
    let capacity = random.random_range(largest - 2..4 * largest);
    (document["problem"], document["depot"]) = (json!("cvrp"), json!(random.random_range(0..nodes)));
    document["demands"] = demands.iter().map(|&demand| f64::from(demand) / divisor).collect();
    document["capacity"] = json!(f64::from(capacity) / divisor);
    if random.random_bool(0.6) {
        document["vehicles"] = json!(demands.iter().sum::<u32>() / capacity + random.random_range(0..3));
    }
    document
}

/// With the node of each item.
fn trips(random: &mut Random, nodes: usize, items: usize) -> (Value, Vec<usize>) {
    let mut document = awkward(random, nodes);
    let places: Vec<usize> = (0..items).map(|_| random.random_range(1..nodes)).collect();
    (document["problem"], document["trip_size"]) = (json!("trips"), json!(random.random_range(1..7)));
    document["counts"] = (0..nodes).map(|node| places.iter().filter(|&&place| place == node).count()).collect();
    document["full_trips"] = json!(random.random_bool(0.5));
    (document, places)
}

/// The best of every order of the stops, cut into trips in every way.
fn by_enumeration(instance: &Instance, depot: usize, stops: &[usize]) -> Option<f64> {
    let orders = round_trips(depot, stops).into_iter().filter(|order| order.len() == stops.len() + 2);
    let solutions = orders.flat_map(|order| {
        (0..1 << stops.len().saturating_sub(1)).map(move |cuts: usize| {
            let mut routes = vec![vec![depot]];
            for (at, &stop) in order[1..order.len() - 1].iter().enumerate() {
                routes.last_mut().unwrap().push(stop);
                routes.extend((cuts >> at & 1 == 1).then(|| vec![depot]));
            }
            routes.into_iter().map(|stops| Route::new([stops, vec![depot]].concat())).collect::<Vec<_>>()
        })
    });
    let verdicts = solutions.map(|routes| tourbound::check(instance, &routes));
    verdicts.filter(|verdict| verdict.valid).filter_map(|verdict| verdict.objective).reduce(f64::min)
}

#[test]
fn exact_methods_agree_with_enumeration() {
    for_seeds(250, |random| {
        let nodes = random.random_range(1..7);
        let document = cvrp(random, nodes);
        let depot = document["depot"].as_u64().unwrap() as usize;
        let customers: Vec<usize> = (0..nodes).filter(|&node| node != depot).collect();
        assert_proves(&document, &methods("cvrp", true), by_enumeration(&instance(&document), depot, &customers));
    });
}

#[test]
fn exact_methods_for_trips_agree_with_enumeration() {
    for_seeds(200, |random| {
        let (nodes, items) = (random.random_range(2..7), random.random_range(0..6));
        let (document, places) = trips(random, nodes, items);
        assert_proves(&document, &methods("trips", true), by_enumeration(&instance(&document), 0, &places));
    });
}

/// A warm-up mostly finds the optimum of so small an instance, so this tests the proofs more than the search.
#[test]
fn the_branching_methods_agree_with_the_subset_dp() {
    for_seeds(100, |random| {
        let (nodes, items) = (random.random_range(9..17), random.random_range(8..14));
        let document = if random.random_bool(0.6) { cvrp(random, nodes) } else { trips(random, nodes, items).0 };
        let optimum = solve(&instance(&document), "exhaustive").objective;
        assert_proves(&document, &["branch-and-price", "auto"], optimum);
        assert_proves(&document, &["branch-and-cut"][..usize::from(nodes < 12 && items < 11)], optimum);
    });
}

#[test]
fn branch_and_price_agrees_with_branch_and_cut_beyond_the_dp() {
    for_seeds(8, |random| {
        let demands: Vec<u32> = (0..30).map(|_| random.random_range(1..20)).collect();
        let document =
            json!({"problem": "cvrp", "coords": plane(random, 30, 100), "demands": demands, "capacity": 110});
        assert_proves(&document, &["branch-and-price"], solve(&instance(&document), "branch-and-cut").objective);
    });
}

#[test]
fn heuristics_return_valid_routes() {
    for_seeds(60, |random| {
        let (nodes, items) = (random.random_range(2..20), random.random_range(0..25));
        assert_heuristics_are_honest(&cvrp(random, nodes));
        assert_heuristics_are_honest(&trips(random, nodes, items).0);
    });
}

#[test]
fn every_construction_fills_its_trips_where_it_must() {
    for_seeds(20, |random| {
        let size = random.random_range(2..9);
        let document =
            json!({"problem": "trips", "coords": plane(random, 30, 100), "trip_size": size, "full_trips": true});
        for method in methods("trips", false) {
            assert_eq!(solve(&instance(&document), &method).routes.len(), 29_usize.div_ceil(size), "{method}");
        }
    });
}

#[test]
fn the_nearest_item_rule_gives_notlands_example() {
    let matrix = [
        [0, 1, 2, 3, 3, 2, 1],
        [1, 0, 1, 2, 3, 2, 1],
        [2, 1, 0, 1, 2, 3, 2],
        [3, 2, 1, 0, 1, 2, 3],
        [3, 3, 2, 1, 0, 1, 2],
        [2, 2, 3, 2, 1, 0, 1],
        [1, 1, 2, 3, 2, 1, 0],
    ];
    let outcome = solve(&instance(&json!({"problem": "rtsp", "matrix": matrix, "trip_size": 2})), "nearest-item");
    let stops: Vec<&[usize]> = outcome.routes.iter().map(|route| &route.stops[1..3]).collect();
    assert_eq!((outcome.objective, stops), (Some(15.0), vec![&[1, 2][..], &[6, 5], &[3, 4]]));
}

#[test]
fn the_linkages_cluster_a_line_differently() {
    let coords = [0, 100, 110, 121, 134, 153].map(|x| [x, 0]);
    let line = instance(&json!({"problem": "trips", "coords": coords, "trip_size": 3}));
    let clusters = |method: &str, improvement: &str| {
        let routes = tourbound::solve(&line, &Options::new().method(method).improve([improvement])).unwrap().routes;
        let mut sets: Vec<Vec<usize>> =
            routes.into_iter().map(|route| route.stops[1..route.stops.len() - 1].to_vec()).collect();
        sets.iter_mut().for_each(|set| set.sort_unstable());
        sets.sort();
        sets
    };
    assert_eq!(clusters("single-linkage", "2-opt"), [vec![1, 2, 3], vec![4, 5]]);
    assert_eq!(clusters("complete-linkage", "exact-tour"), [vec![1, 2], vec![3, 4, 5]]);
    assert_eq!(clusters("average-linkage", "2-opt"), [vec![1, 2], vec![3, 4, 5]]);
    assert_eq!(clusters("farthest-first", "2-opt"), [vec![1, 2], vec![3, 4, 5]]);
}

#[test]
fn an_infeasible_fleet_or_demand_has_its_cause() {
    let document = json!({"problem": "cvrp", "coords": plane(&mut rand::SeedableRng::seed_from_u64(1), 6, 9), "demands": [0, 7, 5, 4, 4, 4]});
    for (flags, cause) in [
        ("--capacity 6", "node 1 demands 7, over the capacity of 6"),
        (
            "--capacity 10 --vehicles 2",
            "demands of 24 in all, at a capacity of 10, need at least 3 vehicles, and the fleet has 2",
        ),
        ("--capacity 8 --vehicles 3", "need at least 4 vehicles"),
    ] {
        let result = run(&format!("solve - {flags}"), &document.to_string());
        assert!(result.code == 3 && result.out.contains(cause), "{}", result.out);
        assert_eq!(run(&format!("solve - {flags} --method heuristic"), &document.to_string()).code, 4);
    }
}

const FILE: &str = "NAME : T-n4-k2\nTYPE : CVRP\nCAPACITY : 10\nEDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n\
    1 0 0\n2 9 0\n3 10 0\n4 -1 0\nDEMAND_SECTION\n1 0\n2 6\n3 6\n4 4\nDEPOT_SECTION\n1\n-1\nEOF\n";

#[test]
fn a_cvrplib_file_goes_to_a_sol_file_and_back() {
    let free = run("solve - --format sol", FILE);
    assert!(free.err.contains("may assume 2 vehicles") && free.out.ends_with("Cost 40\n"), "{}{}", free.err, free.out);
    let limited = FILE.replace("CAPACITY", "VEHICLES : 2\nCAPACITY");
    let result = run("solve - --format sol", &limited);
    assert_eq!((result.err.as_str(), result.out.lines().count()), ("", 3));
    let instance = tourbound::parse_instance(&limited).unwrap();
    assert!(tourbound::check(&instance, &tourbound::parse_solution(&result.out, &instance).unwrap()).valid);
    assert!(run("solve -", &limited).out.contains("10 of 10"));
    run("solve - --format tour", FILE).assert_refuses("holds one route");
}

#[test]
fn a_rule_is_kept_or_refused_by_name() {
    let with =
        |rule: &str| run("solve - --format json", &FILE.replace("DEPOT_SECTION", &format!("{rule}\nDEPOT_SECTION")));
    assert_eq!(with("DISTANCE : 19").json()["status"], "infeasible");
    with("TIME_WINDOW_SECTION").assert_refuses("TIME_WINDOW_SECTION lacks node 1");
    run("solve -", &FILE.replace("4 4\n", "4 -4\n")).assert_refuses("demands[3] is -4");
}

#[test]
fn the_checkers_name_every_broken_rule() {
    let coords = [[0, 0], [0, 1], [0, 2], [0, 3]];
    let routes = [Route::new([0, 1, 2, 0]), Route::new([0, 2, 0])];
    let violations = |document: Value| tourbound::check(&instance(&document), &routes).violations;
    assert_eq!(
        violations(
            json!({"problem": "cvrp", "coords": coords, "demands": [9, 0.2, 0.2, 0], "capacity": 0.3, "vehicles": 1})
        ),
        [
            "routes[0] carries 0.4, over the capacity of 0.3",
            "node 2 is visited 2 times",
            "node 3 is not visited",
            "there are 2 trips for a fleet of 1"
        ]
    );
    assert_eq!(
        violations(
            json!({"problem": "trips", "coords": coords, "counts": [0, 1, 3, 0], "trip_size": 3, "full_trips": true})
        ),
        [
            "2 trips have fewer than 3 items, and `full_trips` allows one",
            "node 2 has 3 to collect, but is listed 2 times"
        ]
    );
}

#[test]
fn items_on_a_road_network_come_with_their_paths() {
    let graph =
        json!({"edges": [[0, 1, 2], [1, 2, 2], [2, 0, 5], [2, 3, 1], [3, 2, 1]], "directed": true, "sites": [0, 2, 3]});
    let document = json!({"problem": "trips", "graph": graph, "counts": [0, 1, 2], "trip_size": 2});
    assert_proves(&document, &methods("trips", true), Some(20.0));
    let result = run("solve - --paths --format json", &document.to_string()).json();
    assert_eq!(result["routes"][0]["paths"][0].as_array().unwrap()[..3], [0, 1, 2]);
}

/// The union's optimum is that of the instance in which all other arcs are forbidden.
#[test]
fn a_merge_is_the_best_solution_on_the_legs_of_its_inputs() {
    for_seeds(60, |random| {
        let mut document = cvrp(random, 12);
        let whole = instance(&document);
        let inputs =
            ["savings", "nearest-item", "farthest-first", "single-linkage"].map(|method| solve(&whole, method));
        let inputs: Vec<Vec<Route>> =
            inputs.into_iter().filter(|input| input.status == Status::Feasible).map(|input| input.routes).collect();
        let Ok(merged) = tourbound::merge(&whole, &inputs, 0, &Options::new()) else {
            return assert!(inputs.is_empty());
        };
        let legs: Vec<&[usize]> = inputs.iter().flatten().flat_map(|route| route.stops.windows(2)).collect();
        let is_used = |a: usize, b: usize| {
            legs.contains(&&[a, b][..]) || (whole.distances().is_symmetric() && legs.contains(&&[b, a][..]))
        };
        let row =
            |a: usize| (0..12).map(|b| is_used(a, b).then(|| whole.distances().between(a, b))).collect::<Vec<_>>();
        (document["matrix"], document["coords"], document["metric"]) =
            ((0..12).map(row).collect(), json!(null), json!(null));
        let optimum = solve(&instance(&document), "exhaustive").objective.unwrap();
        assert!(merged.merging.unwrap().is_solved && is_close(merged.objective.unwrap(), optimum), "{document}");
    });
}

#[test]
fn runs_feed_the_merge() {
    let sweeps = run("merge instances/bakeries25.vrp --runs-of sweep --format json", "").json();
    assert_eq!((&sweeps["merge"]["tours"], &sweeps["merge"]["solver"]), (&json!(10), &json!("tree-dp")));
    let searches = run("merge instances/bakeries25.vrp --runs 3 --format json", "").json();
    assert!(
        searches["merge"]["trips"].as_u64() > Some(30)
            && searches["objective"].as_f64() <= sweeps["objective"].as_f64()
    );
    run("merge instances/bakeries25.vrp --runs-of swep", "").assert_refuses("did you mean `sweep`");
}

/// Pairs of customers far from all others, so that the optimum is known.
#[test]
fn branch_and_price_takes_more_than_255_customers() {
    let coords: Vec<[u32; 2]> =
        [[0, 0]].into_iter().chain((0..300).map(|at| [100 * (1 + at / 2) + at % 2, 0])).collect();
    let document = json!({"problem": "trips", "metric": "euc2d", "coords": coords, "trip_size": 2});
    let outcome = solve(&instance(&document), "branch-and-price");
    let optimum = (1..=150).map(|pair| 2.0 * f64::from(100 * pair + 1)).sum();
    assert_eq!((outcome.objective, outcome.bound), (Some(optimum), Some(optimum)));
}
