//! Curves as SVG elements. SVG's y runs down, so every y is negated.

use sketch_base::number::exact;
use sketch_engine::built::Built;
use sketch_geometry::space::{Frame, SpaceCurve};
use sketch_geometry::{Basis, Bounds, Conic, ConicKind, Curve, Spline, Xy};
use std::f64::consts::PI;
use std::fmt::Write;

/// The digits of the drawing's size that are kept after its first.
const DECIMALS: f64 = 9.0;
const SCREEN_DECIMALS: f64 = 4.0;
/// Near a half turn, an arc's centre depends badly on its rounded ends, so a longer arc than this
/// is split.
const MAX_SWEEP: f64 = 0.75 * PI;
/// How far cubic pieces may stray from the curve that they stand for, as a share of the drawing's
/// size.
const FIT_TOLERANCE: f64 = 1e-7;
/// A plane within this many radians of the line of sight is seen edge on, and its conics have no
/// sound shadow.
const EDGE_ON: f64 = 1e-6;

/// Writes numbers to ten digits of the drawing's size.
#[derive(Clone, Copy)]
pub(super) struct Pen {
    size: f64,
    /// Steps of the last digit in one unit.
    steps: f64,
}

impl Pen {
    pub fn new(size: f64) -> Self {
        let size = if size > 0.0 { size } else { 1.0 };
        let magnitude = libm::log10(size).floor();
        Self {
            size,
            steps: libm::pow(10.0, DECIMALS - magnitude),
        }
    }

    /// A pen for lines that are only looked at, which need half as many digits.
    pub fn for_screen(size: f64) -> Self {
        let pen = Self::new(size);
        Self {
            steps: pen.steps / libm::pow(10.0, DECIMALS - SCREEN_DECIMALS),
            ..pen
        }
    }

    /// A white `rect` element, which keeps dark lines visible on a dark page.
    pub fn background(self, frame: Bounds) -> String {
        let size = frame.high - frame.low;
        let [x, y, width, height] =
            [frame.low.x, -frame.high.y, size.x, size.y].map(|number| self.number(number));
        format!("<rect x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n")
    }

    fn round(self, value: f64) -> f64 {
        (value * self.steps).round() / self.steps
    }

    pub fn rounded(self, bounds: Bounds) -> Bounds {
        let round = |corner: Xy| Xy::new(self.round(corner.x), self.round(corner.y));
        Bounds::around([round(bounds.low), round(bounds.high)])
    }

    pub fn number(self, value: f64) -> String {
        exact(self.round(value))
    }

    pub fn at(self, p: Xy) -> String {
        format!("{} {}", self.number(p.x), self.number(-p.y))
    }

    /// A `circle` element, left open for more attributes.
    pub fn circle(self, centre: Xy, radius: f64) -> String {
        format!(
            "<circle cx=\"{}\" cy=\"{}\" r=\"{}\"",
            self.number(centre.x),
            self.number(-centre.y),
            self.number(radius)
        )
    }

    /// An element for curves that follow each other, left open for more attributes.
    pub fn element(self, curves: &[Curve], is_closed: bool) -> String {
        if let [
            Curve {
                basis: Basis::Circle { centre, radius, .. },
                closed: true,
                ..
            },
        ] = *curves
        {
            return self.circle(centre, radius);
        }
        let closing = if is_closed { "Z" } else { "" };
        format!("<path d=\"{}{closing}\"", self.outline(curves))
    }

    /// The path data of curves that follow each other.
    pub fn outline(self, curves: &[Curve]) -> String {
        let mut text = format!("M{}", self.at(curves[0].start));
        curves.iter().for_each(|curve| self.draw(curve, &mut text));
        text
    }

    /// Continues a path from the start of `curve` to its end.
    fn draw(self, curve: &Curve, text: &mut String) {
        let end = self.at(curve.end);
        if curve.along().is_some() || curve.is_point() {
            let _ = write!(text, "L{end}");
            return;
        }
        match curve.conic().map(|conic| (conic.kind, conic)) {
            Some((ConicKind::Ellipse, conic)) => self.arcs(curve, conic.principal().0, text),
            Some((ConicKind::Parabola, _)) => {
                let control = self.at(curve.to_spline().points[1]);
                let _ = write!(text, "Q{control} {end}");
            }
            // Exact for a cubic spline. SVG has nothing for hyperbolas, offsets, or rational or
            // higher splines.
            Some((ConicKind::Hyperbola, _)) | None => {
                let fitted = curve.fitted(FIT_TOLERANCE * self.size);
                for piece in fitted.points[1..].chunks(3) {
                    let [first, second, end] = [0, 1, 2].map(|i| self.at(piece[i]));
                    let _ = write!(text, "C{first} {second} {end}");
                }
            }
        }
    }

    /// `ellipse` is what `curve` lies on, by its principal axes.
    fn arcs(self, curve: &Curve, ellipse: Conic, text: &mut String) {
        let Conic { u, v, .. } = ellipse;
        let tilt = if curve.is_simple() {
            0.0
        } else {
            -libm::atan2(u.y, u.x).to_degrees()
        };
        let is_clockwise = u.cross(v) < 0.0;
        let shape = format!(
            "A{} {} {} 0 {}",
            self.number(u.norm()),
            self.number(v.norm()),
            exact(tilt),
            u8::from(is_clockwise)
        );
        let sweep = curve.to - curve.from;
        let parts = (sweep / MAX_SWEEP).ceil().max(1.0);
        let joints =
            (1..parts as usize).map(|part| curve.point(curve.from + sweep * part as f64 / parts));
        for end in joints.chain([curve.end]) {
            let _ = write!(text, "{shape} {}", self.at(end));
        }
    }
}

/// An isometric view of a wireframe that is not planar.
pub(super) fn view_of_wireframe(built: &Built) -> Vec<Curve> {
    let eye = super::View::Iso.eye();
    built
        .model
        .wireframe
        .iter()
        .map(|(_, curve)| seen(curve, &eye))
        .collect()
}

/// The exact shadow of `curve` on the plane `eye`, or else a polyline through samples of it.
fn seen(curve: &SpaceCurve, eye: &Frame) -> Curve {
    let is_edge_on = curve
        .own_plane()
        .is_some_and(|plane| plane.normal.dot(&eye.normal).abs() < EDGE_ON);
    if let Some(flat) = curve.flattened(eye)
        && !is_edge_on
        && flat.is_sound()
    {
        return flat;
    }
    let track = curve.track();
    let points: Vec<Xy> = track
        .samples()
        .into_iter()
        .map(|t| eye.flat(track.point(t)))
        .collect();
    let knots = (0..points.len() + 2)
        .map(|i| i.clamp(1, points.len()) as f64)
        .collect();
    Curve::spline(Spline {
        degree: 1,
        knots,
        points,
        weights: None,
    })
}
