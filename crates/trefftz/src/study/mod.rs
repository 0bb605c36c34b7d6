//! Many solves of one model: sweeps, convergence studies and random samples.
//!
//! ```
//! use trefftz::study::{Report, Role, Study, Variable};
//! use trefftz::{GridShape, Load, Material, Mesh, Model, Physics, Section, Support};
//!
//! let mut study = Study::new("simply supported square", |point| {
//!     let corners = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
//!     let mesh = Mesh::grid(corners, [point.get("cells")?; 2], GridShape::Quad)?;
//!     let mut model = Model::new(Physics::Kirchhoff, mesh);
//!     model.section(Section::new(Material::isotropic(10.92, 0.3), 1.0));
//!     model.support(Support::simple("boundary")).load(Load::pressure(1.0));
//!     model.order(3).probe("centre", [0.5, 0.5]);
//!     Ok(model)
//! });
//! let table = study.vary(Variable::new("cells", [4, 8, 16])).run()?;
//! let report = Report::new(&table).treat("cells", Role::Mesh)?.show("centre.w")?;
//! assert!((report.convergence()[0].limit.unwrap() - 0.00406235).abs() < 1e-7);
//! # Ok::<(), trefftz::Error>(())
//! ```

mod charts;
mod convergence;
mod journal;
mod mean;
mod print;
mod reader;
mod report;
mod row;
mod schedule;
mod table;
mod variable;

use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;

use crate::error::{Error, ErrorKind, Result};
use crate::fingerprint::{Hasher, Inputs, identity};
use crate::output::unwritten;
use crate::{Model, Solution, memory};
pub use convergence::{Convergence, Law};
pub use journal::Existing;
use journal::Journal;
pub use mean::Mean;
pub use report::{Report, Role};
pub use row::{Row, Status};
use schedule::Attempt;
pub use table::Table;
use table::grid_of;
use variable::{MOST_RUNS, too_many_runs};
pub use variable::{Point, Variable};

/// A cell is held as a number, and as text while the table is written.
const BYTES_PER_CELL: f64 = 70.0;

type Build<'a> = Box<dyn Fn(&Point<'_>) -> Result<Model> + Send + Sync + 'a>;

enum Source<'a> {
    /// With what is set in every run.
    File(PathBuf, Vec<(String, String)>),
    /// With its name.
    Code(String, Build<'a>),
}

/// A model, solved for every combination of its variables' values: 100,000 runs at most.
pub struct Study<'a> {
    source: Source<'a>,
    variables: Vec<Variable>,
    table: Option<(PathBuf, Existing)>,
    series: Option<PathBuf>,
    /// Its number from 1, and how many there are.
    shard: [usize; 2],
    jobs: Option<usize>,
    with_stations: bool,
}

/// How far a study has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The runs of its shard that are finished, those of a resumed table included.
    pub done: usize,
    /// How many of them failed.
    pub failed: usize,
    /// All runs of its shard.
    pub total: usize,
}

impl<'a> Study<'a> {
    fn of(source: Source<'a>) -> Self {
        Self {
            source,
            variables: Vec::new(),
            table: None,
            series: None,
            shard: [1, 1],
            jobs: None,
            with_stations: false,
        }
    }

    /// A study of the models that a closure builds. A table knows the closure by its `name` alone,
    /// so change that with the model, or a resumed table will mix the two.
    pub fn new(
        name: impl Into<String>,
        build: impl Fn(&Point<'_>) -> Result<Model> + Send + Sync + 'a,
    ) -> Self {
        Self::of(Source::Code(name.into(), Box::new(build)))
    }

    /// A study of a model file. `settings` hold in every run, as in [`Model::read_with`].
    pub fn of_file(path: impl Into<PathBuf>, settings: &[(&str, &str)]) -> Self {
        let owned =
            settings.iter().map(|&(name, value)| (name.trim().to_owned(), value.trim().to_owned()));
        Self::of(Source::File(path.into(), owned.collect()))
    }

    /// Adds a variable. The last one changes fastest.
    pub fn vary(&mut self, variable: Variable) -> &mut Self {
        self.variables.push(variable);
        self
    }

    /// Stores each row in a CSV file as soon as it is finished.
    pub fn table(&mut self, path: impl Into<PathBuf>, existing: Existing) -> &mut Self {
        self.table = Some((path.into(), existing));
        self
    }

    /// Writes a `.vtu` file for each run and this `.pvd` file, which lists them. They go into a folder with its name.
    pub fn series(&mut self, path: impl Into<PathBuf>) -> &mut Self {
        self.series = Some(path.into());
        self
    }

    /// Solves only every `count`th run, from run `index` on, which is 1 to `count`. [`Table::join`] puts the shards together.
    pub fn shard(&mut self, index: usize, count: usize) -> &mut Self {
        self.shard = [index, count];
        self
    }

    /// Solves no more than so many runs at a time. The default is one for each thread of the current rayon pool.
    pub fn jobs(&mut self, count: usize) -> &mut Self {
        self.jobs = Some(count);
        self
    }

    /// Gives the stations of cuts and contacts columns too. They may be thousands.
    pub fn stations(&mut self) -> &mut Self {
        self.with_stations = true;
        self
    }

    /// Solves the runs. One that fails is a row with its error, and no error of the study.
    pub fn run(&self) -> Result<Table> {
        self.run_with(|_| {})
    }

    /// The same, and tells `watch` at the start and after each run, on this thread.
    pub fn run_with(&self, mut watch: impl FnMut(Progress)) -> Result<Table> {
        let runs = self.count_runs()?;
        self.require_a_model(runs)?;
        let inputs = self.inputs()?;
        let varied = self.variables.iter().map(|own| own.name.clone()).collect();
        let identity = self.identity(inputs.as_ref());
        let mut table = Table::new(identity.clone(), runs, varied);
        let journal =
            self.table.as_ref().map(|(path, existing)| Journal::open(path, *existing, &mut table));
        let mut journal = journal.transpose()?;
        if let Some(folder) = self.series.as_ref().map(|path| path.with_extension("")) {
            std::fs::create_dir_all(&folder).map_err(|error| unwritten(&folder, &error))?;
        }
        let own = (self.shard[0]..=runs).step_by(self.shard[1]);
        let pending: Vec<usize> = own.clone().filter(|&run| !self.is_done(&table, run)).collect();
        let total = own.count();
        let mut progress = Progress { done: total - pending.len(), failed: 0, total };
        watch(progress);
        // It does not depend on what is left to do, so that a resumed study rounds as a whole one does.
        let jobs =
            self.jobs.unwrap_or(usize::MAX).min(rayon::current_num_threads()).min(total).max(1);
        let mut widest = 0;
        let record = |row: Row| {
            let cells = row.cells.len();
            (progress.done, progress.failed) =
                (progress.done + 1, progress.failed + usize::from(row.status == Status::Failed));
            match &mut journal {
                Some(journal) => journal.record(row, &mut table)?,
                None => _ = table.insert(row),
            }
            watch(progress);
            if cells > widest {
                widest = cells;
                memory::require(BYTES_PER_CELL * (cells * total) as f64, || {
                    format!("{total} rows of {cells} values")
                })
                .map_err(|error| {
                    error.help("divide the study into shards, or report fewer values")
                })?;
            }
            Ok(())
        };
        schedule::solve_all(
            &pending,
            jobs,
            |run| self.attempt(run, &identity, inputs.as_ref()),
            record,
        )?;
        journal.map_or(Ok(()), |journal| journal.close(&table))?;
        self.series.iter().try_for_each(|path| table.write_pvd(path))?;
        Ok(table)
    }

    fn count_runs(&self) -> Result<usize> {
        let counts = self.variables.iter().map(|own| own.values.len());
        let runs = Some(counts.fold(1, usize::saturating_mul))
            .filter(|&runs| runs <= MOST_RUNS)
            .ok_or_else(too_many_runs)?;
        self.variables.iter().try_for_each(Variable::check)?;
        // Of two that set the same thing, the table would show one that had no effect.
        let subject = |name: &str| match name {
            "solver.tolerance" => "solver.order".to_owned(),
            _ => name.strip_prefix("parameters.").unwrap_or(name).to_owned(),
        };
        let names: Vec<&str> = self
            .variables
            .iter()
            .map(Variable::name)
            .chain(self.settings().map(|own| own.0))
            .collect();
        let is_within = |name: &str, whole: &str| {
            format!("{}.", subject(name)).starts_with(&format!("{}.", subject(whole)))
        };
        for (index, name) in names.iter().enumerate().take(self.variables.len()) {
            let later = &names[index + 1..self.variables.len()];
            let rival = later.iter().find(|other| is_within(name, other));
            if let Some(other) = rival.or(names[self.variables.len()..]
                .iter()
                .find(|other| subject(other) == subject(name)))
            {
                return Err(Error::input(format!("`{name}` and `{other}` replace each other"))
                    .help("give only one of them"));
            }
        }
        let [index, count] = self.shard;
        if self.variables.is_empty() {
            Err(Error::input("the study has no variable"))
        } else if !(1..=count).contains(&index) {
            Err(Error::input(format!("there is no shard {index} of {count}"))
                .help("shards count from 1"))
        } else {
            Ok(runs)
        }
    }

    fn settings(&self) -> impl Iterator<Item = (&str, &str)> {
        let all = if let Source::File(_, settings) = &self.source { &settings[..] } else { &[] };
        all.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }

    fn point(&self, run: usize) -> Point<'_> {
        let (mut rest, mut values) = (run - 1, Vec::new());
        for Variable { name, values: all } in self.variables.iter().rev() {
            values.insert(0, (name.as_str(), all[rest % all.len()].as_str()));
            rest /= all.len();
        }
        Point(values)
    }

    fn model(&self, point: &Point<'_>) -> Result<Model> {
        match &self.source {
            Source::Code(_, build) => guarded(|| build(point)),
            Source::File(path, _) => Model::read_with(
                path,
                &self.settings().chain(point.0.iter().copied()).collect::<Vec<_>>(),
            ),
        }
    }

    /// A slip in a name or in the file would fail every run alike, and is the study's own error.
    fn require_a_model(&self, runs: usize) -> Result<()> {
        let first = self.model(&self.point(1)).map(drop);
        first.or_else(|error| {
            (2..=runs).find_map(|run| self.model(&self.point(run)).ok()).map(drop).ok_or(error)
        })
    }

    fn inputs(&self) -> Result<Option<Inputs>> {
        let Source::File(path, _) = &self.source else { return Ok(None) };
        let varied = self.variables.iter().flat_map(|own| &own.values).map(String::as_str);
        Inputs::read(path, &varied.chain(self.settings().map(|own| own.1)).collect::<Vec<_>>())
            .map(Some)
    }

    fn identity(&self, inputs: Option<&Inputs>) -> String {
        let [mut variables, mut code] = [Hasher::new(), Hasher::new()];
        for Variable { name, values } in &self.variables {
            variables.add(format!("vary {name}").as_bytes());
            values.iter().for_each(|value| variables.add(value.as_bytes()));
        }
        self.settings()
            .for_each(|(name, value)| variables.add(format!("set {name}={value}").as_bytes()));
        variables.add(&[self.with_stations.into()]);
        if let Source::Code(name, _) = &self.source {
            code.add(name.as_bytes());
        }
        identity(variables.finish(), inputs.map_or(code.finish(), |own| own.hash))
    }

    fn is_done(&self, table: &Table, run: usize) -> bool {
        table.row(run).is_some_and(|row| {
            row.status != Status::Failed
                && self.series.iter().all(|path| grid_of(path, &table.identity, run).is_file())
        })
    }

    /// It is an error only if the model's files are no longer those of the other rows.
    fn attempt(&self, run: usize, identity: &str, inputs: Option<&Inputs>) -> Result<Attempt> {
        let point = self.point(run);
        let model = self.model(&point);
        if let Some(before) = inputs.filter(|own| own.are_touched())
            && self.inputs()?.is_none_or(|now| now.hash != before.hash)
        {
            let error =
                Error::input("the model, or a file that it names, was changed while the study ran");
            return Err(error.help("undo the change and resume, or start anew"));
        }
        let finish = |solution: Solution| {
            self.series
                .iter()
                .try_for_each(|path| solution.write_vtu(grid_of(path, identity, run)))?;
            let row = Row::solved(run, &point.0, &solution, self.with_stations);
            let was_cramped = row.status == Status::Unconverged
                && row.warnings.iter().any(|own| own.contains("memory"));
            Ok(Attempt { row, was_cramped })
        };
        Ok(guarded(|| finish(model?.solve()?)).unwrap_or_else(|error| Attempt {
            row: Row::failed(run, &point.0, &error),
            was_cramped: error.kind() == ErrorKind::TooLarge,
        }))
    }
}

/// A panic in one run does not end the others.
fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|cause| {
        let words =
            cause.downcast_ref::<String>().map(String::as_str).or(cause.downcast_ref().copied());
        Err(Error::new(
            ErrorKind::Numerical,
            format!("the run panicked: {}", words.unwrap_or("for no stated cause")),
        ))
    })
}

impl fmt::Debug for Study<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Study").field("variables", &self.variables).finish_non_exhaustive()
    }
}
