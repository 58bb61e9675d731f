// The signs of the pilot in each lane of a beat (TS 38.211 6.4.1.2.1.2); 1 is negative.
// Every beat brings its own slot, n_id and rnti, so they can change between any two symbols.
// Model: fixed/blocks/pilot_sequence.py.
module pnt_pilot_sequence (
  input  logic                                   clk_i,
  input  logic                                   rst_i,
  input  logic                                   valid_i,
  input  logic [         pnt_pkg::BEAT_BITS-1:0] beat_i,
  input  logic [pnt_pkg::SEQUENCE_SLOT_BITS-1:0] slot_i,
  input  logic [pnt_pkg::SEQUENCE_N_ID_BITS-1:0] n_id_i,
  input  logic [pnt_pkg::SEQUENCE_RNTI_BITS-1:0] rnti_i,
  // Only with grants: the l of c_init; and, one cycle ahead of the signs, two outputs of pnt_pilot_places.
  input  logic [                            3:0] ptrs_symbol_i,
  input  logic [           pnt_pkg::LANES*5-1:0] number_i,
  input  logic                                   pairs_i,
  output logic [             pnt_pkg::LANES-1:0] sign_re_o,
  output logic [             pnt_pkg::LANES-1:0] sign_im_o
);
  localparam int LANES = pnt_pkg::LANES;
  localparam int COUNT_BITS = $clog2(LANES + 1);
  localparam logic [31*31-1:0] JUMP = pnt_pkg::GOLD_X2_JUMP;
  localparam logic GRANTS = pnt_pkg::GRANTS != 0;
  localparam int TO_PRODUCT = pnt_pkg::PILOT_SEQUENCE_LATENCY - 2;
  genvar k, lane;

  // c_init = 2^17 (14 slot + l + 1) (2 n_id + 1) + 2 n_id, modulo 2^31.
  logic [25:0] product;
  logic [pnt_pkg::SEQUENCE_N_ID_BITS-1:0] n_id;
  wire [13:0] slot_start = {slot_i, 4'd1} - 14'({slot_i, 1'b0});
  generate if (GRANTS) begin : g_adders
    // Z has all the multipliers.
    logic [13:0] symbol_q;
    logic [11:0] identity_q;
    always_ff @(posedge clk_i) {symbol_q, identity_q} <= {slot_start + 14'(ptrs_symbol_i), 1'b0, n_id_i, 1'b1};
    pnt_shift_add #(.A_BITS(14), .B_BITS(12)) u_multiply (.clk_i, .a_i(symbol_q), .b_i(identity_q), .product_o(product));
  end else begin : g_multiplier
    wire unused_symbol = |ptrs_symbol_i;
    pnt_multiply #(.A_BITS(14), .B_BITS(12)) u_multiply (
      .clk_i, .a_i(slot_start), .b_i({1'b0, n_id_i, 1'b1}), .product_o(product)
    );
  end endgenerate
  pnt_delay #(.BITS(pnt_pkg::SEQUENCE_N_ID_BITS), .CYCLES(TO_PRODUCT)) u_n_id (
    .clk_i, .rst_i(1'b0), .data_i(n_id_i), .data_o(n_id)
  );
  wire [30:0] c_init = 31'({product, 17'({n_id, 1'b0})});

  // The 1600 steps of warm-up in one jump, and how many pilots lie below each lane.
  wire [30:0] x2_start;
  generate for (k = 0; k < 31; k++) begin : g_jump
    assign x2_start[k] = ^(c_init & JUMP[31*k+:31]);
  end endgenerate

  logic valid, first, odd_beat;
  logic [pnt_pkg::BEAT_BITS-1:0] beat;
  logic [pnt_pkg::SEQUENCE_RNTI_BITS-1:0] rnti;
  logic [LANES-1:0] is_pilot;
  pnt_delay #(.BITS(pnt_pkg::BEAT_BITS)) u_beat (.clk_i, .rst_i(1'b0), .data_i(beat_i), .data_o(beat));
  pnt_lane_mask #(.MASKS(pnt_pkg::PILOT_MASKS)) u_is_pilot (.clk_i, .beat_i(beat), .marked_o(is_pilot));
  pnt_delay #(.CYCLES(TO_PRODUCT + 1)) u_valid (.clk_i, .rst_i, .data_i(valid_i), .data_o(valid));
  pnt_delay #(.BITS(2 + pnt_pkg::SEQUENCE_RNTI_BITS), .CYCLES(TO_PRODUCT + 1)) u_place (
    .clk_i, .rst_i(1'b0), .data_i({GRANTS || beat_i == '0, beat_i[0], rnti_i}), .data_o({first, odd_beat, rnti})
  );

  generate for (lane = 0; lane <= LANES; lane++) begin : g_rank
    logic [COUNT_BITS-1:0] below, below_q;
    if (lane == 0) begin : g_none
      assign below = '0;
    end else begin : g_count
      assign below = g_rank[lane-1].below + COUNT_BITS'(is_pilot[lane-1]);
    end
    always_ff @(posedge clk_i) below_q <= below;
  end endgenerate

  // Both shift registers, run on far enough for a beat full of pilots. With grants every beat starts them anew: its
  // pilots are numbered from the symbol's start, and there are at most 32.
  logic [30:0] x2_start_q, x1_q, x2_q;
  logic [1:0] index_q;
  wire [30:0] x1 = first ? pnt_pkg::GOLD_X1_START : x1_q;
  wire [30:0] x2 = first ? x2_start_q : x2_q;
  wire [1:0] index = first ? '0 : index_q;
  wire [LANES+30:0] x1_ahead = {x1[3+:LANES] ^ x1[0+:LANES], x1};
  wire [LANES+30:0] x2_ahead = {x2[3+:LANES] ^ x2[2+:LANES] ^ x2[1+:LANES] ^ x2[0+:LANES], x2};
  wire [COUNT_BITS-1:0] pilots = g_rank[LANES].below_q;
  wire [1:0] cover_mask = GRANTS && pairs_i ? 2'd1 : 2'(pnt_pkg::PER_GROUP - 1);

  always_ff @(posedge clk_i) begin
    x2_start_q <= x2_start;
    if (valid) begin
      x1_q    <= 31'(x1_ahead >> pilots);
      x2_q    <= 31'(x2_ahead >> pilots);
      index_q <= index + 2'(pilots);
    end
  end

  generate for (lane = 0; lane < LANES; lane++) begin : g_lane
    wire [4:0] below = GRANTS ? number_i[5*lane+:5] : 5'(g_rank[lane].below_q);
    wire gold = 1'((x1_ahead ^ x2_ahead) >> below);
    // The covers are the rows of a Walsh matrix. An odd position turns the pilot by a quarter.
    wire covered = gold ^ (^((index + 2'(below)) & rnti & cover_mask));
    wire odd = LANES == 1 ? odd_beat : lane % 2 == 1;
    always_ff @(posedge clk_i) begin
      sign_re_o[lane] <= covered ^ odd;
      sign_im_o[lane] <= covered;
    end
  end endgenerate
endmodule
