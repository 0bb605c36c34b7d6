//! Materials.

use trefftz_mesh::show_number;

use super::Stated;
use crate::error::{Error, Origin, Result};

/// The permittivity of vacuum in F/m.
const VACUUM: f64 = 8.854_187_812_8e-12;

/// A name; c11, c12, c13, c33 and c44 in GPa; e31, e33 and e15 in C/m²; k11 and k33 over that of vacuum.
type Row = (&'static str, [f64; 5], [f64; 3], [f64; 2]);

/// `docs/piezoelectricity.md` gives the sources.
const TABLE: [Row; 5] = [
    ("PZT-4", [139.0, 77.84, 74.28, 115.4, 25.64], [-5.203, 15.08, 12.72], [762.5, 663.2]),
    ("PZT-5H", [127.2, 80.21, 84.67, 117.4, 22.99], [-6.623, 23.24, 17.03], [1704.4, 1433.6]),
    ("PZT-7A", [148.0, 76.2, 74.2, 131.0, 25.4], [-2.1, 9.5, 9.2], [460.0, 235.0]),
    ("BaTiO3", [150.4, 65.63, 65.94, 145.5, 43.86], [-4.320, 17.36, 11.40], [1115.1, 1251.3]),
    ("LaRC-SI", [8.1, 5.4, 5.4, 8.1, 1.4], [0.0; 3], [2.8; 2]),
];

/// A material.
#[derive(Clone, Debug)]
pub struct Material {
    pub(crate) name: Option<String>,
    /// Whether it has the next two.
    pub(crate) has_moduli: bool,
    pub(crate) modulus: Stated<f64>,
    pub(crate) poisson: Stated<f64>,
    pub(crate) density: Option<f64>,
    pub(crate) stiffness: Option<[f64; 5]>,
    pub(crate) coupling: Option<[f64; 3]>,
    pub(crate) permittivity: Option<[f64; 2]>,
    pub(crate) conductivity: Option<Stated<f64>>,
    pub(crate) capacity: Option<Stated<f64>>,
    pub(crate) origin: Origin,
}

impl Material {
    /// An isotropic material with Young's modulus and Poisson's ratio.
    pub fn isotropic(modulus: f64, poisson: f64) -> Self {
        Self {
            name: None,
            has_moduli: true,
            modulus: modulus.into(),
            poisson: poisson.into(),
            density: None,
            stiffness: None,
            coupling: None,
            permittivity: None,
            conductivity: None,
            capacity: None,
            origin: Origin::Code,
        }
    }

    /// A material for plane models, by `[c11, c12, c13, c33, c44]`. Its axis 1 is x, 2 is z and 3 is y,
    /// until a [poling](super::Section::poling) turns it. A cubic crystal has c13 = c12 and c33 = c11.
    pub fn anisotropic(stiffness: [f64; 5]) -> Self {
        Self { has_moduli: false, stiffness: Some(stiffness), ..Self::isotropic(0.0, 0.0) }
    }

    /// A material for heat conduction.
    pub fn conductor(conductivity: f64) -> Self {
        let conductivity = Some(conductivity.into());
        Self { has_moduli: false, conductivity, ..Self::isotropic(0.0, 0.0) }
    }

    /// Gives it a heat capacity per volume: its density times its specific heat.
    #[must_use]
    pub fn capacity(self, capacity: f64) -> Self {
        Self { capacity: Some(capacity.into()), ..self }
    }

    /// `PZT-4`, `PZT-5H`, `PZT-7A`, `BaTiO3` or `LaRC-SI`, in SI units.
    pub fn from_table(name: &str) -> Result<Self> {
        let row = TABLE
            .iter()
            .find(|row| row.0 == name)
            .ok_or_else(|| Error::unknown("material", name, Self::table_names()))?;
        Ok(Self::anisotropic(row.1.map(|value| 1e9 * value))
            .piezoelectric(row.2, row.3.map(|value| VACUUM * value))
            .named(name))
    }

    pub(crate) fn table_names<'a>() -> impl Iterator<Item = &'a str> {
        TABLE.iter().map(|row| row.0)
    }

    /// Gives it a mass per volume, for [`Load::self_weight`](super::Load::self_weight).
    #[must_use]
    pub fn density(self, density: f64) -> Self {
        Self { density: Some(density), ..self }
    }

    /// Makes it a dielectric with one absolute permittivity.
    #[must_use]
    pub fn permittivity(self, permittivity: f64) -> Self {
        Self { permittivity: Some([permittivity; 2]), ..self }
    }

    /// Gives it `[e31, e33, e15]`, and the absolute permittivities `[k11, k33]` at constant strain.
    #[must_use]
    pub fn piezoelectric(self, coupling: [f64; 3], permittivity: [f64; 2]) -> Self {
        Self { coupling: Some(coupling), permittivity: Some(permittivity), ..self }
    }

    /// Names its phase, so that a probe can pick it.
    #[must_use]
    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// For a message.
    pub(crate) fn title(&self) -> String {
        self.name.as_ref().map_or("the material".into(), |name| format!("the material `{name}`"))
    }

    pub(crate) fn is_same(&self, other: &Self) -> bool {
        let constants = |own: &Self| {
            (own.modulus.value, own.poisson.value, own.stiffness, own.coupling, own.permittivity)
        };
        let thermal = |own: &Self| {
            [&own.conductivity, &own.capacity].map(|value| value.as_ref().map(|own| own.value))
        };
        self.name == other.name
            && constants(self) == constants(other)
            && thermal(self) == thermal(other)
    }

    pub(crate) fn check_moduli(&self) -> Result<()> {
        if !self.has_moduli {
            return Err(Error::input(format!("{} needs `E` and `nu` here", self.title()))
                .at(&self.origin)
                .help("anisotropic materials are for plane models"));
        }
        self.modulus.require_positive("Young's modulus `E`")?;
        let Stated { value, origin } = &self.poisson;
        if *value > -1.0 && *value <= 0.5 {
            return Ok(());
        }
        let error = Error::input(format!(
            "Poisson's ratio `nu` is {}, and must be above -1 and at most 0.5",
            show_number(*value)
        ));
        Err(error.at(origin).help("concrete has about 0.2, and steel 0.3"))
    }
}
