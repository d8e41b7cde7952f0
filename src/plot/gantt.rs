//! Lanes of bars, and their legend.

use itertools::Itertools;
use svg::node::element::Rectangle;

use super::canvas::{ALARM, Canvas, INK, MARGIN, WIDTH, hint, pixel, rectangle, text, width_of};
use super::picture::{Bar, Kind, Lane};
use super::timeline::Timeline;
use crate::base::number::show;

const ROW: f64 = 22.0;
/// A bar that takes no time is still this wide.
const LEAST_WIDTH: f64 = 2.5;

struct Look {
    name: &'static str,
    fill: &'static str,
    ink: &'static str,
    height: f64,
}

/// Kinds differ in height as well as in colour, so that print in grey tells them apart.
fn look(kind: Kind) -> Look {
    let (name, fill, ink, height) = match kind {
        Kind::Activity => ("activity", "#9fd8c3", INK, 18.0),
        Kind::Production => ("production", "#9fd8c3", INK, 18.0),
        Kind::Pickup => ("pickup", "#9fd8c3", INK, 18.0),
        Kind::Delivery => ("delivery", "#d9b3e0", INK, 18.0),
        Kind::Loaded => ("loaded", "#1c6aa8", "white", 14.0),
        Kind::Empty => ("empty", "#f0a830", INK, 8.0),
        Kind::Transfer => ("transfer", "#f0a830", INK, 8.0),
        Kind::Waiting => ("waiting", "#7b8794", INK, 2.0),
    };
    Look { name, fill, ink, height }
}

fn shape(look: &Look, x: f64, middle: f64, width: f64) -> Rectangle {
    let shape = rectangle(x, middle - look.height / 2.0, width, look.height).set("fill", look.fill);
    if look.height > 10.0 { shape.set("stroke", INK).set("stroke-width", 0.5) } else { shape }
}

pub(super) fn legend(canvas: &mut Canvas, groups: &[Vec<Lane>]) {
    let kinds =
        groups.iter().flatten().flat_map(|lane| &lane.bars).map(|bar| bar.kind).unique().sorted();
    let mut x = MARGIN;
    let middle = canvas.y + ROW / 2.0;
    for look in kinds.map(look) {
        canvas.add(shape(&look, x, middle, 24.0));
        canvas.add(text(x + 30.0, middle, "start", look.name));
        x += 48.0 + width_of(look.name);
    }
    canvas.y += ROW + 6.0;
}

pub(super) fn lane(canvas: &mut Canvas, timeline: &Timeline, lane: &Lane) {
    let (rows, placed) = pack(&lane.bars);
    timeline.strip(canvas, &lane.name, rows as f64 * ROW);
    let top = canvas.y;
    let place = |&(bar, row): &(&Bar, usize)| {
        let x = timeline.x(bar.from);
        (x, top + (row as f64 + 0.5) * ROW, (timeline.x(bar.until) - x).max(LEAST_WIDTH))
    };
    let next_task = |&(bar, row): &(&Bar, usize)| {
        let tasks = placed.iter().filter(|(other, at)| {
            *at == row && other.kind == bar.kind && !std::ptr::eq(*other, bar)
        });
        tasks
            .filter(|(other, _)| other.from >= bar.from)
            .map(|(other, _)| timeline.x(other.from))
            .fold(WIDTH, f64::min)
    };
    let mut outside = Vec::new();
    // The widest go first, so that none hides a narrow one.
    for entry in placed.iter().sorted_by(|a, b| place(b).2.total_cmp(&place(a).2)) {
        let bar = entry.0;
        let (x, middle, width) = place(entry);
        let look = look(bar.kind);
        let words = format!(
            "{}: {}, from {} until {}",
            look.name,
            bar.detail,
            show(bar.from),
            show(bar.until)
        );
        canvas.add(shape(&look, x, middle, width).set("class", look.name).add(hint(&words)));
        let centre = pixel(x + width / 2.0);
        let length = width_of(&bar.label);
        let label = text(centre, middle, "middle", &bar.label)
            .set("fill", look.ink)
            .set("pointer-events", "none");
        if length > 0.0 && length * 0.9 + 1.0 <= width && look.height > 10.0 {
            canvas.add(label.set("font-size", 11));
        } else if length > 0.0 && length * 0.75 <= look.height && width >= 8.0 {
            canvas.add(
                label
                    .set("font-size", 9)
                    .set("transform", format!("rotate(-90 {centre} {middle})")),
            );
        } else if length > 0.0
            && bar.kind == Kind::Activity
            && x + width + length < next_task(entry)
        {
            let beside = text(x + width + 2.0, middle, "start", &bar.label).set("font-size", 10);
            outside.push(
                beside.set("stroke", "white").set("stroke-width", 3).set("paint-order", "stroke"),
            );
        }
    }
    outside.into_iter().for_each(|label| canvas.add(label));
    for entry in &placed {
        let Some(numbers) = canvas.fault(entry.0.subject) else { continue };
        let (x, middle, width) = place(entry);
        let frame = rectangle(x, middle - 9.5, width, 19.0).set("fill", "none");
        canvas.add(frame.set("stroke", ALARM).set("stroke-width", 2));
        canvas.badge(x, middle - 10.0, &numbers);
    }
    canvas.y += rows as f64 * ROW;
}

/// Puts each bar in the first row that is free. Returns the number of rows too.
fn pack(bars: &[Bar]) -> (usize, Vec<(&Bar, usize)>) {
    let mut free = vec![f64::NEG_INFINITY];
    let place = |bar| {
        let &Bar { from, until, .. } = bar;
        let row = free.iter().position(|&time| time <= from + 1e-6).unwrap_or(free.len());
        free.resize(free.len().max(row + 1), 0.0);
        free[row] = until;
        (bar, row)
    };
    let by_time = |a: &&Bar, b: &&Bar| a.from.total_cmp(&b.from).then(a.until.total_cmp(&b.until));
    let placed = bars.iter().sorted_by(by_time).map(place).collect();
    (free.len(), placed)
}
