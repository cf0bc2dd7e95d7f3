//! All that the shape of a prim depends on. It needs no stage, and so can be kept for other times.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::primvar::Primvar;
use crate::usd::compose::Prim;
use crate::usd::track::Track;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::usd) enum Kind {
    Mesh,
    NurbsPatch,
    BasisCurves,
    NurbsCurves,
    HermiteCurves,
    Sphere,
    Cube,
    Cylinder,
    Cone,
    Capsule,
    Plane,
}

impl Kind {
    pub fn of(prim: &Prim) -> Option<Self> {
        Some(match &prim.kind[..] {
            "Mesh" => Self::Mesh,
            "NurbsPatch" => Self::NurbsPatch,
            "BasisCurves" => Self::BasisCurves,
            "NurbsCurves" => Self::NurbsCurves,
            "HermiteCurves" => Self::HermiteCurves,
            "Sphere" => Self::Sphere,
            "Cube" => Self::Cube,
            "Cylinder" | "Cylinder_1" => Self::Cylinder,
            "Cone" => Self::Cone,
            "Capsule" | "Capsule_1" => Self::Capsule,
            "Plane" => Self::Plane,
            _ => return None,
        })
    }

    /// The others are given by a few sizes.
    pub fn has_points(self) -> bool {
        self.attributes().contains(&"points")
    }

    fn attributes(self) -> &'static [&'static str] {
        match self {
            Self::Mesh => &[
                "points",
                "faceVertexCounts",
                "faceVertexIndices",
                "orientation",
                "subdivisionScheme",
                "interpolateBoundary",
                "faceVaryingLinearInterpolation",
                "triangleSubdivisionRule",
                "creaseIndices",
                "creaseLengths",
                "creaseSharpnesses",
                "cornerIndices",
                "cornerSharpnesses",
                "holeIndices",
            ],
            Self::NurbsPatch => &[
                "points",
                "pointWeights",
                "orientation",
                "uVertexCount",
                "vVertexCount",
                "uOrder",
                "vOrder",
                "uKnots",
                "vKnots",
                "uRange",
                "vRange",
                "trimCurve:counts",
                "trimCurve:orders",
                "trimCurve:vertexCounts",
                "trimCurve:knots",
                "trimCurve:ranges",
                "trimCurve:points",
            ],
            Self::BasisCurves => &["points", "curveVertexCounts", "type", "basis", "wrap"],
            Self::NurbsCurves => &[
                "points",
                "pointWeights",
                "curveVertexCounts",
                "order",
                "knots",
                "ranges",
            ],
            Self::HermiteCurves => &["points", "curveVertexCounts", "tangents"],
            Self::Sphere => &["radius"],
            Self::Cube => &["size"],
            Self::Cylinder | Self::Cone | Self::Capsule => {
                &["axis", "height", "radius", "radiusTop", "radiusBottom"]
            }
            Self::Plane => &["axis", "width", "length"],
        }
    }
}

/// Some faces with one material. The first slot of a prim has all faces that no other lists.
#[derive(Clone, Debug)]
pub(in crate::usd) struct Slot {
    pub faces: Option<Arc<Track>>,
    /// Whether the prim's own colours and opacities show through the material.
    pub shows_colors: bool,
    pub shows_opacities: bool,
}

#[derive(Clone, Debug)]
pub(in crate::usd) struct Geometry {
    pub kind: Kind,
    pub attributes: BTreeMap<&'static str, Arc<Track>>,
    pub slots: Vec<Slot>,
    pub uvs: Option<Primvar>,
    pub normals: Option<Primvar>,
    /// Only if they vary over the prim.
    pub colors: Option<Primvar>,
    pub opacities: Option<Primvar>,
    /// Whether the user wants even a cage as polygons.
    pub is_never_cage: bool,
}

impl Geometry {
    /// With no slots, texture coordinates or colours yet.
    pub fn of(prim: &Prim, kind: Kind) -> Self {
        let track = |&name: &&'static str| Some((name, prim.track(name)?));
        let normals = ["primvars:normals", "normals"]
            .into_iter()
            .filter(|_| kind == Kind::Mesh);
        Self {
            kind,
            attributes: kind.attributes().iter().filter_map(track).collect(),
            slots: Vec::new(),
            uvs: None,
            normals: normals.filter_map(|name| Primvar::of(prim, name)).next(),
            colors: None,
            opacities: None,
            is_never_cage: false,
        }
    }

    pub fn points(&self) -> Option<&Arc<Track>> {
        self.attributes.get("points")
    }

    /// All but those of its points and its normals.
    fn other_tracks(&self) -> impl Iterator<Item = &Arc<Track>> {
        let others = self
            .attributes
            .iter()
            .filter(|(name, _)| **name != "points");
        let primvars = [&self.uvs, &self.colors, &self.opacities]
            .into_iter()
            .flatten();
        (others.map(|(_, track)| track))
            .chain(primvars.flat_map(Primvar::tracks))
            .chain(self.slots.iter().filter_map(|slot| slot.faces.as_ref()))
    }

    pub fn tracks(&self) -> impl Iterator<Item = &Arc<Track>> {
        let normals = self.normals.iter().flat_map(Primvar::tracks);
        self.other_tracks().chain(self.points()).chain(normals)
    }

    /// Normals that change by themselves do not count: some writers sample them although nothing moves.
    pub fn is_animated(&self) -> bool {
        self.other_tracks()
            .chain(self.points())
            .any(|track| track.is_animated())
    }

    /// Whether it is a mesh that has the same faces, with the same values on them, at all times.
    pub fn keeps_faces(&self) -> bool {
        self.kind == Kind::Mesh
            && self.points().is_some_and(|points| points.keeps_length())
            && !self.other_tracks().any(|track| track.is_animated())
    }
}
