//! The steps of a proof, which all copies of an engine write to one log.
//!
//! The checker keeps one set of bounds for the root, and so has those of every copy. A hint that
//! works on one copy's bounds also works on tighter ones. So the copies' steps may alternate
//! freely, as long as a lemma is in the log before any copy uses it.

use super::witness::Source;

/// A line of the certificate.
struct Step {
    /// Its words, without the keyword and the number of a lemma.
    text: Box<str>,
    /// The positions in the log of the lemmas that it cites.
    cited: Box<[u32]>,
    is_lemma: bool,
}

pub(super) struct Log {
    steps: Vec<Step>,
    /// The number of the model's constraints. A lemma's number is its position plus this.
    first_lemma: u32,
    /// About the memory that the steps take.
    pub bytes: usize,
    /// The proven bound on the objective's variable, which is `i64::MAX` after a refutation.
    pub bound: i64,
    /// How many steps lead up to that bound.
    useful_steps: usize,
}

impl Log {
    pub fn new(first_lemma: u32) -> Self {
        Self { steps: Vec::new(), first_lemma, bytes: 0, bound: i64::MIN, useful_steps: 0 }
    }

    /// Adds a line that tightens the bounds of the root.
    pub fn add_line(&mut self, text: &str, cited: &[Source]) {
        self.push(text, cited, false);
    }

    /// Adds the literals and the hints of a lemma, and returns its number.
    pub fn add_lemma(&mut self, text: &str, cited: &[Source]) -> Source {
        self.push(text, cited, true);
        Source(self.first_lemma + self.steps.len() as u32 - 1)
    }

    fn push(&mut self, text: &str, cited: &[Source], is_lemma: bool) {
        let lemmas = cited.iter().filter_map(|source| source.0.checked_sub(self.first_lemma));
        let step = Step { text: text.into(), cited: lemmas.collect(), is_lemma };
        self.bytes += size_of::<Step>() + text.len() + size_of_val(&*step.cited);
        self.steps.push(step);
    }

    /// Records that the steps so far prove a bound.
    pub fn prove(&mut self, bound: i64) {
        if bound > self.bound {
            self.bound = bound;
            self.useful_steps = self.steps.len();
        }
    }

    /// Moves the steps that lead to the bound into `proof`. It keeps every line of the root, since
    /// any later step may rest on those, and the lemmas that a kept step cites.
    pub fn write_trimmed(&mut self, proof: &mut String) {
        let mut steps = std::mem::take(&mut self.steps);
        steps.truncate(self.useful_steps);
        let mut is_kept: Vec<bool> = steps.iter().map(|step| !step.is_lemma).collect();
        for (position, step) in steps.iter().enumerate().rev() {
            if is_kept[position] {
                for &lemma in &step.cited {
                    is_kept[lemma as usize] = true;
                }
            }
        }
        for ((step, is_kept), number) in steps.into_iter().zip(is_kept).zip(self.first_lemma..) {
            if is_kept {
                if step.is_lemma {
                    proof.push_str(&format!("lemma {number}"));
                }
                proof.push_str(&step.text);
                proof.push('\n');
            }
        }
    }
}
