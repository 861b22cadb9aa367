//! Drills holes. Each is a small stack of its own, and all are taken away at once.

use super::layers::{Layers, with_layers};
use super::{Boolean, Border, Cone, Course, Limit, Stack, StackFlaw, Sweep};
use crate::space::Frame;
use crate::{Budget, Curve, Xy};

/// The wider part at the start of a hole.
#[derive(Clone, Copy, Debug)]
pub struct Mouth {
    /// Its radius at the start.
    pub radius: f64,
    /// How far it reaches from there.
    pub depth: f64,
    /// Whether it narrows to the hole as a countersink does, and not in a step.
    pub is_conical: bool,
}

/// What some holes have in common.
#[derive(Clone, Copy, Debug)]
pub struct Drill {
    /// The plane that their centres are in, and that heights are measured from.
    pub frame: Frame,
    /// Whether they go along the plane's normal, and not against it.
    pub is_reversed: bool,
    /// The radius past the mouth.
    pub radius: f64,
    /// The height of their start. Without one, each starts at the first material that it meets.
    pub from: Option<f64>,
    /// Without a depth, they go through.
    pub depth: Option<f64>,
    /// A counterbore or a countersink.
    pub mouth: Option<Mouth>,
}

impl Drill {
    /// 1 if the drill comes from above, else -1.
    pub fn side(&self) -> f64 {
        if self.is_reversed { -1.0 } else { 1.0 }
    }

    /// The radius at the start.
    pub fn widest(&self) -> f64 {
        self.mouth.map_or(self.radius, |mouth| mouth.radius)
    }

    /// The heights of a hole's start and of its end, in a solid that stops at `far_side`.
    pub fn ends(&self, start: f64, far_side: f64, tolerance: f64) -> [f64; 2] {
        let side = self.side();
        let mouth_depth = self.mouth.map_or(0.0, |mouth| mouth.depth);
        match self.depth {
            Some(depth) => [start, start - side * depth],
            None if side * (start - far_side) > mouth_depth + tolerance => [start, far_side],
            // Nothing is left past the mouth, but a hole must go on for some way.
            None => [start, start - side * (mouth_depth + self.radius)],
        }
    }

    fn sweep(&self) -> Sweep {
        Sweep {
            frame: self.frame,
            course: Course::Straight,
        }
    }

    /// The hole at `centre`, between the heights of its start and of its bottom.
    pub fn tool(&self, centre: Xy, [start, bottom]: [f64; 2], tolerance: f64) -> Stack {
        let down_to = |limit| match self.is_reversed {
            true => vec![[Limit::Flat(start), limit]],
            false => vec![[limit, Limit::Flat(start)]],
        };
        let bore = Curve::circle(centre, self.radius);
        let mut tool = Stack::uniform(
            self.sweep(),
            [bore],
            down_to(Limit::Flat(bottom)),
            tolerance,
        );
        let Some(mouth) = self.mouth else { return tool };

        let floor = start - self.side() * mouth.depth;
        tool.borders[0].sides[1] = Some(1);
        tool.borders.push(Border {
            curve: Curve::circle(centre, mouth.radius),
            sides: [Some(1), None],
        });
        if mouth.is_conical {
            tool.cones.push(Cone {
                centre,
                radii: [self.radius, mouth.radius],
                heights: [floor, start],
            });
            tool.columns.push(down_to(Limit::Cone(0)));
        } else {
            tool.columns.push(down_to(Limit::Flat(floor)));
        }
        tool
    }
}

impl Layers<'_> {
    /// For each stack after the first, the lowest and the highest level of the first one's material
    /// within it. `None` where it has none.
    fn reaches(&self, count: usize) -> Result<Vec<Option<[usize; 2]>>, StackFlaw> {
        let mut reaches: Vec<Option<[usize; 2]>> = vec![None; count];
        for cell in self.cells() {
            let (material, tools): (Vec<_>, Vec<_>) = self
                .ranges(cell)?
                .into_iter()
                .partition(|range| range.0 == 0);
            for (tool, [tool_low, tool_high]) in tools {
                for (_, [low, high]) in &material {
                    let (low, high) = (low.rank.max(tool_low.rank), high.rank.min(tool_high.rank));
                    if low < high {
                        let [lowest, highest] = reaches[tool - 1].unwrap_or([usize::MAX, 0]);
                        reaches[tool - 1] =
                            Some([lowest.min(low / 2), highest.max(high.div_ceil(2))]);
                    }
                }
            }
        }
        Ok(reaches)
    }

    /// The heights of those levels, if the stack at each of `centres` meets material.
    fn met(&self, centres: &[Xy]) -> Result<Vec<[f64; 2]>, StackFlaw> {
        let heights = |(reach, &centre): (Option<[usize; 2]>, &Xy)| {
            Ok(reach
                .ok_or(StackFlaw::Missed(centre))?
                .map(|level| self.levels[level]))
        };
        self.reaches(centres.len())?
            .into_iter()
            .zip(centres)
            .map(heights)
            .collect()
    }
}

impl Stack {
    /// The height of the first material that the widest part of each hole meets.
    fn first_material(
        &self,
        drill: &Drill,
        centres: &[Xy],
        budget: &mut Budget,
    ) -> Result<Vec<f64>, StackFlaw> {
        let widest = drill.widest();
        let span = self.span();
        let probe = |&centre: &Xy| {
            Self::prism(
                [Curve::circle(centre, widest)],
                drill.frame,
                span,
                self.tolerance,
            )
        };
        let probes: Vec<Self> = centres.iter().map(probe).collect();
        let all: Vec<&Self> = [self].into_iter().chain(&probes).collect();
        let met = with_layers(&all, budget, |layers, _| layers.met(centres))?;
        Ok(met
            .into_iter()
            .map(|[low, high]| if drill.is_reversed { low } else { high })
            .collect())
    }

    /// The solid with a hole at each of `centres`, and the heights at which each of those starts
    /// and ends.
    pub fn drilled(
        &self,
        drill: &Drill,
        centres: &[Xy],
        budget: &mut Budget,
    ) -> Result<(Self, Vec<[f64; 2]>), StackFlaw> {
        let solid = self.along(drill.sweep())?;
        let starts = match drill.from {
            Some(from) => vec![from; centres.len()],
            None => solid.first_material(drill, centres, budget)?,
        };

        let far_side = solid.span()[usize::from(drill.is_reversed)];
        let ends = |start| drill.ends(start, far_side, solid.tolerance);
        let ends: Vec<[f64; 2]> = starts.into_iter().map(ends).collect();

        let tool = |(&centre, &ends): (&Xy, &[f64; 2])| drill.tool(centre, ends, solid.tolerance);
        let tools: Vec<Self> = centres.iter().zip(&ends).map(tool).collect();
        let all: Vec<&Self> = [&*solid].into_iter().chain(&tools).collect();
        let drilled = with_layers(&all, budget, |layers, _| {
            layers.met(centres)?;
            layers.combined(Boolean::Difference)
        })?;
        Ok((drilled, ends))
    }
}
