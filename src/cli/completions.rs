//! `tourbound completions`

use clap::{Args, Command};
use clap_complete::Shell;

use super::exit::Exit;
use super::sink::print;
use crate::core::error::Result;

/// Print the script that completes commands and flags in a shell
#[derive(Args)]
#[command(after_help = "Example:\n  tourbound completions bash > tourbound.bash")]
pub(super) struct Completions {
    shell: Shell,
}

impl Completions {
    pub(super) fn run(self, mut commands: Command) -> Result<Exit> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut commands, "tourbound", &mut script);
        print(&String::from_utf8_lossy(&script)).map(|()| Exit::Success)
    }
}
