// Counts up to EVENTS events a cycle, modulo 2^32. Latency 3.
module pnt_event_counter #(
  parameter int EVENTS = 1
) (
  input  logic              clk_i,
  input  logic              clear_i,
  input  logic [EVENTS-1:0] events_i,
  output logic [      31:0] count_o
);
  localparam int BITS = $clog2(EVENTS + 1);
  // The ones are counted in up to four shares, and a cycle later those are added.
  localparam int SHARE = (EVENTS + 3) / 4;
  localparam int SHARES = (EVENTS + SHARE - 1) / SHARE;
  localparam int SHARE_BITS = $clog2(SHARE + 1);

  function automatic logic [SHARES*SHARE_BITS-1:0] ones(input logic [EVENTS-1:0] bits);
    ones = '0;
    for (int k = 0; k < EVENTS; k++)
      ones[k/SHARE*SHARE_BITS+:SHARE_BITS] = ones[k/SHARE*SHARE_BITS+:SHARE_BITS] + SHARE_BITS'(bits[k]);
  endfunction

  function automatic logic [BITS-1:0] sum(input logic [SHARES*SHARE_BITS-1:0] shares);
    sum = '0;
    for (int k = 0; k < SHARES; k++) sum = sum + BITS'(shares[k*SHARE_BITS+:SHARE_BITS]);
  endfunction

  logic [SHARES*SHARE_BITS-1:0] events_q;
  logic [BITS-1:0] step_q;

  always_ff @(posedge clk_i) begin
    events_q <= clear_i ? '0 : ones(events_i);
    step_q   <= clear_i ? '0 : sum(events_q);
    count_o  <= clear_i ? '0 : count_o + 32'(step_q);
  end
endmodule
