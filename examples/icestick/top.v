// A serial echo at 115200 baud for the Lattice iCEstick. It is simulated, but
// has not been run on a board. From the root of the project:
//
//   tickwire build examples/icestick/uart_echo.strl examples/uart_rx.strl \
//     examples/uart_tx.strl -D Divisor=104 -o build
//   yosys -p 'synth_ice40 -top top -json build/top.json' \
//     examples/icestick/top.v build/UartEcho.v
//   nextpnr-ice40 --hx1k --package tq144 --freq 12 --json build/top.json \
//     --pcf examples/icestick/icestick.pcf --asc build/top.asc
//   icepack build/top.asc build/top.bin
module top (
  input  wire       clk,  // 12 MHz
  input  wire       rx,
  output reg        tx = 1'b1,
  output reg  [4:0] leds = 5'd0
);
  // rx changes at any time, so it passes two registers before any logic.
  reg [1:0] rx_sync = 2'b11;
  always @(posedge clk) rx_sync <= {rx_sync[0], rx};

  wire       tx_next;
  wire       leds_valid;
  wire [4:0] leds_next;

  // Every register has an initial value, so no reset is needed.
  UartEcho echo (
    .clk(clk),
    .rst(1'b0),
    .Rx(rx_sync[1]),
    .Tx(tx_next),
    .Leds(leds_valid),
    .Leds_value(leds_next)
  );

  // The outputs of UartEcho are combinational, and may glitch within a cycle.
  always @(posedge clk) begin
    tx <= tx_next;
    if (leds_valid) leds <= leds_next;
  end
endmodule
