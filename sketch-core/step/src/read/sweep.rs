//! Reads a sketch's solid. A file sweeps each face by itself, and a sketch sweeps them all alike,
//! so whatever sets a face apart from the first is reported.

use super::Reader;
use super::values::Free;
use crate::entity::{Document, Entity, Read};
use crate::shapes::{direction, frame};
use sketch_base::collections::least;
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_base::number::apart;
use sketch_engine::built::Built;
use sketch_engine::draft::Inspect;
use sketch_engine::model::{CreateCentreline, CurveRef, Scalar, Sweep};
use sketch_geometry::space::Frame;
use sketch_geometry::{Curve, Xy};

/// Unit vectors that differ by less than this are the same.
pub(super) const SAME_DIRECTION: f64 = 1e-9;

/// How one face is swept.
struct Motion {
    /// The depth or the angle, and its attribute.
    amount: Scalar,
    attribute: &'static str,
    /// For a revolution, a point of its axis and the axis's direction, in the sketch's plane.
    axis: Option<[Xy; 2]>,
}

/// The swept faces of the solid's history that are not suppressed.
fn swept_faces<'d>(document: &'d Document<'d>) -> Vec<Entity<'d>> {
    let Some(sequence) = super::solids::solid_sequence(document) else {
        return Vec::new();
    };
    let suppressed = sequence.members("suppressed_items");
    let mut elements = sequence.members("elements");
    elements.retain(|element| element.is("swept_face_solid") && !suppressed.contains(element));
    elements
}

/// A warning if the file sweeps fewer or more faces than the sketch has.
pub(super) fn miscounted_bodies<'d>(
    document: &'d Document<'d>,
    sketch: &Built,
) -> Option<Diagnostic> {
    let faces = swept_faces(document);
    let own = sketch.solid.as_ref()?.faces.len();
    let message = format!(
        "the file sweeps {} faces, but its sketch has {own}, and all of those are swept",
        faces.len()
    );
    faces
        .first()
        .filter(|_| faces.len() != own)
        .map(|first| first.fault(Code::Dialect, message))
}

impl<'d> Reader<'d> {
    /// The sweep of the solid's history, if the file has one.
    pub(super) fn sweep(&mut self, plane: &Frame) -> Read<()> {
        let faces = swept_faces(self.document);
        let Some((&first, others)) = faces.split_first().filter(|_| self.solids.is_whole_sweep())
        else {
            return Ok(());
        };
        let motion = self.motion(first, plane)?;
        for &other in others {
            let outcome = self.compare_motions(other, first, &motion, plane);
            self.tolerate(outcome)?;
        }
        let sweep = match motion.axis {
            Some(axis) => Sweep::Revolve {
                axis: self.axis(first, axis),
                angle: motion.amount,
            },
            None => Sweep::Extrude {
                depth: motion.amount,
            },
        };
        self.draft.locate(first.place());
        self.draft.sweep(sweep);
        Ok(())
    }

    fn motion(&mut self, face: Entity<'d>, plane: &Frame) -> Read<Motion> {
        let (attribute, axis) = if face.is("extruded_face_solid") {
            if direction(face.entity("extruded_direction")?)?.dot(&plane.normal)
                < 1.0 - SAME_DIRECTION
            {
                return Err(face.fault(
                    Code::Skipped,
                    "this sweep is left out: it is not along its sketch's normal",
                ));
            }
            ("depth", None)
        } else {
            let placement = frame(face.entity("axis")?)?;
            let start = plane.flat(placement.origin * self.length - plane.origin);
            ("angle", Some([start, plane.flat(placement.normal)]))
        };
        Ok(Motion {
            amount: self.scalar(face, attribute, None, Free::Exact)?,
            attribute,
            axis,
        })
    }

    fn compare_motions(
        &mut self,
        face: Entity<'d>,
        first: Entity<'d>,
        meant: &Motion,
        plane: &Frame,
    ) -> Read<()> {
        let own = self.motion(face, plane)?;
        let [value, used] = [own.amount, meant.amount].map(|amount| self.draft.value(amount));
        let message = match (own.axis, meant.axis) {
            (Some([start, along]), Some(axis))
                if !self.is_on_axis(&Curve::line(start, start + along), axis) =>
            {
                format!("its axis is not followed: a sketch has one, and that of {first} is used")
            }
            (Some(_), None) | (None, Some(_)) => format!(
                "it is not followed: a sketch has one kind of sweep, and that of {first} is used"
            ),
            _ if own.amount != meant.amount => {
                let [value, used] = apart(value, used);
                format!(
                    "its {} of {value} is not followed: a sketch has one, and the {used} of {first} is used",
                    own.attribute
                )
            }
            _ => return Ok(()),
        };
        Err(face
            .fault(Code::Skipped, message)
            .help("give every face the same, or make each a sketch of its own"))
    }

    fn is_on_axis(&self, line: &Curve, [start, along]: [Xy; 2]) -> bool {
        let is_parallel = line
            .along()
            .is_some_and(|own| own.gap(along) < SAME_DIRECTION);
        is_parallel && line.side(start).abs() <= self.ties.matcher.tolerance
    }

    /// The line to turn about: the one that the history selects, or else one that lies on the
    /// face's axis, or a new one.
    fn axis(&mut self, face: Entity<'d>, axis @ [start, along]: [Xy; 2]) -> CurveRef {
        if let Some((version, selected)) = self
            .pending
            .axis
            .and_then(|version| Some((version, self.address(version)?)))
        {
            let line = self.store().versions[version].curve.clone();
            if !self.is_on_axis(&line, axis) {
                let message = "its axis is not the line that the history selects for it, and that line is used";
                self.warnings.push(face.fault(Code::Dialect, message));
            }
            return selected;
        }
        let lines: Vec<_> = self
            .store()
            .live()
            .filter(|version| version.curve.along().is_some())
            .cloned()
            .collect();
        let on_axis = lines
            .iter()
            .filter(|version| self.is_on_axis(&version.curve, axis));
        let nearest = least(on_axis, |version| version.curve.start.gap(start));
        nearest
            .and_then(|version| self.addresses.of(&self.draft.replay().store, version.slot))
            .unwrap_or_else(|| {
                let [first, second] = [start, start + along].map(|at| self.draft.point(at.x, at.y));
                self.add(CreateCentreline::new(first, second), face)
            })
    }
}
