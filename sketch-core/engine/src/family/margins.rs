//! Margins: numbers that are positive in a member which builds, and reach zero where it may not.
//!
//! A margin only guides the search. A fault is always that of a member which has really been built,
//! so a margin that misleads costs time and nothing else.

use super::conditions::{conjuncts, slacks};
use super::gaps::{Curves, Feet};
use crate::built::Built;
use crate::model::{Command, Fact, Node, Role, Scalar, SolidFeature};
use sketch_base::collections::Map;
use sketch_base::number::{Binary, Unary};
use sketch_geometry::{Curve, Xy};

/// The gaps of one member may take as long to find as building this many would.
const BUILDS_FOR_GAPS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Margin {
    /// How far a requirement is from failing, or an `if` from going the other way.
    Slack(Scalar),
    /// How far the argument of an operation is from having no result.
    Argument(Scalar),
    /// A size that must be positive.
    Size(Scalar),
    /// The chord or the least radius of a version of a curve.
    Extent(usize),
    /// How far a version of an arc is from having no circle through its points.
    Fit(usize),
    /// What a fillet or a chamfer leaves of a curve: by the version that it made, and its side.
    Room(usize, usize),
    /// How far a solid's feature is from having no depth, or its mouth no width.
    Feature(usize),
    /// How far an equation is from making the solution singular.
    Independence(usize),
    Gap([usize; 2]),
}

/// A margin, with what is needed to read it quickly in members near the one where it was found.
#[derive(Clone, Copy, Debug)]
pub(super) struct Gauge {
    pub margin: Margin,
    feet: Feet,
    /// The direction across a gap.
    across: Xy,
    /// The sum of the radii, if it is a gap between two circles.
    pub roundness: Option<f64>,
}

fn of_expressions(built: &Built, found: &mut Vec<(Margin, f64)>) {
    let (model, replay) = (&built.model, &built.solved.replay);
    let required = model.requirements();
    let decided = model.guards.iter().filter_map(|guard| match guard.fact {
        Fact::Value(condition, _) => Some(condition),
        Fact::Holds {
            condition,
            ref reason,
        } if reason == Fact::REFUSAL => Some(condition),
        _ => None,
    });
    let conditions = conjuncts(model, required).into_iter().chain(decided);
    let slacks = slacks(model, |scalar| replay.value(scalar));
    found.extend(
        conditions.map(|condition| (Margin::Slack(condition), slacks[condition.index()].abs())),
    );
    for (index, node) in model.expressions.iter().enumerate() {
        let room = match *node {
            Node::Unary(Unary::Sqrt | Unary::Ln, a) => replay.value(a),
            Node::Unary(Unary::Asin | Unary::Acos, a) => 1.0 - replay.value(a).abs(),
            Node::Unary(Unary::Tan, a) => Unary::Cos.apply(replay.value(a)).abs(),
            Node::Binary(Binary::Div, _, b) if model.constant(b).is_none() => replay.value(b).abs(),
            Node::Binary(Binary::Pow, a, b) if replay.value(b).fract() != 0.0 => replay.value(a),
            _ => continue,
        };
        found.push((Margin::Argument(Scalar::at(index)), room));
    }
    let sizes = model
        .sweep
        .as_ref()
        .map(|sweep| sweep.amount())
        .into_iter()
        .chain(model.density);
    found.extend(sizes.map(|size| (Margin::Size(size), replay.value(size).abs())));
}

fn extent(curve: &Curve) -> f64 {
    match curve.conic() {
        Some(conic) if curve.closed => {
            conic.u.cross(conic.v).abs() / conic.u.norm().max(conic.v.norm())
        }
        _ => curve.start.gap(curve.end),
    }
}

fn of_curves(built: &Built, found: &mut Vec<(Margin, f64)>) {
    let store = &built.solved.replay.store;
    for (index, version) in store.versions.iter().enumerate() {
        // Moved curves repeat their first versions, and pieces of areas come and go without harm.
        let slot = &store.slots[version.slot];
        if version.previous.is_some()
            || slot.parent.is_some()
            || matches!(slot.birth.role, Role::Piece(_))
        {
            continue;
        }
        let curve = &version.curve;
        found.push((Margin::Extent(index), extent(curve)));
        let fit = curve
            .radius()
            .and_then(|radius| match built.model.command(version.step) {
                Command::CreateCircularArc3Points(_) | Command::CreateCircle3Points(_) => {
                    Some(1.0 / radius)
                }
                Command::CreateCircularArcStartEndRadius(_)
                | Command::CreateCircularArcStartCentreLength(_) => {
                    Some(2.0 * radius - curve.start.gap(curve.end))
                }
                _ => None,
            });
        found.extend(fit.map(|fit| (Margin::Fit(index), fit)));
    }
    for cut in store.records.iter().flat_map(|record| &record.cuts) {
        found.extend([0, 1].map(|side| (Margin::Room(cut.versions.start, side), cut.room[side])));
    }
}

fn of_solids(built: &Built, found: &mut Vec<(Margin, f64)>) {
    let value = |scalar| built.solved.replay.value(scalar);
    for (index, step) in built.model.solids.iter().enumerate() {
        match &step.feature {
            &SolidFeature::Extrude { from, to, .. } => {
                found.push((
                    Margin::Feature(index),
                    (value(to) - from.map_or(0.0, value)).abs(),
                ));
            }
            SolidFeature::Holes(_, holes) => {
                let sizes = holes.depth.into_iter().chain([holes.radius]);
                found.extend(sizes.map(|size| (Margin::Size(size), value(size))));
                let width = holes
                    .mouth
                    .map(|mouth| value(mouth.radius()) - value(holes.radius));
                found.extend(width.map(|width| (Margin::Feature(index), width)));
            }
            _ => {}
        }
    }
}

/// Every margin but the gaps. Those of the solver take longer, and so must be asked for.
fn listed(built: &Built, with_solver: bool, work: &mut usize) -> Vec<(Margin, f64)> {
    let mut found = Vec::new();
    of_expressions(built, &mut found);
    of_curves(built, &mut found);
    of_solids(built, &mut found);
    if with_solver {
        let (distances, spent) = built.solved.independence(&built.model);
        found.extend(
            distances
                .into_iter()
                .map(|(equation, distance)| (Margin::Independence(equation), distance)),
        );
        *work += spent;
    }
    *work += found.len();
    found
}

impl Gauge {
    /// Each margin of `built`, and its value. `beside` are members that show which curves move.
    pub fn all(built: &Built, beside: &[&Built], work: &mut usize) -> Vec<(Self, f64)> {
        let plain = |(margin, value)| {
            (
                Self {
                    margin,
                    feet: Feet::default(),
                    across: Xy::default(),
                    roundness: None,
                },
                value,
            )
        };
        let mut gauges = Vec::from_iter(listed(built, true, work).into_iter().map(plain));
        let curves = Curves::of(built);
        let pairs = curves.neighbours(
            &Vec::from_iter(beside.iter().map(|other| Curves::of(other))),
            work,
        );
        let most = *work + BUILDS_FOR_GAPS * built.work();
        for pair in pairs {
            gauges.extend(Self::of_gap(&curves, pair, work));
            if *work > most {
                break;
            }
        }
        gauges.retain(|(_, value)| value.is_finite());
        gauges
    }

    fn of_gap(curves: &Curves, pair: [usize; 2], work: &mut usize) -> Option<(Self, f64)> {
        let feet = curves.feet(pair, work)?;
        let gap = curves.gap(pair, feet)?;
        let gauge = Self {
            margin: Margin::Gap(pair),
            feet,
            across: gap.unit(),
            roundness: curves.roundness(pair),
        };
        Some((gauge, gap.norm()))
    }

    /// The same margin in another member, and its value there.
    pub fn moved_to(self, built: &Built, work: &mut usize) -> Option<(Self, f64)> {
        match self.margin {
            Margin::Gap(pair) => Self::of_gap(&Curves::of(built), pair, work),
            _ => Some((self, Self::read(&[self], built, work)[0]?.x)),
        }
    }

    /// What each of `gauges` shows in a member that is near their own: its margin, and how far the
    /// two sides of a gap have slid along each other.
    pub fn read(gauges: &[Self], built: &Built, work: &mut usize) -> Vec<Option<Xy>> {
        let with_solver = gauges
            .iter()
            .any(|gauge| matches!(gauge.margin, Margin::Independence(_)));
        let values = Map::from_iter(listed(built, with_solver, work));
        let curves = Curves::of(built);
        *work += gauges.len();
        let value = |gauge: &Self| match gauge.margin {
            Margin::Gap(pair) => curves
                .gap(pair, gauge.feet)
                .map(|gap| Xy::new(gap.norm(), gauge.across.cross(gap))),
            margin => values.get(&margin).map(|&value| Xy::new(value, 0.0)),
        };
        gauges
            .iter()
            .map(|gauge| value(gauge).filter(|value| value.x.is_finite()))
            .collect()
    }
}
