//! The time axis that the lanes and the levels share.

use super::canvas::{Canvas, FAINT, MARGIN, WIDTH, line, shortened, text, width_of};
use super::picture::Picture;
use crate::base::axis;

const NAME_LETTERS: usize = 28;
pub(super) const RIGHT: f64 = WIDTH - 2.0 * MARGIN;

pub(super) struct Timeline {
    /// Where the names end and time begins.
    pub left: f64,
    first: f64,
    last: f64,
    is_whole: bool,
}

impl Timeline {
    pub fn over<'a>(pictures: impl Iterator<Item = &'a Picture> + Clone) -> Self {
        let lanes = pictures.clone().flat_map(|picture| &picture.groups).flatten();
        let levels = pictures.flat_map(|picture| &picture.levels);
        let bars = lanes.clone().flat_map(|lane| &lane.bars).flat_map(|bar| [bar.from, bar.until]);
        let times = bars.chain(levels.clone().flat_map(|level| &level.steps).map(|step| step.time));
        let first = times.clone().fold(0.0, f64::min);
        let last = times.clone().fold(0.0, f64::max);
        let names = lanes.map(|lane| &lane.name).chain(levels.clone().map(|level| &level.name));
        let widest =
            names.map(|name| width_of(&shortened(name, NAME_LETTERS))).fold(30.0, f64::max);
        let is_whole = times.clone().all(|time| time.fract() == 0.0);
        Self {
            left: MARGIN + widest + 14.0,
            first,
            last: if last > first { last } else { first + 1.0 },
            is_whole,
        }
    }

    pub fn x(&self, time: f64) -> f64 {
        self.left + (time - self.first) / (self.last - self.first) * (RIGHT - self.left)
    }

    /// Whether a window rules out any of the times that are shown.
    pub fn is_narrowed_by(&self, [opens, closes]: [f64; 2]) -> bool {
        opens > self.first || closes < self.last
    }

    fn ticks(&self) -> Vec<(f64, String)> {
        axis::ticks(
            self.first,
            self.last,
            if self.last - self.first < 1e7 { 12 } else { 5 },
            self.is_whole,
        )
    }

    /// Draws the grid and the name of a strip that begins at the canvas's current height.
    pub fn strip(&self, canvas: &mut Canvas, name: &str, height: f64) {
        let top = canvas.y;
        let bottom = canvas.y + height;
        for (time, _) in self.ticks() {
            canvas.add(line([self.x(time), top], [self.x(time), bottom], FAINT));
        }
        canvas.add(line([self.left, bottom], [RIGHT, bottom], FAINT));
        canvas.add(text(
            self.left - 12.0,
            top + height / 2.0,
            "end",
            &shortened(name, NAME_LETTERS),
        ));
    }

    pub fn scale(&self, canvas: &mut Canvas) {
        let y = canvas.y + 9.0;
        canvas.add(text(self.left - 16.0, y, "end", "time").set("font-style", "italic"));
        for (time, label) in self.ticks() {
            canvas.add(text(self.x(time), y, "middle", &label));
        }
        canvas.y += 20.0;
    }
}
