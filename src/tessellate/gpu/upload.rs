//! The tables of a surface in the form that the shaders read.

use bytemuck::cast_slice;

use super::buffers::Buffers;
use super::pipelines::Pipelines;
use super::slot::Slot;
use crate::patch::layout::Layout;
use crate::tessellate::packed::Packed;
use crate::tessellate::records::Span;
use crate::tessellate::tables::{FaceInfo, NONE, Tables};
use crate::tessellate::{TessellateError, Vertex};

/// One invocation goes through the lines of a lattice, and must stay under Mesa's loop limit.
const MAX_LINES: usize = 256;

pub(super) type Entry = [u32; 4];

/// The bytes of the largest buffer that a surface needs, at its coarsest.
pub(super) fn largest_buffer(tables: &Tables) -> u64 {
    let summary = tables.summary();
    let rings = usize::from(summary.has_trees()) * tables.parts.len().div_ceil(4);
    let entries = 2 * tables.parts.len() + tables.seams.len() + tables.corners.len() + rings;
    let lengths = [
        (tables.net_length, size_of::<Entry>()),
        (entries, size_of::<Entry>()),
        (tables.line_count, size_of::<Span>()),
        (tables.parts.len(), size_of::<Vertex>()),
        (summary.kept_length(), size_of::<u32>()),
    ];
    let bytes = lengths.map(|(count, size)| count as u64 * size as u64);
    bytes.into_iter().max().unwrap_or(0)
}

/// The buffers that do not depend on the options.
pub(super) fn upload(pipelines: &Pipelines, packed: &Packed) -> Result<Buffers, TessellateError> {
    let mut buffers = Buffers::new(&pipelines.device, &pipelines.queue, pipelines.storage);
    buffers.fill(Slot::Nets, &packed.nets)?;
    add_tables(pipelines, &packed.tables, &mut buffers)?;
    Ok(buffers)
}

/// Gives `buffers` the faces and the parts.
pub(super) fn add_tables(
    pipelines: &Pipelines,
    tables: &Tables,
    buffers: &mut Buffers,
) -> Result<(), TessellateError> {
    let lattices = tables.layouts.iter().flat_map(|layout| &layout.lattice);
    if let Some(lines) = lattices.map(Vec::len).find(|&lines| lines > MAX_LINES)
        && pipelines.has_loop_limit
    {
        let [bytes, limit] = [lines, MAX_LINES].map(|lines| (lines * size_of::<u32>()) as u64);
        return Err(TessellateError::TooLargeForDevice {
            what: "the lattice of one face",
            bytes,
            limit,
        });
    }
    buffers.fill(Slot::Faces, &faces(tables))?;
    buffers.fill(Slot::Parts, &parts(tables, tables.summary().has_trees()))
}

/// Gives `buffers` the parts again, with those at each corner listed as they are for a cage.
pub(super) fn add_rings(tables: &Tables, buffers: &mut Buffers) -> Result<(), TessellateError> {
    buffers.fill(Slot::Parts, &parts(tables, true))
}

/// The faces, their textures, and the layouts that both now point to.
fn faces(tables: &Tables) -> Vec<Entry> {
    let count = tables.faces.len() + tables.textures.len();
    let mut entries = vec![[0; 4]; count * size_of::<FaceInfo>() / size_of::<Entry>()];
    let mut starts = Vec::with_capacity(tables.layouts.len());
    for layout in &tables.layouts {
        starts.push(entries.len() as u32);
        push_layout(layout, &mut entries);
    }
    let slots = bytemuck::cast_slice_mut::<Entry, u32>(&mut entries)
        .chunks_exact_mut(size_of::<FaceInfo>() / 4);
    let infos = tables.faces.iter().chain(&tables.textures);
    for (face, (slot, info)) in slots.zip(infos).enumerate() {
        slot.copy_from_slice(cast_slice(&[FaceInfo {
            layout_id: starts[info.layout_id as usize],
            first_patch: tables.members.get(face).copied().unwrap_or(0),
            ..*info
        }]));
    }
    entries
}

/// `shared/layout.wgsl` describes the form.
fn push_layout(layout: &Layout, entries: &mut Vec<Entry>) {
    let [along_u, along_v] = &layout.lattice;
    let counts = [
        layout.pieces.len(),
        layout.forks.len(),
        along_u.len(),
        along_v.len(),
    ];
    entries.push(counts.map(|count| count as u32));
    entries.extend_from_slice(cast_slice(&layout.pieces));
    entries.extend_from_slice(cast_slice(&layout.forks));
    let mut positions = layout.lattice.concat();
    positions.resize(positions.len().next_multiple_of(4), 0);
    entries.extend_from_slice(cast_slice(&positions));
}

/// The parts, and which of them each seam and corner has.
fn parts(tables: &Tables, has_rings: bool) -> Vec<Entry> {
    let mut entries: Vec<Entry> = cast_slice(&tables.parts).to_vec();
    for &[first, second] in &tables.seams {
        let word = 4 * entries.len() as u32;
        entries.push([first, second, word, word + 1 + u32::from(second != NONE)]);
    }
    let first_corner = entries.len();
    entries.extend(tables.corners.iter().map(|&part| [part, NONE, 0, 0]));
    if has_rings {
        push_rings(tables, first_corner, &mut entries);
    }
    entries
}

/// Lists all parts that start at each corner.
fn push_rings(tables: &Tables, first_corner: usize, entries: &mut Vec<Entry>) {
    let corner_of = |id: u32| tables.parts[id as usize].corner as usize;
    let mut ids = tables.rings();
    let mut word = 4 * entries.len() as u32;
    for ring in ids.chunk_by(|&a, &b| corner_of(a) == corner_of(b)) {
        let end = word + ring.len() as u32;
        entries[first_corner + corner_of(ring[0])][2..].copy_from_slice(&[word, end]);
        word = end;
    }
    ids.resize(ids.len().next_multiple_of(4), NONE);
    entries.extend_from_slice(cast_slice(&ids));
}
