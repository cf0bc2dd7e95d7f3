//! An equirectangular image of linear light, with y at its top and x in its middle.

use std::f32::consts::{PI, TAU};

use glam::{Vec2, Vec3, Vec4};

/// Of the first level of an environment, and of the last.
pub(super) const WIDEST: usize = 1024;
pub(super) const NARROWEST: usize = 16;

/// It is twice as wide as it is high.
#[derive(Clone, Debug)]
pub(super) struct Panorama {
    pub width: usize,
    /// Row after row from the top.
    pub texels: Vec<Vec3>,
}

impl Panorama {
    /// `light` is given unit directions.
    pub fn from_fn(width: usize, light: impl Fn(Vec3) -> Vec3) -> Self {
        let texels = directions(width).map(light).collect();
        Self { width, texels }
    }

    /// Of an image of any `size`. Each texel is the mean of the pixels under it, so that a small sun keeps its power.
    pub fn resampled(width: usize, size: [usize; 2], pixel: impl Fn(usize) -> Vec3) -> Self {
        let under = |texel: usize, count: usize, size: usize| {
            let first = texel * size / count;
            first..((texel + 1) * size / count).max(first + 1)
        };
        let mut texels = Vec::with_capacity(width * width / 2);
        for y in 0..width / 2 {
            let rows = under(y, width / 2, size[1]);
            for x in 0..width {
                let columns = under(x, width, size[0]);
                let pixels = rows
                    .clone()
                    .flat_map(|row| columns.clone().map(move |column| row * size[0] + column));
                texels.push(pixels.map(&pixel).sum::<Vec3>() / (rows.len() * columns.len()) as f32);
            }
        }
        Self { width, texels }
    }

    pub fn height(&self) -> usize {
        self.width / 2
    }

    #[must_use]
    pub fn halved(&self) -> Self {
        Self::resampled(self.width / 2, [self.width, self.height()], |index| {
            self.texels[index]
        })
    }

    /// By a Gaussian that is about as wide as a texel is high, in every direction on the sphere.
    #[must_use]
    pub fn blurred(&self) -> Self {
        const DEVIATION: f32 = 0.8;
        let (width, height) = (self.width as i32, self.height() as i32);
        let kernel = |deviation: f32, most: i32| -> Vec<(i32, f32)> {
            let reach = ((3.0 * deviation) as i32).min(most);
            let weight = |step: i32| (step, (-0.5 * (step as f32 / deviation).powi(2)).exp());
            (-reach..=reach).map(weight).collect()
        };
        let mean = |values: &mut dyn Iterator<Item = (Vec3, f32)>| {
            let sum: Vec4 = values
                .map(|(value, weight)| weight * value.extend(1.0))
                .sum();
            sum.truncate() / sum.w
        };
        let mut along_rows = Vec::with_capacity(self.texels.len());
        for (y, row) in self.texels.chunks(self.width).enumerate() {
            let kernel = kernel(DEVIATION / girth(y, self.width), width / 2);
            for x in 0..width {
                let value = |&(step, weight): &(i32, f32)| {
                    (row[(x + step).rem_euclid(width) as usize], weight)
                };
                along_rows.push(mean(&mut kernel.iter().map(value)));
            }
        }
        let girths: Vec<f32> = (0..self.height()).map(|y| girth(y, self.width)).collect();
        let kernel = kernel(DEVIATION, height);
        let texel = |index: i32| {
            let rows = kernel
                .iter()
                .map(|&(step, weight)| (index / width + step, weight));
            let value = |(y, weight): (i32, f32)| {
                (
                    along_rows[(y * width + index % width) as usize],
                    weight * girths[y as usize],
                )
            };
            mean(&mut rows.filter(|(y, _)| (0..height).contains(y)).map(value))
        };
        Self {
            width: self.width,
            texels: (0..width * height).map(texel).collect(),
        }
    }

    /// What a white surface scatters, in the basis that the shader names (Ramamoorthi and Hanrahan, "An efficient
    /// representation for irradiance environment maps", 2001).
    pub fn harmonics(&self) -> [Vec4; 9] {
        // For each function of the basis: its band's share of a cosine lobe, over its mean square on the sphere.
        const SCALES: [f32; 9] = [1.0, 2.0, 2.0, 2.0, 3.75, 3.75, 3.75, 0.9375, 0.3125];
        let mut sums = [glam::DVec4::ZERO; 9];
        for (index, (&texel, Vec3 { x, y, z })) in
            self.texels.iter().zip(directions(self.width)).enumerate()
        {
            let basis = [
                1.0,
                x,
                y,
                z,
                x * y,
                y * z,
                z * x,
                x * x - z * z,
                3.0 * y * y - 1.0,
            ];
            let weighted = girth(index / self.width, self.width) * texel.extend(1.0);
            for (sum, function) in sums.iter_mut().zip(basis) {
                *sum += (function * weighted).as_dvec4();
            }
        }
        std::array::from_fn(|k| SCALES[k] * (sums[k] / sums[0].w).as_vec4())
    }
}

/// The radius of the circle that row `y` is on the unit sphere.
fn girth(y: usize, width: usize) -> f32 {
    (TAU * (y as f32 + 0.5) / width as f32).sin()
}

/// Those of the middles of the texels.
fn directions(width: usize) -> impl Iterator<Item = Vec3> {
    let turn = move |k: usize| TAU * (k as f32 + 0.5) / width as f32;
    let around: Vec<Vec2> = (0..width).map(|x| Vec2::from_angle(turn(x) - PI)).collect();
    (0..width / 2).flat_map(move |y| {
        let (radius, height) = turn(y).sin_cos();
        around
            .clone()
            .into_iter()
            .map(move |flat| Vec3::new(radius * flat.x, height, radius * flat.y))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_surface_scatters_two_thirds_of_a_linear_gradient_and_a_quarter_of_a_quadratic_one() {
        let panorama = Panorama::from_fn(128, |d| {
            Vec3::new(1.0 + d.x, 2.0 + d.y * d.z, 3.0 * d.y * d.y)
        });
        let mut right = [Vec3::ZERO; 9];
        right[0] = Vec3::new(1.0, 2.0, 1.0);
        (right[1].x, right[5].y, right[8].z) = (2.0 / 3.0, 0.25, 0.25);
        for (found, right) in panorama.harmonics().into_iter().zip(right) {
            assert!(found.truncate().abs_diff_eq(right, 2e-3), "{found} {right}");
        }
    }

    #[test]
    fn a_blurred_lamp_keeps_its_power() {
        for toward in [Vec3::X, Vec3::NEG_X, Vec3::new(0.0, 0.8, 0.6), Vec3::Y] {
            let lamp = Panorama::from_fn(256, |d| Vec3::splat(f32::from(d.dot(toward) > 0.98)));
            let [before, after] = [&lamp, &lamp.halved().blurred()].map(|own| own.harmonics()[0].x);
            assert!(
                (before / 0.01 - 1.0).abs() < 0.1 && (after / before - 1.0).abs() < 0.05,
                "{toward}: {before} {after}"
            );
        }
    }
}
