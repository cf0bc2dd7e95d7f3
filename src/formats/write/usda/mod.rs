//! A model as USD text, with its tree and its cages, and not their triangles. A prim that came from USD has its old path.

mod materials;
mod shapes;
mod text;

use std::collections::BTreeMap;
use std::io::{self, BufWriter, Write};

use glam::{DAffine3, DMat4, Vec3};

pub(crate) use self::materials::ImageNames;
use self::text::{Text, identifier, tuple};
use crate::mesh::{Polygons, Scheme, VertexId};
use crate::scene::mesh::Mesh;
use crate::scene::{Axis, Item, Material, SceneGraph, SceneObject, Shape, Tree, srgb};

const BINDS: &str = "prepend apiSchemas = [\"MaterialBindingAPI\"]";

/// Meshes are cages if their files say so, if they have creases, or if all are to be `smooth`.
/// Trimmed faces must have been given patches or a mesh.
pub(crate) fn write_usda(
    model: &SceneGraph,
    smooth: bool,
    images: &ImageNames,
    mut output: impl Write,
) -> io::Result<()> {
    let mut output = BufWriter::new(&mut output as &mut dyn Write);
    let mut writer = Writer {
        text: Text::new(&mut output),
        model,
        smooth,
        images,
    };
    let tree = Tree::with_every_node(model);
    let upright = writer.write_header(&tree)?;
    let shared = writer.write_shared_objects()?;
    writer.write_tree(&tree, upright, &shared)?;
    output.flush()
}

struct Writer<'a, 'b> {
    text: Text<'a, 'b>,
    model: &'a SceneGraph,
    smooth: bool,
    images: &'a ImageNames,
}

impl Writer<'_, '_> {
    /// Returns what turns the model to the axes that the header names.
    fn write_header(&mut self, tree: &Tree) -> io::Result<DAffine3> {
        let model = self.model;
        let is_z_up = model.up == Axis::Z && !model.is_left_handed;
        let text = &mut self.text;
        text.line("#usda 1.0\n(\n    doc = \"Written by teaset\"")?;
        if let [only] = tree.children(None).collect::<Vec<usize>>()[..] {
            let name = identifier(model.name_of(tree.branches[only].item));
            text.line(format_args!("    defaultPrim = \"{name}\""))?;
        }
        text.line(format_args!(
            "    metersPerUnit = {}",
            model.unit.map_or(1.0, |own| own.of_model / 1e3)
        ))?;
        text.line(format_args!(
            "    upAxis = \"{}\"\n)\n",
            if is_z_up { "Z" } else { "Y" }
        ))?;
        let turn = DAffine3::from_mat3(model.up.frame(model.is_left_handed).transpose());
        Ok(if is_z_up { DAffine3::IDENTITY } else { turn })
    }

    /// Those that are placed more than once go into a class. Returns the path of each.
    fn write_shared_objects(&mut self) -> io::Result<Vec<Option<String>>> {
        let mut paths = Vec::new();
        for (object, instances) in self
            .model
            .objects
            .iter()
            .zip(self.model.instances_by_object())
        {
            let mut path = None;
            if instances.len() > 1 {
                if self.text.depth() == 0 {
                    self.text.begin("class", "_teaset_shared", "")?;
                }
                self.begin_object(object, &object.name)?;
                path = Some(self.text.path());
                self.text.end()?;
            }
            paths.push(path);
        }
        self.close_to(0)?;
        Ok(paths)
    }

    fn close_to(&mut self, depth: usize) -> io::Result<()> {
        (depth..self.text.depth()).try_for_each(|_| self.text.end())
    }

    fn write_tree(
        &mut self,
        tree: &Tree,
        upright: DAffine3,
        shared: &[Option<String>],
    ) -> io::Result<()> {
        // From each open prim to the layer.
        let mut frames: Vec<DAffine3> = Vec::new();
        for branch in &tree.branches {
            self.close_to(branch.depth)?;
            frames.truncate(branch.depth);
            let outer = frames.last().copied().unwrap_or_default();
            let name = self.model.name_of(branch.item);
            let frame = match branch.item {
                Item::Node(node) => {
                    self.text.begin("def Xform", name, "")?;
                    let own = self.model.nodes[node].frame.as_deref();
                    upright
                        * own
                            .copied()
                            .filter(|own| own.inverse().is_finite())
                            .unwrap_or_default()
                }
                Item::Instance(instance) => {
                    let instance = &self.model.instances[instance];
                    let object = &self.model.objects[instance.object];
                    match &shared[instance.object] {
                        Some(path) => {
                            self.text
                                .begin("def", name, &format!("references = <{path}>"))?
                        }
                        None => self.begin_object(object, name)?,
                    }
                    self.write_color(object, instance.color)?;
                    upright * instance.transform
                }
            };
            self.write_transform(outer, frame)?;
            frames.push(frame);
        }
        self.close_to(0)
    }

    fn write_transform(&mut self, outer: DAffine3, own: DAffine3) -> io::Result<()> {
        if own == outer {
            return Ok(());
        }
        let rows = DMat4::from(outer.inverse() * own)
            .to_cols_array_2d()
            .map(tuple);
        self.text
            .line(format_args!("matrix4d xformOp:transform = {}", tuple(rows)))?;
        self.text
            .line("uniform token[] xformOpOrder = [\"xformOp:transform\"]")
    }

    /// The display colour of an instance with this `color`, unless its mesh has colours of its own.
    fn write_color(&mut self, object: &SceneObject, color: Option<Vec3>) -> io::Result<()> {
        let has_colors = object
            .shape
            .mesh()
            .is_some_and(|own| !own.polygons.colors.is_empty());
        match object.materials[0].color.or(color).filter(|_| !has_colors) {
            Some(color) => self.text.list(
                "color3f[] primvars:displayColor",
                [tuple(srgb::to_linear(color).to_array())],
                "",
            ),
            None => Ok(()),
        }
    }

    /// Leaves its prim open.
    fn begin_object(&mut self, object: &SceneObject, name: &str) -> io::Result<()> {
        let shape = &object.shape;
        let is_mesh = matches!(shape, Shape::Mesh(_));
        self.text
            .begin(if is_mesh { "def Mesh" } else { "def Xform" }, name, BINDS)?;
        let mut bindings = Bindings {
            materials: &object.materials,
            paths: BTreeMap::new(),
        };
        let polygons = shape.mesh().map(|mesh| (mesh, self.polygons_of(mesh)));
        let of_faces = polygons
            .iter()
            .flat_map(|(_, (polygons, _))| &polygons.materials);
        let of_patches = shape.patches().into_iter().flat_map(|own| &own.materials);
        for &material in [0].iter().chain(of_faces).chain(of_patches) {
            bindings.add(&mut self.text, material, self.images)?;
        }
        bindings.bind(&mut self.text, 0)?;

        if let Some((mesh, (polygons, is_cage))) = &polygons {
            if !is_mesh {
                self.text.begin("def Mesh", "mesh", "")?;
            }
            shapes::write_mesh(&mut self.text, mesh, polygons, *is_cage)?;
            bindings.write_subsets(&mut self.text, &polygons.materials)?;
            if !is_mesh {
                self.text.end()?;
            }
        }
        for (number, patch) in shape.patch_list().iter().enumerate() {
            let material = shape.patches().map_or(0, |own| own.material(number));
            self.text.begin(
                "def NurbsPatch",
                &format!("patch_{number}"),
                if material == 0 { "" } else { BINDS },
            )?;
            shapes::write_patch(&mut self.text, patch)?;
            if material != 0 {
                bindings.bind(&mut self.text, material)?;
            }
            self.text.end()?;
        }
        if !shape.curves().is_empty() {
            self.text.begin("def NurbsCurves", "curves", "")?;
            shapes::write_curves(&mut self.text, shape.curves())?;
            self.text.end()?;
        }
        Ok(())
    }

    /// Also returns whether they are a cage.
    fn polygons_of(&self, mesh: &Mesh) -> (Polygons, bool) {
        let polygons = mesh.polygons.to_polygons();
        // A repair also pins vertices, but only on the boundaries that it cuts.
        let is_inner = |&(vertex, _): &(u32, f32)| {
            !(mesh.polygons.topology()).is_boundary_vertex(VertexId::new(vertex as usize))
        };
        let has_tags = !polygons.creases.is_empty() || polygons.corners.iter().any(is_inner);
        match mesh.scheme {
            _ if !(has_tags || mesh.is_smooth(self.smooth)) => (polygons, false),
            Scheme::Loop => (mesh.polygons.triangulated().to_polygons(), true),
            Scheme::CatmullClark => (mesh.cage().to_polygons(), true),
        }
    }
}

/// The materials of one object, which are within its prim.
struct Bindings<'a> {
    materials: &'a [Material],
    /// By number, of those that have been written.
    paths: BTreeMap<u32, String>,
}

impl Bindings<'_> {
    fn add(&mut self, text: &mut Text, number: u32, images: &ImageNames) -> io::Result<()> {
        let material = &self.materials[number as usize];
        if !(self.paths.contains_key(&number) || number == 0 && materials::is_plain(material)) {
            self.paths
                .insert(number, materials::write(text, material, images)?);
        }
        Ok(())
    }

    fn bind(&self, text: &mut Text, material: u32) -> io::Result<()> {
        let path = self.paths.get(&material);
        path.map_or(Ok(()), |path| {
            text.line(format_args!("rel material:binding = <{path}>"))
        })
    }

    /// `materials` are by face.
    fn write_subsets(&self, text: &mut Text, materials: &[u32]) -> io::Result<()> {
        let mut subsets: BTreeMap<u32, Vec<usize>> = BTreeMap::new();
        for (face, &material) in materials.iter().enumerate().filter(|(_, own)| **own != 0) {
            subsets.entry(material).or_default().push(face);
        }
        if !subsets.is_empty() {
            text.line("uniform token subsetFamily:materialBind:familyType = \"nonOverlapping\"")?;
        }
        for (material, faces) in subsets {
            text.begin("def GeomSubset", &format!("faces_{material}"), BINDS)?;
            text.line("uniform token familyName = \"materialBind\"")?;
            text.list("int[] indices", faces, "")?;
            self.bind(text, material)?;
            text.end()?;
        }
        Ok(())
    }
}
