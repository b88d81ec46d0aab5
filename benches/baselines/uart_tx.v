// build: -D Divisor=104
// examples/uart_tx.strl written directly in Verilog: the same ports and cycles.
module UartTx #(
  parameter Divisor = 104
) (
  input  wire       clk,
  input  wire       rst,
  input  wire       Send,
  input  wire [7:0] Send_value,
  output wire       Tx,
  output wire       Ready
);
  localparam Width = Divisor > 1 ? $clog2(Divisor) : 1;
  localparam [Width-1:0] Last = Divisor - 1;

  reg             busy = 1'b0;
  reg [Width-1:0] timer = 0;
  reg [3:0]       index = 4'd0;
  reg [8:0]       frame = 9'd0;

  // A count from 0 reaches Last when it first has all of Last's ones.
  wire bit_end = (timer & Last) == Last;

  assign Ready = !busy || (bit_end && index[3] && index[0]);
  assign Tx = !busy || frame[0];

  always @(posedge clk) begin
    busy <= !rst && (Send || !Ready);
    timer <= !busy || bit_end ? {Width{1'b0}} : timer + 1'b1;
    if (Ready) begin
      index <= 4'd0;
      frame <= {Send_value, 1'b0};
    end else if (bit_end) begin
      index <= index + 1'b1;
      frame <= {1'b1, frame[8:1]};
    end
  end
endmodule
