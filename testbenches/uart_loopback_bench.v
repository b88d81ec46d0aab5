// build: -D Divisor=104
// designs: uart_tx uart_rx
// Connects UartTx to UartRx, and sends bytes as fast as they are taken.
module uart_loopback_bench;
  localparam Divisor = 104;
  localparam Count = 16;

  reg clk = 0, rst = 1;
  always #1 clk = !clk;

  function [7:0] message(input integer index);
    message = index * 85 + index / 4 * 19;
  endfunction

  integer sent = 0, got = 0, cycles = 0;
  wire send = cycles > 10 && sent < Count;
  wire line, ready, received, framing_error;
  wire [7:0] value;

  UartTx tx (
    .clk(clk), .rst(rst), .Send(send), .Send_value(message(sent)), .Tx(line), .Ready(ready)
  );
  UartRx rx (
    .clk(clk), .rst(rst), .Rx(line),
    .Received(received), .Received_value(value), .FramingError(framing_error)
  );

  always @(posedge clk) begin
    rst <= 0;
    cycles <= cycles + 1;
    if (send && ready) sent <= sent + 1;
    if (!rst && framing_error !== 0) $fatal(1, "a framing error");
    if (!rst && received) begin
      if (value !== message(got)) $fatal(1, "got %h, not %h", value, message(got));
      got <= got + 1;
    end
    if (got == Count) begin
      $display("PASS: %0d bytes in %0d cycles", Count, cycles);
      $finish;
    end
    // Tight enough to catch a gap between frames.
    if (cycles > 10 * Divisor * Count - Divisor / 2 + 20) $fatal(1, "timeout");
  end
endmodule
