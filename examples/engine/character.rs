//! A rigged tentacle, with texture coordinates, colours and two materials.

use std::f64::consts::TAU;

use teaset::glam::{DVec3, Vec4, dvec2, vec4};
use teaset::mesh::{PolygonMesh, Polygons};
use teaset::spline::Bounds;
use teaset::{Figure, LimitSurface, formats};

use crate::Outcome;

/// No vertex of its cage is farther than this from a joint.
const RADIUS: f64 = 2.0;
/// Its materials, as `draw.wgsl` numbers them.
const SCALES: u32 = 0;
const SUCKERS: u32 = 1;

pub struct Character {
    pub figure: Figure,
    pub surface: LimitSurface,
    /// For each face of the cage. A vertex's site says which face it is on.
    pub materials: Vec<u32>,
    /// For each vertex of the cage.
    pub colors: Vec<Vec4>,
}

impl Character {
    pub fn new() -> Outcome<Self> {
        let model = formats::parse(include_bytes!("../../models/tentacle.glb"), "tentacle.glb")?;
        let cage = model.cage().ok_or("it has no cage")?;
        let figure = model.figure.clone().ok_or("it has no rig")?;

        // The file has no texture coordinates, so these are wrapped around its axis.
        let mut tables = Polygons::new(cage.positions().iter().copied(), [[0; 0]; 0]);
        let mut materials = Vec::new();
        for face in cage.topology().faces() {
            let corners = || {
                cage.topology()
                    .face_vertices(face)
                    .map(|vertex| vertex.index())
            };
            let points = || corners().map(|corner| cage.positions()[corner]);
            let turns = |point: DVec3| point.x.atan2(point.z) / TAU;
            let middle = turns(points().sum());
            for point in points() {
                let around = turns(point) + (middle - turns(point)).round();
                tables.uvs.push(dvec2(around, point.y));
            }
            tables.faces.push(corners().map(|corner| corner as u32));
            materials.push(if middle.abs() < 0.2 { SUCKERS } else { SCALES });
        }
        let (cage, _) = PolygonMesh::new(&tables)?;

        let [root, tip] = [vec4(0.03, 0.12, 0.3, 1.0), vec4(0.1, 0.65, 0.5, 1.0)];
        let color = |point: &DVec3| root.lerp(tip, (point.y / cage.bounds().max.y) as f32);
        Ok(Self {
            figure,
            surface: LimitSurface::new(&cage, LimitSurface::accuracy_for(&cage, None))?,
            materials,
            colors: cage.positions().iter().map(color).collect(),
        })
    }

    /// Poses its skeleton, and returns a box that its cage is then inside of.
    pub fn pose(&mut self, time: f64) -> Outcome<Bounds> {
        let figure = &mut self.figure;
        figure.set_time(Some(0), time % figure.clips[0].duration())?;
        let joints = figure.joints.iter().map(|&node| figure.pose.position(node));
        let reach = joints.flat_map(|joint| [joint - RADIUS, joint + RADIUS]);
        Ok(Bounds::around(reach).ok_or("it has no joints")?)
    }
}
