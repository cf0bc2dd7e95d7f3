//! Writes small glTF files, with their data in the JSON.

use base64::Engine;
use serde_json::{Value, json};

pub fn data_uri(bytes: &[u8]) -> String {
    format!(
        "data:;base64,{}",
        base64::engine::general_purpose::STANDARD.encode(bytes)
    )
}

/// One row of RGBA pixels.
pub fn png_row(pixels: &[[u8; 4]]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, pixels.len() as u32, 1);
    encoder.set_color(png::ColorType::Rgba);
    encoder
        .write_header()
        .unwrap()
        .write_image_data(pixels.as_flattened())
        .unwrap();
    bytes
}

/// One primitive. Each attribute has a name, a width and its numbers.
pub fn primitive(attributes: &[(&str, usize, &[f32])], indices: &[u32]) -> Value {
    let mut lists = vec![(
        5125,
        "SCALAR".to_owned(),
        indices.len(),
        bytemuck::cast_slice(indices),
    )];
    let mut names = json!({});
    for &(name, width, numbers) in attributes {
        names[name] = lists.len().into();
        lists.push((
            5126,
            format!("VEC{width}"),
            numbers.len() / width,
            bytemuck::cast_slice(numbers),
        ));
    }
    let (mut buffers, mut views, mut accessors) = (Vec::new(), Vec::new(), Vec::new());
    for (number, (component, kind, count, bytes)) in lists.into_iter().enumerate() {
        buffers.push(json!({"uri": data_uri(bytes), "byteLength": bytes.len()}));
        views.push(json!({"buffer": number, "byteLength": bytes.len()}));
        accessors.push(
            json!({"bufferView": number, "componentType": component, "type": kind, "count": count}),
        );
    }
    json!({
        "asset": {"version": "2.0"}, "scenes": [{"nodes": [0]}], "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [{"attributes": names, "indices": 0}]}],
        "buffers": buffers, "bufferViews": views, "accessors": accessors,
    })
}

/// A square from −1 to 1 that faces z. Its texture 0 is one `texel`, upright.
pub fn panel(material: Value, texel: [u8; 4], tangent: Option<[f32; 4]>) -> String {
    let (normals, tangents) = (
        [0.0, 0.0, 1.0].repeat(4),
        tangent.unwrap_or_default().repeat(4),
    );
    let attributes: [(&str, usize, &[f32]); 4] = [
        (
            "POSITION",
            3,
            &[
                -1.0, -1.0, 0.0, 1.0, -1.0, 0.0, 1.0, 1.0, 0.0, -1.0, 1.0, 0.0,
            ],
        ),
        ("NORMAL", 3, &normals),
        ("TEXCOORD_0", 2, &[0.0, 1.0, 1.0, 1.0, 1.0, 0.0, 0.0, 0.0]),
        ("TANGENT", 4, &tangents),
    ];
    let mut file = primitive(
        &attributes[..3 + usize::from(tangent.is_some())],
        &[0, 1, 2, 0, 2, 3],
    );
    file["meshes"][0]["primitives"][0]["material"] = 0.into();
    file["materials"] = json!([material]);
    file["textures"] = json!([{"source": 0}]);
    file["images"] = json!([{"uri": data_uri(&png_row(&[texel]))}]);
    file.to_string()
}
