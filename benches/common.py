"""What the benchmarks share: running and timing tools, and printing tables."""
import json
import os
import shutil
import statistics
import subprocess
import sys
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TICKWIRE = os.environ.get("TICKWIRE", str(ROOT / "target/release/tickwire"))


def need(*tools):
    missing = [tool for tool in tools if not shutil.which(tool)]
    if missing:
        sys.exit(f"missing: {', '.join(missing)}; `make tools` installs them")


def run(*command, cwd=None, expect=0):
    """Gives what the command printed on both streams."""
    done = subprocess.run([str(word) for word in command], cwd=cwd, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT, text=True, check=False)
    if done.returncode != expect:
        sys.exit(f"{' '.join(map(str, command))} exited with {done.returncode}:\n{done.stdout[-2000:]}")
    return done.stdout


def seconds(*command, cwd=None, expect=0, repeats=5):
    """The median time of the whole process. Slow commands are repeated less."""
    times = []
    while len(times) < repeats and sum(times) < 6:
        start = time.perf_counter()
        # Collecting the output here would add Python's own time, about a millisecond.
        status = subprocess.call([str(word) for word in command], cwd=cwd, stdout=subprocess.DEVNULL,
                                 stderr=subprocess.DEVNULL, close_fds=False)
        times.append(time.perf_counter() - start)
        if status != expect:
            sys.exit(f"{' '.join(map(str, command))} exited with {status}")
    return statistics.median(times)


def peak_mebibytes(*command):
    """GNU time reports it; a child of Python would be charged for Python's own memory."""
    return int(run(shutil.which("gtime") or "time", "-f", "%M", *command).split()[-1]) / 1024


def design_arguments(design):
    """A design is one argument: its files, and any -D flags, with commas between them."""
    return design.split(",")


def design_name(design):
    return Path(design_arguments(design)[0]).stem.removeprefix("cec-")


def report(arguments):
    return json.loads(subprocess.check_output([TICKWIRE, "report", "--json", *map(str, arguments)]))


def table(title, head, rows):
    """Prints Markdown, ready for docs/performance.md."""
    print(f"\n{title}\n\n| {' | '.join(head)} |\n|---|{'--:|' * (len(head) - 1)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
