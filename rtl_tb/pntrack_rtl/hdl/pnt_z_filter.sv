// Z a: stores each symbol's inputs, then gives the estimates that a requested beat needs. Where a row spans several
// beats, each of them gives it again. Complex words are {Q, I}. Model: fixed/blocks/z_filter.py.
// With grants a request is for one row, and read_beat_i is its number in the bank.
module pnt_z_filter #(
  parameter ROM_FILE = "rom.mem"
) (
  input logic clk_i,
  input logic rst_i,

  input logic                                            write_valid_i,
  input logic [                  pnt_pkg::BEAT_BITS-1:0] write_beat_i,
  input logic [                  pnt_pkg::PAGE_BITS-1:0] write_page_i,
  // One cycle behind the three above.
  input logic [pnt_pkg::LANES*2*pnt_pkg::GROUP_BITS-1:0] group_i,
  // Only with grants, and as late: two outputs of pnt_pilot_places.
  input logic [                      pnt_pkg::LANES-1:0] is_end_i,
  input logic [                    pnt_pkg::LANES*3-1:0] group_number_i,

  input  logic                                                       read_valid_i,
  input  logic                                                       read_last_i,
  input  logic [                             pnt_pkg::BEAT_BITS-1:0] read_beat_i,
  input  logic [                             pnt_pkg::PAGE_BITS-1:0] read_page_i,
  input  logic [                             pnt_pkg::BANK_BITS-1:0] read_bank_i,
  output logic [pnt_pkg::ROWS_PER_BEAT*2*pnt_pkg::ESTIMATE_BITS-1:0] estimate_o,
  // Once for each I or Q value that saturated.
  output logic [                       pnt_pkg::ROWS_PER_BEAT*2-1:0] saturated_o,

  input  logic        load_begin_i,
  input  logic        load_word_i,
  input  logic        load_commit_i,
  input  logic [31:0] load_data_i,
  output logic        load_complete_o,
  output logic        load_busy_o,
  output logic [31:0] load_symbol_o
);
  localparam int ROWS = pnt_pkg::ROWS_PER_BEAT;
  localparam int COLUMNS = pnt_pkg::FILTER_TAPS;
  localparam int GROUP_BITS = pnt_pkg::GROUP_BITS;
  localparam int COEFS_BITS = COLUMNS * pnt_pkg::COEF_BITS;
  localparam int START_BITS = pnt_pkg::ROW_BITS - COEFS_BITS;
  // With grants the store is deep enough for a block RAM, which is too slow to feed a multiplier.
  localparam int ROM_LATENCY = 4, WINDOW_LATENCY = 2 + pnt_pkg::GRANTS;
  genvar row, part, column;

  logic [ROWS*pnt_pkg::ROW_BITS-1:0] rows;
  pnt_z_rom #(.ROM_FILE(ROM_FILE)) u_rom (
    .clk_i, .rst_i, .valid_i(read_valid_i), .last_i(read_last_i), .beat_i(read_beat_i), .bank_i(read_bank_i),
    .rows_o(rows),
    .load_begin_i, .load_word_i, .load_commit_i, .load_data_i, .load_complete_o, .load_busy_o, .load_symbol_o
  );

  logic [pnt_pkg::PAGE_BITS-1:0] page;
  pnt_delay #(.BITS(pnt_pkg::PAGE_BITS), .CYCLES(ROM_LATENCY)) u_page (
    .clk_i, .rst_i(1'b0), .data_i(read_page_i), .data_o(page)
  );

  wire [ROWS*START_BITS-1:0] starts;
  logic [ROWS*COLUMNS*2*GROUP_BITS-1:0] stored, windows;
  pnt_pilot_store u_store (
    .clk_i, .rst_i, .write_valid_i, .write_beat_i, .write_page_i, .group_i, .is_end_i, .group_number_i,
    .read_page_i(page), .start_i(starts), .window_o(stored)
  );
  pnt_delay #(.BITS(ROWS * COLUMNS * 2 * GROUP_BITS), .CYCLES(pnt_pkg::GRANTS)) u_windows (
    .clk_i, .rst_i(1'b0), .data_i(stored), .data_o(windows)
  );

  logic row_is_new;
  pnt_delay #(.CYCLES(pnt_pkg::Z_FILTER_LATENCY)) u_row_is_new (
    .clk_i, .rst_i, .data_i(read_valid_i && 32'(read_beat_i) % pnt_pkg::BEATS_PER_ROW == 0), .data_o(row_is_new)
  );

  generate for (row = 0; row < ROWS; row++) begin : g_row
    logic [COEFS_BITS-1:0] coefs;
    assign starts[row*START_BITS+:START_BITS] = rows[row*pnt_pkg::ROW_BITS+COEFS_BITS+:START_BITS];
    pnt_delay #(.BITS(COEFS_BITS), .CYCLES(WINDOW_LATENCY)) u_coefs (
      .clk_i, .rst_i(1'b0), .data_i(rows[row*pnt_pkg::ROW_BITS+:COEFS_BITS]), .data_o(coefs)
    );

    for (part = 0; part < 2; part++) begin : g_part
      wire [COLUMNS*GROUP_BITS-1:0] window;
      for (column = 0; column < COLUMNS; column++) begin : g_column
        assign window[column*GROUP_BITS+:GROUP_BITS] = windows[((row*COLUMNS+column)*2+part)*GROUP_BITS+:GROUP_BITS];
      end

      logic saturated;
      pnt_z_row u_row (
        .clk_i, .window_i(window), .coefs_i(coefs), .saturated_o(saturated),
        .estimate_o(estimate_o[(2*row+part)*pnt_pkg::ESTIMATE_BITS+:pnt_pkg::ESTIMATE_BITS])
      );
      assign saturated_o[2*row+part] = saturated && row_is_new;
    end
  end endgenerate
endmodule
