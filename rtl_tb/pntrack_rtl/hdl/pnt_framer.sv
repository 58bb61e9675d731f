// Cuts the input stream into symbols of BEATS beats, and gives each a page of the buffers. Latency 1.
//
// The beat count ends a symbol, with or without tlast. An early tlast drops the packet, whose page is used again.
// It still counts as a symbol of the slot, unless it is the tail of a packet that was too long.
//
// With grants, tuser on a packet's first beat gives its size, and HEADER_LATENCY comes on top. A packet whose tuser is
// illegal has no size, so it is dropped up to its tlast.
module pnt_framer (
  input logic clk_i,
  input logic rst_i,

  input  logic [  pnt_pkg::LANES*pnt_pkg::IN_LANE_BITS-1:0] s_axis_tdata,
  input  logic [pnt_pkg::LANES*pnt_pkg::IN_LANE_BITS/8-1:0] s_axis_tkeep,
  input  logic [                    pnt_pkg::USER_BITS-1:0] s_axis_tuser,
  input  logic                                              s_axis_tlast,
  input  logic                                              s_axis_tvalid,
  output logic                                              s_axis_tready,

  input  logic                                            page_freed_i,
  input  logic                                            room_i,
  output logic                                            valid_o,
  output logic [                  pnt_pkg::BEAT_BITS-1:0] beat_o,
  output logic [                  pnt_pkg::PAGE_BITS-1:0] page_o,
  output logic [                  pnt_pkg::BANK_BITS-1:0] bank_o,
  output logic [                  pnt_pkg::USER_BITS-1:0] user_o,
  output logic [                pnt_pkg::PACKET_BITS-1:0] packet_o,
  output logic [pnt_pkg::LANES*2*pnt_pkg::INPUT_BITS-1:0] samples_o,

  // Events, each with its beat.
  output logic complete_o,
  output logic early_tlast_o,
  output logic slot_step_o,
  output logic missing_tlast_o,
  output logic bad_tkeep_o,
  output logic bad_bank_o,
  output logic bad_grant_o
);
  localparam int LANES = pnt_pkg::LANES;
  localparam int LANE_BYTES = pnt_pkg::IN_LANE_BITS / 8;
  localparam int BITS = pnt_pkg::INPUT_BITS;
  localparam int HELD_BITS = $clog2(pnt_pkg::PAGES + 1);
  localparam logic GRANTS = pnt_pkg::GRANTS != 0;
  localparam int NAMED_BANK_BITS = GRANTS ? pnt_pkg::USER_BANK_BITS : pnt_pkg::BANK_BITS;
  genvar lane;

  logic [pnt_pkg::BEAT_BITS-1:0] beat;
  logic [pnt_pkg::PAGE_BITS-1:0] page;
  logic [HELD_BITS-1:0] held_q;
  logic last_beat, last_of_most, unused_last_page, ready_q, overlong_q;

  // The input, once its tuser is decoded.
  logic [LANES*pnt_pkg::IN_LANE_BITS-1:0] tdata;
  logic [LANES*LANE_BYTES-1:0] tkeep;
  logic [pnt_pkg::USER_BITS-1:0] tuser;
  logic [pnt_pkg::PACKET_BITS-1:0] packet;
  logic [LANES-1:0] null_lanes, wrong_tkeep_q;
  logic arrived, tlast, skipped, bad_grant;
  pnt_delay #(.CYCLES(pnt_pkg::HEADER_LATENCY)) u_arrived (
    .clk_i, .rst_i, .data_i(s_axis_tvalid && ready_q), .data_o(arrived)
  );
  pnt_delay #(.BITS(LANES * LANE_BYTES * 9 + 1), .CYCLES(pnt_pkg::HEADER_LATENCY)) u_input (
    .clk_i, .rst_i(1'b0), .data_i({s_axis_tdata, s_axis_tkeep, s_axis_tlast}), .data_o({tdata, tkeep, tlast})
  );

  assign s_axis_tready = ready_q && !rst_i;
  wire accept = arrived && !skipped;
  wire complete = accept && last_beat;
  wire early_tlast = accept && tlast && !last_beat;
  wire [NAMED_BANK_BITS-1:0] bank = tuser[pnt_pkg::USER_BITS-1-:NAMED_BANK_BITS];
  wire no_such_bank = 32'(bank) >= pnt_pkg::BANKS;
  wire [HELD_BITS-1:0] held_d = complete == page_freed_i ? held_q : held_q + (page_freed_i ? '1 : HELD_BITS'(1));
  // With grants, the beats that are still being decoded may fill more pages.
  wire has_page = GRANTS ? 32'(held_q) < pnt_pkg::PAGES - pnt_pkg::PAGE_SLACK : 32'(held_d) != pnt_pkg::PAGES;

  pnt_counter u_beat (
    .clk_i, .rst_i(rst_i || early_tlast || (GRANTS && complete)), .step_i(accept), .count_o(beat), .last_o(last_of_most)
  );
  pnt_counter #(.COUNT(pnt_pkg::PAGES), .BITS(pnt_pkg::PAGE_BITS)) u_page (
    .clk_i, .rst_i, .step_i(complete), .count_o(page), .last_o(unused_last_page)
  );

  generate if (GRANTS) begin : g_any_size
    logic [pnt_pkg::BEAT_BITS-1:0] beats_behind, left_q;
    logic [LANES-1:0] kept, kept_q, last_lanes, null_lanes_q;
    logic legal, single, first_q, last_q, skipping_q;
    pnt_header u_header (
      .clk_i, .user_i(s_axis_tuser), .user_o(tuser), .legal_o(legal), .packet_o(packet),
      .last_beat_o(beats_behind), .single_o(single), .kept_o(kept)
    );

    wire [pnt_pkg::BEAT_BITS-1:0] left = first_q ? beats_behind : left_q;
    wire unused_most = last_of_most;
    assign {last_beat, last_lanes} = first_q ? {single, kept} : {last_q, kept_q};
    assign bad_grant = arrived && first_q && !skipping_q && !legal;
    assign skipped = skipping_q || (first_q && !legal);
    wire ends = skipped || last_beat || tlast;
    // These reach every bit of a beat, so they are worked out a beat ahead. Only 1 PRB, 12 samples, can be one beat.
    assign null_lanes = null_lanes_q | {LANES{first_q && single}} << 12;

    always_ff @(posedge clk_i) begin
      if (arrived) {left_q, last_q, kept_q} <= {left - 1'b1, 32'(left) == 1, last_lanes};
      if (rst_i) {first_q, skipping_q} <= 2'b10;
      else if (arrived) {first_q, skipping_q} <= {ends, skipped && !tlast};
      if (rst_i) null_lanes_q <= '0;
      else if (arrived) null_lanes_q <= {LANES{!ends && 32'(left) == 1}} & ~last_lanes;
    end
  end else begin : g_one_size
    assign {tuser, last_beat} = {s_axis_tuser, last_of_most};
    assign {packet, skipped, bad_grant} = '0;
    assign null_lanes = {LANES{last_beat}} << pnt_pkg::LAST_BEAT_LANES;
  end endgenerate

  always_ff @(posedge clk_i) begin
    if (rst_i) begin
      held_q     <= '0;
      ready_q    <= 1'b1;
      overlong_q <= 1'b0;
      {valid_o, complete_o, early_tlast_o, slot_step_o, missing_tlast_o, bad_bank_o, bad_grant_o} <= '0;
    end else begin
      held_q  <= held_d;
      ready_q <= has_page && room_i;
      if (complete || early_tlast) overlong_q <= !tlast;

      valid_o         <= accept;
      complete_o      <= complete;
      early_tlast_o   <= early_tlast;
      slot_step_o     <= complete || (early_tlast && !overlong_q);
      missing_tlast_o <= complete && !tlast;
      bad_bank_o      <= accept && beat == '0 && no_such_bank;
      bad_grant_o     <= bad_grant;
    end

    beat_o <= beat;
    page_o <= page;
    if (beat == '0) bank_o <= no_such_bank ? '0 : bank[pnt_pkg::BANK_BITS-1:0];
    if (beat == '0) {user_o, packet_o} <= {tuser, packet};
  end

  // Lanes behind the symbol's end become zeros, which stay zeros and cannot saturate.
  wire unused_padding = |tdata;
  generate for (lane = 0; lane < LANES; lane++) begin : g_lane
    wire is_null = null_lanes[lane];
    wire [BITS-1:0] re = tdata[lane*pnt_pkg::IN_LANE_BITS+:BITS];
    wire [BITS-1:0] im = tdata[lane*pnt_pkg::IN_LANE_BITS+pnt_pkg::IN_IM_LSB+:BITS];
    wire [LANE_BYTES-1:0] lane_tkeep = tkeep[lane*LANE_BYTES+:LANE_BYTES];
    wire [LANE_BYTES-1:0] wanted_tkeep = {LANE_BYTES{!is_null}};
    always_ff @(posedge clk_i) wrong_tkeep_q[lane] <= lane_tkeep != wanted_tkeep;
    always_ff @(posedge clk_i) samples_o[lane*2*BITS+:2*BITS] <= is_null ? '0 : {im, re};
  end endgenerate
  assign bad_tkeep_o = valid_o && wrong_tkeep_q != '0;
endmodule
