//! Hands teaset's meshes to JavaScript. `model.ts` describes what comes out.

use std::path::PathBuf;

use js_sys::{Array, Float32Array, Float64Array, Reflect, Uint32Array};
use teaset::web::package::{self, Group, Model, Object, Settings};
use wasm_bindgen::prelude::*;

/// A model's files, and how to tessellate it.
#[wasm_bindgen]
#[derive(Default)]
pub struct Request {
    files: Vec<(PathBuf, Vec<u8>)>,
    pub tolerance: Option<f64>,
    pub level: Option<f64>,
    pub angle: Option<f64>,
    pub smooth: bool,
    pub unit: Option<f64>,
}

#[wasm_bindgen]
impl Request {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        Self::default()
    }

    /// Of two files with one path, the later counts.
    pub fn add(&mut self, path: String, bytes: Vec<u8>) {
        self.files.push((path.into(), bytes));
    }

    /// Tessellates the file that was added as `path`.
    #[wasm_bindgen(unchecked_return_type = "unknown")]
    pub fn run(self, path: String) -> Result<JsValue, JsError> {
        let settings = Settings {
            tolerance: self.tolerance,
            level: self.level,
            angle: self.angle,
            smooth: self.smooth,
            unit: self.unit,
        };
        match package::tessellate(path.into(), self.files, &settings) {
            Ok(tessellated) => Ok(model(tessellated)),
            Err(message) => Err(JsError::new(&message)),
        }
    }
}

/// The memory of the instance that is now in use.
#[wasm_bindgen(js_name = currentMemory, unchecked_return_type = "WebAssembly.Memory")]
pub fn current_memory() -> JsValue {
    wasm_bindgen::memory()
}

fn model(model: Model) -> JsValue {
    let objects: Array = model.objects.into_iter().map(object).collect();
    record([
        ("objects", objects.into()),
        ("error", model.error.map_or(JsValue::NULL, JsValue::from)),
        ("warnings", strings(&model.warnings)),
        ("up", ["x", "y", "z"][model.up].into()),
    ])
}

fn object(object: Object) -> JsValue {
    let floats = |numbers: &[f32]| JsValue::from(Float32Array::from(numbers));
    let colors = if object.colors.is_empty() {
        JsValue::NULL
    } else {
        floats(&object.colors)
    };
    let groups: Array = object.groups.iter().map(group).collect();
    record([
        ("name", object.name.into()),
        ("positions", floats(&object.positions)),
        ("normals", floats(&object.normals)),
        ("uvs", floats(&object.uvs)),
        ("colors", colors),
        ("indices", Uint32Array::from(&*object.indices).into()),
        ("groups", groups.into()),
        ("instances", Float64Array::from(&*object.instances).into()),
        ("instanceNames", strings(&object.instance_names)),
    ])
}

fn group(group: &Group) -> JsValue {
    let color = match group.color {
        Some(channels) => Array::from_iter(channels.map(JsValue::from)).into(),
        None => JsValue::NULL,
    };
    record([
        ("start", group.start.into()),
        ("count", group.count.into()),
        ("color", color),
    ])
}

fn strings(texts: &[String]) -> JsValue {
    Array::from_iter(texts.iter().map(JsValue::from)).into()
}

/// A plain object, which can be posted to another thread.
fn record<const N: usize>(fields: [(&str, JsValue); N]) -> JsValue {
    let record = js_sys::Object::new();
    for (name, value) in fields {
        Reflect::set(&record, &name.into(), &value).expect("a new object takes any field");
    }
    record.into()
}
