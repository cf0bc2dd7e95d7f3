//! The vertices that faces have in common. An engine skins each vertex, so a baked mesh should have few.

/// For each vertex, the first that is in its group and `is_alike`. `groups` has a number below
/// their count for each vertex.
pub(super) fn firsts_alike(groups: &[u32], is_alike: impl Fn(usize, usize) -> bool) -> Vec<u32> {
    let mut known: Vec<Vec<u32>> = vec![Vec::new(); groups.len()];
    let mut firsts = Vec::with_capacity(groups.len());
    for (vertex, &group) in groups.iter().enumerate() {
        let others = &mut known[group as usize];
        let found = others
            .iter()
            .find(|&&other| is_alike(other as usize, vertex));
        firsts.push(found.copied().unwrap_or_else(|| {
            others.push(vertex as u32);
            vertex as u32
        }));
    }
    firsts
}
