//! Gives any bytes to a parser, and uses what it makes of them. The fuzzer and the mutation test share this.
//! Any error is a right answer. A panic is not, and neither is a model that breaks the library's promises.

use std::error::Error;
use std::path::Path;

use teaset::construct::Ends;
use teaset::glam::DVec3;
use teaset::mesh::Scheme;
use teaset::outline::Outline;
use teaset::spline::{Curve, Fit, Kind};
use teaset::{LimitSurface, Options, PatchSet, Scene, Solid, TriangleMesh, formats, tessellate};

type Outcome = Result<(), Box<dyn Error>>;

/// Larger models are only read, so that each input is quick.
const SMALL: usize = 64;

/// A tolerance, as a share of the diagonal.
const COARSE: f64 = 0.1;

/// `parser` is the name of a folder of seeds.
pub fn read(parser: &str, bytes: &[u8], folder: &Path) -> Outcome {
    let path = folder.join(format!("input.{parser}"));
    match parser {
        "points" => {
            std::fs::write(&path, bytes)?;
            let points = formats::read_points(&path, true)?.points;
            assert!(points.iter().all(|point| point.is_finite()));
            Curve::fit(&points, Fit::new(Kind::Natural))?.flatten_in_steps(2);
            Ok(())
        }
        "materials" => {
            std::fs::write(&path, bytes)?;
            let scene = formats::parse(
                b"mtllib input.materials\nv 0 0 0\nv 1 0 0\nv 0 1 0\nusemtl a\nf 1 2 3",
                path,
            );
            // A fault in a material library is only a warning.
            let fault = scene
                .expect("the geometry")
                .warnings
                .into_iter()
                .find(|warning| warning.line.is_some());
            fault.map_or(Ok(()), |fault| Err(fault.into()))
        }
        "texture" => {
            std::fs::write(&path, bytes)?;
            formats::read_texture(&path)?;
            Ok(())
        }
        "heights" => {
            std::fs::write(&path, bytes)?;
            formats::read_displacement(&path)?;
            Ok(())
        }
        "svg" => use_outline(&Outline::from_svg(bytes)?),
        "font" => use_outline(&Outline::from_text("AÄ\nOA", bytes, 1.0)?),
        _ => use_scene(formats::parse(bytes, path)?),
    }
}

fn use_outline(outline: &Outline) -> Outcome {
    outline.curves()?;
    use_solid(&outline.extrude(DVec3::Z, Ends::Capped)?)
}

fn use_scene(mut scene: Scene) -> Outcome {
    assert!(scene.bounds().diagonal().is_finite());
    if scene
        .figure
        .as_ref()
        .is_some_and(|figure| !figure.clips.is_empty())
    {
        scene.set_time(Some(0), 0.4)?;
    }
    for curve in scene.curves.iter().take(SMALL) {
        assert!(
            curve
                .flatten_in_steps(2)
                .iter()
                .all(|point| point.is_finite())
        );
    }
    if let Some(mesh) = scene
        .mesh
        .as_ref()
        .filter(|mesh| mesh.topology().edges().len() < SMALL)
    {
        mesh.topology().validate().expect("a sound mesh");
        check(&TriangleMesh::from_polygons(mesh, 1.0));
        for scheme in [Scheme::CatmullClark, Scheme::Loop] {
            mesh.subdivided(scheme, 1)?
                .topology()
                .validate()
                .expect("a sound mesh");
        }
        let cage = scene.cage().expect("a cage");
        let accuracy = LimitSurface::accuracy_for(&cage, Some(COARSE * cage.bounds().diagonal()));
        use_patches(LimitSurface::new(&cage, accuracy)?.patches())?;
    }
    if let Some(solid) = scene.solid() {
        use_solid(solid)?;
    }
    scene.patches.as_ref().map_or(Ok(()), use_patches)
}

fn use_solid(solid: &Solid) -> Outcome {
    if solid.face_count() < SMALL {
        check(&solid.tessellate(COARSE * solid.bounds().diagonal(), None)?);
    }
    Ok(())
}

fn use_patches(set: &PatchSet) -> Outcome {
    set.topology().validate().expect("sound seams");
    if set.patches().len() < SMALL {
        check(&tessellate(set, &Options::level(3))?);
        check(&tessellate(
            set,
            &Options::tolerance(COARSE * set.bounds().diagonal()).with_max_triangles(2000),
        )?);
    }
    Ok(())
}

fn check(mesh: &TriangleMesh) {
    assert!(mesh.vertices.iter().all(|vertex| {
        vertex
            .position
            .iter()
            .chain(&vertex.normal)
            .all(|x| x.is_finite())
    }));
    assert!(
        mesh.triangles
            .as_flattened()
            .iter()
            .all(|&vertex| (vertex as usize) < mesh.vertices.len())
    );
}
