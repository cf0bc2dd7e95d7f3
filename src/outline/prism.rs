//! Solids that flat regions sweep along a vector.

use glam::DVec3;

use crate::brep::{Builder, EdgeUse, Face, Solid, Stretch, Surface, frame};
use crate::patch::PatchError;
use crate::patch::construct::Ends;
use crate::spline::{Bezier, Knots, Nurbs};

/// Closed contours in the plane z = 0: an outer one, and then its holes.
pub(super) type Region = Vec<Vec<Bezier<DVec3>>>;

/// Its caps are trimmed planes, and each segment makes a face.
pub(super) fn prism(regions: &[Region], offset: DVec3, ends: Ends) -> Result<Solid, PatchError> {
    let mut builder = Builder::default();
    for region in regions {
        let mut caps = [DVec3::ZERO, offset]
            .map(|origin| Face::on(Surface::Plane(frame(origin, DVec3::Z, DVec3::X))));
        for contour in region {
            for (cap, rim) in caps
                .iter_mut()
                .zip(add_wall(&mut builder, contour, offset)?)
            {
                cap.loops.push(rim);
            }
        }
        for cap in caps.into_iter().filter(|_| ends == Ends::Capped) {
            builder.add_face(cap)?;
        }
    }
    Ok(builder.finish())
}

/// Returns its two rims.
fn add_wall(
    builder: &mut Builder,
    contour: &[Bezier<DVec3>],
    offset: DVec3,
) -> Result<[Vec<EdgeUse>; 2], PatchError> {
    let mut posts = Vec::new();
    for segment in contour {
        let ends = [segment.points()[0], segment.points()[0] + offset];
        let vertices = ends.map(|end| builder.add_vertex(end));
        posts.push((
            builder.add_edge(Stretch::line(ends[0], ends[1]), vertices),
            vertices,
        ));
    }
    let mut rims = [Vec::new(), Vec::new()];
    for (k, segment) in contour.iter().enumerate() {
        let (first_post, starts) = posts[k];
        let (last_post, ends) = posts[(k + 1) % posts.len()];
        let knots = Knots::clamped(segment.degree(), &[0.0, 1.0])?;
        let low =
            Stretch::from(Nurbs::new(knots, segment.points().iter().copied())?).straightened();
        let high = low.placed(&glam::DAffine3::from_translation(offset));
        let [start, end] = low.ends();
        let surface = match low.is_line() {
            true => Surface::Plane(frame(start, (end - start).cross(offset), offset)),
            false => Surface::extruded(&low, [DVec3::ZERO, offset])?.into(),
        };
        let low = builder.add_edge(low, [starts[0], ends[0]]);
        let high = builder.add_edge(high, [starts[1], ends[1]]);
        builder.add_face(Face {
            loops: vec![vec![low, last_post, high.reversed(), first_post.reversed()]],
            is_oriented: true,
            ..Face::on(surface)
        })?;
        rims[0].push(low);
        rims[1].push(high);
    }
    Ok(rims)
}
