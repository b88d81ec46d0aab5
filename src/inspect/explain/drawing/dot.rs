//! The picture for Graphviz.

use std::fmt::Write;

use super::{CORRIDOR_LEGEND, Picture, ROOM_LEGEND, WINNING_COLOR, style};
use crate::base::support::names::dot_string;

fn edge_style(is_secret: bool, is_winning: bool) -> String {
    let emphasis = if is_winning { format!(", penwidth=3, color=\"{WINNING_COLOR}\"") } else { String::new() };
    format!("style={}{emphasis}", if is_secret { "dashed" } else { "solid" })
}

impl Picture {
    pub fn dot(&self) -> String {
        let mut text = format!("digraph maze {{\n  label={};\n  labelloc=t;\n", dot_string(&self.title));
        text.push_str("  fontname=\"sans-serif\";\n  node [shape=box, fontname=\"sans-serif\"];\n  edge [fontname=\"sans-serif\"];\n");
        for (index, room) in self.rooms.iter().enumerate() {
            let ((letter, fill), shape) =
                (style(room.outcome), if room.is_named { "filled,bold" } else { "filled,rounded" });
            let (label, caption) = (dot_string(&format!("{} [{letter}]", room.name)), dot_string(&room.caption));
            let _ = writeln!(
                text,
                "  r{index} [label={label} + \"\\n\" + {caption}, style=\"{shape}\", fillcolor=\"{fill}\"];"
            );
        }
        for corridor in &self.corridors {
            let _ = writeln!(
                text,
                "  r{} -> r{} [{}];",
                corridor.from,
                corridor.to,
                edge_style(corridor.is_secret, corridor.is_winning)
            );
        }
        text.push_str("  subgraph cluster_legend {\n    label=\"Legend\";\n");
        for (index, ((outcome, room), (is_secret, is_winning, corridor))) in
            ROOM_LEGEND.into_iter().zip(CORRIDOR_LEGEND).enumerate()
        {
            let ((letter, fill), edge) = (style(outcome), edge_style(is_secret, is_winning));
            let _ = writeln!(text, "    key{index} [label=\"[{letter}] {room}\", style=filled, fillcolor=\"{fill}\"];");
            let _ = writeln!(text, "    key{} -> key{index} [{edge}, label=\" {corridor}\"];", index + 1);
        }
        text + "    key3 [shape=point];\n  }\n}\n"
    }
}
