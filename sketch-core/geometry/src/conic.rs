//! Ellipses, parabolas and hyperbolas, in a form that any affine map keeps.

use crate::{Affine, Xy};
use sketch_base::number::{Real, Unary};

/// Axes whose angle has a cosine below this are perpendicular but for rounding, and keep their
/// bits.
const PERPENDICULAR: f64 = 1e-14;

/// The kind of a [`Conic`], which says where it is at the parameter `t`.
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

/// An unbounded conic. `u` and `v` need not be perpendicular.
#[derive(Clone, Copy, Debug)]
pub struct Conic<T = f64> {
    /// The formula that the other fields enter.
    pub kind: ConicKind,
    /// The point at `t = 0` of a parabola, or else the centre.
    pub origin: Xy<T>,
    /// The direction in which a parabola opens, or else the radius to the point at `t = 0`.
    pub u: Xy<T>,
    /// The velocity at `t = 0`.
    pub v: Xy<T>,
}

impl<T: Real> Conic<T> {
    /// The point at `t`, and its first two derivatives.
    pub fn jet(&self, t: T) -> [Xy<T>; 3] {
        let Self { origin, u, v, .. } = *self;
        match self.kind {
            ConicKind::Ellipse => {
                let [cos, sin] = t.cosine_and_sine();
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

    /// The image under `map`, with the same parameter.
    pub fn transformed(&self, map: &Affine<T>) -> Self {
        Self {
            kind: self.kind,
            origin: map.point(self.origin),
            u: map.vector(self.u),
            v: map.vector(self.v),
        }
    }

    /// The conic whose origin and vectors are what `point` makes of these.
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
    /// The same curve with perpendicular `u` and `v`, and the parameter here at which the new one
    /// is zero.
    pub fn principal(&self) -> (Self, f64) {
        let uu = self.u.dot(self.u);
        let uv = self.u.dot(self.v);
        let vv = self.v.dot(self.v);
        if uv.abs() <= PERPENDICULAR * (uu * vv).sqrt() {
            return (*self, 0.0);
        }
        // The shift leads to a vertex, where the velocity is square to the acceleration.
        let shift = match self.kind {
            ConicKind::Ellipse => libm::atan2(2.0 * uv, uu - vv) / 2.0,
            ConicKind::Parabola => -uv / (2.0 * uu),
            ConicKind::Hyperbola => libm::atanh(-2.0 * uv / (uu + vv)) / 2.0,
        };
        let [vertex, v, _] = self.jet(shift);
        let (origin, u) = match self.kind {
            ConicKind::Parabola => (vertex, self.u),
            ConicKind::Ellipse | ConicKind::Hyperbola => (self.origin, vertex - self.origin),
        };
        let kind = self.kind;
        (Self { kind, origin, u, v }, shift)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_close, assert_near, random_conic};
    use ConicKind::{Ellipse, Hyperbola, Parabola};
    use sketch_base::number::Random;

    #[test]
    fn points_satisfy_the_implicit_equation() {
        let random = &mut Random(3);
        for kind in [Ellipse, Parabola, Hyperbola] {
            let conic = random_conic(kind, random);
            let Conic { origin, u, v, .. } = conic;
            for t in [-2.0, 0.3, 1.7] {
                let p = conic.jet(t)[0] - origin;
                let x = p.cross(v) / u.cross(v);
                let y = u.cross(p) / u.cross(v);
                let residual = match kind {
                    Ellipse => x * x + y * y - 1.0,
                    Parabola => x - y * y,
                    Hyperbola => x * x - y * y - 1.0,
                };
                assert_close(residual, 0.0, 1e-12);
            }
        }
    }

    #[test]
    fn the_principal_form_is_the_same_curve_on_perpendicular_axes() {
        let random = &mut Random(4);
        for kind in [Ellipse, Parabola, Hyperbola] {
            let conic = random_conic(kind, random);
            let (principal, shift) = conic.principal();
            assert_close(principal.u.dot(principal.v), 0.0, 1e-12);
            for t in [-2.0, 0.3, 1.7] {
                assert_near(principal.jet(t)[0], conic.jet(t + shift)[0], 1e-12);
            }
        }
    }
}
