//! Simulated annealing, after Kirkpatrick, Gelatt and Vecchi, *Optimization by simulated
//! annealing*.
//!
//! The temperature falls geometrically over a fixed number of moves. A move that raises the cost by
//! `d` is accepted with the probability `exp(-d / temperature)`, and any other move always. The
//! state is the same after a rejected move as before it. At a temperature of zero this is a plain
//! descent that crosses plateaus.

use rand::RngExt;

use crate::base::random::Random;
use crate::search::Limit;

/// A rise of this many temperatures is rejected without a random draw, which saves time. It would
/// be accepted with a probability of about six in a million. The value was chosen by hand.
const MAX_RISE_IN_TEMPERATURES: f64 = 12.0;

/// A geometric cooling schedule.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Cooling {
    pub first_temperature: f64,
    /// The last temperature, as a share of the first.
    pub final_share: f64,
    /// The number of moves over which the temperature falls.
    pub moves: usize,
}

impl Cooling {
    pub fn temperature(&self, moves_done: usize) -> f64 {
        self.temperature_at(moves_done as f64 / self.moves as f64)
    }

    /// The temperature once this share of the schedule is done.
    pub fn temperature_at(&self, progress: f64) -> f64 {
        self.first_temperature * self.final_share.powf(progress)
    }
}

/// The Metropolis test of one move. Its random number is drawn once, and only if it is needed.
pub(crate) struct Metropolis {
    temperature: f64,
    /// The threshold of acceptance, once it has been drawn.
    max_rise: Option<f64>,
}

impl Metropolis {
    pub fn at(temperature: f64) -> Self {
        Self { temperature, max_rise: None }
    }

    /// The largest rise in cost that the test accepts, which is exponentially distributed. The
    /// evaluation of a move may stop as soon as it exceeds this.
    pub fn max_rise(&mut self, random: &mut Random) -> f64 {
        *self
            .max_rise
            .get_or_insert_with(|| -self.temperature * (1.0 - random.random::<f64>()).ln())
    }

    pub fn accepts(&mut self, rise: f64, random: &mut Random) -> bool {
        rise <= 0.0
            || (rise < MAX_RISE_IN_TEMPERATURES * self.temperature && rise <= self.max_rise(random))
    }
}

/// A solution that can be changed at random, and changed back.
pub(crate) trait AnnealingState {
    /// What `accept` or `reject` needs to know of a proposed move.
    type Move;

    /// The number of moves between two updates of the temperature and checks of the limit.
    fn batch(&self) -> usize;

    /// Begins a batch, and returns whether to go on. This is the place to adapt penalties.
    fn begin_batch(&mut self, _temperature: f64) -> bool {
        true
    }

    /// Tries a move, and returns it with its rise in cost. After `None` the state is unchanged.
    fn propose(&mut self, test: &mut Metropolis, random: &mut Random) -> Option<(Self::Move, f64)>;

    /// Makes the proposed move part of the current solution.
    fn accept(&mut self, proposed: Self::Move);

    /// Undoes whatever `propose` has changed.
    fn reject(&mut self, _proposed: Self::Move) {}
}

/// Cools `state` until the schedule, the limit or the state itself ends the run.
pub(crate) fn anneal(
    state: &mut impl AnnealingState,
    cooling: &Cooling,
    limit: &Limit,
    random: &mut Random,
) {
    let mut moves_done = 0;
    while moves_done < cooling.moves && !limit.reached() {
        let temperature = cooling.temperature(moves_done);
        if !state.begin_batch(temperature) {
            return;
        }
        let batch = state.batch().clamp(1, cooling.moves - moves_done);
        for _ in 0..batch {
            let mut test = Metropolis::at(temperature);
            let Some((proposed, rise)) = state.propose(&mut test, random) else { continue };
            if test.accepts(rise, random) {
                state.accept(proposed);
            } else {
                state.reject(proposed);
            }
        }
        moves_done += batch;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::testing::generator;

    #[test]
    fn a_rise_is_accepted_with_the_probability_of_metropolis() {
        let mut random = generator();
        let mut accepted = |temperature, rise| {
            (0..10_000).filter(|_| Metropolis::at(temperature).accepts(rise, &mut random)).count()
        };
        assert!((4_800..5_200).contains(&accepted(3.0, 3.0 * 2f64.ln())));
        assert_eq!(
            [accepted(0.0, 0.0), accepted(0.0, 1e-9), accepted(1.0, f64::NAN)],
            [10_000, 0, 0]
        );
    }
}
