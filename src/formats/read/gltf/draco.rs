//! Primitives that Draco has compressed.

use draco_core::decode_limits::DecodeLimits;
use draco_core::{DecoderBuffer, Mesh, MeshDecoder};

use super::Result;
use super::accessor::Rows;
use super::document::Document;
use super::json::Json;

pub(super) const DRACO: &str = "KHR_draco_mesh_compression";

/// A decoded primitive, with its extension object.
pub(super) struct Draco<'a>(Mesh, Json<'a>);

impl<'a> Draco<'a> {
    pub fn decode(document: &Document, packing: Json<'a>) -> Result<Self> {
        let limits = DecodeLimits::default()
            .with_max_points(1 << 24)
            .with_max_faces(1 << 24)
            .with_max_decoded_bytes(1 << 29);
        let mut stream =
            DecoderBuffer::new(document.view(&packing.get("bufferView"))?.0).with_limits(limits);
        let mut mesh = Mesh::new();
        let decoded = MeshDecoder::new().decode(&mut stream, &mut mesh);
        decoded
            .map_err(|error| packing.error(format_args!("the Draco data is damaged: {error}")))?;
        document.reserve(3 * mesh.num_faces(), &packing)?;
        Ok(Self(mesh, packing))
    }

    pub fn indices(&self) -> Vec<f64> {
        let corners = self.0.faces().as_flattened();
        corners.iter().map(|point| point.0.into()).collect()
    }

    /// The attribute `name`, whose accessor `index` refers to. It may be one that is not compressed.
    pub fn rows(
        &self,
        document: &Document,
        name: &str,
        index: &Json,
        widths: &[usize],
    ) -> Result<Rows> {
        let Some(id) = self.1.get("attributes").find(name) else {
            return document.rows(index, widths);
        };
        let attribute = self.0.attribute_by_unique_id(id.whole()? as u32);
        let attribute =
            attribute.ok_or_else(|| id.error("the Draco data has no such attribute"))?;
        document.decoded_rows(index, widths, |width| {
            document.reserve(self.0.num_points() * width, index)?;
            Ok(attribute
                .read_f32s(self.0.num_points(), width)
                .into_iter()
                .map(f64::from)
                .collect())
        })
    }
}
