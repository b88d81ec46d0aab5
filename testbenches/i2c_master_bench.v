// build: -D Quarter=30
// Puts I2cMaster on a bus with a small memory that stretches the clock, and
// checks the timing of standard mode. A unit of time is a nanosecond, and the
// clock is close to 12 MHz.
module i2c_master_bench;
  localparam [6:0] Address = 7'h50;

  reg clk = 0, rst = 1;
  always #42 clk = !clk;

  // The bus: a line is high unless someone pulls it low.
  reg master_scl_low = 0, master_sda_low = 0, slave_scl_low = 0, slave_sda_low = 0;
  wire scl = !(master_scl_low || slave_scl_low);
  wire sda = !(master_sda_low || slave_sda_low);

  reg start = 0, stop = 0, write = 0, read = 0;
  reg [7:0] argument = 0;
  reg [1:0] scl_sync = 2'b11, sda_sync = 2'b11;
  wire scl_low, sda_low, ready, received, ack;
  wire [7:0] value;

  I2cMaster dut (
    .clk(clk), .rst(rst), .Start(start), .Stop(stop),
    .Write(write), .Write_value(argument), .Read(read), .Read_value(argument[0]),
    .Scl(scl_sync[1]), .Sda(sda_sync[1]), .SclLow(scl_low), .SdaLow(sda_low),
    .Ready(ready), .Received(received), .Received_value(value), .Ack(ack)
  );

  always @(posedge clk) begin
    master_scl_low <= !rst && scl_low;
    master_sda_low <= !rst && sda_low;
    scl_sync <= {scl_sync[0], scl};
    sda_sync <= {sda_sync[0], sda};
  end

  // Timing.
  time scl_changed = 0, sda_changed = 0, scl_rose = 0;
  integer starts = 0, stops = 0;
  always @(scl)
    if (!rst) begin
      if (scl) begin
        if ($time - scl_changed < 4700) $fatal(1, "SCL is low too briefly");
        if ($time - sda_changed < 250) $fatal(1, "SDA was not set up");
        if ($time - scl_rose < 10000) $fatal(1, "SCL is above 100 kHz");
        scl_rose = $time;
      end else begin
        if ($time - scl_changed < 4000) $fatal(1, "SCL is high too briefly");
        if ($time - sda_changed < 4000) $fatal(1, "a start was not held");
      end
      scl_changed = $time;
    end
  always @(sda)
    if (!rst) begin
      if (scl) begin
        if ($time - scl_changed < 4700) $fatal(1, "a start or stop was not set up");
        if ($time - sda_changed < 4700) $fatal(1, "the bus was not free for long enough");
        if (sda) stops = stops + 1;
        else starts = starts + 1;
      end
      sda_changed = $time;
    end

  // The slave. The first byte written sets a pointer; other bytes go to, or
  // come from, the memory there.
  localparam Idle = 0, Addressing = 1, Pointing = 2, Writing = 3, Reading = 4;
  integer state = Idle, clocks = 0, stretches = 0;
  reg [7:0] memory [0:255];
  reg [7:0] pointer, shift;
  reg acked;

  always @(sda)
    if (!rst && scl) begin
      state = sda ? Idle : Addressing;
      clocks = 0;
    end

  always @(posedge scl) begin
    if (clocks < 8) shift = {shift[6:0], sda};
    else acked = !sda;
    clocks = clocks + 1;
  end

  always @(negedge scl)
    if (state != Idle) begin : slave
      reg pull;
      pull = 0;
      if (clocks == 8) begin
        pull = state == Addressing ? shift[7:1] == Address : state != Reading;
        if (state == Writing) memory[pointer] = shift;
        pointer = state == Pointing ? shift : state == Addressing ? pointer : pointer + 1;
      end else if (clocks == 9) begin
        clocks = 0;
        if (!acked) state = Idle;
        else if (state == Addressing) state = shift[0] ? Reading : Pointing;
        else if (state == Pointing) state = Writing;
      end
      if (state == Reading && clocks < 8) pull = !memory[pointer][7 - clocks];
      // Stretch before, in and after each byte, and answer only at the end.
      if (clocks % 4 == 0) begin
        slave_scl_low = 1;
        stretches = stretches + 1;
        #(17000 + 13 * stretches) slave_sda_low = pull;
        #300 slave_scl_low = 0;
      end else #300 slave_sda_low = pull;
    end

  // The user of the master.
  localparam [3:0] Start = 8, Stop = 4, Write = 2, Read = 1;

  task command(input [3:0] kind, input [7:0] data);
    begin
      {start, stop, write, read} <= kind;
      argument <= data;
      @(posedge clk);
      while (!ready) @(posedge clk);
      {start, stop, write, read} <= 0;
      argument <= 8'hxx;
    end
  endtask

  task transfer(input [3:0] kind, input [7:0] data, input want_ack);
    begin
      command(kind, kind == Write ? data : want_ack);
      @(posedge clk);
      while (!received) @(posedge clk);
      if (value !== data) $fatal(1, "got %h, not %h", value, data);
      if (ack !== want_ack) $fatal(1, "Ack is %b after %h", ack, data);
    end
  endtask

  initial begin
    memory[8'h12] = 8'h4E;
    memory[8'h13] = 8'h00;  // would hold SDA low if the last read were acknowledged
    repeat (2) @(posedge clk);
    rst <= 0;
    repeat (5) @(posedge clk);

    command(Start, 0);
    transfer(Write, {Address, 1'b0}, 1);
    transfer(Write, 8'h10, 1);
    transfer(Write, 8'hC5, 1);
    transfer(Write, 8'h3A, 1);
    command(Stop, 0);
    if (memory[8'h10] !== 8'hC5 || memory[8'h11] !== 8'h3A) $fatal(1, "the write was lost");

    command(Start, 0);
    transfer(Write, {Address, 1'b0}, 1);
    transfer(Write, 8'h10, 1);
    command(Start, 0);
    transfer(Write, {Address, 1'b1}, 1);
    transfer(Read, 8'hC5, 1);
    transfer(Read, 8'h3A, 1);
    transfer(Read, 8'h4E, 0);
    command(Stop, 0);

    command(Start, 0);
    transfer(Write, {Address + 7'd1, 1'b0}, 0);  // nobody has this address
    command(Stop, 0);

    #30000;
    if (starts != 4 || stops != 3) $fatal(1, "%0d starts and %0d stops", starts, stops);
    if (scl !== 1 || sda !== 1 || ready !== 1) $fatal(1, "not idle at the end");
    $display("PASS: write, read and no answer, with %0d stretches", stretches);
    $finish;
  end

  initial #3000000 $fatal(1, "timeout");
endmodule
