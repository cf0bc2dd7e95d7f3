//! The tables that the stages in `shaders/streams` read: labels, and the fields of all members of a chain.

use std::sync::Arc;

use super::buffers::Buffers;
use super::extras::Extras;
use super::output::Output;
use super::pipelines::Pipelines;
use super::settings::Member;
use super::slot::Slot;
use super::store::Store;
use super::upload::Entry;
use crate::tessellate::packed::Packed;
use crate::tessellate::streams::field::Field;
use crate::tessellate::streams::label::Label;
use crate::tessellate::tables::NONE;
use crate::tessellate::{Streams, TessellateError};

/// Gives `model` the labels of the drawn faces of `surfaces`, one after another, if `streams` need them.
pub(super) fn add_labels<'a>(
    model: &mut Buffers,
    streams: Streams,
    surfaces: impl Iterator<Item = &'a Packed> + Clone,
) -> Result<(), TessellateError> {
    if !(streams.has_sites || streams.has_motion || streams.attribute_count > 0) {
        return Ok(());
    }
    let entry = |label: &Label| [label.face, label.domain, label.form, 0];
    let face_count: usize = (surfaces.clone())
        .map(|packed| packed.tables.drawn_count)
        .sum();
    let mut faces: Vec<Entry> = Vec::with_capacity(face_count);
    let mut pieces: Vec<Entry> = Vec::new();
    for packed in surfaces {
        for face in 0..packed.tables.drawn_count {
            match packed.labels_of(face) {
                [only] => faces.push(entry(only)),
                labels => {
                    faces.push([0, 0, 0, (face_count + pieces.len()) as u32]);
                    pieces.extend(labels.iter().map(entry));
                }
            }
        }
    }
    model.fill(Slot::Labels, &[faces, pieces].concat())
}

/// Some fields, one after another.
#[derive(Debug)]
struct FieldTable {
    /// Each with where it starts, in the order of their addresses.
    fields: Vec<(Arc<Field>, u32)>,
    buffers: Buffers,
}

impl FieldTable {
    fn start_of(&self, field: &Arc<Field>) -> Option<u32> {
        let address = |(own, _): &(Arc<Field>, u32)| Arc::as_ptr(own);
        let found = (self.fields).binary_search_by_key(&Arc::as_ptr(field), address);
        found.ok().map(|index| self.fields[index].1)
    }

    /// Makes `table` one for `slot` that has the `wanted` fields, unless it is.
    fn provide<'a>(
        table: &mut Option<Self>,
        pipelines: &Pipelines,
        slot: Slot,
        wanted: impl Iterator<Item = &'a Arc<Field>>,
    ) -> Result<(), TessellateError> {
        let mut wanted: Vec<&Arc<Field>> = wanted.collect();
        let has_all = |own: &Self| wanted.iter().all(|field| own.start_of(field).is_some());
        if table.as_ref().is_some_and(has_all) {
            return Ok(());
        }
        wanted.sort_unstable_by_key(|field| Arc::as_ptr(field));
        wanted.dedup_by_key(|field| Arc::as_ptr(field));
        let mut buffers = Buffers::new(&pipelines.device, &pipelines.queue, pipelines.storage);
        buffers.reserve::<Entry>(slot, wanted.iter().map(|own| own.entries.len()).sum())?;
        let mut fields = Vec::with_capacity(wanted.len());
        let mut start = 0;
        for field in wanted {
            buffers.write(slot, start, &field.entries);
            fields.push((field.clone(), start as u32));
            start += field.entries.len();
        }
        *table = Some(Self { fields, buffers });
        Ok(())
    }
}

/// Attributes last, and old positions are new in each frame, so each has a table of its own.
#[derive(Debug, Default)]
pub(super) struct FieldTables {
    attributes: Option<FieldTable>,
    attribute_count: u32,
    motion: Option<FieldTable>,
}

impl FieldTables {
    /// Uploads those fields of `extras` that `streams` need, unless it has them.
    pub fn provide<'a>(
        &mut self,
        pipelines: &Pipelines,
        streams: Streams,
        extras: impl Iterator<Item = &'a Extras> + Clone,
    ) -> Result<(), TessellateError> {
        self.attribute_count = streams.attribute_count;
        if streams.attribute_count > 0 {
            let wanted = extras.clone().flat_map(|extras| &extras.attributes);
            let slot = Slot::AttributeFields;
            FieldTable::provide(&mut self.attributes, pipelines, slot, wanted)?;
        }
        if streams.has_motion {
            let wanted = extras.filter_map(|extras| extras.motion.field());
            FieldTable::provide(&mut self.motion, pipelines, Slot::MotionFields, wanted)?;
        }
        Ok(())
    }

    /// Its tables, each with the slot that it is for.
    pub fn stores(&self) -> impl Iterator<Item = (Slot, &Store)> {
        let tables = [
            (Slot::AttributeFields, &self.attributes),
            (Slot::MotionFields, &self.motion),
        ];
        let tables = tables.into_iter();
        tables.filter_map(|(slot, table)| Some((slot, table.as_ref()?.buffers.store(slot))))
    }

    /// Has `output` read these tables.
    pub fn bind(&self, output: &mut Output) {
        for (slot, store) in self.stores() {
            output.share(slot, store);
        }
    }

    /// `member`, with where the fields of its `extras` are.
    pub fn described(&self, member: Member, extras: &Extras) -> Member {
        let start = |table: &Option<FieldTable>, field: Option<&Arc<Field>>| {
            let start = table.as_ref().zip(field);
            start.and_then(|(table, field)| table.start_of(field))
        };
        let in_points = extras.motion.pose().map(|_| 0);
        let motion = start(&self.motion, extras.motion.field()).or(in_points);
        Member {
            attributes: start(&self.attributes, extras.attributes.as_ref()).unwrap_or(NONE),
            attribute_count: self.attribute_count,
            motion: motion.unwrap_or(NONE),
            ..member
        }
    }
}
