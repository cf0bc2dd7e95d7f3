//! Gives a seam a ruler that both its faces allow. The twin of `agree.wgsl`.

use super::march::{March, Marked, Profiles};
use crate::tessellate::records::Plan;
use crate::tessellate::tables::Tables;

pub(super) fn ruler(profiles: Profiles, tables: &Tables, plans: &[Plan], seam: usize) -> Marked {
    March::of_seam(profiles, tables, plans, seam).ruler()
}
