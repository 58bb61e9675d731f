// The phase-noise tracker: symbols in, derotated symbols out. It needs the generated pnt_pkg.sv and ROM_FILE.
//
// A packet is one symbol. Lane 0 is the lowest and earliest. A lane has I from bit 0, and Q from IN_IM_LSB or
// OUT_IM_LSB. Padding is ignored at the input; at the output I and Q are sign-extended to OUT_IM_LSB bits each.
// With SOFT_BITS an output lane has a byte for each soft bit instead, and tkeep marks those that there are.
// tuser on a packet's first beat picks the filter bank; with grants it says what the packet is, in the fields
// USER_* of the package. Reset is synchronous. AXI4-Lite may be tied off.
module pnt_tracker #(
  parameter ROM_FILE           = "rom.mem",
  // Read only with refinement.
  parameter REFINE_TABLE_FILE  = "refine_table.mem",
  parameter REFINE_WINDOW_FILE = "refine_window.mem",
  // Read only with soft bits.
  parameter LLR_TABLE_FILE     = "llr_table.mem"
) (
  input logic clk_i,
  input logic rst_i,

  input  logic [  pnt_pkg::LANES*pnt_pkg::IN_LANE_BITS-1:0] s_axis_tdata,
  input  logic [pnt_pkg::LANES*pnt_pkg::IN_LANE_BITS/8-1:0] s_axis_tkeep,
  input  logic [                    pnt_pkg::USER_BITS-1:0] s_axis_tuser,
  input  logic                                              s_axis_tlast,
  input  logic                                              s_axis_tvalid,
  output logic                                              s_axis_tready,

  output logic [  pnt_pkg::LANES*pnt_pkg::OUT_LANE_BITS-1:0] m_axis_tdata,
  output logic [pnt_pkg::LANES*pnt_pkg::OUT_LANE_BITS/8-1:0] m_axis_tkeep,
  output logic                                               m_axis_tlast,
  output logic                                               m_axis_tvalid,
  input  logic                                               m_axis_tready,

  // High for a cycle, HEADER_LATENCY + 1 after a beat with an early or a missing tlast, or with an illegal grant.
  output logic framing_error_o,

  input  logic [pnt_pkg::ADDRESS_BITS-1:0] s_axil_awaddr,
  input  logic                             s_axil_awvalid,
  output logic                             s_axil_awready,
  input  logic [                     31:0] s_axil_wdata,
  input  logic [                      3:0] s_axil_wstrb,
  input  logic                             s_axil_wvalid,
  output logic                             s_axil_wready,
  output logic [                      1:0] s_axil_bresp,
  output logic                             s_axil_bvalid,
  input  logic                             s_axil_bready,
  input  logic [pnt_pkg::ADDRESS_BITS-1:0] s_axil_araddr,
  input  logic                             s_axil_arvalid,
  output logic                             s_axil_arready,
  output logic [                     31:0] s_axil_rdata,
  output logic [                      1:0] s_axil_rresp,
  output logic                             s_axil_rvalid,
  input  logic                             s_axil_rready
);
  localparam int LANES = pnt_pkg::LANES;

  logic write_valid, read_valid, read_last, row_valid, row_last, result_valid;
  logic [pnt_pkg::BEAT_BITS-1:0] write_beat, unused_read_beat, row;
  logic [pnt_pkg::USER_BITS-1:0] write_user;
  logic [pnt_pkg::PACKET_BITS-1:0] write_packet, read_packet;
  logic [pnt_pkg::PAGE_BITS-1:0] write_page, read_page;
  logic [pnt_pkg::BANK_BITS-1:0] read_bank;
  logic [LANES*2*pnt_pkg::INPUT_BITS-1:0] write_samples, read_samples;
  logic [LANES*pnt_pkg::RESULT_LANE_BITS-1:0] result_samples;

  logic complete, early_tlast, slot_step, missing_tlast, bad_tkeep, bad_bank, bad_grant, weak_estimate;
  logic [pnt_pkg::ROWS_PER_BEAT*2-1:0] estimate_saturated;
  logic [(pnt_pkg::REFINE_PASSES+1)*LANES*2-1:0] output_saturated;
  logic [pnt_pkg::DECISION_SCALE_VALUE_BITS-1:0] decision_scale;

  logic sequence_written, first;
  logic [1:0] load_begin, load_word, load_commit, load_complete, load_busy;
  logic [31:0] sequence_word, load_data;
  logic [63:0] load_symbol;
  logic [pnt_pkg::SEQUENCE_SLOT_BITS-1:0] slot;
  logic [pnt_pkg::SEQUENCE_N_ID_BITS-1:0] n_id;
  logic [pnt_pkg::SEQUENCE_RNTI_BITS-1:0] rnti;
  logic [3:0] ptrs_symbol;

  assign framing_error_o = early_tlast || missing_tlast || bad_grant;

  pnt_stream u_stream (
    .clk_i, .rst_i,
    .s_axis_tdata, .s_axis_tkeep, .s_axis_tuser, .s_axis_tlast, .s_axis_tvalid, .s_axis_tready,
    .m_axis_tdata, .m_axis_tkeep, .m_axis_tlast, .m_axis_tvalid, .m_axis_tready,
    .write_valid_o(write_valid), .write_beat_o(write_beat), .write_page_o(write_page), .write_samples_o(write_samples),
    .write_user_o(write_user), .write_packet_o(write_packet),
    .read_valid_o(read_valid), .read_last_o(read_last), .read_beat_o(unused_read_beat),
    .row_valid_o(row_valid), .row_last_o(row_last), .row_o(row), .read_packet_o(read_packet),
    .read_page_o(read_page), .read_bank_o(read_bank), .read_samples_o(read_samples),
    .result_valid_i(result_valid), .result_samples_i(result_samples),
    .complete_o(complete), .early_tlast_o(early_tlast), .slot_step_o(slot_step), .missing_tlast_o(missing_tlast),
    .bad_tkeep_o(bad_tkeep), .bad_bank_o(bad_bank), .bad_grant_o(bad_grant)
  );

  generate if (pnt_pkg::GRANTS != 0) begin : g_told_sequence
    wire unused_counting = |{write_user, slot_step, sequence_word, sequence_written};
    assign slot        = write_user[pnt_pkg::USER_SLOT_LSB+:pnt_pkg::USER_SLOT_BITS];
    assign n_id        = write_user[pnt_pkg::USER_N_ID_LSB+:pnt_pkg::USER_N_ID_BITS];
    assign rnti        = write_user[pnt_pkg::USER_RNTI_LSB+:pnt_pkg::USER_RNTI_BITS];
    assign ptrs_symbol = write_user[pnt_pkg::USER_PTRS_SYMBOL_LSB+:pnt_pkg::USER_PTRS_SYMBOL_BITS];
    assign first       = write_packet[pnt_pkg::PACKET_FIRST_LSB];
  end else begin : g_counted_sequence
    wire unused_user = |write_user;
    assign ptrs_symbol = '0;
    pnt_slot_counter u_slot_counter (
      .clk_i, .rst_i, .valid_i(write_valid), .packet_end_i(complete || early_tlast), .slot_step_i(slot_step),
      .complete_i(complete), .first_o(first),
      .sequence_i(sequence_word), .sequence_written_i(sequence_written), .slot_o(slot), .n_id_o(n_id), .rnti_o(rnti)
    );
  end endgenerate

  pnt_datapath #(
    .ROM_FILE(ROM_FILE), .REFINE_TABLE_FILE(REFINE_TABLE_FILE), .REFINE_WINDOW_FILE(REFINE_WINDOW_FILE),
    .LLR_TABLE_FILE(LLR_TABLE_FILE)
  ) u_datapath (
    .clk_i, .rst_i,
    .write_valid_i(write_valid), .write_beat_i(write_beat), .write_page_i(write_page), .write_samples_i(write_samples),
    .slot_i(slot), .n_id_i(n_id), .rnti_i(rnti), .ptrs_symbol_i(ptrs_symbol), .write_packet_i(write_packet),
    .write_complete_i(complete), .write_first_i(first),
    .read_valid_i(read_valid), .read_last_i(read_last), .row_valid_i(row_valid), .row_last_i(row_last), .row_i(row),
    .read_packet_i(read_packet), .read_page_i(read_page), .read_bank_i(read_bank), .read_samples_i(read_samples),
    .result_valid_o(result_valid), .result_samples_o(result_samples), .decision_scale_i(decision_scale),
    .estimate_saturated_o(estimate_saturated), .output_saturated_o(output_saturated), .weak_estimate_o(weak_estimate),
    .load_begin_i(load_begin), .load_word_i(load_word), .load_commit_i(load_commit), .load_data_i(load_data),
    .load_complete_o(load_complete), .load_busy_o(load_busy), .load_symbol_o(load_symbol)
  );

  pnt_registers u_registers (
    .clk_i, .rst_i,
    .s_axil_awaddr, .s_axil_awvalid, .s_axil_awready, .s_axil_wdata, .s_axil_wstrb, .s_axil_wvalid, .s_axil_wready,
    .s_axil_bresp, .s_axil_bvalid, .s_axil_bready, .s_axil_araddr, .s_axil_arvalid, .s_axil_arready,
    .s_axil_rdata, .s_axil_rresp, .s_axil_rvalid, .s_axil_rready,
    .sequence_o(sequence_word), .sequence_written_o(sequence_written), .decision_scale_o(decision_scale),
    .load_begin_o(load_begin), .load_word_o(load_word), .load_commit_o(load_commit), .load_data_o(load_data),
    .load_complete_i(load_complete), .load_busy_i(load_busy), .load_symbol_i(load_symbol),
    .complete_i(complete), .early_tlast_i(early_tlast), .missing_tlast_i(missing_tlast), .bad_tkeep_i(bad_tkeep),
    .bad_bank_i(bad_bank), .bad_grant_i(bad_grant), .weak_estimate_i(weak_estimate),
    .estimate_saturated_i(estimate_saturated), .output_saturated_i(output_saturated)
  );
endmodule
