//! Spreads work over the processor's cores.

/// Does `work` on each core, or on `most` of them; on this one in any case.
pub fn on_all_cores<T: Send>(most: u64, work: &(impl Fn() -> T + Sync)) -> Vec<T> {
    let cores = std::thread::available_parallelism().map_or(1, |cores| cores.get() as u64);
    std::thread::scope(|scope| {
        let helpers: Vec<_> = (1..cores.min(most)).map(|_| scope.spawn(work)).collect();
        let own = work();
        helpers
            .into_iter()
            .map(|it| it.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .chain([own])
            .collect()
    })
}
