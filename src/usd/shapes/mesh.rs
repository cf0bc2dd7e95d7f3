//! A `Mesh`: polygons, or the cage of a subdivision surface.

use glam::{DVec3, DVec4, Vec3, Vec4};

use super::primvar::{Interpolation, Primvar};
use super::sample::{Result, Sample, cause};
use crate::mesh::{
    Boundary, INFINITELY_SHARP, MeshError, PolygonMesh, Polygons, Repairs, Scheme, UvSeams,
};
use crate::patch::check_point;
use crate::scene::mesh::{Mesh, Smoothing};

/// A mesh, with where its parts are in the prim.
pub(super) struct BuiltMesh {
    pub mesh: Mesh,
    pub repairs: Repairs,
    /// For each vertex.
    pub points: Vec<u32>,
    pub corners: Corners,
}

/// Those of the prim's faces that have at least three, in order.
#[derive(Debug, Default)]
pub(super) struct Corners {
    pub all: Vec<Corner>,
    /// How many faces, points and corners the prim has.
    counts: [usize; 3],
}

/// By its numbers in the prim.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Corner {
    pub face: u32,
    pub point: u32,
    pub number: u32,
}

impl Corners {
    /// The value of `primvar` at each, filled up from `blank`. `None` if it has too few or too many.
    pub fn values(&self, primvar: &Primvar, time: f64, blank: DVec4) -> Option<Vec<DVec4>> {
        let numbers = primvar.flattened(time)?;
        let [faces, points, corners] = self.counts;
        let (count, index): (usize, fn(&Corner) -> u32) = match primvar.interpolation {
            Interpolation::Constant => (numbers.len().max(1), |_| 0),
            Interpolation::Uniform => (faces, |corner| corner.face),
            Interpolation::Varying | Interpolation::Vertex => (points, |corner| corner.point),
            Interpolation::FaceVarying => (corners, |corner| corner.number),
        };
        let value = |corner: &Corner| numbers.row(index(corner) as usize, blank);
        let finite = |value: DVec4| if value.is_finite() { value } else { blank };
        (numbers.len() >= count).then(|| self.all.iter().map(value).map(finite).collect())
    }

    pub fn normals(&self, primvar: &Primvar, time: f64) -> Option<Vec<Vec3>> {
        let values = self.values(primvar, time, DVec4::ZERO)?;
        Some(values.iter().map(|own| own.truncate().as_vec3()).collect())
    }
}

/// `None` if it has no faces. One that `may_weld` is joined where the ends of open edges meet, unless it is a cage.
pub(super) fn build(
    sample: Sample,
    points: Vec<DVec3>,
    may_weld: bool,
) -> Result<Option<BuiltMesh>> {
    let mut polygons = Polygons {
        positions: points,
        ..Polygons::default()
    };
    let corners = add_faces(sample, &mut polygons)?;
    if polygons.faces.is_empty() {
        return Ok(None);
    }
    add_tags(sample, &corners, &mut polygons)?;
    add_values(sample, &corners, &mut polygons);
    if sample.is_left_handed() {
        polygons.turn_over();
    }

    let scheme = sample.token("subdivisionScheme");
    let is_faceted = matches!(scheme, Some("none" | "bilinear"));
    let (mut mesh, repairs, points) = match scheme == Some("none") && may_weld {
        true => welded_if_sound(&polygons),
        false => PolygonMesh::unwelded(&polygons),
    }
    .map_err(cause)?;
    let is_cage = match scheme {
        Some("none") => false,
        Some("bilinear") => !(may_weld && is_flat(&mesh)),
        _ => true,
    } && !sample.geometry.is_never_cage;
    if is_cage && scheme == Some("bilinear") {
        make_bilinear(&mut mesh);
    }
    if is_cage && scheme.is_none() && polygons.creases.is_empty() && has_hard_edges(&mesh) {
        (sample.warn)(
            "it names no scheme, so it is a cage, and its normals are not used; if it looks melted, add --no-smooth",
        );
    }
    let mesh = Mesh {
        polygons: mesh.into(),
        shading_angle: if is_faceted { 0.0 } else { Mesh::SHADING_ANGLE },
        pairs_triangles: scheme == Some("none") && may_weld,
        scheme: if scheme == Some("loop") {
            Scheme::Loop
        } else {
            Scheme::CatmullClark
        },
        smoothing: if is_cage {
            Smoothing::Always
        } else {
            Smoothing::OnRequest
        },
        limit: None,
    };
    Ok(Some(BuiltMesh {
        mesh,
        repairs,
        points,
        corners,
    }))
}

/// Writers of polygons often split a surface wherever its normals or texture coordinates differ. Welding
/// undoes that, unless it would join surfaces that only touch. A welded mesh lists no points.
fn welded_if_sound(
    polygons: &Polygons,
) -> std::result::Result<(PolygonMesh, Repairs, Vec<u32>), MeshError> {
    let (mesh, repairs) = PolygonMesh::new(polygons)?;
    let others = Repairs {
        welded_vertices: 0,
        ..repairs
    };
    if repairs.welded_vertices > 0 && others != Repairs::default() {
        return PolygonMesh::unwelded(polygons);
    }
    Ok((mesh, repairs, Vec::new()))
}

fn add_faces(sample: Sample, polygons: &mut Polygons) -> Result<Corners> {
    let sizes = sample.integers("faceVertexCounts")?;
    let indices = sample.integers("faceVertexIndices")?;
    let points = polygons.positions.len();
    if points == 0 || indices.is_empty() {
        if points + indices.len() > 0 && !sample.geometry.is_animated() {
            (sample.warn)("it has no points or no faces, and is skipped");
        }
        return Ok(Corners::default());
    }
    let total: u64 = sizes.iter().map(|&size| u64::from(size)).sum();
    if total != indices.len() as u64 {
        return Err(format!(
            "its faces have {total} corners, but there are {} indices",
            indices.len()
        ));
    }
    if let Some(index) = indices.iter().find(|&&index| index as usize >= points) {
        return Err(format!(
            "index {index} is out of range: there are {points} points"
        ));
    }
    let mut corners = Corners {
        all: Vec::with_capacity(indices.len()),
        counts: [sizes.len(), points, indices.len()],
    };
    let mut first = 0;
    for (face, size) in (0..).zip(sizes) {
        let own = &indices[first as usize..][..size as usize];
        if size < 3 {
            (sample.warn)("a face has fewer than three corners, and is skipped");
        } else {
            for (number, &point) in (first..).zip(own) {
                check_point(polygons.positions[point as usize]).map_err(cause)?;
                corners.all.push(Corner {
                    face,
                    point,
                    number,
                });
            }
            polygons.faces.push(own.iter().copied());
        }
        first += size;
    }
    Ok(corners)
}

/// For each face of `polygons`, its number in the prim.
fn faces_in_prim<'a>(corners: &'a Corners, polygons: &'a Polygons) -> impl Iterator<Item = u32> {
    (0..polygons.faces.len()).map(|face| corners.all[polygons.faces.range(face).start].face)
}

fn add_tags(sample: Sample, corners: &Corners, polygons: &mut Polygons) -> Result<()> {
    let rules = &mut polygons.rules;
    rules.boundary = match sample.token("interpolateBoundary") {
        Some("none") => Boundary::None,
        Some("edgeOnly") => Boundary::Edges,
        _ => Boundary::EdgesAndCorners,
    };
    rules.smooth_triangles = sample.token("triangleSubdivisionRule") == Some("smooth");
    let uvs = sample.geometry.uvs.as_ref().map(|own| own.interpolation);
    match (uvs, sample.token("faceVaryingLinearInterpolation")) {
        (Some(Interpolation::Varying), _) | (_, Some("all")) => rules.linear_uvs = true,
        (Some(Interpolation::Vertex), _) | (_, Some("none")) => rules.uv_seams = UvSeams::Smooth,
        (_, Some("cornersOnly")) => rules.uv_seams = UvSeams::Corners,
        (_, Some("cornersPlus2")) => rules.uv_seams = UvSeams::CornersPlus2,
        (_, Some("boundaries")) => rules.uv_seams = UvSeams::Straight,
        _ => rules.uv_seams = UvSeams::CornersPlus1,
    }

    let points = polygons.positions.len();
    let are_points = |indices: &[u32]| indices.iter().all(|&index| (index as usize) < points);
    match creases(sample)? {
        Some(creases) if creases.iter().all(|(ends, _)| are_points(ends)) => {
            polygons.creases = creases
        }
        _ => (sample.warn)(
            "the lists of its creases do not fit each other or its points, and are skipped",
        ),
    }
    let (sharp, sharpnesses) = (
        sample.integers("cornerIndices")?,
        sample.numbers("cornerSharpnesses"),
    );
    if sharp.len() <= sharpnesses.len() && are_points(&sharp) {
        polygons.corners = sharp
            .into_iter()
            .zip(sharpnesses.iter().map(|&own| own as f32))
            .collect();
    } else {
        (sample.warn)(
            "the lists of its corners do not fit each other or its points, and are skipped",
        );
    }
    let mut holes = sample.integers("holeIndices")?;
    holes.sort_unstable();
    let faces = (0..).zip(faces_in_prim(corners, polygons));
    let holes = faces.filter(|(_, in_prim)| holes.binary_search(in_prim).is_ok());
    polygons.holes = holes.map(|(face, _)| face).collect();
    Ok(())
}

/// The points at the ends of an edge, and its sharpness.
type SharpEdge = ([u32; 2], f32);

/// A crease is a chain of points, with one sharpness, or one for each of its edges.
fn creases(sample: Sample) -> Result<Option<Vec<SharpEdge>>> {
    let lengths = sample.integers("creaseLengths")?;
    let indices = sample.integers("creaseIndices")?;
    let sharpnesses = sample.numbers("creaseSharpnesses");
    let chains = || {
        let mut rest = &indices[..];
        let mut creases = Vec::new();
        for (chain, &length) in lengths.iter().enumerate() {
            for &ends in rest.split_off(..length as usize)?.array_windows() {
                let index = if sharpnesses.len() == lengths.len() {
                    chain
                } else {
                    creases.len()
                };
                creases.push((ends, *sharpnesses.get(index)? as f32));
            }
        }
        rest.is_empty().then_some(creases)
    };
    Ok(chains())
}

/// Materials, texture coordinates, colours and normals.
fn add_values(sample: Sample, corners: &Corners, polygons: &mut Polygons) {
    let Sample {
        geometry,
        time,
        warn,
    } = sample;
    let mut slots = vec![0; corners.counts[0]];
    for (number, slot) in (0..).zip(&geometry.slots) {
        let faces = slot.faces.as_ref().and_then(|own| own.held_numbers(time));
        for face in faces.unwrap_or_default().values {
            match slots.get_mut(face as usize).filter(|_| face >= 0.0) {
                Some(own) => *own = number,
                None => warn("a subset lists a face that it does not have"),
            }
        }
    }
    if geometry.slots.len() > 1 {
        polygons.materials = faces_in_prim(corners, polygons)
            .map(|face| slots[face as usize])
            .collect();
    }

    let misfit = |primvar: &Primvar| {
        warn(&format!(
            "`{}` does not fit its faces, and is skipped",
            primvar.name
        ))
    };
    let values = |primvar: &Option<Primvar>, blank: DVec4| {
        let primvar = primvar.as_ref()?;
        corners
            .values(primvar, time, blank)
            .ok_or_else(|| misfit(primvar))
            .ok()
    };
    let uvs = values(&geometry.uvs, DVec4::ZERO).unwrap_or_default();
    polygons.uvs = uvs.iter().map(|own| own.truncate().truncate()).collect();
    if let Some(primvar) = &geometry.normals {
        match corners.normals(primvar, time) {
            Some(normals) => polygons.normals = normals,
            None => misfit(primvar),
        }
    }
    let colors = values(&geometry.colors, DVec4::ONE);
    let opacities = values(&geometry.opacities, DVec4::ONE);
    if colors.is_some() || opacities.is_some() {
        for (index, corner) in corners.all.iter().enumerate() {
            let slot = &geometry.slots[slots[corner.face as usize] as usize];
            let shown = |values: &Option<Vec<DVec4>>, is_shown: bool| {
                values
                    .as_ref()
                    .filter(|_| is_shown)
                    .map_or(DVec4::ONE, |own| own[index])
            };
            let color =
                shown(&colors, slot.shows_colors).with_w(shown(&opacities, slot.shows_opacities).x);
            polygons
                .colors
                .push(color.as_vec4().clamp(Vec4::ZERO, Vec4::ONE));
        }
    }
}

/// Whether every face lies in a plane, so that it is its own bilinear surface.
fn is_flat(mesh: &PolygonMesh) -> bool {
    let slack = 1e-6 * mesh.bounds().diagonal();
    mesh.topology().faces().all(|face| {
        let normal = mesh.face_area(face).normalize_or(DVec3::Z);
        let mut heights =
            (mesh.topology().face_edges(face)).map(|edge| mesh.start_position(edge).dot(normal));
        let first = heights.next().unwrap_or_default();
        heights.all(|height| (height - first).abs() <= slack)
    })
}

/// With every edge and vertex sharp, Catmull-Clark makes a bilinear patch of each quad.
fn make_bilinear(mesh: &mut PolygonMesh) {
    mesh.edge_sharpness = vec![INFINITELY_SHARP; mesh.topology().edges().len()];
    mesh.vertex_sharpness = vec![INFINITELY_SHARP; mesh.positions().len()];
    mesh.rules.linear_uvs = true;
}

/// Whether its normals change abruptly anywhere.
fn has_hard_edges(mesh: &PolygonMesh) -> bool {
    let topology = mesh.topology();
    let inner =
        (topology.edges()).filter(|&edge| !(mesh.normals.is_empty() || topology.is_boundary(edge)));
    inner.map(|edge| edge.forward()).any(|edge| {
        let [left, right] =
            [edge, topology.next(edge.reversed())].map(|own| mesh.normals[own.index()]);
        left.normalize_or_zero().dot(right.normalize_or_zero()) < 0.9
    })
}
