//! The same project with time running backwards.
//!
//! Activity `a` becomes activity `end - a`, and every precedence, transfer and drive turns round.
//! `models/rcpspr.md` shows that the schedules of the two instances correspond.

use super::data::{Activity, Data, FlowEntry};
use super::instance::{Rcpspr, START, Time, Transfer};
use super::timeline::UntimedTrip;
use crate::base::error::Result;
use crate::base::matrix::Matrix;
use crate::input::travel::Travel;

impl Rcpspr {
    /// The number that an activity has in the reversed instance, and the other way round.
    pub(super) fn mirror(&self, activity: usize) -> usize {
        self.end() - activity
    }

    /// The reversed instance. It has the same optimum if the first activity takes no time. Else it
    /// lacks that duration, since the last activity can have none, and is a relaxation.
    pub(super) fn reversed(&self) -> Result<Self> {
        let activity = |number: usize| {
            let original = self.mirror(number);
            let predecessors = self.predecessors[original].iter();
            Activity {
                duration: if original == START { 0 } else { self.duration[original] as u64 },
                demand: self.data.activities[original].demand,
                successors: predecessors.map(|&before| self.mirror(before)).collect(),
            }
        };
        let travel = |times: &Matrix<Time>| {
            let time = |from, to| f64::from(times[(self.mirror(to), self.mirror(from))]);
            let row = |from| (0..self.count()).map(|to| time(from, to)).collect();
            Travel::Rows((0..self.count()).map(row).collect())
        };
        let entry = |entry: &FlowEntry| FlowEntry {
            from: self.mirror(entry.to),
            to: self.mirror(entry.from),
            units: entry.units,
        };
        Self::new(Data {
            name: self.data.name.clone(),
            resource: self.data.resource,
            vehicles: self.data.vehicles.clone(),
            activities: (0..self.count()).map(activity).collect(),
            travel: travel(&self.loaded),
            empty_travel: Some(travel(&self.empty)),
            flow: self.data.flow.as_ref().map(|flow| flow.iter().map(entry).collect()),
            ..Data::default()
        })
    }

    /// Turns a sequence of trips into that of the reversed instance, or back.
    pub(super) fn reverse_trips(&self, trips: &mut [UntimedTrip]) {
        trips.reverse();
        for UntimedTrip { transfer, .. } in trips {
            let Transfer { from, to, units } = *transfer;
            *transfer = Transfer { from: self.mirror(to), to: self.mirror(from), units };
        }
    }
}
