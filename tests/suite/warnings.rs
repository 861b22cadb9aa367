//! Warnings of a shape that builds, but is probably not the one that was meant.

use crate::support::{built, in_project, read_with, refused, warned};
use sketch_dsl::{Code, Format, ReadOptions, Sketch, Unit};

const PLATE: &str = "rectangle((0, 0), (40, 30))";

#[test]
fn an_area_that_misses_takes_nothing_away() {
    for cutter in ["circle((90, 10), radius: 3)", "rectangle((40, 5), (50, 9))"] {
        let source = format!("{PLATE} - {cutter};");
        assert!(warned(&built(&source), Code::Unused).contains("takes nothing away"));
        assert_eq!(
            built(&format!("allow unused; {source}")).warnings().len(),
            0
        );
    }
    for sound in [
        format!("{PLATE} - circle((40, 10), radius: 0.001);"),
        format!("{PLATE} - rectangle((-1, 29.9999), (41, 31));"),
        format!("{PLATE} - if false {{ circle((9, 9), radius: 1) }};"),
        format!("require area({PLATE} - circle((90, 10), radius: 3) - circle((99, 9), radius: 1)) == 1200;"),
"allow bodies; let h = extrude(circle((5, 5), radius: 2), depth: 5); for x in [0, 30] { extrude(rectangle((x, 0), (x + 20, 10)), depth: 5) - h; }".into(),
        "for x in [0, 50] { rectangle((x, 0), (x + 40, 30)) - circle((9, 9), radius: 3); }".into(),
    ] {
        assert_eq!(built(&sound).warnings().len(), 0, "{sound}");
    }
    let measured = format!(
        "let d = {PLATE} - circle((90, 10), radius: 3); require area(d) > 10; extrude(d, depth: 1);"
    );
    assert!(warned(&built(&measured), Code::Unused).contains("takes nothing away"));
    refused("allow conflict;", Code::Syntax);
    refused("fn f() { allow unused; } f();", Code::Syntax);
}

#[cfg(feature = "kernel")]
#[test]
fn a_port_in_the_cavity_takes_nothing_away() {
    let case = |port: &str| {
        built(&format!("let tray = extrude({PLATE}, depth: 20) - extrude(rectangle((2, 2), (38, 28)), from: 2, to: 20);
            let vented = tray - extrude(circle((20, 10), radius: 2), from: -3, to: 1, on: xz);
            vented - extrude(circle((15, 10), radius: 3), {port}, on: yz);"))
    };
    assert!(warned(&case("from: 10, to: 38"), Code::Unused).contains("takes nothing away"));
    assert_eq!(case("from: 10, to: 39").warnings().len(), 0);
}

#[test]
fn the_frame_of_a_sheet_is_pointed_out_with_its_layers() {
    // Beside the part there is now a plain circle, which is larger.
    let text = std::fs::read_to_string(in_project("examples/parts/supplier.dxf")).unwrap();
    let text = text.replace("15350", "15550").replace(
        "0\nTEXT\n",
        "0\nCIRCLE\n8\nFRAME\n10\n15450\n20\n-4780\n40\n55\n0\nTEXT\n",
    );
    let read = |options| read_with(Format::Dxf, &text, options).unwrap();
    let layers = "`CENTRES`, `FRAME`, `HOLES`, `OUTLINE`";
    let help = |sketch: Sketch, code| {
        sketch
            .warnings()
            .iter()
            .find(|warning| warning.code == code)?
            .help
            .clone()
    };
    let healing = || ReadOptions::new().gap(0.3, Unit::Mm);
    assert!(
        help(read(healing()), Code::Bodies)
            .unwrap()
            .contains(layers)
    );
    assert_eq!(
        help(
            read(healing().layer("outline").layer("holes")),
            Code::Bodies
        ),
        None
    );
}

#[test]
fn a_place_far_from_the_origin_keeps_its_decimals() {
    let open =
        "polyline([(152460.5, 0), (152480, 0), (152480, 9), (152460.46, 0)]); require closed;";
    let message = refused(open, Code::Require).to_string();
    assert!(
        message.contains("(152460.5, 0)") && message.contains("(152460.46, 0)"),
        "{message}"
    );
}

#[test]
fn a_template_is_not_taken_for_no_sketch() {
    let error = Sketch::open(in_project("tests/design_rules/housing.rs")).unwrap_err();
    assert!(error.to_string().contains("macro_rules!"), "{error}");
}
