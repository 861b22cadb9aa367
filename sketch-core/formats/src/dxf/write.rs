//! Writes the curves of a sketch in its own plane, with the tables that strict readers demand.
//!
//! A closed outline of lines and arcs becomes one polyline, which cutters follow as one path. Every
//! other curve is an entity of its own. The header states the next free handle, so it is written
//! last and put in front.

use super::codes::{
    self, FLAGS, HANDLE, INTEGER, KIND, NORMAL, POINT, SUBCLASS, TEXT, TO_Y, VARIABLE,
};
use super::writer::Dxf;
use super::{CONSTRUCTION_LAYER, ENGRAVING_LAYER, HEADER_VARIABLES, UNITS_IN_MM, object_frame};
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_base::units::Unit;
use sketch_engine::built::{Built, Toolpath};
use sketch_geometry::space::{Frame, SpaceCurve, Xyz};
use sketch_geometry::{Basis, Conic, ConicKind, Curve, Xy};
use std::f64::consts::{FRAC_PI_2, TAU};

/// How the header names the version that is written.
const R2000: &str = "AC1015";
/// The number of the inch in `$INSUNITS`.
const INCH: usize = 1;

/// The share of an outline's length that its gaps may have together, if it is to be one polyline.
const NEGLIGIBLE_GAPS: f64 = 1e-6;

/// Whether a loop keeps its size as a polyline, in which each curve ends where the next starts.
fn is_seamless(outline: &[Curve]) -> bool {
    let next = outline.iter().cycle().skip(1);
    let gaps: f64 = outline
        .iter()
        .zip(next)
        .map(|(curve, next)| curve.end.gap(next.start))
        .sum();
    gaps <= NEGLIGIBLE_GAPS * outline.iter().map(Curve::length).sum::<f64>()
}

impl Dxf {
    /// Lines and arcs that follow each other.
    fn polyline(&mut self, curves: &[Curve], is_closed: bool) {
        use codes::polyline::{BULGE, IS_CLOSED, VERTEX_COUNT};
        let last = curves
            .last()
            .filter(|_| !is_closed)
            .map(|last| (last.end, None));
        self.entity("LWPOLYLINE", "AcDbPolyline")
            .tag(VERTEX_COUNT, curves.len() + usize::from(!is_closed))
            .tag(FLAGS, if is_closed { IS_CLOSED } else { 0 });
        for (vertex, bulge) in curves
            .iter()
            .map(|curve| (curve.start, curve.bulge()))
            .chain(last)
        {
            self.real(POINT, vertex.x).real(POINT + TO_Y, vertex.y);
            if let Some(bulge) = bulge {
                self.real(BULGE, bulge);
            }
        }
    }

    /// A curve of the plane `frame`.
    fn curve(&mut self, curve: &Curve, frame: &Frame) {
        match curve.conic() {
            Some(conic) if conic.kind == ConicKind::Ellipse => {
                if conic.u.cross(conic.v) < 0.0 {
                    // DXF's arcs run counter-clockwise.
                    self.curve(&curve.reversed(), frame);
                } else if let Some(radius) = curve.radius() {
                    self.arc(curve, conic.origin, radius, frame);
                } else {
                    self.ellipse(curve, conic, frame);
                }
            }
            _ if curve.is_point() || curve.along().is_some() => {
                self.space_curve(&SpaceCurve::lifted(curve, frame))
            }
            _ => {
                let spline = Curve::spline(curve.to_spline());
                self.space_curve(&SpaceCurve::lifted(&spline, frame));
            }
        }
    }

    /// A circle or an arc, which DXF gives in the coordinates that its normal implies.
    fn arc(&mut self, curve: &Curve, centre: Xy, radius: f64, frame: &Frame) {
        use codes::arc::{END_ANGLE, RADIUS, START_ANGLE};
        let own = object_frame(frame.normal);
        let own_centre = own.to_map().undone().point(frame.point(centre));
        self.entity(if curve.closed { "CIRCLE" } else { "ARC" }, "AcDbCircle")
            .point(POINT, own_centre)
            .real(RADIUS, radius)
            .point(NORMAL, frame.normal);
        if !curve.closed {
            let degrees = |end: Xy| {
                let spoke = own.flat(frame.vector(end - centre));
                libm::atan2(spoke.y, spoke.x).to_degrees().rem_euclid(360.0)
            };
            self.tag(SUBCLASS, "AcDbArc")
                .real(START_ANGLE, degrees(curve.start))
                .real(END_ANGLE, degrees(curve.end));
        }
    }

    /// DXF measures an ellipse's parameter from its major axis.
    fn ellipse(&mut self, curve: &Curve, conic: Conic, frame: &Frame) {
        use codes::ellipse::{END, MAJOR_AXIS, RATIO, START};
        let (conic, shift) = conic.principal();
        let (major, minor, shift) = if conic.u.norm() >= conic.v.norm() {
            (conic.u, conic.v, shift)
        } else {
            (conic.v, conic.u, shift + FRAC_PI_2)
        };
        let [from, to] = if curve.closed {
            [0.0, TAU]
        } else {
            [curve.from, curve.to].map(|t| (t - shift).rem_euclid(TAU))
        };
        self.entity("ELLIPSE", "AcDbEllipse")
            .point(POINT, frame.point(conic.origin))
            .point(MAJOR_AXIS, frame.vector(major))
            .point(NORMAL, frame.normal)
            .real(RATIO, minor.norm() / major.norm())
            .real(START, from)
            .real(END, to);
    }

    fn space_curve(&mut self, curve: &SpaceCurve) {
        match curve {
            SpaceCurve::Point(p) => {
                self.entity("POINT", "AcDbPoint").point(POINT, *p);
            }
            SpaceCurve::Line(p, q) => {
                self.entity("LINE", "AcDbLine")
                    .point(POINT, *p)
                    .point(codes::line::END, *q);
            }
            SpaceCurve::Spline {
                degree,
                knots,
                points,
                weights,
            } => {
                use codes::spline::*;
                self.entity("SPLINE", "AcDbSpline")
                    .tag(FLAGS, if weights.is_some() { IS_RATIONAL } else { 0 })
                    .tag(DEGREE, degree)
                    .tag(KNOT_COUNT, knots.len())
                    .tag(CONTROL_POINT_COUNT, points.len())
                    .tag(FIT_POINT_COUNT, 0);
                // Readers merge knots that are closer than a fixed tolerance, so they run from 0 to
                // 1 at any size.
                let (low, high) = curve.range();
                for knot in knots {
                    self.real(KNOT, (knot - low) / (high - low));
                }
                for &weight in weights.iter().flatten() {
                    self.real(WEIGHT, weight);
                }
                for &point in points {
                    self.point(CONTROL_POINT, point);
                }
            }
            SpaceCurve::Conic { .. } => {
                let plane = curve.own_plane().unwrap_or_default();
                if let Some(flat) = curve.flattened(&plane) {
                    self.curve(&flat, &plane);
                }
            }
            SpaceCurve::Offset { .. } => self.space_curve(&fitted(curve)),
        }
    }

    fn entities(&mut self, built: &Built) {
        let plane = Frame::default();
        let curves: Vec<&Curve> = built.shape().collect();
        for (stroke, is_closed) in
            sketch_geometry::region::strokes(&curves, built.solved.replay.allowance())
        {
            if is_closed
                && stroke.len() > 1
                && stroke.iter().all(Curve::is_simple)
                && is_seamless(&stroke)
            {
                self.polyline(&stroke, true);
            } else {
                stroke.iter().for_each(|curve| self.curve(curve, &plane));
            }
        }
        for (_, curve) in &built.model.wireframe {
            self.space_curve(curve);
        }
        for element in built.elements() {
            if element.is_construction() || element.geometry().is_point() {
                self.layer = if element.is_construction() {
                    CONSTRUCTION_LAYER
                } else {
                    "0"
                };
                self.curve(element.geometry(), &plane);
            }
        }
    }

    fn header(&mut self, unit_in_mm: f64, next_handle: u32) {
        // Number 0 is no unit, so millimetres must be found further on.
        let unit = (1..UNITS_IN_MM.len())
            .find(|&unit| UNITS_IN_MM[unit] == unit_in_mm)
            .unwrap_or(0);
        let is_metric = unit != INCH;
        let [version, handle_seed, units, system] = HEADER_VARIABLES;
        self.section("HEADER");
        self.tag(VARIABLE, version).tag(TEXT, R2000);
        self.tag(VARIABLE, handle_seed).handle(HANDLE, next_handle);
        self.tag(VARIABLE, units).tag(INTEGER, unit);
        self.tag(VARIABLE, system).tag(INTEGER, u8::from(is_metric));
        self.end_section();
    }
}

/// Cubic Hermite pieces through the points and tangents of a curve, at its sampling step.
fn fitted(curve: &SpaceCurve) -> SpaceCurve {
    let track = curve.track();
    let samples = track.samples();
    let mut points: Vec<Xyz> = vec![track.point(samples[0])];
    for pair in samples.windows(2) {
        let [p, v] = track.jet(pair[0]);
        let [q, w] = track.jet(pair[1]);
        let third = (pair[1] - pair[0]) / 3.0;
        points.extend([p + v * third, q - w * third, q]);
    }
    // Triple knots make each piece a Bézier curve, and the ends have one more.
    let knots = [samples[0]]
        .into_iter()
        .chain(samples.iter().flat_map(|&t| [t; 3]))
        .chain(samples.last().copied())
        .collect();
    SpaceCurve::Spline {
        degree: 3,
        knots,
        points: points.into_iter().map(Into::into).collect(),
        weights: None,
    }
}

/// The text of a file whose entities `draw` writes.
fn file(unit: Unit, has_engraving: bool, draw: impl FnOnce(&mut Dxf)) -> String {
    let mut body = Dxf::new();
    body.tables(has_engraving);
    body.blocks();
    body.section("ENTITIES");
    draw(&mut body);
    body.end_section();
    body.objects();
    body.tag(KIND, "EOF");

    let mut header = Dxf::new();
    header.header(unit.in_mm(), body.next_handle());
    header.text + &body.text
}

/// The text of the drawing, and a warning for each thing that it leaves out.
pub fn write(sketch: &Built) -> (String, Vec<Diagnostic>) {
    (
        file(sketch.model.unit, false, |dxf| dxf.entities(sketch)),
        omissions(sketch),
    )
}

/// The text of a drawing that has a circle or a polyline for each of `paths`, and nothing else.
pub fn for_cutter(paths: &[Toolpath], unit: Unit) -> String {
    file(unit, paths.iter().any(|path| path.is_engraved), |dxf| {
        for path in paths {
            dxf.layer = if path.is_engraved {
                ENGRAVING_LAYER
            } else {
                "0"
            };
            match &path.curves[..] {
                [circle] if circle.closed => dxf.curve(circle, &Frame::default()),
                curves => dxf.polyline(curves, path.is_closed),
            }
        }
    })
}

fn omissions(built: &Built) -> Vec<Diagnostic> {
    let has_offsets = built
        .elements()
        .any(|curve| matches!(curve.geometry().basis, Basis::Offset(..)))
        || built
            .model
            .wireframe
            .iter()
            .any(|(_, curve)| matches!(curve, SpaceCurve::Offset { .. }));
    let notes = [
        (
            built.frame != Frame::default(),
            "the DXF has the sketch in its own plane, and leaves out where that lies in space",
        ),
        (
            built.solid.is_some(),
            "the DXF has the outline, and leaves out the solid",
        ),
        (
            has_offsets,
            "DXF has no offset curves, so splines stand in for them",
        ),
    ];
    notes
        .into_iter()
        .filter(|&(applies, _)| applies)
        .map(|(_, note)| Diagnostic::new(Code::Skipped, note))
        .collect()
}
