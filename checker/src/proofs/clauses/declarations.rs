//! The variables and constraints that a certificate may add to an encoding. All of them together
//! would be too many for a large instance, so the certificate chooses. Each holds in any solution.

use super::encoding::Encoding;
use super::model::Literal;
use crate::int::Int;
use crate::problems::allows;
use crate::{Checked, require};

impl Encoding<'_> {
    /// The literal that the second event is at least `gap` later than the first.
    fn order(&mut self, events @ [from, to]: [usize; 2], gap: Int) -> Checked<Literal> {
        if let Some(&known) = self.orders.get(&(events, gap)) {
            return Ok(known);
        }
        let order = self.model.boolean()?.is_set();
        self.model.precede(order, self.times[from], gap, self.times[to])?;
        self.orders.insert((events, gap), order);
        Ok(order)
    }

    /// The time that a unit of a resource needs from the first user to the second.
    pub fn transfer(&self, resource: usize, users: [usize; 2]) -> Int {
        let [a, b] = users.map(|user| self.resources[resource].users[user]);
        self.transfers.time([a.event, b.event], [a.mode, b.mode], resource)
    }

    /// Relates two users of a resource. For each of their two orders, it returns a literal which
    /// implies that a unit has the time to go from one to the other.
    pub fn add_pair(&mut self, resource: usize, pair: [usize; 2]) -> Checked<[Literal; 2]> {
        let [a, b] = pair.map(|user| self.resources[resource].users[user]);
        require!(a.event < b.event, "the first user must be of an earlier event than the second");
        let [a_taken, b_taken] = [a, b].map(|user| self.taken[user.event][user.mode].is_set());
        let must_share = a.demand + b.demand > self.resources[resource].capacity;
        let forth = self.order([a.event, b.event], self.transfer(resource, pair))?;
        let way_back = self.transfer(resource, [pair[1], pair[0]]);
        if must_share && self.model.is_true(a_taken) && self.model.is_true(b_taken) {
            self.model.precede(!forth, self.times[b.event], way_back, self.times[a.event])?;
            return Ok([forth, !forth]);
        }
        let back = self.order([b.event, a.event], way_back)?;
        let no_clash = [!a_taken, !b_taken, forth, back];
        if must_share {
            self.model.clause(no_clash)?;
        } else {
            let clash = self.model.boolean()?.is_set();
            self.model.clause(no_clash.into_iter().chain([clash]))?;
            for literal in no_clash {
                self.model.clause([!literal, !clash])?;
            }
            self.resources[resource].clashes.insert(pair, clash);
        }
        Ok([forth, back])
    }

    /// Adds a Boolean for each event and unit of a resource: whether the event holds the unit.
    pub fn add_units(&mut self, resource: usize) -> Checked<()> {
        let rtp = self.rtp;
        let mut holds = Vec::new();
        for (i, event) in rtp.events.iter().enumerate() {
            let mut units = Vec::new();
            for _ in 0..self.resources[resource].capacity.0 {
                self.model.budget.spend(1)?;
                units.push(self.model.boolean()?);
            }
            let demand = self.by_mode(i, |mode| event.modes[mode].demand(resource))?;
            self.model.sum_within(&[&units[..], &[-demand]].concat(), Int::ZERO)?;
            holds.push(units);
        }
        let of_both = |[i, j]: [usize; 2]| holds[i].iter().zip(&holds[j]);
        let own = &self.resources[resource];
        for (pair, &clash) in &own.clashes {
            self.model.budget.spend(1)?;
            for (first, second) in of_both(pair.map(|user| own.users[user].event)) {
                self.model.clause([!clash, !first.is_set(), !second.is_set()])?;
            }
        }
        self.model.budget.spend(rtp.inclusions.len() + rtp.incompatibilities.len())?;
        for rule in rtp.inclusions.iter().filter(|rule| allows(&rule.resources, resource)) {
            for (inner, outer) in of_both([rule.from, rule.to]) {
                self.model.clause([!inner.is_set(), outer.is_set()])?;
            }
        }
        for rule in rtp.incompatibilities.iter().filter(|rule| allows(&rule.resources, resource)) {
            for (first, second) in of_both(rule.events) {
                self.model.clause([!first.is_set(), !second.is_set()])?;
            }
        }
        Ok(())
    }

    /// Adds the limits on a storage's level at the time of each event that can change it.
    pub fn add_levels(&mut self, storage: usize) -> Checked<()> {
        let zero = self.model.constant(Int::ZERO)?;
        let changes = self.changes(storage)?;
        let changing: Vec<_> = (0..changes.len()).filter(|&event| changes[event] != zero).collect();
        for &event in &changing {
            let mut level = vec![changes[event]];
            for &other in changing.iter().filter(|&&other| other != event) {
                let no_later = self.order([other, event], Int::ZERO)?;
                let model = &mut self.model;
                model.precede(!no_later, self.times[event], Int::ONE, self.times[other])?;
                // This variable is the other event's change if that is no later, and else 0.
                let change = changes[other];
                let (least, most) = (model.min(change), model.max(change));
                let counted = model.variable(least.min(Int::ZERO), most.max(Int::ZERO))?;
                for (condition, value) in [(no_later, change), (!no_later, zero)] {
                    model.precede(condition, counted, Int::ZERO, value)?;
                    model.precede(condition, value, Int::ZERO, counted)?;
                }
                level.push(counted);
            }
            self.model.sum_within(&level, self.rtp.storage[storage].capacity)?;
        }
        Ok(())
    }

    /// Adds a weighted sum of two kinds of inequality: the energy of a renewable resource fits in
    /// before the end, and the changes to a storage fit its capacity. There is a weight for each
    /// renewable resource, and then for each storage. None may be negative.
    pub fn add_workload(&mut self, weights: &[Int]) -> Checked<()> {
        let rtp = self.rtp;
        let zeros: Vec<_> = self.taken.iter().map(|modes| vec![Int::ZERO; modes.len()]).collect();
        // For each event and mode, a time that must pass from the event until the makespan.
        let mut tails = zeros.clone();
        for lag in &rtp.lags {
            for (tail, gap) in tails[lag.from].iter_mut().zip(self.least_gaps(lag)?) {
                *tail = gap.max(*tail);
            }
        }
        let mut loads = zeros;
        let mut rate = Int::ZERO;
        let mut limit = Int::ZERO;
        for (resource, &weight) in self.resources.iter().zip(weights) {
            self.model.budget.spend(resource.users.len())?;
            // No user holds its units for longer than this after the makespan.
            let mut overhang = Int::ZERO;
            for user in &resource.users {
                loads[user.event][user.mode] += weight * user.demand * user.hold;
                overhang = overhang.max(user.hold - tails[user.event][user.mode]);
            }
            rate += weight * resource.capacity;
            limit += weight * resource.capacity * overhang;
        }
        for (storage, &weight) in weights[self.resources.len()..].iter().enumerate() {
            for (event, loads) in rtp.events.iter().zip(&mut loads) {
                self.model.budget.spend(loads.len())?;
                for (mode, load) in event.modes.iter().zip(loads) {
                    *load += weight * mode.change(storage);
                }
            }
            limit += weight * rtp.storage[storage].capacity;
        }
        let mut terms = vec![(rate, -self.makespan)];
        for (event, loads) in loads.iter().enumerate() {
            terms.push((Int::ONE, self.by_mode(event, |mode| loads[mode])?));
        }
        self.model.sum_at_most(terms, limit)
    }
}
