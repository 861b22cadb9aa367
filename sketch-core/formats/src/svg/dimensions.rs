//! Draws dimensions and constraint marks, in the colour of the group round them.
//!
//! Labels are placed greedily. Each starts beside what it names, on the side away from the middle
//! of the sketch, and steps further out until it covers no earlier label.

use super::path::Pen;
use sketch_base::number::{short, sign};
use sketch_engine::model::Quantity;
use sketch_geometry::crossing::{common_normal, lines_meet};
use sketch_geometry::{Bounds, Curve, Xy};
use std::fmt::Write;

// These lengths are in pixels, so that notes look the same on a sketch of any size.

/// Half the width of a typical character. The viewer chooses the font, so text cannot be measured.
const HALF_CHARACTER: f64 = 3.9;
/// The white ground on each side of a label's text.
const LABEL_PADDING: f64 = 2.0;
/// The room that a label claims on each side of its text, and above and below its middle: a pixel
/// more than it covers.
const LABEL_ROOM: [f64; 2] = [3.0, 8.0];
/// A label in the way of another moves by half a label's height at a time.
const LABEL_STEP: f64 = 8.0;
/// From a curve to the symbol of its constraint.
const MARK_OFFSET: f64 = 13.0;
/// From a curve to its dimension line, which leaves room for a symbol.
const DIMENSION_OFFSET: f64 = 26.0;
/// From the sketch to its overall width and height.
const OVERALL_OFFSET: f64 = 30.0;
const LEADER_LENGTH: f64 = 38.0;
const ARROW_LENGTH: f64 = 8.0;
const ARROW_HALF_WIDTH: f64 = 2.3;
/// As on a drawing, an extension line starts clear of the part and ends past its dimension line.
const EXTENSION_GAP: f64 = 4.0;
const EXTENSION_OVERSHOOT: f64 = 5.0;
/// The arc of an angle, how far its first leg runs past it, and how much further out than a symbol
/// its label stands.
const ANGLE_RADIUS: f64 = 44.0;
const ANGLE_OVERSHOOT: f64 = 6.0;
const ANGLE_LABEL_OFFSET: f64 = 8.0;

/// After this many places a label would be too far from what it names, and takes the first after
/// all.
const LABEL_TRIES: u32 = 12;
/// Centres closer than this share of a circle's length give no direction from one to the other.
const CONCENTRIC: f64 = 1e-9;

/// The notes of a picture, as they are drawn.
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
    if a.is_point() {
        return [a.start, foot(b, a.start)];
    }
    if b.is_point() {
        return [foot(a, b.start), b.start];
    }
    if !a.is_simple() || !b.is_simple() {
        let [s, t] = common_normal(a, b, None);
        return [a.point(s), b.point(t)];
    }
    // Each is a circle, which has a centre, or a line.
    match (a.centre(), b.centre()) {
        (Some(c), Some(d)) => {
            let way = if c.gap(d) > CONCENTRIC * a.length() {
                (d - c).unit()
            } else {
                (a.halfway() - c).unit()
            };
            let ends = [1.0, -1.0]
                .into_iter()
                .map(|side| foot(a, c + way * side))
                .map(|p| [p, foot(b, p)]);
            sketch_base::collections::least(ends, |[p, q]| p.gap(*q)).unwrap_or([c, d])
        }
        (Some(centre), None) => [foot(a, foot(b, centre)), foot(b, centre)],
        (None, Some(centre)) => [foot(a, centre), foot(b, foot(a, centre))],
        (None, None) => [foot(a, b.halfway()), b.halfway()],
    }
}

/// Half the width of the text, in pixels.
fn half_width(label: &str) -> f64 {
    HALF_CHARACTER * label.chars().count() as f64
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
        Some((at - self.middle).unit())
            .filter(|way| way.is_finite())
            .unwrap_or(Xy::new(0.0, 1.0))
    }

    /// The normal of `curve` at `at` that points away from the middle of the sketch.
    pub fn normal(&self, curve: &Curve, at: Xy) -> Xy {
        let normal = Some(curve.heading(curve.foot(at)).left()).filter(|normal| normal.is_finite());
        normal.map_or(self.outward(at), |normal| {
            normal * sign(normal.dot(self.outward(at)) >= 0.0)
        })
    }

    /// The first place at `at`, or further along `way`, where `label` covers no other one.
    fn room(&mut self, at: Xy, way: Xy, label: &str) -> Xy {
        let [beside, above] = LABEL_ROOM;
        let half = Xy::new(half_width(label) + beside, above) * self.pixel;
        let is_free = |at: &Xy| {
            !self.taken.iter().any(|other| {
                at.x - half.x < other.high.x
                    && other.low.x < at.x + half.x
                    && at.y - half.y < other.high.y
                    && other.low.y < at.y + half.y
            })
        };
        let place = |step: u32| at + way * (LABEL_STEP * self.pixel * f64::from(step));
        let at = (0..LABEL_TRIES).map(place).find(is_free).unwrap_or(at);
        self.taken.push(Bounds::around([at - half, at + half]));
        self.covered = self.covered.with(at - half).with(at + half);
        at
    }

    /// Text is scaled, since renderers draw very small or very large font sizes badly.
    fn label(&mut self, at: Xy, label: &str) {
        let half = half_width(label) + LABEL_PADDING;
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
        let at = self.room(at + way * (MARK_OFFSET * self.pixel), way, symbol);
        self.label(at, symbol);
    }

    fn stroke(&mut self, curve: Curve) {
        if curve.is_sound() {
            self.covered = self.covered.union(curve.bounds());
            let _ = write!(
                self.text,
                "{} stroke=\"currentColor\"/>",
                self.pen.element(&[curve], false)
            );
        }
    }

    fn arrow(&mut self, tip: Xy, heading: Xy) {
        let base = tip - heading * (ARROW_LENGTH * self.pixel);
        let wing = heading.left() * (ARROW_HALF_WIDTH * self.pixel);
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

    /// A dimension line from `p` to `q`, set off from them along `away` by so many pixels, or more
    /// if it must be.
    fn between(&mut self, [p, q]: [Xy; 2], away: Xy, pixels: f64, label: &str) {
        let at = self.room(p.midway(q) + away * (pixels * self.pixel), away, label);
        let shift = at - p.midway(q);
        let along = (q - p).unit();
        self.stroke(Curve::line(p + shift, q + shift));
        for (end, heading) in [(p, -along), (q, along)] {
            self.arrow(end + shift, heading);
            if shift.norm() > self.pixel {
                let from = end + away * (EXTENSION_GAP * self.pixel);
                let to = end + shift + away * (EXTENSION_OVERSHOOT * self.pixel);
                self.stroke(Curve::line(from, to));
            }
        }
        self.label(at, label);
    }

    /// A label with an arrow from it to `tip`.
    fn leader(&mut self, tip: Xy, away: Xy, label: &str) {
        let at = self.room(tip + away * (LEADER_LENGTH * self.pixel), away, label);
        self.stroke(Curve::line(tip, at));
        self.arrow(tip, -away);
        self.label(at, label);
    }

    /// The width and the height of the sketch.
    pub fn overall(&mut self, Bounds { low, high }: Bounds) {
        let bottom = (Xy::new(high.x, low.y), Xy::new(0.0, -1.0));
        let left = (Xy::new(low.x, high.y), Xy::new(-1.0, 0.0));
        for (corner, away) in [bottom, left] {
            let length = low.gap(corner);
            if length > self.pixel {
                self.between([low, corner], away, OVERALL_OFFSET, &short(length));
            }
        }
    }

    /// A dimension of one curve, or between two.
    pub fn dimension(&mut self, quantity: Quantity, of: &[Curve], value: f64) {
        self.has_dimensions = true;
        let first = &of[0];
        let last = &of[of.len() - 1];
        let label = short(value);
        match (quantity, first.along().zip(last.along())) {
            (Quantity::Length, Some(_)) => {
                let away = self.normal(first, first.halfway());
                self.between([first.start, first.end], away, DIMENSION_OFFSET, &label);
            }
            (Quantity::Length, None) => {
                let away = self.normal(first, first.halfway());
                self.leader(first.halfway(), away, &format!("⌒{label}"));
            }
            (Quantity::Radius, _) => self.radius(first, &label),
            (Quantity::Angle, Some((u, v))) => self.angle((first.start, u), (last.start, v), value),
            (Quantity::Angle, None) | (Quantity::Distance | Quantity::Offset, _) => {
                self.distance(first, last, &label)
            }
            // These are not dimensions.
            (
                Quantity::X(_)
                | Quantity::Y(_)
                | Quantity::Area
                | Quantity::Clearance
                | Quantity::LandmarkX(_)
                | Quantity::LandmarkY(_),
                _,
            ) => {}
        }
    }

    fn radius(&mut self, curve: &Curve, label: &str) {
        // On a whole circle the leader stands at 45 degrees, clear of the centre lines.
        let share = if curve.closed { 0.125 } else { 0.5 };
        let tip = curve.point(curve.from + (curve.to - curve.from) * share);
        let away = curve
            .centre()
            .map_or(self.outward(tip), |centre| (tip - centre).unit());
        self.leader(tip, away, &format!("R{label}"));
    }

    /// The angle from the line through `p` along `u` to that through `q` along `v`.
    fn angle(&mut self, (p, u): (Xy, Xy), (q, v): (Xy, Xy), radians: f64) {
        // Lines that are nearly parallel meet far outside the picture.
        let crossing = lines_meet(p, u, q, v);
        let is_near = crossing.gap(self.middle) < self.covered.size();
        let corner = if is_near { crossing } else { q };
        let radius = ANGLE_RADIUS * self.pixel;
        let arc = Curve::arc(
            corner,
            radius,
            corner + u * radius,
            corner + v * radius,
            u.cross(v).signum(),
        );
        let middle = arc.halfway();
        let away = (middle - corner).unit();
        let leg = radius + ANGLE_OVERSHOOT * self.pixel;
        self.stroke(Curve::line(corner, corner + u * leg));
        self.arrow(arc.end, arc.heading(arc.to));
        self.stroke(arc);
        let label = format!("{}°", short(radians.to_degrees().abs()));
        self.mark(
            middle + away * (ANGLE_LABEL_OFFSET * self.pixel),
            away,
            &label,
        );
    }

    fn distance(&mut self, a: &Curve, b: &Curve, label: &str) {
        let [p, q] = closest(a, b);
        let away = self.normal(&Curve::line(p, q), p.midway(q));
        // Two points are often joined by a line, which the dimension must not lie on.
        let offset = if a.is_point() && b.is_point() {
            DIMENSION_OFFSET
        } else {
            0.0
        };
        self.between([p, q], away, offset, label);
    }
}
