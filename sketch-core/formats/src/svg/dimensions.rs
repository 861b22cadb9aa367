//! Draws dimensions and constraint marks, in the colour of the group round them.

use super::path::Pen;
use sketch_geometry::crossing::{common_normal, lines_meet};
use sketch_geometry::{Bounds, Curve, Xy};
use sketch_engine::model::Quantity;
use sketch_base::number::{short, sign};
use std::fmt::Write;

pub(super) struct Sheet {
    pub text: String,
    /// All that is drawn.
    pub covered: Bounds,
    pub has_dimensions: bool,
    pen: Pen,
    /// The length of one pixel.
    pixel: f64,
    middle: Xy,
    /// Where labels stand.
    taken: Vec<Bounds>,
}

/// Where two curves are nearest each other.
pub(super) fn closest(a: &Curve, b: &Curve) -> [Xy; 2] {
    let foot = |curve: &Curve, p: Xy| curve.point(curve.foot(p));
    match (a.centre().filter(|_| a.is_simple()), b.centre().filter(|_| b.is_simple())) {
        _ if a.is_point() => [a.start, foot(b, a.start)],
        _ if b.is_point() => [foot(a, b.start), b.start],
        _ if !a.is_simple() || !b.is_simple() => {
            let [s, t] = common_normal(a, b, None);
            [a.point(s), b.point(t)]
        }
        (Some(c), Some(d)) => {
            let way = if c.gap(d) > 1e-9 * a.length() { (d - c).unit() } else { (a.halfway() - c).unit() };
            let ends = [1.0, -1.0].into_iter().map(|side| foot(a, c + way * side)).map(|p| [p, foot(b, p)]);
            sketch_base::collections::least(ends, |[p, q]| p.gap(*q)).unwrap_or([c, d])
        }
        (Some(centre), None) => [foot(a, foot(b, centre)), foot(b, centre)],
        (None, Some(centre)) => [foot(a, centre), foot(b, foot(a, centre))],
        (None, None) => [foot(a, b.halfway()), b.halfway()],
    }
}

impl Sheet {
    pub fn new(pen: Pen, pixel: f64, bounds: Bounds) -> Self {
        Self {
            text: String::new(),
            covered: bounds,
            has_dimensions: false,
            pen,
            pixel,
            middle: bounds.middle(),
            taken: Vec::new(),
        }
    }

    /// The unit vector from the middle of the sketch towards `at`.
    pub fn outward(&self, at: Xy) -> Xy {
        Some((at - self.middle).unit()).filter(|way| way.is_finite()).unwrap_or(Xy::new(0.0, 1.0))
    }

    /// The normal of `curve` at `at` that points away from the middle of the sketch.
    pub fn normal(&self, curve: &Curve, at: Xy) -> Xy {
        let normal = Some(curve.heading(curve.foot(at)).left()).filter(|normal| normal.is_finite());
        normal.map_or(self.outward(at), |normal| normal * sign(normal.dot(self.outward(at)) >= 0.0))
    }

    /// The first place at `at`, or further along `way`, where `label` covers no other one.
    fn room(&mut self, at: Xy, way: Xy, label: &str) -> Xy {
        let half = Xy::new(3.9 * label.chars().count() as f64 + 3.0, 8.0) * self.pixel;
        let is_free = |at: &Xy| {
            !self.taken.iter().any(|other| {
                at.x - half.x < other.high.x
                    && other.low.x < at.x + half.x
                    && at.y - half.y < other.high.y
                    && other.low.y < at.y + half.y
            })
        };
        let at = (0..12).map(|step| at + way * (8.0 * self.pixel * f64::from(step))).find(is_free).unwrap_or(at);
        self.taken.push(Bounds::around([at - half, at + half]));
        self.covered = self.covered.with(at - half).with(at + half);
        at
    }

    /// Text is scaled, since renderers draw very small or very large font sizes badly.
    fn label(&mut self, at: Xy, label: &str) {
        let half = 3.9 * label.chars().count() as f64 + 2.0;
        let _ = write!(
            self.text,
            "<g transform=\"translate({}) scale({})\"><rect x=\"-{half:.1}\" y=\"-7\" width=\"{:.1}\" height=\"14\" rx=\"3\" fill=\"#fff\" fill-opacity=\".85\"/>\
             <text y=\"4.5\" font-size=\"13\" fill=\"currentColor\">{label}</text></g>",
            self.pen.at(at),
            self.pen.number(self.pixel),
            2.0 * half
        );
    }

    pub fn mark(&mut self, at: Xy, way: Xy, symbol: &str) {
        let at = self.room(at + way * (13.0 * self.pixel), way, symbol);
        self.label(at, symbol);
    }

    fn stroke(&mut self, curve: Curve) {
        if curve.is_sound() {
            self.covered = self.covered.union(curve.bounds());
            let _ = write!(self.text, "{} stroke=\"currentColor\"/>", self.pen.element(&[curve], false));
        }
    }

    fn arrow(&mut self, tip: Xy, heading: Xy) {
        let (base, wing) = (tip - heading * (8.0 * self.pixel), heading.left() * (2.3 * self.pixel));
        if base.is_finite() {
            let _ = write!(
                self.text,
                "<path d=\"M{}L{}L{}Z\" fill=\"currentColor\"/>",
                self.pen.at(tip),
                self.pen.at(base + wing),
                self.pen.at(base - wing)
            );
        }
    }

    /// A dimension line from `p` to `q`, set off from them along `away` by so many pixels, or more if it must be.
    fn between(&mut self, [p, q]: [Xy; 2], away: Xy, pixels: f64, label: &str) {
        let at = self.room(p.midway(q) + away * (pixels * self.pixel), away, label);
        let (shift, along) = (at - p.midway(q), (q - p).unit());
        self.stroke(Curve::line(p + shift, q + shift));
        for (end, heading) in [(p, -along), (q, along)] {
            self.arrow(end + shift, heading);
            if shift.norm() > self.pixel {
                self.stroke(Curve::line(end + away * (4.0 * self.pixel), end + shift + away * (5.0 * self.pixel)));
            }
        }
        self.label(at, label);
    }

    fn leader(&mut self, tip: Xy, away: Xy, label: &str) {
        let at = self.room(tip + away * (38.0 * self.pixel), away, label);
        self.stroke(Curve::line(tip, at));
        self.arrow(tip, -away);
        self.label(at, label);
    }

    pub fn overall(&mut self, Bounds { low, high }: Bounds) {
        for (ends, away) in
            [([low, Xy::new(high.x, low.y)], Xy::new(0.0, -1.0)), ([low, Xy::new(low.x, high.y)], Xy::new(-1.0, 0.0))]
        {
            if ends[0].gap(ends[1]) > self.pixel {
                self.between(ends, away, 30.0, &short(ends[0].gap(ends[1])));
            }
        }
    }

    pub fn dimension(&mut self, quantity: Quantity, of: &[Curve], value: f64) {
        self.has_dimensions = true;
        let (a, b, label) = (&of[0], &of[of.len() - 1], short(value));
        match (quantity, a.along().zip(b.along())) {
            (Quantity::Length, Some(_)) => self.between([a.start, a.end], self.normal(a, a.halfway()), 26.0, &label),
            (Quantity::Length, None) => self.leader(a.halfway(), self.normal(a, a.halfway()), &format!("⌒{label}")),
            (Quantity::Radius, _) => {
                let tip = a.point(a.from + (a.to - a.from) * if a.closed { 0.125 } else { 0.5 });
                self.leader(
                    tip,
                    a.centre().map_or(self.outward(tip), |centre| (tip - centre).unit()),
                    &format!("R{label}"),
                );
            }
            (Quantity::Angle, Some((u, v))) => {
                let corner = Some(lines_meet(a.start, u, b.start, v))
                    .filter(|corner| corner.gap(self.middle) < self.covered.size())
                    .unwrap_or(b.start);
                let (radius, label) = (44.0 * self.pixel, format!("{}°", short(value.to_degrees().abs())));
                let arc = Curve::arc(corner, radius, corner + u * radius, corner + v * radius, u.cross(v).signum());
                self.stroke(Curve::line(corner, corner + u * (radius + 6.0 * self.pixel)));
                self.arrow(arc.end, arc.heading(arc.to));
                self.stroke(arc.clone());
                self.mark(
                    arc.halfway() + (arc.halfway() - corner).unit() * (8.0 * self.pixel),
                    (arc.halfway() - corner).unit(),
                    &label,
                );
            }
            _ => {
                let ends = closest(a, b);
                let span = Curve::line(ends[0], ends[1]);
                self.between(
                    ends,
                    self.normal(&span, ends[0].midway(ends[1])),
                    if a.is_point() && b.is_point() { 26.0 } else { 0.0 },
                    &label,
                );
            }
        }
    }
}
