"""How long `build` takes and how that grows, beside Icarus Verilog compiling the Verilog that it wrote."""
import programs
from common import TICKWIRE, design_arguments, design_name, need, peak_mebibytes, report, run, seconds, table


def milliseconds(time):
    return f"{1000 * time:.1f}" if time < 0.1 else f"{1000 * time:.0f}"


def designs_table(designs, scratch):
    need("iverilog")
    for design in designs:
        out = scratch / design_name(design)
        build = [TICKWIRE, "build", *design_arguments(design), "-o", out]
        times = [seconds(*build, level, repeats=21) for level in ("-O0", "-O1")]
        peer = seconds("iverilog", "-o", out / "compiled", *out.glob("*.v"))
        yield design_name(design), *map(milliseconds, [*times, peer])


def write_program(family, size, generator, scratch):
    path = scratch / f"{family}{size}.strl"
    use_own = not generator or family == "deep_fault"
    path.write_text(getattr(programs, family)(size) if use_own else run(generator, family, size))
    return path


def growth_table(generator, scratch):
    need("time")
    families = [("wide", 2000, 20000), ("long", 2000, 20000), ("modules", 2000, 20000), ("nested", 100, 200)]
    for family, *sizes in families:
        for level in ("-O0", "-O1"):
            builds = [[TICKWIRE, "build", write_program(family, size, generator, scratch), "-o", scratch, level]
                      for size in sizes]
            times = [seconds(*build) for build in builds]
            memory = [peak_mebibytes(*build) for build in builds]
            yield (f"{family} {sizes[0]} → {sizes[1]}, `{level}`", *map(milliseconds, times),
                   f"{times[1] / times[0]:.1f}", *(f"{peak:.0f}" for peak in memory), f"{memory[1] / memory[0]:.1f}")


def proof_table(generator, scratch):
    for family, size, level in [("modules", 1000, "-O0"), ("ring", 100, "-O1"), ("ring", 1000, "-O1")]:
        program = write_program(family, size, generator, scratch)
        build = [TICKWIRE, "build", program, "-o", scratch, level]
        plain = report([program, "-O0"])
        unrolled = f"{plain['gates'] / plain['cyclic_gates']:.2f}" if plain["cyclic_gates"] else ""
        yield f"{family} {size}, `{level}`", milliseconds(seconds(*build)), f"{peak_mebibytes(*build):.0f}", unrolled
    check = [TICKWIRE, "check", write_program("deep_fault", 1000, generator, scratch)]
    assert "in instant 1001" in run(*check, expect=1)
    yield "a fault 1,000 instants deep, `check`", milliseconds(seconds(*check, expect=1)), "", ""


def main(options, scratch):
    table("Build time, in ms", ["design", "`-O0`", "`-O1`", "Icarus, on the result"], designs_table(options.designs, scratch))
    table("Generated programs", ["program", "ms", "MiB", "gates, unrolled ÷ cyclic"], proof_table(options.generator, scratch))
    table("Growth", ["program", "ms", "ms", "×", "MiB", "MiB", "×"], growth_table(options.generator, scratch))
