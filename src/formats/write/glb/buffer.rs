//! The binary chunk of a GLB file, with its views and accessors.

use glam::Vec3;
use serde_json::{Value, json};

pub(super) const VERTICES: Option<u32> = Some(34962);
pub(super) const INDICES: Option<u32> = Some(34963);

pub(super) const UNSIGNED_SHORT: u32 = 5123;
pub(super) const UNSIGNED_INT: u32 = 5125;
pub(super) const FLOAT: u32 = 5126;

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

    /// Adds an accessor, and returns its number.
    pub fn access(
        &mut self,
        view: usize,
        offset: usize,
        component: u32,
        kind: &str,
        count: usize,
    ) -> usize {
        let accessor = json!({"bufferView": view, "byteOffset": offset, "componentType": component, "count": count, "type": kind});
        self.accessors.push(accessor);
        self.accessors.len() - 1
    }

    /// Adds `records` with an accessor of their own, and returns its number. Each is some whole words.
    pub fn list<T: bytemuck::Pod>(
        &mut self,
        records: &[T],
        component: u32,
        kind: &str,
        target: Option<u32>,
    ) -> usize {
        let view = self.add(records.iter().copied(), target);
        self.access(view, 0, component, kind, records.len())
    }

    /// States the box around the `values` of an accessor, as positions must.
    pub fn set_range(&mut self, accessor: usize, values: impl Iterator<Item = Vec3>) {
        let grow = |[min, max]: [Vec3; 2], value| [min.min(value), max.max(value)];
        let [min, max] = values.fold([Vec3::MAX, Vec3::MIN], grow);
        self.accessors[accessor]["min"] = json!(min.to_array());
        self.accessors[accessor]["max"] = json!(max.to_array());
    }
}
