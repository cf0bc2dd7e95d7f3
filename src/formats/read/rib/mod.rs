//! RenderMan's RIB, as text: its patches, transforms, colours and archives, up to the end of the first frame.

mod requests;
mod surfaces;

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use glam::{DMat4, DVec3, Vec3};

use self::requests::Request;
use self::surfaces::{Basis, Grid};
use super::{Contents, Result, source, text};
use crate::patch::construct;
use crate::scene::{Axis, Diagnostic};
use crate::spline::CubicBasis;
use crate::spline::tensor::Tile;

/// Archives within archives.
const MAX_NESTING: usize = 32;

/// Requests about the camera, the lights, the shaders or the renderer, which change no shape.
const IGNORED: &str = "version Declare Option Attribute Display DisplayChannel Format FrameAspectRatio ScreenWindow CropWindow \
    Projection Clipping ClippingPlane DepthOfField Shutter PixelVariance PixelSamples PixelFilter Exposure Imager Quantize \
    Hider ColorSamples RelativeDetail FrameBegin LightSource AreaLightSource Illuminate Surface Atmosphere Interior Exterior \
    Opacity TextureCoordinates ShadingRate ShadingInterpolation Matte Bound Detail DetailRange GeometricApproximation \
    GeometricRepresentation Orientation ReverseOrientation Sides ErrorHandler MotionEnd MakeTexture MakeShadow MakeBump \
    MakeLatLongEnvironment MakeCubeFaceEnvironment Resource ResourceBegin ResourceEnd SolidEnd";

pub(super) fn recognizes(word: &str) -> bool {
    const STARTS: &str = "WorldBegin AttributeBegin TransformBegin ArchiveBegin ObjectBegin ReadArchive Identity Transform \
        ConcatTransform Translate Rotate Scale Color Basis Patch PatchMesh NuPatch SubdivisionMesh Sphere Polygon PointsPolygons";
    let name = word.split(['[', '"']).next();
    STARTS
        .split(' ')
        .chain(IGNORED.split(' '))
        .any(|known| Some(known) == name)
}

pub(super) fn read(text: &str, path: &Path) -> Result<Contents> {
    let mut reader = Reader {
        contents: Contents::new("rib"),
        budget: Budget {
            steps: Budget::STEPS,
            bytes: source::MAX_UNPACKED_SIZE as usize,
        },
        state: State {
            transform: DMat4::IDENTITY,
            color: None,
            bases: [(CubicBasis::BEZIER, 3); 2],
        },
        saved: Vec::new(),
        archives: HashMap::new(),
        objects: HashMap::new(),
        files: HashMap::new(),
        open: Vec::new(),
        ignored: IGNORED.split(' ').collect(),
        finished: false,
    };
    let file = Rc::new(File {
        path: path.into(),
        requests: requests::parse(text, &mut reader.budget)?,
    });
    reader
        .files
        .extend(path.canonicalize().ok().map(|path| (path, file.clone())));
    reader.run(&Block::whole(file))?;
    Ok(reader.contents)
}

/// Limits the work of a file that includes others, which could otherwise double with each line.
struct Budget {
    steps: usize,
    bytes: usize,
}

impl Budget {
    /// Each request and argument counts when it is read, and each time that it is carried out.
    const STEPS: usize = 1 << 23;
    /// What a look at the disk counts for.
    const LOOKUP: usize = 16;

    fn spend(&mut self, steps: usize, line: usize) -> Result<()> {
        let message = || {
            format!(
                "the file and its archives come to more than the limit of {} requests and arguments",
                Self::STEPS
            )
        };
        self.steps = self
            .steps
            .checked_sub(steps)
            .ok_or_else(|| Diagnostic::at(line, message()))?;
        Ok(())
    }
}

struct File {
    path: PathBuf,
    requests: Vec<Request>,
}

/// Requests to carry out: a file, an inline archive or an object.
#[derive(Clone)]
struct Block {
    file: Rc<File>,
    range: Range<usize>,
}

impl Block {
    fn whole(file: Rc<File>) -> Self {
        Self {
            range: 0..file.requests.len(),
            file,
        }
    }
}

#[derive(Clone, Copy)]
struct State {
    transform: DMat4,
    color: Option<Vec3>,
    bases: [Basis; 2],
}

struct Reader {
    contents: Contents,
    budget: Budget,
    state: State,
    saved: Vec<State>,
    archives: HashMap<String, Block>,
    objects: HashMap<String, Block>,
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
            "ObjectInstance" => match self.objects.get(&request.handle()?).cloned() {
                Some(object) => {
                    let state = self.state;
                    self.include(request, &object)?;
                    self.state = state;
                }
                None => self.contents.warn(Diagnostic {
                    message: "`ObjectInstance` names no object, and is skipped".into(),
                    ..place()
                }),
            },
            "Patch" | "PatchMesh" | "NuPatch" => {
                if !self.surface(request)? {
                    self.contents
                        .skip(&format!("{} without P or Pw", request.name), place());
                }
            }
            "TrimCurve" => self.contents.warn(Diagnostic {
                message: "`TrimCurve` loops are not applied, so the whole surface is kept".into(),
                ..place()
            }),
            "WorldEnd" | "FrameEnd" => {
                self.finished = true;
                if let Some(next) = block.file.requests[index..]
                    .iter()
                    .find(|request| request.name == "WorldBegin")
                {
                    self.contents.warn(
                        Diagnostic::at(next.line, "only the first frame is read")
                            .in_file(&block.file.path),
                    );
                }
            }
            name if self.change_state(request)? || self.ignored.contains(name) => {}
            name => self.contents.skip(name, place()),
        }
        Ok(index + 1)
    }

    /// Returns whether the request is one that changes the state.
    fn change_state(&mut self, request: &Request) -> Result<bool> {
        let state = &mut self.state;
        match request.name.as_str() {
            "AttributeBegin" | "TransformBegin" => self.saved.push(*state),
            "AttributeEnd" | "TransformEnd" => {
                let saved = self
                    .saved
                    .pop()
                    .ok_or_else(|| request.error("there is no block for this to end"))?;
                *state = if request.name == "AttributeEnd" {
                    saved
                } else {
                    State {
                        transform: saved.transform,
                        ..*state
                    }
                };
            }
            "WorldBegin" => {
                // What came before places the camera, whose y points up.
                let up = state.transform.row(1).truncate().abs();
                self.contents.up = Some([Axis::X, Axis::Y, Axis::Z][up.max_position()]);
                state.transform = DMat4::IDENTITY;
            }
            "Identity" => state.transform = DMat4::IDENTITY,
            // Rows that multiply from the left lie in memory like columns that multiply from the right.
            "Transform" => state.transform = DMat4::from_cols_array(&request.exactly()?),
            "ConcatTransform" => state.transform *= DMat4::from_cols_array(&request.exactly()?),
            "Translate" => state.transform *= DMat4::from_translation(request.exactly()?.into()),
            "Scale" => {
                state.transform *=
                    DMat4::from_diagonal(DVec3::from(request.exactly()?).extend(1.0));
            }
            "Rotate" => {
                let [degrees, axis @ ..] = request.exactly::<4>()?;
                let rotation = DVec3::from(axis)
                    .try_normalize()
                    .map(|axis| DMat4::from_axis_angle(axis, degrees.to_radians()));
                state.transform *= rotation.unwrap_or(DMat4::IDENTITY);
            }
            "Color" => state.color = Some(DVec3::from(request.exactly()?).as_vec3()),
            "Basis" => state.bases = surfaces::bases(request)?,
            _ => return Ok(false),
        }
        Ok(true)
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
            "ObjectBegin" => drop(self.objects.insert(request.handle()?, inside)),
            // The first of its requests is for the moment that the shutter opens.
            "MotionBegin" => self.include(
                request,
                &Block {
                    range: index + 1..index + length.min(2),
                    ..inside
                },
            )?,
            name => self.contents.skip(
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
        let Some(path) =
            source::beside(from, &name).map_err(|error| request.error(error.message))?
        else {
            let warning = request.error(format_args!(
                "{} is missing, and is skipped",
                text::quote(&name)
            ));
            self.contents.warn(warning.in_file(from));
            return Ok(None);
        };
        let key = path.canonicalize().unwrap_or_else(|_| path.clone());
        if !self.files.contains_key(&key) {
            let requests = self.load(&path).map_err(|error| error.in_file(&path))?;
            self.files
                .insert(key.clone(), Rc::new(File { path, requests }));
        }
        Ok(Some(Block::whole(self.files[&key].clone())))
    }

    fn load(&mut self, path: &Path) -> Result<Vec<Request>> {
        let bytes = source::read(path)?;
        let bytes = source::unpack(&bytes)?;
        let too_large = || {
            Diagnostic::new(format!(
                "the archives come to more than the limit of {} MiB",
                source::MAX_UNPACKED_SIZE >> 20
            ))
        };
        self.budget.bytes = self
            .budget
            .bytes
            .checked_sub(bytes.len())
            .ok_or_else(too_large)?;
        requests::parse(&text::decode(&bytes)?, &mut self.budget)
    }

    /// Returns whether the request has points of a kind that is supported.
    fn surface(&mut self, request: &Request) -> Result<bool> {
        let grid = Grid::of(request, self.state.bases)?;
        let Some((numbers, dimension)) = grid.points(request)? else {
            return Ok(false);
        };
        self.contents.reserve(grid.size(), request.line)?;
        let placed = |tile: Tile<_>| Tile {
            net: tile.net.map(|point| self.state.transform * point),
            ..tile
        };
        let patches = construct::from_tiles(
            grid.tiles(numbers, dimension)
                .into_iter()
                .map(placed)
                .collect(),
        );
        let material = self.contents.colored(self.state.color);
        let patches = patches.map_err(|error| request.error(error))?;
        self.contents
            .reserve_excess(&patches, grid.size(), request.line)?;
        self.contents.add_patches(patches, material);
        Ok(true)
    }
}
