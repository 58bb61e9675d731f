// pnt_level behind the word streams of the block bench. A set begins with a slot.
module pnt_level_words (
  input  logic clk_i,
  input  logic rst_i,
  input  logic [2*pnt_pkg::INPUT_BITS-1:0] input_data,
  input  logic input_valid,
  output logic input_ready,
  output logic [pnt_pkg::DECISION_SCALE_VALUE_BITS-1:0] scale_data,
  output logic scale_valid
);
  logic [pnt_pkg::BEAT_BITS-1:0] beat;
  logic [3:0] symbol;
  logic last;
  wire complete = input_valid && last;

  assign input_ready = 1'b1;
  pnt_counter u_beat (.clk_i, .rst_i, .step_i(input_valid), .count_o(beat), .last_o(last));
  pnt_counter #(.COUNT(pnt_pkg::SYMBOLS_PER_SLOT), .BITS(4)) u_symbol (
    .clk_i, .rst_i, .step_i(complete), .count_o(symbol), .last_o()
  );
  pnt_level u_block (
    .clk_i, .rst_i, .valid_i(input_valid), .beat_i(beat), .samples_i(input_data), .complete_i(complete),
    .first_i(symbol == '0), .packet_i((pnt_pkg::PACKET_BITS)'(0)), .is_pilot_i(1'b0),
    .energy_o(), .valid_o(scale_valid), .scale_o(scale_data)
  );
endmodule
