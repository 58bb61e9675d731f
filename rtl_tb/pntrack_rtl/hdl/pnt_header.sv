// With grants: what the tuser of each beat would say, were the beat a packet's first. Latency 3.
// Model: hardware/user_word.py.
module pnt_header (
  input  logic                            clk_i,
  input  logic [  pnt_pkg::USER_BITS-1:0] user_i,
  output logic [  pnt_pkg::USER_BITS-1:0] user_o,
  output logic                            legal_o,
  output logic [pnt_pkg::PACKET_BITS-1:0] packet_o,
  // The packet's last beat, whether that is its first too, and the lanes that it fills.
  output logic [  pnt_pkg::BEAT_BITS-1:0] last_beat_o,
  output logic                            single_o,
  output logic [      pnt_pkg::LANES-1:0] kept_o
);
  localparam int LANES = pnt_pkg::LANES;
  localparam int WORD_BITS = pnt_pkg::USER_BANK_LSB + pnt_pkg::USER_BANK_BITS;
  localparam int INDEX_BITS = pnt_pkg::PACKET_SIZE_BITS;
  localparam logic [(16<<INDEX_BITS)-1:0] SIZES = pnt_pkg::SIZES;
  localparam logic [31:0] LEAST_PRBS = pnt_pkg::PATTERN_LEAST_PRBS;
  localparam logic [3:0] MODULATIONS = 4'(pnt_pkg::MODULATION_MASK);
  genvar k, place, lane;

  logic [WORD_BITS-1:0] user_q, user_qq;
  wire [8:0] prbs = user_q[pnt_pkg::USER_PRBS_LSB+:9];
  wire [2:0] pattern = user_q[pnt_pkg::USER_PATTERN_LSB+:3];
  wire [1:0] source = user_q[pnt_pkg::USER_SOURCE_LSB+:2];

  // Which of the package's sizes it is, and then that one's index.
  logic [pnt_pkg::SIZE_COUNT-1:0] is_size_q;
  wire [INDEX_BITS-1:0] index;
  generate for (k = 0; k < pnt_pkg::SIZE_COUNT; k++) begin : g_size
    always_ff @(posedge clk_i) is_size_q[k] <= prbs == 9'(SIZES[16*k+:16] / 12);
  end endgenerate
  generate for (place = 0; place < INDEX_BITS; place++) begin : g_index
    wire [pnt_pkg::SIZE_COUNT-1:0] has_bit;
    for (k = 0; k < pnt_pkg::SIZE_COUNT; k++) begin : g_bit
      assign has_bit[k] = (k >> place) % 2 == 1;
    end
    assign index[place] = |(is_size_q & has_bit);
  end endgenerate

  logic [12:0] last_sample_q;
  logic pilots_are_legal_q, rest_is_legal_q;
  always_ff @(posedge clk_i) begin
    user_q  <= WORD_BITS'(user_i);

    user_qq <= user_q;
    last_sample_q <= {1'b0, prbs, 3'd0} + {2'd0, prbs, 2'd0} - 1'b1;
    pilots_are_legal_q <=
        32'(pattern) < pnt_pkg::PATTERNS && (prbs[8:2] != '0 || 4'(prbs[1:0]) >= LEAST_PRBS[4*pattern+:4]) &&
        32'(source) <= pnt_pkg::SOURCE_STALE && (32'(source) != pnt_pkg::SOURCE_OWN || pattern != '0);
    rest_is_legal_q <=
        MODULATIONS[user_q[pnt_pkg::USER_MODULATION_LSB+:2]] &&
        32'(user_q[pnt_pkg::USER_SLOT_LSB+:pnt_pkg::USER_SLOT_BITS]) < pnt_pkg::SLOTS_PER_FRAME &&
        32'(user_q[pnt_pkg::USER_PTRS_SYMBOL_LSB+:pnt_pkg::USER_PTRS_SYMBOL_BITS]) < pnt_pkg::SYMBOLS_PER_SLOT &&
        32'(user_q[pnt_pkg::USER_N_ID_LSB+:pnt_pkg::USER_N_ID_BITS]) <= pnt_pkg::MAX_N_ID &&
        32'(user_q[pnt_pkg::USER_TERMINAL_LSB+:pnt_pkg::USER_TERMINAL_BITS]) < pnt_pkg::TERMINALS;

    user_o      <= (pnt_pkg::USER_BITS)'(user_qq);
    legal_o     <= |is_size_q && pilots_are_legal_q && rest_is_legal_q;
    last_beat_o <= (pnt_pkg::BEAT_BITS)'(last_sample_q >> $clog2(LANES));
    single_o    <= last_sample_q >> $clog2(LANES) == '0;
    packet_o    <= {
      user_qq[pnt_pkg::USER_TERMINAL_LSB+:pnt_pkg::PACKET_TERMINAL_BITS], user_qq[pnt_pkg::USER_FIRST_LSB],
      user_qq[pnt_pkg::USER_SOURCE_LSB+:2], user_qq[pnt_pkg::USER_MODULATION_LSB+:2],
      user_qq[pnt_pkg::USER_PATTERN_LSB+:3], index
    };
  end

  generate for (lane = 0; lane < LANES; lane++) begin : g_lane
    always_ff @(posedge clk_i) kept_o[lane] <= 32'(last_sample_q) % LANES + 1 > lane;
  end endgenerate
endmodule
