//! Errors, and where in a model file they come from.

use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use trefftz_mesh::MeshError;

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// The broad cause of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The model, its mesh or a name that was asked for is wrong or cannot be read.
    Input,
    /// The loads do work on a motion that no support prevents.
    Mechanism,
    /// The model does not fit in memory, or is past a limit on its input.
    TooLarge,
    /// Round-off or overflow leaves no trustworthy result.
    Numerical,
    /// A result could not be written.
    Output,
}

/// What went wrong, where, and the way out. It displays as a complete report.
#[derive(Clone)]
pub struct Error(Box<Details>);

#[derive(Clone)]
struct Details {
    kind: ErrorKind,
    message: String,
    help: Option<String>,
    origin: Origin,
}

/// A model file's text.
#[derive(Debug)]
pub(crate) struct Source {
    pub(crate) path: PathBuf,
    pub(crate) text: String,
}

/// Where a part of a model was stated.
#[derive(Clone, Debug, Default)]
pub(crate) enum Origin {
    #[default]
    Code,
    Text(Arc<Source>, Range<usize>),
    /// A file that is not quoted, perhaps with a line.
    File(Arc<Path>, Option<usize>),
    /// `NAME=VALUE`, set over the file.
    Override(Arc<str>),
}

impl Origin {
    /// `FILE:LINE: ` to start a warning, if it has a line.
    pub(crate) fn heading(&self) -> String {
        let place = Error::input("").at(self);
        let both = place.file().zip(place.line());
        both.map_or(String::new(), |(file, line)| format!("{}:{line}: ", file.display()))
    }
}

/// Only so many characters of a name are shown and compared.
const LONGEST_NAME: usize = 100;

/// The known name that is most like this one, and their likeness from 0 to 1.
pub(crate) fn nearest<'a>(
    name: &str,
    known: impl Iterator<Item = &'a str>,
) -> Option<(&'a str, f64)> {
    let plain = |name: &str| format!("{name:.LONGEST_NAME$}").to_lowercase();
    let name = plain(name);
    known
        .map(|other| (other, strsim::normalized_damerau_levenshtein(&name, &plain(other))))
        .min_by(|a, b| b.1.total_cmp(&a.1))
}

/// Spells out the control characters of a name, which would be unseen or act on the terminal.
fn visible(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        match character.is_control() && character != '\n' {
            true => shown.extend(character.escape_default()),
            false => shown.push(character),
        }
    }
    shown
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        let message = visible(&message.into());
        Self(Box::new(Details { kind, message, help: None, origin: Origin::Code }))
    }

    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    pub(crate) fn help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(visible(&help.into()));
        self
    }

    /// Adds a second way out.
    pub(crate) fn more_help(self, help: &str) -> Self {
        let both = self.0.help.as_ref().map_or(help.to_owned(), |first| format!("{first}. {help}"));
        self.help(both)
    }

    /// Gives the error a place, unless it has one.
    pub(crate) fn at(mut self, origin: &Origin) -> Self {
        if matches!(self.0.origin, Origin::Code) {
            self.0.origin = origin.clone();
        }
        self
    }

    /// For a name that is not among `known`: suggests the nearest, or lists them.
    pub(crate) fn unknown<'a>(
        what: &str,
        name: &str,
        known: impl IntoIterator<Item = &'a str>,
    ) -> Self {
        const MOST_LISTED: usize = 30;
        let known: Vec<&str> = known.into_iter().collect();
        let listed: Vec<String> =
            known.iter().take(MOST_LISTED).map(|name| format!("`{name:.LONGEST_NAME$}`")).collect();
        let list = format!(
            "the choices are {}{}",
            listed.join(", "),
            if known.len() > MOST_LISTED { ", …" } else { "" }
        );
        let nearest = nearest(name, known.iter().copied());
        Self::input(format!("unknown {what} `{name:.LONGEST_NAME$}`")).help(match nearest {
            Some((nearest, likeness)) if likeness >= 0.5 => {
                format!("did you mean `{nearest}`? Otherwise, {list}")
            }
            Some(_) => list,
            None => "none is defined".into(),
        })
    }

    pub(crate) fn of_mesh(error: MeshError, origin: &Origin) -> Self {
        let origin = match origin {
            Origin::File(path, _) => Origin::File(path.clone(), error.line),
            other => other.clone(),
        };
        Self(Box::new(Details {
            kind: ErrorKind::Input,
            message: visible(&error.message),
            help: error.help,
            origin,
        }))
    }

    /// The broad cause.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The cause in one sentence, without the place.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The model or mesh file at fault.
    pub fn file(&self) -> Option<&Path> {
        match &self.0.origin {
            Origin::Text(source, _) => Some(&source.path),
            Origin::File(path, _) => Some(path),
            Origin::Code | Origin::Override(_) => None,
        }
    }

    /// The line in that file, counted from 1.
    pub fn line(&self) -> Option<usize> {
        match &self.0.origin {
            Origin::Text(source, span) => {
                Some(1 + source.text.bytes().take(span.start).filter(|&byte| byte == b'\n').count())
            }
            Origin::File(_, line) => *line,
            Origin::Code | Origin::Override(_) => None,
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { message, help, origin, .. } = &*self.0;
        write!(out, "{message}")?;
        match origin {
            Origin::Code => {}
            Origin::Text(source, span) => write!(out, "\n{}", quote(source, span))?,
            Origin::File(path, Some(line)) => write!(out, "\n --> {}:{line}", path.display())?,
            Origin::File(path, None) => write!(out, "\n --> {}", path.display())?,
            Origin::Override(setting) => write!(out, "\n --> --set {setting}")?,
        }
        help.iter().try_for_each(|help| write!(out, "\nhelp: {help}"))
    }
}

/// The first line of a span, underlined.
fn quote(Source { path, text }: &Source, span: &Range<usize>) -> String {
    let start = text.floor_char_boundary(span.start);
    let line_end = text[start..].find('\n').map_or(text.len(), |length| start + length);
    let end = text.floor_char_boundary(span.end.clamp(start, line_end));
    let snippet = Snippet::source(text)
        .path(path.display().to_string())
        .annotation(AnnotationKind::Primary.span(start..end));
    Renderer::plain()
        .render(&[Group::with_level(Level::ERROR).element(snippet)])
        .trim_end()
        .to_owned()
}

/// The same as `Display`, so that a `main` that returns the error prints the report.
impl fmt::Debug for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

impl std::error::Error for Error {}
