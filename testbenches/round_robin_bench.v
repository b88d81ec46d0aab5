// build: -D N=7
// Compares the grants with a search round the ring, under random requests.
module round_robin_bench;
  localparam N = 7;
  reg clk = 0;
  reg [N-1:0] request = 0, expected = 0;
  wire [N-1:0] grant;

  RoundRobin dut (.clk(clk), .rst(1'b0), .Request(request), .Grant(grant), .Collision());

  integer owner = N - 1, last, step, cycle;
  initial begin
    for (cycle = 0; cycle < 5000; cycle = cycle + 1) begin
      request = cycle[8] ? $random : $random & $random & $random;
      if ((expected & request) == 0) begin
        expected = 0;
        last = owner;
        for (step = N; step > 0; step = step - 1)
          if (request[(last + step) % N]) owner = (last + step) % N;
        expected[owner] = request[owner];
      end
      #1 if (grant !== expected) $fatal(1, "cycle %0d: %b granted, and not %b", cycle, grant, expected);
      clk = 1;
      #1 clk = 0;
    end
    $display("PASS");
  end
endmodule
