"""The examples beside Verilog of the same behaviour that was written directly, on iCE40."""
import json
import re
import statistics
from collections import Counter

from common import ROOT, TICKWIRE, need, run, table

SEEDS = range(1, 8)


def implement(verilog, folder):
    """Gives LUTs, flip-flops, and the median Fmax in MHz."""
    netlist = folder / "netlist.json"
    run("yosys", "-q", "-p", f"synth_ice40 -json {netlist}", verilog)
    # The table that `stat` prints changes with the version of Yosys, and the netlist does not.
    modules = json.loads(netlist.read_text())["modules"].values()
    top = next(module for module in modules if "top" in module["attributes"])
    cells = Counter(cell["type"] for cell in top["cells"].values())
    placed = (run("nextpnr-ice40", "--hx1k", "--package", "tq144", "--json", netlist, "--seed", seed) for seed in SEEDS)
    fmax = statistics.median(float(re.findall(r"Max frequency.*: ([\d.]+) MHz", log)[-1]) for log in placed)
    return cells.get("SB_LUT4", 0), sum(count for cell, count in cells.items() if "DFF" in cell), fmax


def rows(scratch):
    for baseline in sorted((ROOT / "benches/baselines").glob("*.v")):
        folder = scratch / f"{baseline.stem}-area"
        flags = baseline.read_text().splitlines()[0].removeprefix("// build:").split()
        run(TICKWIRE, "build", ROOT / f"examples/{baseline.stem}.strl", *flags, "-o", folder)
        ours, direct = implement(next(folder.glob("*.v")), folder), implement(baseline, folder)
        yield (f"{baseline.stem} `{' '.join(flags)}`", f"{ours[0]} / {direct[0]}", f"{ours[0] / direct[0]:.2f}",
               f"{ours[1]} / {direct[1]}", f"{ours[2]:.0f} / {direct[2]:.0f}", f"{ours[2] / direct[2]:.2f}")


def main(_, scratch):
    need("yosys", "nextpnr-ice40")
    table("Compiled / written directly", ["design", "LUTs", "×", "flip-flops", "Fmax, MHz", "×"], rows(scratch))
