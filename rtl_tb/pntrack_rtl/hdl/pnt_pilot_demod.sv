// a = r conj(s) for one lane. With s = +-1 +-j, that takes additions only; a sign of 1 is negative.
// Model: fixed/blocks/pilot_demod.py.
module pnt_pilot_demod (
  input  logic                                  clk_i,
  input  logic signed [pnt_pkg::INPUT_BITS-1:0] sample_re_i,
  input  logic signed [pnt_pkg::INPUT_BITS-1:0] sample_im_i,
  input  logic                                  sign_re_i,
  input  logic                                  sign_im_i,
  output logic signed [pnt_pkg::PILOT_BITS-1:0] pilot_re_o,
  output logic signed [pnt_pkg::PILOT_BITS-1:0] pilot_im_o
);
  localparam int BITS = pnt_pkg::PILOT_BITS;

  // r (1 - j) = sum + j difference. The other three pilots turn that by quarters.
  logic signed [BITS-1:0] sum_q, difference_q;
  logic swap_q, negate_re_q, negate_im_q;

  always_ff @(posedge clk_i) begin
    sum_q        <= BITS'(sample_im_i) + BITS'(sample_re_i);
    difference_q <= BITS'(sample_im_i) - BITS'(sample_re_i);
    swap_q       <= sign_re_i ^ sign_im_i;
    negate_re_q  <= sign_im_i;
    negate_im_q  <= sign_re_i;

    pilot_re_o   <= ((swap_q ? difference_q : sum_q) ^ {BITS{negate_re_q}}) + BITS'(negate_re_q);
    pilot_im_o   <= ((swap_q ? sum_q : difference_q) ^ {BITS{negate_im_q}}) + BITS'(negate_im_q);
  end
endmodule
