// build: -D ZeroHigh=4 -D OneHigh=9 -D BitTime=15 -D LatchTime=3600
// Decodes the line as a chain of LEDs would, by the widths of its pulses.
// A unit of time is a nanosecond, and the clock is close to 12 MHz.
module ws2812_bench;
  reg clk = 0, rst = 1, pixel = 0;
  reg [23:0] value = 0;
  wire data, ready;
  always #42 clk = !clk;

  Ws2812 dut (.clk(clk), .rst(rst), .Pixel(pixel), .Pixel_value(value), .Data(data), .Ready(ready));

  // The pin, behind its output register.
  reg line = 0;
  always @(posedge clk) line <= !rst && data;

  // Two frames: pixels 0 to 2, and pixels 3 and 4.
  function [23:0] colour(input integer index);
    colour = 120'h800001_13579B_FFFFFF_000000_C5A312 >> 24 * index;
  endfunction

  integer bits = 0;
  time rose = 0, fell = 0;
  reg [23:0] shift;
  always @(posedge line) begin
    if (bits == 3 * 24) begin
      if ($time - fell < 280000) $fatal(1, "the rest between frames is too short");
    end else if (bits != 0 && ($time - rose < 1200 || $time - rose > 1300))
      $fatal(1, "a bit of %0d ns", $time - rose);
    rose = $time;
    @(negedge line) fell = $time;
    if (fell - rose >= 250 && fell - rose <= 380) shift = {shift, 1'b0};
    else if (fell - rose >= 650 && fell - rose <= 850) shift = {shift, 1'b1};
    else $fatal(1, "a pulse of %0d ns", fell - rose);
    bits = bits + 1;
    if (bits % 24 == 0 && shift !== colour(bits / 24 - 1))
      $fatal(1, "got %h, not %h", shift, colour(bits / 24 - 1));
  end

  integer n;
  initial begin
    repeat (2) @(posedge clk);
    rst <= 0;
    repeat (5) @(posedge clk);
    for (n = 0; n < 5; n = n + 1) begin
      pixel <= 1;
      value <= colour(n);
      @(posedge clk);
      while (!ready) @(posedge clk);
      // End the frame by letting one Ready go by.
      if (n == 2 || n == 4) begin
        pixel <= 0;
        value <= 24'hxxxxxx;
        @(posedge clk);
        while (!ready) @(posedge clk);
      end
    end
    #320000;
    if (bits != 5 * 24) $fatal(1, "%0d bits", bits);
    if (line !== 0 || ready !== 1) $fatal(1, "not idle at the end");
    $display("PASS: two frames");
    $finish;
  end

  initial #1000000 $fatal(1, "timeout");
endmodule
