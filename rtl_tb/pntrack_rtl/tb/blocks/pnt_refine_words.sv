// pnt_refine behind the word streams of the block bench.
module pnt_refine_words (
  input  logic clk_i,
  input  logic rst_i,
  input  logic [2*pnt_pkg::OUTPUT_BITS-1:0] derotated_data,
  input  logic derotated_valid,
  output logic derotated_ready,
  output logic [2*pnt_pkg::OUTPUT_BITS-1:0] output_data,
  output logic output_valid
);
  assign derotated_ready = 1'b1;
  pnt_refine u_block (
    .clk_i, .rst_i, .scale_i((pnt_pkg::DECISION_SCALE_VALUE_BITS)'(pnt_pkg::DECISION_SCALE_RESET)),
    .valid_i(derotated_valid), .last_i(1'b0), .packet_i((pnt_pkg::PACKET_BITS)'(0)),
    .half_i(1'b0), .load_i((pnt_pkg::TABLE_LOAD_BITS)'(0)),
    .derotated_i(derotated_data), .saturated_i(2'b00),
    .valid_o(output_valid), .output_o(output_data), .scale_o(), .last_o(), .packet_o(), .half_o(), .saturated_o()
  );
endmodule
