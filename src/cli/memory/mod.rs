//! Holds the whole process to `--memory`, and to `ulimit -v`.
//!
//! A search stops by itself when memory runs short, but readers, printers and the kernel do not look.
//! So one thread watches the size of the process. Past the limit it has the command [`restart`]
//! without the task that was running, or else ends it with an error.

pub mod restart;

use std::time::Duration;

use calculus::limit::Limit;
use memory_stats::{MemoryStats, memory_stats};

use super::output::{Output, Status};
use super::{interrupt, progress};
use crate::{Error, address_space};

/// What the process may always add to its size at the start, however low the limit is.
const LEAST_GROWTH: usize = 6 << 20;
/// A full table asks for this many times its size at a stroke, and the request must not fail.
const TABLE_GROWTH: usize = 2;
/// More bytes than the process can fill in a microsecond.
const FASTEST_GROWTH: usize = 16 << 10;
const SHORTEST_PAUSE: Duration = Duration::from_micros(500);
const LONGEST_PAUSE: Duration = Duration::from_millis(20);
const WATCHER_STACK: usize = 256 << 10;
/// The variable that tells glibc, at the start, how many heaps to keep. Otherwise it reserves 64 MiB
/// for each thread.
const HEAPS: &str = "MALLOC_ARENA_MAX";

struct Bounds {
    /// The resident size at the start, and the most that it may be.
    first: usize,
    most: usize,
    address_space: Option<usize>,
}

impl Bounds {
    /// How much more memory may be filled, or none if the process is past a bound.
    fn room(&self, size: MemoryStats) -> Option<usize> {
        let room = self.most.checked_sub(size.physical_mem)?;
        let Some(space) = self.address_space else { return Some(room) };
        let next_request = TABLE_GROWTH * size.physical_mem.saturating_sub(self.first);
        let free = space.checked_sub(size.virtual_mem + next_request)?;
        Some(room.min(free / (1 + TABLE_GROWTH)))
    }
}

/// Watches the process from now on. `limit` is in bytes.
pub fn watch(limit: usize) -> Result<(), Error> {
    address_space::limit().map(fit_into).transpose()?;
    let Some(first) = memory_stats().map(|size| size.physical_mem) else { return Ok(()) };
    let most = limit.max(first + LEAST_GROWTH);
    let bounds = Bounds { first, most, address_space: address_space::limit() };
    let watcher = move || {
        while let Some(room) = memory_stats().map_or(Some(0), |size| bounds.room(size)) {
            let pause = Duration::from_micros((room / FASTEST_GROWTH) as u64);
            std::thread::sleep(pause.clamp(SHORTEST_PAUSE, LONGEST_PAUSE));
        }
        give_up()
    };
    // Without the thread, searches still stop by themselves.
    _ = std::thread::Builder::new().stack_size(WATCHER_STACK).spawn(watcher);
    Ok(())
}

/// Prepares for a limited address space of this many bytes.
fn fit_into(space: usize) -> Result<(), Error> {
    if space < address_space::LEAST {
        let least = address_space::LEAST >> 20;
        let message = format!("the memory limit is too low; expected at least {least} MiB");
        return Err(Error::in_file("ulimit -v", message));
    }
    let has_one_job = address_space::jobs(usize::MAX) == 1;
    if has_one_job && std::env::var_os(HEAPS).is_none() {
        restart::again_with(HEAPS, "1");
    }
    exit_instead_of_aborting();
    Ok(())
}

/// A request for memory that fails all the same is reported by the runtime, which then aborts.
fn exit_instead_of_aborting() {
    #[cfg(target_os = "linux")]
    {
        let (signal, status) = (signal_hook::consts::SIGABRT, Status::Error.code().into());
        let always = std::sync::Arc::new(true.into());
        _ = signal_hook::flag::register_conditional_shutdown(signal, status, always);
    }
}

fn give_up() -> ! {
    // The bar comes first, because a thread that prints holds it while it asks for the ledger.
    progress::clear();
    let (ledger, ending) = (restart::freeze(), interrupt::hold_briefly());
    ledger.restart();
    let message = format!("{}, so the command stops here", Limit::Memory);
    Output::default().error(&Error::in_file("--memory", message));
    interrupt::end(ending.as_deref().copied().flatten(), Status::Error.code().into())
}
