//! Text as editors save it. Every reader decodes here.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_normalization::{UnicodeNormalization, is_nfc};

/// A decoded file.
#[derive(Clone, Debug)]
pub struct Text {
    /// The text, with `\n` ending each line and its accents [composed].
    pub content: String,
    /// Whether the bytes were no Unicode, so that Windows-1252 was assumed for what is not ASCII.
    pub guessed: bool,
}

/// An encoding that a file cannot reveal by itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CodePage(&'static Encoding);

impl CodePage {
    /// By its name on the web, such as `windows-1251` or `shift_jis`, or by its number in Windows, such as `cp932`.
    pub fn named(name: &str) -> Option<Self> {
        let name = name.trim().to_lowercase();
        let label = match name.trim_start_matches("cp").trim_start_matches("windows-") {
            "932" => "shift_jis".into(),
            "936" => "gbk".into(),
            "950" => "big5".into(),
            number @ ("874" | "949") => format!("windows-{number}"),
            number if number.starts_with("125") => format!("windows-{number}"),
            _ => name,
        };
        Encoding::for_label_no_replacement(label.as_bytes()).map(Self)
    }
}

/// Joins letters with their accents, which macOS may store apart, so that names that look alike are equal.
pub fn composed(text: &str) -> Cow<'_, str> {
    if text.is_ascii() || is_nfc(text) { text.into() } else { text.nfc().collect() }
}

/// The Unicode form that the first bytes reveal, and the length of its byte-order mark.
pub(crate) fn marked_encoding(bytes: &[u8]) -> Option<(&'static Encoding, usize)> {
    Encoding::for_bom(bytes).or(match bytes {
        [1..=255, 0, 1..=255, 0, ..] => Some((UTF_16LE, 0)),
        [0, 1..=255, 0, 1..=255, ..] => Some((UTF_16BE, 0)),
        _ => None,
    })
}

/// Reads UTF-8 or UTF-16, with or without a byte-order mark, and otherwise Windows-1252.
pub fn decode(bytes: &[u8]) -> Text {
    decode_as(bytes, None)
}

/// The same with a code page to try before Windows-1252.
pub fn decode_as(bytes: &[u8], page: Option<CodePage>) -> Text {
    let (encoding, mark) = marked_encoding(bytes).unwrap_or((UTF_8, 0));
    let (mut text, malformed) = encoding.decode_without_bom_handling(&bytes[mark..]);
    let mut guessed = false;
    if malformed && encoding == UTF_8 {
        let stated = page
            .filter(|page| page.0 != UTF_16LE && page.0 != UTF_16BE)
            .and_then(|page| page.0.decode_without_bom_handling_and_without_replacement(bytes));
        guessed = stated.is_none();
        text = stated.unwrap_or_else(|| WINDOWS_1252.decode_without_bom_handling(&bytes[mark..]).0);
    }
    // Some tools pad with zeros, or end a file with Ctrl-Z.
    let text = composed(text.trim_start_matches('\u{feff}').trim_end_matches(['\0', '\u{1a}']));
    let content = if text.contains('\r') {
        text.replace("\r\n", "\n").replace('\r', "\n")
    } else {
        text.into_owned()
    };
    Text { content, guessed }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn all_forms_give_the_same_text() {
        let wide = |encode: fn(u16) -> [u8; 2], text: &str| {
            text.encode_utf16().flat_map(encode).collect::<Vec<u8>>()
        };
        let forms = [
            "\u{feff}Süd\r\nx".as_bytes().to_vec(),
            wide(u16::to_le_bytes, "\u{feff}Süd\r\nx"),
            wide(u16::to_be_bytes, "Süd\nx"),
            b"S\xfcd\rx\x1a".to_vec(),
            "Su\u{308}d\nx".as_bytes().to_vec(),
        ];
        for (index, bytes) in forms.iter().enumerate() {
            let text = decode(bytes);
            assert_eq!((text.content.as_str(), text.guessed), ("Süd\nx", index == 3));
        }
    }
}
