//! One open file with the files that it needs: parsed, resolved and, if nothing is wrong so far, linked.

use std::path::{Path, PathBuf};

use super::outline::{Declaration, Outline, Role, Thing, Word};
use super::workspace::Workspace;
use crate::base::source::{Code, Problem, Problems, Sources, Span};
use crate::base::support::{HashMap, HashSet, Name};
use crate::language::kernel::{self, Program};
use crate::language::link::{self, Request};
use crate::language::resolve::{DataId, Resolution, Target, resolve};
use crate::language::syntax::ast::{Ast, Module, Stmt};
use crate::language::syntax::parse_into;

/// How many top modules of one file are linked, and how many callers in a row are asked for what a module lacks.
const MOST_TOPS: usize = 16;
const MOST_CALLERS: usize = 4;

#[derive(Default)]
pub struct Analysis {
    pub sources: Sources,
    /// For each of its files. The first is the one that was asked about.
    pub paths: Vec<PathBuf>,
    pub outlines: Vec<Outline>,
    /// For each name that is used, the one that declares it.
    meanings: HashMap<Span, Span>,
    /// Declarations that are one thing because they have one name: signals that a `run` binds so, and global data.
    pub namesakes: Vec<(Span, Span)>,
    /// The declarations of host data, which none of its files defines.
    pub undefined: Vec<Span>,
    pub problems: Vec<Problem>,
    /// One for each top module that has no error.
    pub programs: Vec<Program>,
}

/// An analysis while its files are being gathered.
struct Gathering<'a> {
    workspace: &'a Workspace,
    analysis: Analysis,
    ast: Ast,
    syntax_errors: Problems,
    /// The modules of other files, until something runs them.
    spare: Vec<Module>,
}

impl Analysis {
    /// A module may lean on its caller for constants and types. If it has errors alone, it is seen as its caller has it.
    pub fn new(workspace: &Workspace, path: &Path) -> Self {
        let mut files = vec![path];
        let mut best = Gathering::new(workspace, &files).finish();
        while best.faults() > (0, 0) && best.outlines[0].broken.is_empty() && files.len() <= MOST_CALLERS {
            let callers = workspace.callers(files[files.len() - 1]);
            let Some(caller) = callers.into_iter().find(|caller| !files.contains(caller)) else { break };
            files.push(caller);
            let wider = Gathering::new(workspace, &files).finish();
            if wider.faults() < best.faults() {
                best = wider;
            }
        }
        // A generic constant with no default is no mistake in a module that nothing runs yet.
        let lacks_value = |it: &Problem| {
            it.code == Code::Undeclared && best.place(it).is_some_and(|at| best.outlines[0].declaration(at).is_some())
        };
        let problems = best.problems.iter().filter(|problem| !lacks_value(problem)).cloned().collect();
        Self { problems, ..best }
    }

    /// How many errors of the first file say that something is missing, and how many it has.
    fn faults(&self) -> (usize, usize) {
        let errors = || self.problems.iter().filter(|it| it.is_error && self.place(it).is_some());
        (errors().filter(|it| it.code == Code::Undeclared).count(), errors().count())
    }

    /// The names in what could not be parsed.
    pub fn unreadable_names(&self) -> HashSet<&str> {
        let texts = self.outlines.iter().flat_map(|it| &it.broken).map(|&span| self.sources.text(span));
        texts.flat_map(|text| text.split(|c: char| !c.is_alphanumeric() && c != '_')).collect()
    }

    /// A signal that a `run` binds to an output is emitted there, and one that it binds to an input is read.
    fn role_in_renaming(&self, actual: Span) -> Option<Role> {
        let renamings = &self.outline(actual).renamings;
        let formal = renamings[renamings.binary_search_by_key(&actual, |it| it.0).ok()?].1;
        match self.sources.text(self.meaning(formal)?.keyword?) {
            "output" | "inputoutput" => Some(Role::Writes),
            "input" | "sensor" => Some(Role::Reads),
            _ => None,
        }
    }

    pub fn is_in_first_file(&self, span: Span) -> bool {
        self.sources.files[0].span().contains(span)
    }

    /// Where a problem shows in the first file: its own place, or the `run` that led to it.
    pub fn place(&self, problem: &Problem) -> Option<Span> {
        problem.labels.iter().map(|label| label.0).find(|&span| self.is_in_first_file(span))
    }

    /// Whether it declares a type, a constant or a routine, which every module sees.
    pub fn is_data(&self, declaration: &Declaration) -> bool {
        matches!(declaration.thing, Thing::Constant | Thing::Type | Thing::Function | Thing::Procedure | Thing::Task)
    }

    pub fn outline(&self, span: Span) -> &Outline {
        &self.outlines[self.sources.file_of(span)]
    }

    /// What the name at `span` stands for, which is itself if it is being declared.
    pub fn meaning(&self, span: Span) -> Option<&Declaration> {
        let name = self.meanings.get(&span).copied().unwrap_or(span);
        self.outline(name).declaration(name)
    }

    /// Every name in every file that stands for something.
    pub fn names(&self) -> impl Iterator<Item = (Span, Role, &Declaration)> {
        let words = self.outlines.iter().flat_map(|outline| &outline.words);
        words.filter_map(|&(span, word)| {
            let Word::Name(role) = word else { return None };
            Some((span, self.role_in_renaming(span).unwrap_or(role), self.meaning(span)?))
        })
    }
}

impl<'a> Gathering<'a> {
    /// All the modules of `files` count, and of other files those that they run.
    fn new(workspace: &'a Workspace, files: &[&Path]) -> Self {
        let (analysis, ast, syntax_errors, spare) = Default::default();
        let mut gathering = Self { workspace, analysis, ast, syntax_errors, spare };
        for path in files {
            gathering.add(path);
            gathering.ast.modules.append(&mut gathering.spare);
        }
        gathering.add_modules();
        gathering
    }

    fn add(&mut self, path: &Path) {
        let Analysis { sources, paths, outlines, .. } = &mut self.analysis;
        if paths.iter().any(|known| known == path) {
            return;
        }
        sources.add_edited(&path.to_string_lossy(), &self.workspace.documents[path].text);
        let (modules, file) = (self.ast.modules.len(), sources.files.last().expect("a file was just added"));
        outlines.push(Outline::new(&parse_into(file, &mut self.ast, &mut self.syntax_errors)));
        paths.push(path.to_owned());
        self.spare.extend(self.ast.modules.drain(modules..));
    }

    fn add_modules(&mut self) {
        let mut known: HashSet<Name> = self.ast.modules.iter().map(|module| module.name.name.clone()).collect();
        let mut runs: Vec<_> = self.ast.modules.iter().flat_map(|module| module.runs.clone()).collect();
        while let Some(run) = runs.pop() {
            if !known.insert(run.name.clone()) {
                continue;
            }
            let caller = self.analysis.paths[self.analysis.sources.file_of(run.span)].clone();
            let mut found = self.spare_module(&run.name, &caller);
            if let (None, Some(file)) = (found, self.workspace.file_of_module(&run.name, &caller)) {
                self.add(file);
                found = self.spare_module(&run.name, file);
            }
            if let Some(module) = found.map(|index| self.spare.swap_remove(index)) {
                runs.extend(module.runs.iter().cloned());
                self.ast.modules.push(module);
            }
        }
    }

    fn spare_module(&self, name: &str, file: &Path) -> Option<usize> {
        let Analysis { sources, paths, .. } = &self.analysis;
        self.spare.iter().position(|it| it.name.name == name && paths[sources.file_of(it.name.span)] == file)
    }

    /// The files whose data units have what is missing. A name that is declared but not defined may be host data, so its
    /// definition is taken only from a file that is named after its own, as `uart.defs.strl` is after `uart.strl`.
    fn files_of_data(&self, resolution: &Resolution, problems: &[Problem]) -> Vec<&'a Path> {
        let (workspace, Analysis { sources, paths, .. }) = (self.workspace, &self.analysis);
        let find = |span: Span| Some(workspace.place_of_data(sources.text(span), &paths[sources.file_of(span)])?.0);
        let undeclared = problems.iter().filter(|problem| problem.code == Code::Undeclared);
        let stem = |path: &Path| {
            path.file_name().and_then(|name| Some(name.to_str()?.split(['.', '_', '-']).next()?.to_owned()))
        };
        let undefined =
            resolution.globals.chosen.values().map(|&id| resolution.globals.data(id)).filter(|it| !it.is_definition());
        let defining = undefined.filter_map(|data| {
            find(data.name.span).filter(|file| stem(file) == stem(&paths[sources.file_of(data.name.span)]))
        });
        let files = undeclared.filter_map(|problem| find(problem.labels.first()?.0)).chain(defining);
        files.filter(|file| !paths.iter().any(|known| known == file)).collect()
    }

    fn finish(mut self) -> Analysis {
        let name_errors = loop {
            let (modules, mut problems): (Vec<&Module>, _) = (self.ast.modules.iter().collect(), Problems::default());
            let resolution = resolve(&self.ast, &modules, &[], &mut problems);
            let problems = problems.into_vec();
            // One file at a time: the first may have all that is missing.
            let Some(&file) = self.files_of_data(&resolution, &problems).first() else {
                note_meanings(&self.ast, &resolution, &mut self.analysis);
                break problems;
            };
            self.add(file);
        };
        let mut problems = std::mem::take(&mut self.syntax_errors);
        // A name may be declared in what could not be parsed.
        let (is_whole, unreadable) = (!problems.has_errors(), self.analysis.unreadable_names());
        let Analysis { sources, .. } = &self.analysis;
        let is_sure =
            |problem: &Problem| problem.labels.iter().all(|label| !unreadable.contains(sources.text(label.0)));
        name_errors.into_iter().filter(is_sure).for_each(|problem| problems.push(problem));
        if is_whole {
            self.link(&mut problems);
        }
        Analysis { problems: problems.into_vec(), ..self.analysis }
    }

    fn link(&mut self, problems: &mut Problems) {
        let (ast, sources) = (&self.ast, &self.analysis.sources);
        let run: HashSet<&Name> = ast.modules.iter().flat_map(|module| &module.runs).map(|run| &run.name).collect();
        let mut tops: Vec<&Module> = ast.modules.iter().filter(|module| !run.contains(&module.name.name)).collect();
        // Modules that only run each other have no top, and linking any of them says so.
        tops.extend(ast.modules.first().filter(|_| tops.is_empty()));
        for top in tops.into_iter().take(MOST_TOPS) {
            let (request, mut own) =
                (Request { top: Some(&top.name.name), overrides: &[], locate_module: &|_| None }, Problems::default());
            let mut program = link::link(ast, sources, &request, &mut own);
            program.iter_mut().for_each(|program| kernel::check(program, &mut own));
            self.analysis.programs.extend(program.filter(|_| !own.has_errors()));
            own.into_iter().for_each(|problem| problems.push(problem));
        }
    }
}

fn note_meanings(ast: &Ast, resolution: &Resolution, Analysis { meanings, namesakes, undefined, .. }: &mut Analysis) {
    let globals = &resolution.globals;
    let name_of = |id: DataId| globals.data(id).name.span;
    let declaration = |target: Target| match target {
        Target::Local(name) => Some(ast.names[name]),
        Target::Own(id) => Some(name_of(id)),
        Target::Global(global) => Some(name_of(globals.chosen[global])),
        _ => None,
    };
    meanings.extend(ast.names.iter().filter_map(|(id, &span)| Some((span, declaration(resolution.target_of(id))?))));
    let global =
        globals.declarations.iter().filter_map(|(id, it)| Some((name_of(id), name_of(globals.chosen[it.global?]))));
    namesakes.extend(global.filter(|(own, chosen)| own != chosen));

    undefined.extend(globals.chosen.values().filter(|&&id| !globals.data(id).is_definition()).map(|&id| name_of(id)));

    let modules: HashMap<&Name, &Module> = ast.modules.iter().map(|module| (&module.name.name, module)).collect();
    let counted: HashSet<Span> = ast.modules.iter().flat_map(|module| &module.runs).map(|run| run.span).collect();
    for run in ast.stmts.values().filter_map(|it| if let Stmt::Run(run) = &it.node { Some(&run.module) } else { None })
    {
        let Some(module) = modules.get(&run.name).filter(|_| counted.contains(&run.span)) else { continue };
        meanings.insert(run.span, module.name.span);
        let connections =
            module.signals.iter().zip(resolution.connections_if_any(run)).filter(|it| it.1.span == run.span);
        namesakes.extend(connections.filter_map(|((_, formal), it)| Some((formal.name.span, declaration(it.actual)?))));
    }
}
