//! A graph as one page that loads nothing.

use super::{View, picture::Picture};
use crate::syntax::Layout;
use serde_json::json;
use std::collections::BTreeSet;
use unicode_width::UnicodeWidthStr;

/// A picture has the states nearest to the start, and the ways to some ends while there is room.
const NEAREST: usize = 60;
const ROOM: usize = 160;
/// The most edges of a picture, besides those of the shortest ways.
const EDGES: usize = 200;

/// `command` traces the program, and takes `--choices` after it.
pub fn page(view: &View, command: &str) -> String {
    let graph = view.graph;
    let nearest = if graph.states.len() <= ROOM { graph.states.len() } else { NEAREST };
    let mut shown: BTreeSet<u32> = (0..nearest as u32).collect();
    for (end, _) in graph.ends.iter().take(ROOM) {
        let way = graph.way_to(*end).into_iter().map(|edge| graph.edges[edge].to);
        let new: Vec<u32> = way.filter(|state| !shown.contains(state)).collect();
        if shown.len() + new.len() <= ROOM {
            shown.extend(new);
        }
    }
    let shown = Vec::from_iter(shown);
    let position = |state: u32| shown.binary_search(&state).ok();
    let arrival = |state: u32| graph.way_to(state).pop();
    let edges = shown.iter().flat_map(|state| graph.leaving(*state)).enumerate().filter_map(
        |(count, at)| {
            let edge = graph.edges[at];
            let ends = position(edge.from)
                .zip(position(edge.to))
                .filter(|_| count < EDGES || arrival(edge.to) == Some(at));
            ends.map(|(from, to)| (from, to, view.rule(at)))
        },
    );
    let labels: Vec<String> = shown.iter().map(|state| view.label(*state)).collect();
    let picture = Picture::new(
        &labels.iter().map(|label| label.width()).collect::<Vec<_>>(),
        &edges.collect::<Vec<_>>(),
    );
    let states = shown.iter().zip(labels).zip(&picture.boxes).map(|((state, label), place)| {
        let steps = graph
            .leaving(*state)
            .map(|at| json!({"rule": view.rule(at), "to": position(graph.edges[at].to)}));
        json!({
            "label": label,
            "text": view.state(*state, Layout { width: 48, ..view.layout }),
            "kind": view.kind(*state),
            "box": place,
            "steps": steps.collect::<Vec<_>>(),
            "parent": arrival(*state).and_then(|at| position(graph.edges[at].from)),
        })
    });
    let part = (shown.len() < graph.states.len())
        .then(|| format!(" The picture shows {} of them.", shown.len()));
    let data = json!({
        "engine": view.space.about().name,
        "summary": view.summary() + &part.unwrap_or_default(),
        "command": command,
        "states": states.collect::<Vec<_>>(),
        "curves": picture.curves,
        "names": picture.names,
    });
    let style = [include_str!("../html/page.css"), include_str!("../html/reductions.css")].concat();
    let script = include_str!("../html/reductions.js").replace("export {};", "");
    crate::render::html::assemble(
        include_str!("../html/reductions.html"),
        &style,
        &script,
        &data.to_string(),
    )
}
