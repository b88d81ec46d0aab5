use crate::netlist::Netlist;
/// How hard to work for a small circuit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Optimization {
    /// `-O0`: one register for each pause.
    None,
    /// `-O1`.
    #[default]
    Full,
}
pub fn optimize(netlist: Netlist, _: Optimization) -> Netlist {
    crate::pipeline::finish(netlist, Optimization::None)
}
