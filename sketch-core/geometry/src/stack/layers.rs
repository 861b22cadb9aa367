//! The plans of several stacks as one arrangement, with every column over each of its cells.
//!
//! All their heights are sorted into *levels*, so that heights compare as whole numbers. A cone is
//! cut into *bands* by a circle at each level. Over one cell it then lies between two levels.

use super::{Cone, Limit, SAME_ANGLE, Stack, StackFlaw, Sweep};
use crate::arrangement::Arrangement;
use crate::space::Xyz;
use crate::{Bounds, BoxIndex, Budget, Curve, Flaw, Xy};
use std::f64::consts::{PI, TAU};

/// The work charged for each column over each cell.
const COVER_COST: usize = 4;

/// A limit of material over one cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Height {
    /// Twice the index of its level. A cone has the odd number between the ranks of two levels.
    pub rank: usize,
    pub cone: Option<usize>,
}

/// What covers a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Cover {
    Column {
        stack: usize,
        column: usize,
    },
    /// The band of a cone that is just above a level.
    Band {
        cone: usize,
        level: usize,
    },
}

/// What covers the left of a curve, and its right.
type Sides = [Option<Cover>; 2];

/// The distinct cones of some stacks.
struct Cones {
    all: Vec<Cone>,
    /// For each stack, where each of its own cones is among them.
    places: Vec<Vec<usize>>,
    centres: BoxIndex,
}

pub(super) struct Layers<'a> {
    pub arrangement: Arrangement<'a>,
    pub sweep: Sweep,
    /// Rising, and further apart than the tolerance.
    pub levels: Vec<f64>,
    cones: Cones,
    stacks: &'a [&'a Stack],
    covers: Vec<Vec<Cover>>,
}

fn index_of_centres(cones: &[Cone]) -> BoxIndex {
    BoxIndex::new(cones.iter().map(|cone| Bounds::around([cone.centre])))
}

impl Cones {
    fn new(stacks: &[&Stack], tolerance: f64) -> Self {
        let listed: Vec<Cone> = stacks
            .iter()
            .flat_map(|stack| &stack.cones)
            .copied()
            .collect();
        let index = index_of_centres(&listed);
        let numbers = |cone: &Cone| [cone.radii, cone.heights].into_iter().flatten();
        let mut all = Vec::new();
        let mut places = Vec::new();
        for (own, cone) in listed.iter().enumerate() {
            let is_twin = |&other: &usize| {
                let mut pairs = numbers(cone).zip(numbers(&listed[other]));
                other < own && pairs.all(|(a, b)| (a - b).abs() <= tolerance)
            };
            let twin = index
                .meeting(Bounds::around([cone.centre]).grown(tolerance))
                .find(is_twin);
            places.push(twin.map_or(all.len(), |twin| places[twin]));
            all.extend(twin.is_none().then_some(*cone));
        }
        let mut places = places.into_iter();
        Self {
            centres: index_of_centres(&all),
            places: stacks
                .iter()
                .map(|stack| places.by_ref().take(stack.cones.len()).collect())
                .collect(),
            all,
        }
    }

    /// The heights at which cones pass over `curve`, if that is a circle about their axis.
    fn heights_over(&self, curve: &Curve, tolerance: f64) -> Vec<f64> {
        let Some((centre, radius)) = curve
            .centre()
            .zip(curve.radius())
            .filter(|_| !self.all.is_empty())
        else {
            return Vec::new();
        };
        let concentric = self
            .centres
            .meeting(Bounds::around([centre]).grown(tolerance));
        concentric
            .map(|cone| &self.all[cone])
            .filter(|cone| cone.radii[0] + tolerance < radius && radius < cone.radii[1] - tolerance)
            .map(|cone| cone.height_at(radius))
            .collect()
    }

    /// The circles between the bands of each cone.
    fn circles(&self, levels: &[f64], budget: &mut Budget) -> Result<Vec<(Curve, Sides)>, Flaw> {
        let mut circles = Vec::new();
        for (index, cone) in self.all.iter().enumerate() {
            let [narrow, wide] = cone.heights.map(|height| level_of(levels, height));
            let (lowest, highest) = (narrow.min(wide), narrow.max(wide));
            budget.spend(COVER_COST * (highest - lowest))?;
            let band = |level| Cover::Band { cone: index, level };
            for (level, &height) in levels.iter().enumerate().take(highest + 1).skip(lowest) {
                let radius = match level {
                    _ if level == narrow => cone.radii[0],
                    _ if level == wide => cone.radii[1],
                    _ => cone.radius_at(height),
                };
                let below = (level > lowest).then(|| band(level - 1));
                let above = (level < highest).then(|| band(level));
                let sides = if narrow < wide {
                    [below, above]
                } else {
                    [above, below]
                };
                circles.push((Curve::circle(cone.centre, radius), sides));
            }
        }
        Ok(circles)
    }
}

fn level_of(levels: &[f64], height: f64) -> usize {
    levels
        .partition_point(|&level| level <= height)
        .saturating_sub(1)
}

fn levels(stacks: &[&Stack], cones: &Cones, tolerance: f64) -> Vec<f64> {
    let mut levels: Vec<f64> = stacks.iter().flat_map(|stack| stack.heights()).collect();
    let borders = stacks.iter().flat_map(|stack| &stack.borders);
    levels.extend(borders.flat_map(|border| cones.heights_over(&border.curve, tolerance)));
    let is_round = stacks[0].sweep.is_round();
    if is_round {
        levels.extend([0.0, PI, TAU]);
    }
    let slack = if is_round { SAME_ANGLE } else { tolerance };
    levels.sort_by(f64::total_cmp);
    levels.dedup_by(|next, kept| *next - *kept <= slack);
    levels
}

/// What covers each cell. Crossing a curve leaves what is on one side of it, and enters what is on
/// the other, so this spreads from the outside.
fn covers(
    arrangement: &Arrangement,
    sides: &[Sides],
    budget: &mut Budget,
) -> Result<Vec<Vec<Cover>>, Flaw> {
    let mut covers: Vec<Option<Vec<Cover>>> = vec![None; arrangement.faces.len()];
    covers[0] = Some(Vec::new());
    let mut pending = vec![0];
    while let Some(cell) = pending.pop() {
        for &half in arrangement.faces[cell]
            .iter()
            .flat_map(|&cycle| &arrangement.cycles[cycle])
        {
            let beyond = arrangement.left_of(half ^ 1);
            if covers[beyond].is_some() {
                continue;
            }
            let pieces = &arrangement.graph.by_edge[half / 2];
            let on_left_of = |half: usize| {
                pieces
                    .iter()
                    .filter_map(move |piece| sides[piece.curve][usize::from(piece.half != half)])
            };
            let mut cover = covers[cell].clone().unwrap_or_default();
            cover.extend(on_left_of(half ^ 1));
            budget.spend(COVER_COST * cover.len() + pieces.len() * cover.len() / COVER_COST)?;
            for left in on_left_of(half) {
                let place = cover.iter().rposition(|&own| own == left);
                cover.remove(place.ok_or(Flaw::Tangled(arrangement.graph.edge(half).start))?);
            }
            covers[beyond] = Some(cover);
            pending.push(beyond);
        }
    }
    Ok(covers.into_iter().map(Option::unwrap_or_default).collect())
}

/// Lends `work` the layers of one or more stacks, which share their coordinates.
pub(super) fn with_layers<R>(
    stacks: &[&Stack],
    budget: &mut Budget,
    work: impl FnOnce(&Layers, &mut Budget) -> Result<R, StackFlaw>,
) -> Result<R, StackFlaw> {
    let tolerance = stacks
        .iter()
        .map(|stack| stack.tolerance)
        .fold(0.0, f64::max);
    let cones = Cones::new(stacks, tolerance);
    let levels = levels(stacks, &cones, tolerance);
    let circles = cones.circles(&levels, budget)?;

    let mut curves = Vec::new();
    let mut sides = Vec::new();
    for (stack, own) in stacks.iter().enumerate() {
        for border in &own.borders {
            curves.push(&border.curve);
            sides.push(
                border
                    .sides
                    .map(|side| side.map(|column| Cover::Column { stack, column })),
            );
        }
    }
    for (circle, bands) in &circles {
        curves.push(circle);
        sides.push(*bands);
    }

    let arrangement = Arrangement::new(&curves, tolerance, budget)?;
    let covers = covers(&arrangement, &sides, budget)?;
    work(
        &Layers {
            arrangement,
            sweep: stacks[0].sweep,
            levels,
            cones,
            stacks,
            covers,
        },
        budget,
    )
}

impl Layers<'_> {
    pub fn cells(&self) -> std::ops::Range<usize> {
        0..self.covers.len()
    }

    pub fn cones(&self) -> &[Cone] {
        &self.cones.all
    }

    /// A point on the edge of a cell, for messages.
    fn corner(&self, cell: usize) -> Xy {
        let arrangement = &self.arrangement;
        let first = arrangement.faces[cell]
            .first()
            .map(|&cycle| arrangement.cycles[cycle][0]);
        first.map_or_else(Xy::default, |half| arrangement.graph.edge(half).start)
    }

    /// A point in space near a height over a cell, for messages.
    pub fn place(&self, cell: usize, height: Height) -> Xyz {
        self.sweep
            .point(self.corner(cell), self.levels[height.rank / 2])
    }

    fn height(&self, cell: usize, stack: usize, limit: Limit) -> Result<Height, Flaw> {
        let cone = match limit {
            Limit::Flat(height) => {
                return Ok(Height {
                    rank: 2 * level_of(&self.levels, height),
                    cone: None,
                });
            }
            Limit::Cone(own) => self.cones.places[stack][own],
        };
        let in_band = |cover: &Cover| match *cover {
            Cover::Band { cone: own, level } if own == cone => Some(Height {
                rank: 2 * level + 1,
                cone: Some(cone),
            }),
            Cover::Band { .. } | Cover::Column { .. } => None,
        };
        self.covers[cell]
            .iter()
            .find_map(in_band)
            .ok_or_else(|| Flaw::Tangled(self.corner(cell)))
    }

    /// Every range of material over a cell, each with the index of its stack.
    pub fn ranges(&self, cell: usize) -> Result<Vec<(usize, [Height; 2])>, Flaw> {
        let mut ranges = Vec::new();
        for cover in &self.covers[cell] {
            let Cover::Column { stack, column } = *cover else {
                continue;
            };
            for &[low, high] in &self.stacks[stack].columns[column] {
                ranges.push((
                    stack,
                    [
                        self.height(cell, stack, low)?,
                        self.height(cell, stack, high)?,
                    ],
                ));
            }
        }
        Ok(ranges)
    }

    /// The rising heights at which material starts and stops over a cell. `keeps` is told whether
    /// the first stack has material at a height, and whether any other has.
    pub fn column(
        &self,
        cell: usize,
        keeps: impl Fn(bool, bool) -> bool,
    ) -> Result<Vec<Height>, StackFlaw> {
        let mut events = Vec::new();
        for (stack, [low, high]) in self.ranges(cell)? {
            events.extend([(low, stack.min(1), 1), (high, stack.min(1), -1)]);
        }
        events.sort_unstable();
        let mut depths = [0; 2];
        let mut column = Vec::new();
        for level in events.chunk_by(|a, b| a.0.rank == b.0.rank) {
            let height = level[0].0;
            if level.iter().any(|event| event.0 != height) {
                return Err(StackFlaw::Countersink(self.place(cell, height)));
            }
            for &(_, operand, step) in level {
                depths[operand] += step;
            }
            let was_inside = column.len() % 2 == 1;
            if keeps(depths[0] > 0, depths[1] > 0) != was_inside {
                column.push(height);
            }
        }
        Ok(column)
    }
}
