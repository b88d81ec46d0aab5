"""`verify` with its own methods, beside ABC's `scorr; pdr` on the very same questions."""
import csv
import json
import subprocess
import time

from common import ROOT, TICKWIRE, need, table

# ABC gets three quarters of this for each question.
ABC = ["--with", "abc", "--tool-timeout", "54"]
EXAMPLES = [["fifo"], ["arbiter"], ["uart_tx"], ["i2c_master"], ["proofs/uart_loopback", "uart_tx", "uart_rx"],
            ["proofs/fifo_order", "fifo"]]


def verify(arguments):
    """The distinct verdicts, and the seconds of the whole process."""
    start = time.perf_counter()
    done = subprocess.run([TICKWIRE, "verify", "--json", *map(str, arguments)], capture_output=True, check=False)
    verdicts = {claim["verdict"] for claim in json.loads(done.stdout)["properties"]}
    return ", ".join(sorted(verdicts)), f"{time.perf_counter() - start:.2f}"


def questions(corpus):
    for names in EXAMPLES:
        yield names[0].removeprefix("proofs/"), [ROOT / f"examples/{name}.strl" for name in names]
    if corpus:
        with open(corpus / "proofs/verdicts.tsv", encoding="utf-8") as lines:
            for row in csv.DictReader(lines, delimiter="\t"):
                files = [corpus / folder / f"{row['design']}.strl" for folder in ("proofs", "corpus/designs")]
                yield f"{row['design']}, `{row['signal']}`", [*files, "--never", row["signal"]]


def main(options, _):
    need("yosys-abc")
    rows = ((name, *verify(arguments), *verify([*arguments, *ABC])) for name, arguments in questions(options.corpus))
    table("Proofs", ["claims", "tickwire", "s", "ABC", "s"], rows)
