//! What an integrator can choose about the emitted module.

/// When the reset acts, and at which level.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Reset {
    /// `rst`, at a clock edge, active high
    #[default]
    Sync,
    /// `rst_n`, at a clock edge, active low
    SyncLow,
    /// `rst`, at once, active high
    Async,
    /// `rst_n`, at once, active low
    AsyncLow,
}

impl Reset {
    pub(crate) fn is_active_low(self) -> bool {
        matches!(self, Self::SyncLow | Self::AsyncLow)
    }

    pub(crate) fn is_asynchronous(self) -> bool {
        matches!(self, Self::Async | Self::AsyncLow)
    }
}

/// The shape of the emitted Verilog module. Start from `VerilogOptions::default()`.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "cli", derive(clap::Args), command(about = None, long_about = None))]
#[non_exhaustive]
pub struct VerilogOptions {
    /// The kind of reset
    #[cfg_attr(feature = "cli", arg(long, value_enum, default_value_t, value_name = "KIND"))]
    pub reset: Reset,
    /// Give registers no initial values, so that the design needs a reset after power-up
    #[cfg_attr(feature = "cli", arg(long))]
    pub no_initial_values: bool,
    /// Add an input `ce`: only cycles in which it is 1 are instants
    #[cfg_attr(feature = "cli", arg(long))]
    pub clock_enable: bool,
    /// Add an output `done`, which is 1 from the instant in which the program ends
    #[cfg_attr(feature = "cli", arg(long))]
    pub done_port: bool,
    /// Drive the outputs from registers, one cycle late
    #[cfg_attr(feature = "cli", arg(long))]
    pub registered_outputs: bool,
    /// Name the module, and its files, this instead of after the top module
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME"))]
    pub module_name: Option<String>,
    /// Stop a simulation whose inputs break a relation
    #[cfg_attr(feature = "cli", arg(long))]
    pub assert_relations: bool,
    /// Begin each Verilog file with this `timescale`, such as 1ns/1ps
    #[cfg_attr(feature = "cli", arg(long, value_name = "UNIT/PRECISION"))]
    pub timescale: Option<String>,
    /// Add a `_` to the names that Verilator cannot take on its top module, such as `std`, `TOP` and `EOF`
    #[cfg_attr(feature = "cli", arg(long))]
    pub portable_names: bool,
}

/// Whether `text` can follow `` `timescale ``: two times, the second no longer than the first.
pub(super) fn is_timescale(text: &str) -> bool {
    let power_of_ten = |time: &str| {
        let (number, unit) = time.trim().split_at(time.trim().find(|c: char| !c.is_ascii_digit())?);
        let digits = ["1", "10", "100"].iter().position(|&it| it == number)?;
        Some(digits + 3 * ["fs", "ps", "ns", "us", "ms", "s"].iter().position(|&it| it == unit.trim_start())?)
    };
    let times = text.split_once('/').and_then(|(unit, precision)| power_of_ten(unit).zip(power_of_ten(precision)));
    times.is_some_and(|(unit, precision)| precision <= unit) && !text.contains(char::is_control)
}
