//! Writes an SVG drawing again with only what can add to a filled shape, in the form that usvg reads exactly.
//!
//! Paints, masks and markers may hold drawings of their own, so a few lines can unfold into more than any memory
//! holds. Without them only `use` and clipping paths multiply the work, and those can be counted. On the way, styles
//! become attributes, transforms lose their CSS units, and arcs become cubics that are as close as we ask.

use std::collections::BTreeMap;
use std::fmt::Write;

use usvg::roxmltree::{Document, Node, ParsingOptions};

use super::page::Viewport;
use super::style::Styles;
use super::{arcs, limits, transform};
use crate::hashed::HashSet;

const SVG: &str = "http://www.w3.org/2000/svg";
const XLINK: &str = "http://www.w3.org/1999/xlink";

pub(super) struct Pruned {
    /// Without its size on the page, a drawing is as large as its view box.
    pub text: String,
    pub has_arcs: bool,
    /// Each says what is left out. They may repeat.
    pub warnings: Vec<&'static str>,
}

pub(super) fn parse(text: &str) -> Result<Document<'_>, String> {
    limits::check_entities(text)?;
    let options = ParsingOptions {
        allow_dtd: true,
        nodes_limit: 1 << 21,
        ..Default::default()
    };
    Document::parse_with_options(text, options).map_err(|error| error.to_string())
}

/// No cubic stands for an arc of more than `arc_step` radians.
pub(super) fn prune(document: &Document, arc_step: f64) -> Result<Pruned, String> {
    limits::check_styles(document)?;
    let links = document.input_text().split("url(").skip(1);
    let mut writer = Writer {
        pruned: Pruned {
            text: String::new(),
            has_arcs: false,
            warnings: Vec::new(),
        },
        linked: links.filter_map(limits::linked_id).collect(),
        styles: Styles::of(document),
        arc_step,
    };
    writer.element(document.root_element(), Viewport::DEFAULT)?;
    limits::check_unfolding(&parse(&writer.pruned.text)?)?;
    Ok(writer.pruned)
}

enum Role {
    Kept,
    /// Only its name matters, so it gives way to this element with this one child.
    Replaced(&'static str, &'static str),
    /// With this warning. What has to be linked to gets it only if it is.
    Dropped(Option<&'static str>),
    Unapplied(&'static str),
}

impl Role {
    fn of(node: Node) -> Self {
        if node
            .tag_name()
            .namespace()
            .is_some_and(|space| space != SVG)
        {
            return Self::Dropped(None);
        }
        match node.tag_name().name() {
            "text" => Self::Dropped(Some(
                "text is left out; convert it to paths, or use `teaset text`",
            )),
            "image" => Self::Dropped(Some("images are left out")),
            "style" => Self::Dropped(None),
            "mask" => Self::Unapplied("masks are not applied"),
            "marker" => Self::Unapplied("markers are left out; convert them to paths"),
            "pattern" | "linearGradient" | "radialGradient" => {
                Self::Replaced("linearGradient", "stop")
            }
            "filter" => Self::Replaced("filter", "feOffset"),
            _ => Self::Kept,
        }
    }
}

struct Writer<'a> {
    pruned: Pruned,
    linked: HashSet<&'a str>,
    styles: Styles<'a>,
    arc_step: f64,
}

impl<'a> Writer<'a> {
    fn element(&mut self, node: Node<'a, '_>, viewport: Viewport) -> Result<(), String> {
        let id = node.attribute("id").unwrap_or_default();
        let Pruned { text, warnings, .. } = &mut self.pruned;
        match Role::of(node) {
            Role::Kept => self.copy(node, viewport)?,
            Role::Replaced(name, child) => {
                let id = escaped(id);
                let _ = write!(text, "<{name} id=\"{id}\"><{child}/></{name}>");
            }
            Role::Dropped(warning) => warnings.extend(warning),
            Role::Unapplied(warning) if self.linked.contains(id) => warnings.push(warning),
            Role::Unapplied(_) => {}
        }
        if self.pruned.text.len() > limits::MAX_BYTES {
            return Err(limits::too_large());
        }
        Ok(())
    }

    fn copy(&mut self, node: Node<'a, '_>, viewport: Viewport) -> Result<(), String> {
        let mut name = node.tag_name().name();
        let mut attributes = self.attributes(node);
        let transform = transform::take(&mut attributes, viewport).unwrap_or_else(|warning| {
            self.pruned.warnings.push(warning);
            None
        });
        let data = attributes.get("d");
        if data.is_some_and(|data| limits::has_huge_number(data)) {
            return Err("a coordinate of a path is out of range".into());
        }
        let path = arcs::as_path(name, &attributes, viewport, self.arc_step)?;
        if let Some(data) = &path {
            name = "path";
            self.pruned.has_arcs = true;
            attributes.insert("d", data);
        }
        if let Some(transform) = &transform {
            attributes.insert("transform", transform);
        }

        let _ = write!(self.pruned.text, "<{name}");
        for (key, value) in attributes {
            let _ = write!(self.pruned.text, " {key}=\"{}\"", escaped(value));
        }
        self.pruned.text.push('>');
        let viewport = viewport.inside(node);
        for child in node.children().filter(Node::is_element) {
            self.element(child, viewport)?;
        }
        let _ = write!(self.pruned.text, "</{name}>");
        Ok(())
    }

    /// With what the styles declare in place of the element's own.
    fn attributes(&self, node: Node<'a, '_>) -> BTreeMap<&'a str, &'a str> {
        let plain = node.attributes().filter(|own| own.namespace().is_none());
        let mut attributes: BTreeMap<&str, &str> =
            plain.map(|own| (own.name(), own.value())).collect();
        if let Some(link) = node.attribute((XLINK, "href")) {
            attributes.entry("href").or_insert(link);
        }
        attributes.remove("style");
        attributes.extend(self.styles.declared_for(node));
        if node.parent_element().is_none() {
            attributes.insert("xmlns", SVG);
            if super::page::view_box(node).is_some() {
                attributes.retain(|&name, _| name != "width" && name != "height");
            }
        }
        attributes
    }
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}
