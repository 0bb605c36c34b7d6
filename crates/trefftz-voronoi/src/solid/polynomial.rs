//! Sparse polynomials in three coordinates.

use trefftz_core::Vec3;

use super::pack::Pack;

/// A coefficient below this share of the largest is round-off.
const NEGLIGIBLE: f64 = 1e-15;

/// A product of powers: its degree, then its three exponents, a byte each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Monomial(u32);

impl Monomial {
    pub(super) const ONE: Self = Self(0);

    fn step(axis: usize) -> u32 {
        1 << 24 | 1 << (16 - 8 * axis)
    }

    pub(super) fn degree(self) -> usize {
        (self.0 >> 24) as usize
    }

    pub(super) fn exponents(self) -> [usize; 3] {
        [16, 8, 0].map(|shift| (self.0 >> shift & 0xff) as usize)
    }

    /// A bit for each coordinate in which it is odd.
    pub(super) fn parity(self) -> usize {
        let [x, y, z] = self.exponents();
        x & 1 | (y & 1) << 1 | (z & 1) << 2
    }

    /// The number of those below a degree.
    pub(super) fn count_below(degree: usize) -> usize {
        degree * (degree + 1) * (degree + 2) / 6
    }

    /// Its row in a [table](Self::tabulate).
    pub(super) fn index(self) -> usize {
        let [_, y, z] = self.exponents();
        Self::count_below(self.degree()) + (y + z) * (y + z + 1) / 2 + z
    }

    /// Those of one degree, in the order of their rows.
    pub(super) fn of_degree(degree: usize) -> impl Iterator<Item = Self> + Clone {
        let degree = degree as u32;
        (0..=degree).flat_map(move |rest| {
            (0..=rest)
                .map(move |z| Self(degree << 24 | (degree - rest) << 16 | (rest - z) << 8 | z))
        })
    }

    /// The values of all up to a degree.
    #[inline(always)]
    pub(super) fn tabulate([x, y, z]: &[Pack; 3], degree: usize, table: &mut Vec<Pack>) {
        table.clear();
        table.push(Pack::splat(1.0));
        for degree in 1..=degree {
            let (first, end) = (Self::count_below(degree - 1), Self::count_below(degree));
            for (rows, factor) in [(first..end, x), (end - degree..end, y), (end - 1..end, z)] {
                for row in rows {
                    table.push(table[row] * *factor);
                }
            }
        }
    }
}

/// Its terms are in ascending order.
#[derive(Clone, Debug, Default)]
pub(super) struct Polynomial(pub(super) Vec<(Monomial, f64)>);

/// A vector of them.
pub(super) type Field = [Polynomial; 3];

/// The field with one component.
pub(super) fn along(axis: usize, component: Polynomial) -> Field {
    let mut field = Field::default();
    field[axis] = component;
    field
}

impl Polynomial {
    pub(super) fn term(monomial: Monomial, factor: f64) -> Self {
        Self(vec![(monomial, factor)])
    }

    /// From distinct terms in any order.
    pub(super) fn of_terms(terms: impl Iterator<Item = (Monomial, f64)>) -> Self {
        let mut terms: Vec<_> = terms.filter(|term| term.1 != 0.0).collect();
        terms.sort_unstable_by_key(|term| term.0);
        Self(terms)
    }

    pub(super) fn degree(&self) -> usize {
        self.0.last().map_or(0, |term| term.0.degree())
    }

    /// Its terms of one degree.
    pub(super) fn part(&self, degree: usize) -> Self {
        Self(self.0.iter().copied().filter(|term| term.0.degree() == degree).collect())
    }

    /// Adds the images of another's terms, which must keep their order.
    fn merge(&mut self, others: impl Iterator<Item = (Monomial, f64)>) {
        let mut sum = Vec::with_capacity(self.0.len() + others.size_hint().1.unwrap_or(0));
        let mut own = self.0.iter().copied().peekable();
        for (monomial, value) in others {
            sum.extend(std::iter::from_fn(|| own.next_if(|term| term.0 < monomial)));
            let before = own.next_if(|term| term.0 == monomial).map_or(0.0, |term| term.1);
            if (before + value).abs() > NEGLIGIBLE * before.abs() {
                sum.push((monomial, before + value));
            }
        }
        sum.extend(own);
        self.0 = sum;
    }

    pub(super) fn add(&mut self, factor: f64, other: &Self) {
        self.merge(other.0.iter().map(|&(monomial, value)| (monomial, factor * value)));
    }

    /// Adds factor × another × one coordinate.
    pub(super) fn add_times(&mut self, factor: f64, other: &Self, axis: usize) {
        let step = Monomial::step(axis);
        self.merge(other.0.iter().map(|term| (Monomial(term.0.0 + step), factor * term.1)));
    }

    /// Adds factor × another × the squared radius.
    pub(super) fn add_times_square(&mut self, factor: f64, other: &Self) {
        for step in [0, 1, 2].map(|axis| 2 * Monomial::step(axis)) {
            self.merge(other.0.iter().map(|term| (Monomial(term.0.0 + step), factor * term.1)));
        }
    }

    /// Adds factor × another's derivative.
    pub(super) fn add_slope(&mut self, factor: f64, other: &Self, axis: usize) {
        self.merge(other.0.iter().filter_map(|&(monomial, value)| {
            let power = monomial.exponents()[axis];
            (power > 0).then(|| {
                (Monomial(monomial.0 - Monomial::step(axis)), factor * value * power as f64)
            })
        }));
    }

    pub(super) fn slope(&self, axis: usize) -> Self {
        let mut slope = Self::default();
        slope.add_slope(1.0, self, axis);
        slope
    }

    /// The function of ξ that this is of `factors` ξ.
    pub(super) fn stretched(&self, factors: Vec3) -> Self {
        let of_term = |&(monomial, value): &(Monomial, f64)| {
            let powers = factors.iter().zip(monomial.exponents());
            (
                monomial,
                powers.fold(value, |product, (factor, power)| product * factor.powi(power as i32)),
            )
        };
        Self(self.0.iter().map(of_term).collect())
    }

    pub(super) fn at(&self, point: Vec3) -> f64 {
        self.stretched(point).0.iter().map(|term| term.1).sum()
    }

    /// Its terms as rows of a table of monomials.
    pub(super) fn rows(&self) -> impl Iterator<Item = (u32, f64)> + '_ {
        self.0.iter().map(|&(monomial, value)| (monomial.index() as u32, value))
    }
}
