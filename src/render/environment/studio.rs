//! The light that models are shown in by default: a dim room with five soft boxes, in the camera's own axes.

use glam::{Vec2, Vec3};

use super::Panorama;

struct SoftBox {
    /// From the model. The camera is toward z.
    direction: Vec3,
    /// Half its width and its height, at a distance of 1.
    size: Vec2,
    light: Vec3,
}

/// A warm key, a cool fill, two lamps from behind that draw the outline, and a card that bounces light up.
/// None is straight behind, where it would glare on every level face.
const LAMPS: [SoftBox; 5] = [
    SoftBox {
        direction: Vec3::new(-0.5, 0.62, 0.6),
        size: Vec2::new(0.45, 0.34),
        light: Vec3::new(4.9, 4.75, 4.5),
    },
    SoftBox {
        direction: Vec3::new(0.85, 0.1, 0.5),
        size: Vec2::new(0.17, 0.55),
        light: Vec3::new(1.4, 1.6, 1.9),
    },
    SoftBox {
        direction: Vec3::new(0.66, 0.64, -0.4),
        size: Vec2::new(0.35, 0.25),
        light: Vec3::splat(2.4),
    },
    SoftBox {
        direction: Vec3::new(-0.88, 0.0, -0.45),
        size: Vec2::new(0.12, 0.5),
        light: Vec3::splat(1.5),
    },
    SoftBox {
        direction: Vec3::new(-0.15, -0.55, 0.8),
        size: Vec2::new(0.7, 0.22),
        light: Vec3::new(0.42, 0.4, 0.37),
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
    Vec3::new(0.075, 0.072, 0.068).lerp(Vec3::new(0.38, 0.4, 0.43), up * up * up)
        * (0.85 + 0.8 * front * front)
}

/// From 1 inside a lamp to 0 outside. Its edges are at −1 and 1.
fn soft_edge(place: f32) -> f32 {
    let inside = (0.5 + 2.0 * (1.0 - place.abs())).clamp(0.0, 1.0);
    inside * inside * (3.0 - 2.0 * inside)
}
