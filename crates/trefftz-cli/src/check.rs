//! `trefftz check`

use std::path::PathBuf;
use std::process::ExitCode;

use serde_json::json;
use trefftz::{Error, Model};

use crate::options::{borrowed, setting};
use crate::{Outcome, report};

#[derive(clap::Args)]
pub(crate) struct Check {
    /// A model file, in TOML or JSON
    model: PathBuf,
    /// Print the verdict as JSON, with an error's file and line
    #[arg(long)]
    json: bool,
    /// Replace a parameter, or a dotted key such as solver.tolerance
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = setting)]
    settings: Vec<(String, String)>,
}

pub(crate) fn run(Check { model, json, settings }: Check) -> Outcome {
    let settings = borrowed(&settings);
    let verdict = Model::read_with(&model, &settings).and_then(|model| model.check());
    let warnings = verdict.as_deref().unwrap_or_default();
    warnings.iter().for_each(|warning| report("warning", warning));
    let text = if json {
        let fault = |error: &Error| {
            let file = error.file().map(|file| file.to_string_lossy());
            json!({ "message": error.message(), "file": file, "line": error.line(), "report": error.to_string() })
        };
        let (valid, error) = (verdict.is_ok(), verdict.as_ref().err().map(fault));
        format!(
            "{:#}",
            json!({ "format": 1, "valid": valid, "warnings": warnings, "error": error })
        )
    } else if verdict.is_ok() {
        format!("{} is valid", model.display())
    } else {
        String::new()
    };
    Ok((text, verdict.map(|_| ExitCode::SUCCESS)))
}
