//! Round numbers for an axis. The library's pictures and the command's reports both compile this
//! file.

/// At most about `count` round values from `low` to `high`, each with its label.
pub(crate) fn ticks(low: f64, high: f64, count: usize, whole: bool) -> Vec<(f64, String)> {
    let rough = ((high - low) / count as f64).max(if whole { 1.0 } else { 1e-6 });
    let power = 10f64.powf(rough.log10().floor());
    let step = [1.0, 2.0, 5.0].into_iter().map(|digit| digit * power).find(|step| *step >= rough);
    let step = step.unwrap_or(10.0 * power);
    let decimals = (-step.log10().floor()).max(0.0) as usize;
    let values = (0..=count).map(|number| ((low / step).ceil() + number as f64) * step + 0.0);
    values
        .filter(|value| *value <= high + step * 1e-9)
        .map(|value| (value, format!("{value:.decimals$}")))
        .collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn ticks_are_round_and_within_the_range() {
        let labels = |low, high, whole| {
            super::ticks(low, high, 5, whole).into_iter().map(|(_, label)| label)
        };
        assert!(labels(-7.0, 24.0, false).eq(["0", "10", "20"]));
        assert!(labels(0.0, 0.7, false).eq(["0.0", "0.2", "0.4", "0.6"]));
        assert!(labels(0.0, 2.0, true).eq(["0", "1", "2"]));
    }
}
