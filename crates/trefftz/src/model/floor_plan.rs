//! Floor plans from drawings.

use std::collections::HashSet;
use std::path::Path;

use trefftz_core::Side;
use trefftz_mesh::{Drawing, DrawnColumn, Ring};

use super::{Column, Contour, Geometry, Model, Outline, Shape, Stated, Target, require_unique};
use crate::analysis::groups::BOUNDARY;
use crate::error::{Error, Origin, Result};
use crate::file;

/// The group of all walls.
const WALLS: &str = "walls";

/// Which layers of a drawing hold what, and its scale.
///
/// Names ignore case, and `*` stands for any text. Where none are given, layers called `outline`
/// or `slab`, `openings`, `columns` and `walls` serve, with their like.
#[derive(Clone, Debug, Default)]
pub struct Layers(pub(crate) trefftz_mesh::Layers);

impl Layers {
    fn with(mut self, role: usize, names: &[&str]) -> Self {
        self.0.names[role] = Some(names.iter().map(|&name| name.to_owned()).collect());
        self
    }

    /// Names the layers of the slab's edge.
    #[must_use]
    pub fn outline(self, names: &[&str]) -> Self {
        self.with(0, names)
    }

    /// Names the layers of its openings.
    #[must_use]
    pub fn openings(self, names: &[&str]) -> Self {
        self.with(1, names)
    }

    /// Names the layers of the columns, which are circles or rectangles.
    #[must_use]
    pub fn columns(self, names: &[&str]) -> Self {
        self.with(2, names)
    }

    /// Names the layers of the walls' centre lines.
    #[must_use]
    pub fn walls(self, names: &[&str]) -> Self {
        self.with(3, names)
    }

    /// Multiplies the drawing's lengths, as by 0.001 from millimetres to metres.
    #[must_use]
    pub fn scale(mut self, scale: f64) -> Self {
        self.0.scale = Some(scale);
        self
    }
}

/// What a drawing has besides an outline and openings.
#[derive(Clone, Debug, Default)]
pub(crate) struct Drawn {
    /// Each with its layer.
    pub(crate) columns: Vec<(String, Column)>,
    /// Each with its groups, of which the last is its layer's.
    pub(crate) walls: Vec<(Side, Vec<String>)>,
    pub(crate) warnings: Vec<String>,
}

/// An [`Outline`] from a DXF drawing, with its columns and walls.
///
/// A model that is built on it has its columns, which are rigid unless changed here. The walls hold
/// nothing until a support names the group `walls`, or that of a layer.
///
/// ```no_run
/// use trefftz::{FloorPlan, Layers, Model, Physics, Support};
///
/// let plan = FloorPlan::read("plan.dxf", &Layers::default().columns(&["S-COLS*"]).scale(0.001))?
///     .columns(|column| column.springs(2e9, [1e8, 1e8]));
/// let mut model = Model::new(Physics::Kirchhoff, plan);
/// model.support(Support::simple("walls"));
/// # Ok::<(), trefftz::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct FloorPlan(pub(crate) Outline);

impl FloorPlan {
    /// Reads a DXF file, text or binary. It fails if the feature `dxf` is off.
    pub fn read(path: impl AsRef<Path>, layers: &Layers) -> Result<Self> {
        file::read_floor_plan(path.as_ref(), layers)
    }

    pub(crate) fn parse(bytes: &[u8], path: &Path, Layers(layers): &Layers) -> Result<Self> {
        layers.scale.map_or(Ok(()), |scale| Stated::from(scale).require_positive("the `scale`"))?;
        let at = |line: Option<usize>| Origin::File(path.into(), line);
        let drawing =
            Drawing::parse(bytes, layers).map_err(|error| Error::of_mesh(error, &at(None)))?;
        let contour = |ring: &Ring| {
            let mut contour = ring.circle.map_or_else(
                || Contour::with_arcs(&ring.vertices),
                |(centre, radius)| Contour::circle(centre.into(), radius),
            );
            contour.origin = at(ring.line);
            contour
        };
        let column = |DrawnColumn { name, layer, at: centre, size, angle, line }| {
            let column = match angle {
                Some(angle) => Column::rectangular(name, centre.into(), size).angle(angle),
                None => Column::round(name, centre.into(), 0.5 * size[0]),
            };
            (layer, Column { origin: at(line), ..column })
        };
        let wall = |(layer, side): (String, Side)| {
            let is_free = ![WALLS, BOUNDARY, "outline", "openings"].contains(&layer.as_str());
            (side, [WALLS.to_owned()].into_iter().chain(is_free.then_some(layer)).collect())
        };
        Ok(Self(Outline {
            edge: contour(&drawing.outline),
            openings: drawing.openings.iter().map(contour).collect(),
            size: None,
            drawn: Drawn {
                columns: drawing.columns.into_iter().map(column).collect(),
                walls: drawing.walls.into_iter().map(wall).collect(),
                warnings: drawing.warnings,
            },
        }))
    }

    /// Limits the length of the cells' sides. A tolerance needs no such limit.
    #[must_use]
    pub fn size(self, size: f64) -> Self {
        Self(self.0.size(size))
    }

    /// Changes every column, as by [`Column::storeys`].
    #[must_use]
    pub fn columns(mut self, change: impl Fn(Column) -> Column) -> Self {
        self.0.drawn.columns.iter_mut().for_each(|own| own.1 = change(own.1.clone()));
        self
    }

    /// Changes the columns of one layer, or the column of one name.
    pub fn columns_on(mut self, name: &str, change: impl Fn(Column) -> Column) -> Result<Self> {
        let columns = &mut self.0.drawn.columns;
        let is_meant = |own: &(String, Column)| {
            own.1.name == name || own.0.to_lowercase() == name.to_lowercase()
        };
        if !columns.iter().any(is_meant) {
            let mut seen = HashSet::new();
            let known =
                columns.iter().map(|own| &own.0).chain(columns.iter().map(|own| &own.1.name));
            return Err(Error::unknown(
                "layer or column",
                name,
                known.map(String::as_str).filter(|own| seen.insert(*own)),
            ));
        }
        columns
            .iter_mut()
            .filter(|own| is_meant(own))
            .for_each(|own| own.1 = change(own.1.clone()));
        Ok(self)
    }

    /// The name and the centre of each column, in rows of rising y.
    pub fn column_places(&self) -> impl Iterator<Item = (&str, [f64; 2])> {
        self.0.drawn.columns.iter().map(|own| (own.1.name.as_str(), own.1.at.into()))
    }
}

impl From<FloorPlan> for Geometry {
    fn from(plan: FloorPlan) -> Self {
        Self(Shape::Outline(plan.0))
    }
}

impl Drawn {
    /// The drawing's warnings, and those about what the model does with it.
    pub(super) fn review(&self, model: &Model) -> Result<Vec<String>> {
        let drawn: HashSet<&String> = self.columns.iter().map(|own| &own.1.name).collect();
        let named = model
            .columns
            .iter()
            .map(|own| (&own.name, &own.origin))
            .filter(|own| drawn.contains(own.0));
        require_unique("columns", named).map_err(|error| {
            error.help("the drawing has one; to change that, name it under [[mesh.columns]]")
        })?;
        let selections = model
            .supports
            .iter()
            .map(|own| &own.on)
            .chain(model.loads.iter().flat_map(|own| &own.on));
        let used: HashSet<&String> = selections
            .flat_map(|on| &on.0)
            .filter_map(|own| if let Target::Group(name) = &own.value { Some(name) } else { None })
            .collect();
        let idle = self.walls.iter().find(|wall| !wall.1.iter().any(|group| used.contains(group)));
        let idle = idle.and_then(|wall| wall.1.last()).map(|group| {
            format!("no support or load is `on` the drawing's walls `{group}`, so they do nothing")
        });
        Ok(self.warnings.iter().cloned().chain(idle).collect())
    }
}
