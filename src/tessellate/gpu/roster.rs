//! The faces that a chain has tables for: a *seat* for each mesh that it can make.
//!
//! Any mesh of the same source can take a seat, and an empty one costs a frame next to nothing. So
//! the tables last while instances move in and out of view.

use std::sync::Arc;

use bytemuck::Zeroable;
use glam::Vec4;

use super::buffers::{Buffers, Counters};
use super::pipelines::Pipelines;
use super::poses::Poses;
use super::settings::{Member, Settings};
use super::slot::Slot;
use super::store::Store;
use super::stream_tables::add_labels;
use super::tree_table::GpuTrees;
use super::upload::add_tables;
use crate::hashed::HashMap;
use crate::tessellate::cage::CageTables;
use crate::tessellate::packed::Packed;
use crate::tessellate::pattern::Size;
use crate::tessellate::tables::{Summary, Tables};
use crate::tessellate::{Streams, TessellateError};

/// The faces of an object that a view needs.
#[derive(Debug)]
pub(super) struct Selected {
    pub packed: Packed,
    pub coarsest: Size,
}

/// What a mesh is made of. Two are equal if they are one and the same.
#[derive(Clone, Debug)]
pub(super) enum Source {
    Patches(Arc<Selected>),
    Cage(Arc<CageTables>),
}

impl Source {
    pub fn packed(&self) -> &Packed {
        match self {
            Self::Patches(selected) => &selected.packed,
            Self::Cage(cage) => &cage.in_lanes().0,
        }
    }

    pub fn face_count(&self) -> usize {
        self.packed().tables.faces.len()
    }

    pub fn coarsest(&self) -> Size {
        match self {
            Self::Patches(selected) => selected.coarsest,
            Self::Cage(cage) => cage.coarsest,
        }
    }

    pub fn cage(&self) -> Option<&Arc<CageTables>> {
        match self {
            Self::Patches(_) => None,
            Self::Cage(cage) => Some(cage),
        }
    }

    pub fn address(&self) -> usize {
        std::ptr::from_ref(self.packed()).addr()
    }
}

impl PartialEq for Source {
    fn eq(&self, other: &Self) -> bool {
        self.address() == other.address()
    }
}

#[derive(Debug)]
pub(super) struct Seat {
    pub source: Source,
    /// With only its places in the tables filled in.
    pub member: Member,
}

#[derive(Debug)]
pub(super) struct Roster {
    pub seats: Vec<Seat>,
    pub summary: Summary,
    pub point_count: u32,
    /// The buffers that do not depend on the options.
    pub model: Buffers,
    pub poses: Poses,
    /// Those of the last frame, for cages with motion vectors.
    pub previous_poses: Option<Poses>,
    /// How many other views each seat can have.
    view_room: usize,
    /// Held so that other chains can find and share them.
    _trees: Option<Arc<GpuTrees>>,
}

/// Each of `sources` once, in an order that does not depend on theirs.
fn distinct(sources: &[Source]) -> Vec<Source> {
    let mut distinct = sources.to_vec();
    distinct.sort_unstable_by_key(Source::address);
    distinct.dedup();
    distinct
}

/// Also returns the number of each of `sources` among the `distinct` ones.
fn merge(sources: &[Source], distinct: &[Source]) -> (Tables, Vec<usize>) {
    let number =
        |source: &Source| distinct.partition_point(|other| other.address() < source.address());
    let numbers: Vec<usize> = sources.iter().map(number).collect();
    let tables: Vec<&Tables> = distinct
        .iter()
        .map(|source| &source.packed().tables)
        .collect();
    (Tables::merged(&tables, &numbers), numbers)
}

impl Roster {
    /// `sources` are all patches, or all cages of one scheme. Each gets room for so many other views.
    pub fn new(
        pipelines: &Pipelines,
        sources: Vec<Source>,
        streams: Streams,
        view_room: usize,
    ) -> Result<Self, TessellateError> {
        let distinct = distinct(&sources);
        let (mut tables, numbers) = merge(&sources, &distinct);
        let cages: Vec<Arc<CageTables>> =
            distinct.iter().filter_map(Source::cage).cloned().collect();
        let trees = (!cages.is_empty())
            .then(|| GpuTrees::shared(pipelines, &cages))
            .transpose()?;
        let mut model = match &trees {
            Some(trees) => trees.buffers.clone(),
            None => {
                let nets: Vec<&[Vec4]> = distinct
                    .iter()
                    .map(|source| &source.packed().nets[..])
                    .collect();
                let mut buffers =
                    Buffers::new(&pipelines.device, &pipelines.queue, pipelines.storage);
                buffers.fill(Slot::Nets, &nets.concat())?;
                buffers
            }
        };

        let mut seats = Vec::with_capacity(sources.len());
        let [mut face_count, mut point_count, mut vertex_count] = [0; 3];
        for (source, number) in sources.into_iter().zip(numbers) {
            let mut member = Member::zeroed();
            member.first_face = face_count;
            face_count += source.packed().tables.drawn_count as u32;
            member.end_face = face_count;
            if let Some((cage, trees)) = source.cage().zip(trees.as_ref()) {
                let starts = trees.starts[number];
                let infos = &mut tables.faces[member.first_face as usize..];
                for (info, &face) in infos.iter_mut().zip(&cage.in_lanes().1.faces) {
                    info.net = starts.trees + cage.trees.face_starts[face as usize];
                    info.net_size = cage.trees.of_face(face as usize).len() as u32;
                }
                member.first_point = point_count;
                member.first_vertex = vertex_count;
                member.vertex_count = cage.vertex_count as u32;
                member.first_stencil = starts.stencils;
                point_count += cage.point_count() as u32;
                vertex_count += member.vertex_count;
            }
            seats.push(Seat { source, member });
        }

        let summary = tables.summary();
        add_tables(pipelines, &tables, &mut model)?;
        add_labels(
            &mut model,
            streams,
            seats.iter().map(|seat| seat.source.packed()),
        )?;
        model.reserve::<[u32; 4]>(Slot::Offsets, summary.entry_count() as usize)?;
        model.reserve::<Member>(Slot::Members, seats.len() * (1 + view_room))?;
        model.reserve::<Settings>(Slot::Settings, 1)?;
        model.reserve::<Counters>(Slot::Counters, 1)?;
        let new_poses = || Poses::new(&model, seats.len(), vertex_count, point_count);
        let poses = new_poses()?;
        let has_previous = streams.has_motion && trees.is_some();
        let previous_poses = has_previous.then(new_poses).transpose()?;
        model.set(Slot::Points, poses.buffers.store(Slot::Points).clone());
        if let Some(previous) = &previous_poses {
            model.set(
                Slot::PreviousPoints,
                previous.buffers.store(Slot::Points).clone(),
            );
        }
        Ok(Self {
            seats,
            summary,
            point_count,
            model,
            poses,
            previous_poses,
            view_room,
            _trees: trees,
        })
    }

    /// Those of these `sources`. A roster does not keep its own, which an adaptive frame never needs.
    pub fn tables(sources: &[Source]) -> Tables {
        merge(sources, &distinct(sources)).0
    }

    /// A seat for each of `sources`, with room for so many other `views`, unless it lacks some, or most
    /// of its faces would be idle.
    pub fn assign(&self, sources: &[Source], views: usize) -> Option<Vec<usize>> {
        let faces: usize = sources.iter().map(Source::face_count).sum();
        if self.summary.face_count > 3 * faces || views > self.view_room {
            return None;
        }
        let mut free: HashMap<usize, Vec<usize>> = HashMap::default();
        for (number, seat) in self.seats.iter().enumerate().rev() {
            free.entry(seat.source.address()).or_default().push(number);
        }
        let seat = |source: &Source| free.get_mut(&source.address())?.pop();
        sources.iter().map(seat).collect()
    }

    pub fn stores(&self) -> impl Iterator<Item = Store> {
        let poses = std::iter::once(&self.poses).chain(&self.previous_poses);
        self.model
            .all()
            .chain(poses.flat_map(|poses| poses.buffers.all()))
    }
}
