//! Writes DRCP. A *stage* is a list of inferences, and then the nogood that follows from them. It
//! starts without any bounds, so each bound of the root that it uses needs an inference too.

use std::collections::BTreeMap;

use haulproof_checker::proofs::clauses::model::Literal;
use itertools::Itertools;

use super::flatzinc::{is_negated, name};

/// Why a bound holds.
#[derive(Clone, Copy)]
pub(super) enum Origin {
    /// It is a premise of the stage's nogood.
    Assumed,
    /// It is the bound of the variable's domain.
    Domain(Literal),
    /// The nogood of this number is that of the bound's negation.
    Root(Literal, usize),
    /// It is the consequent of this inference of the stage.
    Inferred(usize),
}

/// The constraint that justifies an inference, and DRCP's name for the rule.
#[derive(Clone, Copy)]
pub(super) struct Rule {
    pub constraint: usize,
    pub label: &'static str,
}

pub(super) struct Inference {
    pub premises: Vec<(Literal, Origin)>,
    /// An inference without a consequent is a contradiction.
    pub consequent: Option<Literal>,
    pub rule: Rule,
}

pub(super) struct Stages {
    text: String,
    /// The negation of the claim. It is a premise of every nogood.
    assumption: Option<Literal>,
    atoms: BTreeMap<Literal, usize>,
    last_number: usize,
}

impl Stages {
    pub fn new(assumption: Option<Literal>, constraint_count: usize) -> Self {
        Self {
            text: String::new(),
            assumption,
            atoms: BTreeMap::new(),
            last_number: constraint_count,
        }
    }

    /// The number of a literal, which is declared when it is first used.
    fn atom(&mut self, literal: Literal) -> usize {
        let next = self.atoms.len() + 1;
        *self.atoms.entry(literal).or_insert_with(|| {
            let Literal { variable, value } = literal;
            let (relation, value) =
                if is_negated(variable) { ("<=", -value) } else { (">=", value) };
            self.text += &format!("a {next} [{} {relation} {value}]\n", name(variable));
            next
        })
    }

    /// Writes a step up to the 0 that ends its premises, and returns its number.
    fn begin(&mut self, keyword: char, premises: impl Iterator<Item = Literal>) -> usize {
        let atoms = premises.map(|premise| format!(" {}", self.atom(premise))).join("");
        self.last_number += 1;
        self.text += &format!("{keyword} {}{atoms} 0", self.last_number);
        self.last_number
    }

    fn infer(
        &mut self,
        premises: &[Literal],
        consequent: Option<Literal>,
        rule: Option<Rule>,
    ) -> usize {
        let consequent = consequent.map(|literal| self.atom(literal));
        // A lemma's nogood has the assumption, so its inferences need that as a premise.
        let assumption =
            self.assumption.filter(|_| rule.is_some_and(|rule| rule.label == "nogood"));
        let number = self.begin('i', premises.iter().copied().chain(assumption));
        if let Some(atom) = consequent {
            self.text += &format!(" {atom}");
        }
        match rule {
            Some(Rule { constraint, label }) => {
                self.text += &format!(" c:{constraint} l:{label}\n")
            }
            None => self.text += " l:initial_domain\n",
        }
        number
    }

    /// Writes the stage that refutes `assumed`, and returns the number of its nogood. Of the
    /// `inferences`, it keeps those on which the origins in `conflict` rest.
    pub fn write(
        &mut self,
        assumed: &[Literal],
        inferences: &[Inference],
        conflict: &[Origin],
    ) -> usize {
        let mut is_needed = vec![false; inferences.len()];
        let mut facts = BTreeMap::new();
        let mut pending = conflict.to_vec();
        while let Some(origin) = pending.pop() {
            match origin {
                Origin::Assumed => {}
                Origin::Domain(bound) => drop(facts.insert(bound, None)),
                Origin::Root(bound, constraint) => {
                    facts.insert(bound, Some(Rule { constraint, label: "nogood" }));
                }
                Origin::Inferred(index) if is_needed[index] => {}
                Origin::Inferred(index) => {
                    is_needed[index] = true;
                    pending.extend(inferences[index].premises.iter().map(|&(_, origin)| origin));
                }
            }
        }
        let mut sequence = Vec::new();
        for (bound, rule) in facts {
            sequence.push(self.infer(&[], Some(bound), rule));
        }
        for (inference, _) in inferences.iter().zip(is_needed).filter(|&(_, is_needed)| is_needed) {
            let premises = inference.premises.iter().map(|&(premise, _)| premise).collect_vec();
            sequence.push(self.infer(&premises, inference.consequent, Some(inference.rule)));
        }
        let number = self.begin('n', assumed.iter().copied().chain(self.assumption));
        self.text += &sequence.iter().map(|inference| format!(" {inference}")).join("");
        self.text.push('\n');
        number
    }

    /// The whole proof. Its last stage must have refuted the assumption alone.
    pub fn conclude(mut self) -> String {
        let conclusion = match self.assumption {
            Some(assumption) => self.atom(!assumption).to_string(),
            None => "UNSAT".to_owned(),
        };
        self.text + &format!("c {conclusion}\n")
    }
}
