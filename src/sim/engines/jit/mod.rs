//! Native code, through Cranelift, for a block of instants at a time.
//!
//! A long run starts with its control [in a table](tabled). If that keeps meeting new states, the run goes on with
//! code that computes every gate.

mod cells;
mod histories;
mod native;
mod stepwise;
mod storage;
mod tabled;

use std::sync::Arc;

use self::native::Native;
use self::stepwise::Design;
use self::storage::Storage;
use self::tabled::Tabled;
use super::{Engine, Stop};
use crate::hardware::netlist::Netlist;
use crate::sim::{Frame, Layout};

/// A shorter run would end before the table had paid for filling it.
const INSTANTS_THAT_PAY_FOR_A_TABLE: u64 = 1_000_000;

enum Code {
    Gates(Box<Native>),
    Tabled(Box<Tabled>),
}

pub struct Jit {
    netlist: Arc<Netlist>,
    storage: Storage,
    code: Code,
    /// As `storage` lays it out, and then working space.
    memory: Vec<u64>,
}

fn gates(design: Design) -> Option<Box<Native>> {
    let generate = |code: &mut native::Code| stepwise::generate(code, design);
    Native::compile(design.layout, design.storage.initial.len(), false, generate).map(|(native, ())| native.into())
}

impl Jit {
    /// For a run of about so many instants.
    pub fn new(netlist: &Netlist, layout: &Layout, instants: u64) -> Option<Self> {
        let (netlist, storage) = (Arc::new(netlist.clone()), Storage::new(netlist));
        let design = Design { netlist: &netlist, layout, storage: &storage };
        let tabled = (instants >= INSTANTS_THAT_PAY_FOR_A_TABLE).then(|| Tabled::new(design)).flatten();
        let code = tabled.map(|it| Code::Tabled(it.into())).or_else(|| gates(design).map(Code::Gates))?;
        let mut jit = Self { memory: storage.initial.clone(), netlist, storage, code };
        jit.make_working_space();
        jit.reset();
        Some(jit)
    }

    fn make_working_space(&mut self) {
        let native = match &self.code {
            Code::Gates(native) => &**native,
            Code::Tabled(tabled) => &tabled.native,
        };
        self.memory.resize(native.memory_words(), 0);
    }

    fn leave_the_table(&mut self, layout: &Layout) {
        let Code::Tabled(tabled) = &self.code else { return };
        let half = self.memory[self.storage.half] as usize / 8;
        let registers: Vec<(usize, u64)> = tabled.registers(&self.memory).collect();
        registers.into_iter().for_each(|(index, value)| self.memory[half + index] = value);
        let design = Design { netlist: &self.netlist, layout, storage: &self.storage };
        self.code = Code::Gates(gates(design).expect("code has been compiled for this machine before"));
        self.make_working_space();
    }
}

impl Engine for Jit {
    fn reset(&mut self) {
        self.memory[..=self.storage.half].copy_from_slice(&self.storage.initial[..=self.storage.half]);
        if let Code::Tabled(tabled) = &mut self.code {
            tabled.reset(&mut self.memory);
        }
    }

    fn power_up(&mut self) {
        self.memory[..self.storage.initial.len()].copy_from_slice(&self.storage.initial);
        self.reset();
    }

    fn run_block(&mut self, frame: &mut Frame) -> Result<(), Box<Stop>> {
        match &mut self.code {
            _ if frame.length == 0 => {}
            Code::Gates(native) => _ = native.call(frame, &mut self.memory, &[], 0),
            Code::Tabled(tabled) => {
                tabled.run_block(&self.netlist, frame, &mut self.memory);
                if !tabled.pays() {
                    self.leave_the_table(&frame.layout);
                }
            }
        }
        frame.count();
        Ok(())
    }
}
