//! Geomview's `[ST]BBP` and `[C]BEZ<du><dv><dimension>[_ST]`: a keyword, and then patches to the end, u fastest.

use glam::{DVec2, DVec3, DVec4, Vec2, Vec4};

use super::colors::linear_color;
use super::table::Table;
use super::{Result, SceneBuilder, text};
use crate::patch::construct;
use crate::scene::{Diagnostic, Material};
use crate::spline::BezierPatch;

/// What the keyword says that each patch holds.
struct Layout {
    degree: [usize; 2],
    dimension: usize,
    textured: bool,
    colored: bool,
}

impl Layout {
    fn of(keyword: &str) -> Option<Self> {
        if let "BBP" | "STBBP" = keyword {
            return Some(Self {
                degree: [3, 3],
                dimension: 3,
                textured: keyword == "STBBP",
                colored: false,
            });
        }
        let sizes = keyword
            .trim_start_matches('C')
            .strip_prefix("BEZ")?
            .trim_end_matches("_ST");
        let [u @ b'1'..=b'9', v @ b'1'..=b'9', dimension @ (b'3' | b'4')] = *sizes.as_bytes()
        else {
            return None;
        };
        let [u, v, dimension] = [u, v, dimension].map(|digit| usize::from(digit - b'0'));
        Some(Self {
            degree: [u, v],
            dimension,
            textured: keyword.ends_with("_ST"),
            colored: keyword.starts_with('C'),
        })
    }

    /// The numbers for points, for texture coordinates and for colours.
    fn sizes(&self) -> [usize; 3] {
        [
            (self.degree[0] + 1) * (self.degree[1] + 1) * self.dimension,
            8 * usize::from(self.textured),
            16 * usize::from(self.colored),
        ]
    }
}

pub(super) fn recognizes(word: &str) -> bool {
    word.starts_with(['{', '='])
        || word.starts_with("appearance")
        || word.starts_with("BEZ")
        || Layout::of(word).is_some()
}

pub(super) fn read(text: &str) -> Result<SceneBuilder> {
    let (layout, numbers) = split_header(text)?;
    let table = Table::parse(&numbers)?;
    let sizes = layout.sizes();
    let mut scene = SceneBuilder::new("geomview");
    let size = sizes.iter().sum();
    for (index, numbers) in table.numbers.chunks(size).enumerate() {
        if numbers.len() < size {
            return Err(table.ends_inside(index + 1, numbers.len(), size));
        }
        let (points, rest) = numbers.split_at(sizes[0]);
        let (uvs, colors) = rest.split_at(sizes[1]);
        let net = BezierPatch::from_fn(layout.degree, |i, j| {
            let point =
                &points[(j * (layout.degree[0] + 1) + i) * layout.dimension..][..layout.dimension];
            DVec4::from((
                DVec3::from_slice(point),
                point.get(3).copied().unwrap_or(1.0),
            ))
        });
        let line = table.line_of(index * size);
        let mut patches = construct::rational(&net).map_err(|error| Diagnostic::at(line, error))?;
        scene.reserve(net.points().len(), line)?;
        scene.reserve_excess(&patches, net.points().len(), line)?;
        let corner_colors: Vec<Vec4> = colors
            .chunks(4)
            .map(|rgba| linear_color(DVec3::from_slice(rgba), 1.0))
            .collect();
        let mut material = Material::default();
        let mut gradients = Vec::new();
        match corner_colors[..] {
            [a, b, c, d] if [b, c, d] != [a; 3] => {
                let color = |at: Vec2| a.lerp(b, at.x).lerp(c.lerp(d, at.x), at.y);
                gradients.extend(
                    patches
                        .iter()
                        .map(|patch| patch.uvs().map(|at| color(at.as_vec2()))),
                );
            }
            [_, ..] => material.color = Some(DVec3::from_slice(colors).as_vec3()),
            [] => {}
        }
        if layout.textured {
            let [a, b, c, d] = [0, 2, 4, 6].map(|k| DVec2::from_slice(&uvs[k..]));
            let within = |at: glam::DVec2| a.lerp(b, at.x).lerp(c.lerp(d, at.x), at.y);
            let textured = |patch: crate::Patch| patch.clone().with_uvs(patch.uvs().map(within));
            patches = patches.into_iter().map(textured).collect();
        }
        let material = scene.material_like(material);
        scene.shape.add_patches(patches, material);
        scene.shape.set_patch_colors(&gradients);
    }
    Ok(scene)
}

/// Finds the keyword, past any `appearance { … }`, and returns the rest with its lines where they were.
fn split_header(text: &str) -> Result<(Layout, String)> {
    let mut layout = None;
    let mut lines = Vec::new();
    // The depth of braces, and the depth at which an appearance block ends.
    let mut depth = 0;
    let mut block = None;
    for (line, content) in text::lines(text) {
        let mut numbers = String::new();
        for word in content
            .replace('{', " { ")
            .replace('}', " } ")
            .split_whitespace()
        {
            match word {
                "{" => depth += 1,
                "}" => {
                    depth -= 1;
                    block.take_if(|&mut outside| outside == depth);
                }
                _ if block.is_some() => {}
                _ if layout.is_some() => numbers.extend([word, " "]),
                "appearance" => block = Some(depth),
                "=" => {}
                _ => {
                    layout = Some(Layout::of(word.trim_start_matches('=')).ok_or_else(|| {
                        text::unexpected(word, line, "`BBP` or a keyword such as `BEZ333`")
                    })?);
                }
            }
        }
        lines.push((line, numbers));
    }
    let layout =
        layout.ok_or_else(|| Diagnostic::new("the file ends before its keyword, such as `BBP`"))?;
    Ok((layout, text::renumbered(lines)))
}
