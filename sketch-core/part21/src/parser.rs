//! Reads the sections of a file, by recursive descent in one pass. It stops at the first fault.

use crate::cells::{Cells, Entry, Tag, pack};
use crate::file::{File, line_of, line_starts};
use crate::scanner::{Scanned, Scanner};
use sketch_base::diagnostic::{Code, Diagnostic, Error};
use sketch_base::limits::Limits;
use std::borrow::Cow;
use std::sync::OnceLock;

/// What is expected where nesting passes its limit. It is reported as that limit, not as syntax.
const TOO_DEEP: &str = "fewer brackets";

/// A guess at the bytes of text for each cell, so that the cells seldom need to grow.
const BYTES_PER_CELL: usize = 8;

const BYTE_ORDER_MARK: &[u8] = b"\xEF\xBB\xBF";

/// Why reading stopped, and where.
struct Fault {
    offset: usize,
    instance: Option<u64>,
    diagnostic: Diagnostic,
}

impl Fault {
    fn on_line(self, line: u32) -> Diagnostic {
        let mut diagnostic = self.diagnostic.on_line(line);
        for place in &mut diagnostic.places {
            place.instance = self.instance;
        }
        diagnostic
    }
}

struct Parser<'a> {
    scanner: Scanner<'a>,
    cells: Cells,
    max_depth: usize,
    /// The instance being read.
    current: Option<u64>,
}

impl<'a> File<'a> {
    /// Parses a whole file. Strings may hold raw UTF-8 or bytes of a legacy code page.
    ///
    /// # Errors
    /// Names the line and the instance of the first fault in the syntax.
    pub fn parse(text: &'a [u8]) -> Result<Self, Error> {
        if u32::try_from(text.len()).is_err() {
            return Err(
                Diagnostic::new(Code::Limit, "a Part 21 file can have at most 4 GiB").into(),
            );
        }
        let (text, cells, starts) = match Parser::read(text) {
            Ok(cells) => (Cow::Borrowed(text), cells, OnceLock::new()),
            Err(fault) => {
                // Line ends mean nothing, and some writers break lines in the middle of a token.
                let (joined, starts) = without_line_ends(text);
                let line = line_of(fault.offset, &line_starts(text));
                let cells = Parser::read(&joined).map_err(|later| {
                    // If joining the lines got further, the first fault was only a broken token.
                    let later_line = line_of(later.offset, &starts);
                    if later_line > line + 1 {
                        later.on_line(later_line)
                    } else {
                        fault.on_line(line)
                    }
                })?;
                (Cow::Owned(joined), cells, OnceLock::from(starts))
            }
        };
        let mut file = Self {
            text,
            cells,
            by_id: Vec::new(),
            line_starts: starts,
        };
        file.by_id = file.order_by_id()?;
        Ok(file)
    }

    /// What [`Self::by_id`] holds. An id that is defined twice is an error.
    fn order_by_id(&self) -> Result<Vec<u32>, Diagnostic> {
        let entries = &self.cells.entries;
        if entries.is_sorted_by(|a, b| a.id < b.id) {
            return Ok(Vec::new());
        }
        let mut by_id: Vec<u32> = (0..entries.len() as u32).collect();
        by_id.sort_by_key(|&index| entries[index as usize].id);
        for pair in by_id.array_windows() {
            let [first, second] = pair.map(|index| entries[index as usize]);
            if first.id == second.id {
                let [earlier, line] =
                    [first, second].map(|entry| self.line_at(entry.offset as usize));
                let message = format!(
                    "#{} is defined twice; it was first on line {earlier}",
                    first.id
                );
                return Err(Diagnostic::new(Code::Syntax, message).on_line(line));
            }
        }
        Ok(by_id)
    }
}

/// The text in one line, and the offsets in it at which its lines started.
fn without_line_ends(text: &[u8]) -> (Vec<u8>, Vec<u32>) {
    let mut joined = Vec::with_capacity(text.len());
    let mut starts = Vec::new();
    let mut from = 0;
    let ends = line_starts(text).into_iter().map(|start| start as usize);
    for start in ends.chain([text.len()]) {
        let line = text[from..start].iter();
        joined.extend(line.filter(|byte| !b"\r\n".contains(byte)));
        starts.push(joined.len() as u32);
        from = start;
    }
    starts.pop();
    (joined, starts)
}

impl<'a> Parser<'a> {
    fn read(text: &'a [u8]) -> Result<Cells, Fault> {
        let capacity = text.len() / BYTES_PER_CELL;
        let cells = Cells {
            tags: Vec::with_capacity(capacity),
            words: Vec::with_capacity(capacity),
            ..Cells::default()
        };
        let at = if text.starts_with(BYTE_ORDER_MARK) {
            BYTE_ORDER_MARK.len()
        } else {
            0
        };
        let scanner = Scanner { text, at };
        let mut parser = Self {
            scanner,
            cells,
            max_depth: Limits::current().nesting,
            current: None,
        };
        let Err(expected) = parser.file() else {
            return Ok(parser.cells);
        };
        let place = parser
            .current
            .map_or(String::new(), |id| format!("in #{id}: "));
        let fault = match expected {
            TOO_DEEP => Limits::current().too_deep(&format!("{place}brackets nest")),
            _ => Diagnostic::new(
                Code::Syntax,
                format!(
                    "{place}expected {expected}, found {}",
                    parser.scanner.found()
                ),
            ),
        };
        let fault = if parser.scanner.at >= text.len() {
            fault.help("the file may have been cut short")
        } else {
            fault
        };
        Err(Fault {
            offset: parser.scanner.at,
            instance: parser.current,
            diagnostic: fault,
        })
    }

    fn keyword(&mut self, word: &str, what: &'static str) -> Scanned<()> {
        if self.scanner.eat_word(word) {
            self.scanner.expect(b';', "`;`")
        } else {
            Err(what)
        }
    }

    fn file(&mut self) -> Scanned<()> {
        self.keyword(
            "ISO-10303-21",
            "`ISO-10303-21;`, with which a STEP file starts",
        )?;
        self.keyword("HEADER", "`HEADER;`")?;
        while !self.scanner.eat_word("ENDSEC") {
            self.cells.header.push(self.cells.tags.len() as u32);
            self.record(0)?;
            self.scanner.expect(b';', "`;`")?;
        }
        self.scanner.expect(b';', "`;`")?;
        // What follows the end, such as a signature, is not read.
        while !self.scanner.eat_word("END-ISO-10303-21") {
            if self.scanner.eat_word("DATA") {
                if self.scanner.peek() == b'(' {
                    self.list(0)?;
                }
                self.scanner.expect(b';', "`;`")?;
                self.instances(0)?;
            } else if self.scanner.eat_word("ANCHOR") || self.scanner.eat_word("REFERENCE") {
                self.scanner.expect(b';', "`;`")?;
                self.links()?;
            } else {
                return Err("`DATA;` or `END-ISO-10303-21;`");
            }
            self.keyword("ENDSEC", "an instance or `ENDSEC;`")?;
        }
        self.scanner.expect(b';', "`;`")
    }

    /// The entries of an anchor or a reference section. They are checked, and not kept.
    fn links(&mut self) -> Scanned<()> {
        while matches!(self.scanner.peek(), b'<' | b'#' | b'@') {
            self.value(0)?;
            self.scanner.expect(b'=', "`=`")?;
            self.value(0)?;
            while self.scanner.eat(b'{') {
                self.scanner.peek();
                self.scanner.name(0);
                self.scanner.expect(b':', "`:`")?;
                self.value(0)?;
                self.scanner.expect(b'}', "`}`")?;
            }
            self.scanner.expect(b';', "`;`")?;
        }
        Ok(())
    }

    fn instances(&mut self, depth: usize) -> Scanned<()> {
        while self.scanner.peek() == b'#' {
            let offset = self.scanner.at as u32;
            self.scanner.at += 1;
            let id = self.scanner.id()?;
            self.current = Some(id);
            self.scanner.expect(b'=', "`=`")?;
            if self.scanner.peek() == b'&' {
                self.scope(depth)?;
                self.current = Some(id);
            }
            self.cells.entries.push(Entry {
                id,
                cell: self.cells.tags.len() as u32,
                offset,
            });
            if self.scanner.eat(b'(') {
                let cell = self.push(Tag::List, 0);
                let mut count = 0;
                while count == 0 || !self.scanner.eat(b')') {
                    self.record(0)?;
                    count += 1;
                }
                self.cells.words[cell] = pack(count, self.cells.tags.len());
            } else {
                self.record(0)?;
            }
            self.scanner.expect(b';', "`;`")?;
        }
        self.current = None;
        Ok(())
    }

    /// Edition 1's scope structure. Its instances join the others.
    #[cold]
    fn scope(&mut self, depth: usize) -> Scanned<()> {
        if depth >= self.max_depth {
            return Err(TOO_DEEP);
        }
        if !self.scanner.eat_word("&SCOPE") {
            return Err("`&SCOPE`");
        }
        self.instances(depth + 1)?;
        if !self.scanner.eat_word("ENDSCOPE") {
            return Err("`ENDSCOPE`");
        }
        if self.scanner.eat(b'/') {
            while !self.scanner.eat(b'/') {
                self.scanner.expect(b'#', "an exported instance")?;
                self.scanner.id()?;
                self.scanner.eat(b',');
            }
        }
        Ok(())
    }

    #[inline]
    fn push(&mut self, tag: Tag, word: u64) -> usize {
        self.cells.tags.push(tag);
        self.cells.words.push(word);
        self.cells.words.len() - 1
    }

    #[inline]
    fn record(&mut self, depth: usize) -> Scanned<()> {
        if !matches!(self.scanner.peek(), b'A'..=b'Z' | b'a'..=b'z' | b'_' | b'!') {
            return Err("the name of an entity");
        }
        let name = self.scanner.name(1);
        self.push(Tag::Keyword, name);
        self.list(depth)
    }

    fn list(&mut self, depth: usize) -> Scanned<()> {
        if depth >= self.max_depth {
            return Err(TOO_DEEP);
        }
        self.scanner.expect(b'(', "`(`")?;
        let cell = self.push(Tag::List, 0);
        let mut count = 0;
        if !self.scanner.eat(b')') {
            loop {
                self.value(depth + 1)?;
                count += 1;
                if !self.scanner.eat(b',') {
                    break self.scanner.expect(b')', "`,` or `)`")?;
                }
            }
        }
        self.cells.words[cell] = pack(count, self.cells.tags.len());
        Ok(())
    }

    #[inline(always)]
    fn value(&mut self, depth: usize) -> Scanned<()> {
        let scanner = &mut self.scanner;
        let first = scanner.peek();
        let then_digit = scanner
            .text
            .get(scanner.at + 1)
            .is_some_and(u8::is_ascii_digit);
        let (tag, word) = match first {
            b'#' if then_digit => {
                scanner.at += 1;
                (Tag::Reference, scanner.id()?)
            }
            b'0'..=b'9' | b'-' | b'+' => scanner.number()?,
            b'\'' => (Tag::String, scanner.string()?),
            b'(' => return self.list(depth),
            b'.' if then_digit => scanner.number()?,
            b'.' => (Tag::Enumeration, scanner.enumeration()?),
            b'$' => {
                scanner.at += 1;
                (Tag::Unset, 0)
            }
            b'*' => {
                scanner.at += 1;
                (Tag::Derived, 0)
            }
            b'A'..=b'Z' | b'a'..=b'z' | b'_' | b'!' => return self.record(depth),
            b'"' => (
                Tag::Binary,
                scanner.delimited(
                    b'"',
                    |byte| byte.is_ascii_hexdigit(),
                    "a binary such as \"0FF\"",
                )?,
            ),
            b'#' | b'@'
                if scanner
                    .text
                    .get(scanner.at + 1)
                    .is_some_and(u8::is_ascii_alphanumeric) =>
            {
                (Tag::Symbol, scanner.name(1))
            }
            b'<' => {
                let start = scanner.at;
                scanner.delimited(
                    b'>',
                    |byte| byte.is_ascii_graphic(),
                    "a resource such as `<file.stp>`",
                )?;
                (Tag::Symbol, pack(start, scanner.at - start))
            }
            _ => return Err("a value"),
        };
        self.push(tag, word);
        Ok(())
    }
}
