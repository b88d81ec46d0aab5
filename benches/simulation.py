"""`sim` beside Verilator, which runs the optimised Verilog with random inputs and reads every output."""
import subprocess
import time

from common import TICKWIRE, design_arguments, design_name, need, peak_mebibytes, report, run, seconds, table

HARNESS = """#include "Vtop.h"
#include "verilated.h"
#include <cstdio>
#if VM_TRACE
#include "verilated_vcd_c.h"
#define DUMP(time) vcd.dump(time)
#else
#define DUMP(time)
#endif
int main(int, char** argv) {
  Verilated::defaultContextp()->threads(1);
  Vtop top;
#if VM_TRACE
  Verilated::traceEverOn(true);
  VerilatedVcdC vcd;
  top.trace(&vcd, 99);
  vcd.open("verilator.vcd");
#endif
  uint64_t state = 1, sum = 0;
  for (uint64_t i = 0, n = strtoull(argv[1], 0, 10); i < n; i++) {
    state ^= state << 13; state ^= state >> 7; state ^= state << 17;
    DRIVE
    top.clk = 0; top.eval(); DUMP(10 * i);
    READ
    top.clk = 1; top.eval(); DUMP(10 * i + 5);
  }
  printf("%llu\\n", (unsigned long long) sum);
}
"""
# The wires between gates, which are in no VCD of ours.
UNTRACED = '`verilator_config\n' + "".join(f'tracing_off -scope "{name}"\n' for name in ("*.n?", "*.n??", "*.n???", "*_next")) + 'tracing_off -scope "*unused*"\n'
LEAN = ["--x-assign", "fast", "--x-initial", "fast", "--noassert", "-DSYNTHESIS"]
INSTANTS, BATCH_RUNS, BATCH_INSTANTS, VCD_INSTANTS = 50_000_000, 4096, 500_000, 2_000_000
REPLAYED, INTERPRETED = 1_000_000, 50_000


def verilate(arguments, folder, *flags):
    """Gives the simulator, and the seconds that its build took."""
    run(TICKWIRE, "build", *arguments, "-o", folder)
    drive, read, used = [], [], 0
    for port in report(arguments)["ports"][2:]:
        name, width = port["name"], port["width"]
        if port["direction"] == "output":
            read.append(f"sum += top.{name};")
            continue
        # One word serves for all the inputs of an instant, however many bits they have.
        used = 0 if used + width > 64 else used
        drive.append(f"top.{name} = state >> {used} & {(1 << width) - 1}ull;")
        used += width
    (folder / "trace.vlt").write_text(UNTRACED)
    (folder / "main.cpp").write_text(HARNESS.replace("DRIVE", " ".join(drive)).replace("READ", " ".join(read)))
    start = time.perf_counter()
    run("verilator", "--cc", "--exe", "--build", "-j", "0", "-O3", *LEAN, "--prefix", "Vtop", "-MAKEFLAGS",
        "OPT_FAST=-O2 OPT_GLOBAL=-O2", *flags, *folder.glob("*.v"), "main.cpp", cwd=folder)
    return folder / "obj_dir/Vtop", time.perf_counter() - start


def first_instant(sim):
    """Seconds from the start of a long run to the first line of its transcript."""
    start = time.perf_counter()
    with subprocess.Popen([*sim, "--random", str(INSTANTS)], stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        return time.perf_counter() - start


def rates(designs, scratch):
    for design in designs:
        sim = [TICKWIRE, "sim", *design_arguments(design)]
        peer, build_time = verilate(design_arguments(design), scratch / f"{design_name(design)}-plain")
        theirs = INSTANTS / 5 / seconds(peer, INSTANTS // 5, repeats=3)
        ours = INSTANTS / seconds(*sim, "--random", INSTANTS, "--quiet", repeats=3)
        batch = BATCH_RUNS * BATCH_INSTANTS / seconds(*sim, "--random", BATCH_INSTANTS, "--runs", BATCH_RUNS, repeats=3)
        latency = sorted(first_instant(sim) for _ in range(5))[2]
        yield (design_name(design), f"{theirs / 1e6:.1f}", f"{ours / 1e6:.1f}", f"{ours / theirs:.1f}",
               f"{batch / 1e6:.0f}", f"{batch / theirs:.0f}", f"{1000 * latency:.0f}", f"{1000 * build_time:.0f}")


def waveforms(designs, scratch):
    for design in designs:
        folder = scratch / f"{design_name(design)}-traced"
        # The unoptimised Verilog has a register for each pause and a wire for each signal, as our VCD has.
        peer, _ = verilate([*design_arguments(design), "-O0"], folder, "--trace", "trace.vlt")
        sim = [TICKWIRE, "sim", *design_arguments(design), "--quiet", "--vcd"]
        times = [seconds(*sim, folder / "ours.vcd", "--random", VCD_INSTANTS, repeats=3),
                 seconds(peer, VCD_INSTANTS, cwd=folder, repeats=3)]
        counts = [variables(folder / name) for name in ("ours.vcd", "verilator.vcd")]
        memory = [peak_mebibytes(*sim, "/dev/null", "--random", instants) for instants in (10**6, 10**7)]
        yield design_name(design), *(f"{1000 * it:.0f}" for it in times), *counts, *(f"{it:.1f}" for it in memory)
        for path in folder.glob("*.vcd"):
            path.unlink()


def replays(designs, scratch):
    for design in designs:
        arguments, scenarios = design_arguments(design), {}
        for instants in (REPLAYED, INTERPRETED):
            scenarios[instants] = scratch / f"{instants}.eso"
            run(TICKWIRE, "sim", *arguments, "--random", instants, "--quiet", "--record", scenarios[instants])
        test = [TICKWIRE, "test", *arguments, "--scenario"]
        replay = REPLAYED / seconds(*test, scenarios[REPLAYED], repeats=3)
        interp = INTERPRETED / seconds(TICKWIRE, "sim", *arguments, "--random", INTERPRETED, "--quiet", "--engine", "interp", repeats=3)
        icarus = INTERPRETED / seconds(*test, scenarios[INTERPRETED], "--with", "icarus", repeats=1)
        yield design_name(design), *(f"{rate / 1000:.0f}" for rate in (replay, interp, icarus))


def variables(vcd):
    """How many distinct signals a dump declares."""
    with open(vcd, encoding="ascii") as lines:
        return len({line.split()[3] for line in iter(lines.readline, "$enddefinitions $end\n") if "$var" in line})


def main(options, scratch):
    need("verilator", "iverilog", "time")
    table("Millions of instants a second, whole process",
          ["design", "Verilator", "one run", "×", "batch", "×", "first instant, ms", "Verilator's build, ms"],
          rates(options.designs, scratch))
    table("Thousands of instants a second, whole process", ["design", "`test --scenario`", "`interp`", "`test --with icarus`"],
          replays(options.designs, scratch))
    table(f"A VCD of {VCD_INSTANTS:,} instants",
          ["design", "ms", "Verilator, ms", "signals", "Verilator's", "MiB at 10⁶", "MiB at 10⁷"],
          waveforms(options.designs, scratch))
