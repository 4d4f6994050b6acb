//! Names certificate files.
//!
//! No two claims of a run get the same file, even where case does not count, and no name leaves
//! the folder.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use crate::Error;

pub struct Folder {
    path: PathBuf,
    taken: HashSet<String>,
}

impl Folder {
    pub fn create(path: &Path) -> Result<Self, Error> {
        let fault = |cause| {
            Error::in_file(&path.display().to_string(), format!("cannot make the folder: {cause}"))
        };
        std::fs::create_dir_all(path).map_err(fault)?;
        Ok(Self { path: path.to_owned(), taken: HashSet::new() })
    }

    /// `FILE.CLAIM.json`, with the suffix after the claim, and a number if that name is taken.
    pub fn path_for(&mut self, file: &str, claim: &str, suffix: &str) -> PathBuf {
        let stem = Path::new(file).file_stem().unwrap_or_default().to_string_lossy();
        let name = format!("{}.{}{suffix}", safe(stem.trim_matches(['<', '>', '.'])), safe(claim));
        let mut candidate = name.clone();
        for number in 2.. {
            if self.taken.insert(candidate.to_lowercase()) {
                break;
            }
            candidate = format!("{name}.{number}");
        }
        self.path.join(candidate + ".json")
    }
}

fn safe(name: &str) -> String {
    let kept = |letter: char| {
        if letter.is_alphanumeric() || "+-.".contains(letter) { letter } else { '_' }
    };
    let short = name.char_indices().take_while(|(offset, _)| *offset < 100);
    short.map(|(_, letter)| kept(letter)).collect()
}
