//! A stack whose boundary has been found and checked.

use super::faces::Faces;
use super::facets::{Facet, Facets};
use super::layers::with_layers;
use super::{Measures, Stack, StackFlaw};
use crate::space::Xyz;
use crate::{Budget, Flaw};
use sketch_base::collections::{Partition, Set, least};
use std::sync::Arc;

/// The faces of one or more bodies, from which their measures, their B-rep and their mesh follow.
#[derive(Clone, Debug)]
pub struct Body {
    pub(super) facets: Facets,
    pub(super) faces: Faces,
    /// For each body its outer shell and then those of its voids, each as a list of patches.
    pub(super) shells: Vec<Vec<Vec<usize>>>,
    /// Its volume and its other measures.
    pub measures: Measures,
    /// A point at which it touches itself, if there is one.
    pub pinch: Option<Xyz>,
}

impl Stack {
    /// Its boundary. That is closed, and has two faces at each edge.
    ///
    /// It is found once, but charged each time, so that the work does not depend on who asks first.
    pub fn body(&self, budget: &mut Budget) -> Result<Arc<Body>, StackFlaw> {
        if let Some((body, work)) = self.body.0.get() {
            budget.spend(*work)?;
            return Ok(body.clone());
        }
        let before = budget.left();
        let body = Arc::new(self.find_body(budget)?);
        _ = self.body.0.set((body.clone(), before - budget.left()));
        Ok(body)
    }

    fn find_body(&self, budget: &mut Budget) -> Result<Body, StackFlaw> {
        let facets = with_layers(&[self], budget, Facets::new)?;
        let faces = Faces::new(&facets)?;
        let shells = shells(&facets, &faces);
        let measures = Measures::of(&facets, &faces, shells.len());
        if !(measures.volume > 0.0 && measures.centroid.norm().is_finite()) {
            return Err(Flaw::NoCurves.into());
        }
        Ok(Body {
            pinch: facets.pinch(),
            facets,
            faces,
            shells,
            measures,
        })
    }
}

/// Joins each void of a revolution to its body, since it may have no caps. A ray from its furthest
/// point, away from the axis, passes through material to a wall of that body.
fn join_round_voids(facets: &Facets, bodies: &mut Partition, voids: &[Vec<usize>]) {
    let wall = |facet: usize| match facets.facets[facet] {
        Facet::Wall { half, ranks } => Some((&facets.curves[half], ranks)),
        Facet::Cap { .. } => None,
    };
    let up = crate::arrangement::OBLIQUE.left();
    for void in voids {
        let tops = void.iter().filter_map(|&facet| {
            wall(facet).map(|(curve, ranks)| (facet, curve.furthest(up), ranks))
        });
        let Some((own, top, [rank, _])) = least(tops, |(_, top, _)| -top.dot(up)) else {
            continue;
        };
        let distance = |&facet: &usize| {
            let Some((curve, _)) =
                wall(facet).filter(|(_, [low, high])| (*low..*high).contains(&rank))
            else {
                return f64::NAN;
            };
            let crossings = curve.zeros(&|t| up.cross(curve.point(t) - top)).into_iter();
            let distances = crossings.map(|t| (curve.point(t) - top).dot(up));
            distances
                .filter(|&distance| distance > facets.tolerance)
                .fold(f64::NAN, f64::min)
        };
        if let Some(round) = least(0..facets.facets.len(), distance) {
            bodies.join(own, round);
        }
    }
}

/// Sorts the patches into shells, and those into bodies.
fn shells(facets: &Facets, faces: &Faces) -> Vec<Vec<Vec<usize>>> {
    let mut shells = facets.connected(|_| true);
    let mut members = vec![Vec::new(); facets.facets.len()];
    for facet in 0..members.len() {
        members[shells.root(facet)].push(facet);
    }
    members.retain(|shell| !shell.is_empty());

    let is_alone = members.len() == 1;
    members.retain(|shell| !is_alone && facets.is_void(shell));
    let voids: Set<usize> = members.iter().map(|shell| shell[0]).collect();

    let mut bodies = shells.clone();
    facets
        .pillars
        .iter()
        .for_each(|&[bottom, top]| bodies.join(bottom, top));
    if facets.sweep.is_round() {
        join_round_voids(facets, &mut bodies, &members);
    }

    let mut sorted: Vec<(usize, bool, usize, usize)> = Vec::new();
    for (patch, loops) in faces.patches.iter().enumerate() {
        let facet = facets.sides[loops[0][0]].facet;
        let shell = shells.root(facet);
        sorted.push((bodies.root(facet), voids.contains(&shell), shell, patch));
    }
    sorted.sort_unstable();
    let shell = |patches: &[(usize, bool, usize, usize)]| patches.iter().map(|row| row.3).collect();
    let body = |patches: &[(usize, bool, usize, usize)]| {
        patches.chunk_by(|a, b| a.2 == b.2).map(shell).collect()
    };
    sorted.chunk_by(|a, b| a.0 == b.0).map(body).collect()
}
