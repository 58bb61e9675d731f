// pnt_pilot_demod behind the word streams of the block bench.
module pnt_pilot_demod_words (
  input  logic clk_i,
  input  logic rst_i,
  input  logic [2*pnt_pkg::INPUT_BITS-1:0] input_data,
  input  logic input_valid,
  output logic input_ready,
  input  logic [1:0] signs_data,
  input  logic signs_valid,
  output logic signs_ready,
  output logic [2*pnt_pkg::PILOT_BITS-1:0] pilot_data,
  output logic pilot_valid
);
  localparam int IN_BITS = pnt_pkg::INPUT_BITS, OUT_BITS = pnt_pkg::PILOT_BITS;

  logic [pnt_pkg::BEAT_BITS-1:0] beat;
  logic last;
  pnt_counter u_beat (.clk_i, .rst_i, .step_i(input_valid), .count_o(beat), .last_o(last));
  wire [(1<<pnt_pkg::BEAT_BITS)-1:0] is_pilot = pnt_pkg::PILOT_MASKS;

  assign {input_ready, signs_ready} = {1'b1, input_valid && is_pilot[beat]};
  pnt_pilot_demod u_block (
    .clk_i, .sample_re_i(input_data[0+:IN_BITS]), .sample_im_i(input_data[IN_BITS+:IN_BITS]),
    .sign_re_i(signs_data[0]), .sign_im_i(signs_data[1]),
    .pilot_re_o(pilot_data[0+:OUT_BITS]), .pilot_im_o(pilot_data[OUT_BITS+:OUT_BITS])
  );
  pnt_delay #(.CYCLES(pnt_pkg::PILOT_DEMOD_LATENCY)) u_valid (
    .clk_i, .rst_i, .data_i(signs_valid && signs_ready), .data_o(pilot_valid)
  );
endmodule
