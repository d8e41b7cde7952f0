//! Words one engine's deductions as the hints of a certificate, and hands its lines to the log.
//! `models/certificate_clauses.md` has the format, and says why each witness gives valid hints.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use itertools::Itertools;

use super::literal::{Lit, SignedVar};
use super::log::Log;
use super::witness::{Source, Window, Witness};
use crate::base::hash::Map;

/// A line of the root ends after about this many bytes, far below the checker's limit.
const MAX_ROOT_LINE_BYTES: usize = 1 << 16;

/// What the literals of the model stand for, as far as witnesses refer to them.
#[derive(Clone, Default)]
pub(super) struct Meanings {
    /// The precedences that each literal puts in force.
    pub precedences: Map<Lit, Vec<Source>>,
    /// The two users of each edge of a clique propagator.
    pub edges: Map<Lit, [usize; 2]>,
}

#[derive(Clone)]
pub(super) struct Recorder {
    log: Arc<Mutex<Log>>,
    meanings: Arc<Meanings>,
    pub objective: SignedVar,
    /// The precedences of the last cycle that propagation has found.
    pub cycle: Vec<Source>,
    /// The line that is being written, and the constraints that it cites.
    line: String,
    cited: Vec<Source>,
}

impl Recorder {
    pub fn new(log: Log, meanings: Meanings, objective: SignedVar) -> Self {
        Self {
            log: Arc::new(Mutex::new(log)),
            meanings: Arc::new(meanings),
            objective,
            cycle: Vec::new(),
            line: String::new(),
            cited: Vec::new(),
        }
    }

    pub fn log(&self) -> MutexGuard<'_, Log> {
        self.log.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn begin_lemma(&mut self, literals: &[Lit]) {
        for &literal in literals {
            self.literal(literal);
        }
        self.line.push_str(" by");
    }

    pub fn end_lemma(&mut self) -> Source {
        let source = self.log().add_lemma(&self.line, &self.cited);
        self.clear_line();
        source
    }

    /// Makes sure that a line of the root is open, and has room for another hint.
    pub fn continue_root(&mut self) {
        if self.line.len() > MAX_ROOT_LINE_BYTES {
            self.end_root(i64::MIN);
        }
        if self.line.is_empty() {
            self.line.push_str("root");
        }
    }

    /// Ends the open line of the root, if there is one. After it the objective is at least `bound`.
    pub fn end_root(&mut self, bound: i64) {
        let mut log = self.log();
        if !self.line.is_empty() {
            log.add_line(&self.line, &self.cited);
        }
        log.prove(bound);
        drop(log);
        self.clear_line();
    }

    fn clear_line(&mut self) {
        self.line.clear();
        self.cited.clear();
    }

    /// Writes the hint that applies a clause, a precedence or a sum.
    pub fn cite(&mut self, source: Source) {
        if source != Source::NONE {
            self.number(source.0.into());
            self.cited.push(source);
        }
    }

    /// Writes the hints by which the propagator of `source` derives `literal` from `premises`.
    pub fn derive(&mut self, literal: Lit, source: Source, witness: Witness, premises: &[Lit]) {
        // A plain conflict derives a constant, whose negation need not be supposed.
        let is_supposed = !literal.var.is_constant();
        if is_supposed {
            self.suppose(!literal);
        }
        match witness {
            Witness::Sum => self.cite(source),
            Witness::Overload(window) => self.window(source, window),
            Witness::Predecessors(window) => {
                let meanings = Arc::clone(&self.meanings);
                let orders = premises.iter().filter_map(|order| meanings.precedences.get(order));
                for &precedence in orders.flatten() {
                    self.cite(precedence);
                }
                self.window(source, window);
            }
            Witness::LastOfSet { ends_early, together, preceding } => {
                self.suppose(ends_early);
                self.window(source, together);
                self.line.push_str(" )");
                self.window(source, preceding);
            }
            Witness::Clique => {
                let ends = premises.iter().flat_map(|edge| self.meanings.edges[edge]);
                let users = ends.sorted_unstable().dedup().map(|user| user as i64).collect_vec();
                self.line.push_str(" clique");
                self.number(source.0.into());
                self.list(&users);
            }
            Witness::Cycle => {
                self.line.push_str(" cycle");
                self.list(&self.cycle.iter().map(|source| source.0.into()).collect_vec());
            }
        }
        if is_supposed {
            self.line.push_str(" )");
        }
    }

    fn suppose(&mut self, literal: Lit) {
        self.line.push_str(" (");
        self.literal(literal);
    }

    fn window(&mut self, resource: Source, Window { from, until }: Window) {
        self.line.push_str(" window");
        for number in [resource.0.into(), from, until] {
            self.number(number);
        }
    }

    fn list(&mut self, numbers: &[i64]) {
        self.number(numbers.len() as i64);
        for &number in numbers {
            self.number(number);
        }
    }

    /// The checker has no variable for the constant zero, so its numbers are lower by one.
    fn literal(&mut self, Lit { var, value }: Lit) {
        self.number(var.variable() as i64 - 1);
        self.line.push_str(if var.is_negated() { "<=" } else { ">=" });
        self.digits(if var.is_negated() { -value } else { value });
    }

    fn number(&mut self, number: i64) {
        self.line.push(' ');
        self.digits(number);
    }

    /// This is several times as fast as `write!`, and most of a certificate is numbers.
    fn digits(&mut self, number: i64) {
        if number < 0 {
            self.line.push('-');
        }
        let mut digits = [0; 20];
        let mut first = digits.len();
        let mut rest = number.unsigned_abs();
        loop {
            first -= 1;
            digits[first] = b'0' + (rest % 10) as u8;
            rest /= 10;
            if rest == 0 {
                break;
            }
        }
        self.line.extend(digits[first..].iter().map(|&digit| char::from(digit)));
    }
}
