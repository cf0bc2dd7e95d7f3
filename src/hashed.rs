//! The standard hash tables with a quicker hash. It is still seeded at random, so that no file can choose its
//! collisions, and so nothing that is written may depend on their order.

use foldhash::fast::RandomState;

pub(crate) type HashMap<K, V> = std::collections::HashMap<K, V, RandomState>;
pub(crate) type HashSet<K> = std::collections::HashSet<K, RandomState>;
