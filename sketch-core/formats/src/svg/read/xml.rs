//! Parses XML within the limits, and places faults in it.
//!
//! The parser calls itself for each level of elements, and copies an entity's text wherever that is
//! used. So a quick scan first refuses what is too deep, or would grow too large.

use roxmltree::{Document, Node, ParsingOptions};
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_base::limits::Limits;

/// What starts and ends each kind of markup that opens no element.
const ASIDES: [(&str, &str); 3] = [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>")];

/// The work that a node of the document is charged.
const NODE_WORK: usize = 4;

/// Copying this many bytes is one unit of work.
const BYTES_PER_WORK: usize = 8;

pub(super) fn line_of(node: Node) -> u32 {
    node.document().text_pos_at(node.range().start).row
}

/// A fault of an element.
pub(super) fn fault(node: Node, code: Code, message: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::new(code, format!("`{}`: {message}", node.tag_name().name())).on_line(line_of(node))
}

/// The length of the tag or declaration that `text` starts with, and its longest quoted value.
fn markup(text: &str) -> (usize, &str) {
    let (mut at, mut longest) = (1, "");
    while let Some(stop) = text[at..].find(['>', '[', '"', '\'']).map(|stop| at + stop) {
        let quote @ ('"' | '\'') = char::from(text.as_bytes()[stop]) else {
            return (stop + 1, longest);
        };
        let Some((value, _)) = text[stop + 1..].split_once(quote) else {
            break;
        };
        longest = if value.len() > longest.len() {
            value
        } else {
            longest
        };
        at = stop + value.len() + 2;
    }
    (text.len(), longest)
}

fn check_size(text: &str) -> Result<(), Diagnostic> {
    let limits = Limits::current();
    let (mut depth, mut longest_entity, mut at) = (0usize, 0, 0);
    while let Some(start) = text[at..].find('<').map(|start| at + start) {
        let rest = &text[start..];
        let line = || 1 + text[..start].matches('\n').count() as u32;
        if let Some((open, close)) = ASIDES.iter().find(|(open, _)| rest.starts_with(open)) {
            at = rest[open.len()..]
                .find(close)
                .map_or(text.len(), |end| start + open.len() + end);
            continue;
        }
        let (length, value) = markup(rest);
        at = start + length;
        if rest.starts_with("<!ENTITY") {
            let has_reference = value.split('&').skip(1).any(|name| {
                !["#", "amp;", "quot;", "apos;"]
                    .iter()
                    .any(|plain| name.starts_with(plain))
            });
            if value.contains('<') || has_reference {
                let fault = Diagnostic::new(
                    Code::Limit,
                    "this entity holds elements or other entities, which could grow without bound",
                );
                return Err(fault.help("save the drawing as plain SVG").on_line(line()));
            }
            longest_entity = longest_entity.max(value.len());
        } else if rest.starts_with("</") {
            depth = depth.saturating_sub(1);
        } else if !rest.starts_with("<!") && !rest[..length].ends_with("/>") {
            depth += 1;
            if depth > limits.nesting {
                return Err(limits.too_deep("elements nest").on_line(line()));
            }
        }
    }
    if longest_entity.saturating_mul(text.matches('&').count()) / BYTES_PER_WORK > limits.work {
        return Err(limits.too_much_work("filling in the file's entities"));
    }
    Ok(())
}

/// No other file is ever opened, so an external entity is an error.
pub(super) fn parsed(text: &str) -> Result<Document<'_>, Diagnostic> {
    check_size(text)?;
    let limits = Limits::current();
    let options = ParsingOptions {
        allow_dtd: true,
        nodes_limit: u32::try_from(limits.work / NODE_WORK).unwrap_or(u32::MAX),
        ..ParsingOptions::default()
    };
    Document::parse_with_options(text, options).map_err(|error| match error {
        roxmltree::Error::NodesLimitReached => limits.too_much_work("reading so many elements"),
        roxmltree::Error::UnclosedRootNode | roxmltree::Error::UnexpectedEndOfStream => {
            Diagnostic::new(Code::Syntax, "the file ends inside an element")
                .help("it may have been cut short")
                .on_line(text.lines().count() as u32)
        }
        error => Diagnostic::new(Code::Syntax, format!("the file is no sound XML: {error}"))
            .on_line(error.pos().row),
    })
}
