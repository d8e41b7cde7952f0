//! The times that each choice can still take, restored from a trail.

use crate::problems::rtp::instance::{NEVER, Time};
use crate::problems::rtp::model::Model;

/// Some event has no time left.
#[derive(Debug)]
pub(crate) struct Wipeout;

pub(crate) type Narrowed = Result<(), Wipeout>;

/// A choice that is ruled out has the window from `NEVER` back to `-NEVER`, which drops out of
/// every minimum and maximum.
#[derive(Clone)]
pub(crate) struct Domains {
    windows: Vec<(Time, Time)>,
    /// By event, the choices that are left.
    alive: Vec<u32>,
    event_of: Vec<u32>,
    trail: Vec<(u32, (Time, Time))>,
}

impl Domains {
    pub fn new(model: &Model) -> Result<Self, Wipeout> {
        let mut domains = Self {
            windows: vec![(0, NEVER); model.choices.len()],
            alive: model.choices_of.iter().map(|choices| choices.len() as u32).collect(),
            event_of: model.choices.iter().map(|choice| choice.event as u32).collect(),
            trail: Vec::new(),
        };
        if domains.alive.contains(&0) {
            return Err(Wipeout);
        }
        for (number, choice) in model.choices.iter().enumerate() {
            domains.narrow(number, choice.window.0, choice.window.1)?;
        }
        Ok(domains)
    }

    pub fn earliest(&self, choice: usize) -> Time {
        self.windows[choice].0
    }

    pub fn latest(&self, choice: usize) -> Time {
        self.windows[choice].1
    }

    pub fn is_alive(&self, choice: usize) -> bool {
        self.windows[choice].0 < NEVER
    }

    /// Whether it is its event's only choice.
    pub fn is_certain(&self, choice: usize) -> bool {
        self.is_alive(choice) && self.alive[self.event_of[choice] as usize] == 1
    }

    /// The earliest and the latest time of an event, in any mode.
    pub fn span(&self, model: &Model, event: usize) -> (Time, Time) {
        self.windows[model.choices_of[event].clone()]
            .iter()
            .fold((NEVER, -NEVER), |span, window| (span.0.min(window.0), span.1.max(window.1)))
    }

    #[inline(always)]
    pub fn narrow(&mut self, choice: usize, earliest: Time, latest: Time) -> Narrowed {
        let old = self.windows[choice];
        if (earliest <= old.0) & (latest >= old.1) || old.0 >= NEVER {
            return Ok(());
        }
        self.change(choice, old, earliest, latest)
    }

    fn change(
        &mut self,
        choice: usize,
        old: (Time, Time),
        earliest: Time,
        latest: Time,
    ) -> Narrowed {
        self.trail.push((choice as u32, old));
        self.windows[choice] = (old.0.max(earliest), old.1.min(latest));
        if self.windows[choice].0 <= self.windows[choice].1 && earliest < NEVER {
            return Ok(());
        }
        self.windows[choice] = (NEVER, -NEVER);
        let alive = &mut self.alive[self.event_of[choice] as usize];
        *alive -= 1;
        if *alive == 0 { Err(Wipeout) } else { Ok(()) }
    }

    pub fn raise(&mut self, choice: usize, earliest: Time) -> Narrowed {
        self.narrow(choice, earliest, NEVER)
    }

    pub fn lower(&mut self, choice: usize, latest: Time) -> Narrowed {
        self.narrow(choice, -NEVER, latest)
    }

    pub fn remove(&mut self, choice: usize) -> Narrowed {
        self.raise(choice, NEVER)
    }

    /// Rules out the event's other choices.
    pub fn select(&mut self, model: &Model, choice: usize) -> Narrowed {
        model.choices_of[model.choices[choice].event]
            .clone()
            .filter(|&other| other != choice)
            .try_for_each(|other| self.remove(other))
    }

    /// Grows with every change, and names a state to go back to.
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn undo(&mut self, mark: usize) {
        for (choice, old) in self.trail.drain(mark..).rev() {
            let was_removed = std::mem::replace(&mut self.windows[choice as usize], old).0 >= NEVER;
            self.alive[self.event_of[choice as usize] as usize] += u32::from(was_removed);
        }
    }

    /// A copy that cannot go back.
    pub fn snapshot(&self) -> Self {
        Self {
            windows: self.windows.clone(),
            alive: self.alive.clone(),
            event_of: self.event_of.clone(),
            trail: Vec::new(),
        }
    }
}
