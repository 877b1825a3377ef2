//! `tourbound solve` on a data set. Each instance makes a record: its result in JSON, or an error in its place.

use std::path::Path;

use serde_json::{Value, json};

use super::arrays;
use super::ledger::Ledger;
use super::summary::Summary;
use super::work::{Batch, Label, in_order};
use crate::certify;
use crate::cli::exit::Exit;
use crate::cli::output::{Form, Output};
use crate::cli::sink::{Sink, remark};
use crate::core::error::{Error, Result};
use crate::core::options::Options;
use crate::core::outcome::Status;
use crate::core::settings::MethodSettings;
use crate::formats::Format;
use crate::formats::results::result_json::{self, number};
use crate::formats::results::text;
use crate::formats::sets::naming::Naming;
use crate::formats::sets::{ml4co, sequence};
use crate::formats::syntax::files;
use crate::solver::Instance;
use crate::study::journal::Key;

struct Job<'a> {
    batch: &'a Batch<'a>,
    form: Form,
    naming: Naming,
    certificates: Option<&'a Path>,
}

pub(in crate::cli) fn solve(
    batch: &Batch,
    output: &Output,
    certificates: Option<&Path>,
    options: &Options,
) -> Result<Exit> {
    let (form, options) = (
        output.prepare_many(batch.set.is_ml4co())?,
        &options.clone().paths(output.paths).certificate(certificates.is_some()),
    );
    let job = Job { batch, form, certificates, naming: output.file().map(Naming::of).unwrap_or_default() };
    let mut summary = Summary::new(batch.count);
    let holds = |at: usize, record: &Value| {
        job.pose(at, options).is_ok_and(|(instance, _, keys)| {
            keys.iter().any(|key| record["key"] == *key)
                && certificates.is_none_or(|folder| Key::of_instance(&instance).certificate_in(folder).exists())
        })
    };
    let file = output.file().filter(|path| !files::is_stream(path));
    let ledger = file.map(|path| {
        Ledger::open(path, form == Form::Each(Format::Json), batch, &holds, |record| {
            summary.add(record, &record["label"])
        })
    });
    let (ledger, mut sink) = (ledger.transpose()?, Sink::open(output.file().filter(|_| file.is_none()))?);
    let first = summary.done;
    if first > 0 {
        remark(&format!("resuming: {first} of {} instances are done", batch.count));
    }
    let work = |at: usize, options: &Options| {
        let earlier = ledger.iter().flat_map(|ledger| ledger.earlier(at)).find(|record| holds(at, record));
        (at, earlier.map_or_else(|| job.record(at, options), Ok))
    };
    in_order(first..batch.count, options, work, |(at, record)| {
        let record = record.unwrap_or_else(|error| job.failure(at, error));
        summary.add(&record, &record["label"]);
        ledger.as_ref().map_or_else(|| sink.write(&job.text(at, &record)), |ledger| ledger.add(&record).map(|()| true))
    })?;
    sink.close()?;
    if let Some(ledger) = ledger {
        let is_whole = summary.done == batch.count && !options.cancel.is_cancelled();
        ledger.close(is_whole, |records, out| match form {
            Form::Npz => arrays::write(records, out),
            _ => records().enumerate().try_for_each(|(at, record)| out.write(&job.text(at, &record?))),
        })?;
    }
    remark(&summary.to_string());
    Ok(summary.exit_of_solve())
}

fn judgement(label: &Label) -> Value {
    json!({"valid": label.verdict.valid, "objective": number(label.verdict.objective)})
}

impl Job<'_> {
    /// The instance, its label, and the keys of its record: if that is proved, and if it is not, when the limits matter too.
    fn pose(&self, at: usize, options: &Options) -> Result<(Instance, Option<Label>, [String; 2])> {
        let instance = self.batch.instance(at)?;
        let label = self.batch.label(at, &instance);
        let Options { method, improve, settings, paths, seed, .. } = options;
        let MethodSettings { prefer, convex_hull, outlier_threshold, edges, cluster_size, cluster_time } = settings;
        let settings = json!([
            method,
            improve,
            prefer,
            convex_hull,
            outlier_threshold,
            edges,
            cluster_size,
            cluster_time,
            paths,
            seed
        ]);
        let proved = format!(
            "{} {:?} {} {settings} {:?}",
            Key::of_instance(&instance),
            instance.name(),
            json!(label.as_ref().map(judgement)),
            self.form
        );
        let keys = [String::new(), json!([options.time_limit, options.gap]).to_string()]
            .map(|limits| Key::of((limits + &proved).as_bytes()).to_string());
        Ok((instance, label, keys))
    }

    /// It has no key if it was cut short. For another form than JSON, it has what is to be `written`.
    fn record(&self, at: usize, options: &Options) -> Result<Value> {
        let (instance, label, [proved, open]) = self.pose(at, options)?;
        match self.form {
            Form::Ml4co => ml4co::write(&instance, &[], self.naming).map(drop)?,
            Form::Npz => sequence::require_fit(&instance)?,
            Form::Each(_) => {}
        }
        let outcome = certify::solve(&instance, options)?;
        if let Some((folder, proof)) = self.certificates.zip(outcome.certificate.as_ref()) {
            files::write_packed(&Key::of_instance(&instance).certificate_in(folder), proof)?;
        }
        let mut record = result_json::outcome(&instance, &outcome);
        label.iter().for_each(|label| self.add_label(at, label, &mut record));
        let is_proved = matches!(outcome.status, Status::Optimal | Status::Infeasible);
        record["key"] = json!(if is_proved { Some(proved) } else { (!options.cancel.is_cancelled()).then_some(open) });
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
