//! The disjunctive test: pairs of choices that must share a unit.

use std::hint::select_unpredictable;

use super::past::Past;
use crate::base::hash::Set;
use crate::problems::rtp::exact::domains::{Domains, Narrowed};
use crate::problems::rtp::instance::{NEVER, Time};
use crate::problems::rtp::model::Model;

/// The other choice is at least `after` later than this one, or at least `before` earlier.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Conflict {
    pub other: u32,
    pub after: Time,
    pub before: Time,
}

/// By choice.
pub(crate) struct Conflicts(pub Vec<Vec<Conflict>>);

impl Conflicts {
    pub fn new(model: &Model) -> Self {
        let mut conflicts = vec![Vec::new(); model.choices.len()];
        for (k, resource) in model.renewables.iter().enumerate() {
            let both_ways = |[a, b]: [usize; 2]| [[a, b], [b, a]];
            let included: Set<[usize; 2]> =
                model.instance.inclusions(k).flat_map(both_ways).collect();
            let excluded: Set<[usize; 2]> =
                model.instance.incompatibilities(k).flat_map(both_ways).collect();
            for (a, b) in model.user_pairs(resource) {
                let ours = &resource.users[a];
                let theirs = &resource.users[b];
                let events = [model.choices[ours.choice].event, model.choices[theirs.choice].event];
                let (after, before) = match excluded.contains(&events) {
                    true => (NEVER, NEVER),
                    false => (resource.transfer[(a, b)], resource.transfer[(b, a)]),
                };
                if (ours.demand + theirs.demand > resource.capacity || included.contains(&events))
                    && after + before > 0
                {
                    conflicts[ours.choice].push(Conflict {
                        other: theirs.choice as u32,
                        after,
                        before,
                    });
                }
            }
        }
        for list in &mut conflicts {
            list.sort_unstable();
            // Two conflicts merge only if both forbid the same moment; a zero leaves it open.
            list.dedup_by(|next, kept| {
                let merges = next.other == kept.other
                    && [next.after, next.before, kept.after, kept.before]
                        .iter()
                        .all(|&time| time > 0);
                if merges {
                    kept.after = kept.after.max(next.after);
                    kept.before = kept.before.max(next.before);
                }
                merges
            });
        }
        Self(conflicts)
    }

    /// Where one order is impossible, imposes the other.
    pub(super) fn apply(&self, model: &Model, domains: &mut Domains, past: Past) -> Narrowed {
        for (choice, conflicts) in self.0.iter().enumerate() {
            if !domains.is_certain(choice) || past.is_settled[model.choices[choice].event] {
                continue;
            }
            let earliest = domains.earliest(choice);
            let latest = domains.latest(choice);
            for &Conflict { other, after, before } in conflicts {
                let other = other as usize;
                // Either order is often impossible, but a window seldom changes.
                let least = select_unpredictable(
                    domains.earliest(other) > latest - before,
                    earliest + after,
                    -NEVER,
                );
                let most = select_unpredictable(
                    domains.latest(other) < earliest + after,
                    latest - before,
                    NEVER,
                );
                domains.narrow(other, least, most)?;
            }
        }
        Ok(())
    }
}
