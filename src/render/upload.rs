//! Brings a buffer up to date by sending only what has changed.

use bytemuck::Pod;

/// Makes `buffer`, which holds `old`, hold `new`, which is as long. Returns the number of bytes sent.
pub(super) fn write_changes<T: Pod>(
    queue: &wgpu::Queue,
    buffer: &wgpu::Buffer,
    old: &[T],
    new: &[T],
) -> usize {
    /// Bytes are compared in blocks, so that scattered changes do not each take a write.
    const BLOCK: usize = 512;
    let [old, new]: [&[u8]; 2] = [old, new].map(bytemuck::cast_slice);
    let changed: Vec<bool> = old
        .chunks(BLOCK)
        .zip(new.chunks(BLOCK))
        .map(|(old, new)| old != new)
        .collect();
    let mut start = 0;
    let mut sent = 0;
    for run in changed.chunk_by(|a, b| a == b) {
        let end = new.len().min(start + BLOCK * run.len());
        if run[0] {
            queue.write_buffer(buffer, start as u64, &new[start..end]);
            sent += end - start;
        }
        start = end;
    }
    sent
}
