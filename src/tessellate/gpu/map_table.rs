//! A table of maps of heights that the displaced meshes of a device share. `displace/maps.rs` fills it.

use std::sync::Arc;

use super::store::Store;
use crate::tessellate::displace::Source;

#[derive(Debug)]
pub(super) struct MapTable {
    /// Each with where its values start.
    pub sources: Vec<(Arc<Source>, u32)>,
    pub store: Store,
}

impl MapTable {
    pub fn start_of(&self, source: &Arc<Source>) -> Option<u32> {
        let mut all = self.sources.iter();
        all.find_map(|(own, start)| Arc::ptr_eq(own, source).then_some(*start))
    }
}
