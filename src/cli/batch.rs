//! `tourbound solve` on JSON Lines: the instances are solved side by side, and their results are written in order.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use serde_json::json;

use super::exit::Exit;
use super::input::Input;
use super::live::Tally;
use super::output::Output;
use super::sink::{Sink, print, remark};
use crate::core::error::Result;
use crate::core::options::Options;
use crate::formats::syntax::files;
use crate::formats::syntax::token::numbered_lines;
use crate::formats::{self, Format};
use crate::solver;
use crate::study::parallel;

/// The results that wait for an earlier one, and the exit status of each that has been passed on.
struct Queue {
    waiting: BTreeMap<usize, (String, Exit)>,
    exits: Vec<Exit>,
    /// What is to go into a file. It is kept, so that it can be printed if the file cannot be written.
    kept: String,
}

/// A line that is no instance, or that the method refuses, gets an error in its place, and the others go on.
pub(super) fn solve(name: &str, text: &str, input: &Input, output: &Output, options: &Options) -> Result<Exit> {
    let (lines, format): (Vec<(usize, &str)>, _) = (numbered_lines(text).collect(), output.prepare_many()?);
    let (workers, options) = parallel::share(&options.clone().paths(output.paths), lines.len());
    let (queue, tally) =
        (Mutex::new(Queue { waiting: BTreeMap::new(), exits: Vec::new(), kept: String::new() }), Tally::start());
    parallel::for_each(lines.len(), workers, &options, |at| {
        let (number, line) = lines[at];
        let solved = input.pose(&format!("{name}: line {number}"), line).and_then(|instance| {
            let outcome = solver::solve(&instance, &options)?;
            Ok((formats::format_outcome(&instance, &outcome, format)?, outcome.status.into()))
        });
        let result = solved.unwrap_or_else(|error| {
            let error = error.cause();
            tally.aside(|| remark(&format!("error: {name}: line {number}: {error}")));
            let text = if format == Format::Json {
                json!({"line": number, "error": error}).to_string()
            } else {
                format!("error {error}")
            };
            (text + "\n", Exit::BadInput)
        });
        let Queue { waiting, exits, kept } = &mut *queue.lock().unwrap_or_else(PoisonError::into_inner);
        waiting.insert(at, result);
        while let Some((text, exit)) = waiting.remove(&exits.len()) {
            let text = if format == Format::Text && !exits.is_empty() { format!("\n{text}") } else { text };
            exits.push(exit);
            if output.file().is_some() {
                *kept += &text;
            } else if !tally.aside(|| Sink::open(None)?.write(&text))? {
                options.cancel.cancel();
            }
        }
        tally.show(exits.len() + waiting.len(), lines.len());
        Ok(())
    })?;
    drop(tally);
    let Queue { exits, kept, .. } = queue.into_inner().unwrap_or_else(PoisonError::into_inner);
    if let Some(Err(error)) = output.file().map(|path| files::write(path, &kept)) {
        return print(&kept).and(Err(error));
    } else if exits.len() < lines.len() {
        remark(&format!("stopped after {} of {} instances", exits.len(), lines.len()));
    }
    let has = |exit: Exit| exits.contains(&exit) || (exit == Exit::NoSolution && exits.len() < lines.len());
    Ok([Exit::BadInput, Exit::NoSolution, Exit::Success]
        .into_iter()
        .find(|&exit| has(exit))
        .unwrap_or(Exit::Infeasible))
}
