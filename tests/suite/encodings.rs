//! Files as people save them, and names that look like markup.

use crate::support::{built, refused, through};
use sketch_dsl::Code;
use sketch_dsl::fixtures::assert_same_shape;
use sketch_dsl::prelude::*;

const SOURCE: &str = "/// Größe\npart Disc;\nparam r = 2.5;\nlet rim = circle((0, 0), radius: r);\nline((0, 0), (1, 1));\n";

fn savings(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let wide = |mark: &str, bytes: fn(u16) -> [u8; 2]| {
        format!("{mark}{text}")
            .encode_utf16()
            .flat_map(bytes)
            .collect()
    };
    vec![
        ("a byte-order mark", format!("\u{feff}{text}").into()),
        ("UTF-16LE", wide("\u{feff}", u16::to_le_bytes)),
        ("UTF-16BE", wide("\u{feff}", u16::to_be_bytes)),
        ("UTF-16 with no mark", wide("", u16::to_le_bytes)),
        ("Windows-1252", text.chars().map(|c| c as u8).collect()),
        (
            "CRLF",
            text.replace("\r\n", "\n").replace('\n', "\r\n").into(),
        ),
        ("CR", text.replace("\r\n", "\n").replace('\n', "\r").into()),
        ("blank lines", format!("\n\n  \n{text}\n \n\n").into()),
        ("padding", format!("{text}\x1a\0\0\0").into()),
    ]
}

#[test]
fn every_format_opens_however_it_was_saved() {
    let sketch = built(SOURCE);
    let root = tempfile::tempdir().unwrap();
    let folder = root.path().join("pièces détachées");
    std::fs::create_dir(&folder).unwrap();
    let written = [
        ("STP", Format::Step),
        ("DXF", Format::Dxf),
        ("Json", Format::Json),
    ];
    let texts = written.map(|(ending, format)| (ending, sketch.to_text(format).unwrap()));
    for (ending, text) in texts.into_iter().chain([
        ("SKETCH", SOURCE.into()),
        ("RS", format!("sketch! {{\n{SOURCE}}}\n")),
    ]) {
        for (how, bytes) in savings(&text) {
            let path = folder.join("a part").with_extension(ending);
            std::fs::write(&path, bytes).unwrap();
            let opened =
                Sketch::open(&path).unwrap_or_else(|error| panic!("{ending} with {how}: {error}"));
            assert_same_shape(&sketch, &opened, 1e-12);
            // DXF has no place for a description.
            let description = if ending == "DXF" { "" } else { "Größe" };
            assert_eq!(opened.description(), description, "{ending} with {how}");
        }
    }
}

#[test]
fn ambiguous_numbers_are_explained() {
    assert!(
        refused(
            "rotate(point((1, 0)), about: (0, 0), by: 45°);",
            Code::Syntax
        )
        .to_string()
        .contains("45deg")
    );
    assert!(
        refused("circle((0, 0), radius: 2,5);", Code::Syntax)
            .to_string()
            .contains("2.5")
    );
    let dxf = built(SOURCE).to_text(Format::Dxf).unwrap();
    let read = |number| Sketch::read(Format::Dxf, dxf.replace("2.5", number).as_bytes());
    assert_eq!(read("2,5").unwrap().length(), read("2.5").unwrap().length());
    assert_eq!(read("1,002.5").unwrap_err().code(), Code::Syntax);
}

#[test]
fn a_name_stays_text_in_every_format() -> Result<(), Error> {
    for hostile in [
        "'); #9=X(",
        "</text><script>alert(1)</script>",
        "a\n  0\nEOF\n",
        "*/ \"\\ } line((0, 0), (9, 9));",
    ] {
        let b = Builder::new(hostile);
        b.describe(hostile);
        b.circle((0, 0), b.length_param(hostile, 2.0, 1.0..=3.0))
            .named(&format!("{hostile}!"));
        let sketch = b.build()?;
        for format in [Format::Step, Format::Json, Format::Dxf, Format::Source] {
            assert_same_shape(&sketch, &through(format, &sketch), 1e-12);
        }
        let back = through(Format::Step, &sketch);
        assert_eq!(
            [back.name(), back.description(), back.parameters()[0].name()],
            [hostile; 3]
        );
        let mut svg = Vec::new();
        sketch.write(Format::Svg, &mut svg, &WriteOptions::new().annotated(true))?;
        assert!(!String::from_utf8_lossy(&svg).contains("<script"));
    }
    Ok(())
}

#[test]
fn a_dxf_turn_that_was_rounded_up_is_still_whole() {
    for end in ["6.28318531", "6.2831853", "6.28319"] {
        let text = format!(
            "0\nSECTION\n2\nENTITIES\n0\nELLIPSE\n10\n0\n20\n0\n11\n2\n21\n0\n40\n0.5\n41\n0\n42\n{end}\n0\nENDSEC\n0\nEOF\n"
        );
        let area = Sketch::read(Format::Dxf, text.as_bytes())
            .unwrap()
            .area()
            .unwrap();
        assert!((area - std::f64::consts::TAU).abs() < 1e-12);
    }
}
