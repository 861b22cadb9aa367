use sketch_dsl::{Code, Error, Format, Input, ReadOptions, Sketch};
use std::path::{Path, PathBuf};

pub use sketch_dsl::__private::Random;

#[track_caller]
pub fn built(source: &str) -> Sketch {
    source
        .parse()
        .unwrap_or_else(|error| panic!("{error}\nin\n{source}"))
}

#[track_caller]
pub fn refused(source: &str, code: Code) -> Error {
    let error = source.parse::<Sketch>().map(drop).expect_err(source);
    assert_eq!(error.code(), code, "{error}\nin\n{source}");
    error
}

#[track_caller]
pub fn assert_near(actual: f64, expected: f64) {
    assert!(
        (actual - expected).abs() <= 1e-8 * expected.abs().max(1.0),
        "{actual} is not {expected}"
    );
}

#[track_caller]
pub fn through(format: Format, sketch: &Sketch) -> Sketch {
    let text = sketch.to_text(format).unwrap();
    Sketch::read(format, text.as_bytes())
        .unwrap_or_else(|error| panic!("{} as {format:?}: {error}", sketch.name()))
}

pub fn read_with(format: Format, text: &str, options: ReadOptions) -> Result<Sketch, Error> {
    Input::new(format, text.as_bytes()).build(&options)
}

/// The text of all its warnings that have `code`.
pub fn warned(sketch: &Sketch, code: Code) -> String {
    let own = sketch
        .warnings()
        .iter()
        .filter(|warning| warning.code == code);
    own.map(|warning| format!("{warning}\n")).collect()
}

/// A DXF in millimetres. `sections` and `entities` are codes and values with spaces between.
pub fn dxf(sections: &str, entities: &str) -> String {
    let tags = format!(
        "0 SECTION 2 HEADER 9 $INSUNITS 70 4 0 ENDSEC {sections} 0 SECTION 2 ENTITIES {entities} 0 ENDSEC 0 EOF"
    );
    tags.split_whitespace()
        .map(|word| format!("{word}\n"))
        .collect()
}

pub fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The files at any depth under `folder` that end in `ending`, in order.
pub fn files_under(folder: &Path, ending: &str) -> Vec<PathBuf> {
    let mut paths: Vec<PathBuf> = folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    paths.sort();
    let expand = |path: PathBuf| {
        if path.is_dir() {
            files_under(&path, ending)
        } else {
            vec![path]
        }
    };
    paths
        .into_iter()
        .flat_map(expand)
        .filter(|path| path.extension().is_some_and(|own| own == ending))
        .collect()
}

/// A STEP file in millimetres whose product's shape is the curve set `#99`, which `instances` must
/// define.
pub fn wireframe(instances: &str) -> String {
    format!(
        "ISO-10303-21;HEADER;FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');
FILE_SCHEMA(('AUTOMOTIVE_DESIGN'));ENDSEC;DATA;
#90=(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.));
#91=(NAMED_UNIT(*)PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.));
#92=(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNIT_ASSIGNED_CONTEXT((#90,#91))REPRESENTATION_CONTEXT('',''));
#93=GEOMETRICALLY_BOUNDED_WIREFRAME_SHAPE_REPRESENTATION('',(#99),#92);
#80=CARTESIAN_POINT('',(0.,0.,0.));#81=DIRECTION('',(0.,0.,1.));#82=DIRECTION('',(1.,0.,0.));
#83=AXIS2_PLACEMENT_3D('',#80,#81,#82);
{instances}
ENDSEC;END-ISO-10303-21;"
    )
}

/// Each part in `examples/`, with the name of its file.
pub fn gallery() -> Vec<(String, Sketch)> {
    let part = |path: PathBuf| match path.file_stem()?.to_str()? {
        "views" => None,
        "sensor_case" if !cfg!(feature = "kernel") => None,
        "gasket" => Some(("gasket".into(), crate::gallery::gasket::gasket().unwrap())),
        name => Some((name.into(), Sketch::open(&path).unwrap())),
    };
    files_under(&in_project("examples"), "rs")
        .into_iter()
        .filter_map(part)
        .collect()
}
