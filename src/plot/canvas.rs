//! The page: it grows downward, and knows which subjects are at fault.

use itertools::Itertools;
use svg::Node;
use svg::node::element::{Group, Line, Rectangle, Text, Title};

use super::picture::Mark;
use crate::base::hash::Map;
use crate::base::subject::Subject;

pub(super) const WIDTH: f64 = 960.0;
pub(super) const MARGIN: f64 = 16.0;
/// The mean width of a letter at the page's font size.
pub(super) const LETTER: f64 = 6.8;
pub(super) const INK: &str = "#1f2933";
pub(super) const FAINT: &str = "#dde2e8";
pub(super) const ALARM: &str = "#d1001f";

pub(super) struct Canvas {
    pub content: Group,
    /// The top of what comes next.
    pub y: f64,
    /// The numbers, from 1, of the violations that concern each subject.
    faults: Map<Subject, Vec<usize>>,
}

impl Canvas {
    pub fn new(violations: &[Mark]) -> Self {
        let mut faults: Map<Subject, Vec<usize>> = Map::default();
        for (violation, number) in violations.iter().zip(1..) {
            violation
                .subjects
                .iter()
                .for_each(|&subject| faults.entry(subject).or_default().push(number));
        }
        Self { content: Group::new(), y: MARGIN, faults }
    }

    pub fn add(&mut self, node: impl Into<Box<dyn Node>>) {
        self.content.append(node);
    }

    /// The first numbers of the subject's violations, if it has any.
    pub fn fault(&self, subject: Option<Subject>) -> Option<String> {
        let numbers = self.faults.get(&subject?)?;
        Some(numbers.iter().take(2).join(",") + if numbers.len() > 2 { "…" } else { "" })
    }

    /// A red tag that points from a part of the picture to the list of violations.
    pub fn badge(&mut self, x: f64, y: f64, numbers: &str) {
        let width = numbers.chars().count() as f64 * 6.0 + 7.0;
        let tag =
            rectangle(x - width / 2.0, y - 6.5, width, 13.0).set("rx", 6.5).set("fill", ALARM);
        let numbers = text(x, y, "middle", numbers).set("fill", "white").set("font-size", 10);
        self.add(Group::new().set("class", "violation").add(tag).add(numbers));
    }
}

/// A tenth of a pixel is fine enough, and keeps the file small.
pub(super) fn pixel(value: f64) -> f64 {
    (value * 10.0).round() / 10.0
}

/// One line of text, centred on `y`.
pub(super) fn text(x: f64, y: f64, anchor: &str, words: &str) -> Text {
    Text::new(printable(words))
        .set("x", pixel(x))
        .set("y", pixel(y + 4.0))
        .set("text-anchor", anchor)
}

pub(super) fn hint(words: &str) -> Title {
    Title::new(printable(words))
}

pub(super) fn rectangle(x: f64, y: f64, width: f64, height: f64) -> Rectangle {
    Rectangle::new()
        .set("x", pixel(x))
        .set("y", pixel(y))
        .set("width", pixel(width))
        .set("height", pixel(height))
}

pub(super) fn line([x1, y1]: [f64; 2], [x2, y2]: [f64; 2], colour: &str) -> Line {
    let from = Line::new().set("x1", pixel(x1)).set("y1", pixel(y1));
    from.set("x2", pixel(x2)).set("y2", pixel(y2)).set("stroke", colour)
}

pub(super) fn width_of(words: &str) -> f64 {
    words.chars().count() as f64 * LETTER
}

pub(super) fn shortened(words: &str, letters: usize) -> String {
    if words.chars().count() <= letters {
        words.into()
    } else {
        words.chars().take(letters - 1).chain(['…']).collect()
    }
}

/// XML has no way to write these characters.
fn printable(words: &str) -> String {
    words.replace(
        |letter: char| letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}'),
        " ",
    )
}
