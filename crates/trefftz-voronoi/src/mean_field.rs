//! One inclusion in an infinite body, as the estimate of Mori and Tanaka (1973) needs it.

use nalgebra::{Matrix5, Vector5};
use num_complex::Complex64;
use trefftz_piezo::Medium;

use crate::Core;
use crate::interface::{Interface, real};

/// The mean strain and the mean stress within an inclusion, for each unit strain and gradient of the potential far from it.
pub fn dilute_response(host: &Medium, core: &Core) -> [Matrix5<f64>; 2] {
    let (interface, mut response) = (Interface::new(host, core), [Matrix5::zeros(); 2]);
    let ([x, y], first) = (interface.coordinates(), interface.harmonics().next());
    for (column, harmonic) in (0..5).zip(first.iter().cycle()) {
        let slope = host.slope_of(Vector5::ith(column, 1.0).into());
        let far = slope.map(|entry| x * entry) + (host.system * slope).map(|entry| y * entry);
        let trace =
            harmonic.trace * (harmonic.inner * real((host.split * far).xyz())).map(Complex64::from);
        // The linear field with that trace has the same means.
        let along_x = trace.map(|entry| (entry.conj() * y).im / (x.conj() * y).im);
        let along_y = trace.map(|entry| (x.conj() * entry).im / (x.conj() * y).im);
        response[0].set_column(
            column,
            &[along_x[0], along_y[1], along_y[0] + along_x[1], along_x[2], along_y[2]].into(),
        );
        response[1].set_column(
            column,
            &[-along_y[3], along_x[4], along_x[3], -along_y[5], along_x[5]].into(),
        );
    }
    response
}
