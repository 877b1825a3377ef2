//! `tourbound completions`

use clap::{Args, CommandFactory};
use clap_complete::Shell;

use super::{Command, Exit, print};
use crate::core::error::Result;

/// Print the script that completes commands and flags in a shell
#[derive(Args)]
#[command(after_help = "Example:\n  tourbound completions bash > tourbound.bash")]
pub(super) struct Completions {
    shell: Shell,
}

impl Completions {
    pub(super) fn run(self) -> Result<Exit> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Command::command(), "tourbound", &mut script);
        print(&String::from_utf8_lossy(&script)).map(|()| Exit::Success)
    }
}
