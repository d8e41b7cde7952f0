//! Adaptive large neighbourhood search, after Ropke and Pisinger, *An adaptive large neighborhood
//! search heuristic for the pickup and delivery problem with time windows*.
//!
//! Each iteration draws one operator from each roulette wheel, such as a removal and a repair, and
//! accepts the new solution by simulated annealing. Operators that led to new solutions are drawn
//! more often in the next segment. No weight falls to zero, so every operator stays possible. An
//! iteration that yields no solution counts as a use without a score.

use std::time::{Duration, Instant};

use rand::RngExt;

use super::annealing::{Cooling, Metropolis};
use crate::base::hash::Set;
use crate::base::random::Random;
use crate::search::Limit;

// These two values were chosen by hand.
/// No operator's weight, which starts at one, falls below this. A higher floor spends more
/// iterations on poor operators, and notices sooner when one of them begins to pay.
const MIN_WEIGHT: f64 = 0.05;
/// The most solutions that are remembered, which limits the memory. Later ones never count as new.
const MAX_REMEMBERED: usize = 1 << 22;

/// A problem's operators, which are grouped into wheels.
pub(crate) trait DestroyAndRepair {
    type Solution;

    /// The number of operators on each wheel.
    fn wheels(&self) -> Vec<usize>;

    /// Destroys and repairs a copy of `current`, with the given operator of each wheel. Returns
    /// `None` if the repair fails.
    fn destroy_and_repair(
        &mut self,
        current: &Self::Solution,
        operators: &[usize],
        random: &mut Random,
    ) -> Option<Self::Solution>;

    fn cost(&self, solution: &Self::Solution) -> f64;

    /// Is called when the solution that `destroy_and_repair` returned last is the best so far.
    fn keep_best(&mut self, solution: &Self::Solution);
}

/// How long the search runs, what it accepts, and how it adapts the operators' weights.
pub(crate) struct AlnsSettings {
    /// The cooling schedule, in which each iteration is one move.
    pub cooling: Cooling,
    /// If given, the temperature falls over this time, and not over the moves.
    pub cooling_time: Option<Duration>,
    /// The search ends after this many iterations without a new best solution.
    pub patience: usize,
    /// The number of iterations between two updates of the weights.
    pub segment: usize,
    /// How far an update moves a weight towards its operator's mean score, from 0 to 1.
    pub reaction: f64,
    /// The score for a new best solution.
    pub score_for_best: f64,
    /// The score for an unseen solution that is better than the current one.
    pub score_for_better: f64,
    /// The score for an unseen solution that is accepted without being better.
    pub score_for_worse: f64,
    /// Solutions are told apart by their costs, at this resolution.
    pub resolution: f64,
}

/// Searches from `first`, and returns the number of iterations.
pub(crate) fn improve<D: DestroyAndRepair>(
    problem: &mut D,
    first: D::Solution,
    settings: &AlnsSettings,
    limit: &Limit,
    random: &mut Random,
) -> usize {
    let mut wheels: Vec<Roulette> = problem.wheels().into_iter().map(Roulette::new).collect();
    let cost = problem.cost(&first);
    let mut alns = Alns {
        problem,
        settings,
        current: first,
        current_cost: cost,
        best_cost: cost,
        seen: Set::default(),
        began: Instant::now(),
        iterations: 0,
        iterations_at_best: 0,
    };
    while !alns.is_finished() && !limit.reached() {
        let operators: Vec<usize> = wheels.iter().map(|wheel| wheel.draw(random)).collect();
        let score = alns.iterate(&operators, random);
        for (wheel, operator) in wheels.iter_mut().zip(operators) {
            wheel.record(operator, score);
            if alns.iterations.is_multiple_of(settings.segment) {
                wheel.end_segment(settings.reaction);
            }
        }
    }
    alns.iterations
}

/// The state of one search, apart from its wheels.
struct Alns<'a, D: DestroyAndRepair> {
    problem: &'a mut D,
    settings: &'a AlnsSettings,
    current: D::Solution,
    current_cost: f64,
    best_cost: f64,
    /// The costs of the accepted solutions, in multiples of the resolution.
    seen: Set<i64>,
    began: Instant,
    iterations: usize,
    /// The iteration that found the best solution.
    iterations_at_best: usize,
}

impl<D: DestroyAndRepair> Alns<'_, D> {
    fn is_finished(&self) -> bool {
        self.iterations >= self.settings.cooling.moves
            || self.iterations - self.iterations_at_best >= self.settings.patience
    }

    fn temperature(&self) -> f64 {
        let cooling = &self.settings.cooling;
        match self.settings.cooling_time {
            Some(time) => {
                cooling.temperature_at(self.began.elapsed().div_duration_f64(time).min(1.0))
            }
            None => cooling.temperature(self.iterations),
        }
    }

    /// Runs one iteration with these operators, and returns the score that they earn.
    fn iterate(&mut self, operators: &[usize], random: &mut Random) -> f64 {
        let settings = self.settings;
        self.iterations += 1;
        let Some(candidate) = self.problem.destroy_and_repair(&self.current, operators, random)
        else {
            return 0.0;
        };
        let cost = self.problem.cost(&candidate);
        let mut test = Metropolis::at(self.temperature());
        if !test.accepts(cost - self.current_cost, random) {
            return 0.0;
        }
        let is_unseen = self.seen.len() < MAX_REMEMBERED
            && self.seen.insert((cost / settings.resolution) as i64);
        let score = if cost < self.best_cost - settings.resolution {
            self.best_cost = cost;
            self.iterations_at_best = self.iterations;
            self.problem.keep_best(&candidate);
            settings.score_for_best
        } else if !is_unseen {
            0.0
        } else if cost < self.current_cost {
            settings.score_for_better
        } else {
            settings.score_for_worse
        };
        self.current = candidate;
        self.current_cost = cost;
        score
    }
}

/// One operator on a wheel.
#[derive(Clone, Copy)]
struct Operator {
    weight: f64,
    /// The operator's total score in the current segment.
    score: f64,
    /// How often the operator was used in the current segment.
    uses: u32,
}

/// A roulette wheel, which draws each operator with a probability in proportion to its weight.
pub(crate) struct Roulette(Vec<Operator>);

impl Roulette {
    pub fn new(operators: usize) -> Self {
        Self(vec![Operator { weight: 1.0, score: 0.0, uses: 0 }; operators])
    }

    pub fn draw(&self, random: &mut Random) -> usize {
        let total: f64 = self.0.iter().map(|operator| operator.weight).sum();
        let mut remaining = random.random::<f64>() * total;
        for (position, operator) in self.0.iter().enumerate() {
            remaining -= operator.weight;
            if remaining < 0.0 {
                return position;
            }
        }
        // Only rounding can leave a remainder.
        0
    }

    /// Records one use of an operator, and the score that it earned.
    pub fn record(&mut self, operator: usize, score: f64) {
        self.0[operator].score += score;
        self.0[operator].uses += 1;
    }

    /// Moves the weight of each operator that was used towards its mean score in the segment.
    pub fn end_segment(&mut self, reaction: f64) {
        for operator in self.0.iter_mut().filter(|operator| operator.uses > 0) {
            let weight = (1.0 - reaction) * operator.weight
                + reaction * operator.score / f64::from(operator.uses);
            *operator = Operator { weight: weight.max(MIN_WEIGHT), score: 0.0, uses: 0 };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Roulette;
    use crate::search::testing::generator;

    #[test]
    fn an_operator_that_scores_is_drawn_more_often_and_none_dies_out() {
        let mut wheel = Roulette::new(2);
        for _ in 0..100 {
            wheel.record(0, 0.0);
            wheel.record(1, 5.0);
            wheel.end_segment(0.1);
        }
        let mut random = generator();
        assert!((50..200).contains(&(0..10_000).filter(|_| wheel.draw(&mut random) == 0).count()));
    }
}
