//! What the preview page shows.

use crate::arguments::Source;
use crate::render::{Listing, render};
use annotate_snippets::Renderer;
use serde_json::{Value as Json, json};
use sketch_dsl::__private::failing_stretches;
use sketch_dsl::{Angle, Domain, Error, Format, Input, Parameter, Sketch, Value, WriteOptions};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

/// The chord error of the solid that is shown, as a share of its radius: under a pixel.
const CHORD: f64 = 5e-4;

/// Its coordinates are rounded to so many steps in that radius, which keeps the answer short.
const STEPS: f64 = 1e6;

pub struct Preview<'a> {
    path: &'a Path,
    source: &'a Source,
    /// What the last sketch that built looked like.
    last_good: Json,
    /// The last answer about the sliders, and the version that it is for.
    marks: (u64, String),
    /// The last answer, and a hash of what it was made from.
    cached: (u64, String),
    /// The other files that the source named then.
    dependencies: Vec<PathBuf>,
}

fn control(parameter: &Parameter) -> Json {
    let is_angle = matches!(parameter.value(), Value::Angle(_));
    let shown = |number: f64| {
        if is_angle {
            Angle::radians(number).to_degrees()
        } else {
            number
        }
    };
    let [low, high] = parameter.domain().ends().map(|end| end.map(shown));
    json!({
        "name": parameter.name(),
        "description": parameter.description(),
        "value": parameter.value().as_f64(),
        "isSwitch": matches!(parameter.value(), Value::Switch(_)),
        "suffix": if is_angle { "deg" } else { "" },
        "min": low,
        "max": high,
        "step": if let Domain::Stepped { step, .. } = parameter.domain() { Some(shown(*step)) } else { parameter.is_count().then_some(1.0) },
        "options": if let Domain::Listed(members) = parameter.domain() { Some(members.iter().copied().map(shown).collect::<Vec<_>>()) } else { None },
    })
}

/// The mesh of the sketch's solid, moved and scaled to lie within the unit sphere.
fn solid(sketch: &Sketch) -> Option<Json> {
    let [low, high] = sketch.solid_bounds()?;
    let radius = (high - low).norm() / 2.0;
    let middle = low + (high - low) / 2.0;
    let mesh = sketch.mesh(CHORD * radius).ok()?;
    let placed = mesh.vertices().iter().map(|vertex| {
        <[f64; 3]>::from((vertex - middle) / radius).map(|part| (part * STEPS).round() / STEPS)
    });
    Some(
        json!({ "vertices": Vec::from_iter(placed), "triangles": mesh.triangles(), "edges": mesh.edges() }),
    )
}

impl<'a> Preview<'a> {
    pub fn new(path: &'a Path, source: &'a Source) -> Self {
        Self {
            path,
            source,
            last_good: Json::Null,
            marks: (0, String::new()),
            cached: (0, String::new()),
            dependencies: Vec::new(),
        }
    }

    fn build_from(&self, input: &Input, settings: &[(String, Value)]) -> Result<Sketch, Error> {
        input
            .build(&self.source.options_with(settings))
            .or_else(|error| {
                // The page may still hold a value for a parameter that the source no longer has.
                let base = input.build(&self.source.options())?;
                let known: Vec<_> = settings
                    .iter()
                    .filter(|(name, _)| base.parameters().iter().any(|own| own.name() == name))
                    .cloned()
                    .collect();
                if known.len() < settings.len() {
                    input.build(&self.source.options_with(&known))
                } else {
                    Err(error)
                }
            })
    }

    pub fn build(&self, settings: &[(String, Value)]) -> Result<Sketch, Error> {
        self.build_from(&Input::open(self.path)?, settings)
    }

    /// A hash of all that the state is made from.
    fn version(&self, text: &str, settings: &[(String, Value)]) -> u64 {
        let mut hasher = DefaultHasher::new();
        (text, format!("{settings:?}")).hash(&mut hasher);
        for path in &self.dependencies {
            let stamp = path
                .metadata()
                .ok()
                .map(|metadata| (metadata.len(), metadata.modified().ok()));
            stamp.hash(&mut hasher);
        }
        hasher.finish()
    }

    /// For each parameter, the stretches of its slider in which the part would fail, as JSON.
    pub fn marks(&mut self, settings: &[(String, Value)]) -> &str {
        let (version, _) = self.state(settings);
        if self.marks.0 != version {
            // Values that fail still leave a sketch to vary, but a source that fails does not.
            let sketch = self.build(&[]).or_else(|_| self.build(settings)).ok();
            let marks = sketch.iter().flat_map(|sketch| {
                let shown = |stretches: Vec<[Value; 2]>| {
                    json!(Vec::from_iter(
                        stretches.into_iter().map(|ends| ends.map(Value::as_f64))
                    ))
                };
                let names = sketch.parameters().iter().map(|own| own.name().to_string());
                names.zip(failing_stretches(sketch, settings).into_iter().map(shown))
            });
            self.marks = (version, Json::Object(marks.collect()).to_string());
        }
        &self.marks.1
    }

    /// The state as JSON, and a number that changes when it does.
    pub fn state(&mut self, settings: &[(String, Value)]) -> (u64, &str) {
        let input = Input::open(self.path);
        let text = input.as_ref().map_or_else(Error::to_string, Input::text);
        if self.cached.0 != self.version(&text, settings) {
            self.dependencies = input.as_ref().map_or(Vec::new(), Input::dependencies);
            let version = self.version(&text, settings);
            let built = input
                .as_ref()
                .map_err(Error::clone)
                .and_then(|input| self.build_from(input, settings));
            let is_source = input
                .as_ref()
                .is_ok_and(|input| matches!(input.format(), Format::Source | Format::Rust));
            let lines: Vec<&str> = text.lines().filter(|_| is_source).collect();
            if let Ok(sketch) = &built {
                let mut picture = Vec::new();
                let _ = sketch.write(
                    Format::Svg,
                    &mut picture,
                    &WriteOptions::new().annotated(true),
                );
                let controls: Vec<Json> = sketch
                    .parameters()
                    .iter()
                    .filter(|own| sketch.has_program() || !own.is_frozen())
                    .map(control)
                    .collect();
                self.last_good = json!({ "picture": String::from_utf8_lossy(&picture), "solid": solid(sketch), "report": sketch.report(), "description": sketch.description(), "parameters": controls, "lines": lines });
            }
            let listing = input.as_ref().ok().map(Listing::new);
            let diagnostics = built
                .as_ref()
                .map_or_else(Error::diagnostics, Sketch::warnings);
            let messages: Vec<Json> = diagnostics.iter().map(|fault| json!({ "isError": fault.is_error(), "text": render(listing.as_ref(), fault, &Renderer::plain()) })).collect();
            let remains = built
                .as_ref()
                .err()
                .filter(|_| self.last_good.is_null())
                .and_then(Error::picture)
                .map(|picture| json!({ "picture": picture, "parameters": [], "lines": lines }));
            let file = self.path.file_name().unwrap_or_default().to_string_lossy();
            let state = json!({ "version": version.to_string(), "file": file, "isGood": built.is_ok(), "messages": messages, "sketch": remains.as_ref().unwrap_or(&self.last_good) });
            self.cached = (version, state.to_string());
        }
        (self.cached.0, &self.cached.1)
    }
}
