//! Carries out the recipe of a general material.
//!
//! A chain of unions, or of cuts, is first taken as one boolean. If that is refused it is taken as
//! it was written, and then by the laws of sets in another order, such as `(a + b) - c` as
//! `(a - c) + (b - c)`. That brings other stacks together, which may settle the tangency exactly.

use std::sync::Arc;

use sketch_geometry::stack::Boolean;

use crate::attempts::{self, first_success};
use crate::fault::{Fault, Flaw, Work};
use crate::kernel::Solid;
use crate::material::{Form, Made, Material, Recipe};

/// A recipe that has been put in another order may be so again, to this depth.
const REWRITES: usize = 2;

/// The ways in which a boolean is tried.
#[derive(Clone, Copy)]
enum Way {
    Flattened,
    AsWritten,
    /// With the other operands taken inside the one at this index.
    Distributed(usize),
}

impl Material {
    /// Its boolean and the operands of that, if it is one that has been put off.
    fn parts(&self) -> Option<(Boolean, &[Self])> {
        match &self.general()?.recipe {
            Recipe::Boolean {
                boolean, operands, ..
            } => Some((*boolean, operands)),
            Recipe::Brep(_) => None,
        }
    }

    /// The operands of its boolean, if that is `boolean` and has not given a result yet.
    fn pending(&self, boolean: Boolean) -> Option<&[Self]> {
        let is_made = matches!(self.general()?.made.get(), Some(Ok(_)));
        self.parts()
            .filter(|(own, _)| *own == boolean && !is_made)
            .map(|(_, operands)| operands)
    }

    /// Adds what it is the union of.
    fn add_members(&self, members: &mut Vec<Self>) {
        match self.pending(Boolean::Union) {
            Some(operands) => operands
                .iter()
                .for_each(|operand| operand.add_members(members)),
            None => members.push(self.clone()),
        }
    }

    pub(crate) fn made(&self, work: &mut Work) -> Result<Made, Fault> {
        self.made_with(REWRITES, work)
    }

    fn made_with(&self, rewrites: usize, work: &mut Work) -> Result<Made, Fault> {
        let general = match &self.0 {
            Form::Stack(stack) if stack.is_empty() => return Err(Flaw::Empty.into()),
            Form::Stack(stack) => return Ok(Made::Stack(stack.clone())),
            Form::General(general) => general,
        };
        work.need_kernel()?;
        let size = self.extent().size();
        let made = general.made.get_or_init(|| match &general.recipe {
            Recipe::Brep(brep) => {
                Solid::new(brep, size, &mut work.budget).map(|solid| Made::Solid(Arc::new(solid)))
            }
            Recipe::Boolean {
                boolean,
                operands,
                step,
            } => {
                let outcome = Attempt {
                    boolean: *boolean,
                    size,
                    rewrites,
                }
                .in_any_way(operands, work);
                outcome.map_err(|fault| Fault {
                    step: fault.step.or(*step),
                    ..fault
                })
            }
        });
        made.clone()
    }
}

/// The operands of a chain of booleans, as those of one.
fn flattened(boolean: Boolean, operands: &[Material]) -> Vec<Material> {
    let mut flat = match (boolean, operands[0].pending(boolean)) {
        (Boolean::Intersection, _) => return operands.to_vec(),
        (_, Some(inner)) => flattened(boolean, inner),
        (_, None) => vec![operands[0].clone()],
    };
    operands[1..]
        .iter()
        .for_each(|operand| operand.add_members(&mut flat));
    flat
}

#[derive(Clone, Copy)]
struct Attempt {
    boolean: Boolean,
    size: f64,
    rewrites: usize,
}

impl Attempt {
    fn in_any_way(self, operands: &[Material], work: &mut Work) -> Result<Made, Fault> {
        let flat = flattened(self.boolean, operands);
        let mut ways = vec![Way::Flattened];
        ways.extend((flat.len() > operands.len()).then_some(Way::AsWritten));
        let inner = if self.boolean == Boolean::Difference {
            1
        } else {
            flat.len()
        };
        ways.extend(
            (0..inner)
                .filter(|&index| self.rewrites > 0 && flat[index].parts().is_some())
                .map(Way::Distributed),
        );
        let outcome = first_success(ways, |way| match way {
            Way::Flattened => self.directly(&flat, work),
            Way::AsWritten => self.directly(operands, work),
            Way::Distributed(index) => self
                .distributed(&flat, index, work)?
                .made_with(self.rewrites - 1, work),
        });
        // The fault is that of the first statement which cannot be built.
        outcome.or_else(|fault| {
            for operand in operands
                .iter()
                .filter(|_| self.rewrites == REWRITES && !fault.is_final())
            {
                operand.made_with(self.rewrites, work)?;
            }
            Err(fault)
        })
    }

    fn directly(self, operands: &[Material], work: &mut Work) -> Result<Made, Fault> {
        let extent = operands[0].extent();
        let mut made = Vec::new();
        for (index, operand) in operands.iter().enumerate() {
            let is_needed = self.boolean == Boolean::Intersection
                || self.boolean == Boolean::Difference && index == 0;
            let is_apart = index > 0
                && self.boolean != Boolean::Union
                && !extent.overlaps(&operand.extent(), operand.tolerance());
            match if is_apart {
                Err(Flaw::Empty.into())
            } else {
                operand.made_with(self.rewrites, work)
            } {
                Ok(own) => made.push(own),
                // What the user wrote has a step, and may not be empty.
                Err(Fault {
                    flaw: Flaw::Empty,
                    step: None,
                }) if !is_needed => {}
                Err(fault) => return Err(fault),
            }
        }
        if made.is_empty() {
            return Err(Flaw::Empty.into());
        }
        attempts::combined(self.boolean, &made, self.size, &mut work.budget)
    }

    /// The same solid, with the other operands taken inside the boolean at `index`.
    fn distributed(
        self,
        operands: &[Material],
        index: usize,
        work: &mut Work,
    ) -> Result<Material, Fault> {
        let mut others = operands.to_vec();
        let own = others.remove(index);
        let Some((inner, parts)) = own.parts() else {
            return Ok(own);
        };
        let parts = flattened(inner, parts);
        work.budget
            .spend(parts.len() * operands.iter().map(Material::weight).sum::<usize>())?;
        let of = |boolean, operands| Material::of_boolean(boolean, operands, None);
        let with_others =
            |boolean, part: &Material| of(boolean, [std::slice::from_ref(part), &others].concat());
        let operands = match (self.boolean, inner) {
            // (a + b) - c is (a - c) + (b - c), and (a & b) + c is (a + c) & (b + c).
            (_, Boolean::Union) | (Boolean::Union | Boolean::Difference, Boolean::Intersection) => {
                parts
                    .iter()
                    .map(|part| with_others(self.boolean, part))
                    .collect()
            }
            // (a - b) + c is (a + c) - (b - c).
            (Boolean::Union, Boolean::Difference) => {
                let tools = parts[1..]
                    .iter()
                    .map(|tool| with_others(Boolean::Difference, tool));
                [with_others(Boolean::Union, &parts[0])]
                    .into_iter()
                    .chain(tools)
                    .collect()
            }
            // (a - b) & c is (a & c) - b.
            (_, Boolean::Difference | Boolean::Intersection) => {
                [&[with_others(self.boolean, &parts[0])], &parts[1..]].concat()
            }
        };
        Ok(of(inner, operands))
    }
}
