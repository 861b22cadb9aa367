//! The one description of a fault that the macro, the command and [`Error`] all render.

use serde::{Deserialize, Serialize};

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

macro_rules! codes {
    ($($(#[$doc:meta])* $name:ident,)*) => { paste::paste! {
        /// The kind of a [`Diagnostic`].
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Code {
            $($(#[$doc])* [<$name:camel>],)*
        }

        impl Code {
            /// The code as reports spell it.
            pub fn as_str(self) -> &'static str {
                match self {
                    $(Self::[<$name:camel>] => stringify!($name),)*
                }
            }
        }
    }};
}

codes! {
    /// The text cannot be parsed.
    syntax,
    /// A name is unknown, or its curve is gone.
    name,
    /// An argument is of the wrong kind, or a command has no such form.
    type,
    /// Units do not fit.
    unit,
    /// A rule of a standard is broken.
    rule,
    /// A construction has no solution, or no single one.
    geometry,
    /// A parameter is outside its domain.
    domain,
    /// A `require` fails.
    require,
    /// Constraints cannot all hold.
    conflict,
    /// The solver failed and found no conflict.
    unsolved,
    /// A documented limit is passed.
    limit,
    /// A file cannot be read or written.
    file,
    /// The input holds no sketch and no free curves.
    empty,
    /// A warning: a constraint repeats others.
    redundant,
    /// A warning: a file departs from its standard in a way that was understood.
    dialect,
    /// A warning: content was left out.
    skipped,
    /// A warning: a statement holds for the whole sketch, though it stands among others.
    order,
    /// A warning: the solid is in several pieces, and no `require` counts them.
    bodies,
    /// A warning: a curve, a cut, a move or some geometry in space has no effect on the part.
    unused,
    /// A warning: a small fault of a drawing was mended.
    healed,
    /// A warning: the curves of a drawing bound no area.
    open,
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

/// A stretch of input: bytes of a text, or tokens of a macro call.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Span(pub u32, pub u32);

/// Where in its input a fault lies.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The file, where it is known.
    pub file: Option<Arc<str>>,
    /// The first line of the statement or STEP instance, from 1.
    pub line: u32,
    /// The STEP instance at fault.
    pub instance: Option<u64>,
    /// The bytes at fault in the decoded text; empty where only the line is known.
    pub bytes: Range<usize>,
    /// The call of the function that it lies in.
    caller: Option<Arc<Place>>,
    /// The statement of another file that this place led to.
    elsewhere: Option<(Arc<OtherFile>, u32)>,
}

/// A file that a sketch uses, as a message shows it.
#[derive(Debug, PartialEq, Eq)]
pub struct OtherFile {
    /// Its path.
    pub name: String,
    /// Its lines, or none if it is not text.
    pub text: String,
}

/// A message shows this much of a line of another file, and this many such lines.
const SHOWN_CHARACTERS: usize = 100;
const SHOWN_LINES: usize = 4;
/// Of the calls that led to a fault, a diagnostic names so many inner ones, and the outermost.
const SHOWN_CALLS: usize = 3;

impl OtherFile {
    fn quote(&self, line: u32) -> String {
        let text = self.text.lines().nth((line as usize).saturating_sub(1));
        match text.map(|text| {
            text.trim()
                .chars()
                .filter(|c| !c.is_control())
                .take(SHOWN_CHARACTERS)
                .collect::<String>()
        }) {
            Some(text) => format!("\nin {}:{line}: {text}", self.name),
            None => format!("\nin {}", self.name),
        }
    }
}

impl Place {
    #[doc(hidden)]
    #[inline]
    pub fn new(line: u32, span: Span) -> Self {
        Self {
            line,
            bytes: span.0 as usize..span.1 as usize,
            ..Self::default()
        }
    }

    /// The same place, in a function that `caller` called.
    #[doc(hidden)]
    #[inline]
    pub fn called_from(self, caller: Option<Arc<Self>>) -> Self {
        Self { caller, ..self }
    }

    /// The same place, as what led to a `line` of another file.
    #[doc(hidden)]
    pub fn leading_to(self, file: Arc<OtherFile>, line: u32) -> Self {
        Self {
            elsewhere: Some((file, line)),
            ..self
        }
    }

    /// Another stretch of the same statement.
    #[doc(hidden)]
    pub fn narrowed_to(self, span: Span) -> Self {
        match self.elsewhere {
            Some(_) => self,
            None => Self {
                bytes: span.0 as usize..span.1 as usize,
                ..self
            },
        }
    }

    #[doc(hidden)]
    pub fn in_file(self, file: Option<Arc<str>>) -> Self {
        Self { file, ..self }
    }

    #[doc(hidden)]
    pub fn of_instance(self, instance: u64) -> Self {
        Self {
            instance: Some(instance),
            ..self
        }
    }

    #[doc(hidden)]
    pub fn line(line: u32) -> Self {
        Self::new(line, Span::default())
    }
}

/// One error or warning: what is wrong, where, and what to do.
///
/// ```
/// # use sketch_base::diagnostic::Diagnostic;
/// fn in_one_line(fault: &Diagnostic) -> String {
///     let remedy = fault.help.as_deref().unwrap_or_default();
///     format!("{} on lines {:?}: {}; {remedy}", fault.code.as_str(), fault.lines(), fault.message)
/// }
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// The kind of fault.
    pub code: Code,
    /// What is wrong, with the numbers involved.
    pub message: String,
    /// The remedy.
    pub help: Option<String>,
    /// Each statement at fault.
    pub places: Vec<Place>,
}

// Faults are rare, so the code that makes one is kept out of its many callers.
impl Diagnostic {
    #[doc(hidden)]
    #[cold]
    #[inline(never)]
    pub fn new(code: Code, message: impl Into<String>) -> Self {
        Self {
            code,
            message: message.into(),
            help: None,
            places: Vec::new(),
        }
    }

    #[doc(hidden)]
    #[cold]
    #[inline(never)]
    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    #[doc(hidden)]
    #[cold]
    #[inline(never)]
    pub fn at(mut self, places: impl IntoIterator<Item = Place>) -> Self {
        places.into_iter().for_each(|place| self.add_place(place));
        self
    }

    /// Adds `place` and the calls that led to it. A statement of another file is quoted in the
    /// message.
    fn add_place(&mut self, mut place: Place) {
        if let Some((file, line)) = place.elsewhere.take() {
            let quote = file.quote(line);
            if !self.message.contains(&quote) && self.message.matches("\nin ").count() < SHOWN_LINES
            {
                self.message += &quote;
            }
        }
        let innermost = place.caller.take();
        let mut calls = Vec::from_iter(std::iter::successors(innermost.as_deref(), |call| {
            call.caller.as_deref()
        }));
        if calls.len() > SHOWN_CALLS {
            calls.drain(SHOWN_CALLS..calls.len() - 1);
        }
        let file = place.file.clone();
        self.places.push(place);
        for call in calls {
            let call = Place {
                file: file.clone(),
                caller: None,
                elsewhere: None,
                ..call.clone()
            };
            if !self
                .places
                .iter()
                .rev()
                .take(2 * SHOWN_CALLS)
                .any(|known| *known == call)
            {
                self.places.push(call);
            }
        }
    }

    #[doc(hidden)]
    pub fn on_line(self, line: u32) -> Self {
        self.at([Place::line(line)])
    }

    /// Names the file of each place that has none.
    #[doc(hidden)]
    pub fn set_file(&mut self, file: &Arc<str>) {
        for place in &mut self.places {
            place.file.get_or_insert_with(|| file.clone());
        }
    }

    /// Whether this stops the sketch from being built. Otherwise it is a warning.
    pub fn is_error(&self) -> bool {
        !matches!(
            self.code,
            Code::Redundant
                | Code::Dialect
                | Code::Skipped
                | Code::Order
                | Code::Bodies
                | Code::Unused
                | Code::Healed
                | Code::Open
        )
    }

    /// Whether it is a warning that each build finds anew, and that may not hold for other values.
    #[doc(hidden)]
    pub fn follows_values(&self) -> bool {
        matches!(self.code, Code::Redundant | Code::Bodies | Code::Unused)
    }

    /// `"error"` or `"warning"`.
    pub fn severity(&self) -> &'static str {
        if self.is_error() { "error" } else { "warning" }
    }

    /// The lines at fault, in order and once each.
    pub fn lines(&self) -> Vec<u32> {
        let mut lines: Vec<u32> = self.places.iter().map(|place| place.line).collect();
        lines.sort_unstable();
        lines.dedup();
        lines
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}[{}]: {}", self.severity(), self.code, self.message)?;
        for place in &self.places {
            match &place.file {
                Some(file) => write!(f, "\n  --> {file}:{}", place.line)?,
                None => write!(f, "\n  --> line {}", place.line)?,
            }
        }
        self.help
            .iter()
            .try_for_each(|help| write!(f, "\n  = help: {help}"))
    }
}

impl std::error::Error for Diagnostic {}

impl Serialize for Diagnostic {
    fn serialize<S: serde::Serializer>(
        &self,
        serializer: S,
    ) -> std::result::Result<S::Ok, S::Error> {
        use serde::ser::SerializeMap;
        let mut map = serializer.serialize_map(Some(5))?;
        map.serialize_entry("severity", self.severity())?;
        map.serialize_entry("code", self.code.as_str())?;
        map.serialize_entry("message", &self.message)?;
        map.serialize_entry("help", &self.help)?;
        map.serialize_entry("lines", &self.lines())?;
        map.end()
    }
}

/// Why a sketch could not be built, read or written: at least one error, and any warnings.
///
/// ```
/// # use sketch_base::diagnostic::{Code, Error};
/// fn explain(error: &Error) {
///     if error.code() == Code::Domain {
///         eprintln!("try other values for the parameters");
///     }
///     // This shows every fault, with its place and its remedy.
///     eprintln!("{error}");
/// }
/// ```
#[derive(Clone)]
pub struct Error {
    diagnostics: Vec<Diagnostic>,
    painter: Option<Painter>,
}

/// Draws what could be built of a sketch that has errors.
pub type Painter = Arc<dyn Fn() -> String + Send + Sync>;

/// A value, or the diagnostics that stopped it from being made.
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// The warnings, if `diagnostics` has nothing worse.
    #[doc(hidden)]
    pub fn check(mut diagnostics: Vec<Diagnostic>) -> Result<Vec<Diagnostic>> {
        // Of the faults of one call, a failed requirement is most likely the cause of the others.
        diagnostics.sort_by_key(|d| {
            (
                !d.is_error(),
                d.places.first().map(|place| place.line),
                d.code != Code::Require,
            )
        });
        // A statement in a loop would otherwise report its fault once for each turn.
        let mut seen = std::collections::HashSet::new();
        diagnostics.retain(|d| {
            let spans: Vec<_> = d
                .places
                .iter()
                .map(|place| (place.line, place.bytes.clone()))
                .collect();
            let text = if spans.iter().all(|(_, bytes)| bytes.is_empty()) {
                d.message.clone()
            } else {
                String::new()
            };
            seen.insert((d.code, spans, text))
        });
        if diagnostics.iter().any(Diagnostic::is_error) {
            Err(Self {
                diagnostics,
                painter: None,
            })
        } else {
            Ok(diagnostics)
        }
    }

    #[doc(hidden)]
    pub fn in_file(self, file: &Arc<str>) -> Self {
        self.map(|diagnostic| diagnostic.set_file(file))
    }

    #[doc(hidden)]
    pub fn map(mut self, change: impl FnMut(&mut Diagnostic)) -> Self {
        self.diagnostics.iter_mut().for_each(change);
        self
    }

    /// Gives it a way to draw what could be built.
    #[doc(hidden)]
    pub fn with_painter(self, painter: Painter) -> Self {
        Self {
            painter: Some(painter),
            ..self
        }
    }

    /// An annotated SVG of as much as could be built, with the constraints that conflict in red.
    pub fn picture(&self) -> Option<String> {
        self.painter.as_ref().map(|paint| paint())
    }

    #[doc(hidden)]
    pub fn into_diagnostics(self) -> Vec<Diagnostic> {
        self.diagnostics
    }

    /// Every error, in the order of the input, then every warning.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// The code of the first error.
    pub fn code(&self) -> Code {
        self.diagnostics[0].code
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self {
            diagnostics: vec![diagnostic],
            painter: None,
        }
    }
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Diagnostic::new(Code::File, error.to_string()).into()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, diagnostic) in self.diagnostics.iter().enumerate() {
            write!(f, "{}{diagnostic}", if index == 0 { "" } else { "\n\n" })?;
        }
        Ok(())
    }
}

// `main` prints a returned error with `Debug`, and that should read well too.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}

/// No longer name is compared, since the work grows with the square of its length.
const LONGEST_NAME: usize = 63;

/// A misspelling has at most one edit in this many letters.
const LETTERS_PER_EDIT: usize = 3;

/// The candidate that `name` most likely misspells.
pub fn nearest_name<'a>(
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let allowed = (name.len() / LETTERS_PER_EDIT).max(1);
    let near = candidates
        .into_iter()
        .filter(|other| other.len().abs_diff(name.len()) <= allowed && name.len() <= LONGEST_NAME);
    let scored = near.map(|other| (edit_distance(name.as_bytes(), other.as_bytes()), other));
    scored
        .filter(|&(edits, _)| edits <= allowed && edits < name.len())
        .min()
        .map(|(_, other)| other)
}

/// How many insertions, deletions, replacements and swaps of neighbours turn `a` into `b`.
fn edit_distance(a: &[u8], b: &[u8]) -> usize {
    let mut cost: Vec<Vec<usize>> = (0..=a.len()).map(|i| (i..=i + b.len()).collect()).collect();
    for i in 1..=a.len() {
        for j in 1..=b.len() {
            let replace =
                cost[i - 1][j - 1] + usize::from(!a[i - 1].eq_ignore_ascii_case(&b[j - 1]));
            cost[i][j] = replace.min(cost[i - 1][j] + 1).min(cost[i][j - 1] + 1);
            if i > 1 && j > 1 && (a[i - 1], a[i - 2]) == (b[j - 2], b[j - 1]) {
                cost[i][j] = cost[i][j].min(cost[i - 2][j - 2] + 1);
            }
        }
    }
    cost[a.len()][b.len()]
}
