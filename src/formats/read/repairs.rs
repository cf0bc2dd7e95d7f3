//! The warnings about a shape that had to be mended.

use crate::mesh::Repairs;
use crate::scene::{Concern, Diagnostic};

/// Welding is what reading some formats means, and gets no warning. Cuts do not show in a picture.
/// A file that `is_sound`, such as a glTF whose own triangles are drawn, was repaired only to make a cage.
pub(crate) fn report(repairs: Repairs, is_sound: bool) -> Vec<Diagnostic> {
    let changes = [
        (
            repairs.shortened_faces,
            "faces that named a vertex twice in a row were shortened",
        ),
        (
            repairs.detached_faces,
            "faces with fewer than three different vertices were set apart",
        ),
        (
            repairs.flipped_faces,
            "faces were turned over to match their neighbours",
        ),
    ];
    let cuts = [
        (
            repairs.repeated_faces,
            "faces that repeat another were set apart, and are not subdivided",
        ),
        (
            repairs.branching_edges,
            "edges with more than two faces were cut open",
        ),
        (
            repairs.split_vertices,
            "vertices where separate fans of faces meet were split and pinned",
        ),
        (
            repairs.twisted_edges,
            "edges were cut open where the surface has only one side",
        ),
    ];
    let mut warnings = Vec::new();
    for (counts, concern) in [
        (&changes[..], Concern::Picture),
        (&cuts[..], Concern::Topology),
    ] {
        let concern = if is_sound { Concern::Cage } else { concern };
        for (count, repair) in counts.iter().filter(|(count, _)| *count > 0) {
            warnings.push(Diagnostic {
                concern,
                ..Diagnostic::new(format!("{repair}: {count}"))
            });
        }
    }
    warnings
}
