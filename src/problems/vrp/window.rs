//! Time windows, and what lags make of them.

use super::data::Lag;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Window {
    pub opens: f64,
    pub closes: f64,
}

impl Window {
    /// A window as it is stated. None begins at zero and never ends.
    pub fn stated(window: Option<[f64; 2]>) -> Self {
        let [opens, closes] = window.unwrap_or([0.0, f64::INFINITY]);
        Self { opens, closes }
    }

    pub fn widened(self, by: f64) -> Self {
        Self { opens: self.opens - by, closes: self.closes + by }
    }

    pub fn is_empty(self) -> bool {
        self.opens > self.closes
    }
}

/// Narrows the windows by the lags, each shortened by `leeway`. A cycle of lags could go on for
/// long, so this ends after a few passes, which only leaves the windows wider.
pub(super) fn narrow<'a>(
    windows: &mut [Window],
    lags: impl Iterator<Item = &'a Lag> + Clone,
    leeway: f64,
) {
    for _ in 0..8 {
        for &Lag { from, to, min } in lags.clone() {
            windows[to].opens = windows[to].opens.max(windows[from].opens + min - leeway);
            windows[from].closes = windows[from].closes.min(windows[to].closes - min + leeway);
        }
    }
}
