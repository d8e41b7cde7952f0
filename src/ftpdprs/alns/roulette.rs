//! The adaptive layer of Ropke and Pisinger: operators that did well are drawn more often.

use rand::RngExt;

use crate::random::Random;

const REACTION: f64 = 0.1;
/// No operator dies out.
const LEAST_WEIGHT: f64 = 0.05;

pub(super) struct Roulette {
    weights: Vec<f64>,
    /// In this segment, each operator's score and uses.
    tallies: Vec<(f64, u32)>,
    drawn: usize,
}

impl Roulette {
    pub fn new(operators: usize) -> Self {
        Self { weights: vec![1.0; operators], tallies: vec![(0.0, 0); operators], drawn: 0 }
    }

    pub fn draw(&mut self, random: &mut Random) -> usize {
        let mut ball = random.random::<f64>() * self.weights.iter().sum::<f64>();
        let lands = |weight: &f64| {
            ball -= weight;
            ball < 0.0
        };
        self.drawn = self.weights.iter().position(lands).unwrap_or(0);
        self.tallies[self.drawn].1 += 1;
        self.drawn
    }

    /// Credits the operator drawn last.
    pub fn reward(&mut self, score: f64) {
        self.tallies[self.drawn].0 += score;
    }

    pub fn end_segment(&mut self) {
        for (weight, (score, uses)) in self.weights.iter_mut().zip(&mut self.tallies).filter(|(_, tally)| tally.1 > 0) {
            *weight = ((1.0 - REACTION) * *weight + REACTION * std::mem::take(score) / f64::from(std::mem::take(uses)))
                .max(LEAST_WEIGHT);
        }
    }
}
