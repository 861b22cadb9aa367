//! The rules of each kind of constraint in ISO 10303-108.
//!
//! A constraint acts on its constrained elements. If it has reference elements too it is directed:
//! those stay where they are. An instance is held to the rules of its entity and of each supertype.

use super::Findings;
use crate::entity::Entity;
use sketch_base::collections::Set;

const NO_REFERENCE: &str = "it can have no reference element";
const PAIR: &str = "without a reference it needs exactly two elements";

/// The parameters in an expression.
fn variables(expression: Entity) -> Set<u64> {
    let mut pending = vec![expression];
    let mut seen = Set::default();
    let mut found = Set::default();
    while let Some(part) = pending.pop() {
        if part.is("variational_parameter") {
            found.insert(part.id());
        } else if seen.insert(part.id()) {
            pending.extend(part.uses());
        }
    }
    found
}

/// The schema lacks most kinds of expression, so their names must tell.
fn is_boolean(expression: Entity) -> bool {
    const STARTS: [&str; 10] = [
        "comparison",
        "boolean",
        "and_",
        "or_",
        "not_",
        "xor_",
        "equals_",
        "interval_",
        "odd_",
        "like_",
    ];
    expression.instance.records().any(|record| {
        let name = record.name.to_lowercase();
        STARTS.iter().any(|start| name.starts_with(start))
    })
}

fn any_is(elements: &[Entity], kinds: &[&str]) -> bool {
    elements.iter().any(|element| element.is_any(kinds))
}

/// `dimension` is that of the constraint's representation.
pub(super) fn check(findings: &mut Findings, dimension: Option<f64>) {
    let entity = findings.entity;
    if !entity.is("explicit_constraint") {
        return;
    }
    let constrained = entity.members("constrained_elements");
    let references = entity.members("reference_elements");
    let constraint = Constraint {
        entity,
        all: [&constrained[..], &references[..]].concat(),
        constrained,
        references,
        near_points: entity.members("near_points"),
        is_in_plane: dimension == Some(2.0),
    };
    let mut rules = Rules(findings);
    constraint.of_any_kind(&mut rules);
    constraint.of_parameters(&mut rules);
    constraint.of_distances(&mut rules);
    constraint.of_offsets(&mut rules);
    constraint.of_angles(&mut rules);
    constraint.of_contacts(&mut rules);
    constraint.of_symmetry_and_smoothness(&mut rules);
}

/// Takes the rules of every kind of constraint, and reports only those of the kinds that the
/// instance is of.
struct Rules<'f, 'd>(&'f mut Findings<'d>);

impl Rules<'_, '_> {
    /// `kind` may leave off the ending `_geometric_constraint`.
    fn demand(&mut self, holds: bool, kind: &str, rule: &str, message: &str) {
        if holds {
            return;
        }
        let names = [kind.to_string(), format!("{kind}_geometric_constraint")];
        if let Some(owner) = names.iter().find(|name| self.0.entity.is(name)) {
            self.0.demand(false, owner, rule, message);
        }
    }
}

struct Constraint<'d> {
    entity: Entity<'d>,
    constrained: Vec<Entity<'d>>,
    references: Vec<Entity<'d>>,
    /// The constrained elements and the references.
    all: Vec<Entity<'d>>,
    near_points: Vec<Entity<'d>>,
    is_in_plane: bool,
}

impl Constraint<'_> {
    fn is_directed(&self) -> bool {
        !self.references.is_empty()
    }

    fn is_directed_or_pair(&self) -> bool {
        self.is_directed() || self.constrained.len() == 2
    }

    /// The first rule of a distance or an angle.
    fn needs_reference_or_dimension(&self, rules: &mut Rules, kind: &str) {
        let has_dimension = self.entity.kind().ends_with("_with_dimension");
        let holds = self.is_directed() || has_dimension && self.constrained.len() == 2;
        rules.demand(
            holds,
            kind,
            "WR1",
            "it needs a reference, or a dimension and exactly two elements",
        );
    }

    fn needs_few_near_points(&self, rules: &mut Rules, kind: &str) {
        let holds = self.near_points.len() <= self.references.len();
        rules.demand(
            holds,
            kind,
            "WR2",
            "it has more near points than references",
        );
    }

    fn needs_near_points_on_references(&self, rules: &mut Rules, kind: &str) {
        let holds = self.near_points.iter().all(|near| {
            let on = near.link("relating_representation_item");
            on.is_some_and(|on| self.references.contains(&on))
        });
        rules.demand(
            holds,
            kind,
            "WR3",
            "a near point lies on none of its references",
        );
    }

    fn of_any_kind(&self, rules: &mut Rules) {
        let referenced: Set<u64> = self.references.iter().map(|element| element.id()).collect();
        let is_referenced = |element: &Entity| referenced.contains(&element.id());
        let holds = !self.constrained.iter().any(is_referenced);
        rules.demand(
            holds,
            "explicit_constraint",
            "WR1",
            "an element is both constrained and a reference",
        );
    }

    fn of_parameters(&self, rules: &mut Rules) {
        rules.demand(
            self.all.len() >= 2,
            "equal_parameter_constraint",
            "WR1",
            "it needs two parameters",
        );

        let expression = self.entity.link("constraining_expression");
        let used = expression.map(variables).unwrap_or_default();
        let is_used = |parameter: &Entity| used.contains(&parameter.id());

        let kind = "free_form_assignment";
        let holds = !self.constrained.iter().any(is_used);
        rules.demand(
            holds,
            kind,
            "WR1",
            "an assigned parameter is in the expression",
        );
        let holds = self.references.iter().all(is_used);
        rules.demand(
            holds,
            kind,
            "WR2",
            "a reference parameter is not in the expression",
        );
        rules.demand(
            self.is_directed(),
            kind,
            "WR3",
            "it needs a reference parameter",
        );

        let kind = "free_form_relation";
        let holds = expression.is_some_and(is_boolean);
        rules.demand(holds, kind, "WR1", "its expression is not boolean");
        let holds = self.all.iter().all(is_used);
        rules.demand(
            holds,
            kind,
            "WR2",
            "one of its parameters is not in the expression",
        );
    }

    /// Places, distances and sizes.
    fn of_distances(&self, rules: &mut Rules) {
        rules.demand(!self.is_directed(), "fixed_element", "WR1", NO_REFERENCE);

        // Parallel elements at a distance.
        let kind = "pgc_with_dimension";
        rules.demand(self.is_directed_or_pair(), kind, "WR1", PAIR);
        let holds = !any_is(&self.all, &["direction", "vector"]);
        rules.demand(holds, kind, "WR2", "a direction has no distance");

        self.needs_reference_or_dimension(rules, "point_distance");
        rules.demand(
            self.all.len() == 2,
            "skew_line_distance",
            "WR1",
            "it needs exactly two lines",
        );
        for kind in ["curve_distance", "surface_distance"] {
            self.needs_reference_or_dimension(rules, kind);
            self.needs_few_near_points(rules, kind);
            self.needs_near_points_on_references(rules, kind);
        }
        for kind in ["radius", "curve_length"] {
            rules.demand(!self.is_directed(), kind, "WR1", NO_REFERENCE);
        }
    }

    fn of_offsets(&self, rules: &mut Rules) {
        let kind = "parallel_offset";
        let is_of_surfaces = self.entity.says("offset_type", "surface_offset");
        let holds = is_of_surfaces || !any_is(&self.all, &["surface"]);
        rules.demand(holds, kind, "WR1", "an offset of curves has a surface");
        let holds = !is_of_surfaces || !any_is(&self.all, &["curve"]);
        rules.demand(holds, kind, "WR2", "an offset of surfaces has a curve");

        // A parallel offset by a distance.
        let kind = "pogc_with_dimension";
        rules.demand(self.is_directed_or_pair(), kind, "WR1", PAIR);
        let has_one_direction =
            is_of_surfaces || self.entity.says("offset_type", "curve_2d_offset");
        let holds = !(has_one_direction && self.entity.says("offset_direction_constrained", "t"));
        rules.demand(
            holds,
            kind,
            "WR2",
            "only an offset in space can have its direction constrained",
        );
    }

    fn of_angles(&self, rules: &mut Rules) {
        self.needs_reference_or_dimension(rules, "angle");

        let kind = "perpendicular";
        let all_are = |kind: &str| self.all.iter().all(|element| element.is(kind));
        let are_alike = all_are("line") || all_are("plane");
        let is_triple = self.constrained.len() == 3;
        let holds = self.references.len() != 2 || are_alike;
        rules.demand(
            holds,
            kind,
            "WR1",
            "with two references it needs only lines or only planes",
        );
        let holds = self.is_directed_or_pair() || is_triple;
        rules.demand(
            holds,
            kind,
            "WR2",
            "without a reference it needs two or three elements",
        );
        let holds = self.is_directed() || !is_triple || are_alike;
        rules.demand(
            holds,
            kind,
            "WR3",
            "three elements must be all lines or all planes",
        );
    }

    fn of_contacts(&self, rules: &mut Rules) {
        let kind = "incidence";
        rules.demand(self.is_directed_or_pair(), kind, "WR1", PAIR);
        self.needs_few_near_points(rules, kind);
        self.needs_near_points_on_references(rules, kind);

        let holds = !any_is(&self.references, &["point", "plane", "spherical_surface"]);
        rules.demand(holds, "coaxial", "WR1", "its reference has no axis");

        let kind = "tangent";
        rules.demand(self.is_directed_or_pair(), kind, "WR1", PAIR);
        let holds = !(self.is_in_plane && self.entity.says("tangent_contact", "surface_contact"));
        rules.demand(holds, kind, "WR2", "a plane has no surface contact");
        self.needs_near_points_on_references(rules, kind);
    }

    fn of_symmetry_and_smoothness(&self, rules: &mut Rules) {
        let kind = "symmetry";
        let mirror = self.entity.link("mirror_element");
        rules.demand(!self.is_directed(), kind, "WR1", NO_REFERENCE);
        let holds = !any_is(mirror.as_slice(), &["direction", "vector"]);
        rules.demand(holds, kind, "WR2", "a direction cannot be a mirror");
        let holds = !(self.is_in_plane && any_is(mirror.as_slice(), &["plane"]));
        rules.demand(
            holds,
            kind,
            "WR3",
            "in two dimensions the mirror must be a line",
        );

        for kind in ["curve_smoothness", "surface_smoothness"] {
            rules.demand(!self.is_directed(), kind, "WR1", NO_REFERENCE);
        }
    }
}
