//! A caller's own values on a surface, and the field that they become.

use glam::{UVec2, Vec4};

use super::field::{Field, Nets};
use super::label::Label;
use crate::limit::{Analysis, Islands, LimitSurface};
use crate::mesh::DirectedEdge;
use crate::tessellate::TessellateError;
use crate::tessellate::packed::Packed;

/// Beside an extraordinary vertex, an attribute is within this share of its range.
const ACCURACY: f64 = 2e-4;

/// Four numbers of your own that vary over a surface, such as a colour, texture coordinates or weights.
/// They are the same in every pose. See [`Streams::with_attributes`](crate::Streams::with_attributes).
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Attribute<'a> {
    /// A value for each point, which is interpolated exactly as the positions are. The points are the vertices of a
    /// cage or of a [`TriangleMesh`](crate::TriangleMesh), or the [`points`](crate::Patch::points) of one patch
    /// after another.
    PerPoint(&'a [Vec4]),
    /// A value for each corner of each face, which is interpolated as texture coordinates are.
    ///
    /// A cage has its polygons' corners in the order of [`face_edges`](crate::mesh::WingedEdge::face_edges).
    /// Where two polygons differ along an edge, the values have a seam. A patch has four corners, in the order of
    /// [`Patch::uvs`](crate::Patch::uvs).
    PerCorner(&'a [Vec4]),
}

/// Fails unless there are `count` finite values, one for each `owner`.
fn check_values(
    number: usize,
    values: &[Vec4],
    count: usize,
    owner: &str,
) -> Result<(), TessellateError> {
    let cause = if values.len() != count {
        let given = values.len();
        format!("attribute {number} has {given} values, but it needs {count}: one for each {owner}")
    } else if !values.iter().all(|value| value.is_finite()) {
        format!("attribute {number} has a value that is not finite")
    } else {
        return Ok(());
    };
    Err(TessellateError::Invalid(cause))
}

impl Attribute<'_> {
    /// The values of each of `attributes`, for a mesh with so many `vertices`.
    pub(crate) fn of_vertices(
        attributes: &[Self],
        vertices: usize,
    ) -> Result<Vec<Vec<Vec4>>, TessellateError> {
        let mut channels = Vec::new();
        for (number, attribute) in attributes.iter().enumerate() {
            let Self::PerPoint(values) = attribute else {
                let cause = format!("attribute {number} of a triangle mesh must be for each point");
                return Err(TessellateError::Invalid(cause));
            };
            check_values(number, values, vertices, "vertex of the mesh")?;
            channels.push(values.to_vec());
        }
        Ok(channels)
    }
}

impl Field {
    /// A channel for each of the `attributes` of a limit surface.
    pub fn on_limit(
        surface: &LimitSurface,
        attributes: &[Attribute],
    ) -> Result<Self, TessellateError> {
        let mut field = Self::new(attributes.len(), surface.analysis.roots.len());
        for (number, attribute) in attributes.iter().enumerate() {
            let roots = match *attribute {
                Attribute::PerPoint(values) => {
                    check_values(number, values, surface.cage().len(), "vertex of the cage")?;
                    Nets::of_roots(&surface.analysis, values, ACCURACY)
                }
                Attribute::PerCorner(values) => face_varying(surface, number, values)?,
            };
            for (root, nets) in roots.iter().enumerate() {
                field.set(number, root, nets);
            }
        }
        Ok(field)
    }

    /// A channel for each of the `attributes` of the patches that `packed` has.
    pub fn on_patches(packed: &Packed, attributes: &[Attribute]) -> Result<Self, TessellateError> {
        let patches = packed.patch_nets();
        let point_count = |label: Label| (degree_of(label) + 1).element_product() as usize;
        let mut field = Self::new(attributes.len(), patches.len());
        for (number, attribute) in attributes.iter().enumerate() {
            match *attribute {
                Attribute::PerPoint(mut values) => {
                    let count = patches.iter().map(|patch| point_count(patch.label)).sum();
                    check_values(number, values, count, "control point of each patch")?;
                    for (domain, patch) in patches.iter().enumerate() {
                        let own = values.split_off(..point_count(patch.label));
                        let (degree, own) = turned(patch.label, own.unwrap_or_default());
                        let nets = Nets::of_patch(degree, own, patch.weights_at_degree(degree));
                        field.set(number, domain, &nets);
                    }
                }
                Attribute::PerCorner(values) => {
                    check_values(number, values, 4 * patches.len(), "corner of each patch")?;
                    let corners = patches.iter().zip(values.as_chunks().0);
                    for (domain, (patch, &[a, b, c, d])) in corners.enumerate() {
                        let bilinear = Label {
                            degree: [1; 2],
                            ..patch.label
                        };
                        let (degree, own) = turned(bilinear, &[a, d, b, c]);
                        field.set(number, domain, &Nets::of_patch(degree, own, Vec::new()));
                    }
                }
            }
        }
        Ok(field)
    }
}

fn degree_of(label: Label) -> UVec2 {
    UVec2::from(label.degree.map(u32::from))
}

/// The degrees and the `values` of a patch's net in the tessellator's u and v, with u fastest.
fn turned(label: Label, values: &[Vec4]) -> ([usize; 2], Vec<Vec4>) {
    let own = degree_of(label).as_ivec2();
    let [origin, end_u, end_v] = [0, 1, 3].map(|corner| label.corner(corner).as_ivec2());
    let [along_u, along_v] = [end_u - origin, end_v - origin];
    let [m, n] = [along_u, along_v].map(|step| step.abs().dot(own));
    let mut net = Vec::with_capacity(values.len());
    for j in 0..=n {
        for i in 0..=m {
            let place = origin * own + along_u * i + along_v * j;
            net.push(values[(place.x * (own.y + 1) + place.y) as usize]);
        }
    }
    ([m as usize, n as usize], net)
}

/// The nets of each root, for `values` at the corners of the cage's polygons.
fn face_varying(
    surface: &LimitSurface,
    number: usize,
    values: &[Vec4],
) -> Result<Vec<Nets>, TessellateError> {
    let cage = surface.rest_cage();
    let topology = cage.topology();
    let corners = topology.faces().flat_map(|face| topology.face_edges(face));
    let corners: Vec<DirectedEdge> = corners.collect();
    check_values(number, values, corners.len(), "corner of each polygon")?;
    let mut by_edge = vec![Vec4::ZERO; 2 * topology.edges().len()];
    for (edge, &value) in corners.iter().zip(values) {
        by_edge[edge.index()] = value;
    }
    let agrees = |edge: DirectedEdge| {
        by_edge[edge.index()] == by_edge[topology.next(edge.reversed()).index()]
    };
    let islands = Islands::new(cage, &agrees);
    let analysis = Analysis::new(&islands.mesh, surface.analysis.scheme())
        .map_err(|error| TessellateError::Invalid(format!("attribute {number}: {error}")))?;
    let at_vertices = islands.corners.iter().map(|edge| by_edge[edge.index()]);
    let at_vertices: Vec<Vec4> = at_vertices.collect();
    Ok(Nets::of_roots(&analysis, &at_vertices, ACCURACY))
}
