// build: -D Width=640 -D HFront=16 -D HPulse=96 -D HBack=48 -D Height=480 -D VFront=10 -D VPulse=2 -D VBack=33
// Compares a frame of 800 by 525 cycles, and the start of the next, with two plain counters.
module vga_timing_bench;
  reg clk = 0;
  wire visible, hsync, vsync;
  wire [11:0] x, y;

  VgaTiming dut (.clk(clk), .rst(1'b0), .Visible(visible), .X(x), .Y(y), .HSync(hsync), .VSync(vsync));

  integer row, column;
  initial begin
    for (row = 0; row < 527; row = row + 1)
      for (column = 0; column < 800; column = column + 1) begin
        #1 clk = 1;
        #1 clk = 0;
        if (visible !== (column < 640 && row % 525 < 480) || visible && (x !== column || y !== row % 525)
            || hsync !== (column >= 656 && column < 752) || vsync !== (row >= 490 && row < 492))
          $fatal(1, "wrong at row %0d, column %0d", row, column);
      end
    $display("PASS");
  end
endmodule
