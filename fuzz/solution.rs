//! Any text is a solution or an error, and the checker takes any solution.
#![no_main]

use std::sync::LazyLock;

use tourbound::Instance;

static INSTANCES: LazyLock<Vec<Instance>> = LazyLock::new(|| {
    let problems = [
        r#""tsp", "end": 2, "labels": ["a", "b", "c", "7"]"#,
        r#""op", "limit": 9"#,
        r#""periodic", "days": 2, "revisit": [1, 1, 2, 2], "depots": [0, 1]"#,
        r#""mtsp", "depots": [0, 1]"#,
        r#""cvrp", "demands": [0, 1, 2, 3], "capacity": 3"#,
        r#""trips", "trip_size": 2"#,
        r#""collector""#,
        r#""latency""#,
    ];
    let pose = |problem| format!(r#"{{"coords": [[0, 0], [0, 3], [4, 3], [4, 0]], "problem": {problem}}}"#);
    problems.map(|problem| tourbound::parse_instance(&pose(problem)).unwrap()).into()
});

libfuzzer_sys::fuzz_target!(|text: &str| {
    for instance in INSTANCES.iter() {
        if let Ok(routes) = tourbound::parse_solution(text, instance) {
            let verdict = tourbound::check(instance, &routes);
            assert_eq!(verdict.valid, verdict.violations.is_empty());
        }
    }
});
