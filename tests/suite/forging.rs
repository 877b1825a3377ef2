//! Makes false certificates out of true ones.

use rand::RngExt;
use tourbound::{Instance, Options, Verification};

use crate::support::Random;

/// Numbers at the edges of the types that the verifier reads and computes with.
pub const EXTREMES: [u128; 12] = [
    i8::MAX as u128,
    u8::MAX as u128,
    u16::MAX as u128,
    i32::MAX as u128,
    1 << 53,
    1 << 62,
    i64::MAX as u128,
    u64::MAX as u128,
    1 << 120,
    1 << 125,
    1 << 126,
    i128::MAX as u128,
];
/// So many forgeries of each certificate must be rejected.
const REJECTIONS: usize = 12;
/// A forgery that cannot be parsed or that meets the limit is replaced, up to so many in all.
const MOST_FORGERIES: usize = 400;
/// A false claim can make the verifier search for long. Unlike a time limit, this ends it at the same point in every run.
const MEMORY_LIMIT: u64 = 32 << 20;

/// The same certificate without its solution, so that only the proof stands between a false bound and its acceptance.
pub fn without_solution(certificate: &str) -> String {
    let (key, blank) = match certificate.contains(r#""tour":"#) {
        true => (r#""tour":"#, r#""tour":null,"cost":null,"#),
        false => (r#""routes":"#, r#""routes":null,"#),
    };
    let (head, rest) = certificate.split_once(key).unwrap();
    format!("{head}{blank}{}", &rest[rest.find(r#""bound":"#).unwrap()..])
}

/// Verifies a certificate whose claim is false, and asserts that it is not accepted. Returns `None` if it cannot be parsed.
#[track_caller]
pub fn verify_false(instance: &Instance, certificate: &str) -> Option<Verification> {
    let options = Options::new().threads(1).memory_limit(MEMORY_LIMIT);
    let found = tourbound::verify_within(instance, certificate, &options).ok()?;
    assert!(!found.valid, "{certificate} on {}", tourbound::format_instance(instance));
    Some(found)
}

/// Given the certificate of an optimum, claims a higher bound or infeasibility, and changes ever more numbers of the proof.
pub fn assert_rejects_forgeries(instance: &Instance, certificate: &str, random: &mut Random) {
    let certificate = without_solution(certificate);
    let (head, rest) = certificate.split_once(r#""bound":"#).unwrap();
    let (bound, proof) = rest.split_once(',').unwrap();
    let bound: i64 = bound.parse().unwrap();
    // On real data the bound is a little below the optimum.
    let raised = (bound + 1 + (bound.abs() >> 24)).to_string();
    let mut claims = [raised.as_str(), "null"];
    let mut rejections = 0;
    for _ in 0..MOST_FORGERIES {
        let forged = format!(r#"{head}"bound":{},{}"#, claims[rejections % 2], changed(proof, rejections / 2, random));
        match verify_false(instance, &forged) {
            Some(found) if found.finished => rejections += 1,
            // A claim of infeasibility lets the verifier prune nothing, so it is too costly on the larger instances.
            Some(_) => claims[1] = claims[0],
            None => {}
        }
        if rejections == REJECTIONS {
            return;
        }
    }
    panic!("only {rejections} forgeries were judged on {}", tourbound::format_instance(instance));
}

/// The text with so many of its numbers changed, by a little or to an extreme.
fn changed(text: &str, changes: usize, random: &mut Random) -> String {
    let pieces = text.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    let mut pieces: Vec<String> = pieces.map(|piece| String::from_utf8_lossy(piece).into()).collect();
    let numbers: Vec<(usize, u128)> =
        pieces.iter().enumerate().filter_map(|(at, piece)| Some((at, piece.parse().ok()?))).collect();
    for _ in 0..changes.min(numbers.len()) {
        let (at, number) = numbers[random.random_range(0..numbers.len())];
        let near = [number + 1, number.saturating_sub(1), 2 * number, 0, number + number / 50];
        let choices: &[u128] = if random.random_bool(0.25) { &EXTREMES } else { &near };
        pieces[at] = choices[random.random_range(0..choices.len())].to_string();
    }
    pieces.concat()
}
