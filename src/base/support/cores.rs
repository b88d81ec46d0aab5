//! Spreads work over the processor's cores.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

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

/// The result of `work` for each index below `count`, in order, whichever core made it.
pub fn map_on_all_cores<T: Send>(count: usize, work: impl Fn(usize) -> T + Sync) -> Vec<T> {
    if count <= 1 {
        return (0..count).map(work).collect();
    }
    let next = AtomicUsize::new(0);
    let share_of_one_core = || {
        let indices = std::iter::repeat_with(|| next.fetch_add(1, Relaxed)).take_while(|&index| index < count);
        indices.map(|index| (index, work(index))).collect::<Vec<_>>()
    };
    let mut results: Vec<(usize, T)> = on_all_cores(count as u64, &share_of_one_core).into_iter().flatten().collect();
    results.sort_unstable_by_key(|&(index, _)| index);
    results.into_iter().map(|(_, result)| result).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_keep_their_order() {
        for count in [0, 1, 2, 1000] {
            let doubled = map_on_all_cores(count, |index| {
                std::thread::yield_now();
                2 * index
            });
            assert_eq!(doubled, (0..count).map(|index| 2 * index).collect::<Vec<_>>());
        }
    }
}
