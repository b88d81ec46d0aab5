// build: -D Log=6
// Loads a program that prints Fibonacci numbers, and is Busy at random.
module cpu_bench;
  reg clk = 0, write = 0, start = 0, busy = 0;
  reg [15:0] word = 0;
  wire printed, stopped;
  wire [7:0] out;
  always #5 clk = !clk;

  Cpu dut (.clk(clk), .rst(1'b0), .Write(write), .Write_value(word), .Start(start), .Busy(busy),
           .Out(printed), .Out_value(out), .Stopped(stopped));

  localparam [3:0] Stop = 0, Set = 1, Load = 2, Add = 3, Subtract = 4, Save = 5;
  localparam [3:0] Follow = 6, Jump = 7, JumpIfZero = 8, Print = 9;
  localparam [11:0] A = 14, B = 15, Left = 16, One = 17, Count = 12;

  task put(input [3:0] operation, input [11:0] operand);
    @(negedge clk) {write, word} = {1'b1, operation, operand};
  endtask

  integer a = 1, b = 1, heard = 0;
  always @(negedge clk) busy = $random;
  always @(posedge clk) if (printed) begin
    if (busy) $fatal(1, "it printed while Busy");
    if (out !== a) $fatal(1, "got %0d, not %0d", out, a);
    {a, b} = {b, a + b};
    heard = heard + 1;
  end

  initial begin
    put(Set, A); put(Follow, 0); put(Print, 0);
    put(Add, B); put(Save, B); put(Subtract, A); put(Save, A);
    put(Load, Left); put(Subtract, One); put(Save, Left); put(JumpIfZero, 13);
    put(Jump, 0); put(Print, 0); put(Stop, 0);
    put(0, 1); put(0, 1); put(0, Count); put(0, 1);
    @(negedge clk) {write, start} = 2'b01;
    @(negedge clk) start = 0;
    if (stopped) $fatal(1, "it did not start");
    while (stopped !== 1) @(negedge clk);
    if (heard != Count) $fatal(1, "it printed %0d numbers", heard);
    $display("PASS");
    $finish;
  end

  initial #100000 $fatal(1, "timeout");
endmodule
