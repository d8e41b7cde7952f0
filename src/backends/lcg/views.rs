//! The engine's variables, as models and propagators hold them.

use huub::solver::View;

pub(crate) type Int = View<i64>;
pub(crate) type Lit = View<bool>;
