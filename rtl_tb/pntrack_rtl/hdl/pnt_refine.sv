// The decision-directed passes behind the paper's path; with none, only wires. Model: fixed/blocks/refine.py.
//
// A symbol's beats come in cycles in a row. It takes the value of scale_i from the cycle ahead of its first beat
// through all passes. The saturation flags of the input go to the lowest LANES*2 of saturated_o, then each pass's.
module pnt_refine #(
  parameter TABLE_FILE  = "refine_table.mem",
  parameter WINDOW_FILE = "refine_window.mem"
) (
  input  logic                                                   clk_i,
  input  logic                                                   rst_i,
  input  logic [         pnt_pkg::DECISION_SCALE_VALUE_BITS-1:0] scale_i,
  input  logic                                                   valid_i,
  // These two are looked at only with grants.
  input  logic                                                   last_i,
  input  logic [                       pnt_pkg::PACKET_BITS-1:0] packet_i,
  // And these two only with RELOADABLE: the outputs of pnt_table_loader.
  input  logic                                                   half_i,
  input  logic [                   pnt_pkg::TABLE_LOAD_BITS-1:0] load_i,
  input  logic [      pnt_pkg::LANES*2*pnt_pkg::OUTPUT_BITS-1:0] derotated_i,
  input  logic [                           pnt_pkg::LANES*2-1:0] saturated_i,
  output logic                                                   valid_o,
  output logic [      pnt_pkg::LANES*2*pnt_pkg::OUTPUT_BITS-1:0] output_o,
  // What went with the beat, for the demapper.
  output logic [         pnt_pkg::DECISION_SCALE_VALUE_BITS-1:0] scale_o,
  output logic                                                   last_o,
  output logic [                       pnt_pkg::PACKET_BITS-1:0] packet_o,
  output logic                                                   half_o,
  output wire  [(pnt_pkg::REFINE_PASSES+1)*pnt_pkg::LANES*2-1:0] saturated_o
);
  localparam int LANES = pnt_pkg::LANES;
  localparam int PASSES = pnt_pkg::REFINE_PASSES;
  localparam int BITS = pnt_pkg::OUTPUT_BITS;
  localparam int SCALE_BITS = pnt_pkg::DECISION_SCALE_VALUE_BITS;
  localparam int CORRECTION_BITS = pnt_pkg::REFINE_CORRECTION_BITS;
  localparam int TO_ERROR = pnt_pkg::REFINE_ERROR_LATENCY;
  localparam int TO_CORRECTION = TO_ERROR + pnt_pkg::REFINE_WINDOW_LATENCY;
  localparam int TO_REFINED = TO_CORRECTION + pnt_pkg::REFINE_ROTATE_LATENCY;
  genvar pass, lane;

  // Entry n is what leaves pass n.
  generate for (pass = 0; pass <= PASSES; pass++) begin : g_pass
    logic valid, last, half;
    logic [pnt_pkg::PACKET_BITS-1:0] packet;
    logic [SCALE_BITS-1:0] scale;
    wire [LANES*2*BITS-1:0] refined;
    wire [LANES*2-1:0] saturated;
    assign saturated_o[pass*LANES*2+:LANES*2] = saturated & {(LANES * 2) {valid}};

    if (pass == 0) begin : g_input
      logic last_of_most;
      logic [pnt_pkg::BEAT_BITS-1:0] unused_beat;
      pnt_counter u_beat (.clk_i, .rst_i, .step_i(valid_i), .count_o(unused_beat), .last_o(last_of_most));
      assign {last, packet} = pnt_pkg::GRANTS != 0 ? {last_i, packet_i} : {last_of_most, (pnt_pkg::PACKET_BITS)'(0)};
      always_ff @(posedge clk_i) if (!valid_i || last) scale <= scale_i;
      assign valid     = valid_i;
      assign half      = half_i;
      assign refined   = derotated_i;
      assign saturated = saturated_i;
    end else begin : g_refine
      logic error_valid, table_half;
      logic [pnt_pkg::REFINE_TABLE_BITS-1:0] table_index;
      logic [pnt_pkg::REFINE_STAGE_COUNT_BITS-1:0] stages;
      logic [pnt_pkg::REFINE_GAIN_BITS-1:0] gain;
      logic [LANES-1:0] joined;
      logic [LANES*pnt_pkg::REFINE_ERROR_BITS-1:0] error;
      logic [LANES*CORRECTION_BITS-1:0] correction;
      logic [LANES*2*BITS-1:0] samples;

      pnt_delay #(.CYCLES(TO_ERROR)) u_error_valid (
        .clk_i, .rst_i, .data_i(g_pass[pass-1].valid), .data_o(error_valid)
      );
      pnt_delay #(.CYCLES(TO_REFINED - TO_ERROR)) u_valid (.clk_i, .rst_i, .data_i(error_valid), .data_o(valid));
      pnt_delay #(.BITS(SCALE_BITS + 2 + pnt_pkg::PACKET_BITS), .CYCLES(TO_REFINED)) u_beside (
        .clk_i, .rst_i(1'b0),
        .data_i({g_pass[pass-1].scale, g_pass[pass-1].half, g_pass[pass-1].last, g_pass[pass-1].packet}),
        .data_o({scale, half, last, packet})
      );
      pnt_refine_delay #(.BITS(LANES * 2 * BITS), .CYCLES(TO_CORRECTION)) u_samples (
        .clk_i, .rst_i, .data_i(g_pass[pass-1].refined), .data_o(samples)
      );

      pnt_refine_kind #(.WINDOW_FILE(WINDOW_FILE), .PASS(pass - 1)) u_refine_kind (
        .clk_i, .rst_i, .valid_i(g_pass[pass-1].valid), .last_i(g_pass[pass-1].last), .packet_i(g_pass[pass-1].packet),
        .half_i(g_pass[pass-1].half), .table_o(table_index), .half_o(table_half),
        .joined_o(joined), .stages_o(stages), .gain_o(gain), .load_i
      );
      pnt_refine_error #(.TABLE_FILE(TABLE_FILE), .PASS(pass - 1)) u_refine_error (
        .clk_i, .samples_i(g_pass[pass-1].refined), .scale_i(g_pass[pass-1].scale), .table_i(table_index),
        .half_i(table_half), .error_o(error), .load_i
      );
      pnt_refine_window u_refine_window (
        .clk_i, .joined_i(joined), .stages_i(stages), .gain_i(gain), .error_i(error), .correction_o(correction)
      );
      for (lane = 0; lane < LANES; lane++) begin : g_lane
        pnt_refine_rotate u_refine_rotate (
          .clk_i,
          .sample_re_i (samples[2*lane*BITS+:BITS]),
          .sample_im_i (samples[(2*lane+1)*BITS+:BITS]),
          .correction_i(correction[lane*CORRECTION_BITS+:CORRECTION_BITS]),
          .refined_re_o(refined[2*lane*BITS+:BITS]),
          .refined_im_o(refined[(2*lane+1)*BITS+:BITS]),
          .saturated_o (saturated[2*lane+:2])
        );
      end
    end
  end endgenerate

  wire unused_without_passes = |load_i;
  assign valid_o  = g_pass[PASSES].valid;
  assign output_o = g_pass[PASSES].refined;
  assign scale_o  = g_pass[PASSES].scale;
  assign last_o   = g_pass[PASSES].last;
  assign packet_o = g_pass[PASSES].packet;
  assign half_o   = g_pass[PASSES].half;
endmodule
