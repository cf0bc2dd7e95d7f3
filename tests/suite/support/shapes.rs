//! Surfaces to test with.

use std::f64::consts::{FRAC_1_SQRT_2, PI, TAU};

use teaset::glam::{DVec2, DVec3, dvec2, dvec3};
use teaset::spline::BezierPatch;
use teaset::{Patch, PatchSet, formats};

/// SplitMix64, so that one seed stands for a whole model.
pub struct Random(pub u64);

impl Random {
    pub fn unit(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = [(30, 0xbf58_476d_1ce4_e5b9), (27, 0x94d0_49bb_1331_11eb)]
            .into_iter()
            .fold(self.0, |z, (shift, factor): (u32, u64)| {
                (z ^ z >> shift).wrapping_mul(factor)
            });
        ((mixed ^ mixed >> 31) >> 11) as f64 / (1u64 << 53) as f64
    }

    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.unit()
    }

    pub fn below(&mut self, end: usize) -> usize {
        (self.unit() * end as f64) as usize
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        self.unit() < probability
    }

    pub fn vector(&mut self) -> DVec3 {
        dvec3(self.unit(), self.unit(), self.unit()) * 2.0 - 1.0
    }
}

pub fn teapot() -> PatchSet {
    formats::teapot().patches.unwrap()
}

pub fn patch(degree: [usize; 2], point: impl Fn(usize, usize) -> DVec3) -> Patch {
    Patch::new(
        degree,
        BezierPatch::from_fn(degree, point).points().iter().copied(),
    )
    .unwrap()
}

pub fn alone(patch: Patch) -> PatchSet {
    PatchSet::new([patch]).unwrap()
}

/// A new set of the same patches with their points mapped.
pub fn mapped(set: &PatchSet, map: impl Fn(DVec3) -> DVec3) -> PatchSet {
    let mut set = set.clone();
    set.map_points(map).unwrap();
    PatchSet::new(set.into_patches()).unwrap()
}

/// Four exact quarter turns about z of a profile of (radius, height) with weights.
pub fn revolved(profile: &[(DVec2, f64)]) -> Vec<Patch> {
    let quarter = |turn: DVec2| {
        let arc = [turn, turn + turn.perp(), turn.perp()];
        let weights = profile
            .iter()
            .flat_map(|&(_, weight)| [weight, weight * FRAC_1_SQRT_2, weight]);
        patch([profile.len() - 1, 2], |i, j| {
            (arc[j] * profile[i].0.x).extend(profile[i].0.y)
        })
        .with_weights(weights)
        .unwrap()
    };
    [DVec2::X, DVec2::Y, DVec2::NEG_X, DVec2::NEG_Y]
        .map(quarter)
        .into()
}

/// The unit sphere, exactly.
pub fn sphere() -> PatchSet {
    let half = |z: f64| {
        revolved(&[
            (dvec2(0.0, z), 1.0),
            (dvec2(1.0, z), FRAC_1_SQRT_2),
            (DVec2::X, 1.0),
        ])
    };
    PatchSet::new([half(1.0), half(-1.0)].concat()).unwrap()
}

/// A wavy sheet of `columns` by `rows` bicubic patches over the unit square.
pub fn sheet(columns: usize, rows: usize) -> Vec<Patch> {
    let point = |i: usize, j: usize| {
        let x = i as f64 / (3 * columns) as f64;
        let y = j as f64 / (3 * rows) as f64;
        dvec3(x, y, 0.05 * (20.0 * x).sin() * (17.0 * y).cos())
    };
    (0..columns * rows)
        .map(|k| patch([3, 3], |i, j| point(3 * (k / rows) + i, 3 * (k % rows) + j)))
        .collect()
}

fn random_degrees(random: &mut Random) -> [usize; 2] {
    let highest = [3, 3, 6, 15][random.below(4)];
    [(); 2].map(|()| {
        if random.chance(0.4) {
            3
        } else {
            1 + random.below(highest)
        }
    })
}

/// Anything from nearly flat to crumpled, perhaps rational, stretched, or with collapsed sides.
pub fn random_patch(random: &mut Random) -> Patch {
    let degree @ [m, n] = random_degrees(random);
    let stretch = dvec3(1.0, 10f64.powf(random.between(-1.5, 0.0)), 1.0);
    let slide = random.unit().powi(3);
    let bump = random.unit().powi(2);
    let noise: Vec<DVec3> = (0..(m + 1) * (n + 1))
        .map(|_| random.vector() * dvec3(slide, slide, bump))
        .collect();
    let poles = [random.chance(0.3), m > 1 && random.chance(0.15)];
    let result = patch(degree, |i, j| {
        let j = if poles[0] && i == 0 || poles[1] && i == m {
            0
        } else {
            j
        };
        (dvec3(i as f64 / m as f64, j as f64 / n as f64, 0.0) + noise[i * (n + 1) + j]) * stretch
    });
    let spread = if random.chance(0.4) {
        random.between(0.0, 1.5)
    } else {
        0.0
    };
    result
        .with_weights(noise.iter().map(|_| (spread * random.unit()).exp()))
        .unwrap()
}

/// A lumpy torus or ball with creases, T-junctions and very unequal curvature, its patches shuffled and turned.
pub fn random_closed(random: &mut Random) -> Vec<Patch> {
    let [du, dv] = random_degrees(random).map(|degree| degree.min(5));
    let is_ball = random.chance(0.5);
    let [m, n] = [du, dv].map(|degree| 4usize.div_ceil(degree) + random.below(3));
    let rows = m * du;
    let columns = n * dv;
    let spread = if random.chance(0.4) { 0.7 } else { 0.0 };
    let noise: Vec<(DVec3, f64)> = (0..(rows + 1) * columns)
        .map(|_| {
            (
                random.vector() * 0.25 * random.unit().powi(6),
                (spread * random.unit()).exp(),
            )
        })
        .collect();
    let node = |i: usize, j: usize| {
        let (i, j) = if !is_ball {
            (i % rows, j % columns)
        } else {
            (
                i,
                if i.is_multiple_of(rows) {
                    0
                } else {
                    j % columns
                },
            )
        };
        let along = i as f64 / rows as f64;
        let around = DVec2::from_angle(TAU * j as f64 / columns as f64);
        let profile = if is_ball {
            DVec2::from_angle(PI * (along - 0.5))
        } else {
            DVec2::from_angle(TAU * along) + 2.5 * DVec2::X
        };
        let (offset, weight) = noise[i * columns + j];
        ((around * profile.x).extend(profile.y) + offset, weight)
    };
    let mut patches = Vec::new();
    for (a, b) in (0..m).flat_map(|a| (0..n).map(move |b| (a * du, b * dv))) {
        let weights = BezierPatch::from_fn([du, dv], |i, j| node(a + i, b + j).1);
        let whole = patch([du, dv], |i, j| node(a + i, b + j).0)
            .with_weights(weights.points().iter().copied())
            .unwrap();
        let cuts = [(); 2].map(|()| match random.below(6) {
            0 => vec![0.0, 0.5, 1.0],
            1 => vec![0.0, (1 + random.below(9)) as f64 / 10.0, 1.0],
            _ => vec![0.0, 1.0],
        });
        for (u, v) in cuts[0]
            .windows(2)
            .flat_map(|u| cuts[1].windows(2).map(move |v| (u, v)))
        {
            let [u, v] = [u, v].map(|range| {
                if random.chance(0.5) {
                    [range[0], range[1]]
                } else {
                    [range[1], range[0]]
                }
            });
            let piece = whole.segment(u, v).unwrap();
            patches.insert(random.below(patches.len() + 1), reshaped(&piece, random));
        }
    }
    patches
}

/// The same surface, perhaps transposed or with a higher degree, and with (u, v) as its texture coordinates.
fn reshaped(patch: &Patch, random: &mut Random) -> Patch {
    let [m, n] = patch.degree();
    let weight = |k: usize| patch.weights().map_or(1.0, |weights| weights[k]);
    let mut net = BezierPatch::from_fn([m, n], |i, j| {
        patch.points()[i * (n + 1) + j].extend(1.0) * weight(i * (n + 1) + j)
    });
    if random.chance(0.5) {
        net = net.transposed();
    }
    if random.chance(0.15) {
        net = net.elevated_to(net.degree().map(|degree| degree + 1));
    }
    let result = Patch::new(
        net.degree(),
        net.points().iter().map(|point| point.truncate() / point.w),
    )
    .unwrap();
    result
        .with_weights(net.points().iter().map(|point| point.w))
        .unwrap()
}

/// One of the files in models/.
pub fn model(name: &str) -> PatchSet {
    formats::read(format!("{}/models/{name}", env!("CARGO_MANIFEST_DIR")))
        .unwrap()
        .patches
        .unwrap()
}
