//! The rows of the set partitioning LP, whose variables are the makespan and one for each trip. The
//! section "Cuts" of `models/ptspm.md` proves each inequality.

use std::ops::RangeInclusive;

use bitvec::vec::BitVec;

use crate::problems::ptspm::exact::trips::Trip;
use crate::problems::ptspm::instance::{PLANT, Ptspm};
use crate::problems::ptspm::timing::JobTimes;

/// A row of the master problem.
#[derive(Clone, PartialEq)]
pub(crate) enum Row {
    /// Exactly one trip serves this customer.
    Customer(usize),
    /// Exactly one opening is chosen.
    Opening,
    Cut(Cut),
    /// An inequality that holds only in the nodes of the priced tree that impose it.
    Decision(Cut),
}

impl Row {
    /// The makespan's coefficient in the row.
    pub fn makespan_factor(&self, instance: &Ptspm) -> f64 {
        match self {
            Self::Customer(_) | Self::Opening | Self::Decision(_) => 0.0,
            Self::Cut(cut) => cut.makespan_factor(instance),
        }
    }

    /// The values that the row's activity may take.
    pub fn range(&self, instance: &Ptspm) -> RangeInclusive<f64> {
        match self {
            Self::Customer(_) | Self::Opening => 1.0..=1.0,
            Self::Decision(_) => f64::NEG_INFINITY..=f64::INFINITY,
            Self::Cut(cut) => cut.right_hand_side(instance)..=f64::INFINITY,
        }
    }
}

/// An upper bound on the *lead* of any job, which is the time from the end of its production to the
/// return of its vehicle.
pub(crate) fn longest_lead(instance: &Ptspm) -> f64 {
    let way_home = instance.customers().map(|c| instance.travel[(c, PLANT)]).fold(0.0, f64::max);
    (instance.max_delivery() + way_home).min(instance.horizon())
}

/// An inequality `makespan_factor · z + Σ coefficient · x ≥ right_hand_side`, over the
/// makespan `z` and the trips' variables `x`. The first four kinds are the *makespan cuts*.
/// The last four are not valid for all solutions, and only serve as decisions.
#[derive(Clone, PartialEq)]
pub(crate) enum Cut {
    /// The fleet's time covers all driving and the wait of the k-th vehicle for k productions. The
    /// sum of the k shortest productions is linearised at the production time `levels[k - 1]`.
    Workload { levels: Vec<f64> },
    /// A single vehicle idles at the start, until the first job whose production or duration
    /// reaches `level`.
    Ramp { level: f64 },
    /// A single vehicle idles whenever a production outlasts the previous job's lead, which is at
    /// most `max_lead`. The potential of a lead is its part between `from` and `to`.
    Lead { from: f64, to: f64, max_lead: f64 },
    /// Deliveries go on after the last production, counted from the last job that reaches `level`.
    Tail { level: f64 },
    /// The rounded capacity cut: at least `jobs` trips serve some of the `members`.
    Capacity { members: BitVec, jobs: usize },
    /// The subset-row cut: at most one trip serves two or more of three customers.
    SubsetRow([usize; 3]),
    /// No trip serves both customers.
    Apart([usize; 2]),
    /// At most `jobs` trips serve some of the `members`.
    AtMost { members: BitVec, jobs: usize },
    /// Some trip's production takes at most this long.
    SomeSmall { production: f64 },
    /// No trip's production takes at most this long.
    NoneSmall { production: f64 },
}

/// The length of `[from, to]` that lies below `level`.
fn length_below(level: f64, from: f64, to: f64) -> f64 {
    (to.min(level) - from).max(0.0)
}

impl Cut {
    /// The makespan's coefficient, which is positive just for the makespan cuts.
    pub fn makespan_factor(&self, instance: &Ptspm) -> f64 {
        match self {
            Self::Workload { .. } => instance.fleet() as f64,
            Self::Ramp { .. } | Self::Lead { .. } | Self::Tail { .. } => 1.0,
            _ => 0.0,
        }
    }

    pub fn right_hand_side(&self, instance: &Ptspm) -> f64 {
        match self {
            Self::Workload { levels } => {
                levels.iter().zip(1..).map(|(level, rank)| level * f64::from(rank)).sum()
            }
            Self::Ramp { level } => *level,
            Self::Lead { .. } => 0.0,
            Self::Tail { level } => instance.total_production() + level,
            Self::Capacity { jobs, .. } => *jobs as f64,
            Self::SubsetRow(_) => -1.0,
            Self::Apart(_) | Self::NoneSmall { .. } => 0.0,
            Self::SomeSmall { .. } => 1.0,
            Self::AtMost { jobs, .. } => -(*jobs as f64),
        }
    }

    /// The customers of which the row counts pairs in one trip. Most rows have none.
    pub fn exclusive_customers(&self) -> &[usize] {
        match self {
            Self::SubsetRow(three) => three,
            Self::Apart(two) => two,
            _ => &[],
        }
    }

    /// The number of whole pairs among the `visits` to those customers.
    pub fn pairs_in(&self, visits: &[usize]) -> f64 {
        let exclusive = self.exclusive_customers();
        (visits.iter().filter(|customer| exclusive.contains(customer)).count() / 2) as f64
    }

    /// The negated coefficient of a job with these times, if the row depends on times alone. In a
    /// makespan cut, that is what the job adds to the makespan.
    pub fn makespan_term(&self, instance: &Ptspm, times: &JobTimes) -> f64 {
        let JobTimes { production, duration, slack } = *times;
        match *self {
            Self::Workload { ref levels } => {
                duration - levels.iter().map(|level| (level - production).max(0.0)).sum::<f64>()
            }
            Self::Ramp { level } => duration - length_below(level, production, duration),
            Self::Lead { from, to, max_lead } => {
                let loss = |lead: f64| {
                    let next = duration + (lead - production).clamp(0.0, slack);
                    (production - lead).max(0.0) + length_below(to, from, lead)
                        - length_below(to, from, next)
                };
                // The loss is the idle time plus the fall in potential. It is piecewise linear in
                // the previous lead, so its minimum is at one of these breakpoints.
                let leads =
                    [production, from, production + to - duration, production + slack, max_lead];
                let losses = leads.map(|lead| loss(lead.max(production).min(max_lead)));
                duration + losses.into_iter().fold(f64::INFINITY, f64::min)
            }
            Self::Tail { level } if instance.fleet() == 1 => {
                -length_below(level, duration, production)
            }
            Self::Tail { level } => -length_below(level, duration, duration + production),
            Self::SomeSmall { production: most } => -f64::from(production <= most),
            Self::NoneSmall { production: most } => f64::from(production <= most),
            Self::Capacity { .. } | Self::SubsetRow(_) | Self::Apart(_) | Self::AtMost { .. } => {
                0.0
            }
        }
    }

    /// The coefficient of a trip, valid for whichever of its routes a solution takes. Only a lead
    /// cut depends on the slack; the other makespan cuts are weakest for the shortest route.
    pub fn coefficient(&self, instance: &Ptspm, trip: &Trip) -> f64 {
        match self {
            Self::Lead { .. } => {
                let times =
                    trip.routes.iter().map(|route| self.makespan_term(instance, &route.times));
                -times.fold(f64::INFINITY, f64::min)
            }
            Self::Workload { .. }
            | Self::Ramp { .. }
            | Self::Tail { .. }
            | Self::SomeSmall { .. }
            | Self::NoneSmall { .. } => -self.makespan_term(instance, &trip.routes[0].times),
            Self::Capacity { members, .. } => {
                f64::from(trip.customers.iter().any(|&customer| members[customer]))
            }
            Self::AtMost { members, .. } => {
                -f64::from(trip.customers.iter().any(|&customer| members[customer]))
            }
            Self::SubsetRow(_) | Self::Apart(_) => -self.pairs_in(&trip.customers),
        }
    }
}
