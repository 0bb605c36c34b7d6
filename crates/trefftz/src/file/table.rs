//! Lists of inclusions, as spreadsheets and scripts save them.

use std::path::Path;
use std::sync::Arc;

use trefftz_core::Vec3;
use trefftz_mesh::text;

use super::read_bytes;
use crate::error::{Error, Origin, Result};
use crate::model::{Filling, Inclusion};

/// The last six are the directions of an ellipsoid's first two semi-axes.
const COLUMNS: [&str; 16] = [
    "x", "y", "radius", "diameter", "a", "b", "angle", "poling", "z", "c", "ax", "ay", "az", "bx",
    "by", "bz",
];
type Row = [Option<f64>; COLUMNS.len()];

/// Columns that only number or label the rows. Any other might change their meaning, and is refused.
const LABELS: [&str; 14] = [
    "", "id", "n", "no", "nr", "index", "name", "label", "note", "notes", "comment", "comments",
    "remark", "remarks",
];

/// The fields of one line. Without a delimiter, blanks part them.
fn fields(line: &str, delimiter: Option<u8>) -> Vec<String> {
    let Some(delimiter) = delimiter else {
        return line.split_whitespace().map(str::to_owned).collect();
    };
    if !line.contains('"') {
        return line.split(char::from(delimiter)).map(|field| field.trim().to_owned()).collect();
    }
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .delimiter(delimiter)
        .buffer_capacity(256)
        .from_reader(line.as_bytes());
    let record = reader.records().next().and_then(|record| record.ok()).unwrap_or_default();
    record.iter().map(|field| field.trim().trim_matches('"').to_owned()).collect()
}

fn delimiter_of(line: &str) -> Option<u8> {
    [b';', b'\t', b',', b'|'].into_iter().find(|delimiter| line.as_bytes().contains(delimiter))
}

/// A heading without its case and its unit.
fn heading(field: &str) -> String {
    let word =
        field.split(['(', '[']).next().unwrap_or("").trim().trim_end_matches('.').to_lowercase();
    if word == "r" { "radius".into() } else { word }
}

/// A comma that is not the delimiter is the decimal mark.
fn number(field: &str) -> Option<f64> {
    field
        .trim_start_matches('\'')
        .replace(',', ".")
        .replace('−', "-")
        .parse()
        .ok()
        .filter(|value: &f64| value.is_finite())
}

/// A row that starts with a spreadsheet's error, such as `#N/A` or `####`, is no comment.
fn is_comment(line: &str, delimiter: Option<u8>) -> bool {
    line.trim_start().strip_prefix('#').is_some_and(|rest| {
        !rest.starts_with(|first: char| first.is_uppercase() || first == '#')
            || fields(line, delimiter)
                .iter()
                .all(|field| number(field).is_none() && !field.contains(['!', '?', '/']))
    })
}

/// The index of the line after the headings, the delimiter and the headings. Without any, the columns are a centre and a radius.
fn header(lines: &[&str]) -> Option<(usize, Option<u8>, Vec<String>)> {
    lines.iter().enumerate().find_map(|(index, line)| {
        let (delimiter, bare) = (delimiter_of(line), line.trim_start_matches(['#', ' ']));
        let headings: Vec<String> =
            fields(bare, delimiter).iter().map(|field| heading(field)).collect();
        if ["x", "y"].iter().all(|axis| headings.iter().any(|heading| heading == axis)) {
            return Some((index + 1, delimiter, headings));
        }
        let implied: &[&str] =
            if headings.len() == 4 { &["x", "y", "z", "radius"] } else { &COLUMNS[..3] };
        let is_row = headings.len() == implied.len()
            && fields(line, delimiter).iter().all(|field| number(field).is_some());
        (is_row && lines[..index].iter().all(|line| line.trim().is_empty()))
            .then(|| (index, delimiter, implied.iter().map(|&name| name.into()).collect()))
    })
}

/// A row with a `z`.
fn in_space(values: &Row, filling: &Filling) -> Result<Inclusion> {
    let [Some(x), Some(y), radius, diameter, a, b, None, None, Some(z), c, ax, ay, az, bx, by, bz] =
        *values
    else {
        return Err(Error::input(
            "a row in space needs `x`, `y` and `z`, and takes no `angle` or `poling`",
        )
        .help("`ax,ay,az,bx,by,bz` are the directions of the semi-axes `a` and `b`"));
    };
    let semi_axes = match [radius, diameter, a, b, c] {
        [Some(radius), None, None, None, None] => [radius; 3],
        [None, Some(diameter), None, None, None] => [0.5 * diameter; 3],
        [None, None, Some(a), Some(b), Some(c)] => [a, b, c],
        _ => {
            return Err(Error::input(
                "the row needs one size: `radius`, `diameter`, or `a`, `b` and `c`",
            ));
        }
    };
    let [first, second] = match [ax, ay, az, bx, by, bz] {
        [None, None, None, None, None, None] => [Vec3::x(), Vec3::y()],
        [Some(ax), Some(ay), Some(az), Some(bx), Some(by), Some(bz)] => {
            [Vec3::new(ax, ay, az), Vec3::new(bx, by, bz)]
        }
        _ => return Err(Error::input("the row needs all of `ax,ay,az,bx,by,bz`, or none")),
    };
    let axes = [first, second, first.cross(&second)].map(Into::into);
    Ok(Inclusion::ellipsoid([x, y, z], semi_axes, axes, filling.clone()))
}

fn in_plane(values: &Row, filling: &Filling) -> Result<Inclusion> {
    let (at, semi_axes) = match *values {
        [Some(x), Some(y), Some(radius), None, None, None, ..] => ([x, y], [radius; 2]),
        [Some(x), Some(y), None, Some(diameter), None, None, ..] => ([x, y], [0.5 * diameter; 2]),
        [Some(x), Some(y), None, None, Some(a), Some(b), ..] => ([x, y], [a, b]),
        _ => {
            return Err(Error::input(
                "the row needs `x`, `y` and one size: `radius`, `diameter`, or `a` and `b`",
            ));
        }
    };
    Ok(Inclusion {
        poling: values[7],
        ..Inclusion::elliptical(at, semi_axes, values[6].unwrap_or(0.0), filling.clone())
    })
}

pub(crate) fn read_inclusions(path: &Path, filling: &Filling) -> Result<Vec<Inclusion>> {
    let (text, file): (_, Arc<Path>) =
        (text::decode(&read_bytes(path, "list of inclusions")?), path.into());
    let (lines, origin): (Vec<&str>, _) =
        (text.content.lines().collect(), |line: Option<usize>| Origin::File(file.clone(), line));
    let wanted = "name the columns in a first row: `x,y,radius`, `x,y,a,b,angle` for ellipses, or `x,y,z,radius` for spheres";
    let (first, delimiter, headings) = header(&lines).ok_or_else(|| {
        Error::input("the list of inclusions has no columns `x` and `y`")
            .at(&origin(None))
            .help(wanted)
    })?;
    for (place, heading) in
        headings.iter().enumerate().filter(|entry| !LABELS.contains(&entry.1.as_str()))
    {
        if !COLUMNS.contains(&heading.as_str()) {
            return Err(Error::unknown("column", heading, COLUMNS).at(&origin(Some(first))));
        }
        if headings[..place].contains(heading) {
            return Err(Error::input(format!("the column `{heading}` is given twice"))
                .at(&origin(Some(first))));
        }
    }
    let mut inclusions = Vec::new();
    for (index, line) in
        lines.iter().enumerate().skip(first).filter(|entry| !is_comment(entry.1, delimiter))
    {
        let (row, origin) = (fields(line, delimiter), origin(Some(index + 1)));
        let Some(last) = row.iter().rposition(|field| !field.is_empty()) else { continue };
        if last >= headings.len() || (last > 0 && headings[last].is_empty()) {
            let error = Error::input(format!(
                "the row has {} values, and fewer columns have a name",
                last + 1
            ))
            .at(&origin);
            return Err(error.help("with decimal commas, part the columns by semicolons"));
        }
        let mut values = [None; COLUMNS.len()];
        for (heading, field) in headings.iter().zip(&row).filter(|entry| !entry.1.is_empty()) {
            if let Some(column) = COLUMNS.iter().position(|column| column == heading) {
                values[column] = Some(number(field).ok_or_else(|| {
                    Error::input(format!("`{field}` in the column `{heading}` is not a number"))
                        .at(&origin)
                })?);
            }
        }
        let read = if headings.iter().any(|heading| COLUMNS[8..].contains(&heading.as_str())) {
            in_space
        } else {
            in_plane
        };
        let inclusion = read(&values, filling).map_err(|error| error.at(&origin))?;
        inclusions.push(Inclusion { origin, ..inclusion });
    }
    if inclusions.is_empty() {
        Err(Error::input("the list of inclusions has no rows").at(&origin(None)))
    } else {
        Ok(inclusions)
    }
}
