//! How dark the ground is under a model, for light from all of the sky.
//!
//! Seen from below, each texel has the height of the lowest thing above it. What is near the ground hides a small
//! patch of it from the whole sky, and what is high hides a wide one from a part.

use glam::{DMat3, DVec2, DVec3, Vec3Swizzles};

use crate::render::Plane;
use crate::scene::Axis;
use crate::spline::Bounds;

/// The texels along the model's longest side, and those that the shadow can reach beyond it.
const SIDE: f64 = 96.0;
const MARGIN: usize = 48;
/// For each layer: the height in texels of what belongs to it, and the radius of its blur.
const LAYERS: [(f32, usize); 4] = [(2.5, 1), (8.0, 3), (24.0, 7), (f32::MAX, 15)];
/// What each layer takes of the light that the others leave.
const DARKNESS: f32 = 0.4;

pub(super) struct ShadowMap {
    pub size: [usize; 2],
    /// The point of the ground at its first corner, and its axes: two along the ground, and up.
    corner: DVec3,
    axes: DMat3,
    texel: f64,
    /// In texels, and infinite under open sky.
    heights: Vec<f32>,
}

impl ShadowMap {
    /// An empty one for a model within `bounds`, whose ground is at `height`.
    pub fn around(bounds: Bounds, up: Axis, height: f64) -> Self {
        let axes = DMat3::from_cols_array_2d(
            &[1, 2, 0].map(|step| DVec3::AXES[(up as usize + step) % 3].to_array()),
        );
        let extent = axes.transpose() * (bounds.max - bounds.min);
        let texel = extent.max_element() / SIDE;
        let mut corner = bounds.min - MARGIN as f64 * texel;
        corner[up as usize] = height;
        let size = [extent.x, extent.y].map(|side| (side / texel).ceil() as usize + 2 * MARGIN);
        Self {
            size,
            corner,
            axes,
            texel,
            heights: vec![f32::INFINITY; size[0] * size[1]],
        }
    }

    /// A corner of it in the model, and its two sides.
    pub fn rectangle(&self) -> (DVec3, [DVec3; 2]) {
        (
            self.corner,
            [0, 1].map(|axis| self.axes.col(axis) * self.size[axis] as f64 * self.texel),
        )
    }

    /// Adds what a `section` leaves of a triangle.
    pub fn add(&mut self, corners: [DVec3; 3], section: Option<Plane>) {
        let [a, b, c] =
            corners.map(|corner| self.axes.transpose() * (corner - self.corner) / self.texel);
        let beyond =
            DVec3::from(corners.map(|corner| section.map_or(0.0, |plane| plane.height(corner))));
        let area = (b - a).xy().perp_dot((c - a).xy());
        // The middles of texels are at halves.
        let [first, end] =
            [a.min(b).min(c), a.max(b).max(c)].map(|bound| (bound.xy() + 0.5).as_uvec2());
        for y in first.y as usize..(end.y as usize).min(self.size[1]) {
            for x in first.x as usize..(end.x as usize).min(self.size[0]) {
                let middle = DVec2::new(x as f64, y as f64) + 0.5;
                let [p, q, r] = [a, b, c].map(|corner| corner.xy() - middle);
                let weights = DVec3::new(q.perp_dot(r), r.perp_dot(p), p.perp_dot(q)) / area;
                if weights.min_element() > -1e-9 && weights.dot(beyond) <= 0.0 {
                    let lowest = &mut self.heights[y * self.size[0] + x];
                    *lowest = lowest.min(weights.dot(DVec3::new(a.z, b.z, c.z)) as f32);
                }
            }
        }
    }

    /// From 0 for all of the light to 255 for none, row after row.
    pub fn darkness(&self) -> Vec<u8> {
        let mut light = vec![1.0; self.heights.len()];
        for (top, radius) in LAYERS {
            // A layer fades out toward its top, so that a slope leaves no steps in the shadow.
            let mut cover: Vec<f32> = self
                .heights
                .iter()
                .map(|height| (2.0 - 2.0 * (height / top)).clamp(0.0, 1.0))
                .collect();
            // Three box filters each way come close to a Gaussian.
            for _ in 0..3 {
                for width in self.size {
                    cover = blurred_and_transposed(&cover, width, radius);
                }
            }
            for (light, cover) in light.iter_mut().zip(cover) {
                *light *= 1.0 - DARKNESS * cover;
            }
        }
        light
            .into_iter()
            .map(|light: f32| (255.0 * (1.0 - light)).round() as u8)
            .collect()
    }
}

/// Replaces each value by the mean of those within `radius` in its row, and makes columns of the rows.
fn blurred_and_transposed(values: &[f32], width: usize, radius: usize) -> Vec<f32> {
    let height = values.len() / width;
    let share = 1.0 / (2 * radius + 1) as f32;
    let mut result = vec![0.0; values.len()];
    for (y, row) in values.chunks(width).enumerate() {
        let mut sum: f32 = row[..radius].iter().sum();
        for x in 0..width {
            sum += row.get(x + radius).unwrap_or(&0.0);
            result[x * height + y] = sum * share;
            sum -= x.checked_sub(radius).map_or(0.0, |behind| row[behind]);
        }
    }
    result
}
