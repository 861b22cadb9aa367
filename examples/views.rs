//! Imported geometry: `cargo run --example views -- PART` draws the section and the silhouette of a
//! solid on the xz plane.

use sketch_dsl::prelude::*;

/// The part's section and its silhouette. Imported curves are construction geometry, which an
/// annotated SVG shows.
fn views(part: &Sketch) -> [(&'static str, Result<Sketch, Error>); 2] {
    [
        ("section", sketch! { plane(xz); section(#(part.clone())); }),
        (
            "silhouette",
            sketch! { plane(xz); silhouette(#(part.clone())); },
        ),
    ]
}

fn main() -> Result<(), Error> {
    let part = match std::env::args().nth(1) {
        Some(path) => Sketch::open(path)?,
        None => {
            sketch! { circle((0, 20), radius: 6); revolve(about: centreline((0, 0), (1, 0))); }?
        }
    };
    for (name, view) in views(&part) {
        let view = view?;
        view.save_with(format!("{name}.svg"), &WriteOptions::new().annotated(true))?;
        view.save(format!("{name}.json"))?;
        println!("wrote {name}.svg and {name}.json");
    }
    Ok(())
}
