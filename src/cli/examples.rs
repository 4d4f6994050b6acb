//! The `examples` command. It never writes over a file that has other content.

use std::path::Path;

use include_dir::{Dir, File, include_dir};

use super::output::Output;
use crate::Error;

static PAPERS: Dir = include_dir!("$CARGO_MANIFEST_DIR/papers");

fn files(folder: &'static Dir) -> Vec<&'static File<'static>> {
    folder.files().chain(folder.dirs().flat_map(files)).collect()
}

pub fn write(folder: &Path, output: &mut Output) -> Result<(), Error> {
    let papers = files(&PAPERS).into_iter().map(|file| (folder.join(file.path()), file.contents()));
    let calculi = calculi::all()
        .map(|(name, text)| (folder.join("calculi").join(format!("{name}.ask")), text.as_bytes()));
    let all = Vec::from_iter(papers.chain(calculi));
    let fault = |path: &Path, message: String| Error::in_file(&path.display().to_string(), message);
    if let Some((path, _)) = all
        .iter()
        .find(|(path, new)| path.exists() && !std::fs::read(path).is_ok_and(|old| old == *new))
    {
        return Err(fault(
            path,
            "this file has other content, so nothing was written; name another folder".into(),
        ));
    }
    for (path, contents) in &all {
        let _held = super::interrupt::hold();
        let written = std::fs::create_dir_all(path.parent().unwrap_or(folder))
            .and_then(|()| std::fs::write(path, contents));
        written.map_err(|cause| fault(path, format!("cannot write the file: {cause}")))?;
    }
    output.line(&format!(
        "wrote {} files; now try `asktell check {}`",
        all.len(),
        folder.display()
    ));
    Ok(())
}
