//! Reading inputs, and writing outputs whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::console::{Failure, Outcome, usage};
use crate::base::source::{Code, Problem};
use crate::base::support::limits;

pub fn failed(verb: &str, path: &Path, error: &io::Error) -> Failure {
    Problem::error(Code::Io, format!("cannot {verb} `{}`: {error}", path.display())).into()
}

pub fn open(path: &Path) -> Outcome<BufReader<File>> {
    File::open(path).map(|file| BufReader::with_capacity(1 << 16, file)).map_err(|error| failed("read", path, &error))
}

/// Reads a source file; of one that is too large, just enough to tell.
pub fn read(path: &Path) -> Outcome<Vec<u8>> {
    let mut bytes = Vec::new();
    open(path)?
        .take(limits::TEXT_BYTES as u64 + 1)
        .read_to_end(&mut bytes)
        .map_err(|error| failed("read", path, &error))?;
    Ok(bytes)
}

/// Where a path leads, through links, whether or not the file is there yet.
fn resolved(path: &Path) -> io::Result<PathBuf> {
    fs::canonicalize(path).or_else(|error| {
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let folder = fs::canonicalize(folder)?;
        Ok(folder.join(fs::read_link(path).ok().as_deref().or(path.file_name().map(Path::new)).ok_or(error)?))
    })
}

/// Whether a file holds host modules that its user may have filled in.
fn is_host_file(path: &Path) -> bool {
    let is_generated = || {
        fs::read(path).is_ok_and(|text| {
            text.split(|&byte| byte == b'\n').next().is_some_and(|line| line.ends_with(b"Do not edit."))
        })
    };
    path.to_string_lossy().ends_with("_host.v") && path.is_file() && !is_generated()
}

/// Standard output or standard error, if it leads to this file.
#[cfg(unix)]
fn standard_stream(file: &fs::Metadata) -> Option<File> {
    use std::os::fd::AsFd;
    use std::os::unix::fs::MetadataExt;
    let streams = [io::stdout().as_fd().try_clone_to_owned(), io::stderr().as_fd().try_clone_to_owned()];
    let is_same = |stream: &File| stream.metadata().is_ok_and(|it| (it.dev(), it.ino()) == (file.dev(), file.ino()));
    streams.into_iter().flatten().map(File::from).find(is_same)
}

#[cfg(not(unix))]
fn standard_stream(_: &fs::Metadata) -> Option<File> {
    None
}

/// A stream whose reader may leave. What is written after that is dropped, so that other outputs are not lost with it.
pub struct Closable<W> {
    pub stream: W,
    pub is_closed: bool,
}

impl<W: Write> Closable<W> {
    pub fn new(stream: W) -> Self {
        Self { stream, is_closed: false }
    }

    /// `None` if the reader has left.
    fn attempt<T>(&mut self, operation: impl FnOnce(&mut W) -> io::Result<T>) -> io::Result<Option<T>> {
        match (!self.is_closed).then(|| operation(&mut self.stream)).transpose() {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => {
                self.is_closed = true;
                Ok(None)
            }
            outcome => outcome,
        }
    }
}

impl<W: Write> Write for Closable<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        Ok(self.attempt(|stream| stream.write(bytes))?.unwrap_or(bytes.len()))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.attempt(W::flush).map(drop)
    }
}

/// Hands out output files, none of which is an input or another output.
pub struct Outputs {
    in_use: Vec<PathBuf>,
}

impl Outputs {
    pub fn beside<'a>(inputs: impl IntoIterator<Item = &'a PathBuf>) -> Self {
        // A scenario may also come from a file through `<`.
        let inputs = inputs.into_iter().map(PathBuf::as_path).chain([Path::new("/dev/stdin")]);
        Self { in_use: inputs.filter_map(|path| fs::canonicalize(path).ok()).collect() }
    }

    pub fn create(&mut self, path: &Path) -> Outcome<Output> {
        let fail = |error: io::Error| failed("write", path, &error);
        let existing = fs::metadata(path).ok();
        // A device or a pipe cannot be replaced, only written to.
        if existing.as_ref().is_some_and(|it| !it.is_file()) {
            return Ok(Output::direct(path, File::options().write(true).open(path).map_err(fail)?));
        }
        let target = resolved(path).map_err(fail)?;
        if self.in_use.contains(&target) || is_host_file(&target) {
            let what = if is_host_file(&target) { "a file of host modules" } else { "another file of this command" };
            return Err(usage(format!("writing `{}` would overwrite {what}", path.display()))
                .help("choose another path")
                .into());
        }
        // Nor may a file that the shell has opened for this process, as with `--record /dev/stdout >> log`.
        if let Some(stream) = existing.as_ref().and_then(standard_stream) {
            return Ok(Output::direct(path, stream));
        }
        if path.starts_with("/dev/fd") || path.starts_with("/proc/self/fd") {
            return Ok(Output::direct(path, File::options().append(true).open(path).map_err(fail)?));
        }
        if existing.as_ref().is_some_and(|it| it.permissions().readonly()) {
            return Err(fail(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only")));
        }
        let create = |path: &Path| File::options().write(true).create_new(true).open(path);
        let folder = target.parent().unwrap_or(Path::new("."));
        let (file, temporary) =
            tempfile::Builder::new().prefix(".tickwire-").make_in(folder, create).map_err(fail)?.into_parts();
        existing.map_or(Ok(()), |it| file.set_permissions(it.permissions())).map_err(fail)?;
        self.in_use.push(target.clone());
        Ok(Output {
            path: path.to_owned(),
            writer: BufWriter::with_capacity(1 << 16, Closable::new(file)),
            pending: Some((temporary, target)),
        })
    }

    /// Writes all the files before any takes its place.
    pub fn write_all<'a>(&mut self, files: impl IntoIterator<Item = (&'a Path, &'a [u8])>) -> Outcome {
        let mut written = Vec::new();
        for (path, bytes) in files {
            let mut output = self.create(path)?;
            output.write_all(bytes).and_then(|()| output.flush()).map_err(|error| output.failed(&error))?;
            written.push(output);
        }
        written.into_iter().try_for_each(Output::commit)
    }
}

/// A file being written under another name. Dropped, it leaves no trace.
pub struct Output {
    path: PathBuf,
    writer: BufWriter<Closable<File>>,
    pending: Option<(TempPath, PathBuf)>,
}

impl Output {
    fn direct(path: &Path, file: File) -> Self {
        Self { path: path.to_owned(), writer: BufWriter::new(Closable::new(file)), pending: None }
    }

    /// Whether this is a file of its own, and not a stream.
    pub fn is_stored(&self) -> bool {
        self.pending.is_some()
    }

    pub fn is_closed(&self) -> bool {
        self.writer.get_ref().is_closed
    }

    pub fn failed(&self, error: &io::Error) -> Failure {
        failed("write", &self.path, error)
    }

    pub fn commit(mut self) -> Outcome {
        self.writer.flush().map_err(|error| self.failed(&error))?;
        let Some((temporary, target)) = self.pending.take() else { return Ok(()) };
        temporary.persist(target).map_err(|error| self.failed(&error.error))
    }
}

impl<W: Seek> Seek for Closable<W> {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.stream.seek(position)
    }
}

impl Seek for Output {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.writer.seek(position)
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes)
    }

    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.writer.write_all(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}
