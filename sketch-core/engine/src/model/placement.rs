//! Where a sketch lies in space, and the solid that it sweeps.

use super::{Made, Origin, Scalar};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Plane {
    pub origin: [Scalar; 3],
    pub normal: [Scalar; 3],
    pub x_axis: [Scalar; 3],
    #[serde(skip)]
    pub source: Origin,
}

impl Plane {
    pub fn vectors(&self) -> [[Scalar; 3]; 3] {
        [self.origin, self.normal, self.x_axis]
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Sweep {
    Extrude { depth: Scalar },
    Revolve { axis: Made, angle: Scalar },
}

impl Sweep {
    pub fn amount(&self) -> Scalar {
        match *self {
            Self::Extrude { depth: amount } | Self::Revolve { angle: amount, .. } => amount,
        }
    }
}
