//! The state space over a given flow: a counter for the units left on each transfer.

use super::label::Label;
use super::space::{Move, Rules, Space, Stage};
use crate::rcpspr::bounds;
use crate::rcpspr::instance::{NEVER, Rcpspr, Time, Transfer, Units};

pub(super) struct GivenFlow<'a> {
    instance: &'a Rcpspr,
    rules: Rules,
    /// In the topological order of their origins.
    flow: Vec<Transfer>,
    tails: Vec<Time>,
    /// For each transfer, the least time from an arrival to the vehicle's next departure.
    turnaround: Vec<Time>,
}

#[derive(Default)]
pub(super) struct Outlook {
    /// What is left of each transfer, with the time from its origin's entry in a label to its last arrival.
    left: Vec<(usize, usize, Time)>,
    work: Time,
}

impl<'a> GivenFlow<'a> {
    pub fn new(instance: &'a Rcpspr, flow: &[Transfer], rules: Rules) -> Self {
        let mut flow = flow.to_vec();
        flow.sort_by_cached_key(|transfer| instance.order.iter().position(|&activity| activity == transfer.from));
        let turnaround = |done: &Transfer| {
            let may_follow = |next: &&Transfer| {
                let is_over = next.to == done.from || instance.later[next.to][done.from];
                !is_over && (*next != done || done.units > 1)
            };
            let gap = |next: &Transfer| {
                if next.from == done.to { instance.duration[done.to] } else { instance.empty[(done.to, next.from)] }
            };
            flow.iter().filter(may_follow).map(gap).min().unwrap_or(0)
        };
        Self {
            instance,
            rules,
            turnaround: flow.iter().map(turnaround).collect(),
            tails: bounds::tails(instance),
            flow,
        }
    }
}

impl Space for GivenFlow<'_> {
    type Outlook = Outlook;

    fn counters(&self) -> Vec<Units> {
        self.flow.iter().map(|transfer| transfer.units).collect()
    }

    fn tally(&self, counters: &[Units], stage: &mut Stage) {
        for side in [&mut stage.need, &mut stage.stock] {
            side.clear();
            side.resize(self.instance.count(), 0);
        }
        for (transfer, &units) in self.flow.iter().zip(counters) {
            stage.need[transfer.to] += units;
            stage.stock[transfer.from] += units;
        }
        stage.need[self.instance.end()] = 0;
    }

    fn is_finished(&self, stage: &Stage) -> bool {
        stage.pickups.is_empty()
    }

    fn moves(&self, counters: &[Units], stage: &Stage, moves: &mut Vec<Move>) {
        let capacity = &self.instance.capacity;
        for (counter, (transfer, &left)) in self.flow.iter().zip(counters).enumerate() {
            if left == 0 || !stage.done[transfer.from] {
                continue;
            }
            for units in 1..=left.min(self.instance.largest_capacity()) {
                let suits_larger = units == left || !self.rules.full_loads;
                if suits_larger || capacity.contains(&units) {
                    moves.push(Move {
                        transfer: Transfer { units, ..*transfer },
                        counters: (counter, None),
                        suits_larger,
                    });
                }
            }
        }
    }

    fn survey(&self, counters: &[Units], stage: &Stage, outlook: &mut Outlook) -> bool {
        let (instance, largest) = (self.instance, self.instance.largest_capacity());
        outlook.left.clear();
        let (mut work, mut longest_turnaround) = (0, 0);
        for ((transfer, &units), &turnaround) in
            self.flow.iter().zip(counters).zip(&self.turnaround).filter(|((_, units), _)| **units > 0)
        {
            let Transfer { from, to, .. } = *transfer;
            let wait = if stage.done[from] { 0 } else { instance.duration[from] };
            let is_single = units <= largest;
            let span = if is_single {
                instance.loaded[(from, to)]
            } else {
                bounds::shuttle(instance, &Transfer { units, ..*transfer })
            };
            outlook.left.push((from, to, wait + span));
            work += if is_single { 1 } else { (units + largest - 1) / largest }
                * (instance.loaded[(from, to)] + turnaround);
            longest_turnaround = longest_turnaround.max(turnaround);
        }
        // A vehicle's last trip has no turnaround.
        outlook.work = (work - longest_turnaround.saturating_mul(instance.capacity.len() as Time).min(NEVER)).max(0);
        true
    }

    fn tail(&self, activity: usize) -> Time {
        self.tails[activity]
    }

    fn tighten(&self, stage: &Stage, outlook: &Outlook, label: &mut Label, cutoff: Time) {
        let instance = self.instance;
        if self.rules.paths {
            let (mut left, mut bound) = (outlook.left.iter().peekable(), 0);
            for &activity in &instance.order[..instance.end()] {
                while let Some(&(from, to, delay)) = left.next_if(|(from, ..)| *from == activity) {
                    label.raise(to, label.times[from] + delay);
                }
                if !stage.done[activity] {
                    let start = label.times[activity];
                    instance.successors[activity]
                        .iter()
                        .for_each(|&next| label.raise(next, start + instance.duration[activity]));
                    bound = bound.max(start + self.tails[activity]);
                }
            }
            label.raise_makespan(bound);
        }
        if self.rules.workload && label.makespan() <= cutoff {
            label.raise_makespan(stage.share_work(instance, label, outlook.work));
        }
    }
}
