//! Moves a feasible schedule as early as its units and its order allow.

use itertools::Itertools;

use super::instance::Rtp;
use super::solution::Schedule;

impl Schedule {
    /// Longest paths over constraints that the schedule already keeps, so no event gets later.
    pub(super) fn left_shifted(mut self, instance: &Rtp) -> Self {
        let events = &self.events;
        let mut arcs = Vec::new();
        let by_time = (0..events.len()).sorted_by_key(|&event| events[event].time).collect_vec();
        arcs.extend(
            instance.data.lags.iter().map(|lag| {
                (lag.from, lag.to, lag.min.at(events[lag.from].mode, events[lag.to].mode))
            }),
        );
        for k in 0..instance.data.renewable.len() {
            let users = by_time.iter().copied().filter(|&event| !events[event].units[k].is_empty());
            for [a, b] in users
                .array_combinations()
                .filter(|&[a, b]| events[a].units[k].shared_with(&events[b].units[k]) > 0)
            {
                let arc = |from: usize, to: usize| {
                    (
                        from,
                        to,
                        instance.transfer(from, to, k).at(events[from].mode, events[to].mode),
                    )
                };
                arcs.push(if events[b].time - events[a].time >= arc(a, b).2 {
                    arc(a, b)
                } else {
                    arc(b, a)
                });
            }
        }
        for l in 0..instance.data.storage.len() {
            let changes = by_time
                .iter()
                .map(|&event| (event, instance.change(event, events[event].mode, l)))
                .filter(|(_, change)| *change != 0);
            // A storage that only fills is indifferent to the order. Elsewhere, changes may merge
            // but not part.
            for ((a, _), (b, _)) in changes
                .clone()
                .tuple_windows()
                .filter(|_| changes.clone().any(|(_, change)| change < 0))
            {
                arcs.push((a, b, 0));
                arcs.extend((events[a].time == events[b].time).then_some((b, a, 0)));
            }
        }
        arcs.sort_by_key(|&(from, ..)| events[from].time);
        let mut times: Vec<i64> = (0..events.len()).map(|event| instance.window(event).0).collect();
        for _ in 0..=times.len() {
            let before = times.clone();
            arcs.iter().for_each(|&(from, to, gap)| times[to] = times[to].max(times[from] + gap));
            if times == before {
                break;
            }
        }
        self.events.iter_mut().zip(times).for_each(|(event, time)| event.time = time);
        self
    }
}
