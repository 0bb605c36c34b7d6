//! The numbers of an array as bytes: raw or in base64, plain or in compressed blocks.
//!
//! No size in a header is trusted for an allocation: memory grows with what is decoded.

use std::borrow::Cow;
use std::io::Read;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

/// An LZ4 block never expands by more.
const LZ4_RATIO: usize = 255;
/// In kilobytes. The strongest preset needs 65 MB.
const LZMA_MEMORY: u32 = 100_000;
const CUT_SHORT: &str = "the data is cut short";

/// A type of number, with its width in bytes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scalar {
    Signed(usize),
    Unsigned(usize),
    Float(usize),
}

impl Scalar {
    /// By its name in either kind of file.
    pub(super) fn named(name: &str) -> Option<Self> {
        Some(match name.to_ascii_lowercase().trim_start_matches("vtktype") {
            "int8" | "char" | "signed_char" => Self::Signed(1),
            "int16" | "short" => Self::Signed(2),
            "int32" | "int" | "vtkidtype" => Self::Signed(4),
            "int64" | "long" => Self::Signed(8),
            "uint8" | "unsigned_char" => Self::Unsigned(1),
            "uint16" | "unsigned_short" => Self::Unsigned(2),
            "uint32" | "unsigned_int" => Self::Unsigned(4),
            "uint64" | "unsigned_long" => Self::Unsigned(8),
            "float32" | "float" => Self::Float(4),
            "float64" | "double" => Self::Float(8),
            _ => return None,
        })
    }

    pub(super) fn width(self) -> usize {
        let (Self::Signed(width) | Self::Unsigned(width) | Self::Float(width)) = self;
        width
    }

    pub(super) fn is_integer(self) -> bool {
        !matches!(self, Self::Float(_))
    }

    pub(super) fn decode(self, bytes: &[u8], is_big_endian: bool) -> Vec<f64> {
        let number = |bytes: &[u8]| {
            let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
            let bits = if is_big_endian {
                bytes.iter().fold(0, append)
            } else {
                bytes.iter().rfold(0, append)
            };
            match self {
                Self::Signed(width) => {
                    ((bits << (64 - 8 * width)).cast_signed() >> (64 - 8 * width)) as f64
                }
                Self::Unsigned(_) => bits as f64,
                Self::Float(4) => f32::from_bits(bits as u32).into(),
                Self::Float(_) => f64::from_bits(bits),
            }
        };
        bytes.chunks_exact(self.width()).map(number).collect()
    }

    /// The shortest decimal that a single-precision number stands for, so that `x = 0.1` selects what was put there.
    pub(super) fn as_meant(self, value: f64) -> f64 {
        match self {
            Self::Float(4) => format!("{:e}", value as f32).parse().unwrap_or(value),
            _ => value,
        }
    }
}

/// Bytes, from their start on.
pub(super) enum Stream<'a> {
    Raw(&'a [u8]),
    /// With what is decoded and not yet taken.
    Base64(&'a [u8], Vec<u8>),
}

impl<'a> Stream<'a> {
    fn take(&mut self, count: usize) -> Result<Cow<'a, [u8]>, String> {
        let (text, decoded) = match self {
            Self::Raw(bytes) => return Ok(bytes.split_off(..count).ok_or(CUT_SHORT)?.into()),
            Self::Base64(text, decoded) => (text, decoded),
        };
        // Some writers encode a header apart from its data, so padding may come anywhere.
        while decoded.len() < count {
            let wanted = (count - decoded.len()).div_ceil(3).saturating_mul(4);
            let ahead = text.get(..wanted).ok_or(CUT_SHORT)?;
            let length =
                ahead.iter().position(|&own| own == b'=').map_or(wanted, |own| own / 4 * 4 + 4);
            STANDARD.decode_vec(&ahead[..length], decoded).map_err(|_| "the data is not base64")?;
            *text = &text[length..];
        }
        let rest = decoded.split_off(count);
        Ok(std::mem::replace(decoded, rest).into())
    }
}

#[derive(Clone, Copy)]
pub(super) enum Compressor {
    Zlib,
    Lz4,
    Lzma,
}

impl Compressor {
    fn expand(self, block: &[u8], size: usize, into: &mut Vec<u8>) -> Result<(), String> {
        let most = size as u64 + 1;
        let found = match self {
            Self::Zlib => {
                flate2::bufread::ZlibDecoder::new(block).take(most).read_to_end(into).ok()
            }
            Self::Lzma => lzma_rust2::XzReader::new_mem_limit(block, false, LZMA_MEMORY)
                .take(most)
                .read_to_end(into)
                .ok(),
            Self::Lz4 => {
                let bytes = lz4_flex::block::decompress(block, size.min(LZ4_RATIO * block.len()));
                bytes.ok().inspect(|bytes| into.extend(bytes)).map(|bytes| bytes.len())
            }
        };
        if found == Some(size) { Ok(()) } else { Err("a compressed block is damaged".into()) }
    }
}

/// How an XML file stores all its binary arrays.
#[derive(Clone, Copy)]
pub(super) struct Storage {
    pub(super) header: Scalar,
    pub(super) is_big_endian: bool,
    pub(super) compressor: Option<Compressor>,
}

impl Storage {
    fn sizes(self, stream: &mut Stream<'_>, count: usize) -> Result<Vec<usize>, String> {
        let bytes = stream.take(count.saturating_mul(self.header.width()))?;
        Ok(self
            .header
            .decode(&bytes, self.is_big_endian)
            .into_iter()
            .map(|size| size as usize)
            .collect())
    }

    /// `admit` may refuse the number of values before they are decoded.
    pub(super) fn read(
        self,
        mut stream: Stream<'_>,
        scalar: Scalar,
        admit: impl FnOnce(usize) -> Result<(), String>,
    ) -> Result<Vec<f64>, String> {
        let first = self.sizes(&mut stream, 1)?[0];
        let Some(compressor) = self.compressor else {
            admit(first / scalar.width())?;
            return Ok(scalar.decode(&stream.take(first)?, self.is_big_endian));
        };
        let header = self.sizes(&mut stream, first.saturating_add(2))?;
        let size =
            |block: usize| if block + 1 == first && header[1] > 0 { header[1] } else { header[0] };
        admit((0..first).map(size).fold(0, usize::saturating_add) / scalar.width())?;
        let mut bytes = Vec::new();
        for (block, &packed) in header[2..].iter().enumerate() {
            compressor.expand(&stream.take(packed)?, size(block), &mut bytes)?;
        }
        Ok(scalar.decode(&bytes, self.is_big_endian))
    }
}
