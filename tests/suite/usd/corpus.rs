//! The public assets in `TEASET_CORPUS`, against what OpenUSD finds in them.

use serde_json::Value;
use teaset::spline::Bounds;

use super::*;
use crate::corpus::corpus;
use crate::support::measure::area;

#[test]
fn every_asset_has_the_bounds_and_the_area_that_openusd_gives_it_at_rest_and_in_motion() {
    let Some(corpus) = corpus() else { return };
    let folder = Folder::new();
    let answers = std::fs::read_to_string(corpus.join("expected/usd.jsonl")).unwrap();
    for line in answers.lines() {
        let right: Value = serde_json::from_str(line).unwrap();
        let number = |key: &str| right[key].as_f64().unwrap_or(0.0);
        let path = corpus.join(right["name"].as_str().unwrap());
        // The answers have only meshes, and count their holes.
        let is_comparable = right["other_gprims"] == serde_json::json!({}) && right["holes"] == 0;
        if !is_comparable || number("faces") > 1e5 {
            formats::read_assembly(&path).unwrap();
            continue;
        }
        let (pose, time) = match right["animated"] == true {
            true => (
                "third_",
                (number("third_time") - number("start_time")) / number("time_codes_per_second"),
            ),
            false if right["start_bounds"].is_array() => ("start_", 0.0),
            false => ("", 0.0),
        };
        let mesh = exported(
            &folder,
            &format!("{} --no-smooth --time {time}", path.display()),
        );
        let found = Bounds::around(points_of(&mesh)).unwrap();
        let wanted: [[f64; 3]; 2] =
            serde_json::from_value(right[format!("{pose}bounds")].clone()).unwrap();
        let miss = found
            .min
            .distance(wanted[0].into())
            .max(found.max.distance(wanted[1].into()));
        assert!(miss < 1e-3 * found.diagonal(), "{}: {miss}", path.display());
        // There a warped polygon counts as flat.
        let ratio = area(&mesh) / number(&format!("{pose}area"));
        assert!(
            (0.999..1.15).contains(&ratio),
            "{}: {ratio}",
            path.display()
        );
    }
}
