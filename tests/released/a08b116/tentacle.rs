//! Makes `models/tentacle.glb`: a closed cage on a chain of joints, whose clip is found by inverse kinematics.
//!
//!     cargo run --example tentacle > tentacle.glb
//!     cargo run --release -- tentacle.glb --smooth --skeleton --animation stir

use std::f64::consts::{FRAC_PI_2, TAU};
use std::io::Write;

use teaset::glam::{DMat4, DQuat, DVec3, dvec3};
use teaset::rig::{Freedom, Ik, Node, RigError, Skeleton, Transform};

/// There is a ring of four vertices at each joint, and the joints are 1 apart up the y axis.
const JOINTS: usize = 7;
const RADII: [f64; JOINTS] = [1.3, 0.8, 0.65, 0.55, 0.45, 0.3, 0.15];
const KEYS: usize = 32;
const SECONDS: f64 = 3.0;

/// The rotation of each joint at each key, while the tip goes around a tilted circle.
fn stir() -> Result<Vec<Vec<DQuat>>, RigError> {
    let node = |k: usize| {
        Node::new(
            k.checked_sub(1),
            Transform::from_translation(DVec3::Y * k.min(1) as f64),
        )
    };
    let skeleton = Skeleton::new((0..JOINTS).map(node).collect())?;
    let hinges =
        |node| [DVec3::X, DVec3::Z].map(|axis| Freedom::new(node, axis).limited(-0.8, 0.8));
    let key = |key: usize| {
        let mut pose = skeleton.rest_pose();
        let (sine, cosine) = (TAU * (key % KEYS) as f64 / KEYS as f64).sin_cos();
        let mut solver = Ik::new(&skeleton, &pose, (1..JOINTS - 1).flat_map(hinges).collect())?;
        solver.solve(
            &mut pose,
            &[(
                JOINTS - 1,
                dvec3(2.8 * cosine, 4.2 + 0.5 * sine, 2.8 * sine),
            )],
            1e-6,
        )?;
        Ok(pose.locals.iter().map(|local| local.rotation).collect())
    };
    (0..=KEYS).map(key).collect()
}

/// A glTF buffer, with a view and an accessor for each array in it.
#[derive(Default)]
struct Buffer {
    bytes: Vec<u8>,
    views: Vec<String>,
    accessors: Vec<String>,
}

impl Buffer {
    fn add(&mut self, bytes: Vec<u8>, count: usize, description: String) -> usize {
        let index = self.views.len();
        let offset = self.bytes.len();
        self.views.push(format!(
            r#"{{"buffer":0,"byteOffset":{offset},"byteLength":{}}}"#,
            bytes.len()
        ));
        self.accessors.push(format!(
            r#"{{"bufferView":{index},"count":{count},{description}}}"#
        ));
        self.bytes.extend(bytes);
        index
    }

    fn floats<const N: usize>(
        &mut self,
        kind: &str,
        rows: impl Iterator<Item = [f64; N]>,
    ) -> usize {
        let rows: Vec<[f32; N]> = rows.map(|row| row.map(|number| number as f32)).collect();
        let [min, max] = [f32::min, f32::max].map(|pick| {
            rows.iter()
                .fold(rows[0], |best, row| {
                    std::array::from_fn(|k| pick(best[k], row[k]))
                })
                .map(f64::from)
        });
        let bytes = rows
            .as_flattened()
            .iter()
            .flat_map(|number| number.to_le_bytes())
            .collect();
        self.add(
            bytes,
            rows.len(),
            format!(r#""componentType":5126,"type":"{kind}","min":{min:?},"max":{max:?}"#),
        )
    }

    fn bytes<const N: usize>(
        &mut self,
        kind: &str,
        rows: impl Iterator<Item = [usize; N]>,
    ) -> usize {
        let bytes: Vec<u8> = rows.flatten().map(|number| number as u8).collect();
        self.add(
            bytes.clone(),
            bytes.len() / N,
            format!(r#""componentType":5121,"type":"{kind}""#),
        )
    }
}

fn primitive(buffer: &mut Buffer) -> String {
    let vertices = || (0..JOINTS).flat_map(|ring| (0..4).map(move |corner| (ring, corner)));
    let position = |(ring, corner): (usize, usize)| {
        (DQuat::from_rotation_y(FRAC_PI_2 * (corner as f64 + 0.5))
            * dvec3(RADII[ring], ring as f64, 0.0))
        .to_array()
    };
    let at = |ring: usize, corner: usize| 4 * ring + corner % 4;
    let sides = vertices()
        .skip(4)
        .map(|(k, c)| [at(k - 1, c), at(k - 1, c + 1), at(k, c + 1), at(k, c)]);
    let quads = sides.chain([
        [3, 2, 1, 0],
        [0, 1, 2, 3].map(|corner| at(JOINTS - 1, corner)),
    ]);

    let indices = buffer.bytes(
        "SCALAR",
        quads
            .flat_map(|[a, b, c, d]| [a, b, c, a, c, d])
            .map(|index| [index]),
    );
    let positions = buffer.floats("VEC3", vertices().map(position));
    // Each ring but the first is shared between the bone below it and the bone above.
    let joints = buffer.bytes(
        "VEC4",
        vertices().map(|(ring, _)| [ring, ring.saturating_sub(1), 0, 0]),
    );
    let weight = |(ring, _)| {
        if ring == 0 {
            [1.0, 0.0, 0.0, 0.0]
        } else {
            [0.5, 0.5, 0.0, 0.0]
        }
    };
    let weights = buffer.floats("VEC4", vertices().map(weight));
    let attributes = format!(r#""POSITION":{positions},"JOINTS_0":{joints},"WEIGHTS_0":{weights}"#);
    format!(r#"{{"attributes":{{{attributes}}},"indices":{indices},"material":0}}"#)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut buffer = Buffer::default();
    let keys = stir()?;
    let primitive = primitive(&mut buffer);
    let binds = buffer.floats(
        "MAT4",
        (0..JOINTS).map(|k| DMat4::from_translation(DVec3::NEG_Y * k as f64).to_cols_array()),
    );
    let times = buffer.floats(
        "SCALAR",
        (0..=KEYS).map(|key| [SECONDS * key as f64 / KEYS as f64]),
    );
    let each = |entry: &mut dyn FnMut(usize) -> String| {
        (0..JOINTS).map(entry).collect::<Vec<String>>().join(",")
    };
    let samplers = each(&mut |joint| {
        format!(
            r#"{{"input":{times},"output":{}}}"#,
            buffer.floats("VEC4", keys.iter().map(|key| key[joint].to_array()))
        )
    });
    let channels = each(&mut |joint| {
        format!(r#"{{"sampler":{joint},"target":{{"node":{joint},"path":"rotation"}}}}"#)
    });
    let nodes = each(&mut |joint| {
        let children = if joint + 1 < JOINTS {
            format!(r#","children":[{}]"#, joint + 1)
        } else {
            String::new()
        };
        format!(
            r#"{{"name":"joint {joint}","translation":[0,{},0]{children}}}"#,
            joint.min(1)
        )
    });
    let joints = each(&mut |joint| joint.to_string());
    let length = buffer.bytes.len();
    let views = buffer.views.join(",");
    let accessors = buffer.accessors.join(",");
    let mut json = format!(
        r#"{{"asset":{{"version":"2.0","generator":"teaset"}},"scene":0,"scenes":[{{"nodes":[0,{JOINTS}]}}],
"nodes":[{nodes},{{"mesh":0,"skin":0}}],"meshes":[{{"primitives":[{primitive}]}}],
"materials":[{{"pbrMetallicRoughness":{{"baseColorFactor":[0.75,0.16,0.2,1],"metallicFactor":0}}}}],
"skins":[{{"joints":[{joints}],"inverseBindMatrices":{binds}}}],
"animations":[{{"name":"stir","samplers":[{samplers}],"channels":[{channels}]}}],
"buffers":[{{"byteLength":{length}}}],"bufferViews":[{views}],"accessors":[{accessors}]}}"#
    );
    json += &" ".repeat(json.len().next_multiple_of(4) - json.len());

    let word = |number: usize| (number as u32).to_le_bytes();
    let header = [
        *b"glTF",
        word(2),
        word(28 + json.len() + length),
        word(json.len()),
        *b"JSON",
    ];
    let parts: [&[u8]; 5] = [
        header.as_flattened(),
        json.as_bytes(),
        &word(length),
        b"BIN\0",
        &buffer.bytes,
    ];
    Ok(std::io::stdout().write_all(&parts.concat())?)
}
