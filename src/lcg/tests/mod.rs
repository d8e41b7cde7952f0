//! Each propagator against its naive rule, and each reason and learnt clause against enumeration.

mod models;
mod naive;

use itertools::Itertools;
use rand::RngExt;

use super::exchange::Exchange;
use super::literal::{Lit, SignedVar};
use super::propagation::{Halt, Propagation};
use super::trail::{Position, Reason, Trail};
use super::{Answer, Engine, Strategy, Values};
use crate::base::random::Random;
use crate::search::Limit;
use crate::search::testing::cases;
use models::Case;

fn signed_variables(trail: &Trail) -> impl Iterator<Item = SignedVar> {
    (0..2 * trail.variable_count() as u32).map(SignedVar)
}

/// A random open literal, or `None` if every variable is fixed.
fn random_literal(trail: &Trail, random: &mut Random) -> Option<Lit> {
    let unfixed =
        signed_variables(trail).filter(|&var| trail.lower(var) < trail.upper(var)).collect_vec();
    let var = *unfixed.get(random.random_range(0..unfixed.len().max(1)))?;
    Some(var.at_least(random.random_range(trail.lower(var) + 1..=trail.upper(var))))
}

/// Asserts that the premises were true before `position`, and that no solution has them without
/// `literal`.
fn assert_implies(
    state: &Propagation,
    solutions: &[Values],
    premises: &[Lit],
    literal: Lit,
    position: Position,
) {
    for &premise in premises {
        let is_earlier = state.trail.position(premise).precedes(position);
        assert!(state.trail.is_true(premise) && is_earlier, "{premise:?} comes late");
    }
    let is_counterexample = |values: &Values| {
        !values.is_set(literal) && premises.iter().all(|&premise| values.is_set(premise))
    };
    assert!(!solutions.iter().any(is_counterexample), "{premises:?} do not imply {literal:?}");
}

fn is_of_propagator(reason: Reason) -> bool {
    matches!(reason, Reason::Propagator { .. } | Reason::Stored(_))
}

/// Checks the reason of each entry after a decision, for its bound and for every weaker one that it
/// made true. Returns how many of the reasons were a propagator's.
fn check_entries_after(decision: Position, state: &Propagation, solutions: &[Values]) -> usize {
    let mut checked = 0;
    for position in (decision.0 + 1..state.trail.end().0).map(Position) {
        let entry = state.trail[position];
        for value in entry.old + 1..=entry.new {
            let literal = entry.var.at_least(value);
            let mut premises = Vec::new();
            state.explain(literal, entry.reason, position, &mut premises);
            assert_implies(state, solutions, &premises, literal, position);
        }
        if is_of_propagator(entry.reason) {
            checked += 1;
        }
    }
    checked
}

/// Makes random decisions and takes them back, and checks all reasons on the way. Returns how many
/// of those were a propagator's.
fn check_reasons(case: &Case, solutions: &[Values], random: &mut Random) -> usize {
    let mut engine = case.engine.clone();
    if !engine.propagate_root(&Limit::default()) {
        assert!(solutions.is_empty());
        return 0;
    }
    let state = &mut engine.solver.state;
    for var in signed_variables(&state.trail) {
        assert_implies(state, solutions, &[], var.at_least(state.trail.lower(var)), Position(0));
    }
    let mut checked = 0;
    for _ in 0..30 {
        let position = state.trail.end();
        let Some(decision) = random_literal(&state.trail, random) else {
            state.backtrack(0);
            continue;
        };
        state.trail.decide(decision);
        let outcome = state.propagate(&Limit::default());
        checked += check_entries_after(position, state, solutions);
        if let Err(Halt::Conflict(conflict)) = outcome {
            let mut premises = Vec::new();
            state.explain_conflict(conflict, &mut premises);
            assert_implies(state, solutions, &premises, Lit::FALSE, state.trail.end());
            if is_of_propagator(conflict.reason) {
                checked += 1;
            }
        } else if case.is_eager {
            assert!(
                !(case.naive_rule)(&state.trail),
                "the naive rule finds more after {decision:?}"
            );
        }
        if outcome.is_err() || random.random_bool(0.2) {
            state.backtrack(random.random_range(0..state.trail.level()));
        }
    }
    checked
}

/// At the root no propagator skips a call, so the naive rule must find nothing more there.
fn check_fixed_point(case: &Case, random: &mut Random) {
    for unit_count in 0..8 {
        let mut engine = case.engine.clone();
        for _ in 0..unit_count {
            if let Some(literal) = random_literal(engine.trail(), random) {
                engine.clause([literal]);
            }
        }
        if engine.propagate_root(&Limit::default()) {
            assert!(!(case.naive_rule)(engine.trail()));
        }
    }
}

/// Finds and excludes solutions one by one, while the clause database is reduced, and holds each
/// learnt clause against the solutions that are left.
fn check_search(case: &Case, solutions: &[Values], strategy: Strategy, keeps_to_booleans: bool) {
    let mut engine = case.engine.clone();
    let mut listener = Exchange::default();
    engine.solver.exchange = Some(listener.clone());
    engine.use_strategy(strategy, 0);
    if keeps_to_booleans {
        engine.keep_to_booleans();
    }
    let satisfies =
        |values: &Values, clause: &[Lit]| clause.iter().any(|&literal| values.is_set(literal));
    let mut left = solutions.to_vec();
    for _ in 0..40 {
        let answer = engine.solve(Lit::TRUE, u64::MAX, &Limit::default());
        for clause in listener.import() {
            assert!(left.iter().all(|values| satisfies(values, &clause.literals)));
        }
        let Answer::Found(found) = answer else { return assert!(left.is_empty()) };
        assert!(left.iter().any(|values| values.0 == found.0), "{found:?} is no solution");
        // Ruling out all that lies above it ends the search sooner, and makes for more conflicts.
        let variables = (0..engine.trail().variable_count()).map(SignedVar::positive);
        let below = variables.map(|var| !var.at_least(found.0[var.index()])).collect_vec();
        left.retain(|values| satisfies(values, &below));
        engine.clause(below);
        if engine.propagate_root(&Limit::default()) {
            let state = &mut engine.solver.state;
            state.clauses.reduce(&state.trail, &state.buckets);
        }
    }
}

/// Runs all checks on `count` random models, and returns how many reasons of propagators they saw.
fn check(count: u64, model: fn(&mut Random) -> Case) -> usize {
    let strategies = [Strategy::Activity, Strategy::Guided, Strategy::FailureDirected];
    let mut checked = 0;
    for (mut random, strategy) in cases(count).zip(strategies.into_iter().cycle()) {
        let case = model(&mut random);
        let solutions = case.solutions();
        check_fixed_point(&case, &mut random);
        if case.is_complete {
            check_search(&case, &solutions, strategy, false);
            check_search(&case, &solutions, strategy, true);
        }
        checked += check_reasons(&case, &solutions, &mut random);
    }
    checked
}

#[test]
fn precedences_and_clauses() {
    check(300, models::precedences);
}

#[test]
fn linear_sums() {
    assert!(check(300, models::sums) > 300);
}

#[test]
fn linear_relaxation() {
    assert!(check(300, models::relaxation) > 300);
}

#[test]
fn time_tabling() {
    assert!(check(300, models::timetable) > 300);
}

#[test]
fn time_table_edge_finding() {
    assert!(check(300, models::edge_finding) > 300);
}

#[test]
fn sequencing() {
    assert!(check(300, models::machine) > 300);
}

#[test]
fn cliques() {
    assert!(check(100, models::cliques) > 30);
}

#[test]
fn a_cycle_of_precedences_is_refuted_without_creeping_along_the_horizon() {
    let mut engine = Engine::default();
    let times = [(); 3].map(|()| engine.int(0, 1 << 50));
    for (&earlier, &later) in times.iter().circular_tuple_windows() {
        let holds = [1, 2].map(|gap| engine.may_precede(earlier, gap, later));
        engine.clause(holds);
    }
    assert!(matches!(engine.solve(Lit::TRUE, 1_000_000, &Limit::default()), Answer::Refuted));
}

/// Eight operations do not fit a machine whose window shrinks below their total, which takes enough
/// conflicts for restarts, reductions of the clause database and finer buckets.
#[test]
fn a_long_search_finds_the_least_makespan() {
    let mut engine = Engine::default();
    let durations = [301, 170, 457, 233, 389, 111, 523, 277];
    let makespan = engine.int(0, 100_000);
    let starts = durations.map(|_| engine.int(0, 100_000));
    for [a, b] in (0..8).array_combinations() {
        let is_first = engine.may_precede(starts[a], durations[a], starts[b]);
        engine.precede(!is_first, starts[b], durations[b], starts[a]);
    }
    (0..8).for_each(|at| engine.precede(Lit::TRUE, starts[at], durations[at], makespan));
    engine.schedule_first(starts.to_vec());
    let mut least = i64::MAX;
    while let Answer::Found(values) = engine.solve(Lit::TRUE, u64::MAX, &Limit::default()) {
        least = values.get(makespan);
        engine.clause([engine.at_most(makespan, least - 1)]);
    }
    assert_eq!(least, durations.iter().sum::<i64>());
    assert!(engine.conflicts() > 500, "{}", engine.conflicts());
}
