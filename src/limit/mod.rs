//! The limit surface of a cage, as faces of polynomial pieces.
//!
//! A regular face is one piece, exactly, and one beside a semi-sharp crease at most three. Any
//! other is split in four, again and again toward its irregular corners. What is left at an
//! extraordinary vertex becomes a *cap*, whose distance from the true surface is bounded.

mod analysis;
mod bezier;
mod cap;
mod crease;
mod domain;
mod evaluate;
mod islands;
mod lines;
mod neighborhood;
mod node;
mod patches;
mod proxy;
mod recipe;
pub(crate) mod size;
mod star;
mod stencils;
mod study;
mod texture;
mod trees;
mod triangle;
mod values;
mod weights;

use std::any::Any;
use std::ops::Range;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Arc, OnceLock};

use glam::DVec3;

pub(crate) use self::analysis::{Analysis, MAX_PIECES, Unfolded};
pub(crate) use self::islands::Islands;
pub(crate) use self::proxy::MODE_COUNT;
pub(crate) use self::stencils::Stencils;
use self::texture::Texture;
pub(crate) use self::trees::{NET_ROWS, PatchTrees, Tree, TreeNode};
pub(crate) use self::values::RootValues;
use crate::mesh::subdivision::worn;
use crate::mesh::{FaceId, INFINITELY_SHARP, MeshError, PolygonMesh, Scheme, VertexId};
use crate::patch::topology::FaceTopology;
use crate::patch::{Patch, PatchError, PatchSet, check_point};
use crate::spline::Bounds;

/// Caps may take a tolerance divided by this.
pub(crate) const CAP_DIVISOR: f64 = 12.0;

/// A cage's limit surface.
///
/// [`LimitSurface::tessellate`] and [`GpuTessellator::upload_limit`](crate::GpuTessellator::upload_limit)
/// mesh it face by face, so creases and extraordinary vertices cost only the triangles that their
/// shape needs. On the GPU, moving the cage costs one small upload. Clones share all that does not
/// depend on the pose.
#[derive(Clone, Debug)]
pub struct LimitSurface {
    /// With its boundary rule applied, in the pose that was analysed.
    cage: Arc<PolygonMesh>,
    positions: Vec<DVec3>,
    is_moving: bool,
    pub(crate) analysis: Arc<Analysis>,
    /// At the accuracy that was asked for. Its pieces are the patches.
    pub(crate) unfolded: Arc<Unfolded>,
    accuracy: f64,
    /// These three are made when they are first asked for.
    texture: Arc<OnceLock<Option<Texture>>>,
    patches: OnceLock<PatchSet>,
    faces: OnceLock<Vec<FaceId>>,
    /// What the tessellator keeps for all poses, and so for all clones. Only it knows the type.
    tables: Arc<OnceLock<Box<dyn Shared>>>,
}

/// A value that takes none of its traits away from a [`LimitSurface`].
pub(crate) trait Shared:
    Any + std::fmt::Debug + Send + Sync + RefUnwindSafe + UnwindSafe
{
}

impl<T: Any + std::fmt::Debug + Send + Sync + RefUnwindSafe + UnwindSafe> Shared for T {}

impl LimitSurface {
    /// Analyses `cage` for Catmull and Clark's scheme.
    ///
    /// `accuracy` is that of [`patches`](Self::patches), in this pose, and of a mesh at a level.
    /// A mesh of the surface itself meets any tolerance, in any pose.
    ///
    /// # Errors
    /// If every face is a hole, a coordinate is out of range, or the cage is too large.
    pub fn new(cage: &PolygonMesh, accuracy: f64) -> Result<Self, PatchError> {
        Self::with_scheme(cage, Scheme::CatmullClark, accuracy)
    }

    /// Analyses `cage` for any `scheme`. For Loop's, the faces are those of [`PolygonMesh::triangulated`].
    ///
    /// # Errors
    /// As for [`LimitSurface::new`].
    pub fn with_scheme(
        cage: &PolygonMesh,
        scheme: Scheme,
        accuracy: f64,
    ) -> Result<Self, PatchError> {
        Self::of_shared(cage.clone().into(), scheme, accuracy)
    }

    /// [`LimitSurface::with_scheme`], which copies `cage` only if it has to change it.
    pub(crate) fn of_shared(
        mut cage: Arc<PolygonMesh>,
        scheme: Scheme,
        accuracy: f64,
    ) -> Result<Self, PatchError> {
        for &position in cage.positions() {
            check_point(position)?;
        }
        let is_triangle = |face: FaceId| cage.topology.face_edges(face).nth(3).is_none();
        if scheme == Scheme::Loop && !cage.topology.faces().all(is_triangle) {
            cage = cage.triangulated().into();
        }
        let topology = &cage.topology;
        let is_open = topology.edges().any(|edge| topology.is_boundary(edge));
        if is_open || !cage.repeats.is_empty() || spikes(&cage).next().is_some() {
            pin_boundary_and_spikes(Arc::make_mut(&mut cage));
        }
        let analysis = Analysis::new(&cage, scheme)?;
        if analysis.roots.is_empty() {
            return Err(PatchError::Empty);
        }
        if cage.bounds().diagonal() < 1.0 / Patch::MAX_COORDINATE {
            return Err(PatchError::NoExtent);
        }
        let unfolded = analysis.unfold_within(&cage.positions, accuracy, MAX_PIECES);
        if unfolded.piece_count() > MAX_PIECES {
            let cause =
                "the limit surface would take more than four million patches; subdivide instead";
            return Err(MeshError::TooLarge(cause).into());
        }
        Ok(Self {
            positions: cage.positions.clone(),
            is_moving: false,
            cage,
            analysis: Arc::new(analysis),
            unfolded: Arc::new(unfolded),
            accuracy,
            texture: Arc::default(),
            patches: OnceLock::new(),
            faces: OnceLock::new(),
            tables: Arc::default(),
        })
    }

    /// An accuracy for [`LimitSurface::new`] that leaves most of `tolerance` to the triangles.
    /// Without one it is a third of a pixel, for a cage that fills a screen.
    pub fn accuracy_for(cage: &PolygonMesh, tolerance: Option<f64>) -> f64 {
        let diagonal = cage.bounds().diagonal();
        match tolerance {
            Some(tolerance) if tolerance > 0.0 => (tolerance / CAP_DIVISOR).max(5e-7 * diagonal),
            _ => 2e-4 * diagonal,
        }
    }

    /// The pieces, as patches. They are exact but for the caps at extraordinary vertices, whose
    /// error is taken off a tolerance.
    ///
    /// They are made on the first call. Many are slivers, so a mesh of them has far more triangles
    /// than one from [`LimitSurface::tessellate`].
    pub fn patches(&self) -> &PatchSet {
        self.patches.get_or_init(|| self.make_patches())
    }

    /// The face of the cage that each patch is part of.
    pub fn faces(&self) -> &[FaceId] {
        self.faces.get_or_init(|| {
            let mut faces = Vec::new();
            for (index, root) in self.analysis.roots.iter().enumerate() {
                faces.extend(std::iter::repeat_n(
                    root.polygon,
                    self.unfolded.recipe(index).pieces.len(),
                ));
            }
            faces
        })
    }

    /// The numbers of the patches of each root.
    pub(crate) fn patches_of_roots(&self) -> impl Iterator<Item = Range<u32>> {
        let mut end = 0;
        (0..self.analysis.roots.len()).map(move |root| {
            let start = end;
            end += self.unfolded.recipe(root).pieces.len() as u32;
            start..end
        })
    }

    /// Whether the cage has ever been moved.
    pub(crate) fn is_moving(&self) -> bool {
        self.is_moving
    }

    /// The positions of the cage's vertices.
    pub fn cage(&self) -> &[DVec3] {
        &self.positions
    }

    /// Moves the cage's vertices, and the patches with them, on the CPU.
    ///
    /// # Errors
    /// If there is not one position for each vertex, or a coordinate is out of range. Nothing is
    /// moved then.
    pub fn move_cage(&mut self, positions: &[DVec3]) -> Result<(), PatchError> {
        if positions.len() != self.positions.len() {
            return Err(MeshError::Count("a position for every vertex of the cage").into());
        }
        for &position in positions {
            check_point(position)?;
        }
        self.positions.copy_from_slice(positions);
        self.is_moving = true;
        if let Some(mut set) = self.patches.take() {
            let (points, error_bound) = self.patch_points();
            let mut points = points.into_iter();
            set.map_points(|old| points.next().unwrap_or(old))?;
            set.approximation = error_bound;
            self.patches = set.into();
        }
        Ok(())
    }

    /// A box around the surface.
    pub(crate) fn bounds(&self) -> Bounds {
        Bounds::around(self.positions.iter().copied()).expect("a cage has vertices")
    }

    pub(crate) fn accuracy(&self) -> f64 {
        self.accuracy
    }

    pub(crate) fn texture(&self) -> Option<&Texture> {
        self.texture
            .get_or_init(|| Texture::new(&self.cage, self.analysis.scheme()))
            .as_ref()
    }

    /// The same surface with no texture coordinates, which is quicker to mesh.
    #[must_use]
    pub(crate) fn without_texture(self) -> Self {
        Self {
            texture: Arc::new(None.into()),
            tables: Arc::default(),
            ..self
        }
    }

    /// A clone that has not made its patches, and so is quick to move.
    #[must_use]
    pub(crate) fn without_patches(&self) -> Self {
        Self {
            cage: self.cage.clone(),
            positions: self.positions.clone(),
            analysis: self.analysis.clone(),
            unfolded: self.unfolded.clone(),
            texture: self.texture.clone(),
            patches: OnceLock::new(),
            faces: OnceLock::new(),
            tables: self.tables.clone(),
            ..*self
        }
    }

    /// The tessellator's tables, from `make` on the first call.
    pub(crate) fn tables<T: Shared>(&self, make: impl FnOnce() -> T) -> &T {
        // Not under the lock: `make` waits for other threads, and may take on their work meanwhile.
        if self.tables.get().is_none() {
            let _ = self.tables.set(Box::new(make()));
        }
        let tables = self.tables.get().map(|tables| &**tables as &dyn Any);
        (tables.and_then(<dyn Any>::downcast_ref)).expect("the tables are always of one type")
    }

    /// The cage as it was analysed, with the boundary rule applied.
    pub(crate) fn rest_cage(&self) -> &PolygonMesh {
        &self.cage
    }

    /// Which roots meet.
    pub(crate) fn outline(&self) -> FaceTopology<'static> {
        let tracks: Vec<_> = self.analysis.roots.iter().map(|root| root.tracks).collect();
        let (parts, gluing) = lines::glue(&tracks);
        FaceTopology::glued(parts, &gluing)
    }

    /// For each side of a root: which half of an edge of the cage it is, if it is one.
    pub(crate) fn halves(&self, root: usize) -> [Option<u32>; 4] {
        self.analysis.roots[root]
            .tracks
            .map(|track| track.and_then(lines::Track::which_half))
    }

    /// That of the edge that a side of a root lies on, as the root's own subdivision has it. Beside
    /// a hole or the outside it is infinite.
    pub(crate) fn side_sharpness(&self, root: usize, side: usize) -> f32 {
        let topology = &self.cage.topology;
        let track = self.analysis.roots[root].tracks[side];
        let Some(edge) = track.and_then(|track| track.edge(topology)) else {
            return 0.0;
        };
        let beyond = topology.face(edge.reversed());
        if beyond == FaceId::OUTSIDE || self.cage.is_hole(beyond) {
            return INFINITELY_SHARP;
        }
        self.sharpness_in(root, self.cage.edge_sharpness(edge.edge()))
    }

    /// The greatest finite sharpness of the vertex that a side of a root starts at, and of its edges.
    pub(crate) fn corner_sharpness(&self, root: usize, side: usize) -> f32 {
        let Some(vertex) = self.start_of_side(root, side) else {
            return 0.0;
        };
        let edges = self.cage.topology.vertex_edges(vertex);
        let all = edges
            .map(|edge| self.cage.edge_sharpness(edge.edge()))
            .chain([self.cage.vertex_sharpness(vertex)]);
        let finite = all.filter(|&sharpness| sharpness < INFINITELY_SHARP);
        self.sharpness_in(root, finite.fold(0.0, f32::max))
    }

    /// What is left of the cage's `sharpness` in a root. The quarter of a polygon has had one step of subdivision.
    fn sharpness_in(&self, root: usize, sharpness: f32) -> f32 {
        if self.analysis.roots[root].is_quarter() {
            worn(sharpness)
        } else {
            sharpness
        }
    }

    /// The vertex of the cage that a side of a root starts at, if any.
    fn start_of_side(&self, root: usize, side: usize) -> Option<VertexId> {
        let track = self.analysis.roots[root].tracks[side];
        let track = track.filter(|track| track.starts_at_end_of_line())?;
        Some(self.cage.topology.start(track.edge(&self.cage.topology)?))
    }

    /// Whether a side of a root starts at a vertex that has no tangent plane even without creases:
    /// one that is infinitely sharp, or has only two edges.
    pub(crate) fn starts_at_tip(&self, root: usize, side: usize) -> bool {
        let topology = &self.cage.topology;
        self.start_of_side(root, side).is_some_and(|vertex| {
            self.cage.vertex_sharpness(vertex) >= INFINITELY_SHARP
                || topology.vertex_edges(vertex).nth(2).is_none()
        })
    }
}

/// The vertices with one edge. Subdivision diverges there, unless they are made corners.
fn spikes(cage: &PolygonMesh) -> impl Iterator<Item = VertexId> {
    let is_spike = |&vertex: &VertexId| cage.topology.vertex_edges(vertex).take(2).count() == 1;
    cage.topology.vertices().filter(is_spike)
}

fn pin_boundary_and_spikes(cage: &mut PolygonMesh) {
    cage.apply_boundary_rule();
    for vertex in spikes(cage).collect::<Vec<VertexId>>() {
        cage.set_vertex_sharpness(vertex, INFINITELY_SHARP);
    }
}
