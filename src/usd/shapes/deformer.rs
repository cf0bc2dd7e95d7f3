//! Builds the shape of a prim, and builds it again for other times if it changes.

use std::sync::Arc;

use glam::{DAffine3, DVec3, Vec3};

use super::geometry::{Geometry, Kind};
use super::mesh::{self, BuiltMesh, Corners};
use super::nurbs::{self, shape_of_patches};
use super::sample::{Result, Sample, cause};
use super::{curves, quadrics};
use crate::mesh::{FaceId, PolygonMesh, Repairs};
use crate::patch::check_point;
use crate::rig::RigError;
use crate::scene::animation::{Change, Deformer};
use crate::scene::mesh::Mesh;
use crate::scene::rigging::{BoundCage, Rigging};
use crate::scene::{SceneObject, Shape};
use crate::usd::motion::Clock;

const OUT_OF_RANGE: RigError = RigError::Invalid("the pose puts a vertex out of range");

/// A prim's geometry, with what else moves it.
#[derive(Debug)]
pub(in crate::usd) struct Deformation {
    pub geometry: Geometry,
    pub rigging: Option<Rigging>,
    pub clock: Clock,
}

impl Deformation {
    /// The points that a rigging has to move. A shape that has none is moved by the corners of a frame.
    pub fn points_to_rig(geometry: &Geometry, time: f64) -> Vec<DVec3> {
        match geometry.points() {
            Some(points) => points.vectors(time),
            None if geometry.kind.has_points() => Vec::new(),
            None => vec![DVec3::ZERO, DVec3::X, DVec3::Y, DVec3::Z],
        }
    }

    fn points_at(&self, seconds: f64) -> std::result::Result<Vec<DVec3>, RigError> {
        let mut points = Self::points_to_rig(&self.geometry, self.clock.time(seconds));
        if let Some(rigging) = self.rigging.as_ref().filter(|_| !points.is_empty()) {
            rigging.pose_points(seconds, &mut points)?;
        }
        Ok(points)
    }

    fn sample<'a>(&'a self, seconds: f64, warn: &'a dyn Fn(&str)) -> Sample<'a> {
        let (geometry, time) = (&self.geometry, self.clock.time(seconds));
        Sample {
            geometry,
            time,
            warn,
        }
    }

    fn is_animated(&self) -> bool {
        self.geometry.is_animated()
            || self
                .rigging
                .as_ref()
                .is_some_and(|own| !own.clips.is_empty())
    }

    fn shape_at(&self, seconds: f64, warn: &dyn Fn(&str)) -> Result<(Shape, Repairs)> {
        let sample = self.sample(seconds, warn);
        let points = self.points_at(seconds).map_err(cause)?;
        let shape = match self.geometry.kind {
            _ if points.is_empty() && self.geometry.kind != Kind::Mesh => {
                Shape::Compound(Vec::new())
            }
            Kind::Mesh => match mesh::build(sample, points, true)? {
                Some(built) => return Ok((Shape::Mesh(built.mesh), built.repairs)),
                None => Shape::Compound(Vec::new()),
            },
            Kind::NurbsPatch => match nurbs::build(sample, &points)? {
                // A frame keeps the levels of detail of a solid, so one that changes becomes patches.
                Shape::Trimmed(mut trimmed) if self.is_animated() => {
                    trimmed.fit(None, None);
                    Shape::of(trimmed.patches.map(Shape::Patches), None, Vec::new())
                }
                shape => shape,
            },
            Kind::BasisCurves | Kind::NurbsCurves | Kind::HermiteCurves => {
                Shape::of(None, None, curves::build(sample, &points)?)
            }
            _ => {
                let [x, y, z] = [1, 2, 3].map(|corner| points[corner] - points[0]);
                let frame = DAffine3::from_cols(x, y, z, points[0]);
                let patches = quadrics::patches(sample)?;
                let placed: std::result::Result<_, _> =
                    patches.iter().map(|own| own.placed(&frame)).collect();
                shape_of_patches(placed.map_err(cause)?)?
            }
        };
        Ok((shape, Repairs::default()))
    }
}

/// An object with no materials yet, as it is at the start. Also returns the repairs that its polygons needed.
pub(in crate::usd) fn shape_of(
    name: &str,
    mut source: Deformation,
    warn: &dyn Fn(&str),
) -> Result<(SceneObject, Repairs)> {
    let object = |shape: Shape| SceneObject {
        name: name.into(),
        ..SceneObject::new("usd", shape)
    };
    let moves = source.is_animated() || source.rigging.is_some();
    if moves && source.geometry.keeps_faces() {
        // A figure wants its points as they were bound.
        let rigging = source.rigging.take_if(|_| !source.geometry.is_animated());
        let points = source.points_at(0.0).map_err(cause)?;
        let Some(built) = mesh::build(source.sample(0.0, warn), points, false)? else {
            return Ok((object(Shape::Compound(Vec::new())), Repairs::default()));
        };
        let BuiltMesh {
            mesh,
            repairs,
            points,
            corners,
        } = built;
        let mut moving = object(Shape::Mesh(mesh.clone()));
        if let Some(rigging) = rigging {
            let cage = BoundCage {
                name,
                mesh: &mesh.polygons,
                points: &points,
                shading_angle: mesh.shading_angle,
            };
            moving.rig = Some(rigging.into_figure(&cage).map_err(cause)?);
            moving.follow_rig().map_err(cause)?;
        } else {
            let corners_of_edges = corners_of_edges(&mesh.polygons, &points, &corners);
            moving.deformer = Some(Arc::new(MovingPoints {
                source,
                points,
                corners,
                corners_of_edges,
            }));
        }
        return Ok((moving, repairs));
    }
    let (shape, repairs) = source.shape_at(0.0, warn)?;
    let mut object = object(shape);
    if source.is_animated() {
        object.deformer = Some(Arc::new(source));
    }
    Ok((object, repairs))
}

impl Deformer for Deformation {
    fn deform(&self, seconds: f64, shape: &mut Shape) -> std::result::Result<Change, RigError> {
        let damaged = RigError::Invalid(
            "at this time the lists of a shape do not fit each other, or are out of range",
        );
        *shape = self.shape_at(seconds, &|_| {}).map_err(|_| damaged)?.0;
        Ok(Change::Replaced)
    }
}

/// A mesh that keeps its faces, so that its limit surface can follow.
#[derive(Debug)]
struct MovingPoints {
    source: Deformation,
    /// For each vertex.
    points: Vec<u32>,
    corners: Corners,
    /// By directed edge: the corner at its start. It is empty if the mesh has no normals.
    corners_of_edges: Vec<usize>,
}

fn corners_of_edges(mesh: &PolygonMesh, points: &[u32], corners: &Corners) -> Vec<usize> {
    let topology = mesh.topology();
    let mut of_edges = vec![0; mesh.normals.len()];
    let mut first = 0;
    let faces = corners.all.chunk_by(|a, b| a.face == b.face);
    for (face, own) in faces.enumerate().take_while(|_| !mesh.normals.is_empty()) {
        let mut by_point: Vec<(u32, usize)> =
            own.iter().map(|corner| corner.point).zip(first..).collect();
        by_point.sort_unstable();
        for edge in topology.face_edges(FaceId::new(face)) {
            let point = points[topology.start(edge).index()];
            let found = by_point.binary_search_by_key(&point, |own| own.0);
            of_edges[edge.index()] = found.map_or(first, |place| by_point[place].1);
        }
        first += own.len();
    }
    of_edges
}

impl Deformer for MovingPoints {
    fn deform(&self, seconds: f64, shape: &mut Shape) -> std::result::Result<Change, RigError> {
        let posed = self.source.points_at(seconds)?;
        let position = |&point: &u32| {
            posed
                .get(point as usize)
                .copied()
                .filter(|&own| check_point(own).is_ok())
        };
        let positions: Vec<DVec3> =
            (self.points.iter().map(position).collect::<Option<_>>()).ok_or(OUT_OF_RANGE)?;
        if let Some(mesh) = shape.mesh_mut() {
            let has_normals = !mesh.polygons.normals.is_empty();
            mesh.polygons_mut()
                .positions_mut()
                .copy_from_slice(&positions);
            match self.normals_at(seconds).filter(|_| has_normals) {
                Some(normals) => mesh.polygons_mut().normals = normals,
                // They are worked out from now on, and the file wanted no facets.
                None if has_normals => {
                    mesh.shading_angle = mesh.shading_angle.max(Mesh::SHADING_ANGLE)
                }
                None => {}
            }
        }
        Ok(Change::Moved)
    }
}

impl MovingPoints {
    /// By directed edge, if the file's normals follow its points.
    fn normals_at(&self, seconds: f64) -> Option<Vec<Vec3>> {
        let Deformation {
            geometry,
            rigging,
            clock,
        } = &self.source;
        let primvar = geometry
            .normals
            .as_ref()
            .filter(|own| own.values.is_animated() && rigging.is_none())?;
        let normals = self.corners.normals(primvar, clock.time(seconds))?;
        Some(
            self.corners_of_edges
                .iter()
                .map(|&corner| normals[corner])
                .collect(),
        )
    }
}
