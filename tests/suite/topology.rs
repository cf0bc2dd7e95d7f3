//! The winged-edge mesh: its queries, edits, conversions and repairs.

use std::collections::BTreeSet;

use proptest::prelude::*;
use teaset::TriangleMesh;
use teaset::glam::{DVec3, dvec3};
use teaset::mesh::{
    DirectedEdge, EdgeId, FaceId, MeshError, PolygonMesh, Polygons, Repairs, VertexId, WingedEdge,
};

use crate::support::cages::{self, cube, tidy, torus};
use crate::support::shapes::Random;
use crate::support::{measure, seeded};

/// The Euler characteristic, components, genus and boundary loops.
pub fn census(mesh: &WingedEdge) -> (i64, usize, usize, usize) {
    mesh.validate().unwrap();
    (
        mesh.euler_characteristic(),
        mesh.components(),
        mesh.genus(),
        mesh.boundary_loops().len(),
    )
}

/// The faces, whatever their order and their first corner.
fn face_set(mesh: &PolygonMesh) -> BTreeSet<Vec<[u64; 3]>> {
    let canonical = |face: Vec<DVec3>| {
        let mut face: Vec<_> = face
            .iter()
            .map(|point| point.to_array().map(f64::to_bits))
            .collect();
        let first = (0..face.len()).min_by_key(|&k| face[k]).unwrap();
        face.rotate_left(first);
        face
    };
    mesh.to_independent_faces()
        .into_iter()
        .map(canonical)
        .collect()
}

fn repaired<const N: usize>(faces: &[[u32; N]]) -> (PolygonMesh, Repairs) {
    let mut random = Random(7);
    let (mesh, repairs) = PolygonMesh::new(&Polygons::new(
        (0..16).map(|_| random.vector()),
        faces.to_vec(),
    ))
    .unwrap();
    mesh.topology().validate().unwrap();
    assert_eq!(mesh.topology().faces().len(), faces.len());
    (mesh, repairs)
}

#[test]
fn known_surfaces_have_their_known_invariants() {
    assert_eq!(census(tidy(&cube()).topology()), (2, 1, 0, 0));
    assert_eq!(census(tidy(&torus(5, [0, 0])).topology()), (0, 1, 1, 0));
    assert_eq!(census(tidy(&torus(5, [1, 0])).topology()), (0, 1, 0, 2));
    assert_eq!(census(tidy(&torus(5, [1, 1])).topology()), (1, 1, 0, 1));
    let mut both = cube();
    both.append(&torus(3, [0, 0]), 0);
    assert_eq!(census(tidy(&both).topology()), (2, 2, 1, 0));
}

#[test]
fn the_neighbours_in_a_cube_are_those_of_its_tables() {
    let mesh = tidy(&cube());
    let mesh = mesh.topology();
    let vertex = VertexId::new(0);
    let face = FaceId::new(0);
    let set =
        |indices: &mut dyn Iterator<Item = usize>| Vec::from_iter(indices.collect::<BTreeSet<_>>());
    assert_eq!(
        set(&mut mesh.vertex_vertices(vertex).map(VertexId::index)),
        [1, 2, 4]
    );
    assert_eq!(
        set(&mut mesh.vertex_faces(vertex).map(FaceId::index)),
        [0, 2, 4]
    );
    assert_eq!(
        set(&mut mesh.face_faces(face).map(FaceId::index)),
        [2, 3, 4, 5]
    );
    assert_eq!(
        Vec::from_iter(mesh.face_vertices(face).map(VertexId::index)),
        [0, 2, 3, 1]
    );
    let edge = mesh
        .vertex_edges(vertex)
        .find(|&edge| mesh.end(edge).index() == 1)
        .unwrap()
        .edge();
    assert_eq!(
        set(&mut mesh.edge_faces(edge).into_iter().map(FaceId::index)),
        [0, 2]
    );
    let ends = mesh
        .edge_edges(edge)
        .into_iter()
        .flat_map(|wing| mesh.edge_vertices(wing));
    assert_eq!(set(&mut ends.map(VertexId::index)), [0, 1, 2, 3, 4, 5]);
}

#[test]
fn a_flip_takes_the_other_diagonal_and_a_tetrahedron_allows_no_collapse() {
    let mut square = repaired(&[[0, 1, 2], [0, 2, 3]]).0.topology().clone();
    let diagonal = square
        .edges()
        .find(|&edge| !square.is_boundary(edge))
        .unwrap();
    square.flip_edge(diagonal).unwrap();
    assert_eq!(
        BTreeSet::from(square.edge_vertices(diagonal).map(VertexId::index)),
        [1, 3].into()
    );

    let mut tetrahedron = repaired(&[[0, 1, 2], [0, 2, 3], [0, 3, 1], [1, 3, 2]])
        .0
        .topology()
        .clone();
    assert!(
        tetrahedron
            .directed_edges()
            .all(|edge| tetrahedron.collapse_edge(edge).is_err())
    );
}

#[test]
fn untidy_faces_are_all_kept_and_each_repair_is_counted() {
    assert_eq!(
        repaired(&[[0, 1, 2], [1, 0, 3], [0, 1, 4]])
            .1
            .branching_edges,
        1
    );
    let (cones, repairs) = repaired(&[
        [0, 1, 2],
        [0, 2, 3],
        [0, 3, 1],
        [0, 4, 5],
        [0, 5, 6],
        [0, 6, 4],
    ]);
    assert_eq!(
        (repairs.split_vertices, cones.topology().components()),
        (1, 2)
    );
    let (moebius, repairs) = repaired(&[[0, 1, 3, 2], [2, 3, 5, 4], [4, 5, 0, 1]]);
    assert_eq!(
        (
            repairs.twisted_edges,
            moebius.topology().boundary_loops().len()
        ),
        (1, 1)
    );
    let (triangle, repairs) = repaired(&[[0, 1, 1, 2]]);
    assert_eq!(
        (repairs.shortened_faces, triangle.topology().edges().len()),
        (1, 3)
    );
    assert_eq!(repaired(&[[0, 1, 2], [1, 0, 0]]).1.detached_faces, 1);
}

#[test]
fn a_closed_mesh_with_mixed_winding_ends_up_facing_outward() {
    let mut tables = cube();
    let turned = |(k, face): (usize, &[u32])| {
        if k < 4 {
            face.iter().rev().copied().collect()
        } else {
            face.to_vec()
        }
    };
    tables.faces = tables.faces.iter().enumerate().map(turned).collect();
    let (mesh, repairs) = PolygonMesh::new(&tables).unwrap();
    assert_eq!(
        (repairs.flipped_faces, face_set(&mesh)),
        (4, face_set(&tidy(&cube())))
    );
}

#[test]
fn a_concave_polygon_is_triangulated_inside_its_outline() {
    let outline = [
        (0, 0),
        (3, 0),
        (3, 3),
        (2, 3),
        (2, 1),
        (1, 1),
        (1, 3),
        (0, 3),
    ];
    let mesh = tidy(&Polygons::new(
        outline.map(|(y, z)| dvec3(3.0, y.into(), z.into())),
        [Vec::from_iter(0..8)],
    ));
    let triangles = mesh.triangulated();
    let areas = Vec::from_iter(
        triangles
            .topology()
            .faces()
            .map(|face| triangles.face_area(face).x),
    );
    assert!(
        areas.iter().all(|&area| area >= 0.0) && areas.iter().sum::<f64>() == 7.0,
        "{areas:?}"
    );
    assert!(
        (measure::volume(&TriangleMesh::from_polygons(&tidy(&cube()), 0.5)) - 8.0).abs() < 1e-6
    );
}

#[test]
fn triangles_that_were_quads_are_paired_again() {
    for mesh in [tidy(&cube()), tidy(&torus(9, [1, 0]))] {
        assert_eq!(
            face_set(&mesh.triangulated().with_triangles_paired().unwrap()),
            face_set(&mesh)
        );
    }
}

#[test]
fn tables_that_describe_no_mesh_are_refused() {
    let build = |positions: [DVec3; 3], face: &[u32]| {
        PolygonMesh::new(&Polygons::new(positions, [face.to_vec()]))
    };
    assert!(matches!(
        build(DVec3::AXES, &[0, 1, 3]),
        Err(MeshError::Index(3))
    ));
    assert!(matches!(
        build(DVec3::AXES, &[0, 1]),
        Err(MeshError::ShortFace(0))
    ));
    assert!(matches!(
        build([DVec3::NAN; 3], &[0, 1, 2]),
        Err(MeshError::NotFinite)
    ));
    assert!(matches!(
        PolygonMesh::new(&Polygons::default()),
        Err(MeshError::Empty)
    ));
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn edits_keep_the_mesh_valid_and_the_surface_the_same(seed: u64) {
        let mut random = Random(seed);
        let mut mesh = cages::random(&mut random).topology().clone();
let invariants = census(&mesh);
let mut done = 0;
        let collapses = random.between(0.1, 0.8);
        for _ in 0..80 {
let before = mesh.clone();
let edge = EdgeId::new(random.below(mesh.edges().len()));
            let side: DirectedEdge = if random.chance(0.5) { edge.forward() } else { edge.forward().reversed() };
            let far = mesh.edge_loop(side).nth(random.below(4)).unwrap_or(side);
            let (changed, new_vertices) = match random.below(4) {
                _ if random.chance(collapses) => (mesh.collapse_edge(side).is_ok(), -1),
                0 => (mesh.split_edge(edge).index() == before.vertices().len(), 1),
                1 => (mesh.flip_edge(edge).is_ok(), 0),
                _ => (mesh.split_face(side, far).is_ok(), 0),
            };
            prop_assert_eq!(census(&mesh), invariants);
            prop_assert!(changed || mesh == before);
            prop_assert!(!changed || mesh.vertices().len() as i64 - before.vertices().len() as i64 == new_vertices);
            prop_assert!(mesh.faces().all(|face| mesh.face_edges(face).count() >= 3));
            done += usize::from(changed);
        }
        prop_assert!(done > 4);
    }

    #[test]
    fn every_conversion_comes_back_to_the_same_faces(seed: u64) {
        let mesh = cages::random(&mut Random(seed));
        prop_assert_eq!(tidy(&mesh.to_polygons()).to_polygons(), mesh.to_polygons());
        let welded = PolygonMesh::from_independent_faces(&mesh.to_independent_faces(), 1e-9).unwrap().0;
        let listed = PolygonMesh::from_adjacency_lists(mesh.positions(), &mesh.to_adjacency_lists()).unwrap().0;
        for other in [welded, listed] {
            prop_assert_eq!((face_set(&other), census(other.topology())), (face_set(&mesh), census(mesh.topology())));
        }
    }
}
