//! Initial contents for memories, from files.

use std::sync::Arc;

use super::Loaded;
use crate::base::model::{Contents, OriginId};
use crate::base::source::{Code, Problem, Problems, Sources};
use crate::base::support::names::listed;

/// What `--memory NAME=FILE` gives.
#[derive(Clone, Debug)]
pub struct MemoryFile {
    /// The memory of that name in every instance, or with a path such as `Cpu.Program` in one.
    pub memory: String,
    pub file: String,
    pub bytes: Vec<u8>,
}

/// A memory of a program or of a netlist.
struct Loadable<'a> {
    name: &'a str,
    origin: OriginId,
    width: u32,
    length: u32,
    contents: &'a mut Contents,
}

pub fn load_contents(
    loaded: &mut Loaded,
    files: &[MemoryFile],
    sources: &mut Sources,
    warnings: &mut Problems,
) -> Result<(), Problem> {
    let (origins, mut memories): (_, Vec<Loadable>) = match loaded {
        Loaded::Program(program) => {
            let symbols = Arc::get_mut(&mut program.symbols).expect("a program that has just been read is not shared");
            let origins = &program.origins;
            let memories = symbols.memories.values_mut().filter(|it| !it.is_dead).map(|it| Loadable {
                name: &origins[it.origin].stem,
                origin: it.origin,
                width: it.ty.width(),
                length: it.length,
                contents: &mut it.contents,
            });
            (origins, memories.collect())
        }
        Loaded::Netlist(netlist) => {
            let memories = netlist.memories.values_mut().map(|it| Loadable {
                name: &it.name,
                origin: it.origin,
                width: it.width,
                length: it.length,
                contents: &mut it.contents,
            });
            (&netlist.origins, memories.collect())
        }
    };
    let path = |it: &Loadable| origins.qualified(origins[it.origin].instance, it.name, ".");
    for MemoryFile { memory: wanted, file, bytes } in files {
        let is_meant = |it: &Loadable| it.name == wanted || path(it) == *wanted;
        if !memories.iter().any(is_meant) {
            let problem = Problem::error(Code::Usage, format!("`--memory {wanted}`: there is no memory of that name"));
            let known = if memories.is_empty() {
                "the design has none".into()
            } else {
                format!("there are {}", listed(memories.iter().map(path)))
            };
            return Err(problem.note(known));
        }
        sources.add(file, bytes)?;
        let file = sources.files.last().expect("a file was just added");
        if file.text.trim().is_empty() {
            let message = format!("`{}` is empty, so `{wanted}` keeps its declared contents", file.name);
            warnings.push(Problem::warning(Code::Uninitialized, message));
        }
        for memory in memories.iter_mut().filter(|it| is_meant(it)) {
            *memory.contents = memory.contents.loaded(file, memory.width, memory.length)?;
        }
    }
    Ok(())
}
