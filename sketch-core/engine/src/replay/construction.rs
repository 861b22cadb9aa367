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
        match command {
            CreateLineSegment2Points(c) => {
                self.draw_by(|this, c| this.line(c.start_point, c.end_point), c)
            }
            CreateLineSegmentPointTangent(c) => self.draw_by(Self::line_to_tangent, c),
            CreateLineSegment2Tangents(c) => self.draw_by(Self::line_tangent_to, c),
            CreateCentreline(c) => self.run_by(Self::centreline, c),
            CreatePolyline(c) => self.run_by(Self::polyline, c),
            CreateRectangle(c) => self.run_by(Self::rectangle, c),
            CreatePolygon(c) => self.run_by(Self::polygon, c),
            CreateCircularArcConcentric(c) => self.draw_by(Self::arc_concentric, c),
            CreateCircularArc3Tangents(c) => self.draw_by(Self::arc_tangent_to, c),
            CreateCircularArcCentreEnds(c) => self.draw_by(Self::arc_by_centre, c),
            CreateCircularArcStartCentreAngle(c) => self.draw_by(Self::arc_to_angle, c),
            CreateCircularArcStartCentreLength(c) => self.draw_by(Self::arc_by_chord, c),
            CreateCircularArcStartEndAngle(c) => self.draw_by(Self::arc_by_sweep, c),
            CreateCircularArcStartEndDirection(c) => self.draw_by(Self::arc_by_direction, c),
            CreateCircularArcStartEndRadius(c) => self.draw_by(Self::arc_by_radius, c),
            CreateCircularArc3Points(c) => self.draw_by(Self::arc_through, c),
            CreateCircularArcAngles(c) => self.draw_by(Self::arc_by_angles, c),
            CreateCircleCentrePoint(c) => self.draw_by(Self::circle, c),
            CreateCircleConcentric(c) => self.draw_by(Self::circle_concentric, c),
            CreateCircle3Tangents(c) => self.draw_by(Self::circle_tangent_to, c),
            CreateCircle2Points(c) => self.draw_by(Self::circle_across, c),
            CreateCircle3Points(c) => self.draw_by(Self::circle_through, c),
            CreateEllipse3Points(c) => self.draw_by(Self::ellipse_by_axis, c),
            CreateEllipseCentrePoint(c) => self.draw_by(Self::ellipse, c),
            CreateSpline(c) => self.draw_by(Self::spline, c),
            CreateParabolicArc(c) => self.draw_by(Self::parabola, c),
            CreateFillet(c) => self.run_by(Self::fillet, c),
            CreateChamfer(c) => self.run_by(Self::chamfer, c),
            CreateDividedCurve(c) => self.run_by(Self::divide, c),
            SketchTransformTranslate(c) => self.run_by(Self::translate, c),
            SketchTransformRotate(c) => self.run_by(Self::rotate, c),
            SketchTransformMirror(c) => self.run_by(Self::mirror, c),
            SketchTransformScale(c) => self.run_by(Self::scale, c),
            CreatePatternRectangular(c) => self.run_by(Self::grid, c),
            CreatePatternCircular(c) => self.run_by(Self::ring, c),
            FilletCorners(c) => self.run_by(Self::fillet_corners, c),
            ChamferCorners(c) => self.run_by(Self::chamfer_corners, c),
            ExplicitPoint(c) => {
                self.draw_by(|this, c| Ok(Curve::lone_point(this.place(c.position))), c)
            }
            ExplicitEllipticalArc(c) => self.draw_by(Self::elliptical_arc, c),
            ExplicitHyperbola(c) => self.draw_by(Self::hyperbola, c),
            ExplicitBSpline(c) => self.draw_by(Self::b_spline, c),
            ExplicitOffset(c) => self.run_by(Self::offset, c),
            ExplicitSpline(c) => self.draw_by(Self::spline_with, c),
            FilletSomeCorners(c) => self.run_by(Self::fillet_some_corners, c),
            ChamferSomeCorners(c) => self.run_by(Self::chamfer_some_corners, c),
            TrimCurve(c) => self.run_by(Self::trim, c),
            DiscardCurves(c) => self.run_by(Self::discard, &c.curves),
            AreaUnion(c) => self.run_by(Self::union, c),
            AreaDifference(c) => self.run_by(Self::difference, c),
            AreaIntersection(c) => self.run_by(Self::intersection, c),
            AreaOutset(c) => self.run_by(Self::outset, c),
            AreaInset(c) => self.run_by(Self::inset, c),
            AreaStroke(c) => self.run_by(Self::stroke, c),
            AreaSplit(c) => self.run_by(Self::split, c),
            AreaHull(c) => self.run_by(Self::hull, c),
        }
    }

    /// Keeps a command's code out of [`Self::run`], which would otherwise be so large that it is
    /// slow to compile and to enter.
    #[inline(never)]
    fn run_by<C>(
        &mut self,
        construct: impl FnOnce(&mut Self, &C) -> ReplayResult<Output>,
        command: &C,
    ) -> ReplayResult<Output> {
        construct(self, command)
    }

    /// As [`Self::run_by`], for a command that makes one curve from nothing.
    #[inline(never)]
    fn draw_by<C>(
        &mut self,
        construct: impl FnOnce(&mut Self, &C) -> ReplayResult<Curve<T>>,
        command: &C,
    ) -> ReplayResult<Output> {
        let curve = construct(self, command)?;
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
