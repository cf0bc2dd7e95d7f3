//! A cage in its bind pose. Nodes and joints may scale a mesh by any amount, so each part is meshed at
//! the size that it has at rest, where the tolerance is meant.

use glam::DVec3;

use crate::hashed::HashMap;
use crate::scene::{Attachment, Figure};
use crate::spline::stretch;

/// For each submesh of a figure: the most that the rest pose stretches it.
pub(super) struct Scales(pub Vec<f64>);

impl Scales {
    pub fn of(figure: &Figure) -> Self {
        // Meshes of one skin may be welded to each other, and copies of one mesh are written once.
        let group = |attachment: &Attachment| attachment.skin.ok_or(attachment.mesh.number);
        let skin = figure.skin();
        let worlds = figure.pose.worlds();
        let mut stretches = Vec::new();
        for joint in skin.joints() {
            let matrix = worlds[joint.node].matrix3 * joint.inverse_bind.matrix3;
            stretches.push(stretch(&matrix));
        }
        let mut most = HashMap::default();
        for submesh in &figure.submeshes {
            let own = most
                .entry(group(&figure.attachments[submesh.attachment]))
                .or_insert(0.0);
            for vertex in submesh.vertices.clone() {
                let share = |(joint, weight)| f64::from(weight) * stretches[joint as usize];
                *own = skin.influences(vertex).map(share).sum::<f64>().max(*own);
            }
        }
        let mut scales = Vec::new();
        for submesh in &figure.submeshes {
            let scale = most[&group(&figure.attachments[submesh.attachment])];
            // A part that is hidden at rest, by a scale of 0, has its own size when a clip shows it.
            scales.push(if scale > 1e-12 { scale } else { 1.0 });
        }
        Self(scales)
    }

    /// `positions` are those of the figure's cage.
    pub fn move_to_bind_pose(&self, figure: &Figure, positions: &mut [DVec3]) {
        let bound = figure.cage_skin().vertices().zip(&figure.cage_sources);
        for (position, (vertex, &source)) in positions.iter_mut().zip(bound) {
            *position = vertex.position.as_dvec3() * self.0[figure.submesh_at(source)];
        }
    }
}
