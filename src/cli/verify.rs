//! `tourbound verify`

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::Args;
use serde_json::json;

use super::batch::{self, Batch};
use super::exit::Exit;
use super::input::Input;
use super::limits::{self, Resources};
use super::live::Tally;
use super::sink::{Sink, print, remark};
use super::style::Style;
use super::watchdog::Watchdog;
use super::wording::with_flags;
use crate::core::error::{Error, Result};
use crate::core::options::Options;
use crate::core::outcome::Status;
use crate::formats::results::result_json::number;
use crate::formats::syntax::encoding::decode;
use crate::formats::syntax::source::Source;
use crate::runs::key::Key;
use crate::verify::{OUT_OF_MEMORY, Verification, memory_budget, telling, verify_within};

/// Check the proof that `solve --certificate` wrote, in integers and without a solver
#[derive(Args)]
#[command(after_help = "Example:
  tourbound solve instances/clusters120.tsp --certificate proof.json
  tourbound verify instances/clusters120.tsp proof.json")]
pub(super) struct Verify {
    #[command(flatten)]
    input: Input,
    /// A file, or the folder of a data set's certificates
    certificate: PathBuf,
    #[arg(long, default_value = "text")]
    format: Style,
    /// Give up on a certificate after this much wall time, with the exit status 4
    #[arg(long, help_heading = "Limits", value_name = "SECONDS", value_parser = limits::seconds, allow_negative_numbers = true)]
    time_limit: Option<Duration>,
    #[command(flatten)]
    resources: Resources,
}

impl Verify {
    pub(super) fn run(self) -> Result<Exit> {
        let started = Instant::now();
        let watchdog = Watchdog::start(self.time_limit, false);
        let options = Options { time_limit: self.time_limit, ..self.resources.apply(Options::new()) };
        let set = self.input.open(|| watchdog.forget_time())?;
        if self.certificate.is_dir() {
            drop(watchdog);
            return self.run_many(&Batch::new(&self.input, set, None)?, &self.certificate, &options);
        }
        watchdog.mind_time();
        let instance = self.input.only(&set)?;
        let (name, text) = read(&self.certificate, &options)?;
        drop(watchdog);
        let time_limit = self.time_limit.map(|limit| limit.saturating_sub(started.elapsed()));
        let found = match text {
            Some(text) => {
                let tally = Tally::of("parts");
                telling(&instance, &text, &Options { time_limit, ..options }, &|done, total| tally.show(done, total))
                    .map_err(|error| error.in_file(&name))?
            }
            None => Verification::unfinished(OUT_OF_MEMORY),
        };
        print(&self.line(&found)).map(|()| exit(&found))
    }

    /// A certificate that is missing or cannot be read does not stop the others.
    fn run_many(&self, batch: &Batch, folder: &Path, options: &Options) -> Result<Exit> {
        let verify = |at: usize, options: &Options| {
            let verified = batch.instance(at).and_then(|instance| {
                let (name, text) = read(&Key::of_instance(&instance).certificate_in(folder), options)?;
                let Some(text) = text else { return Ok(Verification::unfinished(OUT_OF_MEMORY)) };
                verify_within(&instance, &text, options).map_err(|error| error.in_file(&name))
            });
            verified.map_err(|error| batch.set.place(at, Error::input(with_flags(&error.to_string()))).to_string())
        };
        let mut exits = Vec::new();
        let mut sink = Sink::open(None)?;
        batch::in_order(0..batch.count, options, verify, |found| {
            exits.push(found.as_ref().map_or(Exit::BadInput, exit));
            sink.write(&match (found, self.format) {
                (Ok(found), _) => self.line(&found),
                (Err(error), Style::Json) => format!("{}\n", json!({"error": error})),
                (Err(error), Style::Text) => format!("error {error}\n"),
            })
        })?;
        exits.resize(batch.count, Exit::NoSolution);
        let count = |exit: Exit| exits.iter().filter(|&&other| other == exit).count();
        let order = [Exit::Rejected, Exit::BadInput, Exit::NoSolution, Exit::Success];
        let [rejected, unread, unfinished, verified] = order.map(count);
        remark(&format!(
            "{verified} of {} verified; {rejected} rejected, {unread} not read, {unfinished} unfinished",
            batch.count
        ));
        Ok(order.into_iter().find(|exit| exits.contains(exit)).unwrap_or(Exit::Success))
    }

    fn line(&self, Verification { valid, finished, status, objective, bound, fault }: &Verification) -> String {
        let line = match (self.format, fault, objective, bound) {
            (Style::Json, ..) => json!({"valid": finished.then_some(valid), "status": status.to_string(), "objective": number(*objective),
                "bound": number(*bound), "fault": fault})
            .to_string(),
            (_, Some(fault), ..) => format!("{}: {fault}", if *finished { "rejected" } else { "unfinished" }),
            (_, _, Some(objective), _) if *status == Status::Optimal => format!("verified: optimal {objective}"),
            (_, _, Some(objective), Some(bound)) => format!("verified: feasible {objective}, bound {bound}"),
            (_, _, None, Some(bound)) => format!("verified: bound {bound}"),
            (.., None) => "verified: infeasible".to_owned(),
        };
        line + "\n"
    }
}

/// What to call a certificate's file, and its text unless that is too large for the memory limit.
fn read(path: &Path, options: &Options) -> Result<(String, Option<String>)> {
    let source = Source::of_argument(path)?;
    let name = source.name();
    // A store tells the size of an archive or of a pipe without holding it in memory.
    let store = source.into_store()?;
    let Some(size) = usize::try_from(store.size).ok().filter(|_| store.size <= memory_budget(options)) else {
        return Ok((name, None));
    };
    let text = decode(store.read(0, size)?).map_err(|error| error.in_file(&name))?;
    Ok((name, Some(text)))
}

fn exit(found: &Verification) -> Exit {
    match found {
        Verification { valid: true, .. } => Exit::Success,
        Verification { finished: true, .. } => Exit::Rejected,
        _ => Exit::NoSolution,
    }
}
