//! The attributes of meshes, patches and curves.

use std::io;

use glam::{DVec3, Vec4Swizzles};

use super::text::{Text, tuple};
use crate::hashed::HashMap;
use crate::mesh::{Boundary, Polygons, Scheme, UvSeams};
use crate::patch::Patch;
use crate::scene::mesh::Mesh;
use crate::spline::Curve;

const FACE_VARYING: &str = "interpolation = \"faceVarying\"";

fn write_points(text: &mut Text, points: impl IntoIterator<Item = DVec3>) -> io::Result<()> {
    let each = |point: DVec3| tuple(point.as_vec3().to_array());
    text.list("point3f[] points", points.into_iter().map(each), "")
}

/// `polygons` are those of `mesh`. It is written as a cage if it `is_cage`.
pub(super) fn write_mesh(
    text: &mut Text,
    mesh: &Mesh,
    polygons: &Polygons,
    is_cage: bool,
) -> io::Result<()> {
    let scheme = match mesh.scheme {
        _ if !is_cage => "none",
        Scheme::CatmullClark => "catmullClark",
        Scheme::Loop => "loop",
    };
    text.line(format_args!(
        "uniform token subdivisionScheme = \"{scheme}\""
    ))?;
    text.line("uniform token orientation = \"rightHanded\"")?;
    let bounds = mesh.polygons.bounds();
    text.list(
        "float3[] extent",
        [bounds.min, bounds.max].map(|own| tuple(own.as_vec3().to_array())),
        "",
    )?;
    write_points(text, polygons.positions.iter().copied())?;
    text.list(
        "int[] faceVertexCounts",
        polygons.faces.iter().map(<[u32]>::len),
        "",
    )?;
    text.list("int[] faceVertexIndices", polygons.faces.corners(), "")?;
    if !polygons.holes.is_empty() {
        text.list("int[] holeIndices", &polygons.holes, "")?;
    }
    if is_cage {
        write_tags(text, polygons)?;
    } else if !polygons.normals.is_empty() {
        text.list(
            "normal3f[] normals",
            polygons.normals.iter().map(|own| tuple(own.to_array())),
            FACE_VARYING,
        )?;
    }
    if !polygons.uvs.is_empty() {
        write_uvs(text, polygons)?;
    }
    if !polygons.colors.is_empty() {
        let colors = polygons
            .colors
            .iter()
            .map(|own| tuple(own.xyz().to_array()));
        text.list("color3f[] primvars:displayColor", colors, FACE_VARYING)?;
    }
    if polygons.colors.iter().any(|own| own.w < 1.0) {
        text.list(
            "float[] primvars:displayOpacity",
            polygons.colors.iter().map(|own| own.w),
            FACE_VARYING,
        )?;
    }
    Ok(())
}

fn write_tags(text: &mut Text, polygons: &Polygons) -> io::Result<()> {
    let Polygons {
        creases,
        corners,
        rules,
        ..
    } = polygons;
    let boundary = match rules.boundary {
        Boundary::None => "none",
        Boundary::Edges => "edgeOnly",
        Boundary::EdgesAndCorners => "edgeAndCorner",
    };
    let uvs = match rules.uv_seams {
        _ if rules.linear_uvs => "all",
        UvSeams::Smooth => "none",
        UvSeams::Corners => "cornersOnly",
        UvSeams::CornersPlus1 => "cornersPlus1",
        UvSeams::CornersPlus2 => "cornersPlus2",
        UvSeams::Straight => "boundaries",
    };
    text.line(format_args!("token interpolateBoundary = \"{boundary}\""))?;
    text.line(format_args!(
        "token faceVaryingLinearInterpolation = \"{uvs}\""
    ))?;
    if rules.smooth_triangles {
        text.line("token triangleSubdivisionRule = \"smooth\"")?;
    }
    if !creases.is_empty() {
        text.list(
            "int[] creaseIndices",
            creases.iter().flat_map(|(ends, _)| ends),
            "",
        )?;
        text.list("int[] creaseLengths", creases.iter().map(|_| 2), "")?;
        text.list(
            "float[] creaseSharpnesses",
            creases.iter().map(|(_, sharpness)| sharpness),
            "",
        )?;
    }
    if !corners.is_empty() {
        text.list(
            "int[] cornerIndices",
            corners.iter().map(|(vertex, _)| vertex),
            "",
        )?;
        text.list(
            "float[] cornerSharpnesses",
            corners.iter().map(|(_, sharpness)| sharpness),
            "",
        )?;
    }
    Ok(())
}

/// USD has a seam wherever the corners at a vertex have different indices.
fn write_uvs(text: &mut Text, polygons: &Polygons) -> io::Result<()> {
    let mut numbers = HashMap::default();
    let mut values = Vec::new();
    let mut indices = Vec::new();
    for (vertex, uv) in polygons.faces.corners().iter().zip(&polygons.uvs) {
        let uv = uv.as_vec2().to_array();
        indices.push(
            *numbers
                .entry((vertex, uv.map(f32::to_bits)))
                .or_insert_with(|| {
                    values.push(uv);
                    values.len() - 1
                }),
        );
    }
    text.list(
        "texCoord2f[] primvars:st",
        values.into_iter().map(tuple),
        FACE_VARYING,
    )?;
    text.list("int[] primvars:st:indices", indices, "")
}

/// As a `NurbsPatch` of one span, whose points run u fastest.
pub(super) fn write_patch(text: &mut Text, patch: &Patch) -> io::Result<()> {
    let [rows, columns] = patch.degree().map(|degree| degree + 1);
    for (axis, order) in [("u", rows), ("v", columns)] {
        text.line(format_args!("int {axis}VertexCount = {order}"))?;
        text.line(format_args!("int {axis}Order = {order}"))?;
        text.list(
            &format!("double[] {axis}Knots"),
            (0..2 * order).map(|knot| knot / order),
            "",
        )?;
        text.line(format_args!("double2 {axis}Range = (0, 1)"))?;
    }
    let order = || (0..rows * columns).map(|k| k % rows * columns + k / rows);
    write_points(text, order().map(|index| patch.points()[index]))?;
    if let Some(weights) = patch.weights() {
        text.list(
            "double[] pointWeights",
            order().map(|index| weights[index]),
            "",
        )?;
    }
    if patch.is_textured() {
        let [a, b, c, d] = patch.uvs();
        let uv = |k: usize| {
            let [u, v] = [(k % rows, rows), (k / rows, columns)]
                .map(|(own, all)| own as f64 / (all - 1) as f64);
            tuple(a.lerp(b, u).lerp(d.lerp(c, u), v).as_vec2().to_array())
        };
        text.list(
            "texCoord2f[] primvars:st",
            (0..rows * columns).map(uv),
            "interpolation = \"vertex\"",
        )?;
    }
    Ok(())
}

/// As `NurbsCurves`, with a curve for each segment.
pub(super) fn write_curves(text: &mut Text, curves: &[Curve<DVec3>]) -> io::Result<()> {
    let segments = || curves.iter().flat_map(Curve::segments);
    let orders = || segments().map(|segment| segment.points().len());
    let points = || segments().flat_map(|segment| segment.points());
    text.list("int[] curveVertexCounts", orders(), "")?;
    text.list("int[] order", orders(), "")?;
    text.list(
        "double[] knots",
        orders().flat_map(|order| (0..2 * order).map(move |knot| knot / order)),
        "",
    )?;
    text.list("double2[] ranges", orders().map(|_| "(0, 1)"), "")?;
    text.list("double[] pointWeights", points().map(|point| point.w), "")?;
    write_points(text, points().map(|point| point.xyz() / point.w))
}
