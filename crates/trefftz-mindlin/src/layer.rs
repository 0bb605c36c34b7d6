//! The boundary layer: w = 0 and the slopes (χ,y, -χ,x), with ∇²χ = k²χ and k² = 10 / t².

use num_complex::Complex64;
use trefftz_core::{Basis, Point, Polygon, Side, Table, Vec2};
use trefftz_plate::{Layer, Layers, Rigidity};

/// Up to this many decay lengths across, Bessel functions about a cell's centre serve it.
const WIDEST_THICK: f64 = 18.0;

/// An exponential serves a cell that reaches no more decay lengths than this behind its line.
const OVERHANG: f64 = 3.0;

/// The rate k at which the layer decays.
pub fn decay_rate(rigidity: Rigidity) -> f64 {
    (2.0 / (rigidity.shear_flexibility * (1.0 - rigidity.poisson))).sqrt()
}

/// Whether exponentials from a side's chord can follow the layer along it. If not, it must be halved.
pub fn is_flat_enough(side: &Side, rigidity: Rigidity) -> bool {
    let k = decay_rate(rigidity);
    k * side.departure(0.0).norm() <= 0.5 * OVERHANG
        || k * side.chord().norm() <= 0.5 * WIDEST_THICK
}

/// Chooses a cell's layer solutions. `edges` are the plate's edges, supports and steps that touch
/// the cell, each with its order. All is in the cell's coordinates.
pub fn choose_layers(polygon: &Polygon, rigidity: Rigidity, edges: &[(Side, usize)]) -> Layers {
    let k = decay_rate(rigidity);
    if k * polygon.diameter() <= WIDEST_THICK {
        return Layers::Thick(k);
    }
    let outline: Vec<Vec2> =
        polygon.sides().iter().flat_map(|side| [side.start(), side.point(0.0)]).collect();
    let extent = |origin: Vec2, axis: Vec2| {
        outline
            .iter()
            .map(|point| axis.dot(&(point - origin)))
            .fold([f64::MAX, f64::MIN], |[low, high], value| [low.min(value), high.max(value)])
    };
    let mut layers: Vec<Layer> = Vec::new();
    for (edge, order) in edges {
        let along = edge.chord().normalize();
        let on_line = edge.point(0.0) - 0.5 * edge.departure(0.0);
        let Some(inward) = [1.0, -1.0]
            .map(|sign| sign * Vec2::new(-along.y, along.x))
            .into_iter()
            .find(|&inward| k * extent(on_line, inward)[0] > -OVERHANG)
        else {
            continue;
        };
        let [low, high] = extent(on_line, along);
        let waves = order.div_ceil(2) + 2 * usize::from(edge.is_curved());
        let layer = Layer {
            origin: on_line + 0.5 * (low + high) * along,
            inward,
            half_length: 0.5 * (high - low),
            waves,
        };
        match layers
            .iter_mut()
            .find(|known| k * layer.half_length * (known.inward - inward).norm() < 0.3)
        {
            // Several sides in one line have more freedoms between them.
            Some(known) => known.waves = (known.waves.max(waves) + 1).min(9),
            None => layers.push(layer),
        }
    }
    if layers.is_empty() { Layers::None } else { Layers::Thin(k, layers) }
}

/// The layer solutions of one cell.
pub(crate) struct LayerFunctions {
    pub(crate) layers: Layers,
    pub(crate) rigidity: Rigidity,
    /// The highest order of the Bessel functions.
    pub(crate) degree: usize,
    pub(crate) radius: f64,
}

impl LayerFunctions {
    /// From ∂χ and ∂∂χ, with ∂ = ∂/∂x - i ∂/∂y.
    #[inline]
    fn state(&self, slope: Complex64, deviator: Complex64) -> [f64; 8] {
        let Rigidity { bending, poisson, shear_flexibility } = self.rigidity;
        let (moment, shear) =
            (0.5 * bending * (1.0 - poisson) * deviator, bending / shear_flexibility * slope);
        [0.0, -slope.re, slope.im, moment.im, -moment.im, moment.re, shear.im, shear.re]
    }

    /// What is left to take from the state of χ = Re a ζⁿ gₙ, once Re a ζⁿ is left out of its
    /// derivatives. `lower` is a ζⁿ⁻¹, with ζ = z / radius.
    ///
    /// In a cell much smaller than the thickness, that solution is the polynomial one of
    /// v₀ = Re i a ζⁿ plus that of v₁ = S r² v₀ / 4D(n + 1), but for a part of (k radius)².
    fn polynomial_part(&self, n: usize, zeta: Complex64, lower: Complex64) -> [f64; 8] {
        let Rigidity { bending, poisson, shear_flexibility } = self.rigidity;
        let (count, lower) = (n as f64, Complex64::I * lower);
        let (harmonic, z) = (lower * zeta, zeta * self.radius);
        if n + 2 > self.degree {
            // The polynomials have no v₁ of this degree.
            let shear = bending / shear_flexibility * count / self.radius * lower;
            return [harmonic.re, 0.0, 0.0, 0.0, 0.0, 0.0, shear.re, -shear.im];
        }
        let factor = 0.25 / shear_flexibility;
        let slope = factor * z.conj() * (harmonic + harmonic.conj() / (count + 1.0));
        let mean = -2.0 * bending * (1.0 + poisson) * factor * harmonic.re;
        let deviator = -bending * (1.0 - poisson) * factor * count * zeta.conj() * lower;
        let deflection = factor / (count + 1.0) * z.norm_sqr() * harmonic.re;
        let [mx, my] = [mean + deviator.re, mean - deviator.re];
        [deflection, -slope.im, -slope.re, mx, my, -deviator.im, 0.0, 0.0]
    }

    /// χ = Iₙ(kr) cos nθ and sin nθ, each scaled to begin with (r / radius)ⁿ, less their polynomial parts.
    fn bessel(&self, k: f64, points: &[Point], table: &mut Table<'_>) {
        let (highest, half) = (self.degree + 2, 0.5 * k * self.radius);
        let (mut tails, mut powers) = (vec![0.0; highest + 2], vec![Complex64::ONE; highest + 1]);
        for (index, &[x, y, _]) in points.iter().enumerate() {
            let zeta = Complex64::new(x, y) / self.radius;
            // gₙ = Σ sᵐ n! / m! (n + m)! = 1 + tail has positive terms, and its downward recurrence is stable.
            let s = half * half * zeta.norm_sqr();
            for n in [highest, highest + 1] {
                let terms = (1..).scan(1.0, |term, m| {
                    *term *= s / (m * (n + m)) as f64;
                    (*term > 1e-19 * s).then_some(*term)
                });
                tails[n] = terms.sum();
            }
            for n in (1..=highest).rev() {
                tails[n - 1] = tails[n] + s * (1.0 + tails[n + 1]) / (n * (n + 1)) as f64;
            }
            (1..=highest).for_each(|n| powers[n] = powers[n - 1] * zeta);
            let (whole, tail) =
                (|n: usize| powers[n] * (1.0 + tails[n]), |n: usize| powers[n] * tails[n]);
            // eₙ = Iₙ exp(inθ) has ∂eₙ/∂z = (k/2) eₙ₋₁ and ∂eₙ/∂z̄ = (k/2) eₙ₊₁, and e₋ₙ is its conjugate.
            for n in 0..=self.degree {
                let (first, second) = (half / (n + 1) as f64, half / (n + 2) as f64);
                let above = [first * whole(n + 1), first * second * whole(n + 2)];
                let below = match n {
                    0 => above.map(|value| value.conj()),
                    1 => [tail(0) / half, whole(1).conj()],
                    _ => [
                        n as f64 / half * tail(n - 1),
                        (n * (n - 1)) as f64 / (half * half) * tail(n - 2),
                    ],
                };
                for (phase, function) in [Complex64::ONE, -Complex64::I]
                    .into_iter()
                    .zip([2 * n, 2 * n - n.min(1)])
                    .take(1 + n.min(1))
                {
                    let [slope, deviator] =
                        [0, 1].map(|order| phase * below[order] + (phase * above[order]).conj());
                    let mut state = self.state(0.5 * k * slope, 0.5 * k * k * deviator);
                    if n > 0 {
                        let part = self.polynomial_part(n, zeta, phase * powers[n - 1]);
                        state.iter_mut().zip(part).for_each(|(value, part)| *value -= part);
                    }
                    table.set(function, index, &state);
                }
            }
        }
    }

    /// χ = exp(-βn) cos αs and sin αs with β² = α² + k². Waves this long approximate like polynomials.
    fn exponential(&self, k: f64, layer: &Layer, points: &[Point], table: &mut Table<'_>) {
        let along = Vec2::new(layer.inward.y, -layer.inward.x);
        for wave in 0..=layer.waves {
            let alpha = wave as f64 / layer.half_length;
            let (decay, turn) = (-alpha.hypot(k) * layer.inward, alpha * along);
            // χ = Re exp(a x + b y), whose ∂ brings down a - ib, and whose conjugate's brings down ā - ib̄.
            let (a, b) = (Complex64::new(decay.x, turn.x), Complex64::new(decay.y, turn.y));
            let rates = [a - Complex64::I * b, a.conj() - Complex64::I * b.conj()];
            for (index, &[x, y, _]) in points.iter().enumerate() {
                let value = 0.5 * (a * (x - layer.origin.x) + b * (y - layer.origin.y)).exp();
                // Subnormal numbers would slow every product that they enter.
                let value = if value.norm_sqr() < 1e-60 { Complex64::ZERO } else { value };
                for (value, function) in [value, -Complex64::I * value]
                    .into_iter()
                    .zip([2 * wave, 2 * wave - wave.min(1)])
                    .take(1 + wave.min(1))
                {
                    let parts = [rates[0] * value, rates[1] * value.conj()];
                    table.set(
                        function,
                        index,
                        &self.state(parts[0] + parts[1], rates[0] * parts[0] + rates[1] * parts[1]),
                    );
                }
            }
        }
    }
}

impl Basis for LayerFunctions {
    fn count(&self) -> usize {
        match &self.layers {
            Layers::None => 0,
            Layers::Thick(_) => 2 * self.degree + 1,
            Layers::Thin(_, layers) => layers.iter().map(|layer| 2 * layer.waves + 1).sum(),
        }
    }

    fn evaluate(&self, points: &[Point], table: &mut Table<'_>) {
        match &self.layers {
            Layers::None => {}
            Layers::Thick(k) => self.bessel(*k, points, table),
            Layers::Thin(k, layers) => {
                let mut first = 0;
                for layer in layers {
                    self.exponential(*k, layer, points, &mut table.from_function(first));
                    first += 2 * layer.waves + 1;
                }
            }
        }
    }
}
