// build: -D Divisor=104
// Listens to UartTx with three receivers: exact, 2% fast and 2% slow.
module uart_tx_bench;
  localparam Cycle = 100;
  localparam Bit = 104 * Cycle;
  localparam Count = 8;

  reg clk = 0, rst = 1, send = 0;
  reg [7:0] value = 0;
  wire tx, ready;
  always #(Cycle / 2) clk = !clk;

  UartTx dut (.clk(clk), .rst(rst), .Send(send), .Send_value(value), .Tx(tx), .Ready(ready));

  // The pin, behind its output register.
  reg line = 1;
  always @(posedge clk) line <= rst || tx;

  function [7:0] message(input integer index);
    message = 64'h5A_C3_80_01_FF_00_AA_35 >> 8 * index;
  endfunction

  genvar g;
  generate
    for (g = 0; g < 3; g = g + 1) begin : receiver
      localparam Period = Bit * (98 + 2 * g) / 100;
      integer count = 0, i;
      reg [7:0] data;
      always @(negedge line) begin
        #(Period / 2);
        if (line !== 0) $fatal(1, "receiver %0d: the start bit is too short", g);
        for (i = 0; i < 8; i = i + 1) #Period data[i] = line;
        #Period;
        if (line !== 1) $fatal(1, "receiver %0d: no stop bit", g);
        if (data !== message(count))
          $fatal(1, "receiver %0d: got %h, not %h", g, data, message(count));
        count = count + 1;
      end
    end
  endgenerate

  // Every edge lies on the grid of its frame, and no frame starts early.
  time start = 0;
  always @(line)
    if (!rst) begin
      if (start == 0 || $time - start >= 10 * Bit) start = $time;
      else if (($time - start) % Bit != 0) $fatal(1, "an edge is off the bit grid");
    end

  integer n;
  initial begin
    repeat (2) @(posedge clk);
    rst <= 0;
    repeat (20) @(posedge clk);
    for (n = 0; n < Count; n = n + 1) begin
      send <= 1;
      value <= message(n);
      @(posedge clk);
      while (!ready) @(posedge clk);
      // The first bytes go back to back. The others have gaps, and a Send
      // in mid-frame that must be ignored.
      if (n >= Count / 2) begin
        value <= ~message(n);
        repeat (300) @(posedge clk);
        send <= 0;
        value <= 8'hxx;
        repeat (800 + n) @(posedge clk);
      end
    end
    #(12 * Bit);
    if (receiver[0].count != Count || receiver[1].count != Count || receiver[2].count != Count)
      $fatal(1, "the wrong number of bytes");
    if (line !== 1 || ready !== 1) $fatal(1, "not idle at the end");
    $display("PASS: %0d bytes at each of three rates", Count);
    $finish;
  end

  initial #(20 * Count * Bit) $fatal(1, "timeout");
endmodule
