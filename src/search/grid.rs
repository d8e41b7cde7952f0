//! The values that an optimum can take, which let bounds be rounded up.

/// A bound this close to a solution proves it optimal.
pub(crate) const PROOF_TOLERANCE: f64 = 1e-4;

/// Finer grids are no wider than the proof tolerance, and gain nothing.
const MAX_DIVISIONS: u32 = 3_000;

/// The optimum is a multiple of `1 / divisions`, or any number if there is no such grid.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Grid {
    divisions: Option<u32>,
}

impl Grid {
    /// The coarsest grid that holds all `terms`, and so their sums and differences.
    pub fn spanning(terms: impl IntoIterator<Item = f64>) -> Self {
        let mut divisions = 1;
        for term in terms {
            let holds = |candidate: &u32| {
                let steps = term * f64::from(*candidate);
                (steps - steps.round()).abs() <= 1e-10 * f64::from(*candidate)
            };
            match (divisions..=MAX_DIVISIONS).step_by(divisions as usize).find(holds) {
                Some(finer) => divisions = finer,
                None => return Self { divisions: None },
            }
        }
        Self { divisions: Some(divisions) }
    }

    pub fn divisions(self) -> Option<u32> {
        self.divisions
    }

    /// The distance between neighbouring values, or the least one worth telling apart.
    pub fn step(self) -> f64 {
        self.divisions.map_or(PROOF_TOLERANCE, |divisions| 1.0 / f64::from(divisions))
    }

    /// How far floating-point noise may have lifted a computed bound.
    fn noise(value: f64) -> f64 {
        1e-5 + 1e-12 * value.abs()
    }

    /// The least value on the grid that `bound` allows.
    pub fn round_up(self, bound: f64) -> f64 {
        match self.divisions.map(f64::from) {
            Some(divisions) if bound.is_finite() => ((bound - Self::noise(bound)) * divisions).ceil() / divisions,
            _ => bound,
        }
    }

    /// A part of the search whose bound exceeds this holds nothing better than `objective`.
    pub fn cutoff(self, objective: f64) -> f64 {
        let fine = objective - PROOF_TOLERANCE / 10.0;
        match self.divisions.map(f64::from) {
            // A user's solution may lie off the grid, so step down from the grid point at or above it.
            Some(divisions) if objective.is_finite() => {
                fine.min(self.round_up(objective) - 1.0 / divisions + 2.0 * Self::noise(objective))
            }
            _ => fine,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Grid;

    #[test]
    fn bounds_round_up_but_not_on_account_of_noise() {
        let grid = Grid::spanning([0.25, 1.0 / 3.0, 7.0]);
        assert_eq!(grid.round_up(1.01), 13.0 / 12.0);
        assert_eq!(grid.round_up(1.000_000_1), 1.0);
        assert_eq!(Grid::spanning([2f64.sqrt()]).round_up(1.01), 1.01);
    }

    #[test]
    fn the_cutoff_keeps_the_next_better_value() {
        let grid = Grid::spanning([1.0]);
        assert!((23.0..23.001).contains(&grid.cutoff(24.0)));
        assert!((24.0..24.001).contains(&grid.cutoff(24.5)));
    }
}
