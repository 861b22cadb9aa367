//! Checks that a model from outside refers only to what it holds, and only backwards.

use super::{Condition, CurveRef, Fact, Input, Model, Named, Node, Scalar, Sweep};
use sketch_base::limits::Limits;

impl Model {
    /// Says what is wrong with the model's structure. Its geometry is left to the replay.
    pub fn validate(&self) -> Result<(), String> {
        let steps = self.history.len();
        // For each expression: how deep it is, and how many steps must have run for it and all
        // before it.
        let (mut depths, mut ready): (Vec<usize>, Vec<usize>) = (Vec::new(), Vec::new());
        for (index, node) in self.expressions.iter().enumerate() {
            let operands = node.operands();
            let sound = operands.iter().all(|operand| operand.index() < index)
                && match node {
                    Node::Parameter(parameter) => (*parameter as usize) < self.parameters.len(),
                    Node::Measure(measure) => {
                        measure.is_complete()
                            && measure.after as usize <= steps
                            && measure.parts().all(|made| made.step < measure.after)
                    }
                    _ => true,
                };
            if !sound {
                return Err(format!(
                    "expression {index} refers to something that does not come before it"
                ));
            }
            depths.push(
                1 + operands
                    .iter()
                    .map(|operand| depths[operand.index()])
                    .max()
                    .unwrap_or(0),
            );
            if depths[index] > Limits::current().expression_depth() {
                return Err(format!(
                    "expression {index} is nested deeper than the limit"
                ));
            }
            let after = node.after() as usize;
            ready.push(after.max(ready.last().copied().unwrap_or(0)));
        }
        let known = |scalar: &Scalar, after: usize| {
            ready
                .get(scalar.index())
                .is_some_and(|&ready| ready <= after)
        };
        let made = |parts: Vec<&CurveRef>, after: usize| {
            after <= steps && parts.iter().all(|made| (made.step as usize) < after)
        };
        let check = |sound: bool, what: &str, index: usize| {
            if sound {
                Ok(())
            } else {
                Err(format!(
                    "{what} {index} refers to something that does not come before it"
                ))
            }
        };
        for (index, step) in self.history.iter().enumerate() {
            let mut sound = true;
            step.command.each_input(&mut |input| match input {
                Input::Scalar(scalar) => sound &= known(&scalar, index),
                Input::Curves(curves) => sound &= (curves.step as usize) < index,
            });
            check(sound, "command", index)?;
        }
        for (index, constraint) in self.constraints.iter().enumerate() {
            let condition = &constraint.condition;
            if matches!(condition, Condition::Geometric(geometric) if !geometric.is_complete() || geometric.all().any(|element| element.selection().is_some()))
            {
                return Err(format!(
                    "constraint {index} has the wrong number of elements"
                ));
            }
            let scalars = condition
                .scalars()
                .iter()
                .all(|scalar| known(scalar, steps));
            check(
                scalars && made(condition.curves(), constraint.after as usize),
                "constraint",
                index,
            )?;
        }
        for (index, guard) in self.guards.iter().enumerate() {
            let mut sound = match guard.fact {
                Fact::Coincide { after, .. } | Fact::Circular { after, .. } => {
                    after as usize <= steps
                }
                Fact::Value(..) | Fact::Holds { .. } | Fact::Count { .. } | Fact::Place(_) => true,
            };
            guard.fact.each_input(&mut |input| match input {
                Input::Scalar(scalar) => sound &= known(&scalar, steps),
                Input::Curves(curves) => sound &= (curves.step as usize) < steps,
            });
            check(sound, "guard", index)?;
        }
        for (index, mark) in self.construction.iter().enumerate() {
            let rising = index == 0 || self.construction[index - 1].after <= mark.after;
            check(
                rising && made(mark.selection.parts(), mark.after as usize),
                "construction mark",
                index,
            )?;
        }
        for (index, (_, named)) in self.names.iter().enumerate() {
            let sound = match named {
                Named::Number(scalar) | Named::Angle(scalar) => known(scalar, steps),
                Named::Point(point) => known(&point.x, steps) && known(&point.y, steps),
                Named::Triple(parts) => parts.iter().all(|part| known(part, steps)),
                Named::Curves(selection) => made(selection.parts(), steps),
            };
            check(sound, "name", index)?;
        }
        let plane = self.plane.iter().flat_map(|plane| plane.scalars());
        let sweep = self.sweep.as_ref();
        let axis = !matches!(sweep, Some(Sweep::Revolve { axis, .. }) if !made(vec![axis], steps));
        if !axis
            || !plane
                .chain(sweep.map(Sweep::amount))
                .all(|scalar| known(&scalar, steps))
        {
            return Err(
                "the plane or the solid refers to something that the sketch does not hold".into(),
            );
        }
        if !(0.0..super::LARGEST_COORDINATE).contains(&self.uncertainty) {
            return Err("the uncertainty must be a length of zero or more".into());
        }
        for (index, import) in self.imports.iter().enumerate() {
            check(
                !import.results.is_empty() && made(import.results.iter().collect(), steps),
                "import",
                index,
            )?;
            import.external.validate()?;
        }
        self.validate_solids()?;
        self.space_constraints.validate()?;
        self.wireframe
            .iter()
            .try_for_each(|(_, curve)| curve.validate())
    }
}
