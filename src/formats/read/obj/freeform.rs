//! OBJ's free-form curves and surfaces: `cstype` and `deg` set the kind, `surf`, `curv` or `curv2` opens an element,
//! `parm` gives its knots, and `end` closes it.

use glam::{DVec2, DVec4};

use super::trims::{Region, Trims};
use super::{Result, SceneBuilder, Statement, Tables, text};
use crate::brep::{Face, Stretch, rectangle};
use crate::formats::read::trimmed::TRIM_COST;
use crate::patch::{Patch, construct};
use crate::scene::Diagnostic;
use crate::spline::tensor::{Rule, tiles};
use crate::spline::{CubicBasis, Curve, Euclidean, Knots, Nurbs, NurbsSurface, SplineError};

#[derive(Clone, Copy, PartialEq)]
enum Basis {
    Bezier,
    BSpline,
    Cardinal,
}

/// What is in force, and the element that is still open.
#[derive(Default)]
pub(super) struct FreeForm {
    /// The basis, or the name of one that is not supported.
    basis: Option<std::result::Result<Basis, String>>,
    rational: bool,
    degrees: Vec<usize>,
    element: Option<Element>,
    trims: Trims,
}

struct Element {
    line: usize,
    basis: Basis,
    material: u32,
    /// One for a curve, two for a surface.
    directions: Vec<Direction>,
    /// With u fastest, and plain weights.
    points: Vec<DVec4>,
    uvs: Option<Vec<DVec2>>,
    /// Whether it is a `curv2`.
    is_flat: bool,
    /// Of a surface, if it is trimmed.
    regions: Vec<Region>,
}

/// Knots, and the range of them that is used.
type Axis = (Knots, [f64; 2]);

struct Direction {
    degree: usize,
    range: [f64; 2],
    /// The `parm` statement's line and values.
    parameters: Option<(usize, Vec<f64>)>,
}

impl FreeForm {
    pub fn take(
        &mut self,
        keyword: &str,
        statement: &mut Statement,
        tables: &Tables,
        scene: &mut SceneBuilder,
    ) -> Result<()> {
        if keyword == "parm" {
            let axis = statement.words.next().unwrap_or_default();
            let axis = ["u", "v"]
                .iter()
                .position(|&name| name == axis)
                .ok_or_else(|| text::unexpected(axis, statement.line, "`u` or `v`"))?;
            if let Some(direction) = self
                .element
                .as_mut()
                .and_then(|element| element.directions.get_mut(axis))
            {
                direction.parameters = Some((statement.line, statement.numbers()?));
            }
            return Ok(());
        }
        if keyword == "vp" {
            return self.trims.add_point(statement);
        }
        if keyword == "trim" || keyword == "hole" {
            let Some(surface) = self
                .element
                .as_mut()
                .filter(|element| element.directions.len() == 2)
            else {
                scene.warn(
                    statement.error(format!("`{keyword}` belongs to no surface, and is skipped")),
                );
                return Ok(());
            };
            return match self
                .trims
                .add_loop(keyword == "hole", statement, &mut surface.regions)
            {
                Ok(spans) => scene.reserve(TRIM_COST * spans, statement.line),
                Err(cause) => {
                    scene
                        .warn(statement.error(format!("a loop is not applied: {}", cause.message)));
                    Ok(())
                }
            };
        }
        // Many files have no `end`, so whatever comes next closes an element too.
        self.finish(scene)?;
        match keyword {
            "cstype" => {
                self.rational = statement.words.clone().next() == Some("rat");
                self.basis = Some(
                    match statement
                        .words
                        .nth(self.rational.into())
                        .unwrap_or_default()
                    {
                        "bezier" => Ok(Basis::Bezier),
                        "bspline" => Ok(Basis::BSpline),
                        "cardinal" => Ok(Basis::Cardinal),
                        other => Err(format!("cstype {other}")),
                    },
                );
            }
            "deg" => {
                let degree = |degree: f64| {
                    text::whole(degree).filter(|degree| (1..=Knots::MAX_DEGREE).contains(degree))
                };
                let degrees: Option<Vec<usize>> =
                    statement.numbers()?.into_iter().map(degree).collect();
                let most = Knots::MAX_DEGREE;
                let cause = || format!("a degree must be a whole number from 1 to {most}");
                self.degrees = degrees.ok_or_else(|| statement.error(cause()))?;
            }
            "surf" | "curv" => self.open(keyword, statement, tables, scene)?,
            "curv2" => {
                let opened = self.open(keyword, statement, tables, scene);
                if self.element.is_none() {
                    let unread =
                        statement.error("teaset does not read this kind of trimming curve");
                    self.trims.curves.push(opened.and(Err(unread)));
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn open(
        &mut self,
        keyword: &str,
        statement: &mut Statement,
        tables: &Tables,
        scene: &mut SceneBuilder,
    ) -> Result<()> {
        let dimensions = if keyword == "surf" { 2 } else { 1 };
        let is_flat = keyword == "curv2";
        let basis = match self
            .basis
            .as_ref()
            .ok_or_else(|| statement.error("a `cstype` must come before this"))?
        {
            Ok(basis) => *basis,
            Err(name) => {
                scene.skip(name, statement.error(""));
                return Ok(());
            }
        };
        let mut directions = Vec::new();
        for axis in 0..dimensions {
            let degree = if basis == Basis::Cardinal {
                Some(&3)
            } else {
                self.degrees.get(axis)
            };
            let degree = *degree.ok_or_else(|| {
                statement.error(format!(
                    "a `deg` with {dimensions} degrees must come before this"
                ))
            })?;
            if dimensions == 2 && degree > Patch::MAX_DEGREE {
                return Err(statement.error(crate::PatchError::Degree(degree)));
            }
            let range = match is_flat {
                true => [f64::MIN, f64::MAX],
                false => [
                    statement.number("its range")?,
                    statement.number("its range")?,
                ],
            };
            directions.push(Direction {
                degree,
                range,
                parameters: None,
            });
        }
        let (mut points, uvs) = match is_flat {
            true => (self.trims.points(statement)?, None),
            false => tables.references(statement, scene)?,
        };
        if !self.rational {
            for point in &mut points {
                point.w = 1.0;
            }
        }
        self.element = Some(Element {
            line: statement.line,
            basis,
            material: tables.material,
            directions,
            points,
            uvs,
            is_flat,
            regions: Vec::new(),
        });
        Ok(())
    }

    pub fn finish(&mut self, scene: &mut SceneBuilder) -> Result<()> {
        match self.element.take() {
            Some(element) if element.is_flat => self.trims.curves.push(element.flat_curve()),
            Some(element) if element.is_trimmed() => element.build_trimmed(scene)?,
            Some(element) => element.build(scene)?,
            None => {}
        }
        Ok(())
    }
}

impl Element {
    /// For each direction: how its control points are read, and how many there are.
    fn rules(&self) -> Result<(Vec<Rule>, Vec<usize>)> {
        let error = |message: &dyn ToString| Diagnostic::at(self.line, message.to_string());
        let mut rules = Vec::new();
        let mut counts = Vec::new();
        for (direction, name) in self.directions.iter().zip(["u", "v"]) {
            let (line, values) = direction
                .parameters
                .as_ref()
                .ok_or_else(|| error(&format!("this element has no `parm {name}`")))?;
            let (rule, count) = direction
                .rule(self.basis, values)
                .map_err(|error| Diagnostic::at(*line, error))?;
            rules.push(rule);
            counts.push(count);
        }
        let expected = counts
            .iter()
            .fold(1usize, |product, &count| product.saturating_mul(count));
        if expected != self.points.len() {
            return Err(error(&format!(
                "its degrees and `parm` values call for {expected} control points, but it names {}",
                self.points.len()
            )));
        }
        Ok((rules, counts))
    }

    /// The knots and the range of each direction, and the homogeneous points.
    fn spline(&self) -> Result<(Vec<Axis>, Vec<DVec4>)> {
        let knots = |rule: Rule| match rule {
            Rule::Spline(knots, range) => Ok((knots, range)),
            _ => Err(Diagnostic::at(
                self.line,
                "only `bspline` and `bezier` elements can trim, or be trimmed",
            )),
        };
        let rules = self.rules()?.0;
        let directions = rules.into_iter().map(knots).collect::<Result<_>>()?;
        let lift = |point: &DVec4| point.truncate().lift(point.w);
        Ok((directions, self.points.iter().map(lift).collect()))
    }

    /// Some writers give every surface its own border as a loop.
    fn is_trimmed(&self) -> bool {
        let [only] = &self.regions[..] else {
            return !self.regions.is_empty();
        };
        !self
            .spline()
            .is_ok_and(|(directions, _)| only.is_all_of([directions[0].1, directions[1].1]))
    }

    fn flat_curve(&self) -> Result<Stretch> {
        let (mut directions, points) = self.spline()?;
        let curve = Nurbs::homogeneous(directions.remove(0).0, points);
        curve
            .map(Stretch::from)
            .map_err(|cause| Diagnostic::at(self.line, cause))
    }

    fn build_trimmed(self, scene: &mut SceneBuilder) -> Result<()> {
        let (mut directions, points) = self.spline()?;
        scene.reserve(points.len(), self.line)?;
        let (v, range_v) = directions.remove(1);
        let (u, range_u) = directions.remove(0);
        let rows = u.point_count();
        let columns = v.point_count();
        let transposed = (0..points.len()).map(|k| points[k % columns * rows + k / columns]);
        let surface = NurbsSurface::homogeneous([u, v], transposed)
            .map_err(|cause| Diagnostic::at(self.line, cause))?;
        let corners = [0, rows - 1, points.len() - 1, points.len() - rows];
        let face = Face {
            entity: self.line as u64,
            material: self.material,
            uvs: self.uvs.map(|uvs| corners.map(|corner| uvs[corner])),
            ..Face::on(surface.into())
        };
        let border = rectangle([range_u, range_v]);
        for region in self.regions {
            if let Err(cause) = region.add_to(&mut scene.shape, &face, &border) {
                scene.fail_face(format!("face on line {} is left out: {cause}", self.line));
            }
        }
        Ok(())
    }

    fn build(self, scene: &mut SceneBuilder) -> Result<()> {
        let error = |message: &dyn ToString| Diagnostic::at(self.line, message.to_string());
        let (rules, counts) = self.rules()?;
        let misses = |direction: &Direction| {
            direction.parameters.as_ref().is_some_and(|(_, values)| {
                direction
                    .clipped([values[0], values[values.len() - 1]])
                    .is_none()
            })
        };
        if self.directions.iter().any(misses) {
            scene.warn(error(
                &"the range of parameters is empty or outside the knots, so all of it is taken",
            ));
        }
        let sizes = rules
            .iter()
            .zip(&counts)
            .map(|(rule, &count)| rule.size(count));
        let size = sizes.fold(1, usize::saturating_mul);
        // The work for each point grows with the degree, which only a curve can make much of.
        scene.reserve(
            size.saturating_mul(1 + self.directions[0].degree / 16),
            self.line,
        )?;

        let lifted: Vec<DVec4> = self
            .points
            .iter()
            .map(|point| point.truncate().lift(point.w))
            .collect();
        match <[Rule; 2]>::try_from(rules) {
            Err(rules) => scene
                .shape
                .curves
                .push(Curve::from_spans(rules[0].spans(&lifted)).map_err(|cause| error(&cause))?),
            Ok(rules) => {
                let patches = self
                    .surface(&lifted, [counts[0], counts[1]], &rules)
                    .map_err(|cause| error(&cause))?;
                scene.reserve_excess(&patches, size, self.line)?;
                scene.shape.add_patches(patches, self.material);
            }
        }
        Ok(())
    }

    fn surface(
        &self,
        lifted: &[DVec4],
        counts: [usize; 2],
        rules: &[Rule; 2],
    ) -> std::result::Result<Vec<Patch>, crate::PatchError> {
        let at = |i: usize, j: usize| j * counts[0] + i;
        let nets = tiles(counts, rules, |i, j| lifted[at(i, j)]);
        let order = || (0..counts[0]).flat_map(|i| (0..counts[1]).map(move |j| at(i, j)));
        // A single Bézier patch keeps its numbers to the last digit, which dividing by the weights would not.
        let given = order().map(|k| lifted[k]);
        let is_bezier = nets.len() == 1 && given.eq(nets[0].net.points().iter().copied());
        let patches = if is_bezier && self.points.iter().all(|point| point.w > 0.0) {
            let points = order().map(|k| self.points[k].truncate());
            vec![
                Patch::new(nets[0].net.degree(), points)?
                    .with_weights(order().map(|k| self.points[k].w))?,
            ]
        } else {
            construct::from_tiles(nets)?
        };
        // Texture coordinates are splines too, but a patch takes only those of its corners.
        let textures = self
            .uvs
            .as_ref()
            .map(|uvs| tiles(counts, rules, |i, j| uvs[at(i, j)]))
            .filter(|tiles| tiles.len() == patches.len());
        let Some(textures) = textures else {
            return Ok(patches);
        };
        let corners = [(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0)];
        Ok(patches
            .into_iter()
            .zip(textures)
            .map(|(patch, texture)| patch.with_uvs(corners.map(|(u, v)| texture.net.at(u, v))))
            .collect())
    }
}

impl Direction {
    /// The part of `domain` that the element's range covers, if there is any.
    fn clipped(&self, domain: [f64; 2]) -> Option<[f64; 2]> {
        let [start, end] = [
            self.range[0].min(self.range[1]).max(domain[0]),
            self.range[0].max(self.range[1]).min(domain[1]),
        ];
        (start < end).then_some([start, end])
    }

    /// How the control points are read, and how many there must be.
    fn rule(
        &self,
        basis: Basis,
        values: &[f64],
    ) -> std::result::Result<(Rule, usize), SplineError> {
        let knots = match basis {
            Basis::BSpline => Knots::new(self.degree, values.iter().copied())?,
            // Bézier segments are a B-spline whose inner knots repeat as often as the degree.
            Basis::Bezier | Basis::Cardinal => {
                Knots::clamped(1, values)?;
                let inner = values[1..values.len() - 1]
                    .iter()
                    .flat_map(|&value| std::iter::repeat_n(value, self.degree));
                let inner: Vec<f64> = inner.collect();
                let breaks = [&values[..1], &inner, &values[values.len() - 1..]].concat();
                Knots::clamped(self.degree, &breaks)?
            }
        };
        let range = self.clipped(knots.domain()).unwrap_or(knots.domain());
        Ok(match basis {
            Basis::Cardinal => (
                Rule::Pieces(
                    Box::new(Rule::Cubic {
                        basis: CubicBasis::CATMULL_ROM,
                        step: 1,
                        closed: false,
                    }),
                    values.to_vec(),
                    range,
                ),
                values.len() + 2,
            ),
            _ => (Rule::Spline(knots.clone(), range), knots.point_count()),
        })
    }
}
