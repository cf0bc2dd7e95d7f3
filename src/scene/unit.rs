/// The unit of length of a model whose file states one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Unit {
    /// In millimetres: the unit of the file, and that of the model's coordinates now.
    pub of_file: f64,
    pub of_model: f64,
    pub is_cad: bool,
}

impl Unit {
    /// The readers of CAD files convert to millimetres.
    pub fn of_file(millimetres: f64) -> Self {
        Self {
            of_file: millimetres,
            of_model: 1.0,
            is_cad: true,
        }
    }

    /// For a model that stays in the unit of its file.
    pub fn kept(millimetres: f64) -> Self {
        Self {
            of_file: millimetres,
            of_model: millimetres,
            is_cad: false,
        }
    }

    pub fn name(millimetres: f64) -> String {
        const NAMES: [(&str, f64); 8] = [
            ("um", 1e-3),
            ("mil", 0.0254),
            ("mm", 1.0),
            ("cm", 10.0),
            ("in", 25.4),
            ("ft", 304.8),
            ("m", 1e3),
            ("km", 1e6),
        ];
        let known = NAMES
            .iter()
            .find(|(_, size)| (size / millimetres - 1.0).abs() < 1e-4);
        known.map_or_else(|| format!("{millimetres} mm"), |(name, _)| (*name).into())
    }
}
