//! Reads the outlines of what can be seen in an SVG.
//!
//! The walk goes down from the root, and composes styles and transforms on its way. A `use` leads to
//! its target as if that were its child, so a small file can describe a vast drawing, and every step
//! is charged to the limit on work. No link to another file is followed.

mod outlines;
mod style;
mod viewport;
mod xml;

use crate::omissions::Omissions;
use outlines::Subpath;
use roxmltree::{Node, NodeId};
use sketch_base::diagnostic::{Code, Diagnostic, Result};
use sketch_base::limits::Limits;
use sketch_base::units::Unit;
use sketch_engine::built::Built;
use sketch_engine::draft::drawing::{Item, Reading, quoted};
use sketch_geometry::area::{Edge, Overlay};
use sketch_geometry::space::{Frame, SpaceCurve};
use sketch_geometry::{Affine, Bounds, Budget, Curve, Flaw, Xy};
use std::cell::Cell;
use std::collections::{BTreeSet, HashMap};
use style::{Sheets, Style};
use viewport::{MM_PER_PIXEL, Page, composed};
use xml::fault;

type Read<T> = std::result::Result<T, Diagnostic>;

const SVG: &str = "http://www.w3.org/2000/svg";

/// The attributes in which programs keep the name of a layer, the most telling first.
const NAMES: [&str; 4] = ["label", "layername", "data-name", "id"];

/// Elements that are drawn, but have no outline of their own.
const UNREAD: [&str; 4] = ["text", "flowRoot", "image", "foreignObject"];

/// Elements that draw those within them. So does a `symbol` that is used.
const GROUPS: [&str; 4] = ["g", "a", "svg", "switch"];

/// The work of a visit to an element, beside that of its style and its curves.
const VISIT_WORK: usize = 10;

/// A blank rectangle that is within this share of the page's size from covering it is the paper.
const PAPER_MARGIN: f64 = 1e-3;

/// What an element takes from those that lead to it.
#[derive(Clone)]
struct Context<'a> {
    /// To the sketch's coordinates.
    map: Affine,
    viewport: Xy,
    style: Style<'a>,
    /// Whether it lies in a layer that is asked for, or none is.
    is_wanted: bool,
    construction: bool,
}

struct Walk<'a> {
    reading: &'a Reading,
    sheets: Sheets<'a>,
    by_id: HashMap<&'a str, Node<'a, 'a>>,
    page: Bounds,
    /// The elements that lead here.
    open: Vec<NodeId>,
    work_left: Cell<usize>,
    items: Vec<Item>,
    omissions: Omissions,
    /// The first element whose clip has not been applied.
    clipped: Option<Node<'a, 'a>>,
}

fn is_svg(node: &Node) -> bool {
    node.is_element() && node.tag_name().namespace().is_none_or(|space| space == SVG)
}

/// The attribute of this name, in any namespace.
fn any_attribute<'a>(node: Node<'a, 'a>, name: &str) -> Option<&'a str> {
    node.attributes()
        .find(|own| own.name() == name)
        .map(|own| own.value())
}

fn names<'a>(node: Node<'a, 'a>) -> impl Iterator<Item = &'a str> {
    NAMES
        .into_iter()
        .filter_map(move |name| any_attribute(node, name))
}

impl<'a> Walk<'a> {
    fn spend(&self, work: usize, node: Node) -> Read<()> {
        self.work_left
            .set(self.work_left.get().saturating_sub(work));
        match self.work_left.get() {
            0 => Err(Limits::current()
                .too_much_work("drawing all the file's elements")
                .on_line(xml::line_of(node))),
            _ => Ok(()),
        }
    }

    /// `user` is the `use` that leads to it, if one does.
    fn visit(&mut self, node: Node<'a, 'a>, outer: &Context<'a>, user: Option<Node>) -> Read<()> {
        self.spend(VISIT_WORK, node)?;
        let kind = node.tag_name().name();
        let is_group = GROUPS.contains(&kind) || kind == "symbol" && user.is_some();
        if !is_svg(&node)
            || !(is_group
                || kind == "use"
                || UNREAD.contains(&kind)
                || outlines::KINDS.contains(&kind))
        {
            return Ok(());
        }
        let Some(own) = self.entered(node, outer)? else {
            return Ok(());
        };
        let limits = Limits::current();
        if self.open.contains(&node.id()) {
            return Err(fault(
                user.unwrap_or(node),
                Code::Rule,
                "it leads back to itself",
            ));
        } else if self.open.len() >= limits.nesting {
            return Err(limits
                .too_deep("elements and their uses nest")
                .on_line(xml::line_of(node)));
        }
        self.open.push(node.id());
        match kind {
            "use" => self.follow(node, own)?,
            _ if is_group => self.visit_children(node, own, user)?,
            _ if !own.is_wanted => {}
            _ => self.draw(node, &own)?,
        }
        self.open.pop();
        Ok(())
    }

    /// The context within an element. `None` if nothing there can be seen.
    fn entered(&mut self, node: Node<'a, 'a>, outer: &Context<'a>) -> Read<Option<Context<'a>>> {
        let style = outer
            .style
            .of_child(&self.sheets.properties(node, &self.work_left));
        let is_named = names(node).any(|name| self.reading.names(name));
        let is_wanted = outer.is_wanted || is_named;
        // A layer that is asked for by its name is read even if it is hidden.
        if style.is_removed && !is_named {
            let name = names(node)
                .next()
                .map_or(String::new(), |name| format!(" {}", quoted(name)));
            if is_wanted {
                self.omissions
                    .unseen(format!("hidden {}{name}", node.tag_name().name()));
            }
            return Ok(None);
        }
        if style.has_origin && !style.transform.is_empty() {
            return Err(
                fault(node, Code::Syntax, "its `transform-origin` cannot be read")
                    .help("save the drawing as plain SVG"),
            );
        }
        self.clipped = self
            .clipped
            .or((style.is_clipped && is_wanted).then_some(node));
        let is_guide = ["is_construction", super::ENGRAVED]
            .iter()
            .any(|name| any_attribute(node, name) == Some("true"))
            || names(node).any(|name| name.eq_ignore_ascii_case(crate::dxf::CONSTRUCTION_LAYER));
        Ok(Some(Context {
            map: composed(&outer.map, &viewport::transform(node, style.transform)?),
            viewport: outer.viewport,
            style,
            is_wanted,
            construction: outer.construction || is_guide,
        }))
    }

    fn visit_children(
        &mut self,
        node: Node<'a, 'a>,
        mut own: Context<'a>,
        user: Option<Node>,
    ) -> Read<()> {
        let kind = node.tag_name().name();
        if matches!(kind, "svg" | "symbol") && node.parent_element().is_some() {
            let side = |name: &str, whole: f64| -> Read<f64> {
                let given = user
                    .map(|user| viewport::length(user, name, whole))
                    .transpose()?
                    .flatten();
                Ok(given
                    .or(viewport::length(node, name, whole)?)
                    .unwrap_or(whole))
            };
            let size = Xy::new(
                side("width", own.viewport.x)?,
                side("height", own.viewport.y)?,
            );
            let corner = Affine::translation(viewport::point(node, ["x", "y"], own.viewport)?);
            let (fit, viewport) = viewport::fitted(node, size)?;
            own = Context {
                map: composed(&own.map, &composed(&corner, &fit)),
                viewport,
                ..own
            };
        }
        // A switch draws its first child that asks for nothing special.
        let is_drawn = |child: &Node| is_svg(child) && !child.has_attribute("requiredExtensions");
        let most = if kind == "switch" { 1 } else { usize::MAX };
        self.spend(node.children().count(), node)?;
        node.children()
            .filter(is_drawn)
            .take(most)
            .try_for_each(|child| self.visit(child, &own, None))
    }

    fn follow(&mut self, user: Node<'a, 'a>, own: Context<'a>) -> Read<()> {
        let link = any_attribute(user, "href").unwrap_or_default().trim();
        match link.strip_prefix('#').map(|id| self.by_id.get(id)) {
            Some(Some(&target)) => {
                let shift = Affine::translation(viewport::point(user, ["x", "y"], own.viewport)?);
                return self.visit(
                    target,
                    &Context {
                        map: composed(&own.map, &shift),
                        ..own
                    },
                    Some(user),
                );
            }
            _ if !own.is_wanted => {}
            Some(None) => self.omissions.unread(format!(
                "use of {}, which the file does not define",
                quoted(link)
            )),
            None => self
                .omissions
                .unread(format!("use of {}, which is in another file", quoted(link))),
        }
        Ok(())
    }

    fn draw(&mut self, node: Node, own: &Context) -> Read<()> {
        let kind = node.tag_name().name();
        let Some(subpaths) = outlines::of(node, own.viewport).transpose()? else {
            self.omissions.unread(kind);
            return Ok(());
        };
        self.spend(
            ["d", "points"]
                .map(|name| node.attribute(name).map_or(0, str::len))
                .iter()
                .sum::<usize>()
                / 2,
            node,
        )?;
        let is_filled = own.style.is_filled() && kind != "line";
        if !is_filled && !own.style.is_stroked() {
            self.omissions
                .unseen(format!("{kind} that has neither fill nor stroke"));
            return Ok(());
        }
        let mut subpaths = placed(node, subpaths, &own.map)?;
        let drawn = |subpaths: &[Subpath]| {
            Vec::from_iter(subpaths.iter().flat_map(|subpath| subpath.curves.clone()))
        };
        let mut curves = drawn(&subpaths);
        let bounds: Bounds = curves.iter().map(Curve::bounds).collect();
        if own.style.is_blank() && self.is_paper(&curves, bounds) {
            self.omissions
                .unseen(format!("white {kind} that covers the page"));
            return Ok(());
        }
        if is_filled && matches!(kind, "path" | "polygon" | "polyline") {
            subpaths.iter_mut().for_each(Subpath::close);
            match self.filled(node, drawn(&subpaths), bounds, own.style.is_even_odd)? {
                none if none.is_empty() && own.style.is_stroked() => {}
                none if none.is_empty() && !curves.is_empty() => {
                    self.omissions
                        .unseen(format!("{kind} that fills nothing and has no stroke"));
                    return Ok(());
                }
                area => curves = area,
            }
        }
        let lifted = curves
            .iter()
            .map(|curve| SpaceCurve::lifted(curve, &Frame::default()));
        self.items.extend(lifted.map(|curve| Item {
            construction: own.construction,
            ..Item::new(curve)
        }));
        let limits = Limits::current();
        if self.items.len() > limits.curves {
            return Err(limits
                .too_many_curves(self.items.len() as f64)
                .on_line(xml::line_of(node)));
        }
        self.spend(VISIT_WORK * curves.len(), node)
    }

    fn is_paper(&self, curves: &[Curve], bounds: Bounds) -> bool {
        let is_corner = |at: Xy| at.gap(bounds.middle()) >= (0.5 - PAPER_MARGIN) * bounds.size();
        let is_rectangle = (3..=5).contains(&curves.len())
            && curves.iter().all(|side| {
                side.along().is_some()
                    && is_corner(side.start)
                    && side.start.gap(side.end) < bounds.size() * (1.0 - PAPER_MARGIN)
            });
        is_rectangle
            && self.page.size() > 0.0
            && bounds.union(self.page).size() - bounds.size() <= PAPER_MARGIN * self.page.size()
    }

    /// The boundary of what closed `contours` fill.
    fn filled(
        &self,
        node: Node,
        contours: Vec<Curve>,
        bounds: Bounds,
        is_even_odd: bool,
    ) -> Read<Vec<Curve>> {
        let edges: Vec<Edge> = contours.into_iter().map(Edge::from).collect();
        let mut overlay = Overlay {
            tolerance: bounds.tolerance(),
            budget: Budget::new(self.work_left.get()),
        };
        let area = if is_even_odd {
            overlay.filled_even_odd(&edges)
        } else {
            overlay.filled(&edges)
        };
        self.spend(overlay.budget.spent(), node)?;
        Ok(match area {
            Ok(area) => area.edges().map(|edge| edge.curve.clone()).collect(),
            Err(Flaw::NoCurves) => Vec::new(),
            // Whatever is wrong with them is then healed or told, as for any other curves.
            Err(_) => edges.into_iter().map(|edge| edge.curve).collect(),
        })
    }
}

/// `subpaths` in the sketch's coordinates. A map that flattens them draws nothing.
fn placed(node: Node, mut subpaths: Vec<Subpath>, map: &Affine) -> Read<Vec<Subpath>> {
    if map
        .vector(Xy::new(1.0, 0.0))
        .cross(map.vector(Xy::new(0.0, 1.0)))
        == 0.0
    {
        return Ok(Vec::new());
    }
    for subpath in &mut subpaths {
        subpath.curves = subpath
            .curves
            .iter()
            .filter_map(|curve| curve.transformed(map))
            .collect();
        subpath.curves.retain(|curve| !curve.is_speck(0.0));
        let check = |curve: &Curve| SpaceCurve::lifted(curve, &Frame::default()).validate();
        subpath
            .curves
            .iter()
            .try_for_each(check)
            .map_err(|problem| fault(node, Code::Geometry, problem))?;
    }
    Ok(subpaths)
}

/// Reads a drawing as a sketch, with the lower left corner of its page at the origin.
pub fn read(text: &str, reading: &Reading) -> Result<Built> {
    // XML allows nothing before its declaration, but programs that paste files together leave blank lines.
    let declared = Some(text.trim_start()).filter(|rest| rest.starts_with("<?xml"));
    let document = xml::parsed(declared.unwrap_or(text))?;
    let root = document.root_element();
    if root.tag_name().name() != "svg" {
        let message = format!(
            "the file holds XML that starts with {}, and no SVG",
            quoted(root.tag_name().name())
        );
        return Err(Diagnostic::new(Code::Empty, message).into());
    }
    let page = Page::of(root)?;
    let mut warnings = Vec::from_iter(reading.unit_warning(page.mm, "at 96 to the inch"));
    let (unit, scale) = match reading.unit.filter(|_| page.mm.is_none()) {
        Some(unit) => (unit, 1.0),
        None => (Unit::Mm, MM_PER_PIXEL),
    };
    let flip = Affine::new(
        Xy::new(scale, 0.0),
        Xy::new(0.0, -scale),
        Xy::new(0.0, scale * page.size.y),
    );
    let (fit, viewport) = viewport::fitted(root, page.size)?;
    let elements = || document.descendants().filter(is_svg);
    let groups = elements().filter(|node| node.tag_name().name() == "g");
    let mut layers: BTreeSet<String> = groups
        .filter_map(|group| names(group).next())
        .map(String::from)
        .collect();
    layers.extend(
        elements()
            .flat_map(names)
            .filter(|name| reading.names(name))
            .map(String::from),
    );
    reading.check_layers(&layers)?;

    let mut walk = Walk {
        reading,
        sheets: Sheets::new(&document),
        // Of several with one name, the first is meant.
        by_id: elements()
            .rev()
            .filter_map(|node| Some((node.attribute("id")?, node)))
            .collect(),
        page: Bounds::around([Xy::default(), page.size * scale]),
        open: Vec::new(),
        work_left: Cell::new(Limits::current().work),
        items: Vec::new(),
        omissions: Omissions::default(),
        clipped: None,
    };
    let outermost = Context {
        map: composed(&flip, &fit),
        viewport,
        style: Style::default(),
        is_wanted: reading.layers.is_empty(),
        construction: false,
    };
    walk.visit(root, &outermost, None)?;
    if walk.items.is_empty() {
        return Err(walk.omissions.empty().into());
    }
    warnings.extend(
        walk.omissions
            .warnings("only outlines are read, so text must be turned into paths"),
    );
    warnings.extend(walk.clipped.map(|node| {
        fault(
            node,
            Code::Skipped,
            "clips and masks are not applied, so what they hide is read too",
        )
        .help("cut the shapes themselves in the drawing program")
    }));
    Ok(Built::of_drawing(
        walk.items, unit, &layers, reading, warnings,
    ))
}
