//! The colours and texture coordinates that a RIB surface carries, and which patches get which.

use glam::{DVec3, Vec4};

use super::requests::Request;
use super::state::{State, with_opacity};
use super::surfaces::Lattice;
use crate::formats::read::colors::linear_color;
use crate::patch::Patch;
use crate::scene::Material;

/// A parameter of a surface, of up to three numbers a value.
struct Variable {
    values: Vec<DVec3>,
    lattice: Lattice,
    /// Whether each value holds for a whole cell of the lattice.
    is_uniform: bool,
}

impl Variable {
    /// `lattices` are those of the corners of the surface's patches, and of its control points.
    fn new(values: Vec<DVec3>, lattices: [Lattice; 2], class: Option<&str>) -> Option<Self> {
        let [corners, points] = lattices;
        let mut choices = vec![
            (corners, false),
            (points, false),
            (corners, true),
            (Lattice::CORNERS, false),
            (Lattice::CORNERS, true),
        ];
        match class {
            Some("uniform") => choices.retain(|&(_, is_uniform)| is_uniform),
            Some("vertex") => choices.swap(0, 1),
            _ => {}
        }
        let fits = |&(lattice, is_uniform): &(Lattice, bool)| {
            let [across, along] = if is_uniform {
                lattice.spans
            } else {
                lattice.counts()
            };
            across.saturating_mul(along) == values.len() && !lattice.spans.contains(&0)
        };
        let (lattice, is_uniform) = choices.into_iter().find(fits)?;
        Some(Self {
            values,
            lattice,
            is_uniform,
        })
    }

    /// At the corners of a patch, whose texture coordinates are still its surface's parameters.
    fn at_corners(&self, patch: &Patch) -> [DVec3; 4] {
        let parameters = patch.uvs();
        if self.is_uniform {
            let ([i, j], _) = self.lattice.locate(parameters[0].midpoint(parameters[2]));
            return [self.values[j * self.lattice.spans[0] + i]; 4];
        }
        let [across, along] = self.lattice.counts();
        parameters.map(|at| {
            let ([i, j], within) = self.lattice.locate(at);
            let value = |i: usize, j: usize| self.values[j % along * across + i % across];
            let row = |j: usize| value(i, j).lerp(value(i + 1, j), within.x);
            row(j).lerp(row(j + 1), within.y)
        })
    }
}

/// The values of `Cs`, if the request has any.
pub(super) fn colors(request: &Request) -> Option<Vec<DVec3>> {
    let colors = request.parameter("Cs")?.chunks_exact(3);
    Some(colors.map(DVec3::from_slice).collect())
}

/// The values of `st`, or of `s` and `t`, with z = 0. RIB counts t from the top of an image.
pub(super) fn texture_coordinates(request: &Request) -> Option<Vec<DVec3>> {
    let point = |s: f64, t: f64| DVec3::new(s, 1.0 - t, 0.0);
    if let Some(pairs) = request.parameter("st") {
        let pairs = pairs.chunks_exact(2);
        return Some(pairs.map(|pair| point(pair[0], pair[1])).collect());
    }
    let pairs = request.parameter("s")?.iter().zip(request.parameter("t")?);
    Some(pairs.map(|(&s, &t)| point(s, t)).collect())
}

/// The material of a surface. `colors` are taken out if they are all one, which becomes its colour.
pub(super) fn material(
    request: &Request,
    state: &State,
    colors: &mut Option<Vec<DVec3>>,
) -> Material {
    let mut material = state.material.clone();
    if let Some(opacities @ [_, ..]) = request.parameter("Os") {
        let mean = opacities.iter().sum::<f64>() / opacities.len() as f64;
        material = with_opacity(&material, DVec3::splat(mean).as_vec3());
    }
    match colors.as_deref() {
        Some([first, rest @ ..]) if rest.iter().all(|other| other == first) => {
            material.color = Some(first.as_vec3());
            *colors = None;
        }
        Some(_) => material.color = Some(glam::Vec3::ONE),
        None => {}
    }
    material
}

/// What a surface's variables do to its patches.
pub(super) struct Decoration {
    pub material: Material,
    /// For each patch, unless it is empty.
    pub colors: Vec<[Vec4; 4]>,
    /// The parameters that could not be used, or only in part.
    pub skipped: Vec<&'static str>,
}

/// Gives `patches` their texture coordinates.
pub(super) fn decorate(
    request: &Request,
    state: &State,
    lattices: [Lattice; 2],
    patches: &mut [Patch],
) -> Decoration {
    let mut skipped = skipped_opacity(request);
    let mut variable = |name: &'static str, values: Option<Vec<DVec3>>| {
        let found = Variable::new(values?, lattices, request.class_of(name));
        skipped.extend(found.is_none().then_some(name));
        found
    };
    let mut given = colors(request);
    let material = material(request, state, &mut given);
    let mut colors = Vec::new();
    if let Some(variable) = variable("Cs", given) {
        colors.extend(patches.iter().map(|patch| {
            variable
                .at_corners(patch)
                .map(|color| linear_color(color, 1.0))
        }));
    }
    let of_state = state.texture_coordinates.map(|corners| Variable {
        values: corners.map(|st| DVec3::new(st.x, 1.0 - st.y, 0.0)).into(),
        lattice: Lattice::CORNERS,
        is_uniform: false,
    });
    if let Some(variable) = variable("st", texture_coordinates(request)).or(of_state) {
        for patch in patches {
            let uvs = variable.at_corners(patch).map(DVec3::truncate);
            *patch = patch.clone().with_uvs(uvs);
        }
    }
    Decoration {
        material,
        colors,
        skipped,
    }
}

/// A surface has one opacity.
pub(super) fn skipped_opacity(request: &Request) -> Vec<&'static str> {
    let opacities = request.parameter("Os").unwrap_or_default();
    let varies = opacities
        .chunks(3)
        .any(|opacity| *opacity != opacities[..opacity.len()]);
    varies.then_some("Os").into_iter().collect()
}
