//! The formed cells, and the fields of their states at points.

use faer::Mat;
use trefftz_core::{Vec2, dot};
use trefftz_heat::Cell;
use trefftz_mesh::Location;

use super::corners::DISTINCT;
use super::layout::Layout;
use crate::surface::{Region, Spot};
use crate::{Field, Fields, SeriesTerm, SingularCorner};

pub(super) struct Solved {
    pub(super) layout: Layout,
    pub(super) cells: Vec<Cell>,
    /// Those of the cells' own coordinates.
    pub(super) origins: Vec<Vec2>,
}

/// One case at one time.
pub(super) struct State {
    pub(super) case: usize,
    pub(super) time: f64,
    pub(super) values: Vec<f64>,
    /// Those of the moments, in a transient.
    pub(super) rates: Vec<f64>,
    /// In a homogenised model: the mean gradient, and the mean of k ∇T if that loads its edges.
    pub(super) gradient: Vec2,
    pub(super) inflow: Vec2,
}

impl State {
    pub(super) fn steady(case: usize, values: Vec<f64>) -> Self {
        Self {
            case,
            time: 0.0,
            values,
            rates: Vec::new(),
            gradient: Vec2::zeros(),
            inflow: Vec2::zeros(),
        }
    }
}

pub(super) struct SolvedCase {
    /// For each time that is reported.
    pub(super) states: Vec<State>,
    /// For each cell at the last of them.
    pub(super) errors: Vec<f64>,
}

/// Which fields have no single finite value at a point, and why.
#[derive(Clone, Copy)]
pub(super) struct Verdict {
    /// Otherwise only the flux has none.
    pub(super) is_whole: bool,
    pub(super) cause: &'static str,
}

impl Layout {
    pub(super) fn verdict(&self, spot: &Spot) -> Option<Verdict> {
        let corner = spot.places.iter().find_map(|place| match *place {
            Location::Vertex(vertex) => self.site.corner_at(vertex),
            _ => None,
        });
        let is_inside = spot.region == Region::Inclusion;
        let conductor =
            |cell: usize| self.make(cell).conductor_of(is_inside).map(|own| own.conductivity);
        let is_on_hold = |place: &Location| {
            let edges = match place {
                Location::Vertex(vertex) => self.tiling.edges_at(*vertex),
                Location::Edge(edge, _) => std::slice::from_ref(edge),
                Location::Cell(_) => &[],
            };
            let is_read = |cell: &Option<usize>| cell.is_some_and(|own| spot.cells.contains(&own));
            edges.iter().any(|&edge| {
                self.is_held(edge) && self.tiling.edges()[edge].cells.iter().all(is_read)
            })
        };
        let (is_whole, cause) = if corner.is_some_and(|own| own.has_jump) {
            (true, "two different temperatures are prescribed there")
        } else if spot.places.len() > 1 {
            (true, "it lies on a slit; pick a side with `on`")
        } else if corner.is_some_and(|own| own.is_singular) {
            (false, "it lies at a singular corner")
        } else if conductor(spot.cells[0]).is_none() {
            (false, "it lies in a perfect conductor")
        } else if spot.region == Region::Interface
            || spot.cells.iter().any(|&cell| conductor(cell) != conductor(spot.cells[0]))
            || spot.places.iter().any(is_on_hold)
        {
            (false, "it lies between two materials or on a held line; pick a side with `on`")
        } else {
            return None;
        };
        Some(Verdict { is_whole, cause })
    }

    /// The frame's temperature at ξ.
    pub(super) fn on_frame(&self, edge: usize, xi: f64, values: &[f64]) -> f64 {
        let own: Vec<f64> = self.edge_unknowns(edge).into_iter().map(|own| values[own]).collect();
        dot(&self.shapes(edge, xi), &own)
    }
}

impl Solved {
    pub(super) fn weights(&self, cell: usize, states: &[&State]) -> Mat<f64> {
        let unknowns = self.layout.cell_unknowns(cell);
        self.cells[cell].weights(
            states.iter().map(|state| unknowns.iter().map(|&own| state.values[own]).collect()),
        )
    }

    /// The temperature and the flux at points in a cell's coordinates, with a column for each state.
    pub(super) fn fields(
        &self,
        (cell, is_inside): (usize, bool),
        points: &[Vec2],
        states: &[&State],
    ) -> [Mat<f64>; 3] {
        let make = self.layout.make(cell);
        let factor =
            make.conductor_of(is_inside).map_or(0.0, |own| -own.conductivity / make.thickness);
        let [value, x, y] =
            self.cells[cell].fields(points, is_inside, self.weights(cell, states).as_ref());
        [value, x * faer::Scale(factor), y * faer::Scale(factor)]
    }

    /// What a point reads in each state.
    pub(super) fn read(&self, spot: &Spot, states: &[&State]) -> Vec<Fields> {
        let (layout, verdict) = (&self.layout, self.layout.verdict(spot));
        let is_inside =
            |cell: usize| spot.region == Region::Inclusion && layout.make(cell).filling.is_some();
        let of_cell = |&cell: &usize| {
            let is_tip = layout
                .corner(cell)
                .is_some_and(|own| spot.places[0] == Location::Vertex(own.vertex));
            let point = if is_tip { Vec2::zeros() } else { spot.point.xy() - self.origins[cell] };
            self.fields((cell, is_inside(cell)), &[point], states)
        };
        let parts: Vec<[Mat<f64>; 3]> = spot.cells.iter().map(of_cell).collect();
        let fields = |(index, state): (usize, &&State)| {
            let mean = |part: usize| {
                parts.iter().map(|own| own[part][(0, index)]).sum::<f64>() / parts.len() as f64
            };
            let is_framed = |vertex: usize| {
                !layout.tiling.edges_at(vertex).iter().all(|&edge| layout.is_leg(edge))
            };
            let temperature = match spot.places[0] {
                Location::Vertex(vertex) if is_framed(vertex) => state.values[vertex],
                Location::Edge(edge, xi) if !layout.is_leg(edge) => {
                    layout.on_frame(edge, xi, &state.values)
                }
                _ => mean(0),
            };
            let temperature = temperature + state.gradient.dot(&spot.shift);
            let flux = |part: usize| verdict.is_none().then(|| mean(part) + 0.0);
            Fields(vec![
                (
                    Field::Temperature,
                    verdict.is_none_or(|own| !own.is_whole).then_some(temperature),
                ),
                (Field::Qx, flux(1)),
                (Field::Qy, flux(2)),
            ])
        };
        states.iter().enumerate().map(fields).collect()
    }

    /// The corners with an infinite flux that have the series, each with its cell.
    pub(super) fn corners(&self, state: &State) -> Vec<(usize, SingularCorner)> {
        let corner = |&cell: &usize| {
            let special = self.layout.corner(cell).filter(|own| own.is_reported())?.special?;
            let definition = &self.cells[cell].definition;
            // With lifts or sources, the later terms are mixed with others that the series does not have.
            let terms =
                self.cells[cell].terms(self.weights(cell, &[state]).col_as_slice(0)).into_iter();
            let terms = terms.filter(|term| special.is_pure || term.exponent < DISTINCT);
            let corner = SingularCorner {
                at: self.origins[cell].push(0.0).into(),
                direction: definition.polygon.sides()[0].chord().normalize().into(),
                radius: special.size,
                is_sine: special.legs.held[0],
                terms: terms
                    .map(|own| SeriesTerm { exponent: own.exponent, coefficient: own.coefficient })
                    .collect(),
            };
            Some((cell, corner))
        };
        let mut all: Vec<_> = self.layout.tips.keys().filter_map(corner).collect();
        all.sort_by(|a, b| a.1.at[0].total_cmp(&b.1.at[0]).then(a.1.at[1].total_cmp(&b.1.at[1])));
        all
    }
}
