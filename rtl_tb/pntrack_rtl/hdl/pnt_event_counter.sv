// Counts up to EVENTS events a cycle, modulo 2^32. Latency 3, and 4 with more than GROUP events.
module pnt_event_counter #(
  parameter int EVENTS = 1
) (
  input  logic              clk_i,
  input  logic              clear_i,
  input  logic [EVENTS-1:0] events_i,
  output logic [      31:0] count_o
);
  localparam int GROUP = 8;
  localparam int GROUPS = (EVENTS + GROUP - 1) / GROUP;
  localparam int BITS = $clog2(EVENTS + 1);
  genvar group;

  function automatic logic [BITS-1:0] ones(input logic [GROUP-1:0] bits);
    ones = '0;
    for (int k = 0; k < GROUP; k++) ones = ones + BITS'(bits[k]);
  endfunction

  logic [GROUPS*GROUP-1:0] events_q;
  generate for (group = 0; group < GROUPS; group++) begin : g_group
    logic [BITS-1:0] ones_q, sum;
    always_ff @(posedge clk_i) ones_q <= clear_i ? '0 : ones(events_q[group*GROUP+:GROUP]);
    if (group == 0) begin : g_first
      assign sum = ones_q;
    end else begin : g_next
      assign sum = g_group[group-1].sum + ones_q;
    end
  end endgenerate

  logic [BITS-1:0] step;
  pnt_delay #(.BITS(BITS), .CYCLES(GROUPS > 1 ? 1 : 0)) u_step (
    .clk_i, .rst_i(clear_i), .data_i(g_group[GROUPS-1].sum), .data_o(step)
  );

  always_ff @(posedge clk_i) begin
    events_q <= clear_i ? '0 : (GROUPS * GROUP)'(events_i);
    count_o  <= clear_i ? '0 : count_o + 32'(step);
  end
endmodule
