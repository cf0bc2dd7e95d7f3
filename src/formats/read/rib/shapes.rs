//! Puts RIB's surfaces and meshes into the object that is being read.

use glam::DAffine3;

use super::blocks::{Part, Target};
use super::requests::Request;
use super::surfaces::{Grid, Lattice};
use super::{Instances, Reader, Result, polygons, quadrics, variables};
use crate::brep::Face;
use crate::patch::{Patch, construct};
use crate::scene::{Diagnostic, ShapeBuilder};
use crate::spline::tensor::Tile;

impl Reader {
    /// `place` is where the request is.
    pub(super) fn add_shape(&mut self, request: &Request, place: &Diagnostic) -> Result<()> {
        let skipped = if polygons::NAMES.contains(&request.name.as_str()) {
            self.add_mesh(request)?
        } else {
            self.add_surface(request)?
        };
        let Some(skipped) = skipped else {
            self.scene
                .skip(&format!("{} without P or Pw", request.name), place.clone());
            return Ok(());
        };
        for name in skipped {
            self.scene
                .skip(&format!("{} with this {name}", request.name), place.clone());
        }
        Ok(())
    }

    /// Returns the parameters that were skipped, or `None` if the whole surface was.
    fn add_surface(&mut self, request: &Request) -> Result<Option<Vec<String>>> {
        let mut trimmed = None;
        let (tiles, lattices, size) = if quadrics::NAMES.contains(&request.name.as_str()) {
            let tiles = quadrics::tiles(request)?;
            let size = 9 * tiles.len();
            self.scene.reserve(size, request.line)?;
            (tiles, [Lattice::CORNERS; 2], size)
        } else {
            let grid = Grid::of(request, self.state.bases)?;
            let Some((numbers, dimension)) = grid.points(request)? else {
                return Ok(None);
            };
            self.scene.reserve(grid.size(), request.line)?;
            if !self.state.trims.is_empty() {
                trimmed = grid.nurbs(numbers, dimension, &self.state.transform);
            }
            (grid.tiles(numbers, dimension), grid.lattices(), grid.size())
        };
        let placed = |tile: Tile<_>| Tile {
            net: tile.net.map(|point| self.state.transform * point),
            ..tile
        };
        let patches = construct::from_tiles(tiles.into_iter().map(placed).collect());
        let mut patches = patches.map_err(|error| request.error(error))?;
        self.scene.reserve_excess(&patches, size, request.line)?;

        let mut decoration = variables::decorate(request, &self.state, lattices, &mut patches);
        if self.state.turns_over() {
            for patch in &mut patches {
                patch.reverse_u();
            }
            for colors in &mut decoration.colors {
                *colors = Patch::with_u_reversed(*colors);
            }
        }
        let material = self.scene.material_like(decoration.material);
        if let Some((surface, ranges)) = trimmed {
            let face = Face {
                is_reversed: self.state.turns_over(),
                entity: request.line as u64,
                material,
                uvs: self
                    .state
                    .texture_coordinates
                    .map(|[a, b, c, d]| [a, b, d, c]),
                ..Face::on(surface.into())
            };
            self.scene.reserve(self.state.trims.cost(), request.line)?;
            match self
                .state
                .trims
                .faces(&face, ranges, self.state.keeps_outside)
            {
                Ok(faces) => self.scene.shape.trimmed.extend(faces),
                Err(cause) => self.scene.fail_face(format!(
                    "face on line {} is left out: {cause}",
                    request.line
                )),
            }
        } else {
            self.scene.shape.add_patches(patches, material);
            self.scene.shape.set_patch_colors(&decoration.colors);
        }
        Ok(Some(
            decoration.skipped.into_iter().map(str::to_owned).collect(),
        ))
    }

    /// Returns the parameters that were skipped, or `None` if the whole mesh was.
    /// A cage has rules of its own, and so is an object of its own.
    fn add_mesh(&mut self, request: &Request) -> Result<Option<Vec<String>>> {
        let Some(mut mesh) = polygons::read(request, &self.state)? else {
            return Ok(None);
        };
        let size = mesh.polygons.positions.len() + mesh.polygons.faces.corners().len() / 2;
        self.scene.reserve(size, request.line)?;
        let material = self.scene.material_like(mesh.material);
        if mesh.scheme.is_some()
            && self.instances != Instances::Copied
            && !mesh.polygons.faces.is_empty()
        {
            mesh.polygons.materials = vec![material; mesh.polygons.faces.len()];
            let shape = ShapeBuilder {
                polygons: mesh.polygons,
                scheme: mesh.scheme,
                ..ShapeBuilder::default()
            };
            let name = self.state.name.clone();
            let object = self.add_object(&name, shape, request)?;
            self.place(
                Part {
                    target: Target::Object(object),
                    transform: DAffine3::IDENTITY,
                    color: None,
                    name,
                },
                request,
            )?;
        } else {
            let polygons = &mut self.scene.shape.polygons;
            if mesh.scheme.is_some() {
                polygons.rules = mesh.polygons.rules;
            }
            polygons.append(&mesh.polygons, material);
        }
        Ok(Some(mesh.skipped))
    }
}
