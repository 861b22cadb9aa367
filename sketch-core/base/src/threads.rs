//! Shares independent work among the machine's cores.

use crate::limits::Limits;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

/// The work is cut into about this many shares for each thread, so that threads end together even
/// if items differ in cost.
const SHARES_PER_THREAD: usize = 16;

/// The bytes of a worker's stack for each level that the limit `nesting` allows.
const STACK_PER_LEVEL: usize = 64 << 10;

fn available() -> usize {
    // Asking reads several files.
    static CORES: OnceLock<usize> = OnceLock::new();
    let cores = *CORES.get_or_init(|| std::thread::available_parallelism().map_or(1, usize::from));
    cores.min(Limits::current().threads)
}

/// What `work` gives for each number below `count`, in order.
pub fn map<R: Send>(count: usize, work: impl Fn(usize) -> R + Sync) -> Vec<R> {
    let threads = if count > 1 { available().min(count) } else { 1 };
    let next = AtomicUsize::new(0);
    if threads <= 1 {
        return (0..count).map(work).collect();
    }
    // The cores are taken, so `work` gets no threads of its own.
    let limits = Limits {
        threads: 1,
        ..Limits::current()
    };
    let share = count.div_ceil(SHARES_PER_THREAD * threads);
    let take_shares = || {
        let firsts = std::iter::repeat_with(|| next.fetch_add(share, Ordering::Relaxed));
        let done = |first: usize| {
            let items = first..count.min(first + share);
            (first, items.map(&work).collect::<Vec<R>>())
        };
        limits.apply(|| {
            firsts
                .take_while(|&first| first < count)
                .map(done)
                .collect::<Vec<_>>()
        })
    };
    let mut shares = std::thread::scope(|scope| {
        // Where no thread can be had, this one does it all.
        let spawn = |_| {
            std::thread::Builder::new()
                .stack_size(STACK_PER_LEVEL.saturating_mul(limits.nesting))
                .spawn_scoped(scope, take_shares)
                .ok()
        };
        let workers: Vec<_> = (1..threads).filter_map(spawn).collect();
        let mut shares = take_shares();
        for worker in workers {
            match worker.join() {
                Ok(theirs) => shares.extend(theirs),
                Err(panic) => std::panic::resume_unwind(panic),
            }
        }
        shares
    });
    shares.sort_unstable_by_key(|share| share.0);
    shares.into_iter().flat_map(|share| share.1).collect()
}

/// Does `work` on a thread whose stack has so many bytes, with this thread's limits. Where none can
/// be started, it does it here.
pub fn with_stack<T: Send>(bytes: usize, work: impl Fn() -> T + Sync) -> T {
    let limits = Limits::current();
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new()
            .stack_size(bytes)
            .spawn_scoped(scope, || limits.apply(&work));
        match thread {
            Ok(thread) => thread
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(_) => work(),
        }
    })
}
