//! RenderMan's RIB, as text: its shapes, attributes, objects and archives, up to the end of the first frame.

mod blocks;
mod objects;
mod polygons;
mod quadrics;
mod requests;
mod shapes;
mod state;
mod surfaces;
mod trims;
mod variables;

use std::path::{Path, PathBuf};
use std::rc::Rc;

use glam::{DMat4, DVec2};

use self::blocks::{Block, Definition, File, Group};
use self::requests::{Budget, Request};
use self::state::{State, detail_range};
use super::{Files, Instances, Result, SceneBuilder, source, text};
use crate::hashed::{HashMap, HashSet};
use crate::scene::{Axis, Diagnostic};

/// Archives within archives.
const MAX_NESTING: usize = 32;

/// Requests about the camera, the lights or the renderer, which change no shape and no colour.
const IGNORED: &str = "version Declare Option Attribute Display DisplayChannel Format \
    FrameAspectRatio ScreenWindow CropWindow Projection Clipping DepthOfField Shutter PixelVariance \
    PixelSamples PixelFilter Exposure Imager Quantize Hider RelativeDetail FrameBegin LightSource \
    AreaLightSource Illuminate Atmosphere Interior Exterior ShadingRate ShadingInterpolation Bound \
    GeometricApproximation GeometricRepresentation Sides ErrorHandler MotionEnd MakeTexture \
    MakeShadow MakeBump MakeLatLongEnvironment MakeCubeFaceEnvironment ResourceBegin ResourceEnd \
    SolidEnd CoordinateSystem";

pub(super) fn recognizes(word: &str) -> bool {
    const STARTS: &str = "WorldBegin AttributeBegin TransformBegin ArchiveBegin ObjectBegin \
        ReadArchive Identity Transform ConcatTransform Translate Rotate Scale Color Opacity Basis \
        Surface TextureCoordinates Matte Detail DetailRange Orientation ReverseOrientation \
        ClippingPlane ColorSamples Resource";
    let name = word.split(['[', '"']).next().unwrap_or_default();
    let mut others = STARTS.split(' ').chain(IGNORED.split(' '));
    is_shape(name) || others.any(|known| known == name)
}

pub(super) fn read(
    text: &str,
    files: &Files,
    path: &Path,
    instances: Instances,
) -> Result<SceneBuilder> {
    let mut reader = Reader {
        scene: SceneBuilder::among(files, "rib"),
        budget: Budget {
            steps: Budget::STEPS,
            bytes: source::MAX_UNPACKED_SIZE as usize,
        },
        instances,
        group: None,
        state: State::default(),
        saved: Vec::new(),
        archives: HashMap::default(),
        objects: HashMap::default(),
        files: HashMap::default(),
        open: Vec::new(),
        ignored: IGNORED.split(' ').collect(),
        finished: false,
    };
    reader.scene.graph.is_left_handed = true;
    let file = Rc::new(File {
        path: path.into(),
        requests: requests::parse(text, &mut reader.budget)?,
    });
    reader.files.insert(files.identity(path), file.clone());
    reader.run(&Block::whole(file))?;
    Ok(reader.scene)
}

struct Reader {
    scene: SceneBuilder,
    budget: Budget,
    instances: Instances,
    /// Of the object that is being read, if one is.
    group: Option<Group>,
    state: State,
    saved: Vec<State>,
    archives: HashMap<String, Block>,
    objects: HashMap<String, Definition>,
    files: HashMap<PathBuf, Rc<File>>,
    /// The blocks that are being carried out, outermost first.
    open: Vec<Block>,
    ignored: HashSet<&'static str>,
    finished: bool,
}

impl Reader {
    fn run(&mut self, block: &Block) -> Result<()> {
        self.open.push(block.clone());
        let mut next = block.range.start;
        while next < block.range.end && !self.finished {
            next = self
                .step(block, next)
                .map_err(|error| error.in_file(&block.file.path))?;
        }
        self.open.pop();
        Ok(())
    }

    /// Carries out request `index`, and returns the one to go on with.
    fn step(&mut self, block: &Block, index: usize) -> Result<usize> {
        let request = &block.file.requests[index];
        self.budget.spend(request.weight(), request.line)?;
        let place = || Diagnostic::at(request.line, "").in_file(&block.file.path);
        match request.name.as_str() {
            "ArchiveBegin" | "ObjectBegin" | "IfBegin" | "MotionBegin" => {
                return self.enclosed(block, index);
            }
            "ReadArchive" => {
                if let Some(archive) = self.archive(request, &block.file.path)? {
                    self.include(request, &archive)?;
                }
            }
            name if !self.state.is_drawn && (name == "ObjectInstance" || is_shape(name)) => {}
            "ObjectInstance" => match request.handle()? {
                name if self.objects.contains_key(&name) => self.instantiate(&name, request)?,
                _ => self.scene.warn(Diagnostic {
                    message: "`ObjectInstance` names no object, and is skipped".into(),
                    ..place()
                }),
            },
            name if is_shape(name) => self.add_shape(request, &place())?,
            "Surface" => self.set_shader(request, &place()),
            "Detail" => self.choose_detail(&block.file.requests[index + 1..block.range.end])?,
            "Matte" if request.numbers().all(|flag| flag == 0.0) => {}
            "TrimCurve" => self.state.trims = trims::read(request)?.into(),
            "WorldEnd" | "FrameEnd" => {
                self.finished = true;
                if let Some(next) = block.file.requests[index..]
                    .iter()
                    .find(|request| request.name == "WorldBegin")
                {
                    self.scene.warn(
                        Diagnostic::at(next.line, "only the first frame is read")
                            .in_file(&block.file.path),
                    );
                }
            }
            name if self.change_state(request)? || self.ignored.contains(name) => {}
            name => self.scene.skip(name, place()),
        }
        Ok(index + 1)
    }

    /// Returns whether the request is one that changes the state.
    fn change_state(&mut self, request: &Request) -> Result<bool> {
        /// Each keeps a copy of the state.
        const MAX_OPEN: usize = 1 << 16;
        let state = &mut self.state;
        match request.name.as_str() {
            "AttributeBegin" | "TransformBegin" if self.saved.len() == MAX_OPEN => {
                return Err(request.error(format_args!(
                    "blocks are nested deeper than the limit of {MAX_OPEN}"
                )));
            }
            "AttributeBegin" | "TransformBegin" => self.saved.push(state.clone()),
            "AttributeEnd" | "TransformEnd" => {
                let saved = self
                    .saved
                    .pop()
                    .ok_or_else(|| request.error("there is no block for this to end"))?;
                if request.name == "AttributeEnd" {
                    *state = saved;
                } else {
                    state.transform = saved.transform;
                }
            }
            "WorldBegin" => {
                // What came before places the camera, which is left-handed, with y up.
                let up = state.transform.row(1).truncate().abs();
                self.scene.up = Some([Axis::X, Axis::Y, Axis::Z][up.max_position()]);
                self.scene.graph.is_left_handed = state.transform.determinant() >= 0.0;
                state.transform = DMat4::IDENTITY;
            }
            _ => return state.change(request, self.scene.graph.is_left_handed),
        }
        Ok(true)
    }

    fn set_shader(&mut self, request: &Request, place: &Diagnostic) {
        if !self.state.set_shader(request) {
            let name = text::quote(request.string(0).unwrap_or_default());
            let message =
                format!("the shader {name} is not run, so its surfaces have their plain colour");
            self.scene.warn(Diagnostic {
                message,
                ..place.clone()
            });
        } else if let Some(name) = request.text("texturename").filter(|name| !name.is_empty()) {
            self.state.material.texture = self.scene.texture(&place.path, name);
            // Without coordinates of its own, a surface has its parameters, which run down an image.
            let corners = [DVec2::ZERO, DVec2::X, DVec2::Y, DVec2::ONE];
            self.state.texture_coordinates.get_or_insert(corners);
        }
    }

    /// Picks the finest of the levels of detail among the `requests` that follow a `Detail`.
    fn choose_detail(&mut self, requests: &[Request]) -> Result<()> {
        let mut finest: Option<[f64; 2]> = None;
        let mut depth = 0;
        for request in requests {
            self.budget.spend(1, request.line)?;
            match request.name.as_str() {
                "Detail" => break,
                "AttributeEnd" if depth == 0 => break,
                "AttributeEnd" => depth -= 1,
                "AttributeBegin" => depth += 1,
                "DetailRange" => {
                    let range = detail_range(request)?;
                    finest = finest
                        .filter(|finest| finest[1] >= range[1])
                        .or(Some(range));
                }
                _ => {}
            }
        }
        self.state.detail = finest.map_or(State::FINEST, |[start, end]| start.midpoint(end));
        Ok(())
    }

    /// Deals with the requests from a `…Begin` to its `…End`, and returns the one after them.
    fn enclosed(&mut self, block: &Block, index: usize) -> Result<usize> {
        let requests = &block.file.requests[index..block.range.end];
        let mut depth = 0;
        let request = &requests[0];
        let closer = requests[0].name.replace("Begin", "End");
        let length = requests.iter().position(|other| {
            depth += i64::from(other.name == request.name) - i64::from(other.name == closer);
            depth == 0
        });
        let length =
            length.ok_or_else(|| request.error(format_args!("there is no `{closer}` for this")))?;
        self.budget.spend(length, request.line)?;
        let inside = Block {
            file: block.file.clone(),
            range: index + 1..index + length,
        };
        match request.name.as_str() {
            "ArchiveBegin" => drop(self.archives.insert(request.handle()?, inside)),
            "ObjectBegin" => {
                let definition = Definition {
                    block: inside,
                    readings: Vec::new(),
                };
                self.objects.insert(request.handle()?, definition);
            }
            // The first of its requests is for the moment that the shutter opens.
            "MotionBegin" => self.include(
                request,
                &Block {
                    range: index + 1..index + length.min(2),
                    ..inside
                },
            )?,
            name => self.scene.skip(
                name,
                Diagnostic::at(request.line, "").in_file(&block.file.path),
            ),
        }
        Ok(index + length + 1)
    }

    fn include(&mut self, request: &Request, block: &Block) -> Result<()> {
        if self
            .open
            .iter()
            .any(|open| Rc::ptr_eq(&open.file, &block.file) && open.range == block.range)
        {
            return Err(request.error(format_args!(
                "{} includes itself",
                text::quote(&request.handle()?)
            )));
        }
        if self.open.len() > MAX_NESTING {
            return Err(request.error(format_args!(
                "archives are nested deeper than the limit of {MAX_NESTING}"
            )));
        }
        self.run(block)
    }

    /// The inline archive or the file that a `ReadArchive` names. A missing one is a warning.
    fn archive(&mut self, request: &Request, from: &Path) -> Result<Option<Block>> {
        let name = request.handle()?;
        if let Some(inline) = self.archives.get(&name) {
            return Ok(Some(inline.clone()));
        }
        self.budget.spend(Budget::LOOKUP, request.line)?;
        let Some(path) = self
            .scene
            .files
            .beside(from, &name)
            .map_err(|error| request.error(error.message))?
        else {
            let warning = request.error(format_args!(
                "{} is missing, and is skipped",
                text::quote(&name)
            ));
            self.scene.warn(warning.in_file(from));
            return Ok(None);
        };
        let key = self.scene.files.identity(&path);
        if !self.files.contains_key(&key) {
            let requests = self.load(&path).map_err(|error| error.in_file(&path))?;
            self.files
                .insert(key.clone(), Rc::new(File { path, requests }));
        }
        Ok(Some(Block::whole(self.files[&key].clone())))
    }

    fn load(&mut self, path: &Path) -> Result<Vec<Request>> {
        let bytes = self.scene.files.read(path)?;
        let bytes = source::unpack(&bytes)?;
        let too_large = || {
            Diagnostic::new(format!(
                "the archives come to more than the limit of {} MiB",
                source::MAX_UNPACKED_SIZE >> 20
            ))
        };
        let left = self.budget.bytes.checked_sub(bytes.len());
        self.budget.bytes = left.ok_or_else(too_large)?;
        requests::parse(&text::decode(&bytes)?, &mut self.budget)
    }
}

fn is_shape(name: &str) -> bool {
    ["Patch", "PatchMesh", "NuPatch"].contains(&name)
        || quadrics::NAMES.contains(&name)
        || polygons::NAMES.contains(&name)
}
