//! Integer variables with bounds, and numbered constraints on them.

use std::collections::BTreeMap;
use std::ops::{Neg, Not};

use crate::Checked;
use crate::budget::Budget;
use crate::int::Int;
use crate::steps::quoted;

/// A variable x or its negation −x: twice the variable's number, plus one for the negation. An
/// upper bound on x is a lower bound on −x, so each rule needs to know of lower bounds only.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Variable(pub usize);

/// The statement `variable ≥ value`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Literal {
    pub variable: Variable,
    pub value: Int,
}

/// If `condition` holds, then `earlier + gap ≤ later`.
#[derive(Clone, Copy)]
pub struct Precedence {
    pub condition: Literal,
    pub earlier: Variable,
    pub gap: Int,
    pub later: Variable,
}

pub enum Constraint {
    /// One of the literals holds.
    Clause(Vec<Literal>),
    Precedence(Precedence),
    /// The weighted sum is at most the limit. No weight is negative.
    Sum {
        terms: Vec<(Int, Variable)>,
        limit: Int,
    },
    /// A number that the certificate has skipped.
    Unused,
}

pub struct Model<'a> {
    pub budget: &'a Budget<'a>,
    /// The lower bound of each variable and of its negation.
    pub lower: Vec<Int>,
    pub constraints: Vec<Constraint>,
    constants: BTreeMap<Int, Variable>,
}

impl Variable {
    pub fn at_least(self, value: Int) -> Literal {
        Literal { variable: self, value }
    }

    pub fn at_most(self, value: Int) -> Literal {
        (-self).at_least(-value)
    }

    /// The literal that a Boolean, which is 0 or 1, is 1.
    pub fn is_set(self) -> Literal {
        self.at_least(Int::ONE)
    }
}

impl Neg for Variable {
    type Output = Self;

    fn neg(self) -> Self {
        Self(self.0 ^ 1)
    }
}

impl Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        (-self.variable).at_least(Int::ONE - self.value)
    }
}

impl<'a> Model<'a> {
    pub fn new(budget: &'a Budget<'a>) -> Self {
        Self { budget, lower: Vec::new(), constraints: Vec::new(), constants: BTreeMap::new() }
    }

    pub fn min(&self, variable: Variable) -> Int {
        self.lower[variable.0]
    }

    pub fn max(&self, variable: Variable) -> Int {
        -self.min(-variable)
    }

    pub fn is_true(&self, literal: Literal) -> bool {
        self.min(literal.variable) >= literal.value
    }

    pub fn is_false(&self, literal: Literal) -> bool {
        self.max(literal.variable) < literal.value
    }

    /// Reads a literal such as `7>=12` or `7<=11`, in which 7 is the number of a variable.
    pub fn literal(&self, word: &str) -> Checked<Literal> {
        let read = || {
            let (number, bound) = word.split_at(word.bytes().position(|b| !b.is_ascii_digit())?);
            let number: usize = number.parse().ok()?;
            let (relation, value) = bound.split_at_checked(2)?;
            let value = Int(value.parse().ok()?);
            match relation {
                _ if number >= self.lower.len() / 2 => None,
                ">=" => Some(Variable(2 * number).at_least(value)),
                "<=" => Some(Variable(2 * number).at_most(value)),
                _ => None,
            }
        };
        read().ok_or_else(|| format!("expected a literal, but found {}", quoted(word)))
    }

    pub fn variable(&mut self, least: Int, most: Int) -> Checked<Variable> {
        // This also pays for an entry in one of the maps by which variables are shared.
        self.budget.reserve::<[Int; 16]>(1)?;
        self.lower.extend([least, -most]);
        Ok(Variable(self.lower.len() - 2))
    }

    pub fn boolean(&mut self) -> Checked<Variable> {
        self.variable(Int::ZERO, Int::ONE)
    }

    /// The variable that is fixed to `value`. It is made when it is first asked for.
    pub fn constant(&mut self, value: Int) -> Checked<Variable> {
        if let Some(&known) = self.constants.get(&value) {
            return Ok(known);
        }
        let constant = self.variable(value, value)?;
        self.constants.insert(value, constant);
        Ok(constant)
    }

    pub fn clause(&mut self, literals: impl IntoIterator<Item = Literal>) -> Checked<()> {
        let mut literals: Vec<_> = literals.into_iter().collect();
        literals.sort();
        literals.dedup();
        self.add(literals.len(), Constraint::Clause(literals))
    }

    pub fn precede(
        &mut self,
        condition: Literal,
        earlier: Variable,
        gap: Int,
        later: Variable,
    ) -> Checked<()> {
        if earlier == later && gap > Int::ZERO {
            return self.clause([!condition]);
        }
        self.add(0, Constraint::Precedence(Precedence { condition, earlier, gap, later }))
    }

    pub fn sum_at_most(&mut self, terms: Vec<(Int, Variable)>, limit: Int) -> Checked<()> {
        self.add(terms.len(), Constraint::Sum { terms, limit })
    }

    /// Adds that the sum of the variables lies in `0..=most`, as its upper and its lower limit.
    pub fn sum_within(&mut self, variables: &[Variable], most: Int) -> Checked<()> {
        self.sum_at_most(variables.iter().map(|&term| (Int::ONE, term)).collect(), most)?;
        self.sum_at_most(variables.iter().map(|&term| (Int::ONE, -term)).collect(), Int::ZERO)
    }

    /// Adds a constraint that has `length` literals or terms.
    fn add(&mut self, length: usize, constraint: Constraint) -> Checked<()> {
        self.budget.spend(size_of::<Constraint>() + length)?;
        self.budget.reserve::<Constraint>(1)?;
        self.budget.reserve::<Literal>(length)?;
        self.constraints.push(constraint);
        Ok(())
    }
}
