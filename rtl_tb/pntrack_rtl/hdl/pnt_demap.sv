// The soft bits of the data samples, from a table of one quadrant that serves both rails. Latency DEMAP_LATENCY.
// A symbol's beats come in cycles in a row, each with its scale. Model: fixed/blocks/demap.py.
module pnt_demap #(
  parameter TABLE_FILE = "llr_table.mem"
) (
  input logic                                             clk_i,
  input logic                                             rst_i,
  input logic                                             valid_i,
  input logic                                             last_i,
  input logic [pnt_pkg::LANES*2*pnt_pkg::OUTPUT_BITS-1:0] output_i,
  input logic [   pnt_pkg::DECISION_SCALE_VALUE_BITS-1:0] scale_i,
  // Only with grants.
  input logic [                 pnt_pkg::PACKET_BITS-1:0] packet_i,
  // Only with RELOADABLE: the outputs of pnt_table_loader.
  input logic                                             half_i,
  input logic [             pnt_pkg::TABLE_LOAD_BITS-1:0] load_i,

  // A lane has DEMAP_QM soft bits, the first lowest, and a flag for each pair of them. A pair that is not kept is zeros.
  output logic                                                                valid_o,
  output logic [pnt_pkg::LANES*pnt_pkg::DEMAP_QM*pnt_pkg::DEMAP_LLR_BITS-1:0] llr_o,
  output logic [                      pnt_pkg::LANES*pnt_pkg::DEMAP_QM/2-1:0] kept_o
);
  localparam int LANES = pnt_pkg::LANES;
  localparam int BITS = pnt_pkg::OUTPUT_BITS;
  localparam int CELL_BITS = pnt_pkg::DEMAP_CELL_BITS;
  localparam int CROSS_BITS = pnt_pkg::DEMAP_CROSS_BITS;
  localparam int LLR_BITS = pnt_pkg::DEMAP_LLR_BITS;
  localparam int PAIRS = pnt_pkg::DEMAP_QM / 2;
  localparam int WORD_BITS = PAIRS * LLR_BITS;
  localparam int DEPTH = pnt_pkg::DEMAP_TABLE_COUNT << CELL_BITS + CROSS_BITS;
  localparam int ADDRESS_BITS = $clog2(DEPTH);
  localparam int TO_ADDRESS = 3, TO_WORD = TO_ADDRESS + 2, TO_RAIL = pnt_pkg::DEMAP_LATENCY - 1;
  localparam logic [7:0] RANKS = pnt_pkg::MODULATION_RANKS;
  genvar lane, part, pair;

  wire [1:0] code = packet_i[pnt_pkg::PACKET_MODULATION_LSB+:2];
  wire has_pilots = 32'(packet_i[pnt_pkg::PACKET_SOURCE_LSB+:2]) == pnt_pkg::SOURCE_OWN;
  logic [2:0] table_index;
  logic [1:0] last_pair;
  logic half;
  pnt_delay #(.BITS(4), .CYCLES(TO_ADDRESS)) u_table_index (
    .clk_i, .rst_i(1'b0), .data_i({half_i, RANKS[2*code+:2], !has_pilots}), .data_o({half, table_index})
  );
  pnt_delay #(.BITS(2), .CYCLES(TO_RAIL)) u_last_pair (
    .clk_i, .rst_i(1'b0), .data_i(pnt_pkg::GRANTS != 0 ? code : 2'(PAIRS - 1)), .data_o(last_pair)
  );
  pnt_delay #(.CYCLES(pnt_pkg::DEMAP_LATENCY)) u_valid (.clk_i, .rst_i, .data_i(valid_i), .data_o(valid_o));

  logic [LANES-1:0] is_data;
  pnt_data_lanes #(.LATENCY(TO_RAIL)) u_data_lanes (.clk_i, .rst_i, .valid_i, .last_i, .packet_i, .is_data_o(is_data));

  wire [LANES*2*ADDRESS_BITS-1:0] address;
  wire [LANES*2*WORD_BITS-1:0] word;
  pnt_table #(
    .FILE(TABLE_FILE), .DEPTH(DEPTH), .ADDRESS_BITS(ADDRESS_BITS), .WORD_BITS(WORD_BITS), .READS(2 * LANES),
    .FIRST_ROW(pnt_pkg::TABLE_LLR_ROW)
  ) u_table (
    .clk_i, .half_i(half), .address_i(address), .word_o(word), .load_i
  );

  generate for (lane = 0; lane < LANES; lane++) begin : g_lane
    wire [2*CELL_BITS-1:0] own;
    wire [PAIRS-1:0] kept;
    for (pair = 0; pair < PAIRS; pair++) begin : g_kept
      assign kept[pair] = is_data[lane] && 32'(last_pair) + 1 > pair;
    end
    always_ff @(posedge clk_i) kept_o[lane*PAIRS+:PAIRS] <= kept;

    for (part = 0; part < 2; part++) begin : g_part
      localparam int RAIL = 2 * lane + part;
      logic sign, negative;
      pnt_cell #(.SHIFT(pnt_pkg::DEMAP_SCALE_SHIFT), .CELL_BITS(CELL_BITS)) u_cell (
        .clk_i, .word_i(output_i[RAIL*BITS+:BITS]), .scale_i, .negative_o(sign), .cell_o(own[part*CELL_BITS+:CELL_BITS])
      );
      pnt_delay #(.CYCLES(TO_WORD - TO_ADDRESS)) u_negative (.clk_i, .rst_i(1'b0), .data_i(sign), .data_o(negative));

      // The other rail's cell loses its low bits.
      assign address[RAIL*ADDRESS_BITS+:ADDRESS_BITS] = ADDRESS_BITS'(
          {table_index, own[part*CELL_BITS+:CELL_BITS], own[(1-part)*CELL_BITS+:CELL_BITS]} >> CELL_BITS - CROSS_BITS);

      // A rail's first bit is its sign, and the others depend on its magnitude alone (TS 38.211 5.1).
      for (pair = 0; pair < PAIRS; pair++) begin : g_bit
        wire [LLR_BITS-1:0] entry = word[RAIL*WORD_BITS+pair*LLR_BITS+:LLR_BITS];
        logic [LLR_BITS-1:0] rail;
        pnt_delay #(.BITS(LLR_BITS), .CYCLES(TO_RAIL - TO_WORD)) u_rail (
          .clk_i, .rst_i(1'b0), .data_i(pair == 0 && negative ? -entry : entry), .data_o(rail)
        );

        // A sample's bits are those of I and of Q in turn.
        always_ff @(posedge clk_i) llr_o[((lane*PAIRS+pair)*2+part)*LLR_BITS+:LLR_BITS] <= kept[pair] ? rail : '0;
      end
    end
  end endgenerate
endmodule
