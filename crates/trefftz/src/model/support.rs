//! Supports.

use super::{Selection, Value};
use crate::error::Origin;

/// A displacement that a support can hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Component {
    /// The deflection.
    W,
    /// The right-handed rotation about x.
    Rx,
    /// The right-handed rotation about y.
    Ry,
    /// The right-handed rotation about z.
    Rz,
    /// The displacement along x.
    Ux,
    /// The displacement along y.
    Uy,
    /// The displacement along z.
    Uz,
    /// The electric potential.
    Potential,
    /// The temperature.
    Temperature,
}

impl Component {
    pub(crate) fn name(self) -> &'static str {
        ["w", "rx", "ry", "rz", "ux", "uy", "uz", "potential", "temperature"][self as usize]
    }
}

/// The named kinds of support.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Restraint {
    Clamped,
    Simple,
    SoftSimple,
    Symmetry,
    Floating,
}

/// What holds the structure along some lines or at some points.
#[derive(Clone, Debug)]
pub struct Support {
    pub(crate) on: Selection,
    pub(crate) name: Option<String>,
    pub(crate) restraint: Option<Restraint>,
    pub(crate) fixed: Vec<(Component, Value)>,
    /// Without a component, a spring against turning about the edge.
    pub(crate) springs: Vec<(Option<Component>, Value)>,
    pub(crate) origin: Origin,
}

impl Support {
    /// A support that holds nothing until it is given [`fix`](Self::fix) or [`spring`](Self::spring).
    pub fn new(on: impl Into<Selection>) -> Self {
        Self {
            on: on.into(),
            name: None,
            restraint: None,
            fixed: Vec::new(),
            springs: Vec::new(),
            origin: Origin::Code,
        }
    }

    pub(crate) fn reaction_name(&self) -> &str {
        self.name.as_deref().unwrap_or("unnamed")
    }

    fn of_kind(restraint: Restraint, on: impl Into<Selection>) -> Self {
        Self { restraint: Some(restraint), ..Self::new(on) }
    }

    /// No displacement and no rotation.
    pub fn clamped(on: impl Into<Selection>) -> Self {
        Self::of_kind(Restraint::Clamped, on)
    }

    /// No deflection, and no twist of the edge: the hard simple support. In a folded plate, no displacement.
    pub fn simple(on: impl Into<Selection>) -> Self {
        Self::of_kind(Restraint::Simple, on)
    }

    /// No deflection. In a Kirchhoff plate it is the same as [`simple`](Self::simple).
    pub fn soft_simple(on: impl Into<Selection>) -> Self {
        Self::of_kind(Restraint::SoftSimple, on)
    }

    /// No slope across the edge, and no displacement across it in the plane.
    pub fn symmetry(on: impl Into<Selection>) -> Self {
        Self::of_kind(Restraint::Symmetry, on)
    }

    /// An electrode in a piezoelectric model that is connected to nothing: it has one unknown potential,
    /// and no net charge but that of the [loads](super::Load::charge) on it.
    pub fn floating_electrode(on: impl Into<Selection>) -> Self {
        Self::of_kind(Restraint::Floating, on)
    }

    /// A prescribed temperature.
    pub fn temperature(on: impl Into<Selection>, value: impl Into<Value>) -> Self {
        Self::new(on).fix(Component::Temperature, value)
    }

    /// Prescribes a component, in every load case. It replaces the zero of a named kind.
    #[must_use]
    pub fn fix(mut self, component: Component, value: impl Into<Value>) -> Self {
        self.fixed.retain(|entry| entry.0 != component);
        self.fixed.push((component, value.into()));
        self
    }

    /// Adds a spring on a component. Along a line, its stiffness is per unit length.
    #[must_use]
    pub fn spring(mut self, component: Component, stiffness: impl Into<Value>) -> Self {
        self.springs.push((Some(component), stiffness.into()));
        self
    }

    /// Adds a spring against turning about the line, in moment per unit length and radian.
    #[must_use]
    pub fn bending_spring(mut self, stiffness: impl Into<Value>) -> Self {
        self.springs.push((None, stiffness.into()));
        self
    }

    /// Names its reaction. Supports of one name share a reaction, and those without one are `unnamed`.
    #[must_use]
    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }
}
