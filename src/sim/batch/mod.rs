//! Many runs at once: each bit of a vector is one run of the design, taken down to single gates.
#![allow(unsafe_code)]

#[cfg(feature = "jit")]
mod compiled;
mod gate_list;
mod machine;

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use self::gate_list::GateList;
use self::machine::Machine;
use super::engines::watched;
use super::lanes::Lanes;
use super::random::Groups;
use super::{BLOCK, Channel, Dice, Frame, Layout, Run};
use crate::base::model::Strings;
use crate::base::support::cores::on_all_cores;
use crate::base::support::{HashSet, mask, spread};
use crate::hardware::logic::{Blast, Precision};
use crate::hardware::netlist::Netlist;

/// The instructions that a batch is run with.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Vectors {
    Portable,
    Avx2,
    Avx512,
}

impl Vectors {
    pub fn is_available(self) -> bool {
        #[cfg(target_arch = "x86_64")]
        match self {
            Self::Portable => true,
            Self::Avx2 => is_x86_feature_detected!("avx2") && is_x86_feature_detected!("popcnt"),
            Self::Avx512 => is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("popcnt"),
        }
        #[cfg(not(target_arch = "x86_64"))]
        (self == Self::Portable)
    }

    pub fn widest() -> Self {
        [Self::Avx512, Self::Avx2].into_iter().find(|vectors| vectors.is_available()).unwrap_or(Self::Portable)
    }

    /// Each gate works on several vectors, to spread the cost of decoding it. With more, a bank outgrows the first cache.
    fn words(self) -> u64 {
        match self {
            Self::Portable => 8,
            Self::Avx2 => 8,
            Self::Avx512 => 16,
        }
    }
}

/// Where a batch ends early: the first instant in which a check fails or the signal waited for is emitted; among
/// equals, that of the lowest run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Finding {
    /// Counted from 0.
    pub instant: u64,
    pub run: u64,
    /// An index into [`Layout::checks`], or past them for the signal.
    pub cause: usize,
}

/// The channels at which a batch ends, in the order of [`Finding::cause`].
pub(super) fn endings(layout: &Layout, until: Option<Channel>) -> Vec<Channel> {
    layout.checks.iter().map(|&(_, channel)| channel).chain(until).collect()
}

/// Compiling a gate takes about as long as the gate list needs to compute it for so many instants, over all runs.
#[cfg(feature = "jit")]
const WORTH_COMPILING: u64 = 200_000;
/// So that every offset into a bank has 32 bits.
#[cfg(feature = "jit")]
const MOST_GATES_COMPILED: usize = 1_000_000;

pub struct Batch<'a> {
    dice: &'a Dice,
    machine: Machine,
    gates: GateList,
    #[cfg(feature = "jit")]
    compiled: Option<compiled::Compiled>,
    vectors: Vectors,
    /// The checks are among them.
    counted: Vec<Channel>,
}

/// What the threads of a batch share.
struct Job<'a> {
    runs: u64,
    instants: u64,
    /// Indices into what is counted.
    endings: Vec<usize>,
    progress: &'a (dyn Fn(u64) + Sync),
    /// No instant after this one can improve on the finding.
    last_useful: AtomicU64,
    finding: Mutex<Option<Finding>>,
}

impl<'a> Batch<'a> {
    /// `None` if what is counted depends on what a memory holds, or the inputs must keep assumptions. Then there is
    /// [`super::run_serially`].
    pub fn new(netlist: &Netlist, dice: &'a Dice, vectors: Vectors) -> Option<Self> {
        let is_counted: HashSet<usize> = dice
            .layout
            .counted
            .iter()
            .copied()
            .chain(endings(&dice.layout, None))
            .map(|channel| channel.offset)
            .collect();
        let counted: Vec<_> =
            watched(netlist, &dice.layout).into_iter().filter(|(_, it)| is_counted.contains(&it.offset)).collect();
        let blast = Blast::new(netlist, counted.iter().map(|&(net, _)| net), Precision::Exact);
        if blast.is_abstract || dice.assumptions.is_some() {
            return None;
        }
        let (bits, counted) = counted.into_iter().map(|(net, channel)| (blast.bit(net), channel)).unzip();
        let machine = Machine::new(blast.aig, bits);
        let gates = GateList::new(&machine);
        Some(Self {
            dice,
            gates,
            machine,
            #[cfg(feature = "jit")]
            compiled: None,
            vectors,
            counted,
        })
    }

    /// Makes native code, if that pays for so many instants in all.
    pub fn prepare_for(&mut self, instants: u64) {
        #[cfg(feature = "jit")]
        if instants >= WORTH_COMPILING && self.machine.aig.gates.len() <= MOST_GATES_COMPILED {
            self.compiled = compiled::Compiled::new(&self.machine, self.vectors.words() as usize);
        }
        #[cfg(not(feature = "jit"))]
        let _ = instants;
    }

    fn bank_length(&self) -> usize {
        #[cfg(feature = "jit")]
        if let Some(compiled) = &self.compiled {
            return compiled.bank_length;
        }
        self.gates.bank_length
    }

    #[inline(always)]
    fn step<const WORDS: usize>(&self, now: &mut [Lanes<WORDS>], next: &mut [Lanes<WORDS>]) {
        #[cfg(feature = "jit")]
        if let Some(compiled) = &self.compiled {
            return compiled.step(now, next);
        }
        self.gates.step(now, next);
    }

    /// Runs on all cores, adding to the counts of `frame`. It stops as soon as a check fails, or `until` is 1.
    pub fn run(
        &self,
        (runs, instants): (u64, u64),
        until: Option<Channel>,
        frame: &mut Frame,
        progress: &(dyn Fn(u64) + Sync),
    ) -> Option<Finding> {
        let index =
            |ending: Channel| self.counted.iter().position(|&it| it == ending).expect("every ending is counted");
        let (endings, vectors) = (endings(&self.dice.layout, until).into_iter().map(index).collect(), self.vectors);
        let job = Job { runs, instants, endings, progress, last_useful: u64::MAX.into(), finding: Mutex::new(None) };
        let (groups, next_group) = (runs.div_ceil(64), AtomicU64::new(0));
        let work = || {
            let mut counts = vec![0; self.counted.len()];
            let claims = std::iter::repeat_with(|| next_group.fetch_add(vectors.words(), Relaxed));
            claims
                .take_while(|&group| group < groups)
                .for_each(|group| self.run_with(vectors, &job, group, &mut counts));
            counts
        };
        for counts in on_all_cores(groups.div_ceil(vectors.words()), &work) {
            self.counted.iter().zip(counts).for_each(|(channel, count)| frame.counts.0[channel.offset] += count);
        }
        job.finding.into_inner().unwrap_or_default()
    }

    /// A width whose instructions this processor lacks is run with portable ones.
    fn run_with(&self, vectors: Vectors, job: &Job, group: u64, counts: &mut [u64]) {
        #[cfg(target_arch = "x86_64")]
        {
            #[target_feature(enable = "avx2,popcnt")]
            fn avx2(batch: &Batch, job: &Job, group: u64, counts: &mut [u64]) {
                batch.run_groups::<8>(job, group, counts);
            }
            #[target_feature(enable = "avx512f,popcnt")]
            fn avx512(batch: &Batch, job: &Job, group: u64, counts: &mut [u64]) {
                batch.run_groups::<16>(job, group, counts);
            }
            match vectors {
                // SAFETY: `is_available` has checked that the processor has the features enabled above.
                Vectors::Avx2 if vectors.is_available() => return unsafe { avx2(self, job, group, counts) },
                // SAFETY: likewise.
                Vectors::Avx512 if vectors.is_available() => return unsafe { avx512(self, job, group, counts) },
                _ => {}
            }
        }
        match vectors {
            Vectors::Portable => self.run_groups::<8>(job, group, counts),
            Vectors::Avx2 => self.run_groups::<8>(job, group, counts),
            Vectors::Avx512 => self.run_groups::<16>(job, group, counts),
        }
    }

    #[inline(always)]
    fn run_groups<const WORDS: usize>(&self, job: &Job, first_group: u64, counts: &mut [u64]) {
        let (inputs, mut groups) = (self.dice.bits(), Groups::<WORDS>::new(self.dice, first_group));
        let runs_from = |group: u64| job.runs.saturating_sub(64 * group).min(64) as u32;
        let in_use = Lanes::<WORDS>(std::array::from_fn(|word| mask(runs_from(first_group + word as u64))));
        let mut run_zero = (first_group == 0)
            .then(|| (Run::new(self.dice, 0), Frame::new(self.dice.layout.clone(), Strings::default())));
        let [mut now, mut next] = [(); 2].map(|()| vec![Lanes::<WORDS>::default(); self.bank_length()]);
        now[inputs..].iter_mut().zip(&self.machine.initial).for_each(|(latch, &it)| *latch = Lanes::splat(spread(it)));
        for instant in 0..job.instants {
            let in_block = instant as usize % BLOCK;
            groups.draw(&mut now[..inputs]);
            if let Some((run, frame)) = &mut run_zero {
                if in_block == 0 {
                    run.draw(frame);
                }
                let mut bits = now.iter_mut();
                for &(_, channel) in &self.dice.layout.inputs.pins {
                    let value = frame.inputs.get(channel, in_block);
                    (0..channel.width)
                        .zip(bits.by_ref())
                        .for_each(|(place, bit)| bit.0[0] = bit.0[0] & !1 | value >> place & 1);
                }
            }
            self.step(&mut now, &mut next);
            std::mem::swap(&mut now, &mut next);
            let counted = &now[self.machine.sources.len()..];
            for (count, &bits) in counts.iter_mut().zip(counted) {
                *count += (bits & in_use).count_ones();
            }
            if in_block == BLOCK - 1 {
                (job.progress)(BLOCK as u64 * in_use.count_ones());
            }
            for (cause, &ending) in job.endings.iter().enumerate() {
                let ended = counted[ending] & in_use;
                if ended.any() {
                    job.found(Finding { instant, run: 64 * first_group + ended.trailing_zeros(), cause });
                }
            }
            if instant >= job.last_useful.load(Relaxed) {
                return;
            }
        }
    }
}

impl Job<'_> {
    fn found(&self, finding: Finding) {
        self.last_useful.fetch_min(finding.instant, Relaxed);
        if let Ok(mut best) = self.finding.lock() {
            *best = Some(best.map_or(finding, |best| best.min(finding)));
        }
    }
}
