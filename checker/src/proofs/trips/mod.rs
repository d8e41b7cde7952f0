//! The proof `trips` for PTSPm: a tree over the partitions of the customers into trips, whose nodes
//! are bounded by dual values or by sequencing. `models/certificate_trips.md` proves each rule.

pub mod cuts;
pub mod listing;
pub mod model;
pub mod sequencing;

use self::cuts::{Cut, Duals, read_customer};
use self::listing::{Trip, list_trips};
use self::model::Model;
use self::sequencing::{Direction, Sequencing};
use super::Bound;
use crate::budget::Budget;
use crate::int::Int;
use crate::number::Number;
use crate::problems::ptspm::Instance;
use crate::steps::{Steps, Words, quoted};
use crate::{Checked, require};

/// A bound in ticks, and the most jobs that any of its sequencings has put in a row.
struct Proven {
    bound: Int,
    sequenced_jobs: usize,
}

/// A part of the solutions: those whose trips are all allowed.
struct Node {
    /// The positions of the allowed trips in the list of all.
    allowed: Vec<usize>,
    /// The bound so far on the node's solutions that end before the goal.
    bound: Int,
    /// The bytes that the budget counts for the node.
    reserved: u64,
}

/// Checks the steps after `proof trips`.
pub(super) fn check(instance: &Instance, steps: &mut Steps, budget: &Budget) -> Checked<Bound> {
    let mut words = steps.expect("units")?;
    let [tick, load_unit] = [read_unit(&mut words)?, read_unit(&mut words)?];
    words.finish()?;
    let model = Model::new(instance, &tick, &load_unit, budget)?;

    let mut results = Vec::new();
    if steps.peek()? == "ending" {
        let bound = read_goal(steps.expect("ending")?, &model)?;
        let sequencing = Sequencing::new(&model, Direction::Backward, None);
        let sequenced_jobs = budget.with_temporary_memory(|| sequencing.refute(bound, budget))?;
        results.push(Proven { bound, sequenced_jobs });
    }
    if steps.peek()? == "tree" {
        results.push(check_tree(&model, steps, budget)?);
    }

    let mut best = Number::zero();
    for Proven { bound, sequenced_jobs } in results {
        if bound >= model.horizon {
            return Ok(Bound::Infeasible);
        }
        // A sequencing keeps the lifespan exactly, but each job may exceed it by the tolerance.
        let excess = Number::tolerance() * Number::from(Int::from(sequenced_jobs));
        best = best.max(Number::from(bound) * &tick - excess);
    }
    Ok(Bound::AtLeast(best))
}

/// Checks the step `tree`, its cuts, and its nodes in depth-first order.
fn check_tree(model: &Model, steps: &mut Steps, budget: &Budget) -> Checked<Proven> {
    let goal = read_goal(steps.expect("tree")?, model)?;
    let trips = list_trips(model, &Vec::from_iter(model.customers()), model.horizon, budget)?;
    let mut cuts = Vec::new();
    while steps.peek()? == "cut" {
        cuts.push(Cut::read(steps.expect("cut")?, model, budget)?);
    }

    let mut proven = Proven { bound: goal, sequenced_jobs: 0 };
    // The steps are about the last of these nodes, and the others wait for their turn.
    let root = Node { allowed: (0..trips.len()).collect(), bound: Int::ZERO, reserved: 0 };
    let mut open = vec![root];
    while let Some(node) = open.last_mut() {
        budget.spend(node.allowed.len() + model.places())?;
        let (keyword, mut words) = steps.next_step()?;
        match keyword {
            "duals" => {
                let duals = read_duals(&mut words, model, &cuts)?;
                let bound = duals.bound_and_fix(model, &trips, &mut node.allowed, goal, budget)?;
                node.bound = node.bound.max(bound);
            }
            "sequence" => {
                let direction = match words.next_word() {
                    "forward" => Direction::Forward,
                    "backward" => Direction::Backward,
                    other => {
                        return Err(format!("expected a direction, but found {}", quoted(other)));
                    }
                };
                let allowed = node.allowed.iter().map(|&number| &trips[number]).collect();
                let sequencing = Sequencing::new(model, direction, Some(allowed));
                let jobs = budget.with_temporary_memory(|| sequencing.refute(goal, budget))?;
                proven.sequenced_jobs = proven.sequenced_jobs.max(jobs);
                budget.release(node.reserved);
                open.pop();
            }
            "branch" => {
                let pair = [read_customer(&mut words, model)?, read_customer(&mut words, model)?];
                let before = budget.reserved();
                budget.reserve::<Node>(1)?;
                budget.reserve::<usize>(node.allowed.len())?;
                let [together, apart] = split(&trips, &node.allowed, pair);
                let bound = node.bound;
                node.allowed = apart;
                open.push(Node { allowed: together, bound, reserved: budget.reserved() - before });
            }
            "leaf" => {
                proven.bound = proven.bound.min(node.bound);
                budget.release(node.reserved);
                open.pop();
            }
            other => return Err(format!("expected a step of a node, but found {}", quoted(other))),
        }
        words.finish()?;
    }
    Ok(proven)
}

/// The trips that stay allowed if two customers share a trip, and those that stay if they do not.
pub fn split(trips: &[Trip], allowed: &[usize], [a, b]: [usize; 2]) -> [Vec<usize>; 2] {
    let (mut together, mut apart) = (allowed.to_vec(), allowed.to_vec());
    together.retain(|&number| trips[number].serves(a) == trips[number].serves(b));
    apart.retain(|&number| !(trips[number].serves(a) && trips[number].serves(b)));
    [together, apart]
}

/// Reads a dual value for each customer, and then pairs of a cut's number and its dual value.
fn read_duals<'a>(words: &mut Words, model: &Model, cuts: &'a [Cut]) -> Checked<Duals<'a>> {
    let mut duals = Duals { of_customers: vec![Int::ZERO], of_cuts: Vec::new() };
    for _ in model.customers() {
        duals.of_customers.push(words.int()?);
    }
    let mut previous = None;
    while !words.is_empty() {
        let number = words.index(cuts.len(), "cut")?;
        require!(previous < Some(number), "the cuts must be in increasing order");
        previous = Some(number);
        duals.of_cuts.push((&cuts[number], words.int()?));
    }
    Ok(duals)
}

/// Reads a makespan in ticks. The horizon stands in for any later one.
fn read_goal(mut words: Words, model: &Model) -> Checked<Int> {
    let goal = words.int()?.min(model.horizon);
    words.finish()?;
    Ok(goal)
}

/// Reads a positive fraction, such as `1/300`.
fn read_unit(words: &mut Words) -> Checked<Number> {
    let word = words.next_word();
    let (numerator, denominator) = word.split_once('/').unwrap_or((word, "1"));
    let [numerator, denominator] = [numerator, denominator].map(|part| part.parse().unwrap_or(0));
    require!(numerator > 0 && denominator > 0, "expected a unit, but found {}", quoted(word));
    Ok(Number::from(Int(numerator)) / Number::from(Int(denominator)))
}
