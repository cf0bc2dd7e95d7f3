//! A table of maps of heights that the displaced meshes of a device share. `displace/maps.rs` fills it.

use std::sync::Arc;

use super::store::Store;
use crate::tessellate::displace::{DisplacementTable, Source};

#[derive(Debug)]
pub(super) struct MapTable {
    /// Each with where its values start.
    pub sources: Vec<(Arc<Source>, u32)>,
    pub store: Store,
}

impl MapTable {
    /// Whether it has all maps of `table`.
    pub fn serves(&self, table: &DisplacementTable) -> bool {
        table.all().all(|own| self.start_of(&own.source).is_some())
    }

    pub fn start_of(&self, source: &Arc<Source>) -> Option<u32> {
        let mut all = self.sources.iter();
        all.find_map(|(own, start)| Arc::ptr_eq(own, source).then_some(*start))
    }
}
