//! Meshes for printers: binary STL, and 3MF. Both are in millimetres.

mod zip;

use crate::svg::escaped;
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_engine::built::Built;
use sketch_geometry::mesh::Mesh;
use std::fmt::Write;

/// The text at the start of an STL file. It may not begin with `solid`, as that of a text file
/// does.
const STL_HEADER: &str = "sketch-dsl, in millimetres";
const STL_HEADER_BYTES: usize = 80;

/// A number in STL has 24 bits, and rounding to those may move it by this share of its size.
const SINGLE_ROUNDING: f64 = f32::EPSILON as f64 / 2.0;

const XML: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";
const MODEL_PATH: &str = "3D/3dmodel.model";

/// The bytes of a binary STL file, and a warning if its numbers are too coarse for `chord`.
pub fn stl(built: &Built, chord: f64) -> Result<(Vec<u8>, Vec<Diagnostic>), Diagnostic> {
    let mesh = built.mesh(chord)?;
    let mm = built.model.unit.in_mm();
    let reach = mesh
        .vertices()
        .iter()
        .map(|vertex| vertex.coords.amax())
        .fold(0.0, f64::max);
    let too_far = |code, what: &str| {
        Diagnostic::new(
            code,
            format!("STL has too few digits for this part, so {what}"),
        )
        .help("move it nearer the origin, or write 3MF")
    };

    let mut bytes = format!("{STL_HEADER:STL_HEADER_BYTES$}").into_bytes();
    bytes.extend([0; 4]);
    let mut count = 0u32;
    for triangle in mesh.triangles() {
        let corners = triangle.map(|vertex| mesh.vertices()[vertex as usize] * mm);
        let rounded @ [a, b, c] = corners.map(|corner| corner.coords.map(|part| part as f32 + 0.0));
        // An edge that rounding has shrunk to a point takes its two triangles with it.
        if a == b || b == c || c == a {
            continue;
        }
        let normal = (corners[1] - corners[0])
            .cross(&(corners[2] - corners[0]))
            .try_normalize(0.0);
        for vector in [normal.unwrap_or_default().map(|part| part as f32)]
            .into_iter()
            .chain(rounded)
        {
            bytes.extend(vector.iter().flat_map(|part| part.to_le_bytes()));
        }
        bytes.extend([0; 2]);
        count += 1;
    }
    if count == 0 || reach * mm > f64::from(f32::MAX) {
        return Err(too_far(Code::Geometry, "it cannot be written"));
    }
    bytes[STL_HEADER_BYTES..][..4].copy_from_slice(&count.to_le_bytes());
    let is_coarse = reach * SINGLE_ROUNDING > chord;
    Ok((
        bytes,
        Vec::from_iter(
            is_coarse.then(|| too_far(Code::Skipped, "it is not within the chord error")),
        ),
    ))
}

fn model_text(built: &Built, mesh: &Mesh) -> String {
    let mm = built.model.unit.in_mm();
    let mut text = format!(
        "{XML}<model unit=\"millimeter\" xmlns=\"http://schemas.microsoft.com/3dmanufacturing/core/2015/02\">\n"
    );
    for (key, value) in [
        ("Title", &built.model.name),
        ("Description", &built.model.description),
    ] {
        if !value.is_empty() {
            let _ = writeln!(
                text,
                "<metadata name=\"{key}\">{}</metadata>",
                escaped(value)
            );
        }
    }
    text += "<resources>\n<object id=\"1\" type=\"model\">\n<mesh>\n<vertices>\n";
    for vertex in mesh.vertices() {
        let [x, y, z] =
            [vertex.x, vertex.y, vertex.z].map(|part| sketch_base::number::exact(part * mm));
        let _ = writeln!(text, "<vertex x=\"{x}\" y=\"{y}\" z=\"{z}\"/>");
    }
    text += "</vertices>\n<triangles>\n";
    for [a, b, c] in mesh.triangles() {
        let _ = writeln!(text, "<triangle v1=\"{a}\" v2=\"{b}\" v3=\"{c}\"/>");
    }
    text + "</triangles>\n</mesh>\n</object>\n</resources>\n<build>\n<item objectid=\"1\"/>\n</build>\n</model>\n"
}

/// The bytes of a 3MF file.
pub fn three_mf(built: &Built, chord: f64) -> Result<Vec<u8>, Diagnostic> {
    let types = format!(
        "{XML}<Types xmlns=\"http://schemas.openxmlformats.org/package/2006/content-types\">\n\
         <Default Extension=\"rels\" ContentType=\"application/vnd.openxmlformats-package.relationships+xml\"/>\n\
         <Default Extension=\"model\" ContentType=\"application/vnd.ms-package.3dmanufacturing-3dmodel+xml\"/>\n\
         </Types>\n"
    );
    let relationships = format!(
        "{XML}<Relationships xmlns=\"http://schemas.openxmlformats.org/package/2006/relationships\">\n\
         <Relationship Id=\"model\" Target=\"/{MODEL_PATH}\" Type=\"http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel\"/>\n\
         </Relationships>\n"
    );
    let model = model_text(built, &built.mesh(chord)?);
    let files = [
        ("[Content_Types].xml", &types),
        ("_rels/.rels", &relationships),
        (MODEL_PATH, &model),
    ];
    zip::archive(&files.map(|(name, text)| (name, text.as_bytes()))).ok_or_else(|| {
        Diagnostic::new(Code::Limit, "the mesh takes more than 4 GB as 3MF")
            .help("allow a larger chord error")
    })
}
