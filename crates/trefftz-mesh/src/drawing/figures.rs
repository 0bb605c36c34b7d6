//! The geometry of entities as seen from above, from the `dxf` crate's types.

use dxf::entities::{EntityType, Insert};
use dxf::{Point, Vector};
use nalgebra::{Matrix2, Rotation2};
use trefftz_core::Vec2;

use super::content::{Array, Curve, Figure};

/// The sine of the largest tilt of a plane that is still level.
const LEVEL: f64 = 1e-6;

/// `text` has the entities in DXF's own form. There is one figure for each.
pub(super) fn decode(text: &str) -> Result<Vec<Figure>, String> {
    let file = format!("0\nSECTION\n2\nENTITIES\n{text}0\nENDSEC\n0\nEOF\n");
    let drawing = dxf::Drawing::load(&mut file.as_bytes())
        .map_err(|_| "an entity's values are out of order")?;
    Ok(drawing
        .entities()
        .map(|entity| figure(&entity.specific).unwrap_or_else(Figure::Unread))
        .collect())
}

fn plane(point: &Point) -> Vec2 {
    Vec2::new(point.x, point.y)
}

/// From an entity's own axes, whose x points to the left if its z points down.
fn mirror(normal: &Vector) -> Result<Matrix2<f64>, &'static str> {
    match normal.x.hypot(normal.y) <= LEVEL * normal.z.abs() {
        true => Ok(Matrix2::new(normal.z.signum(), 0.0, 0.0, 1.0)),
        false => Err("does not lie in a level plane"),
    }
}

/// Anticlockwise between two angles in degrees.
fn arc(centre: &Point, radius: f64, [start, end]: [f64; 2]) -> Curve {
    let sweep = Some((end - start).rem_euclid(360.0))
        .filter(|own| *own > 0.0 || start == end)
        .unwrap_or(360.0);
    let parts = if sweep > 180.0 { 2 } else { 1 };
    let vertex = |part: u32| {
        let angle = (start + sweep * f64::from(part) / f64::from(parts)).to_radians();
        (
            plane(centre) + radius * Vec2::new(angle.cos(), angle.sin()),
            (0.25 * sweep / f64::from(parts)).to_radians().tan(),
        )
    };
    Curve { vertices: (0..=parts).map(vertex).collect(), is_closed: false, is_wide: false }
}

fn array(insert: &Insert) -> Result<Array, &'static str> {
    let mirror = mirror(&insert.extrusion_direction)?;
    let turn = mirror * Rotation2::new(insert.rotation.to_radians());
    Ok(Array {
        at: mirror * plane(&insert.location),
        map: turn * Matrix2::new(insert.x_scale_factor, 0.0, 0.0, insert.y_scale_factor),
        steps: turn * Matrix2::new(insert.column_spacing, 0.0, 0.0, insert.row_spacing),
        counts: [insert.column_count, insert.row_count].map(|count| count.max(1).unsigned_abs()),
    })
}

fn figure(entity: &EntityType) -> Result<Figure, &'static str> {
    let up = &Vector::z_axis();
    let straight = |points: &[&Point], is_closed: bool| Curve {
        vertices: points.iter().map(|point| (plane(point), 0.0)).collect(),
        is_closed,
        is_wide: false,
    };
    let (curve, normal) = match entity {
        EntityType::Insert(insert) => return array(insert).map(Figure::Insert),
        EntityType::Line(line) => (straight(&[&line.p1, &line.p2], false), up),
        EntityType::Circle(own) => (arc(&own.center, own.radius, [0.0, 360.0]), &own.normal),
        EntityType::Arc(own) => {
            (arc(&own.center, own.radius, [own.start_angle, own.end_angle]), &own.normal)
        }
        // Its corners zigzag.
        EntityType::Solid(own) => {
            let corners =
                [&own.first_corner, &own.second_corner, &own.fourth_corner, &own.third_corner];
            (straight(&corners, true), &own.extrusion_direction)
        }
        EntityType::LwPolyline(own) => {
            let vertices = own
                .vertices
                .iter()
                .map(|vertex| (Vec2::new(vertex.x, vertex.y), vertex.bulge))
                .collect();
            let widths =
                own.vertices.iter().flat_map(|vertex| [vertex.starting_width, vertex.ending_width]);
            let is_wide = widths.chain([own.constant_width]).any(|width| width != 0.0);
            (Curve { vertices, is_closed: own.is_closed(), is_wide }, &own.extrusion_direction)
        }
        EntityType::Polyline(own) if own.spline_fit_vertices_added() => {
            return Err("is fitted with a spline");
        }
        EntityType::Polyline(own) if !own.is_3d_polygon_mesh() && !own.is_polyface_mesh() => {
            let vertices =
                own.vertices().map(|vertex| (plane(&vertex.location), vertex.bulge)).collect();
            let widths =
                own.vertices().flat_map(|vertex| [vertex.starting_width, vertex.ending_width]);
            let is_wide = widths.chain([own.default_starting_width]).any(|width| width != 0.0);
            (
                Curve { vertices, is_closed: own.is_closed(), is_wide },
                if own.is_3d_polyline() { up } else { &own.normal },
            )
        }
        _ => return Err("is a mesh of faces"),
    };
    curve.mapped(&mirror(normal)?, Vec2::zeros()).map(Figure::Curve)
}
