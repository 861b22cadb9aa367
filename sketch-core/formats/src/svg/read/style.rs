//! The properties that say whether an element can be seen, and how it is filled.
//!
//! An attribute gives way to the style sheets, and those to the element's own `style`. What is
//! marked `!important` comes last of all.

use roxmltree::{Document, Node};
use simplecss::{AttributeOperator, Declaration, DeclarationTokenizer, PseudoClass, StyleSheet};
use std::cell::Cell;
use svgtypes::{Color, Length};

/// The least of each primary in a colour that looks like paper.
const NEARLY_WHITE: u8 = 0xf0;

/// The properties of one element. It takes the first group from its parent.
#[derive(Clone, Copy)]
pub(super) struct Style<'a> {
    fill: &'a str,
    stroke: &'a str,
    is_fill_clear: bool,
    is_stroke_clear: bool,
    is_hidden: bool,
    pub is_even_odd: bool,

    /// Whether it and all that it holds are left off the page.
    pub is_removed: bool,
    pub is_clipped: bool,
    pub transform: &'a str,
    /// Whether its transform is about a point of its own.
    pub has_origin: bool,
}

impl Default for Style<'_> {
    fn default() -> Self {
        Self {
            fill: "black",
            stroke: "none",
            is_fill_clear: false,
            is_stroke_clear: false,
            is_hidden: false,
            is_even_odd: false,
            is_removed: false,
            is_clipped: false,
            transform: "",
            has_origin: false,
        }
    }
}

fn is_zero(value: &str) -> bool {
    value
        .parse::<Length>()
        .is_ok_and(|length| length.number <= 0.0)
}

fn paints(paint: &str) -> bool {
    !paint.eq_ignore_ascii_case("none")
        && !paint.parse::<Color>().is_ok_and(|colour| colour.alpha == 0)
}

impl<'a> Style<'a> {
    pub fn is_filled(&self) -> bool {
        !self.is_hidden && !self.is_fill_clear && paints(self.fill)
    }

    /// A stroke of no width counts, since that is how some programs ask for a hairline.
    pub fn is_stroked(&self) -> bool {
        !self.is_hidden && !self.is_stroke_clear && paints(self.stroke)
    }

    /// Whether it could be the paper of a drawing.
    pub fn is_blank(&self) -> bool {
        !self.is_stroked()
            && self.fill.parse().is_ok_and(
                |Color {
                     red, green, blue, ..
                 }| red.min(green).min(blue) >= NEARLY_WHITE,
            )
    }

    /// The style of a child that declares `properties`, the last of which win.
    pub fn of_child(&self, properties: &[Declaration<'a>]) -> Self {
        let mut own = Self {
            is_removed: false,
            is_clipped: false,
            transform: "",
            has_origin: false,
            ..*self
        };
        let (mut is_undisplayed, mut is_clear) = (false, false);
        for property in properties {
            let value = property.value.trim();
            let is = |word: &str| value.eq_ignore_ascii_case(word);
            match property.name {
                _ if is("inherit") || value.is_empty() => {}
                "fill" => own.fill = value,
                "stroke" => own.stroke = value,
                "fill-opacity" => own.is_fill_clear = is_zero(value),
                "stroke-opacity" => own.is_stroke_clear = is_zero(value),
                "fill-rule" => own.is_even_odd = is("evenodd"),
                "visibility" => own.is_hidden = !is("visible"),
                "display" => is_undisplayed = is("none"),
                "opacity" => is_clear = is_zero(value),
                "clip-path" | "mask" => own.is_clipped |= !is("none"),
                "transform" => own.transform = if is("none") { "" } else { value },
                "transform-origin" => own.has_origin = !value.split_whitespace().all(is_zero),
                _ => {}
            }
        }
        own.is_removed = is_undisplayed || is_clear;
        own
    }
}

/// An element as a selector sees it. Once no steps are left it has no relatives, since a selector
/// of many ancestors could take very long.
#[derive(Clone, Copy)]
struct Selected<'a, 'b> {
    node: Node<'a, 'a>,
    steps_left: &'b Cell<usize>,
}

impl<'a> Selected<'a, '_> {
    fn step_to(&self, node: Option<Node<'a, 'a>>) -> Option<Self> {
        self.steps_left.set(self.steps_left.get().checked_sub(1)?);
        Some(Self {
            node: node?,
            ..*self
        })
    }
}

impl simplecss::Element for Selected<'_, '_> {
    fn parent_element(&self) -> Option<Self> {
        self.step_to(self.node.parent_element())
    }

    fn prev_sibling_element(&self) -> Option<Self> {
        self.step_to(self.node.prev_sibling_element())
    }

    fn has_local_name(&self, name: &str) -> bool {
        self.node.tag_name().name() == name
    }

    fn attribute_matches(&self, name: &str, operator: AttributeOperator) -> bool {
        self.node
            .attribute(name)
            .is_some_and(|value| operator.matches(value))
    }

    fn pseudo_class_matches(&self, class: PseudoClass) -> bool {
        class == PseudoClass::FirstChild && self.node.prev_sibling_element().is_none()
    }
}

/// The rules of all the `style` elements of a document.
pub(super) struct Sheets<'a>(StyleSheet<'a>);

impl<'a> Sheets<'a> {
    pub fn new(document: &'a Document<'a>) -> Self {
        let mut sheet = StyleSheet::new();
        let styles = document
            .descendants()
            .filter(|node| node.tag_name().name() == "style");
        for text in styles
            .flat_map(|style| style.children())
            .filter(Node::is_text)
        {
            sheet.parse_more(text.text().unwrap_or_default());
        }
        Self(sheet)
    }

    /// What `node` declares, with the weakest first. It takes its steps from `steps_left`.
    pub fn properties(&self, node: Node<'a, 'a>, steps_left: &Cell<usize>) -> Vec<Declaration<'a>> {
        let plain = node
            .attributes()
            .filter(|attribute| attribute.namespace().is_none());
        let mut properties: Vec<Declaration> = plain
            .map(|attribute| Declaration {
                name: attribute.name(),
                value: attribute.value(),
                important: false,
            })
            .collect();
        for rule in self
            .0
            .rules
            .iter()
            .filter(|rule| rule.selector.matches(&Selected { node, steps_left }))
        {
            properties.extend(&rule.declarations);
        }
        properties.extend(DeclarationTokenizer::from(
            node.attribute("style").unwrap_or_default(),
        ));
        properties.sort_by_key(|property| property.important);
        steps_left.set(
            steps_left
                .get()
                .saturating_sub(self.0.rules.len() + properties.len()),
        );
        properties
    }
}
