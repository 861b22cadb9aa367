//! `insert`: builds another sketch by itself, and adds its curves.

use super::calls::Arguments;
use super::value::{Spanned, Value};
use super::{Inputs, Lower, lower};
use crate::built::Built;
use crate::draft::drawing::Reading;
use crate::import;
use crate::lang::RustValue;
use crate::lang::ast::Syntax;
use crate::lang::files::{Content, Files, Saved};
use crate::model::{self, Model, Selection, parameter::no_such_parameter};
use sketch_base::diagnostic::{Code, Diagnostic, OtherFile, Place, Span};
use sketch_base::limits::Limits;
use sketch_base::units::{Angle, Unit};
use sketch_geometry::region::{Chain, Flaw, chains};
use std::sync::Arc;

/// What starting to build a sketch costs, in expressions.
const BUILD_WORK: usize = 1_000;

type Settings<'s> = [(&'s str, model::Value)];

/// How one sketch came to be built for another.
pub(in crate::lang) struct Insertion {
    /// The key that its own paths start from.
    pub(super) key: String,
    pub(super) file: Arc<OtherFile>,
    /// The `insert`, in the outermost program.
    pub(super) place: Arc<Place>,
    pub(super) open_files: Vec<String>,
    /// The work so far, since all files share one limit.
    pub(super) evaluated: usize,
}

/// `model` with other values for some parameters.
fn changed(model: &Model, settings: &Settings) -> Result<Model, Diagnostic> {
    let mut model = model.clone();
    for &(name, value) in settings {
        let index = model
            .parameters
            .iter()
            .position(|parameter| parameter.name == name);
        let index = index.ok_or_else(|| {
            no_such_parameter(
                name,
                model.parameters.iter().map(|parameter| parameter.name()),
            )
        })?;
        let parameter = &mut model.parameters[index];
        let value = parameter.accept(value, model.unit)?;
        if parameter.frozen && value != parameter.value {
            return Err(
                Diagnostic::new(Code::Domain, format!("`{name}` is frozen in that file"))
                    .help("insert its source, or its JSON"),
            );
        }
        parameter.value = value;
    }
    Ok(model)
}

/// The curves of a file whose loops cross, as a list of those loops, so that `union` can join them.
fn by_loops(selection: Selection, file: &Built) -> Selection {
    let curves = Vec::from_iter(file.shape());
    let (Selection::List(items), Err(Flaw::Crossing { .. } | Flaw::Overlap { .. })) =
        (&selection, file.region())
    else {
        return selection;
    };
    let chains = chains(&curves, file.solved.replay.allowance());
    if items.len() != curves.len() || chains.iter().any(|chain| !chain.closed) {
        return selection;
    }
    let members = |chain: &Chain| {
        Selection::List(
            chain
                .links
                .iter()
                .map(|&(index, _)| items[index].clone())
                .collect(),
        )
    };
    Selection::List(chains.iter().map(members).collect())
}

impl Lower<'_> {
    pub(super) fn insert(&mut self, a: &Arguments) -> Option<Value> {
        let at = a
            .get("p")
            .map(|at| self.point(at))
            .unwrap_or_else(|| self.draft.point(0.0, 0.0));
        let angle = a
            .get("a")
            .map(|angle| self.angle(angle))
            .unwrap_or_else(|| self.draft.constant(0.0));
        let scale = a.get("k").map(|scale| self.factor(scale));
        let (other, is_file) = match (&a["other"].0, a.get("settings")) {
            (Value::Text(path), settings) => {
                let reading = self.reading(a)?;
                (self.build_file(path, settings, &reading, a.span)?, true)
            }
            (Value::Sketch(_), _)
                if ["layers", "unit", "gap", "face"]
                    .iter()
                    .any(|option| a.get(option).is_some()) =>
            {
                let fault = Diagnostic::new(
                    Code::Type,
                    "`layer:`, `unit:`, `gap:` and `face:` say how a file is read",
                );
                self.fault(a.span, fault.help("read it with `ReadOptions` in Rust"));
                return None;
            }
            (Value::Sketch(sketch), None) => (sketch.clone(), false),
            (Value::Sketch(_), Some(settings)) => {
                let fault = Diagnostic::new(Code::Type, "`with:` sets the parameters of a file");
                self.fault(
                    settings.1,
                    fault.help("change a sketch in Rust, with `Sketch::with`"),
                );
                return None;
            }
            _ => {
                self.mismatch(
                    &a["other"],
                    "a path in double quotes, or a sketch that is brought in with `#`",
                );
                return None;
            }
        };
        self.effort.evaluated += other.elements().count();
        self.locate(a.span);
        // A file gives its shape alone, which can then serve as an area.
        let curves = other
            .elements()
            .filter(|curve| !(is_file && curve.is_construction()));
        let selection = match (is_file, scale) {
            (false, None) => import::insert(&mut self.draft, &other, at, angle),
            _ => import::place_curves(&mut self.draft, &other, curves, at, angle, scale),
        };
        Some(Value::from_selection(if is_file {
            by_loops(selection, &other)
        } else {
            selection
        }))
    }

    /// How the call asks for its file to be read.
    fn reading(&mut self, a: &Arguments) -> Option<Reading> {
        let mut reading = Reading::default();
        if let Some(layers) = a.get("layers") {
            let names = match &layers.0 {
                Value::List(items, _) if !items.is_empty() => &items[..],
                one => std::slice::from_ref(one),
            };
            for name in names {
                let Value::Text(name) = name else {
                    self.mismatch(
                        layers,
                        "the name of a layer in double quotes, or a list of them",
                    );
                    return None;
                };
                reading.layers.push(name.to_string());
            }
        }
        if let Some(unit) = a.get("unit") {
            reading.unit = Unit::named(self.word(unit, model::words_of("unit"))?);
        }
        if let Some(gap) = a.get("gap") {
            let width = self.decided(gap, Self::length)?;
            if width < 0.0 {
                let fault = Diagnostic::new(Code::Rule, "the gap must be zero or more");
                self.fault(gap.1, fault.help("`gap: 0` turns all healing off"));
                return None;
            }
            reading.gap = Some(width * self.draft.model.unit.in_mm());
        }
        if let Some(face) = a.get("face") {
            reading.wants_face = self.word(face, model::words_of("face")).map(|_| true)?;
        }
        Some(reading)
    }

    /// The value of a setting, for a file whose lengths are in `unit`.
    fn setting(&mut self, value: &Spanned, unit: Unit) -> Option<model::Value> {
        let Value::Number(_, dimension) = value.0 else {
            return Some(model::Value::Switch(
                self.decided(value, Self::switch)? != 0.0,
            ));
        };
        if dimension.is_angle() {
            return Some(Angle::radians(self.decided(value, Self::angle)?).into());
        }
        let number = self.decided(value, Self::number_as_it_is)?;
        Some(model::Value::Number(match dimension.nominal {
            1.0 => unit.convert(number, self.draft.model.unit),
            power => number * libm::pow(unit.convert(1.0, self.draft.model.unit), power.into()),
        }))
    }

    /// The sketch in the file at `path`. `None` if it has a fault, or is not known.
    fn build_file(
        &mut self,
        path: &str,
        settings: Option<&Spanned>,
        reading: &Reading,
        span: Span,
    ) -> Option<Arc<Built>> {
        let (key, content) = self
            .enter(path, reading)
            .map_err(|fault| self.fault(span, fault))
            .ok()?;
        let unit = match content {
            Content::Source(syntax) => syntax.unit(),
            Content::Saved(saved) => saved.model.unit,
            Content::Faulty(_) => return None,
        };
        let settings: Vec<(&str, model::Value)> = match settings {
            None => Vec::new(),
            Some(Spanned(Value::Settings(settings), _)) => settings
                .iter()
                .map(|(name, value)| Some((name.as_str(), self.setting(value, unit)?)))
                .collect::<Option<_>>()?,
            Some(other) => {
                self.mismatch(other, "settings such as `{ size: 8 }`");
                return None;
            }
        };
        let request = format!("{key} {settings:?} {reading:?}");
        if self.rehearsal.depth > 0 || self.effort.exhausted {
            return None;
        }
        if let Some(known) = self.inserted.get(&request) {
            return Some(known.clone());
        }
        self.effort.evaluated += BUILD_WORK;
        if self.work_so_far() > Limits::current().work {
            self.effort.exhausted = true;
            self.fault(
                span,
                Limits::current().too_much_work("building the inserted files"),
            );
            return None;
        }

        let mut built = match content {
            Content::Source(syntax) => self.build_program(
                &key,
                syntax,
                Inputs {
                    settings: &settings,
                    ..Inputs::new(self.inputs.files)
                },
                span,
            ),
            Content::Saved(saved) => self.build_saved(&key, saved, &settings, span)?,
            Content::Faulty(_) => return None,
        };
        if let Err(error) = built.check() {
            let errors = error
                .into_diagnostics()
                .into_iter()
                .filter(Diagnostic::is_error);
            let place = self.place(span).leading_to(
                Arc::new(OtherFile {
                    name: key,
                    text: String::new(),
                }),
                0,
            );
            self.draft.diagnostics.extend(errors.map(|fault| {
                if fault.places.is_empty() {
                    fault.at([place.clone()])
                } else {
                    fault
                }
            }));
            return None;
        }
        // The compiler's budget may have left some of it for later.
        let built = Arc::new(built.is_whole().then_some(built)?);
        self.inserted.insert(request, built.clone());
        Some(built)
    }

    fn build_program(&mut self, key: &str, syntax: &Syntax, inputs: Inputs, span: Span) -> Built {
        let has_own_files = !std::ptr::eq::<Files>(inputs.files, self.inputs.files);
        let insertion = Insertion {
            key: if has_own_files {
                String::new()
            } else {
                key.into()
            },
            file: self.inputs.files.shown(key),
            place: Arc::new(self.place(span)),
            open_files: if has_own_files {
                Vec::new()
            } else {
                self.open_files()
            },
            evaluated: self.effort.evaluated,
        };
        let lowered = lower(
            syntax,
            Inputs {
                compile_time: self.inputs.compile_time,
                insertion: Some(&insertion),
                ..inputs
            },
        );
        self.effort.evaluated = lowered.evaluated;
        Built::from_draft(lowered.draft)
    }

    fn build_saved(
        &mut self,
        key: &str,
        saved: &Saved,
        settings: &Settings,
        span: Span,
    ) -> Option<Built> {
        let place = self.place(span);
        self.draft.diagnostics.extend(
            saved
                .warnings
                .iter()
                .map(|warning| warning.clone().at([place.clone()])),
        );
        let Some(program) = saved.program.as_ref().filter(|_| !settings.is_empty()) else {
            let mut model = changed(&saved.model, settings)
                .map_err(|fault| self.fault(span, fault))
                .ok()?;
            model.sources = Default::default();
            return Some(Built::new(model, Vec::new()));
        };
        let sketch =
            |model: &Model| RustValue::Sketch(Arc::new(Built::new(model.clone(), Vec::new())));
        let sketches: Vec<RustValue> = program.sketches.iter().map(sketch).collect();
        let settings = [&saved.model.settings(), settings].concat();
        let inputs = Inputs {
            rust_values: Some(&sketches),
            settings: &settings,
            ..Inputs::new(&program.files)
        };
        Some(self.build_program(key, &program.syntax, inputs, span))
    }
}
