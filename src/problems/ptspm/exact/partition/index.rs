//! The pool's customers, laid out for passes over many trips.

use bitvec::bitvec;
use bitvec::vec::BitVec;

use crate::base::bits::members;
use crate::problems::ptspm::bounds::cuts::Cut;
use crate::problems::ptspm::exact::trips::Trip;
use crate::problems::ptspm::instance::Ptspm;

/// The incidence of trips and customers, in both directions.
pub(super) struct PoolIndex {
    /// The customers of all trips, one trip after another.
    customers: Vec<u16>,
    /// For each trip, the position at which its customers begin. One more entry ends the last.
    offsets: Vec<u32>,
    /// For each customer, the trips that serve it.
    serving: Vec<BitVec>,
}

impl PoolIndex {
    pub fn new(instance: &Ptspm, pool: &[Trip]) -> Self {
        let serving = vec![bitvec![0; pool.len()]; instance.demand.len()];
        let mut index = Self { customers: Vec::new(), offsets: vec![0], serving };
        for (number, trip) in pool.iter().enumerate() {
            for &customer in &trip.customers {
                index.serving[customer].set(number, true);
            }
            index.customers.extend(trip.customers.iter().map(|&customer| customer as u16));
            index.offsets.push(index.customers.len() as u32);
        }
        index
    }

    pub fn customers(&self, trip: usize) -> &[u16] {
        &self.customers[self.offsets[trip] as usize..self.offsets[trip + 1] as usize]
    }

    /// The trips with a nonzero coefficient in a cut, and that coefficient.
    /// Returns `None` for a cut whose coefficients depend on times.
    pub fn touched_by(&self, cut: &Cut) -> Option<(BitVec, f64)> {
        let serving = |customer: usize| &self.serving[customer];
        let serving_any = |set: &BitVec| {
            let none = bitvec![0; self.offsets.len() - 1];
            members(set).fold(none, |trips, customer| trips | serving(customer))
        };
        match *cut {
            Cut::SubsetRow([a, b, c]) => {
                let with_c = (serving(a).clone() | serving(b)) & serving(c);
                Some(((serving(a).clone() & serving(b)) | with_c, -1.0))
            }
            Cut::Apart([a, b]) => Some((serving(a).clone() & serving(b), -1.0)),
            Cut::Capacity { members: ref set, .. } => Some((serving_any(set), 1.0)),
            Cut::AtMost { members: ref set, .. } => Some((serving_any(set), -1.0)),
            _ => None,
        }
    }
}
