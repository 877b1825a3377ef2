//! The periodic problem's methods against plain enumeration and against each other.

use rand::RngExt;
use serde_json::{Value, json};
use tourbound::{Instance, Problem, Route, Status};

use crate::support::*;

fn variant(random: &mut Random, nodes: usize, most_days: usize) -> Value {
    let mut document = awkward(random, nodes);
    let (days, agents) = (random.random_range(1..=most_days), [1, 1, 2, 3][random.random_range(0..4)]);
    if random.random_bool(0.6) {
        let share = random.random_range(0.7..1.3) / f64::from(agents).sqrt();
        document["limit"] = json!(some_limit(&document, share));
    }
    if random.random_bool(0.4) {
        document["service"] = (0..nodes).map(|_| f64::from(random.random_range(0..4)) / 2.0).collect();
    }
    document["depots"] = (0..agents).map(|_| random.random_range(0..nodes.min(3))).collect();
    document["revisit"] = (0..nodes).map(|_| random.random_range(1..=days + 1)).collect();
    (document["problem"], document["days"]) = (json!("periodic"), json!(days));
    document
}

/// The same with some of the fields of replanning, of patterns and of loads.
fn replanned(random: &mut Random, nodes: usize, most_days: usize) -> Value {
    let mut document = variant(random, nodes, most_days);
    let (days, depots) = (document["days"].as_u64().unwrap(), document["depots"].as_array().unwrap().clone());
    let sites: Vec<usize> = (0..nodes).filter(|&node| !depots.contains(&json!(node))).collect();
    let usual = document["limit"].as_f64().unwrap_or(1e12);
    let mut fields = serde_json::Map::new();
    let limit = |random: &mut Random| {
        [None, Some(usual * 0.75), Some(usual), Some(usual), Some(usual * 2.0)][random.random_range(0..5)]
    };
    fields
        .insert("limits".into(), (0..days).map(|_| depots.iter().map(|_| limit(random)).collect::<Value>()).collect());
    fields.insert("since".into(), (0..nodes).map(|_| random.random_range(0..3)).collect());
    let (mut due, mut closed) = (Vec::new(), Vec::new());
    for &site in &sites {
        let day = random.random_range(0..days);
        due.extend(random.random_bool(0.3).then(|| json!([site, day, random.random_range(day..days)])));
        let is_daily = document["revisit"][site] == 1;
        closed.extend(
            random.random_bool(if is_daily { 0.05 } else { 0.4 }).then(|| json!([site, random.random_range(0..days)])),
        );
    }
    fields.extend([
        ("due".into(), due.into()),
        ("closed".into(), closed.into()),
        ("charge_service".into(), false.into()),
    ]);
    fields.insert(
        "capacity".into(),
        json!(f64::from(random.random_range(6..=6 + 4 * nodes as u32 / depots.len() as u32)) / 2.0),
    );
    let pattern = |random: &mut Random| (0..days).filter(|_| random.random_bool(0.5)).collect::<Value>();
    fields.insert(
        "patterns".into(),
        (0..nodes).map(|_| (0..random.random_range(1..5)).map(|_| pattern(random)).collect::<Value>()).collect(),
    );
    fields.retain(|_, _| random.random_bool(0.4));
    let object = document.as_object_mut().unwrap();
    if fields.contains_key("patterns") && random.random_bool(0.8) {
        object.remove("revisit");
        fields.remove("since");
    }
    object.extend(fields);
    object.insert("demands".into(), (0..nodes).map(|_| f64::from(random.random_range(0..7)) / 2.0).collect());
    document
}

/// The best of all schedules, by the checker alone.
fn enumerate(instance: &Instance, routes: &mut Vec<Route>) -> Option<f64> {
    let Problem::Periodic(rules) = instance.problem() else { unreachable!() };
    let (day, agent) = (routes.len() / rules.depots.len(), routes.len() % rules.depots.len());
    if day == rules.days {
        let verdict = tourbound::check(instance, routes);
        return verdict.objective.filter(|_| verdict.valid);
    }
    let is_taken = |node: &usize| routes.iter().any(|route| route.day == Some(day) && route.stops.contains(node));
    let free: Vec<usize> =
        (0..instance.distances().nodes()).filter(|node| !rules.depots.contains(node) && !is_taken(node)).collect();
    let best_after = |stops| {
        routes.push(Route::new(stops).on_day(day).by_agent(agent));
        let best = enumerate(instance, routes);
        routes.pop();
        best
    };
    round_trips(rules.depots[agent], &free).into_iter().filter_map(best_after).reduce(f64::min)
}

#[test]
fn exact_methods_agree_with_enumeration() {
    for_seeds(250, |random| {
        let (nodes, days) = [(1, 2), (2, 5), (3, 3), (4, 2), (4, 2), (6, 1)][random.random_range(0..6)];
        let document = variant(random, nodes, days);
        assert_proves(&document, &methods("periodic", true), enumerate(&instance(&document), &mut Vec::new()));
    });
}

#[test]
fn branching_methods_agree_with_the_dp() {
    for_seeds(100, |random| {
        let nodes = random.random_range(6..10);
        let document = variant(random, nodes, 4);
        let optimum = solve(&instance(&document), "exhaustive").objective;
        assert_proves(&document, &["branch-and-cut", "branch-and-price"], optimum);
    });
}

#[test]
fn replanned_schedules_agree_with_enumeration() {
    for_seeds(400, |random| {
        let (nodes, days) = [(1, 2), (2, 5), (3, 3), (3, 4), (4, 2), (5, 1)][random.random_range(0..6)];
        let document = replanned(random, nodes, days);
        let optimum = enumerate(&instance(&document), &mut Vec::new());
        assert_proves(&document, &methods("periodic", true), optimum);
        let restated = tourbound::parse_instance(&tourbound::format_instance(&instance(&document))).unwrap();
        assert_eq!(solve(&restated, "exhaustive").objective.is_some(), optimum.is_some());
        assert_eq!(solve(&restated, "exhaustive").objective, solve(&instance(&document), "exhaustive").objective);
    });
}

#[test]
fn larger_replanned_schedules_agree_with_the_dp() {
    for_seeds(200, |random| {
        let nodes = random.random_range(6..10);
        let document = replanned(random, nodes, 4);
        assert_proves(
            &document,
            &["branch-and-cut", "branch-and-price"],
            solve(&instance(&document), "exhaustive").objective,
        );
    });
}

/// Combs need many sites that are firmly visited.
#[test]
fn cuts_agree_with_the_dp_on_long_trips() {
    for_seeds(12, |random| {
        let revisit: Vec<u32> = (0..19).map(|_| random.random_range(1..=2)).collect();
        let document = json!({"problem": "periodic", "metric": "euc2d", "coords": plane(random, 19, 1000), "days": 3, "revisit": revisit});
        assert_proves(&document, &["branch-and-cut"], solve(&instance(&document), "exhaustive").objective);
    });
}

/// In the plane and without a limit, no order of the visits can fail. So each heuristic has to find a schedule if there is one.
#[test]
fn heuristics_keep_to_the_fields_of_replanning() {
    for_seeds(60, |random| {
        let mut document = replanned(random, 5, 4);
        assert_heuristics_are_honest(&document);
        document.as_object_mut().unwrap().retain(|key, _| !["matrix", "limit"].contains(&key.as_str()));
        (document["coords"], document["metric"]) = (json!(plane(random, 5, 100)), json!("euclidean"));
        let rows = document.get_mut("limits").and_then(Value::as_array_mut).into_iter().flatten();
        rows.flat_map(|row| row.as_array_mut().unwrap())
            .filter(|limit| !limit.is_null())
            .for_each(|limit| *limit = json!(1e6));
        let instance = instance(&document);
        let is_feasible = solve(&instance, "exhaustive").objective.is_some();
        for method in methods("periodic", false) {
            assert_eq!(solve(&instance, &method).objective.is_some(), is_feasible, "{method} on {document}");
        }
        let improved = tourbound::Options::new().method("farthest-insertion").improve(["move-visits"]);
        assert_eq!(tourbound::solve(&instance, &improved).unwrap().objective.is_some(), is_feasible, "{document}");
    });
}

#[test]
fn heuristics_return_valid_schedules_or_none() {
    for_seeds(50, |random| {
        let nodes = random.random_range(1..6);
        assert_heuristics_are_honest(&variant(random, nodes, 3));
    });
}

fn cross(limit: u32, revisit: [u32; 5]) -> Value {
    let coords = [[0, 0], [10, 0], [0, 10], [-10, 0], [0, -10]];
    json!({"problem": "pmpp", "metric": "euc2d", "coords": coords, "labels": ["base", "e", "n", "w", "s"],
           "days": 4, "revisit": revisit, "service": [0, 1, 1, 1, 1], "limit": limit})
}

#[test]
fn infeasibility_is_proved_with_its_cause_where_that_is_simple() {
    for (document, cause) in [
        (cross(20, [0, 4, 4, 4, 4]), Some("a trip to site e needs 21, the limit is 20")),
        (cross(35, [0, 1, 1, 4, 4]), Some("the sites due every day need 36, the limit is 35")),
        (cross(21, [0, 3, 3, 3, 3]), None),
    ] {
        let run = run("solve - --format json", &document.to_string());
        assert_eq!((run.code, &run.json()["reason"]), (3, &json!(cause)));
        assert_eq!(solve(&instance(&document), "heuristic").status, Status::Unknown);
    }
}

#[test]
fn a_detour_through_another_site_can_keep_the_daily_sites_within_the_limit() {
    let matrix = [[0, 1, 1, 9], [1, 0, 9, 1], [1, 9, 0, 1], [9, 1, 1, 0]];
    let document = json!({"problem": "periodic", "matrix": matrix, "days": 2, "revisit": [0, 1, 1, 9], "limit": 4});
    assert_proves(&document, &methods("periodic", true), Some(8.0));
}

#[test]
fn a_limit_that_the_best_tour_of_many_daily_sites_just_meets_is_feasible() {
    for_seeds(6, |random| {
        let plane = instance(&json!({"metric": "euc2d", "coords": plane(random, 40, 100)}));
        let row =
            |from| (0..40).map(|to| plane.distances().between(from, to) + f64::from(from < to)).collect::<Vec<_>>();
        let matrix: Vec<Vec<f64>> = (0..40).map(row).collect();
        let limit = solve(&instance(&json!({ "matrix": matrix })), "auto").objective;
        let document =
            json!({"problem": "periodic", "matrix": matrix, "days": 1, "revisit": vec![1; 40], "limit": limit});
        assert_proves(&document, &["auto"], limit);
    });
}

#[test]
fn a_schedule_reads_as_a_timetable() {
    let text = run("solve - --days 3 --revisit 0,2,9,9,9", &cross(30, [1; 5]).to_string()).out;
    let table = "\nday      time  stops\n  0         -  idle\n  1  21 of 30  base e base\n  2         -  idle\n";
    assert!(text.starts_with("optimal 21\n") && text.ends_with(table), "{text}");
}

#[test]
fn the_checker_names_the_site_and_the_days_of_a_missed_window() {
    let routes =
        [Route::new([0, 1, 2, 1, 0]).on_day(0), Route::new([0, 3, 0]).on_day(3), Route::new([0, 4, 0]).on_day(4)];
    assert_eq!(
        tourbound::check(&instance(&cross(40, [0, 4, 2, 3, 5])), &routes).violations,
        [
            "the route of day 0 takes 51, over the limit of 40",
            "the route of day 4 is outside the horizon, which is days 0 to 3",
            "site e is visited 2 times on day 0",
            "site n is not visited on days 1 to 3, but is due every 2 days",
            "site w is not visited on days 0 to 2, but is due every 3 days",
        ]
    );
}

#[test]
fn bad_fields_are_refused() {
    for (flags, cause) in [
        ("--days 0", "`days` is 0"),
        ("--days 1000000000", "days times agents"),
        ("--revisit 1,2", "`revisit` has 2 entries for 5 nodes"),
        ("--revisit 0", "revisit[1] is 0"),
        ("--revisit 1.5", "revisit[1] is 1.5"),
        ("--service -1", "service[1] is -1"),
        ("--limit nan", "`limit` is NaN"),
        ("--scores 1", "--scores means nothing for the problem periodic"),
        ("--prefer cheapest-tour", "--prefer means nothing for the periodic method `auto`"),
        ("--method cheapest-insertion --prefer cheap-tour", "did you mean `cheapest-tour`?"),
        ("--format tour", "has no days"),
    ] {
        run(&format!("solve - {flags}"), &cross(99, [2; 5]).to_string()).assert_refuses(cause);
    }
}
