//! Fits threads into the address space that `ulimit -v` allows.
//!
//! A thread reserves far more than it uses, for its stack and its heap, and reserved space counts.

/// The stack of a worker: enough for the solver's recursion, and at least what the kernel needs.
const USUAL_STACK: usize = 256 << 20;
const LEAST_STACK: usize = 64 << 20;
/// One stack takes at most this part of the address space.
const STACK_SHARE: usize = 8;
/// The address space for each job, about half of which is reserved before it does any work.
const SPACE_PER_JOB: usize = 900 << 20;

/// With less there is no room for the program, the stack of one worker and that of a reader.
pub const LEAST: usize = 240 << 20;

/// The limit in bytes, if there is one.
#[cfg(target_os = "linux")]
pub fn limit() -> Option<usize> {
    rustix::process::getrlimit(rustix::process::Resource::As).current?.try_into().ok()
}

#[cfg(not(target_os = "linux"))]
pub fn limit() -> Option<usize> {
    None
}

pub fn stack() -> usize {
    limit().map_or(USUAL_STACK, |space| (space / STACK_SHARE).clamp(LEAST_STACK, USUAL_STACK))
}

/// As many of the wanted jobs as there is room for, and at least one.
pub fn jobs(wanted: usize) -> usize {
    limit().map_or(wanted, |space| wanted.min(space / SPACE_PER_JOB).max(1))
}
