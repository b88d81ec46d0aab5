//! The relations among the inputs, which a simulator checks, a formal tool assumes, and synthesis skips.

use super::Writer;
use crate::base::model::{PortId, Relation};
use crate::base::support::HashMap;
use crate::hardware::netlist::Pin;

impl Writer<'_> {
    /// For each relation, the condition under which the inputs break it, and its text.
    fn broken_relations(&self) -> Vec<(String, String)> {
        let interface = &self.netlist.interface;
        let inputs: HashMap<Pin, String> = self.ports.inputs.iter().map(|(pin, name)| (*pin, name.spelled())).collect();
        let status = |port: &PortId| inputs[&Pin::Status(*port)].as_str();
        let is_broken = |relation: &Relation| match relation {
            Relation::Implies(cause, effect) => format!("{} && !{}", status(cause), status(effect)),
            Relation::Exclusive(ports) => {
                let present = format!("{{{}}}", ports.iter().map(status).collect::<Vec<_>>().join(", "));
                format!("|({present} & ({present} - {}'d1))", ports.len())
            }
        };
        interface.relations.iter().map(|relation| (is_broken(relation), interface.show_relation(relation))).collect()
    }

    pub(super) fn check_relations(&mut self) {
        if !self.options.assert_relations || self.netlist.interface.relations.is_empty() {
            return;
        }
        let (relations, enable) = (self.broken_relations(), self.ports.clock_enable.clone());
        self.text.push_str("\n`ifdef FORMAL");
        self.section("The relations, assumed in proofs", true);
        self.open_block(&[], enable.as_deref());
        relations.iter().for_each(|(is_broken, _)| self.statement(3, &format!("assume (!({is_broken}));"), None));
        self.text.push_str("    end\n`else\n`ifndef SYNTHESIS");
        self.section("The relations, checked in simulation", true);
        self.open_block(&[], enable.as_deref());
        for (is_broken, relation) in relations {
            self.statement(3, &format!("if ({is_broken}) begin"), None);
            self.text +=
                &format!("        $display(\"%m: at time %0t the inputs break the relation {relation}\", $time);\n");
            self.text.push_str("        $stop;\n      end\n");
        }
        self.text.push_str("    end\n`endif\n`endif\n");
    }
}
