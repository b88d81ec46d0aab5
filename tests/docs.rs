//! The manual's programs compile and are formatted, or are refused as it says, and its links lead somewhere.

mod common;

use std::path::{Path, PathBuf};

use common::{Scratch, project, project_files};

/// A Markdown file, split into its fenced blocks and the rest.
struct Page {
    /// What follows each opening fence, and the block's text.
    blocks: Vec<(String, String)>,
    prose: String,
}

impl Page {
    fn read(path: &Path) -> Self {
        let text = std::fs::read_to_string(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
        let mut page = Self { blocks: Vec::new(), prose: String::new() };
        let mut lines = text.lines();
        while let Some(line) = lines.next() {
            if let Some(tag) = line.trim_start().strip_prefix("```") {
                let block: Vec<&str> = lines.by_ref().take_while(|line| line.trim() != "```").collect();
                page.blocks.push((tag.to_owned(), block.join("\n")));
            } else {
                page.prose.push_str(line);
                page.prose.push('\n');
            }
        }
        page
    }

    /// The targets of links and images, but for those on the web.
    fn relative_links(&self) -> Vec<&str> {
        let targets = self.prose.split("](").skip(1).filter_map(|rest| rest.split(')').next());
        targets.filter(|target| !target.contains("://")).collect()
    }

    /// The names that GitHub gives the headings.
    fn anchors(&self) -> Vec<String> {
        let anchor = |heading: &str| -> String {
            let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
            words.chars().filter(|&c| c.is_alphanumeric() || c == '-' || c == '_').collect()
        };
        self.prose.lines().filter(|line| line.starts_with('#')).map(anchor).collect()
    }
}

fn pages() -> Vec<PathBuf> {
    let mut pages = project_files("docs", "md");
    pages.push(project("README.md"));
    pages
}

#[test]
fn programs_pass_check_or_fail_with_their_stated_code() {
    let mut programs = 0;
    for path in pages() {
        for (tag, program) in Page::read(&path).blocks {
            let Some(rest) = tag.strip_prefix("esterel") else { continue };
            // Shown only if the test fails, when the last one is at fault.
            println!("{}:\n{program}\n", path.display());
            let scratch = Scratch::with("block.strl", program + "\n");
            let outcome = scratch.tickwire("check block.strl");
            match rest.strip_prefix(",error=") {
                Some(code) => outcome.fails_with(code),
                None => outcome.succeeds() + &scratch.tickwire("fmt --check block.strl").succeeds(),
            };
            programs += 1;
        }
    }
    assert!(programs > 0, "no program was found");
}

#[test]
fn relative_links_lead_to_a_file_and_a_heading() {
    let mut broken = Vec::new();
    for path in pages() {
        let page = Page::read(&path);
        for link in page.relative_links() {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.parent().unwrap().join(file) };
            let names_heading = !anchor.is_empty() && target.extension().is_some_and(|it| it == "md");
            if !target.exists() || (names_heading && !Page::read(&target).anchors().contains(&anchor.to_owned())) {
                broken.push(format!("{}: {link}", path.display()));
            }
        }
    }
    assert!(broken.is_empty(), "broken links:\n{}", broken.join("\n"));
}
