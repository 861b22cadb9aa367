//! Finds gaps in an area that are too narrow for a tool.
//!
//! A disc as wide as the tool is laid against the middle of each edge, from outside. If it reaches
//! into another edge, the tool cannot follow this one there.

use super::{Area, Overlay};
use crate::flaw::Flaw;
use crate::{Bounds, BoxIndex, Curve, Xy};

/// No round tool reaches into a sharp corner, so an edge counts only if it is so many times as long
/// as the tool is wide.
const SHORTEST_EDGE: f64 = 3.0;

/// The share of the disc's radius by which it must reach into an edge. A gap that is just as wide
/// as the tool can be cut.
const OVERLAP: f64 = 1e-3;

/// The work charged for the distance to a line or an arc, and to any other curve.
const SIMPLE_COST: usize = 4;
const SEARCH_COST: usize = 400;

impl Overlay {
    /// A point on the edge of `area` beside which there is less room than `width`, if there is one.
    pub fn narrow_gap(&mut self, area: &Area, width: f64) -> Result<Option<Xy>, Flaw> {
        let curves: Vec<&Curve> = area.edges().map(|edge| &edge.curve).collect();
        let index = BoxIndex::new(curves.iter().map(|curve| curve.bounds()));
        let radius = width / 2.0;
        for (own, curve) in curves.iter().enumerate() {
            if curve.length() < SHORTEST_EDGE * width {
                continue;
            }
            let middle = curve.halfway();
            let centre = middle - curve.heading(curve.at_share(0.5)).left() * radius;
            let disc = Bounds::around([centre]).grown(radius);
            for other in index.meeting(disc).filter(|&other| other != own) {
                let other = curves[other];
                let cost = if other.is_simple() {
                    SIMPLE_COST
                } else {
                    SEARCH_COST
                };
                self.budget.spend(cost)?;
                if other.distance(centre) < radius * (1.0 - OVERLAP) - self.tolerance {
                    return Ok(Some(middle));
                }
            }
        }
        Ok(None)
    }
}
