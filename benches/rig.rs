//! Times skinning. `cargo bench --bench rig`

use std::error::Error;
use std::hint::black_box;
use std::time::Instant;

use rayon::prelude::*;
use teaset::glam::{DAffine3, DMat4, DQuat, DVec3, Mat4, vec3};
use teaset::rig::{Joint, Node, Skeleton, Skin, SkinVertex, Transform};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const VERTICES: usize = 1_000_000;
const JOINTS: usize = 64;

/// The median milliseconds of each contender. They take turns.
fn medians<const N: usize>(mut contenders: [&mut dyn FnMut(); N]) -> [f64; N] {
    let time = |contender: &mut &mut dyn FnMut()| {
        let start = Instant::now();
        contender();
        1e3 * start.elapsed().as_secs_f64()
    };
    let rounds: Vec<[f64; N]> = (0..51).map(|_| contenders.each_mut().map(time)).collect();
    std::array::from_fn(|contender| {
        let mut times: Vec<f64> = rounds.iter().map(|round| round[contender]).collect();
        times.sort_by(f64::total_cmp);
        times[times.len() / 2]
    })
}

/// What one would write first. Its normals are right only where nothing is scaled unevenly.
fn plain_loop(
    palette: &[Mat4],
    influences: &[(u32, f32)],
    rest: &[SkinVertex],
    output: &mut [SkinVertex],
) {
    for ((own, rest), posed) in influences.as_chunks::<4>().0.iter().zip(rest).zip(output) {
        let matrix: Mat4 = own
            .iter()
            .map(|&(joint, weight)| palette[joint as usize] * weight)
            .sum();
        let (position, normal) = (
            matrix.transform_point3(rest.position),
            matrix.transform_vector3(rest.normal),
        );
        *posed = SkinVertex {
            position,
            normal: normal.normalize(),
        };
    }
}

fn main() -> Result<()> {
    let bend = Transform {
        rotation: DQuat::from_rotation_z(0.01),
        ..Transform::from_translation(0.01 * DVec3::X)
    };
    let skeleton = Skeleton::new(
        (0..JOINTS)
            .map(|node| Node::new(node.checked_sub(1), bend))
            .collect(),
    )?;
    let pose = skeleton.rest_pose();
    let point = |k: usize| {
        vec3(
            (k as f32).sin(),
            (k as f32).cos(),
            k as f32 / VERTICES as f32,
        )
    };
    let rest: Vec<_> = (0..VERTICES)
        .map(|k| SkinVertex {
            position: point(k),
            normal: point(k).normalize(),
        })
        .collect();
    let influence = |k: usize| {
        (
            ((k / 4 * 7 + k % 4 * 3) % JOINTS) as u32,
            [0.4, 0.3, 0.2, 0.1][k % 4],
        )
    };
    let influences: Vec<(u32, f32)> = (0..4 * VERTICES).map(influence).collect();
    let joints = (0..JOINTS)
        .map(|node| Joint {
            node,
            inverse_bind: DAffine3::IDENTITY,
        })
        .collect();
    let mut skin = Skin::new(joints, &rest, &influences)?;
    let palette: Vec<Mat4> = pose
        .worlds()
        .iter()
        .map(|&world| DMat4::from(world).as_mat4())
        .collect();

    let [mut ours, mut plain, mut copy] = [(); 3].map(|()| rest.clone());
    let [skinned, looped, copied] = medians([
        &mut || {
            skin.apply(&pose, black_box(&mut ours))
                .expect("the lengths agree");
        },
        &mut || plain_loop(&palette, &influences, &rest, black_box(&mut plain)),
        &mut || {
            let pairs = black_box(&mut copy)
                .par_chunks_mut(1 << 15)
                .zip(rest.par_chunks(1 << 15));
            pairs.for_each(|(to, from)| to.copy_from_slice(from));
        },
    ]);
    let agree = |(a, b): (&SkinVertex, &SkinVertex)| {
        a.position.distance(b.position) < 1e-5 && a.normal.dot(b.normal) > 0.99
    };
    if !ours.iter().zip(&plain).all(agree) {
        return Err("the two skins differ".into());
    }
    println!("Skinning a million vertices with 4 influences: {skinned:.2} ms");
    println!(
        "  copying only them, on all threads / that: {copied:.2} ms, {:.2}",
        copied / skinned
    );
    println!(
        "  a plain glam loop / that:                 {looped:.2} ms, {:.2}",
        looped / skinned
    );
    Ok(())
}
