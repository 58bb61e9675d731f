// The exact product of a signed word and a short unsigned one, from adders alone. Latency ceil(log2(B_BITS)).
module pnt_shift_add #(
  parameter int A_BITS = 8,
  parameter int B_BITS = 4
) (
  input  logic                            clk_i,
  input  logic signed [       A_BITS-1:0] a_i,
  input  logic        [       B_BITS-1:0] b_i,
  output logic signed [A_BITS+B_BITS-1:0] product_o
);
  localparam int LEVELS = $clog2(B_BITS);
  genvar level, node;

  // A node of level n is a times 2^n bits of b.
  generate for (level = 0; level <= LEVELS; level++) begin : g_level
    localparam int SPAN = 1 << level;
    localparam int BITS = A_BITS + (level == 0 ? 0 : SPAN < B_BITS ? SPAN : B_BITS);
    for (node = 0; node * SPAN < B_BITS; node++) begin : g_node
      logic signed [BITS-1:0] sum;
      if (level == 0) begin : g_term
        assign sum = b_i[node] ? a_i : '0;
      end else if (node * SPAN + SPAN / 2 < B_BITS) begin : g_pair
        always_ff @(posedge clk_i)
          sum <= BITS'(g_level[level-1].g_node[2*node].sum) + (BITS'(g_level[level-1].g_node[2*node+1].sum) << SPAN / 2);
      end else begin : g_odd
        always_ff @(posedge clk_i) sum <= BITS'(g_level[level-1].g_node[2*node].sum);
      end
    end
  end endgenerate

  assign product_o = g_level[LEVELS].g_node[0].sum;
endmodule
