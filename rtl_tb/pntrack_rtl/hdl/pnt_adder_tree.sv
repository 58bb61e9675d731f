// The exact sum of TERMS signed words. Latency ceil(log2(TERMS)), and the sum is as many bits wider.
module pnt_adder_tree #(
  parameter int TERMS    = 4,
  parameter int IN_BITS  = 8,
  parameter int OUT_BITS = 10
) (
  input  logic                            clk_i,
  input  logic        [TERMS*IN_BITS-1:0] terms_i,
  output logic signed [     OUT_BITS-1:0] sum_o
);
  localparam int LEVELS = $clog2(TERMS);
  genvar level, node;

  generate for (level = 0; level <= LEVELS; level++) begin : g_level
    localparam int BITS = IN_BITS + level;
    localparam int NODES = ((TERMS - 1) >> level) + 1;
    for (node = 0; node < NODES; node++) begin : g_node
      logic signed [BITS-1:0] sum;
      if (level == 0) begin : g_term
        assign sum = terms_i[node*IN_BITS+:IN_BITS];
      end else if (((2 * node + 1) << level) / 2 < TERMS) begin : g_pair
        always_ff @(posedge clk_i)
          sum <= BITS'(g_level[level-1].g_node[2*node].sum) + BITS'(g_level[level-1].g_node[2*node+1].sum);
      end else begin : g_odd
        always_ff @(posedge clk_i) sum <= BITS'(g_level[level-1].g_node[2*node].sum);
      end
    end
  end endgenerate

  generate if (LEVELS == 0) begin : g_single
    wire unused_clock = clk_i;
  end endgenerate
  assign sum_o = g_level[LEVELS].g_node[0].sum;
endmodule
