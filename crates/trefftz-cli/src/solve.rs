//! `trefftz solve`

use std::path::PathBuf;
use std::process::ExitCode;

use trefftz::{Error, Model, Picture, Solution};

use crate::options::{borrowed, ends_in, is_picture, numbers, output_path, refuse, setting};
use crate::process::{
    guard_files, is_first_rank, is_shared, join_ranks, keep_threads_awake, start_threads,
};
use crate::progress::Line;
use crate::{Outcome, TOLERANCE_MISSED, WRONG_INPUT, report};

#[derive(clap::Args)]
pub(crate) struct Solve {
    /// A model file, in TOML or JSON
    model: PathBuf,
    /// Write the fields for ParaView (.vtu, .pvtu in one piece for each rank, or .pvd for all times of a transient), a contour plot (.png, .svg), or the probes, cuts, contact pressures or history as a table (.csv); may be repeated
    #[arg(short, long, value_name = "RESULT.vtu", value_parser = |text: &str| output_path(text, &["vtu", "pvtu", "pvd", "csv", "png", "svg"]))]
    output: Vec<PathBuf>,
    /// Print the summary as JSON instead of the table
    #[arg(long)]
    json: bool,
    /// Replace a parameter, or a dotted key such as solver.tolerance
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = setting)]
    settings: Vec<(String, String)>,
    /// Number of threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    #[command(flatten)]
    drawing: Option<Drawing>,
}

#[derive(clap::Args, Default)]
#[command(next_help_heading = "Contour plot")]
struct Drawing {
    /// The field to draw, such as mx [default: w, displacement, potential, temperature or von_mises]
    #[arg(long, value_name = "NAME")]
    field: Option<String>,
    /// A case, envelope.min or envelope.max [default: the first combination, or else the first case]
    #[arg(long, value_name = "NAME")]
    case: Option<String>,
    /// The ends of the colour scale
    #[arg(long, value_name = "LOW,HIGH", allow_hyphen_values = true, value_parser = numbers::<2>)]
    range: Option<[f64; 2]>,
    /// The part of a plate or plane model to show
    #[arg(long, value_name = "X0,Y0,X1,Y1", allow_hyphen_values = true, value_parser = numbers::<4>)]
    window: Option<[f64; 4]>,
    /// The direction from which a folded plate or solid is seen, in degrees [default: -55,25]
    #[arg(long, value_name = "AZIMUTH,ELEVATION", allow_hyphen_values = true, value_parser = numbers::<2>)]
    view: Option<[f64; 2]>,
    /// Cut it open at a plane such as y=0.5, or `none` [default: the middle of a solid with inclusions]
    #[arg(long, value_name = "AXIS=VALUE", value_parser = slice)]
    slice: Option<Slice>,
}

/// An axis and a coordinate, unless the model stays whole.
#[derive(Clone)]
struct Slice(Option<(usize, f64)>);

fn slice(text: &str) -> Result<Slice, &'static str> {
    let plane = text.split_once('=').and_then(|(axis, at)| {
        Some((["x", "y", "z"].iter().position(|own| *own == axis.trim())?, at.trim().parse().ok()?))
    });
    if plane.is_some() || text == "none" {
        Ok(Slice(plane))
    } else {
        Err("expected x=…, y=…, z=… or none")
    }
}

impl Drawing {
    fn picture(self) -> Picture {
        let mut picture = Picture::new();
        picture = self.field.into_iter().fold(picture, Picture::field);
        picture = self.case.into_iter().fold(picture, Picture::case);
        picture = self.range.into_iter().fold(picture, |own, [low, high]| own.range(low, high));
        picture =
            self.window.into_iter().fold(picture, |own, [a, b, c, d]| own.window([a, b], [c, d]));
        picture = self.view.into_iter().fold(picture, |own, [turn, rise]| own.view(turn, rise));
        match self.slice {
            Some(Slice(Some((axis, at)))) => picture.slice(axis, at),
            Some(Slice(None)) => picture.unsliced(),
            None => picture,
        }
    }
}

pub(crate) fn run(arguments: Solve) -> Outcome {
    let Solve { model, output: outputs, json, settings, threads, drawing } = arguments;
    if drawing.is_some() && !outputs.iter().any(|path| is_picture(path)) {
        refuse("the options of a contour plot need -o PICTURE.png or -o PICTURE.svg");
    }
    join_ranks();
    if is_shared() && !outputs.iter().all(|path| ends_in(path, "pvtu") || ends_in(path, "csv")) {
        let message = "several ranks write .pvtu and .csv files only, since none of them has all the elements";
        return Ok((String::new(), Ok(crate::process::fail(message, WRONG_INPUT))));
    }
    if let Err(failure) = start_threads(threads) {
        return Ok((String::new(), Ok(failure)));
    }
    keep_threads_awake();
    let settings = borrowed(&settings);
    let (model, picture) =
        (Model::read_with(model, &settings)?, drawing.unwrap_or_default().picture());
    picture.check(&model)?;
    let line = Line::new();
    let solution = model.solve_with(|progress| line.show(progress))?;
    drop(line);
    solution
        .warnings()
        .iter()
        .filter(|_| is_first_rank())
        .for_each(|warning| report("warning", warning));
    let status =
        if solution.meets_tolerance() { ExitCode::SUCCESS } else { TOLERANCE_MISSED.into() };
    let written = write(&solution, &outputs, &picture).map(|()| status);
    let text = match is_first_rank() {
        true if json => solution.to_json(),
        true => solution.to_string(),
        false => String::new(),
    };
    // The system frees it at once, and piece by piece takes long.
    std::mem::forget((model, solution));
    Ok((text, written))
}

/// One file that fails does not cost the others.
fn write(solution: &Solution, outputs: &[PathBuf], picture: &Picture) -> Result<(), Error> {
    if outputs.is_empty() {
        return Ok(());
    }
    guard_files();
    let line = Line::new();
    let write = |path: &PathBuf| {
        line.say(|| format!("writing {}", path.display()));
        match path {
            _ if ends_in(path, "pvtu") => solution.write_pvtu(path),
            _ if !is_first_rank() => Ok(()),
            _ if ends_in(path, "csv") => solution.write_csv(path),
            _ if ends_in(path, "pvd") => solution.write_pvd(path),
            _ if ends_in(path, "png") => solution.write_png(path, picture),
            _ if ends_in(path, "svg") => solution.write_svg(path, picture),
            _ => solution.write_vtu(path),
        }
    };
    outputs.iter().map(write).collect::<Vec<_>>().into_iter().collect()
}
