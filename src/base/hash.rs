//! The hasher of every table, named here alone so that it can be swapped.

pub(crate) type Hasher = fxhash::FxBuildHasher;

pub(crate) type Map<K, V> = std::collections::HashMap<K, V, Hasher>;
pub(crate) type Set<K> = std::collections::HashSet<K, Hasher>;
