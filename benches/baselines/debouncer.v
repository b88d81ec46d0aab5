// build: -D StableTime=120000
// examples/debouncer.strl written directly in Verilog: the same ports and cycles.
module Debouncer #(
  parameter StableTime = 120000
) (
  input  wire clk,
  input  wire rst,
  input  wire Button,
  output reg  Level = 1'b0,
  output wire Press,
  output wire Release
);
  localparam Width = StableTime > 1 ? $clog2(StableTime) : 1;
  localparam [Width-1:0] Last = StableTime - 1;

  reg [Width-1:0] timer = 0;
  reg             was = 1'b0;

  // A count from 0 reaches Last when it first has all of Last's ones.
  wire expired = (timer & Last) == Last;

  assign Press = Level && !was;
  assign Release = was && !Level;

  always @(posedge clk) begin
    timer <= rst || expired || Button == Level ? {Width{1'b0}} : timer + 1'b1;
    if (rst) begin
      Level <= 1'b0;
      was <= 1'b0;
    end else begin
      if (expired) Level <= Button;
      was <= Level;
    end
  end
endmodule
