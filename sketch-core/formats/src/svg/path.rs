//! Curves as SVG elements. SVG's y runs down, so every y is negated.

use sketch_geometry::space::{Frame, SpaceCurve, Xyz};
use sketch_geometry::{Basis, Bounds, ConicKind, Curve, Spline, Xy};
use sketch_base::number::exact;
use sketch_engine::built::Built;
use std::f64::consts::PI;
use std::fmt::Write;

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
        Self { size, steps: libm::pow(10.0, 9.0 - libm::log10(size).floor()) }
    }

    fn round(self, value: f64) -> f64 {
        (value * self.steps).round() / self.steps
    }

    pub fn rounded(self, bounds: Bounds) -> Bounds {
        Bounds::around([bounds.low, bounds.high].map(|corner| Xy::new(self.round(corner.x), self.round(corner.y))))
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
        if let [Curve { basis: Basis::Circle { centre, radius, .. }, closed: true, .. }] = *curves {
            return self.circle(centre, radius);
        }
        format!("<path d=\"{}{}\"", self.outline(curves), if is_closed { "Z" } else { "" })
    }

    /// The path data of curves that follow each other.
    pub fn outline(self, curves: &[Curve]) -> String {
        let mut text = format!("M{}", self.at(curves[0].start));
        curves.iter().for_each(|curve| self.draw(curve, &mut text));
        text
    }

    fn draw(self, curve: &Curve, text: &mut String) {
        let _ = match curve.conic().map(|conic| conic.principal().0) {
            _ if curve.along().is_some() || curve.is_point() => write!(text, "L{}", self.at(curve.end)),
            Some(conic) if conic.kind == ConicKind::Ellipse => {
                // Near a half turn, an arc's centre depends badly on its rounded ends.
                let parts = ((curve.to - curve.from) / (0.75 * PI)).ceil().max(1.0);
                let tilt = if curve.is_simple() { 0.0 } else { -libm::atan2(conic.u.y, conic.u.x).to_degrees() };
                let shape = format!(
                    "A{} {} {} 0 {}",
                    self.number(conic.u.norm()),
                    self.number(conic.v.norm()),
                    exact(tilt),
                    u8::from(conic.u.cross(conic.v) < 0.0)
                );
                let ends = (1..parts as usize)
                    .map(|part| curve.point(curve.from + (curve.to - curve.from) * part as f64 / parts));
                ends.chain([curve.end]).try_for_each(|end| write!(text, "{shape} {}", self.at(end)))
            }
            Some(conic) if conic.kind == ConicKind::Parabola => {
                write!(text, "Q{} {}", self.at(curve.to_spline().points[1]), self.at(curve.end))
            }
            // Exact for a cubic spline. SVG has nothing for hyperbolas, offsets, or rational or higher splines.
            _ => curve.fitted(1e-7 * self.size).points[1..]
                .chunks(3)
                .try_for_each(|c| write!(text, "C{} {} {}", self.at(c[0]), self.at(c[1]), self.at(c[2]))),
        };
    }
}

/// An isometric view of a wireframe that is not planar.
pub(super) fn view_of_wireframe(built: &Built) -> Vec<Curve> {
    let eye = Frame::facing(Xyz::zeros(), Xyz::new(1.0, -1.0, 1.0), Some(Xyz::new(1.0, 1.0, 0.0)));
    let seen = |curve: &SpaceCurve| {
        let is_edge_on = curve.own_plane().is_some_and(|plane| plane.normal.dot(&eye.normal).abs() < 1e-6);
        let flat = curve.flattened(&eye).filter(|flat| !is_edge_on && flat.is_sound());
        flat.unwrap_or_else(|| {
            let track = curve.track();
            let points: Vec<Xy> = track.samples().into_iter().map(|t| eye.flat(track.point(t))).collect();
            let knots = (0..points.len() + 2).map(|i| i.clamp(1, points.len()) as f64).collect();
            Curve::spline(Spline { degree: 1, knots, points, weights: None })
        })
    };
    built.model.wireframe.iter().map(|(_, curve)| seen(curve)).collect()
}
