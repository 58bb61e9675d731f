// Drops DROP low bits by the package's rounding rule, or appends zeros if DROP is negative, and keeps the
// OUT_BITS lowest of the result: an angle wraps, and a sample has a bit to spare for pnt_saturate. Latency 1.
module pnt_round #(
  parameter int IN_BITS  = 8,
  parameter int DROP     = 2,
  parameter int OUT_BITS = 7
) (
  input  logic                       clk_i,
  input  logic signed [ IN_BITS-1:0] word_i,
  output logic signed [OUT_BITS-1:0] word_o
);
  generate if (DROP <= 0) begin : g_pad
    always_ff @(posedge clk_i) word_o <= OUT_BITS'(word_i) <<< -DROP;
  end else begin : g_drop
    localparam logic [DROP-1:0] HALF = DROP'(1) << (DROP - 1);
    wire signed [OUT_BITS-1:0] kept = OUT_BITS'(word_i >>> DROP);
    wire [DROP-1:0] dropped = word_i[DROP-1:0];
    wire tie_stays = pnt_pkg::ROUNDING == pnt_pkg::ROUND_HALF_EVEN && dropped == HALF && !kept[0];
    wire up = pnt_pkg::ROUNDING != pnt_pkg::ROUND_FLOOR && dropped[DROP-1] && !tie_stays;
    always_ff @(posedge clk_i) word_o <= kept + OUT_BITS'(up);
  end endgenerate
endmodule
