//! Mazes as SVG and DOT.

use crate::common::{Scratch, assert_contains};

const DOOR: &str = "module Door: input Button, Obstacle; output Open, Close;
present Button then emit Open end
|| present Obstacle then emit Open end
|| present Open else emit Close end
end module";

fn draw(file: &str, options: &str) -> String {
    let scratch = Scratch::with("p.strl", DOOR);
    scratch.write("p.esi", "Obstacle;\n");
    scratch.tickwire(&format!("explain p.strl --scenario p.esi --maze {file} {options}")).succeeds();
    scratch.read(file)
}

/// The legend has one dashed line of its own.
fn secret_corridors(svg: &str) -> usize {
    svg.matches("stroke-dasharray").count() - 1
}

#[test]
fn pictures_have_a_legend_and_give_outcomes_in_letters() {
    let legend = ["winning: present", "losing: absent", "drawn: undecided", "visible:", "secret:", "winning move"];
    let rooms = ["Open [W]", "Close [L]", "Button [L]", "Obstacle [W]"];
    for file in ["maze.svg", "maze.dot"] {
        let picture = draw(file, "");
        for part in legend.iter().chain(&rooms) {
            assert_contains(&picture, part);
        }
    }
}

#[test]
fn a_test_for_absence_is_a_dashed_corridor() {
    assert_eq!(secret_corridors(&draw("maze.svg", "")), 1);
}

#[test]
fn a_signal_keeps_only_the_rooms_that_decide_it() {
    let svg = draw("maze.svg", "--signal Open");
    assert_contains(&svg, "Open [W]");
    assert_contains(&svg, "Obstacle [W]");
    assert!(!svg.contains("Close") && !svg.contains("Button"), "{svg}");
    assert_eq!(secret_corridors(&svg), 0);
}
