// A sample times 1 - j correction, which for a small angle turns it back. Model: fixed/blocks/refine_rotate.py.
module pnt_refine_rotate (
  input  logic                                              clk_i,
  input  logic signed [           pnt_pkg::OUTPUT_BITS-1:0] sample_re_i,
  input  logic signed [           pnt_pkg::OUTPUT_BITS-1:0] sample_im_i,
  input  logic signed [pnt_pkg::REFINE_CORRECTION_BITS-1:0] correction_i,
  output logic signed [           pnt_pkg::OUTPUT_BITS-1:0] refined_re_o,
  output logic signed [           pnt_pkg::OUTPUT_BITS-1:0] refined_im_o,
  output logic        [                                1:0] saturated_o
);
  localparam int BITS = pnt_pkg::OUTPUT_BITS;
  localparam int FRAC = pnt_pkg::REFINE_CORRECTION_FRAC;
  localparam int TURNED_BITS = BITS + pnt_pkg::REFINE_CORRECTION_BITS;

  logic signed [BITS-1:0] sample_re, sample_im;
  logic signed [TURNED_BITS-1:0] product_re, product_im, turned_re_q, turned_im_q;

  pnt_delay #(.BITS(2 * BITS), .CYCLES(2)) u_sample (
    .clk_i, .rst_i(1'b0), .data_i({sample_im_i, sample_re_i}), .data_o({sample_im, sample_re})
  );
  pnt_multiply #(.A_BITS(BITS), .B_BITS(pnt_pkg::REFINE_CORRECTION_BITS)) u_multiply_re (
    .clk_i, .a_i(sample_re_i), .b_i(correction_i), .product_o(product_re)
  );
  pnt_multiply #(.A_BITS(BITS), .B_BITS(pnt_pkg::REFINE_CORRECTION_BITS)) u_multiply_im (
    .clk_i, .a_i(sample_im_i), .b_i(correction_i), .product_o(product_im)
  );

  always_ff @(posedge clk_i) begin
    turned_re_q <= (TURNED_BITS'(sample_re) <<< FRAC) + product_im;
    turned_im_q <= (TURNED_BITS'(sample_im) <<< FRAC) - product_re;
  end

  pnt_saturate #(.IN_BITS(TURNED_BITS), .DROP(FRAC), .OUT_BITS(BITS)) u_saturate_re (
    .clk_i, .word_i(turned_re_q), .word_o(refined_re_o), .saturated_o(saturated_o[0])
  );
  pnt_saturate #(.IN_BITS(TURNED_BITS), .DROP(FRAC), .OUT_BITS(BITS)) u_saturate_im (
    .clk_i, .word_i(turned_im_q), .word_o(refined_im_o), .saturated_o(saturated_o[1])
  );
endmodule
