//! Where the states and the edges of a picture go.

use layout::core::base::Orientation;
use layout::core::format::{ClipHandle, RenderBackend};
use layout::core::geometry::Point;
use layout::core::style::StyleAttr;
use layout::std_shapes::shapes::{Arrow, Element, ShapeKind};
use layout::topo::layout::VisualGraph;

/// The room for one character of a label, and the height of a state.
const CHARACTER: f64 = 8.5;
const HEIGHT: f64 = 30.;

#[derive(Default)]
pub struct Picture {
    /// The left, the top, the width and the height of each state.
    pub boxes: Vec<[f64; 4]>,
    /// Each edge as an SVG path, and whether its head is at its start.
    pub curves: Vec<(String, bool)>,
    /// The name of each edge, and its middle.
    pub names: Vec<(String, [f64; 2])>,
}

impl Picture {
    /// `widths` are in characters. Each edge joins two positions in them.
    pub fn new(widths: &[usize], edges: &[(usize, usize, String)]) -> Self {
        let mut graph = VisualGraph::new(Orientation::TopToBottom);
        let state = |width: &usize| {
            let size = Point::new(*width as f64 * CHARACTER + 20., HEIGHT);
            graph.add_node(Element::create(
                ShapeKind::new_box(""),
                StyleAttr::simple(),
                Orientation::TopToBottom,
                size,
            ))
        };
        let states: Vec<_> = widths.iter().map(state).collect();
        for (from, to, name) in edges {
            graph.add_edge(Arrow::simple(name), states[*from], states[*to]);
        }
        let mut picture = Self::default();
        graph.do_it(false, false, false, &mut picture);
        let corners = states.into_iter().map(|state| graph.pos(state).bbox(false));
        picture.boxes = corners
            .map(|(from, to)| [from.x, from.y, to.x - from.x, to.y - from.y].map(f64::round))
            .collect();
        picture
    }
}

/// The page draws the states itself, from their boxes.
impl RenderBackend for Picture {
    fn draw_rect(
        &mut self,
        _: Point,
        _: Point,
        _: &StyleAttr,
        _: Option<String>,
        _: Option<ClipHandle>,
    ) {
    }

    fn draw_line(&mut self, _: Point, _: Point, _: &StyleAttr, _: Option<String>) {}

    fn draw_circle(&mut self, _: Point, _: Point, _: &StyleAttr, _: Option<String>) {}

    fn draw_text(&mut self, at: Point, text: &str, _: &StyleAttr) {
        self.names
            .extend((!text.is_empty()).then(|| (text.to_owned(), [at.x.round(), at.y.round()])));
    }

    fn draw_arrow(
        &mut self,
        path: &[(Point, Point)],
        _: bool,
        heads: (bool, bool),
        _: &StyleAttr,
        _: Option<String>,
        _: &str,
    ) {
        let piece = |(at, (a, b)): (usize, &(Point, Point))| {
            let [before, between] = [["M", "C"], [" ", " "], ["S", " "]][at.min(2)];
            format!("{before}{:.0} {:.0}{between}{:.0} {:.0}", a.x, a.y, b.x, b.y)
        };
        self.curves.push((path.iter().enumerate().map(piece).collect(), heads.0));
    }

    fn create_clip(&mut self, _: Point, _: Point, _: usize) -> ClipHandle {
        0
    }
}
