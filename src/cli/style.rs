//! The formats of the commands that do not write routes.

#[derive(Clone, Copy, clap::ValueEnum)]
pub(super) enum Style {
    Text,
    Json,
}
