//! Follows the hints of a valid certificate, and turns each into inferences with explicit premises.
//!
//! The replay assumes from the start that the objective is below the certified bound. Its bounds
//! are then at least as tight as the checker's, so the hints hold, and lead to a contradiction.

use std::collections::BTreeMap;

use haulproof_checker::int::Int;
use haulproof_checker::proofs::clauses::encoding::{Encoding, Task};
use haulproof_checker::proofs::clauses::model::{Constraint, Literal, Precedence, Variable};
use haulproof_checker::steps::{Steps, Words};
use itertools::Itertools;

use super::flatzinc::FlatZinc;
use super::stages::{Inference, Origin, Rule, Stages};

/// About the memory for the text of one step around a cycle.
const BYTES_PER_STEP: usize = 512;
const LINEAR: &str = "linear_bounds";
const NEEDS_ENERGY: &str = "it reasons about energy or about sets of events, which DRCP cannot";

pub(super) struct Replay<'a> {
    encoding: Encoding<'a>,
    flatzinc: &'a FlatZinc,
    stages: Stages,
    /// The clause and the nogood's number of each lemma, by the lemma's number.
    lemmas: BTreeMap<usize, (Vec<Literal>, usize)>,
    /// The origin of each lower bound.
    origins: Vec<Origin>,
    /// Within a lemma, the earlier bounds with their origins. At the root there is no trail.
    trail: Option<Vec<(Literal, Origin)>>,
    inferences: Vec<Inference>,
    /// The origins that contradict each other, once there are such.
    conflict: Option<Vec<Origin>>,
}

impl<'a> Replay<'a> {
    pub fn new(encoding: Encoding<'a>, flatzinc: &'a FlatZinc, claim: Option<Literal>) -> Self {
        let bounds = encoding.model.lower.iter().enumerate();
        let origins =
            bounds.map(|(k, &bound)| Origin::Domain(Variable(k).at_least(bound))).collect();
        let assumption = claim.map(|claim| !claim);
        let mut replay = Self {
            encoding,
            flatzinc,
            stages: Stages::new(assumption, flatzinc.count),
            lemmas: BTreeMap::new(),
            origins,
            trail: None,
            inferences: Vec::new(),
            conflict: None,
        };
        assumption.into_iter().for_each(|assumption| replay.set(assumption, Origin::Assumed));
        replay
    }

    /// Returns the proof in DRCP.
    pub fn run(mut self, steps: &mut Steps) -> Result<String, String> {
        loop {
            if let Some(conflict) = &self.conflict {
                self.stages.write(&[], &self.inferences, conflict);
                return Ok(self.stages.conclude());
            }
            match steps.next_step()? {
                ("below", _) => {}
                ("root", hints) => self.follow(hints)?,
                ("lemma", words) => self.add_lemma(words)?,
                _ => return Err("its steps end before its bound".to_owned()),
            }
        }
    }

    fn add_lemma(&mut self, mut words: Words) -> Result<(), String> {
        let number = words.natural()?;
        let literals =
            std::iter::repeat_with(|| words.next_word()).take_while(|&word| word != "by");
        let clause: Vec<_> =
            literals.map(|word| self.encoding.model.literal(word)).try_collect()?;
        let negation = clause.iter().map(|&literal| !literal).collect_vec();
        self.trail = Some(Vec::new());
        for &literal in &negation {
            self.set(literal, Origin::Assumed);
        }
        self.follow(words)?;
        let conflict = self.conflict.take().ok_or(NEEDS_ENERGY)?;
        let nogood = self.stages.write(&negation, &self.inferences, &conflict);
        self.lemmas.insert(number, (clause, nogood));
        self.inferences.clear();
        for (bound, origin) in self.trail.take().into_iter().flatten().rev() {
            self.encoding.model.lower[bound.variable.0] = bound.value;
            self.origins[bound.variable.0] = origin;
        }
        Ok(())
    }

    fn bound(&self, variable: Variable) -> Literal {
        variable.at_least(self.encoding.model.min(variable))
    }

    fn set(&mut self, literal: Literal, origin: Origin) {
        let Literal { variable, value } = literal;
        if self.encoding.model.is_false(literal) {
            self.conflict.get_or_insert(vec![origin, self.origins[(-variable).0]]);
        } else if !self.encoding.model.is_true(literal) {
            let earlier = (self.bound(variable), self.origins[variable.0]);
            self.trail.iter_mut().for_each(|trail| trail.push(earlier));
            self.encoding.model.lower[variable.0] = value;
            self.origins[variable.0] = origin;
        }
    }

    /// Records that true premises imply a literal, or else a contradiction. At the root, a new
    /// bound gets a stage of its own.
    fn infer(&mut self, premises: &[Literal], consequent: Option<Literal>, rule: Rule) {
        let model = &self.encoding.model;
        if self.conflict.is_some() || consequent.is_some_and(|literal| model.is_true(literal)) {
            return;
        }
        let is_open = consequent.is_some_and(|literal| !model.is_false(literal));
        let premises = premises.iter().map(|&p| (p, self.origins[p.variable.0])).collect();
        let mut origin = Origin::Inferred(self.inferences.len());
        self.inferences.push(Inference { premises, consequent, rule });
        let Some(literal) = consequent else {
            self.conflict = Some(vec![origin]);
            return;
        };
        if is_open && self.trail.is_none() {
            origin =
                Origin::Root(literal, self.stages.write(&[!literal], &self.inferences, &[origin]));
            self.inferences.clear();
        }
        self.set(literal, origin);
    }

    fn follow(&mut self, mut hints: Words) -> Result<(), String> {
        // DRCP has no nested proofs, so a supposition must be refuted by its first hint.
        let mut supposed = None;
        while self.conflict.is_none() {
            match hints.next_word() {
                "" => break,
                "(" if supposed.is_none() => {
                    supposed = Some(self.encoding.model.literal(hints.next_word())?);
                }
                ")" => supposed = None,
                "window" => self.time_table(&mut hints, supposed)?,
                "cycle" if supposed.is_none() => {
                    let cycle: Vec<_> =
                        (0..hints.natural()?).map(|_| hints.natural()).try_collect()?;
                    // DRCP has no rule for cycles, so the bounds rise around it until they cross.
                    while self.conflict.is_none() {
                        let before = self.encoding.model.lower.clone();
                        self.encoding.model.budget.spend(before.len())?;
                        self.encoding.model.budget.reserve::<u8>(BYTES_PER_STEP * cycle.len())?;
                        cycle.iter().try_for_each(|&number| self.apply(number, None))?;
                        if before == self.encoding.model.lower {
                            break;
                        }
                    }
                }
                word => self.apply(word.parse().map_err(|_| NEEDS_ENERGY)?, supposed)?,
            }
        }
        Ok(())
    }

    fn apply(&mut self, number: usize, supposed: Option<Literal>) -> Result<(), String> {
        if let Some((clause, nogood)) = self.lemmas.get(&number) {
            let rule = Rule { constraint: *nogood, label: "nogood" };
            return self.apply_clause(&clause.clone(), rule);
        }
        let Some(&Some(constraint)) = self.flatzinc.constraints.get(number) else {
            return Err(NEEDS_ENERGY.to_owned());
        };
        let rule = Rule { constraint, label: LINEAR };
        let model = &self.encoding.model;
        match (&model.constraints[number], supposed) {
            (Constraint::Clause(literals), None) => {
                return self.apply_clause(&literals.clone(), rule);
            }
            (&Constraint::Precedence(Precedence { condition, earlier, gap, later }), None) => {
                let delayed = later.at_least(model.min(earlier) + gap);
                let advanced = earlier.at_most(model.max(later) - gap);
                let [from, until] = [self.bound(earlier), self.bound(-later)];
                if model.is_true(condition) {
                    self.infer(&[condition, from], Some(delayed), rule);
                    self.infer(&[condition, until], Some(advanced), rule);
                } else if model.is_false(delayed) {
                    self.infer(&[from, until], Some(!condition), rule);
                }
            }
            (Constraint::Sum { terms, .. }, _) => {
                let premises = terms.iter().map(|&(_, term)| self.bound(term)).collect_vec();
                self.infer(&premises, supposed.map(|literal| !literal), rule);
            }
            _ => return Err(NEEDS_ENERGY.to_owned()),
        }
        Ok(())
    }

    fn apply_clause(&mut self, clause: &[Literal], rule: Rule) -> Result<(), String> {
        let (failed, possible): (Vec<Literal>, Vec<Literal>) =
            clause.iter().partition(|&&literal| self.encoding.model.is_false(literal));
        let consequent = possible.into_iter().at_most_one().map_err(|_| NEEDS_ENERGY)?;
        self.infer(&failed.into_iter().map(|literal| !literal).collect_vec(), consequent, rule);
        Ok(())
    }

    /// Reads a window. The tasks that run throughout it must overload it, or leave no room for the
    /// task whose start is bounded by the `supposed` literal.
    fn time_table(&mut self, hints: &mut Words, supposed: Option<Literal>) -> Result<(), String> {
        let Encoding { model, resources, .. } = &self.encoding;
        let number = hints.index(resources.len(), "resource")?;
        let (from, until) = (hints.int()?, hints.int()?);
        if supposed.is_some_and(|literal| model.is_false(literal)) {
            return Ok(());
        }
        let mut premises = Vec::new();
        let mut load = Int::ZERO;
        for &Task { start, duration, demand } in &resources[number].tasks {
            let duration = model.min(duration);
            let is_own =
                supposed.is_some_and(|literal| [start, -start].contains(&literal.variable));
            let needed = if is_own {
                [start.at_least(from + Int::ONE - duration), start.at_most(until - Int::ONE)]
            } else {
                [start.at_least(until - duration), start.at_most(from)]
            };
            let follows = |literal: Literal| {
                supposed.is_some_and(|own| {
                    own.variable == literal.variable && own.value >= literal.value
                })
            };
            if duration > Int::ZERO
                && needed.iter().all(|&bound| follows(bound) || model.is_true(bound))
            {
                load += model.min(demand);
                premises.extend(needed.into_iter().filter(|&bound| !follows(bound)));
            }
        }
        if load <= resources[number].capacity {
            return Err(NEEDS_ENERGY.to_owned());
        }
        let rule = Rule { constraint: self.flatzinc.resources[number], label: "time_table" };
        self.infer(&premises, supposed.map(|literal| !literal), rule);
        Ok(())
    }
}
