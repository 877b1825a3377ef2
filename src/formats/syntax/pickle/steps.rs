//! The opcodes of protocols 0 to 5, as Python's `pickletools` lists them.

use std::io::{self, BufRead, Read};

use crate::core::error::{Error, Result};

pub(super) enum Step {
    Nothing,
    Number(f64),
    Text(String),
    Bytes(Vec<u8>),
    /// A list or a tuple of the last so many items, or of those since the mark.
    Gather(Option<usize>),
    /// A dict of the last so many keys and values, or of those since the mark.
    Dict(Option<usize>),
    /// Adds the last so many items, or those since the mark, to the list or the dict below them.
    Extend(Option<usize>),
    Mark,
    /// Into this slot of the memo, or the next.
    Put(Option<u64>),
    Get(u64),
    /// A module and a name, or else the last two items.
    Global(Option<(String, String)>),
    Reduce,
    Build,
    /// Stands for the data that the last item names, which lie outside the pickle.
    Fetch,
    Skip,
    Stop,
}

pub(super) fn next(bytes: &mut impl BufRead) -> Result<Step> {
    let mut input = Input(bytes);
    let step = match input.whole(1)? as u8 {
        0x80 => input.whole(1).map(|_| Step::Skip)?,
        0x95 => input.whole(8).map(|_| Step::Skip)?,
        b'.' => Step::Stop,
        b'N' => Step::Nothing,
        code @ (0x88 | 0x89) => Step::Number(f64::from(0x89 - code)),
        b'K' => Step::Number(input.whole(1)? as f64),
        b'M' => Step::Number(input.whole(2)? as f64),
        b'J' => Step::Number(f64::from(input.whole(4)? as i32)),
        b'G' => Step::Number(f64::from_bits(input.whole(8)?.swap_bytes())),
        0x8A => {
            let digits = input.counted(1)?;
            let sign = if digits.last().is_some_and(|&last| last >= 0x80) { -1.0 } else { 0.0 };
            Step::Number(digits.iter().rev().fold(sign, |number, &digit| 256.0 * number + f64::from(digit)))
        }
        b'I' | b'L' | b'F' => Step::Number(input.line()?.trim_end_matches('L').parse().map_err(|_| damaged())?),
        b'V' => Step::Text(input.escaped_line()?),
        code @ (0x8C | b'X' | 0x8D) => {
            let width = if code == 0x8C {
                1
            } else if code == b'X' {
                4
            } else {
                8
            };
            Step::Text(String::from_utf8(input.counted(width)?).map_err(|_| damaged())?)
        }
        b'C' | b'U' => Step::Bytes(input.counted(1)?),
        b'B' | b'T' => Step::Bytes(input.counted(4)?),
        0x8E | 0x96 => Step::Bytes(input.counted(8)?),
        b']' | b')' => Step::Gather(Some(0)),
        code @ 0x85..=0x87 => Step::Gather(Some(usize::from(code - 0x84))),
        b'l' | b't' => Step::Gather(None),
        b'}' => Step::Dict(Some(0)),
        b'd' => Step::Dict(None),
        b'a' => Step::Extend(Some(1)),
        b's' => Step::Extend(Some(2)),
        b'e' | b'u' => Step::Extend(None),
        b'(' => Step::Mark,
        0x94 => Step::Put(None),
        b'q' => Step::Put(Some(input.whole(1)?)),
        b'r' => Step::Put(Some(input.whole(4)?)),
        b'p' => Step::Put(Some(input.line()?.parse().map_err(|_| damaged())?)),
        b'h' => Step::Get(input.whole(1)?),
        b'j' => Step::Get(input.whole(4)?),
        b'g' => Step::Get(input.line()?.parse().map_err(|_| damaged())?),
        b'c' => Step::Global(Some((input.line()?, input.line()?))),
        0x93 => Step::Global(None),
        b'R' => Step::Reduce,
        b'b' => Step::Build,
        b'Q' => Step::Fetch,
        b'i' | b'o' | b'P' | 0x81..=0x84 | 0x92 => return Err(would_run("a class of its own")),
        code => {
            return Err(Error::input(format!(
                "the pickle has the opcode {code:#04x}, which lists of numbers do not need"
            )));
        }
    };
    Ok(step)
}

pub(super) fn damaged() -> Error {
    Error::input("the pickle is damaged or cut short")
}

pub(super) fn would_run(what: &str) -> Error {
    Error::input(format!(
        "the pickle would run code, by {what}; only lists, tuples, dicts, numbers, and the arrays of NumPy and PyTorch are read"
    ))
}

struct Input<'a, Bytes>(&'a mut Bytes);

impl<Bytes: BufRead> Input<'_, Bytes> {
    fn whole(&mut self, width: usize) -> Result<u64> {
        let mut digits = [0; 8];
        self.0.read_exact(&mut digits[..width]).map(|()| u64::from_le_bytes(digits)).map_err(|_| damaged())
    }

    /// Bytes after their count. No room is made for more than there are.
    fn counted(&mut self, width: usize) -> Result<Vec<u8>> {
        let (count, mut bytes) = (self.whole(width)?, Vec::new());
        self.0
            .take(count)
            .read_to_end(&mut bytes)
            .ok()
            .filter(|&read| read as u64 == count)
            .map(|_| bytes)
            .ok_or_else(damaged)
    }

    /// A line in Python's `raw-unicode-escape`: Latin-1, in which `\u0000` and `\U00000000` spell any character.
    fn escaped_line(&mut self) -> Result<String> {
        let mut bytes = Vec::new();
        self.0.read_until(b'\n', &mut bytes).map_err(|_| damaged())?;
        let mut rest = bytes.strip_suffix(b"\n").ok_or_else(damaged)?;
        let mut text = String::new();
        while let [first, after @ ..] = rest {
            let width = match (first, after.first()) {
                (b'\\', Some(b'u')) => 4,
                (b'\\', Some(b'U')) => 8,
                _ => {
                    text.push(char::from(*first));
                    rest = after;
                    continue;
                }
            };
            let (digits, after) = after[1..].split_at_checked(width).ok_or_else(damaged)?;
            let code = str::from_utf8(digits).ok().and_then(|digits| u32::from_str_radix(digits, 16).ok());
            text.push(code.and_then(char::from_u32).ok_or_else(damaged)?);
            rest = after;
        }
        Ok(text)
    }

    fn line(&mut self) -> Result<String> {
        let mut line = String::new();
        let read: io::Result<usize> = self.0.take(1000).read_line(&mut line);
        read.ok().and_then(|_| line.strip_suffix('\n')).map(str::to_owned).ok_or_else(damaged)
    }
}
