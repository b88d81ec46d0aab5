//! The picture as SVG.

use std::fmt::Write;

use super::layout::{Layout, Point, ROOM_HEIGHT, lay_out};
use super::{CORRIDOR_LEGEND, DrawnRoom, Picture, ROOM_LEGEND, WINNING_COLOR, style};
use crate::base::support::names::printable;

const MARGIN: f64 = 40.0;
const TITLE_HEIGHT: f64 = 56.0;
const LEGEND_SIZE: Point = (450.0, 96.0);

fn escaped(text: &str) -> String {
    printable(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace(['\u{FFFE}', '\u{FFFF}'], "?")
}

fn width(room: &DrawnRoom) -> f64 {
    (9.5 * room.name.chars().count() as f64 + 46.0).max(6.0 * room.caption.len() as f64 + 14.0)
}

fn stroke(is_secret: bool, is_winning: bool) -> String {
    let (color, width, head) = if is_winning { (WINNING_COLOR, 3.0, "winning") } else { ("#444", 1.2, "plain") };
    let dashes = if is_secret { " stroke-dasharray=\"6 4\"" } else { "" };
    format!("fill=\"none\" stroke=\"{color}\" stroke-width=\"{width}\"{dashes} marker-end=\"url(#{head})\"")
}

/// A smooth path that leaves and reaches each point vertically.
fn curve(points: &[Point]) -> String {
    let mut path = format!("M{:.1},{:.1}", points[0].0, points[0].1);
    for pair in points.windows(2) {
        let ((x0, y0), (x1, y1)) = (pair[0], pair[1]);
        let _ = write!(path, " C{x0:.1},{0:.1} {x1:.1},{0:.1} {x1:.1},{y1:.1}", (y0 + y1) / 2.0);
    }
    path
}

impl Picture {
    pub fn svg(&self) -> String {
        let widths: Vec<f64> = self.rooms.iter().map(width).collect();
        let layout = lay_out(self, &widths);
        let inner = layout.size.0.max(LEGEND_SIZE.0).max(9.0 * self.title.chars().count() as f64);
        let (width, height) = (inner + 2.0 * MARGIN, TITLE_HEIGHT + layout.size.1 + LEGEND_SIZE.1 + 24.0);
        let mut text = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" viewBox=\"0 0 {width:.0} {height:.0}\" \
             font-family=\"sans-serif\" font-size=\"14\">\n<title>{0}</title>\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n\
             <text x=\"{MARGIN}\" y=\"30\" font-size=\"16\" font-weight=\"bold\">{0}</text>\n<defs>\n",
            escaped(&self.title)
        );
        for (name, color) in [("plain", "#444"), ("winning", WINNING_COLOR)] {
            let _ = writeln!(
                text,
                "<marker id=\"{name}\" markerUnits=\"userSpaceOnUse\" markerWidth=\"11\" markerHeight=\"10\" refX=\"9\" refY=\"5\" orient=\"auto\">\
                 <path d=\"M0,0 L11,5 L0,10 Z\" fill=\"{color}\"/></marker>"
            );
        }
        let _ = writeln!(
            text,
            "</defs>\n<g transform=\"translate({:.1},{TITLE_HEIGHT})\">",
            MARGIN + (inner - layout.size.0) / 2.0
        );
        for (corridor, path) in self.corridors.iter().zip(self.paths(&layout, &widths)) {
            let _ = writeln!(text, "<path d=\"{path}\" {}/>", stroke(corridor.is_secret, corridor.is_winning));
        }
        text.extend(self.rooms.iter().zip(&layout.centers).map(|(room, &center)| draw_room(room, center)));
        let _ = writeln!(
            text,
            "</g>\n<g transform=\"translate({MARGIN},{:.1})\" font-size=\"13\">",
            height - LEGEND_SIZE.1
        );
        for (row, ((outcome, room), (is_secret, is_winning, corridor))) in
            ROOM_LEGEND.into_iter().zip(CORRIDOR_LEGEND).enumerate()
        {
            let (y, (letter, fill)) = (20 + 26 * row, style(outcome));
            let _ = writeln!(
                text,
                "<rect y=\"{}\" width=\"26\" height=\"20\" fill=\"{fill}\" stroke=\"#444\"/><text x=\"13\" y=\"{y}\" dy=\"5\" text-anchor=\"middle\">{letter}</text>\
                 <text x=\"34\" y=\"{y}\" dy=\"5\">{room}</text><path d=\"M220,{y} h44\" {}/><text x=\"276\" y=\"{y}\" dy=\"5\">{corridor}</text>",
                y - 10,
                stroke(is_secret, is_winning)
            );
        }
        text + "</g>\n</svg>\n"
    }

    /// The path of each corridor. Those that meet one side of a room are spread along it, in the order of their ways.
    fn paths(&self, layout: &Layout, widths: &[f64]) -> Vec<String> {
        let ends = |index: usize| {
            let mut ends = [self.corridors[index].from, self.corridors[index].to];
            ends.sort_by(|&a, &b| layout.centers[a].1.total_cmp(&layout.centers[b].1));
            ends
        };
        // Side 0 is the bottom of the upper room, and side 1 the top of the lower.
        let heading = |index: usize, side: usize| {
            let nearest = if side == 0 { layout.bends[index].first() } else { layout.bends[index].last() };
            nearest.unwrap_or(&layout.centers[ends(index)[1 - side]]).0
        };
        let door = |index: usize, side: usize| {
            let room = ends(index)[side];
            let mut sharing: Vec<usize> = (0..self.corridors.len())
                .filter(|&other| ends(other)[side] == room && ends(other)[1 - side] != room)
                .collect();
            sharing.sort_by(|&a, &b| heading(a, side).total_cmp(&heading(b, side)));
            let place = sharing.iter().position(|&other| other == index).unwrap_or(0) as f64
                - (sharing.len() as f64 - 1.0) / 2.0;
            let (x, y) = layout.centers[room];
            (x + place * (widths[room] / (sharing.len() as f64 + 0.5)).min(24.0), y + [0.5, -0.5][side] * ROOM_HEIGHT)
        };
        let path = |index: usize| {
            let ([upper, lower], half) = (ends(index), ROOM_HEIGHT / 2.0);
            if upper == lower {
                let (x, y) = layout.centers[upper];
                return format!("M{:.1},{:.1} c28,-14 28,30 0,16", x + widths[upper] / 2.0, y - 8.0);
            }
            let (start, end) = (door(index, 0), door(index, 1));
            let through = layout.bends[index].iter().flat_map(|&(x, y)| [(x, y - half), (x, y + half)]);
            let mut points: Vec<Point> = [start, (start.0, start.1 + 7.0)]
                .into_iter()
                .chain(through)
                .chain([(end.0, end.1 - 7.0), end])
                .collect();
            if upper != self.corridors[index].from {
                points.reverse();
            }
            curve(&points)
        };
        (0..self.corridors.len()).map(path).collect()
    }
}

fn draw_room(room: &DrawnRoom, (x, y): Point) -> String {
    let ((letter, fill), width) = (style(room.outcome), width(room));
    let (radius, line, weight) = if room.is_named { (2, 2.0, "bold") } else { (14, 1.0, "normal") };
    let (left, top, baseline) =
        (x - width / 2.0, y - ROOM_HEIGHT / 2.0, if room.caption.is_empty() { y + 5.0 } else { y - 2.0 });
    format!(
        "<g text-anchor=\"middle\"><rect x=\"{left:.1}\" y=\"{top:.1}\" width=\"{width:.1}\" height=\"{ROOM_HEIGHT}\" rx=\"{radius}\" fill=\"{fill}\" \
         stroke=\"#222\" stroke-width=\"{line}\"/><text x=\"{x:.1}\" y=\"{baseline:.1}\" font-weight=\"{weight}\">{} [{letter}]</text>\
         <text x=\"{x:.1}\" y=\"{:.1}\" font-size=\"10\">{}</text></g>\n",
        escaped(&room.name),
        y + 13.0,
        escaped(&room.caption)
    )
}
