//! The one material of an inverse model, and what each sensor reads of a field in it.

use trefftz_core::Vec2;
use trefftz_inverse::cauchy::{Body, Gauge, gauge};
use trefftz_piezo::{Law, Medium};

use crate::analysis::out_of_range;
use crate::error::{Error, Result};
use crate::{Field, Model, Physics, Quantity, sheet};

pub(super) struct Matter {
    pub(super) physics: Physics,
    /// Unless it conducts heat. It is that of a unit thickness.
    pub(super) medium: Option<Medium>,
    pub(super) conductivity: f64,
    pub(super) thickness: f64,
    /// The potential is counted in multiples of this, which gives it the size of a displacement.
    pub(super) unit: f64,
}

impl Matter {
    pub(super) fn new(model: &Model) -> Result<Self> {
        let physics = model.physics;
        let section = model.sections.first().ok_or_else(|| {
            Error::input("the model has no section").help("add [[sections]] with a `material`")
        })?;
        let (material, thickness) = (&section.material, section.thickness.value);
        section.thickness.require_positive("the `thickness`")?;
        let is_usable = |value: f64| (1e-50..1e50).contains(&value);
        let plain = Self { physics, medium: None, conductivity: 0.0, thickness, unit: 1.0 };
        if physics == Physics::Heat {
            return Ok(Self { conductivity: material.conductance(1.0)?, ..plain });
        }
        let angle = match &section.poling {
            None => 0.0,
            Some(own) if own.value.is_uniform() => {
                own.value.angles(1).map_err(|error| error.at(&own.origin))?[0]
            }
            Some(own) => {
                return Err(Error::input(
                    "an inverse analysis takes one `poling` for the whole body",
                )
                .at(&own.origin));
            }
        };
        let law = sheet::law(material, physics)?;
        let [shear, permittivity] = law.moduli();
        let unit = (shear / permittivity).sqrt();
        let medium = Some(law.turned(angle.to_radians()).scaled(1.0, unit))
            .filter(|_| is_usable(shear) && is_usable(permittivity))
            .and_then(Medium::new)
            .ok_or_else(|| out_of_range().at(&material.origin))?;
        Ok(Self { medium: Some(medium), unit, ..plain })
    }

    /// With no equation of its own.
    pub(super) fn body(&self) -> Body {
        self.medium.clone().map_or(Body::Harmonic, |own| Body::Elastic(Box::new(own)))
    }

    fn law(&self) -> Option<&Law> {
        self.medium.as_ref().map(|own| &own.law)
    }

    /// The temperature; or ux, uy or the potential.
    pub(super) fn value(&self, component: usize) -> Gauge {
        gauge::value(component) * if component == 2 { self.unit } else { 1.0 }
    }

    /// What enters through an edge: the heat; or the force along x or y, or the charge.
    pub(super) fn inflow(&self, component: usize, normal: Vec2) -> Gauge {
        match self.law() {
            None => self.conductivity * gauge::slope(0, normal),
            Some(law) if component == 2 => gauge::traction(law, 2, normal) / -self.unit,
            Some(law) => gauge::traction(law, component, normal),
        }
    }

    /// `normal` is that of the plane which the quantity crosses, or along which a strain gauge lies.
    pub(super) fn sensor(&self, quantity: Quantity, normal: Vec2) -> Gauge {
        let strain =
            |place: usize| gauge::strains(std::array::from_fn(|own| f64::from(own == place)));
        let (x, y) = (Vec2::x(), Vec2::y());
        match quantity {
            Quantity::Temperature | Quantity::Ux => self.value(0),
            Quantity::Uy => self.value(1),
            Quantity::Potential => self.value(2),
            Quantity::Flux | Quantity::Tx => self.inflow(0, normal),
            Quantity::Ty => self.inflow(1, normal),
            Quantity::Charge => self.inflow(2, normal),
            Quantity::Qx => self.inflow(0, -x),
            Quantity::Qy => self.inflow(0, -y),
            Quantity::Sxx => self.inflow(0, x),
            Quantity::Syy => self.inflow(1, y),
            Quantity::Sxy => self.inflow(0, y),
            Quantity::Dx => self.inflow(2, -x),
            Quantity::Dy => self.inflow(2, -y),
            Quantity::Exx => strain(0),
            Quantity::Eyy => strain(1),
            Quantity::Gxy => strain(2),
            Quantity::Ex => -self.unit * strain(3),
            Quantity::Ey => -self.unit * strain(4),
            Quantity::Strain => {
                let [c, s] = [-normal.y, normal.x];
                gauge::strains([c * c, s * s, c * s, 0.0, 0.0])
            }
        }
    }

    /// It is `None` for a field that is zero, or not linear.
    pub(super) fn field(&self, field: Field) -> Option<Gauge> {
        if field == Field::Szz {
            return self.law().map(|law| gauge::strains(law.across.into()));
        }
        let quantity = Quantity::of(self.physics).find(|own| own.name() == field.name())?;
        Some(self.sensor(quantity, Vec2::zeros()))
    }

    /// The normal stress along an edge.
    pub(super) fn hoop_stress(&self, normal: Vec2) -> Gauge {
        let along = Vec2::new(-normal.y, normal.x);
        along.x * self.inflow(0, along) + along.y * self.inflow(1, along)
    }

    /// The u,xx of each component that balances a uniform source or body force.
    pub(super) fn bend(&self, [x, y]: [f64; 2]) -> [f64; 3] {
        let Some(law) = self.law() else { return [-x / self.conductivity, 0.0, 0.0] };
        // σxx, σxy and Dx from εxx, γxy and the potential's slope along x.
        let along_x =
            nalgebra::Matrix3::from_fn(|i, j| law.stiffness[([0, 2, 3][i], [0, 2, 3][j])]);
        along_x.lu().solve(&nalgebra::Vector3::new(-x, -y, 0.0)).unwrap_or_default().into()
    }
}
