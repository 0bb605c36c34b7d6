//! The values that a solution reports.

/// A quantity at a point. Moments and forces are per unit length, and in a folded plate in its panel's axes.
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
    /// The shear force mx,x + mxy,y, or the heat flux -k T,x.
    Qx,
    /// The shear force mxy,x + my,y, or the heat flux -k T,y.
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
    /// The displacement along x.
    Ux,
    /// The displacement along y.
    Uy,
    /// The displacement along z.
    Uz,
    /// The stress σxx in the model's axes, on the mid-surface of a folded plate.
    Sxx,
    /// The stress σyy in the model's axes.
    Syy,
    /// The stress σzz in the model's axes.
    Szz,
    /// The stress σxy in the model's axes.
    Sxy,
    /// The stress σyz in the model's axes.
    Syz,
    /// The stress σxz in the model's axes.
    Sxz,
    /// The equivalent stress of those.
    VonMises,
    /// The force ∫ σxx dz in a panel's axes.
    Nx,
    /// The force ∫ σyy dz in a panel's axes.
    Ny,
    /// The force ∫ σxy dz in a panel's axes.
    Nxy,
    /// The stress σxx in a panel's axes, on its face towards +z.
    SxTop,
    /// The stress σyy in a panel's axes, on its face towards +z.
    SyTop,
    /// The stress σxy in a panel's axes, on its face towards +z.
    SxyTop,
    /// The equivalent stress on that face.
    VonMisesTop,
    /// The stress σxx in a panel's axes, on its face towards -z.
    SxBottom,
    /// The stress σyy in a panel's axes, on its face towards -z.
    SyBottom,
    /// The stress σxy in a panel's axes, on its face towards -z.
    SxyBottom,
    /// The equivalent stress on that face.
    VonMisesBottom,
    /// The electric potential.
    Potential,
    /// The electric field along x, which is minus the potential's slope.
    Ex,
    /// The electric field along y.
    Ey,
    /// The electric displacement along x.
    Dx,
    /// The electric displacement along y.
    Dy,
    /// The temperature.
    Temperature,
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
            Self::Ux => "ux",
            Self::Uy => "uy",
            Self::Uz => "uz",
            Self::Sxx => "sxx",
            Self::Syy => "syy",
            Self::Szz => "szz",
            Self::Sxy => "sxy",
            Self::Syz => "syz",
            Self::Sxz => "sxz",
            Self::VonMises => "von_mises",
            Self::Nx => "nx",
            Self::Ny => "ny",
            Self::Nxy => "nxy",
            Self::SxTop => "sx_top",
            Self::SyTop => "sy_top",
            Self::SxyTop => "sxy_top",
            Self::VonMisesTop => "von_mises_top",
            Self::SxBottom => "sx_bottom",
            Self::SyBottom => "sy_bottom",
            Self::SxyBottom => "sxy_bottom",
            Self::VonMisesBottom => "von_mises_bottom",
            Self::Potential => "potential",
            Self::Ex => "ex",
            Self::Ey => "ey",
            Self::Dx => "dx",
            Self::Dy => "dy",
            Self::Temperature => "temperature",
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
    pub(crate) charge: f64,
    pub(crate) potential: Option<f64>,
    pub(crate) heat: Option<f64>,
}

impl Reaction {
    pub(crate) fn new(centre: [f64; 3], force: [f64; 3], moment: [f64; 3]) -> Self {
        Self { centre, force, moment, charge: 0.0, potential: None, heat: None }
    }

    /// The heat that enters through it in unit time. It is `None` in other physics, and where a jump of the temperature makes it infinite.
    pub fn heat(&self) -> Option<f64> {
        self.heat
    }

    /// The charge that flows onto it to keep a prescribed potential.
    pub fn charge(&self) -> f64 {
        self.charge
    }

    /// Its potential, if it is one floating electrode.
    pub fn potential(&self) -> Option<f64> {
        self.potential
    }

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

/// One end of a crack that lies inside the body, or a point of the front of one in a solid.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct CrackTip {
    /// Its position.
    pub at: [f64; 3],
    /// The limit of √(2πr) σy'y', with x' pointing ahead and y' a quarter turn anticlockwise from it.
    /// In a solid, y' is the crack's normal.
    pub k1: f64,
    /// The limit of √(2πr) σx'y'.
    pub k2: f64,
    /// The limit of √(2πr) σy'z', with z' = x' × y'. It is zero in a plane model.
    pub k3: f64,
    /// In a solid, its parametric angle in degrees.
    pub angle: Option<f64>,
}

/// What passes between the two sides of a [`Contact`](crate::Contact).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ContactZone {
    /// The integral of the pressure over the area in contact.
    pub force: f64,
    /// The force `[fx, fy, fz]` on the first face.
    pub resultant: [f64; 3],
    /// The length in contact.
    pub length: f64,
    /// The greatest pressure. It is `None` if a sharp corner presses into the other side.
    pub peak_pressure: Option<f64>,
    /// Points along the face, in order.
    pub stations: Vec<ContactStation>,
}

/// One point of a contact face.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ContactStation {
    /// The distance along the face.
    pub distance: f64,
    /// The position before loading.
    pub at: [f64; 3],
    /// The force per area.
    pub pressure: f64,
    /// The distance to the other side under load.
    pub gap: f64,
}

/// The greatest stresses on the rims of the inclusions, on the side of the matrix.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct InterfaceStresses {
    /// The equivalent stress.
    pub von_mises: Peak,
    /// The largest principal stress; in a plane model, of those in the plane.
    pub principal: Peak,
    /// The traction across the rim, positive in tension.
    pub normal: Peak,
    /// The size of the traction along it.
    pub shear: Peak,
    /// Their largest change in the last refinement, over the largest of them. It is `None` without a tolerance.
    pub error_estimate: Option<f64>,
}

impl InterfaceStresses {
    /// Notes how far they are from those of the pass before.
    pub(crate) fn compare_with(&mut self, earlier: &Self) {
        let pairs = self
            .named()
            .into_iter()
            .zip(earlier.named())
            .map(|(now, before)| (now.1.value, before.1.value));
        let [change, size] = pairs
            .fold([0.0, f64::MIN_POSITIVE], |[change, size], (now, before)| {
                [(now - before).abs().max(change), now.abs().max(size)]
            });
        self.error_estimate = Some((change / size).min(1.0));
    }

    pub(crate) fn named(&self) -> [(&'static str, Peak); 4] {
        [
            ("von_mises", self.von_mises),
            ("principal", self.principal),
            ("normal", self.normal),
            ("shear", self.shear),
        ]
    }
}

/// The greatest of a stress, and where it is.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Peak {
    /// The stress.
    pub value: f64,
    /// The position.
    pub at: [f64; 3],
    /// The inclusion's number from 0: the single ones in the order given, then those of each packing.
    pub inclusion: usize,
}
