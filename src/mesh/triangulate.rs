use glam::DVec3;

/// Appends the `corners.len() − 2` triangles of a polygon, as indices of its corners, wound like it.
/// They lie inside its outline, even if it is concave.
pub(crate) fn triangulate(corners: &[DVec3], triangles: &mut Vec<[usize; 3]>) {
    let count = corners.len();
    let around =
        |k: usize| [k + count - 1, k, k + 1].map(|place| corners[place % count] - corners[0]);
    let normal: DVec3 = if count > 3 {
        (0..count).map(around).map(|[_, a, b]| a.cross(b)).sum()
    } else {
        DVec3::ZERO
    };
    let is_reflex = |k: &usize| {
        let [a, b, c] = around(*k);
        (b - a).cross(c - b).dot(normal) < 0.0
    };
    let reflex = (0..count).find(is_reflex);
    if let (Some(_), 5.., Some(normal)) = (reflex, count, normal.try_normalize()) {
        let (x, y) = normal.any_orthonormal_pair();
        let mut found = Vec::<usize>::new();
        earcut::Earcut::new().earcut(
            corners
                .iter()
                .map(|&corner| [x, y].map(|axis| axis.dot(corner - corners[0]))),
            &[],
            &mut found,
        );
        // Ear clipping leaves out corners on a straight line, which would open the mesh there.
        let mut chords: Vec<[usize; 2]> = Vec::new();
        for triangle in found.as_chunks_mut::<3>().0 {
            triangle.sort_unstable();
            let [a, b, c] = *triangle;
            triangles.push([a, b, c]);
            chords.extend([[a, b], [b, c], [c, a]]);
        }
        crate::order::sort_few_by_key(&mut chords, |&chord| chord);
        for &[from, to] in chords
            .iter()
            .filter(|&&[from, to]| chords.binary_search(&[to, from]).is_err())
        {
            let skipped = (to + count - from) % count;
            triangles
                .extend((1..skipped).map(|k| [from, (from + k) % count, (from + k + 1) % count]));
        }
        if !found.is_empty() {
            return;
        }
    }
    let apex = reflex.unwrap_or(0);
    triangles.extend((1..count - 1).map(|k| [apex, (apex + k) % count, (apex + k + 1) % count]));
}
