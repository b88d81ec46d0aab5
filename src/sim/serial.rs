//! A batch whose counts depend on what memories hold, or whose inputs must keep assumptions. Side by side, each run
//! would need its own memories and its own steering. So each core takes one run after another, and
//! the memory that a batch needs does not grow with its runs.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::batch::{Finding, endings};
use super::{BLOCK, Channel, Dice, Frame, Run, Straight, jit};
use crate::base::model::Strings;
use crate::base::support::cores::on_all_cores;
use crate::hardware::netlist::Netlist;

/// The cores that work on a batch are as many as have their memories within this, and at least one.
const MOST_BYTES: u64 = 1 << 30;

/// Does what [`super::Batch::run`] does.
pub fn run_serially(
    netlist: &Netlist,
    dice: &Dice,
    (runs, instants): (u64, u64),
    until: Option<Channel>,
    frame: &mut Frame,
    progress: &(dyn Fn(u64) + Sync),
) -> Option<Finding> {
    // No instant after `last_useful` can improve on a finding.
    let (next_run, last_useful) = (AtomicU64::new(0), AtomicU64::new(u64::MAX));
    let endings = endings(&dice.layout, until);
    let work = || {
        let (mut own, mut findings) = (Frame::new(dice.layout.clone(), Strings::default()), Vec::new());
        let mut engine = jit(netlist, &dice.layout, runs.saturating_mul(instants))
            .unwrap_or_else(|| Box::new(Straight::new(netlist.clone(), &dice.layout)));
        for run in std::iter::repeat_with(|| next_run.fetch_add(1, Relaxed)).take_while(|&run| run < runs) {
            let (mut inputs, mut done) = (Run::new(dice, run), 0);
            engine.power_up();
            own.length = 0;
            let mut refill = |frame: &mut Frame| {
                for (cause, &channel) in endings.iter().enumerate() {
                    if let Some(instant) = frame.first(channel).map(|instant| done + instant as u64) {
                        last_useful.fetch_min(instant, Relaxed);
                        findings.push(Finding { instant, run, cause });
                    }
                }
                done += frame.length as u64;
                inputs.draw(frame);
                frame.length = (instants - done).min(BLOCK as u64) as usize;
                frame.length > 0 && done <= last_useful.load(Relaxed)
            };
            assert!(engine.run(&mut own, &mut refill).is_ok(), "a finished netlist cannot stop");
            progress(instants);
        }
        (own.counts, findings.into_iter().min())
    };
    // An engine keeps the contents, and what they were at power-up.
    let bytes: u64 = netlist.memories.values().map(|memory| 16 << memory.address_width()).sum();
    let results = on_all_cores(runs.min(MOST_BYTES / bytes.max(1)), &work);
    for (counts, _) in &results {
        frame.counts.0.iter_mut().zip(&counts.0).for_each(|(total, count)| *total += count);
    }
    results.into_iter().filter_map(|(_, finding)| finding).min()
}
