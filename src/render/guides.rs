//! The lines that show which way is which: a grid on the ground, and axes in a corner.

use glam::{DVec2, DVec3, Vec3};

use super::Camera;
use super::lines::{Line, Pen};
use crate::scene::{Axis, srgb};
use crate::spline::Bounds;

const AXIS_COLORS: [[f32; 3]; 3] = [[0.85, 0.08, 0.09], [0.2, 0.6, 0.04], [0.06, 0.25, 0.95]];

/// The grid fades out at this many diagonals from the model's middle. It matches `lines.wgsl`.
const REACH: f64 = 0.95;

/// A grid around `bounds`, measured from their middle. Its step is a power of ten, with every tenth line stronger.
/// It lies at `height`, and stands out from a `background` in sRGB.
pub(super) fn grid(bounds: Bounds, up: Axis, height: f64, background: Vec3) -> Vec<Line> {
    let toward = if background.element_sum() < 1.5 {
        Vec3::ONE
    } else {
        Vec3::ZERO
    };
    let ink = |contrast: f32| srgb::to_linear(background.lerp(toward, contrast)).to_array();
    let middle = bounds.center();
    let reach = REACH * bounds.diagonal();
    let up = up as usize;
    let step = 10f64.powf((bounds.diagonal() / 3.0).log10().floor());
    let mut lines = Vec::new();
    for (along, across) in [((up + 1) % 3, (up + 2) % 3), ((up + 2) % 3, (up + 1) % 3)] {
        let first = ((middle[across] - reach) / step).ceil();
        for count in (0..=(2.0 * reach / step) as u32).map(|k| first + f64::from(k)) {
            let pen = match (count, count % 10.0) {
                (0.0, _) => Pen {
                    color: AXIS_COLORS[along].map(|channel| 0.5 * channel),
                    width: 1.5,
                },
                (_, 0.0) => Pen {
                    color: ink(0.24),
                    width: 1.2,
                },
                _ => Pen {
                    color: ink(0.12),
                    width: 1.0,
                },
            };
            let mut point = middle;
            point[across] = count * step;
            point[up] = height - 2e-3 * bounds.diagonal();
            lines.push(pen.line(
                [-reach, reach].map(|offset| point + DVec3::AXES[along] * offset),
                middle,
            ));
        }
    }
    lines
}

/// The model's axes with their names, in logical pixels from the bottom left. The farthest comes first.
pub(super) fn axes(camera: &Camera) -> Vec<Line> {
    const CENTER: DVec2 = DVec2::splat(50.0);
    const LETTERS: [&[[f64; 4]]; 3] = [
        &[[-1.0, -1.0, 1.0, 1.0], [-1.0, 1.0, 1.0, -1.0]],
        &[
            [-1.0, 1.0, 0.0, 0.0],
            [1.0, 1.0, 0.0, 0.0],
            [0.0, 0.0, 0.0, -1.0],
        ],
        &[
            [-1.0, 1.0, 1.0, 1.0],
            [1.0, 1.0, -1.0, -1.0],
            [-1.0, -1.0, 1.0, -1.0],
        ],
    ];
    let mut directions = [0, 1, 2].map(|axis| (axis, camera.rotation().row(axis)));
    directions.sort_by(|a, b| a.1.z.total_cmp(&b.1.z));
    let mut lines = Vec::new();
    for (axis, direction) in directions {
        let tip = CENTER + 32.0 * direction.truncate();
        let color = AXIS_COLORS[axis];
        let mut stroke = |color: [f32; 3], width: f32, ends: [DVec2; 2]| {
            lines.push(Pen { color, width }.line(ends.map(|end| end.extend(0.0)), DVec3::ZERO));
        };
        stroke(color, 2.0, [CENTER, tip]);
        stroke(color, 17.0, [tip, tip]);
        for &[a, b, c, d] in LETTERS[axis] {
            stroke(
                [1.0; 3],
                1.2,
                [(a, b), (c, d)].map(|(x, y)| tip + DVec2::new(2.8 * x, 3.8 * y)),
            );
        }
    }
    lines
}

/// The corners of a box, measured from `origin`.
pub(super) fn brackets(bounds: Bounds, origin: DVec3) -> Vec<Line> {
    const PEN: Pen = Pen {
        color: [1.0, 0.55, 0.05],
        width: 2.0,
    };
    let corners = bounds.corners();
    let mut lines = Vec::new();
    for (corner, &point) in corners.iter().enumerate() {
        for axis in [1, 2, 4] {
            lines.push(PEN.line([point, point.lerp(corners[corner ^ axis], 0.2)], origin));
        }
    }
    lines
}
