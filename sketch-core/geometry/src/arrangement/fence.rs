//! Tells whether a loop encloses a point, by counting where a level ray crosses it.
//!
//! The loop is cut into stretches that only rise or only fall. Each counts with its lower end and
//! without its upper one, so a ray through a vertex is counted once.

use crate::{Bounds, BoxIndex, Curve, Xy};

/// One halving for each bit of a parameter's fraction.
const BISECTIONS: usize = 52;

pub(super) struct Fence {
    curves: Vec<Curve>,
    /// Each stretch's curve, and the parameter and the point of its two ends.
    stretches: Vec<(usize, [(f64, Xy); 2])>,
    index: BoxIndex,
}

impl Fence {
    /// The curves may run either way, but must share their ends exactly.
    pub fn new(curves: Vec<Curve>) -> Self {
        let mut stretches = Vec::new();
        for (index, curve) in curves.iter().enumerate() {
            let mut turns = [Xy::new(0.0, 1.0), Xy::new(1.0, 0.0)]
                .map(|axis| curve.turning_points(axis))
                .concat();
            turns.extend(curve.kinks());
            turns.sort_by(f64::total_cmp);
            let mut stops = vec![curve.tip(false)];
            stops.extend(turns.into_iter().map(|t| (t, curve.point(t))));
            stops.push(curve.tip(true));
            stretches.extend(stops.array_windows().map(|&ends| (index, ends)));
        }
        let boxes = stretches
            .iter()
            .map(|(_, ends)| Bounds::around(ends.map(|end| end.1)));
        Self {
            index: BoxIndex::new(boxes),
            curves,
            stretches,
        }
    }

    /// Whether the ray from `p` along +x crosses a stretch.
    fn crosses(&self, stretch: usize, p: Xy) -> bool {
        let (curve, [(mut low, a), (mut high, b)]) = self.stretches[stretch];
        let curve = &self.curves[curve];
        if (a.y <= p.y) == (b.y <= p.y) {
            return false;
        }
        if a.x.min(b.x) > p.x {
            return true;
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
    }

    /// `p` may not lie on the loop.
    pub fn encloses(&self, p: Xy) -> bool {
        let ray = Bounds {
            low: p,
            high: Xy::new(f64::MAX, p.y),
        };
        self.index
            .each_meeting(ray)
            .filter(|&stretch| self.crosses(stretch, p))
            .count()
            % 2
            == 1
    }
}
