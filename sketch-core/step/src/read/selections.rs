//! Ties the file's explicit copies to the curves of the history.

use super::Reader;
use crate::entity::{Entity, Read};
use crate::matching::{Matcher, mismatch};
use sketch_base::collections::{Map, Set, least};
use sketch_base::diagnostic::Code;
use sketch_engine::draft::Inspect;
use sketch_engine::model::{CurveRef, Element, Feature, Measure, Quantity, Scalar};
use sketch_engine::replay::{self, Store};
use sketch_geometry::space::{Frame, SpaceMap};
use sketch_geometry::{Curve, Xy};

/// Matching a copy by likeness looks at every curve, so only so many are.
const MAX_GUESSWORK: usize = 100;

/// What the file's copies have been found to stand for.
pub(super) struct Ties {
    pub matcher: Matcher,
    /// The version that each copy, and each copy's basis, stands for.
    pub versions: Map<u64, usize>,
    /// The versions that have a copy.
    claimed: Set<usize>,
    /// The copies themselves, without their bases.
    pub wholes: Set<u64>,
    /// The points and directions that belong to a version, and the features that have one.
    pub features: Map<u64, (usize, Feature)>,
    taken_features: Set<(usize, Feature)>,
    /// How many copies had to be matched by likeness.
    guesswork: usize,
    /// The slots that stand for imported geometry.
    pub imported: Set<usize>,
}

impl Ties {
    pub fn new(tolerance: f64) -> Self {
        Self {
            matcher: Matcher::new(tolerance),
            versions: Map::default(),
            claimed: Set::default(),
            wholes: Set::default(),
            features: Map::default(),
            taken_features: Set::default(),
            guesswork: 0,
            imported: Set::default(),
        }
    }
}

/// The points that a curve's own instances hold.
pub(super) fn own_points(curve: Entity) -> Vec<(Feature, Entity)> {
    let trim = |name| curve.members(name).first().copied();
    let controls = curve.members("control_points_list");
    let conic = curve
        .link("basis_curve")
        .filter(|_| curve.is("trimmed_curve"))
        .unwrap_or(curve);
    let centre = conic
        .link("position")
        .filter(|_| !conic.is("parabola"))
        .and_then(|position| position.link("location"));
    let points = [
        trim("trim_1").or(controls.first().copied()),
        trim("trim_2").or(controls.last().copied()),
        centre,
    ];
    Feature::ALL
        .into_iter()
        .zip(points)
        .filter_map(|(feature, point)| Some((feature, point?)))
        .collect()
}

impl<'d> Reader<'d> {
    pub(super) fn store(&mut self) -> &Store {
        &self.draft.replay().store
    }

    /// The pieces of a curve or a point of the sketch's plane.
    pub(super) fn flat_curves(&mut self, entity: Entity) -> Read<Vec<Curve>> {
        let curves = self.shapes.curves(entity)?.into_iter().map(|curve| {
            curve
                .mapped(&SpaceMap::scaling(self.length))
                .flattened(&Frame::default())
        });
        curves.collect::<Option<_>>().ok_or_else(|| {
            entity.fault(
                Code::Skipped,
                "this curve does not lie in the sketch's plane",
            )
        })
    }

    /// Notes how the results of the latest step can be referred to.
    pub(super) fn note_results(&mut self, made: &CurveRef) {
        let (model, replay) = self.draft.model_and_replay();
        self.addresses.note(model, &replay.store, made.step);
    }

    pub(super) fn address(&mut self, version: usize) -> Option<CurveRef> {
        let store = &self.draft.replay().store;
        self.addresses.of(store, store.versions[version].slot)
    }

    /// Says that `copy` is this version of a curve.
    pub(super) fn tie(&mut self, copy: Entity<'d>, version: usize) {
        self.ties.versions.insert(copy.id(), version);
        self.ties.claimed.insert(version);
        self.ties.wholes.insert(copy.id());
        self.ties.versions.extend(
            copy.link("basis_curve")
                .filter(|_| copy.is("trimmed_curve"))
                .map(|basis| (basis.id(), version)),
        );
        let points = if copy.is("point") {
            vec![(Feature::Start, copy)]
        } else {
            own_points(copy)
        };
        for (feature, point) in points
            .into_iter()
            .filter(|(_, point)| !self.values.is_read(point.id()))
            .collect::<Vec<_>>()
        {
            self.ties
                .features
                .entry(point.id())
                .or_insert((version, feature));
        }
        let slot = self.store().versions[version].slot;
        let name = copy.name();
        if !name.is_empty() {
            self.names.labels.insert(slot, name);
        }
    }

    /// The version that a copy stands for: the one that it was first taken for, or one that is live
    /// now.
    pub(super) fn version_of(&mut self, copy: Entity<'d>) -> Read<Option<usize>> {
        if let Some(&version) = self.ties.versions.get(&copy.id()) {
            return Ok(Some(version));
        }
        let curves = match self.flat_curves(copy) {
            Err(fault) if !fault.is_error() => return Ok(None),
            curves => curves?,
        };
        let [curve] = &curves[..] else {
            return Ok(None);
        };
        let store = &self.draft.replay().store;
        let name = copy.name();
        let found = self.ties.matcher.find(store, curve);
        // Of curves that lie on each other: the one of this name, else one not spoken for, else the
        // newest step's first.
        let rank = |&&version: &&usize| {
            let is_named = !name.is_empty()
                && self.names.labels.get(&store.versions[version].slot) == Some(&name);
            (
                !is_named,
                self.ties.claimed.contains(&version),
                std::cmp::Reverse(store.versions[version].step),
            )
        };
        let version = found.iter().min_by_key(rank).copied();
        version
            .into_iter()
            .for_each(|version| self.tie(copy, version));
        Ok(version)
    }

    /// As [`Self::version_of`], for a copy that no longer agrees with the history: because a
    /// command was suppressed, or a value was changed in the file.
    pub(super) fn likeliest(&mut self, copy: Entity<'d>) -> Read<Option<usize>> {
        if let Some(version) = self.version_of(copy)? {
            return Ok(Some(version));
        }
        let Some(curve) = self
            .flat_curves(copy)
            .ok()
            .and_then(|mut curves| curves.pop())
            .filter(|_| self.ties.guesswork < MAX_GUESSWORK)
        else {
            return Ok(None);
        };
        self.ties.guesswork += 1;
        let store = &self.draft.replay().store;
        let name = copy.name();
        let tolerance = self.ties.matcher.tolerance;
        let alike = store
            .live()
            .filter(|version| version.curve.noun() == curve.noun());
        let is_named =
            |slot: usize| !name.is_empty() && self.names.labels.get(&slot) == Some(&name);
        let overlaps = |other: &Curve| {
            [curve.start, curve.halfway(), curve.end]
                .iter()
                .all(|&p| other.side(p).abs() <= tolerance)
                && other.distance(curve.halfway()) <= tolerance
        };
        let plausible = alike.filter(|version| {
            is_named(version.slot) || !self.history.has_suppressed || overlaps(&version.curve)
        });
        let slot = least(plausible, |version| {
            if is_named(version.slot) {
                -1.0
            } else {
                mismatch(&curve, &version.curve, tolerance)
            }
        })
        .map(|version| version.slot);
        let version = slot.map(|slot| store.slots[slot].latest);
        if let Some(version) = version {
            self.tie(copy, version);
            if !self.history.has_suppressed {
                self.warn_once(copy.fault(
                    Code::Dialect,
                    "the history makes no curve just like this one, so the most similar was taken",
                ));
            }
        }
        Ok(version)
    }

    /// Notes which feature of the picked curve an indirectly picked point or direction is.
    pub(super) fn tie_feature(&mut self, version: usize, item: Entity<'d>) -> Read<()> {
        let is_direction = item.is("direction");
        let at = match item.reals(if is_direction {
            "direction_ratios"
        } else {
            "coordinates"
        })?[..]
        {
            [x, y, ..] if !self.ties.features.contains_key(&item.id()) => {
                Xy::new(x, y) * if is_direction { 1.0 } else { self.length }
            }
            _ => return Ok(()),
        };
        let curve = &self.store().versions[version].curve;
        let features = Feature::ALL
            .into_iter()
            .filter(|feature| feature.is_direction() == is_direction);
        let found: Vec<_> = features
            .filter_map(|feature| Some((feature, replay::feature(curve, feature)?.gap(at))))
            .collect();
        // A closed curve starts where it ends, and a line keeps its direction: a second point is
        // the other feature.
        let taken = |feature: Feature| self.ties.taken_features.contains(&(version, feature));
        if let Some((feature, _)) = least(found, |&(feature, gap)| {
            gap + if taken(feature) {
                crate::matching::TIE * self.ties.matcher.tolerance
            } else {
                0.0
            }
        }) {
            self.ties.taken_features.insert((version, feature));
            self.ties.features.insert(item.id(), (version, feature));
        }
        Ok(())
    }

    /// A version as an element, and how many steps must have run for it to be that version.
    pub(super) fn element_at(&mut self, version: usize) -> Option<(Element, u32)> {
        Some((
            Element::Curve(self.address(version)?),
            self.store().versions[version].step + 1,
        ))
    }

    pub(super) fn measure_of(&mut self, version: usize, quantity: Quantity) -> Option<Scalar> {
        let (element, after) = self.element_at(version)?;
        Some(self.draft.measure_at(Measure {
            quantity,
            of: vec![element],
            after,
            directed: false,
        }))
    }
}
