//! A routing problem in whole units, to which an instance is relaxed.
//!
//! Its *vertices* are the visits and, after them, the depot. A *route* is a cycle through the depot
//! along the arcs of one fleet, which keeps that fleet's windows and capacities. A solution serves
//! each request at most once. It pays for its routes, and for the requests that it omits.

use num_integer::gcd;

use crate::Checked;
use crate::budget::{Budget, FRACTION_WORK};
use crate::int::Int;
use crate::number::Number;

/// The resource that is the time. Each later one is a load.
pub const TIME: usize = 0;
/// The resource that is the first load, to which each visit adds 1.
pub const STOPS: usize = 1;
/// Stands for an absent limit, until `Model::new` has put one in its place that no route exceeds.
pub(super) const NO_LIMIT: Int = Int(i64::MAX);

/// The unit of the costs and dual values, and that of the times and loads.
pub struct Units {
    pub cost: Number,
    pub resource: Number,
}

/// Visits of which a solution makes at most one.
pub struct Request {
    pub visits: Vec<usize>,
    /// The cost of making none of them, or `None` if one must be made.
    pub omission_cost: Option<Int>,
}

#[derive(Clone, Copy, Default)]
pub struct Arc {
    pub cost: Int,
    /// The least time from the start of the service at its tail to that at its head.
    pub time: Int,
}

/// The vehicles of one type.
pub struct Fleet {
    pub count: usize,
    pub fixed_cost: Int,
    /// The arcs by tail and head. `None` is an arc that no route has.
    pub arcs: Vec<Vec<Option<Arc>>>,
    /// The window of each vertex. The depot's holds for both ends of a route.
    pub windows: Vec<[Int; 2]>,
    /// For each load, the most that the demands of a route may add up to.
    pub capacities: Vec<Int>,
}

/// No cost, time or demand is negative.
pub struct Model {
    pub requests: Vec<Request>,
    /// The request of each vertex. The depot has the number after the last one.
    pub request_of: Vec<usize>,
    /// The cost of entering each vertex, beside that of the arc.
    pub vertex_costs: Vec<Int>,
    /// For each load, the demand of each vertex.
    pub demands: Vec<Vec<Int>>,
    pub fleets: Vec<Fleet>,
    /// A positive number of which the cost of every solution is a multiple.
    pub step: Int,
    /// A cost that no solution exceeds.
    pub ceiling: Int,
}

impl Units {
    /// A stated window, rounded down, and closed later by all that the tolerance can gain along a
    /// route of so many visits.
    pub(super) fn window(&self, [opens, closes]: &[Number; 2], visits: usize) -> [Int; 2] {
        let widening = Number::tolerance() * Number::from(Int::from(2 * visits + 2));
        [opens.floor_in(&self.resource), self.limit(closes + widening)]
    }

    /// An upper limit on a time or a load, rounded down. One beyond 64 bits is dropped.
    pub(super) fn limit(&self, limit: Number) -> Int {
        limit.min(Number::from(NO_LIMIT) * &self.resource).floor_in(&self.resource)
    }
}

/// The table of the arcs between the vertices that a fleet may visit.
pub(super) fn arc_table(
    is_allowed: &[bool],
    budget: &Budget,
    mut arc: impl FnMut(usize, usize) -> Option<Arc>,
) -> Checked<Vec<Vec<Option<Arc>>>> {
    let vertices = is_allowed.len();
    budget.reserve::<Option<Arc>>(vertices.saturating_mul(vertices))?;
    let mut table = vec![vec![None; vertices]; vertices];
    for tail in (0..vertices).filter(|&tail| is_allowed[tail]) {
        budget.spend(FRACTION_WORK * vertices)?;
        for head in (0..vertices).filter(|&head| is_allowed[head]) {
            table[tail][head] = arc(tail, head);
        }
    }
    Ok(table)
}

impl Model {
    /// Completes what a derivation gives, whose costs and demands are those of the visits.
    pub(super) fn new(
        requests: Vec<Request>,
        mut vertex_costs: Vec<Int>,
        mut demands: Vec<Vec<Int>>,
        mut fleets: Vec<Fleet>,
        budget: &Budget,
    ) -> Checked<Self> {
        demands.insert(0, vec![Int::ONE; vertex_costs.len()]);
        demands.iter_mut().for_each(|load| load.push(Int::ZERO));
        vertex_costs.push(Int::ZERO);
        let mut request_of = vec![requests.len(); vertex_costs.len()];
        for (number, request) in requests.iter().enumerate() {
            request.visits.iter().for_each(|&visit| request_of[visit] = number);
        }
        for fleet in &mut fleets {
            fleet.count = fleet.count.min(requests.len());
            fleet.capacities.insert(0, requests.len().into());
            fleet.close_limits(&demands, budget)?;
            fleet.remove_useless_arcs(&request_of, &demands, budget)?;
        }
        let (step, ceiling) = (Int::ONE, Int::ZERO);
        let mut model = Self { requests, request_of, vertex_costs, demands, fleets, step, ceiling };
        model.set_step_and_ceiling();
        Ok(model)
    }

    /// A solution pays, for each request, at most its omission, an arc into it and an arc back to
    /// the depot.
    fn set_step_and_ceiling(&mut self) {
        let mut step = 0;
        let mut dearest_arc = Int::ZERO;
        for fleet in &self.fleets {
            for tail in 0..=self.depot() {
                for cost in (0..=self.depot()).filter_map(|head| self.cost(fleet, tail, head)) {
                    step = gcd(step, cost.0);
                    dearest_arc = dearest_arc.max(cost);
                }
            }
        }
        for request in &self.requests {
            let omission_cost = request.omission_cost.unwrap_or_default();
            step = gcd(step, omission_cost.0);
            self.ceiling += omission_cost + dearest_arc + dearest_arc;
        }
        self.step = Int(step.max(1));
    }

    /// The depot's vertex, which is also the number of visits.
    pub fn depot(&self) -> usize {
        self.request_of.len() - 1
    }

    pub fn resource_count(&self) -> usize {
        STOPS + self.demands.len()
    }

    /// All that a route pays for an arc, if the fleet has it.
    pub fn cost(&self, fleet: &Fleet, tail: usize, head: usize) -> Option<Int> {
        let fixed_cost = if tail == self.depot() { fleet.fixed_cost } else { Int::ZERO };
        Some(fleet.arcs[tail][head]?.cost + fixed_cost + self.vertex_costs[head])
    }

    /// The least multiple of the step that is not below `bound`.
    pub fn round_up(&self, bound: Int) -> Int {
        bound.div_ceil(self.step) * self.step
    }

    /// How often every solution enters a set of visits: as often as the demands of the requests
    /// that must be served inside it fill the largest vehicle.
    pub fn entries_needed(&self, is_inside: &[bool]) -> Int {
        let mut entries = Int::ZERO;
        for (load, demands) in self.demands.iter().enumerate() {
            let mut total = Int::ZERO;
            for Request { visits, omission_cost } in &self.requests {
                if omission_cost.is_none() && visits.iter().all(|&visit| is_inside[visit]) {
                    total += visits.iter().map(|&visit| demands[visit]).min().unwrap_or_default();
                }
            }
            let available = self.fleets.iter().filter(|fleet| fleet.count > 0);
            let largest = available.map(|fleet| fleet.capacities[load]).fold(Int::ONE, Int::max);
            entries = entries.max(total.div_ceil(largest));
        }
        entries
    }
}

impl Fleet {
    /// Lowers each limit to what a route can reach that enters no vertex twice.
    fn close_limits(&mut self, demands: &[Vec<Int>], budget: &Budget) -> Checked<()> {
        let mut horizon = self.windows.iter().map(|window| window[0]).fold(Int::ZERO, Int::max);
        for row in &self.arcs {
            budget.spend(row.len() + demands.len())?;
            horizon += row.iter().flatten().map(|arc| arc.time).max().unwrap_or_default();
        }
        for [_, closes] in &mut self.windows {
            *closes = horizon.min(*closes);
        }
        for (capacity, demands) in self.capacities.iter_mut().zip(demands) {
            *capacity = demands.iter().copied().sum::<Int>().min(*capacity);
        }
        Ok(())
    }

    /// Removes each arc whose own two ends serve one request, or break a window or a capacity.
    fn remove_useless_arcs(
        &mut self,
        request_of: &[usize],
        demands: &[Vec<Int>],
        budget: &Budget,
    ) -> Checked<()> {
        for (tail, row) in self.arcs.iter_mut().enumerate() {
            budget.spend(row.len() * demands.len())?;
            for (head, arc) in row.iter_mut().enumerate() {
                let mut loads = demands.iter().zip(&self.capacities);
                let is_useless = self.count == 0
                    || request_of[tail] == request_of[head]
                    || loads.any(|(load, &capacity)| load[tail] + load[head] > capacity)
                    || arc.is_some_and(|arc| {
                        self.windows[tail][0] + arc.time > self.windows[head][1]
                    });
                if is_useless {
                    *arc = None;
                }
            }
        }
        Ok(())
    }
}
