// The AXI4-Lite port, one access at a time in each direction. The map is in hardware/registers.py.
module pnt_registers (
  input logic clk_i,
  input logic rst_i,

  input  logic [pnt_pkg::ADDRESS_BITS-1:0] s_axil_awaddr,
  input  logic                             s_axil_awvalid,
  output logic                             s_axil_awready,
  input  logic [                     31:0] s_axil_wdata,
  input  logic [                      3:0] s_axil_wstrb,
  input  logic                             s_axil_wvalid,
  output logic                             s_axil_wready,
  output logic [                      1:0] s_axil_bresp,
  output logic                             s_axil_bvalid,
  input  logic                             s_axil_bready,
  input  logic [pnt_pkg::ADDRESS_BITS-1:0] s_axil_araddr,
  input  logic                             s_axil_arvalid,
  output logic                             s_axil_arready,
  output logic [                     31:0] s_axil_rdata,
  output logic [                      1:0] s_axil_rresp,
  output logic                             s_axil_rvalid,
  input  logic                             s_axil_rready,

  output logic [31:0] sequence_o,
  output logic        sequence_written_o,

  output logic [pnt_pkg::DECISION_SCALE_VALUE_BITS-1:0] decision_scale_o,

  // Two loads side by side: that of the filter, and above it that of the tables.
  output logic [ 1:0] load_begin_o,
  output logic [ 1:0] load_word_o,
  output logic [ 1:0] load_commit_o,
  output logic [31:0] load_data_o,
  input  logic [ 1:0] load_complete_i,
  input  logic [ 1:0] load_busy_i,
  input  logic [63:0] load_symbol_i,

  input logic                                complete_i,
  input logic                                early_tlast_i,
  input logic                                missing_tlast_i,
  input logic                                bad_tkeep_i,
  input logic                                bad_bank_i,
  input logic                                bad_grant_i,
  input logic                                weak_estimate_i,
  input logic [pnt_pkg::ROWS_PER_BEAT*2-1:0] estimate_saturated_i,

  input logic [(pnt_pkg::REFINE_PASSES+1)*pnt_pkg::LANES*2-1:0] output_saturated_i
);
  localparam logic [1:0] OKAY = 2'b00, SLVERR = 2'b10;
  localparam logic RELOADABLE = pnt_pkg::RELOADABLE != 0;
  localparam logic TABLES = pnt_pkg::TABLE_ROWS != 0;
  localparam logic SCALES = pnt_pkg::SCALE_REGISTER != 0;
  localparam logic GRANTS = pnt_pkg::GRANTS != 0;
  localparam int SCALE_BITS = pnt_pkg::DECISION_SCALE_VALUE_BITS;
  localparam int RAILS = pnt_pkg::LANES * 2;
  genvar pass;

  // A write is taken, then decoded, then waits until a commit has taken effect, and then is answered.
  logic [pnt_pkg::ADDRESS_BITS-1:0] address_q;
  logic [31:0] data_q;
  logic whole_word_q, decode_q, settle_q, clear_q;

  wire writing = s_axil_awready || decode_q || settle_q || s_axil_bvalid;
  wire settled = settle_q && load_commit_o == '0 && load_busy_i == '0;
  assign s_axil_wready = s_axil_awready;
  assign load_data_o   = data_q;

  wire sequence_in_range =
      32'(data_q[pnt_pkg::SEQUENCE_SLOT_LSB+:pnt_pkg::SEQUENCE_SLOT_BITS]) < pnt_pkg::SLOTS_PER_FRAME &&
      32'(data_q[pnt_pkg::SEQUENCE_SYMBOL_LSB+:pnt_pkg::SEQUENCE_SYMBOL_BITS]) < pnt_pkg::SYMBOLS_PER_SLOT &&
      32'(data_q[pnt_pkg::SEQUENCE_N_ID_LSB+:pnt_pkg::SEQUENCE_N_ID_BITS]) <= pnt_pkg::MAX_N_ID;

  wire write = decode_q && whole_word_q;
  wire [1:0] load = {write && TABLES, write && RELOADABLE};
  wire to_sequence = write && !GRANTS && 32'(address_q) == pnt_pkg::REG_SEQUENCE && sequence_in_range;
  wire to_clear = write && 32'(address_q) == pnt_pkg::REG_CLEAR;
  wire to_scale = write && SCALES && 32'(address_q) == pnt_pkg::REG_DECISION_SCALE && data_q[31:SCALE_BITS] == '0;
  wire [31:0] address = 32'(address_q);
  wire [1:0] to_begin = load & {address == pnt_pkg::REG_TABLES_BEGIN, address == pnt_pkg::REG_FILTER_BEGIN};
  wire [1:0] to_data =
      load & ~load_complete_i & {address == pnt_pkg::REG_TABLES_DATA, address == pnt_pkg::REG_FILTER_DATA};
  wire [1:0] to_commit = load & load_complete_i &
      {address == pnt_pkg::REG_TABLES_COMMIT, address == pnt_pkg::REG_FILTER_COMMIT && data_q < pnt_pkg::BANKS};

  always_ff @(posedge clk_i) begin
    if (s_axil_awready) {address_q, data_q, whole_word_q} <= {s_axil_awaddr, s_axil_wdata, &s_axil_wstrb};
    if (decode_q)
      s_axil_bresp <= to_sequence || to_clear || to_scale || {to_begin, to_data, to_commit} != '0 ? OKAY : SLVERR;

    if (rst_i) begin
      {s_axil_awready, decode_q, settle_q, s_axil_bvalid} <= '0;
      {sequence_written_o, clear_q, load_begin_o, load_word_o, load_commit_o} <= '0;
      sequence_o <= 32'(pnt_pkg::SEQUENCE_RESET);
      decision_scale_o <= SCALE_BITS'(pnt_pkg::DECISION_SCALE_RESET);
    end else begin
      s_axil_awready <= s_axil_awvalid && s_axil_wvalid && !writing;
      decode_q       <= s_axil_awready;
      settle_q       <= decode_q || (settle_q && !settled);
      s_axil_bvalid  <= settled || (s_axil_bvalid && !s_axil_bready);

      {sequence_written_o, clear_q} <= {to_sequence, to_clear};
      {load_begin_o, load_word_o, load_commit_o} <= {to_begin, to_data, to_commit};
      if (to_sequence) sequence_o <= data_q;
      if (to_scale) decision_scale_o <= data_q[SCALE_BITS-1:0];
    end
  end

  logic [31:0] symbols, early_tlast, missing_tlast, bad_tkeep, bad_bank, sat_estimate, sat_output, weak_estimate;
  logic [31:0] bad_grant;
  wire clear_i = rst_i || clear_q;
  pnt_event_counter u_symbols (.clk_i, .clear_i, .events_i(complete_i), .count_o(symbols));
  pnt_event_counter u_early_tlast (.clk_i, .clear_i, .events_i(early_tlast_i), .count_o(early_tlast));
  pnt_event_counter u_missing_tlast (.clk_i, .clear_i, .events_i(missing_tlast_i), .count_o(missing_tlast));
  pnt_event_counter u_bad_tkeep (.clk_i, .clear_i, .events_i(bad_tkeep_i), .count_o(bad_tkeep));
  pnt_event_counter u_bad_bank (.clk_i, .clear_i, .events_i(bad_bank_i), .count_o(bad_bank));
  pnt_event_counter u_bad_grant (.clk_i, .clear_i, .events_i(bad_grant_i), .count_o(bad_grant));
  pnt_event_counter u_weak_estimate (.clk_i, .clear_i, .events_i(weak_estimate_i), .count_o(weak_estimate));
  pnt_event_counter #(.EVENTS(pnt_pkg::ROWS_PER_BEAT * 2)) u_sat_estimate (
    .clk_i, .clear_i, .events_i(estimate_saturated_i), .count_o(sat_estimate)
  );

  // The paper's path and each pass count by themselves, which keeps the count of ones short.
  generate for (pass = 0; pass <= pnt_pkg::REFINE_PASSES; pass++) begin : g_sat_output
    logic [31:0] count, total;
    pnt_event_counter #(.EVENTS(RAILS)) u_count (
      .clk_i, .clear_i, .events_i(output_saturated_i[pass*RAILS+:RAILS]), .count_o(count)
    );
    if (pass == 0) begin : g_first
      assign total = count;
    end else begin : g_add
      always_ff @(posedge clk_i) total <= clear_i ? '0 : g_sat_output[pass-1].total + count;
    end
  end endgenerate
  assign sat_output = g_sat_output[pnt_pkg::REFINE_PASSES].total;

  assign s_axil_arready = !s_axil_rvalid;

  always_ff @(posedge clk_i) begin
    s_axil_rvalid <= !rst_i && (s_axil_rvalid ? !s_axil_rready : s_axil_arvalid);
    if (s_axil_arready) begin
      s_axil_rresp <= OKAY;
      case (32'(s_axil_araddr))
        pnt_pkg::REG_LAYOUT:        s_axil_rdata <= 32'(pnt_pkg::LAYOUT_ID);
        pnt_pkg::REG_SYMBOLS:       s_axil_rdata <= symbols;
        pnt_pkg::REG_EARLY_TLAST:   s_axil_rdata <= early_tlast;
        pnt_pkg::REG_MISSING_TLAST: s_axil_rdata <= missing_tlast;
        pnt_pkg::REG_BAD_TKEEP:     s_axil_rdata <= bad_tkeep;
        pnt_pkg::REG_BAD_BANK:      s_axil_rdata <= bad_bank;
        pnt_pkg::REG_SAT_ESTIMATE:  s_axil_rdata <= sat_estimate;
        pnt_pkg::REG_SAT_OUTPUT:    s_axil_rdata <= sat_output;
        pnt_pkg::REG_WEAK_ESTIMATE: s_axil_rdata <= weak_estimate;
        pnt_pkg::REG_FILTER_SYMBOL: s_axil_rdata <= load_symbol_i[0+:32];
        default:                    {s_axil_rdata, s_axil_rresp} <= {32'd0, SLVERR};
      endcase
      if (!GRANTS && 32'(s_axil_araddr) == pnt_pkg::REG_SEQUENCE) {s_axil_rdata, s_axil_rresp} <= {sequence_o, OKAY};
      if (GRANTS && 32'(s_axil_araddr) == pnt_pkg::REG_BAD_GRANT) {s_axil_rdata, s_axil_rresp} <= {bad_grant, OKAY};
      if (TABLES && 32'(s_axil_araddr) == pnt_pkg::REG_TABLES_LAYOUT)
        {s_axil_rdata, s_axil_rresp} <= {32'(pnt_pkg::TABLES_LAYOUT_ID), OKAY};
      if (TABLES && 32'(s_axil_araddr) == pnt_pkg::REG_TABLES_SYMBOL)
        {s_axil_rdata, s_axil_rresp} <= {load_symbol_i[32+:32], OKAY};
      if (SCALES && 32'(s_axil_araddr) == pnt_pkg::REG_DECISION_SCALE)
        {s_axil_rdata, s_axil_rresp} <= {32'(decision_scale_o), OKAY};
    end
  end
endmodule
