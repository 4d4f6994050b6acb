//! Runs the command in a folder of its own, and looks at what it printed.

use std::path::Path;
use std::process::Command;

use serde_json::Value;

pub const PROJECT: &str = env!("CARGO_MANIFEST_DIR");

const ASKTELL: &str = env!("CARGO_BIN_EXE_asktell");

/// A name with the marks of HTML, DOT, LaTeX, Coq and SMT-LIB in it, as a claim file spells it.
pub const AWKWARD: &str = r#"'</svg><script>&lt; "]; \N \input{x} $%#^~_ *) |é λ 中'"#;

/// A folder to run the command in.
pub struct Folder(tempfile::TempDir);

pub struct Run {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path().join(name)).unwrap()
    }

    /// The program, set to run in this folder with `asktell` on its path.
    pub fn command(&self, program: &str) -> Command {
        let own = Path::new(ASKTELL).parent().unwrap().to_owned();
        let paths = std::env::var_os("PATH").unwrap_or_default();
        let paths = std::env::join_paths([own].into_iter().chain(std::env::split_paths(&paths)));
        let mut command = Command::new(program);
        command.current_dir(self.path()).env("PATH", paths.unwrap());
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Run {
        Run::of(self.command(ASKTELL).args(arguments))
    }

    pub fn shell(&self, script: &str) -> Run {
        Run::of(self.command("sh").args(["-c", script]))
    }
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let [out, err] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert!(!err.contains("panicked"), "{err}");
        Self { status: output.status.code().unwrap_or_else(|| panic!("killed: {err}")), out, err }
    }

    #[track_caller]
    pub fn exits(&self, status: i32) -> &Self {
        assert_eq!(self.status, status, "{}{}", self.out, self.err);
        self
    }

    #[track_caller]
    pub fn says(&self, text: &str) -> &Self {
        assert!(self.out.contains(text), "{}", self.out);
        self
    }

    #[track_caller]
    pub fn complains(&self, text: &str) -> &Self {
        assert!(self.err.contains(text), "{}", self.err);
        self.exits(2)
    }

    /// One field of each line of JSON.
    pub fn field(&self, name: &str) -> Vec<Value> {
        self.out
            .lines()
            .map(|line| serde_json::from_str::<Value>(line).unwrap()[name].clone())
            .collect()
    }
}

/// Checks one claim file.
pub fn check(text: &str, flags: &[&str]) -> Run {
    Folder::with(&[("f.ask", text)]).run(&[&["check", "f.ask"], flags].concat())
}
