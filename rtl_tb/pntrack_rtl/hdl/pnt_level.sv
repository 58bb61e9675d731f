// The scale that brings the mean power of a grant's symbols so far, or of a slot's, to the nominal one.
// Beats may come with gaps. A symbol that is never completed adds nothing. Model: fixed/blocks/level.py.
module pnt_level (
  input logic                                            clk_i,
  input logic                                            rst_i,
  input logic                                            valid_i,
  input logic [                  pnt_pkg::BEAT_BITS-1:0] beat_i,
  input logic [pnt_pkg::LANES*2*pnt_pkg::INPUT_BITS-1:0] samples_i,
  // With a symbol's last beat; and then whether the symbol starts a grant or a slot.
  input logic                                            complete_i,
  input logic                                            first_i,
  // Only with grants. The lanes that pnt_pilot_places marks come two cycles behind their beat.
  input logic [                pnt_pkg::PACKET_BITS-1:0] packet_i,
  input logic [                      pnt_pkg::LANES-1:0] is_pilot_i,

  // ENERGY_LATENCY behind complete_i.
  output logic [        pnt_pkg::LEVEL_ENERGY_BITS-1:0] energy_o,
  // LEVEL_LATENCY behind it.
  output logic                                          valid_o,
  output logic [pnt_pkg::DECISION_SCALE_VALUE_BITS-1:0] scale_o
);
  localparam int TOTAL_BITS = pnt_pkg::LEVEL_TOTAL_BITS;
  localparam int COUNT_BITS = pnt_pkg::LEVEL_COUNT_BITS;
  localparam int SYMBOL_BITS = $clog2(pnt_pkg::LEVEL_LONGEST + 1);
  localparam int TERMINAL_BITS = pnt_pkg::PACKET_TERMINAL_BITS;
  localparam int LOG_BITS = pnt_pkg::LEVEL_LOG_BITS;
  localparam int MANTISSA_BITS = pnt_pkg::LEVEL_MANTISSA_BITS;
  localparam int SCALE_BITS = pnt_pkg::DECISION_SCALE_VALUE_BITS;
  localparam int EXPONENT_BITS = $clog2(SCALE_BITS);
  // The scale goes with the root of count / total, so its logarithm has one more fraction bit.
  localparam int FRAC = pnt_pkg::LEVEL_LOG_FRAC + 1;
  localparam logic GRANTS = pnt_pkg::GRANTS != 0;
  localparam logic [(16<<pnt_pkg::PACKET_SIZE_BITS)-1:0] SIZES = pnt_pkg::SIZES;
  localparam logic [63:0] PILOTS = pnt_pkg::PATTERN_PILOTS;
  localparam logic [(16<<MANTISSA_BITS)-1:0] EXP_TABLE = pnt_pkg::LEVEL_EXP_TABLE;
  genvar k;

  wire has_pilots = 32'(packet_i[pnt_pkg::PACKET_SOURCE_LSB+:2]) == pnt_pkg::SOURCE_OWN;
  wire unused_fields = |packet_i;
  logic [15:0] size_q;
  logic [7:0] pilots_q;
  logic [COUNT_BITS-1:0] data_samples_q;
  logic has_pilots_q, has_pilots_qq;
  always_ff @(posedge clk_i) begin
    size_q       <= SIZES[16*packet_i[pnt_pkg::PACKET_SIZE_LSB+:pnt_pkg::PACKET_SIZE_BITS]+:16];
    pilots_q     <= has_pilots ? PILOTS[8*packet_i[pnt_pkg::PACKET_PATTERN_LSB+:3]+:8] : '0;
    has_pilots_q <= has_pilots;

    data_samples_q <= COUNT_BITS'(GRANTS ? 32'(size_q) - 32'(pilots_q) : pnt_pkg::DFT_SIZE - pnt_pkg::PILOTS);
    has_pilots_qq  <= has_pilots_q;
  end

  pnt_energy u_energy (
    .clk_i, .valid_i, .beat_i, .samples_i, .is_pilot_i(has_pilots_qq ? is_pilot_i : '0), .energy_o
  );

  logic energy_valid, first;
  logic [TERMINAL_BITS-1:0] terminal, terminal_q;
  logic [COUNT_BITS-1:0] data_samples;
  pnt_delay #(.CYCLES(pnt_pkg::ENERGY_LATENCY)) u_energy_valid (
    .clk_i, .rst_i, .data_i(complete_i), .data_o(energy_valid)
  );
  pnt_delay #(.BITS(1 + TERMINAL_BITS), .CYCLES(pnt_pkg::ENERGY_LATENCY)) u_whose (
    .clk_i, .rst_i(1'b0), .data_i({first_i, packet_i[pnt_pkg::PACKET_TERMINAL_LSB+:TERMINAL_BITS]}),
    .data_o({first, terminal})
  );
  pnt_delay #(.BITS(COUNT_BITS), .CYCLES(pnt_pkg::ENERGY_LATENCY - 2)) u_data_samples (
    .clk_i, .rst_i(1'b0), .data_i(data_samples_q), .data_o(data_samples)
  );
  pnt_delay #(.CYCLES(pnt_pkg::LEVEL_LATENCY - pnt_pkg::ENERGY_LATENCY)) u_valid (
    .clk_i, .rst_i, .data_i(energy_valid), .data_o(valid_o)
  );

  // Each terminal has adders of its own, since a packet may end in every cycle.
  generate for (k = 0; k < pnt_pkg::TERMINALS; k++) begin : g_terminal
    logic [TOTAL_BITS-1:0] total_q;
    logic [COUNT_BITS-1:0] count_q;
    logic [SYMBOL_BITS-1:0] symbols_q;
    logic [TOTAL_BITS+COUNT_BITS-1:0] picked;
    logic is_over_q;
    wire adds = energy_valid && (!GRANTS || terminal == TERMINAL_BITS'(k));
    wire restarts = first || is_over_q;
    always_ff @(posedge clk_i) begin
      if (adds) begin
        total_q   <= (restarts ? '0 : total_q) + TOTAL_BITS'(energy_o);
        count_q   <= (restarts ? '0 : count_q) + data_samples;
        symbols_q <= (restarts ? '0 : symbols_q) + 1'b1;
        is_over_q <= !restarts && 32'(symbols_q) == pnt_pkg::LEVEL_LONGEST - 1;
      end
      if (rst_i) is_over_q <= 1'b1;
    end

    if (k == 0) begin : g_first
      assign picked = {total_q, count_q};
    end else begin : g_next
      assign picked = terminal_q == TERMINAL_BITS'(k) ? {total_q, count_q} : g_terminal[k-1].picked;
    end
  end endgenerate
  wire unused_if_one_terminal = |terminal_q;

  logic [TOTAL_BITS-1:0] total;
  logic [COUNT_BITS-1:0] count;
  always_ff @(posedge clk_i) {terminal_q, total, count} <= {terminal, g_terminal[pnt_pkg::TERMINALS-1].picked};

  logic [LOG_BITS-1:0] log_total, log_count, log_ratio, log_scale;
  pnt_logarithm #(.BITS(TOTAL_BITS)) u_log_total (.clk_i, .word_i(total), .log_o(log_total));
  pnt_logarithm #(.BITS(COUNT_BITS)) u_log_count (.clk_i, .word_i(count), .log_o(log_count));

  logic [EXPONENT_BITS-1:0] exponent, shift;
  logic [MANTISSA_BITS-1:0] mantissa;
  logic [SCALE_BITS-1:0] entry;
  wire unused_fraction = |log_scale;
  always_ff @(posedge clk_i) begin
    log_ratio <= log_count - log_total;
    log_scale <= log_ratio + LOG_BITS'(pnt_pkg::LEVEL_OFFSET);

    if (log_scale[LOG_BITS-1]) {exponent, mantissa} <= '0;
    else if (32'(log_scale[LOG_BITS-2:FRAC]) >= SCALE_BITS)
      {exponent, mantissa} <= {EXPONENT_BITS'(SCALE_BITS - 1), {MANTISSA_BITS{1'b1}}};
    else {exponent, mantissa} <= log_scale[FRAC-MANTISSA_BITS+:EXPONENT_BITS+MANTISSA_BITS];

    entry <= EXP_TABLE[16*mantissa+:SCALE_BITS];
    shift <= EXPONENT_BITS'(SCALE_BITS - 1) - exponent;

    scale_o <= entry >> shift;
  end
endmodule
