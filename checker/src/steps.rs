//! Reads a certificate line by line. Each line is one step: a keyword, and then its words.

use std::io::{BufRead, Read};

use crate::budget::Budget;
use crate::int::{self, Int};
use crate::verdict::Rejection;
use crate::{Checked, require};

/// The longest line. What is read from a line takes at most 64 times its length in memory.
const MAX_LINE_BYTES: u64 = 16 << 20;
/// A message quotes at most this many characters of a word.
const MAX_QUOTED: usize = 40;

/// Some editors put this before a file's text.
pub const BYTE_ORDER_MARK: char = '\u{feff}';

/// The lines of a certificate.
pub struct Steps<'a> {
    source: Box<dyn BufRead + 'a>,
    budget: &'a Budget<'a>,
    line: String,
    /// The number of `line`, counted from 1.
    number: u64,
    bytes_read: u64,
    /// Whether `line` has only been peeked at, and so is still to be handed out.
    is_pending: bool,
}

/// The words of one step that have not been read yet.
pub struct Words<'a>(&'a str);

impl<'a> Steps<'a> {
    pub fn new(source: Box<dyn BufRead + 'a>, budget: &'a Budget<'a>) -> Self {
        Self { source, budget, line: String::new(), number: 0, bytes_read: 0, is_pending: false }
    }

    /// The keyword of the next step, which stays unread. At the end of the file it is empty.
    pub fn peek(&mut self) -> Checked<&str> {
        if !self.is_pending {
            // An overflow is reported at the step in which it occurred.
            int::require_no_overflow()?;
            self.read_line()?;
            self.is_pending = true;
        }
        Ok(Words(&self.line).next_word())
    }

    /// Reads the next line that is not blank. At the end of the file, it leaves `line` empty.
    fn read_line(&mut self) -> Checked<()> {
        loop {
            self.line.clear();
            self.number += 1;
            let read = self.source.by_ref().take(MAX_LINE_BYTES).read_line(&mut self.line);
            let length = read.map_err(|error| format!("the line cannot be read: {error}"))?;
            self.bytes_read += length as u64;
            let size = self.budget.limits.size;
            if length as u64 == MAX_LINE_BYTES {
                return self.budget.exceed(format!("the line exceeds {MAX_LINE_BYTES} bytes"));
            }
            if self.bytes_read > size {
                return self.budget.exceed(format!("the certificate exceeds {size} bytes"));
            }
            self.budget.spend(length)?;
            if self.number == 1 && self.line.starts_with(BYTE_ORDER_MARK) {
                self.line.remove(0);
            }
            if length == 0 || !self.line.trim_ascii().is_empty() {
                return Ok(());
            }
        }
    }

    /// The next step, as its keyword and its other words.
    pub fn next_step(&mut self) -> Checked<(&str, Words<'_>)> {
        require!(!self.peek()?.is_empty(), "the certificate ends too soon");
        self.is_pending = false;
        let mut words = Words(&self.line);
        Ok((words.next_word(), words))
    }

    /// The words of the next step, which must have this keyword.
    pub fn expect(&mut self, keyword: &str) -> Checked<Words<'_>> {
        let (found, words) = self.next_step()?;
        require!(found == keyword, "expected `{keyword}`, but found {}", quoted(found));
        Ok(words)
    }

    pub fn expect_no_more(&mut self) -> Checked<()> {
        require!(self.peek()?.is_empty(), "nothing may follow `end`");
        Ok(())
    }

    /// The rejection of the step that was read last.
    pub(crate) fn rejection(&self, cause: String) -> Rejection {
        let line = self.number;
        if self.budget.is_exceeded() {
            Rejection::Limit { line, cause }
        } else {
            Rejection::Step { line, cause }
        }
    }
}

impl<'a> Words<'a> {
    /// The next word, which is empty at the end of the line.
    #[inline]
    pub fn next_word(&mut self) -> &'a str {
        let text = self.0.trim_ascii_start();
        let length = text.bytes().position(|byte| byte.is_ascii_whitespace()).unwrap_or(text.len());
        let (word, rest) = text.split_at(length);
        self.0 = rest;
        word
    }

    /// All words that are left, as they stand.
    pub fn rest(&self) -> &'a str {
        self.0.trim_ascii()
    }

    pub fn is_empty(&self) -> bool {
        self.0.trim_ascii_start().is_empty()
    }

    #[inline]
    pub fn int(&mut self) -> Checked<Int> {
        let word = self.next_word();
        word.parse()
            .map(Int)
            .map_err(|_| format!("expected an integer, but found {}", quoted(word)))
    }

    /// An integer that is not negative.
    #[inline]
    pub fn natural(&mut self) -> Checked<usize> {
        let Int(value) = self.int()?;
        value.try_into().map_err(|_| format!("{value} must not be negative"))
    }

    /// The number of one of `count` things, which a failure calls `noun`.
    #[inline]
    pub fn index(&mut self, count: usize, noun: &str) -> Checked<usize> {
        let index = self.natural()?;
        require!(index < count, "there is no {noun} {index}");
        Ok(index)
    }

    /// Fails if the step has more words.
    pub fn finish(mut self) -> Checked<()> {
        require!(self.is_empty(), "the step should end before {}", quoted(self.next_word()));
        Ok(())
    }
}

/// A stranger's word for a message: short, and without control characters.
pub fn quoted(word: &str) -> String {
    if word.is_empty() {
        return "the end of the line".to_owned();
    }
    format!("`{}`", word.escape_debug().take(MAX_QUOTED).collect::<String>())
}
