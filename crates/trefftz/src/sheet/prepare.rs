//! A model as the analysis sees it: with the potential as a displacement along z.

use crate::model::LoadKind;
use crate::{Component, Model, Value};

/// Counts potentials in multiples of `unit`. A charge q is then the force -q `unit` along z.
pub(super) fn scale_potentials(model: &mut Model, unit: f64) {
    for (_, value) in model
        .supports
        .iter_mut()
        .flat_map(|support| &mut support.fixed)
        .filter(|entry| entry.0 == Component::Potential)
    {
        *value = value.times(unit.recip());
    }
    for load in model
        .loads
        .iter_mut()
        .filter(|load| matches!(load.kind, LoadKind::Charge | LoadKind::PointCharge))
    {
        (load.value, load.in_plane) = (load.value.times(-unit), Some([0.0; 2].map(Value::from)));
        load.kind = if load.kind == LoadKind::Charge { LoadKind::Charge } else { LoadKind::Point };
    }
}
