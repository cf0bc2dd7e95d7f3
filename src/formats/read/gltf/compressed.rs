//! Draco and meshopt, through their decoders.

use bytemuck::Pod;
use draco_core::decode_limits::DecodeLimits;
use draco_core::{DecoderBuffer, Mesh, MeshDecoder};
use optimesh::{indexcodec, vertexcodec, vertexfilter};

use super::Result;
use super::accessor::Rows;
use super::document::Document;
use super::json::Json;

pub(super) const DRACO: &str = "KHR_draco_mesh_compression";
pub(super) const MESHOPT: [&str; 2] = ["EXT_meshopt_compression", "KHR_meshopt_compression"];

/// The bytes of a buffer view, from its extension object and its stream.
pub(super) fn meshopt(document: &Document, packing: &Json, stream: &[u8]) -> Result<Vec<u8>> {
    let count = packing.get("count").whole()?;
    let stride = packing.get("byteStride").whole()?;
    document.reserve(count.saturating_mul(stride) / 8, packing)?;
    let mut bytes = vec![0; count * stride];
    let decoded = match (packing.get("mode").text()?, stride, count % 3) {
        ("ATTRIBUTES", 4..=256, _) if stride % 4 == 0 => {
            vertexcodec::decode_vertex_buffer(&mut bytes, count, stride, stream).is_ok()
        }
        ("TRIANGLES", 2, 0) => retyped(&mut bytes, |to| {
            indexcodec::decode_index_buffer::<u16>(to, stream).is_ok()
        }),
        ("TRIANGLES", 4, 0) => retyped(&mut bytes, |to| {
            indexcodec::decode_index_buffer::<u32>(to, stream).is_ok()
        }),
        ("INDICES", 2, _) => retyped(&mut bytes, |to| {
            indexcodec::decode_index_sequence::<u16>(to, stream).is_ok()
        }),
        ("INDICES", 4, _) => retyped(&mut bytes, |to| {
            indexcodec::decode_index_sequence::<u32>(to, stream).is_ok()
        }),
        _ => return Err(packing.error("its mode, stride and count do not go together")),
    };
    if !decoded {
        return Err(packing.error("the meshopt data is damaged"));
    }
    match (
        packing
            .find("filter")
            .map_or(Ok("NONE"), |filter| filter.text())?,
        stride,
    ) {
        ("NONE", _) => {}
        ("OCTAHEDRAL", 4) => retyped(&mut bytes, vertexfilter::decode_filter_oct8),
        ("OCTAHEDRAL", 8) => retyped(&mut bytes, vertexfilter::decode_filter_oct16),
        ("QUATERNION", 8) => retyped(&mut bytes, vertexfilter::decode_filter_quat),
        ("COLOR", 4) => vertexfilter::decode_filter_color8(&mut bytes),
        ("COLOR", 8) => retyped(&mut bytes, vertexfilter::decode_filter_color16),
        ("EXPONENTIAL", 4..) => retyped(&mut bytes, vertexfilter::decode_filter_exp),
        _ => return Err(packing.error("its filter and stride do not go together")),
    }
    Ok(bytes)
}

/// Lets `change` work on the bytes as numbers, which may need an alignment that they lack.
fn retyped<T: Pod, R>(bytes: &mut [u8], change: impl FnOnce(&mut [T]) -> R) -> R {
    let mut numbers: Vec<T> = bytemuck::pod_collect_to_vec(bytes);
    let result = change(&mut numbers);
    bytes.copy_from_slice(bytemuck::cast_slice(&numbers));
    result
}

/// A decoded primitive, with its extension object.
pub(super) struct Draco<'a>(Mesh, Json<'a>);

impl<'a> Draco<'a> {
    pub fn decode(document: &Document, packing: Json<'a>) -> Result<Self> {
        let limits = DecodeLimits::default()
            .with_max_points(1 << 24)
            .with_max_faces(1 << 24)
            .with_max_decoded_bytes(1 << 29);
        let mut stream =
            DecoderBuffer::new(document.view(&packing.get("bufferView"))?.0).with_limits(limits);
        let mut mesh = Mesh::new();
        let decoded = MeshDecoder::new().decode(&mut stream, &mut mesh);
        decoded
            .map_err(|error| packing.error(format_args!("the Draco data is damaged: {error}")))?;
        document.reserve(3 * mesh.num_faces(), &packing)?;
        Ok(Self(mesh, packing))
    }

    pub fn indices(&self) -> Vec<f64> {
        self.0
            .faces()
            .as_flattened()
            .iter()
            .map(|point| point.0.into())
            .collect()
    }

    /// The attribute `name`, whose accessor `index` refers to. It may be one that is not compressed.
    pub fn rows(
        &self,
        document: &Document,
        name: &str,
        index: &Json,
        widths: &[usize],
    ) -> Result<Rows> {
        let Some(id) = self.1.get("attributes").find(name) else {
            return document.rows(index, widths);
        };
        let attribute = self.0.attribute_by_unique_id(id.whole()? as u32);
        let attribute =
            attribute.ok_or_else(|| id.error("the Draco data has no such attribute"))?;
        document.decoded_rows(index, widths, |width| {
            document.reserve(self.0.num_points() * width, index)?;
            Ok(attribute
                .read_f32s(self.0.num_points(), width)
                .into_iter()
                .map(f64::from)
                .collect())
        })
    }
}
