// pnt_cordic_rotate behind the word streams of the block bench.
module pnt_cordic_rotate_words (
  input  logic clk_i,
  input  logic rst_i,
  input  logic [2*pnt_pkg::INPUT_BITS-1:0] input_data,
  input  logic input_valid,
  output logic input_ready,
  input  logic [pnt_pkg::PHASE_BITS-1:0] phase_data,
  input  logic phase_valid,
  output logic phase_ready,
  output logic [2*pnt_pkg::ROTATED_BITS-1:0] rotated_data,
  output logic rotated_valid
);
  localparam int IN_BITS = pnt_pkg::INPUT_BITS, OUT_BITS = pnt_pkg::ROTATED_BITS;

  assign {input_ready, phase_ready} = {phase_valid, input_valid};
  pnt_cordic_rotate u_block (
    .clk_i, .sample_re_i(input_data[0+:IN_BITS]), .sample_im_i(input_data[IN_BITS+:IN_BITS]), .phase_i(phase_data),
    .rotated_re_o(rotated_data[0+:OUT_BITS]), .rotated_im_o(rotated_data[OUT_BITS+:OUT_BITS])
  );
  pnt_delay #(.CYCLES(pnt_pkg::CORDIC_ROTATE_LATENCY)) u_valid (
    .clk_i, .rst_i, .data_i(input_valid && phase_valid), .data_o(rotated_valid)
  );
endmodule
