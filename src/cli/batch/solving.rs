//! `tourbound solve` on a data set. Each instance makes a record: its result in JSON, or an error in its place.

use std::path::Path;

use serde_json::{Value, json};

use super::arrays;
use super::summary::Summary;
use super::work::{Batch, Label, in_order};
use crate::certify;
use crate::cli::exit::Exit;
use crate::cli::output::{Form, Output};
use crate::cli::sink::{Sink, print, remark};
use crate::core::error::{Error, Result};
use crate::core::options::Options;
use crate::core::outcome::Status;
use crate::formats::Format;
use crate::formats::results::result_json::{self, number};
use crate::formats::results::text;
use crate::formats::sets::naming::Naming;
use crate::formats::sets::{ml4co, sequence};
use crate::formats::syntax::files;
use crate::runs::earlier::{Earlier, Holds};
use crate::runs::identity::Identity;
use crate::runs::key::{Key, RunKey};
use crate::runs::ledger::{Ledger, Leftover};
use crate::runs::released;
use crate::runs::runner::is_reusable;
use crate::solver::Instance;

struct Job<'a> {
    batch: &'a Batch<'a>,
    form: Form,
    naming: Naming,
    certificates: Option<&'a Path>,
}

/// An instance with its label, and the keys that its record may have.
struct Posed {
    instance: Instance,
    label: Option<Label>,
    content: Key,
    /// The key of a proved result, which holds under any limits.
    proved: RunKey,
    unproved: RunKey,
}

pub(in crate::cli) fn solve(
    batch: &Batch,
    output: &Output,
    certificates: Option<&Path>,
    options: &Options,
) -> Result<Exit> {
    let form = output.prepare_many(batch.set.is_ml4co())?;
    let options = &options.clone().paths(output.paths).certificate(certificates.is_some());
    let job = Job { batch, form, certificates, naming: output.file().map(Naming::of).unwrap_or_default() };
    let mut summary = Summary::new(batch.count);
    let holds = |at: usize, record: &Value| job.holds(at, record, options);
    let file = output.file().filter(|path| !files::is_stream(path));
    let ledger = file.map(|path| job.open_ledger(path, &holds, &mut summary)).transpose()?;
    let mut sink = Sink::open(output.file().filter(|_| file.is_none()))?;
    let first = summary.done;
    if first > 0 {
        remark(&format!("resuming: {first} of {} instances are done", batch.count));
    }
    let work = |at: usize, options: &Options| {
        let earlier = ledger.as_ref().and_then(|ledger| ledger.get(at));
        (at, earlier.map_or_else(|| job.record(at, options), Ok))
    };
    in_order(first..batch.count, options, work, |(at, record)| {
        let record = record.unwrap_or_else(|error| job.failure(at, error));
        summary.add(&record, &record["label"]);
        match &ledger {
            // A record that cannot be written is printed, so that its work is not lost.
            Some(ledger) => ledger.add(&record).map(|()| true).inspect_err(|_| _ = print(&format!("{record}\n"))),
            None => sink.write(&job.text(at, &record)),
        }
    })?;
    sink.close()?;
    if let Some(ledger) = ledger {
        let is_whole = summary.done == batch.count && !options.cancel.is_cancelled();
        let leftover = ledger.close(is_whole, |records, out| match form {
            Form::Npz => arrays::write(records, out),
            _ => records().enumerate().try_for_each(|(at, record)| out.write(&job.text(at, &record?))),
        })?;
        leftover.iter().for_each(|leftover| remark(&note_on(leftover)));
    }
    remark(&summary.to_string());
    Ok(summary.exit_of_solve())
}

fn note_on(leftover: &Leftover) -> String {
    match leftover {
        Leftover::Unfinished(path) => {
            format!("note: {} has the results so far, and the same command goes on from there", path.display())
        }
        Leftover::Further(path, count) => {
            format!("note: {} keeps the earlier results of {count} more instances", path.display())
        }
    }
}

fn judgement(label: &Label) -> Value {
    json!({"valid": label.verdict.valid, "objective": number(label.verdict.objective)})
}

impl Job<'_> {
    /// Adds the records that are kept to the summary. It changes nothing and fails if `--first` would cut results off.
    fn open_ledger<'a>(&self, output: &'a Path, holds: Holds<'a>, summary: &mut Summary) -> Result<Ledger<'a>> {
        let count = self.batch.count;
        let is_cut = count < self.batch.set.len();
        let earlier = Earlier::read(output, self.form == Form::Each(Format::Json), count, holds)?;
        if is_cut && let Some((path, results)) = earlier.endangered() {
            let cause = format!(
                "this has the results of {results} instances, and --first {count} would leave only {count}; \
                 give another -o, or delete the file"
            );
            return Err(Error::input(cause).in_file(&path.display().to_string()));
        }
        Ledger::open(earlier, is_cut, |record| summary.add(record, &record["label"]))
    }

    fn pose(&self, at: usize, options: &Options) -> Result<Posed> {
        let instance = self.batch.instance(at)?;
        let label = self.batch.label(at, &instance);
        let content = Key::of_instance(&instance);
        // A batch resumes on any number of threads, and a certificate is a file of its own that `holds` looks for.
        let identity = Identity::on(content)
            .with_options(&options.clone().threads(0).certificate(false))
            .with("name", instance.name())
            .with("label", label.as_ref().map(judgement))
            .with("form", format!("{:?}", self.form));
        let key = |identity: &Identity| identity.key(released::in_batch(identity));
        Ok(Posed { instance, label, content, proved: key(&identity.without_limits()), unproved: key(&identity) })
    }

    /// Whether a record is what this run would make at the position.
    fn holds(&self, at: usize, record: &Value, options: &Options) -> bool {
        self.pose(at, options).is_ok_and(|Posed { content, proved, unproved, .. }| {
            proved.all().chain(unproved.all()).any(|key| record["key"] == key.to_string())
                && self.certificates.is_none_or(|folder| content.certificate_in(folder).exists())
        })
    }

    /// It has no key if it was cut short. For another form than JSON, it has what is to be `written`.
    fn record(&self, at: usize, options: &Options) -> Result<Value> {
        let Posed { instance, label, content, proved, unproved } = self.pose(at, options)?;
        match self.form {
            Form::Ml4co => ml4co::write(&instance, &[], self.naming).map(drop)?,
            Form::Npz => sequence::require_fit(&instance)?,
            Form::Each(_) => {}
        }
        let outcome = certify::solve(&instance, options)?;
        if let Some((folder, proof)) = self.certificates.zip(outcome.certificate.as_ref()) {
            files::write_packed(&content.certificate_in(folder), proof)?;
        }
        let mut record = result_json::outcome(&instance, &outcome);
        label.iter().for_each(|label| self.add_label(at, label, &mut record));
        let is_proved = matches!(outcome.status, Status::Optimal | Status::Infeasible);
        let key = if is_proved { proved } else { unproved };
        record["key"] = json!(is_reusable(is_proved, options).then_some(key.current));
        match self.form {
            Form::Each(Format::Json) => {}
            Form::Each(_) => record["written"] = json!(text::outcome(&instance, &outcome)),
            Form::Ml4co => record["written"] = json!(ml4co::write(&instance, &outcome.routes, self.naming)?),
            Form::Npz => record["written"] = json!(sequence::of(&instance, &outcome.routes)?),
        }
        Ok(record)
    }

    /// An invalid label has its reasons in the record and on standard error.
    fn add_label(&self, at: usize, label: &Label, record: &mut Value) {
        record["label"] = judgement(label);
        label.warnings.iter().for_each(|warning| self.batch.warn(at, warning));
        if let Some(notes) = record["notes"].as_array_mut() {
            notes.extend(label.warnings.iter().map(|warning| json!(format!("its label: {warning}"))));
        }
        if let Some(violation) = label.verdict.violations.first() {
            record["label"]["violations"] = json!(label.verdict.violations);
            self.batch.warn(at, &format!("it is invalid: {violation}"));
        }
    }

    /// An instance that cannot be read, or that the method refuses, does not stop the others.
    fn failure(&self, at: usize, error: Error) -> Value {
        let cause = crate::cli::wording::with_flags(&error.cause());
        let cause = cause.strip_prefix(&format!("row {at}: ")).unwrap_or(&cause);
        remark(&format!("error: {}", self.batch.set.place(at, Error::input(cause))));
        json!({"line": self.batch.set.number(at), "error": cause})
    }

    fn text(&self, at: usize, record: &Value) -> String {
        let parting = if at > 0 && self.form == Form::Each(Format::Text) { "\n" } else { "" };
        match (record["written"].as_str(), record["error"].as_str()) {
            (Some(text), _) => format!("{parting}{text}"),
            (_, Some(error)) if self.form != Form::Each(Format::Json) => format!("{parting}error {error}\n"),
            _ => format!("{record}\n"),
        }
    }
}
