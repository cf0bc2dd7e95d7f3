//! Refuses drawings that would unfold into more than memory holds, before they are unfolded.

use usvg::roxmltree::{Document, Node, NodeId};

use crate::hashed::HashMap;

/// The most bytes of a drawing with every `use`, clipping path and entity written out.
pub(super) const MAX_BYTES: usize = 1 << 25;
/// What an element counts as, beside its attributes.
const ELEMENT_BYTES: usize = 64;
const MAX_DEPTH: usize = 256;
/// The most times that a selector of a style sheet may have to be tried on an element.
const MAX_MATCHES: f64 = 1e9;

/// The name in what follows `url(`.
pub(super) fn linked_id(rest: &str) -> Option<&str> {
    let name = rest
        .trim_start_matches([' ', '"', '\''])
        .strip_prefix('#')?;
    name.split([')', '"', '\'', ' ']).next()
}

pub(super) fn too_large() -> String {
    format!(
        "written out, it comes to more than the limit of {} MiB",
        MAX_BYTES >> 20
    )
}

/// Each reference may stand for the longest entity, and the parser lets entities hold 255 references more.
pub(super) fn check_entities(text: &str) -> Result<(), String> {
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

/// Checks the work of matching the style sheets of the drawing as it is given.
pub(super) fn check_styles(document: &Document) -> Result<(), String> {
    let mut depths: HashMap<NodeId, usize> = HashMap::default();
    for element in document.descendants().filter(Node::is_element) {
        let above = element.parent_element().map(|parent| depths[&parent.id()]);
        depths.insert(element.id(), above.unwrap_or(0) + 1);
    }
    let depth = depths.values().copied().max().unwrap_or(0);
    if depth > MAX_DEPTH {
        return Err(too_deep());
    }
    // A selector of several words is tried with every choice of so many ancestors.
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
            let words = ancestors.min(depth / 2);
            let choices: f64 = (0..words)
                .map(|k| (depth - k) as f64 / (k + 1) as f64)
                .product();
            tries += choices + declarations.len() as f64 / 16.0;
        }
    }
    if tries * depths.len() as f64 > MAX_MATCHES {
        return Err(format!(
            "its style sheet may take more than the limit of {MAX_MATCHES:e} matches"
        ));
    }
    Ok(())
}

/// Checks the size of a pruned drawing with everything written out.
pub(super) fn check_unfolding(document: &Document) -> Result<(), String> {
    Scale::new(document).weigh(document.root_element(), 0)?;
    Ok(())
}

fn too_deep() -> String {
    format!("an element uses itself, or is nested deeper than the limit of {MAX_DEPTH}")
}

/// Of an element, with every `use` written out.
#[derive(Clone, Copy)]
struct Size {
    bytes: usize,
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
        if depth > MAX_DEPTH {
            return Err(too_deep());
        }
        let values = node.attributes().map(|attribute| attribute.value().len());
        let mut size = Size {
            bytes: ELEMENT_BYTES + values.sum::<usize>(),
            depth: 1,
        };
        let used = node.attribute("href").filter(|_| node.has_tag_name("use"));
        let used = used.and_then(|link| link.trim().strip_prefix('#'));
        let clip = node.attribute("clip-path");
        let clip = clip.and_then(|link| linked_id(link.split_once("url(")?.1));
        let mut inner: Vec<Node> = node.children().filter(Node::is_element).collect();
        for id in used.into_iter().chain(clip) {
            inner.extend(self.by_id.get(id).into_iter().flatten());
            inner.dedup();
        }
        for child in inner {
            let own = self.weigh(child, depth + 1)?;
            size.bytes += own.bytes;
            size.depth = size.depth.max(own.depth + 1);
            if size.bytes > MAX_BYTES {
                return Err(too_large());
            }
        }
        if size.depth > MAX_DEPTH {
            return Err(too_deep());
        }
        self.known.insert(node.id(), size);
        Ok(size)
    }
}

/// Whether the data of a path has a number that `f32` cannot work with.
pub(super) fn has_huge_number(path: &str) -> bool {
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
