//! Finds arcs that multiply, before they are composed. If each of thirty prims references the next
//! twice, the first is made of a billion others, and nothing could stop the library once it has begun.
//! So each layer is checked together with those before it, and is withheld if that fails.
//!
//! Layers are known by their numbers. A *stack* is a layer with its sublayers, and has that layer's number.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::nesting::MAX_DEPTH;
use crate::hashed::{HashMap, HashSet};

/// The most that one prim may be composed of, and one stack: sites, and layers.
const MAX_SITES: usize = 4096;

/// A path in a layer. One that starts with a dot starts at the layer's default prim.
pub(super) type Site = (usize, String);

/// A prim that has arcs: its stack, and their targets.
type Referrer = (usize, Rc<[Site]>);

/// Those of one layer.
pub(super) struct LayerArcs {
    pub layer: usize,
    pub default_prim: Option<String>,
    pub sublayers: Vec<usize>,
    /// By the path of a prim: what it references, inherits or specializes.
    pub targets: HashMap<String, Vec<Site>>,
}

#[derive(Default)]
pub(super) struct Arcs {
    /// By layer: the first stack that has it.
    stacks: HashMap<usize, usize>,
    sublayers: HashMap<usize, Vec<usize>>,
    default_prims: HashMap<usize, String>,
    /// By stack, and by the path of a prim.
    targets: HashMap<usize, HashMap<String, Vec<Site>>>,
    /// By layer: the prims that have an arc into it.
    referrers: HashMap<usize, BTreeSet<Referrer>>,
}

impl Arcs {
    pub fn add(&mut self, new: LayerArcs) -> Result<(), String> {
        let stack = *self.stacks.entry(new.layer).or_insert(new.layer);
        self.default_prims
            .extend(new.default_prim.map(|path| (new.layer, path)));
        for &sublayer in &new.sublayers {
            self.stacks.entry(sublayer).or_insert(stack);
        }
        self.sublayers.insert(new.layer, new.sublayers);
        let known = self.targets.entry(stack).or_default();
        let mut lists = BTreeSet::new();
        for (path, targets) in new.targets {
            let all = known.entry(path).or_default();
            all.extend(targets);
            lists.insert(Rc::<[Site]>::from(&all[..]));
        }
        for targets in &lists {
            for (layer, _) in targets.iter() {
                self.referrers
                    .entry(*layer)
                    .or_default()
                    .insert((stack, targets.clone()));
            }
        }

        if self.count_layers(stack, &mut HashMap::default()) > MAX_SITES {
            return Err(format!(
                "its sublayers come to more than the limit of {MAX_SITES}"
            ));
        }
        let mut counts = HashMap::default();
        let affected = self.leading_to([stack, new.layer]);
        for targets in lists.iter().chain(affected) {
            let each = targets
                .iter()
                .map(|site| self.count_sites(site, 0, &mut counts));
            if each.fold(0, usize::saturating_add) > MAX_SITES {
                return Err(format!(
                    "the arcs of a prim multiply to more than the limit of {MAX_SITES}"
                ));
            }
        }
        Ok(())
    }

    /// The targets of each prim whose arcs lead into one of `layers`, at once or in the end.
    fn leading_to(&self, layers: [usize; 2]) -> Vec<&Rc<[Site]>> {
        let mut is_met = HashSet::from_iter(layers);
        let mut ahead = Vec::from(layers);
        let mut lists = Vec::new();
        while let Some(layer) = ahead.pop() {
            for (stack, targets) in self.referrers.get(&layer).into_iter().flatten() {
                lists.push(targets);
                ahead.extend(is_met.insert(*stack).then_some(*stack));
            }
        }
        lists
    }

    fn count_layers(&self, layer: usize, counts: &mut HashMap<usize, usize>) -> usize {
        if let Some(&count) = counts.get(&layer) {
            return count;
        }
        // This ends a cycle. The library reports those.
        counts.insert(layer, 1);
        let below = self.sublayers.get(&layer).into_iter().flatten();
        let count = below
            .map(|&own| self.count_layers(own, counts))
            .fold(1, usize::saturating_add);
        counts.insert(layer, count);
        count
    }

    /// A site brings in the targets of its own arcs, and its namesakes below those of its ancestors.
    fn count_sites(
        &self,
        (layer, path): &Site,
        depth: usize,
        counts: &mut HashMap<Site, usize>,
    ) -> usize {
        /// Arcs that lead into their own prim make ever longer paths. The library finds that cycle.
        const PATIENCE: usize = 1 << 18;
        // A layer that has not been read may be in a variant that is not chosen.
        let Some(&stack) = self
            .stacks
            .get(layer)
            .filter(|_| self.sublayers.contains_key(layer))
        else {
            return 0;
        };
        let mut path = path.clone();
        if !path.starts_with('/') {
            let default = self.default_prims.get(layer).map_or("", String::as_str);
            path = format!(
                "/{}{}",
                default.trim_start_matches('/'),
                path.trim_start_matches('.')
            );
        }
        let site = (stack, path);
        if let Some(&count) = counts.get(&site) {
            return count;
        }
        if depth > MAX_DEPTH || counts.len() > PATIENCE {
            return 1;
        }
        counts.insert(site.clone(), 1);
        let (all, path) = (&self.targets[&stack], &site.1);
        let mut count: usize = 1;
        for end in path
            .match_indices('/')
            .map(|(end, _)| end)
            .chain([path.len()])
        {
            for (layer, target) in all.get(&path[..end]).into_iter().flatten() {
                let namesake = (*layer, format!("{target}{}", &path[end..]));
                count = count.saturating_add(self.count_sites(&namesake, depth + 1, counts));
                if count > MAX_SITES {
                    return count;
                }
            }
        }
        counts.insert(site, count);
        count
    }
}
