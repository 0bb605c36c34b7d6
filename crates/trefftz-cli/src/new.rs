//! `trefftz new`

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use crate::options::output_path;
use crate::{Outcome, WRONG_INPUT, report};

#[derive(clap::Args)]
#[command(arg_required_else_help = true)]
pub(crate) struct New {
    /// What to model
    kind: Kind,
    /// Write it to a file that does not exist yet, instead of printing it
    #[arg(short, long, value_name = "MODEL.toml", value_parser = |text: &str| output_path(text, &["toml"]))]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Kind {
    /// A flat slab on a wall and columns
    Slab,
    /// A thick plate on a grid
    Plate,
    /// A folded roof of panels in space
    Folded,
    /// A strap with a hole, in plane stress
    Plane,
    /// An edge crack and its stress intensity factors
    Crack,
    /// A roller on a rigid floor
    Contact,
    /// The effective constants of a fibre composite
    #[value(alias = "fibers")]
    Fibres,
    /// The effective constants of a porous piezoelectric ceramic
    Piezo,
    /// A block with a cavity
    Solid,
    /// A semi-elliptical crack in the face of a thick plate
    SurfaceCrack,
    /// The effective constants of a particle composite
    Particles,
    /// The inner wall of a pipe, from measurements on its outside
    Inverse,
    /// Heat flow through the corner of a wall
    Heat,
}

impl Kind {
    fn template(self) -> &'static str {
        match self {
            Self::Slab => include_str!("../templates/slab.toml"),
            Self::Plate => include_str!("../templates/plate.toml"),
            Self::Folded => include_str!("../templates/folded.toml"),
            Self::Plane => include_str!("../templates/plane.toml"),
            Self::Crack => include_str!("../templates/crack.toml"),
            Self::Contact => include_str!("../templates/contact.toml"),
            Self::Fibres => include_str!("../templates/fibres.toml"),
            Self::Piezo => include_str!("../templates/piezo.toml"),
            Self::Solid => include_str!("../templates/solid.toml"),
            Self::SurfaceCrack => include_str!("../templates/surface-crack.toml"),
            Self::Particles => include_str!("../templates/particles.toml"),
            Self::Inverse => include_str!("../templates/inverse.toml"),
            Self::Heat => include_str!("../templates/heat.toml"),
        }
    }
}

/// A file that exists is left as it is, and one that cannot be filled is removed.
fn create(path: &Path, text: &str) -> io::Result<()> {
    let written = File::create_new(path)?.write_all(text.as_bytes());
    written.inspect_err(|_| drop(std::fs::remove_file(path)))
}

pub(crate) fn run(New { kind, output }: New) -> Outcome {
    let Some(path) = output else {
        let hint = "\n\n# To keep this model, add -o MODEL.toml to the command.";
        let hint = if io::stdout().is_terminal() { hint } else { "" };
        return Ok((format!("{}{hint}", kind.template().trim_end()), Ok(ExitCode::SUCCESS)));
    };
    let name = path.display();
    let status = match create(&path, kind.template()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {
            report(
                "error",
                &format!("{name} exists already\nhelp: choose another name, or remove it"),
            );
            WRONG_INPUT.into()
        }
        Err(error) => {
            report("error", &format!("cannot write {name}: {error}"));
            ExitCode::FAILURE
        }
    };
    Ok((String::new(), Ok(status)))
}
