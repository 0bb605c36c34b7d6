//! Numbers from a file of words, ASCII or binary alike.

use std::str::FromStr;

use crate::MeshError;

#[derive(Clone)]
pub(crate) struct Input<'a> {
    bytes: &'a [u8],
    position: usize,
    /// Where the last thing read began, for messages.
    mark: usize,
    pub(crate) binary: bool,
    pub(crate) swapped: bool,
    /// The width of `size_t` where the file was written.
    pub(crate) size_width: usize,
}

impl<'a> Input<'a> {
    pub(crate) fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position: 0, mark: 0, binary: false, swapped: false, size_width: 8 }
    }

    pub(crate) fn error(&self, message: impl std::fmt::Display) -> MeshError {
        if self.binary {
            return MeshError::new(format!("at byte {}: {message}", self.mark));
        }
        MeshError::new(message.to_string()).at(self.line_number())
    }

    /// That of the last thing read, unless the file is binary.
    pub(crate) fn line_number(&self) -> Option<usize> {
        (!self.binary)
            .then(|| 1 + self.bytes[..self.mark].iter().filter(|&&byte| byte == b'\n').count())
    }

    pub(crate) fn is_at_end(&self) -> bool {
        self.position == self.bytes.len()
    }

    fn ended(&self, wanted: &str) -> MeshError {
        self.error(format!("the file ends where {wanted} should be"))
            .help("it was cut short; save or copy it again")
    }

    pub(crate) fn take_while(&mut self, keep: impl Fn(u8) -> bool) -> &'a [u8] {
        let rest = &self.bytes[self.position..];
        let length = rest.iter().position(|&byte| !keep(byte)).unwrap_or(rest.len());
        self.position += length;
        &rest[..length]
    }

    /// Moves to the next thing that is not white space, if there is one.
    pub(crate) fn advance(&mut self) -> bool {
        self.take_while(|byte| byte.is_ascii_whitespace());
        let more = self.position < self.bytes.len();
        self.mark = if more { self.position } else { self.mark };
        more
    }

    /// What is left of this line, trimmed. The position moves to the start of the next.
    pub(crate) fn rest_of_line(&mut self) -> &'a [u8] {
        let line = self.take_while(|byte| byte != b'\n');
        self.position = self.bytes.len().min(self.position + 1);
        line.trim_ascii()
    }

    /// The next line that is not blank.
    pub(crate) fn line(&mut self) -> Option<&'a [u8]> {
        self.advance().then(|| self.rest_of_line())
    }

    /// In an ASCII file, requires the line to end here.
    pub(crate) fn end_record(&mut self, record: &str) -> Result<(), MeshError> {
        if self.binary || self.rest_of_line().is_empty() {
            return Ok(());
        }
        Err(self.error(format!(
            "{record} on this line, or on the one before, has the wrong number of values"
        )))
    }

    pub(crate) fn end_section(&mut self, name: &str) -> Result<(), MeshError> {
        match self.line() {
            Some(line) if line == format!("$End{name}").as_bytes() => Ok(()),
            Some(_) => Err(self.error(format!(
                "expected $End{name}: the section holds more than its header counts"
            ))),
            None => Err(self.ended(&format!("$End{name}"))),
        }
    }

    pub(crate) fn skip_section(&mut self, name: &str) -> Result<(), MeshError> {
        let end = format!("$End{name}");
        let found = self.bytes[self.position..]
            .windows(end.len())
            .position(|window| window == end.as_bytes());
        self.position += found.ok_or_else(|| self.ended(&end))? + end.len();
        Ok(())
    }

    pub(crate) fn token(&mut self, wanted: &str) -> Result<&'a [u8], MeshError> {
        if !self.advance() {
            return Err(self.ended(wanted));
        }
        Ok(self.take_while(|byte| !byte.is_ascii_whitespace()))
    }

    /// The next word, which stays to be read.
    pub(crate) fn peek(&self) -> Option<&'a [u8]> {
        let rest = self.bytes[self.position..].trim_ascii_start();
        rest.split(u8::is_ascii_whitespace).next().filter(|word| !word.is_empty())
    }

    /// Takes the next word if it is this one, in any case.
    pub(crate) fn accept(&mut self, keyword: &str) -> bool {
        self.peek().is_some_and(|word| word.eq_ignore_ascii_case(keyword.as_bytes()))
            && self.token(keyword).is_ok()
    }

    pub(crate) fn line_goes_on(&self) -> bool {
        !self.clone().rest_of_line().is_empty()
    }

    pub(crate) fn bytes(&mut self, count: usize) -> Result<&'a [u8], MeshError> {
        let bytes =
            self.bytes[self.position..].get(..count).ok_or_else(|| self.ended("more data"))?;
        self.position += count;
        Ok(bytes)
    }

    /// A number written as text, as some are in binary files too.
    pub(crate) fn word<T: FromStr>(&mut self, wanted: &str) -> Result<T, MeshError> {
        let word = self.token(wanted)?;
        str::from_utf8(word).ok().and_then(|word| word.parse().ok()).ok_or_else(|| {
            let found = String::from_utf8_lossy(&word[..word.len().min(40)]);
            let reason = if found.starts_with("$End") {
                ": the section holds less than its header counts"
            } else {
                ""
            };
            self.error(format!("expected {wanted}, found `{found}`{reason}"))
        })
    }

    /// `N` bytes in this machine's order.
    fn raw<const N: usize>(&mut self, wanted: &str) -> Result<[u8; N], MeshError> {
        self.mark = self.position;
        let mut bytes =
            *self.bytes[self.position..].first_chunk::<N>().ok_or_else(|| self.ended(wanted))?;
        self.position += N;
        if self.swapped {
            bytes.reverse();
        }
        Ok(bytes)
    }

    pub(crate) fn real(&mut self, wanted: &str) -> Result<f64, MeshError> {
        if self.binary { self.raw(wanted).map(f64::from_ne_bytes) } else { self.word(wanted) }
    }

    pub(crate) fn int(&mut self, wanted: &str) -> Result<i64, MeshError> {
        if self.binary {
            self.raw(wanted).map(|bytes| i32::from_ne_bytes(bytes).into())
        } else {
            self.word(wanted)
        }
    }

    /// An `int` that cannot be negative.
    pub(crate) fn natural(&mut self, wanted: &str) -> Result<usize, MeshError> {
        let value = self.int(wanted)?;
        usize::try_from(value).map_err(|_| self.error(format!("expected {wanted}, found {value}")))
    }

    pub(crate) fn size(&mut self, wanted: &str) -> Result<usize, MeshError> {
        match (self.binary, self.size_width) {
            (false, _) => self.word(wanted),
            (true, 4) => self.raw(wanted).map(|bytes| u32::from_ne_bytes(bytes) as usize),
            (true, _) => self
                .raw(wanted)
                .map(|bytes| usize::try_from(u64::from_ne_bytes(bytes)).unwrap_or(usize::MAX)),
        }
    }

    pub(crate) fn dimension(&mut self) -> Result<usize, MeshError> {
        let dimension = self.natural("a dimension")?;
        if dimension <= 3 {
            Ok(dimension)
        } else {
            Err(self.error(format!("{dimension} is not a dimension")))
        }
    }

    pub(crate) fn position(&mut self) -> Result<[f64; 3], MeshError> {
        Ok([self.real("a coordinate")?, self.real("a coordinate")?, self.real("a coordinate")?])
    }

    pub(crate) fn skip_reals(&mut self, count: usize) -> Result<(), MeshError> {
        (0..count).try_for_each(|_| self.real("a coordinate").map(drop))
    }

    /// A count, then that many tags.
    pub(crate) fn tags(&mut self) -> Result<Vec<i64>, MeshError> {
        (0..self.size("a number of tags")?).map(|_| self.int("a tag")).collect()
    }
}
