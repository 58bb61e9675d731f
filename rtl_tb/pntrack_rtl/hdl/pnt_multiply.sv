// The exact signed product, with the registers that a DSP block has on both sides of its multiplier. Latency 2.
module pnt_multiply #(
  parameter int A_BITS = 18,
  parameter int B_BITS = 18
) (
  input  logic                            clk_i,
  input  logic signed [       A_BITS-1:0] a_i,
  input  logic signed [       B_BITS-1:0] b_i,
  output logic signed [A_BITS+B_BITS-1:0] product_o
);
  logic signed [A_BITS-1:0] a_q;
  logic signed [B_BITS-1:0] b_q;

  always_ff @(posedge clk_i) begin
    a_q       <= a_i;
    b_q       <= b_i;
    product_o <= a_q * b_q;
  end
endmodule
