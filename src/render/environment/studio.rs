//! The light that models are shown in by default: a dim room with four soft boxes, in the camera's own axes.

use glam::{Vec2, Vec3};

use super::Panorama;

struct SoftBox {
    /// From the model. The camera is toward z.
    direction: Vec3,
    /// Half its width and its height, at a distance of 1.
    size: Vec2,
    light: Vec3,
}

/// A warm key, a cool fill, and two lamps from behind that draw the outline.
const LAMPS: [SoftBox; 4] = [
    SoftBox {
        direction: Vec3::new(-0.5, 0.62, 0.6),
        size: Vec2::new(0.42, 0.32),
        light: Vec3::new(5.0, 4.8, 4.5),
    },
    SoftBox {
        direction: Vec3::new(0.85, 0.05, 0.5),
        size: Vec2::new(0.16, 0.55),
        light: Vec3::new(1.5, 1.7, 2.0),
    },
    SoftBox {
        direction: Vec3::new(0.35, 0.6, -0.72),
        size: Vec2::new(0.55, 0.2),
        light: Vec3::splat(2.6),
    },
    SoftBox {
        direction: Vec3::new(-0.85, -0.05, -0.5),
        size: Vec2::new(0.12, 0.5),
        light: Vec3::splat(1.6),
    },
];

pub(super) fn panorama() -> Panorama {
    let frames = LAMPS.each_ref().map(|lamp| {
        let toward = lamp.direction.normalize();
        let right = Vec3::Y.cross(toward).normalize();
        [
            right / lamp.size.x,
            toward.cross(right) / lamp.size.y,
            toward,
        ]
    });
    Panorama::from_fn(256, |direction| {
        let mut light = room(direction);
        for (lamp, axes) in LAMPS.iter().zip(frames) {
            let [x, y, depth] = axes.map(|axis| axis.dot(direction));
            if depth > 0.5 {
                light += lamp.light * soft_edge(x / depth) * soft_edge(y / depth);
            }
        }
        light
    })
}

/// The walls have no horizon. They get lighter toward the ceiling, and toward the camera, so that any two flat
/// faces of a metal differ.
fn room(direction: Vec3) -> Vec3 {
    let up = 0.5 + 0.5 * direction.y;
    let front = 0.5 + 0.5 * direction.dot(Vec3::new(-0.3, 0.0, 0.95));
    Vec3::new(0.11, 0.105, 0.1).lerp(Vec3::new(0.25, 0.265, 0.29), up * up)
        * (0.8 + 0.9 * front * front)
}

/// From 1 inside a lamp to 0 outside. Its edges are at −1 and 1.
fn soft_edge(place: f32) -> f32 {
    let inside = (0.5 + 2.0 * (1.0 - place.abs())).clamp(0.0, 1.0);
    inside * inside * (3.0 - 2.0 * inside)
}
