//! Ellipses, parabolas and hyperbolas, in a form that any affine map keeps.

use super::{Affine, Xy};
use sketch_base::number::{Real, Unary};

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ConicKind {
    /// `origin + u cos t + v sin t`
    Ellipse,
    /// `origin + u t² + v t`
    Parabola,
    /// `origin + u cosh t + v sinh t`
    Hyperbola,
}

/// `u` and `v` need not be perpendicular.
#[derive(Clone, Copy, Debug)]
pub struct Conic<T = f64> {
    pub kind: ConicKind,
    pub origin: Xy<T>,
    pub u: Xy<T>,
    pub v: Xy<T>,
}

impl<T: Real> Conic<T> {
    /// The point at `t`, and its first two derivatives.
    pub fn jet(&self, t: T) -> [Xy<T>; 3] {
        let Self { origin, u, v, .. } = *self;
        match self.kind {
            ConicKind::Ellipse => {
                let (cos, sin) = (t.cosine(), t.sine());
                let radial = u * cos + v * sin;
                [origin + radial, v * cos - u * sin, -radial]
            }
            ConicKind::Parabola => [origin + (u * t + v) * t, u * (t * 2.0) + v, u.times(2.0)],
            ConicKind::Hyperbola => {
                let rise = t.unary(Unary::Exp) * 0.5;
                let fall = (-t).unary(Unary::Exp) * 0.5;
                let radial = u * (rise + fall) + v * (rise - fall);
                [
                    origin + radial,
                    u * (rise - fall) + v * (rise + fall),
                    radial,
                ]
            }
        }
    }

    pub fn transformed(&self, map: &Affine<T>) -> Self {
        Self {
            kind: self.kind,
            origin: map.point(self.origin),
            u: map.vector(self.u),
            v: map.vector(self.v),
        }
    }

    pub fn map<U>(&self, mut point: impl FnMut(Xy<T>) -> Xy<U>) -> Conic<U> {
        Conic {
            kind: self.kind,
            origin: point(self.origin),
            u: point(self.u),
            v: point(self.v),
        }
    }
}

impl Conic {
    /// The same curve with perpendicular `u` and `v`, and the parameter here at which the new one is zero.
    pub fn principal(&self) -> (Self, f64) {
        let uu = self.u.dot(self.u);
        let uv = self.u.dot(self.v);
        let vv = self.v.dot(self.v);
        if uv.abs() <= 1e-14 * (uu * vv).sqrt() {
            return (*self, 0.0);
        }
        let shift = match self.kind {
            ConicKind::Ellipse => libm::atan2(2.0 * uv, uu - vv) / 2.0,
            ConicKind::Parabola => -uv / (2.0 * uu),
            ConicKind::Hyperbola => libm::atanh(-2.0 * uv / (uu + vv)) / 2.0,
        };
        let [point, v, _] = self.jet(shift);
        match self.kind {
            ConicKind::Parabola => (
                Self {
                    origin: point,
                    v,
                    ..*self
                },
                shift,
            ),
            _ => (
                Self {
                    u: point - self.origin,
                    v,
                    ..*self
                },
                shift,
            ),
        }
    }
}
