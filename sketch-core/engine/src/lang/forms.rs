//! How each command is written. The lowering reads calls by this table, the printer writes them by it, and error
//! messages quote it.

use crate::model::Signature;
use std::sync::LazyLock;

/// Words that cannot be names.
pub const KEYWORDS: [&str; 8] = ["let", "for", "in", "if", "else", "require", "true", "false"];

/// The usage; the entity; and the placeholder that fills each of its attributes, or `_` for none. An argument is
/// optional if it ends in `?` or shows its default, and in the second case its key is its placeholder. A form with no
/// entity is lowered by hand.
const TABLE: &[(&str, &str, &str)] = &[
    ("line(p, q)", "create_line_segment_2_points", "p q"),
    ("line(p, tangent: c, near: n)", "create_line_segment_point_tangent", "p c n"),
    ("line(tangent: [a, b], near: [m, n])", "create_line_segment_2_tangents", "a m b n"),
    ("centreline(p, q)", "create_centreline", "p q"),
    ("polyline(points, closed: false)", "", ""),
    ("rectangle(p, q, r)", "create_rectangle", "p q r"),
    ("rectangle(corner, opposite)", "", ""),
    ("rectangle(centre: c, size: wh)", "", ""),
    (
        "polygon(sides: n, centre: c, radius: r, start: p?, circumscribed: false)",
        "create_polygon",
        "n c p circumscribed r",
    ),
    ("circle(c, radius: r)", "create_circle_centre_point", "c r"),
    ("circle(c, diameter: d)", "", ""),
    ("circle(concentric: k, radius: r)", "create_circle_concentric", "k r"),
    ("circle(concentric: k, diameter: d)", "", ""),
    ("circle(through: [p, q])", "create_circle_2_points", "p q"),
    ("circle(through: [p, q, r])", "create_circle_3_points", "p q r"),
    ("circle(tangent: [a, b, c], near: [l, m, n])", "create_circle_3_tangents", "a l b m c n"),
    ("arc(through: [p, q, r])", "create_circular_arc_3_points", "p q r"),
    ("arc(centre: c, start: p, end: q, turn: ccw)", "create_circular_arc_centre_ends", "c p q turn"),
    ("arc(concentric: k, start: p, end: q, turn: ccw)", "create_circular_arc_concentric", "k p q turn"),
    ("arc(centre: c, start: p, end_angle: a, turn: ccw)", "create_circular_arc_start_centre_angle", "c p a turn"),
    ("arc(centre: c, start: p, chord: d, turn: ccw)", "create_circular_arc_start_centre_length", "c p d turn"),
    ("arc(start: p, end: q, sweep: a, turn: ccw)", "create_circular_arc_start_end_angle", "p q a turn"),
    ("arc(start: p, end: q, direction: d)", "create_circular_arc_start_end_direction", "p q d"),
    ("arc(start: p, end: q, radius: r, turn: ccw)", "create_circular_arc_start_end_radius", "p q r turn"),
    ("arc(centre: c, radius: r, start_angle: a, end_angle: b)", "create_circular_arc_angles", "c r a b"),
    ("arc(tangent: [a, b, c], near: [l, m, n])", "create_circular_arc_3_tangents", "a l b m c n"),
    ("ellipse(axis: [p, q], side: r)", "create_ellipse_3_points", "p q r"),
    ("ellipse(centre: c, axis: p, side: q)", "create_ellipse_centre_point", "c p q"),
    ("ellipse(centre: c, radii: ab)", "", ""),
    ("spline(points, closed: false)", "create_spline", "points closed"),
    ("parabola(start: p, shoulder: s, end: q)", "create_parabolic_arc", "p s q"),
    ("fillet(a, b, radius: r, near: p?, right_of: [s, t]?, trim: true)", "create_fillet", "a s b t r trim p"),
    ("fillet(list, radius: r, trim: true)", "fillet_corners", "list r trim"),
    ("chamfer(a, b, length: d, near: p?, right_of: [s, t]?, trim: true)", "create_chamfer", "a s b t d _ trim p"),
    ("chamfer(a, b, lengths: (d, e), near: p?, right_of: [s, t]?, trim: true)", "create_chamfer", "a s b t d e trim p"),
    ("chamfer(list, length: d, trim: true)", "chamfer_corners", "list d trim"),
    ("divide(c, at: p)", "create_divided_curve", "c p"),
    ("translate(sel, by: (dx, dy), copy: false)", "sketch_transform_translate", "sel copy dx dy"),
    ("rotate(sel, about: p, by: a, turn: ccw, copy: false)", "sketch_transform_rotate", "sel copy a p turn"),
    ("mirror(sel, about: line, copy: false)", "sketch_transform_mirror", "sel copy line"),
    ("scale(sel, about: p, by: k, copy: false)", "sketch_transform_scale", "sel copy k k p"),
    ("scale(sel, about: p, by: (kx, ky), copy: false)", "sketch_transform_scale", "sel copy kx ky p"),
    (
        "grid(sel, rows: m, columns: n, spacing: (along, across), direction: d?, turn: ccw)",
        "create_pattern_rectangular",
        "sel d m n across along turn",
    ),
    ("ring(sel, about: c, count: n, step: a?, aligned: true, reference: p?)", "", ""),
    ("point(p)", "explicit_point", "p"),
    ("elliptical_arc(centre: c, u: u, v: v, from: a, to: b)", "explicit_elliptical_arc", "c u v a b"),
    ("hyperbola(centre: c, u: u, v: v, from: s, to: t)", "explicit_hyperbola", "c u v s t"),
    ("b_spline(points, degree: n, knots: k, weights: w?)", "explicit_b_spline", "n points k w"),
    ("offset(c, by: d)", "explicit_offset", "c d"),
    ("path(p)", "", ""),
    (".to(q)", "", ""),
    (".by(step)", "", ""),
    (".arc_to(q)", "", ""),
    (".arc_to(q, radius: r, turn: ccw)", "", ""),
    (".close()", "", ""),
    ("slot(p, q, width: w)", "", ""),
    ("construction(sel)", "", ""),
    ("subsketch(sel)", "", ""),
    ("rigid(sel)", "", ""),
    ("insert(other, at: p?, angle: a?)", "", ""),
    ("plane(name)", "", ""),
    ("plane(origin: o?, normal: n, x_axis: x?)", "", ""),
    ("extrude(depth)", "", ""),
    ("revolve(about: line, by: a?)", "", ""),
    ("length(a)", "", ""),
    ("radius(a)", "", ""),
    ("diameter(a)", "", ""),
    ("distance(a, b)", "", ""),
    ("distance(a, to: ref)", "", ""),
    ("angle(a, b)", "", ""),
    ("angle(a, to: ref)", "", ""),
    ("parallel_offset(a, b)", "", ""),
    ("parallel_offset(a, to: ref)", "", ""),
    ("polar(r, angle)", "", ""),
    ("len(list)", "", ""),
    ("space_line(p, q)", "", ""),
    ("space_circle(c, radius: r, normal: n)", "", ""),
    ("flat(o, normal: n)", "", ""),
    ("cylinder(o, axis: n, radius: r)", "", ""),
    ("cone(o, axis: n, half_angle: a)", "", ""),
    ("sphere(o, radius: r)", "", ""),
    ("torus(o, axis: n, radii: (major, minor))", "", ""),
    ("project(thing, along: d?)", "", ""),
    ("intersect(thing, reach: r?)", "", ""),
    ("section(other)", "", ""),
    ("silhouette(other, along: d?)", "", ""),
];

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
    pub signature: Option<&'static Signature>,
    pub order: Vec<&'static str>,
}

impl Slot {
    fn new(text: &'static str) -> Self {
        let (key, value) = text.split_once(": ").map_or((None, text), |(key, value)| (Some(key), value));
        let default = matches!(value, "true" | "false" | "ccw").then_some(value);
        let brackets =
            [('[', Brackets::List), ('(', Brackets::Pair)].into_iter().find(|(open, _)| value.starts_with(*open));
        let placeholders =
            default.and(key).unwrap_or(value).trim_matches(['[', ']', '(', ')', '?']).split(", ").collect();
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
    fn new(&(usage, entity, order): &(&'static str, &'static str, &'static str)) -> Self {
        let (name, arguments) = usage[..usage.len() - 1].split_once('(').unwrap_or_default();
        let mut inside = false;
        let slots = arguments.split(|c| {
            inside = (inside || matches!(c, '[' | '(')) && !matches!(c, ']' | ')');
            c == ',' && !inside
        });
        let slots = slots.filter(|slot| !slot.is_empty()).map(|slot| Slot::new(slot.trim())).collect();
        Self { name, usage, slots, signature: Signature::of(entity), order: order.split_whitespace().collect() }
    }

    pub fn all() -> &'static [Self] {
        static FORMS: LazyLock<Vec<Form>> = LazyLock::new(|| TABLE.iter().map(Form::new).collect());
        &FORMS
    }

    /// The forms of one name, which stand together in the table.
    pub fn named(name: &str) -> &'static [Self] {
        let rest = &Self::all()[Self::all().iter().take_while(|form| form.name != name).count()..];
        &rest[..rest.iter().take_while(|form| form.name == name).count()]
    }

    /// The form as messages show it.
    pub fn usage(&self) -> String {
        self.usage.replace('?', "").replace(": wh", ": (w, h)").replace(": ab", ": (a, b)")
    }
}
