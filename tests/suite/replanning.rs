//! Schedules as someone who plans every morning meets them: flags, tables, causes, `advance`, and Cordeau's files.

use rand::RngExt;
use serde_json::{Value, json};
use tourbound::Route;

use crate::support::{for_seeds, instance, plane, run, solve};

fn cross() -> Value {
    let coords = [[0, 0], [10, 0], [0, 10], [-10, 0], [0, -10]];
    json!({"problem": "periodic", "metric": "euc2d", "coords": coords, "labels": ["base", "e", "n", "w", "s"], "days": 3, "revisit": [0, 3, 3, 3, 3]})
}

fn advanced(document: &Value, routes: &Value, flags: &str) -> crate::support::Run {
    let result = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&result, json!({ "routes": routes }).to_string()).unwrap();
    run(&format!("advance - {} {flags}", result.path().display()), &document.to_string())
}

#[test]
fn the_checker_names_each_broken_field() {
    let mut document = cross();
    let fields = json!({"since": [0, 2, 0, 0, 0], "limits": [[null], [30], [99]], "due": [[2, 0, 0]], "closed": [[3, 1]], "demands": [0, 1, 2, 3, 4], "capacity": 5,
        "patterns": [null, [[1]], [[1]], [[1]], [[1], [2]]]});
    document.as_object_mut().unwrap().extend(fields.as_object().unwrap().clone());
    let routes = [Route::new([0, 4, 0]).on_day(0), Route::new([0, 1, 2, 3, 0]).on_day(1)];
    assert_eq!(
        tourbound::check(&instance(&document), &routes).violations,
        [
            "the route of day 0 has sites, but the agent is absent",
            "the route of day 1 takes 48, over the limit of 30",
            "the route of day 1 carries 6, over the capacity of 5",
            "site e is not visited on day 0, but is due every 3 days and had waited 2 before day 0",
            "site s is visited on days [0], which is none of its patterns",
            "site n is not visited on day 0, when it is due",
            "site w is visited on day 1, when it is closed",
        ]
    );
}

#[test]
fn an_infeasible_plan_names_its_site_or_its_day() {
    for (flags, cause) in [
        ("--due n:1 --closed n:1", "site n is due on day 1, when it is closed"),
        ("--since 0,0,0,1,0 --limits -/-/99", "site w is due on days 0 to 1, when no agent works"),
        ("--due s:0:1 --limits 19/-/99", "site s is due on days 0 to 1, when no agent has the time for a trip to it"),
        ("--patterns 0/1 --due e:2", "site e has no pattern that keeps to the other rules on its days"),
        ("--demands 0,1,7,1,1 --capacity 6", "site n demands 7, over the capacity of 6"),
        ("--due e:1,w:1 --limits 99/39/99", "the agents of day 1 cannot serve all sites that are due on it: e, w"),
    ] {
        for method in ["auto", "branch-and-cut", "branch-and-price", "milp"] {
            let run = run(&format!("solve - --format json --method {method} {flags}"), &cross().to_string());
            assert_eq!((run.code, &run.json()["reason"]), (3, &json!(cause)));
        }
    }
}

#[test]
fn a_day_with_many_sites_is_named_too() {
    let coords: Vec<[i32; 2]> = (0..16).map(|at| [10 * (at % 4), 10 * (at / 4)]).collect();
    let document = json!({"problem": "periodic", "metric": "euc2d", "coords": coords, "days": 2, "revisit": vec![1; 16], "limits": [[160], [159]]});
    assert!(solve(&instance(&document), "branch-and-cut").reason.unwrap().starts_with("the agents of day 1 cannot"));
}

#[test]
fn the_timetable_and_the_plot_show_absences_loads_and_marks() {
    let flags = "--limits -/70/- --demands 1 --capacity 4 --service 1 --charge-service false --closed e:0 --due n:1";
    let folder = tempfile::tempdir().unwrap();
    let plot = folder.path().join("plan.svg");
    let text = run(&format!("solve - {flags} --plot {}", plot.display()), &cross().to_string()).out;
    assert!(
        text.starts_with("optimal 62\n") && text.contains("  0         -       -  absent\n  1  66 of 70  4 of 4  base"),
        "{text}"
    );
    let picture = std::fs::read_to_string(plot).unwrap();
    assert!(["day 0: nobody works", r#"class="due""#, r#"class="closed""#].iter().all(|part| picture.contains(part)));
}

#[test]
fn bad_fields_are_refused() {
    for (flags, cause) in [
        ("--limits 9/9", "`limits` has 2 rows for 3 days"),
        ("--limits 9/9,9/9", "limits[1] has 2 entries for 1 agents"),
        ("--limits 9/9/9 --limit 9", "not both"),
        ("--since 0.5", "since[1] is 0.5"),
        ("--due e:2:1", "no day at all"),
        ("--due e:3", "the horizon is days 0 to 2"),
        ("--due base:1", "names a depot"),
        ("--closed e", "like A:3"),
        ("--closed x:1", "names `x`"),
        ("--patterns 0+0", "has day 0 twice"),
        ("--patterns 0+3", "has day 3"),
        ("--capacity 3", "`capacity` needs `demands`"),
    ] {
        run(&format!("solve - {flags}"), &cross().to_string()).assert_refuses(cause);
    }
}

#[test]
fn advance_shifts_every_field() {
    let mut document = cross();
    let fields = json!({"since": [0, 0, 0, 0, 1], "limits": [[70], [70], [null]], "due": [[1, 0, 1], [2, 0, 2]], "closed": [[3, 0], [3, 4]]});
    document.as_object_mut().unwrap().extend(fields.as_object().unwrap().clone());
    let routes = json!([{"day": 0, "stops": [0, 1, 0]}, {"day": 1, "stops": [0, 2, 3, 4, 0]}]);
    let later = advanced(&document, &routes, "--days 1").json();
    assert_eq!(
        ["since", "limits", "due", "closed", "labels"].map(|key| later[key].clone()),
        [
            json!([0, 0, 1, 1, 2]),
            json!([[70], [null], [70]]),
            json!([[2, 0, 1]]),
            json!([[3, 3]]),
            document["labels"].clone()
        ]
    );
    advanced(&document, &routes, "--days 4").assert_refuses("only 3 days");
    advanced(&document, &json!([]), "--days 1").assert_refuses("not a valid solution");
    advanced(&json!({"coords": [[0, 0]]}), &json!([]), "--days 1").assert_refuses("only a periodic instance");
}

/// What was done, followed by any plan for the later horizon, is a plan for both together.
#[test]
fn advancing_loses_no_window() {
    for_seeds(20, |random| {
        let (revisit, done): (Vec<u32>, usize) =
            ((0..6).map(|_| random.random_range(1..7)).collect(), random.random_range(0..5));
        let mut document =
            json!({"problem": "periodic", "coords": plane(random, 6, 100), "days": 4, "revisit": revisit});
        let result = run("solve - --format json", &document.to_string()).json();
        let later = solve(&instance(&advanced(&document, &result["routes"], &format!("--days {done}")).json()), "auto");
        let mut routes = tourbound::parse_solution(&result.to_string(), &instance(&document)).unwrap();
        routes.retain(|route| route.day < Some(done));
        routes.extend(later.routes.into_iter().map(|route| Route::new(route.stops).on_day(route.day.unwrap() + done)));
        document["days"] = json!(4 + done);
        assert_eq!(tourbound::check(&instance(&document), &routes).violations, [""; 0]);
    });
}

#[test]
fn a_table_gives_the_wait_as_days_or_as_a_date() {
    let table = |heading: &str, cells: [&str; 2]| {
        format!("name,x,y,revisit,{heading}\nbase,0,0,,\na,300,0,3,{}\nb,0,400,3,{}\n", cells[0], cells[1])
    };
    let plan = |flags: &str, table: &str| run(&format!("solve - --problem periodic --days 1 {flags}"), table);
    assert!(plan("", &table("since", ["2", "1"])).out.starts_with("optimal 600\n"));
    assert!(
        plan("--today 2024-03-02", &table("Last visit", ["2024-02-28", "29.02.2024"])).out.starts_with("optimal 600\n")
    );
    assert!(plan("", &table("last visit", ["2024-02-28"; 2])).err.contains("it needs --today"));
    for (cell, cause) in [
        ("2024-03-02", "not before --today"),
        ("2/3/2024", "--date-order"),
        ("2023-02-29", "no such date"),
        ("", "line 4"),
    ] {
        plan("--today 2024-03-02", &table("last visit", ["2024-02-28", cell])).assert_refuses(cause);
    }
}

#[test]
fn a_capacitated_file_lends_its_sites_without_its_vehicles() {
    let flags = "solve instances/bakeries25.vrp --problem periodic --days 1 --revisit 1";
    let plain = run(flags, "");
    assert!(plain.code == 0 && plain.err.contains("`demands` is passed over"), "{}", plain.err);
    assert_eq!(run(&format!("{flags} --capacity 30"), "").code, 3);
}

#[test]
fn cordeaus_periodic_files_are_read() {
    let file = "1 1 2 3\r\n25 5\r\n25 5\r\n25 5\r\n0 0 0 0 0 0 0\r\n1 3 0 2 4 1 2 4 2\r\n2 0 4 2 4 2 1 6\r\n";
    assert_eq!(run("solve -", file).code, 3);
    let result = run("solve - --format json", &file.replace("2 4 2\r", "2 4 1\r")).json();
    assert_eq!((&result["objective"], &result["routes"][2]["stops"]), (&json!(22), &json!([0, 1, 0])));
    for (old, new, cause) in
        [("2 1 6", "2 1 7", "line 7"), ("2 1 6", "2 2 6", "that many patterns"), ("1 1 2 3", "1 1 3 3", "2 are listed")]
    {
        run("solve -", &file.replace(old, new)).assert_refuses(cause);
    }
}
