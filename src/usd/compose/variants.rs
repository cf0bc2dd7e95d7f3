//! The user's choice of variants, as a layer that is stronger than the model's own.

use std::collections::BTreeMap;
use std::fmt::Write;

use openusd::sdf::Path;
use openusd::usd::PrimPredicate;

use super::assets::Location;
use super::stage::Stage;
use crate::formats::read::{Result, Variant, text};
use crate::scene::Diagnostic;

/// What the layer says of one prim.
#[derive(Default)]
struct Override {
    selections: BTreeMap<String, String>,
    /// Nothing within an instance can be overridden, so it must cease to be one.
    has_overrides_within: bool,
    children: BTreeMap<String, Override>,
}

/// Composes the model in `bytes` with these `variants`.
pub(in crate::usd) fn open(root: Location, bytes: &[u8], variants: &[Variant]) -> Result<Stage> {
    /// A variant may bring variant sets of its own, so they are chosen in rounds.
    const MAX_ROUNDS: usize = 8;
    let mut stage = Stage::open(root, bytes)?;
    let mut top = Override::default();
    let mut is_found = vec![false; variants.len()];
    for _ in (0..MAX_ROUNDS).take_while(|_| !variants.is_empty()) {
        stage.survey()?;
        let mut paths = Vec::new();
        let all = PrimPredicate::ALL.with_instance_proxies(true);
        stage.ask(
            stage
                .composed
                .traverse(all, |path| paths.push(path.clone())),
        );
        let mut has_changed = false;
        for path in &paths {
            // A later choice of the same set wins.
            let mut chosen = BTreeMap::new();
            for (variant, is_found) in variants.iter().zip(&mut is_found) {
                if offers(&stage, path, variant) {
                    *is_found = true;
                    chosen.insert(variant.set.clone(), variant.name.clone());
                }
            }
            if !chosen.is_empty() {
                let known = &mut top.at(path).selections;
                has_changed |= *known != chosen;
                *known = chosen;
            }
        }
        if !has_changed {
            break;
        }
        let mut session = "#usda 1.0\n".to_owned();
        top.write_children(&mut session);
        stage = stage.with_session(session)?;
    }
    match variants
        .iter()
        .zip(is_found)
        .find(|(_, is_found)| !is_found)
    {
        Some((variant, _)) => Err(not_found(&stage, variant)),
        None => Ok(stage),
    }
}

fn offers(stage: &Stage, path: &Path, variant: &Variant) -> bool {
    if variant
        .prim
        .as_ref()
        .is_some_and(|prim| prim != path.as_str())
    {
        return false;
    }
    let has_variant = |(layer, spec): &(String, Path)| {
        let wanted = spec.append_variant_selection(&variant.set, &variant.name);
        (stage.composed.layer(layer)).is_some_and(|layer| layer.data().has_spec(&wanted))
    };
    let specs = stage.ask(stage.composed.prim(path).prim_stack());
    specs.iter().any(has_variant)
}

fn not_found(stage: &Stage, Variant { prim, set, name }: &Variant) -> Diagnostic {
    let describe = |(set, variants): (String, Vec<String>)| format!("{set}={}", variants.join("|"));
    let sets: Vec<String> = stage.variant_sets().into_iter().map(describe).collect();
    let known = if sets.is_empty() {
        "none".into()
    } else {
        sets.join(", ")
    };
    let place = prim
        .as_ref()
        .map_or(String::new(), |prim| format!(" on {prim}"));
    let wanted = text::quote(&format!("{set}={name}"));
    Diagnostic::new(format!(
        "there is no variant {wanted}{place}; the model has {known}"
    ))
}

impl Override {
    fn at(&mut self, path: &Path) -> &mut Self {
        let mut own = self;
        for name in path.as_str().split('/').skip(1) {
            own.has_overrides_within = true;
            own = own.children.entry(name.into()).or_default();
        }
        own
    }

    fn write_children(&self, text: &mut String) {
        // Writing to a string cannot fail.
        for (name, child) in &self.children {
            let _ = writeln!(text, "over \"{name}\" (");
            if child.has_overrides_within {
                *text += "instanceable = false\n";
            }
            *text += "variants = {\n";
            for (set, variant) in &child.selections {
                let _ = writeln!(text, "string \"{set}\" = \"{variant}\"");
            }
            *text += "})\n{\n";
            child.write_children(text);
            *text += "}\n";
        }
    }
}
