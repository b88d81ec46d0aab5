// build: -D Divisor=104
// Talks to UartRx at the exact rate, 2% fast and 2% slow, with no gaps between
// frames. Then it sends a glitch, a bad stop bit and a break.
module uart_rx_bench;
  localparam Cycle = 100;
  localparam Bit = 104 * Cycle;

  reg clk = 0, rst = 1, line = 1, rx = 1;
  wire received, framing_error;
  wire [7:0] value;
  always #(Cycle / 2) clk = !clk;
  always @(posedge clk) rx <= line;

  UartRx dut (
    .clk(clk), .rst(rst), .Rx(rx),
    .Received(received), .Received_value(value), .FramingError(framing_error)
  );

  integer bytes = 0, errors = 0;
  reg [7:0] last;
  always @(posedge clk)
    if (!rst) begin
      if (^{received, framing_error} === 1'bx) $fatal(1, "an output is unknown");
      if (received) begin
        bytes = bytes + 1;
        last = value;
      end
      if (framing_error) errors = errors + 1;
    end

  // Checks what has come out since the last check.
  task check(input integer want_bytes, input integer want_errors);
    begin
      if (bytes != want_bytes || errors != want_errors)
        $fatal(1, "%0d bytes and %0d errors, not %0d and %0d",
               bytes, errors, want_bytes, want_errors);
      bytes = 0;
      errors = 0;
    end
  endtask

  task frame(input [7:0] data, input stop, input integer period);
    integer i;
    begin
      line = 0;
      for (i = 0; i < 8; i = i + 1) #period line = data[i];
      #period line = stop;
      #period check(stop, !stop);
      if (stop && last !== data) $fatal(1, "got %h, not %h", last, data);
    end
  endtask

  integer percent, n;
  initial begin
    repeat (2) @(posedge clk);
    rst <= 0;
    #(Bit + 7);
    for (percent = 98; percent <= 102; percent = percent + 2)
      for (n = 0; n < 6; n = n + 1)
        frame(48'h80_01_FF_00_55_CA >> 8 * n, 1, Bit * percent / 100);

    line = 0;  // a glitch is no frame
    #(Bit / 4) line = 1;
    #(12 * Bit) check(0, 0);

    frame(8'h3C, 0, Bit);  // a bad stop bit, and then a break, are one error
    #(25 * Bit) line = 1;
    #(12 * Bit) check(0, 0);

    frame(8'h96, 1, Bit);
    $display("PASS: three rates, a glitch and a break");
    $finish;
  end

  initial #(400 * Bit) $fatal(1, "timeout");
endmodule
