//! Files that are written whole or not at all.

use std::io::{self, Write};
use std::path::Path;
use std::sync::{PoisonError, RwLock};

/// Held for reading by each write.
static WRITING: RwLock<()> = RwLock::new(());

/// Waits for the writes that are under way, and lets no other start while `end` runs. A process that ends there leaves no temporary file.
pub fn between_writes(end: impl FnOnce()) {
    let _alone = WRITING.write().unwrap_or_else(PoisonError::into_inner);
    end();
}

/// Writes beside `path`, then renames, so that a failure leaves an earlier file as it was.
pub fn write_whole(path: &Path, content: &[u8]) -> io::Result<()> {
    let _writing = WRITING.read().unwrap_or_else(PoisonError::into_inner);
    // Through a link, replace what it points to.
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let folder =
        path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut builder = tempfile::Builder::new();
    builder.prefix(".trefftz-");
    // A temporary file is private by default; a result gets what the umask allows.
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let mut file = builder.tempfile_in(folder).map_err(|error| io::Error::from(error.kind()))?;
    file.as_file_mut().write_all(content)?;
    file.as_file().sync_all()?;
    file.persist(&path).map(drop).map_err(|failure| failure.error)
}
