//! The binary chunk of a GLB file, with its views and accessors.

use serde_json::{Value, json};

pub(super) const VERTICES: Option<u32> = Some(34962);
pub(super) const INDICES: Option<u32> = Some(34963);

#[derive(Default)]
pub(super) struct Buffer {
    /// Words of 32 bits, in this machine's order.
    pub words: Vec<u32>,
    pub views: Vec<Value>,
    pub accessors: Vec<Value>,
}

impl Buffer {
    /// Adds a view of `records`, and returns its number.
    pub fn add<T: bytemuck::Pod>(
        &mut self,
        records: impl Iterator<Item = T>,
        target: Option<u32>,
    ) -> usize {
        let start = self.words.len();
        for record in records {
            self.words
                .extend_from_slice(bytemuck::cast_slice(&[record]));
        }
        let mut view = json!({"buffer": 0, "byteOffset": 4 * start, "byteLength": 4 * (self.words.len() - start)});
        if let Some(target) = target {
            view["target"] = target.into();
        }
        if target == VERTICES {
            view["byteStride"] = size_of::<T>().into();
        }
        self.views.push(view);
        self.views.len() - 1
    }

    /// Adds the bytes of a file, and returns the number of their view.
    pub fn add_bytes(&mut self, bytes: &[u8]) -> usize {
        let word = |chunk: &[u8]| {
            u32::from_le_bytes(std::array::from_fn(|k| chunk.get(k).copied().unwrap_or(0)))
        };
        let view = self.add(bytes.chunks(4).map(word), None);
        self.views[view]["byteLength"] = bytes.len().into();
        view
    }

    /// Adds an accessor of floats or, for a scalar, of indices. Returns its number.
    pub fn access(&mut self, view: usize, offset: usize, kind: &str, count: usize) -> usize {
        const FLOAT: u32 = 5126;
        const UNSIGNED_INT: u32 = 5125;
        let component = if kind == "SCALAR" {
            UNSIGNED_INT
        } else {
            FLOAT
        };
        let accessor = json!({"bufferView": view, "byteOffset": offset, "componentType": component, "count": count, "type": kind});
        self.accessors.push(accessor);
        self.accessors.len() - 1
    }
}
