// Prints a greeting at 115200 baud on the Lattice iCEstick, once after power-up.
// It is simulated, but has not been run on a board. `make bitstream` builds it.
module top (
  input  wire       clk,  // 12 MHz
  input  wire       rx,   // not used
  output reg        tx = 1'b1,
  output wire [4:0] leds
);
  // The iCE40's block RAM cannot be read in the first microseconds after
  // configuration, so the design is held in reset for 64 cycles.
  reg [6:0] age = 7'd0;
  wire      rst = !age[6];
  always @(posedge clk) if (rst) age <= age + 7'd1;

  wire tx_next, stopped, empty;
  Hello hello (.clk(clk), .rst(rst), .Tx(tx_next), .Stopped(stopped), .Empty(empty));

  // Tx is combinational, and may glitch within a cycle.
  always @(posedge clk) tx <= tx_next;
  assign leds = {stopped, 3'd0, !empty};
endmodule
