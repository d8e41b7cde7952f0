//! `proof routes`: a tree of branches over a routing model, with dual values at each leaf.
//!
//! The leaves hold all solutions of the model between them, and each has the Lagrangian bound of
//! its dual values. `models/certificate_routes.md` has the format and the proofs.
//!
//! | Read | For |
//! |---|---|
//! | `model` | The relaxation, which `vrp` and `ftpdprs` derive from their instances |
//! | `lagrangian` | The rows that a leaf may price, and its bound |
//! | `labeling` | The least reduced cost of a route |

mod ftpdprs;
pub mod labeling;
pub mod lagrangian;
pub mod model;
mod vrp;

use super::Bound;
use crate::budget::Budget;
use crate::int::Int;
use crate::number::Number;
use crate::problems::Instance;
use crate::steps::{Steps, Words, quoted};
use crate::{Checked, require};
use lagrangian::{Branch, Lagrangian, Pattern};
use model::{Model, Units};

/// The most decimals of a unit.
const MAX_DECIMALS: usize = 18;

/// The relaxation of an instance.
pub fn model_of(instance: &Instance, units: &Units, budget: &Budget) -> Checked<Model> {
    match instance {
        Instance::Vrp(instance) => vrp::derive(instance, units, budget),
        Instance::Ftpdprs(instance) => ftpdprs::derive(instance, units, budget),
        _ => Err("this problem has no proof of the kind `routes`".to_owned()),
    }
}

pub(super) fn check(instance: &Instance, steps: &mut Steps, budget: &Budget) -> Checked<Bound> {
    let mut words = steps.expect("decimals")?;
    let units = Units { cost: read_unit(&mut words)?, resource: read_unit(&mut words)? };
    words.finish()?;
    let model = model_of(instance, &units, budget)?;
    let bound = model.round_up(check_tree(&model, steps, budget)?);
    if bound > model.ceiling {
        return Ok(Bound::Infeasible);
    }
    // No cost is negative.
    Ok(Bound::AtLeast(Number::from(bound.max(Int::ZERO)) * units.cost))
}

fn read_unit(words: &mut Words) -> Checked<Number> {
    let decimals = words.natural()?;
    require!(decimals <= MAX_DECIMALS, "a unit has at most {MAX_DECIMALS} decimals");
    Ok(Number::decimal_unit(decimals as u32))
}

/// Follows the tree depth first, and returns the least bound of its leaves.
fn check_tree(model: &Model, steps: &mut Steps, budget: &Budget) -> Checked<Int> {
    let mut least = Int(i64::MAX);
    // The branches from the root to the current node.
    let mut path: Vec<Branch> = Vec::new();
    loop {
        while steps.peek()? == "branch" {
            path.push(read_branch(model, steps.expect("branch")?, budget)?);
        }
        least =
            least.min(budget.with_temporary_memory(|| check_leaf(model, &path, steps, budget))?);
        while path.last().is_some_and(|branch| branch.is_above) {
            path.pop();
        }
        match path.last_mut() {
            Some(branch) => branch.is_above = true,
            None => return Ok(least),
        }
    }
}

/// Reads `LIMIT`, and then `TYPE TAIL HEAD` for each pattern. It returns the first child's side.
fn read_branch(model: &Model, mut words: Words, budget: &Budget) -> Checked<Branch> {
    budget.reserve::<Branch>(1)?;
    let limit = words.int()?;
    let mut patterns = Vec::new();
    while !words.is_empty() {
        budget.reserve::<Pattern>(1)?;
        let mut index_or_all = |count: usize, noun: &str| {
            if words.rest().starts_with('*') {
                require!(words.next_word() == "*", "a `*` must stand alone");
                return Ok(None);
            }
            words.index(count, noun).map(Some)
        };
        let fleet = index_or_all(model.fleets.len(), "vehicle type")?;
        let tail = index_or_all(model.depot() + 1, "vertex")?;
        let head = index_or_all(model.depot() + 1, "vertex")?;
        patterns.push(Pattern { fleet, tail, head });
    }
    Ok(Branch { patterns, limit, is_above: false })
}

/// Reads the step `leaf` and those that belong to it, and returns their bound.
fn check_leaf(model: &Model, path: &[Branch], steps: &mut Steps, budget: &Budget) -> Checked<Int> {
    let mut words = steps.expect("leaf")?;
    let duals = model.requests.iter().map(|_| words.int()).collect::<Checked<Vec<_>>>()?;
    words.finish()?;
    let mut leaf = Lagrangian::new(model, path, &duals, budget)?;
    while !["branch", "leaf", "end"].contains(&steps.peek()?) {
        let (keyword, mut words) = steps.next_step()?;
        match keyword {
            "flow" => {
                let dual = read_dual(&mut words)?;
                leaf.price_branch(&path[words.index(path.len(), "branch at depth")?], dual)?;
            }
            "capacity" => {
                let dual = read_dual(&mut words)?;
                leaf.price_capacity_cut(&read_visits(model, &mut words, budget)?, dual)?;
            }
            "subset" => {
                let dual = read_dual(&mut words)?;
                let members = read_visits(model, &mut words, budget)?;
                leaf.price_subset_cut(&members, &read_visits(model, &mut words, budget)?, dual)?;
            }
            "neighbours" => {
                let visit = words.index(model.depot(), "visit")?;
                while !words.is_empty() {
                    leaf.space
                        .add_neighbour(visit, words.index(model.requests.len(), "request")?)?;
                }
            }
            "resource" => leaf.track(words.index(model.resource_count(), "resource")?)?,
            _ => return Err(format!("a leaf has no step {}", quoted(keyword))),
        }
        words.finish()?;
    }
    leaf.bound()
}

/// The dual value of an inequality.
fn read_dual(words: &mut Words) -> Checked<Int> {
    words.natural().map(Int::from)
}

/// Reads visits up to a `/` or the end of the line, and says of each vertex if it is among them.
fn read_visits(model: &Model, words: &mut Words, budget: &Budget) -> Checked<Vec<bool>> {
    budget.spend(model.depot())?;
    let mut is_listed = vec![false; model.depot() + 1];
    while !words.is_empty() {
        if words.rest().starts_with('/') {
            require!(words.next_word() == "/", "a `/` must stand alone");
            break;
        }
        is_listed[words.index(model.depot(), "visit")?] = true;
    }
    Ok(is_listed)
}
