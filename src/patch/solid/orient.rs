//! Winds the faces of a solid alike. Files do not always say which side is out, nor say it right.

use super::web::Web;
use super::{Flaw, Solid};

/// For each face, whether its outside is against the normal of its surface.
pub(super) fn flips(solid: &Solid, webs: &[Result<Web, Flaw>]) -> Vec<bool> {
    let neighbors = neighbors(solid, webs);
    let mut flips: Vec<bool> = solid.faces.iter().map(|face| face.is_reversed).collect();
    let mut is_seen = vec![false; flips.len()];
    for seed in 0..flips.len() {
        if std::mem::replace(&mut is_seen[seed], true) {
            continue;
        }
        let mut component = vec![seed];
        let mut next = 0;
        while let Some(&face) = component.get(next) {
            next += 1;
            for &(other, is_alike) in &neighbors[face] {
                if !std::mem::replace(&mut is_seen[other], true) {
                    flips[other] = flips[face] == is_alike;
                    component.push(other);
                }
            }
        }
        let overruled = component.iter().filter(|&&face| flips[face] != solid.faces[face].is_reversed);
        if 2 * overruled.count() > component.len() {
            for face in component {
                flips[face] ^= true;
            }
        }
    }
    if solid.open_edges() == 0 && webs.iter().all(Result::is_ok) && volume(webs, &flips) < 0.0 {
        for flip in &mut flips {
            *flip ^= true;
        }
    }
    flips
}

/// For each face, those across its edges, and whether their webs are wound like its own.
fn neighbors(solid: &Solid, webs: &[Result<Web, Flaw>]) -> Vec<Vec<(usize, bool)>> {
    let counts = solid.use_counts();
    let mut firsts: Vec<Option<(usize, bool)>> = vec![None; counts.len()];
    let mut neighbors = vec![Vec::new(); webs.len()];
    for (face, web) in webs.iter().enumerate() {
        // Where loops cross, their directions tell nothing.
        let sound = web.iter().filter(|web| web.ears.len() + 2 < web.corners.len());
        for step in sound.flat_map(|web| web.steps.values()) {
            let edge = step.segment.edge as usize;
            if step.segment.index == 0
                && counts[edge] == 2
                && let Some((other, is_forward)) = firsts[edge].replace((face, step.is_forward))
            {
                neighbors[face].push((other, is_forward != step.is_forward));
                neighbors[other].push((face, is_forward != step.is_forward));
            }
        }
    }
    neighbors
}

/// Six times that of a closed solid.
fn volume(webs: &[Result<Web, Flaw>], flips: &[bool]) -> f64 {
    let mut apex = None;
    let mut volume = 0.0;
    for (web, &flip) in webs.iter().flatten().zip(flips) {
        for triangle in web.unsorted_triangles() {
            let [a, b, c] = triangle.map(|corner| web.corner(corner).position);
            let height = (a - *apex.get_or_insert(a)).dot((b - a).cross(c - a));
            volume += if flip { -height } else { height };
        }
    }
    volume
}
