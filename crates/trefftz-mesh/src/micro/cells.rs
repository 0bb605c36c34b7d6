//! One polygon for each inclusion and each grain.
//!
//! An ellipse stands in the power diagram as some of the discs that touch it from inside. More are
//! added wherever a side comes too near, so its cell may bend around a neighbour. Then sides are
//! straightened again where there is room.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::f64::consts::PI;

use trefftz_core::{Ellipse, Lists, Polygon, Side, Vec2};

use super::power::{Piece, Site};
use super::{Domain, Welder};
use crate::builder::Builder;
use crate::kinds::Kind;
use crate::{Mesh, MeshError, show_point};

/// A side has at least this share of the power that an ellipse's discs give it.
const FAITHFUL: f64 = 0.5;
/// Straightening leaves a side this share of the power that it had.
const KEPT: f64 = 0.4;
/// Nor does it make a corner sharper than this.
const SHARPEST: f64 = 0.9;
/// Or wider than this.
const WIDEST: f64 = PI + 0.8;
const MOST_ROUNDS: usize = 60;

/// A vertex, and the periods that an image of it lies from the first.
type Image = (usize, [i32; 2]);

#[derive(Clone, Copy)]
struct Corner {
    image: Image,
    /// The least power that the side which leaves it had before it was straightened.
    power: f64,
}

pub(super) fn first_sites(inclusions: &[Ellipse], seeds: &[Vec2]) -> Vec<Site> {
    let mut sites = Vec::new();
    for (owner, ellipse) in inclusions.iter().enumerate() {
        let long = ellipse.radii()[usize::from(ellipse.semi_axes[1] > ellipse.semi_axes[0])];
        let shares: &[f64] =
            if ellipse.major() > 1.5 * ellipse.minor() { &[0.0, -0.9, 0.9] } else { &[0.0] };
        let discs = shares.iter().map(|&share| ellipse.disc_towards(ellipse.centre + share * long));
        sites.extend(discs.map(|(centre, radius)| Site { centre, radius, owner }));
    }
    sites.extend(seeds.iter().zip(inclusions.len()..).map(|(&centre, owner)| Site {
        centre,
        radius: 0.0,
        owner,
    }));
    sites
}

fn least_power(ellipse: Option<&Ellipse>, side: &Side) -> f64 {
    ellipse.map_or(0.0, |ellipse| ellipse.power(side.point(ellipse.nearest_on(side))))
}

fn sides(piece: &Piece) -> impl Iterator<Item = (Side, bool)> + '_ {
    piece
        .iter()
        .zip(piece.iter().cycle().skip(1))
        .map(|(start, end)| (Side::straight(start.0, end.0), start.1))
}

fn too_tight(point: Vec2) -> MeshError {
    MeshError::new(format!(
        "no cell can be drawn around the inclusion or grain at {}",
        show_point(point)
    ))
    .help("it all but touches something; move it a little")
}

struct Outlines<'a> {
    domain: Domain,
    inclusions: &'a [Ellipse],
    vertices: Vec<Vec2>,
    cells: Vec<Vec<Corner>>,
}

impl Outlines<'_> {
    fn position(&self, (vertex, periods): Image) -> Vec2 {
        self.vertices[vertex] + self.domain.shift(periods)
    }

    fn polygon(&self, corners: &[Corner]) -> Polygon {
        Polygon::from_corners(
            &corners.iter().map(|corner| self.position(corner.image)).collect::<Vec<_>>(),
        )
    }

    /// A cell without its corners at a vertex, if it is still a good one.
    fn without(&self, cell: usize, vertex: usize) -> Option<Vec<Corner>> {
        let (mut corners, ellipse) = (self.cells[cell].clone(), self.inclusions.get(cell));
        while let Some(place) = corners.iter().position(|corner| corner.image.0 == vertex) {
            let count = corners.len();
            corners.rotate_left((place + count - 1) % count);
            let (old, gone) = (self.polygon(&corners), corners.remove(1));
            corners[0].power = corners[0].power.min(gone.power);
            let new = Some(self.polygon(&corners)).filter(|_| count > 3)?;
            let is_fair = |(before, now): (usize, usize)| {
                (old.angle_at(before).min(SHARPEST)..=old.angle_at(before).max(WIDEST) + 1e-6)
                    .contains(&new.angle_at(now))
            };
            let holds = least_power(ellipse, &new.sides()[0]) >= KEPT * corners[0].power
                && ellipse.is_none_or(|ellipse| new.contains(ellipse.centre));
            (holds
                && [(0, 0), (2, 1)].into_iter().all(is_fair)
                && new.area() > 0.5 * old.area()
                && !new.crosses_itself())
            .then_some(())?;
        }
        Some(corners)
    }

    /// Takes out the vertices at which only two sides meet, where it can.
    fn straighten(&mut self) {
        let uses =
            self.cells.iter().enumerate().flat_map(|(cell, corners)| {
                corners.iter().map(move |corner| (corner.image.0, cell))
            });
        let cells_at = Lists::grouped(self.vertices.len(), uses);
        let walls = |point: Vec2| {
            (0..2)
                .filter(|&axis| {
                    !self.domain.is_periodic && [0.0, self.domain.size[axis]].contains(&point[axis])
                })
                .count()
        };
        let mut waiting: Vec<usize> = (0..cells_at.len())
            .filter(|&vertex| walls(self.vertices[vertex]) + cells_at[vertex].len() == 2)
            .collect();
        loop {
            let count = waiting.len();
            waiting.retain(|&vertex| {
                let changed: Option<Vec<_>> = cells_at[vertex]
                    .iter()
                    .map(|&cell| Some((cell, self.without(cell, vertex)?)))
                    .collect();
                changed
                    .map(|cells| {
                        cells.into_iter().for_each(|(cell, corners)| self.cells[cell] = corners)
                    })
                    .is_none()
            });
            if waiting.len() == count {
                return;
            }
        }
    }

    fn into_mesh(self) -> Result<Mesh, MeshError> {
        let (mut builder, mut nodes) = (Builder::default(), HashMap::new());
        for corners in &self.cells {
            let mut numbers = Vec::with_capacity(corners.len());
            for corner in corners {
                let next = nodes.len();
                numbers.push(*nodes.entry(corner.image).or_insert(next));
                if nodes.len() > next {
                    builder
                        .add_node(self.position(corner.image).push(0.0).into())
                        .map_err(MeshError::new)?;
                }
            }
            builder.add_cell(Kind::polygon(corners.len()), &numbers).map_err(MeshError::new)?;
            let size = self.domain.size;
            for (place, side) in self
                .polygon(corners)
                .sides()
                .iter()
                .enumerate()
                .filter(|_| !self.domain.is_periodic)
            {
                let walls = [
                    ("left", 0, 0.0),
                    ("right", 0, size.x),
                    ("bottom", 1, 0.0),
                    ("top", 1, size.y),
                ];
                if let Some((name, ..)) = walls.into_iter().find(|&(_, axis, level)| {
                    side.start()[axis] == level && side.end()[axis] == level
                }) {
                    let line = builder
                        .add_cell(
                            Kind::LINE,
                            &[numbers[place], numbers[(place + 1) % numbers.len()]],
                        )
                        .map_err(MeshError::new)?;
                    builder.add_to_group(line, name);
                }
            }
        }
        builder.finish()
    }
}

impl Domain {
    /// The power diagram, once each ellipse has enough discs.
    fn settle(
        &self,
        inclusions: &[Ellipse],
        mut sites: Vec<Site>,
    ) -> Result<(Vec<Site>, Vec<Piece>), MeshError> {
        let mut place = Vec2::zeros();
        for _ in 0..MOST_ROUNDS {
            let (pieces, count) = (self.power_cells(&sites), sites.len());
            let owned = Lists::grouped(
                sites.len(),
                sites.iter().zip(0..).map(|(site, number)| (site.owner, number)),
            );
            for (owner, ellipse) in
                inclusions.iter().enumerate().filter(|entry| entry.1.minor() < entry.1.major())
            {
                let mut own: Vec<Site> = owned[owner].iter().map(|&site| sites[site]).collect();
                let outer = owned[owner]
                    .iter()
                    .flat_map(|&site| sides(&pieces[site]))
                    .filter(|(side, is_inner)| !is_inner && side.length() > 0.0);
                for point in outer.map(|(side, _)| side.point(ellipse.nearest_on(&side))) {
                    let power =
                        own.iter().map(|site| site.power(point)).fold(f64::INFINITY, f64::min);
                    if power > 0.0 && ellipse.power(point) < FAITHFUL * power {
                        let (centre, radius) = ellipse.disc_towards(point);
                        own.push(Site { centre, radius, owner });
                        place = ellipse.centre;
                    }
                }
                sites.extend(&own[owned[owner].len()..]);
            }
            if sites.len() == count {
                return Ok((sites, pieces));
            }
        }
        Err(too_tight(place))
    }

    /// The cells of the inclusions, which must not clash, then those of the seeds. In a periodic box they are whole, and
    /// reach beyond it. Otherwise its edges are the groups `left`, `right`, `bottom` and `top`.
    pub fn tessellate(&self, inclusions: &[Ellipse], seeds: &[Vec2]) -> Result<Mesh, MeshError> {
        let (sites, pieces) = self.settle(inclusions, first_sites(inclusions, seeds))?;
        let reach = 0.15 * self.least_gap();
        let mut welder = Welder::new(*self, reach);
        let snapped = |point: Vec2| {
            point.zip_map(&self.size, |value, length| {
                [0.0, length]
                    .into_iter()
                    .find(|wall| !self.is_periodic && (value - wall).abs() <= reach)
                    .unwrap_or(value)
            })
        };
        // A side that two pieces of one cell share is run once each way, and drops out.
        let mut links = vec![BTreeSet::<[Image; 2]>::new(); inclusions.len() + seeds.len()];
        for (site, piece) in sites.iter().zip(&pieces) {
            let images: Vec<Image> =
                piece.iter().map(|corner| welder.add(snapped(corner.0))).collect();
            for (&from, &to) in
                images.iter().zip(images.iter().cycle().skip(1)).filter(|(from, to)| from != to)
            {
                if !links[site.owner].remove(&[to, from]) {
                    links[site.owner].insert([from, to]);
                }
            }
        }
        let mut outlines =
            Outlines { domain: *self, inclusions, vertices: welder.points, cells: Vec::new() };
        for (cell, links) in links.into_iter().enumerate() {
            let (ellipse, next): (_, BTreeMap<Image, Image>) =
                (inclusions.get(cell), links.iter().map(|&[from, to]| (from, to)).collect());
            let corner = |image: Image| {
                let side =
                    Side::straight(outlines.position(image), outlines.position(*next.get(&image)?));
                ellipse
                    .is_none_or(|ellipse| ellipse.is_clear_of(&side))
                    .then(|| Corner { image, power: least_power(ellipse, &side) })
            };
            let first = next.keys().next().copied();
            let around = std::iter::successors(first, |image| {
                next.get(image).copied().filter(|&image| Some(image) != first)
            });
            let corners: Option<Vec<Corner>> = around.take(links.len() + 1).map(corner).collect();
            let centre =
                || ellipse.map_or_else(|| seeds[cell - inclusions.len()], |ellipse| ellipse.centre);
            outlines.cells.push(
                corners
                    .filter(|corners| corners.len() == links.len() && corners.len() > 2)
                    .ok_or_else(|| too_tight(centre()))?,
            );
        }
        outlines.straighten();
        outlines.into_mesh()
    }
}
