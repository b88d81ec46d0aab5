"""Programs of any size, to measure how cost grows."""


def numbered(prefix, count):
    return ", ".join(f"{prefix}{index}" for index in range(count))


def module(name, inputs, outputs, body):
    return f"module {name}:\ninput {inputs};\noutput {outputs};\n{body}\nend module\n"


def wide(size):
    """One parallel that waits for `size` inputs."""
    branches = " ||\n".join(f"await In{index}" for index in range(size))
    return module("Wide", numbered("In", size) + ", Again", "All", f"loop [\n{branches}\n]; emit All each Again")


def long(size):
    """One sequence of `size` steps."""
    step = "await In{}; present In{} then emit Out{} end"
    steps = ";\n".join(step.format(index % 5, index % 3, index % 4) for index in range(size))
    return module("Long", numbered("In", 5), numbered("Out", 4), f"loop\n{steps}\nend")


def modules(size):
    """A pipeline of `size` instances."""
    cell = module("Cell", "Offer, Stall, Flush", "Pass",
                  "loop await Offer; abort suspend pause; emit Pass when Stall when Flush end")
    cells = " ||\n".join(f"run Cell [signal Link{index} / Offer, Link{index + 1} / Pass]" for index in range(size))
    ends = f"every Start do emit Link0 end || every Link{size} do emit End end"
    return cell + module("Pipeline", "Start, Stall, Flush", "End",
                         f"signal {numbered('Link', size + 1)} in\n{cells} ||\n{ends}\nend")


def nested(size):
    """`size` loops inside each other, each of which reincarnates a signal."""
    body = "loop " + "; ".join(f"present S{level} then emit Out{level % 4} end" for level in range(size)) + "; pause end"
    for level in reversed(range(size)):
        leave = f"await In{level % 4}; emit S{level}; exit T{level}"
        body = f"loop trap T{level} in signal S{level} in {leave} ||\n{body} end end end"
    return module("Nested", numbered("In", 4), numbered("Out", 4), body)


def ring(size):
    """An arbiter whose cycle is broken by a token, wherever that is."""
    seat = module("Seat", "Want, Turn, Spare", "Get, PassTurn, PassSpare", """loop
  present [Turn or Spare] then present Want then emit Get else emit PassSpare end end;
  present Turn then pause; emit PassTurn else pause end
end""")
    wiring = "Want{0} / Want, Get{0} / Get, Turn{0} / Turn, Spare{0} / Spare, Turn{1} / PassTurn, Spare{1} / PassSpare"
    seats = " ||\n".join(f"run Seat [signal {wiring.format(index, (index + 1) % size)}]" for index in range(size))
    return seat + module("Table", numbered("Want", size), numbered("Get", size),
                         f"signal {numbered('Turn', size)}, {numbered('Spare', size)} in\nemit Turn0 ||\n{seats}\nend")


def deep_fault(size):
    """A paradox that only `size` right guesses in a row can reach."""
    return module("Deep", "Guess : unsigned<[8]>", "Out", f"""var n := 0 : integer in loop
  await Guess;
  if ?Guess = (n & 0xFF) then n := n + 1 else n := 0 end;
  if n = {size} then present Out else emit Out end end
end end""")
