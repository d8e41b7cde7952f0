//! Chooses the optional parts of the checker's model. Any choice is valid. With enough of them the
//! model is exact, and they are left out only where they would be too many or add nothing.

use std::ops::Range;

use haulproof_checker::int::Int;
use haulproof_checker::problems::allows;
use haulproof_checker::proofs::clauses::encoding::{Encoding, Resource};
use haulproof_checker::proofs::clauses::model::Literal;
use itertools::{Itertools, iproduct};

use super::chains::Chains;
use super::weights::workload_weights;
use crate::base::hash::Map;
use crate::lcg::MAX_VERTICES;
use crate::lcg::tuning::proof as tuning;

/// What the model has of one renewable resource.
#[derive(Default)]
pub(super) struct Pairs {
    /// For two users, a literal that leaves a unit the time to go from the first to the second.
    pub orders: Map<[usize; 2], Literal>,
    /// Whether all pairs of users have their literals, unless the lags order them.
    pub are_complete: bool,
    /// Whether the tasks say all that there is to say about the resource.
    pub is_cumulative: bool,
}

#[derive(Default)]
pub(super) struct Declarations {
    /// The certificate's lines.
    pub lines: String,
    pub resources: Vec<Pairs>,
    pub chains: Chains,
    /// Whether times are so fine that a search should keep to Booleans.
    pub has_long_holds: bool,
    /// The numbers of the constraints that the workloads have added.
    pub workloads: Range<usize>,
    /// The literals of two events that have one mode each and must share a unit, by the events and
    /// their transfer times. Several resources can have the same such pair.
    disjunctions: Map<([usize; 2], [Int; 2]), [Literal; 2]>,
    pair_count: usize,
}

impl Declarations {
    /// Adds the declarations to the encoding.
    pub fn choose(encoding: &mut Encoding) -> Result<Self, String> {
        let holds = encoding.resources.iter().flat_map(|resource| &resource.users);
        let total_hold: i128 = holds.clone().map(|user| i128::from(user.hold.0)).sum();
        let has_long_holds = total_hold > i128::from(tuning::LONG_HOLD) * holds.count() as i128;
        let mut chosen = Self { has_long_holds, chains: Chains::new(encoding)?, ..Self::default() };
        for resource in 0..encoding.resources.len() {
            chosen.add_resource(encoding, resource)?;
        }
        let events = &encoding.rtp.events;
        for storage in 0..encoding.rtp.storage.len() {
            // A storage that only fills has its highest level at the end, which the model limits.
            let mut modes = events.iter().flat_map(|event| &event.modes);
            let empties = modes.any(|mode| mode.change(storage) < Int::ZERO);
            if empties && events.len() <= tuning::MAX_EVENTS_FOR_LEVELS {
                encoding.add_levels(storage)?;
                chosen.lines += &format!("levels {storage}\n");
            }
        }
        let first = encoding.model.constraints.len();
        for weights in workload_weights(encoding) {
            encoding.add_workload(&weights)?;
            chosen.lines += &format!("workload {}\n", weights.iter().format(" "));
        }
        chosen.workloads = first..encoding.model.constraints.len();
        Ok(chosen)
    }

    fn add_resource(&mut self, encoding: &mut Encoding, resource: usize) -> Result<(), String> {
        let Resource { capacity, users, .. } = &encoding.resources[resource];
        let (capacity, users) = (*capacity, users.clone());
        let rtp = encoding.rtp;
        let has_rules = rtp.inclusions.iter().any(|rule| allows(&rule.resources, resource))
            || rtp.incompatibilities.iter().any(|rule| allows(&rule.resources, resource));
        let is_scarce = users.iter().map(|user| user.demand).sum::<Int>() > capacity;
        if !(is_scarce || has_rules) || self.pair_count + users.len().pow(2) / 2 > tuning::MAX_PAIRS
        {
            self.resources.push(Pairs::default());
            return Ok(());
        }

        let all_pairs = (0..users.len()).array_combinations();
        let all_pairs = all_pairs.filter(|&[a, b]| users[a].event != users[b].event).collect_vec();
        let only_holds = |[a, b]: [usize; 2]| {
            users[a].hold > Int::ZERO && encoding.transfer(resource, [a, b]) == users[a].hold
        };
        let is_cumulative =
            !has_rules && all_pairs.iter().all(|&[a, b]| only_holds([a, b]) && only_holds([b, a]));
        let are_complete = capacity == Int::ONE
            || (users.len() <= MAX_VERTICES && (self.has_long_holds || !is_cumulative));
        let mut orders = Map::default();
        for [a, b] in all_pairs {
            encoding.model.budget.spend(1)?;
            let events = [users[a].event, users[b].event];
            let is_disjunction = users[a].demand + users[b].demand > capacity
                && events.iter().all(|&event| encoding.taken[event].len() == 1);
            if !(are_complete || is_disjunction) {
                continue;
            }
            let key = (events, [[a, b], [b, a]].map(|pair| encoding.transfer(resource, pair)));
            if self.chains.imply(events, key.1[0].0) {
                continue;
            }
            let [forth, back] = match self.disjunctions.get(&key) {
                Some(&known) if is_disjunction => known,
                _ => {
                    self.lines += &format!("pair {resource} {a} {b}\n");
                    self.pair_count += 1;
                    encoding.add_pair(resource, [a, b])?
                }
            };
            if is_disjunction {
                self.disjunctions.insert(key, [forth, back]);
            }
            orders.extend([([a, b], forth), ([b, a], back)]);
        }

        let clashes = encoding.resources[resource].clashes.len();
        let size = (clashes + rtp.events.len()).saturating_mul(capacity.0 as usize);
        if size <= tuning::MAX_UNIT_CLAUSES
            && (has_rules || (clashes > 0 && !is_cumulative && !is_metric(encoding, resource)))
        {
            encoding.add_units(resource)?;
            self.lines += &format!("units {resource}\n");
        }
        self.resources.push(Pairs { orders, are_complete, is_cumulative });
        Ok(())
    }
}

/// Whether the transfer times keep the triangle inequality. Users then find units unless a clique
/// of clashes outweighs the capacity.
fn is_metric(encoding: &Encoding, resource: usize) -> bool {
    let users = &encoding.resources[resource].users;
    let all = || 0..users.len();
    let times_from = |a: usize| all().map(|b| encoding.transfer(resource, [a, b])).collect_vec();
    let times = all().map(times_from).collect_vec();
    iproduct!(all(), all(), all()).all(|(a, b, c)| {
        let [first, second, third] = [a, b, c].map(|user| users[user].event);
        let are_distinct = first != second && second != third && first != third;
        !are_distinct || times[a][c] <= times[a][b] + times[b][c]
    })
}
