//! `trefftz completions`

use std::process::ExitCode;

use clap::CommandFactory;
use clap_complete::Shell;

use crate::{Arguments, Outcome};

#[derive(clap::Args)]
#[command(arg_required_else_help = true)]
pub(crate) struct Completions {
    /// The shell to complete for
    shell: Shell,
}

pub(crate) fn run(Completions { shell }: Completions) -> Outcome {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "trefftz", &mut script);
    Ok((String::from_utf8_lossy(&script).trim_end().to_owned(), Ok(ExitCode::SUCCESS)))
}
