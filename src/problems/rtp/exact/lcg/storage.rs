//! The encoding of a storage: a sum at each event over the events that are no later.

use super::encoding::Encoding;
use crate::backends::lcg::{Int, Lit};
use crate::search::Limit;

impl Encoding<'_> {
    /// The model is incomplete if the limit is reached, and must not be solved then.
    pub(super) fn keep_levels(&mut self, l: usize, limit: &Limit) {
        let model = self.model;
        let storage = &self.model.storages[l];
        let changes = |event: usize| {
            let change = move |choice: usize| {
                (model.instance.change(event, model.choices[choice].mode, l), choice)
            };
            model.choices_of[event].clone().map(change).filter(|(change, _)| *change != 0)
        };
        if storage.is_budget {
            // The sum cannot see that each event takes some mode, so the least of them is spent in
            // advance.
            let mut extras = Vec::new();
            let mut room = storage.capacity;
            for &event in &storage.events {
                let spends =
                    |choice: usize| model.instance.change(event, model.choices[choice].mode, l);
                let possible = model.choices_of[event]
                    .clone()
                    .filter(|&choice| self.chosen[choice] != false.into());
                let least = possible.clone().map(spends).min().unwrap_or(0);
                extras.extend(
                    possible.map(|choice| (spends(choice) - least, Int::from(self.chosen[choice]))),
                );
                room -= least;
            }
            return self.engine.at_most_if(true.into(), extras, room);
        }
        let spare = self.engine.int(0, storage.opening.map_or(0, |(_, spare)| spare));
        for &event in storage.events.iter().take_while(|_| !limit.reached()) {
            let mut level = vec![(1, spare)];
            for &other in &storage.events {
                let is_counted =
                    if other == event { true.into() } else { self.no_later(other, event) };
                level.extend(changes(other).map(|(change, choice)| {
                    (change, Int::from(self.engine.and(self.chosen[choice], is_counted)))
                }));
            }
            self.engine.at_most_if(
                true.into(),
                level.iter().map(|&(change, int)| (-change, int)),
                0,
            );
            self.engine.at_most_if(true.into(), level, storage.capacity);
        }
    }

    /// Holds exactly if `first` is no later than `second`.
    fn no_later(&mut self, first: usize, second: usize) -> Lit {
        let no_later = self.apart(first, 0, second);
        let later = self.apart(second, 1, first);
        self.engine.clause([no_later, later]);
        self.engine.clause([!no_later, !later]);
        no_later
    }
}
