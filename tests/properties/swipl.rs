//! Runs SWI-Prolog, as a black box to compare with.

use std::path::Path;
use std::process::Command;

/// What a script in this folder prints, unless SWI-Prolog is not installed.
pub fn run(folder: &Path, script: &str) -> Option<String> {
    std::fs::write(folder.join("script.pl"), script).unwrap();
    let mut command = Command::new("swipl");
    let Ok(output) = command.args(["-q", "-g", "halt", "script.pl"]).current_dir(folder).output()
    else {
        assert!(std::env::var_os("CI").is_none(), "CI must install SWI-Prolog");
        eprintln!("SWI-Prolog is not installed, so nothing is compared with it");
        return None;
    };
    let complaints = String::from_utf8_lossy(&output.stderr);
    assert!(!complaints.contains("ERROR"), "{complaints}");
    Some(String::from_utf8(output.stdout).unwrap())
}
