//! The penalties on the starts of services, through which the pricing sees the rows that depend on
//! times. A truck can avoid a penalty by waiting. See "Pricing" in `models/ftpdprs.md`.

use std::ops::Range;

/// A positive amount that a service pays if it starts within a range of times.
#[derive(Clone)]
pub(super) struct Penalty {
    pub starts: Range<f64>,
    pub amount: f64,
}

/// One piece of a step function.
struct Step {
    /// The piece lasts from this time until the next piece.
    from: f64,
    amount: f64,
    /// The first later piece with a lower amount, or the number of pieces.
    next_lower: usize,
}

/// The total penalty of one stop, as a step function of its start. It has no pieces if it is zero.
#[derive(Default)]
pub(super) struct StartPenalty(Vec<Step>);

impl StartPenalty {
    pub fn sum_of(penalties: &[Penalty]) -> Self {
        if penalties.is_empty() {
            return Self::default();
        }
        let mut times = vec![f64::NEG_INFINITY];
        times.extend(penalties.iter().flat_map(|own| [own.starts.start, own.starts.end]));
        times.sort_unstable_by(f64::total_cmp);
        times.dedup();
        let step = |&from: &f64| {
            let due = penalties.iter().filter(|penalty| penalty.starts.contains(&from));
            Step { from, amount: due.fold(0.0, |sum, own| sum + own.amount), next_lower: 0 }
        };
        let mut steps: Vec<Step> = times.iter().filter(|&&t| t < f64::INFINITY).map(step).collect();
        for at in (0..steps.len()).rev() {
            let mut next = at + 1;
            while steps.get(next).is_some_and(|later| later.amount >= steps[at].amount) {
                next = steps[next].next_lower;
            }
            steps[at].next_lower = next;
        }
        Self(steps)
    }

    /// Calls `visit` with each start from `earliest` to `latest` whose penalty is below that of all
    /// earlier starts, and with that penalty.
    #[inline]
    pub fn for_each_start(&self, earliest: f64, latest: f64, mut visit: impl FnMut(f64, f64)) {
        let mut at = self.0.partition_point(|step| step.from <= earliest).saturating_sub(1);
        let mut start = earliest;
        while start <= latest {
            let (amount, next) =
                self.0.get(at).map_or((0.0, 0), |own| (own.amount, own.next_lower));
            visit(start, amount);
            let Some(lower) = self.0.get(next) else { return };
            start = lower.from;
            at = next;
        }
    }
}
