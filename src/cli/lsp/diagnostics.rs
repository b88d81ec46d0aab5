//! Problems as the protocol has them, and their quick fixes.

use serde_json::{Value, json};

use super::Server;
use super::positions::range;
use crate::base::source::{Problem, Span};
use crate::editor::analysis::Analysis;

impl Server {
    /// The quick ones, and the slow ones if they are there.
    pub(super) fn problems<'a>(&'a self, analysis: &'a Analysis) -> impl Iterator<Item = &'a Problem> {
        let findings = self.open.get(&analysis.paths[0]).and_then(|open| open.findings.as_ref());
        analysis.problems.iter().chain(findings.into_iter().flat_map(|findings| &findings.problems))
    }

    /// `None` if it does not concern the first file.
    pub(super) fn diagnostic(&self, analysis: &Analysis, problem: &Problem) -> Option<Value> {
        let place = analysis.place(problem)?;
        let (own, others): (Vec<_>, Vec<_>) = problem.labels.iter().partition(|label| label.0 == place);
        let mut lines = vec![problem.message.clone()];
        lines.extend(own.into_iter().map(|label| label.1.clone()).filter(|text| !text.is_empty()));
        lines.extend(problem.notes.iter().map(|note| format!("note: {note}")));
        lines.extend(problem.help.iter().map(|help| format!("help: {help}")));
        let related =
            |(span, text): &(Span, String)| json!({ "location": self.location(analysis, *span), "message": text });
        Some(json!({
            "range": range(&analysis.sources.files[0], place),
            "severity": if problem.is_error { 1 } else { 2 },
            "code": problem.code.name(),
            "source": "tickwire",
            "message": lines.join("\n"),
            "relatedInformation": others.into_iter().map(related).collect::<Vec<_>>(),
        }))
    }

    /// For the problems on the lines of `chosen`.
    pub(super) fn quick_fixes(&self, analysis: &Analysis, chosen: Span) -> Vec<Value> {
        let file = &analysis.sources.files[0];
        let lines = file.line_at(chosen.start)..=file.line_at(chosen.end);
        let action = |problem: &Problem| {
            let fix = problem.fix.as_ref().filter(|fix| analysis.is_in_first_file(fix.span))?;
            analysis.place(problem).filter(|place| lines.contains(&file.line_at(place.start)))?;
            let title =
                format!("{} `{}`", if fix.span.start == fix.span.end { "Add" } else { "Write" }, fix.text.trim());
            let edits = json!([{ "range": range(file, fix.span), "newText": fix.text }]);
            Some(json!({
                "title": title,
                "kind": "quickfix",
                "diagnostics": [self.diagnostic(analysis, problem)?],
                "edit": { "changes": { self.uri(&analysis.paths[0]): edits } },
            }))
        };
        self.problems(analysis).filter_map(action).collect()
    }
}
