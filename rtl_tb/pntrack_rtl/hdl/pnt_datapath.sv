// The tracked path, with no back-pressure and no feedback. Complex words are {Q, I}. Model: fixed/blocks/datapath.py.
//
// The write side takes beats as they come, and stores their pilots. The read side runs a stored symbol in
// cycles in a row; each beat's samples must follow its request by PHASE_LATENCY, and its result by RESULT_LATENCY.
// The rows of Z are requested with their beats. With grants a packet has its own number of beats and FILTER_ROWS rows,
// and both requests start together.
module pnt_datapath #(
  parameter ROM_FILE           = "rom.mem",
  parameter REFINE_TABLE_FILE  = "refine_table.mem",
  parameter REFINE_WINDOW_FILE = "refine_window.mem",
  parameter LLR_TABLE_FILE     = "llr_table.mem"
) (
  input logic clk_i,
  input logic rst_i,

  input logic                                            write_valid_i,
  input logic [                  pnt_pkg::BEAT_BITS-1:0] write_beat_i,
  input logic [                  pnt_pkg::PAGE_BITS-1:0] write_page_i,
  input logic [pnt_pkg::LANES*2*pnt_pkg::INPUT_BITS-1:0] write_samples_i,
  input logic [         pnt_pkg::SEQUENCE_SLOT_BITS-1:0] slot_i,
  input logic [         pnt_pkg::SEQUENCE_N_ID_BITS-1:0] n_id_i,
  input logic [         pnt_pkg::SEQUENCE_RNTI_BITS-1:0] rnti_i,
  input logic [                                     3:0] ptrs_symbol_i,
  input logic [                pnt_pkg::PACKET_BITS-1:0] write_packet_i,
  // The beat completes a symbol; and that symbol starts a grant or a slot.
  input logic                                            write_complete_i,
  input logic                                            write_first_i,

  input  logic                                             read_valid_i,
  input  logic                                             read_last_i,
  input  logic                                             row_valid_i,
  input  logic                                             row_last_i,
  input  logic [                   pnt_pkg::BEAT_BITS-1:0] row_i,
  input  logic [                 pnt_pkg::PACKET_BITS-1:0] read_packet_i,
  input  logic [                   pnt_pkg::PAGE_BITS-1:0] read_page_i,
  input  logic [                   pnt_pkg::BANK_BITS-1:0] read_bank_i,
  input  logic [ pnt_pkg::LANES*2*pnt_pkg::INPUT_BITS-1:0] read_samples_i,
  output logic                                             result_valid_o,
  output logic [pnt_pkg::LANES*pnt_pkg::RESULT_LANE_BITS-1:0] result_samples_o,

  input  logic [         pnt_pkg::DECISION_SCALE_VALUE_BITS-1:0] decision_scale_i,
  output logic [                   pnt_pkg::ROWS_PER_BEAT*2-1:0] estimate_saturated_o,
  output logic [(pnt_pkg::REFINE_PASSES+1)*pnt_pkg::LANES*2-1:0] output_saturated_o,
  output logic                                                   weak_estimate_o,

  // Two loads side by side: that of the filter, and above it that of the tables.
  input  logic [ 1:0] load_begin_i,
  input  logic [ 1:0] load_word_i,
  input  logic [ 1:0] load_commit_i,
  input  logic [31:0] load_data_i,
  output logic [ 1:0] load_complete_o,
  output logic [ 1:0] load_busy_o,
  output logic [63:0] load_symbol_o
);
  localparam int LANES = pnt_pkg::LANES;
  localparam int ROWS = pnt_pkg::ROWS_PER_BEAT;
  localparam int INPUT_BITS = pnt_pkg::INPUT_BITS;
  localparam int PILOT_BITS = pnt_pkg::PILOT_BITS;
  localparam int GROUP_BITS = pnt_pkg::GROUP_BITS;
  localparam int ESTIMATE_BITS = pnt_pkg::ESTIMATE_BITS;
  localparam int ANGLE_BITS = pnt_pkg::ANGLE_BITS;
  localparam int OUTPUT_BITS = pnt_pkg::OUTPUT_BITS;
  localparam int TO_PILOT = pnt_pkg::PILOT_SEQUENCE_LATENCY + pnt_pkg::PILOT_DEMOD_LATENCY;
  localparam int TO_STORE = TO_PILOT + pnt_pkg::GROUP_SUM_LATENCY - 1;
  localparam int TO_ANGLE = pnt_pkg::Z_FILTER_LATENCY + pnt_pkg::CORDIC_ARG_LATENCY;
  localparam int TO_DEROTATED = pnt_pkg::RESULT_LATENCY - pnt_pkg::REFINE_LATENCY - pnt_pkg::DEMAP_LATENCY;
  localparam int BEAT_BITS = pnt_pkg::BEAT_BITS;
  localparam int PACKET_BITS = pnt_pkg::PACKET_BITS;
  localparam logic GRANTS = pnt_pkg::GRANTS != 0;
  localparam logic [8*8-1:0] FIRST_ROWS = pnt_pkg::PATTERN_FIRST_ROWS;
  localparam logic [4*8-1:0] FOURTH_FIRST_ROWS = pnt_pkg::FOURTH_FIRST_ROWS;
  localparam logic [(2<<pnt_pkg::PACKET_SIZE_BITS)-1:0] CLASSES = pnt_pkg::SIZE_CLASSES;
  genvar lane, row, part;

  logic pilot_valid, store_valid, angle_valid, derotated_valid, derotated_last;
  logic [pnt_pkg::BEAT_BITS-1:0] store_beat;
  logic [pnt_pkg::PAGE_BITS-1:0] store_page;
  pnt_delay #(.CYCLES(TO_PILOT)) u_pilot_valid (.clk_i, .rst_i, .data_i(write_valid_i), .data_o(pilot_valid));
  pnt_delay #(.CYCLES(TO_STORE)) u_store_valid (.clk_i, .rst_i, .data_i(write_valid_i), .data_o(store_valid));
  pnt_delay #(.BITS(pnt_pkg::BEAT_BITS + pnt_pkg::PAGE_BITS), .CYCLES(TO_STORE)) u_store_place (
    .clk_i, .rst_i(1'b0), .data_i({write_beat_i, write_page_i}), .data_o({store_beat, store_page})
  );
  pnt_delay #(.CYCLES(TO_ANGLE)) u_angle_valid (.clk_i, .rst_i, .data_i(row_valid_i), .data_o(angle_valid));
  pnt_delay #(.CYCLES(TO_DEROTATED)) u_derotated_valid (.clk_i, .rst_i, .data_i(read_valid_i), .data_o(derotated_valid));
  pnt_delay #(.CYCLES(TO_DEROTATED)) u_last (.clk_i, .rst_i(1'b0), .data_i(read_last_i), .data_o(derotated_last));

  // Without grants the blocks find the pilots in the package's masks.
  wire [LANES*5-1:0] pilot_number;
  wire [LANES*3-1:0] group_number;
  wire [LANES*2*GROUP_BITS-1:0] power_sum;
  wire [LANES-1:0] is_pilot, is_end;
  wire [2:0] pilot_pattern;
  wire sign_pairs, pilot_pairs, takes_power;
  generate if (GRANTS) begin : g_places
    localparam int TO_PLACES = pnt_pkg::PILOT_SEQUENCE_LATENCY - 1;
    logic [LANES*3-1:0] group_of_lane;
    logic [LANES-1:0] holds_pilot, ends_group;
    pnt_pilot_places u_pilot_places (
      .clk_i, .beat_i(write_beat_i), .packet_i(write_packet_i), .pairs_o(sign_pairs), .is_pilot_o(holds_pilot),
      .is_end_o(ends_group), .group_o(group_of_lane), .number_o(pilot_number)
    );
    pnt_delay #(.BITS(1 + LANES), .CYCLES(TO_PILOT - TO_PLACES)) u_pilots (
      .clk_i, .rst_i(1'b0), .data_i({sign_pairs, holds_pilot}), .data_o({pilot_pairs, is_pilot})
    );
    pnt_delay #(.BITS(LANES * 4), .CYCLES(TO_STORE + 1 - TO_PLACES)) u_groups (
      .clk_i, .rst_i(1'b0), .data_i({ends_group, group_of_lane}), .data_o({is_end, group_number})
    );
    pnt_delay #(.BITS(3), .CYCLES(TO_PILOT)) u_pattern (
      .clk_i, .rst_i(1'b0), .data_i(write_packet_i[pnt_pkg::PACKET_PATTERN_LSB+:3]), .data_o(pilot_pattern)
    );

    if (pnt_pkg::FOURTH_POWER != 0) begin : g_fourth_power
      pnt_fourth_power #(.TO_ENDS(TO_PLACES), .LATENCY(TO_STORE + 1)) u_fourth_power (
        .clk_i, .valid_i(write_valid_i), .beat_i(write_beat_i), .samples_i(write_samples_i), .is_end_i(ends_group),
        .size_index_i(write_packet_i[pnt_pkg::PACKET_SIZE_LSB+:pnt_pkg::PACKET_SIZE_BITS]), .group_o(power_sum)
      );
      pnt_delay #(.CYCLES(TO_STORE + 1)) u_takes_power (
        .clk_i, .rst_i(1'b0), .data_i(32'(write_packet_i[pnt_pkg::PACKET_SOURCE_LSB+:2]) != pnt_pkg::SOURCE_OWN),
        .data_o(takes_power)
      );
    end else begin : g_hold_alone
      assign {power_sum, takes_power} = '0;
    end
  end else begin : g_masks
    wire unused_packet = |write_packet_i;
    assign {pilot_number, group_number, is_pilot, is_end, pilot_pattern, sign_pairs, pilot_pairs} = '0;
    assign {power_sum, takes_power} = '0;
  end endgenerate

  logic [LANES-1:0] sign_re, sign_im;
  pnt_pilot_sequence u_pilot_sequence (
    .clk_i, .rst_i, .valid_i(write_valid_i), .beat_i(write_beat_i), .slot_i, .n_id_i, .rnti_i, .ptrs_symbol_i,
    .number_i(pilot_number), .pairs_i(sign_pairs), .sign_re_o(sign_re), .sign_im_o(sign_im)
  );

  wire [LANES*PILOT_BITS-1:0] pilot_re, pilot_im;
  logic [LANES*GROUP_BITS-1:0] group_re, group_im;
  wire [LANES*2*INPUT_BITS-1:0] samples;
  wire [LANES*2*PILOT_BITS-1:0] pilot;
  wire [LANES*2*GROUP_BITS-1:0] group;
  generate for (lane = 0; lane < LANES; lane++) begin : g_pilot
    logic [INPUT_BITS-1:0] sample_re, sample_im;
    pnt_delay #(.BITS(2 * INPUT_BITS), .CYCLES(pnt_pkg::PILOT_SEQUENCE_LATENCY)) u_sample (
      .clk_i, .rst_i(1'b0), .data_i(write_samples_i[lane*2*INPUT_BITS+:2*INPUT_BITS]), .data_o({sample_im, sample_re})
    );
    assign samples[lane*2*INPUT_BITS+:2*INPUT_BITS] = {sample_im, sample_re};
    pnt_pilot_demod u_pilot_demod (
      .clk_i, .sample_re_i(sample_re), .sample_im_i(sample_im), .sign_re_i(sign_re[lane]), .sign_im_i(sign_im[lane]),
      .pilot_re_o(pilot_re[lane*PILOT_BITS+:PILOT_BITS]), .pilot_im_o(pilot_im[lane*PILOT_BITS+:PILOT_BITS])
    );
    assign pilot[lane*2*PILOT_BITS+:2*PILOT_BITS] = {
      pilot_im[lane*PILOT_BITS+:PILOT_BITS], pilot_re[lane*PILOT_BITS+:PILOT_BITS]
    };
    // An eighth ends only ahead of a multiple of 4.
    assign group[lane*2*GROUP_BITS+:2*GROUP_BITS] =
        takes_power && (LANES < 4 || lane % 4 == 3) ? power_sum[lane*2*GROUP_BITS+:2*GROUP_BITS] :
        {group_im[lane*GROUP_BITS+:GROUP_BITS], group_re[lane*GROUP_BITS+:GROUP_BITS]};
  end endgenerate

  pnt_group_sum u_group_sum_re (
    .clk_i, .valid_i(pilot_valid), .pairs_i(pilot_pairs), .pilot_i(pilot_re), .group_o(group_re)
  );
  pnt_group_sum u_group_sum_im (
    .clk_i, .valid_i(pilot_valid), .pairs_i(pilot_pairs), .pilot_i(pilot_im), .group_o(group_im)
  );

  // With grants each pattern has its own rows, and so has the fourth power of each class of size. Any other packet's
  // estimates are zeros.
  wire has_pilots = 32'(read_packet_i[pnt_pkg::PACKET_SOURCE_LSB+:2]) == pnt_pkg::SOURCE_OWN;
  wire [1:0] size_class = CLASSES[2*read_packet_i[pnt_pkg::PACKET_SIZE_LSB+:pnt_pkg::PACKET_SIZE_BITS]+:2];
  wire [7:0] first_row =
      has_pilots ? FIRST_ROWS[8*read_packet_i[pnt_pkg::PACKET_PATTERN_LSB+:3]+:8] : FOURTH_FIRST_ROWS[8*size_class+:8];
  wire unused_first_row = |first_row;

  logic [ROWS*2*ESTIMATE_BITS-1:0] estimate, z_estimate;
  logic [ROWS*2-1:0] z_saturated;
  pnt_z_filter #(.ROM_FILE(ROM_FILE)) u_z_filter (
    .clk_i, .rst_i,
    .write_valid_i(store_valid), .write_beat_i(store_beat), .write_page_i(store_page), .group_i(group),
    .is_end_i(is_end), .group_number_i(group_number),
    .read_valid_i(row_valid_i), .read_last_i(row_last_i), .read_beat_i(BEAT_BITS'(first_row) + row_i),
    .read_page_i, .read_bank_i, .estimate_o(z_estimate), .saturated_o(z_saturated),
    .load_begin_i(load_begin_i[0]), .load_word_i(load_word_i[0]), .load_commit_i(load_commit_i[0]), .load_data_i,
    .load_complete_o(load_complete_o[0]), .load_busy_o(load_busy_o[0]), .load_symbol_o(load_symbol_o[0+:32])
  );

  // A packet clears only the first line of its page. The others may still hold an older packet's groups.
  generate if (GRANTS && pnt_pkg::FILTER_TAPS < 8) begin : g_several_lines
    localparam logic [3:0] FOLLOWED = 4'(pnt_pkg::FOURTH_CLASS_MASK);
    wire is_followed = read_packet_i[pnt_pkg::PACKET_PATTERN_LSB+:3] != '0 && FOLLOWED[size_class];
    logic has_groups;
    pnt_delay #(.CYCLES(pnt_pkg::Z_FILTER_LATENCY)) u_has_groups (
      .clk_i, .rst_i(1'b0), .data_i(has_pilots || is_followed), .data_o(has_groups)
    );
    assign {estimate, estimate_saturated_o} = has_groups ? {z_estimate, z_saturated} : '0;
  end else begin : g_one_line
    assign {estimate, estimate_saturated_o} = {z_estimate, z_saturated};
  end endgenerate

  pnt_weak_estimate u_weak_estimate (
    .clk_i, .rst_i, .write_valid_i, .write_beat_i, .write_page_i,
    .pilot_i(pilot), .is_pilot_i(is_pilot), .pattern_i(pilot_pattern),
    .read_valid_i(row_valid_i && has_pilots), .read_last_i(row_last_i), .read_beat_i(row_i), .read_page_i,
    .estimate_i(estimate), .weak_o(weak_estimate_o)
  );

  wire [ROWS*ANGLE_BITS-1:0] angle;
  generate for (row = 0; row < ROWS; row++) begin : g_row
    pnt_cordic_arg u_cordic_arg (
      .clk_i,
      .estimate_re_i(estimate[2*row*ESTIMATE_BITS+:ESTIMATE_BITS]),
      .estimate_im_i(estimate[(2*row+1)*ESTIMATE_BITS+:ESTIMATE_BITS]),
      .angle_o      (angle[row*ANGLE_BITS+:ANGLE_BITS])
    );
  end endgenerate

  logic [LANES*ANGLE_BITS-1:0] phase;
  wire [PACKET_BITS-1:0] derotated_packet;
  generate if (GRANTS) begin : g_knots
    logic [PACKET_BITS-1:0] packet;
    logic [pnt_pkg::PACKET_SIZE_BITS-1:0] size_index;
    logic [ANGLE_BITS-1:0] knot;
    logic last_angle, knot_valid;
    pnt_delay #(.CYCLES(TO_ANGLE)) u_last_angle (.clk_i, .rst_i, .data_i(row_last_i), .data_o(last_angle));
    pnt_delay #(.BITS(PACKET_BITS), .CYCLES(TO_ANGLE)) u_packet (
      .clk_i, .rst_i(1'b0), .data_i(read_packet_i), .data_o(packet)
    );
    pnt_phase_hold u_phase_hold (
      .clk_i, .rst_i, .valid_i(angle_valid), .last_i(last_angle), .packet_i(packet), .angle_i(angle), .knot_o(knot)
    );

    always_ff @(posedge clk_i) begin
      knot_valid <= angle_valid && !rst_i;
      size_index <= packet[pnt_pkg::PACKET_SIZE_LSB+:pnt_pkg::PACKET_SIZE_BITS];
    end
    pnt_knot_interp u_knot_interp (
      .clk_i, .rst_i, .valid_i(knot_valid), .size_index_i(size_index), .knot_i(knot), .phase_o(phase)
    );

    pnt_delay #(.BITS(PACKET_BITS), .CYCLES(TO_DEROTATED - TO_ANGLE)) u_derotated_packet (
      .clk_i, .rst_i(1'b0), .data_i(packet), .data_o(derotated_packet)
    );
  end else begin : g_rows
    wire unused_packet = |read_packet_i;
    assign derotated_packet = '0;
    pnt_phase_interp u_phase_interp (.clk_i, .rst_i, .valid_i(angle_valid), .angle_i(angle), .phase_o(phase));
  end endgenerate

  wire [LANES*2*OUTPUT_BITS-1:0] derotated;
  wire [LANES*2-1:0] saturated;
  generate for (lane = 0; lane < LANES; lane++) begin : g_lane
    logic [2*pnt_pkg::ROTATED_BITS-1:0] rotated;
    pnt_cordic_rotate u_cordic_rotate (
      .clk_i,
      .sample_re_i (read_samples_i[2*lane*INPUT_BITS+:INPUT_BITS]),
      .sample_im_i (read_samples_i[(2*lane+1)*INPUT_BITS+:INPUT_BITS]),
      .phase_i     (phase[lane*ANGLE_BITS+:ANGLE_BITS]),
      .rotated_re_o(rotated[0+:pnt_pkg::ROTATED_BITS]),
      .rotated_im_o(rotated[pnt_pkg::ROTATED_BITS+:pnt_pkg::ROTATED_BITS])
    );

    for (part = 0; part < 2; part++) begin : g_part
      pnt_gain u_gain (
        .clk_i, .rotated_i(rotated[part*pnt_pkg::ROTATED_BITS+:pnt_pkg::ROTATED_BITS]),
        .output_o(derotated[(2*lane+part)*OUTPUT_BITS+:OUTPUT_BITS]), .saturated_o(saturated[2*lane+part])
      );
    end
  end endgenerate

  // It stands in the cycle ahead of a symbol's first derotated beat.
  logic [pnt_pkg::DECISION_SCALE_VALUE_BITS-1:0] scale;
  generate if (pnt_pkg::MEASURES_LEVEL != 0) begin : g_level
    localparam int QUEUE_LATENCY = 3;
    logic valid, complete, first, measured_valid, step;
    logic [BEAT_BITS-1:0] beat;
    logic [PACKET_BITS-1:0] packet;
    logic [pnt_pkg::LEVEL_ENERGY_BITS-1:0] energy;
    logic [pnt_pkg::DECISION_SCALE_VALUE_BITS-1:0] measured;
    wire unused_beside_level = |{decision_scale_i, energy};
    pnt_delay #(.CYCLES(pnt_pkg::PILOT_SEQUENCE_LATENCY)) u_complete (
      .clk_i, .rst_i, .data_i(write_complete_i), .data_o(complete)
    );
    pnt_delay #(.BITS(2 + BEAT_BITS + PACKET_BITS), .CYCLES(pnt_pkg::PILOT_SEQUENCE_LATENCY)) u_beat (
      .clk_i, .rst_i(1'b0), .data_i({write_valid_i, write_first_i, write_beat_i, write_packet_i}),
      .data_o({valid, first, beat, packet})
    );
    pnt_level u_level (
      .clk_i, .rst_i, .valid_i(valid), .beat_i(beat), .samples_i(samples), .complete_i(complete), .first_i(first),
      .packet_i(packet), .is_pilot_i(is_pilot), .energy_o(energy), .valid_o(measured_valid), .scale_o(measured)
    );

    pnt_delay #(.CYCLES(TO_DEROTATED - QUEUE_LATENCY)) u_step (.clk_i, .rst_i, .data_i(read_last_i), .data_o(step));
    pnt_scale_queue u_scale_queue (
      .clk_i, .rst_i, .write_i(measured_valid), .scale_i(measured), .step_i(step), .scale_o(scale)
    );
  end else begin : g_nominal
    wire unused_for_level = |{samples, write_complete_i, write_first_i};
    assign scale = decision_scale_i;
  end endgenerate

  logic half;
  logic [pnt_pkg::TABLE_LOAD_BITS-1:0] load;
  pnt_table_loader u_table_loader (
    .clk_i, .rst_i, .valid_i(derotated_valid), .last_i(derotated_last), .half_o(half), .load_o(load),
    .load_begin_i(load_begin_i[1]), .load_word_i(load_word_i[1]), .load_commit_i(load_commit_i[1]), .load_data_i,
    .load_complete_o(load_complete_o[1]), .load_busy_o(load_busy_o[1]), .load_symbol_o(load_symbol_o[32+:32])
  );

  logic output_valid, output_last, output_half;
  logic [PACKET_BITS-1:0] output_packet;
  logic [pnt_pkg::DECISION_SCALE_VALUE_BITS-1:0] output_scale;
  logic [LANES*2*OUTPUT_BITS-1:0] output_samples;
  pnt_refine #(.TABLE_FILE(REFINE_TABLE_FILE), .WINDOW_FILE(REFINE_WINDOW_FILE)) u_refine (
    .clk_i, .rst_i, .scale_i(scale),
    .valid_i(derotated_valid), .last_i(derotated_last), .packet_i(derotated_packet), .half_i(half), .load_i(load),
    .derotated_i(derotated), .saturated_i(saturated),
    .valid_o(output_valid), .output_o(output_samples), .saturated_o(output_saturated_o),
    .scale_o(output_scale), .last_o(output_last), .packet_o(output_packet), .half_o(output_half)
  );

  generate if (pnt_pkg::SOFT_BITS != 0) begin : g_soft_bits
    logic [LANES*pnt_pkg::DEMAP_QM*pnt_pkg::DEMAP_LLR_BITS-1:0] llr;
    logic [LANES*pnt_pkg::DEMAP_QM/2-1:0] kept;
    pnt_demap #(.TABLE_FILE(LLR_TABLE_FILE)) u_demap (
      .clk_i, .rst_i, .valid_i(output_valid), .last_i(output_last), .output_i(output_samples), .scale_i(output_scale),
      .packet_i(output_packet), .half_i(output_half), .load_i(load), .valid_o(result_valid_o), .llr_o(llr), .kept_o(kept)
    );
    assign result_samples_o = {kept, llr};
  end else begin : g_samples
    wire unused_for_demap = |{output_scale, output_last, output_packet, output_half};
    assign {result_valid_o, result_samples_o} = {output_valid, output_samples};
  end endgenerate
endmodule
