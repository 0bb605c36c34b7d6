//! Text as editors save it. Every reader decodes here.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// A decoded file.
#[derive(Clone, Debug)]
pub struct Text {
    /// The text, with `\n` ending each line.
    pub content: String,
    /// Whether the bytes were no Unicode, so that Windows-1252 was assumed for what is not ASCII.
    pub guessed: bool,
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
    let (encoding, mark) = marked_encoding(bytes).unwrap_or((UTF_8, 0));
    let (mut text, malformed) = encoding.decode_without_bom_handling(&bytes[mark..]);
    let guessed = malformed && encoding == UTF_8;
    if guessed {
        text = WINDOWS_1252.decode_without_bom_handling(&bytes[mark..]).0;
    }
    // Some tools pad with zeros, or end a file with Ctrl-Z.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\0', '\u{1a}']);
    let content = if text.contains('\r') {
        text.replace("\r\n", "\n").replace('\r', "\n")
    } else {
        text.to_owned()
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
        ];
        for (index, bytes) in forms.iter().enumerate() {
            let text = decode(bytes);
            assert_eq!((text.content.as_str(), text.guessed), ("Süd\nx", index == 3));
        }
    }
}
