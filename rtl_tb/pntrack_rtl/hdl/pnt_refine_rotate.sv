// A sample times 1 - j correction, which for a small angle turns it back. Model: fixed/refine_rotate.py.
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

  // Each multiplier keeps its own copy of the correction, to lie right beside it.
  logic signed [pnt_pkg::REFINE_CORRECTION_BITS-1:0] for_re_q, for_im_q;
  (* keep *) always_ff @(posedge clk_i) {for_re_q, for_im_q} <= {2{correction_i}};

  logic signed [BITS-1:0] re_q, im_q, re_qq, im_qq;
  logic signed [TURNED_BITS-1:0] product_re_q, product_im_q, turned_re_q, turned_im_q;

  always_ff @(posedge clk_i) begin
    {re_q, im_q} <= {sample_re_i, sample_im_i};

    {re_qq, im_qq} <= {re_q, im_q};
    product_re_q   <= for_re_q * re_q;
    product_im_q   <= for_im_q * im_q;

    turned_re_q    <= (TURNED_BITS'(re_qq) <<< FRAC) + product_im_q;
    turned_im_q    <= (TURNED_BITS'(im_qq) <<< FRAC) - product_re_q;
  end

  pnt_saturate #(.IN_BITS(TURNED_BITS), .DROP(FRAC), .OUT_BITS(BITS)) u_saturate_re (
    .clk_i, .word_i(turned_re_q), .word_o(refined_re_o), .saturated_o(saturated_o[0])
  );
  pnt_saturate #(.IN_BITS(TURNED_BITS), .DROP(FRAC), .OUT_BITS(BITS)) u_saturate_im (
    .clk_i, .word_i(turned_im_q), .word_o(refined_im_o), .saturated_o(saturated_o[1])
  );
endmodule
