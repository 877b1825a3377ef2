//! Any bytes are a data set or an error, and a file of solutions or an error.
#![no_main]

use std::sync::LazyLock;

use tourbound::Instance;

static INSTANCE: LazyLock<Instance> = LazyLock::new(|| {
    let text = r#"{"coords": [[0, 0], [0, 3], [4, 3]], "problem": "cvrp", "demands": [0, 1, 2], "capacity": 2}"#;
    tourbound::parse_instance(text).unwrap()
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for instance in tourbound::bindings::read_bytes(bytes, &INSTANCE).into_iter().flatten().flatten() {
        let json = tourbound::format_instance(&instance);
        tourbound::parse_instance(&json).unwrap_or_else(|error| panic!("{error}: {json}"));
    }
});
