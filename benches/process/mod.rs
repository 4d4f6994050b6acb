//! Runs one process to its end, and measures it.

use std::error::Error;
use std::io::Read;
use std::process::{Command, Stdio};
use std::time::Instant;

use wait4::Wait4;

pub type Fallible<T> = Result<T, Box<dyn Error>>;

pub struct Measured {
    pub output: String,
    pub seconds: f64,
    /// The greatest resident size, in bytes.
    pub memory: u64,
}

pub fn measure(command: &mut Command) -> Fallible<Measured> {
    let start = Instant::now();
    let started = command.stdout(Stdio::piped()).stderr(Stdio::inherit()).spawn();
    let mut child = started.map_err(|cause| format!("cannot run {command:?}: {cause}"))?;
    let mut output = String::new();
    child.stdout.take().ok_or("no output")?.read_to_string(&mut output)?;
    let memory = child.wait4()?.rusage.maxrss;
    Ok(Measured { output, seconds: start.elapsed().as_secs_f64(), memory })
}
