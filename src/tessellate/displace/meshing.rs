//! Displaced meshes on the CPU.

use glam::DVec3;

use super::border::{Location, Sharing, part_under, sharing};
use super::demand::Demand;
use super::displacement::Displacement;
use super::map::unusable;
use super::mesh::DisplacedMesh;
use super::surface::DisplacedSurface;
use super::table::DisplacementTable;
use super::tree::Tree;
use crate::limit::LimitSurface;
use crate::patch::PatchSet;
use crate::tessellate::cpu::sample::BaseSurface;
use crate::tessellate::packed::Packed;
use crate::tessellate::settings::check_tolerance;
use crate::tessellate::{Detail, Options, TessellateError, TriangleMesh};

/// That makes 8 to 12 million triangles.
const MOST_SPLITS: u64 = 1 << 22;

impl PatchSet {
    /// Makes a mesh of the displaced surface on the CPU. A level is rounded up to a power of two.
    ///
    /// # Errors
    /// If the options are out of range, the mesh would be too large, or `displacement` is a function.
    pub fn displaced(
        &self,
        displacement: &Displacement,
        options: &Options,
    ) -> Result<TriangleMesh, TessellateError> {
        let table = DisplacementTable::uniform(displacement);
        Packed::of_patches(self, None).displaced(&table, options)
    }
}

impl LimitSurface {
    /// Like [`PatchSet::displaced`], face by face as in [`tessellate`](Self::tessellate). Without
    /// texture coordinates, each face has the whole map.
    ///
    /// # Errors
    /// As there.
    pub fn displaced(
        &self,
        displacement: &Displacement,
        options: &Options,
    ) -> Result<TriangleMesh, TessellateError> {
        let table = DisplacementTable::uniform(displacement);
        Ok(self
            .with_base(options, |base| {
                let table = &table;
                DisplacedSurface { base, table }.mesh(options)
            })??
            .mesh)
    }

    /// Calls `work` with its faces in their present pose, in the form that suits `options`.
    pub(crate) fn with_base<T>(
        &self,
        options: &Options,
        work: impl FnOnce(BaseSurface) -> T,
    ) -> Result<T, TessellateError> {
        if self.takes_quick_way(options)
            && let Some(tables) = self.cage_tables()
        {
            let pose = tables.pose(self.cage(), None)?;
            return Ok(work(BaseSurface::of_cage(tables, &pose)));
        }
        let packed = Packed::of_limit_to_displace(self, options);
        Ok(work(BaseSurface::of_pieces(&packed)))
    }
}

impl Packed {
    /// A height magnifies what the normals of caps are off by, so they go deeper than for the plain surface.
    pub fn of_limit_to_displace(surface: &LimitSurface, options: &Options) -> Self {
        let mut finer = *options;
        if let Detail::Tolerance(tolerance) = &mut finer.detail {
            *tolerance /= 16.0;
        }
        Self::of_limit(surface, &finer, None)
    }

    /// Makes a mesh on the CPU. No face is a grid of patches.
    pub fn displaced(
        &self,
        table: &DisplacementTable,
        options: &Options,
    ) -> Result<TriangleMesh, TessellateError> {
        let base = BaseSurface::of_pieces(self);
        Ok(DisplacedSurface { base, table }.mesh(options)?.mesh)
    }
}

impl DisplacedSurface<'_> {
    fn demand(&self, options: &Options) -> Result<Demand, TessellateError> {
        self.table.check()?;
        if self.table.function().is_some() {
            return Err(unusable("a function needs a GPU"));
        }
        Demand::new(self.tables(), &self.precision(), options, &[], MOST_SPLITS)
    }

    pub fn mesh(&self, options: &Options) -> Result<DisplacedMesh, TessellateError> {
        let demand = self.demand(options)?;
        let mut tree = Tree::new(self, &demand);
        if demand.is_binding() {
            tree.survey(MOST_SPLITS)?;
        }
        let is_complete = tree.grow_in_budget(MOST_SPLITS);
        let made = tree.into_mesh(!is_complete);
        check_tolerance(options, &made.mesh.statistics)?;
        Ok(made)
    }

    /// The points of each seam, within `tolerance` unless that takes very many.
    pub fn seam_lines(&self, tolerance: f64) -> Result<Vec<Vec<DVec3>>, TessellateError> {
        const MOST_FOR_LINES: u64 = 1 << 17;
        let demand = self.demand(&Options::tolerance(tolerance))?;
        let mut tree = Tree::new(self, &demand);
        tree.keep_to_borders();
        tree.grow(MOST_FOR_LINES);
        tree.sort_points();

        let tables = self.tables();
        let mut inside: Vec<Vec<Location>> = vec![Vec::new(); tables.seams.len()];
        for &location in &tree.points {
            let is_own = match sharing(tables, location) {
                Sharing::Alone => true,
                Sharing::Seam { is_owner, .. } => is_owner,
                Sharing::Corner(_) => false,
            };
            if let Some(part) = part_under(tables, location).filter(|_| is_own) {
                inside[part.seam as usize].push(location);
            }
        }
        let rings = tables.rings();
        let mut sampler = self.sampler();
        let mut lines = Vec::with_capacity(inside.len());
        for (seam, mut locations) in tables.seams.iter().zip(inside) {
            let part = &tables.parts[seam[0] as usize];
            locations.extend([Location::of_part(part), Location::after_part(part)]);
            crate::order::sort_few_by_key(&mut locations, Location::key);
            let mut position = |at: Location| sampler.shared_position(at, &rings);
            let origin = self.base.precision.origin;
            let points = locations
                .into_iter()
                .map(|at| origin + position(at).as_dvec3());
            lines.push(points.collect());
        }
        Ok(lines)
    }
}
