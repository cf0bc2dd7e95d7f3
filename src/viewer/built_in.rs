//! The models that come with the viewer.

/// The models in the viewer's menu, by name.
pub(crate) const BUILT_IN: [(&str, &[u8]); 6] = [
    ("teapot", include_bytes!("../../models/teapot.bpt")),
    ("sphere", include_bytes!("../../models/sphere.obj")),
    ("torus", include_bytes!("../../models/torus.obj")),
    ("vase", include_bytes!("../../models/vase.obj")),
    ("anvil", include_bytes!("../../models/anvil.obj")),
    ("tentacle", include_bytes!("../../models/tentacle.glb")),
];
