//! What this language has for the words of others: OpenSCAD, build123d, CadQuery, KCL, Python and
//! Rust.

/// For those who take `cylinder`, `cone`, `sphere` and `torus` for solids.
pub(super) const ROUND_SOLIDS: &str = "a solid cylinder is `extrude(circle(p, radius: r), depth: h)`, and a ball, a cone or a ring is `revolve(a, about: y_axis)` of half its section";

/// `name` without what tells one style of naming from another.
fn plain(name: &str) -> String {
    name.replace('_', "").to_lowercase()
}

/// For a call that does not exist.
pub(super) fn for_call(name: &str) -> Option<&'static str> {
    Some(match plain(name).as_str() {
        "difference" | "subtract" | "subtract2d" | "cut" => "write `a - b`",
        "intersection" | "common" => "write `a & b`",
        "fuse" | "add" | "merge" => "write `a + b`, or `union([a, b, c])`",
        "square" | "rect" | "rectangle" => {
            "write `rectangle((0, 0), (w, h))`, or `rectangle(centre: (0, 0), size: (w, h))`"
        }
        "rectanglerounded" | "roundedrect" | "roundedrectangle" => {
            "write `fillet(rectangle((0, 0), (w, h)), radius: r)`"
        }
        "cube" | "box" => "write `extrude(rectangle((0, 0), (w, h)), depth: d)`",
        "circle" => "write `circle((0, 0), radius: r)`",
        "regularpolygon" | "ngon" | "hexagon" => {
            "write `polygon(sides: 6, centre: (0, 0), radius: r)`"
        }
        "polygon" | "triangle" => "write `polyline([p, q, r], closed: true)`",
        "slotcentertocenter" | "slotoverall" | "slot2d" => "write `slot(p, q, width: w)`",
        "linearextrude" | "pad" => {
            "write `extrude(a, depth: d)`, or `extrude(depth)` to sweep all that is drawn"
        }
        "pocket" | "cutblind" | "cutthruall" => "write `s - extrude(a, from: bottom, to: top)`",
        "cborehole" | "counterborehole" => {
            "write `hole(s, at: p, diameter: d, counterbore: (diameter, depth))`"
        }
        "cskhole" | "countersinkhole" => {
            "write `hole(s, at: p, diameter: d, countersink: (diameter, 90deg))`"
        }
        "loft" | "sweep" => {
            "a solid is made with `extrude` or `revolve`; there are no lofts and no sweeps along a path"
        }
        "rotateextrude" => {
            "write `revolve(a, about: y_axis)`, or `revolve(about: y_axis)` to turn all that is drawn"
        }
        "shell" => {
            "hollow it with `s - extrude(inset(a, by: wall), from: wall, to: top)`, where `a` is its profile"
        }
        "minkowski" | "offset2d" | "buffer" => "write `outset(a, by: d)` or `inset(a, by: d)`",
        "makehull" | "convexhull" => "write `hull([a, b])`",
        "move" | "moved" | "pos" | "location" | "locations" => {
            "write `translate(a, by: (x, y))`, or draw it there"
        }
        "copy" | "clone" => "write `translate(a, by: (0, 0), copy: true)`",
        "polarlocations" | "polararray" | "patterncircular2d" | "circularpattern" => {
            "write `ring(a, about: p, count: n)`"
        }
        "gridlocations" | "rarray" | "patternlinear2d" | "linearpattern" | "array" => {
            "write `grid(a, rows: m, columns: n, spacing: (dx, dy))`"
        }
        "workplane" | "startsketchon" | "buildsketch" | "buildpart" | "sketch" => {
            "there is nothing to start: each statement draws at once, and `plane(xz);` places the sketch"
        }
        "startprofile" | "startprofileat" | "moveto" => {
            "start with `path(p)`, and go on with `.to(q)`"
        }
        "threepointarc" => "write `arc(through: [p, q, r])`",
        "vector" | "vec2" | "point2" => "a point or a vector is written `(x, y)`",
        "range" => "write `0..n`, or `a..b step s`",
        "import" | "importdxf" | "importstep" | "importsvg" => "write `insert(\"file.dxf\")`",
        "echo" | "print" | "show" | "showobject" => {
            "name a value with a top-level `let`, and `sketch info` shows it; `sketch watch` shows the shape"
        }
        "assert" => "write `require a < b;`",
        "radians" | "degrees" | "toradians" | "todegrees" => {
            "an angle has its unit, as in `30deg`; `n * 1deg` makes one, and `a / 1deg` gives its degrees"
        }
        "norm" | "hypot" | "dist" => "write `distance(p, q)`",
        "log" => "write `ln(x)`",
        "int" | "trunc" => "write `floor(x)`, `ceil(x)` or `round(x)`",
        "mod" => "write `a % b`",
        "equal" => {
            "write `equal_length(a, b)` or `equal_radius(a, b)`; numbers are made equal with `a == b;`"
        }
        "fix" | "lock" => "write `fixed(a)`; a number without `~` never moves anyway",
        "color" => "a sketch has no colours; leave it out",
        _ => return None,
    })
}

/// For a method that does not exist.
pub(super) fn for_method(name: &str) -> Option<&'static str> {
    Some(match plain(name).as_str() {
        "lineto" => "write `.to((x, y))`",
        "line" | "rline" => "write `.to(q)` for a point, or `.by((dx, dy))` for a step",
        "hline" | "xline" | "hlineto" => "write `.x_to(x)`, or `.by((dx, 0))`",
        "vline" | "yline" | "vlineto" => "write `.y_to(y)`, or `.by((0, dy))`",
        "polarline" | "angledline" => "write `.by(length, at: 30deg)`",
        "tangentarcpoint" | "tangentialarc" => "write `.arc_to(q)`, or `.arc_by(angle, radius: r)`",
        "radiusarc" => "write `.arc_to(q, radius: r)`",
        "push" | "append" => {
            "a list never changes; a loop gives one, as in `let list = for i in 0..n { … };`, and `concat(a, b)` joins two"
        }
        "iter" | "map" | "filter" | "enumerate" => {
            "write `for x in list if condition { … }`, which gives the list of its values"
        }
        "powi" | "powf" => "write `pow(base, exponent)`",
        "edges" | "vertices" => {
            "a result is a list of its curves, and `.corners` lists its corners; `fillet(a, radius: r)` rounds them all"
        }
        _ => return None,
    })
}

/// For a name that has no value.
pub(super) fn for_name(name: &str) -> Option<&'static str> {
    Some(match name {
        "buildable" => "it stands alone, as `require buildable;`",
        "x" | "X" => {
            "the axis is `x_axis`, and a point's coordinate is `p.x`; any other name is given with `let`"
        }
        "y" | "Y" => {
            "the axis is `y_axis`, and a point's coordinate is `p.y`; any other name is given with `let`"
        }
        "origin" | "ORIGIN" => "write `(0, 0)`",
        "math" | "Math" | "np" => "leave out the module: write `pi`, `sin(…)` or `sqrt(…)`",
        "cq" | "Plane" | "Axis" => {
            "there is nothing to start: each statement draws at once; the planes are `xy`, `xz` and `yz`, and the axes `x_axis` and `y_axis`"
        }
        "XY" | "XZ" | "YZ" => "the planes are `xy`, `xz` and `yz`",
        "tau" | "TAU" => "write `2 * pi`, or `360deg` for the angle",
        "clockwise" | "CW" => "write `cw`",
        "mm" | "cm" | "inch" | "deg" | "rad" | "MM" | "IN" => {
            "a unit follows a number, as in `5mm`; to give a name one, write `n * 1mm`"
        }
        "fine" | "medium" | "coarse" => "a fit is a string, as in `fit: \"fine\"`",
        "None" | "null" | "undef" => "leave the argument out",
        _ => return None,
    })
}

/// For an argument that `call` does not have, and for which no other key would do.
pub(super) fn for_key(call: &str, key: &str) -> Option<&'static str> {
    Some(match (call, key) {
        ("circle", "centre" | "at") => {
            "the centre comes first, without a name: `circle(p, radius: r)`"
        }
        ("rectangle", "width" | "height" | "w" | "h") => {
            "write `rectangle(centre: (0, 0), size: (w, h))`"
        }
        ("polygon", "points") => {
            "for an outline through points, write `polyline([p, q, r], closed: true)`"
        }
        ("extrude", "height" | "length" | "amount") => {
            "write `extrude(a, depth: 5)`, or `extrude(5)` to sweep all that is drawn"
        }
        ("extrude", "both" | "centre" | "center" | "symmetric") => {
            "write `extrude(a, from: -d / 2, to: d / 2)`"
        }
        ("extrude", "draft" | "twist" | "scale") => {
            "the walls of an extrusion lean with `taper: 3deg`, and cannot twist"
        }
        ("cylinder" | "cone" | "sphere" | "torus", "h" | "height" | "r" | "d" | "r1" | "r2") => {
            ROUND_SOLIDS
        }
        ("hole", "radius") => "a hole is given by its `diameter:`",
        ("offset", "r" | "delta" | "amount") => {
            "for an area, write `outset(a, by: d)` or `inset(a, by: d)`"
        }
        ("line", "start" | "end" | "from" | "to") => "write `line(p, q)`",
        _ => return None,
    })
}

/// The keys that another language's `key` may stand for, the likeliest first.
pub(super) fn keys_like(key: &str) -> &'static [&'static str] {
    match plain(key).as_str() {
        "r" | "rad" => &["radius"],
        "d" | "dia" => &["diameter", "by"],
        "h" | "fontsize" | "size" => &["height", "radius", "length"],
        "v" | "vector" | "offset" | "amount" | "distance" | "delta" | "factor" | "angle" | "a" => {
            &["by", "length"]
        }
        "centre" | "origin" | "around" | "axis" | "pivot" | "position" | "pos" => {
            &["about", "at", "centre"]
        }
        "n" | "number" | "instances" | "copies" | "sidecount" | "nsides" => &["count", "sides"],
        "cols" | "xcount" => &["columns"],
        "ycount" => &["rows"],
        "pitch" | "step" => &["spacing"],
        "radius" => &["length", "radii", "width"],
        "close" => &["closed"],
        "halign" => &["align"],
        _ => &[],
    }
}

/// The key that `key` most likely stands for.
pub(super) fn usual_key(key: &str) -> &str {
    if matches!(key, "r" | "d" | "h") {
        keys_like(key)[0]
    } else {
        key
    }
}
