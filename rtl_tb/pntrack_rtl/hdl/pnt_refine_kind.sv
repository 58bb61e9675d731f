// What a pass does with each beat: its table, gain and stages, and which samples its window may join.
// Without grants every packet is of the one kind. Model: pass_kind in config/refine.py.
module pnt_refine_kind #(
  parameter     WINDOW_FILE = "refine_window.mem",
  parameter int PASS        = 0
) (
  input logic                            clk_i,
  input logic                            rst_i,
  input logic                            valid_i,
  input logic                            last_i,
  input logic [pnt_pkg::PACKET_BITS-1:0] packet_i,
  input logic                            half_i,

  // Latency 2.
  output logic [      pnt_pkg::REFINE_TABLE_BITS-1:0] table_o,
  output logic                                        half_o,
  // Latency REFINE_ERROR_LATENCY. A lane is joined if the window reaches from its sample to the one before.
  output logic [                  pnt_pkg::LANES-1:0] joined_o,
  output logic [pnt_pkg::REFINE_STAGE_COUNT_BITS-1:0] stages_o,
  output logic [       pnt_pkg::REFINE_GAIN_BITS-1:0] gain_o,

  input logic [pnt_pkg::TABLE_LOAD_BITS-1:0] load_i
);
  localparam int LANES = pnt_pkg::LANES;
  localparam int KINDS = pnt_pkg::REFINE_KINDS;
  localparam int DEPTH = (pnt_pkg::REFINE_PASSES > 0 ? pnt_pkg::REFINE_PASSES : 1) * KINDS;
  localparam int ADDRESS_BITS = DEPTH > 1 ? $clog2(DEPTH) : 1;
  localparam int STAGE_BITS = pnt_pkg::REFINE_STAGE_COUNT_BITS;
  localparam int SETTING_BITS = pnt_pkg::REFINE_GAIN_BITS + STAGE_BITS;
  localparam int INDEX_BITS = pnt_pkg::PACKET_SIZE_BITS;
  localparam logic [(16<<INDEX_BITS)-1:0] SIZES = pnt_pkg::SIZES, WRAPS = pnt_pkg::SIZE_WRAPS;
  localparam logic [(2<<INDEX_BITS)-1:0] CLASSES = pnt_pkg::SIZE_CLASSES;
  localparam logic [7:0] RANKS = pnt_pkg::MODULATION_RANKS, TABLE_OF_START = pnt_pkg::REFINE_TABLE_OF_START;
  genvar lane;

  wire [INDEX_BITS-1:0] index = packet_i[pnt_pkg::PACKET_SIZE_LSB+:INDEX_BITS];
  wire [2:0] pattern = packet_i[pnt_pkg::PACKET_PATTERN_LSB+:3];
  wire [1:0] source = packet_i[pnt_pkg::PACKET_SOURCE_LSB+:2];
  wire is_held = 32'(source) != pnt_pkg::SOURCE_OWN && pattern != '0;
  wire unused_fields = |packet_i;

  logic [pnt_pkg::BEAT_BITS-1:0] beat_q, beat_qq;
  logic [15:0] size_q, wrap_q;
  logic [2:0] start_q;
  logic [1:0] rank_q, class_q;
  logic [ADDRESS_BITS-1:0] address_q;
  logic [LANES-1:0] within_q, within_qq, joined_q;
  logic valid_q, half_q;

  // How many stages each kind uses. The others only delay, so the latency does not depend on the design.
  logic [pnt_pkg::REFINE_WINDOW_BITS-1:0] setting;
  pnt_table #(
    .FILE(WINDOW_FILE), .STYLE("auto"), .DEPTH(DEPTH), .ADDRESS_BITS(ADDRESS_BITS),
    .WORD_BITS(pnt_pkg::REFINE_WINDOW_BITS), .FIRST_ROW(pnt_pkg::TABLE_WINDOW_ROW)
  ) u_table (
    .clk_i, .half_i(half_o), .address_i(address_q), .word_o(setting), .load_i
  );

  always_ff @(posedge clk_i) begin
    beat_q <= !rst_i && valid_i && !last_i ? beat_q + 1'b1 : '0;

    {valid_q, beat_qq} <= {valid_i, beat_q};
    {size_q, wrap_q}   <= {SIZES[16*index+:16], WRAPS[16*index+:16]};
    rank_q             <= RANKS[2*packet_i[pnt_pkg::PACKET_MODULATION_LSB+:2]+:2];
    start_q            <= is_held ? 3'(pnt_pkg::PATTERNS - 1) + 3'(source) : pattern;
    class_q            <= CLASSES[2*index+:2];
    half_q             <= half_i;

    half_o    <= half_q;
    table_o   <= (pnt_pkg::REFINE_TABLE_BITS)'({rank_q, TABLE_OF_START[start_q]});
    address_q <= ADDRESS_BITS'(PASS * KINDS) + ADDRESS_BITS'({rank_q, start_q, class_q});

    within_qq <= within_q;
    joined_q  <= within_qq;

    {gain_o, stages_o} <= SETTING_BITS'(setting);
    joined_o           <= joined_q & {LANES{setting[STAGE_BITS-1:0] != '0}};
  end

  // The phase jumps at the wrap, so the sample there starts anew as the first one does.
  generate for (lane = 0; lane < LANES; lane++) begin : g_lane
    wire [15:0] sample = 16'(beat_qq) << $clog2(LANES) | 16'(lane);
    always_ff @(posedge clk_i) within_q[lane] <= valid_q && sample != '0 && sample != wrap_q && sample < size_q;
  end endgenerate
endmodule
