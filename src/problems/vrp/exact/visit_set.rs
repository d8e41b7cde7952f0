//! A set of visits that fits into a label.

const WORDS: usize = 4;
/// The methods that label take no more visits than this.
pub(crate) const MAX_VISITS: usize = 64 * WORDS - 1;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct VisitSet([u64; WORDS]);

impl VisitSet {
    #[inline]
    pub fn contains(&self, visit: usize) -> bool {
        self.0[visit / 64] >> (visit % 64) & 1 == 1
    }

    #[inline]
    pub fn with(mut self, visit: usize) -> Self {
        self.0[visit / 64] |= 1 << (visit % 64);
        self
    }

    #[inline]
    pub fn common(&self, other: &Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] & other.0[word]))
    }

    #[inline]
    pub fn is_subset(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).fold(0, |beyond, (own, theirs)| beyond | own & !theirs) == 0
    }

    #[inline]
    pub fn is_disjoint(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).fold(0, |both, (own, theirs)| both | own & theirs) == 0
    }
}

impl FromIterator<usize> for VisitSet {
    fn from_iter<I: IntoIterator<Item = usize>>(visits: I) -> Self {
        visits.into_iter().fold(Self::default(), Self::with)
    }
}
