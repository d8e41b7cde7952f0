//! The interface through which a problem states its master problem, its pricing and its cuts.

use std::hash::Hash;
use std::ops::RangeInclusive;

use crate::base::safe::Lagrangian;
use crate::search::Limit;

/// A linear program with too many columns to write down.
///
/// It minimises the columns' costs plus a makespan, a variable that only the rows with a
/// `makespan_factor` bear on. No variable is negative. A row may be any function of a column, so
/// cuts that change the pricing are rows like all others.
pub(crate) trait Decomposition: Sized {
    type Column: Clone + Eq + Hash + Send;
    type Row: Clone + PartialEq + Send;
    /// What the pricing precomputes for a row, such as the columns in which it has a coefficient.
    /// The master keeps it while the row is in the LP.
    type Index;

    /// A value above that of every solution. A bound beyond it proves that there is none.
    fn ceiling(&self) -> f64;

    /// The unit in which the LP solver counts the objective, chosen to suit its fixed tolerances.
    fn unit(&self) -> f64;

    /// Whether the LP has so few rows, and costs of so small a range, that it suits a dense solver.
    fn suits_dense_solver(&self) -> bool {
        false
    }

    fn cost(&self, column: &Self::Column) -> f64;

    fn coefficient(&self, row: &Self::Row, column: &Self::Column) -> f64;

    /// The coefficient of the makespan in a row.
    fn makespan_factor(&self, _row: &Self::Row) -> f64 {
        0.0
    }

    /// The range in which the row's activity lies in every solution.
    fn range(&self, row: &Self::Row) -> RangeInclusive<f64>;

    /// The cost, for each unit, at which a solution may fall short of a row's range, if it may. The
    /// row then has a slack variable of that cost. It must not be a row on the makespan.
    fn omission_cost(&self, _row: &Self::Row) -> Option<f64> {
        None
    }

    /// Precomputes what the pricing needs of a row that enters the LP.
    fn index(&self, row: &Self::Row) -> Self::Index;

    /// Whether the current node may use the column.
    fn allows(&self, _column: &Self::Column) -> bool {
        true
    }

    /// Exact pricing. Returns allowed columns of negative reduced cost, the best first, and adds to
    /// `bound` the least total reduced cost that the columns of a solution can have. Every proof
    /// rests on that term. Returns `None` if the limit leaves it unknown.
    fn price(
        &mut self,
        rows: &[PricedRow<Self>],
        bound: &mut Lagrangian,
        limit: &Limit,
    ) -> Option<Vec<Self::Column>>;

    /// Whether heuristic pricing should be tried before the next exact pricing.
    fn prefers_heuristic_pricing(&self) -> bool {
        false
    }

    /// Heuristic pricing. Returns some allowed columns of negative reduced cost, the best first, or
    /// `None` at the limit.
    fn price_heuristically(
        &mut self,
        _rows: &[PricedRow<Self>],
        _limit: &Limit,
    ) -> Option<Vec<Self::Column>> {
        Some(Vec::new())
    }

    /// How the next column generation is stabilised.
    fn stabilisation(&self) -> Stabilisation {
        Stabilisation::default()
    }

    /// Reduced-cost fixing: disallows what the last pricing shows to be in no solution of at most
    /// `cutoff`. That pricing was exact, and `bound` is its own Lagrangian bound. The `indexes` of
    /// the rows are passed so that what is disallowed can leave them too.
    fn fix_by_reduced_cost<'a>(
        &mut self,
        _bound: f64,
        _cutoff: f64,
        _indexes: impl Iterator<Item = &'a mut Self::Index>,
    ) where
        Self::Index: 'a,
    {
    }

    /// Disallows columns that the pricing's relaxation admits but no solution needs, such as routes
    /// with a cycle. Returns whether the LP must be solved again. `history` is as in `separate`.
    fn tighten(&mut self, _relaxation: &Relaxation<Self::Column>, _history: &[f64]) -> bool {
        false
    }

    /// Is called when a `stage` of the stabilisation has ended, with the solution of its penalised
    /// LP. It may return cuts and disallow columns, as `separate` and `tighten` do, so that no time
    /// goes into converging to a weak bound. With `Some`, the stage is repeated.
    fn strengthen_early(
        &mut self,
        _stage: usize,
        _support: &[Weighted<Self::Column>],
        _limit: &Limit,
    ) -> Option<Vec<Self::Row>> {
        None
    }

    /// Returns cuts: rows that every solution satisfies and `relaxation` violates. `history` has
    /// the node's bound before each of its earlier rounds of cuts.
    fn separate(
        &mut self,
        _relaxation: &Relaxation<Self::Column>,
        _history: &[f64],
        _limit: &Limit,
    ) -> Vec<Self::Row> {
        Vec::new()
    }
}

/// How a column generation chooses the dual values that it prices, and when it stops. No choice
/// here can make a bound false.
#[derive(Default)]
pub(crate) struct Stabilisation {
    /// Whether to start from the stability centre that the last column generation left.
    pub keeps_centre: bool,
    /// The penalty on dual values that stray from the centre, for each stage in turn. The penalties
    /// should fall. After the last stage there is none.
    pub penalties: Vec<f64>,
    /// Whether each stage ends with an exact pricing, which gives a bound on the way.
    pub prices_stages_exactly: bool,
    /// A pricing that adds no more columns than this counts as a mispricing, after which the LP's
    /// own dual values are priced without smoothing.
    pub mispricing_columns: usize,
    /// Column generation may end once its bound is short of the LP's value by less than this share
    /// of the gap.
    pub tolerance: f64,
    /// For that, the gap counts as no more than this share of the LP's value. Without the cap, a
    /// poor incumbent would end column generation at a weak bound.
    pub max_gap: f64,
    /// The expected number of columns in a solution. With it, the centre is chosen by an estimate
    /// of the Lagrangian bound, which heuristic pricing gives too. Without it, the centre is chosen
    /// by the bound itself.
    pub columns_in_solution: Option<f64>,
}

/// A row whose dual value is not zero, as the pricing sees it.
pub(crate) struct PricedRow<'a, D: Decomposition> {
    pub row: &'a D::Row,
    pub index: &'a D::Index,
    /// The dual value is finite, and has a sign that the row's range allows.
    pub dual: f64,
}

/// A branching decision: the range in which a row's activity must lie in one node.
#[derive(Clone)]
pub(crate) struct Restriction<R> {
    pub row: R,
    pub range: RangeInclusive<f64>,
}

/// A column with its value in an LP solution.
#[derive(Clone, Copy)]
pub(crate) struct Weighted<C> {
    pub column: C,
    pub value: f64,
}

/// A node's LP solution. Only its bound is proven, and the rest is as the LP solver reported it.
pub(crate) struct Relaxation<C> {
    /// The best Lagrangian bound, or minus infinity if no exact pricing was completed.
    pub bound: f64,
    pub makespan: f64,
    /// The columns with a positive value.
    pub support: Vec<Weighted<C>>,
    /// Whether column generation ran to its end. If it was interrupted, or stopped by a bound above
    /// the cutoff, the support is empty.
    pub is_converged: bool,
}

impl<C> Relaxation<C> {
    /// A relaxation of which only a bound is known.
    pub(super) fn unconverged(bound: f64) -> Self {
        Self { bound, makespan: 0.0, support: Vec::new(), is_converged: false }
    }
}
