TICKWIRE := target/release/tickwire
EXAMPLES := $(basename $(notdir $(wildcard examples/*.strl)))

# The conformance corpus, if it is beside the repository.
CORPUS ?= $(patsubst %/corpus,%,$(wildcard ../shared/corpus))

.PHONY: demo test tools cosim bitstream package extension bench hdl_out release

# Compiles an example, simulates it to a VCD, and prints its report. Needs only Rust.
# Its build has no JIT and is not optimised, which so small a run does not notice.
demo: TICKWIRE := target/demo/tickwire
demo:
	cargo build --locked --profile demo --no-default-features --features cli
	$(TICKWIRE) build examples/abro.strl -o build
	$(TICKWIRE) sim examples/abro.strl --scenario testbenches/abro.eso --vcd build/abro.vcd --wave
	$(TICKWIRE) report examples/abro.strl
	@echo "The Verilog is build/ABRO.v, and the waveform is build/abro.vcd."

# Every test, those that need outside tools too.
test: tools cosim bitstream
	cargo test --locked -- --include-ignored
	cargo test --locked --manifest-path examples/build_script/Cargo.toml --target-dir target
	scripts/check-package

tools:
	@scripts/install-tools

# Runs each example's Verilog under Icarus: on its scenario, and on random inputs against the interpreter.
cosim: tools release
	@set -e; for name in $(EXAMPLES); do \
	  echo "$$name"; \
	  $(TICKWIRE) test examples/$$name.strl --with icarus --scenario testbenches/$$name.eso; \
	  $(TICKWIRE) test examples/$$name.strl --with icarus --random 2000; \
	done

# Takes the UART echo and the processor system to bitstreams for the iCEstick. No board has run them.
bitstream: tools release
	scripts/bitstream $(TICKWIRE) build/icestick

package:
	scripts/check-package

# Tests the grammar of the VS Code extension, and packages it as build/tickwire.vsix. Needs Node.js 20.
extension:
	mkdir -p build
	cd editors/vscode && npm install && npm test && npm run package

# DESIGNS are the programs to measure, each as FILE[,FILE...][,-DNAME=VALUE...]; the default is six of the corpus, or else some examples.
bench: tools release
	python3 benches/run.py $(addprefix --corpus ,$(CORPUS)) $(BENCH_FLAGS) $(DESIGNS)

# Renews the checked-in Verilog.
hdl_out: release
	for name in $(EXAMPLES); do $(TICKWIRE) build examples/$$name.strl -o hdl_out || exit; done

release:
	cargo build --release --locked
