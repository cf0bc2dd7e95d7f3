//! A caller's own function of heights, and the pipelines that it is compiled into.

use crate::hashed::HashSet;
use crate::tessellate::TessellateError;
use crate::tessellate::displace::unusable;
use crate::tessellate::gpu::displace_shader::{DisplaceShader, Evaluator};
use crate::tessellate::gpu::pipelines::{Cache, Pipelines};
use crate::tessellate::gpu::stage::{Stage, Variant, with_shared_parts};
use crate::tessellate::gpu::store::Storage;
use crate::tessellate::gpu::wait::block_on;
use crate::tessellate::tables::Kernel;

#[derive(Debug)]
pub(super) struct HeightFunction {
    wgsl: String,
    pipelines: Cache<(Stage, Variant), wgpu::ComputePipeline>,
}

impl HeightFunction {
    /// Fails if `wgsl` is not valid. A browser cannot wait for that verdict, and gives it in its console.
    pub fn new(pipelines: &Pipelines, wgsl: &str) -> Result<Self, TessellateError> {
        if !cfg!(target_family = "wasm") {
            let device = &pipelines.device;
            let scope = device.push_error_scope(wgpu::ErrorFilter::Validation);
            let shader = DisplaceShader::Lift(Evaluator::Pieces);
            let source = with_function(wgsl, shader, Kernel::Cubic, pipelines.storage);
            pipelines.module("teaset displacement", source);
            if let Some(error) = block_on(async { Ok(scope.pop().await) })? {
                return Err(unusable(error));
            }
        }
        Ok(Self {
            wgsl: wgsl.into(),
            pipelines: Cache::new(),
        })
    }

    /// `shader` is that of `stage`.
    pub fn pipeline(
        &self,
        pipelines: &Pipelines,
        shader: DisplaceShader,
        stage: Stage,
        variant: Variant,
    ) -> wgpu::ComputePipeline {
        self.pipelines.get((stage, variant), || {
            let source = with_function(&self.wgsl, shader, variant.kernel, pipelines.storage);
            let module = pipelines.module("teaset displacement", source);
            pipelines.compile_in(&module, stage, variant)
        })
    }
}

/// The caller's code comes first, so that messages have its own line numbers. WGSL has one scope for a
/// whole module, so what it declares under a name that `shader` has too gets another.
pub(super) fn with_function(
    wgsl: &str,
    shader: DisplaceShader,
    kernel: Kernel,
    storage: Storage,
) -> String {
    let own = with_shared_parts(storage, &shader.source(kernel, true));
    let (ours, theirs) = (declared_names(&own), declared_names(wgsl));
    let mut source = String::with_capacity(wgsl.len() + own.len());
    for token in tokens(wgsl) {
        source += token;
        if ours.contains(token) && theirs.contains(token) {
            source += "_of_caller";
        }
    }
    source + "\n" + &own
}

/// Each word, each comment, and each other character.
fn tokens(mut text: &str) -> impl Iterator<Item = &str> {
    let is_of_word = |character: char| character.is_alphanumeric() || character == '_';
    std::iter::from_fn(move || {
        let first = text.chars().next()?;
        let length = if text.starts_with("//") {
            text.find('\n')
        } else if text.starts_with("/*") {
            text.find("*/").map(|end| end + 2)
        } else if is_of_word(first) {
            text.find(|character| !is_of_word(character))
        } else {
            Some(first.len_utf8())
        };
        let (token, rest) = text.split_at(length.unwrap_or(text.len()));
        text = rest;
        Some(token)
    })
}

/// Those at the scope of the module.
fn declared_names(wgsl: &str) -> HashSet<&str> {
    const KEYWORDS: [&str; 6] = ["alias", "const", "fn", "override", "struct", "var"];
    let mut names = HashSet::default();
    let mut depth = 0;
    let mut awaits_name = false;
    for token in tokens(wgsl) {
        let is_word = token.starts_with(|first: char| first.is_alphabetic() || first == '_');
        match token {
            "{" => depth += 1,
            "}" => depth -= 1,
            // The address space of a variable comes before its name.
            "<" if awaits_name => depth += 1,
            ">" if awaits_name => depth -= 1,
            _ if depth != 0 || !is_word => {}
            _ if awaits_name => {
                names.insert(token);
                awaits_name = false;
            }
            _ => awaits_name = KEYWORDS.contains(&token),
        }
    }
    names
}
