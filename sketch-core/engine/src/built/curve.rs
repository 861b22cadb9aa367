//! The public view of one curve.

use super::Built;
use nalgebra::{Point2, Vector2};
use serde::Serialize;
use sketch_geometry::{self as geometry, Basis, ConicKind, Xy};

/// What a [`Curve`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum CurveKind {
    /// A straight segment.
    Line,
    /// A whole circle.
    Circle,
    /// Part of a circle.
    Arc,
    /// A whole ellipse.
    Ellipse,
    /// Part of an ellipse.
    EllipticalArc,
    /// Part of a parabola.
    Parabola,
    /// Part of a hyperbola.
    Hyperbola,
    /// A B-spline, or the offset of a conic or of a B-spline.
    Spline,
}

impl CurveKind {
    #[doc(hidden)]
    pub fn of(curve: &geometry::Curve) -> Self {
        match (&curve.basis, curve.closed) {
            (Basis::Point | Basis::Line { .. }, _) => Self::Line,
            (Basis::Circle { .. }, true) => Self::Circle,
            (Basis::Circle { .. }, false) => Self::Arc,
            (Basis::Conic(conic), closed) => match conic.kind {
                ConicKind::Ellipse if closed => Self::Ellipse,
                ConicKind::Ellipse => Self::EllipticalArc,
                ConicKind::Parabola => Self::Parabola,
                ConicKind::Hyperbola => Self::Hyperbola,
            },
            (Basis::Spline(_) | Basis::Offset(..), _) => Self::Spline,
        }
    }
}

/// One curve of a sketch, as the history leaves it.
///
/// `Sketch::curves` lists them, and `Sketch::curve` finds one by its name.
///
/// ```
/// # use sketch_engine::built::{Curve, CurveKind};
/// fn drill_size(curve: Curve) -> Option<f64> {
///     let is_hole = curve.kind() == CurveKind::Circle && !curve.is_construction();
///     curve.radius().filter(|_| is_hole).map(|radius| 2.0 * radius)
/// }
/// ```
#[derive(Clone, Copy)]
pub struct Curve<'a> {
    #[doc(hidden)]
    pub built: &'a Built,
    #[doc(hidden)]
    pub slot: usize,
}

impl std::fmt::Debug for Curve<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            f,
            "{} from {} to {}",
            self.title(),
            self.geometry().start,
            self.geometry().end
        )
    }
}

impl<'a> Curve<'a> {
    #[doc(hidden)]
    pub fn geometry(&self) -> &'a geometry::Curve {
        &self.built.solved.replay.store.latest(self.slot).curve
    }

    /// The line of the statement that made it, where the source is known.
    pub fn line(&self) -> Option<u32> {
        let store = &self.built.solved.replay.store;
        let step = store.slots[self.slot].birth.step;
        Some(
            self.built
                .model
                .sources
                .place(self.built.model.history[step as usize].origin)?
                .line,
        )
    }

    /// How a message names it.
    #[doc(hidden)]
    pub fn title(&self) -> String {
        match (self.name(), self.line()) {
            (Some(name), _) => format!("`{name}`"),
            (None, Some(line)) => format!("{} on line {line}", self.geometry().noun()),
            (None, None) => self.geometry().noun().into(),
        }
    }

    /// The first name that was given to it, such as `hole` or `outline[2]`.
    pub fn name(&self) -> Option<&'a str> {
        self.built.labels()[self.slot].as_deref()
    }

    /// What it is.
    pub fn kind(&self) -> CurveKind {
        CurveKind::of(self.geometry())
    }

    /// Whether it is a helper, and not part of the shape.
    pub fn is_construction(&self) -> bool {
        self.built.solved.replay.store.slots[self.slot].construction
    }

    /// Whether it ends where it starts.
    pub fn is_closed(&self) -> bool {
        self.geometry().closed
    }

    /// Where it starts.
    pub fn start(&self) -> Point2<f64> {
        self.geometry().start.to_point()
    }

    /// Where it ends.
    pub fn end(&self) -> Point2<f64> {
        self.geometry().end.to_point()
    }

    /// The point half way along its length.
    pub fn mid(&self) -> Point2<f64> {
        self.geometry().mid().to_point()
    }

    /// The centre of a circle, an ellipse or a hyperbola, or of a part of one.
    pub fn centre(&self) -> Option<Point2<f64>> {
        self.geometry().centre().map(Xy::to_point)
    }

    /// The radius of a circle or an arc.
    pub fn radius(&self) -> Option<f64> {
        self.geometry().radius()
    }

    /// Its length, to about 1e-12.
    pub fn length(&self) -> f64 {
        self.geometry().length()
    }

    fn parameter(&self, share: f64) -> f64 {
        self.geometry().from + share * (self.geometry().to - self.geometry().from)
    }

    /// The point at `share` of its parameter range, from 0 to 1. On lines and arcs that is a share
    /// of the length too.
    pub fn point_at(&self, share: f64) -> Point2<f64> {
        self.geometry().point(self.parameter(share)).to_point()
    }

    /// The unit tangent at `share` of its parameter range.
    pub fn direction_at(&self, share: f64) -> Vector2<f64> {
        self.geometry()
            .heading(self.parameter(share))
            .to_point()
            .coords
    }

    /// Its point nearest `point`.
    pub fn nearest(&self, point: Point2<f64>) -> Point2<f64> {
        self.geometry()
            .point(self.geometry().nearest(Xy::new(point.x, point.y)))
            .to_point()
    }
}
