//! Any text is an instance or an error, and an instance can be written and read again.
#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(instance) = tourbound::parse_instance(text) {
        let json = tourbound::format_instance(&instance);
        let copy = tourbound::parse_instance(&json).unwrap_or_else(|error| panic!("{error}: {json}"));
        assert_eq!(copy.distances().nodes(), instance.distances().nodes());
    }
});
