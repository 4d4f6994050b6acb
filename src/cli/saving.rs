//! Writes files. A plain file is replaced whole or not at all, and a link or a device is written through.

use std::io::Write;
use std::path::Path;

use syntax::has_extension;
use syntax::text::STANDARD_INPUT;

use super::interrupt;
use super::output::Output;
use crate::Error;

/// Files that asktell reads, and that a forgotten argument could take for an output.
const INPUTS: [&str; 10] =
    ["ask", "p", "spec", "pnml", "xml", "pl", "chr", "mclp", "json", "jsonl"];

pub fn is_standard_output(path: Option<&Path>) -> bool {
    path.is_none_or(|path| path == Path::new(STANDARD_INPUT))
}

/// Writes to the file that the user has named, or else to standard output.
pub fn deliver(path: Option<&Path>, text: &str, output: &mut Output) -> Result<(), Error> {
    match path.filter(|_| !is_standard_output(path)) {
        Some(path)
            if path.exists() && INPUTS.iter().any(|extension| has_extension(path, extension)) =>
        {
            Err(Error::in_file(
                &path.display().to_string(),
                "this looks like an input, so it is not replaced; name another file",
            ))
        }
        Some(path) => write(path, text),
        None => {
            output.line(text.trim_end());
            Ok(())
        }
    }
}

pub fn write(path: &Path, text: &str) -> Result<(), Error> {
    let attempt = || -> std::io::Result<()> {
        let (_held, old) = (interrupt::hold(), path.symlink_metadata().ok());
        if old.as_ref().is_some_and(|metadata| !metadata.is_file()) {
            return writeln!(std::fs::File::create(path)?, "{}", text.trim_end());
        }
        let folder =
            path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let create = |name: &Path| std::fs::File::create_new(name);
        let mut file = tempfile::Builder::new().make_in(folder, create)?;
        old.map(|metadata| file.as_file().set_permissions(metadata.permissions())).transpose()?;
        writeln!(file, "{}", text.trim_end())?;
        file.persist(path).map(drop).map_err(|fault| fault.error)
    };
    attempt().map_err(|cause| {
        Error::in_file(&path.display().to_string(), format!("cannot write the file: {cause}"))
    })
}
