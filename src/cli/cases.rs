//! Reads a scenario file together with the outputs that it expects.

use std::path::Path;

use super::console::Outcome;
use super::files;
use super::project::Project;
use crate::sim::{Case, Cases, Frame, Scenario};

/// Hands each instant of a scenario to `each`, and says whether any comment listed outputs.
pub fn read_cases(
    project: &Project,
    path: &Path,
    frame: &mut Frame,
    mut each: impl FnMut(Case, &mut Frame) -> Outcome,
) -> Outcome<bool> {
    let mut cases =
        Cases::new(Scenario::new(&path.to_string_lossy(), files::open(path)?, project.interface().clone(), true));
    while let Some(case) = cases.next(&mut frame.strings, &mut |warning| project.console.show(&warning))? {
        each(case, frame)?;
    }
    Ok(cases.expects_anything)
}
