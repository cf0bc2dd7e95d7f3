//! The buffers that a displaced mesh is kept in, and the sets of them that its stages bind.

use super::records::{
    Cell, Demand, Lifted, Occupancy, Rounds, Totals, VertexRecord, displacement_records,
    face_records,
};
use super::shape::Displaced;
use super::sizing::Capacity;
use crate::tessellate::TessellateError;
use crate::tessellate::gpu::buffers::{Buffers, Launch};
use crate::tessellate::gpu::pipelines::Pipelines;
use crate::tessellate::gpu::pool::Pool;
use crate::tessellate::gpu::roster::Roster;
use crate::tessellate::gpu::slot::Slot;
use crate::tessellate::gpu::store::Store;
use crate::tessellate::gpu::upload::{Entry, add_rings, upload};
use crate::tessellate::tables::Tables;

/// What is kept when the room grows. Vertices are made again.
const KEPT: [Slot; 3] = [Slot::Cells, Slot::VertexRecords, Slot::Lists];

/// Each set has the same stores as the first, but for one or two.
#[derive(Debug)]
pub(super) struct CellBuffers {
    /// Its stages take the vertices that are new, and it is for the even rounds.
    pub main: Buffers,
    pub odd_rounds: Buffers,
    pub all_vertices: Buffers,
    /// The pairs of cells that there is room for.
    pub room: u64,
    pub lookup_size: u64,
    /// See [`Demand`].
    pub run_length: u32,
    /// Those that it has outgrown, until their contents have been copied.
    outgrown: Option<Buffers>,
    /// The flag that makes a stage take all vertices.
    takes_all: Store,
}

impl CellBuffers {
    /// With no room yet, for the one seat of `roster`.
    pub fn new(
        pipelines: &Pipelines,
        roster: &Roster,
        displaced: &Displaced,
    ) -> Result<Self, TessellateError> {
        let packed = displaced.source.packed();
        let mut main = roster.model.clone();
        if !roster.summary.has_trees() {
            add_rings(&packed.tables, &mut main)?;
        }
        main.fill(Slot::FaceRecords, &face_records(packed, &displaced.table))?;
        main.reserve::<Demand>(Slot::Demand, 1)?;
        main.reserve::<Occupancy>(Slot::Occupancy, 1)?;
        main.reserve::<Totals>(Slot::Totals, 1)?;
        main.reserve::<Rounds>(Slot::Rounds, 1)?;
        main.reserve::<Rounds>(Slot::NextRounds, 1)?;
        main.fill(Slot::Launch, &[Launch::drawing(0)])?;
        main.fill(Slot::TakesAllVertices, &[[1u32; 4]])?;
        let takes_all = main.store(Slot::TakesAllVertices).clone();
        main.fill(Slot::TakesAllVertices, &[[0u32; 4]])?;
        Ok(Self {
            odd_rounds: main.clone(),
            all_vertices: main.clone(),
            main,
            room: 0,
            lookup_size: 0,
            run_length: pipelines.jobs.run_length.min(u32::BITS),
            outgrown: None,
            takes_all,
        })
    }

    /// Has all sets bind `store` at `slot`.
    pub fn share(&mut self, slot: Slot, store: &Store) {
        if !self.main.has(slot) || self.main.store(slot) != store {
            self.main.set(slot, store.clone());
            self.follow_main();
        }
    }

    fn follow_main(&mut self) {
        let [even, odd] =
            [Slot::Rounds, Slot::NextRounds].map(|slot| self.main.store(slot).clone());
        self.odd_rounds = self.main.clone();
        self.odd_rounds.set(Slot::Rounds, odd);
        self.odd_rounds.set(Slot::NextRounds, even);
        self.all_vertices = self.main.clone();
        (self.all_vertices).set(Slot::TakesAllVertices, self.takes_all.clone());
    }

    /// Gives it room for so many `pairs` of cells. If that is more, it keeps those that it has.
    pub fn make_room(
        &mut self,
        pairs: u64,
        capacity: &Capacity,
        pool: &mut Pool,
    ) -> Result<(), TessellateError> {
        if self.lookup_size > 0 && self.outgrown.is_none() {
            self.outgrown = Some(self.main.clone());
        }
        self.give_back(pool);
        let (cells, size) = (capacity.cells(pairs), capacity.size(pairs));
        self.room = pairs;
        self.lookup_size = (size.vertices + size.vertices / 4 + 1).next_power_of_two();
        let main = &mut self.main;
        main.reserve::<Cell>(Slot::Cells, cells as usize)?;
        main.reserve::<VertexRecord>(Slot::VertexRecords, size.vertices as usize)?;
        main.reserve::<Lifted>(Slot::Lifted, size.vertices as usize)?;
        main.reserve::<u32>(Slot::Lookup, self.lookup_size as usize)?;
        // See `state.wgsl`.
        main.reserve::<u32>(
            Slot::Lists,
            (3 * size.vertices + pairs + 2 * cells) as usize,
        )?;
        pool.lend_mesh(main, size)?;
        self.follow_main();
        Ok(())
    }

    /// Leaves one cell for each face of `tables`, and the vertices at their corners.
    pub fn start_again(&mut self, tables: &Tables) {
        let roots: Vec<Cell> = (0..tables.faces.len() as u32).map(Cell::root).collect();
        let corners: Vec<VertexRecord> =
            tables.parts.iter().map(VertexRecord::at_start_of).collect();
        let in_use: Vec<u32> = (0..corners.len() as u32).collect();
        self.main.write(Slot::Cells, 0, &roots);
        self.main.write(Slot::VertexRecords, 0, &corners);
        self.main.write(Slot::Lists, 0, &in_use);
        let occupancy = Occupancy::of_roots(roots.len(), corners.len(), self.run_length);
        self.main.write(Slot::Occupancy, 0, &[occupancy]);
        self.outgrown = None;
    }

    /// Has it bind the maps and the records of `displaced`.
    pub fn set_displacements(&mut self, displaced: &Displaced) -> Result<(), TessellateError> {
        let maps = displaced.maps();
        let records = displacement_records(&displaced.table, maps);
        let bytes = size_of_val(&records[..]) as u64;
        if !self.main.has(Slot::Displacements)
            || self.main.store(Slot::Displacements).size() < bytes
        {
            self.main
                .reserve::<Entry>(Slot::Displacements, records.len())?;
            self.follow_main();
        }
        self.main.write(Slot::Displacements, 0, &records);
        self.share(Slot::Heights, maps.store());
        Ok(())
    }

    /// A set that makes all vertices as they were: of the `previous` surface if that was another than the
    /// `present`, and in the previous pose if it `has_moved`.
    pub fn previous(
        &self,
        pipelines: &Pipelines,
        present: &Displaced,
        previous: Option<&Displaced>,
        has_moved: bool,
    ) -> Result<Buffers, TessellateError> {
        let mut buffers = self.all_vertices.clone();
        if has_moved {
            buffers.set(Slot::Points, buffers.store(Slot::PreviousPoints).clone());
        }
        if let Some(previous) = previous {
            let records = displacement_records(&previous.table, previous.maps());
            buffers.fill(Slot::Displacements, &records)?;
            buffers.set(Slot::Heights, previous.maps().store().clone());
            if previous.source != present.source {
                let pieces = upload(pipelines, previous.source.packed())?;
                for slot in [Slot::Nets, Slot::Faces] {
                    buffers.set(slot, pieces.store(slot).clone());
                }
            }
        }
        Ok(buffers)
    }

    /// Zeroes what a frame adds up, and moves into a room that is new. It must come before the pass.
    pub fn clear(&mut self, encoder: &mut wgpu::CommandEncoder) {
        let counted = [Slot::Counters, Slot::Totals, Slot::Rounds, Slot::NextRounds];
        for slot in counted.into_iter().chain([Slot::Lookup]) {
            encoder.clear_buffer(self.main.get(slot), 0, None);
        }
        if let Some(outgrown) = self.outgrown.take() {
            for slot in KEPT {
                let (old, new) = (outgrown.get(slot), self.main.get(slot));
                // Of the lists only the first is kept. It has a word for each vertex.
                let of_vertices =
                    outgrown.get(Slot::VertexRecords).size() / size_of::<VertexRecord>() as u64;
                let bytes = if slot == Slot::Lists {
                    4 * of_vertices
                } else {
                    old.size()
                };
                encoder.copy_buffer_to_buffer(old, 0, new, 0, bytes);
            }
        }
    }

    pub fn give_back(&mut self, pool: &mut Pool) {
        for slot in [Slot::Vertices, Slot::Triangles]
            .into_iter()
            .chain(Slot::STREAMS)
        {
            if let Some(store) = self.main.take(slot) {
                pool.take_back(slot, store);
            }
        }
    }
}
