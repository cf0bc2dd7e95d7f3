//! A *station* is a line of a face's lattice as one piece sees it. The twin of `shared/station.wgsl`.

use fearless_simd::prelude::*;
use glam::Vec4;

use super::face::{Face, size_of_area};
use super::lanes::{Floats, gather};
use crate::patch::layout::Rectangle;
use crate::simd::larger;
use crate::tessellate::records::Line;
use crate::tessellate::ruler::to_unit;

/// The face's model on a line, in the piece's parameters. The fields are described in the shader.
#[derive(Clone, Copy, Default)]
pub(super) struct Model<T> {
    pub at: T,
    pub drift: T,
    pub inverse_speed: T,
    pub bend: T,
    pub taper: T,
    pub inverse_width: T,
    pub has_width: T,
    pub sag: T,
    pub most_drift: T,
    pub most_taper: T,
    pub drift_change: T,
    pub taper_change: T,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Station {
    pub model: Model<f32>,
    /// 1 for each band that the spans beside it touch.
    pub bands: Vec4,
    /// The greatest density along its axis that has been found on it: for each band, and with a taper.
    pub plain: Vec4,
    pub tapered: f32,
}

/// The axis along which a face's width is modelled: the one along which it changes most.
pub(super) fn taper_axis(face: &Face, lines: &[Line]) -> usize {
    let change = |axis: usize| {
        let width = lines[face.lines(axis).end - 1].width;
        width.max(1.0 / width)
    };
    usize::from(face.info.is_pole(0) || change(1) >= change(0))
}

/// Replaces `stations` by those of the piece over `area` on one axis. Returns the line of the first.
pub(super) fn find(
    face: &Face,
    area: Rectangle,
    axis: usize,
    lines: &[Line],
    stations: &mut Vec<Station>,
) -> usize {
    let line_at = |position: u32| {
        face.lines(axis).start + face.layout.lattice[axis].partition_point(|&line| line < position)
    };
    let first = line_at(area.low[axis]);
    let last = line_at(area.high[axis]);
    let size = size_of_area(area)[axis];
    let inverse_size = 1.0 / size;
    let has_taper = axis == taper_axis(face, lines);
    let has_pole = has_taper && face.info.is_pole(0);

    stations.clear();
    stations.extend((first..last + 1).map(|index| {
        let line = &lines[index];
        let before = &lines[index.saturating_sub(1).max(first)];
        let after = &lines[last.min(index + 1)];
        let steps = [
            line.position - before.position,
            after.position - line.position,
        ]
        .map(to_unit);
        let most = |of: fn(&Line) -> f32| {
            larger(larger(of(before).abs(), of(after).abs()), of(line).abs()) * size
        };
        let change = |of: fn(&Line) -> f32| {
            larger(
                (of(line) - of(before)).abs() * steps[0],
                (of(after) - of(line)).abs() * steps[1],
            )
        };
        let mut model = Model {
            at: to_unit(line.position - area.low[axis]) * inverse_size,
            drift: line.drift * size,
            inverse_speed: inverse_size / line.speed,
            bend: line.bend,
            inverse_width: 1.0,
            has_width: 1.0,
            sag: (larger(steps[0], steps[1]) * inverse_size).powi(2) / 8.0,
            most_drift: most(|line| line.drift),
            drift_change: change(|line| line.drift),
            ..Model::default()
        };
        if has_taper {
            model.taper = line.taper * size;
            model.inverse_width = 1.0 / line.width;
            model.most_taper = most(|line| line.taper);
            model.taper_change = change(|line| line.taper);
        }
        if has_pole && index == first {
            model.inverse_width = 0.0;
            model.has_width = 0.0;
        } else if has_pole {
            model.taper += 1.0 / model.at;
            model.inverse_width /= to_unit(line.position);
        }
        Station {
            model,
            bands: bands_between(before.position, after.position),
            ..Station::default()
        }
    }));
    first
}

/// 1 for each quarter of the face that a stretch touches.
fn bands_between(start: u32, end: u32) -> Vec4 {
    const NUMBERS: Vec4 = Vec4::new(0.0, 1.0, 2.0, 3.0);
    let band = |position: u32| Vec4::splat((position >> 28) as i32 as f32);
    let is_touched = NUMBERS.cmpge(band(start)) & NUMBERS.cmple(band(end - 1));
    Vec4::select(is_touched, Vec4::ONE, Vec4::ZERO)
}

/// The models of up to eight `stations`, one in each lane.
#[inline(always)]
pub(super) fn in_lanes<S: Simd>(simd: S, stations: &[Station]) -> Model<Floats<S>> {
    Model {
        at: gather(simd, stations, |station| station.model.at),
        drift: gather(simd, stations, |station| station.model.drift),
        inverse_speed: gather(simd, stations, |station| station.model.inverse_speed),
        bend: gather(simd, stations, |station| station.model.bend),
        taper: gather(simd, stations, |station| station.model.taper),
        inverse_width: gather(simd, stations, |station| station.model.inverse_width),
        has_width: gather(simd, stations, |station| station.model.has_width),
        sag: gather(simd, stations, |station| station.model.sag),
        most_drift: gather(simd, stations, |station| station.model.most_drift),
        most_taper: gather(simd, stations, |station| station.model.most_taper),
        drift_change: gather(simd, stations, |station| station.model.drift_change),
        taper_change: gather(simd, stations, |station| station.model.taper_change),
    }
}
