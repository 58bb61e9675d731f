// A table from a file, read at READS addresses in each cycle. Latency 2.
//
// With RELOADABLE it has two halves. A symbol reads the one that half_i names, while pnt_table_loader writes the other.
module pnt_table #(
  parameter     FILE         = "refine_table.mem",
  parameter     STYLE        = "block",
  parameter int DEPTH        = 2,
  parameter int ADDRESS_BITS = 1,
  parameter int WORD_BITS    = 1,
  parameter int READS        = 1,
  // Where its words begin among the rows of a load.
  parameter int FIRST_ROW    = 0
) (
  input  logic                                clk_i,
  input  logic                                half_i,
  input  logic [      READS*ADDRESS_BITS-1:0] address_i,
  output logic [         READS*WORD_BITS-1:0] word_o,
  input  logic [pnt_pkg::TABLE_LOAD_BITS-1:0] load_i
);
  localparam int PLACE_BITS = ADDRESS_BITS + pnt_pkg::RELOADABLE;
  localparam int INDEX_BITS = pnt_pkg::TABLE_INDEX_BITS;
  genvar copy, read;

  wire unused_inputs = |{load_i, STYLE};
  generate if (pnt_pkg::RELOADABLE != 0) begin : g_reloadable
    wire write, spare;
    wire [INDEX_BITS-1:0] row;
    assign {write, spare, row} = load_i[pnt_pkg::TABLE_ROW_BITS+:INDEX_BITS+2];

    logic write_q;
    logic [PLACE_BITS-1:0] place_q;
    logic [WORD_BITS-1:0] word_q;
    // What outlasts a reset must not change at power-up.
    initial write_q = 1'b0;
    always @(posedge clk_i) begin
      write_q <= write && 32'(row) + 1 > FIRST_ROW && 32'(row) < FIRST_ROW + DEPTH;
      place_q <= {spare, ADDRESS_BITS'(row - INDEX_BITS'(FIRST_ROW))};
      word_q  <= load_i[WORD_BITS-1:0];
    end
  end endgenerate

  // A block RAM has two ports. Yosys would make the copies itself, but runs out of memory at 16 reads.
  generate for (copy = 0; copy < (READS + 1) / 2; copy++) begin : g_copy
    // Left to itself, Yosys builds a table from LUTs, once for every read. No word is read while it is written.
    (* rom_style = STYLE, no_rw_check *) logic [WORD_BITS-1:0] memory[0:(pnt_pkg::RELOADABLE<<ADDRESS_BITS)+DEPTH-1];
    initial $readmemh(FILE, memory, 0, DEPTH - 1);

    for (read = 2 * copy; read < 2 * copy + 2 && read < READS; read++) begin : g_read
      wire [PLACE_BITS-1:0] place = PLACE_BITS'({half_i, address_i[read*ADDRESS_BITS+:ADDRESS_BITS]});
      logic [WORD_BITS-1:0] word_q, word_qq;
      always_ff @(posedge clk_i) begin
        word_q  <= memory[place];
        word_qq <= word_q;
      end
      assign word_o[read*WORD_BITS+:WORD_BITS] = word_qq;
    end

    if (pnt_pkg::RELOADABLE != 0) begin : g_write
      always @(posedge clk_i) if (g_reloadable.write_q) memory[g_reloadable.place_q] <= g_reloadable.word_q;
    end
  end endgenerate
endmodule
