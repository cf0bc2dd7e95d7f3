//! What makes the triangles of an export.

use super::Result;
use crate::limit::LimitSurface;
use crate::tessellate::displace::DisplacementTable;
use crate::tessellate::packed::Packed;
use crate::tessellate::{Options, TriangleMesh};

/// Unless it says otherwise, it works on the CPU.
pub(crate) trait Mesher: Sync {
    fn surface(&self, packed: Packed, options: &Options) -> Result<TriangleMesh> {
        Ok(packed.mesh(options)?)
    }

    fn displaced(
        &self,
        packed: Packed,
        table: DisplacementTable,
        options: &Options,
    ) -> Result<TriangleMesh> {
        Ok(packed.displaced(&table, options)?)
    }

    /// The mesh of a cage the quick way. `None` if that cannot make it, or is unlikely to have fewer
    /// than `most` triangles. There is no default, and each mesher judges the count itself, so that
    /// the npm package can leave the quick way out.
    fn estimated(
        &self,
        limit: &LimitSurface,
        options: &Options,
        most: usize,
    ) -> Result<Option<TriangleMesh>>;

    /// Whether it takes several objects at once.
    fn is_parallel(&self) -> bool {
        true
    }
}

pub(crate) struct Cpu;

impl Mesher for Cpu {
    fn estimated(
        &self,
        limit: &LimitSurface,
        options: &Options,
        most: usize,
    ) -> Result<Option<TriangleMesh>> {
        if !limit.is_likely_within(options, most) {
            return Ok(None);
        }
        Ok(limit.tessellate(options).ok())
    }
}
