//! Writes an SVG drawing again with only what can add to a filled shape.
//!
//! Paints, masks and markers may hold drawings of their own, so a few lines can unfold into more than any memory
//! holds. Without them only `use` and style sheets multiply the work, and those are counted here.

use std::fmt::Write;

use usvg::roxmltree::{self, Document, Node, NodeId};

use crate::hashed::{HashMap, HashSet};

const SVG: &str = "http://www.w3.org/2000/svg";
const XLINK: &str = "http://www.w3.org/1999/xlink";

/// The most bytes of a drawing with every `use` and entity written out. An element counts as so many.
const MAX_BYTES: usize = 1 << 25;
const ELEMENT_BYTES: usize = 64;
const MAX_DEPTH: usize = 256;
/// The most times that a selector of a style sheet may have to be tried on an element.
const MAX_MATCHES: f64 = 1e9;

pub(super) struct Pruned {
    /// Without its size on the page, a drawing is as large as its view box.
    pub text: String,
    /// The corner of that.
    pub origin: (f64, f64),
    /// Each says what is left out. They may repeat.
    pub warnings: Vec<&'static str>,
}

pub(super) fn prune(text: &str) -> Result<Pruned, String> {
    check_entities(text)?;
    let options = roxmltree::ParsingOptions {
        allow_dtd: true,
        nodes_limit: 1 << 21,
        ..Default::default()
    };
    let document =
        Document::parse_with_options(text, options).map_err(|error| error.to_string())?;
    let root = document.root_element();
    let mut scale = Scale::new(&document);
    let size = scale.weigh(root, 0)?;
    check_styles(&document, size)?;

    let numbers = root
        .attribute("viewBox")
        .unwrap_or_default()
        .split([' ', ',', '\t', '\n']);
    let view: Vec<f64> = numbers.filter_map(|number| number.parse().ok()).collect();
    let origin = match view[..] {
        [x, y, width, height] if width.min(height) > 0.0 => Some((x, y)),
        _ => None,
    };
    let mut writer = Writer {
        text: String::new(),
        warnings: Vec::new(),
        linked: text.split("url(").skip(1).filter_map(linked_id).collect(),
        has_view_box: origin.is_some(),
    };
    writer.element(root);
    Ok(Pruned {
        text: writer.text,
        origin: origin.unwrap_or_default(),
        warnings: writer.warnings,
    })
}

/// The name in what follows `url(`.
fn linked_id(rest: &str) -> Option<&str> {
    let name = rest
        .trim_start_matches([' ', '"', '\''])
        .strip_prefix('#')?;
    name.split([')', '"', '\'', ' ']).next()
}

fn too_large() -> String {
    format!(
        "written out, it comes to more than the limit of {} MiB",
        MAX_BYTES >> 20
    )
}

/// Each reference may stand for the longest entity, and the parser lets entities hold 255 references more.
fn check_entities(text: &str) -> Result<(), String> {
    let mut longest = 0;
    for declaration in text.split("<!ENTITY").skip(1) {
        let Some(start) = declaration.find(['"', '\'']) else {
            continue;
        };
        let (quote, rest) = declaration[start..].split_at(1);
        // If the value seems not to end, it holds the word that starts a declaration.
        let value = rest.split_once(quote).map_or(text, |(value, _)| value);
        longest = longest.max(if value.contains('&') {
            256 * text.len()
        } else {
            value.len()
        });
    }
    if longest.saturating_mul(text.matches('&').count()) > MAX_BYTES {
        return Err(too_large());
    }
    Ok(())
}

/// A selector of several words is tried with every choice of so many ancestors.
fn check_styles(document: &Document, size: Size) -> Result<(), String> {
    let styles = document
        .descendants()
        .filter(|node| node.has_tag_name("style"));
    let mut tries = 0.0;
    for rule in styles
        .filter_map(|style| style.text())
        .flat_map(|style| style.split('}'))
    {
        let (selectors, declarations) = rule.split_once('{').unwrap_or_default();
        for selector in selectors.split(',') {
            let ancestors = selector.split_whitespace().count().saturating_sub(1);
            let words = ancestors.min(size.depth / 2);
            let choices: f64 = (0..words)
                .map(|k| (size.depth - k) as f64 / (k + 1) as f64)
                .product();
            tries += choices + declarations.len() as f64 / 16.0;
        }
    }
    if tries * size.elements as f64 > MAX_MATCHES {
        return Err(format!(
            "its style sheet may take more than the limit of {MAX_MATCHES:e} matches"
        ));
    }
    Ok(())
}

/// Of an element, with every `use` written out.
#[derive(Clone, Copy)]
struct Size {
    bytes: usize,
    elements: usize,
    depth: usize,
}

struct Scale<'a> {
    /// The first element of each name, and the last.
    by_id: HashMap<&'a str, [Node<'a, 'a>; 2]>,
    known: HashMap<NodeId, Size>,
}

impl<'a> Scale<'a> {
    fn new(document: &'a Document) -> Self {
        let mut by_id: HashMap<&str, [Node; 2]> = HashMap::default();
        for node in document.descendants() {
            if let Some(id) = node.attribute("id") {
                by_id.entry(id).or_insert([node; 2])[1] = node;
            }
        }
        Self {
            by_id,
            known: HashMap::default(),
        }
    }

    fn weigh(&mut self, node: Node<'a, 'a>, depth: usize) -> Result<Size, String> {
        if let Some(&size) = self.known.get(&node.id()) {
            return Ok(size);
        }
        let too_deep =
            || format!("an element uses itself, or is nested deeper than the limit of {MAX_DEPTH}");
        if depth > MAX_DEPTH {
            return Err(too_deep());
        }
        let mut size = Size {
            bytes: ELEMENT_BYTES,
            elements: 1,
            depth: 1,
        };
        if matches!(Role::of(node), Role::Kept) {
            if node.attribute("d").is_some_and(has_huge_number) {
                return Err("a coordinate of a path is out of range".into());
            }
            size.bytes += node
                .attributes()
                .map(|attribute| attribute.value().len())
                .sum::<usize>();
            let mut inner: Vec<Node> = node.children().filter(Node::is_element).collect();
            if node.has_tag_name("use") {
                let target =
                    link(node).and_then(|link| self.by_id.get(link.trim().strip_prefix('#')?));
                inner.extend(target.into_iter().flatten());
                inner.dedup();
            }
            for child in inner {
                let own = self.weigh(child, depth + 1)?;
                size.bytes += own.bytes;
                size.elements += own.elements;
                size.depth = size.depth.max(own.depth + 1);
                if size.bytes > MAX_BYTES {
                    return Err(too_large());
                }
            }
        }
        if size.depth > MAX_DEPTH {
            return Err(too_deep());
        }
        self.known.insert(node.id(), size);
        Ok(size)
    }
}

/// An arc takes the more segments the larger it is.
fn has_huge_number(path: &str) -> bool {
    const DIGITS: usize = 15;
    let is_long = |number: &str| number.find('.').unwrap_or(number.len()) > 2 * DIGITS;
    let is_raised = |rest: &str| {
        let exponent = rest
            .trim_start_matches('+')
            .split(|letter: char| !letter.is_ascii_digit())
            .next();
        exponent
            .and_then(|digits| digits.parse().ok())
            .is_some_and(|exponent: f64| exponent > DIGITS as f64)
    };
    path.split(|letter: char| !letter.is_ascii_digit() && letter != '.')
        .any(is_long)
        || path.split(['e', 'E']).skip(1).any(is_raised)
}

fn link<'a>(node: Node<'a, '_>) -> Option<&'a str> {
    node.attribute("href").or(node.attribute((XLINK, "href")))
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
            "clipPath" | "mask" => Self::Unapplied("clipping and masks are not applied"),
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
    text: String,
    warnings: Vec<&'static str>,
    linked: HashSet<&'a str>,
    has_view_box: bool,
}

impl Writer<'_> {
    fn element(&mut self, node: Node) {
        let id = node.attribute("id").unwrap_or_default();
        match Role::of(node) {
            Role::Kept => self.copy(node),
            Role::Replaced(name, child) => {
                let id = escaped(id);
                let _ = write!(self.text, "<{name} id=\"{id}\"><{child}/></{name}>");
            }
            Role::Dropped(warning) => self.warnings.extend(warning),
            Role::Unapplied(warning) if self.linked.contains(id) => self.warnings.push(warning),
            Role::Unapplied(_) => {}
        }
    }

    fn copy(&mut self, node: Node) {
        let name = node.tag_name().name();
        let is_root = node.parent_element().is_none();
        let mut attributes = Vec::from_iter(link(node).map(|link| ("href", link)));
        attributes.extend(is_root.then_some(("xmlns", SVG)));
        for attribute in node.attributes() {
            let is_size =
                is_root && self.has_view_box && matches!(attribute.name(), "width" | "height");
            if attribute.namespace().is_none() && attribute.name() != "href" && !is_size {
                attributes.push((attribute.name(), attribute.value()));
            }
        }
        let _ = write!(self.text, "<{name}");
        for (key, value) in attributes {
            let _ = write!(self.text, " {key}=\"{}\"", escaped(value));
        }
        self.text.push('>');
        if name == "style" {
            self.text += &escaped(node.text().unwrap_or_default());
        }
        for child in node.children().filter(Node::is_element) {
            self.element(child);
        }
        let _ = write!(self.text, "</{name}>");
    }
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}
