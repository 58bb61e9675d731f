// One row of Z times its window, for I or Q: exact products and sum, then rounding and saturation.
module pnt_z_row (
  input  logic                                                       clk_i,
  input  logic        [pnt_pkg::FILTER_TAPS*pnt_pkg::GROUP_BITS-1:0] window_i,
  input  logic        [ pnt_pkg::FILTER_TAPS*pnt_pkg::COEF_BITS-1:0] coefs_i,
  output logic signed [                  pnt_pkg::ESTIMATE_BITS-1:0] estimate_o,
  output logic                                                       saturated_o
);
  localparam int COLUMNS = pnt_pkg::FILTER_TAPS;
  localparam int PRODUCT_BITS = pnt_pkg::GROUP_BITS + pnt_pkg::COEF_BITS;
  genvar column;

  wire [COLUMNS*PRODUCT_BITS-1:0] products;
  generate for (column = 0; column < COLUMNS; column++) begin : g_column
    pnt_multiply #(.A_BITS(pnt_pkg::GROUP_BITS), .B_BITS(pnt_pkg::COEF_BITS)) u_multiply (
      .clk_i,
      .a_i      (window_i[column*pnt_pkg::GROUP_BITS+:pnt_pkg::GROUP_BITS]),
      .b_i      (coefs_i[column*pnt_pkg::COEF_BITS+:pnt_pkg::COEF_BITS]),
      .product_o(products[column*PRODUCT_BITS+:PRODUCT_BITS])
    );
  end endgenerate

  logic signed [pnt_pkg::ACCUMULATOR_BITS-1:0] accumulator;
  pnt_adder_tree #(.TERMS(COLUMNS), .IN_BITS(PRODUCT_BITS), .OUT_BITS(pnt_pkg::ACCUMULATOR_BITS)) u_sum (
    .clk_i, .terms_i(products), .sum_o(accumulator)
  );

  pnt_saturate #(
    .IN_BITS (pnt_pkg::ACCUMULATOR_BITS),
    .DROP    (pnt_pkg::ACCUMULATOR_FRAC - pnt_pkg::ESTIMATE_FRAC),
    .OUT_BITS(pnt_pkg::ESTIMATE_BITS)
  ) u_saturate (
    .clk_i, .word_i(accumulator), .word_o(estimate_o), .saturated_o
  );
endmodule
