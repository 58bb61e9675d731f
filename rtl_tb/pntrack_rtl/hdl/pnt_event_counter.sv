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

  function automatic logic [BITS-1:0] ones(input logic [EVENTS-1:0] bits);
    ones = '0;
    for (int k = 0; k < EVENTS; k++) ones = ones + BITS'(bits[k]);
  endfunction

  logic [EVENTS-1:0] events_q;
  logic [BITS-1:0] step_q;

  always_ff @(posedge clk_i) begin
    events_q <= clear_i ? '0 : events_i;
    step_q   <= clear_i ? '0 : ones(events_q);
    count_o  <= clear_i ? '0 : count_o + 32'(step_q);
  end
endmodule
