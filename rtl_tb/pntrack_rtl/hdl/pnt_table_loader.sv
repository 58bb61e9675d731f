// Loads the spare half of every pnt_table, and tells each symbol which half it reads. Reset keeps what was loaded.
// The rows of a load are those of hardware/tables.py.
module pnt_table_loader (
  input  logic clk_i,
  input  logic rst_i,
  input  logic valid_i,
  input  logic last_i,
  // With the beat.
  output logic half_o,

  input  logic        load_begin_i,
  input  logic        load_word_i,
  input  logic        load_commit_i,
  input  logic [31:0] load_data_i,
  output logic        load_complete_o,
  output logic        load_busy_o,
  output logic [31:0] load_symbol_o,

  // From the top: write, half, row and word.
  output logic [pnt_pkg::TABLE_LOAD_BITS-1:0] load_o
);
  localparam int INDEX_BITS = pnt_pkg::TABLE_INDEX_BITS;
  localparam int ROW_BITS = pnt_pkg::TABLE_ROW_BITS;

  generate if (pnt_pkg::TABLE_ROWS == 0) begin : g_fixed
    wire unused_load = |{clk_i, rst_i, valid_i, last_i, load_begin_i, load_word_i, load_commit_i, load_data_i};
    assign {half_o, load_complete_o, load_busy_o, load_symbol_o, load_o} = '0;
  end else begin : g_reloadable
    logic [INDEX_BITS-1:0] row, row_q;
    logic [ROW_BITS-1:0] word;
    logic write, write_q, swap, waiting, drained, draining_q, half_q;

    pnt_loader #(.ROWS(pnt_pkg::TABLE_ROWS), .INDEX_BITS(INDEX_BITS), .ROW_BITS(ROW_BITS)) u_loader (
      .clk_i, .rst_i, .valid_i, .last_i,
      .load_begin_i, .load_word_i, .load_commit_i, .load_data_i, .load_complete_o, .load_busy_o(waiting), .load_symbol_o,
      .write_o(write), .row_o(row), .word_o(word), .swap_o(swap)
    );
    // The next load must wait until the last symbol of the old half has passed every table.
    pnt_delay #(.CYCLES(pnt_pkg::REFINE_LATENCY + pnt_pkg::DEMAP_LATENCY)) u_drained (
      .clk_i, .rst_i, .data_i(swap), .data_o(drained)
    );

    initial half_q = 1'b0;
    always @(posedge clk_i) if (swap) half_q <= !half_q;

    always_ff @(posedge clk_i) begin
      {write_q, row_q} <= {write, row};
      draining_q       <= !rst_i && (swap || (draining_q && !drained));
    end
    assign {half_o, load_busy_o} = {half_q, waiting || draining_q};
    assign load_o = {write_q && !rst_i, !half_q, row_q, word};
  end endgenerate
endmodule
