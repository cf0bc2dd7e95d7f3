//! Buffer views that meshoptimizer has compressed.

use bytemuck::Pod;
use optimesh::{indexcodec, vertexcodec, vertexfilter};

use super::Result;
use super::json::Json;

pub(super) const MESHOPT: [&str; 2] = ["EXT_meshopt_compression", "KHR_meshopt_compression"];

/// The bytes of a buffer view, from its extension object and its stream. `reserve` must
/// first find room for so many numbers.
pub(super) fn decode(
    packing: &Json,
    stream: &[u8],
    reserve: impl FnOnce(usize) -> Result<()>,
) -> Result<Vec<u8>> {
    let count = packing.get("count").whole()?;
    let stride = packing.get("byteStride").whole()?;
    reserve(count.saturating_mul(stride) / 8)?;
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
pub(super) fn retyped<T: Pod, R>(bytes: &mut [u8], change: impl FnOnce(&mut [T]) -> R) -> R {
    let mut numbers: Vec<T> = bytemuck::pod_collect_to_vec(bytes);
    let result = change(&mut numbers);
    bytes.copy_from_slice(bytemuck::cast_slice(&numbers));
    result
}
