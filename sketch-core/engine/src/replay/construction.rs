//! One command as it runs. Each family of commands has its constructions in a file of its own.

use super::{Output, Replay, ReplayResult};
use crate::model::{Command, CurveRef, Point, Role, Scalar};
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_base::number::Real;
use sketch_geometry::{Basis, Curve, Xy};
use sketch_solver::Extent;

pub(super) struct Construction<'a, T> {
    pub replay: &'a mut Replay<T>,
    /// The command's entity, which a broken rule is named by.
    pub entity: &'static str,
    /// Whether the command depends on a guess.
    pub guessed: bool,
}

impl<T: Real> Construction<'_, T> {
    pub fn run(&mut self, command: &Command) -> ReplayResult<Output> {
        use Command::*;
        let curve = match command {
            CreateLineSegment2Points(c) => self.line(c.start_point, c.end_point)?,
            CreateLineSegmentPointTangent(c) => self.line_to_tangent(c)?,
            CreateLineSegment2Tangents(c) => self.line_tangent_to(c)?,
            CreateCentreline(c) => return self.centreline(c),
            CreatePolyline(c) => return self.polyline(c),
            CreateRectangle(c) => return self.rectangle(c),
            CreatePolygon(c) => return self.polygon(c),
            CreateCircularArcConcentric(c) => self.arc_concentric(c)?,
            CreateCircularArc3Tangents(c) => self.arc_tangent_to(c)?,
            CreateCircularArcCentreEnds(c) => self.arc_by_centre(c)?,
            CreateCircularArcStartCentreAngle(c) => self.arc_to_angle(c)?,
            CreateCircularArcStartCentreLength(c) => self.arc_by_chord(c)?,
            CreateCircularArcStartEndAngle(c) => self.arc_by_sweep(c)?,
            CreateCircularArcStartEndDirection(c) => self.arc_by_direction(c)?,
            CreateCircularArcStartEndRadius(c) => self.arc_by_radius(c)?,
            CreateCircularArc3Points(c) => self.arc_through(c)?,
            CreateCircularArcAngles(c) => self.arc_by_angles(c)?,
            CreateCircleCentrePoint(c) => self.circle(c)?,
            CreateCircleConcentric(c) => self.circle_concentric(c)?,
            CreateCircle3Tangents(c) => self.circle_tangent_to(c)?,
            CreateCircle2Points(c) => self.circle_across(c)?,
            CreateCircle3Points(c) => self.circle_through(c)?,
            CreateEllipse3Points(c) => self.ellipse_by_axis(c)?,
            CreateEllipseCentrePoint(c) => self.ellipse(c)?,
            CreateSpline(c) => self.spline(c)?,
            CreateParabolicArc(c) => self.parabola(c)?,
            CreateFillet(c) => return self.fillet(c),
            CreateChamfer(c) => return self.chamfer(c),
            CreateDividedCurve(c) => return self.divide(c),
            SketchTransformTranslate(c) => return self.translate(c),
            SketchTransformRotate(c) => return self.rotate(c),
            SketchTransformMirror(c) => return self.mirror(c),
            SketchTransformScale(c) => return self.scale(c),
            CreatePatternRectangular(c) => return self.grid(c),
            CreatePatternCircular(c) => return self.ring(c),
            FilletCorners(c) => return self.fillet_corners(c),
            ChamferCorners(c) => return self.chamfer_corners(c),
            ExplicitPoint(c) => Curve::lone_point(self.place(c.position)),
            ExplicitEllipticalArc(c) => self.elliptical_arc(c)?,
            ExplicitHyperbola(c) => self.hyperbola(c)?,
            ExplicitBSpline(c) => self.b_spline(c)?,
            ExplicitOffset(c) => return self.offset(c),
            ExplicitSpline(c) => self.spline_with(c)?,
            FilletSomeCorners(c) => return self.fillet_some_corners(c),
            ChamferSomeCorners(c) => return self.chamfer_some_corners(c),
            TrimCurve(c) => return self.trim(c),
            DiscardCurves(c) => return self.discard(&c.curves),
            AreaUnion(c) => return self.union(c),
            AreaDifference(c) => return self.difference(c),
            AreaIntersection(c) => return self.intersection(c),
            AreaOutset(c) => return self.outset(c),
            AreaInset(c) => return self.inset(c),
            AreaStroke(c) => return self.stroke(c),
            AreaSplit(c) => return self.split(c),
            AreaHull(c) => return self.hull(c),
        };
        self.draw(curve, Role::Whole)
    }

    /// Checks a curve that was just made or moved, and widens the sketch's bounds to hold it.
    pub fn admit(&mut self, curve: &Curve<T>) -> ReplayResult<()> {
        if !curve.is_sound() {
            return Err(Diagnostic::new(
                Code::Geometry,
                "this curve is too large, or too nearly degenerate, to compute",
            )
            .help("keep coordinates below 1e60")
            .into());
        }
        self.replay.scale.add_curve(curve);
        Ok(())
    }

    /// Adds a curve that the running command made from nothing.
    pub fn draw(&mut self, curve: Curve<T>, role: Role) -> ReplayResult<Output> {
        self.replay.reserve(curve.weight() as f64)?;
        self.admit(&curve)?;
        if self.is_provisional() {
            self.keep_from_collapsing(&curve);
        }
        Ok(Output::Curve(self.replay.store.add(
            curve,
            role,
            self.guessed,
        )))
    }

    /// Tells the solver what of `curve` may not collapse.
    fn keep_from_collapsing(&mut self, curve: &Curve<T>) {
        let vector = |v: Xy<T>| Extent::Vector(v.x, v.y);
        if !curve.closed && curve.start.gap(curve.end) > self.tolerance() {
            self.replay
                .for_solver
                .extents
                .push(vector(curve.end - curve.start));
        }
        match curve.basis {
            Basis::Circle { radius, .. } if curve.closed => {
                self.replay.for_solver.extents.push(Extent::Radius(radius))
            }
            Basis::Circle { centre, radius, .. } => {
                self.replay.for_solver.extents.extend([
                    Extent::Radius(radius),
                    vector(curve.start - centre),
                    vector(curve.end - centre),
                ]);
            }
            Basis::Conic(conic) => self
                .replay
                .for_solver
                .extents
                .extend([vector(conic.u), vector(conic.v)]),
            _ => {}
        }
    }

    /// Whether the running command may be built although it does not fit.
    pub fn is_provisional(&self) -> bool {
        self.replay.setting.provisional && self.guessed
    }

    /// A point that is part of the drawing, and so counts towards its size.
    pub fn place(&mut self, point: Point) -> Xy<T> {
        let point = self.xy(point);
        self.replay.scale.add_point(point.plain());
        point
    }

    /// The one curve that `made` stands for now.
    pub fn input(&mut self, made: &CurveRef) -> ReplayResult<(usize, Curve<T>)> {
        let store = &self.replay.store;
        let version = store.single(made, store.now(), |_| self.is_provisional())?;
        self.replay.store.record().inputs.push(version);
        let version = &self.replay.store.versions[version];
        if version.curve.is_point() {
            return Err(
                Diagnostic::new(Code::Type, "this needs a curve, but was given a point").into(),
            );
        }
        Ok((version.slot, version.curve.clone()))
    }

    pub fn number(&self, scalar: Scalar) -> T {
        self.replay.number(scalar)
    }

    pub fn value(&self, scalar: Scalar) -> f64 {
        self.replay.value(scalar)
    }

    pub fn xy(&self, point: Point) -> Xy<T> {
        self.replay.xy(point)
    }

    pub fn tolerance(&self) -> f64 {
        self.replay.tolerance()
    }

    pub fn allowance(&self) -> f64 {
        self.replay.allowance()
    }
}
