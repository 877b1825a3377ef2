//! Side rules: every exact method against plain enumeration, the checker's words, and what a method refuses.

use rand::RngExt;
use serde_json::{Value, json};
use tourbound::{Error, Format, Options, Route, Status};

use crate::support::*;

/// The exact methods that do not refuse the instance.
pub fn able_methods(document: &Value) -> Vec<String> {
    let instance = instance(document);
    let takes = |method: &String| {
        let outcome = tourbound::solve(&instance, &Options::new().method(method).time_limit(std::time::Duration::ZERO));
        !matches!(outcome, Err(Error::Unsupported(cause)) if cause.contains("cannot honour"))
    };
    let able: Vec<String> = methods(instance.problem().name(), true).into_iter().filter(takes).collect();
    assert!(["auto", "exhaustive", "milp"].iter().all(|name| able.iter().any(|able| able == name)), "{document}");
    able
}

/// Any mix of the problem's side rules on awkward distances.
fn draw(random: &mut Random, problem: &str, nodes: usize) -> Value {
    let mut document = awkward(random, nodes);
    let distances = instance(&document).distances().clone();
    let legs = (0..nodes * nodes).map(|at| distances.between(at / nodes, at % nodes)).filter(|leg| leg.is_finite());
    let leg = (legs.sum::<f64>() / (nodes * nodes) as f64).max(1e-3);
    let time = |random: &mut Random, legs: f64| match legs * leg * random.random::<f64>() {
        time if leg > 0.9 => time.round(),
        time => time,
    };
    let amounts =
        |random: &mut Random, most: u32| json!((0..nodes).map(|_| random.random_range(0..most)).collect::<Vec<_>>());
    let times = |random: &mut Random, legs: f64| (0..nodes).map(|_| time(random, legs)).collect::<Vec<_>>();
    let window = |random: &mut Random, node: usize| {
        let earliest = time(random, if node < 2 { 0.5 } else { 4.0 });
        [earliest, earliest + time(random, 5.0) + if node < 2 { time(random, 30.0) } else { time(random, 3.0) }]
    };
    let mut fields = vec![
        ("service", 0.4, json!(times(random, 0.7))),
        ("windows", 0.55, json!((0..nodes).map(|node| window(random, node)).collect::<Vec<_>>())),
        ("durations", 0.25, json!((0..nodes).map(|_| times(random, 2.0)).collect::<Vec<_>>())),
    ];
    let end = if random.random_bool(0.5) { ("open", 0.6, json!(true)) } else { ("end", 0.6, json!(1)) };
    let limit = json!(time(random, 5.0) + time(random, 5.0));
    match problem {
        "tsp" => fields.push(end),
        "op" => {
            fields.extend([end, ("limit", 1.0, limit), ("agents", 0.5, json!(2)), ("scores", 0.8, amounts(random, 9))])
        }
        "periodic" => fields.extend([
            ("days", 1.0, json!(2)),
            ("revisit", 1.0, json!([1, 1, 2, 2, 3][..nodes])),
            ("limit", 0.4, limit),
        ]),
        "mtsp" => {
            fields = vec![
                ("open", 1.0, json!(true)),
                ("depots", 1.0, json!([0, random.random_range(0..2)])),
                ("allow_idle", 0.5, json!(false)),
                ("objective", 0.5, json!("minsum")),
            ]
        }
        "pctsp" => {
            fields = vec![
                ("prizes", 0.8, amounts(random, 5)),
                ("penalties", 0.8, json!(times(random, 2.0))),
                ("quota", 0.8, json!(random.random_range(0..9))),
            ]
        }
        _ => fields.extend([
            ("demands", 1.0, amounts(random, 4)),
            ("capacity", 1.0, json!(random.random_range(3..9))),
            ("pickups", 0.6, amounts(random, 3)),
            ("backhauls_last", 0.4, json!(true)),
            ("open", 0.3, json!(true)),
            ("depots", 0.3, json!([0, 1])),
            ("vehicles", 0.3, json!(2)),
            ("limit", 0.3, limit),
            ("distance_limit", 0.3, json!(time(random, 4.0) + time(random, 5.0))),
        ]),
    }
    document["problem"] = json!(problem);
    fields.into_iter().filter(|field| random.random_bool(field.1)).for_each(|(name, _, value)| document[name] = value);
    if problem == "tsp" && document["windows"].is_null() && (document["open"] == true || document["end"] == 1) {
        document["free_start"] = json!(random.random_bool(0.5));
    }
    document
}

/// Every list of up to `trips` trips without a common site, the first of which has the least site of all.
fn plans(sites: &[usize], trips: usize, must_cover: bool) -> Vec<Vec<Vec<usize>>> {
    let mut plans = Vec::from_iter((sites.is_empty() || !must_cover).then(Vec::new));
    for trip in round_trips(0, if trips == 0 { &[] } else { sites }).iter().map(|trip| &trip[1..trip.len() - 1]) {
        let Some(least) = trip.iter().min().filter(|&&least| !must_cover || least == sites[0]) else { continue };
        let rest: Vec<usize> = sites.iter().copied().filter(|site| site > least && !trip.contains(site)).collect();
        plans.extend(
            self::plans(&rest, trips - 1, must_cover).into_iter().map(|others| [vec![trip.to_vec()], others].concat()),
        );
    }
    plans
}

/// The best of all solutions, as the checker judges them.
fn enumerate(document: &Value) -> Option<f64> {
    let (instance, problem) = (instance(document), document["problem"].as_str().unwrap());
    let depots: Vec<usize> = serde_json::from_value(document["depots"].clone()).unwrap_or(vec![0]);
    let (is_free, is_open, end) =
        (document["free_start"] == true, document["open"] == true, document["end"].as_u64().map(|end| end as usize));
    let sites: Vec<usize> = (0..instance.distances().nodes())
        .filter(|node| (is_free || !depots.contains(node)) && Some(*node) != end)
        .collect();
    let route = |depot: usize, trip: &[usize]| {
        Route::new([&[depot][is_free.into()..], trip, &[end.unwrap_or(depot)][is_open.into()..]].concat())
    };
    let mut solutions: Vec<Vec<Route>> = Vec::new();
    if problem == "periodic" {
        let days = round_trips(0, &sites);
        let both = |first: &Vec<usize>| {
            days.iter()
                .map(|second| vec![Route::new(&first[..]), Route::new(&second[..]).on_day(1)])
                .collect::<Vec<_>>()
        };
        solutions.extend(days.iter().flat_map(both));
    }
    let trips = match problem {
        "cvrp" => sites.len(),
        "mtsp" | "op" => 2,
        _ => 1,
    };
    for plan in plans(&sites, trips, !["op", "pctsp"].contains(&problem)) {
        for choice in 0..depots.len().pow(plan.len() as u32) {
            let agent = |at: usize| choice >> at & (depots.len() - 1);
            solutions.push(
                plan.iter().enumerate().map(|(at, trip)| route(depots[agent(at)], trip).by_agent(agent(at))).collect(),
            );
        }
    }
    solutions.extend((!is_free || end.is_some()).then(|| vec![route(0, &[])]));
    let verdicts = solutions.iter().map(|routes| tourbound::check(&instance, routes)).filter(|verdict| verdict.valid);
    verdicts.filter_map(|verdict| verdict.objective).reduce(if problem == "op" { f64::max } else { f64::min })
}

fn assert_agrees_with_enumeration(problem: &str, most_nodes: usize, seeds: u64) {
    for_seeds(seeds, |random| {
        let nodes = random.random_range(2..=most_nodes).max(random.random_range(2..=most_nodes));
        let document = draw(random, problem, nodes);
        let (optimum, instance) = (enumerate(&document), instance(&document));
        assert_proves(&document, &able_methods(&document), optimum);
        let outcome = solve(&instance, "heuristic");
        assert!(outcome.bound.is_none() && outcome.status != Status::Infeasible, "{document}");
        let copy = tourbound::parse_instance(&tourbound::format_instance(&instance)).unwrap();
        for format in [Format::Json, Format::Tour, Format::Sol].into_iter().filter(|_| outcome.objective.is_some()) {
            let Ok(text) = tourbound::format_outcome(&instance, &outcome, format) else { continue };
            let verdict = tourbound::check(&copy, &tourbound::parse_solution(&text, &copy).unwrap());
            assert_eq!((verdict.valid, verdict.objective), (true, outcome.objective), "{document} as {text}");
        }
    });
}

#[test]
fn tours_agree_with_enumeration() {
    assert_agrees_with_enumeration("tsp", 8, 100);
}

#[test]
fn orienteering_agrees_with_enumeration() {
    assert_agrees_with_enumeration("op", 7, 100);
}

#[test]
fn fleets_agree_with_enumeration() {
    assert_agrees_with_enumeration("cvrp", 7, 200);
    assert_agrees_with_enumeration("mtsp", 6, 30);
}

#[test]
fn schedules_agree_with_enumeration() {
    assert_agrees_with_enumeration("periodic", 5, 60);
}

#[test]
fn prize_collecting_agrees_with_enumeration() {
    assert_agrees_with_enumeration("pctsp", 7, 80);
}

/// Here the labels have to forget sites, and the LP has to branch.
#[test]
fn the_fast_methods_agree_with_the_subset_dp_on_larger_instances() {
    for (problem, method) in [
        ("tsp", "branch-and-bound"),
        ("op", "branch-and-price"),
        ("cvrp", "branch-and-price"),
        ("pctsp", "branch-and-cut"),
    ] {
        for_seeds(30, |random| {
            let mut document = draw(random, problem, 13);
            // One route through so many sites needs a longer day.
            for window in document["windows"].as_array_mut().into_iter().flatten().filter(|_| problem == "tsp") {
                window[1] = json!(2.0 * window[1].as_f64().unwrap());
            }
            assert_proves(&document, &[method], solve(&instance(&document), "exhaustive").objective);
        });
    }
}

fn line(fields: Value) -> Value {
    let mut document = json!({"coords": [[0, 0], [2, 0], [5, 0], [9, 0]], "labels": ["A", "B", "C", "D"]});
    document.as_object_mut().unwrap().extend(fields.as_object().unwrap().clone());
    document
}

fn fleet(mut fields: Value) -> Value {
    (fields["problem"], fields["demands"], fields["capacity"]) = (json!("cvrp"), json!([0, 1, 0, 2]), json!(4));
    line(fields)
}

#[test]
fn the_checker_names_the_stop_the_time_and_the_load() {
    let windows = json!([[1, 99], [4, 9], [0, 7], [0, 99]]);
    for (document, stops, violation) in [
        (
            line(json!({"windows": windows, "service": [0, 1, 0, 0]})),
            &[0, 1, 2, 3, 0][..],
            "the route reaches node C at 8, after its window closes at 7",
        ),
        (
            line(json!({"open": true})),
            &[0, 1, 2, 3, 0],
            "node A is where routes start or end, but is visited on the way",
        ),
        (
            fleet(json!({"pickups": [0, 0, 3, 0]})),
            &[0, 1, 2, 3, 0],
            "routes[0] carries 5 after node C, over the capacity of 4",
        ),
        (
            fleet(json!({"pickups": [0, 0, 1, 0], "backhauls_last": true})),
            &[0, 1, 2, 3, 0],
            "routes[0] delivers to node D after its pickup at node C, which `backhauls_last` forbids",
        ),
        (
            fleet(json!({"limit": 19, "service": [0, 1, 1, 0]})),
            &[0, 1, 2, 3, 0],
            "routes[0] takes 20, over the limit of 19",
        ),
        (fleet(json!({"distance_limit": 17})), &[0, 1, 2, 3, 0], "routes[0] is 18 long, over the distance limit of 17"),
        (fleet(json!({"depots": [0, 3]})), &[3, 1, 2, 0], "routes[0] ends at A, not at D"),
        (line(json!({"problem": "pctsp", "quota": 2})), &[0, 1, 0], "the prizes add up to 1, below the quota of 2"),
    ] {
        assert_eq!(tourbound::check(&instance(&document), &[Route::new(stops)]).violations, [violation]);
    }
}

#[test]
fn routes_carry_their_times_and_loads() {
    let document = fleet(
        json!({"pickups": [0, 0, 1, 0], "open": true, "service": [7, 1, 1, 1], "windows": [[1, 1], [4, 9], [0, 8], [0, null]]}),
    );
    let route = &run("solve - --format json", &document.to_string()).json()["routes"][0];
    assert_eq!(*route, json!({"stops": [0, 1, 2, 3], "cost": 9, "arrivals": [1, 4, 8, 13], "loads": [3, 2, 3, 1]}));
    assert!(run("solve -", &document.to_string()).out.contains("   8     0-8     3  C\n"));
    assert!(run("solve - --format csv", &document.to_string()).out.ends_with("0,,,3,3,D,13,1\n"));
    let picture = tourbound::plot(&instance(&document), &[Route::new([0, 1, 2, 3])]);
    assert_eq!((picture.matches("class=\"window\"").count(), picture.matches("3 2 3 1").count()), (4, 1));
}

#[test]
fn an_infeasible_instance_names_its_site() {
    let late = json!([[0, 99], [0, 99], [0, 4], [0, 99]]);
    for (document, cause) in [
        (
            line(json!({"windows": late})),
            "site C cannot be served: no trip reaches it before 5, and its window closes at 4",
        ),
        (
            line(json!({"problem": "periodic", "days": 2, "revisit": [1, 1, 2, 1], "windows": late})),
            "site C cannot be served",
        ),
        (
            fleet(json!({"windows": [[0, 20], [0, 99], [0, 99], [12, 99]]})),
            "site D cannot be served: after its service",
        ),
        (fleet(json!({"distance_limit": 11})), "site D cannot be served: a trip to it is at least 18 long"),
        (
            fleet(json!({"limit": 18, "service": [0, 0, 0, 1]})),
            "site D cannot be served: a trip to it takes at least 19",
        ),
        (fleet(json!({"pickups": [0, 5, 0, 0]})), "node B has a pickup of 5"),
    ] {
        let outcome = solve(&instance(&document), "auto");
        assert!(
            outcome.status == Status::Infeasible && outcome.reason.as_ref().unwrap().contains(cause),
            "{outcome:?}"
        );
    }
}

#[test]
fn what_cannot_honour_a_field_refuses_it_by_name() {
    let (timed, open) =
        (line(json!({"windows": vec![[0, 99]; 4]})).to_string(), fleet(json!({"open": true})).to_string());
    run("solve - --method greedy", &timed).assert_refuses("`greedy` cannot honour `windows`; these can: auto");
    run("solve - --method savings", &open).assert_refuses("cannot honour `open`");
    run("merge -", &open).assert_refuses("cannot honour `open`");
    run("solve - --free-start --open", &timed).assert_refuses("`free_start` does not combine with `windows`");
    run("solve - --open --end B", &timed).assert_refuses("takes no `end`");
    run("solve - --free-start", &line(json!({})).to_string()).assert_refuses("needs `open` or `end`");
    run("solve - --windows 9-3", &timed).assert_refuses("windows[0] is [9, 3]");
}

#[test]
fn each_kind_of_file_states_its_rules() {
    let vrp = "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nCAPACITY: 5\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n3 6 8\nDEMAND_SECTION\n1 0\n2 3\n3 2\n";
    let with = |more: &str| format!("{vrp}{more}\nEOF\n");
    for (text, flags, fields) in [
        (
            with("TYPE: OVRP\nDISTANCE: 30\nSERVICE_TIME: 2"),
            "",
            json!({"open": true, "limit": 30, "service": [2, 2, 2]}),
        ),
        (
            with("TYPE: VRPB\nBACKHAUL_SECTION\n3 -1"),
            "",
            json!({"demands": [0, 3, 0], "pickups": [0, 0, 2], "backhauls_last": true}),
        ),
        (
            with("BACKHAUL_SECTION\n1 0\n2 1\n3 4\nVEHICLES_MAX_DISTANCE: 40"),
            "",
            json!({"pickups": [0, 1, 4], "distance_limit": 40}),
        ),
        (
            with("TYPE: CVRPTW\nTIME_WINDOW_SECTION\n1 0 90\n2 5 9\n3 0 50"),
            "",
            json!({"windows": [[0, 90], [5, 9], [0, 50]]}),
        ),
        (
            with("VEHICLES: 4\nDEPOT_SECTION\n1\n3\n-1\nVEHICLES_DEPOT_SECTION\n1 1\n2 1\n3 3\n4 3"),
            "",
            json!({"depots": [0, 2], "vehicles": 2}),
        ),
        (
            with(""),
            "--problem ovrp --durations 0,1,2/3,0,4/5,6,0",
            json!({"open": true, "durations": [[0, 1, 2], [3, 0, 4], [5, 6, 0]]}),
        ),
        (
            "S\n\nVEHICLE\nNUMBER CAPACITY\n2 9\nCUSTOMER\n0 0 0 0 0 50 0\n1 1 1 4 5 20 3\n".into(),
            "",
            json!({"metric": "dimacs", "vehicles": 2, "capacity": 9, "windows": [[0, 50], [5, 20]], "service": [0, 3]}),
        ),
        (
            "3\n0 1 2\n3 9 4\n5 6 0\n0 90\n1 5\n2 7\n# a remark\n".into(),
            "",
            json!({"problem": "tsp", "windows": [[0, 90], [1, 5], [2, 7]]}),
        ),
        (
            "2 3 1 2\n50 9\n50 9\n1 0 0 2 4 1 2 1 2\n2 1 1 0 0 0 0\n3 5 5 0 0 0 0\n".into(),
            "",
            json!({"depots": [1, 2], "vehicles": 3, "limit": 50, "service": [2, 0, 0]}),
        ),
        (
            "n 3\nm 2\ntmax 9.5\n0 0 0\n1 1 7\n2 0 0\n".into(),
            "",
            json!({"problem": "op", "agents": 2, "end": 2, "limit": 9.5}),
        ),
        (
            "x,y,ready,due\n0,0,08:00,\n3,4,8:30,1:15 pm\n".into(),
            "--speed 0.5",
            json!({"windows": [[480, null], [510, 795]], "speed": 0.5, "durations": null}),
        ),
        ("x,y,demand,pickup\n0,0,0,\n3,4,1,2\n".into(), "--problem vrp --capacity 3", json!({"pickups": [0, 2]})),
        (
            "x,y,prize,penalty\n0,0,0,0\n3,4,1,2\n".into(),
            "--problem pctsp",
            json!({"prizes": [0, 1], "penalties": [0, 2]}),
        ),
    ] {
        let restated = run(&format!("info - --restate {flags}"), &text).json();
        fields
            .as_object()
            .unwrap()
            .iter()
            .for_each(|(field, value)| assert_eq!(&restated[field], value, "{field} of {text}"));
    }
}

#[test]
fn each_name_of_a_variant_generates_one_that_has_a_solution() {
    for (name, field) in [
        ("vrptw", "windows"),
        ("tsptw", "windows"),
        ("ovrp", "open"),
        ("mdvrp", "depots"),
        ("top", "agents"),
        ("pctsp", "quota"),
    ] {
        let document = run(&format!("generate --problem {name} --nodes 20"), "").json();
        assert!(
            !document[field].is_null() && solve(&instance(&document), "auto").status == Status::Optimal,
            "{document}"
        );
    }
}
