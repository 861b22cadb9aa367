//! Length units, angles and senses of rotation.

use serde::{Deserialize, Serialize};
use std::fmt;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// Units within this share of each other are the same, since files round their conversion factors.
const SAME_UNIT: f64 = 1e-9;

/// A short decimal is a whole number of these parts of a degree.
const PARTS_OF_A_DEGREE: f64 = 1e9;

/// The unit of a sketch's bare lengths, of its report and of its files.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Unit {
    /// Millimetres.
    #[default]
    Mm,
    /// Centimetres.
    Cm,
    /// Metres.
    M,
    /// Inches of 25.4 mm.
    Inch,
}

impl Unit {
    const ALL: [Self; 4] = [Self::Mm, Self::Cm, Self::M, Self::Inch];

    /// How many millimetres the unit is.
    #[inline]
    pub fn in_mm(self) -> f64 {
        match self {
            Self::Mm => 1.0,
            Self::Cm => 10.0,
            Self::M => 1000.0,
            Self::Inch => 25.4,
        }
    }

    /// The unit as the language spells it.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Mm => "mm",
            Self::Cm => "cm",
            Self::M => "m",
            Self::Inch => "inch",
        }
    }

    #[doc(hidden)]
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|unit| unit.as_str() == name)
    }

    /// The unit for a file whose own is `mm` millimetres, and the factor that converts the file's
    /// lengths to it.
    #[doc(hidden)]
    pub fn for_file(mm: f64) -> (Self, f64) {
        let same = Self::ALL
            .into_iter()
            .find(|unit| (unit.in_mm() / mm - 1.0).abs() < SAME_UNIT);
        same.map_or((Self::Mm, mm), |unit| (unit, 1.0))
    }

    /// A length given in `from`, in this unit.
    #[doc(hidden)]
    #[inline]
    pub fn convert(self, length: f64, from: Self) -> f64 {
        if self == from {
            length
        } else {
            length * from.in_mm() / self.in_mm()
        }
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

/// A sense of rotation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Turn {
    /// Counter-clockwise.
    #[default]
    Ccw,
    /// Clockwise.
    Cw,
}

impl Turn {
    #[doc(hidden)]
    #[inline]
    pub fn sign(self) -> f64 {
        crate::number::sign(self == Self::Ccw)
    }
}

/// A plane angle. It serialises as a number of degrees.
///
/// ```
/// # use sketch_base::units::Angle;
/// assert_eq!(Angle::degrees(180.0).to_radians(), std::f64::consts::PI);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Angle(f64);

impl Angle {
    /// The angle of so many degrees.
    pub const fn degrees(degrees: f64) -> Self {
        Self(degrees.to_radians())
    }

    /// The angle of so many radians.
    pub const fn radians(radians: f64) -> Self {
        Self(radians)
    }

    /// The angle in degrees. One that was made from a short decimal gives that decimal back.
    pub fn to_degrees(self) -> f64 {
        let degrees = self.0.to_degrees();
        let tidy = (degrees * PARTS_OF_A_DEGREE).round() / PARTS_OF_A_DEGREE;
        if tidy.to_radians() == self.0 {
            tidy
        } else {
            degrees
        }
    }

    /// The angle in radians.
    pub const fn to_radians(self) -> f64 {
        self.0
    }
}

macro_rules! angle_operators {
    ($($trait:ident $method:ident $other:ty, $radians:expr;)*) => {$(
        impl $trait<$other> for Angle {
            type Output = Self;
            fn $method(self, other: $other) -> Self {
                Self(self.0.$method($radians(other)))
            }
        }
    )*};
}

angle_operators! {
    Add add Angle, Angle::to_radians;
    Sub sub Angle, Angle::to_radians;
    Mul mul f64, f64::from;
    Div div f64, f64::from;
}

impl Neg for Angle {
    type Output = Self;
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl fmt::Display for Angle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}deg", crate::number::exact(self.to_degrees()))
    }
}

impl Serialize for Angle {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.to_degrees().serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Angle {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        f64::deserialize(deserializer).map(Self::degrees)
    }
}
