// build: -D HalfPeriod=6
// A mode 0 slave that exchanges bytes with SpiMaster, and checks its timing.
module spi_master_bench;
  localparam Cycle = 10;
  localparam Half = 6 * Cycle;
  localparam Count = 8;

  reg clk = 0, rst = 1, start = 0, miso = 1'bx;
  reg [7:0] value = 0;
  wire sclk_next, mosi_next, select_next, done;
  wire [7:0] answer;
  always #(Cycle / 2) clk = !clk;

  SpiMaster dut (
    .clk(clk), .rst(rst), .Start(start), .Start_value(value), .Miso(miso),
    .Sclk(sclk_next), .Mosi(mosi_next), .Select(select_next), .Done(done), .Done_value(answer)
  );

  // The pins: the outputs once they have settled.
  reg sclk = 0, mosi = 0, select = 0;
  always @(negedge clk) if (!rst) {sclk, mosi, select} <= {sclk_next, mosi_next, select_next};

  function [7:0] to_slave(input integer index);
    to_slave = 64'h5A_C3_80_01_FF_00_AA_35 >> 8 * index;
  endfunction
  function [7:0] to_master(input integer index);
    to_master = 64'h17_01_80_E4_00_FF_55_9C >> 8 * index;
  endfunction

  // The slave. Miso is valid only around each rising edge.
  integer transfers = 0, rises = 0, i;
  reg [7:0] heard, reply;
  time last_edge, mosi_changed = 0;
  always @(mosi) mosi_changed = $time;
  always @(posedge sclk) rises = rises + 1;
  always @(posedge select) begin
    reply = to_master(transfers);
    last_edge = $time;
    for (i = 7; i >= 0; i = i - 1) begin
      miso <= #(Half / 2) reply[i];
      @(posedge sclk);
      if ($time - last_edge != Half) $fatal(1, "Sclk is low for the wrong time");
      if (select !== 1) $fatal(1, "a clock without Select");
      if ($time - mosi_changed < Half) $fatal(1, "Mosi was not set up");
      heard[i] = mosi;
      last_edge = $time;
      miso <= #(Half / 2) 1'bx;
      @(negedge sclk);
      if ($time - last_edge != Half) $fatal(1, "Sclk is high for the wrong time");
      if (mosi_changed >= last_edge && mosi_changed < $time) $fatal(1, "Mosi was not held");
      last_edge = $time;
    end
    if (heard !== to_slave(transfers))
      $fatal(1, "the slave got %h, not %h", heard, to_slave(transfers));
    transfers = transfers + 1;
  end

  integer answers = 0;
  always @(posedge clk)
    if (!rst && done !== 0) begin
      if (answer !== to_master(answers))
        $fatal(1, "the master got %h, not %h", answer, to_master(answers));
      answers = answers + 1;
    end

  integer n;
  initial begin
    repeat (2) @(posedge clk);
    rst <= 0;
    for (n = 0; n < Count; n = n + 1) begin
      // The first bytes go back to back. Start stays up, with another value,
      // which must be ignored.
      start <= 1;
      value <= to_slave(n);
      @(posedge clk);
      while (select_next) @(posedge clk);
      value <= ~to_slave(n);
      repeat (30) @(posedge clk);
      if (n >= Count / 2) begin
        start <= 0;
        repeat (80 + n) @(posedge clk);
      end
    end
    if (transfers != Count || answers != Count || rises != 8 * Count)
      $fatal(1, "%0d transfers, %0d answers, %0d clocks", transfers, answers, rises);
    if (select !== 0 || sclk !== 0) $fatal(1, "not idle at the end");
    $display("PASS: %0d bytes each way", Count);
    $finish;
  end

  initial #(40 * Count * Half) $fatal(1, "timeout");
endmodule
