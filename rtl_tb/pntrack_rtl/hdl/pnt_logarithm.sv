// To the base 2, with LEVEL_LOG_FRAC fraction bits. 0 counts as 1. Latency 3. Model: fixed/blocks/level.py.
module pnt_logarithm #(
  parameter int BITS = pnt_pkg::LEVEL_TOTAL_BITS
) (
  input  logic                               clk_i,
  input  logic [                   BITS-1:0] word_i,
  output logic [pnt_pkg::LEVEL_LOG_BITS-1:0] log_o
);
  localparam int MANTISSA_BITS = pnt_pkg::LEVEL_MANTISSA_BITS;
  localparam int FRAC = pnt_pkg::LEVEL_LOG_FRAC;
  localparam int EXPONENT_BITS = pnt_pkg::LEVEL_LOG_BITS - FRAC;
  localparam logic [(16<<MANTISSA_BITS)-1:0] LOG_TABLE = pnt_pkg::LEVEL_LOG_TABLE;
  genvar k, place;

  // Marks the highest one.
  logic [BITS-1:0] word_q, is_top_q;
  always_ff @(posedge clk_i) word_q <= word_i;
  generate for (k = 0; k < BITS; k++) begin : g_top
    always_ff @(posedge clk_i) is_top_q[k] <= word_i >> k == BITS'(1);
  end endgenerate

  logic [EXPONENT_BITS-1:0] exponent_q;
  generate for (place = 0; place < EXPONENT_BITS; place++) begin : g_exponent
    wire [BITS-1:0] has_bit;
    for (k = 0; k < BITS; k++) begin : g_bit
      assign has_bit[k] = (k >> place) % 2 == 1;
    end
    always_ff @(posedge clk_i) exponent_q[place] <= |(is_top_q & has_bit);
  end endgenerate

  logic [MANTISSA_BITS-1:0] mantissa_q;
  generate for (place = 0; place < MANTISSA_BITS; place++) begin : g_mantissa
    always_ff @(posedge clk_i) mantissa_q[place] <= |(is_top_q & (word_q << MANTISSA_BITS - place));
  end endgenerate

  always_ff @(posedge clk_i) log_o <= {exponent_q, LOG_TABLE[16*mantissa_q+:FRAC]};
endmodule
