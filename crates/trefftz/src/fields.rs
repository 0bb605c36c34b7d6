//! The values that a solution reports.

/// A quantity at a point. Moments and shears are per unit length.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Field {
    /// The deflection, along +z.
    W,
    /// The right-handed rotation about x.
    Rx,
    /// The right-handed rotation about y.
    Ry,
    /// The bending moment ∫ σxx z dz.
    Mx,
    /// The bending moment ∫ σyy z dz.
    My,
    /// The twisting moment ∫ σxy z dz.
    Mxy,
    /// The shear force mx,x + mxy,y.
    Qx,
    /// The shear force mxy,x + my,y.
    Qy,
    /// The larger principal moment.
    M1,
    /// The smaller principal moment.
    M2,
}

impl Field {
    /// Its name in the summary and in the `.vtu` file.
    pub fn name(self) -> &'static str {
        match self {
            Self::W => "w",
            Self::Rx => "rx",
            Self::Ry => "ry",
            Self::Mx => "mx",
            Self::My => "my",
            Self::Mxy => "mxy",
            Self::Qx => "qx",
            Self::Qy => "qy",
            Self::M1 => "m1",
            Self::M2 => "m2",
        }
    }
}

/// The fields at one point.
#[derive(Clone, Debug, PartialEq)]
pub struct Fields(pub(crate) Vec<(Field, Option<f64>)>);

impl Fields {
    /// One value. It is `None` where the theory has no single finite one, such as a moment under
    /// a point load, and for a field of another physics.
    pub fn get(&self, field: Field) -> Option<f64> {
        self.0.iter().find(|entry| entry.0 == field)?.1
    }

    /// All fields of the physics.
    pub fn iter(&self) -> impl Iterator<Item = (Field, Option<f64>)> + '_ {
        self.0.iter().copied()
    }
}

/// What one support puts on the structure.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Reaction {
    pub(crate) centre: [f64; 3],
    pub(crate) force: [f64; 3],
    pub(crate) moment: [f64; 3],
}

impl Reaction {
    /// The support's centroid, about which the moment is taken.
    pub fn centre(&self) -> [f64; 3] {
        self.centre
    }

    /// The force `[fx, fy, fz]`.
    pub fn force(&self) -> [f64; 3] {
        self.force
    }

    /// The right-handed moment `[tx, ty, tz]`.
    pub fn moment(&self) -> [f64; 3] {
        self.moment
    }
}
