//! Damages files, and says what must hold for any input at all. The fuzzers use this too.

use sketch_dsl::__private::Random;
use sketch_dsl::{
    Code, Diagnostic, Error, Format, Input, Limits, Parameter, ReadOptions, Sketch, Unit, Value,
    WriteOptions,
};

use std::collections::BTreeSet;

pub fn small_limits() -> Limits {
    let mut limits = Limits::default();
    (limits.curves, limits.work) = (2_000, 50_000);
    limits
}

const ODD_NUMBERS: [&str; 14] = [
    "0",
    "1",
    "2",
    "3",
    "0.5",
    "1e-9",
    "1e-300",
    "1e9",
    "1e59",
    "1e300",
    "4294967295",
    "360",
    "180",
    "6.283185307179586",
];

/// Swaps, drops or replaces a few words or lines of `text`.
pub fn damaged(text: &str, random: &mut Random) -> String {
    if random.below(6) == 0 {
        let mut lines: Vec<&str> = text.split_inclusive('\n').collect();
        let at = random.below(lines.len());
        let other = random.below(lines.len());
        match random.below(3) {
            0 => lines[at] = "",
            1 => lines.insert(at, lines[other]),
            _ => lines.swap(at, other),
        }
        return lines.concat();
    }
    let is_inside = |c: char| c.is_alphanumeric() || c == '_' || c == '.';
    let mut words = Vec::new();
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let (word, after) = rest.split_at(
            rest.find(|c| is_inside(c) != is_inside(first))
                .unwrap_or(rest.len()),
        );
        words.push(word);
        rest = after;
    }
    let kind = |word: &str| {
        word.chars()
            .next()
            .map(|c| (c.is_ascii_digit(), is_inside(c), word.contains('.')))
    };
    for _ in 0..1 + random.below(3) {
        let at = random.below(words.len());
        let other = random.below(words.len());
        let alike = words[other..]
            .iter()
            .find(|word| kind(word) == kind(words[at]));
        words[at] = match random.below(8) {
            0 => ["", "$", "-"][random.below(3)],
            1..4 if words[at].starts_with(|c: char| c.is_ascii_digit()) => {
                ODD_NUMBERS[random.below(ODD_NUMBERS.len())]
            }
            _ => alike.unwrap_or(&words[other]),
        };
    }
    words.concat()
}

/// Checks and builds any bytes, changes a parameter, and writes every format.
///
/// `None` if they are refused. Otherwise it gives a line for each file that was written but cannot
/// be built again.
pub fn exercise(format: Format, bytes: &[u8]) -> Option<Vec<String>> {
    small_limits().apply(|| {
        let input = Input::new(format, bytes);
        let findings = (format == Format::Step).then(|| input.check(&ReadOptions::new()));
        let sketch = match input.build(&ReadOptions::new()) {
            Ok(sketch) => sketch,
            Err(error) => {
                assert_explained(&error);
                if let Some(findings) = findings {
                    let is_found = findings.iter().any(Diagnostic::is_error);
                    assert!(is_found, "the check passes what is refused: {error}");
                }
                return None;
            }
        };
        assert_finite(&sketch);
        sketch.report().to_json();
        change_first_parameter(&sketch);
        if format == Format::Source {
            search_family(&sketch);
        }
        let has_nan_as_text = bytes.windows(3).any(|word| word == b"NaN");
        let formats = [
            Format::Step,
            Format::Source,
            Format::Dxf,
            Format::Svg,
            Format::Json,
        ];
        assert_meshes(&sketch);
        assert_cuts(&sketch);
        assert_plain_data(&sketch);
        let faults = formats.map(|format| write_and_read(&sketch, format, has_nan_as_text));
        Some(faults.into_iter().flatten().collect())
    })
}

fn assert_explained(error: &Error) {
    let first = &error.diagnostics()[0];
    assert!(first.is_error(), "{error}");
    assert!(!first.message.is_empty());
    error.picture();
}

/// A value outside the domain is refused as such. One inside it is taken, or fails for some other
/// reason.
fn change_first_parameter(sketch: &Sketch) {
    let Some(parameter) = sketch.parameters().first() else {
        return;
    };
    let Value::Number(value) = parameter.value() else {
        return;
    };
    let is_allowed = parameter.domain().contains(value + 1.0);
    match sketch.with([(parameter.name(), value + 1.0)]) {
        Ok(changed) => {
            assert!(is_allowed, "{} has left its domain", parameter.name());
            assert_finite(&changed);
        }
        Err(error) => {
            assert_explained(&error);
            if !is_allowed {
                assert_eq!(error.code(), Code::Domain, "{error}");
            }
        }
    }
}

/// A member that the search blames does fail.
fn search_family(sketch: &Sketch) {
    if let Some(values) = sketch.search_family().counterexample {
        let outcome = sketch.with(values.iter().map(|(name, value)| (name, *value)));
        let is_at_defaults = |own: &Parameter| own.value() == own.default_value();
        assert!(
            outcome.is_err() || !sketch.parameters().iter().all(is_at_defaults),
            "{values:?}"
        );
    }
}

fn assert_finite(sketch: &Sketch) {
    assert!(
        [sketch.length()]
            .into_iter()
            .chain(sketch.area())
            .chain(sketch.volume())
            .chain(sketch.surface())
            .chain(sketch.mass())
            .all(f64::is_finite)
    );
    assert!(
        sketch
            .curves()
            .all(|curve| curve.length().is_finite() && curve.start().x.is_finite())
    );
}

/// A solid has a mesh in which each side of a triangle is met by another that runs against it.
fn assert_meshes(sketch: &Sketch) {
    let Some([low, high]) = sketch.solid_bounds() else {
        return;
    };
    let mesh = match sketch.mesh((high - low).norm() / 300.0) {
        Ok(mesh) => mesh,
        Err(error) => return assert_eq!(error.code(), Code::Limit, "{error}"),
    };
    let sides = |[a, b, c]: &[u32; 3]| [(*a, *b), (*b, *c), (*c, *a)];
    let sides: BTreeSet<_> = mesh.triangles().iter().flat_map(sides).collect();
    assert_eq!(sides.len(), 3 * mesh.triangles().len());
    assert!(sides.iter().all(|&(from, to)| sides.contains(&(to, from))));
}

/// An area is given as finite loops and triangles, or refused with a reason.
fn assert_plain_data(sketch: &Sketch) {
    let Some([low, high]) = sketch.bounds() else {
        return;
    };
    let chord = (high - low).norm() / 300.0;
    match sketch
        .loops(chord)
        .and_then(|loops| Ok((loops, sketch.triangles(chord)?)))
    {
        Ok((loops, filling)) => {
            let bulges = loops
                .iter()
                .flat_map(|own| &own.segments)
                .map(|segment| segment.bulge);
            assert!(bulges.chain(filling.vertices.concat()).all(f64::is_finite));
        }
        Err(error) => assert_explained(&error),
    }
}

/// A file for a cutter is refused with a reason, or can be parsed again.
fn assert_cuts(sketch: &Sketch) {
    for (format, kerf) in [(Format::Svg, 0.0), (Format::Dxf, 0.2)] {
        let mut bytes = Vec::new();
        match sketch.write(
            format,
            &mut bytes,
            &WriteOptions::new().kerf(kerf, Unit::Mm),
        ) {
            Ok(_) => {
                let fault = Sketch::read(format, &bytes).err();
                assert_ne!(
                    fault.as_ref().map(Error::code),
                    Some(Code::Syntax),
                    "{fault:?}"
                );
            }
            Err(error) => assert_explained(&error),
        }
    }
}

/// Why `format` cannot hold `sketch`, if it cannot.
fn refusal(sketch: &Sketch, format: Format) -> Option<Code> {
    // A plain SVG shows every curve and point that is not construction geometry.
    let has_shape = || {
        let picture = sketch.to_text(Format::Svg).unwrap();
        let is_drawn = picture.contains("<path") || picture.contains("<circle");
        is_drawn || !sketch.space_constraints().is_empty()
    };
    match format {
        Format::Step if !has_shape() => Some(Code::Empty),
        Format::Source if !sketch.is_planar() => Some(Code::Type),
        _ => None,
    }
}

/// Gives the fault, if the written file cannot be built again.
fn write_and_read(sketch: &Sketch, format: Format, has_nan_as_text: bool) -> Option<String> {
    let mut bytes = Vec::new();
    let options = WriteOptions::new().annotated(true);
    let refused = sketch.write(format, &mut bytes, &options).err();
    assert_eq!(
        refused.as_ref().map(Error::code),
        refusal(sketch, format),
        "{format:?}: {refused:?}"
    );
    if !has_nan_as_text {
        assert!(
            !String::from_utf8_lossy(&bytes).contains("NaN"),
            "NaN in {format:?}"
        );
    }
    if refused.is_some() || format == Format::Svg {
        return None;
    }
    let error = Sketch::read(format, &bytes).err()?;
    // What we write, we can parse; and JSON holds the very same sketch.
    assert_ne!(error.code(), Code::Syntax, "{format:?}: {error}");
    assert_ne!(format, Format::Json, "{error}");
    let is_blank =
        error.code() == Code::Empty && sketch.curves().next().is_none() && sketch.is_planar();
    (!is_blank).then(|| format!("{format:?}: {error}"))
}
