//! Figures as SVG, which stands alone or inside a page. It has no script and no link.

use layout::core::geometry::Point;
use maud::{Markup, html};
use theorems::figure::{Diagram, Figure, Proof};

use super::placement::{CELL, Curve, Role, Scene};

const INK: &str = "#1c2330";
const MARK: &str = "#c2261b";
const MARGIN: f64 = 10.0;

/// Text as XML allows it: control characters and noncharacters are spelled out.
pub fn legal(text: &str) -> String {
    let is_legal = |character: char| {
        character == '\n'
            || !character.is_control() && !matches!(character, '\u{FFFE}' | '\u{FFFF}')
    };
    text.chars()
        .map(|character| {
            if is_legal(character) {
                character.into()
            } else {
                format!("\\u{:04x}", u32::from(character))
            }
        })
        .collect()
}

pub fn write(figure: &Figure) -> Markup {
    let (size, content) = match figure {
        Figure::Proof(proof) => tree(proof),
        Figure::Inferences(proofs) => column(proofs),
        Figure::Diagrams(diagrams) => scene(diagrams),
        Figure::Chain(rows) => {
            let each = rows.iter().flat_map(|[law, left, right]| {
                [format!("{law:11}{left}"), format!("{:9}= {right}", "")]
            });
            lines(&Vec::from_iter(each))
        }
        Figure::Lines(_, texts) => lines(texts),
    };
    let (width, height) = ((size.x + 2.0 * MARGIN).ceil(), (size.y + 2.0 * MARGIN).ceil());
    html! {
        svg xmlns="http://www.w3.org/2000/svg" role="img" width=(width) height=(height)
            viewBox=(format!("-{MARGIN} -{MARGIN} {width} {height}"))
            font-family="ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace" font-size="13.3" fill=(INK) {
            rect x=(-MARGIN) y=(-MARGIN) width=(width) height=(height) fill="white" {}
            (content)
        }
    }
}

/// Text whose first character has its left edge and its middle at the point.
fn text(at: Point, content: &str, colour: &str) -> Markup {
    let content = legal(content);
    html! {
        text x=(at.x.round()) y=(at.y.round() + 4.0) fill=(colour) xml:space="preserve" style="white-space:pre" { (content) }
    }
}

fn lines(texts: &[String]) -> (Point, Markup) {
    let width = texts.iter().map(|text| text.chars().count()).max().unwrap_or(0);
    let content = html! { @for (row, line) in texts.iter().enumerate() { (text(Point::new(0.0, (row as f64 + 0.5) * CELL.y), line, INK)) } };
    (Point::new(width as f64 * CELL.x, texts.len() as f64 * CELL.y), content)
}

fn tree(proof: &Proof) -> (Point, Markup) {
    let (sheet, row) = (proof.sheet(), CELL.y + 8.0);
    let size = Point::new(sheet.width as f64 * CELL.x, proof.height() as f64 * row);
    let content = html! {
        @for (inference, start, bar) in sheet.places {
            @let (y, [left, right]) = (size.y - (inference.depth + 1) as f64 * row, bar.map(|column| column as f64 * CELL.x));
            (text(Point::new(start as f64 * CELL.x, y + row / 2.0), &inference.sequent, INK))
            @if inference.has_bar() {
                line x1=(left) x2=(right) y1=(y) y2=(y) stroke=(INK) stroke-dasharray=[inference.rule.is_none().then_some(3)] {}
            }
            g font-size="10" { (text(Point::new(right + 4.0, y - 1.0), inference.label(), "#59637a")) }
        }
    };
    (size, content)
}

/// The trees one below the other.
fn column(proofs: &[Proof]) -> (Point, Markup) {
    let (mut size, mut placed) = (Point::zero(), Vec::new());
    for (own, content) in proofs.iter().map(tree) {
        placed.push((size.y + CELL.y, content));
        size = Point::new(size.x.max(own.x), size.y + CELL.y + own.y);
    }
    (
        size,
        html! { @for (top, content) in placed { g transform=(format!("translate(0 {top})")) { (content) } } },
    )
}

fn scene(diagrams: &[Diagram]) -> (Point, Markup) {
    let scene = Scene::of(diagrams);
    let content = html! {
        @for edge in &scene.curves { (curve(edge)) }
        @for caption in &scene.texts {
            @let corner = caption.centre.sub(caption.size.scale(0.5));
            @if let Role::Node { is_open } = caption.role {
                rect x=(corner.x.round()) y=(corner.y.round()) width=(caption.size.x) height=(caption.size.y) rx="11"
                    fill="#eef2f8" stroke=(INK) stroke-dasharray=[is_open.then_some(3)] {}
            }
            @let is_marked = caption.role == Role::Label { is_marked: true };
            g font-weight=[(is_marked || caption.role == Role::Title).then_some("bold")] {
                (text(Point::new(corner.x + CELL.x, caption.centre.y), &caption.text, if is_marked { MARK } else { INK }))
            }
        }
    };
    (scene.bounds()[1], content)
}

fn curve(curve: &Curve) -> Markup {
    let listed = |points: &[Point]| {
        Vec::from_iter(points.iter().map(|point| format!("{:.1},{:.1}", point.x, point.y)))
            .join(" ")
    };
    let (colour, width) = if curve.is_marked { (MARK, 2.5) } else { (INK, 1.0) };
    let end = curve.points[curve.points.len() - 1];
    let way = curve.points[curve.points.len() - 2].sub(end);
    let back = way.scale(8.0 / way.length().max(0.01));
    let side = Point::new(back.y, -back.x).scale(0.45);
    html! {
        path d=(format!("M {} C {}", listed(&curve.points[..1]), listed(&curve.points[1..]))) fill="none" stroke=(colour) stroke-width=(width) {}
        @if curve.has_head { polygon points=(listed(&[end, end.add(back).add(side), end.add(back).sub(side)])) fill=(colour) {} }
    }
}
