//! XML, without entities and to a bounded depth.

use super::common::Lines;
use crate::base::{BadInput, bad_input};
use roxmltree::{Document, Node};

/// The parser's stack grows with the depth.
const DEEPEST: usize = 64;

pub struct Xml<'a> {
    pub document: Document<'a>,
    lines: Lines<'a>,
}

/// Counts tags as the parser would, but for those in comments, quotations and character data.
fn check_depth(text: &str) -> Result<(), BadInput> {
    let (mut depth, mut rest) = (0usize, text);
    while let Some((_, tag)) = rest.split_once('<') {
        let skipped = [("!--", "-->"), ("![CDATA[", "]]>"), ("?", "?>")]
            .into_iter()
            .find(|skip| tag.starts_with(skip.0));
        if let Some((start, end)) = skipped {
            rest = tag[start.len()..].split_once(end).map_or("", |parts| parts.1);
            continue;
        }
        let mut quote = None;
        let is_end = |letter| {
            quote = match quote {
                None => Some(letter).filter(|letter| matches!(letter, '"' | '\'')),
                Some(open) => Some(open).filter(|&open| open != letter),
            };
            quote.is_none() && letter == '>'
        };
        let (inside, after) = tag.split_once(is_end).unwrap_or((tag, ""));
        depth = if inside.starts_with('/') {
            depth.saturating_sub(1)
        } else {
            depth + usize::from(!inside.ends_with('/'))
        };
        if depth > DEEPEST {
            return Err(bad_input!(
                "its elements nest deeper than the limit of {DEEPEST}; give a file as its program saved it"
            ));
        }
        rest = after;
    }
    Ok(())
}

impl<'a> Xml<'a> {
    pub fn parse(text: &'a str) -> Result<Xml<'a>, BadInput> {
        check_depth(text)?;
        let document = Document::parse(text.trim_start()).map_err(|error| match error {
            roxmltree::Error::DtdDetected => {
                bad_input!("it has a DOCTYPE, whose entities are never expanded; remove it")
            }
            _ => bad_input!(
                "line {}: it is not whole XML: {error}; save or copy it again",
                error.pos().row
            ),
        })?;
        Ok(Xml { document, lines: Lines::new(text) })
    }

    pub fn line(&self, node: Node) -> usize {
        self.lines.of(&self.document.input_text()[node.range().start..])
    }
}

pub fn find<'a>(under: Node<'a, 'a>, tag: &str) -> Option<Node<'a, 'a>> {
    under.descendants().find(|node| node.has_tag_name(tag))
}

pub fn children<'a>(of: Node<'a, 'a>, tag: &'a str) -> impl Iterator<Item = Node<'a, 'a>> {
    of.children().filter(move |node| node.has_tag_name(tag))
}

/// An element's own text, without that of the elements in it.
pub fn text_of(node: Node) -> String {
    let parts = node.children().filter(Node::is_text).filter_map(|child| child.text());
    parts.collect::<String>().trim().into()
}

/// The last part of the Java class that an element's text names.
pub fn class(element: Node) -> String {
    text_of(element).rsplit('.').next().unwrap_or_default().into()
}
