//! Keeps closed parts of a list of triangles apart, where welding by position would join those that touch.

use crate::hashed::HashMap;

/// Renumbers the positions `ids` of the vertices, so that a part whose `triangles` close by themselves shares
/// none with the rest. Each of the `groupings` gives a part for each vertex. Those with smaller parts come first.
pub(super) fn separate(ids: &mut [u32], triangles: &[[u32; 3]], groupings: &[&[u32]]) {
    /// No fewer triangles enclose anything.
    const TETRAHEDRON: u32 = 4;
    // For each vertex: the grouping and the part that is its shell.
    let mut shells: Vec<Option<(u32, u32)>> = vec![None; ids.len()];
    for (grouping, &parts) in (0..).zip(groupings) {
        // For each part: its triangles, and the sum of the hashes of its edges, in which opposite ones cancel.
        let mut sums = vec![(0u32, 0u64); ids.len()];
        for triangle in triangles
            .iter()
            .filter(|own| shells[own[0] as usize].is_none())
        {
            let (count, sum) = &mut sums[parts[triangle[0] as usize] as usize];
            let [a, b, c] = triangle.map(|vertex| ids[vertex as usize]);
            *count += 1;
            for (from, to) in [(a, b), (b, c), (c, a)] {
                *sum = sum
                    .wrapping_add(hash(from, to))
                    .wrapping_sub(hash(to, from));
            }
        }
        for (shell, &part) in shells.iter_mut().zip(parts) {
            if let (None, (TETRAHEDRON.., 0)) = (*shell, sums[part as usize]) {
                *shell = Some((grouping, part));
            }
        }
    }
    if shells.iter().all(|shell| *shell == shells[0]) {
        return;
    }
    let mut numbers = HashMap::default();
    for (id, shell) in ids.iter_mut().zip(shells) {
        let (grouping, part) = shell.unwrap_or((u32::MAX, 0));
        let next = numbers.len() as u32;
        *id = *numbers.entry([*id, grouping, part]).or_insert(next);
    }
}

fn hash(from: u32, to: u32) -> u64 {
    let mut bits = u64::from(from) << 32 | u64::from(to);
    for _ in 0..2 {
        bits = bits.wrapping_mul(0x9e37_79b9_7f4a_7c15);
        bits ^= bits >> 29;
    }
    bits
}
