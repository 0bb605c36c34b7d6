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
    /// Wood and Armer's design moment for bars along x at the face towards +z. It is zero or positive.
    MxPos,
    /// The same for bars along y.
    MyPos,
    /// Wood and Armer's design moment for bars along x at the face towards -z. It is zero or negative.
    MxNeg,
    /// The same for bars along y.
    MyNeg,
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
            Self::MxPos => "mx_pos",
            Self::MyPos => "my_pos",
            Self::MxNeg => "mx_neg",
            Self::MyNeg => "my_neg",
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

/// What crosses a [`Cut`](crate::Cut), with n its normal and t its direction.
///
/// A resultant is `None` if the cut passes through a column or a point where it has no finite value.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Resultants {
    /// The length that lies in the plate.
    pub length: f64,
    /// ∫ qn ds. In a thin plate it includes the force that a free edge carries as twisting moment.
    pub shear: Option<f64>,
    /// ∫ mn ds.
    pub bending: Option<f64>,
    /// ∫ mnt ds.
    pub twisting: Option<f64>,
    /// Those of its stations that lie in the plate.
    pub stations: Vec<Station>,
}

impl Resultants {
    /// The station's qn of the greatest size.
    pub fn peak_shear(&self) -> Option<f64> {
        self.stations
            .iter()
            .map(|station| station.qn)
            .collect::<Option<Vec<_>>>()?
            .into_iter()
            .max_by(|a, b| a.abs().total_cmp(&b.abs()))
    }
}

/// One point of a [`Cut`](crate::Cut).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Station {
    /// The distance along the cut.
    pub distance: f64,
    /// The position.
    pub at: [f64; 3],
    /// The shear across the cut, per length.
    pub qn: Option<f64>,
    /// The bending moment across it.
    pub mn: Option<f64>,
    /// The twisting moment.
    pub mnt: Option<f64>,
    /// The fields in the model's axes.
    pub fields: Fields,
}
