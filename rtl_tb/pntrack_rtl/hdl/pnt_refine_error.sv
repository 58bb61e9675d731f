// The phase error that each sample stands for, from a table of one quadrant. Model: fixed/blocks/refine_error.py.
module pnt_refine_error #(
  parameter     TABLE_FILE = "refine_table.mem",
  parameter int PASS       = 0
) (
  input  logic                                                 clk_i,
  input  logic [    pnt_pkg::LANES*2*pnt_pkg::OUTPUT_BITS-1:0] samples_i,
  input  logic [       pnt_pkg::DECISION_SCALE_VALUE_BITS-1:0] scale_i,
  // These two come two cycles behind the two above.
  input  logic [               pnt_pkg::REFINE_TABLE_BITS-1:0] table_i,
  input  logic                                                 half_i,
  output logic [pnt_pkg::LANES*pnt_pkg::REFINE_ERROR_BITS-1:0] error_o,
  input  logic [                 pnt_pkg::TABLE_LOAD_BITS-1:0] load_i
);
  localparam int LANES = pnt_pkg::LANES;
  localparam int BITS = pnt_pkg::OUTPUT_BITS;
  localparam int CELL_BITS = pnt_pkg::REFINE_CELL_BITS;
  localparam int ERROR_BITS = pnt_pkg::REFINE_ERROR_BITS;
  localparam int WORD_BITS = (pnt_pkg::REFINE_PASSES > 0 ? pnt_pkg::REFINE_PASSES : 1) * ERROR_BITS;
  localparam int DEPTH = pnt_pkg::REFINE_TABLE_COUNT << 2 * CELL_BITS;
  localparam int ADDRESS_BITS = $clog2(DEPTH);
  genvar lane;

  logic [pnt_pkg::REFINE_TABLE_BITS-1:0] table_q;
  logic half_q;
  always_ff @(posedge clk_i) {table_q, half_q} <= {table_i, half_i};

  // A word holds the entries of all passes. Synthesis drops those that this pass does not read.
  wire [LANES*ADDRESS_BITS-1:0] address;
  wire [LANES*WORD_BITS-1:0] word;
  wire unused_passes = |word;
  pnt_table #(
    .FILE(TABLE_FILE), .DEPTH(DEPTH), .ADDRESS_BITS(ADDRESS_BITS), .WORD_BITS(WORD_BITS), .READS(LANES)
  ) u_table (
    .clk_i, .half_i(half_q), .address_i(address), .word_o(word), .load_i
  );

  generate for (lane = 0; lane < LANES; lane++) begin : g_lane
    logic negative_re, negative_im;
    logic [CELL_BITS-1:0] cell_re, cell_im;
    pnt_cell u_cell_re (
      .clk_i, .word_i(samples_i[2*lane*BITS+:BITS]), .scale_i, .negative_o(negative_re), .cell_o(cell_re)
    );
    pnt_cell u_cell_im (
      .clk_i, .word_i(samples_i[(2*lane+1)*BITS+:BITS]), .scale_i, .negative_o(negative_im), .cell_o(cell_im)
    );

    // A quarter turn keeps the phase error, and swaps the rails.
    wire swap = negative_re ^ negative_im;
    assign address[lane*ADDRESS_BITS+:ADDRESS_BITS] =
        ADDRESS_BITS'({table_q, swap ? {cell_im, cell_re} : {cell_re, cell_im}});
    assign error_o[lane*ERROR_BITS+:ERROR_BITS] = word[lane*WORD_BITS+PASS*ERROR_BITS+:ERROR_BITS];
  end endgenerate
endmodule
