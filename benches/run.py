#!/usr/bin/env python3
"""Measures the release build, and prints the tables of docs/performance.md."""
import argparse
import sys
import tempfile
from pathlib import Path

sys.dont_write_bytecode = True
import area
import compile_time
import editor
import proofs
import simulation
from common import ROOT

PARTS = {"compile": compile_time, "sim": simulation, "area": area, "proofs": proofs, "editor": editor}
# Each list has control, data and a memory.
EXAMPLES = ["uart_rx.strl,-DDivisor=104", "uart_tx.strl,-DDivisor=104", "i2c_master.strl", "fifo.strl"]
OF_CORPUS = ["control/cec-tcint", "control/cec-atds-100", "control/cec-multi6", "designs/bus_uart", "designs/sdram", "designs/fifo"]

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("designs", nargs="*", help="each as FILE[,FILE...][,-DNAME=VALUE...]")
parser.add_argument("--only", choices=PARTS, action="append", help="run this part; may be repeated")
parser.add_argument("--generator", help="a command that prints a program for FAMILY SIZE, in place of programs.py")
parser.add_argument("--corpus", type=Path, help="the folder of the conformance corpus, whose designs are measured")
options = parser.parse_args()
if not options.designs and options.corpus:
    options.designs = [f"{options.corpus.resolve()}/corpus/{name}.strl" for name in OF_CORPUS]
elif not options.designs:
    options.designs = [f"{ROOT}/examples/{name}" for name in EXAMPLES]
with tempfile.TemporaryDirectory() as scratch:
    for part in options.only or PARTS:
        PARTS[part].main(options, Path(scratch))
