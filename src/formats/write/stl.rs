//! Binary STL.

use std::io::{self, Write};

use super::{Export, Output, write_words};

pub(super) fn write(export: &Export, output: &mut Output) -> io::Result<()> {
    // The header must not start with "solid", which marks the text format.
    write!(output, "{:80}", "Written by teaset")?;
    write_words(output, &[export.total(|mesh| mesh.triangles.len()) as u32])?;
    for copy in &export.copies {
        let mesh = export.placed(copy);
        for triangle in &mesh.triangles {
            let [a, b, c] = triangle.map(|vertex| mesh.position(vertex));
            let normal = (b - a).cross(c - a).normalize_or_zero();
            write_words(output, &[normal, a, b, c].map(|vector| vector.as_vec3()))?;
            output.write_all(&[0; 2])?;
        }
    }
    Ok(())
}
