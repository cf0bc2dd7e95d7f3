//! Rough copies of a model's objects, as triangles that are good enough for a soft shadow.

use glam::{DAffine3, DVec3};

use crate::hashed::HashMap;
use crate::mesh::PolygonMesh;
use crate::render::SceneState;
use crate::render::framing::samples;
use crate::scene::SceneObject;
use crate::spline::Bounds;
use crate::tessellate::{Options, TriangleMesh};

/// About the most triangles that one shadow is made of, with every instance counted.
const BUDGET: usize = 1 << 19;
/// A cage of so few faces is far from its surface, and is tessellated.
const FEW_FACES: usize = 500;

type Triangle = [DVec3; 3];

/// By object, in its own coordinates.
#[derive(Default)]
pub(super) struct Casters(HashMap<usize, Vec<Triangle>>);

/// The triangles of each instance that is shown, and where it is.
pub(super) struct Shown<'a>(Vec<(&'a [Triangle], DAffine3)>);

impl Casters {
    pub fn forget(&mut self, object: usize) {
        self.0.remove(&object);
    }

    pub fn gather(&mut self, scene: &mut SceneState, smooth: bool) -> Shown<'_> {
        let instances = &scene.graph().instances;
        let share = BUDGET / instances.len().max(1);
        // Each instance takes a dozen triangles at least, so of very many only some cast a shadow.
        let step = (12 * instances.len()).div_ceil(4 * BUDGET).max(1);
        let placed = |number: usize| (instances[number].object, instances[number].transform);
        let shown: Vec<(usize, DAffine3)> = scene.shown().step_by(step).map(placed).collect();
        for &(object, _) in &shown {
            self.0
                .entry(object)
                .or_insert_with(|| rough_copy(scene, object, smooth, share));
        }
        Shown(
            shown
                .into_iter()
                .map(|(object, transform)| (&self.0[&object][..], transform))
                .collect(),
        )
    }
}

impl Shown<'_> {
    pub fn for_each_triangle(&self, mut visit: impl FnMut(Triangle)) {
        for (triangles, transform) in &self.0 {
            for triangle in *triangles {
                visit(triangle.map(|corner| transform.transform_point3(corner)));
            }
        }
    }

    /// `None` if there is nothing to cast a shadow.
    pub fn bounds(&self) -> Option<Bounds> {
        let corners = self.0.iter().flat_map(|(triangles, transform)| {
            triangles
                .as_flattened()
                .iter()
                .map(|&corner| transform.transform_point3(corner))
        });
        Bounds::around(corners).filter(|bounds| bounds.diagonal().is_normal())
    }
}

/// It has about `most` triangles, or fewer.
fn rough_copy(scene: &mut SceneState, number: usize, smooth: bool, most: usize) -> Vec<Triangle> {
    let mut thinning = Thinning::new(scene.bounds_of_object(number), most);
    if let Some(lods) = scene.lods(number) {
        thinning.add_mesh(lods.base());
    }
    let is_small_cage = |object: &SceneObject| {
        let mesh = object.shape.mesh().filter(|mesh| mesh.is_smooth(smooth));
        mesh.is_some_and(|mesh| mesh.polygons.topology().faces().len() <= FEW_FACES)
    };
    let is_tessellated = is_small_cage(scene.object(number));
    let object = if is_tessellated {
        scene.posed_object(number, smooth)
    } else {
        scene.object(number)
    };
    if let Some(mesh) = object.shape.mesh() {
        let limit = mesh.limit.as_ref().filter(|_| is_tessellated);
        let coarse = limit.and_then(|limit| {
            limit
                .without_patches()
                .without_texture()
                .tessellate(&Options::level(4))
                .ok()
        });
        match coarse {
            Some(coarse) => thinning.add_mesh(&coarse),
            None if mesh.is_smooth(smooth) => {
                thinning.add_polygons(&mesh.polygons.snapped_to_limit(mesh.scheme))
            }
            None => thinning.add_polygons(&mesh.polygons),
        }
    }
    let patches = object.shape.patch_list();
    let steps = (most / (8 * patches.len().max(1))).isqrt().clamp(1, 6);
    for patch in patches {
        let points: Vec<DVec3> = samples(patch, steps).collect();
        for (i, j) in (0..steps).flat_map(|i| (0..steps).map(move |j| (i, j))) {
            let at = |i: usize, j: usize| points[i * (steps + 1) + j];
            thinning.add([at(i, j), at(i + 1, j), at(i + 1, j + 1)]);
            thinning.add([at(i, j), at(i + 1, j + 1), at(i, j + 1)]);
        }
    }
    thinning.triangles
}

/// Vertex clustering: corners move to the nearest node of a grid, and a triangle whose corners meet there is dropped.
struct Thinning {
    origin: DVec3,
    cell: DVec3,
    triangles: Vec<Triangle>,
}

impl Thinning {
    fn new(bounds: Bounds, most: usize) -> Self {
        // The six sides of a box have twelve triangles for each square of cells.
        let cells = (most / 12).isqrt().clamp(1, 160);
        Self {
            origin: bounds.min,
            cell: ((bounds.max - bounds.min) / cells as f64).max(DVec3::splat(f64::MIN_POSITIVE)),
            triangles: Vec::new(),
        }
    }

    fn add(&mut self, corners: Triangle) {
        let nodes @ [a, b, c] =
            corners.map(|corner| ((corner - self.origin) / self.cell + 0.5).as_ivec3());
        if a != b && b != c && c != a {
            self.triangles
                .push(nodes.map(|node| self.origin + node.as_dvec3() * self.cell));
        }
    }

    fn add_mesh(&mut self, mesh: &TriangleMesh) {
        for triangle in &mesh.triangles {
            self.add(triangle.map(|vertex| mesh.position(vertex)));
        }
    }

    fn add_polygons(&mut self, mesh: &PolygonMesh) {
        let topology = mesh.topology();
        let (mut corners, mut triangles) = (Vec::new(), Vec::new());
        for face in topology.faces().filter(|&face| !mesh.is_hole(face)) {
            corners.clear();
            corners.extend(
                topology
                    .face_edges(face)
                    .map(|edge| mesh.start_position(edge)),
            );
            crate::mesh::triangulate(&corners, &mut triangles);
            for triangle in triangles.drain(..) {
                self.add(triangle.map(|corner| corners[corner]));
            }
        }
    }
}
