//! Nothing in silence: each part of a file is used, refused or named as unused, and every interface has the notes.

use std::path::Path;

use serde_json::{Value, json};

use crate::support::*;

const FOLDER: &str = "tests/inputs/reading";
const SCHEDULE: &str = "--problem periodic --days 5 --limit 480 --speed 667";
const INFEASIBLE: f64 = f64::INFINITY;

/// Runs the command among the sample files. `P` stands for the flags of a schedule.
fn among_samples(arguments: &str) -> Run {
    shell(&format!("tourbound {}", arguments.replace(" P", &format!(" {SCHEDULE}"))), Path::new(FOLDER))
}

fn first_line(run: &Run) -> Value {
    serde_json::from_str(run.out.lines().next().unwrap_or_default()).unwrap_or_else(|_| panic!("{}", run.err))
}

/// The result has this optimum, and a note with these words, which standard error has too.
#[track_caller]
fn assert_solved(run: &Run, optimum: f64, note: &str) {
    let (result, context) = (first_line(run), format!("{}{}", run.out, run.err));
    assert_eq!(result["status"], if optimum == INFEASIBLE { "infeasible" } else { "optimal" }, "{context}");
    assert!(result["objective"].as_f64().is_none_or(|found| (found - optimum).abs() <= 1e-5 * optimum), "{context}");
    let notes: Vec<&str> = result["notes"].as_array().unwrap().iter().map(|it| it.as_str().unwrap()).collect();
    assert!(notes.iter().all(|note| run.err.contains(note)), "{context}");
    assert!(if note.is_empty() { notes.is_empty() } else { notes.iter().any(|it| it.contains(note)) }, "{context}");
}

#[track_caller]
fn restated(flags: &str, text: &str) -> Value {
    run(&format!("info - --restate {flags}"), text).json()
}

#[test]
fn each_sample_gives_its_right_optimum() {
    for (arguments, optimum, note) in [
        ("dated.csv --speed 1", 136.90304, "the midnight that begins 2027-01-19"),
        ("dated.xlsx --speed 1", 136.90304, "2027-01-19"),
        ("hours.csv --speed 1", 136.90304, "minutes after midnight"),
        ("shop-hours.csv --speed 1", 136.90304, "minutes after midnight"),
        ("clock-times.ods", 48.284_27, "minutes after midnight"),
        ("past-midnight.xlsx", 400.0, "minutes after midnight"),
        ("lastdate.csv P", 0.0, "`last visit date` is passed over; it needs --today"),
        ("units.csv P", 0.0, "`revisit (weeks)` is converted from weeks to days"),
        ("mix.csv P", 13429.04, "--charge-service"),
        ("mix.csv P --charge-service false", 13329.04, ""),
        ("site-windows.json", 136.90304, ""),
        ("service.json", 136.0, "bounds only the start"),
        ("own-problem.json", 20.0, ""),
        ("agents.npz", 1.084_189, "min-max"),
        ("ortools-windows.json", 12.0, "bounds only the start"),
        ("osrm-plain.json --costs distances --windows 0-3600", 34000.0, "the file's travel times, in seconds"),
        ("osrm-plain.json --costs distances --windows 0-2000", INFEASIBLE, "the file's travel times"),
        ("valhalla-windows.json --costs distances", INFEASIBLE, "the file's travel times"),
        ("osrm-plain.json --costs durations --windows 08:00-12:00", 2100.0, "seconds after midnight"),
        ("spd-windows.vrp", 54.0, ""),
        ("op-whole-prizes.pkl", 18.142_135, "read as a cvrp; --problem op"),
        ("op-whole-prizes.pkl --problem op", 5.0, ""),
        ("scalar-protocol0.pkl", 6.828_427, "read as a cvrp"),
        ("real-cost.vrp", 124.0, "--metric euclidean"),
        ("real-cost.vrp --metric euclidean", 124.867_7, ""),
        ("gda2020.geojson", 349_231.69, "read as degrees"),
        ("cgcs2000-gk.geojson", 12000.0, "read as a projection"),
        ("fleet-windows.json", 121.0, "a cvrp without loads"),
        ("pickups.json", 124.0, ""),
        ("starts.json", 112.0, ""),
        ("scale.vrptw", 136.6, "ten times the cost"),
        ("mixed.vrpspd", 122.363_913, ""),
        ("remark.vrp", 124.0, ""),
        ("vrptw6_uniform.pkl", 2.180_405, "the depot's window is 0 to 3"),
        ("vrpl6_uniform.pkl", 2.582_434, "a limit on each route's length"),
        ("tsptw.pkl", 136.90304, "a tsp with service times and windows"),
        ("flagged.txt", 1.951_058, ""),
        ("tensors.pt", 1.951_058, "shares"),
        ("google-routes.json --costs distances", 3400.0, "`duration` is not used"),
        ("google-routes.json --costs durations", 210.0, "`distanceMeters` is not used"),
        ("optw.txt --problem op", 18.0, "one route"),
        ("pdp4.npz", 10.242_64, "pickup and delivery"),
        ("pdp4.npz --problem tsp", 10.242_64, ""),
        ("ovrp6_uniform.pkl", 1.267_552, "the routes are open"),
    ] {
        assert_solved(&among_samples(&format!("solve {arguments} --format json")), optimum, note);
    }
    let windows = among_samples("info opening-hours.csv P --restate").json()["windows"].clone();
    assert_eq!(windows, json!([[480, 960], [840, 900], [540, 600]]));
    let units = among_samples("info units.csv P --restate").json();
    assert_eq!((&units["revisit"], &units["service"]), (&json!([0, 14, 28]), &json!([0, 90, 120])));
    let permuted = among_samples("info permuted-protocol5.pkl --restate");
    assert_eq!(permuted.out.lines().count(), 3);
    assert_eq!(first_line(&permuted)["coords"], json!([[0, 1], [6, 7], [12, 13], [18, 19]]));
}

#[test]
fn other_programs_solutions_are_valid() {
    for (files, objective) in [
        ("depots.vrp depots.sol", 177.0),
        ("two-depots.npz", 4.0),
        ("tsptw.txt tsptw-order.txt", 137.0),
        ("plain.vrp from-one.json", 124.0),
        ("cordeau.txt cordeau.res", 176.836_967),
        ("own.oplib own-op.sol", 20.0),
        ("ovrp6_uniform.pkl ovrp_labels.pkl", 1.267_552),
        ("flagged.txt", 1.951_058),
    ] {
        let checked = among_samples(&format!("check {files} --format json"));
        let found = first_line(&checked)["objective"].as_f64().unwrap();
        assert!(checked.code == 0 && (found - objective).abs() < 1e-6, "{files}: {}{}", checked.out, checked.err);
        assert!(!checked.err.contains("states a cost"), "{files}: {}", checked.err);
    }
    let solved = among_samples("solve op-two.pkl --solutions op-two-answers.pkl");
    assert!(solved.err.contains("2: 0 invalid"), "{}", solved.err);
    // A tour that lacks its last node is not one that leaves out the first.
    assert_eq!(run("check tests/inputs/vehicles.tsp - --problem tsp", "1 2 3 4 5 6").code, 1);
}

#[test]
fn a_label_that_is_invalid_or_misstated_says_why() {
    let closed = among_samples("check ovrp6_uniform.pkl ovrp_labels.pkl --open false");
    assert!(closed.err.contains("states a cost of 1.26") && closed.err.contains("--open"), "{}", closed.err);
    for (arguments, note) in [
        ("vrpb6_uniform.pkl --solutions vrpb_labels.pkl", "MVMoE's own rule is weaker"),
        ("mixed-backhaul.npz", "RouteFinder's own rule is weaker"),
    ] {
        let solved = among_samples(&format!("solve {arguments}"));
        let reason = first_line(&solved)["label"]["violations"][0].as_str().unwrap().to_owned();
        assert!(
            reason.contains("capacity") && solved.err.contains(&reason) && solved.err.contains(note),
            "{}",
            solved.err
        );
    }
    let set = "0 0 0 3 4 3 4 0 output 1 3 2 4 1\n0 0 0 3 4 3 4 0 output 1 2 2 1\n";
    assert!(run("solve -", set).err.contains("28.5714% on average, leaving out the 1 invalid"));
}

#[test]
fn a_file_that_is_not_read_is_called_what_it_seems() {
    for (file, cause) in [
        ("listed.txt", "LEHD"),
        ("orlib.txt", "OR-Library"),
        ("split.txt", "split deliveries"),
        ("fleet.txt", "mixed fleet"),
        ("kinds.vrpb", "backhauls"),
        ("spctsp.txt", "stochastic prizes"),
        ("request.json", "VROOM"),
        ("optw.txt", "--problem op"),
        ("spd-distance-waits.vrp", "counts the waiting"),
        (
            "plain.vrp --problem gtsp",
            "the generalised TSP, which visits one node of each cluster, and tourbound does not",
        ),
        ("plain.vrp --problem sdvrp", "split deliveries"),
        ("plain.vrp --problem xtsp", "the choices are"),
        ("plain.vrp --problem periodc", "did you mean `periodic`"),
    ] {
        among_samples(&format!("solve {file}")).assert_refuses(cause);
    }
    run("solve -", r#"{"coords": [[0, 0]], "timelimit": 3}"#).assert_refuses("`time_limit` is an option of a solve");
}

#[test]
fn windows_are_read_in_every_form_or_refused() {
    for (flags, columns, window) in [
        ("", "latest\n,\n,9:30", json!([0, 570])),
        ("", "earliest (h),latest (h)\n,,\n,8,9.5", json!([480, 570])),
        ("", "time window\n,\n,8am - 9.30am", json!([480, 570])),
        ("", "opening hours\n,\n,8-10", json!([480, 600])),
        ("--columns window=Zeit", "Zeit\n,\n,8h–9h30", json!([480, 570])),
        ("", "ready,due\n,,\n,4 Jan 2027 22:00,5 Jan 2027 01:00", json!([1320, 1500])),
        ("", "ready,due\n,,\n,2027-01-04T08:00:00+01:00,2027-01-04T08:30:00Z", json!([480, 570])),
        ("", "ready,due\n,,\n,2027-01-04,2027-01-05", json!([0, 2880])),
        ("--date-order mdy", "ready,due\n,,\n,01/04/2027 8:00,01/05/2027 8:00", json!([480, 1920])),
        ("", "ready,due\n,,\n,12/01/2027 8:00,13/01/2027 8:00", json!([480, 1920])),
    ] {
        let text = format!("x,y,{}", columns.replace("\n,", "\n3,4,"));
        assert_eq!(restated(flags, &text)["windows"][1], window, "{text}");
    }
    for (flags, columns, cause) in [
        ("", "earliest,latest\n,morning,noon", "line 2: the column `earliest` has `morning`"),
        ("", "due\n,soon", "--columns -=due"),
        ("", "window\n,8-12 and 14-17", "expected one window"),
        ("", "ready,due\n,01/04/2027 8:00,01/05/2027 8:00", "--date-order dmy"),
        ("", "ready,due\n,2027-01-04 8:00,9:00", "this has none"),
        ("", "ready,due\n,22:00,02:00", "26:00"),
        ("--problem periodic --days 2 --revisit 1", "due\n,2027-01-04", "take no date"),
    ] {
        run(&format!("info - {flags}"), &format!("x,y,{}", columns.replace("\n,", "\n3,4,"))).assert_refuses(cause);
    }
    assert_eq!(run("info - --columns -=due", "x,y,due\n3,4,soon").err, "");
}

#[test]
fn units_are_converted() {
    for (problem, columns, field, value) in [
        ("periodic --days 2 --revisit 1", "service_hours\n0\n1.1", "service", 66.0),
        ("periodic --days 2 --revisit 1", "Service time [s]\n0\n90", "service", 1.5),
        ("periodic --days 2 --revisit 1", "service\n0\n1:30", "service", 90.0),
        ("periodic --days 2", "revisit\n0\n2 weeks", "revisit", 14.0),
        ("cvrp --capacity 9", "demand (t),pickup (kg)\n0,0\n1,500", "pickups", 0.5),
    ] {
        let text = format!("x,y,{}", columns.replace('\n', "\n3,4,"));
        let read = run(&format!("info - --restate --problem {problem}"), &text);
        assert!(
            read.json()[field][1].as_f64() == Some(value) && read.err.contains("converted"),
            "{text}: {}",
            read.err
        );
    }
    assert_eq!(restated("", "x (km),y (m)\n1,500")["coords"], json!([[1, 0.5]]));
    assert!(run("info -", "x,y,service (shifts)\n0,0,0\n1,1,1").err.contains("`shifts` in the column"));
    run("info - --problem periodic --days 2", "x,y,revisit (per week)\n0,0,2").assert_refuses("days between visits");
}

#[test]
fn an_unused_column_is_a_warning_if_it_looks_like_a_rule_and_else_a_note() {
    for (column, said) in [
        (
            "from time\n08:00",
            "warning: standard input: line 1: the column `from time` is passed over, though it holds times",
        ),
        ("seen\n4 Jan 2027", "--columns lastvisit=seen"),
        ("slot\n8-12", "--columns window=slot"),
        ("when\nMon Wed", "days of the week"),
        ("remark\nonly after 14:00", "it holds times"),
        ("skill\nconfined space", "may state a rule"),
        ("daily demand\nhigh", "--columns demand=dailydemand"),
        ("owner,colour\nAnn,red", "note: standard input: the columns `owner`, `colour` are not used"),
    ] {
        let err = run("info -", &format!("x,y,{}", column.replace('\n', "\n3,4,"))).err;
        assert!(err.contains(said) && err.lines().count() == 1, "{column}: {err}");
    }
}

#[test]
fn sites_in_json_have_the_roles_of_columns() {
    let sites = r#"[{"x": 0, "y": 0}, {"x": 3, "y": 4, "serviceTime": 2, "time_window": [5, 9], "crates": 7}]"#;
    let read = run("info - --restate --problem cvrp --capacity 9 --columns demand=crates", sites);
    let fields = ["service", "demands", "windows"].map(|field| read.json()[field][1].clone());
    assert_eq!((fields, read.err.as_str()), ([json!(2), json!(7), json!([5, 9])], ""));
    run("info -", &sites.replace("[5, 9]", "[[5, 9], [12, 15]]")).assert_refuses("site 1: the property `time_window`");
}

#[test]
fn lengths_never_stand_in_for_times() {
    let pairs = "from,to,distance,time (h)\na,b,100,1\nb,c,100,1\na,c,100,1\n";
    assert_solved(
        &run("solve - --format json --table pairs --windows 0-180", pairs),
        300.0,
        "travel times, in minutes",
    );
    assert_solved(&run("solve - --format json --table pairs --windows 0-179", pairs), INFEASIBLE, "travel times");
    run("solve - --table roads --windows 0-180", pairs).assert_refuses("--columns length=time");
    assert!(run("info - --windows 0-90", "lat,lon\n48,2\n49,2").err.contains("there are no travel times"));

    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    write("sites.csv", "name,x,y,latest\na,0,0,9:00\nb,0,1,9:00\nc,1,0,9:00\n");
    write("named.csv", ",c,a,b\nc,0,1,2\na,3,0,4\nb,5,6,0\n");
    write(
        "osrm.json",
        r#"{"distances": [[0, 1, 1], [1, 0, 1], [1, 1, 0]], "durations": [[0, 60, 90], [60, 0, 60], [90, 60, 0]]}"#,
    );
    for (file, row) in [("named.csv", json!([0, 4, 3])), ("osrm.json", json!([0, 1, 1.5]))] {
        let read = shell(&format!("tourbound info sites.csv --restate --durations {file}"), folder.path());
        assert_eq!(read.json()["durations"][0], row, "{file}");
    }
}

#[test]
fn a_field_that_the_posed_problem_lacks_is_named() {
    let err = among_samples("info scale.vrptw --problem mtsp --agents 2").err;
    assert!(["demands", "capacity", "windows", "service"].iter().all(|field| err.contains(field)), "{err}");
    assert!(among_samples("info own.oplib --problem cvrp --demands 1").err.contains("there is no capacity"));
    let scaled = std::fs::read_to_string(format!("{FOLDER}/scale.vrptw")).unwrap().replace("SCALE : 10", "SCALE : 100");
    assert_solved(&run("solve - --format json", &scaled), 13694.0, "100 times");
}

#[test]
fn a_study_has_the_notes_in_its_table_and_its_report() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::copy(format!("{FOLDER}/plain.vrp"), folder.path().join("E-n7-k2.vrp")).unwrap();
    let plan = "methods = ['heuristic']\ninstances = [{ files = '*.vrp' }, { problem = 'vrptw', nodes = 6 }]";
    std::fs::write(folder.path().join("plan.toml"), plan).unwrap();
    let table = shell("tourbound study plan.toml -o out", folder.path()).out;
    let files = ["table.md", "table.tex", "report.html", "results.csv"];
    for text in files.map(|name| std::fs::read_to_string(folder.path().join("out").join(name)).unwrap()) {
        assert!(
            text.contains("published optima may assume 2 vehicles") && !text.contains("promises windows"),
            "{text}"
        );
    }
    assert!(
        table.contains("Note on E-n7-k2: the fleet is unlimited") && table.matches("Note on").count() == 1,
        "{table}"
    );
}
