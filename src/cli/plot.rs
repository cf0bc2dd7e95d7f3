//! A plot of a curve, as SVG.

use std::io::{self, Write};

use glam::{DVec2, DVec3};

use crate::spline::Bounds;
use crate::words::printable;

/// What to plot. It is seen along the axis in which it is thinnest.
#[derive(Debug)]
pub(super) struct Plot<'a> {
    pub title: &'a str,
    pub curves: &'a [Vec<DVec3>],
    pub control_polygon: &'a [DVec3],
    pub points: &'a [DVec3],
}

const SIDE: f64 = 720.0;
const MARGIN: f64 = 56.0;

impl Plot<'_> {
    pub fn write(&self, mut output: impl Write) -> io::Result<()> {
        let everything = [&self.curves.concat(), self.control_polygon, self.points].concat();
        let extent = Bounds::around(everything.iter().copied())
            .map_or(DVec3::ZERO, |bounds| bounds.max - bounds.min);
        let axes = if extent.z <= extent.min_element() {
            [0, 1]
        } else if extent.y <= extent.x {
            [0, 2]
        } else {
            [1, 2]
        };
        let flat = |point: &DVec3| DVec2::from(axes.map(|axis| point[axis]));
        let bounds = Bounds::around(everything.iter().map(flat)).unwrap_or(Bounds {
            min: DVec2::ZERO,
            max: DVec2::ONE,
        });
        let longest = (bounds.max - bounds.min).max_element();
        let scale = SIDE / longest;
        let half =
            ((bounds.max - bounds.min) / 2.0).max(DVec2::splat(longest / 8.0)) + 0.03 * longest;
        let low = bounds.center() - half;
        let high = bounds.center() + half;
        let size = 2.0 * (half * scale + MARGIN);
        let place = |point: DVec2| DVec2::new(point.x - low.x, high.y - point.y) * scale + MARGIN;
        let pair = |point: &DVec3| {
            let DVec2 { x, y } = place(flat(point));
            format!("{x:.3},{y:.3} ")
        };
        let list = |points: &[DVec3]| points.iter().map(pair).collect::<String>();
        let dots = |points: &[DVec3], radius: f64| {
            let dot = |point: &DVec3| {
                let DVec2 { x, y } = place(flat(point));
                format!("<circle cx=\"{x:.3}\" cy=\"{y:.3}\" r=\"{radius}\"/>\n")
            };
            points.iter().map(dot).collect::<String>()
        };

        // Grid lines at 1, 2 or 5 times a power of ten.
        let power = 10f64.powf((longest / 10.0).log10().floor());
        let step = [1.0, 2.0, 5.0]
            .into_iter()
            .map(|factor| factor * power)
            .find(|step| longest / step <= 12.0)
            .unwrap_or(10.0 * power);
        let digits = (-step.log10().floor()).max(0.0) as usize;
        let mut grid = String::new();
        let mut labels = String::new();
        for (direction, axis) in axes.into_iter().enumerate() {
            let first = (low[direction] / step).ceil();
            for value in (0..16)
                .map(|k| (first + f64::from(k)) * step + 0.0)
                .take_while(|&value| value <= high[direction])
            {
                let [from, to] = [low, high].map(|mut end| {
                    end[direction] = value;
                    place(end)
                });
                let label = from + [DVec2::new(0.0, 18.0), DVec2::new(-24.0, 4.0)][direction];
                grid += &format!("M{:.1},{:.1}L{:.1},{:.1}", from.x, from.y, to.x, to.y);
                labels += &format!(
                    "<text x=\"{:.1}\" y=\"{:.1}\">{value:.digits$}</text>\n",
                    label.x, label.y
                );
            }
            let at = [
                DVec2::new(size.x - MARGIN + 14.0, size.y - MARGIN + 4.0),
                DVec2::new(MARGIN, MARGIN - 10.0),
            ][direction];
            labels += &format!(
                "<text x=\"{:.1}\" y=\"{:.1}\" font-style=\"italic\">{}</text>\n",
                at.x,
                at.y,
                ["x", "y", "z"][axis]
            );
        }
        let mut curves = String::new();
        for (k, curve) in self.curves.iter().enumerate() {
            let number = if k == 0 {
                String::new()
            } else {
                format!("-{k}")
            };
            curves += &format!(
                "<polyline id=\"curve{number}\" points=\"{}\"/>\n",
                list(curve)
            );
        }
        let width = size.x.ceil();
        let height = size.y.ceil();
        let title = escape(self.title);
        write!(
            output,
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}">
<title>{title}</title>
<rect width="{width}" height="{height}" fill="#fff"/>
<path id="grid" d="{grid}" fill="none" stroke="#e3e6ea"/>
<g id="labels" font-family="sans-serif" font-size="12" text-anchor="middle" fill="#556">
{labels}</g>
<polyline id="control-polygon" points="{}" fill="none" stroke="#9aa4b2" stroke-dasharray="5 4"/>
<g id="control-points" fill="#9aa4b2">
{}</g>
<g fill="none" stroke="#1763c6" stroke-width="2.5" stroke-linejoin="round">
{curves}</g>
<g id="points" fill="#e8590c">
{}</g>
</svg>
"##,
            list(self.control_polygon),
            dots(self.control_polygon, 2.5),
            dots(self.points, 4.5),
        )
    }
}

/// Keeps a name plain text. XML cannot hold control characters at all.
fn escape(text: &str) -> String {
    printable(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
}
