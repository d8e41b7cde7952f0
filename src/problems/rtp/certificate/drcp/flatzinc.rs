//! The checker's model of a single-mode RTP in FlatZinc: linear inequalities and cumulative
//! resources. Variable `xN` is the checker's variable N, so the events' times come first.

use haulproof_checker::int::Int;
use haulproof_checker::proofs::clauses::encoding::{Encoding, Task};
use haulproof_checker::proofs::clauses::model::{Constraint, Literal, Model, Precedence, Variable};
use itertools::Itertools;

/// `pumpkin-checker` computes in 32 bits, and adds two numbers at a time.
const MAX_NUMBER: u64 = 1 << 29;

pub(super) struct FlatZinc {
    pub text: String,
    /// The number here of each of the checker's constraints, unless it is left out.
    pub constraints: Vec<Option<usize>>,
    /// The number of each resource's constraint.
    pub resources: Vec<usize>,
    /// How many constraints there are. They are numbered from 1.
    pub count: usize,
}

/// The statement that a weighted sum is at most `limit`.
struct Inequality {
    terms: Vec<(Int, Variable)>,
    limit: Int,
}

pub(super) fn name(variable: Variable) -> String {
    format!("x{}", variable.0 / 2)
}

pub(super) fn is_negated(variable: Variable) -> bool {
    variable.0 % 2 == 1
}

fn in_range(number: Int) -> Result<Int, String> {
    if number.0.unsigned_abs() > MAX_NUMBER {
        return Err(format!("{number} is too large for 32 bits"));
    }
    Ok(number)
}

impl Inequality {
    /// A constraint as an inequality, which is exact since each event has one mode: the literals of
    /// clauses and conditions are then on Booleans or constants.
    fn of(constraint: &Constraint, model: &Model) -> Self {
        match constraint {
            Constraint::Clause(literals) => {
                // A literal x ≥ v has the truth value x − v + 1.
                let terms = literals.iter().map(|literal| (Int::ONE, -literal.variable)).collect();
                let constants: Int = literals.iter().map(|literal| Int::ONE - literal.value).sum();
                Self { terms, limit: constants - Int::ONE }
            }
            &Constraint::Precedence(Precedence { condition, earlier, gap, later }) => {
                let terms = vec![(Int::ONE, earlier), (Int::ONE, -later)];
                let mut inequality = Self { terms, limit: -gap };
                if !model.is_true(condition) {
                    let Literal { variable, value } = condition;
                    let big_m = (model.max(earlier) + gap - model.min(later)).max(Int::ONE);
                    inequality.terms.push((big_m, variable));
                    inequality.limit += big_m * value;
                }
                inequality
            }
            Constraint::Sum { terms, limit } => Self { terms: terms.clone(), limit: *limit },
            Constraint::Unused => Self { terms: Vec::new(), limit: Int::ZERO },
        }
    }

    fn text(mut self, model: &Model) -> Result<String, String> {
        self.terms.retain(|&(weight, _)| weight != Int::ZERO);
        let mut weights = Vec::new();
        for &(weight, variable) in &self.terms {
            in_range(weight * model.max(variable).max(-model.min(variable)).max(Int::ONE))?;
            weights.push(if is_negated(variable) { -weight } else { weight });
        }
        let names = self.terms.iter().map(|&(_, variable)| name(variable)).join(", ");
        let (weights, limit) = (weights.iter().join(", "), in_range(self.limit)?);
        Ok(format!("int_lin_le([{weights}], [{names}], {limit})"))
    }
}

impl FlatZinc {
    pub fn new(encoding: &Encoding, omitted: &[usize]) -> Result<Self, String> {
        let model = &encoding.model;
        let mut flatzinc =
            Self { text: String::new(), constraints: Vec::new(), resources: Vec::new(), count: 0 };
        for variable in (0..model.lower.len()).step_by(2).map(Variable) {
            let (least, most) = (in_range(model.min(variable))?, in_range(model.max(variable))?);
            flatzinc.text += &format!("var {least}..{most}: {};\n", name(variable));
        }
        for (number, constraint) in model.constraints.iter().enumerate() {
            let is_trivial = matches!(constraint, Constraint::Clause(literals)
                if literals.iter().any(|&literal| model.is_true(literal)));
            let mut own = None;
            if !is_trivial && !omitted.contains(&number) {
                own = Some(flatzinc.add(&Inequality::of(constraint, model).text(model)?));
            }
            flatzinc.constraints.push(own);
        }
        for resource in &encoding.resources {
            let tasks = &resource.tasks;
            let sizes = |size: fn(&Task) -> Variable| {
                tasks.iter().map(|task| model.min(size(task))).join(", ")
            };
            let own = flatzinc.add(&format!(
                "pumpkin_cumulative([{}], [{}], [{}], {})",
                tasks.iter().map(|task| name(task.start)).join(", "),
                sizes(|task| task.duration),
                sizes(|task| task.demand),
                in_range(resource.capacity)?
            ));
            flatzinc.resources.push(own);
        }
        flatzinc.text += &format!("solve minimize {};\n", name(encoding.objective));
        Ok(flatzinc)
    }

    /// Adds a constraint, and returns its number.
    fn add(&mut self, constraint: &str) -> usize {
        self.text += &format!("constraint {constraint};\n");
        self.count += 1;
        self.count
    }
}
