//! The pricing of openings, by a depth-first branch and bound over their jobs.

use super::openings::{ListSchedule, OpeningRule};
use crate::problems::ptspm::exact::trips::Trip;
use crate::problems::ptspm::tuning::openings::{self as tuning, MAX_VEHICLES};
use crate::search::Limit;

/// The search ignores gains below this share of an opening's reward, since very many openings tie
/// with the LP's own up to rounding. The bound that it reports is lower by as much.
const TIE_TOLERANCE: f64 = 1e-8;

/// A trip that may be part of an opening.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub trip: usize,
    pub production: f64,
    pub duration: f64,
    /// The trip's reduced cost, or zero if that is negative.
    pub cost: f64,
}

impl Candidate {
    /// Whether this trip has no greater cost and production than the other, and no less duration.
    fn dominates(&self, other: &Self) -> bool {
        (self.cost <= other.cost)
            & (self.production <= other.production)
            & (self.duration >= other.duration)
    }
}

/// The result of pricing the openings.
pub(super) struct PricedOpenings {
    /// Openings of negative reduced cost, the cheapest first.
    pub openings: Vec<Vec<usize>>,
    /// No opening has a lower reduced cost than this.
    pub least_reduced_cost: f64,
}

/// The reduced costs of openings under one vector of dual values.
pub(super) struct OpeningCosts {
    rule: OpeningRule,
    /// The dual value of a unit of idle time.
    idle_cost: f64,
    /// The dual value of the row that asks for an opening.
    reward: f64,
    /// For each number of vehicles that wait for a job, a bound on the cost of that job.
    cheapest: [f64; MAX_VEHICLES + 1],
}

impl OpeningCosts {
    /// `candidates` must have all trips that the node allows.
    pub fn new(rule: OpeningRule, idle_cost: f64, reward: f64, candidates: &[Candidate]) -> Self {
        let mut costs = Self { rule, idle_cost, reward, cheapest: [0.0; MAX_VEHICLES + 1] };
        for waiting in 1..=rule.fleet {
            // A job after the opening's end counts as one of no cost and the longest production.
            let after_the_end = idle_cost * waiting as f64 * rule.max_production;
            let each = candidates.iter().map(|candidate| costs.with_waiting(candidate, waiting));
            costs.cheapest[waiting] = each.fold(after_the_end, f64::min);
        }
        costs
    }

    /// The cost of a trip for whose production so many vehicles wait.
    fn with_waiting(&self, candidate: &Candidate, waiting: usize) -> f64 {
        candidate.cost + self.idle_cost * waiting as f64 * candidate.production
    }

    /// A bound on the reduced cost of every opening.
    pub fn quick_bound(&self) -> f64 {
        self.cheapest.iter().sum::<f64>() - self.reward
    }

    /// A bound on the reduced cost of every opening that has this trip.
    pub fn bound_with(&self, candidate: &Candidate) -> f64 {
        let excess = |waiting| self.with_waiting(candidate, waiting) - self.cheapest[waiting];
        self.quick_bound() + (1..=self.rule.fleet).map(excess).fold(candidate.cost, f64::min)
    }

    /// A bound on the cost of the next `jobs` jobs, which are at most one for each vehicle. It
    /// counts the idle times of some of them, even if negative, and chooses those for the best.
    fn look_ahead(&self, clocks: &ListSchedule, jobs: usize) -> f64 {
        // For each number of counted jobs from the current one on, the best bound on those jobs.
        let mut best = [f64::NEG_INFINITY; MAX_VEHICLES + 1];
        best[0] = 0.0;
        for rank in (0..jobs).rev() {
            let idle = self.idle_cost * (clocks.plant - clocks.vehicles[rank]);
            for counted in (1..=jobs - rank).rev() {
                best[counted] =
                    best[counted].max(best[counted - 1] + idle) + self.cheapest[counted];
            }
        }
        best.into_iter().fold(0.0, f64::max)
    }

    /// For each number of waiting vehicles, the candidates by their rising cost with that many.
    fn by_waiting(&self, candidates: Vec<Candidate>) -> Vec<Vec<Candidate>> {
        let mut lists = vec![candidates; self.rule.fleet + 1];
        for (waiting, list) in lists.iter_mut().enumerate() {
            let cost = |candidate: &Candidate| self.with_waiting(candidate, waiting);
            list.sort_unstable_by(|a, b| cost(a).total_cmp(&cost(b)));
        }
        lists
    }

    /// The candidates without the dominated ones among those that may overlap.
    fn undominated<'c>(&self, candidates: impl Iterator<Item = &'c Candidate>) -> Vec<Candidate> {
        let mut exclusive = Vec::new();
        let mut overlapping: Vec<Candidate> = Vec::new();
        for new in candidates {
            if !self.rule.may_overlap(new.production) {
                exclusive.push(*new);
            } else if !overlapping.iter().any(|old| old.dominates(new)) {
                overlapping.retain(|old| !new.dominates(old));
                overlapping.push(*new);
            }
        }
        [exclusive, overlapping].concat()
    }

    /// Searches for the opening of least reduced cost, but may stop early once it has a negative
    /// one. Returns `None` if the nodes or the limit run out before that. With `dominance`, it
    /// skips dominated trips.
    pub fn price(
        &self,
        pool: &[Trip],
        candidates: &[Candidate],
        places: usize,
        dominance: bool,
        limit: &Limit,
    ) -> Option<PricedOpenings> {
        let useful = candidates.iter().filter(|candidate| self.bound_with(candidate) < 0.0);
        let useful = if dominance { self.undominated(useful) } else { useful.copied().collect() };
        let by_waiting = self.by_waiting(useful);
        let mut search = OpeningSearch {
            costs: self,
            pool,
            by_waiting: &by_waiting,
            limit,
            opening: Vec::new(),
            is_served: vec![false; places],
            found: Vec::new(),
            threshold: -TIE_TOLERANCE * self.reward.abs(),
            nodes: 0,
            max_nodes: tuning::MAX_NODES,
        };
        search.extend(-self.reward, &ListSchedule::new(self.rule.fleet));
        let is_finished = search.nodes <= search.max_nodes;
        if !is_finished && search.found.is_empty() {
            return None;
        }
        Some(PricedOpenings {
            openings: search.found.into_iter().rev().take(tuning::MAX_COLUMNS).collect(),
            least_reduced_cost: if is_finished { search.threshold } else { self.quick_bound() },
        })
    }
}

/// The state of the branch and bound.
struct OpeningSearch<'a> {
    costs: &'a OpeningCosts,
    pool: &'a [Trip],
    /// For each number of waiting vehicles, the candidates by their rising cost with that many.
    by_waiting: &'a [Vec<Candidate>],
    limit: &'a Limit,
    /// The trips so far.
    opening: Vec<usize>,
    /// For each place, whether one of those trips serves it.
    is_served: Vec<bool>,
    /// The openings that were the cheapest when they were found.
    found: Vec<Vec<usize>>,
    /// The reduced cost that a further opening must be below.
    threshold: f64,
    nodes: u64,
    max_nodes: u64,
}

impl OpeningSearch<'_> {
    /// Tries each next job after those so far, which have this reduced cost and these clocks.
    fn extend(&mut self, cost: f64, clocks: &ListSchedule) {
        let costs = self.costs;
        let rule = costs.rule;
        let position = self.opening.len();
        if rule.ends_after(position, clocks) {
            return self.record(cost);
        }
        let jobs_ahead = rule.fleet.min(rule.max_jobs - position);
        let bound = cost + costs.look_ahead(clocks, jobs_ahead);
        // The vehicles that are back already wait for all of the next production.
        let back = clocks.vehicles[..jobs_ahead].iter().filter(|&&back| back <= clocks.plant);
        let waiting = back.clone().count();
        let without_next = cost
            + costs.idle_cost * back.map(|back| clocks.plant - back).sum::<f64>()
            + costs.cheapest[..waiting].iter().sum::<f64>();
        for candidate in &self.by_waiting[waiting] {
            self.nodes += 1;
            if self.nodes.is_multiple_of(tuning::NODES_PER_LIMIT_CHECK) && self.limit.reached() {
                self.max_nodes = 0;
            }
            let with_next = without_next + costs.with_waiting(candidate, waiting);
            if bound.max(with_next) >= self.threshold || self.nodes > self.max_nodes {
                return;
            }
            let mut after = *clocks;
            let idle = after.run(candidate.production, candidate.duration);
            let cost = cost + candidate.cost + costs.idle_cost * idle;
            if cost >= self.threshold {
                continue;
            }
            let customers = if rule.may_overlap(candidate.production) {
                &[][..]
            } else {
                &self.pool[candidate.trip].customers
            };
            if customers.iter().any(|&customer| self.is_served[customer]) {
                continue;
            }
            self.mark(customers, true);
            self.opening.push(candidate.trip);
            self.extend(cost, &after);
            self.opening.pop();
            self.mark(customers, false);
        }
    }

    fn mark(&mut self, customers: &[usize], is_served: bool) {
        for &customer in customers {
            self.is_served[customer] = is_served;
        }
    }

    /// Keeps the current opening, whose reduced cost is below the threshold.
    fn record(&mut self, cost: f64) {
        self.threshold = cost - TIE_TOLERANCE * self.costs.reward.abs();
        self.found.push(self.opening.clone());
        if cost < -tuning::MIN_GAIN * self.costs.reward {
            self.max_nodes = self.max_nodes.min(self.nodes + tuning::NODES_AFTER_SUCCESS);
        }
    }
}
