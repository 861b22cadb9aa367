//! A sketch's family: all the values that its parameters may take.

use super::Sketch;
use sketch_engine::family::{self, Coverage, Family, Lowering};
use sketch_engine::model::Value;

/// The marks of one slider may take one part in so many of a search's budget.
const SLIDER_SHARE: usize = 25;

/// Values for some parameters.
type Settings = Vec<(String, Value)>;

impl Sketch {
    /// Whether it has the statement `require buildable`.
    pub fn requires_buildable(&self) -> bool {
        self.model().buildable.is_some()
    }

    /// Looks for values in the domain of its parameters with which it cannot be built. This is the
    /// check of `require buildable`, with a budget that grows with [`Limits::work`](crate::Limits::work).
    ///
    /// ```
    /// # use sketch_core::{Sketch, Verdict};
    /// let tab: Sketch = "param r = 3 in 1..=9; fillet(rectangle((0, 0), (40, 13)), radius: r);".parse()?;
    /// let coverage = tab.search_family();
    /// assert_eq!(coverage.verdict, Verdict::Refuted);
    /// assert!(tab.with(coverage.counterexample.unwrap()).is_err());
    /// # Ok::<(), sketch_core::Error>(())
    /// ```
    pub fn search_family(&self) -> Coverage {
        self.with_family(|family| family.search(family::budget()))
    }

    fn with_family<R>(&self, work: impl FnOnce(&Family) -> R) -> R {
        let lowering = self
            .program
            .as_ref()
            .map(|program| |settings: &[(&str, Value)]| program.member(settings));
        let lowering = lowering.as_ref().map(|lowering| lowering as Lowering);
        work(&Family::new(self.model(), lowering))
    }

    /// The value of each parameter, with `settings` in place of its own where they fit.
    fn values_with(&self, settings: &[(String, Value)]) -> Vec<f64> {
        let given = |name: &str| settings.iter().rfind(|(own, _)| own == name);
        let parameters = self.parameters().iter();
        parameters
            .map(|own| {
                given(own.name())
                    .and_then(|(_, value)| own.accept(*value, self.unit()).ok())
                    .unwrap_or(own.value)
            })
            .collect()
    }
}

/// Whether `settings` meet every assumption of `sketch`.
pub fn admits(sketch: &Sketch, settings: &[(String, Value)]) -> bool {
    let values = sketch.values_with(settings);
    family::quickly_admitted(sketch.model(), &values)
        .unwrap_or_else(|| sketch.with_family(|family| family.admits(&values)))
}

/// Pairs of members, of which the first just builds and the second just does not. Only the
/// parameters that have these `names` change.
pub fn edges(sketch: &Sketch, names: &[&str]) -> Vec<[Settings; 2]> {
    let parameters = sketch.parameters();
    let varied = Vec::from_iter(parameters.iter().map(|own| names.contains(&own.name())));
    let settings = |values: Vec<f64>| {
        let all = parameters
            .iter()
            .zip(values)
            .filter(|(own, _)| names.contains(&own.name()));
        all.map(|(own, value)| (own.name().into(), own.show(value)))
            .collect()
    };
    let edges = sketch.with_family(|family| family.edges(&varied, family::budget()));
    edges.into_iter().map(|pair| pair.map(settings)).collect()
}

/// For each parameter, the stretches of its range in which `sketch` does not build, while the others
/// have their `settings`.
pub fn failing_stretches(sketch: &Sketch, settings: &[(String, Value)]) -> Vec<Vec<[Value; 2]>> {
    let values = sketch.values_with(settings);
    sketch.with_family(|family| {
        let parameters = sketch.parameters().iter().enumerate();
        let stretches = parameters.map(|(index, own)| {
            let stretches =
                family.failing_stretches(&values, index, family::budget() / SLIDER_SHARE);
            stretches
                .into_iter()
                .map(|ends| ends.map(|end| own.show(end)))
                .collect()
        });
        stretches.collect()
    })
}
