//! `tourbound export`

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::exit::Exit;
use super::input::Input;
use super::sink::Sink;
use crate::core::error::{Error, Result};
use crate::formats::exports::linear::Linear;
use crate::formats::syntax::overwriting::{self, Role};
use crate::solver;

/// Write the instance's integer program, complete and compact, for another solver
#[derive(Args)]
#[command(after_help = "Example:\n  tourbound export instances/pumps9.json -o pumps9.lp")]
pub(super) struct Export {
    /// A .lp or .mps file [default: standard output]
    #[arg(short, long, value_name = "MODEL")]
    output: Option<PathBuf>,
    /// [default: by the extension of -o, else lp]
    #[arg(long)]
    format: Option<Dialect>,
    #[command(flatten)]
    input: Input,
}

#[derive(Clone, Copy, ValueEnum)]
enum Dialect {
    Lp,
    Mps,
}

impl Export {
    pub(super) fn run(self) -> Result<Exit> {
        let path = self.output.as_deref().filter(|path| path.as_os_str() != "-");
        overwriting::require_apart(Role::of("-o", path).as_slice(), &self.input.files())?;
        let by_name = path.map_or(Some(Dialect::Lp), |path| Dialect::from_str(path.extension()?.to_str()?, true).ok());
        let dialect =
            self.format.or(by_name).ok_or_else(|| Error::input("name the model .lp or .mps, or give --format"))?;
        let (instance, mut sink) = (self.input.read()?, Sink::open(path)?);
        let model = Linear::new(&instance, solver::program(&instance)?);
        sink.write(&match dialect {
            Dialect::Lp => model.as_lp(),
            Dialect::Mps => model.as_mps(),
        })?;
        sink.close().map(|()| Exit::Success)
    }
}
