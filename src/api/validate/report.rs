//! The verdicts, and the report that carries them.

use std::fmt;

use serde::Serialize;

use super::contradictions::{self, Statement};
use crate::api::solution::Solution;
use crate::base::number::plain;
use crate::input::claim::Claim;
use crate::search::{
    Check, NamedBound, Outcome, PROOF_TOLERANCE, Proof, Status, Violation, contradicts, gap,
};

/// What is known of a user's solution.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Verdict {
    /// It violates a constraint.
    Infeasible,
    /// Its claimed objective is not the true one.
    Misreported,
    /// A proven bound meets it.
    Optimal,
    /// A better solution is in hand.
    Suboptimal,
    /// Nothing better is known, and the bound does not meet it.
    Undecided,
}

impl fmt::Display for Verdict {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&format!("{self:?}").to_lowercase())
    }
}

/// The verdict on one solution, with its grounds.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Judgement {
    /// Its file, its position among the solutions, or the method that found it.
    pub file: String,
    /// The verdict.
    pub verdict: Verdict,
    /// Its true objective, if it is feasible.
    #[serde(serialize_with = "plain")]
    pub objective: Option<f64>,
    /// The percentage of its objective that lies above the best bound.
    pub gap: Option<f64>,
    /// The objective that its author claims.
    #[serde(serialize_with = "plain", skip_serializing_if = "Option::is_none")]
    pub claimed_objective: Option<f64>,
    /// The constraints that it violates.
    pub violations: Vec<Violation>,
    /// What the user should know of how it was read.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
}

/// A method that gave no result.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Skipped {
    /// Its name.
    pub method: &'static str,
    /// Why.
    pub reason: String,
}

/// Everything that `validate` learned.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Validation {
    /// The best proven bound that no solution refutes.
    #[serde(serialize_with = "plain")]
    pub lower_bound: Option<f64>,
    /// The best checked objective, the user's included.
    #[serde(serialize_with = "plain")]
    pub objective: Option<f64>,
    /// What is known of the instance.
    pub status: Status,
    /// What the bound, or the infeasibility, rests on: `exact` unless only a MILP reaches it.
    pub proof: Proof,
    /// The bound that the checker has accepted from the certificate, if one was asked for.
    #[serde(serialize_with = "plain")]
    pub certified_bound: Option<f64>,
    /// What the checker has found that certificate to prove.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub certified_status: Option<Status>,
    /// For a VRP, the rule that made the distances, such as `down to 1 decimal`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rounding: Option<String>,
    /// Where the instance may differ from what its author meant.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub note: Option<String>,
    /// Each method's result.
    pub runs: Vec<Outcome>,
    /// The methods that do not apply.
    pub skipped: Vec<Skipped>,
    /// Each bound's result.
    pub bounds: Vec<NamedBound>,
    /// The claims that cannot all be true.
    pub contradictions: Vec<String>,
    /// A verdict for each solution, in the order given.
    pub solutions: Vec<Judgement>,
}

/// A user's solution, as the checker found it.
pub(super) struct Submission {
    /// Its file, its position or its method, as the report names it.
    source: String,
    check: Check,
    claimed_bound: Option<Claim>,
}

impl Submission {
    /// Pairs the user's solutions with their checks.
    pub fn all(solutions: &[Solution], checks: Vec<Check>) -> Vec<Self> {
        let submit = |(position, (solution, check)): (usize, (&Solution, Check))| Self {
            source: solution
                .file()
                .map_or_else(|| format!("solution {position}"), |file| file.display().to_string()),
            check,
            claimed_bound: solution.claimed_bound,
        };
        solutions.iter().zip(checks).enumerate().map(submit).collect()
    }

    /// The solution by which a user's method is judged: a misreported one, or else its best, or
    /// else the last one that the checker refused.
    pub fn of_run(run: &Outcome) -> Option<Self> {
        let best = run.objective.map(|objective| Check::new(objective, Vec::new()));
        let check = run.misreport.clone().or(best).or_else(|| run.rejected.clone())?;
        Some(Self { source: format!("method {}", run.method), check, claimed_bound: None })
    }
}

impl Validation {
    /// Compares all solutions and bounds, and derives the status and the verdicts.
    pub(super) fn new(
        submitted: Vec<Submission>,
        runs: Vec<Outcome>,
        skipped: Vec<Skipped>,
        bounds: Vec<NamedBound>,
    ) -> Self {
        let best = best_solution(&submitted, &runs);
        let mut proven = proven_bounds(&runs, &bounds);
        let mut contradictions: Vec<String> =
            runs.iter().filter_map(|run| run.contradiction.clone()).collect();
        if let Some(best) = &best {
            let claimed = claimed_bounds(&submitted, &runs, best.value);
            contradictions
                .extend(contradictions::with_solution(proven.iter().chain(&claimed), best));
            proven.retain(|bound| !contradicts(bound.value, best.value));
        }
        let objective = best.map(|best| best.value);
        let highest = proven.iter().map(|bound| bound.value).reduce(f64::max);
        let lower_bound = highest
            .filter(|bound| bound.is_finite())
            .map(|bound| bound.min(objective.unwrap_or(bound)));
        let status = match objective {
            Some(_) if gap(objective, lower_bound) == Some(0.0) => Status::Optimal,
            Some(_) => Status::Feasible,
            None if highest == Some(f64::INFINITY) => Status::Infeasible,
            None => Status::Unknown,
        };
        let proof = highest.map_or(Proof::Exact, |bound| proof_of(bound, &runs, &bounds));
        let solutions =
            submitted.into_iter().map(|given| judge(given, objective, lower_bound)).collect();
        Self {
            lower_bound,
            objective,
            status,
            proof,
            certified_bound: runs.iter().find_map(|run| run.certified_bound),
            certified_status: runs.iter().find_map(|run| run.certified_status),
            rounding: None,
            note: None,
            runs,
            skipped,
            bounds,
            contradictions,
            solutions,
        }
    }

    /// Whether it found a contradiction, or an infeasible or misreported solution.
    pub fn found_fault(&self) -> bool {
        let faulty = |solution: &Judgement| {
            matches!(solution.verdict, Verdict::Infeasible | Verdict::Misreported)
        };
        !self.contradictions.is_empty() || self.solutions.iter().any(faulty)
    }
}

/// The best checked solution, the user's or a method's. Of equal ones it is the user's.
fn best_solution(submitted: &[Submission], runs: &[Outcome]) -> Option<Statement> {
    let given = submitted.iter().filter_map(|given| {
        Some(Statement { source: given.source.clone(), value: given.check.objective? })
    });
    let found = runs.iter().filter_map(|run| {
        Some(Statement { source: format!("method {}", run.label()), value: run.objective? })
    });
    given.chain(found).min_by(|a, b| a.value.total_cmp(&b.value))
}

/// The value of a lower bound. It is infinite for an infeasible instance.
fn value_of_bound(bound: &NamedBound) -> Option<f64> {
    if bound.infeasible { Some(f64::INFINITY) } else { bound.value }
}

/// What our methods and bounds have proven.
fn proven_bounds(runs: &[Outcome], bounds: &[NamedBound]) -> Vec<Statement> {
    let of_runs = runs.iter().filter(|run| run.proven_bound() > f64::NEG_INFINITY).map(|run| {
        Statement { source: format!("method {}", run.label()), value: run.proven_bound() }
    });
    let of_bounds = bounds.iter().filter_map(|bound| {
        Some(Statement {
            source: format!("bound {}", bound.label()),
            value: value_of_bound(bound)?,
        })
    });
    of_runs.chain(of_bounds).collect()
}

/// The bounds that the user's solutions and methods claim. They are tested against the `best`
/// value, and never relied on.
fn claimed_bounds(submitted: &[Submission], runs: &[Outcome], best: f64) -> Vec<Statement> {
    let mut claimed = Vec::new();
    for given in submitted {
        // A claim that the best value rounds to is not above it.
        if let Some(bound) = given.claimed_bound
            && !bound.is_met_by(best)
        {
            claimed.push(Statement { source: given.source.clone(), value: bound.value });
        }
    }
    for run in runs {
        // A run that has contradicted itself reports that already.
        if let Some(value) = run.claim()
            && run.contradiction.is_none()
        {
            claimed.push(Statement { source: format!("method {}", run.method), value });
        }
    }
    claimed
}

/// What the `highest` bound rests on. It is exact if some exact routine comes within half of the
/// proof tolerance of it.
fn proof_of(highest: f64, runs: &[Outcome], bounds: &[NamedBound]) -> Proof {
    let of_runs = runs.iter().filter(|run| run.proof == Proof::Exact).map(Outcome::proven_bound);
    let exact = of_runs.chain(bounds.iter().filter_map(value_of_bound));
    let best_exact = exact.fold(f64::NEG_INFINITY, f64::max);
    if best_exact >= highest - PROOF_TOLERANCE / 2.0 { Proof::Exact } else { Proof::Numerical }
}

/// The verdict on a solution, given the `best` known value and the best proven `bound`.
fn judge(submission: Submission, best: Option<f64>, bound: Option<f64>) -> Judgement {
    let Submission { source: file, check, .. } = submission;
    let gap = gap(check.objective, bound);
    let verdict = match check.objective {
        None => Verdict::Infeasible,
        Some(_) if check.misreported => Verdict::Misreported,
        Some(value) if best.is_some_and(|best| best < value - PROOF_TOLERANCE) => {
            Verdict::Suboptimal
        }
        Some(_) if gap == Some(0.0) => Verdict::Optimal,
        Some(_) => Verdict::Undecided,
    };
    let Check { objective, claimed_objective, violations, notes, .. } = check;
    Judgement { file, verdict, objective, gap, claimed_objective, violations, notes }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn against(value: Option<f64>) -> Validation {
        let bound = NamedBound {
            name: "wrong",
            value,
            proof: Proof::Exact,
            seconds: 0.0,
            infeasible: value.is_none(),
            note: None,
            interrupted: false,
            backend: None,
            parameters: Default::default(),
        };
        let given = [Solution::from_json("[]").unwrap()];
        Validation::new(
            Submission::all(&given, vec![Check::new(10.0, Vec::new())]),
            Vec::new(),
            Vec::new(),
            vec![bound],
        )
    }

    #[test]
    fn a_wrong_bound_is_a_contradiction_and_proves_nothing() {
        for wrong in [Some(11.0), None] {
            let report = against(wrong);
            assert!(report.found_fault() && report.contradictions[0].contains("bound wrong"));
            assert_eq!(
                (report.lower_bound, report.solutions[0].verdict),
                (None, Verdict::Undecided)
            );
        }
        assert_eq!(against(Some(10.0)).solutions[0].verdict, Verdict::Optimal);
    }
}
