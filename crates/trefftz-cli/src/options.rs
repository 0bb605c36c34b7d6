//! Options that several commands take.

use std::path::{Path, PathBuf};

pub(crate) fn setting(text: &str) -> Result<(String, String), String> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE")?;
    Ok((name.to_owned(), value.to_owned()))
}

/// As the library takes them.
pub(crate) fn borrowed(settings: &[(String, String)]) -> Vec<(&str, &str)> {
    settings.iter().map(|(name, value)| (name.as_str(), value.as_str())).collect()
}

pub(crate) fn numbers<const N: usize>(text: &str) -> Result<[f64; N], String> {
    let all: Option<Vec<f64>> = text.split(',').map(|own| own.trim().parse().ok()).collect();
    all.and_then(|all| all.try_into().ok())
        .ok_or(format!("expected {N} numbers with commas between"))
}

/// Ends the program as a wrong option does.
pub(crate) fn refuse(message: &str) -> ! {
    clap::Error::raw(clap::error::ErrorKind::ArgumentConflict, format!("{message}\n")).exit()
}

pub(crate) fn is_picture(path: &Path) -> bool {
    ends_in(path, "png") || ends_in(path, "svg")
}

pub(crate) fn ends_in(path: &Path, ending: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(ending))
}

/// Checked before the solve, so that a slip does not cost a long run.
pub(crate) fn output_path(text: &str, endings: &[&str]) -> Result<PathBuf, String> {
    let path = PathBuf::from(text);
    if !endings.iter().any(|ending| ends_in(&path, ending)) {
        return Err(format!("the name must end in .{}", endings.join(" or .")));
    }
    match path.parent().filter(|folder| *folder != Path::new("") && !folder.is_dir()) {
        Some(folder) => Err(format!("the folder {} does not exist", folder.display())),
        None => Ok(path),
    }
}
