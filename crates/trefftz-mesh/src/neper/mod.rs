//! Neper's tessellations, `.tess`: polygons or polyhedra, with their orientations and periods.

mod orientation;

use nalgebra::Matrix3;
use trefftz_core::Vec3;

use crate::builder::{Builder, CellId, Naming};
use crate::input::Input;
use crate::kinds::Kind;
use crate::limits::{MOST_CORNERS, at_most};
use crate::{Mesh, MeshError, bounds};

/// A vertex's image may miss its place by this share of the period, since the file has twelve decimals.
const IMAGE_SLACK: f64 = 1e-5;

struct Reader<'a> {
    input: Input<'a>,
    builder: Builder,
    version: f64,
    dimension: usize,
    /// The number of cells that the file announces.
    count: usize,
    /// `cell` or `group`, with that number of each cell.
    numberings: [(&'static str, Vec<i64>); 2],
    orientations: Vec<Matrix3<f64>>,
    /// The vertices of each vertex, edge and face.
    parts: [Vec<Vec<usize>>; 3],
    cells: Vec<CellId>,
    /// The corners of the domain.
    corners: Vec<Vec3>,
    /// Zero along an axis that does not repeat.
    periods: Vec3,
}

pub(crate) fn read(text: &str) -> Result<Mesh, MeshError> {
    let mut input = Input::new(text.as_bytes());
    if !(input.accept("***tess") && input.accept("**format")) {
        return Err(input
            .error("expected **format")
            .help("a file from before Neper 2 is converted by `neper -T -loadtess`"));
    }
    let version = input.word("the format's version")?;
    if !(2.0..4.0).contains(&version) {
        return Err(input.error(format!("tess format {version} is not read: 2.0 to 3.x are")));
    }
    let mut reader = Reader {
        input,
        builder: Builder::default(),
        version,
        dimension: 0,
        count: 0,
        numberings: [("cell", Vec::new()), ("group", Vec::new())],
        orientations: Vec::new(),
        parts: Default::default(),
        cells: Vec::new(),
        corners: Vec::new(),
        periods: Vec3::zeros(),
    };
    let mut section = String::new();
    loop {
        let word: String = reader.input.word("***end")?;
        if word == "***end" {
            return reader.finish();
        } else if !word.starts_with('*') {
            let error = format!(
                "expected a field, found `{word:.40}`: the one before holds more than it counts"
            );
            return Err(reader.input.error(error));
        } else if word.starts_with("**") {
            section = word;
            reader.field(&section, "")?;
        } else {
            reader.field(&section, &word)?;
        }
    }
}

impl Reader<'_> {
    fn is_in_field(&mut self) -> bool {
        self.input.peek().is_some_and(|word| !word.starts_with(b"*"))
    }

    fn is_at_label(&mut self) -> bool {
        self.input.peek().is_some_and(|word| word[0].is_ascii_alphabetic())
    }

    /// A count, and then that many records, each after its number.
    fn records(
        &mut self,
        mut record: impl FnMut(&mut Self) -> Result<(), MeshError>,
    ) -> Result<(), MeshError> {
        for index in 0..self.input.word::<usize>("a count")? {
            let number: usize = self.input.word("the number of a record")?;
            if number != index + 1 {
                return Err(self
                    .input
                    .error(format!("expected record {}, found {number}", index + 1)));
            }
            record(self)?;
        }
        Ok(())
    }

    /// The vertices of the vertex, edge or face whose number comes next, whatever its sign.
    fn part(&mut self, dimension: usize) -> Result<Vec<usize>, MeshError> {
        let (number, what) = (self.input.int("a number")?, ["vertex", "edge", "face"][dimension]);
        let found = (number.unsigned_abs() as usize)
            .checked_sub(1)
            .and_then(|own| self.parts[dimension].get(own));
        found.cloned().ok_or_else(|| self.input.error(format!("there is no {what} {number}")))
    }

    fn list(&mut self, dimension: usize) -> Result<Vec<Vec<usize>>, MeshError> {
        let count = self.input.word::<usize>("a count")?;
        self.checked(at_most(count, MOST_CORNERS, "corners or faces"))?;
        (0..count).map(|_| self.part(dimension)).collect()
    }

    fn checked<T>(&self, outcome: Result<T, String>) -> Result<T, MeshError> {
        outcome.map_err(|cause| self.input.error(cause))
    }

    fn field(&mut self, section: &str, field: &str) -> Result<(), MeshError> {
        match (section, field) {
            ("**general", "") => {
                self.dimension = self.input.dimension()?;
                if self.dimension < 2 {
                    return Err(self.input.error("a tessellation needs two or three dimensions"));
                }
                self.input.token("the type of tessellation")?;
            }
            ("**cell", "") => self.count = self.input.word("the number of cells")?,
            ("**cell", "*id" | "*group") => {
                let numbers = (0..self.count).map(|_| self.input.int("a number for each cell"));
                self.numberings[usize::from(field == "*group")].1 =
                    numbers.collect::<Result<_, _>>()?;
            }
            ("**cell", "*ori") => {
                self.orientations = orientation::read(&mut self.input, self.version, self.count)?
            }
            ("**vertex", "") => self.records(|this| {
                let position = this.input.position()?;
                let node =
                    this.builder.add_node(position).map_err(|cause| this.input.error(cause))?;
                this.parts[0].push(vec![node]);
                this.input.int("a state").map(drop)
            })?,
            ("**edge", "") => self.records(|this| {
                let ends = [this.part(0)?, this.part(0)?].concat();
                this.parts[1].push(ends);
                this.input.int("a state").map(drop)
            })?,
            ("**face", "") => self.records(Self::face)?,
            ("**polyhedron", "") if self.dimension == 3 => self.records(|this| {
                let faces = this.list(2)?;
                let cell = this.builder.add_polyhedron(faces);
                this.checked(cell).map(|cell| this.cells.push(cell))
            })?,
            ("**domain", "*vertex") => self.records(|this| {
                this.corners.push(this.input.position()?.into());
                this.label(0)
            })?,
            ("**domain", "*edge" | "*face") => {
                while self.is_in_field() {
                    if self.is_at_label() {
                        self.label(1 + usize::from(field == "*face"))?;
                    } else {
                        self.input.real("a number")?;
                    }
                }
            }
            ("**periodicity" | "**periodic", "*general") => {
                let (flags, lengths) = (self.input.position()?, self.input.position()?);
                for axis in (0..self.dimension).filter(|&axis| flags[axis] != 0.0) {
                    if !(1e-50..1e50).contains(&lengths[axis]) {
                        return Err(self.input.error("a period must be a positive length"));
                    }
                    self.periods[axis] = lengths[axis];
                }
            }
            ("**periodicity" | "**periodic", "*vertex") => {
                (0..self.input.word::<usize>("a count")?).try_for_each(|_| self.image())?;
            }
            _ => {
                while self.is_in_field() {
                    self.input.token("a value")?;
                }
            }
        }
        Ok(())
    }

    fn face(&mut self) -> Result<(), MeshError> {
        let corners = self.list(0)?.concat();
        if self.dimension == 2 {
            let cell = self.builder.add_cell(Kind::polygon(corners.len()), &corners);
            self.checked(cell).map(|cell| self.cells.push(cell))?;
        }
        self.parts[2].push(corners);
        // Its edges, its plane, its state, and a point for interpolation.
        self.input.tags()?;
        self.input.skip_reals(9)
    }

    /// A label of the domain with what lies there. Some versions put a type of shape and its parameters first.
    fn label(&mut self, dimension: usize) -> Result<(), MeshError> {
        let mut label: String = self.input.word("a label")?;
        let (start, count) = (self.input.clone(), self.input.word("a count")?);
        self.input.skip_reals(count)?;
        if dimension > 0 && self.is_at_label() {
            if !["line", "plane"].contains(&label.as_str()) {
                self.builder.warn(
                    "the tessellation's domain is curved, and its cells are taken as straight"
                        .into(),
                );
            }
            label = self.input.word("a label")?;
        } else {
            self.input = start;
        }
        let mut members = Vec::new();
        for _ in 0..self.input.word::<usize>("a count")? {
            // A periodic tessellation has nothing at the domain's corners.
            if dimension >= self.dimension || self.input.peek() == Some(b"0") {
                self.input.int("a number")?;
                continue;
            }
            let corners = self.part(dimension)?;
            let cell = self.builder.add_facet(&corners);
            members.push(self.checked(cell)?);
        }
        let outcome = self.builder.add_group(&label, Naming::Made, members);
        self.checked(outcome)
    }

    /// Puts a vertex exactly whole periods from the one that it is an image of.
    fn image(&mut self) -> Result<(), MeshError> {
        let (image, original) = (self.part(0)?[0], self.part(0)?[0]);
        let shift = Vec3::from(self.input.position()?).component_mul(&self.periods);
        let nodes = &mut self.builder.mesh_mut().nodes;
        let place = Vec3::from(nodes[original]) + shift;
        if (place - Vec3::from(nodes[image])).norm() <= IMAGE_SLACK * self.periods.norm() {
            nodes[image] = place.into();
            return Ok(());
        }
        Err(self.input.error(format!(
            "vertex {} is not whole periods from vertex {}",
            image + 1,
            original + 1
        )))
    }

    fn finish(mut self) -> Result<Mesh, MeshError> {
        let distinct = self.builder.mesh().cells[self.dimension].len();
        let lists =
            [self.orientations.len(), self.numberings[0].1.len(), self.numberings[1].1.len()];
        if [self.cells.len(), distinct] != [self.count; 2]
            || lists.iter().any(|own| ![0, self.count].contains(own))
        {
            return Err(MeshError::new(format!(
                "the file announces {} cells, and has {distinct}",
                self.count
            )));
        }
        if self.numberings[0].1.is_empty() {
            self.numberings[0].1 = (1..).take(self.count).collect();
        }
        for (word, numbers) in &self.numberings {
            for (number, &cell) in numbers.iter().zip(&self.cells) {
                self.builder
                    .add_group(&format!("{word} {number}"), Naming::Made, [cell])
                    .map_err(MeshError::new)?;
            }
        }
        let repeating = self.periods.iter().filter(|&&period| period > 0.0).count();
        let origin = Some(bounds(self.corners.into_iter())[0])
            .filter(|own| own.amax() < 1e50)
            .unwrap_or_default();
        let mesh = self.builder.mesh_mut();
        mesh.orientations = self.orientations;
        mesh.periodic_box = (repeating > 0 && repeating == self.dimension)
            .then_some([origin, origin + self.periods]);
        mesh.is_partly_periodic = repeating > 0 && repeating < self.dimension;
        self.builder.finish()
    }
}
