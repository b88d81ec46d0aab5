//! How often each rewriting fires. The tests use this to show that their programs reach all of them.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rewriting {
    SplitChoice,
    SharedAdder,
    SharedOperator,
    SharedComputedCount,
    SharedConstantCount,
    LongCount,
    MarkedSteps,
    MarkedLastStep,
    DroppedReset,
    RegisteredOutput,
    ShallowerLut,
    MergedTwins,
}

#[cfg(test)]
impl Rewriting {
    pub const ALL: [Self; 12] = [
        Self::SplitChoice,
        Self::SharedAdder,
        Self::SharedOperator,
        Self::SharedComputedCount,
        Self::SharedConstantCount,
        Self::LongCount,
        Self::MarkedSteps,
        Self::MarkedLastStep,
        Self::DroppedReset,
        Self::RegisteredOutput,
        Self::ShallowerLut,
        Self::MergedTwins,
    ];
}

#[derive(Default, Debug)]
pub struct Tally(pub std::collections::BTreeMap<Rewriting, usize>);

impl Tally {
    pub fn add(&mut self, rewriting: Rewriting, times: usize) {
        *self.0.entry(rewriting).or_default() += times;
    }
}
