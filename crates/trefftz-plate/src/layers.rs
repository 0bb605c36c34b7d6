//! Where a cell of a thick plate meets the boundary layer, which decays like exp(-k × distance).

use trefftz_core::{Roughness, Vec2};

/// Beyond this many decay lengths a layer is round-off.
const DEEPEST: f64 = 30.0;

/// Twelve points integrate a product of two layers over this many decay lengths.
const LONGEST_PANEL: f64 = 7.0;

/// A straight line from which a layer decays into a cell.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Layer {
    /// The point of the line that the middle of the cell is beside.
    pub origin: Vec2,
    /// The unit normal towards the cell.
    pub inward: Vec2,
    /// Half the cell's length along the line.
    pub half_length: f64,
    /// The number of waves along the line that the cell's functions have.
    pub waves: usize,
}

/// The kind of layer solutions that a cell needs. The number is k.
#[derive(Clone, Debug, PartialEq)]
pub enum Layers {
    /// None: the plate is thin, or the cell is far from any edge.
    None,
    /// The cell is no more than some decay lengths across.
    Thick(f64),
    /// The cell is larger, and has a layer along each of these lines.
    Thin(f64, Vec<Layer>),
}

impl Layers {
    /// How much higher than the polynomials' degree the boundary rule must go.
    pub(crate) fn extra_degree(&self, size: f64) -> usize {
        match self {
            Self::None => 0,
            Self::Thick(k) => 4 + (0.4 * k * size) as usize,
            Self::Thin(..) => 4,
        }
    }
}

impl Roughness for Layers {
    fn is_too_long(&self, panel: [Vec2; 3]) -> bool {
        let Self::Thin(k, layers) = self else { return false };
        layers.iter().any(|layer| {
            let depths = panel.map(|point| k * layer.inward.dot(&(point - layer.origin)));
            let (least, most) = (
                depths.into_iter().fold(f64::MAX, f64::min),
                depths.into_iter().fold(f64::MIN, f64::max),
            );
            least < DEEPEST && most - least > LONGEST_PANEL + least
        })
    }
}

/// The ends of sides from which a frame's modes decay, each with its decay length.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct DecayingEnds(pub Vec<(Vec2, f64)>);

impl Roughness for DecayingEnds {
    fn is_too_long(&self, [start, _, end]: [Vec2; 3]) -> bool {
        self.0.iter().any(|&(point, length)| {
            let depth = (start - point).norm().min((end - point).norm()) / length;
            depth < DEEPEST && (end - start).norm() / length > LONGEST_PANEL + depth
        })
    }
}
