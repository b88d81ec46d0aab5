// build: -D Divisor=104
// examples/uart_rx.strl written directly in Verilog: the same ports and cycles.
module UartRx #(
  parameter Divisor = 104
) (
  input  wire       clk,
  input  wire       rst,
  input  wire       Rx,
  output wire       Received,
  output wire [7:0] Received_value,
  output wire       FramingError
);
  localparam Width = $clog2(Divisor);
  localparam [Width-1:0] Last = Divisor - 1;
  localparam [Width-1:0] Half = Divisor - Divisor / 2;

  reg             busy = 1'b0;
  reg             was_high = 1'b0;
  reg [Width-1:0] timer = 0;
  reg [3:0]       index = 4'd0;  // 0 is the start bit, 9 the stop bit
  reg [7:0]       data = 8'd0;

  // A count up reaches Last when it first has all of Last's ones.
  wire sample = busy && (timer & Last) == Last;
  wire stop = sample && index[3] && index[0];
  wire glitch = sample && index == 4'd0 && Rx;

  assign Received = stop && Rx;
  assign FramingError = stop && !Rx;
  assign Received_value = data;

  always @(posedge clk) begin
    was_high <= !rst && Rx;
    if (rst) busy <= 1'b0;
    else busy <= busy ? !(stop || glitch) : was_high && !Rx;

    if (!busy) timer <= Half;
    else if (sample) timer <= {Width{1'b0}};
    else timer <= timer + 1'b1;

    if (!busy) index <= 4'd0;
    else if (sample) index <= index + 1'b1;

    if (sample) data <= {Rx, data[7:1]};
  end
endmodule
