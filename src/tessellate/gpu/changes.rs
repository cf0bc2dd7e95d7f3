//! Brings a buffer up to date by sending only what has changed.

use bytemuck::Pod;

/// Bytes are compared in blocks, so that scattered changes do not each take a write.
const BLOCK: usize = 512;

/// Makes `buffer`, which starts with `old`, start with `new`, which is as long. Returns the number
/// of bytes sent.
pub(crate) fn write_changes<T: Pod>(
    queue: &wgpu::Queue,
    buffer: &wgpu::Buffer,
    old: &[T],
    new: &[T],
) -> usize {
    let old: &[u8] = bytemuck::cast_slice(old);
    let new: &[u8] = bytemuck::cast_slice(new);
    let block_end = |start: usize| new.len().min(start + BLOCK);
    let differs = |start: usize| old[start..block_end(start)] != new[start..block_end(start)];
    let mut sent = 0;
    let mut start = 0;
    while start < new.len() {
        let mut end = start;
        while end < new.len() && differs(end) {
            end = block_end(end);
        }
        if end > start {
            queue.write_buffer(buffer, start as u64, &new[start..end]);
            sent += end - start;
        }
        start = block_end(end);
    }
    sent
}
