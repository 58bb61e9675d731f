// pnt_phase_interp behind the word streams of the block bench. Each angle is held for the samples of its row.
module pnt_phase_interp_words (
  input  logic clk_i,
  input  logic rst_i,
  input  logic [pnt_pkg::ANGLE_BITS-1:0] angle_data,
  input  logic angle_valid,
  output logic angle_ready,
  output logic [pnt_pkg::PHASE_BITS-1:0] phase_data,
  output logic phase_valid
);
  logic [pnt_pkg::BEAT_BITS-1:0] beat;
  logic last;
  pnt_counter u_beat (.clk_i, .rst_i, .step_i(angle_valid), .count_o(beat), .last_o(last));

  assign angle_ready = last || (32'(beat) + 1) % pnt_pkg::ROW_STEP == 0;
  pnt_phase_interp u_block (.clk_i, .rst_i, .valid_i(angle_valid), .angle_i(angle_data), .phase_o(phase_data));
  pnt_delay #(.CYCLES(pnt_pkg::PHASE_INTERP_LATENCY)) u_valid (
    .clk_i, .rst_i, .data_i(angle_valid), .data_o(phase_valid)
  );
endmodule
