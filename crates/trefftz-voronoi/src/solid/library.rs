//! The expansions that cells of like shape and material share.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use trefftz_core::Vec3;

use super::expansions::Expansions;
use super::interface::{Interface, Particle, Substance};
use super::theory::Isotropic;

/// Values by the bits of the numbers that they were made from.
struct Shelf<T>(Mutex<HashMap<Vec<u64>, Slot<T>>>);

type Slot<T> = Arc<OnceLock<Arc<T>>>;

impl<T> Default for Shelf<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T> Shelf<T> {
    fn get(&self, numbers: &[f64], make: impl FnOnce() -> T) -> Arc<T> {
        let key = numbers.iter().map(|number| number.to_bits()).collect();
        let slot =
            self.0.lock().unwrap_or_else(PoisonError::into_inner).entry(key).or_default().clone();
        slot.get_or_init(|| Arc::new(make())).clone()
    }
}

/// Makes each set of solutions once, on whichever thread first asks for it.
#[derive(Default)]
pub struct Library {
    interfaces: Shelf<Interface>,
    sets: Shelf<Expansions>,
}

impl Library {
    /// A complete set up to `degree` at least, whose polynomials suit an ellipsoid with the semi-axes `scale`.
    pub(super) fn complete(
        &self,
        scale: Vec3,
        matrix: Isotropic,
        particle: Option<&Particle>,
        degree: usize,
    ) -> Arc<Expansions> {
        // Fewer sets serve if degrees go in pairs.
        let (degree, unit) = (degree | 1, matrix.shear);
        let matrix = matrix.over(unit);
        let mut key = vec![degree as f64, matrix.lame];
        let interface = particle.map(|Particle { ellipsoid, substance }| {
            let shape = ellipsoid.semi_axes / ellipsoid.semi_axes.max();
            let (substance, constants) = match *substance {
                Substance::Void => (Substance::Void, [0.0; 2]),
                Substance::Rigid => (Substance::Rigid, [f64::INFINITY; 2]),
                Substance::Solid(own) => {
                    (Substance::Solid(own.over(unit)), [own.lame / unit, own.shear / unit])
                }
            };
            key.extend(shape.iter().chain(&constants));
            self.interfaces.get(&key, || Interface::new(shape, matrix, substance, degree))
        });
        key.extend(&scale);
        self.sets.get(&key, || Expansions::complete(scale, matrix, interface, degree))
    }
}
