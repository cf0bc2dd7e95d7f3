//! The cascade of CSS, for the properties that bear on what is filled.

use simplecss::{AttributeOperator, DeclarationTokenizer, PseudoClass, StyleSheet};
use usvg::roxmltree::{Document, Node};

const PROPERTIES: &str = "clip-path clip-rule color cx cy display fill fill-opacity fill-rule font-size opacity overflow \
    r rotate rx ry scale stroke stroke-width transform transform-box transform-origin translate visibility";

pub(super) struct Styles<'a>(StyleSheet<'a>);

impl<'a> Styles<'a> {
    pub fn of(document: &'a Document) -> Self {
        let mut sheet = StyleSheet::new();
        let is_css = |node: &Node| {
            node.has_tag_name("style") && node.attribute("type").is_none_or(|own| own == "text/css")
        };
        for style in document.descendants().filter(is_css) {
            sheet.parse_more(style.text().unwrap_or_default());
        }
        for rule in &mut sheet.rules {
            rule.declarations.retain(|own| is_relevant(own.name));
        }
        Self(sheet)
    }

    /// Names and values, from the weakest to the strongest.
    pub fn declared_for(&self, node: Node<'a, '_>) -> impl Iterator<Item = (&'a str, &'a str)> {
        let rules = self.0.rules.iter();
        let matching = rules.filter(|rule| rule.selector.matches(&Element(node)));
        let mut declarations: Vec<_> = matching
            .flat_map(|rule| rule.declarations.iter().copied())
            .collect();
        let inline = DeclarationTokenizer::from(node.attribute("style").unwrap_or_default());
        declarations.extend(inline.filter(|own| is_relevant(own.name)));
        declarations.sort_by_key(|own| own.important);
        declarations.into_iter().map(|own| (own.name, own.value))
    }
}

fn is_relevant(property: &str) -> bool {
    PROPERTIES.split(' ').any(|known| known == property)
}

struct Element<'a, 'input>(Node<'a, 'input>);

impl simplecss::Element for Element<'_, '_> {
    fn parent_element(&self) -> Option<Self> {
        self.0.parent_element().map(Self)
    }

    fn prev_sibling_element(&self) -> Option<Self> {
        self.0.prev_sibling_element().map(Self)
    }

    fn has_local_name(&self, name: &str) -> bool {
        self.0.tag_name().name() == name
    }

    fn attribute_matches(&self, name: &str, operator: AttributeOperator) -> bool {
        let value = self.0.attribute(name);
        value.is_some_and(|value| operator.matches(value))
    }

    fn pseudo_class_matches(&self, class: PseudoClass) -> bool {
        class == PseudoClass::FirstChild && self.prev_sibling_element().is_none()
    }
}
