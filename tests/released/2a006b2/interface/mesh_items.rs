use super::*;

fn polygon_mesh_new(polygons: &Polygons) {
    let _: Result<(PolygonMesh, Repairs), MeshError> = PolygonMesh::new(polygons);
}

fn traits_of_repairs(
    this: Repairs,
) -> impl Clone + Copy + std::fmt::Debug + Default + PartialEq + Eq + Send + Sync {
    this
}

fn fields_of_repairs(this: Repairs) {
    let _: &usize = &this.welded_vertices;
    let _: &usize = &this.shortened_faces;
    let _: &usize = &this.detached_faces;
    let _: &usize = &this.branching_edges;
    let _: &usize = &this.split_vertices;
    let _: &usize = &this.flipped_faces;
    let _: &usize = &this.twisted_edges;
}

fn winged_edge_directed_edges(this: &WingedEdge) {
    let _: Vec<DirectedEdge> = WingedEdge::directed_edges(this).collect();
}

fn winged_edge_boundary_loops(this: &WingedEdge) {
    let _: Vec<DirectedEdge> = WingedEdge::boundary_loops(this);
}

fn winged_edge_euler_characteristic(this: &WingedEdge) {
    let _: i64 = WingedEdge::euler_characteristic(this);
}

fn winged_edge_components(this: &WingedEdge) {
    let _: usize = WingedEdge::components(this);
}

fn winged_edge_genus(this: &WingedEdge) {
    let _: usize = WingedEdge::genus(this);
}

fn winged_edge_validate(this: &WingedEdge) {
    let _: Result<(), MeshError> = WingedEdge::validate(this);
}

fn polygon_mesh_to_polygons(this: &PolygonMesh) {
    let _: Polygons = PolygonMesh::to_polygons(this);
}

fn polygon_mesh_from_independent_faces(faces: &[impl AsRef<[DVec3]>], tolerance: f64) {
    let _: Result<(PolygonMesh, Repairs), MeshError> =
        PolygonMesh::from_independent_faces(faces, tolerance);
}

fn polygon_mesh_to_independent_faces(this: &PolygonMesh) {
    let _: Vec<Vec<DVec3>> = PolygonMesh::to_independent_faces(this);
}

fn polygon_mesh_to_adjacency_lists(this: &PolygonMesh) {
    let _: Vec<Vec<Option<u32>>> = PolygonMesh::to_adjacency_lists(this);
}

fn polygon_mesh_from_adjacency_lists(positions: &[DVec3], lists: &[Vec<Option<u32>>]) {
    let _: Result<(PolygonMesh, Repairs), MeshError> =
        PolygonMesh::from_adjacency_lists(positions, lists);
}

fn winged_edge_split_edge(this: &mut WingedEdge, edge: EdgeId) {
    let _: VertexId = WingedEdge::split_edge(this, edge);
}

fn winged_edge_split_face(this: &mut WingedEdge, from: DirectedEdge, to: DirectedEdge) {
    let _: Result<EdgeId, MeshError> = WingedEdge::split_face(this, from, to);
}

fn winged_edge_flip_edge(this: &mut WingedEdge, edge: EdgeId) {
    let _: Result<(), MeshError> = WingedEdge::flip_edge(this, edge);
}

fn winged_edge_collapse_edge(this: &mut WingedEdge, edge: DirectedEdge) {
    let _: Result<Removed, MeshError> = WingedEdge::collapse_edge(this, edge);
}

fn traits_of_removed(this: Removed) -> impl Clone + std::fmt::Debug + PartialEq + Eq + Send + Sync {
    this
}

fn fields_of_removed(this: Removed) {
    let _: &VertexId = &this.vertex;
    let _: &Vec<EdgeId> = &this.edges;
    let _: &Vec<FaceId> = &this.faces;
}

fn traits_of_mesh_error(
    this: MeshError,
) -> impl Clone + std::fmt::Debug + PartialEq + std::error::Error + Send + Sync {
    this
}

fn variants_of_mesh_error(this: MeshError) {
    match this {
        MeshError::Index(first) => {
            let _: usize = first;
        }
        MeshError::ShortFace(first) => {
            let _: usize = first;
        }
        MeshError::Count(first) => {
            let _: &'static str = first;
        }
        MeshError::NotFinite => {}
        MeshError::Empty => {}
        MeshError::Edit(first) => {
            let _: &'static str = first;
        }
        MeshError::Invalid(first) => {
            let _: &'static str = first;
        }
        MeshError::TooManySteps {
            steps, faces, most, ..
        } => {
            let _: u32 = steps;
            let _: f64 = faces;
            let _: u32 = most;
        }
        MeshError::TooLarge(first) => {
            let _: &'static str = first;
        }
        _ => {}
    }
}

const _: FaceId = FaceId::OUTSIDE;

fn edge_id_forward(this: EdgeId) {
    let _: DirectedEdge = EdgeId::forward(this);
}

fn directed_edge_edge(this: DirectedEdge) {
    let _: EdgeId = DirectedEdge::edge(this);
}

fn directed_edge_reversed(this: DirectedEdge) {
    let _: DirectedEdge = DirectedEdge::reversed(this);
}

fn directed_edge_is_forward(this: DirectedEdge) {
    let _: bool = DirectedEdge::is_forward(this);
}

fn call_implicit_cage(field: impl Fn(DVec3) -> f64, bounds: Bounds, cells: usize) {
    let _: Result<PolygonMesh, MeshError> = implicit_cage(field, bounds, cells);
}

fn polygon_mesh_topology(this: &PolygonMesh) {
    let _: &WingedEdge = PolygonMesh::topology(this);
}

fn polygon_mesh_positions(this: &PolygonMesh) {
    let _: &[DVec3] = PolygonMesh::positions(this);
}

fn polygon_mesh_positions_mut(this: &mut PolygonMesh) {
    let _: &mut [DVec3] = PolygonMesh::positions_mut(this);
}

fn polygon_mesh_start_position(this: &PolygonMesh, edge: DirectedEdge) {
    let _: DVec3 = PolygonMesh::start_position(this, edge);
}

fn polygon_mesh_uv(this: &PolygonMesh, edge: DirectedEdge) {
    let _: Option<DVec2> = PolygonMesh::uv(this, edge);
}

fn polygon_mesh_material(this: &PolygonMesh, face: FaceId) {
    let _: u32 = PolygonMesh::material(this, face);
}

fn polygon_mesh_is_hole(this: &PolygonMesh, face: FaceId) {
    let _: bool = PolygonMesh::is_hole(this, face);
}

fn polygon_mesh_edge_sharpness(this: &PolygonMesh, edge: EdgeId) {
    let _: f32 = PolygonMesh::edge_sharpness(this, edge);
}

fn polygon_mesh_vertex_sharpness(this: &PolygonMesh, vertex: VertexId) {
    let _: f32 = PolygonMesh::vertex_sharpness(this, vertex);
}

fn polygon_mesh_set_edge_sharpness(this: &mut PolygonMesh, edge: EdgeId, sharpness: f32) {
    PolygonMesh::set_edge_sharpness(this, edge, sharpness);
}

fn polygon_mesh_set_vertex_sharpness(this: &mut PolygonMesh, vertex: VertexId, sharpness: f32) {
    PolygonMesh::set_vertex_sharpness(this, vertex, sharpness);
}

fn polygon_mesh_rules(this: &PolygonMesh) {
    let _: Rules = PolygonMesh::rules(this);
}

fn polygon_mesh_bounds(this: &PolygonMesh) {
    let _: Bounds = PolygonMesh::bounds(this);
}

fn polygon_mesh_face_area(this: &PolygonMesh, face: FaceId) {
    let _: DVec3 = PolygonMesh::face_area(this, face);
}

fn polygon_mesh_crease_by_angle(this: &mut PolygonMesh, radians: f64) {
    PolygonMesh::crease_by_angle(this, radians);
}

fn polygon_mesh_is_uv_seam(this: &PolygonMesh, edge: EdgeId) {
    let _: bool = PolygonMesh::is_uv_seam(this, edge);
}

fn polygon_mesh_heap_size(this: &PolygonMesh) {
    let _: usize = PolygonMesh::heap_size(this);
}

fn traits_of_boundary(
    this: Boundary,
) -> impl Clone + Copy + std::fmt::Debug + Default + PartialEq + Eq + Send + Sync {
    this
}

fn variants_of_boundary(this: Boundary) {
    match this {
        Boundary::None => {}
        Boundary::Edges => {}
        Boundary::EdgesAndCorners => {}
        _ => {}
    }
}

fn traits_of_rules(
    this: Rules,
) -> impl Clone + Copy + std::fmt::Debug + Default + PartialEq + Eq + Send + Sync {
    this
}

fn fields_of_rules(this: Rules) {
    let _: &Boundary = &this.boundary;
    let _: &bool = &this.chaikin;
    let _: &bool = &this.smooth_triangles;
    let _: &bool = &this.linear_uvs;
}

fn traits_of_polygon_mesh(this: PolygonMesh) -> impl Clone + std::fmt::Debug + Send + Sync {
    this
}

fn faces_push(this: &mut Faces, face: impl IntoIterator<Item = u32>) {
    Faces::push(this, face);
}

fn faces_len(this: &Faces) {
    let _: usize = Faces::len(this);
}

fn faces_is_empty(this: &Faces) {
    let _: bool = Faces::is_empty(this);
}

fn faces_iter(this: &Faces) {
    let _: Vec<&[u32]> = Faces::iter(this).collect();
}

fn faces_corners(this: &Faces) {
    let _: &[u32] = Faces::corners(this);
}

fn polygons_new(
    positions: impl IntoIterator<Item = DVec3>,
    faces: impl IntoIterator<Item = impl IntoIterator<Item = u32>>,
) {
    let _: Polygons = Polygons::new(positions, faces);
}

fn polygons_append(this: &mut Polygons, other: &Polygons, first_material: u32) {
    Polygons::append(this, other, first_material);
}

fn traits_of_faces(
    this: Faces,
) -> impl Clone + std::fmt::Debug + Default + PartialEq + Send + Sync {
    this
}

fn traits_of_polygons(
    this: Polygons,
) -> impl Clone + std::fmt::Debug + Default + PartialEq + Send + Sync {
    this
}

fn fields_of_polygons(this: Polygons) {
    let _: &Vec<DVec3> = &this.positions;
    let _: &Faces = &this.faces;
    let _: &Vec<DVec2> = &this.uvs;
    let _: &Vec<u32> = &this.materials;
    let _: &Vec<([u32; 2], f32)> = &this.creases;
    let _: &Vec<(u32, f32)> = &this.corners;
    let _: &Vec<u32> = &this.holes;
    let _: &Rules = &this.rules;
}

fn polygon_mesh_triangulated(this: &PolygonMesh) {
    let _: PolygonMesh = PolygonMesh::triangulated(this);
}

fn polygon_mesh_with_triangles_paired(this: &PolygonMesh) {
    let _: Option<PolygonMesh> = PolygonMesh::with_triangles_paired(this);
}

fn polygon_mesh_subdivided(this: &PolygonMesh, scheme: Scheme, steps: u32) {
    let _: Result<PolygonMesh, MeshError> = PolygonMesh::subdivided(this, scheme, steps);
}

const _: usize = PolygonMesh::MAX_FACES;

fn traits_of_scheme(
    this: Scheme,
) -> impl Clone + Copy + std::fmt::Debug + Default + PartialEq + Eq + Send + Sync {
    this
}

fn variants_of_scheme(this: Scheme) {
    match this {
        Scheme::CatmullClark => {}
        Scheme::Loop => {}
        _ => {}
    }
}

fn winged_edge_vertices(this: &WingedEdge) {
    let _: Vec<VertexId> = WingedEdge::vertices(this).collect();
}

fn winged_edge_edges(this: &WingedEdge) {
    let _: Vec<EdgeId> = WingedEdge::edges(this).collect();
}

fn winged_edge_faces(this: &WingedEdge) {
    let _: Vec<FaceId> = WingedEdge::faces(this).collect();
}

fn winged_edge_start(this: &WingedEdge, edge: DirectedEdge) {
    let _: VertexId = WingedEdge::start(this, edge);
}

fn winged_edge_end(this: &WingedEdge, edge: DirectedEdge) {
    let _: VertexId = WingedEdge::end(this, edge);
}

fn winged_edge_face(this: &WingedEdge, edge: DirectedEdge) {
    let _: FaceId = WingedEdge::face(this, edge);
}

fn winged_edge_next(this: &WingedEdge, edge: DirectedEdge) {
    let _: DirectedEdge = WingedEdge::next(this, edge);
}

fn winged_edge_previous(this: &WingedEdge, edge: DirectedEdge) {
    let _: DirectedEdge = WingedEdge::previous(this, edge);
}

fn winged_edge_is_boundary(this: &WingedEdge, edge: EdgeId) {
    let _: bool = WingedEdge::is_boundary(this, edge);
}

fn winged_edge_face_edges(this: &WingedEdge, face: FaceId) {
    let _: Vec<DirectedEdge> = WingedEdge::face_edges(this, face).collect();
}

fn winged_edge_vertex_edges(this: &WingedEdge, vertex: VertexId) {
    let _: Vec<DirectedEdge> = WingedEdge::vertex_edges(this, vertex).collect();
}

fn winged_edge_edge_loop(this: &WingedEdge, first: DirectedEdge) {
    let _: Vec<DirectedEdge> = WingedEdge::edge_loop(this, first).collect();
}

fn winged_edge_vertex_vertices(this: &WingedEdge, vertex: VertexId) {
    let _: Vec<VertexId> = WingedEdge::vertex_vertices(this, vertex).collect();
}

fn winged_edge_vertex_faces(this: &WingedEdge, vertex: VertexId) {
    let _: Vec<FaceId> = WingedEdge::vertex_faces(this, vertex).collect();
}

fn winged_edge_is_boundary_vertex(this: &WingedEdge, vertex: VertexId) {
    let _: bool = WingedEdge::is_boundary_vertex(this, vertex);
}

fn winged_edge_edge_vertices(this: &WingedEdge, edge: EdgeId) {
    let _: [VertexId; 2] = WingedEdge::edge_vertices(this, edge);
}

fn winged_edge_edge_edges(this: &WingedEdge, edge: EdgeId) {
    let _: [EdgeId; 4] = WingedEdge::edge_edges(this, edge);
}

fn winged_edge_edge_faces(this: &WingedEdge, edge: EdgeId) {
    let _: [FaceId; 2] = WingedEdge::edge_faces(this, edge);
}

fn winged_edge_face_vertices(this: &WingedEdge, face: FaceId) {
    let _: Vec<VertexId> = WingedEdge::face_vertices(this, face).collect();
}

fn winged_edge_face_faces(this: &WingedEdge, face: FaceId) {
    let _: Vec<FaceId> = WingedEdge::face_faces(this, face).collect();
}

fn traits_of_winged_edge(
    this: WingedEdge,
) -> impl Clone + std::fmt::Debug + Default + PartialEq + Eq + Send + Sync {
    this
}

const _: f32 = INFINITELY_SHARP;

fn faces_from_iter() -> Faces {
    [[0, 1, 2]].into_iter().collect()
}

fn vertex_id(index: usize) -> (usize, impl Copy + Ord + std::hash::Hash + std::fmt::Debug) {
    (VertexId::new(index).index(), VertexId::new(index))
}

fn edge_id(index: usize) -> (usize, impl Copy + Ord + std::hash::Hash + std::fmt::Debug) {
    (EdgeId::new(index).index(), EdgeId::new(index))
}

fn face_id(index: usize) -> (usize, impl Copy + Ord + std::hash::Hash + std::fmt::Debug) {
    (FaceId::new(index).index(), FaceId::new(index))
}

fn directed_edge(index: usize) -> (usize, impl Copy + Ord + std::hash::Hash + std::fmt::Debug) {
    (DirectedEdge::new(index).index(), DirectedEdge::new(index))
}
