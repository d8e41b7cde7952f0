//! A storage's level, as steps under its capacity.

use svg::node::element::Path;

use super::canvas::{Canvas, INK, line, pixel, text};
use super::picture::{Level, LevelStep};
use super::timeline::{RIGHT, Timeline};
use crate::base::number::show;

const HEIGHT: f64 = 72.0;
const PADDING: f64 = 10.0;

pub(super) fn draw(canvas: &mut Canvas, timeline: &Timeline, level: &Level) {
    timeline.strip(canvas, &level.name, HEIGHT);
    let values = level.steps.iter().map(|step| step.level);
    let low = values.clone().fold(0.0, f64::min);
    let high = values.fold(level.capacity.max(1.0), f64::max);
    let bottom = canvas.y + HEIGHT - PADDING;
    let y = |value: f64| pixel(bottom - (value - low) / (high - low) * (HEIGHT - 2.0 * PADDING));
    let steps = level.steps.iter().map(|&LevelStep { time, level: value, .. }| {
        format!("H{}V{}", pixel(timeline.x(time)), y(value))
    });
    let outline = format!(
        "M{},{}{}H{RIGHT}V{}Z",
        pixel(timeline.left),
        y(0.0),
        steps.collect::<String>(),
        y(0.0)
    );
    canvas.add(
        Path::new()
            .set("class", "level")
            .set("d", outline)
            .set("fill", "#bcd9f0")
            .set("stroke", "#1c6aa8"),
    );
    let full = y(level.capacity);
    canvas.add(line([timeline.left, full], [RIGHT, full], INK).set("stroke-dasharray", "4 3"));
    canvas.add(text(RIGHT + 3.0, full, "start", &show(level.capacity)).set("font-size", 10));
    if y(0.0) - full > 10.0 {
        canvas.add(text(RIGHT + 3.0, y(0.0), "start", "0").set("font-size", 10));
    }
    for &LevelStep { time, level: value, subject } in &level.steps {
        if let Some(numbers) = canvas.fault(subject) {
            canvas.badge(timeline.x(time), y(value), &numbers);
        }
    }
    canvas.y += HEIGHT;
}
