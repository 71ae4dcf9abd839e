//! GraphML. The data of nodes and edges go by their keys' names, as a table's columns do.

use super::attributes::{Attributes, MOST_NAMES, graph};
use super::titles::quoted;
use super::xml::{Xml, children, text_of};
use crate::base::{BadInput, bad_input};
use crate::topology::Request;
use crate::topology::scene::Scene;
use roxmltree::Node;
use std::collections::BTreeMap;

struct Keys<'a> {
    /// By id.
    names: BTreeMap<&'a str, &'a str>,
    /// What each is for, its name and its value.
    defaults: Vec<(&'a str, &'a str, String)>,
}

impl<'a> Keys<'a> {
    fn new(root: Node<'a, 'a>) -> Keys<'a> {
        let mut keys = Keys { names: BTreeMap::new(), defaults: Vec::new() };
        for key in children(root, "key") {
            let id = key.attribute("id").unwrap_or_default();
            let name = key.attribute("attr.name").or(key.attribute("yfiles.type")).unwrap_or(id);
            keys.names.insert(id, name);
            let domain = key.attribute("for").unwrap_or("all");
            keys.defaults
                .extend(children(key, "default").map(|value| (domain, name, text_of(value))));
        }
        keys
    }

    fn name(&self, data: Node<'a, 'a>) -> &'a str {
        let key = data.attribute("key").unwrap_or_default();
        self.names.get(key).copied().unwrap_or(key)
    }

    /// An element's own data, and then the defaults.
    fn data(&self, element: Node<'a, 'a>) -> impl Iterator<Item = (String, String)> {
        let own = children(element, "data").map(|data| (self.name(data).into(), text_of(data)));
        let defaults =
            self.defaults.iter().filter(move |key| key.0 == "all" || element.has_tag_name(key.0));
        own.chain(defaults.map(|(_, name, value)| ((*name).into(), value.clone())))
    }
}

pub fn read(text: &str, request: &Request) -> Result<Scene, BadInput> {
    let xml = Xml::parse(text)?;
    let root = xml.document.root_element();
    let graphs: Vec<_> = children(root, "graph").collect();
    let [top] = graphs[..] else {
        return Err(bad_input!("it has {} elements <graph>; give GraphML with one", graphs.len()));
    };
    let keys = Keys::new(root);
    if keys.defaults.len() > 2 * MOST_NAMES {
        return Err(bad_input!(
            "it is past the limit of {MOST_NAMES} attributes; remove some keys"
        ));
    }
    let (mut nodes, mut edges, mut groups) = (Attributes::default(), Attributes::default(), 0);
    for graph in top.descendants().filter(|node| node.has_tag_name("graph")) {
        for element in graph.children() {
            let line = xml.line(element);
            let own = |name: &str| {
                (name.to_owned(), element.attribute(name).unwrap_or_default().to_owned())
            };
            match element.tag_name().name() {
                "node" if children(element, "graph").next().is_some() => groups += 1,
                "node" => nodes.push(line, [own("id")].into_iter().chain(keys.data(element)))?,
                "edge" => {
                    let by_default = graph.attribute("edgedefault") == Some("directed");
                    let directed = [own("directed"), ("directed".into(), by_default.to_string())];
                    let ends = [own("source"), own("target")];
                    edges.push(line, ends.into_iter().chain(directed).chain(keys.data(element)))?;
                }
                "hyperedge" | "locator" => {
                    return Err(bad_input!(
                        "line {line}: a <{}> is not supported; write its links as edges",
                        element.tag_name().name()
                    ));
                }
                _ => {}
            }
        }
    }
    let mut scene = graph(nodes, edges, request)?;
    if groups > 0 {
        scene.pass_over(format_args!("{groups} nodes that only group others"));
    }
    if children(top, "data").next().is_some() {
        let names = quoted(children(top, "data").map(|data| keys.name(data)));
        scene.pass_over(format_args!("the graph's own {names}"));
    }
    Ok(scene)
}
