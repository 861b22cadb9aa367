//! The report that `sketch info` prints.

use super::Sketch;
use serde::{Serialize, Serializer};
use sketch_base::diagnostic::{Diagnostic, Error};
use sketch_base::units::{Angle, Unit};
use sketch_engine::built::CurveKind;
use sketch_engine::family::{Coverage, Verdict};
use sketch_engine::model::{Named, Value};
use sketch_geometry::Xy;
use sketch_geometry::space::{SpaceCurve, Xyz};
use std::time::Duration;

/// A sketch's figures, for serialising. Lengths are in the sketch's unit and angles in degrees.
///
/// ```
/// # use sketch_core::Sketch;
/// let square: Sketch = "rectangle((0, 0), (4, 4));".parse()?;
/// assert!(square.report().to_json().contains(r#""area":16.0"#));
/// # Ok::<(), sketch_core::Error>(())
/// ```
#[derive(Clone, Debug, Default, Serialize)]
pub struct Report {
    name: String,
    unit: Unit,
    mm_per_unit: f64,
    #[serde(serialize_with = "in_order")]
    parameters: Vec<(String, Entry)>,
    frozen: Vec<String>,
    #[serde(serialize_with = "in_order")]
    values: Vec<(String, Entry)>,
    curves: Vec<CurveEntry>,
    points: Vec<Vec<f64>>,
    length: Option<f64>,
    bounds: Option<[Vec<f64>; 2]>,
    area: Option<f64>,
    no_area: Option<String>,
    section: Option<SectionEntry>,
    volume: Option<f64>,
    surface: Option<f64>,
    mass: Option<f64>,
    centre_of_mass: Option<Vec<f64>>,
    solid_bounds: Option<[Vec<f64>; 2]>,
    bodies: Option<usize>,
    faces: Option<usize>,
    plane: Option<PlaneEntry>,
    dof: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    domain: Option<DomainEntry>,
    diagnostics: Vec<Diagnostic>,
    #[serde(skip_serializing_if = "Option::is_none")]
    timings: Option<Timings>,
    #[serde(skip)]
    solve_time: Duration,
}

#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
enum Entry {
    Number(f64),
    Count(u32),
    Switch(bool),
    Point(Vec<f64>),
}

impl Entry {
    fn of(value: Value, is_count: bool) -> Self {
        match value {
            Value::Switch(on) => Self::Switch(on),
            _ if is_count => Self::Count(value.as_f64() as u32),
            _ => Self::Number(value.as_f64()),
        }
    }
}

#[derive(Clone, Debug, Serialize)]
struct CurveEntry {
    name: String,
    kind: CurveKind,
    start: Vec<f64>,
    end: Vec<f64>,
    length: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    centre: Option<Vec<f64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    radius: Option<f64>,
    construction: bool,
}

#[derive(Clone, Debug, Serialize)]
struct SectionEntry {
    centroid: [f64; 2],
    ixx: f64,
    iyy: f64,
    ixy: f64,
    principal_moments: [f64; 2],
    principal_axis: Angle,
}

#[derive(Clone, Debug, Serialize)]
struct PlaneEntry {
    origin: Vec<f64>,
    normal: Vec<f64>,
    x_axis: Vec<f64>,
}

#[derive(Clone, Debug, Serialize)]
struct DomainEntry {
    verdict: Verdict,
    tried: usize,
    corners: usize,
    starts: usize,
    out_of_budget: bool,
    partial: bool,
    counterexample: Option<Settings>,
}

#[derive(Clone, Debug, Serialize)]
struct Settings(#[serde(serialize_with = "in_order")] Vec<(String, Entry)>);

#[derive(Clone, Debug, Serialize)]
struct Timings {
    read: f64,
    solve: f64,
}

fn in_order<S: Serializer>(entries: &[(String, Entry)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(entries.iter().map(|(name, entry)| (name, entry)))
}

fn flat(point: Xy) -> Vec<f64> {
    vec![point.x + 0.0, point.y + 0.0]
}

fn spatial(point: Xyz) -> Vec<f64> {
    point.iter().map(|coordinate| coordinate + 0.0).collect()
}

impl Report {
    /// Adds the key `timings`. `total` is how long it took to read and build the sketch.
    #[must_use]
    pub fn with_timings(self, total: Duration) -> Self {
        let timings = Timings {
            read: total.saturating_sub(self.solve_time).as_secs_f64(),
            solve: self.solve_time.as_secs_f64(),
        };
        Self {
            timings: Some(timings),
            ..self
        }
    }

    /// Adds the key `domain`, and what the search has to say. A family that is refuted leaves the
    /// report of a failure.
    #[must_use]
    #[doc(hidden)]
    pub fn with_coverage(mut self, coverage: &Coverage) -> Self {
        let setting = |(name, value): &(String, Value)| {
            let is_count =
                |(own, entry): &(String, Entry)| own == name && matches!(entry, Entry::Count(_));
            (
                name.clone(),
                Entry::of(*value, self.parameters.iter().any(is_count)),
            )
        };
        let domain = Some(DomainEntry {
            verdict: coverage.verdict,
            tried: coverage.tried,
            corners: coverage.corners,
            starts: coverage.starts,
            out_of_budget: coverage.out_of_budget,
            partial: coverage.partial,
            counterexample: coverage
                .counterexample
                .as_ref()
                .map(|values| Settings(values.iter().map(setting).collect())),
        });
        self.diagnostics.extend(coverage.diagnostic.clone());
        match Error::check(self.diagnostics.clone()) {
            Ok(_) => Self { domain, ..self },
            Err(error) => Self {
                domain,
                ..Self::from(&error)
            },
        }
    }

    /// The report as one line of JSON.
    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("a report has only string keys")
    }

    fn add_wireframe(&mut self, wireframe: &[(String, SpaceCurve)]) {
        let mut extremes = Vec::new();
        for (name, curve) in wireframe {
            let track = curve.track();
            let flattened = curve.own_plane().and_then(|plane| curve.flattened(&plane));
            let [start, end] = track.ends().map(spatial);
            let kind = match curve {
                SpaceCurve::Point(_) => {
                    self.points.push(start);
                    continue;
                }
                SpaceCurve::Line(..) => CurveKind::Line,
                _ => flattened.as_ref().map_or(CurveKind::Spline, CurveKind::of),
            };
            extremes.extend(track.extremes());
            let centre = curve.own_plane().map(|plane| spatial(plane.origin));
            let radius = flattened.as_ref().and_then(|curve| curve.radius());
            let end = if flattened.is_some_and(|curve| curve.closed) {
                start.clone()
            } else {
                end
            };
            let centre = centre.filter(|_| kind != CurveKind::Parabola);
            self.curves.push(CurveEntry {
                name: name.clone(),
                kind,
                start,
                end,
                length: track.length(),
                centre,
                radius,
                construction: false,
            });
        }
        let corner = |pick: fn(&Xyz, &Xyz) -> Xyz| {
            extremes
                .iter()
                .copied()
                .reduce(|a, b| pick(&a, &b))
                .map(spatial)
        };
        self.bounds = corner(Xyz::inf).zip(corner(Xyz::sup)).map(Into::into);
    }
}

impl From<&Error> for Report {
    fn from(error: &Error) -> Self {
        Self {
            mm_per_unit: 1.0,
            diagnostics: error.diagnostics().into(),
            ..Self::default()
        }
    }
}

impl Sketch {
    /// Its parameters, values, curves and measures.
    pub fn report(&self) -> Report {
        let model = self.model();
        let replay = &self.built.solved.replay;
        let frame = self.built.frame;
        let parameters = model
            .parameters
            .iter()
            .map(|own| (own.name.clone(), Entry::of(own.value(), own.is_count())));
        let frozen = model
            .parameters
            .iter()
            .filter(|own| own.frozen && !self.has_program());
        let values = model.names.iter().filter_map(|(name, named)| {
            let entry = match *named {
                Named::Number(scalar) => Entry::Number(replay.value(scalar) + 0.0),
                Named::Angle(scalar) => {
                    Entry::Number(Angle::radians(replay.value(scalar)).to_degrees() + 0.0)
                }
                Named::Triple(parts) => {
                    Entry::Point(parts.map(|part| replay.value(part) + 0.0).into())
                }
                _ => Entry::Point(flat(self.built.named_point(named)?)),
            };
            Some((name.clone(), entry))
        });
        let curves = self.curves().map(|curve| CurveEntry {
            name: curve.name().unwrap_or_default().into(),
            kind: curve.kind(),
            start: flat(curve.geometry().start),
            end: flat(curve.geometry().end),
            length: curve.length(),
            centre: curve.geometry().centre().map(flat),
            radius: curve.radius(),
            construction: curve.is_construction(),
        });
        let length = self.length();
        let section = self
            .built
            .region()
            .as_ref()
            .ok()
            .map(|region| region.moments.section(length));
        let mut report = Report {
            name: model.name.clone(),
            unit: model.unit,
            mm_per_unit: model.unit.in_mm(),
            parameters: parameters.collect(),
            frozen: frozen.map(|own| own.name.clone()).collect(),
            values: values.collect(),
            curves: curves.collect(),
            points: self.points().map(|point| vec![point.x, point.y]).collect(),
            length: Some(length),
            bounds: self
                .bounds()
                .map(|corners| corners.map(|corner| vec![corner.x, corner.y])),
            area: section.map(|section| section.area),
            no_area: self.built.no_area().map(|why| why.message),
            section: section.map(|s| SectionEntry {
                centroid: s.centroid.into(),
                ixx: s.ixx,
                iyy: s.iyy,
                ixy: s.ixy,
                principal_moments: s.principal_moments,
                principal_axis: s.principal_axis,
            }),
            volume: self.volume(),
            surface: self.surface(),
            mass: self.mass(),
            centre_of_mass: self.centre_of_mass().map(|centre| spatial(centre.coords)),
            solid_bounds: self
                .solid_bounds()
                .map(|corners| corners.map(|corner| spatial(corner.coords))),
            bodies: self.bodies(),
            faces: self.faces(),
            plane: model.plane.as_ref().map(|_| PlaneEntry {
                origin: spatial(frame.origin),
                normal: spatial(frame.normal),
                x_axis: spatial(frame.x),
            }),
            dof: Some(self.dof()),
            domain: None,
            diagnostics: self.warnings().into(),
            timings: None,
            solve_time: self.built.solve_time,
        };
        if !self.is_planar() {
            report.add_wireframe(&model.wireframe);
        }
        report
    }
}
