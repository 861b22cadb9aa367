//! Puts into words why there is no solid.

use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_base::limits::Limits;
use sketch_base::number::short_point;
use sketch_geometry::Flaw as PlanFlaw;
use sketch_geometry::stack::StackFlaw;
use sketch_solids::Flaw;

use super::describe;
use crate::model::SolidFeature;

/// The error for `flaw`, which was met while doing `what`. `feature` is the step that has it.
pub fn describe_solid(flaw: &Flaw, feature: Option<&SolidFeature>, what: &str) -> Diagnostic {
    let blend = match feature {
        Some(SolidFeature::Blend(_, blend)) if blend.is_round => Some("fillet"),
        Some(SolidFeature::Blend(..)) => Some("chamfer"),
        _ => None,
    };
    let noun = blend.unwrap_or("blend");
    let (message, help) = match *flaw {
        Flaw::Stack(StackFlaw::Plan(PlanFlaw::TooIntricate)) => {
            return Limits::current().too_much_work(what);
        }
        Flaw::Stack(StackFlaw::Plan(ref flaw)) => return describe(flaw),
        Flaw::NeedsKernel | Flaw::Stack(StackFlaw::Askew | StackFlaw::Countersink(_)) => {
            return needs_kernel(feature);
        }
        Flaw::Empty => return empty(feature),
        Flaw::Stack(StackFlaw::Pinched(at)) => (
            format!(
                "the solid has no thickness at {}, where it only touches itself",
                short_point(at)
            ),
            "let the two sides overlap there, or move them apart",
        ),
        Flaw::Stack(StackFlaw::Missed(at)) => (
            format!("the hole at {at} meets no material"),
            "move it onto the solid; a hole goes down from `from:`, or up with `reversed: true`, and an inserted drawing keeps its own coordinates",
        ),
        Flaw::Refused { near } => {
            let place = near.map_or(String::new(), |at| format!(" near {}", short_point(at)));
            match blend {
                Some(_) => (
                    format!("the kernel cannot make this {noun}{place}"),
                    "blend the solid before it is combined with others, pick fewer edges, or round the corners of its profile instead",
                ),
                None => (
                    format!("the kernel cannot work out the faces of this solid{place}"),
                    "it fails where a curved surface is tangent to another, or would be if both went on; change a size or a place by a little, such as 0.01",
                ),
            }
        }
        Flaw::UnknownStart(at) => (
            format!(
                "the kernel cannot find where the hole at {} starts",
                short_point(at)
            ),
            "give the height of its start with `from:`",
        ),
        Flaw::FreeForm(at) => (
            format!(
                "the curve at {} is neither a line nor an arc, so it cannot be tapered",
                short_point(at)
            ),
            "draw that part of the outline with arcs, or leave out `taper:`",
        ),
        Flaw::WallsMeet(at) => (
            format!(
                "the tapered walls run into each other above {}",
                short_point(at)
            ),
            "use a smaller taper or depth, or taper the wide parts of the area one by one and unite them",
        ),
        Flaw::NoEdges => (
            format!("there is no sharp edge here to {noun}"),
            "`only: top` and `only: bottom` need a flat face that looks straight up or down; `at: [(x, y, z)]` picks any other edge",
        ),
        Flaw::AmbiguousEdge(at) => (
            format!("{} is equally near several edges", short_point(at)),
            "give a point near the middle of each edge that is meant",
        ),
        Flaw::BlendTooLarge(at) => (
            format!(
                "the {noun} does not fit on the faces near {}",
                short_point(at)
            ),
            "make it smaller, so that it leaves some of each face, or make it before any hole or cut that is in its way",
        ),
        Flaw::BlendCorner(at) => (
            format!(
                "the kernel cannot end this {noun} at the corner near {}",
                short_point(at)
            ),
            "leave out the edges that end there, pick all of one face's edges and no others, or round that corner in the profile",
        ),
    };
    Diagnostic::new(Code::Geometry, message).help(help)
}

fn empty(feature: Option<&SolidFeature>) -> Diagnostic {
    let (why, help) = match feature {
        Some(SolidFeature::Difference(_)) => (
            "what is taken away covers all of it",
            "make that smaller, or swap the two",
        ),
        Some(SolidFeature::Intersection(_)) => (
            "the two do not overlap",
            "move them into each other; `+` gives both together",
        ),
        Some(SolidFeature::Split(..)) => (
            "none of it is on that side",
            "move the plane, or keep the other side",
        ),
        Some(SolidFeature::Holes(..)) => ("the hole takes all of it away", "make the hole smaller"),
        _ => ("it is too thin", "make it thicker"),
    };
    Diagnostic::new(Code::Geometry, format!("the solid is empty: {why}")).help(help)
}

/// The error for a step that cannot be built without the kernel.
pub(super) fn needs_kernel(feature: Option<&SolidFeature>) -> Diagnostic {
    let what = match feature {
        Some(SolidFeature::Extrude { .. }) => "a taper needs",
        Some(SolidFeature::Blend(..)) => "a fillet or a chamfer of a solid needs",
        Some(SolidFeature::Split(..)) | None => {
            "a cut by a slanting plane, or through a countersink, needs"
        }
        Some(_) => "solids and holes that run different ways, or that cut a countersink, need",
    };
    Diagnostic::new(Code::Geometry, format!("{what} the feature `kernel`"))
        .help("turn it on with `cargo add sketch-dsl --features kernel`; such steps are then checked when the program runs, and by `sketch check`")
}
