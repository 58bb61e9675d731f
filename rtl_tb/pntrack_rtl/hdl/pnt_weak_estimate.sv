// Flags a symbol whose estimate is too weak for its pilots. It only watches the path, and takes no multiplier.
// Complex words are {Q, I}. Model: fixed/blocks/weak_estimate.py.
module pnt_weak_estimate (
  input logic clk_i,
  input logic rst_i,

  input logic                                            write_valid_i,
  input logic [                  pnt_pkg::BEAT_BITS-1:0] write_beat_i,
  input logic [                  pnt_pkg::PAGE_BITS-1:0] write_page_i,
  // PILOT_SEQUENCE_LATENCY + PILOT_DEMOD_LATENCY behind the three above.
  input logic [pnt_pkg::LANES*2*pnt_pkg::PILOT_BITS-1:0] pilot_i,
  // Only with grants, and as late: the lanes that hold a pilot, and the packet's pattern.
  input logic [                      pnt_pkg::LANES-1:0] is_pilot_i,
  input logic [                                     2:0] pattern_i,

  input logic                                                       read_valid_i,
  input logic                                                       read_last_i,
  input logic [                             pnt_pkg::BEAT_BITS-1:0] read_beat_i,
  input logic [                             pnt_pkg::PAGE_BITS-1:0] read_page_i,
  // Z_FILTER_LATENCY behind the four above.
  input logic [pnt_pkg::ROWS_PER_BEAT*2*pnt_pkg::ESTIMATE_BITS-1:0] estimate_i,

  // High for one cycle for each such symbol.
  output logic weak_o
);
  localparam int LANES = pnt_pkg::LANES;
  localparam int ROWS = pnt_pkg::ROWS_PER_BEAT;
  localparam int PAGE_BITS = pnt_pkg::PAGE_BITS;
  localparam int FACTOR_BITS = pnt_pkg::WEAK_FACTOR_BITS;
  localparam logic [FACTOR_BITS-1:0] FACTOR = FACTOR_BITS'(pnt_pkg::WEAK_FACTOR);
  localparam int LEVEL_BITS = pnt_pkg::PILOT_BITS + $clog2(pnt_pkg::PILOTS);
  localparam int TERM_BITS = LEVEL_BITS + FACTOR_BITS;
  localparam int PRODUCT_BITS = TERM_BITS + $clog2(FACTOR_BITS);
  localparam int STRENGTH_BITS = pnt_pkg::WEAK_STRENGTH_BITS;
  localparam int TO_PILOT = pnt_pkg::PILOT_SEQUENCE_LATENCY + pnt_pkg::PILOT_DEMOD_LATENCY;
  localparam int TO_LIMIT = TO_PILOT + 4 + $clog2(LANES) + $clog2(FACTOR_BITS) + 1;
  localparam int TO_STRENGTH = pnt_pkg::Z_FILTER_LATENCY + 4 + $clog2(ROWS);
  localparam logic GRANTS = pnt_pkg::GRANTS != 0;
  localparam logic [31:0] GROUP_COUNTS = pnt_pkg::PATTERN_GROUPS;
  genvar k;

  // The write side: the level of the pilots so far.
  logic pilot_valid, first_pilot;
  logic [pnt_pkg::BEAT_BITS-1:0] beat;
  logic [LANES-1:0] is_pilot;
  logic [LEVEL_BITS-1:0] level;
  pnt_delay #(.BITS(2), .CYCLES(TO_PILOT)) u_pilot_valid (
    .clk_i, .rst_i(1'b0), .data_i({write_valid_i, write_valid_i && write_beat_i == '0}),
    .data_o({pilot_valid, first_pilot})
  );
  pnt_delay #(.BITS(pnt_pkg::BEAT_BITS), .CYCLES(TO_PILOT - 1)) u_beat (
    .clk_i, .rst_i(1'b0), .data_i(write_beat_i), .data_o(beat)
  );
  pnt_lane_mask #(.MASKS(pnt_pkg::PILOT_MASKS)) u_is_pilot (.clk_i, .beat_i(beat), .marked_o(is_pilot));
  pnt_magnitude_sum #(.WORDS(LANES), .BITS(pnt_pkg::PILOT_BITS), .SUM_BITS(LEVEL_BITS)) u_level (
    .clk_i, .first_i(first_pilot), .counted_i((GRANTS ? is_pilot_i : is_pilot) & {LANES{pilot_valid}}),
    .words_i(pilot_i), .sum_o(level)
  );

  // level * FACTOR, spelt as shifts.
  wire [FACTOR_BITS*TERM_BITS-1:0] terms;
  generate for (k = 0; k < FACTOR_BITS; k++) begin : g_term
    assign terms[k*TERM_BITS+:TERM_BITS] = FACTOR[k] ? TERM_BITS'(level) << k : '0;
  end endgenerate

  logic [PRODUCT_BITS-1:0] product;
  logic [STRENGTH_BITS-1:0] limit;
  pnt_adder_tree #(.TERMS(FACTOR_BITS), .IN_BITS(TERM_BITS), .OUT_BITS(PRODUCT_BITS)) u_product (
    .clk_i, .terms_i(terms), .sum_o(product)
  );

  // With half as many groups, a row of Z takes twice as much of the pilots' sum.
  logic [1:0] halvings;
  wire [3:0] groups = GRANTS ? GROUP_COUNTS[4*pattern_i+:4] : '0;
  pnt_delay #(.BITS(2), .CYCLES(TO_LIMIT - TO_PILOT - 1)) u_halvings (
    .clk_i, .rst_i(1'b0), .data_i({groups == 4'd2, groups == 4'd4}), .data_o(halvings)
  );
  wire [PRODUCT_BITS+STRENGTH_BITS-1:0] wide_product = (PRODUCT_BITS + STRENGTH_BITS)'(product);
  always_ff @(posedge clk_i)
    limit <= STRENGTH_BITS'(wide_product << halvings >> pnt_pkg::WEAK_DROP) << pnt_pkg::WEAK_PAD;

  // Every beat writes its page's limit, so the symbol's last beat leaves the whole one.
  logic limit_valid;
  logic [PAGE_BITS-1:0] limit_page;
  logic [STRENGTH_BITS-1:0] page_limit_q[0:pnt_pkg::PAGES-1];
  pnt_delay #(.BITS(1 + PAGE_BITS), .CYCLES(TO_LIMIT)) u_limit_page (
    .clk_i, .rst_i(1'b0), .data_i({write_valid_i, write_page_i}), .data_o({limit_valid, limit_page})
  );
  always_ff @(posedge clk_i) if (limit_valid) page_limit_q[limit_page] <= limit;

  // The read side: the strength of the estimate, with each row once. Rows behind the symbol's end are zeros.
  logic row_is_new, first_row, last;
  logic [PAGE_BITS-1:0] page;
  logic [STRENGTH_BITS-1:0] strength, limit_q;
  pnt_delay #(.BITS(2), .CYCLES(pnt_pkg::Z_FILTER_LATENCY)) u_row_is_new (
    .clk_i, .rst_i(1'b0), .data_i({32'(read_beat_i) % pnt_pkg::BEATS_PER_ROW == 0, read_beat_i == '0}),
    .data_o({row_is_new, first_row})
  );
  pnt_magnitude_sum #(.WORDS(ROWS), .BITS(pnt_pkg::ESTIMATE_BITS), .SUM_BITS(STRENGTH_BITS)) u_strength (
    .clk_i, .first_i(first_row), .counted_i({ROWS{row_is_new}}), .words_i(estimate_i), .sum_o(strength)
  );
  pnt_delay #(.BITS(PAGE_BITS), .CYCLES(TO_STRENGTH - 1)) u_page (
    .clk_i, .rst_i(1'b0), .data_i(read_page_i), .data_o(page)
  );
  pnt_delay #(.CYCLES(TO_STRENGTH)) u_last (.clk_i, .rst_i, .data_i(read_valid_i && read_last_i), .data_o(last));

  always_ff @(posedge clk_i) begin
    limit_q <= page_limit_q[page];
    weak_o  <= !rst_i && last && strength <= limit_q;
  end
endmodule
