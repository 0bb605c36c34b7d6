//! Tables of inclusions.

use std::collections::HashMap;

use trefftz_core::Vec3;

use super::CsvFile;
use super::headings::Kind::{Angle, Direction, Length, Word};
use super::rows::{Layout, Row, Rows};
use crate::Material;
use crate::error::{Error, Result};
use crate::file::tree::Node;
use crate::model::{Filling, Inclusion};

/// The directions of an ellipsoid's first two semi-axes.
const AXES: [&str; 6] = ["ax", "ay", "az", "bx", "by", "bz"];

const LAYOUT: Layout = Layout {
    what: "inclusions",
    columns: &[
        ("x", Length),
        ("y", Length),
        ("z", Length),
        ("radius", Length),
        ("diameter", Length),
        ("a", Length),
        ("b", Length),
        ("c", Length),
        ("angle", Angle),
        ("poling", Angle),
        ("material", Word),
        ("ax", Direction),
        ("ay", Direction),
        ("az", Direction),
        ("bx", Direction),
        ("by", Direction),
        ("bz", Direction),
    ],
    implied: &[&["x", "y", "radius"], &["x", "y", "z", "radius"]],
    example: "`x,y,radius`, `x,y,a,b,angle` for ellipses, or `x,y,z,radius` for spheres",
};

/// What the rows take unless they have their own.
pub(in crate::file) struct Defaults<'a> {
    pub(in crate::file) filling: Option<Filling>,
    pub(in crate::file) semi_axes: Option<Vec<f64>>,
    pub(in crate::file) angle: Option<f64>,
    pub(in crate::file) axes: Option<[[f64; 3]; 3]>,
    /// Finds what a row's `material` names.
    pub(in crate::file) named: &'a dyn Fn(&Node) -> Result<Filling>,
}

/// Without a model file, only the built-in materials have names.
fn built_in(name: &Node) -> Result<Filling> {
    match name.text()? {
        "void" => Ok(Filling::void()),
        "rigid" => Ok(Filling::rigid()),
        other => Material::from_table(other).map(Into::into),
    }
}

impl Defaults<'_> {
    pub(super) fn of(filling: Filling) -> Self {
        Self { filling: Some(filling), semi_axes: None, angle: None, axes: None, named: &built_in }
    }

    pub(in crate::file) fn read(
        &self,
        file: &CsvFile,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<Inclusion>> {
        let Rows { headings, rows, .. } = LAYOUT.read(file, warnings)?;
        let is_in_space = headings.iter().any(|own| ["z", "c"].contains(own) || AXES.contains(own));
        let mut fillings: HashMap<String, Filling> = HashMap::new();
        let mut inclusion = |row: &Row| {
            let filling = match row.node("material") {
                Some(name) => match fillings.get(name.text()?) {
                    Some(known) => known.clone(),
                    None => {
                        let filling = (self.named)(&name)?;
                        fillings.entry(name.text()?.to_owned()).or_insert(filling).clone()
                    }
                },
                None => self.filling.clone().ok_or_else(|| {
                    Error::input("the row needs a `material`").help("give one beside `file`")
                })?,
            };
            if is_in_space { self.in_space(row, filling) } else { self.in_plane(row, filling) }
        };
        let placed = |row: &Row| match inclusion(row) {
            Ok(inclusion) => Ok(Inclusion { origin: row.origin.clone(), ..inclusion }),
            Err(error) => Err(error.at(&row.origin)),
        };
        rows.iter().map(placed).collect()
    }

    fn semi_axes<const D: usize>(&self, row: &Row) -> Option<[f64; D]> {
        let own: Vec<f64> = ["a", "b", "c"].iter().filter_map(|axis| row.number(axis)).collect();
        match (row.number("radius"), row.number("diameter"), own.is_empty()) {
            (Some(radius), None, true) => Some([radius; D]),
            (None, Some(diameter), true) => Some([0.5 * diameter; D]),
            (None, None, true) => self.semi_axes.as_deref()?.try_into().ok(),
            (None, None, false) => own.try_into().ok(),
            _ => None,
        }
    }

    fn in_space(&self, row: &Row, filling: Filling) -> Result<Inclusion> {
        let [Some(x), Some(y), Some(z), None, None] =
            ["x", "y", "z", "angle", "poling"].map(|heading| row.number(heading))
        else {
            return Err(Error::input(
                "a row in space needs `x`, `y` and `z`, and takes no `angle` or `poling`",
            )
            .help("`ax,ay,az,bx,by,bz` are the directions of the semi-axes `a` and `b`"));
        };
        let semi_axes = self.semi_axes(row).ok_or_else(|| {
            Error::input("the row needs one size: `radius`, `diameter`, or `a`, `b` and `c`")
        })?;
        let directions: Vec<f64> = AXES.iter().filter_map(|heading| row.number(heading)).collect();
        let axes = match directions[..] {
            [] => self.axes.unwrap_or(nalgebra::Matrix3::identity().into()),
            [ax, ay, az, bx, by, bz] => {
                let [first, second] = [Vec3::new(ax, ay, az), Vec3::new(bx, by, bz)];
                [first, second, first.cross(&second)].map(Into::into)
            }
            _ => return Err(Error::input("the row needs all of `ax,ay,az,bx,by,bz`, or none")),
        };
        Ok(Inclusion::ellipsoid([x, y, z], semi_axes, axes, filling))
    }

    fn in_plane(&self, row: &Row, filling: Filling) -> Result<Inclusion> {
        let (Some(x), Some(y), Some(semi_axes)) =
            (row.number("x"), row.number("y"), self.semi_axes(row))
        else {
            return Err(Error::input(
                "the row needs `x`, `y` and one size: `radius`, `diameter`, or `a` and `b`",
            ));
        };
        let angle = row.number("angle").or(self.angle).unwrap_or(0.0);
        let inclusion = Inclusion::elliptical([x, y], semi_axes, angle, filling);
        Ok(Inclusion { poling: row.number("poling"), ..inclusion })
    }
}
