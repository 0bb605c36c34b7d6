//! A DXF file, text or binary, as records of coded values.
//!
//! The `dxf` crate drops what it does not know without a word, and reads binary files in one code
//! page, so it is only given the geometry of single entities.

use crate::MeshError;
use crate::input::Input;
use crate::text::{self, CodePage};

const SENTINEL: &[u8] = b"AutoCAD Binary DXF\r\n\x1a\0";
const COMMENT: u16 = 999;

/// An entity, or another part of the file that starts with code 0.
pub(super) struct Record {
    pub(super) kind: String,
    /// None in a binary file.
    pub(super) line: Option<usize>,
    /// Without what applications have attached.
    pub(super) values: Vec<(u16, String)>,
}

impl Record {
    pub(super) fn text(&self, code: u16) -> Option<&str> {
        self.values.iter().find(|own| own.0 == code).map(|own| own.1.as_str())
    }

    /// Zero if it is not given.
    pub(super) fn number(&self, code: u16) -> f64 {
        self.text(code).map_or(0.0, |own| own.parse().unwrap_or(f64::NAN))
    }
}

/// Whether these bytes are a DXF drawing.
pub fn is_drawing(bytes: &[u8]) -> bool {
    let start = text::decode(&bytes[..bytes.len().min(1 << 16)]).content;
    let lines: Vec<&str> = start.trim_start().lines().map(str::trim).collect();
    let first = lines.as_chunks().0.iter().find(|[code, _]| code.parse() != Ok(COMMENT));
    bytes.starts_with(SENTINEL)
        || first.is_some_and(|[code, value]| code.parse() == Ok(0) && *value == "SECTION")
}

/// The one that the header names, as in `ANSI_1250`.
fn code_page(bytes: &[u8]) -> Option<CodePage> {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(1 << 16)]).to_uppercase();
    let name = start
        .split_once("$DWGCODEPAGE")?
        .1
        .trim_start_matches(|own: char| !own.is_ascii_alphabetic());
    let name = name.split(|own: char| own.is_control()).next()?;
    CodePage::named(name.trim_start_matches("ANSI_").trim_start_matches("DOS"))
}

/// Before 2007, a character outside the code page is written as `\U+00FC`.
fn unescaped(value: &str) -> String {
    let mut parts = value.split("\\U+");
    let mut text = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        match part.get(..4).and_then(|digits| char::from_u32(u32::from_str_radix(digits, 16).ok()?))
        {
            Some(character) => text.extend([character].into_iter().chain(part[4..].chars())),
            None => text.extend(["\\U+", part]),
        }
    }
    text
}

struct Binary<'a> {
    input: Input<'a>,
    /// Since R13, codes have two bytes and flags one.
    is_wide: bool,
    page: Option<CodePage>,
    guessed: bool,
}

impl Binary<'_> {
    fn whole(&mut self, width: usize) -> Result<i64, MeshError> {
        let bits = self
            .input
            .bytes(width)?
            .iter()
            .rfold(0, |bits: i64, &byte| bits << 8 | i64::from(byte));
        Ok(if width == 1 { bits } else { bits << (64 - 8 * width) >> (64 - 8 * width) })
    }

    fn pair(&mut self) -> Result<(u16, String), MeshError> {
        let code = match self.whole(1 + usize::from(self.is_wide))? {
            255 if !self.is_wide => self.whole(2)?,
            code => code,
        } as u16;
        let value = match code {
            10..=59 | 110..=149 | 210..=239 | 460..=469 | 1010..=1059 => {
                format!("{:?}", f64::from_bits(self.whole(8)?.cast_unsigned()))
            }
            60..=79 | 170..=179 | 270..=289 | 370..=389 | 400..=409 | 1060..=1070 => {
                self.whole(2)?.to_string()
            }
            90..=99 | 420..=429 | 440..=459 | 1071 => self.whole(4)?.to_string(),
            160..=169 => self.whole(8)?.to_string(),
            290..=299 => self.whole(2 - usize::from(self.is_wide))?.to_string(),
            310..=319 | 1004 => self
                .whole(1)
                .and_then(|length| self.input.bytes(length as usize))
                .map(|_| String::new())?,
            _ => {
                let text = text::decode_as(self.input.take_while(|byte| byte != 0), self.page);
                self.guessed |= text.guessed;
                self.input.bytes(1).map(|_| text.content)?
            }
        };
        Ok((code, value))
    }
}

/// Hands over each record up to the end mark, and tells whether the encoding was guessed.
pub(super) fn scan(
    bytes: &[u8],
    mut visit: impl FnMut(Record) -> Result<(), MeshError>,
) -> Result<bool, MeshError> {
    let page = code_page(bytes);
    let mut binary = bytes.strip_prefix(SENTINEL).map(|rest| {
        let mut input = Input::new(rest);
        input.binary = true;
        Binary { input, is_wide: rest.starts_with(&[0, 0]), page, guessed: false }
    });
    let text = text::decode_as(if binary.is_some() { &[] } else { bytes }, page);
    let mut lines = text.content.lines().map(str::trim).zip(1..).skip_while(|own| own.0.is_empty());
    let mut next = || match &mut binary {
        Some(binary) => binary.pair().map(|pair| (pair, None)),
        None => {
            let ended = || {
                MeshError::new("the drawing ends before its EOF")
                    .help("it was cut short; save or copy it again")
            };
            let ((code, line), (value, _)) = lines.next().zip(lines.next()).ok_or_else(ended)?;
            let fault = |_| {
                MeshError::new(format!("expected a group code, found `{code:.40}`")).at(Some(line))
            };
            Ok(((code.parse().map_err(fault)?, value.to_owned()), Some(line + 1)))
        }
    };
    let (mut record, mut is_attached) = (None, false);
    loop {
        match next()? {
            ((0, kind), line) => {
                record.take().map_or(Ok(()), &mut visit)?;
                if kind == "EOF" {
                    return Ok(text.guessed || binary.is_some_and(|own| own.guessed));
                }
                (record, is_attached) = (Some(Record { kind, line, values: Vec::new() }), false);
            }
            ((101 | 102, value), _) => is_attached = value != "}",
            ((code @ (..=99 | 210..=239), value), _) if !is_attached => {
                record.iter_mut().for_each(|own| own.values.push((code, unescaped(&value))));
            }
            _ => {}
        }
    }
}
