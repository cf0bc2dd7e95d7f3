//! Finds arcs that multiply before they are composed. If each of thirty prims references the next
//! twice, the first is made of a billion others, and nothing could stop the library once it has begun.

use std::collections::{BTreeMap, BTreeSet};

use crate::hashed::HashMap;

/// The most prims that one may be composed of, through arcs that name no file.
const MAX_SITES: usize = 4096;

/// Of all layers together, since such an arc may lead to any layer of its stack.
#[derive(Default)]
pub(super) struct InnerArcs {
    targets: BTreeMap<String, BTreeSet<String>>,
}

impl InnerArcs {
    pub fn add(&mut self, arcs: &[(String, String)]) -> Result<(), String> {
        for (from, to) in arcs {
            self.targets
                .entry(from.clone())
                .or_default()
                .insert(to.clone());
        }
        let mut counts = HashMap::default();
        for (from, _) in arcs {
            if self.count_sites(from, 0, &mut counts) > MAX_SITES {
                return Err(format!(
                    "{from}: its arcs lead to more than the limit of {MAX_SITES} prims"
                ));
            }
        }
        Ok(())
    }

    /// A prim that is being counted has 1 in `counts`, which ends a cycle. The library reports those.
    fn count_sites<'a>(
        &'a self,
        prim: &'a str,
        depth: usize,
        counts: &mut HashMap<&'a str, usize>,
    ) -> usize {
        if let Some(&count) = counts.get(prim) {
            return count;
        }
        if depth > super::MAX_DEPTH {
            return usize::MAX;
        }
        counts.insert(prim, 1);
        let mut count: usize = 1;
        for target in self.targets.get(prim).into_iter().flatten() {
            count = count.saturating_add(self.count_sites(target, depth + 1, counts));
        }
        counts.insert(prim, count);
        count
    }
}
