//! Clause proofs, for RTP and for the relaxations of RCPSPR and of shops to an RTP.
//! `models/certificate_clauses.md` has the format, and a proof of each rule.
//!
//! | Read | For |
//! |---|---|
//! | `relaxations` | A project without its vehicles, and a shop without them, as an RTP |
//! | `model` | Integer variables, literals, and three kinds of constraint |
//! | `encoding` | The variables and constraints of an RTP |
//! | `declarations` | The further ones that a certificate may ask for |
//! | `hints` | The rules by which a lemma follows |

mod declarations;
pub mod encoding;
mod hints;
pub mod model;
pub mod relaxations;

use super::Bound;
use crate::budget::Budget;
use crate::int::Int;
use crate::number::Number;
use crate::problems::Instance;
use crate::steps::{Steps, Words, quoted};
use crate::{Checked, require};
use encoding::Encoding;
use hints::Deduction;
use model::{Constraint, Literal};

/// The keywords of the steps that extend the model. They come before all others.
pub const DECLARATIONS: [&str; 4] = ["pair", "units", "levels", "workload"];

/// Follows the steps up to `end`, and returns the bound that they leave on the objective.
pub(super) fn check(instance: &Instance, steps: &mut Steps, budget: &Budget) -> Checked<Bound> {
    let mut relaxation = None;
    let rtp = relaxations::as_rtp(instance, &mut relaxation, budget)?;
    let mut encoding = Encoding::new(rtp, budget)?;
    while DECLARATIONS.contains(&steps.peek()?) {
        let (keyword, mut words) = steps.next_step()?;
        declare(&mut encoding, keyword, &mut words)?;
        words.finish()?;
    }

    let objective = encoding.objective;
    let mut deduction = Deduction::new(&mut encoding);
    // The steps reason about the solutions whose objective is below this, or else about all.
    let mut ceiling: Option<Int> = None;
    while steps.peek()? != "end" {
        match steps.next_step()? {
            ("below", mut words) => {
                let value = words.int()?;
                words.finish()?;
                ceiling = Some(ceiling.map_or(value, |earlier| earlier.min(value)));
                deduction.set_at_root(!objective.at_least(value));
            }
            ("root", words) => deduction.follow_at_root(words)?,
            ("lemma", words) => add_lemma(&mut deduction, words)?,
            (other, _) => return Err(format!("{} is no step here", quoted(other))),
        }
    }

    let least = if deduction.is_refuted { ceiling } else { Some(encoding.model.min(objective)) };
    let value = |least: Int| &encoding.offset + &encoding.unit * Number::from(least.max(Int::ZERO));
    Ok(least.map_or(Bound::Infeasible, |least| Bound::AtLeast(value(least))))
}

/// Reads a declaration, and adds its variables and constraints.
pub fn declare(encoding: &mut Encoding, keyword: &str, words: &mut Words) -> Checked<()> {
    let resources = encoding.resources.len();
    let storages = encoding.rtp.storage.len();
    match keyword {
        "pair" => {
            let resource = words.index(resources, "resource")?;
            let users = encoding.resources[resource].users.len();
            let pair = [words.index(users, "user")?, words.index(users, "user")?];
            encoding.add_pair(resource, pair).map(drop)
        }
        "units" => encoding.add_units(words.index(resources, "resource")?),
        "levels" => encoding.add_levels(words.index(storages, "storage")?),
        "workload" => {
            let weights = (0..resources + storages).map(|_| words.natural().map(Int::from));
            encoding.add_workload(&weights.collect::<Checked<Vec<_>>>()?)
        }
        other => Err(format!("{} is no declaration", quoted(other))),
    }
}

/// Checks `lemma NUMBER LITERAL.. by HINT..`, and adds its clause under that number.
fn add_lemma(deduction: &mut Deduction, mut words: Words) -> Checked<()> {
    let number = words.natural()?;
    let mut clause = Vec::new();
    loop {
        match words.next_word() {
            "by" => break,
            word => clause.push(deduction.encoding.model.literal(word)?),
        }
    }
    deduction.refute_negation(&clause, words)?;

    let model = &mut deduction.encoding.model;
    let count = model.constraints.len();
    require!(number >= count, "the number of a lemma must be at least {count} here");
    model.budget.reserve::<Constraint>(number + 1 - count)?;
    model.budget.reserve::<Literal>(clause.len())?;
    clause.shrink_to_fit();
    model.constraints.resize_with(number, || Constraint::Unused);
    model.constraints.push(Constraint::Clause(clause));
    Ok(())
}
