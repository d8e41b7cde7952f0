//! The rows that cost a route a *penalty*, depending on which customers it has served before.
//!
//! A subset-row cut and a decision that keeps two customers apart charge theirs at every second
//! visit to their customers. A limit on the trips into a set charges its penalty at the first.

use super::cuts::Cut;
use crate::base::bits::{members, ones};
use crate::base::order::Order;

/// The rows whose penalty is due at the next visit to one of their customers, one bit each.
pub(super) type Pending = u128;

/// The penalties under one vector of dual values.
pub(super) struct Penalties {
    /// Each row's dual value, by its bit.
    duals: Vec<f64>,
    /// For each place, the rows whose bit a visit flips.
    flipped: Vec<Pending>,
    /// For each place, the rows whose bit a visit clears.
    cleared: Vec<Pending>,
    /// The state of a path that has no customer yet.
    pub at_plant: Pending,
}

impl Penalties {
    /// Takes as many rows as `Pending` has bits, those of the greatest dual values. Leaving a
    /// penalty out only lowers reduced costs, so bounds stay valid.
    pub fn new(places: usize, mut rows: Vec<(&Cut, f64)>) -> Self {
        rows.order_by(|a, b| b.1.total_cmp(&a.1));
        rows.truncate(Pending::BITS as usize);
        let mut flipped = vec![0; places];
        let mut cleared = vec![0; places];
        let mut at_plant = 0;
        for (position, (cut, _)) in rows.iter().enumerate() {
            let bit: Pending = 1 << position;
            for &customer in cut.exclusive_customers() {
                flipped[customer] |= bit;
            }
            if let Cut::AtMost { members: set, .. } = cut {
                at_plant |= bit;
                for customer in members(set) {
                    cleared[customer] |= bit;
                }
            }
        }
        let duals = rows.into_iter().map(|(_, dual)| dual).collect();
        Self { duals, flipped, cleared, at_plant }
    }

    /// The penalty for a visit to `customer`, and the state after it.
    pub fn visit(&self, pending: Pending, customer: usize) -> (f64, Pending) {
        let flipped = self.flipped[customer];
        let cleared = self.cleared[customer];
        (self.total(pending & (flipped | cleared)), (pending ^ flipped) & !cleared)
    }

    /// The sum of these rows' penalties.
    pub fn total(&self, rows: Pending) -> f64 {
        let mut total = 0.0;
        for bit in ones(rows as u64) {
            total += self.duals[bit];
        }
        for bit in ones((rows >> u64::BITS) as u64) {
            total += self.duals[u64::BITS as usize + bit];
        }
        total
    }
}
