// The phase error that each sample stands for, from a table of one quadrant. Model: fixed/blocks/refine_error.py.
module pnt_refine_error #(
  parameter     TABLE_FILE = "refine_table.mem",
  parameter int PASS       = 0
) (
  input  logic                                                 clk_i,
  input  logic [    pnt_pkg::LANES*2*pnt_pkg::OUTPUT_BITS-1:0] samples_i,
  input  logic [       pnt_pkg::DECISION_SCALE_VALUE_BITS-1:0] scale_i,
  // Two cycles behind the two above.
  input  logic [               pnt_pkg::REFINE_TABLE_BITS-1:0] table_i,
  output logic [pnt_pkg::LANES*pnt_pkg::REFINE_ERROR_BITS-1:0] error_o
);
  localparam int LANES = pnt_pkg::LANES;
  localparam int BITS = pnt_pkg::OUTPUT_BITS;
  localparam int SCALE_BITS = pnt_pkg::DECISION_SCALE_VALUE_BITS;
  localparam int PRODUCT_BITS = BITS + SCALE_BITS + 1;
  localparam int CELL_BITS = pnt_pkg::REFINE_CELL_BITS;
  localparam int ERROR_BITS = pnt_pkg::REFINE_ERROR_BITS;
  localparam int PASSES = pnt_pkg::REFINE_PASSES > 0 ? pnt_pkg::REFINE_PASSES : 1;
  localparam int DEPTH = pnt_pkg::REFINE_TABLE_COUNT << 2 * CELL_BITS;
  localparam int ADDRESS_BITS = $clog2(DEPTH);
  genvar lane, part;

  // A word holds the entries of all passes. Synthesis drops those that this pass does not read.
  // Left to itself, Yosys builds the table from LUTs, once for every lane.
  (* rom_style = "block" *) logic [PASSES*ERROR_BITS-1:0] memory[0:DEPTH-1];
  initial $readmemh(TABLE_FILE, memory);

  generate for (lane = 0; lane < LANES; lane++) begin : g_lane
    for (part = 0; part < 2; part++) begin : g_part
      logic [PRODUCT_BITS-1:0] product;
      pnt_multiply #(.A_BITS(BITS), .B_BITS(SCALE_BITS + 1)) u_multiply (
        .clk_i, .a_i(samples_i[(2*lane+part)*BITS+:BITS]), .b_i({1'b0, scale_i}), .product_o(product)
      );

      // Inverting the bits mirrors a cell: -1 becomes 0.
      wire negative = product[PRODUCT_BITS-1];
      wire [PRODUCT_BITS-1:0] scaled = (product ^ {PRODUCT_BITS{negative}}) >> pnt_pkg::REFINE_SCALE_SHIFT;
      wire [CELL_BITS-1:0] cell_index = scaled[PRODUCT_BITS-1:CELL_BITS] != '0 ? '1 : scaled[CELL_BITS-1:0];
    end

    // A quarter turn keeps the phase error, and swaps the rails.
    wire swap = g_part[0].negative ^ g_part[1].negative;
    wire [CELL_BITS-1:0] cell_re = g_part[0].cell_index, cell_im = g_part[1].cell_index;
    logic [ADDRESS_BITS-1:0] address_q;
    logic [PASSES*ERROR_BITS-1:0] word_q;
    logic [ERROR_BITS-1:0] error_q;
    wire unused_passes = |word_q;
    always_ff @(posedge clk_i) begin
      address_q <= ADDRESS_BITS'({table_i, swap ? {cell_im, cell_re} : {cell_re, cell_im}});
      word_q    <= memory[address_q];
      error_q   <= word_q[PASS*ERROR_BITS+:ERROR_BITS];
    end
    assign error_o[lane*ERROR_BITS+:ERROR_BITS] = error_q;
  end endgenerate
endmodule
