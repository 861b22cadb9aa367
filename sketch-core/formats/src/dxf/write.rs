//! Writes the curves of a sketch in its own plane, with the tables that strict readers demand.

use super::{CONSTRUCTION_LAYER, UNITS_IN_MM, object_frame};
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_geometry::space::{Frame, SpaceCurve, Xyz};
use sketch_geometry::{Basis, ConicKind, Curve};
use sketch_base::number::exact;
use sketch_engine::built::Built;
use std::f64::consts::{FRAC_PI_2, TAU};
use std::fmt::{Display, Write};

/// The handles of the block records of model space and paper space.
const SPACES: [(&str, u32); 2] = [("*Model_Space", 1), ("*Paper_Space", 2)];

struct Dxf {
    text: String,
    last_handle: u32,
    layer: &'static str,
}

impl Dxf {
    fn tag(&mut self, code: u32, value: impl Display) -> &mut Self {
        let _ = writeln!(self.text, "{code:>3}\n{value}");
        self
    }

    fn real(&mut self, code: u32, value: f64) -> &mut Self {
        self.tag(code, exact(value))
    }

    fn point(&mut self, code: u32, p: impl Into<[f64; 3]>) -> &mut Self {
        let [x, y, z] = p.into();
        self.real(code, x).real(code + 10, y).real(code + 20, z)
    }

    /// Starts an object, and gives its handle.
    fn object(&mut self, kind: &str, owner: u32) -> u32 {
        self.last_handle += 1;
        let handle = self.last_handle;
        self.tag(0, kind).tag(5, format_args!("{handle:X}")).tag(330, format_args!("{owner:X}"));
        handle
    }

    fn entity(&mut self, kind: &str, class: &str) -> &mut Self {
        let layer = self.layer;
        self.object(kind, SPACES[0].1);
        self.tag(100, "AcDbEntity").tag(8, layer).tag(100, class)
    }

    /// `entries` are names, and the tags that follow them.
    fn table(&mut self, kind: &str, class: &str, entries: &[(&str, &[(u32, &str)])]) {
        self.last_handle += 1;
        let table = self.last_handle;
        self.tag(0, "TABLE")
            .tag(2, kind)
            .tag(5, format_args!("{table:X}"))
            .tag(330, 0)
            .tag(100, "AcDbSymbolTable")
            .tag(70, entries.len());
        if kind == "DIMSTYLE" {
            self.tag(100, "AcDbDimStyleTable");
        }
        for (name, tags) in entries {
            match SPACES.iter().find(|space| space.0 == *name) {
                Some((_, handle)) => _ = self.tag(0, kind).tag(5, handle).tag(330, format_args!("{table:X}")),
                None => _ = self.object(kind, table),
            }
            self.tag(100, "AcDbSymbolTableRecord").tag(100, format_args!("AcDb{class}TableRecord")).tag(2, name);
            tags.iter().for_each(|&(code, value)| _ = self.tag(code, value));
        }
        self.tag(0, "ENDTAB");
    }

    fn tables(&mut self) {
        let solid: &[(u32, &str)] = &[(70, "0"), (3, ""), (72, "65"), (73, "0"), (40, "0")];
        self.tag(0, "SECTION").tag(2, "CLASSES").tag(0, "ENDSEC").tag(0, "SECTION").tag(2, "TABLES");
        self.table("VPORT", "", &[]);
        self.table("LTYPE", "Linetype", &[("ByBlock", solid), ("ByLayer", solid), ("Continuous", solid)]);
        let helpers = [(70, "0"), (62, "8"), (6, "Continuous"), (290, "0"), (390, "0")];
        self.table(
            "LAYER",
            "Layer",
            &[("0", &[(70, "0"), (62, "7"), (6, "Continuous"), (390, "0")]), (CONSTRUCTION_LAYER, &helpers)],
        );
        self.table(
            "STYLE",
            "TextStyle",
            &[("Standard", &[(70, "0"), (40, "0"), (41, "1"), (50, "0"), (71, "0"), (42, "2.5"), (3, "txt"), (4, "")])],
        );
        ["VIEW", "UCS"].into_iter().for_each(|kind| self.table(kind, "", &[]));
        self.table("APPID", "RegApp", &[("ACAD", &[(70, "0")])]);
        self.table("DIMSTYLE", "", &[]);
        self.table("BLOCK_RECORD", "Block", &SPACES.map(|(name, _)| (name, &[][..])));
        self.tag(0, "ENDSEC").tag(0, "SECTION").tag(2, "BLOCKS");
        for (name, record) in SPACES {
            self.object("BLOCK", record);
            self.tag(100, "AcDbEntity")
                .tag(8, 0)
                .tag(100, "AcDbBlockBegin")
                .tag(2, name)
                .tag(70, 0)
                .point(10, [0.0; 3])
                .tag(3, name)
                .tag(1, "");
            self.object("ENDBLK", record);
            self.tag(100, "AcDbEntity").tag(8, 0).tag(100, "AcDbBlockEnd");
        }
        self.tag(0, "ENDSEC");
    }

    fn objects(&mut self) {
        self.tag(0, "SECTION").tag(2, "OBJECTS");
        let root = self.object("DICTIONARY", 0);
        self.tag(100, "AcDbDictionary").tag(3, "ACAD_GROUP").tag(350, format_args!("{:X}", root + 1));
        self.object("DICTIONARY", root);
        self.tag(100, "AcDbDictionary").tag(0, "ENDSEC").tag(0, "EOF");
    }

    fn polyline(&mut self, curves: &[Curve]) {
        self.entity("LWPOLYLINE", "AcDbPolyline").tag(90, curves.len()).tag(70, 1);
        for curve in curves {
            self.real(10, curve.start.x).real(20, curve.start.y);
            if let Basis::Circle { turn, .. } = curve.basis {
                self.real(42, turn * libm::tan((curve.to - curve.from) / 4.0));
            }
        }
    }

    /// A curve of the plane `frame`.
    fn curve(&mut self, curve: &Curve, frame: &Frame) {
        let Some(conic) = curve.conic().filter(|conic| conic.kind == ConicKind::Ellipse) else {
            let is_kept = curve.is_point() || curve.along().is_some();
            return self.space_curve(&SpaceCurve::lifted(
                &if is_kept { curve.clone() } else { Curve::spline(curve.to_spline()) },
                frame,
            ));
        };
        // DXF's arcs run counter-clockwise.
        if conic.u.cross(conic.v) < 0.0 {
            return self.curve(&curve.reversed(), frame);
        }
        if let Some(radius) = curve.radius() {
            let own = object_frame(frame.normal);
            let centre = own.to_map().undone().point(frame.point(conic.origin));
            self.entity(if curve.closed { "CIRCLE" } else { "ARC" }, "AcDbCircle")
                .point(10, centre)
                .real(40, radius)
                .point(210, frame.normal);
            if !curve.closed {
                let [start, end] = [curve.start, curve.end]
                    .map(|end| own.flat(frame.vector(end - conic.origin)))
                    .map(|spoke| libm::atan2(spoke.y, spoke.x).to_degrees().rem_euclid(360.0));
                self.tag(100, "AcDbArc").real(50, start).real(51, end);
            }
            return;
        }
        let (conic, shift) = conic.principal();
        let (major, minor, shift) = if conic.u.norm() >= conic.v.norm() {
            (conic.u, conic.v, shift)
        } else {
            (conic.v, conic.u, shift + FRAC_PI_2)
        };
        let [from, to] =
            if curve.closed { [0.0, TAU] } else { [curve.from, curve.to].map(|t| (t - shift).rem_euclid(TAU)) };
        self.entity("ELLIPSE", "AcDbEllipse")
            .point(10, frame.point(conic.origin))
            .point(11, frame.vector(major))
            .point(210, frame.normal);
        self.real(40, minor.norm() / major.norm()).real(41, from).real(42, to);
    }

    fn space_curve(&mut self, curve: &SpaceCurve) {
        match curve {
            SpaceCurve::Point(p) => _ = self.entity("POINT", "AcDbPoint").point(10, *p),
            SpaceCurve::Line(p, q) => _ = self.entity("LINE", "AcDbLine").point(10, *p).point(11, *q),
            SpaceCurve::Spline { degree, knots, points, weights } => {
                self.entity("SPLINE", "AcDbSpline")
                    .tag(70, 4 * u8::from(weights.is_some()))
                    .tag(71, degree)
                    .tag(72, knots.len())
                    .tag(73, points.len())
                    .tag(74, 0);
                // Readers merge knots that are closer than a fixed tolerance, so they run from 0 to 1 at any size.
                let (low, high) = curve.range();
                knots.iter().for_each(|knot| _ = self.real(40, (knot - low) / (high - low)));
                weights.iter().flatten().for_each(|&weight| _ = self.real(41, weight));
                points.iter().for_each(|&point| _ = self.point(10, point));
            }
            SpaceCurve::Conic { .. } => {
                let plane = curve.own_plane().unwrap_or_default();
                curve.flattened(&plane).into_iter().for_each(|flat| self.curve(&flat, &plane));
            }
            SpaceCurve::Offset { .. } => self.space_curve(&fitted(curve)),
        }
    }
}

/// Cubic pieces through the points and tangents of a curve, at its sampling step.
fn fitted(curve: &SpaceCurve) -> SpaceCurve {
    let track = curve.track();
    let samples = track.samples();
    let mut points: Vec<Xyz> = vec![track.point(samples[0])];
    for pair in samples.windows(2) {
        let ([p, v], [q, w], third) = (track.jet(pair[0]), track.jet(pair[1]), (pair[1] - pair[0]) / 3.0);
        points.extend([p + v * third, q - w * third, q]);
    }
    let knots =
        [samples[0]].into_iter().chain(samples.iter().flat_map(|&t| [t; 3])).chain(samples.last().copied()).collect();
    SpaceCurve::Spline { degree: 3, knots, points: points.into_iter().map(Into::into).collect(), weights: None }
}

/// The text of the drawing, and a warning for each thing that it leaves out.
pub fn write(sketch: &Built) -> (String, Vec<Diagnostic>) {
    let (built, model, plane) = (sketch, &sketch.model, Frame::default());
    let mut body = Dxf { text: String::new(), last_handle: 0x10, layer: "0" };
    body.tables();
    body.tag(0, "SECTION").tag(2, "ENTITIES");
    let curves: Vec<&Curve> = sketch.shape().collect();
    for (stroke, is_closed) in sketch_geometry::region::strokes(&curves, built.solved.replay.allowance()) {
        if is_closed && stroke.len() > 1 && stroke.iter().all(Curve::is_simple) {
            body.polyline(&stroke);
        } else {
            stroke.iter().for_each(|curve| body.curve(curve, &plane));
        }
    }
    model.wireframe.iter().for_each(|(_, curve)| body.space_curve(curve));
    for element in built.elements().filter(|element| element.is_construction() || element.geometry().is_point()) {
        body.layer = if element.is_construction() { CONSTRUCTION_LAYER } else { "0" };
        body.curve(element.geometry(), &plane);
    }
    body.tag(0, "ENDSEC").objects();

    let mut file = Dxf { text: String::new(), ..body };
    let unit = UNITS_IN_MM.iter().skip(1).position(|&mm| mm == model.unit.in_mm()).map_or(0, |index| index + 1);
    file.tag(0, "SECTION")
        .tag(2, "HEADER")
        .tag(9, "$ACADVER")
        .tag(1, "AC1015")
        .tag(9, "$HANDSEED")
        .tag(5, format_args!("{:X}", body.last_handle + 1));
    file.tag(9, "$INSUNITS").tag(70, unit).tag(9, "$MEASUREMENT").tag(70, u8::from(unit != 1)).tag(0, "ENDSEC");
    let has_offsets = built.elements().any(|curve| matches!(curve.geometry().basis, Basis::Offset(..)))
        || model.wireframe.iter().any(|(_, curve)| matches!(curve, SpaceCurve::Offset { .. }));
    let notes = [
        (built.frame != plane, "the DXF has the sketch in its own plane, and leaves out where that lies in space"),
        (built.solid.is_some(), "the DXF has the outline, and leaves out the solid"),
        (has_offsets, "DXF has no offset curves, so splines stand in for them"),
    ];
    (
        file.text + &body.text,
        notes.into_iter().filter(|note| note.0).map(|note| Diagnostic::new(Code::Skipped, note.1)).collect(),
    )
}
