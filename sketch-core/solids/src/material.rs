//! A solid as a value: a stack, or a recipe for the kernel.

use std::sync::{Arc, OnceLock};

use sketch_geometry::brep::Brep;
use sketch_geometry::region::{Loop, Region, reversed};
use sketch_geometry::space::{Frame, SpaceMap, Xyz};
use sketch_geometry::stack::{Boolean, Stack, StackFlaw};
use sketch_geometry::{Budget, Curve, Flaw as PlanFlaw, Xy};

use crate::fault::{Fault, Flaw, Work};
use crate::kernel::Solid;
use crate::ramp::Ramp;

/// A recipe with more booleans inside each other than this is carried out before it is used.
const MOST_DEPTH: usize = 24;

/// So is one with more solids in it than this, counting each as often as it is used.
const MOST_WEIGHT: usize = 100_000;

/// What may be spent on showing that a cut for the kernel takes nothing away.
const REACHING_WORK: usize = 20_000;

/// A solid.
#[derive(Clone, Debug)]
pub struct Material(pub(crate) Form);

#[derive(Clone, Debug)]
pub(crate) enum Form {
    Stack(Arc<Stack>),
    General(Arc<General>),
}

#[derive(Debug)]
pub(crate) struct General {
    pub recipe: Recipe,
    /// What the recipe gave, once it has been carried out.
    pub made: OnceLock<Result<Made, Fault>>,
    extent: Extent,
    tolerance: f64,
    depth: usize,
    weight: usize,
}

#[derive(Debug)]
pub(crate) enum Recipe {
    Brep(Brep),
    /// The first operand, combined with the union of the others.
    Boolean {
        boolean: Boolean,
        operands: Vec<Material>,
        step: Option<u32>,
    },
}

/// A solid whose shape is known.
#[derive(Clone, Debug)]
pub(crate) enum Made {
    Stack(Arc<Stack>),
    Solid(Arc<Solid>),
}

/// The lowest and the highest corner of a box that holds a solid.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Extent(pub [Xyz; 2]);

impl Extent {
    pub fn around(points: impl IntoIterator<Item = Xyz>) -> Self {
        let nothing = [Xyz::repeat(f64::INFINITY), Xyz::repeat(f64::NEG_INFINITY)];
        Self(points.into_iter().fold(nothing, |[low, high], point| {
            [low.inf(&point), high.sup(&point)]
        }))
    }

    pub fn size(&self) -> f64 {
        (self.0[1] - self.0[0]).norm()
    }

    /// The box that holds it in the coordinates of `frame`.
    pub fn within(&self, frame: &Frame) -> Self {
        let map = frame.to_map().undone();
        Self::around(
            (0..8)
                .map(|corner| map.point(Xyz::from_fn(|axis, _| self.0[corner >> axis & 1][axis]))),
        )
    }

    /// The box as a solid, where its coordinates are those of `frame`.
    fn as_stack(&self, frame: &Frame, tolerance: f64) -> Stack {
        let [low, high] = self.0;
        let corners = [
            (low.x, low.y),
            (high.x, low.y),
            (high.x, high.y),
            (low.x, high.y),
            (low.x, low.y),
        ]
        .map(|(x, y)| Xy::new(x, y));
        let outline = corners
            .array_windows()
            .map(|&[start, end]| Curve::line(start, end));
        Stack::prism(outline, *frame, [low.z, high.z], tolerance)
    }

    /// Whether the two have more than a skin of `tolerance` in common.
    pub fn overlaps(&self, other: &Self, tolerance: f64) -> bool {
        (self.0[1].inf(&other.0[1]) - self.0[0].sup(&other.0[0])).min() > tolerance
    }

    /// A face that is not ruled may bulge past its edges, so its whole surface counts.
    fn of(brep: &Brep) -> Self {
        use sketch_geometry::surface::Surface;
        let mut points: Vec<Xyz> = brep
            .edges
            .iter()
            .flat_map(|(curve, _)| curve.track().extremes())
            .collect();
        let ball = |centre: Xyz, radius: f64| [-radius, radius].map(|side| centre.add_scalar(side));
        for face in brep.faces() {
            match &face.surface {
                Surface::Sphere { frame, radius } => points.extend(ball(frame.origin, *radius)),
                Surface::Torus {
                    frame,
                    major,
                    minor,
                } => points.extend(ball(frame.origin, major + minor)),
                Surface::Revolution { curve, frame } => {
                    points.extend(curve.hull().iter().flat_map(|point| {
                        ball(
                            frame.origin + frame.normal * frame.height(*point),
                            frame.flat(point - frame.origin).norm(),
                        )
                    }))
                }
                Surface::Spline { points: rows, .. } => {
                    points.extend(rows.iter().flatten().map(|&point| Xyz::from(point)))
                }
                Surface::Plane(_)
                | Surface::Cylinder { .. }
                | Surface::Cone { .. }
                | Surface::Extrusion { .. } => {}
            }
        }
        Self::around(points)
    }
}

impl From<Stack> for Material {
    fn from(stack: Stack) -> Self {
        Self(Form::Stack(Arc::new(stack)))
    }
}

/// The result of an operation on stacks. `None` if no stack can have that shape.
pub(crate) fn if_stack<R>(
    outcome: Result<R, StackFlaw>,
    stack: impl Fn(&R) -> &Stack,
    budget: &mut Budget,
) -> Result<Option<R>, Fault> {
    let checked = outcome.and_then(|result| match stack(&result) {
        stack if stack.has_cones() => stack.body(budget).map(|_| result),
        _ => Ok(result),
    });
    match checked {
        Ok(result) => Ok(Some(result)),
        Err(StackFlaw::Askew | StackFlaw::Countersink(_)) => Ok(None),
        Err(flaw) => Err(flaw.into()),
    }
}

impl Material {
    pub(crate) fn of_brep(brep: Brep, tolerance: f64, made: OnceLock<Result<Made, Fault>>) -> Self {
        let (extent, weight) = (Extent::of(&brep), brep.edges.len());
        Self(Form::General(Arc::new(General {
            recipe: Recipe::Brep(brep),
            made,
            extent,
            tolerance,
            depth: 0,
            weight,
        })))
    }

    pub(crate) fn of_made(made: Made, tolerance: f64) -> Self {
        match &made {
            Made::Stack(stack) => Self(Form::Stack(stack.clone())),
            Made::Solid(solid) => Self::of_brep(solid.brep().clone(), tolerance, Ok(made).into()),
        }
    }

    /// A boolean that is put off.
    pub(crate) fn of_boolean(boolean: Boolean, operands: Vec<Self>, step: Option<u32>) -> Self {
        let extent = match boolean {
            Boolean::Union => {
                Extent::around(operands.iter().flat_map(|operand| operand.extent().0))
            }
            Boolean::Difference | Boolean::Intersection => operands[0].extent(),
        };
        Self(Form::General(Arc::new(General {
            extent,
            tolerance: operands.iter().map(Self::tolerance).fold(0.0, f64::max),
            depth: 1 + operands
                .iter()
                .filter_map(Self::general)
                .map(|operand| operand.depth)
                .max()
                .unwrap_or(0),
            weight: operands.iter().map(Self::weight).sum(),
            recipe: Recipe::Boolean {
                boolean,
                operands,
                step,
            },
            made: OnceLock::new(),
        })))
    }

    /// `region` on `frame`, swept from one height to another. Its walls lean inward by `angle` as
    /// they go.
    pub fn tapered(
        region: &Region,
        frame: &Frame,
        [from, to]: [f64; 2],
        angle: f64,
        work: &mut Work,
    ) -> Result<Self, Fault> {
        let mut map = Frame {
            origin: frame.origin + frame.normal * from,
            ..*frame
        }
        .to_map();
        map.linear
            .set_column(2, &(frame.normal * (to - from).signum()));
        let place = |at: Xy| map.point(Xyz::new(at.x, at.y, 0.0));
        if let Some(curve) = region.curves().find(|curve| !curve.is_simple()) {
            return Err(Flaw::FreeForm(place(curve.halfway())).into());
        }
        let depth = (to - from).abs();
        let step = work.step;
        let mut sweep = |faces: &[Vec<Loop>], side: f64| {
            let ramp = Ramp {
                reach: side * depth * libm::tan(angle),
                heights: [0.0, depth],
                is_round: false,
            };
            match crate::taper::tapered(faces, ramp, region.tolerance, &mut work.budget) {
                Ok(brep) => Ok(Self::of_brep(
                    brep.mapped(&map),
                    region.tolerance,
                    OnceLock::new(),
                )),
                Err(PlanFlaw::Tangled(at)) => Err(Fault::from(Flaw::WallsMeet(place(at)))),
                Err(flaw) => Err(flaw.into()),
            }
        };
        if let Ok(whole) = sweep(&region.faces, 1.0) {
            return Ok(whole);
        }
        // Where the walls of different loops meet, each loop is swept alone.
        let mut bodies = Vec::new();
        for loops in &region.faces {
            let mut operands = vec![sweep(&[vec![loops[0].clone()]], 1.0)?];
            for hole in &loops[1..] {
                operands.push(sweep(&[vec![reversed(hole)]], -1.0)?);
            }
            bodies.push(Self::of_boolean(Boolean::Difference, operands, step));
        }
        Ok(Self::of_boolean(Boolean::Union, bodies, step))
    }

    /// Its stack, unless it needs the kernel.
    pub fn stack(&self) -> Option<&Stack> {
        match &self.0 {
            Form::Stack(stack) => Some(stack),
            Form::General(_) => None,
        }
    }

    pub(crate) fn general(&self) -> Option<&General> {
        match &self.0 {
            Form::Stack(_) => None,
            Form::General(general) => Some(general),
        }
    }

    /// Whether it is known to have no material.
    pub fn is_empty(&self) -> bool {
        self.stack().is_some_and(|stack| stack.is_empty())
    }

    /// About how many curves it takes to describe it.
    pub fn weight(&self) -> usize {
        match &self.0 {
            Form::Stack(stack) => stack.weight(),
            Form::General(general) => general.weight,
        }
    }

    pub(crate) fn tolerance(&self) -> f64 {
        match &self.0 {
            Form::Stack(stack) => stack.tolerance(),
            Form::General(general) => general.tolerance,
        }
    }

    pub(crate) fn extent(&self) -> Extent {
        match &self.0 {
            Form::Stack(stack) => Extent::around(stack.corners()),
            Form::General(general) => general.extent,
        }
    }

    /// Its image under a map that keeps lengths.
    pub fn moved(&self, map: &SpaceMap) -> Self {
        self.mapped(map, &|stack| stack.moved(map))
    }

    /// The same solid in a unit that is `factor` times smaller.
    pub fn scaled(&self, factor: f64) -> Self {
        if factor == 1.0 {
            self.clone()
        } else {
            self.mapped(&SpaceMap::scaling(factor), &|stack| stack.scaled(factor))
        }
    }

    fn mapped(&self, map: &SpaceMap, of_stack: &dyn Fn(&Stack) -> Stack) -> Self {
        let general = match &self.0 {
            Form::Stack(stack) => return of_stack(stack).into(),
            Form::General(general) => general,
        };
        match &general.recipe {
            Recipe::Brep(brep) => Self::of_brep(
                brep.mapped(map),
                general.tolerance * map.linear.column(0).norm(),
                OnceLock::new(),
            ),
            Recipe::Boolean {
                boolean,
                operands,
                step,
            } => Self::of_boolean(
                *boolean,
                operands
                    .iter()
                    .map(|operand| operand.mapped(map, of_stack))
                    .collect(),
                *step,
            ),
        }
    }

    /// Puts off a boolean. Operands whose recipes have grown too large are made first.
    pub(crate) fn put_off(
        boolean: Boolean,
        operands: &[&Self],
        work: &mut Work,
    ) -> Result<Self, Fault> {
        let mut small = Vec::new();
        for &operand in operands {
            let is_large = operand.general().is_some_and(|general| {
                general.depth >= MOST_DEPTH || general.depth > 0 && general.weight > MOST_WEIGHT
            });
            small.push(if is_large {
                Self::of_made(operand.made(work)?, operand.tolerance())
            } else {
                operand.clone()
            });
        }
        Ok(Self::of_boolean(boolean, small, work.step))
    }

    /// Combines it with the union of `others`. An intersection has just one of those.
    pub fn combined(
        &self,
        boolean: Boolean,
        others: &[&Self],
        work: &mut Work,
    ) -> Result<Self, Fault> {
        let stacks: Option<Vec<&Stack>> = others.iter().map(|other| other.stack()).collect();
        if let Some((own, others)) = self.stack().zip(stacks) {
            let outcome = own.combined(boolean, &others, &mut work.budget);
            if let Some(stack) = if_stack(outcome, |stack| stack, &mut work.budget)? {
                return Ok(stack.into());
            }
        }
        Self::put_off(boolean, &[&[self], others].concat(), work)
    }

    /// What is left when `tool` is taken away, and whether that may have taken any material.
    pub fn cut(&self, tool: &Self, work: &mut Work) -> Result<(Self, bool), Fault> {
        if let Some((own, tool)) = self.stack().zip(tool.stack()) {
            let outcome = own.cut(tool, &mut work.budget);
            if let Some((rest, took_some)) = if_stack(outcome, |(rest, _)| rest, &mut work.budget)?
            {
                return Ok((rest.into(), took_some));
            }
        }
        let overlaps = self.may_reach_into(&tool.extent(), &mut Budget::new(REACHING_WORK));
        Ok((
            Self::put_off(Boolean::Difference, &[self, tool], work)?,
            overlaps,
        ))
    }

    /// False if it surely has no material within `extent`. It finds that without the kernel, from the
    /// stacks that it is made of.
    fn may_reach_into(&self, extent: &Extent, budget: &mut Budget) -> bool {
        if !self.extent().overlaps(extent, self.tolerance()) {
            return false;
        }
        match &self.0 {
            Form::Stack(stack) => {
                let frame = stack.base_plane(&[]);
                let tool = extent.within(&frame).as_stack(&frame, stack.tolerance());
                stack
                    .cut(&tool, budget)
                    .map_or(true, |(_, took_some)| took_some)
            }
            Form::General(general) => match &general.recipe {
                Recipe::Boolean {
                    boolean: Boolean::Union,
                    operands,
                    ..
                } => operands
                    .iter()
                    .any(|operand| operand.may_reach_into(extent, budget)),
                Recipe::Boolean { operands, .. } => operands[0].may_reach_into(extent, budget),
                Recipe::Brep(_) => true,
            },
        }
    }

    /// The part on the side of `plane` that its normal points to.
    pub fn beyond(&self, plane: &Frame, work: &mut Work) -> Result<Self, Fault> {
        if let Some(own) = self.stack() {
            let outcome = own.beyond(plane, &mut work.budget);
            if let Some(kept) = if_stack(outcome, |kept| kept, &mut work.budget)? {
                return Ok(kept.into());
            }
        }
        let extent = self.extent().within(plane);
        let margin = extent.size() / 8.0;
        let [mut low, mut high] = [
            extent.0[0].add_scalar(-margin),
            extent.0[1].add_scalar(margin),
        ];
        (low.z, high.z) = (0.0, high.z.max(margin));
        let half_space = Extent([low, high]).as_stack(plane, self.tolerance());
        Self::put_off(Boolean::Intersection, &[self, &half_space.into()], work)
    }
}
