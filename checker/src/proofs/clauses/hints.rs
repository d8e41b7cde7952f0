//! Follows hints. Each hint names a constraint, which tightens the bounds or contradicts them.
//!
//! The invariant is that every solution which meets the open suppositions lies within the bounds,
//! and that there is no such solution once `is_refuted` is set.

use super::encoding::{Encoding, Task};
use super::model::{Constraint, Literal, Precedence};
use crate::int::Int;
use crate::steps::{Words, quoted};
use crate::{Checked, require};

pub(super) struct Deduction<'a, 'b> {
    pub encoding: &'b mut Encoding<'a>,
    pub is_refuted: bool,
    /// The earlier value of each bound that the current step has tightened.
    trail: Vec<Literal>,
}

/// The state to which the end of a supposition returns.
struct Checkpoint {
    trail_length: usize,
    is_refuted: bool,
}

impl<'a, 'b> Deduction<'a, 'b> {
    pub fn new(encoding: &'b mut Encoding<'a>) -> Self {
        Self { encoding, is_refuted: false, trail: Vec::new() }
    }

    /// Makes a literal true. If it is false, that is a contradiction.
    fn set(&mut self, literal: Literal) {
        let model = &mut self.encoding.model;
        if model.is_false(literal) {
            self.is_refuted = true;
        } else if !model.is_true(literal) {
            let bound = &mut model.lower[literal.variable.0];
            self.trail.push(literal.variable.at_least(*bound));
            *bound = literal.value;
        }
    }

    fn checkpoint(&self) -> Checkpoint {
        Checkpoint { trail_length: self.trail.len(), is_refuted: self.is_refuted }
    }

    /// Takes back all that was supposed and deduced since a checkpoint, which must be refuted.
    fn discharge(&mut self, checkpoint: Checkpoint) -> Checked<()> {
        require!(self.is_refuted, "the hints lead to no contradiction");
        for earlier in self.trail.drain(checkpoint.trail_length..).rev() {
            self.encoding.model.lower[earlier.variable.0] = earlier.value;
        }
        self.is_refuted = checkpoint.is_refuted;
        Ok(())
    }

    /// Checks that the hints lead to a contradiction if all literals of a clause are false.
    pub fn refute_negation(&mut self, clause: &[Literal], hints: Words) -> Checked<()> {
        let checkpoint = self.checkpoint();
        for &literal in clause {
            self.set(!literal);
        }
        self.follow(hints)?;
        self.discharge(checkpoint)
    }

    /// Makes a literal true for good.
    pub fn set_at_root(&mut self, literal: Literal) {
        self.set(literal);
        self.trail.clear();
    }

    /// Follows hints, and keeps the bounds that they give for good.
    pub fn follow_at_root(&mut self, hints: Words) -> Checked<()> {
        self.follow(hints)?;
        self.trail.clear();
        Ok(())
    }

    fn follow(&mut self, mut hints: Words) -> Checked<()> {
        let mut suppositions = Vec::new();
        loop {
            match hints.next_word() {
                "" => break,
                "(" => {
                    let supposed = self.encoding.model.literal(hints.next_word())?;
                    suppositions.push((supposed, self.checkpoint()));
                    self.set(supposed);
                }
                ")" => {
                    let (supposed, checkpoint) = suppositions.pop().ok_or("a `)` has no `(`")?;
                    self.discharge(checkpoint)?;
                    self.set(!supposed);
                }
                "window" => self.is_refuted |= self.is_overloaded(&mut hints)?,
                "cycle" => self.is_refuted |= self.is_positive_cycle(&mut hints)?,
                "clique" => self.is_refuted |= self.is_heavy_clique(&mut hints)?,
                word => {
                    let number =
                        word.parse().map_err(|_| format!("{} is no hint", quoted(word)))?;
                    self.apply(number)?;
                }
            }
        }
        require!(suppositions.is_empty(), "a `(` has no `)`");
        Ok(())
    }

    /// Deduces what the constraint of this number gives at once.
    fn apply(&mut self, number: usize) -> Checked<()> {
        let model = &self.encoding.model;
        match model.constraints.get(number) {
            None | Some(Constraint::Unused) => {
                return Err(format!("there is no constraint {number}"));
            }
            Some(_) if self.is_refuted => {}
            Some(Constraint::Clause(literals)) => {
                model.budget.spend(literals.len())?;
                let mut possible = literals.iter().filter(|&&literal| !model.is_false(literal));
                match (possible.next(), possible.next()) {
                    (None, _) => self.is_refuted = true,
                    (Some(&only), None) => self.set(only),
                    _ => return Err(format!("clause {number} has two literals that may hold")),
                }
            }
            Some(&Constraint::Precedence(Precedence { condition, earlier, gap, later })) => {
                let delayed = later.at_least(model.min(earlier) + gap);
                let advanced = earlier.at_most(model.max(later) - gap);
                if model.is_false(delayed) {
                    self.set(!condition);
                } else if model.is_true(condition) {
                    self.set(delayed);
                    self.set(advanced);
                }
            }
            Some(Constraint::Sum { terms, limit }) => {
                model.budget.spend(terms.len())?;
                let least: Int = terms.iter().map(|&(weight, term)| weight * model.min(term)).sum();
                self.is_refuted = least > *limit;
            }
        }
        Ok(())
    }

    /// Reads `RESOURCE FROM UNTIL`, and returns whether the tasks need more units at some time of
    /// that window, or more energy in all of it, than the resource has.
    fn is_overloaded(&self, hints: &mut Words) -> Checked<bool> {
        let Encoding { model, resources, .. } = &*self.encoding;
        let resource = &resources[hints.index(resources.len(), "resource")?];
        let (from, until) = (hints.int()?, hints.int()?);
        require!(from < until, "a window must end after it begins");
        model.budget.spend(resource.tasks.len())?;
        // The overlap first rises and then falls with the start, so it is least at a bound.
        let least_overlap = |&Task { start, duration, .. }: &Task| {
            let overlap = |start: Int| until.min(start + model.min(duration)) - from.max(start);
            overlap(model.min(start)).min(overlap(model.max(start))).max(Int::ZERO)
        };
        // The load of the tasks that run throughout, and the most that one more adds at some time.
        let mut load = Int::ZERO;
        let mut peak = Int::ZERO;
        for task in &resource.tasks {
            let overlap = least_overlap(task);
            if overlap == until - from {
                load += model.min(task.demand);
            } else if overlap > Int::ZERO {
                peak = peak.max(model.min(task.demand));
            }
        }
        let energies =
            resource.tasks.iter().map(|task| model.min(task.demand) * least_overlap(task));
        Ok(load + peak > resource.capacity
            || energies.sum::<Int>() > resource.capacity * (until - from))
    }

    /// Reads `COUNT PRECEDENCE..`, and returns whether those precedences are in force, and add up
    /// to the statement that a positive number is at most 0.
    fn is_positive_cycle(&self, hints: &mut Words) -> Checked<bool> {
        let model = &self.encoding.model;
        let mut are_in_force = true;
        let mut length = Int::ZERO;
        let mut left_sides = Vec::new();
        let mut right_sides = Vec::new();
        for _ in 0..hints.natural()? {
            let number = hints.index(model.constraints.len(), "constraint")?;
            let Constraint::Precedence(precedence) = model.constraints[number] else {
                return Err(format!("constraint {number} is no precedence"));
            };
            are_in_force &= model.is_true(precedence.condition);
            length += precedence.gap;
            left_sides.push(precedence.earlier);
            right_sides.push(precedence.later);
        }
        left_sides.sort();
        right_sides.sort();
        Ok(are_in_force && left_sides == right_sides && length > Int::ZERO)
    }

    /// Reads `RESOURCE COUNT USER..`, and returns whether each two of those users clash, and all
    /// together need more units than there are.
    fn is_heavy_clique(&self, hints: &mut Words) -> Checked<bool> {
        let Encoding { model, resources, .. } = &*self.encoding;
        let resource = &resources[hints.index(resources.len(), "resource")?];
        let mut members = Vec::new();
        let mut all_clash = true;
        let mut demand = Int::ZERO;
        for _ in 0..hints.natural()? {
            let user = hints.index(resource.users.len(), "user")?;
            model.budget.spend(members.len())?;
            for &earlier in &members {
                let clash = resource.clashes.get(&[earlier, user]);
                all_clash &= clash.is_some_and(|&clash| model.is_true(clash));
            }
            demand += resource.users[user].demand;
            members.push(user);
        }
        // Only a clash shows that a user is taken.
        Ok(members.len() > 1 && all_clash && demand > resource.capacity)
    }
}
