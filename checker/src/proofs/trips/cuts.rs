//! The families of valid inequalities, and the Lagrangian bound from their dual values.

use super::listing::Trip;
use super::model::Model;
use crate::budget::Budget;
use crate::int::Int;
use crate::steps::{Words, quoted};
use crate::{Checked, require};

/// An inequality that holds for the makespan z and the trips of every schedule:
/// `makespan_factor · z + Σ coefficient(trip) ≥ right_hand_side`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Cut {
    /// The fleet's time covers all driving, and the wait of the k-th vehicle for k productions.
    Workload { levels: Vec<Int> },
    /// A single vehicle idles at the start, until the first job that reaches the level.
    Ramp { level: Int },
    /// The driving goes on after the last production, from the last job that reaches the level.
    Tail { level: Int },
    /// The trips that serve some customer of a set carry all its demand. The list is by place.
    Capacity { is_member: Vec<bool> },
    /// At most one trip serves two or more of three customers.
    SubsetRow([usize; 3]),
}

impl Cut {
    /// Reads the words after `cut`, and checks the conditions under which the cut is valid.
    pub fn read(mut words: Words, model: &Model, budget: &Budget) -> Checked<Self> {
        budget.spend(model.places())?;
        budget.reserve::<Int>(model.places())?;
        budget.reserve::<Self>(1)?;
        let cut = match words.next_word() {
            "workload" => {
                let mut levels = Vec::new();
                let jobs = model.fewest_jobs(model.customers());
                while !words.is_empty() {
                    levels.push(words.int()?);
                    require!(levels.len() <= model.fleet, "there are more levels than vehicles");
                    require!(Int::from(levels.len()) <= jobs, "there are more levels than jobs");
                }
                Self::Workload { levels }
            }
            "ramp" => {
                require!(model.fleet == 1, "a ramp cut holds for a single vehicle only");
                Self::Ramp { level: read_level(&mut words, model)? }
            }
            "tail" => Self::Tail { level: read_level(&mut words, model)? },
            "capacity" => {
                let mut is_member = vec![false; model.places()];
                while !words.is_empty() {
                    is_member[read_customer(&mut words, model)?] = true;
                }
                Self::Capacity { is_member }
            }
            "subset-row" => {
                let mut next = || read_customer(&mut words, model);
                let [a, b, c] = [next()?, next()?, next()?];
                require!(a < b && b < c, "the three customers must be in increasing order");
                Self::SubsetRow([a, b, c])
            }
            other => return Err(format!("expected a family of cuts, but found {}", quoted(other))),
        };
        words.finish()?;
        Ok(cut)
    }

    pub fn makespan_factor(&self, model: &Model) -> Int {
        match self {
            Self::Workload { .. } => model.fleet.into(),
            Self::Ramp { .. } | Self::Tail { .. } => Int::ONE,
            Self::Capacity { .. } | Self::SubsetRow(_) => Int::ZERO,
        }
    }

    pub fn coefficient(&self, model: &Model, trip: &Trip) -> Int {
        let Trip { production, duration, .. } = *trip;
        // The length of the part of an interval that lies below a level.
        let below = |level: Int, from: Int, to: Int| (to.min(level) - from).max(Int::ZERO);
        match self {
            Self::Workload { levels } => {
                levels.iter().map(|&level| below(level, production, level)).sum::<Int>() - duration
            }
            Self::Ramp { level } => below(*level, production, duration) - duration,
            Self::Tail { level } if model.fleet == 1 => below(*level, duration, production),
            Self::Tail { level } => below(*level, duration, duration + production),
            Self::Capacity { is_member } => {
                Int(trip.customers.iter().any(|&customer| is_member[customer]).into())
            }
            Self::SubsetRow(three) => {
                -Int::from(three.iter().filter(|&&customer| trip.serves(customer)).count() / 2)
            }
        }
    }

    pub fn right_hand_side(&self, model: &Model) -> Int {
        match self {
            Self::Workload { levels } => {
                levels.iter().zip(1..).map(|(&level, rank)| level * Int(rank)).sum()
            }
            Self::Ramp { level } => *level,
            Self::Tail { level } => model.production.iter().copied().sum::<Int>() + *level,
            Self::Capacity { is_member } => {
                model.fewest_jobs(model.customers().filter(|&customer| is_member[customer]))
            }
            Self::SubsetRow(_) => -Int::ONE,
        }
    }
}

/// Every schedule has a job whose production or duration reaches this level.
pub fn max_level(model: &Model) -> Int {
    model.production.iter().chain(&model.round_trip).copied().max().unwrap_or_default()
}

fn read_level(words: &mut Words, model: &Model) -> Checked<Int> {
    let level = words.int()?;
    require!(level <= max_level(model), "a schedule need not have a job that reaches {level}");
    Ok(level)
}

pub fn read_customer(words: &mut Words, model: &Model) -> Checked<usize> {
    let customer = words.natural()?;
    require!(model.customers().contains(&customer), "there is no customer {customer}");
    Ok(customer)
}

/// Multipliers for the rows of the set partitioning LP. Their common scale does not matter.
pub struct Duals<'a> {
    /// The multiplier of each customer's row, by place. The plant's is 0.
    pub of_customers: Vec<Int>,
    pub of_cuts: Vec<(&'a Cut, Int)>,
}

impl Duals<'_> {
    /// Returns a bound on the schedules whose trips are all `allowed`. It also disallows each trip
    /// with which such a schedule cannot end before the `goal`.
    pub fn bound_and_fix(
        &self,
        model: &Model,
        trips: &[Trip],
        allowed: &mut Vec<usize>,
        goal: Int,
        budget: &Budget,
    ) -> Checked<Int> {
        // The rows add up to: weight · z ≥ total + the reduced costs of the schedule's trips.
        let mut total: Int = self.of_customers.iter().copied().sum();
        let mut weight = Int::ZERO;
        for &(cut, dual) in &self.of_cuts {
            budget.spend(model.places())?;
            require!(dual >= Int::ZERO, "the dual value of a cut must not be negative");
            total += dual * cut.right_hand_side(model);
            weight += dual * cut.makespan_factor(model);
        }
        require!(weight > Int::ZERO, "no cut on the makespan has a positive dual value");

        let mut reduced_costs = Vec::new();
        let mut least_per_customer = Int::ZERO;
        for trip in allowed.iter().map(|&number| &trips[number]) {
            budget.spend((self.of_cuts.len() + 1) * (trip.customers.len() + model.fleet))?;
            let customers = trip.customers.iter().map(|&customer| self.of_customers[customer]);
            let cuts = self.of_cuts.iter().map(|&(cut, dual)| dual * cut.coefficient(model, trip));
            let reduced_cost = -customers.chain(cuts).sum::<Int>();
            let per_customer = reduced_cost.div_floor(trip.customers.len().into());
            least_per_customer = least_per_customer.min(per_customer);
            reduced_costs.push(reduced_cost);
        }
        // A schedule serves each customer once, so this covers all its negative reduced costs.
        total += least_per_customer * model.customers().len().into();
        let may_stay = |&(_, cost): &(&usize, Int)| (total + cost).div_ceil(weight) < goal;
        *allowed = allowed.iter().zip(reduced_costs).filter(may_stay).map(|(&at, _)| at).collect();
        Ok(total.div_ceil(weight))
    }
}
