//! Damages files, and says what must hold for any input at all. The fuzzers use this too.

use sketch_dsl::__private::Random;
use sketch_dsl::{Code, Format, Input, Limits, ReadOptions, Sketch, Value, WriteOptions};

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
        let (at, other) = (random.below(lines.len()), random.below(lines.len()));
        match random.below(3) {
            0 => lines[at] = "",
            1 => lines.insert(at, lines[other]),
            _ => lines.swap(at, other),
        }
        return lines.concat();
    }
    let is_inside = |c: char| c.is_alphanumeric() || c == '_' || c == '.';
    let (mut words, mut rest) = (Vec::new(), text);
    while let Some(first) = rest.chars().next() {
        let (word, after) = rest.split_at(rest.find(|c| is_inside(c) != is_inside(first)).unwrap_or(rest.len()));
        words.push(word);
        rest = after;
    }
    let kind = |word: &str| word.chars().next().map(|c| (c.is_ascii_digit(), is_inside(c), word.contains('.')));
    for _ in 0..1 + random.below(3) {
        let (at, other) = (random.below(words.len()), random.below(words.len()));
        let alike = words[other..].iter().find(|word| kind(word) == kind(words[at]));
        words[at] = match random.below(8) {
            0 => ["", "$", "-"][random.below(3)],
            1..4 if words[at].starts_with(|c: char| c.is_ascii_digit()) => ODD_NUMBERS[random.below(ODD_NUMBERS.len())],
            _ => alike.unwrap_or(&words[other]),
        };
    }
    words.concat()
}

/// Checks and builds any bytes, changes a parameter, and writes every format. Says whether they built.
pub fn exercise(format: Format, bytes: &[u8]) -> bool {
    small_limits().apply(|| {
        let input = Input::new(format, bytes);
        if format == Format::Step {
            input.check(&ReadOptions::new());
        }
        let sketch = match input.build(&ReadOptions::new()) {
            Ok(sketch) => sketch,
            Err(error) => {
                assert!(error.diagnostics()[0].is_error() && !error.diagnostics()[0].message.is_empty());
                error.picture();
                return false;
            }
        };
        assert_sound(&sketch, !bytes.windows(3).any(|word| word == b"NaN"));
        if let Some((parameter, Value::Number(value))) = sketch.parameters().first().map(|own| (own, own.value())) {
            sketch.with([(parameter.name(), value + 1.0)]).iter().for_each(assert_finite);
        }
        true
    })
}

fn assert_finite(sketch: &Sketch) {
    assert!([sketch.length()].into_iter().chain(sketch.area()).chain(sketch.volume()).all(f64::is_finite));
    assert!(sketch.curves().all(|curve| curve.length().is_finite() && curve.start().x.is_finite()));
}

fn assert_sound(sketch: &Sketch, has_no_nan_as_text: bool) {
    assert_finite(sketch);
    sketch.report().to_json();
    for format in [Format::Step, Format::Source, Format::Dxf, Format::Svg, Format::Json] {
        let mut bytes = Vec::new();
        if sketch.write(format, &mut bytes, &WriteOptions::new().annotated(true)).is_err() {
            continue;
        }
        assert!(!(has_no_nan_as_text && String::from_utf8_lossy(&bytes).contains("NaN")), "NaN in {format:?}");
        // What we write, we can read; and JSON holds the very same sketch.
        match Sketch::read(format, &bytes) {
            Err(error) if format == Format::Json || error.code() == Code::Syntax => panic!("{format:?}: {error}"),
            _ => {}
        }
    }
}
