//! What instances are instances of.

use std::sync::OnceLock;

use glam::DVec3;

use crate::spline::Bounds;
use crate::tessellate::TriangleMesh;
use crate::tessellate::clusters::Appetite;
use crate::tessellate::cpu::CpuMesher;
use crate::tessellate::gpu::displace::Displaced;
use crate::tessellate::gpu::geometry::Geometry;

#[derive(Debug)]
pub(super) struct Smooth {
    pub geometry: Geometry,
    /// For the meshes of the whole that the CPU makes.
    pub cpu: CpuMesher,
    appetite: OnceLock<Appetite>,
}

impl Smooth {
    pub fn new(geometry: Geometry) -> Self {
        Self {
            geometry,
            cpu: CpuMesher::default(),
            appetite: OnceLock::new(),
        }
    }

    /// Forgets what no longer holds once points have moved.
    pub fn follow_geometry(&mut self) {
        self.cpu = CpuMesher::default();
        self.appetite.take();
    }

    /// About how many triangles meet `tolerance`, beyond those of the coarsest mesh.
    pub fn extra_triangles(&self, tolerance: f64) -> f64 {
        let Geometry {
            clusters, packed, ..
        } = &self.geometry;
        self.appetite
            .get_or_init(|| clusters.appetite(packed))
            .extra_triangles(tolerance)
    }
}

#[derive(Debug)]
pub(super) enum Shape {
    Smooth(Box<Smooth>),
    Displaced(Box<Displaced>),
    /// Triangles that are drawn as they are.
    Mesh(Box<TriangleMesh>),
}

#[derive(Debug)]
pub(super) struct Object {
    pub shape: Shape,
    /// In its own coordinates.
    pub bounds: Bounds,
    /// Counts up whenever its shape changes.
    pub version: u64,
    /// How many of its instances are not hidden.
    pub shown: usize,
}

impl Object {
    pub fn new(shape: Shape) -> Self {
        Self {
            bounds: shape.bounds(),
            shape,
            version: 0,
            shown: 0,
        }
    }

    pub fn smooth(&self) -> Option<&Smooth> {
        match &self.shape {
            Shape::Smooth(smooth) => Some(smooth),
            _ => None,
        }
    }

    pub fn displaced(&self) -> Option<&Displaced> {
        match &self.shape {
            Shape::Displaced(displaced) => Some(displaced),
            _ => None,
        }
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
            Shape::Smooth(smooth) => smooth.geometry.packed.precision.origin,
            Shape::Displaced(displaced) => displaced.ground.origin,
            Shape::Mesh(mesh) => mesh.origin,
        }
    }
}

impl Shape {
    pub fn bounds(&self) -> Bounds {
        match self {
            Self::Smooth(smooth) => smooth.geometry.bounds(),
            Self::Displaced(displaced) => displaced
                .ground
                .bounds_within(displaced.displacement.reach()),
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
