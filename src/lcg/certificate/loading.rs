//! Copies the checker's model into an engine that records its deductions. The engine gets the same
//! variables and no others, and each constraint under the number by which a hint cites it.

use haulproof_checker::proofs::clauses::encoding::{Encoding, Resource, Task};
use haulproof_checker::proofs::clauses::model::{Constraint, Literal, Model, Precedence, Variable};
use itertools::Itertools;

use super::declarations::{Declarations, Pairs};
use crate::lcg::exchange::Exchange;
use crate::lcg::literal::SignedVar;
use crate::lcg::log::Log;
use crate::lcg::recorder::{Meanings, Recorder};
use crate::lcg::witness::Source;
use crate::lcg::{CliqueEdge, CumulativeTask, Engine, Int, Lit, Operation, Values};

/// The largest bound, gap and sum that leaves the engine's unchecked arithmetic room in 64 bits.
const MAX_MAGNITUDE: i128 = 1 << 60;

/// A weighted sum that is at most `limit`.
struct Sum {
    source: Source,
    terms: Vec<(i64, Int)>,
    limit: i64,
}

pub(super) struct LoadedModel {
    pub engine: Engine,
    pub objective: Int,
    pub has_long_holds: bool,
    /// Whether each event has one mode, and no pair has a clash. A proof may then have a DRCP form.
    pub is_plain_project: bool,
    times: Vec<Int>,
    taken: Vec<Vec<Lit>>,
    /// The workloads, and the tasks and capacity of each resource that is time-tabled. A worker
    /// adds them to its engine when it begins to reason about energy.
    workloads: Vec<Sum>,
    timetabled: Vec<(Source, Vec<CumulativeTask>, i64)>,
}

/// The engine's first variable is the constant zero, and the checker's variables follow.
fn signed(variable: Variable) -> SignedVar {
    SignedVar(variable.0 as u32 + 2)
}

fn int(variable: Variable) -> Int {
    Int { var: signed(variable), offset: 0 }
}

fn lit(literal: Literal) -> Lit {
    signed(literal.variable).at_least(literal.value.0)
}

/// The variable, or its value if it has only one. Propagators are faster on constants.
fn size(model: &Model, variable: Variable) -> Int {
    if model.min(variable) == model.max(variable) {
        model.min(variable).0.into()
    } else {
        int(variable)
    }
}

fn magnitude(model: &Model, variable: Variable) -> i128 {
    i128::from(model.min(variable).0).abs().max(i128::from(model.max(variable).0).abs())
}

fn meanings(encoding: &Encoding) -> Meanings {
    let mut meanings = Meanings::default();
    for (constraint, number) in encoding.model.constraints.iter().zip(0..) {
        if let Constraint::Precedence(Precedence { condition, .. }) = *constraint
            && !encoding.model.is_true(condition)
        {
            meanings.precedences.entry(lit(condition)).or_default().push(Source(number));
        }
    }
    let clashes = encoding.resources.iter().flat_map(|resource| &resource.clashes);
    meanings.edges.extend(clashes.map(|(&users, &clash)| (lit(clash), users)));
    meanings
}

impl LoadedModel {
    pub fn new(encoding: &Encoding, declarations: &Declarations) -> Result<Self, String> {
        let model = &encoding.model;
        let mut engine = Engine::default();
        for variable in (0..model.lower.len()).step_by(2).map(Variable) {
            if magnitude(model, variable) > MAX_MAGNITUDE {
                return Err("the numbers are too large".to_owned());
            }
            engine.int(model.min(variable).0, model.max(variable).0);
        }
        let log = Log::new(model.constraints.len() as u32);
        let recorder = Recorder::new(log, meanings(encoding), signed(encoding.objective));
        engine.solver.state.recorder = Some(Box::new(recorder));
        engine.solver.state.trail.explains_root = true;
        engine.solver.exchange = Some(Exchange::default());

        let literals =
            |modes: &Vec<Variable>| modes.iter().map(|mode| lit(mode.is_set())).collect();
        let mut loaded = Self {
            engine,
            objective: int(encoding.objective),
            has_long_holds: declarations.has_long_holds,
            is_plain_project: encoding.taken.iter().all(|modes| modes.len() == 1)
                && encoding.resources.iter().all(|resource| resource.clashes.is_empty()),
            times: encoding.times.iter().copied().map(int).collect(),
            taken: encoding.taken.iter().map(literals).collect(),
            workloads: Vec::new(),
            timetabled: Vec::new(),
        };
        for (number, constraint) in model.constraints.iter().enumerate() {
            model.budget.spend(size_of::<Constraint>())?;
            // The times are the first variables, and an event with a follower is not the last.
            if let Constraint::Precedence(Precedence { earlier, later, .. }) = *constraint
                && later == encoding.makespan
                && declarations.chains.has_follower(earlier.0 / 2)
            {
                continue;
            }
            loaded.add_constraint(model, number, declarations.workloads.contains(&number));
        }
        for ((resource, pairs), number) in
            encoding.resources.iter().zip(&declarations.resources).zip(0..)
        {
            loaded.engine.solver.state.source = Source(number);
            loaded.add_resource(model, resource, pairs);
        }
        loaded.engine.try_first(loaded.taken.concat());
        loaded.engine.schedule_first(loaded.times.clone());
        Ok(loaded)
    }

    fn add_constraint(&mut self, model: &Model, number: usize, is_workload: bool) {
        let source = Source(number as u32);
        self.engine.solver.state.source = source;
        match &model.constraints[number] {
            Constraint::Clause(literals) => self.engine.clause(literals.iter().copied().map(lit)),
            &Constraint::Precedence(Precedence { condition, earlier, gap, later }) => {
                self.engine.precede(lit(condition), int(earlier), gap.0, int(later));
            }
            Constraint::Sum { terms, limit } => {
                let sizes = terms.iter().map(|&(w, term)| i128::from(w.0) * magnitude(model, term));
                // A sum that might overflow is left out, which only relaxes.
                if sizes.fold(i128::from(limit.0).abs(), i128::saturating_add) > MAX_MAGNITUDE {
                    return;
                }
                let terms = terms.iter().map(|&(weight, term)| (weight.0, int(term))).collect_vec();
                if is_workload {
                    self.workloads.push(Sum { source, terms, limit: limit.0 });
                } else {
                    self.engine.sum_at_most(terms, limit.0);
                }
            }
            Constraint::Unused => {}
        }
    }

    fn add_resource(&mut self, model: &Model, resource: &Resource, pairs: &Pairs) {
        let Resource { capacity, users, tasks, clashes } = resource;
        let engine = &mut self.engine;
        if capacity.0 == 1 && pairs.are_complete {
            // Each user is a task here, and its demand is the Boolean of its mode.
            let holding = users.iter().positions(|user| user.hold.0 > 0).collect_vec();
            let operation = |&user: &usize| Operation {
                start: int(tasks[user].start),
                duration: users[user].hold.0,
                is_present: lit(tasks[user].demand.is_set()),
            };
            engine.disjunctive(holding.iter().map(operation).collect(), |a, b| {
                pairs.orders.get(&[holding[a], holding[b]]).map_or(Lit::FALSE, |&order| lit(order))
            });
            return;
        }
        let task = |&Task { start, duration, demand }: &Task| CumulativeTask {
            start: int(start),
            duration: size(model, duration),
            demand: size(model, demand),
        };
        let tasks = tasks.iter().map(task).collect_vec();
        engine.cumulative(&tasks, capacity.0);
        self.timetabled.push((engine.solver.state.source, tasks, capacity.0));
        if !clashes.is_empty() {
            let demands = users.iter().map(|user| user.demand.0).collect();
            let edge = |(&[first, second], &clash): (&[usize; 2], &Literal)| CliqueEdge {
                first,
                second,
                literal: lit(clash),
            };
            let edges = clashes.iter().map(edge).collect();
            if pairs.is_cumulative {
                engine.find_cliques(demands, edges, capacity.0);
            } else {
                engine.limit_cliques(demands, edges, capacity.0);
            }
        }
    }

    /// Adds the workloads and time-table edge finding to a copy of the engine.
    pub fn add_energy_rules(&self, engine: &mut Engine) {
        for Sum { source, terms, limit } in &self.workloads {
            engine.solver.state.source = *source;
            engine.sum_at_most(terms.iter().copied(), *limit);
        }
        for (source, tasks, capacity) in &self.timetabled {
            engine.solver.state.source = *source;
            engine.timetable_edge_finding(tasks, *capacity);
        }
    }

    pub fn recorder(&self) -> &Recorder {
        self.engine.solver.state.recorder.as_ref().expect("`new` has set the recorder")
    }

    /// The time and the mode of each event in one of the engine's solutions.
    pub fn events(&self, values: &Values) -> Vec<(i64, usize)> {
        let mode = |modes: &[Lit]| modes.iter().position(|&mode| values.is_set(mode)).unwrap_or(0);
        let events = self.times.iter().zip(&self.taken);
        events.map(|(&time, modes)| (values.get(time), mode(modes))).collect()
    }
}
