//! The objects of a scene: what its instances place.

use std::sync::{Arc, OnceLock};

use glam::{DVec3, Vec4};

use crate::limit::LimitSurface;
use crate::spline::Bounds;
use crate::tessellate::TriangleMesh;
use crate::tessellate::cage::{CagePose, CageTables};
use crate::tessellate::clusters::TriangleEstimate;
use crate::tessellate::cpu::CpuMesher;
use crate::tessellate::gpu::displace::Displaced;
use crate::tessellate::gpu::extras::Motion;
use crate::tessellate::gpu::geometry::Geometry;
use crate::tessellate::gpu::history::OldShape;
use crate::tessellate::streams::field::Field;
use crate::tessellate::tables::Tables;

#[derive(Debug)]
pub(super) struct Smooth {
    pub geometry: Geometry,
    /// For the meshes of the whole that the CPU makes.
    pub cpu: CpuMesher,
    triangle_estimate: OnceLock<TriangleEstimate>,
    /// If the faces are those of a cage that has no patch trees. It is packed again when it moves.
    pub limit: Option<LimitSurface>,
}

impl Smooth {
    pub fn new(geometry: Geometry) -> Self {
        Self {
            geometry,
            cpu: CpuMesher::default(),
            triangle_estimate: OnceLock::new(),
            limit: None,
        }
    }

    /// Forgets what no longer holds once points have moved.
    pub fn follow_geometry(&mut self) {
        self.cpu = CpuMesher::default();
        self.triangle_estimate.take();
    }

    fn extra_triangles(&self, tolerance: f64) -> f64 {
        let Geometry {
            clusters, packed, ..
        } = &self.geometry;
        self.triangle_estimate
            .get_or_init(|| clusters.triangle_estimate(packed))
            .extra_triangles(tolerance)
    }
}

/// A limit surface that is meshed the quick way.
#[derive(Debug)]
pub(super) struct Cage {
    pub tables: Arc<CageTables>,
    /// In the pose that it was added in. Attributes are made from it.
    pub surface: LimitSurface,
    /// That of the instances which have none of their own. All poses have its origin.
    pub pose: Arc<CagePose>,
    /// Whether it has ever been moved.
    pub is_moving: bool,
}

/// What the scene needs to know of an object that it tessellates, to share out meshes and the budget.
#[derive(Clone, Copy)]
pub(super) struct Cost<'a> {
    pub tables: &'a Tables,
    /// The triangles of its coarsest mesh.
    pub coarsest: f64,
    /// See [`Precision::noise`](crate::tessellate::nets::Precision::noise).
    pub noise: f64,
}

#[derive(Debug)]
pub(super) enum Shape {
    Cage(Box<Cage>),
    Smooth(Box<Smooth>),
    /// Triangles that are drawn as they are.
    Mesh(Box<TriangleMesh>),
}

#[derive(Debug)]
pub(super) struct Object {
    pub shape: Shape,
    /// Set if its patches or its cage are displaced.
    pub displaced: Option<Displaced>,
    /// In its own coordinates.
    pub bounds: Bounds,
    /// Counts up whenever its shape changes.
    pub version: u64,
    /// How many of its instances are not hidden.
    pub shown: usize,
    /// The caller's: over patches or a cage, or else each at the vertices of its triangles.
    pub attributes: Option<Arc<Field>>,
    pub vertex_attributes: Vec<Vec<Vec4>>,
}

impl Object {
    pub fn new(shape: Shape) -> Self {
        Self {
            bounds: shape.bounds(),
            shape,
            displaced: None,
            version: 0,
            shown: 0,
            attributes: None,
            vertex_attributes: Vec::new(),
        }
    }

    pub fn smooth(&self) -> Option<&Smooth> {
        match &self.shape {
            Shape::Smooth(smooth) => Some(smooth),
            _ => None,
        }
    }

    pub fn cage(&self) -> Option<&Cage> {
        match &self.shape {
            Shape::Cage(cage) => Some(cage),
            _ => None,
        }
    }

    /// A box around what it makes of a shape within `bounds`.
    pub fn around(&self, bounds: Bounds) -> Bounds {
        (self.displaced.as_ref()).map_or(bounds, |displaced| displaced.table.around(bounds))
    }

    /// `None` unless it has patches or a cage that are not displaced.
    pub fn cost(&self) -> Option<Cost<'_>> {
        self.cost_of_base().filter(|_| self.displaced.is_none())
    }

    /// Before any displacement.
    pub fn cost_of_base(&self) -> Option<Cost<'_>> {
        let (packed, coarsest, precision) = match &self.shape {
            Shape::Cage(cage) => (
                &cage.tables.packed,
                cage.tables.coarsest,
                cage.pose.precision,
            ),
            Shape::Smooth(smooth) => {
                let geometry = &smooth.geometry;
                let packed = &geometry.packed;
                (packed, geometry.coarsest, packed.precision)
            }
            Shape::Mesh(_) => return None,
        };
        Some(Cost {
            tables: &packed.tables,
            coarsest: coarsest.triangles as f64,
            noise: precision.noise,
        })
    }

    /// About how many triangles meet `tolerance`, beyond those of the coarsest mesh. Those of a displaced object are not known.
    pub fn extra_triangles(&self, tolerance: f64) -> f64 {
        match &self.shape {
            _ if self.displaced.is_some() => 0.0,
            Shape::Cage(cage) => cage.tables.triangle_estimate / tolerance,
            Shape::Smooth(smooth) => smooth.extra_triangles(tolerance),
            Shape::Mesh(_) => 0.0,
        }
    }

    /// Where it was in the last frame, if its shape was then this `old` one.
    pub fn motion_from(&self, old: &OldShape) -> Motion {
        let limit = self.smooth().and_then(|smooth| smooth.limit.as_ref());
        old.motion(self.origin(), limit)
    }

    pub fn smooth_mut(&mut self) -> Option<&mut Smooth> {
        match &mut self.shape {
            Shape::Smooth(smooth) => Some(smooth),
            _ => None,
        }
    }

    /// The point that its vertices are measured from.
    pub fn origin(&self) -> DVec3 {
        match &self.shape {
            Shape::Cage(cage) => cage.pose.precision.origin,
            Shape::Smooth(smooth) => smooth.geometry.packed.precision.origin,
            Shape::Mesh(mesh) => mesh.origin,
        }
    }
}

impl Shape {
    pub fn bounds(&self) -> Bounds {
        match self {
            Self::Cage(cage) => cage.pose.bounds,
            Self::Smooth(smooth) => smooth.geometry.bounds(),
            Self::Mesh(mesh) => {
                let points = (0..mesh.vertices.len() as u32).map(|vertex| mesh.position(vertex));
                Bounds::around(points).unwrap_or(Bounds {
                    min: mesh.origin,
                    max: mesh.origin,
                })
            }
        }
    }
}
