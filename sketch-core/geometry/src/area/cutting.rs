//! Where some curves cross others, and the pieces into which that cuts one.

use super::Overlay;
use super::lifting::{parameter, vertex};
use crate::arrangement::Graph;
use crate::flaw::Flaw;
use crate::{Curve, Xy};
use sketch_base::number::Real;
use std::f64::consts::TAU;

impl Overlay {
    /// Each point that one of `curves` shares with one of `others`, touches included, with its
    /// parameter on the first. They come in the order of the curves, and along each.
    pub fn crossings<T: Real>(
        &mut self,
        curves: &[&Curve<T>],
        others: &[&Curve<T>],
    ) -> Result<Vec<(f64, Xy<T>)>, Flaw> {
        let plain: Vec<Curve> = curves
            .iter()
            .chain(others)
            .map(|curve| curve.plain())
            .collect();
        let plain = Vec::from_iter(&plain);
        let graph = Graph::new(&plain, self.tolerance, &mut self.budget)?;
        let mut cutters = vec![None; graph.vertices.len()];
        for (other, cuts) in others.iter().zip(graph.cuts.iter().skip(curves.len())) {
            cuts.iter()
                .for_each(|cut| cutters[cut.vertex] = Some((*other, cut.t)));
        }
        let mut found = Vec::new();
        for (curve, cuts) in curves.iter().zip(graph.cuts.iter()) {
            for cut in cuts {
                if let Some((other, t)) = cutters[cut.vertex].take() {
                    found.push((
                        cut.t,
                        vertex([curve, other], [cut.t, t], graph.vertices[cut.vertex]),
                    ));
                }
            }
        }
        Ok(found)
    }

    /// The stretches of `curve` between the places where `others` meet it. Across the seam of a
    /// closed spline, a stretch is two curves.
    pub fn parted<T: Real>(
        &mut self,
        curve: &Curve<T>,
        others: &[&Curve<T>],
    ) -> Result<Vec<Vec<Curve<T>>>, Flaw> {
        let [from, to] = [curve.from, curve.to].map(T::value);
        let crossings = self.crossings(&[curve], others)?;
        let is_cut_at_seam = crossings.iter().any(|&(t, _)| t == from);
        let inner = crossings.into_iter().filter(|&(t, _)| from < t && t < to);
        let mut stops = vec![curve.tip(false)];
        stops.extend(inner.map(|(t, at)| (parameter(curve, t, at), at)));
        stops.push(curve.tip(true));
        let piece = |&[(from, start), (to, end)]: &[(T, Xy<T>); 2]| {
            vec![curve.trimmed(false, from, start).trimmed(true, to, end)]
        };
        let mut stretches: Vec<Vec<Curve<T>>> = stops.array_windows().map(piece).collect();
        if curve.closed && !is_cut_at_seam && stretches.len() > 1 {
            let first = stretches.remove(0).remove(0);
            let count = stretches.len();
            let last = &mut stretches[count - 1];
            if curve.conic().is_some() {
                last[0] = last[0].trimmed(true, first.to + TAU, first.end);
            } else {
                last.push(first);
            }
        }
        Ok(stretches)
    }
}
