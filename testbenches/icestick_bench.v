// build: -D Divisor=104
// Types three bytes at the iCEstick design, and checks the echo and the LEDs.
// It uses only the pins of `top`, so it also runs on the synthesised netlist.
module icestick_bench;
  localparam Cycle = 100;
  localparam Bit = Cycle * 120000 / 1152;  // 115200 baud at 12 MHz
  localparam Count = 3;

  reg clk = 0, rx = 1;
  wire tx;
  wire [4:0] leds;
  always #(Cycle / 2) clk = !clk;

  top dut (.clk(clk), .rx(rx), .tx(tx), .leds(leds));

  function [7:0] message(input integer index);
    message = 24'h0F_CA_55 >> 8 * index;
  endfunction

  integer sent, i;
  reg [7:0] out;
  initial begin
    #(Bit + 7);
    if (tx !== 1 || leds !== 0) $fatal(1, "not idle after power-up");
    for (sent = 0; sent < Count; sent = sent + 1) begin
      out = message(sent);
      rx = 0;
      for (i = 0; i < 8; i = i + 1) #Bit rx = out[i];
      #Bit rx = 1;
      #Bit if (leds !== out[4:0]) $fatal(1, "the LEDs show %b after %h", leds, out);
    end
  end

  integer got, j;
  reg [7:0] in;
  initial begin
    #Cycle;
    for (got = 0; got < Count; got = got + 1) begin
      @(negedge tx);
      #(Bit / 2) if (tx !== 0) $fatal(1, "the start bit is too short");
      for (j = 0; j < 8; j = j + 1) #Bit in[j] = tx;
      #Bit if (tx !== 1) $fatal(1, "no stop bit");
      if (in !== message(got)) $fatal(1, "got %h, not %h", in, message(got));
    end
    repeat (4) #(Bit / 2) if (tx !== 1) $fatal(1, "a byte too many");
    $display("PASS: %0d bytes echoed", Count);
    $finish;
  end

  initial #((10 * Count + 20) * Bit) $fatal(1, "timeout");
endmodule
