// build: -D Width=12 -D Log=3
// Pushes and pops at random, and compares the queue with a list of all that was taken in.
module fifo_bench;
  localparam Depth = 8, Cycles = 5000;
  reg clk = 0, push = 0, pop = 0, is_due = 0;
  reg [11:0] pushed = 0, due, history[0:Cycles];
  wire valid, empty, full;
  wire [11:0] data;

  Fifo dut (.clk(clk), .rst(1'b0), .Push(push), .Push_value(pushed), .Pop(pop),
            .Data(valid), .Data_value(data), .Empty(empty), .Full(full));

  integer written = 0, read = 0, times_full = 0, cycle;
  initial begin
    for (cycle = 0; cycle < Cycles; cycle = cycle + 1) begin
      // Spells of filling and of draining.
      push = cycle[6] ? $random | $random : $random;
      pop = cycle[6] ? $random : $random | $random;
      pushed = $random;
      #1 if (empty !== (written == read) || full !== (written - read == Depth))
        $fatal(1, "cycle %0d: wrong flags with %0d words", cycle, written - read);
      if (valid !== is_due || is_due && data !== due) $fatal(1, "cycle %0d: got %h, not %h", cycle, data, due);
      is_due = pop && !empty;
      due = history[read];
      history[written] = pushed;
      read = read + is_due;
      written = written + (push && !full);
      times_full = times_full + full;
      clk = 1;
      #1 clk = 0;
    end
    if (times_full == 0) $fatal(1, "the queue was never full");
    $display("PASS");
  end
endmodule
