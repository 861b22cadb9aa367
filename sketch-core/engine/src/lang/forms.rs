//! How each command is written. The lowering reads calls by this table, the printer writes them by
//! it, and error messages quote it.

use crate::model::{ImportKind, Quantity, Signature, SolidQuantity, SpatialKind, words_of};
use sketch_base::collections::Map;
use std::sync::LazyLock;

/// Words that cannot be names.
pub const KEYWORDS: [&str; 8] = ["let", "for", "in", "if", "else", "require", "true", "false"];

/// How a form is lowered.
#[derive(Clone, Copy)]
pub enum Lowering {
    /// To this entity. The placeholders fill its attributes in order, and `_` stands for none.
    Command(&'static str, &'static str),
    Shape(Shorthand),
    Path,
    Step(PathStep),
    Construction,
    Subsketch {
        rigid: bool,
    },
    Insert,
    Plane,
    Extrude,
    Revolve,
    Area(AreaForm),
    Solid(SolidForm),
    Measure(Quantity),
    Diameter,
    Polar,
    Len,
    /// `error`, by which a function refuses its arguments.
    Refusal,
    Space(SpatialKind),
    Import(ImportKind),
}

/// A form that draws with a command of the standard, and has to work out its attributes.
#[derive(Clone, Copy)]
pub enum Shorthand {
    Polyline,
    RectangleByCorners,
    CentredRectangle,
    CircleByDiameter,
    ConcentricByDiameter,
    UprightEllipse,
    Ring,
    Slot,
    TurningArc,
    Bezier,
    CentredGrid,
}

/// A form of areas that is not just a command.
#[derive(Clone, Copy)]
pub enum AreaForm {
    Hull,
    Text,
    Trim { keeps: bool },
    Size,
    Centroid,
    Crossing,
    Clearance,
}

/// A form that makes a solid, or takes one.
#[derive(Clone, Copy)]
pub enum SolidForm {
    Extrude,
    Revolve,
    Hole,
    Blend { is_round: bool },
    Union,
    Split,
    Discard,
    Move(Motion),
    Measure(SolidQuantity),
}

/// A move or a pattern of solids.
#[derive(Clone, Copy)]
pub enum Motion {
    Translate,
    Rotate,
    Mirror,
    Ring,
    Grid,
}

/// A method of a path.
#[derive(Clone, Copy)]
pub enum PathStep {
    To,
    XTo,
    YTo,
    By,
    Along,
    ArcBy,
    TangentArc,
    Arc,
    Close,
}

/// Each form's usage. An argument is optional if it ends in `?` or shows its default, and in the
/// second case its key is its placeholder. The forms of one name stand together.
#[rustfmt::skip]
const TABLE: &[(&str, Lowering)] = {
    use {AreaForm::*,  Lowering::*, PathStep::*, Shorthand::{Slot, *}};
    &[
    ("line(p, q)", Command("create_line_segment_2_points", "p q")),
    ("line(p, tangent: c, near: n)", Command("create_line_segment_point_tangent", "p c n")),
    ("line(tangent: [a, b], near: [m, n])", Command("create_line_segment_2_tangents", "a m b n")),
    ("centreline(p, q)", Command("create_centreline", "p q")),
    ("polyline(points, closed: false)", Shape(Polyline)),
    ("rectangle(p, q, r)", Command("create_rectangle", "p q r")),
    ("rectangle(corner, opposite)", Shape(RectangleByCorners)),
    ("rectangle(centre: c, size: wh)", Shape(CentredRectangle)),
    ("polygon(sides: n, centre: c, radius: r, start: p?, circumscribed: false)",
        Command("create_polygon", "n c p circumscribed r")),
    ("circle(c, radius: r)", Command("create_circle_centre_point", "c r")),
    ("circle(c, diameter: d)", Shape(CircleByDiameter)),
    ("circle(concentric: k, radius: r)", Command("create_circle_concentric", "k r")),
    ("circle(concentric: k, diameter: d)", Shape(ConcentricByDiameter)),
    ("circle(through: [p, q])", Command("create_circle_2_points", "p q")),
    ("circle(through: [p, q, r])", Command("create_circle_3_points", "p q r")),
    ("circle(tangent: [a, b, c], near: [l, m, n])",
        Command("create_circle_3_tangents", "a l b m c n")),
    ("arc(through: [p, q, r])", Command("create_circular_arc_3_points", "p q r")),
    ("arc(centre: c, start: p, end: q, turn: ccw)",
        Command("create_circular_arc_centre_ends", "c p q turn")),
    ("arc(concentric: k, start: p, end: q, turn: ccw)",
        Command("create_circular_arc_concentric", "k p q turn")),
    ("arc(centre: c, start: p, end_angle: a, turn: ccw)",
        Command("create_circular_arc_start_centre_angle", "c p a turn")),
    ("arc(centre: c, start: p, chord: d, turn: ccw)",
        Command("create_circular_arc_start_centre_length", "c p d turn")),
    ("arc(start: p, end: q, sweep: a, turn: ccw)",
        Command("create_circular_arc_start_end_angle", "p q a turn")),
    ("arc(start: p, end: q, direction: d)",
        Command("create_circular_arc_start_end_direction", "p q d")),
    ("arc(start: p, end: q, radius: r, turn: ccw)",
        Command("create_circular_arc_start_end_radius", "p q r turn")),
    ("arc(centre: c, radius: r, start_angle: a, end_angle: b)",
        Command("create_circular_arc_angles", "c r a b")),
    ("arc(centre: c, radius: r, start_angle: a, end_angle: b, turn: t)", Shape(TurningArc)),
    ("arc(tangent: [a, b, c], near: [l, m, n])",
        Command("create_circular_arc_3_tangents", "a l b m c n")),
    ("ellipse(axis: [p, q], side: r)", Command("create_ellipse_3_points", "p q r")),
    ("ellipse(centre: c, axis: p, side: q)", Command("create_ellipse_centre_point", "c p q")),
    ("ellipse(centre: c, radii: ab)", Shape(UprightEllipse)),
    ("spline(points, closed: false)", Command("create_spline", "points closed")),
    ("spline(points, start_direction: d?, end_direction: e?)",
        Command("explicit_spline", "points d e")),
    ("bezier(points)", Shape(Bezier)),
    ("parabola(start: p, shoulder: s, end: q)", Command("create_parabolic_arc", "p s q")),
    ("fillet(a, b, radius: r, near: p?, right_of: [s, t]?, trim: true)",
        Command("create_fillet", "a s b t r trim p")),
    ("fillet(list, radius: r, trim: true)", Command("fillet_corners", "list r trim")),
    ("fillet(list, radius: r, only: all, at: corners?, trim: true)",
        Command("fillet_some_corners", "list r trim only corners")),
        ("fillet(s, radius: size, only: all, at: edges?)", Solid(SolidForm::Blend { is_round: true })),
    ("chamfer(a, b, length: d, near: p?, right_of: [s, t]?, trim: true)",
        Command("create_chamfer", "a s b t d _ trim p")),
    ("chamfer(a, b, lengths: (d, e), near: p?, right_of: [s, t]?, trim: true)",
        Command("create_chamfer", "a s b t d e trim p")),
    ("chamfer(list, length: d, trim: true)", Command("chamfer_corners", "list d trim")),
    ("chamfer(list, length: d, only: all, at: corners?, trim: true)",
        Command("chamfer_some_corners", "list d trim only corners")),
        ("chamfer(s, length: size, only: all, at: edges?)", Solid(SolidForm::Blend { is_round: false })),
    ("divide(c, at: p)", Command("create_divided_curve", "c p")),
    ("trim(c, by: others, remove: p)", Area(Trim { keeps: false })),
    ("trim(c, by: others, keep: p)", Area(Trim { keeps: true })),
    ("translate(sel, by: (dx, dy), copy: false)",
        Command("sketch_transform_translate", "sel copy dx dy")),
    ("translate(s, by: (dx, dy, dz), copy: false)", Solid(SolidForm::Move(Motion::Translate))),
    ("rotate(sel, about: p, by: a, turn: ccw, copy: false)",
        Command("sketch_transform_rotate", "sel copy a p turn")),
    ("rotate(s, about: axis, by: angle, turn: ccw, copy: false)",
        Solid(SolidForm::Move(Motion::Rotate))),
    ("mirror(sel, about: line, copy: false)",
        Command("sketch_transform_mirror", "sel copy line")),
    ("mirror(s, about: plane, copy: false)", Solid(SolidForm::Move(Motion::Mirror))),
    ("scale(sel, about: p, by: k, copy: false)",
        Command("sketch_transform_scale", "sel copy k k p")),
    ("scale(sel, about: p, by: (kx, ky), copy: false)",
        Command("sketch_transform_scale", "sel copy kx ky p")),
    ("grid(sel, rows: m, columns: n, spacing: (along, across), direction: d?, turn: ccw)",
        Command("create_pattern_rectangular", "sel d m n across along turn")),
    ("grid(sel, rows: m, columns: n, spacing: (along, across), direction: d?, turn: ccw, centred: false)",
        Shape(CentredGrid)),
    ("grid(s, rows: m, columns: n, spacing: (along, across), direction: d?, turn: ccw, centred: false)",
        Solid(SolidForm::Move(Motion::Grid))),
    ("ring(sel, about: c, count: n, step: a?, aligned: true, reference: p?)", Shape(Ring)),
    ("ring(s, about: axis, count: n, step: angle?)", Solid(SolidForm::Move(Motion::Ring))),
    ("point(p)", Command("explicit_point", "p")),
    ("elliptical_arc(centre: c, u: u, v: v, from: a, to: b)",
        Command("explicit_elliptical_arc", "c u v a b")),
    ("hyperbola(centre: c, u: u, v: v, from: s, to: t)",
        Command("explicit_hyperbola", "c u v s t")),
    ("b_spline(points, degree: n, knots: k, weights: w?)",
        Command("explicit_b_spline", "n points k w")),
    ("offset(c, by: d)", Command("explicit_offset", "c d")),
    ("union(list)", Command("area_union", "list")),
    ("union(s)", Solid(SolidForm::Union)),
    ("outset(a, by: d, join: round)", Command("area_outset", "a d join")),
    ("inset(a, by: d, join: round)", Command("area_inset", "a d join")),
    ("stroke(curves, width: w, ends: round)", Command("area_stroke", "curves w ends")),
    ("split(a, by: line, keep: p)", Command("area_split", "a line p")),
    ("split(s, by: plane, keep: p)", Solid(SolidForm::Split)),
    ("hull(things)", Area(Hull)),
    ("text(string, at: p?, height: h, align: left, font: path?)", Area(Text)),
    ("discard(sel)", Command("discard_curves", "sel")),
    ("discard(s)", Solid(SolidForm::Discard)),
    ("area(a)", Area(Size)),
    ("centroid(a)", Area(Centroid)),
    ("crossing(a, b, near: p?)", Area(Crossing)),
    ("clearance(a, b)", Area(Clearance)),
    ("path(p)", Path),
    (".to(q)", Step(To)),
    (".by(step)", Step(By)),
    (".by(length, at: direction)", Step(Along)),
    (".x_to(x)", Step(XTo)),
    (".y_to(y)", Step(YTo)),
    (".arc_by(angle, radius: r)", Step(ArcBy)),
    (".arc_to(q)", Step(TangentArc)),
    (".arc_to(q, radius: r, turn: ccw)", Step(Arc)),
    (".close()", Step(Close)),
    ("slot(p, q, width: w)", Shape(Slot)),
    ("construction(sel)", Construction),
    ("subsketch(sel)", Subsketch { rigid: false }),
    ("rigid(sel)", Subsketch { rigid: true }),
    ("insert(other, at: p?, angle: a?, scale: k?, with: settings?, layer: layers?, unit: unit?, gap: gap?, face: face?)", Insert),
    ("plane(name)", Plane),
    ("plane(origin: o?, normal: n, x_axis: x?)", Plane),
    ("extrude(depth)", Extrude),
    ("extrude(a, depth: d, from: s?, taper: t?, on: plane?)", Solid(SolidForm::Extrude)),
    ("extrude(a, from: s?, to: e, taper: t?, on: plane?)", Solid(SolidForm::Extrude)),
    ("revolve(about: line, by: a?)", Revolve),
    ("revolve(a, about: line, by: angle?, on: plane?)", Solid(SolidForm::Revolve)),
    ("hole(s, at: points, diameter: d, depth: h?, from: z?, counterbore: (wide, deep)?, countersink: (wider, angle)?, reversed: false, on: plane?)",
        Solid(SolidForm::Hole)),
    ("volume(s)", Solid(SolidForm::Measure(SolidQuantity::Volume))),
    ("bodies(s)", Solid(SolidForm::Measure(SolidQuantity::Bodies))),
    ("length(a)", Measure(Quantity::Length)),
    ("radius(a)", Measure(Quantity::Radius)),
    ("diameter(a)", Diameter),
    ("distance(a, b)", Measure(Quantity::Distance)),
    ("distance(a, to: ref)", Measure(Quantity::Distance)),
    ("angle(a, b)", Measure(Quantity::Angle)),
    ("angle(a, to: ref)", Measure(Quantity::Angle)),
    ("parallel_offset(a, b)", Measure(Quantity::Offset)),
    ("parallel_offset(a, to: ref)", Measure(Quantity::Offset)),
    ("polar(r, angle)", Polar),
    ("len(list)", Len),
    ("error(message)", Refusal),
    ("space_line(p, q)", Space(SpatialKind::Line)),
    ("space_circle(c, radius: r, normal: n)", Space(SpatialKind::Circle)),
    ("flat(o, normal: n, x_axis: x?)", Space(SpatialKind::Plane)),
    ("cylinder(o, axis: n, radius: r)", Space(SpatialKind::Cylinder)),
    ("cone(o, axis: n, half_angle: a)", Space(SpatialKind::Cone)),
    ("sphere(o, radius: r)", Space(SpatialKind::Sphere)),
    ("torus(o, axis: n, radii: (major, minor))", Space(SpatialKind::Torus)),
    ("project(thing, along: d?)", Import(ImportKind::Projection)),
    ("intersect(thing, reach: r?)", Import(ImportKind::Intersection)),
    ("section(other)", Import(ImportKind::Section)),
    ("silhouette(other, along: d?)", Import(ImportKind::Silhouette)),
    ]
};

/// How an argument's value is taken apart.
#[derive(Clone, Copy, PartialEq)]
pub enum Brackets {
    None,
    List,
    Pair,
}

pub struct Slot {
    pub key: Option<&'static str>,
    pub brackets: Brackets,
    pub placeholders: Vec<&'static str>,
    pub optional: bool,
    pub default: Option<&'static str>,
}

pub struct Form {
    pub name: &'static str,
    usage: &'static str,
    pub slots: Vec<Slot>,
    pub lowering: Lowering,
    /// For a plain command, its row of the table and the placeholder of each attribute.
    pub signature: Option<&'static Signature>,
    pub order: Vec<&'static str>,
}

impl Slot {
    fn new(text: &'static str) -> Self {
        let (key, value) = text
            .split_once(": ")
            .map_or((None, text), |(key, value)| (Some(key), value));
        let default = {
            let is_first_choice = key.is_some_and(|key| words_of(key).first() == Some(&value));
            (is_first_choice || matches!(value, "true" | "false" | "ccw")).then_some(value)
        };
        let brackets = [('[', Brackets::List), ('(', Brackets::Pair)]
            .into_iter()
            .find(|(open, _)| value.starts_with(*open));
        let placeholders = default
            .and(key)
            .unwrap_or(value)
            .trim_matches(['[', ']', '(', ')', '?'])
            .split(", ")
            .collect();
        Self {
            key,
            brackets: brackets.map_or(Brackets::None, |found| found.1),
            placeholders,
            optional: default.is_some() || value.ends_with('?'),
            default,
        }
    }
}

impl Form {
    fn new(&(usage, lowering): &(&'static str, Lowering)) -> Self {
        let (entity, order) = if let Lowering::Command(entity, order) = lowering {
            (entity, order)
        } else {
            ("", "")
        };
        let (name, arguments) = usage[..usage.len() - 1].split_once('(').unwrap_or_default();
        let mut inside = false;
        let slots = arguments.split(|c| {
            inside = (inside || matches!(c, '[' | '(')) && !matches!(c, ']' | ')');
            c == ',' && !inside
        });
        let slots = slots
            .filter(|slot| !slot.is_empty())
            .map(|slot| Slot::new(slot.trim()))
            .collect();
        Self {
            name,
            usage,
            slots,
            lowering,
            signature: Signature::of(entity),
            order: order.split_whitespace().collect(),
        }
    }

    pub fn all() -> &'static [Self] {
        static FORMS: LazyLock<Vec<Form>> = LazyLock::new(|| TABLE.iter().map(Form::new).collect());
        &FORMS
    }

    /// The forms of one name, which stand together in the table.
    pub fn named(name: &str) -> &'static [Self] {
        static BY_NAME: LazyLock<Map<&str, &[Form]>> = LazyLock::new(|| {
            let groups = Form::all().chunk_by(|a, b| a.name == b.name);
            groups.rev().map(|forms| (forms[0].name, forms)).collect()
        });
        BY_NAME.get(name).copied().unwrap_or_default()
    }

    /// Whether it is the form for solids of a call that also takes curves.
    pub fn is_twin_for_solids(&self) -> bool {
        matches!(
            self.lowering,
            Lowering::Solid(
                SolidForm::Union
                    | SolidForm::Blend { .. }
                    | SolidForm::Split
                    | SolidForm::Discard
                    | SolidForm::Move(_)
            )
        )
    }

    /// The form as messages show it.
    pub fn usage(&self) -> String {
        self.usage
            .replace('?', "")
            .replace(": wh", ": (w, h)")
            .replace(": ab", ": (a, b)")
            .replace(": settings", ": { name: value }")
    }
}
