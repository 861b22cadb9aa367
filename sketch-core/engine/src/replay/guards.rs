//! Answers the questions that lowering asks of a replay, and checks that a model's guards still get
//! the same answers.

use super::Replay;
use crate::model::{CurveRef, Fact, Model, Point};
use sketch_base::diagnostic::{Code, Diagnostic};

impl Replay {
    /// Whether two points are the same, by the tolerance that the sketch had once `after` steps had
    /// run.
    pub fn coincide(&self, [p, q]: [Point; 2], after: u32) -> bool {
        let record = after
            .checked_sub(1)
            .map(|step| &self.store.records[step as usize]);
        self.xy(p).gap(self.xy(q)) <= record.map_or(0.0, |record| record.tolerance)
    }

    /// Whether `curve` is a circle or an arc once `after` steps have run. `None` if it could not be
    /// made.
    pub fn is_circular(&self, curve: &CurveRef, after: u32) -> Option<bool> {
        let version = self.store.version_at(self.store.slot(curve)?, after);
        Some(self.store.versions[version].curve.radius().is_some())
    }

    /// Whether `fact` is true of this replay. `None` if what it speaks of could not be made.
    fn confirms(&self, fact: &Fact) -> Option<bool> {
        let known = |scalar| Some(self.value(scalar)).filter(|value| !value.is_nan());
        Some(match *fact {
            Fact::Value(scalar, seen) => {
                known(scalar)? == self.value(seen) && !self.depends_on_guess(scalar)
            }
            Fact::Holds { condition, .. } => known(condition)? != 0.0,
            Fact::Coincide {
                points,
                after,
                holds,
            } => {
                points
                    .iter()
                    .try_for_each(|point| known(point.x).and(known(point.y)).map(drop))?;
                self.coincide(points, after) == holds
            }
            Fact::Circular {
                ref curve,
                after,
                holds,
            } => self.is_circular(curve, after)? == holds,
            Fact::Count { ref list, count } => self.store.list(list)?.items.len() == count,
            Fact::Place(ref item) => {
                let (list, index) = item.in_list()?;
                self.store
                    .find(self.store.list(&list)?, index, item.lineage.as_deref())
                    == Ok(index)
            }
        })
    }

    /// Whether lowering is sure to make the same decisions at this replay's values as it made for
    /// `model`.
    pub fn keeps_decisions(&self, model: &Model) -> bool {
        let all_hold = model
            .guards
            .iter()
            .all(|guard| self.confirms(&guard.fact) == Some(true));
        all_hold && !self.has_marginal_comparison(model)
    }

    /// The error for the first guard that fails, in a sketch that cannot be lowered again.
    pub fn broken_guard(&self, model: &Model) -> Option<Diagnostic> {
        // The parameters that decide a value are frozen, and a change to them has been refused
        // already.
        let mut guards = model
            .guards
            .iter()
            .filter(|guard| !matches!(guard.fact, Fact::Value(..)));
        let guard = guards.find(|guard| self.confirms(&guard.fact) == Some(false))?;
        let message = format!(
            "this sketch's structure is frozen, and cannot follow these values, because {}",
            guard.fact.reason()
        );
        let fault = Diagnostic::new(Code::Domain, message)
            .help("rebuild from the source with the new values");
        Some(fault.at(model.sources.place(guard.origin)))
    }
}
