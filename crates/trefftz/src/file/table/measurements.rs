//! Tables of measurements: a row for each sensor, and a column for each thing that it reads.

use super::CsvFile;
use super::headings::Kind::{Angle, Direction, Length, Reading, Strain, Word};
use super::rows::{Layout, Row, Rows};
use crate::error::{Error, Origin, Result};
use crate::model::{Noise, Stated};
use crate::{Measurement, Model, Quantity};

const LAYOUT: Layout = Layout {
    what: "measurements",
    columns: &[
        ("name", Word),
        ("x", Length),
        ("y", Length),
        ("temperature", Reading),
        ("flux", Reading),
        ("qx", Reading),
        ("qy", Reading),
        ("ux", Length),
        ("uy", Length),
        ("tx", Reading),
        ("ty", Reading),
        ("sxx", Reading),
        ("syy", Reading),
        ("sxy", Reading),
        ("exx", Strain),
        ("eyy", Strain),
        ("gxy", Strain),
        ("strain", Strain),
        ("angle", Angle),
        ("potential", Reading),
        ("charge", Reading),
        ("ex", Reading),
        ("ey", Reading),
        ("dx", Reading),
        ("dy", Reading),
        ("nx", Direction),
        ("ny", Direction),
        ("noise", Direction),
        ("z", Length),
        ("sensor", Word),
        ("t", Reading),
        ("temp", Reading),
        ("heat_flux", Reading),
    ],
    implied: &[],
    example: "`x,y,temperature,flux`, `x,y,ux,uy,tx,ty` or `x,y,angle,strain`",
};

/// Other headings of a quantity.
const SPELLINGS: [(Quantity, &str); 3] =
    [(Quantity::Temperature, "t"), (Quantity::Temperature, "temp"), (Quantity::Flux, "heat_flux")];

fn headings() -> impl Iterator<Item = (Quantity, &'static str)> {
    Quantity::ALL.into_iter().map(|own| (own.0, own.1)).chain(SPELLINGS)
}

impl Rows {
    fn factor(&self, heading: &str) -> f64 {
        self.headings.iter().position(|own| *own == heading).map_or(1.0, |own| self.factors[own])
    }
}

impl Row {
    fn readings(&self, table: &Rows) -> Result<Vec<Measurement>> {
        let [Some(x), Some(y)] = ["x", "y"].map(|own| self.number(own)) else {
            return Err(Error::input("the row needs `x` and `y`"));
        };
        if self.number("z").is_some_and(|z| z != 0.0) {
            return Err(Error::input("the row's `z` is not zero, and the model is plane")
                .help("`ignore = [\"z\"]` leaves it out"));
        }
        let normal = match ["nx", "ny"].map(|own| self.number(own)) {
            [Some(x), Some(y)] => Some([x, y]),
            [None, None] => None,
            _ => return Err(Error::input("the row needs both `nx` and `ny`, or neither")),
        };
        let reading = |(quantity, heading)| {
            let plain = Measurement::new(quantity, [x, y], self.number(heading)?);
            // It is in the unit of the reading's column.
            let noise = self.number("noise").map(|own| Stated {
                value: Noise::Absolute(own * table.factor(heading)),
                origin: self.origin.clone(),
            });
            let (angle, origin) = (self.number("angle"), self.origin.clone());
            Some(Measurement { angle, normal, noise, origin, ..plain })
        };
        let all: Vec<Measurement> = headings().filter_map(reading).collect();
        let differs = |own: &Measurement| own.quantity.kind() != all[0].quantity.kind();
        if self.number("noise").is_some() && all.iter().any(differs) {
            return Err(Error::input("the row has one `noise` for readings in different units")
                .help("give each kind its own row, or its noise in the model file"));
        }
        Ok(all)
    }
}

pub(in crate::file) fn read_measurements(
    file: &CsvFile,
    warnings: &mut Vec<String>,
) -> Result<Vec<Measurement>> {
    let table = LAYOUT.read(file, warnings)?;
    let whole =
        |message: String| Error::input(message).at(&Origin::File(file.path.as_path().into(), None));
    let given: Vec<_> = headings().filter(|own| table.headings.contains(&own.1)).collect();
    for (place, (quantity, heading)) in given.iter().enumerate() {
        if let Some((_, first)) = given[..place].iter().find(|own| own.0 == *quantity) {
            return Err(whole(format!(
                "the columns `{first}` and `{heading}` name the same thing"
            )));
        }
    }
    let (mut all, mut silent) = (Vec::new(), Vec::new());
    for row in &table.rows {
        let readings = row.readings(&table).map_err(|error| error.at(&row.origin))?;
        silent.extend(readings.is_empty().then_some(&row.origin));
        all.extend(readings);
    }
    if all.is_empty() {
        let help = format!("name the columns as in {}", LAYOUT.example);
        return Err(whole("the list of measurements has no readings".into()).help(help));
    }
    warnings.extend(silent.first().map(|first| {
        format!("{}rows without a reading are left out, {} in all", first.heading(), silent.len())
    }));
    Ok(all)
}

impl Model {
    /// Adds the readings of a table with the headings `x`, `y` and some of `temperature`, `flux`, `ux`, `strain`
    /// and so on. `finish` gives each what the table lacks, such as its noise.
    pub fn measurements_from(
        &mut self,
        table: impl Into<CsvFile>,
        finish: impl Fn(Measurement) -> Measurement,
    ) -> Result<&mut Self> {
        let listed = read_measurements(&table.into(), &mut self.warnings)?;
        self.measurements.extend(listed.into_iter().map(finish));
        Ok(self)
    }
}
