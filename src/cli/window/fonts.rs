//! The system's fonts, for names in scripts that the viewer's own font lacks.

use std::sync::{Arc, LazyLock};

use egui::{FallbackRequest, FontProvider};
use egui_system_font_provider::SystemFontProvider;

/// The fonts are not looked through before one is needed.
pub(super) fn provider() -> Arc<dyn FontProvider> {
    static SYSTEM: LazyLock<SystemFontProvider> = LazyLock::new(SystemFontProvider::new);
    Arc::new(|request: &FallbackRequest| SYSTEM.font_for(request))
}
