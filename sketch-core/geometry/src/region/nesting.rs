//! Finds which loops lie in which, and sorts them even-odd into outlines and holes.

use super::loops::{Budget, Flaw};
use super::{Loop, Moments, reversed};
use crate::{Bounds, BoxIndex, Curve, Xy};
use std::cell::OnceCell;

/// The share of a curve at which its loop is probed: an odd one, since loops tend to touch at ends
/// and quarter points.
const PROBE: f64 = 0.382;

/// One halving for each bit of a parameter's fraction.
const BISECTIONS: usize = 52;

pub(super) struct Ring {
    pub curves: Loop,
    pub bounds: Bounds,
    pub moments: Moments,
}

/// A loop cut into stretches that only rise or only fall, so that a level ray meets each at most
/// once.
struct Fence<'a> {
    stretches: Vec<(&'a Curve, [(f64, Xy); 2])>,
    index: BoxIndex,
}

impl<'a> Fence<'a> {
    fn new(curves: &'a [Curve]) -> Self {
        let mut stretches = Vec::new();
        for (index, curve) in curves.iter().enumerate() {
            let mut turns = [Xy::new(0.0, 1.0), Xy::new(1.0, 0.0)]
                .map(|axis| curve.turning_points(axis))
                .concat();
            turns.sort_by(f64::total_cmp);
            // Ending on the next curve's own start leaves no gap for a ray to slip through.
            let last = (curve.to, curves[(index + 1) % curves.len()].start);
            let stops: Vec<_> = [curve.tip(false)]
                .into_iter()
                .chain(turns.into_iter().map(|t| (t, curve.point(t))))
                .chain([last])
                .collect();
            stretches.extend(stops.windows(2).map(|pair| (curve, [pair[0], pair[1]])));
        }
        Self {
            index: BoxIndex::new(
                stretches
                    .iter()
                    .map(|(_, ends)| Bounds::around(ends.map(|end| end.1))),
            ),
            stretches,
        }
    }

    fn encloses(&self, p: Xy) -> bool {
        let crosses = |&&index: &&usize| {
            let (curve, [(mut low, a), (mut high, b)]) = self.stretches[index];
            if (a.y <= p.y) == (b.y <= p.y) || a.x.min(b.x) > p.x {
                return (a.y <= p.y) != (b.y <= p.y);
            }
            for _ in 0..BISECTIONS {
                let middle = (low + high) / 2.0;
                if (curve.point(middle).y <= p.y) == (a.y <= p.y) {
                    low = middle
                } else {
                    high = middle
                }
            }
            curve.point(low).x > p.x
        };
        self.index
            .meeting(Bounds {
                low: p,
                high: Xy::new(f64::MAX, p.y),
            })
            .iter()
            .filter(crosses)
            .count()
            % 2
            == 1
    }
}

/// The faces, and their moments about `about`.
pub(super) fn faces(
    rings: Vec<Ring>,
    about: Xy,
    budget: &mut Budget,
) -> Result<(Vec<Vec<Loop>>, Moments), Flaw> {
    let size = |ring: usize| rings[ring].moments.area().abs();
    // A loop can hold another only if it is larger, so the smallest, such as all the holes of a
    // pattern, are left out.
    let smallest = (0..rings.len()).map(size).fold(f64::MAX, f64::min);
    let holders: Vec<usize> = (0..rings.len())
        .filter(|&ring| size(ring) > smallest)
        .collect();
    let index = BoxIndex::new(holders.iter().map(|&ring| rings[ring].bounds));
    let fences: Vec<OnceCell<Fence>> = rings.iter().map(|_| OnceCell::new()).collect();
    let mut by_size: Vec<usize> = (0..rings.len()).collect();
    by_size.sort_by(|&a, &b| size(b).total_cmp(&size(a)));
    // For a hole, the outline round it.
    let mut outlines: Vec<Option<usize>> = vec![None; rings.len()];
    let mut around = Vec::new();
    let mut stack = Vec::new();
    for &ring in &by_size {
        let curve = &rings[ring].curves[0];
        let probe = curve.point(curve.from + PROBE * (curve.to - curve.from));
        index.find(Bounds::around([probe]), &mut around, &mut stack);
        budget.spend(4 * around.len())?;
        around.iter_mut().for_each(|found| *found = holders[*found]);
        around.retain(|&other| size(other) > size(ring));
        around.sort_by(|&a, &b| size(a).total_cmp(&size(b)));
        let parent = around.iter().copied().find(|&other| {
            fences[other]
                .get_or_init(|| Fence::new(&rings[other].curves))
                .encloses(probe)
        });
        outlines[ring] = parent.filter(|&parent| outlines[parent].is_none());
    }
    drop(fences);
    let mut faces = vec![Vec::new(); rings.len()];
    let mut total = Moments::of(&[], about);
    for (index, (ring, outline)) in rings.into_iter().zip(outlines).enumerate() {
        let keeps_direction = (ring.moments.area() > 0.0) == outline.is_none();
        total.add(&ring.moments, sketch_base::number::sign(keeps_direction));
        let curves = if keeps_direction {
            ring.curves
        } else {
            reversed(&ring.curves)
        };
        match outline {
            Some(outline) => faces[outline].push(curves),
            None => faces[index].insert(0, curves),
        }
    }
    faces.retain(|face| !face.is_empty());
    Ok((faces, total))
}
