//! What users give tickwire, sound or not, and what becomes of their files.

#[path = "../common/mod.rs"]
mod common;

mod binding;
mod corners;
mod diagnostics;
mod file_forms;
mod large_programs;
mod limits;
mod mistakes;
mod odd_names;
mod output_files;
mod outside_tools;
mod programs;
mod scenario_mistakes;
