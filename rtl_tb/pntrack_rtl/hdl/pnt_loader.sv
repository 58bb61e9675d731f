// Gathers the words of a load into ROWS rows, and finds the boundary between two symbols at which a commit acts.
module pnt_loader #(
  parameter int ROWS       = 2,
  parameter int INDEX_BITS = 1,
  parameter int ROW_BITS   = 32
) (
  input logic clk_i,
  input logic rst_i,
  // The symbols, whose beats come in cycles in a row.
  input logic valid_i,
  input logic last_i,

  input  logic        load_begin_i,
  input  logic        load_word_i,
  input  logic        load_commit_i,
  input  logic [31:0] load_data_i,
  output logic        load_complete_o,
  output logic        load_busy_o,
  output logic [31:0] load_symbol_o,

  // A row's word follows one cycle behind its write and its number.
  output logic                  write_o,
  output logic [INDEX_BITS-1:0] row_o,
  output logic [  ROW_BITS-1:0] word_o,
  // From the next cycle on, symbols take what was loaded.
  output logic                  swap_o
);
  localparam int WORDS = (ROW_BITS + 31) / 32;
  localparam int WORD_COUNT_BITS = $clog2(WORDS + 1);

  logic [WORD_COUNT_BITS-1:0] unused_word;
  logic [32*WORDS-1:0] staged_q;
  logic [31:0] symbols_q;
  logic last_word, last_row;

  wire restart = rst_i || load_begin_i || load_commit_i;
  wire row_done = load_word_i && last_word;
  wire swap = !rst_i && load_busy_o && (!valid_i || last_i);
  wire [31:0] symbols_d = symbols_q + 32'(valid_i && last_i);
  // What outlasts a reset must not change during one: at power-up the other flip-flops hold anything.
  assign {write_o, word_o, swap_o} = {row_done && !rst_i, staged_q[ROW_BITS-1:0], swap};

  pnt_counter #(.COUNT(WORDS), .BITS(WORD_COUNT_BITS)) u_word (
    .clk_i, .rst_i(restart), .step_i(load_word_i), .count_o(unused_word), .last_o(last_word)
  );
  pnt_counter #(.COUNT(ROWS), .BITS(INDEX_BITS)) u_row (
    .clk_i, .rst_i(restart), .step_i(row_done), .count_o(row_o), .last_o(last_row)
  );

  always_ff @(posedge clk_i) begin
    if (load_word_i) staged_q <= (32 * WORDS)'({load_data_i, staged_q} >> 32);
    load_complete_o <= !restart && (load_complete_o || (row_done && last_row));

    if (rst_i) begin
      load_busy_o   <= 1'b0;
      symbols_q     <= '0;
      load_symbol_o <= '0;
    end else begin
      load_busy_o <= load_commit_i || (load_busy_o && !swap);
      symbols_q   <= symbols_d;
      if (swap) load_symbol_o <= symbols_d;
    end
  end
endmodule
