//! What chains of lags already say, so that the engine need not be told again.

use haulproof_checker::proofs::clauses::encoding::Encoding;

use crate::lcg::tuning::proof::MAX_EVENTS_FOR_CHAINS;

/// The longest chains of the lags that lead to an event of a higher number. Those form no cycle,
/// and are all lags of most projects and shops.
#[derive(Default)]
pub(super) struct Chains {
    /// For each event, the least gap to each event, or `i64::MIN`. A large instance has none.
    gaps: Vec<Vec<i64>>,
}

impl Chains {
    pub fn new(encoding: &Encoding) -> Result<Self, String> {
        let count = encoding.times.len();
        if count > MAX_EVENTS_FOR_CHAINS {
            return Ok(Self::default());
        }
        let mut outgoing = vec![Vec::new(); count];
        for lag in encoding.rtp.lags.iter().filter(|lag| lag.from < lag.to) {
            let least = encoding.least_gaps(lag)?.into_iter().min().unwrap_or_default();
            outgoing[lag.from].push((lag.to, least.0));
        }
        let mut gaps = vec![Vec::new(); count];
        for (from, lags) in outgoing.iter().enumerate().rev() {
            let mut row = vec![i64::MIN; count];
            row[from] = 0;
            for &(to, gap) in lags {
                encoding.model.budget.spend(count)?;
                for (longest, &onwards) in row.iter_mut().zip(&gaps[to]) {
                    if onwards > i64::MIN {
                        *longest = gap.saturating_add(onwards).max(*longest);
                    }
                }
            }
            gaps[from] = row;
        }
        Ok(Self { gaps })
    }

    /// Whether the second event is always at least `gap` later than the first.
    pub fn imply(&self, [from, to]: [usize; 2], gap: i64) -> bool {
        self.gaps.get(from).is_some_and(|row| row[to] >= gap)
    }

    /// Whether some event of a higher number is never earlier than this one.
    pub fn has_follower(&self, event: usize) -> bool {
        (event + 1..self.gaps.len()).any(|later| self.imply([event, later], 0))
    }
}
