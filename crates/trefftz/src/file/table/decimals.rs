//! Numbers with decimal points or commas, and with separators of thousands.

use crate::error::{Error, Result};
use crate::model::Stated;

const MARKS: [char; 2] = ['.', ','];

/// What parts thousands in any convention: apostrophes, and no-break and thin spaces.
const SEPARATORS: [char; 5] = ['\'', '’', '\u{a0}', '\u{2009}', '\u{202f}'];

/// The number, if this is its decimal mark.
fn read_with(field: &str, mark: char) -> Option<f64> {
    let field = field.trim_start_matches('\'').replace('−', "-");
    let (whole, fraction) = field.split_at(field.find(mark).unwrap_or(field.len()));
    let parts_thousands = |own: char| MARKS.contains(&own) || SEPARATORS.contains(&own);
    if let Some((first, others)) = whole.trim_start_matches(['-', '+']).split_once(parts_thousands)
    {
        let is_digits = |group: &str| group.bytes().all(|digit| digit.is_ascii_digit());
        let leads = (1..=3).contains(&first.len()) && is_digits(first) && !first.starts_with('0');
        if !leads || !others.split(parts_thousands).all(|own| own.len() == 3 && is_digits(own)) {
            return None;
        }
    }
    let plain = whole.replace(parts_thousands, "") + &fraction.replace(mark, ".");
    plain.parse().ok().filter(|value: &f64| value.is_finite())
}

pub(super) fn is_number(field: &str) -> bool {
    MARKS.iter().any(|&mark| read_with(field, mark).is_some())
}

/// What is known of a table's decimal mark.
pub(super) struct Decimals<'a> {
    stated: Option<char>,
    /// For each mark, a number that has no reading without it.
    proofs: [Option<&'a str>; 2],
    /// The mark that goes with the delimiter, if one does.
    usual: Option<char>,
}

impl<'a> Decimals<'a> {
    pub(super) fn of(
        fields: impl Iterator<Item = &'a str>,
        delimiter: Option<u8>,
        stated: Option<&Stated<String>>,
    ) -> Result<Self> {
        let mark = |Stated { value, origin }: &Stated<String>| {
            let mark = MARKS.into_iter().find(|mark| mark.to_string() == *value);
            mark.ok_or_else(|| Error::unknown("decimal mark", value, [".", ","]).at(origin))
        };
        let mut proofs = [None; 2];
        for field in fields {
            match MARKS.map(|mark| read_with(field, mark)) {
                [Some(_), None] => proofs[0] = proofs[0].or(Some(field)),
                [None, Some(_)] => proofs[1] = proofs[1].or(Some(field)),
                _ => {}
            }
        }
        let usual = match delimiter {
            Some(b';') => Some(','),
            Some(b'\t') => None,
            _ => Some('.'),
        };
        Ok(Self { stated: stated.map(mark).transpose()?, proofs, usual })
    }

    /// A field's number, and a doubt if its mark was assumed to be the decimal one.
    pub(super) fn read(&self, field: &str, heading: &str) -> Result<(f64, Option<String>)> {
        const ADVICE: &str = "give `decimal = \".\"` or `decimal = \",\"`";
        let place = || format!("`{field:.40}` in the column `{heading}`");
        let readings = MARKS.map(|mark| {
            read_with(field, mark).filter(|_| self.stated.is_none_or(|stated| stated == mark))
        });
        let (point, comma) = match readings {
            [Some(point), Some(comma)] if point != comma => (point, comma),
            [Some(value), _] | [_, Some(value)] => return Ok((value, None)),
            [None, None] => {
                let mark = self.stated.map(|mark| format!(" with the decimal mark `{mark}`"));
                return Err(Error::input(format!(
                    "{} is not a number{}",
                    place(),
                    mark.unwrap_or_default()
                ))
                .help("write plain digits, with a minus before them and no unit or formula"));
            }
        };
        let own = usize::from(field.contains(','));
        let [decimal, grouped] = if own == 0 { [point, comma] } else { [comma, point] };
        if let Some(proof) = self.proofs[1 - own] {
            return Err(Error::input(format!(
                "{} may be {decimal} or {grouped}, since `{proof:.40}` has another decimal mark",
                place()
            ))
            .help(ADVICE));
        }
        let is_sure = self.proofs[own].is_some() || self.usual == Some(MARKS[own]);
        let doubt = || format!("{} was read as {decimal}, and may be {grouped}; {ADVICE}", place());
        Ok((decimal, (!is_sure).then(doubt)))
    }
}
