//! The faces that a chain has tables for: a *seat* for each mesh that it can make.
//!
//! Any mesh of the same source can take a seat, and an empty one costs a frame next to nothing. So
//! the tables last while instances move in and out of view.

use std::sync::Arc;

use bytemuck::Zeroable;
use glam::Vec4;

use super::buffers::{Buffers, Counters};
use super::pipelines::Pipelines;
use super::settings::{Member, Settings};
use super::slot::Slot;
use super::tree_table::GpuTrees;
use super::upload::add_tables;
use crate::hashed::HashMap;
use crate::tessellate::TessellateError;
use crate::tessellate::cage::{CagePose, CageTables};
use crate::tessellate::packed::Packed;
use crate::tessellate::pattern::Size;
use crate::tessellate::tables::{Summary, Tables};

/// The faces of an object that a view needs.
#[derive(Debug)]
pub(super) struct Selected {
    pub packed: Packed,
    /// The number that each has in the whole.
    pub faces: Vec<u32>,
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
    /// The one that has been uploaded.
    pose: Option<Arc<CagePose>>,
}

#[derive(Debug)]
pub(super) struct Roster {
    pub seats: Vec<Seat>,
    pub summary: Summary,
    pub point_count: u32,
    /// The buffers that do not depend on the options.
    pub model: Buffers,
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
    /// `sources` are all patches, or all cages of one scheme.
    pub fn new(pipelines: &Pipelines, sources: Vec<Source>) -> Result<Self, TessellateError> {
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
        let mut face_numbers: Vec<u32> = Vec::with_capacity(tables.drawn_count);
        let [mut point_count, mut vertex_count] = [0; 2];
        for (source, number) in sources.into_iter().zip(numbers) {
            let mut member = Member::zeroed();
            member.first_face = face_numbers.len() as u32;
            match &source {
                Source::Patches(selected) => face_numbers.extend(&selected.faces),
                Source::Cage(cage) => face_numbers.extend(&cage.in_lanes().1.faces),
            }
            member.end_face = face_numbers.len() as u32;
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
            seats.push(Seat {
                source,
                member,
                pose: None,
            });
        }

        let summary = tables.summary();
        add_tables(pipelines, &tables, &mut model)?;
        model.reserve_offsets(summary.entry_count() as usize, face_numbers.into_iter())?;
        model.reserve::<Vec4>(Slot::Poses, vertex_count as usize)?;
        model.reserve::<Vec4>(Slot::Points, point_count as usize)?;
        model.reserve::<Member>(Slot::Members, seats.len())?;
        model.reserve::<Settings>(Slot::Settings, 1)?;
        model.reserve::<Counters>(Slot::Counters, 1)?;
        Ok(Self {
            seats,
            summary,
            point_count,
            model,
            _trees: trees,
        })
    }

    /// Those of these `sources`. A roster does not keep its own, which an adaptive frame never needs.
    pub fn tables(sources: &[Source]) -> Tables {
        merge(sources, &distinct(sources)).0
    }

    /// A seat for each of `sources`, unless it lacks some, or most of its faces would be idle.
    pub fn assign(&self, sources: &[Source]) -> Option<Vec<usize>> {
        let faces: usize = sources.iter().map(Source::face_count).sum();
        if self.summary.face_count > 3 * faces {
            return None;
        }
        let mut free: HashMap<usize, Vec<usize>> = HashMap::default();
        for (number, seat) in self.seats.iter().enumerate().rev() {
            free.entry(seat.source.address()).or_default().push(number);
        }
        let seat = |source: &Source| free.get_mut(&source.address())?.pop();
        sources.iter().map(seat).collect()
    }

    /// Uploads `pose` for a seat, unless it has it.
    pub fn set_pose(&mut self, seat: usize, pose: &Arc<CagePose>) {
        let seat = &mut self.seats[seat];
        if !seat.pose.as_ref().is_some_and(|own| Arc::ptr_eq(own, pose)) {
            (self.model).write(Slot::Poses, seat.member.first_vertex as usize, &pose.points);
            seat.pose = Some(pose.clone());
        }
    }
}
