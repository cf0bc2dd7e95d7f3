//! What the writers of meshes write into.

use std::io::{self, BufWriter, Write};

pub(super) type Output<'a> = BufWriter<&'a mut dyn Write>;

/// Writes 32-bit words in little-endian order, as all three binary formats want them.
pub(super) fn write_words<T: bytemuck::Pod>(output: &mut Output, records: &[T]) -> io::Result<()> {
    if cfg!(target_endian = "little") {
        return output.write_all(bytemuck::cast_slice(records));
    }
    for word in bytemuck::cast_slice::<T, u32>(records) {
        output.write_all(&word.to_le_bytes())?;
    }
    Ok(())
}
