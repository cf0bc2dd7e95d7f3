//! Each mesh format, read back by a small parser written from its specification.

use serde_json::Value;
use teaset::formats::MeshFormat;
use teaset::glam::{DVec3, Vec3};
use teaset::{Options, TriangleMesh, tessellate};

use crate::support::shapes;

/// A sphere at the origin, and one far from it.
fn meshes() -> [TriangleMesh; 2] {
    [0.0, 1e6].map(|offset| {
        tessellate(
            &shapes::mapped(&shapes::sphere(), |point| point + offset),
            &Options::level(5),
        )
        .unwrap()
    })
}

fn written(mesh: &TriangleMesh, format: MeshFormat) -> Vec<u8> {
    let mut bytes = Vec::new();
    format.write(mesh, &mut bytes).unwrap();
    bytes
}

fn corners(mesh: &TriangleMesh) -> Vec<DVec3> {
    mesh.triangles
        .as_flattened()
        .iter()
        .map(|&vertex| mesh.position(vertex))
        .collect()
}

fn word(bytes: &[u8], at: usize) -> u32 {
    u32::from_le_bytes(bytes[at..at + 4].try_into().unwrap())
}

fn vector(bytes: &[u8], at: usize) -> Vec3 {
    Vec3::from([0, 4, 8].map(|offset| f32::from_bits(word(bytes, at + offset))))
}

#[test]
fn obj_reads_back_exactly_and_shares_positions() {
    for mesh in meshes() {
        let text = String::from_utf8(written(&mesh, MeshFormat::Obj)).unwrap();
        let records = |keyword: &'static str| {
            text.lines()
                .filter_map(move |line| line.strip_prefix(keyword))
                .map(|line| line.split(' '))
        };
        let exact = |word: &str| {
            if mesh.origin == DVec3::ZERO {
                word.parse::<f32>().unwrap().into()
            } else {
                word.parse::<f64>().unwrap()
            }
        };
        let positions: Vec<DVec3> = records("v ")
            .map(|words| DVec3::from_slice(&words.map(exact).collect::<Vec<_>>()))
            .collect();
        let indices: Vec<Vec<usize>> = records("f ")
            .flatten()
            .map(|corner| {
                corner
                    .split('/')
                    .map(|k| k.parse::<usize>().unwrap() - 1)
                    .collect()
            })
            .collect();
        assert_eq!(
            indices
                .iter()
                .map(|corner| positions[corner[0]])
                .collect::<Vec<_>>(),
            corners(&mesh)
        );
        // Euler's formula for a sphere of triangles.
        assert_eq!(positions.len(), mesh.triangles.len() / 2 + 2);

        let [uvs, normals]: [Vec<Vec<f32>>; 2] = ["vt ", "vn "].map(|key| {
            records(key)
                .map(|words| words.map(|x| x.parse().unwrap()).collect())
                .collect()
        });
        for (corner, &vertex) in indices.iter().zip(mesh.triangles.as_flattened()) {
            let vertex = mesh.vertices[vertex as usize];
            assert_eq!(
                (&uvs[corner[1]][..], &normals[corner[2]][..]),
                (&vertex.uv[..], &vertex.normal[..])
            );
        }
    }
}

#[test]
fn ply_reads_back_exactly_and_shares_vertices() {
    for mesh in meshes() {
        let bytes = written(&mesh, MeshFormat::Ply);
        let body = bytes
            .windows(11)
            .position(|window| window == b"end_header\n")
            .unwrap()
            + 11;
        let header = str::from_utf8(&bytes[..body]).unwrap();
        let points = mesh.triangles.len() / 2 + 2;
        assert!(
            header.contains(&format!("element vertex {points}\n"))
                && header.contains(&format!("element face {}\n", mesh.triangles.len()))
        );
        let doubles = header.contains("property double x");
        let stride = if doubles { 36 } else { 24 };
        let position = |at: usize| {
            if doubles {
                DVec3::from(
                    [0, 8, 16]
                        .map(|k| f64::from_le_bytes(bytes[at + k..][..8].try_into().unwrap())),
                )
            } else {
                vector(&bytes, at).as_dvec3()
            }
        };
        let faces = bytes[body + points * stride..].chunks(38);
        let indices = faces.flat_map(|face| [1, 5, 9].map(|at| word(face, at) as usize));
        assert_eq!(
            indices
                .map(|index| position(body + index * stride))
                .collect::<Vec<_>>(),
            corners(&mesh)
        );
        assert!((1..=points).all(|k| vector(&bytes, body + k * stride - 12).is_normalized()));
    }
}

#[test]
fn stl_holds_each_triangle_with_an_outward_normal() {
    let [mesh, far] = meshes();
    let bytes = written(&mesh, MeshFormat::Stl);
    assert_eq!(word(&bytes, 80) as usize, mesh.triangles.len());
    let records = || bytes[84..].chunks(50);
    assert_eq!(
        records()
            .flat_map(|record| [12, 24, 36].map(|at| vector(record, at).as_dvec3()))
            .collect::<Vec<_>>(),
        corners(&mesh)
    );
    assert!(records().all(|record| vector(record, 0).dot(vector(record, 12)) > 0.9));
    assert!(MeshFormat::Stl.rounding(&mesh) == 0.0 && MeshFormat::Stl.rounding(&far) > 0.01);
}

#[test]
fn glb_reads_back_exactly_through_its_node() {
    for mesh in meshes() {
        let bytes = written(&mesh, MeshFormat::Glb);
        assert_eq!(
            (&bytes[..4], word(&bytes, 4), word(&bytes, 8) as usize),
            (&b"glTF"[..], 2, bytes.len())
        );
        let (text, rest) = bytes[20..].split_at(word(&bytes, 12) as usize);
        let (document, buffer): (Value, _) = (serde_json::from_slice(text).unwrap(), &rest[8..]);
        let number = |value: &Value| value.as_u64().unwrap_or(0) as usize;
        let primitive = &document["meshes"][0]["primitives"][0];
        let [positions, indices] = [&primitive["attributes"]["POSITION"], &primitive["indices"]]
            .map(|index| {
                let accessor = &document["accessors"][number(index)];
                let view = &document["bufferViews"][number(&accessor["bufferView"])];
                (
                    number(&accessor["byteOffset"]) + number(&view["byteOffset"]),
                    number(&view["byteStride"]),
                    number(&accessor["count"]),
                )
            });
        let translation = DVec3::from(
            [0, 1, 2].map(|k| document["nodes"][0]["translation"][k].as_f64().unwrap()),
        );
        let corner = |k: usize| {
            vector(
                buffer,
                positions.0 + positions.1 * word(buffer, indices.0 + 4 * k) as usize,
            )
            .as_dvec3()
                + translation
        };
        assert_eq!(
            (0..indices.2).map(corner).collect::<Vec<_>>(),
            corners(&mesh)
        );
    }
}
