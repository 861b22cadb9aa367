//! The command line. The doc comments of the arguments are the text of `--help`.

use clap::builder::{PathBufValueParser, PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand};
use sketch_dsl::{
    Coverage, Error, Face, Format, Limits, Plane, ReadOptions, Schema, Sketch, Unit, Value, View,
    WriteOptions,
};
use std::path::PathBuf;

/// Builds, checks and converts parametric sketches and parts.
#[derive(Parser)]
#[command(
    name = "sketch",
    version,
    after_help = "Inputs:  .sketch .rs .step .stp .p21 .stpz .json .dxf .svg .svgz\nOutputs: .step .stp .p21 .stpz .svg .svgz .dxf .stl .3mf .json .sketch"
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// Changes a limit: curves, nesting, file_bytes, work or threads
    #[arg(long = "limit", global = true, value_name = "NAME=N", value_parser = limit)]
    limits: Vec<(Setter, usize)>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Builds a sketch, and writes it in the format that each output's ending names
    Build(Build),
    /// Reports every fault, and writes nothing; a STEP file is also held to its standards' rules
    Check {
        #[arg(required = true, value_name = "INPUT")]
        inputs: Vec<PathBuf>,
        #[command(flatten)]
        source: Source,
    },
    /// Prints a sketch's parameters, values, curves and measures
    Info {
        #[arg(required = true, value_name = "INPUT")]
        inputs: Vec<PathBuf>,
        #[command(flatten)]
        source: Source,
        /// Prints one line of JSON for each input, failed ones too
        #[arg(long)]
        json: bool,
        /// Adds how long reading and solving took
        #[arg(long)]
        timings: bool,
    },
    /// Writes STEP files for tests, each with its expected report
    Fixtures(Fixtures),
    /// Serves a preview that redraws whenever the file is saved
    Watch {
        input: PathBuf,
        #[command(flatten)]
        source: Source,
        /// The port on 127.0.0.1; without it, 7878 or any free one
        #[arg(long)]
        port: Option<u16>,
    },
    /// Prints a script that completes this command in a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub struct Source {
    /// Changes a parameter; the value may carry a unit, as in width=2inch
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = setting)]
    pub settings: Vec<(String, Value)>,
    /// Picks a part from a .rs file that has several
    #[arg(long, value_name = "NAME")]
    part: Option<String>,
    /// Reads only this layer of a DXF or group of an SVG; may be given several times
    #[arg(long = "layer", value_name = "NAME")]
    layers: Vec<String>,
    /// The unit of a DXF or an SVG that names none
    #[arg(long, value_parser = unit())]
    unit: Option<Unit>,
    /// Closes a drawing's gaps up to this size (0.01mm unless given); 0 turns all healing off
    #[arg(long, value_name = "LENGTH", value_parser = width)]
    gap: Option<Length>,
    /// Reads this flat face of the solid in a STEP file
    #[arg(long, value_parser = PossibleValuesParser::new(["largest"]).map(|_| Face::Largest))]
    face: Option<Face>,
    /// Searches the whole family for faults, as `require buildable` does
    #[arg(long)]
    domain: bool,
}

#[derive(Args)]
pub struct Build {
    pub input: PathBuf,
    /// A file to write; may be given several times
    #[arg(short, long = "output", required = true, value_name = "OUT")]
    #[arg(value_parser = PathBufValueParser::new().try_map(output))]
    pub outputs: Vec<PathBuf>,
    #[command(flatten)]
    pub source: Source,
    /// What a STEP file holds
    #[arg(long, default_value = "full", value_parser = schema())]
    pub schema: Schema,
    /// Draws dimensions, constraints and construction geometry in an SVG
    #[arg(long)]
    pub annotate: bool,
    /// Draws the solid in an SVG, with its hidden edges removed
    #[arg(long, value_parser = view(), conflicts_with_all = ["annotate", "section"])]
    pub view: Option<View>,
    /// Draws the section of the solid in a DXF or an SVG; xz=4 is the plane where y is 4
    #[arg(long, value_name = "PLANE=AT", value_parser = section)]
    pub section: Option<(Plane, Length)>,
    /// How far a mesh or the path of a cutter may be from the true shape; a bare number is in millimetres
    #[arg(long, value_name = "LENGTH", default_value = "0.01mm", value_parser = chord)]
    pub chord: Length,
    /// Writes a DXF or an SVG for a cutter: closed loops of lines and arcs, holes first
    #[arg(long, conflicts_with_all = ["annotate", "view"])]
    pub cut: bool,
    /// As --cut, for a cutter that takes away this width; a bare number is in millimetres
    #[arg(long, value_name = "WIDTH", value_parser = width, conflicts_with_all = ["annotate", "view"])]
    pub kerf: Option<Length>,
    /// As --cut, and engraves the construction geometry of this name; may be given several times
    #[arg(long, value_name = "NAME", conflicts_with_all = ["annotate", "view"])]
    pub engrave: Vec<String>,
    /// The colour of the lines of an SVG, such as red or '#ff0000'
    #[arg(long, value_name = "COLOUR", conflicts_with_all = ["annotate", "view"])]
    pub stroke: Option<String>,
    /// The width of the lines of an SVG; a bare number is in millimetres
    #[arg(long, value_name = "WIDTH", value_parser = chord, conflicts_with_all = ["annotate", "view"])]
    pub stroke_width: Option<Length>,
}

#[derive(Args)]
pub struct Fixtures {
    /// The part whose family is written
    #[arg(required_unless_present_any = ["random", "broken"], conflicts_with_all = ["random", "broken"])]
    pub input: Option<PathBuf>,
    /// The folder to write to
    #[arg(long, value_name = "DIR")]
    pub out: PathBuf,
    /// How many samples or random sketches
    #[arg(long, value_name = "N", default_value_t = 10, conflicts_with_all = ["grid", "corners", "margins", "broken"])]
    pub count: usize,
    /// The same seed gives the same bytes
    #[arg(long, value_name = "S", default_value_t = 0)]
    pub seed: u64,
    /// Every combination of so many values of each parameter, in place of samples
    #[arg(long, value_name = "STEPS", group = "kind", value_parser = clap::value_parser!(u32).range(2..))]
    pub grid: Option<u32>,
    /// Every combination of the ends of the domains, in place of samples
    #[arg(long, group = "kind")]
    pub corners: bool,
    /// Pairs of members that just build and just do not, in place of samples
    #[arg(long, group = "kind")]
    pub margins: bool,
    /// Random sketches that use every command and constraint, in place of a part's family
    #[arg(long, group = "kind")]
    pub random: bool,
    /// Files that each break one rule of a standard, in place of a part's family
    #[arg(long, group = "kind")]
    pub broken: bool,
    /// Writes only share I of N, counted from 1
    #[arg(long, value_name = "I/N", default_value = "1/1", value_parser = shard)]
    pub shard: (usize, usize),
    /// How many threads; without it, one for each core
    #[arg(long, value_name = "N")]
    pub jobs: Option<std::num::NonZeroUsize>,
    #[command(flatten)]
    pub source: Source,
    /// What the STEP files hold
    #[arg(long, default_value = "full", value_parser = schema())]
    pub schema: Schema,
}

impl Arguments {
    pub fn limits(&self) -> Limits {
        let mut limits = Limits::default();
        for &(set, value) in &self.limits {
            set(&mut limits, value);
        }
        limits
    }
}

impl Build {
    /// `unit` is that of the sketch.
    pub fn options(&self, unit: Unit) -> WriteOptions {
        let mut options = WriteOptions::new()
            .schema(self.schema)
            .annotated(self.annotate)
            .cut(self.cut);
        options = options.chord(self.chord.0, self.chord.1.unwrap_or(Unit::Mm));
        if let Some((width, own)) = self.kerf {
            options = options.kerf(width, own.unwrap_or(Unit::Mm));
        }
        options = self.engrave.iter().fold(options, WriteOptions::engrave);
        if let Some(colour) = &self.stroke {
            options = options.stroke_colour(colour);
        }
        if let Some((width, own)) = self.stroke_width {
            options = options.stroke_width(width, own.unwrap_or(Unit::Mm));
        }
        if let Some(view) = self.view {
            options = options.view(view);
        }
        if let Some((plane, (at, own))) = self.section {
            options = options.section(plane, unit.convert(at, own.unwrap_or(unit)));
        }
        options
    }
}

/// A number, and its unit if it has one.
type Length = (f64, Option<Unit>);

fn length(text: &str) -> Result<Length, String> {
    match text.parse().map_err(in_one_line)? {
        Value::Length(length, unit) => Ok((length, Some(unit))),
        Value::Number(length) => Ok((length, None)),
        _ => Err("give a length, as in 0.5 or 0.5mm".into()),
    }
}

fn chord(text: &str) -> Result<Length, String> {
    Some(length(text)?)
        .filter(|chord| chord.0 > 0.0)
        .ok_or_else(|| "give a length above zero".into())
}

fn width(text: &str) -> Result<Length, String> {
    Some(length(text)?)
        .filter(|width| width.0 >= 0.0)
        .ok_or_else(|| "give a length of zero or more".into())
}

fn unit() -> impl TypedValueParser<Value = Unit> {
    const ALL: [Unit; 4] = [Unit::Mm, Unit::Cm, Unit::M, Unit::Inch];
    PossibleValuesParser::new(ALL.map(Unit::as_str)).map(|name| {
        ALL.into_iter()
            .find(|unit| unit.as_str() == name)
            .unwrap_or_default()
    })
}

fn section(text: &str) -> Result<(Plane, Length), String> {
    match text.split_once('=') {
        Some(("xy", at)) => Ok((Plane::Xy, length(at)?)),
        Some(("xz", at)) => Ok((Plane::Xz, length(at)?)),
        Some(("yz", at)) => Ok((Plane::Yz, length(at)?)),
        _ => Err("write xy=Z, xz=Y or yz=X, as in xz=4".into()),
    }
}

fn view() -> impl TypedValueParser<Value = View> {
    const ALL: [(&str, View); 4] = [
        ("iso", View::Iso),
        ("top", View::Top),
        ("front", View::Front),
        ("right", View::Right),
    ];
    PossibleValuesParser::new(ALL.map(|row| row.0)).map(|name| {
        ALL.into_iter()
            .find(|row| row.0 == name)
            .map_or(View::Iso, |row| row.1)
    })
}

impl Source {
    /// The search of the sketch's family, if that is asked for.
    pub fn coverage(&self, sketch: &Sketch) -> Option<Coverage> {
        (self.domain || sketch.requires_buildable()).then(|| sketch.search_family())
    }

    pub fn options(&self) -> ReadOptions {
        self.options_with(&[])
    }

    /// `more` settings take the place of its own.
    pub fn options_with(&self, more: &[(String, Value)]) -> ReadOptions {
        let mut options = ReadOptions::new().domain(self.domain);
        if let Some(part) = &self.part {
            options = options.part(part);
        }
        options = self.layers.iter().fold(options, ReadOptions::layer);
        if let Some(unit) = self.unit {
            options = options.unit(unit);
        }
        if let Some((width, own)) = self.gap {
            options = options.gap(width, own.unwrap_or(Unit::Mm));
        }
        if let Some(face) = self.face {
            options = options.face(face);
        }
        for (name, value) in self.settings.iter().chain(more) {
            options = options.set(name, *value);
        }
        options
    }
}

pub fn setting(text: &str) -> Result<(String, Value), String> {
    let (name, value) = text
        .split_once('=')
        .ok_or("write NAME=VALUE, as in width=150")?;
    Ok((name.trim().into(), value.parse().map_err(in_one_line)?))
}

fn in_one_line(error: Error) -> String {
    let mut parts = Vec::new();
    for fault in error.diagnostics() {
        parts.push(fault.message.as_str());
        parts.extend(fault.help.as_deref());
    }
    parts.join("; ")
}

type Setter = fn(&mut Limits, usize);

struct Limit {
    name: &'static str,
    highest: usize,
    set: Setter,
}

/// Curves, and places in a file, are numbered in 32 bits.
const MAX_COUNT: usize = u32::MAX as usize;
/// Each level takes stack, of which `main` asks for a fixed amount.
const MAX_NESTING: usize = 10_000;
/// Budgets are multiples of the work limit, and must not overflow.
const MAX_WORK: usize = usize::MAX >> 12;
/// More than a machine has cores.
const MAX_THREADS: usize = 4096;

const LIMITS: [Limit; 5] = [
    Limit {
        name: "curves",
        highest: MAX_COUNT,
        set: |limits, value| limits.curves = value,
    },
    Limit {
        name: "nesting",
        highest: MAX_NESTING,
        set: |limits, value| limits.nesting = value,
    },
    Limit {
        name: "file_bytes",
        highest: MAX_COUNT,
        set: |limits, value| limits.file_bytes = value as u64,
    },
    Limit {
        name: "work",
        highest: MAX_WORK,
        set: |limits, value| limits.work = value,
    },
    Limit {
        name: "threads",
        highest: MAX_THREADS,
        set: |limits, value| limits.threads = value,
    },
];

fn limit(text: &str) -> Result<(Setter, usize), String> {
    let (name, value) = text.split_once('=').unwrap_or_default();
    let Some(Limit { highest, set, .. }) = LIMITS.into_iter().find(|limit| limit.name == name)
    else {
        let names = LIMITS.map(|limit| limit.name).join(", ");
        return Err(format!("write NAME=N, with one of {names}"));
    };
    match value.replace('_', "").parse() {
        Ok(value) if (1..=highest).contains(&value) => Ok((set, value)),
        _ => Err(format!("give a whole number from 1 to {highest}")),
    }
}

fn output(path: PathBuf) -> Result<PathBuf, &'static str> {
    match Format::of(&path) {
        None | Some(Format::Rust) => {
            Err("end the name in .step, .stp, .p21, .svg, .dxf, .stl, .3mf, .json or .sketch")
        }
        Some(_) => Ok(path),
    }
}

fn schema() -> impl TypedValueParser<Value = Schema> {
    const ALL: [Schema; 3] = [Schema::Full, Schema::Ap242, Schema::Ap214];
    PossibleValuesParser::new(ALL.map(Schema::as_str)).map(|name| {
        ALL.into_iter()
            .find(|schema| schema.as_str() == name)
            .unwrap_or_default()
    })
}

fn shard(text: &str) -> Result<(usize, usize), &'static str> {
    let numbers = text
        .split_once('/')
        .and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
    numbers
        .filter(|&(index, count)| (1..=count).contains(&index))
        .ok_or("write I/N with I from 1 to N, as in 2/4")
}
