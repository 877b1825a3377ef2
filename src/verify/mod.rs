//! The verifier of certificates, whose format and logic `docs/certificates.md` sets out.
//!
//! It is meant to be audited. From the rest of the crate it takes only the instance with its distances and units, and the checker of
//! solutions. [`tours`] has version 1, and [`routes`] is where to start on version 2.

mod calendar;
pub(crate) mod document;
mod gauges;
mod hauls;
mod leg_rows;
mod legs;
mod posing;
mod routes;
mod sequence;
pub(crate) mod sets;
mod setting;
mod tours;
pub(crate) mod tree;
mod trips;
mod walks;
mod watch;

use serde::Deserialize;

pub(crate) use self::routes::Subject;
use self::watch::{Judged, Tell, Watch};
use crate::core::error::{Error, Result};
use crate::core::options::Options;
use crate::core::outcome::Status;
use crate::solver::{Instance, Problem};

const OTHER: &str = "it is about another problem";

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

pub(crate) fn telling(instance: &Instance, certificate: &str, options: &Options, tell: Tell) -> Result<Verification> {
    #[derive(Deserialize)]
    struct Heading {
        version: u64,
        problem: String,
    }
    fn parse<'a, T: Deserialize<'a>>(text: &'a str) -> Result<T> {
        serde_json::from_str(text).map_err(|error| Error::input(format!("this is not a certificate: {error}")))
    }
    let (watch, Heading { version, problem }) = (&Watch::new(options, tell), parse(certificate)?);
    let judged = match version {
        1 if problem != "tsp" => return Err(Error::input("this is not a certificate: version 1 is for tsp")),
        1 if is_tour(instance) => tours::judge(instance, &parse(certificate)?, watch),
        1 => parse::<tours::Document>(certificate).map(|_| Err(OTHER.to_owned()))?,
        2 if is_tour(instance) => parse::<document::Document>(certificate).map(|_| Err(OTHER.to_owned()))?,
        2 => Subject::new(instance)?.judge(&parse(certificate)?, true, watch),
        _ => return Err(Error::input(format!("the format version is {version}, and this tourbound reads 1 and 2"))),
    };
    Ok(report(judged, watch))
}

/// All checks but the one that takes long: the least prices of a proof by trips.
pub(crate) fn review(subject: &Subject, document: &document::Document, options: &Options) -> Verification {
    let watch = &Watch::new(options, &|_, _| ());
    report(subject.judge(document, false, watch), watch)
}

/// Whether its certificates are of version 1.
pub(crate) fn is_tour(instance: &Instance) -> bool {
    matches!(instance.problem(), Problem::Tsp(rules) if rules.windows.is_none())
}

fn report(judged: Judged, watch: &Watch) -> Verification {
    let (status, objective, bound) = *judged.as_ref().unwrap_or(&(Status::Unknown, None, None));
    let (valid, limit) = (judged.is_ok(), watch.given_up().cloned());
    Verification { valid, finished: limit.is_none(), status, objective, bound, fault: limit.or(judged.err()) }
}
