// build: -D HalfPeriod=6
// examples/spi_master.strl written directly in Verilog: the same ports and cycles.
module SpiMaster #(
  parameter HalfPeriod = 6
) (
  input  wire       clk,
  input  wire       rst,
  input  wire       Start,
  input  wire [7:0] Start_value,
  input  wire       Miso,
  output wire       Sclk,
  output wire       Mosi,
  output reg        Select = 1'b0,
  output reg        Done = 1'b0,
  output wire [7:0] Done_value
);
  localparam Width = HalfPeriod > 1 ? $clog2(HalfPeriod) : 1;
  localparam [Width-1:0] Last = HalfPeriod - 1;

  reg [Width-1:0] timer = 0;
  reg [3:0]       half = 4'd0;  // the half periods so far
  reg [7:0]       shift = 8'd0;
  reg             sample = 1'b0;

  // A count from 0 reaches Last when it first has all of Last's ones.
  wire step = Select && (timer & Last) == Last;
  wire finish = step && &half;

  assign Sclk = half[0];
  assign Mosi = Select && shift[7];
  assign Done_value = shift;

  always @(posedge clk) begin
    if (rst) begin
      Select <= 1'b0;
      Done <= 1'b0;
      half <= 4'd0;
    end else begin
      Select <= Select ? !finish : Start;
      Done <= finish;
      if (step) half <= half + 1'b1;
    end
    timer <= !Select || step ? {Width{1'b0}} : timer + 1'b1;
    if (!Sclk) sample <= Miso;
    if (!Select) shift <= Start_value;
    else if (step && Sclk) shift <= {shift[6:0], sample};
  end
endmodule
