// Cuts the input stream into symbols of BEATS beats, and gives each a page of the buffers. Latency 1.
//
// The beat count ends a symbol, with or without tlast. An early tlast drops the packet, whose page is used again.
// It still counts as a symbol of the slot, unless it is the tail of a packet that was too long.
module pnt_framer (
  input logic clk_i,
  input logic rst_i,

  input  logic [  pnt_pkg::LANES*pnt_pkg::IN_LANE_BITS-1:0] s_axis_tdata,
  input  logic [pnt_pkg::LANES*pnt_pkg::IN_LANE_BITS/8-1:0] s_axis_tkeep,
  input  logic [                    pnt_pkg::BANK_BITS-1:0] s_axis_tuser,
  input  logic                                              s_axis_tlast,
  input  logic                                              s_axis_tvalid,
  output logic                                              s_axis_tready,

  input  logic                                            page_freed_i,
  output logic                                            valid_o,
  output logic [                  pnt_pkg::BEAT_BITS-1:0] beat_o,
  output logic [                  pnt_pkg::PAGE_BITS-1:0] page_o,
  output logic [                  pnt_pkg::BANK_BITS-1:0] bank_o,
  output logic [pnt_pkg::LANES*2*pnt_pkg::INPUT_BITS-1:0] samples_o,

  // Events, each with its beat.
  output logic complete_o,
  output logic early_tlast_o,
  output logic slot_step_o,
  output logic missing_tlast_o,
  output logic bad_tkeep_o,
  output logic bad_bank_o
);
  localparam int LANES = pnt_pkg::LANES;
  localparam int LANE_BYTES = pnt_pkg::IN_LANE_BITS / 8;
  localparam int BITS = pnt_pkg::INPUT_BITS;
  localparam int HELD_BITS = $clog2(pnt_pkg::PAGES + 1);
  localparam logic [LANES*LANE_BYTES-1:0] ALL_BYTES = '1;
  localparam logic [LANES*LANE_BYTES-1:0] LAST_BYTES = ALL_BYTES >> (LANES - pnt_pkg::LAST_BEAT_LANES) * LANE_BYTES;
  genvar lane;

  logic [pnt_pkg::BEAT_BITS-1:0] beat;
  logic [pnt_pkg::PAGE_BITS-1:0] page;
  logic [HELD_BITS-1:0] held_q;
  logic last_beat, unused_last_page, ready_q, overlong_q;

  assign s_axis_tready = ready_q && !rst_i;
  wire accept = s_axis_tvalid && ready_q;
  wire complete = accept && last_beat;
  wire early_tlast = accept && s_axis_tlast && !last_beat;
  wire no_such_bank = {1'b0, s_axis_tuser} >= (pnt_pkg::BANK_BITS + 1)'(pnt_pkg::BANKS);
  wire [HELD_BITS-1:0] held_d = held_q + HELD_BITS'(complete) - HELD_BITS'(page_freed_i);

  pnt_counter u_beat (.clk_i, .rst_i(rst_i || early_tlast), .step_i(accept), .count_o(beat), .last_o(last_beat));
  pnt_counter #(.COUNT(pnt_pkg::PAGES), .BITS(pnt_pkg::PAGE_BITS)) u_page (
    .clk_i, .rst_i, .step_i(complete), .count_o(page), .last_o(unused_last_page)
  );

  always_ff @(posedge clk_i) begin
    if (rst_i) begin
      held_q     <= '0;
      ready_q    <= 1'b1;
      overlong_q <= 1'b0;
      {valid_o, complete_o, early_tlast_o, slot_step_o, missing_tlast_o, bad_tkeep_o, bad_bank_o} <= '0;
    end else begin
      held_q  <= held_d;
      ready_q <= held_d != HELD_BITS'(pnt_pkg::PAGES);
      if (complete || early_tlast) overlong_q <= !s_axis_tlast;

      valid_o         <= accept;
      complete_o      <= complete;
      early_tlast_o   <= early_tlast;
      slot_step_o     <= complete || (early_tlast && !overlong_q);
      missing_tlast_o <= complete && !s_axis_tlast;
      bad_tkeep_o     <= accept && s_axis_tkeep != (last_beat ? LAST_BYTES : ALL_BYTES);
      bad_bank_o      <= accept && beat == '0 && no_such_bank;
    end

    beat_o <= beat;
    page_o <= page;
    if (beat == '0) bank_o <= no_such_bank ? '0 : s_axis_tuser;
  end

  // Lanes behind the symbol's end become zeros, which stay zeros and cannot saturate.
  wire unused_padding = |s_axis_tdata;
  generate for (lane = 0; lane < LANES; lane++) begin : g_lane
    wire is_null = last_beat && lane >= pnt_pkg::LAST_BEAT_LANES;
    wire [BITS-1:0] re = s_axis_tdata[lane*pnt_pkg::IN_LANE_BITS+:BITS];
    wire [BITS-1:0] im = s_axis_tdata[lane*pnt_pkg::IN_LANE_BITS+pnt_pkg::IN_IM_LSB+:BITS];
    always_ff @(posedge clk_i) samples_o[lane*2*BITS+:2*BITS] <= is_null ? '0 : {im, re};
  end endgenerate
endmodule
