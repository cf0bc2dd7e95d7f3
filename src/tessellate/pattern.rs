//! How every patch is cut into triangles. A pattern knows no surface, and can count before anything is filled.
//!
//! The twin of `shared/pattern.wgsl`, which draws the layout.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use glam::DVec3;
use rayon::prelude::*;

use super::ruler::{ONE, Ruler, Scale, Stretch};
use super::tables::{Kernel, NONE, Part, PatchInfo, Tables};
use super::{Detail, Statistics, TessellateError, TriangleMesh, Vertex};

/// The most vertices in one mesh: with its triangles, about 3.7 GB.
pub(crate) const MAX_VERTICES: u32 = 1 << 26;

/// The lanes of an entry of [`Pattern::offsets`]. A seam uses `VERTICES`, for its points, and `JOBS`.
pub(crate) const VERTICES: usize = 0;
pub(crate) const TRIANGLES: usize = 1;
pub(crate) const JOBS: usize = 2;

/// How much work one shader invocation takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct JobSize {
    pub strip_rows: u32,
    pub strip_columns: u32,
    pub run_length: u32,
    /// Whether inner grids are stored column by column. The CPU stages store them row by row.
    pub by_columns: bool,
}

impl JobSize {
    /// Thousands of threads hide the latency of loads.
    pub const HARDWARE: Self = Self {
        strip_rows: 16,
        strip_columns: 1,
        run_length: 4,
        by_columns: false,
    };
    /// A few threads, for which loading a net costs more than evaluating many vertices.
    pub const SOFTWARE: Self = Self {
        strip_rows: 64,
        strip_columns: 16,
        run_length: 64,
        by_columns: true,
    };

    /// Smaller, if patches of a high degree would pass Mesa's loop limit.
    #[must_use]
    pub fn fitted_to(self, tables: &Tables) -> Self {
        let smaller = Self {
            strip_columns: self.strip_columns.min(4),
            run_length: self.run_length.min(16),
            ..self
        };
        if tables.kernels.contains(&Kernel::General) {
            smaller
        } else {
            self
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Shape {
    /// The segments along each side.
    pub sides: [u32; 4],
    /// The cells of the grid in u and v: one for a ladder, and none for a culled patch.
    pub cells: [u32; 2],
    pub border: u32,
    /// The side on which a ladder stands, or [`Shape::NO_LADDER`].
    pub ladder: u32,
}

impl Shape {
    pub const NO_LADDER: u32 = 4;

    fn new(tables: &Tables, rulers: &[Ruler], scale: Scale, patch: usize) -> Self {
        let cells = [0, 1].map(|axis| rulers[2 * patch + axis].segments(scale));
        if cells[0] == 0 {
            return Self::default();
        }
        let mut sides = [0; 4];
        let mut even = [true; 4];
        for part in tables.parts_of(patch) {
            let ruler = &rulers[part_ruler(tables, part)];
            sides[part.side as usize] += ruler.segments(scale);
            even[part.side as usize] &= ruler.is_even(scale) && part.start == 0;
        }
        let stands_on = |&k: &usize| {
            cells[1 - k] == 1 && sides[1 - k] + sides[3 - k] == 2 && even[k] && even[k + 2]
        };
        let border = sides.iter().sum();
        match (0..2)
            .find(stands_on)
            .filter(|_| tables.patches[patch].poles <= 1)
        {
            Some(side) => Self {
                sides,
                cells: [1; 2],
                border,
                ladder: side as u32,
            },
            None => Self {
                sides,
                cells: cells.map(|cells| cells.max(2)),
                border,
                ladder: Self::NO_LADDER,
            },
        }
    }

    /// The inner grid's vertices in u and v.
    pub fn inner(&self) -> [u32; 2] {
        self.cells.map(|cells| cells.saturating_sub(1))
    }

    pub fn ring_triangles(&self, info: &PatchInfo) -> u32 {
        let outer: u32 = (0..4)
            .filter(|&side| !info.is_pole(side))
            .map(|side| self.sides[side])
            .sum();
        if self.ladder == Self::NO_LADDER {
            outer + 2 * (self.cells[0] + self.cells[1] - 4)
        } else {
            outer.saturating_sub(2)
        }
    }

    fn sizes(&self, info: &PatchInfo, jobs: JobSize) -> [u32; 4] {
        let [columns, rows] = self.inner();
        let strips = columns.div_ceil(jobs.strip_columns) * rows.div_ceil(jobs.strip_rows);
        [
            self.border + columns * rows,
            self.ring_triangles(info) + 2 * columns.saturating_sub(1) * rows.saturating_sub(1),
            strips.max(self.border.div_ceil(jobs.run_length)),
            0,
        ]
    }
}

/// A side takes its seam's ruler. A collapsed side has no seam, and takes the ruler of its patch.
fn part_ruler(tables: &Tables, part: &Part) -> usize {
    match part.seam {
        NONE => (2 * part.patch_id + part.side % 2) as usize,
        seam => 2 * tables.patches.len() + seam as usize,
    }
}

/// How large a mesh is.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Size {
    pub vertices: u64,
    pub triangles: u64,
}

impl Size {
    /// Counts the mesh that `rulers` make at `scale`, without laying it out.
    pub fn of(tables: &Tables, rulers: &[Ruler], scale: Scale) -> Self {
        let patches = tables.patches.par_iter().enumerate().with_min_len(1024);
        let sizes = patches
            .map(|(id, info)| Shape::new(tables, rulers, scale, id).sizes(info, JobSize::HARDWARE));
        let [vertices, triangles] = sizes
            .map(|sizes| [sizes[VERTICES], sizes[TRIANGLES]].map(u64::from))
            .reduce(|| [0; 2], |a, b| [a[0] + b[0], a[1] + b[1]]);
        Self {
            vertices,
            triangles,
        }
    }

    /// The smallest mesh that an adaptive mode can make with nothing culled.
    pub fn coarsest(tables: &Tables) -> Self {
        let least = |part: u32| {
            tables
                .parts
                .get(part as usize)
                .map_or(0, |part| tables.patches[part.patch_id as usize].least_rate)
        };
        let patches = tables.patches.iter().flat_map(|info| [info.least_rate; 2]);
        let seams = tables.seams.iter().map(|&[a, b]| least(a).max(least(b)));
        let rulers: Vec<Ruler> = patches
            .chain(seams)
            .map(|least| Ruler::even(0.0, least))
            .collect();
        Self::of(tables, &rulers, Scale::COARSEST)
    }

    pub fn fits(self, limit: Self) -> bool {
        self.vertices <= limit.vertices && self.triangles <= limit.triangles
    }
}

/// A stretch of a patch's border, with its segments numbered around the border and its ends measured along the side.
pub(crate) struct BorderStretch<'a> {
    pub part: &'a Part,
    pub stretch: Stretch,
    /// The border vertices of the whole part.
    part_vertices: Range<u32>,
    /// The index among the seam points of the one that the seam would start with.
    seam_start: u32,
}

impl BorderStretch<'_> {
    /// The index among the seam points of border vertex `vertex`.
    fn seam_point(&self, vertex: u32) -> usize {
        let Range { start, end } = self.part_vertices;
        let along = if self.part.reversed == 0 {
            vertex - start
        } else {
            end - vertex
        };
        (if vertex == start || self.part.seam == NONE {
            self.part.corner
        } else {
            self.seam_start + along
        }) as usize
    }

    /// Calls `copy` for each of the stretch's `vertices`, with its entry in a table of seam points.
    pub fn copy_from_seam<P, V>(
        &self,
        points: &[P],
        vertices: &mut [V],
        copy: impl Fn(&mut V, &P),
    ) {
        let Some((first, rest)) = vertices.split_first_mut() else {
            return;
        };
        copy(first, &points[self.seam_point(self.stretch.first)]);
        let rest = rest.iter_mut();
        let second = self.seam_point(self.stretch.first + 1);
        match (self.part.seam, self.part.reversed) {
            (NONE, _) => {
                for vertex in rest {
                    copy(vertex, &points[second]);
                }
            }
            (_, 0) => {
                for (vertex, point) in rest.zip(&points[second..]) {
                    copy(vertex, point);
                }
            }
            _ => {
                for (vertex, point) in rest.zip(points[..=second].iter().rev()) {
                    copy(vertex, point);
                }
            }
        }
    }
}

#[derive(Debug)]
pub(crate) struct Pattern {
    /// Two for each patch, then one for each seam.
    pub rulers: Vec<Ruler>,
    pub scale: Scale,
    pub shapes: Vec<Shape>,
    /// For each patch, then each seam, then the end: the sum of the sizes before it.
    pub offsets: Vec<[u32; 4]>,
}

impl Pattern {
    /// Lays out rulers whose mesh has at most [`MAX_VERTICES`].
    pub fn new(tables: &Tables, rulers: Vec<Ruler>, scale: Scale, jobs: JobSize) -> Self {
        let patches = (0..tables.patches.len()).into_par_iter().with_min_len(1024);
        let shapes: Vec<Shape> = patches
            .map(|id| Shape::new(tables, &rulers, scale, id))
            .collect();
        let patch_sizes = shapes
            .iter()
            .zip(&tables.patches)
            .map(|(shape, info)| shape.sizes(info, jobs));
        let seam_points = rulers[2 * shapes.len()..]
            .iter()
            .map(|ruler| ruler.segments(scale).saturating_sub(1));
        let seam_sizes = seam_points.map(|points| [points, 0, points.div_ceil(jobs.run_length), 0]);
        let mut total = [0; 4];
        let sum = |size: [u32; 4]| {
            let next = std::array::from_fn(|lane| total[lane] + size[lane]);
            std::mem::replace(&mut total, next)
        };
        let offsets = patch_sizes
            .chain(seam_sizes)
            .chain([[0; 4]])
            .map(sum)
            .collect();
        Self {
            rulers,
            scale,
            shapes,
            offsets,
        }
    }

    /// `level` segments along every edge. The seams may hold at most `max_seam_points`.
    pub fn uniform(
        tables: &Tables,
        level: u32,
        jobs: JobSize,
        max_seam_points: u64,
    ) -> Result<Self, TessellateError> {
        if !(1..=Detail::MAX_LEVEL).contains(&level) {
            return Err(TessellateError::Level(level));
        }
        let fits = |&level: &u32| {
            let inner = u64::from(level.max(2) - 1);
            let level = u64::from(level);
            let vertices =
                tables.parts.len() as u64 * level + tables.patches.len() as u64 * inner * inner;
            let seam_points = tables.corners.len() as u64 + tables.seams.len() as u64 * (level - 1);
            vertices <= MAX_VERTICES.into() && seam_points <= max_seam_points
        };
        if !fits(&level) {
            return Err(TessellateError::LevelTooHigh {
                level,
                highest: (1..level).rfind(fits).unwrap_or(0),
            });
        }
        let rulers =
            vec![Ruler::even(level as f32, 1); 2 * tables.patches.len() + tables.seams.len()];
        Ok(Self::new(tables, rulers, Scale::FULL, jobs))
    }

    /// The sizes of all patches together.
    pub fn total(&self) -> [u32; 4] {
        self.offsets[self.shapes.len()]
    }

    /// The sizes of all seams together.
    pub fn seam_total(&self) -> [u32; 4] {
        std::array::from_fn(|lane| self.offsets[self.offsets.len() - 1][lane] - self.total()[lane])
    }

    pub fn statistics(&self, error: Option<f64>) -> Statistics {
        Statistics {
            vertices: self.total()[VERTICES] as usize,
            triangles: self.total()[TRIANGLES] as usize,
            visible_patches: self.shapes.iter().filter(|shape| shape.border > 0).count(),
            error,
            coarsened: self.scale != Scale::FULL,
        }
    }

    /// The stretches of a patch's grid in u (axis 0) or v.
    pub fn grid(&self, patch: usize, axis: usize) -> impl Iterator<Item = Stretch> + '_ {
        let cells = self.shapes[patch].cells[axis];
        // A ring needs two cells, even where the ruler asks for one.
        let whole = move |stretch: Stretch| {
            if stretch.end - stretch.start == ONE {
                cells
            } else {
                stretch.count
            }
        };
        self.rulers[2 * patch + axis]
            .stretches(self.scale, false)
            .map(move |s| Stretch {
                count: whole(s),
                ..s
            })
    }

    /// The border of a patch, counter-clockwise from its corner 0. A culled patch has none.
    pub fn border<'a>(
        &'a self,
        tables: &'a Tables,
        patch: usize,
    ) -> impl Iterator<Item = BorderStretch<'a>> {
        let parts = if self.shapes[patch].border > 0 {
            tables.parts_of(patch)
        } else {
            &[]
        };
        let mut end = 0;
        parts.iter().flat_map(move |part| {
            let ruler = &self.rulers[part_ruler(tables, part)];
            let start = end;
            end += ruler.segments(self.scale);
            let offset = self
                .offsets
                .get(self.shapes.len().saturating_add(part.seam as usize))
                .copied();
            let inside = offset.map_or(0, |offset| offset[VERTICES] - self.total()[VERTICES]);
            let along =
                |position: u32| part.start + multiply_fixed(position, part.end - part.start);
            ruler
                .stretches(self.scale, part.reversed != 0)
                .map(move |on_seam| BorderStretch {
                    part,
                    stretch: Stretch {
                        first: start + on_seam.first,
                        count: on_seam.count,
                        start: along(on_seam.start),
                        end: along(on_seam.end),
                    },
                    part_vertices: start..end,
                    seam_start: tables.corners.len() as u32 + inside - 1,
                })
        })
    }

    /// Completes the vertices and triangles that were written by this pattern.
    pub fn mesh(
        &self,
        tables: &Tables,
        origin: DVec3,
        vertices: Vec<Vertex>,
        triangles: Vec<[u32; 3]>,
        statistics: Statistics,
    ) -> TriangleMesh {
        let patch_starts = self
            .patch_offsets()
            .iter()
            .map(|offset| offset[VERTICES])
            .collect();
        TriangleMesh {
            origin,
            vertices,
            triangles,
            polygons: None,
            position_ids: self.position_ids(tables),
            patch_starts,
            statistics,
        }
    }

    fn position_ids(&self, tables: &Tables) -> Vec<u32> {
        let mut seam_ids = vec![NONE; tables.corners.len() + self.seam_total()[VERTICES] as usize];
        let mut ids = Vec::with_capacity(self.total()[VERTICES] as usize);
        let mut next = 0;
        for (patch, shape) in self.shapes.iter().enumerate() {
            for border in self.border(tables, patch) {
                for vertex in border.stretch.segments() {
                    let id = &mut seam_ids[border.seam_point(vertex)];
                    if *id == NONE {
                        *id = next;
                        next += 1;
                    }
                    ids.push(*id);
                }
            }
            let inner = shape.inner()[0] * shape.inner()[1];
            ids.extend(next..next + inner);
            next += inner;
        }
        ids
    }

    /// The offsets of each patch, and then their total.
    pub fn patch_offsets(&self) -> &[[u32; 4]] {
        &self.offsets[..=self.shapes.len()]
    }
}

/// Runs of the patches at `offsets` that each stay within `limit`, but for a single patch that is larger on its own.
pub(crate) fn pages(offsets: &[[u32; 4]], limit: Size) -> Vec<Range<usize>> {
    let mut pages = Vec::new();
    let mut first = 0;
    while first + 1 < offsets.len() {
        let fits = |end: &[u32; 4]| {
            let size = |lane: usize| u64::from(end[lane] - offsets[first][lane]);
            Size {
                vertices: size(VERTICES),
                triangles: size(TRIANGLES),
            }
            .fits(limit)
        };
        let count = offsets[first + 1..].partition_point(fits).max(1);
        pages.push(first..first + count);
        first += count;
    }
    pages
}

/// The product of fixed-point numbers, rounded as the shaders round it.
fn multiply_fixed(a: u32, b: u32) -> u32 {
    let [a_high, a_low] = [a >> 15, a & 0x7fff];
    let [b_high, b_low] = [b >> 15, b & 0x7fff];
    a_high * b_high + ((a_high * b_low + a_low * b_high) >> 15)
}
