//! What a number measures.

use crate::model::ValueKind;
use crate::replay::WHOLE_TOLERANCE;

/// A bare number may be a factor or a length, so the power of length is a range. The power of angle
/// is exact.
#[derive(Clone, Copy, Debug)]
pub struct Dimension {
    /// `None` for a bare number, which goes with any power in a sum.
    length: Option<(i16, i16)>,
    /// The power of the sketch's unit in which it is held. That matters only between files of
    /// different units, and a number may be bare and still have one, as an area does.
    pub(super) nominal: f32,
    angle: i16,
}

impl PartialEq for Dimension {
    fn eq(&self, other: &Self) -> bool {
        (self.length, self.angle) == (other.length, other.angle)
    }
}

impl Dimension {
    pub const BARE: Self = Self {
        length: None,
        nominal: 0.0,
        angle: 0,
    };
    pub const LENGTH: Self = Self {
        length: Some((1, 1)),
        nominal: 1.0,
        angle: 0,
    };
    pub const ANGLE: Self = Self {
        length: None,
        nominal: 0.0,
        angle: 1,
    };

    /// The same, for a number that is held in this `power` of the sketch's unit.
    pub(super) fn held_in(self, power: f32) -> Self {
        Self {
            nominal: power,
            ..self
        }
    }

    pub fn of(kind: ValueKind) -> Self {
        match kind {
            ValueKind::Length => Self::LENGTH,
            ValueKind::Angle => Self::ANGLE,
            _ => Self::BARE,
        }
    }

    fn range(self) -> (i16, i16) {
        self.length.unwrap_or((0, 1))
    }

    fn may_be(self, length: i16, angle: i16) -> bool {
        self.angle == angle && (self.range().0..=self.range().1).contains(&length)
    }

    /// The unit to multiply by (1) or divide by (-1) to come nearer `wanted`; `None` if it will do
    /// as it is.
    pub fn step_towards(self, wanted: Self) -> Option<(Self, i16)> {
        let own = self.range();
        let range = wanted.length.unwrap_or((0, 0));
        match () {
            () if self.angle != wanted.angle => {
                Some((Self::ANGLE, (wanted.angle - self.angle).signum()))
            }
            () if own.0 > range.1 => Some((Self::LENGTH, -1)),
            () if own.1 < range.0 => Some((Self::LENGTH, 1)),
            () => None,
        }
    }

    pub fn is_length(self) -> bool {
        self.may_be(1, 0)
    }

    pub fn is_factor(self) -> bool {
        self.may_be(0, 0)
    }

    pub fn is_angle(self) -> bool {
        self.may_be(0, 1)
    }

    fn new(low: i16, high: i16, nominal: f32, angle: i16) -> Self {
        let limit = |power: i16| power.clamp(-99, 99);
        Self {
            length: ((low, high) != (0, 0)).then_some((limit(low), limit(high))),
            nominal,
            angle: limit(angle),
        }
    }

    /// That of a sum, if the two can be added.
    pub fn plus(self, other: Self) -> Option<Self> {
        let nominal = if other.nominal.abs() > self.nominal.abs() {
            other.nominal
        } else {
            self.nominal
        };
        let (Some(a), Some(b)) = (self.length, other.length) else {
            return (self.angle == other.angle).then_some(Self {
                length: self.length.or(other.length),
                nominal,
                ..self
            });
        };
        (self.angle == other.angle && a.0.max(b.0) <= a.1.min(b.1))
            .then(|| Self::new(a.0.max(b.0), a.1.min(b.1), nominal, self.angle))
    }

    /// That of a product, or with `power` -1 of a quotient.
    pub fn times(self, other: Self, power: i16) -> Self {
        let angle = self.angle + power * other.angle;
        let nominal = self.nominal + f32::from(power) * other.nominal;
        if self.length.is_none() && other.length.is_none() {
            return Self::new(0, 0, nominal, angle);
        }
        // An angle is certainly no length.
        let range = |side: Self| {
            if side.length.is_none() && side.angle != 0 {
                (0, 0)
            } else {
                side.range()
            }
        };
        let a = range(self);
        let b = range(other);
        Self::new(
            a.0 + (power * b.0).min(power * b.1),
            a.1 + (power * b.0).max(power * b.1),
            nominal,
            angle,
        )
    }

    /// That of a power, if its exponents come out whole.
    pub fn raised(self, exponent: f64) -> Option<Self> {
        let angle = f64::from(self.angle) * exponent;
        let (a, b) = self.length.map_or((0.0, 0.0), |(low, high)| {
            (f64::from(low) * exponent, f64::from(high) * exponent)
        });
        let low = (a.min(b) - WHOLE_TOLERANCE).ceil();
        let high = (a.max(b) + WHOLE_TOLERANCE).floor();
        (angle.fract() == 0.0 && low <= high).then(|| {
            Self::new(
                low as i16,
                high as i16,
                self.nominal * exponent as f32,
                angle as i16,
            )
        })
    }

    pub fn noun(self) -> &'static str {
        match self {
            _ if self == Self::BARE => "a bare number",
            _ if self.is_angle() => "an angle",
            _ if self.is_length() => "a length",
            _ if self.may_be(2, 0) => "an area",
            _ if self.may_be(1, 1) => "a length times an angle",
            _ => "a product of units",
        }
    }
}
