// Listens to the iCEstick's serial line for the greeting, and for nothing after it.
// It uses only the pins of `top`, so it also runs on the synthesised netlist.
module icestick_hello_bench;
  localparam Cycle = 100;
  localparam Bit = Cycle * 120000 / 1152;  // 115200 baud at 12 MHz
  localparam Count = 15;
  localparam [8*Count-1:0] Greeting = "Hello, world!\015\012";

  reg clk = 0;
  wire tx;
  wire [4:0] leds;
  always #(Cycle / 2) clk = !clk;

  top dut (.clk(clk), .rx(1'b1), .tx(tx), .leds(leds));

  integer left, i;
  reg [7:0] in;
  initial begin
    #Cycle;
    for (left = Count; left > 0; left = left - 1) begin
      @(negedge tx);
      #(Bit / 2) if (tx !== 0) $fatal(1, "the start bit is too short");
      for (i = 0; i < 8; i = i + 1) #Bit in[i] = tx;
      #Bit if (tx !== 1) $fatal(1, "no stop bit");
      if (in !== Greeting[8*left-1-:8]) $fatal(1, "got %h, not %h", in, Greeting[8*left-1-:8]);
    end
    repeat (8) #(Bit / 2) if (tx !== 1) $fatal(1, "a byte too many");
    if (leds !== 5'b10000) $fatal(1, "the LEDs show %b at the end", leds);
    $display("PASS: %0d bytes printed", Count);
    $finish;
  end

  initial #((10 * Count + 20) * Bit) $fatal(1, "timeout");
endmodule
