//! `--set NAME=VALUE`: changes to the tree before it is read.

use trefftz_mesh::text::composed;

use super::tree::{Content, Entry, Node, parse_setting};
use crate::error::{Error, Origin, Result};
use crate::limits::NESTING;

/// Top-level keys that hold one value, and so can be set by their bare name.
const PLAIN_KEYS: [&str; 3] = ["physics", "title", "encoding"];

/// Keys of `[solver]` of which a model has one at most.
const RIVALS: [[&str; 2]; 2] = [["solver.order", "tolerance"], ["solver.tolerance", "order"]];

pub(super) fn apply(root: &mut Node, name: &str, value: &str) -> Result<()> {
    let [name, value] = [name, value].map(composed);
    let (name, value) = (name.trim(), value.trim());
    let origin = Origin::Override(format!("{name}={value}").into());
    let parameters: Vec<&str> = match root.child("parameters").map(|node| &node.content) {
        Some(Content::Table(entries)) => entries.iter().map(|entry| entry.key.as_str()).collect(),
        _ => Vec::new(),
    };
    let bare = name.strip_prefix("parameters.").unwrap_or(name);
    let path: Vec<&str> = if parameters.contains(&bare) {
        vec!["parameters", bare]
    } else if bare == name && (name.contains('.') || PLAIN_KEYS.contains(&name)) {
        name.split('.').collect()
    } else if parameters.is_empty() {
        let error =
            Error::input(format!("unknown parameter `{bare}`: the model has no [parameters]"));
        return Err(error
            .at(&origin)
            .help("set a dotted key, such as solver.order or sections.0.thickness"));
    } else {
        return Err(Error::unknown("parameter", bare, parameters).at(&origin));
    };
    NESTING.admit(path.len()).map_err(|error| error.at(&origin))?;
    *reach(root, &path, &origin)? = parse_setting(value, &origin, path.len())?;
    if let Some([_, rival]) = RIVALS.into_iter().find(|pair| pair[0] == name)
        && let Content::Table(entries) = &mut reach(root, &["solver"], &origin)?.content
    {
        entries.retain(|entry| entry.key != rival);
    }
    Ok(())
}

/// The node at a path, with tables made on the way. The reader reports keys that it does not know.
fn reach<'a>(mut node: &'a mut Node, path: &[&str], origin: &Origin) -> Result<&'a mut Node> {
    for step in path {
        node = match &mut node.content {
            Content::Table(entries) => {
                let place =
                    entries.iter().position(|entry| entry.key == *step).unwrap_or_else(|| {
                        let node =
                            Node { content: Content::Table(Vec::new()), origin: origin.clone() };
                        entries.push(Entry {
                            key: (*step).to_owned(),
                            key_origin: origin.clone(),
                            node,
                        });
                        entries.len() - 1
                    });
                &mut entries[place].node
            }
            Content::List(items) => {
                let fault =
                    Error::input(format!("`{step}` is not a place in a list of {}", items.len()))
                        .at(origin);
                step.parse()
                    .ok()
                    .and_then(|place: usize| items.get_mut(place))
                    .ok_or(fault.help("count from 0, as in sections.0.thickness"))?
            }
            other => {
                return Err(
                    Error::input(format!("{} has no key `{step}`", other.description())).at(origin)
                );
            }
        };
    }
    Ok(node)
}
