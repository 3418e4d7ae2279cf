//! Writes the files that options name, without losing a user's work.
//!
//! A slip such as `--html a.scm b.scm` names a program as the output. So a file is replaced only if it is
//! empty or of the kind being written, and only by a complete one.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use boxwood::Error;
use tempfile::NamedTempFile;

/// How many bytes of a file are read to tell its kind.
const HEAD_SIZE: u64 = 64 << 10;
/// As many symbolic links as Linux follows.
const MOST_LINKS: usize = 40;

/// A kind of file that boxwood writes.
pub struct OutputKind {
    /// Completes "the file is not ...".
    pub name: &'static str,
    /// Whether a file that starts with this text is of the kind.
    pub recognises: fn(&str) -> bool,
}

impl OutputKind {
    /// Fails now, rather than after a long run, if [`write`](Self::write) would. Changes nothing.
    pub fn check(&self, path: &Path) -> Result<(), Error> {
        match self.destination(path)? {
            Destination::File(file) => draft_beside(&file).map(drop).map_err(|error| unwritable(path, error)),
            // Opening a named pipe would wait for its reader, and closing it would end the reader's input.
            _ => Ok(()),
        }
    }

    pub fn write(&self, path: &Path, contents: &[u8]) -> Result<(), Error> {
        let written = match self.destination(path)? {
            Destination::File(file) => replace(&file, contents),
            Destination::StandardOutput => send(boxwood::interactive::StandardOutput, contents),
            Destination::StandardError => send(io::stderr(), contents),
            Destination::Stream => File::options().append(true).open(path).and_then(|to| send(to, contents)),
        };
        written.map_err(|error| unwritable(path, error))
    }

    /// Where `path` leads, if writing there loses nothing.
    fn destination(&self, path: &Path) -> Result<Destination, Error> {
        let destination = Destination::of(path).map_err(|error| unwritable(path, error))?;
        if let Destination::File(file) = &destination {
            let head = head_of(file).map_err(|error| unwritable(path, error))?;
            if !head.is_empty() && !(self.recognises)(&head) {
                let message = format!("{} exists, and is not {}", path.display(), self.name);
                return Err(Error::new(message)
                    .with_help("boxwood will not overwrite it: choose another place, or remove the file"));
            }
        }
        Ok(destination)
    }
}

pub fn unwritable(path: &Path, error: io::Error) -> Error {
    Error::new(format!("cannot write {}: {error}", path.display()))
}

enum Destination {
    /// An ordinary file, or the place for a new one. Never a link, so that a rename keeps the links to it.
    File(PathBuf),
    StandardOutput,
    StandardError,
    /// A device, a pipe or an open file descriptor, which is added to and never replaced.
    Stream,
}

impl Destination {
    fn of(path: &Path) -> io::Result<Destination> {
        if path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator) {
            return Err(io::ErrorKind::IsADirectory.into());
        }
        let descriptors = fs::canonicalize("/dev/fd").ok();
        let mut path = path.to_path_buf();
        // `canonicalize` would fail on a link to a file yet to be made, and see through `/dev/stdout`.
        for _ in 0..MOST_LINKS {
            let folder = fs::canonicalize(folder_of(&path))?;
            if Some(&folder) == descriptors.as_ref() {
                return match path.file_name().and_then(|name| name.to_str()) {
                    Some("1") => Ok(Destination::StandardOutput),
                    Some("2") => Ok(Destination::StandardError),
                    _ => fs::metadata(path).map(|_| Destination::Stream),
                };
            }
            match fs::symlink_metadata(&path) {
                Ok(found) if found.is_symlink() => path = folder.join(fs::read_link(&path)?),
                Ok(found) if !found.is_file() => return Ok(Destination::Stream),
                Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
                _ => return Ok(Destination::File(path)),
            }
        }
        Err(io::Error::other("too many levels of symbolic links"))
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The start of a file, which is empty if there is no file.
fn head_of(path: &Path) -> io::Result<String> {
    let mut head = Vec::new();
    // Asking to write makes a read-only file an error. A rename would replace it regardless.
    match File::options().read(true).write(true).open(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => 0,
        file => file?.take(HEAD_SIZE).read_to_end(&mut head)?,
    };
    Ok(String::from_utf8_lossy(&head).into_owned())
}

/// A temporary file that can be renamed to `path`, with the permissions of any new file.
fn draft_beside(path: &Path) -> io::Result<NamedTempFile> {
    tempfile::Builder::new().prefix(".boxwood-").make_in(folder_of(path), |draft| File::create_new(draft))
}

fn replace(path: &Path, contents: &[u8]) -> io::Result<()> {
    let mut draft = draft_beside(path)?;
    if let Ok(existing) = fs::metadata(path) {
        draft.as_file().set_permissions(existing.permissions())?;
    }
    draft.write_all(contents)?;
    draft.persist(path)?;
    Ok(())
}

fn send(mut stream: impl Write, contents: &[u8]) -> io::Result<()> {
    stream.write_all(contents)?;
    stream.flush()
}
