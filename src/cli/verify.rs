//! `tourbound verify`

use std::path::PathBuf;

use clap::Args;
use serde_json::json;

use super::exit::Exit;
use super::input::{self, Input};
use super::sink::print;
use super::style::Style;
use crate::core::error::Result;
use crate::core::outcome::Status;
use crate::formats::results::result_json::number;
use crate::verify::{Verification, verify};

/// Check the proof that `solve --certificate` wrote, in integers and without a solver
#[derive(Args)]
#[command(after_help = "Example:
  tourbound solve instances/clusters120.tsp --certificate proof.json
  tourbound verify instances/clusters120.tsp proof.json")]
pub(super) struct Verify {
    #[command(flatten)]
    input: Input,
    certificate: PathBuf,
    #[arg(long, default_value = "text")]
    format: Style,
}

impl Verify {
    pub(super) fn run(self) -> Result<Exit> {
        let (instance, (name, text)) = (self.input.read()?, input::read(&self.certificate)?);
        let Verification { valid, status, objective, bound, fault } =
            verify(&instance, &text).map_err(|error| error.in_file(&name))?;
        let line = match (self.format, &fault, objective, bound) {
            (Style::Json, ..) => json!({"valid": valid, "status": status.to_string(), "objective": number(objective),
                "bound": number(bound), "fault": fault})
            .to_string(),
            (_, Some(fault), ..) => format!("rejected: {fault}"),
            (_, _, Some(objective), _) if status == Status::Optimal => format!("verified: optimal {objective}"),
            (_, _, Some(objective), Some(bound)) => format!("verified: feasible {objective}, bound {bound}"),
            (_, _, None, Some(bound)) => format!("verified: bound {bound}"),
            (.., None) => "verified: infeasible".to_owned(),
        };
        print(&format!("{line}\n")).map(|()| if valid { Exit::Success } else { Exit::Rejected })
    }
}
