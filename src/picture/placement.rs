//! Places the nodes and the labels of diagrams, side by side. Lengths are in pixels.
//!
//! A label is a box of its own in the middle of its edge, so no two texts overlap.

use layout::core::base::Orientation::TopToBottom;
use layout::core::format::{ClipHandle, RenderBackend};
use layout::core::geometry::Point;
use layout::core::style::StyleAttr;
use layout::std_shapes::shapes::{Arrow, Element, ShapeKind};
use layout::topo::layout::VisualGraph;
use theorems::figure::{Diagram, NODES, clipped};

/// The size of a character.
pub const CELL: Point = Point { x: 8.0, y: 18.0 };
/// The most characters in a label, and the most edges in a diagram.
const LABEL: usize = 90;
const EDGES: usize = 4 * NODES;

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Title,
    Node { is_open: bool },
    Label { is_marked: bool },
}

pub struct Text {
    pub text: String,
    pub role: Role,
    pub centre: Point,
    pub size: Point,
}

pub struct Curve {
    /// The start, and then two control points and an end for each piece.
    pub points: Vec<Point>,
    pub has_head: bool,
    pub is_marked: bool,
}

#[derive(Default)]
pub struct Scene {
    pub texts: Vec<Text>,
    pub curves: Vec<Curve>,
}

impl Scene {
    pub fn of(diagrams: &[Diagram]) -> Self {
        let mut all = Self::default();
        for diagram in diagrams {
            let (mut own, start) = (
                Self::of_one(diagram),
                all.bounds()[1].x + if all.texts.is_empty() { 0.0 } else { 4.0 * CELL.x },
            );
            let corner = own.bounds()[0];
            let centres = own.texts.iter_mut().map(|text| &mut text.centre);
            for point in centres.chain(own.curves.iter_mut().flat_map(|curve| &mut curve.points)) {
                *point = point.sub(corner).add(Point::new(start, 0.0));
            }
            all.texts.extend(own.texts);
            all.curves.extend(own.curves);
        }
        all
    }

    /// The top left and the bottom right corner.
    pub fn bounds(&self) -> [Point; 2] {
        let corners = self
            .texts
            .iter()
            .flat_map(|text| [-0.5, 0.5].map(|half| text.centre.add(text.size.scale(half))));
        let all = corners
            .chain(self.curves.iter().flat_map(|curve| curve.points.iter().copied()))
            .map(|point| [point, point]);
        let wider = |[a, b]: [Point; 2], [c, _]: [Point; 2]| {
            [Point::new(a.x.min(c.x), a.y.min(c.y)), Point::new(b.x.max(c.x), b.y.max(c.y))]
        };
        all.reduce(wider).unwrap_or([Point::zero(); 2])
    }

    fn of_one(diagram: &Diagram) -> Self {
        let (mut graph, mut boxes) = (VisualGraph::new(TopToBottom), Vec::new());
        let mut add = |graph: &mut VisualGraph, text: &str, role| {
            let text = Text::new(text, role, Point::zero());
            let handle = graph.add_node(Element::create(
                ShapeKind::new_box(""),
                StyleAttr::simple(),
                TopToBottom,
                text.size,
            ));
            boxes.push((handle, text));
            handle
        };
        let count = diagram.nodes.len().min(NODES);
        let mut edges = Vec::from_iter(diagram.edges.iter().filter(|edge| edge.from < count));
        edges.sort_by_key(|edge| edge.to >= count);
        let hidden = edges.split_off(edges.partition_point(|edge| edge.to < count).min(EDGES));
        let nodes =
            Vec::from_iter(diagram.nodes[..count].iter().enumerate().map(|(index, node)| {
                add(
                    &mut graph,
                    &node.label,
                    Role::Node {
                        is_open: node.is_open || hidden.iter().any(|edge| edge.from == index),
                    },
                )
            }));
        for edge in edges {
            // The library hands an arrow's properties back with its curve.
            let arrow = |has_head: bool| {
                Arrow::simple_with_properties(
                    "",
                    format!(
                        "{}{}",
                        if has_head { ">" } else { "" },
                        if edge.is_marked { "!" } else { "" }
                    ),
                )
            };
            let mut from = nodes[edge.from];
            if !edge.label.is_empty() {
                let label = add(&mut graph, &edge.label, Role::Label { is_marked: edge.is_marked });
                graph.add_edge(arrow(false), std::mem::replace(&mut from, label), label);
            }
            graph.add_edge(arrow(true), from, nodes[edge.to]);
        }
        let mut scene = Self::default();
        if count > 0 {
            graph.do_it(false, false, false, &mut scene);
        }
        scene.texts.extend(
            boxes
                .into_iter()
                .map(|(handle, text)| Text { centre: graph.pos(handle).center(), ..text }),
        );
        let [low, high] = scene.bounds();
        scene.texts.push(Text::new(
            &diagram.title,
            Role::Title,
            Point::new((low.x + high.x) / 2.0, low.y - CELL.y),
        ));
        scene
    }
}

impl Text {
    fn new(text: &str, role: Role, centre: Point) -> Self {
        let text = clipped(text, LABEL);
        let size = Point::new(CELL.x * (text.chars().count() + 2) as f64, CELL.y + 4.0);
        Self { text, role, centre, size }
    }
}

/// Only the curves are taken from the library's drawing.
impl RenderBackend for Scene {
    fn draw_arrow(
        &mut self,
        path: &[(Point, Point)],
        _: bool,
        heads: (bool, bool),
        _: &StyleAttr,
        properties: Option<String>,
        _: &str,
    ) {
        let (start, first_control) = path[0];
        let mut points = vec![start, first_control];
        for &(control, end) in &path[1..] {
            points.extend([control, end, end.scale(2.0).sub(control)]);
        }
        points.pop();
        // An edge that closes a cycle is laid out backwards.
        let (is_backwards, _) = heads;
        if is_backwards {
            points.reverse();
        }
        let properties = properties.unwrap_or_default();
        self.curves.push(Curve {
            points,
            has_head: properties.contains('>'),
            is_marked: properties.contains('!'),
        });
    }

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
    fn draw_text(&mut self, _: Point, _: &str, _: &StyleAttr) {}
    fn create_clip(&mut self, _: Point, _: Point, _: usize) -> ClipHandle {
        0
    }
}
