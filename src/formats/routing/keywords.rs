//! The syntax of TSPLIB: keywords, each with a value on its line or with rows of numbers below it.

use std::collections::BTreeMap;

use crate::base::error::{Error, Result};
use crate::formats::words::{self, Words};

pub(super) struct Keywords<'a>(BTreeMap<String, Vec<(usize, &'a str)>>);

impl<'a> Keywords<'a> {
    /// Refuses a keyword that is not `known`, or that stands twice, since it may hold a constraint.
    pub fn read(text: &'a str, known: &[&str]) -> Result<Self> {
        let mut entries: BTreeMap<String, Vec<(usize, &str)>> = BTreeMap::new();
        let mut current = String::new();
        for (number, line) in words::numbered(text).map(|(number, line)| (number, line.trim())) {
            let error = |cause: String| Err(Error::at(format!("line {number}"), cause));
            if line.starts_with(char::is_alphabetic) {
                let (keyword, value) =
                    line.split_at(line.find([':', ' ', '\t']).unwrap_or(line.len()));
                current = keyword.to_uppercase();
                if !known.contains(&&*current) {
                    return error(format!(
                        "`{keyword}` is not modelled, and may hold a constraint; remove it if it does not"
                    ));
                }
                let value = value.trim_start().trim_start_matches(':').trim_start();
                if entries.insert(current.clone(), vec![(number, value)]).is_some()
                    && current != "COMMENT"
                {
                    return error(format!("`{keyword}` stands twice"));
                }
            } else if !line.is_empty() && !line.starts_with('#') {
                match entries.get_mut(&current).filter(|_| current.ends_with("SECTION")) {
                    Some(rows) => rows.push((number, line)),
                    None => return error(format!("expected a keyword, but found {line:?}")),
                }
            }
        }
        Ok(Self(entries))
    }

    pub fn words(&self, keyword: &str) -> Option<Words<'a>> {
        self.0.get(keyword).map(|lines| Words::of(lines.iter().copied()))
    }

    pub fn required(&self, keyword: &str) -> Result<Words<'a>> {
        self.words(keyword)
            .ok_or_else(|| Error::input(format!("{keyword} is missing; is the file cut short?")))
    }

    /// The first word of a value, in capitals.
    pub fn word(&self, keyword: &str) -> Option<String> {
        self.0.get(keyword)?[0].1.split_whitespace().next().map(str::to_uppercase)
    }

    /// The one value that `read` takes from a keyword, if the file has that.
    pub fn value<T>(
        &self,
        keyword: &str,
        read: impl FnOnce(&mut Words) -> Result<T>,
    ) -> Result<Option<T>> {
        let whole =
            |mut words: Words| read(&mut words).and_then(|value| words.end().map(|()| value));
        self.words(keyword).map(whole).transpose()
    }

    /// A section with a row for each node, if the file has it.
    pub fn by_node<T>(
        &self,
        keyword: &str,
        nodes: usize,
        entry: impl Fn(&mut Words) -> Result<T>,
    ) -> Result<Option<Vec<T>>> {
        self.words(keyword).map(|table| table.by_node(keyword, nodes, entry)).transpose()
    }
}
