//! Output files that take their name only once they are whole.

use std::{
    fs::{self, File},
    io::{self, Write},
    path::{Path, PathBuf},
};

use tempfile::NamedTempFile;

/// A file being written. Dropped before [`Self::finish`], it leaves what had the name untouched.
pub(crate) enum OutputFile {
    Staged(NamedTempFile, PathBuf),
    /// A device or fifo, which cannot be renamed onto; or a live capture, which must be there while it grows.
    Direct(File),
}

impl OutputFile {
    pub(crate) fn staged(path: &Path) -> io::Result<Self> {
        let existing = fs::metadata(path).ok();
        if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
            return Self::direct(path);
        }
        // Through a link, it is the target that is replaced.
        let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        fs::metadata(folder)?;
        let staged = tempfile::Builder::new().prefix(".ampscope-").make_in(folder, |path| File::create_new(path))?;
        if let Some(existing) = existing {
            File::options().write(true).open(&path)?;
            staged.as_file().set_permissions(existing.permissions())?;
        }
        Ok(Self::Staged(staged, path))
    }

    pub(crate) fn direct(path: &Path) -> io::Result<Self> {
        File::create(path).map(Self::Direct)
    }

    pub(crate) fn finish(self) -> io::Result<()> {
        let Self::Staged(file, path) = self else { return Ok(()) };
        file.as_file().sync_all()?;
        file.persist(path).map(drop).map_err(|error| error.error)
    }
}

impl Write for OutputFile {
    /// A write that fails halfway is taken back, so that a capture on a full disk still ends with a whole block.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut file = match self {
            Self::Staged(staged, _) => staged.as_file(),
            Self::Direct(file) => file,
        };
        let length = file.metadata()?.len();
        file.write_all(bytes).map(|()| bytes.len()).inspect_err(|_| drop(file.set_len(length)))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
