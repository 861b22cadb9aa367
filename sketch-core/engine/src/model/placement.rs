//! Where a sketch lies in space, and the solid that it sweeps.

use super::{CurveRef, Origin, Scalar};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Plane {
    pub origin: [Scalar; 3],
    pub normal: [Scalar; 3],
    /// Without one, it follows from the normal.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub x_axis: Option<[Scalar; 3]>,
    #[serde(skip)]
    pub source: Origin,
}

impl Plane {
    /// The components of its origin, its normal, and its x axis if it has one.
    pub fn scalars(&self) -> impl Iterator<Item = Scalar> + use<> {
        [self.origin, self.normal]
            .into_iter()
            .chain(self.x_axis)
            .flatten()
    }

    /// Its origin, its normal and its x axis, given the `value` of each expression.
    pub fn vectors(&self, mut value: impl FnMut(Scalar) -> f64) -> [[f64; 3]; 3] {
        let [origin, normal] = [self.origin, self.normal].map(|vector| vector.map(&mut value));
        let x_axis = self
            .x_axis
            .map_or(Self::default_x_axis(normal[1], normal[2]), |axis| {
                axis.map(value)
            });
        [origin, normal, x_axis]
    }

    /// The x axis for a normal with these two components, as ISO 10303-42 chooses it for a
    /// placement that has none.
    pub fn default_x_axis(y: f64, z: f64) -> [f64; 3] {
        if y == 0.0 && z == 0.0 {
            [0.0, 1.0, 0.0]
        } else {
            [1.0, 0.0, 0.0]
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Sweep {
    Extrude { depth: Scalar },
    Revolve { axis: CurveRef, angle: Scalar },
}

impl Sweep {
    pub fn amount(&self) -> Scalar {
        match *self {
            Self::Extrude { depth: amount } | Self::Revolve { angle: amount, .. } => amount,
        }
    }
}
