//! The verifier of certificates, whose format and logic `docs/certificates.md` sets out.
//!
//! It is meant to be audited. From the rest of the crate it takes only the instance with its distances and scales, and the checker
//! of solutions. [`tours`] has version 1, and [`subject`] is where to start on version 2.
//!
//! No integer may wrap or saturate here, so all arithmetic goes through [`arithmetic`]. The lints below refuse operators and
//! casts. `tests/suite/layout.rs` refuses what they do not see: shifts, and methods such as `sum` and `saturating_sub`.

#![deny(clippy::arithmetic_side_effects, clippy::as_conversions)]

mod arithmetic;
mod calendar;
pub(crate) mod document;
mod latency;
mod leg_rows;
mod legs;
mod model;
mod posing;
mod resources;
mod rounds;
mod sequence;
pub(crate) mod sets;
mod sides;
mod solution;
mod subject;
mod tours;
pub(crate) mod tree;
mod trip_rows;
mod trips;
mod walks;
mod watch;

use serde::Deserialize;

use self::arithmetic::{Exact, rejecting_overflow, total};
pub(crate) use self::subject::Subject;
use self::trips::Pricing;
use self::watch::{Checked, Proved, Tell, Watch};
pub(crate) use self::watch::{OUT_OF_MEMORY, memory_budget};
use crate::core::error::{Error, Result};
use crate::core::options::Options;
use crate::core::outcome::Status;
use crate::solver::{Instance, Problem};

const OTHER_PROBLEM: &str = "it is about another problem";

/// Once a text is parsed, each of its objects, lists and further entries takes about so many bytes.
const PARSED_BYTES: [(u8, usize); 3] = [(b'{', 64), (b'[', 32), (b',', 8)];

/// What [`verify`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verification {
    /// Whether the proof holds for this instance.
    pub valid: bool,
    /// False if a limit came first. The proof is then not known to be valid, nor to be false.
    pub finished: bool,
    /// What it proves. `Unknown` unless it is valid.
    pub status: Status,
    /// The objective of its solution.
    pub objective: Option<f64>,
    /// No solution is better.
    pub bound: Option<f64>,
    /// Why it is not valid.
    pub fault: Option<String>,
}

/// Checks a certificate, as [`Options::certificate`](crate::core::options::Options::certificate) asks for, against an instance.
/// A false proof is no error, but a text that is no certificate is one.
///
/// ```
/// use tourbound::{Options, Status};
///
/// let instance = tourbound::read_instance("instances/clusters120.tsp")?;
/// let certificate = tourbound::solve(&instance, &Options::new().certificate(true))?.certificate.unwrap();
/// let verified = tourbound::verify(&instance, &certificate)?;
/// assert_eq!((verified.status, verified.bound), (Status::Optimal, Some(4923.0)));
/// # Ok::<(), tourbound::Error>(())
/// ```
pub fn verify(instance: &Instance, certificate: &str) -> Result<Verification> {
    verify_within(instance, certificate, &Options::new())
}

/// As [`verify`], under the time limit, the memory limit, the threads and the [`Cancel`](crate::Cancel) of these options.
pub fn verify_within(instance: &Instance, certificate: &str, options: &Options) -> Result<Verification> {
    telling(instance, certificate, options, &|_, _| ())
}

/// As [`verify_within`], and reports its progress.
pub(crate) fn telling(instance: &Instance, certificate: &str, options: &Options, tell: Tell) -> Result<Verification> {
    #[derive(Deserialize)]
    struct Heading {
        version: u64,
        problem: String,
    }
    let watch = &Watch::new(options, tell);
    let Heading { version, problem } = parse(certificate)?;
    if version == 1 && problem != "tsp" {
        return Err(Error::input("this is not a certificate: version 1 is for tsp"));
    } else if !(1..=2).contains(&version) {
        return Err(Error::input(format!("the format version is {version}, and this tourbound reads 1 and 2")));
    }
    if let Err(limit) = watch.reserve(bytes_when_parsed(certificate)) {
        return Ok(Verification::unfinished(&limit));
    }
    let judged = if version == 1 {
        let document: tours::Document = parse(certificate)?;
        if is_tour(instance) {
            rejecting_overflow(|| tours::judge(instance, &document, watch))
        } else {
            Err(OTHER_PROBLEM.to_owned())
        }
    } else {
        let document = parse(certificate)?;
        if is_tour(instance) {
            Err(OTHER_PROBLEM.to_owned())
        } else {
            let subject = Subject::new(instance)?;
            rejecting_overflow(|| subject.judge(&document, Pricing::Checked, watch))
        }
    };
    Ok(report(judged, watch))
}

/// Makes all checks but the one that takes long, which is that of the least prices in a proof by trips.
pub(crate) fn review(subject: &Subject, document: &document::Document, options: &Options) -> Verification {
    let watch = &Watch::new(options, &|_, _| ());
    report(rejecting_overflow(|| subject.judge(document, Pricing::Trusted, watch)), watch)
}

/// Whether its certificates are of version 1.
pub(crate) fn is_tour(instance: &Instance) -> bool {
    matches!(instance.problem(), Problem::Tsp(rules) if rules.windows.is_none())
}

fn parse<'a, T: Deserialize<'a>>(text: &'a str) -> Result<T> {
    serde_json::from_str(text).map_err(|error| Error::input(format!("this is not a certificate: {error}")))
}

/// Estimates the memory that a text and its document take together.
fn bytes_when_parsed(text: &str) -> usize {
    let count = |sign: u8| text.bytes().filter(|&byte| byte == sign).count();
    text.len().plus(total(PARSED_BYTES.map(|(sign, bytes)| count(sign).times(bytes))))
}

fn report(judged: Checked<Proved>, watch: &Watch) -> Verification {
    match (watch.given_up(), judged) {
        (Some(limit), _) => Verification::unfinished(limit),
        (None, Err(fault)) => Verification { finished: true, ..Verification::unfinished(&fault) },
        (None, Ok(Proved { status, objective, bound })) => {
            Verification { valid: true, finished: true, status, objective, bound, fault: None }
        }
    }
}

impl Verification {
    pub(crate) fn unfinished(fault: &str) -> Self {
        let fault = Some(fault.to_owned());
        Self { valid: false, finished: false, status: Status::Unknown, objective: None, bound: None, fault }
    }
}
