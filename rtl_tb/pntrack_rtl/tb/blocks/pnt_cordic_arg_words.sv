// pnt_cordic_arg behind the word streams of the block bench.
module pnt_cordic_arg_words (
  input  logic clk_i,
  input  logic rst_i,
  input  logic [2*pnt_pkg::ESTIMATE_BITS-1:0] estimate_data,
  input  logic estimate_valid,
  output logic estimate_ready,
  output logic [pnt_pkg::ANGLE_BITS-1:0] angle_data,
  output logic angle_valid
);
  localparam int BITS = pnt_pkg::ESTIMATE_BITS;

  assign estimate_ready = 1'b1;
  pnt_cordic_arg u_block (
    .clk_i, .estimate_re_i(estimate_data[0+:BITS]), .estimate_im_i(estimate_data[BITS+:BITS]), .angle_o(angle_data)
  );
  pnt_delay #(.CYCLES(pnt_pkg::CORDIC_ARG_LATENCY)) u_valid (
    .clk_i, .rst_i, .data_i(estimate_valid), .data_o(angle_valid)
  );
endmodule
