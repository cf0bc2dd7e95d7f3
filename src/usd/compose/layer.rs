//! One file of a stage, checked, with what can be told of it before it is composed.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Cursor;
use std::sync::Arc;

use openusd::sdf::{self, AbstractData, SpecType, Value};
use openusd::usda::parser::Parser;
use openusd::usdc::CrateData;

use super::{usda, usdc};
use crate::formats::read::{Result, text};
use crate::scene::Diagnostic;

/// A reference, a payload, an inherit or a specialize.
pub(super) struct LayerArc {
    pub prim: String,
    /// It is empty for the layer's own stack.
    pub file: String,
    /// It is a dot for that file's default prim.
    pub target: String,
}

#[derive(Default)]
pub(super) struct Layer {
    /// As the library is to read it.
    pub bytes: Arc<[u8]>,
    pub default_prim: Option<String>,
    pub sublayers: Vec<String>,
    /// Those of its prims, in any variant.
    pub arcs: Vec<LayerArc>,
    /// The variants of each set.
    pub variant_sets: BTreeMap<String, BTreeSet<String>>,
    /// The attributes that are animated by splines.
    pub splines: Vec<String>,
}

impl Layer {
    pub fn new(mut bytes: Vec<u8>) -> Result<Self> {
        let mut layer = Self::default();
        if bytes.starts_with(usdc::MAGIC) {
            usdc::check(&mut bytes).map_err(Diagnostic::new)?;
            let data = CrateData::open(Cursor::new(&bytes[..]), true);
            layer.survey(&data.map_err(damaged)?)?;
        } else {
            let text = usda::normalized(&text::decode(&bytes)?)?;
            layer.survey(&parse(&text)?)?;
            bytes = text.into();
        }
        layer.bytes = bytes.into();
        Ok(layer)
    }

    fn survey(&mut self, data: &dyn AbstractData) -> Result<()> {
        const FIELDS: [&str; 6] = [
            "defaultPrim",
            "subLayers",
            "references",
            "payload",
            "inheritPaths",
            "specializes",
        ];
        for path in data.spec_paths() {
            if data.spec_type(&path) == Some(SpecType::Variant)
                && let Some(sdf::PathElement::Variant { set, selection }) = path.last_element()
            {
                let variants = self.variant_sets.entry(set.into()).or_default();
                variants.insert(selection.into());
            }
            if path.is_property_path() {
                if data.has_field(&path, "spline") {
                    self.splines.push(path.to_string());
                }
                continue;
            }
            for field in FIELDS {
                if let Some(value) = data.try_field(&path, field).map_err(damaged)? {
                    self.add_arcs(&path, &value);
                }
            }
        }
        Ok(())
    }

    fn add_arcs(&mut self, from: &sdf::Path, arcs: &Value) {
        let mut add = |file: &str, target: &sdf::Path| {
            let prim = from.strip_all_variant_selections();
            let target = if target.is_empty() {
                ".".into()
            } else {
                prim.make_absolute(target).to_string()
            };
            let (prim, file) = (prim.to_string(), file.into());
            self.arcs.push(LayerArc { prim, file, target });
        };
        match arcs {
            Value::Token(name) => self.default_prim = Some(name.as_str().into()),
            Value::StringVec(files) => self.sublayers.clone_from(files),
            Value::PathListOp(paths) => paths.iter().for_each(|path| add("", path)),
            Value::Payload(arc) => add(&arc.asset_path, &arc.prim_path),
            Value::PayloadListOp(arcs) => {
                (arcs.iter()).for_each(|arc| add(&arc.asset_path, &arc.prim_path))
            }
            Value::ReferenceListOp(arcs) => {
                (arcs.iter()).for_each(|arc| add(&arc.asset_path, &arc.prim_path))
            }
            _ => {}
        }
    }
}

fn damaged(error: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::new(format!("the file is damaged: {error:#}"))
}

fn parse(text: &str) -> Result<sdf::Data> {
    let mut parser = Parser::new(text);
    let error = match parser.parse() {
        Ok(specs) => return Ok(sdf::Data::from_specs(specs)),
        Err(error) => error.root_cause().to_string(),
    };
    let cause = match error.starts_with("Logos error") {
        true => "a character that has no place here",
        false => &error[..error.floor_char_boundary(160)],
    };
    Err(Diagnostic {
        line: parser.last_error_highlight().map(|place| place.line),
        ..Diagnostic::new(format!("this cannot be read as USD: {cause}"))
    })
}
