//! Catmull-Clark and Loop subdivision, by the rules that OpenSubdiv documents.

mod limit;
mod masks;
mod split;

use std::borrow::Cow;

use glam::{DVec2, DVec3, Vec4};

pub use self::masks::Scheme;
pub(crate) use self::masks::{Masks, Source, worn};
pub(crate) use self::split::Split;
use self::split::{GRAIN, each, fill};
use super::{
    Boundary, DirectedEdge, EdgeId, FaceId, INFINITELY_SHARP, MeshError, PolygonMesh, UvSeams,
    VertexId,
};
use crate::parallel::prelude::*;

impl PolygonMesh {
    /// The most faces that subdivision makes, which take about 3 GB.
    pub const MAX_FACES: usize = 1 << 24;

    /// The mesh after `steps` of subdivision. Its first vertices are those of this mesh, moved.
    ///
    /// # Errors
    /// Before any work, if that would be more than [`PolygonMesh::MAX_FACES`].
    pub fn subdivided(&self, scheme: Scheme, steps: u32) -> Result<Self, MeshError> {
        Self::check_steps(self.faces_after_one_step(scheme), steps)?;
        if steps == 0 {
            return Ok(self.clone());
        }
        let needs_triangles = scheme == Scheme::Loop
            && self.faces_after_one_step(scheme) > 4 * self.topology.faces().len();
        let mut mesh = if needs_triangles {
            self.triangulated()
        } else {
            self.clone()
        };
        mesh.apply_boundary_rule();
        Ok((0..steps).fold(mesh, |mesh, _| {
            mesh.refined(&Split::new(&mesh.topology, scheme))
        }))
    }

    pub(crate) fn faces_after_one_step(&self, scheme: Scheme) -> usize {
        let edges = self.topology.directed_edges();
        let corners = edges
            .filter(|&edge| self.topology.face(edge) != FaceId::OUTSIDE)
            .count();
        match scheme {
            Scheme::CatmullClark => corners,
            Scheme::Loop => 4 * (corners - 2 * self.topology.faces().len()),
        }
    }

    /// Fails if `steps` make too many faces, when the first makes `first`.
    pub(crate) fn check_steps(first: usize, steps: u32) -> Result<(), MeshError> {
        let faces = |steps: u32| first.max(1) as f64 * 4f64.powf(f64::from(steps) - 1.0);
        let most = (1..)
            .take_while(|&steps| faces(steps) <= Self::MAX_FACES as f64)
            .count() as u32;
        if first > 0 && steps > most {
            return Err(MeshError::TooManySteps {
                steps,
                faces: faces(steps),
                most,
            });
        }
        Ok(())
    }

    /// Turns the boundary rule into sharpness and holes, after which the masks need not know about boundaries.
    pub(crate) fn apply_boundary_rule(&mut self) {
        if !self.repeats.is_empty() {
            let faces = self.topology.faces();
            self.holes = faces.map(|face| self.is_left_out(face)).collect();
        }
        for edge in self.topology.edges() {
            if !self.topology.is_boundary(edge) {
                continue;
            }
            let vertices = self.topology.edge_vertices(edge);
            if self.rules.boundary == Boundary::None && self.edge_sharpness(edge) < INFINITELY_SHARP
            {
                self.holes.resize(self.topology.faces().len(), false);
                for face in vertices
                    .iter()
                    .flat_map(|&vertex| self.topology.vertex_faces(vertex))
                {
                    self.holes[face.index()] = true;
                }
            }
            self.set_edge_sharpness(edge, INFINITELY_SHARP);
            if self.rules.boundary == Boundary::EdgesAndCorners
                && self.topology.vertex_edges(vertices[0]).nth(2).is_none()
            {
                self.set_vertex_sharpness(vertices[0], INFINITELY_SHARP);
            }
        }
    }

    /// One step, for a mesh whose boundary rule has been applied.
    pub(crate) fn refined(&self, split: &Split) -> Self {
        let parent = &self.topology;
        let masks = Masks::new(self, split.scheme);
        let topology = split.topology();
        let vertices = parent.vertices().len();
        let edges = parent.edges().len();
        let mut positions: Vec<DVec3> = bytemuck::zeroed_vec(topology.vertices().len());
        let (moved, middles) = positions.split_at_mut(vertices);
        let (middles, centers) = middles.split_at_mut(edges);
        fill(centers, |face| {
            masks.center(FaceId::new(face), |edge| self.start_position(edge))
        });
        let value = |source: Source| match source {
            Source::Corner(edge) => self.start_position(edge),
            Source::Center(face) => centers[face.index()],
        };
        fill(moved, |vertex| {
            masks.vertex_point(VertexId::new(vertex), value)
        });
        fill(middles, |edge| masks.edge_point(EdgeId::new(edge), value));

        let inherit =
            |sharpness: &[f32], count: usize, child: &(dyn Fn(usize) -> f32 + Sync)| -> Vec<f32> {
                let children: Vec<f32> =
                    each(if sharpness.is_empty() { 0 } else { count }, child).collect();
                if children.iter().any(|&sharpness| sharpness > 0.0) {
                    children
                } else {
                    Vec::new()
                }
            };
        let edge_sharpness = inherit(&self.edge_sharpness, topology.edges().len(), &|half| {
            if half < 2 * edges {
                masks.half_sharpness(DirectedEdge::new(half))
            } else {
                0.0
            }
        });
        let vertex_sharpness = inherit(
            &self.vertex_sharpness,
            topology.vertices().len(),
            &|vertex| masks::worn(self.vertex_sharpness(VertexId::new(vertex))),
        );
        let parents = if self.materials.is_empty() && self.holes.is_empty() {
            Vec::new()
        } else {
            split.parent_faces()
        };
        let materials = parents
            .iter()
            .filter_map(|face| self.materials.get(face.index()).copied())
            .collect();
        let holes = parents
            .iter()
            .filter_map(|face| self.holes.get(face.index()).copied())
            .collect();
        let uvs = if self.uvs.is_empty() {
            Vec::new()
        } else {
            self.refined_uvs(split, &masks, topology.edges().len())
        };
        Self {
            uvs,
            colors: self.refined_colors(split, topology.edges().len()),
            materials,
            holes,
            edge_sharpness,
            vertex_sharpness,
            rules: self.rules,
            ..Self::bare(topology, positions)
        }
    }

    /// Colours are linear within each face, like OpenSubdiv's varying data.
    fn refined_colors(&self, split: &Split, child_edges: usize) -> Vec<Vec4> {
        if self.colors.is_empty() {
            return Vec::new();
        }
        let parent = &self.topology;
        let color = |edge: DirectedEdge| self.colors[edge.index()];
        let centers: Vec<Vec4> = parent.faces().map(|face| self.face_color(face)).collect();
        let middle = |edge: DirectedEdge| color(edge).midpoint(color(parent.next(edge)));
        self.spread(split, child_edges, color, middle, &centers)
    }

    /// The values at the corners of the child's faces, from those at each `start` and `middle` of
    /// an edge and at the `centers` of the faces.
    fn spread<T: Copy + Default>(
        &self,
        split: &Split,
        child_edges: usize,
        start: impl Fn(DirectedEdge) -> T,
        middle: impl Fn(DirectedEdge) -> T,
        centers: &[T],
    ) -> Vec<T> {
        let parent = &self.topology;
        let mut values = vec![T::default(); 2 * child_edges];
        for edge in parent
            .directed_edges()
            .filter(|&edge| parent.face(edge) != FaceId::OUTSIDE)
        {
            let at_middle = middle(edge);
            let spoke = split.spoke(edge);
            values[Split::first_half(edge).index()] = start(edge);
            values[Split::second_half(edge).index()] = at_middle;
            values[spoke.index()] = at_middle;
            match split.scheme {
                Scheme::CatmullClark => {
                    values[spoke.reversed().index()] = centers[parent.face(edge).index()]
                }
                Scheme::Loop => {
                    values[split.spoke(parent.next(edge)).reversed().index()] = at_middle
                }
            }
        }
        values
    }

    /// Texture coordinates follow the same masks as positions, but their seams are creases.
    fn refined_uvs(&self, split: &Split, masks: &Masks, child_edges: usize) -> Vec<DVec2> {
        let parent = &self.topology;
        let uv = |edge: DirectedEdge| self.uvs[edge.index()];
        let centers: Vec<DVec2> = each(masks.center_count(), |face| {
            masks.center(FaceId::new(face), uv)
        })
        .collect();
        let value = |source: Source| match source {
            Source::Corner(edge) => uv(edge),
            Source::Center(face) => centers[face.index()],
        };
        let linear: Vec<bool> = each(parent.edges().len(), |edge| {
            self.is_seam(EdgeId::new(edge), &|edge| self.uvs_agree(edge))
        })
        .collect();
        let smooth_vertex = |vertex: VertexId| {
            parent
                .vertex_edges(vertex)
                .all(|edge| !linear[edge.edge().index()])
                .then(|| masks.vertex_point(vertex, value))
        };
        let at_vertices: Vec<Option<DVec2>> = each(parent.vertices().len(), |vertex| {
            smooth_vertex(VertexId::new(vertex))
        })
        .collect();
        let middle = |edge: DirectedEdge| {
            if linear[edge.edge().index()] {
                uv(edge).midpoint(uv(parent.next(edge)))
            } else {
                masks.edge_point(edge.edge(), value)
            }
        };

        let on_seams = self.refined_seams();
        let start = |edge: DirectedEdge| {
            at_vertices[parent.start(edge).index()].unwrap_or(on_seams[edge.index()])
        };
        self.spread(split, child_edges, start, middle, &centers)
    }

    /// By directed edge: the texture coordinates after one step, for the corners on a seam.
    fn refined_seams(&self) -> Cow<'_, [DVec2]> {
        let topology = &self.topology;
        let mut uvs = Cow::Borrowed(&self.uvs[..]);
        let mut fan = Vec::new();
        for vertex in topology
            .vertices()
            .take_while(|_| self.rules.uv_seams != UvSeams::Straight)
        {
            for wedge in self.wedges_at(vertex, &|edge| self.uvs_agree(edge), &mut fan) {
                if wedge.sharpness >= 1.0 {
                    continue;
                }
                let (first, last) = (wedge.edges[0], wedge.edges[wedge.edges.len() - 1]);
                let [own, ahead, behind] = [first, topology.next(first), topology.previous(last)]
                    .map(|edge| self.uvs[edge.index()]);
                let on_crease = 0.75 * own + 0.125 * (ahead + behind);
                for edge in wedge.edges {
                    uvs.to_mut()[edge.index()] = on_crease.lerp(own, wedge.sharpness.into());
                }
            }
        }
        uvs
    }
}
