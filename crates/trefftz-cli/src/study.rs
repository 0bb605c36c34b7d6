//! `trefftz study`

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use trefftz::Error;
use trefftz::study::{Existing, Progress, Report, Role, Status, Study, Table, Variable};

use crate::options::{borrowed, ends_in, is_picture, output_path, refuse, setting};
use crate::process::{guard_files, start_threads};
use crate::{Outcome, TOLERANCE_MISSED, report};

#[derive(clap::Args)]
#[command(
    after_help = "Exit status: 0 all runs solved, 1 a run failed, 3 one missed its tolerance, 2 the input is wrong."
)]
pub(crate) struct Sweep {
    /// A model file, in TOML or JSON
    #[arg(required_unless_present = "join")]
    model: Option<PathBuf>,
    /// A parameter or dotted key and its values, which may be ranges: 3..8, 0.1..0.5:0.1 or 1..64:x2; may be repeated
    #[arg(long, value_name = "NAME=V1,V2,...", required_unless_present = "join")]
    vary: Vec<Variable>,
    /// Write the table (.csv), a chart (.png, .svg), or each run for ParaView (.pvd); may be repeated
    #[arg(short, long, value_name = "TABLE.csv", value_parser = |text: &str| output_path(text, &["csv", "png", "svg", "pvd"]))]
    output: Vec<PathBuf>,
    /// Print the rows, means and convergence as JSON
    #[arg(long)]
    json: bool,
    /// Replace a parameter or a dotted key in every run
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = setting)]
    settings: Vec<(String, String)>,
    /// Keep the finished rows of the table, and solve the rest
    #[arg(long)]
    resume: bool,
    /// Replace the table if it exists
    #[arg(long, conflicts_with = "resume")]
    overwrite: bool,
    /// Solve only every Nth run, from run I on; I is 1 to N
    #[arg(long, value_name = "I/N", value_parser = shard)]
    shard: Option<[usize; 2]>,
    /// Solve nothing, and report on a stored table, or on those of the shards as one
    #[arg(long, value_name = "TABLE.csv", num_args = 1.., conflicts_with_all = ["model", "vary", "settings", "resume", "shard", "stations"])]
    join: Vec<PathBuf>,
    /// Give the stations of cuts and contacts columns too
    #[arg(long)]
    stations: bool,
    /// The most runs at a time [default: one for each thread]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
    /// Number of threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    #[command(flatten)]
    reading: Reading,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Report")]
struct Reading {
    /// The columns to print and draw, by their ends, such as centre.w or 'uls.*.fz'; may be repeated
    #[arg(long, value_name = "COLUMN")]
    show: Vec<String>,
    /// The variable that refines the mesh [default: mesh.size or mesh.grid.cells]
    #[arg(long, value_name = "NAME")]
    refine: Option<String>,
    /// The variable that is the order [default: solver.order]
    #[arg(long, value_name = "NAME")]
    orders: Option<String>,
    /// The variable that is a random seed [default: seed, or a key that ends in it]
    #[arg(long, value_name = "NAME")]
    seeds: Option<String>,
}

fn shard(text: &str) -> Result<[usize; 2], &'static str> {
    let numbers = text
        .split_once('/')
        .and_then(|(index, count)| Some([index.parse().ok()?, count.parse().ok()?]));
    numbers
        .filter(|&[index, count]| (1..=count).contains(&index))
        .ok_or("expected I/N, with I from 1 to N")
}

impl Reading {
    fn roles(&self) -> impl Iterator<Item = (&str, Role)> {
        let all =
            [(&self.refine, Role::Mesh), (&self.orders, Role::Order), (&self.seeds, Role::Seed)];
        all.into_iter().filter_map(|(name, role)| Some((name.as_deref()?, role)))
    }

    fn of<'a>(&self, table: &'a Table) -> Result<Report<'a>, Error> {
        let report =
            self.roles().try_fold(Report::new(table), |own, (name, role)| own.treat(name, role))?;
        self.show.iter().try_fold(report, |own, pattern| own.show(pattern))
    }
}

/// It is drawn only on a terminal.
fn progress_bar() -> impl FnMut(Progress) {
    let style = ProgressStyle::with_template(
        "{wide_bar} {pos}/{len} runs{msg}, {elapsed}, about {eta} left",
    );
    let bar = ProgressBar::no_length()
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        .with_finish(ProgressFinish::AndClear);
    move |Progress { done, failed, total, .. }| {
        bar.set_position(done as u64);
        bar.set_message(if failed > 0 { format!(", {failed} failed") } else { String::new() });
        if bar.length().is_none() {
            bar.set_length(total as u64);
            bar.reset_eta();
            bar.enable_steady_tick(Duration::from_millis(500));
        }
    }
}

impl Sweep {
    fn only_output(&self, ending: &str) -> Option<&PathBuf> {
        let mut all = self.output.iter().filter(|path| ends_in(path, ending));
        match [all.next(), all.next()] {
            [first, None] => first,
            _ => refuse(&format!("a study writes one .{ending} file")),
        }
    }

    fn solve(&self, model: &Path) -> Result<Table, Error> {
        if let Some((name, _)) =
            self.reading.roles().find(|role| self.vary.iter().all(|own| own.name() != role.0))
        {
            refuse(&format!("`{name}` is not varied; add --vary {name}=..."));
        }
        let settings = borrowed(&self.settings);
        let mut study = Study::of_file(model, &settings);
        self.vary.iter().for_each(|variable| _ = study.vary(variable.clone()));
        self.shard.iter().for_each(|&[index, count]| _ = study.shard(index, count));
        self.jobs.iter().for_each(|&count| _ = study.jobs(count.into()));
        self.only_output("pvd").iter().for_each(|path| _ = study.series(path));
        if self.stations {
            study.stations();
        }
        match self.only_output("csv") {
            Some(path) if self.resume => _ = study.table(path, Existing::Resume),
            Some(path) if self.overwrite => _ = study.table(path, Existing::Overwrite),
            Some(path) => _ = study.table(path, Existing::Refuse),
            None if self.resume => refuse("--resume needs the table: add -o TABLE.csv"),
            None => {}
        }
        study.run_with(progress_bar())
    }

    fn join(&self) -> Result<Table, Error> {
        let table = Table::join(&self.join)?;
        if let Some(path) = self.only_output("csv") {
            let is_joined =
                self.join.iter().any(|own| own.canonicalize().ok() == path.canonicalize().ok());
            if path.metadata().is_ok_and(|own| own.len() > 0) && !is_joined && !self.overwrite {
                refuse(&format!(
                    "the table {} exists; replace it with --overwrite, or choose another name",
                    path.display()
                ));
            }
            table.write_csv(path)?;
        }
        self.only_output("pvd").map_or(Ok(()), |path| table.write_pvd(path))?;
        Ok(table)
    }
}

pub(crate) fn run(sweep: Sweep) -> Outcome {
    if let Err(failure) = start_threads(sweep.threads) {
        return Ok((String::new(), Ok(failure)));
    }
    guard_files();
    let table = sweep.model.as_ref().map_or_else(|| sweep.join(), |model| sweep.solve(model))?;
    // A slip in what to show does not cost the results.
    let (read, fault) = sweep
        .reading
        .of(&table)
        .map_or_else(|error| (Report::new(&table), Err(error)), |own| (own, Ok(())));
    read.warnings().iter().for_each(|warning| report("warning", warning));
    let has = |status: Status| table.rows().any(|row| row.status() == status);
    let status = match [has(Status::Failed), has(Status::Unconverged)] {
        [true, _] => ExitCode::FAILURE,
        [_, true] => TOLERANCE_MISSED.into(),
        _ => ExitCode::SUCCESS,
    };
    let draw = |path: &PathBuf| {
        if ends_in(path, "png") { read.write_png(path) } else { read.write_svg(path) }
    };
    let drawn =
        fault.and_then(|()| sweep.output.iter().filter(|path| is_picture(path)).try_for_each(draw));
    Ok((if sweep.json { read.to_json() } else { read.to_string() }, drawn.map(|()| status)))
}
