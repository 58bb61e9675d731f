// Undoes the CORDIC's gain for I or Q, then rounds and saturates to the output format. Model: fixed/blocks/gain.py.
module pnt_gain (
  input  logic                                    clk_i,
  input  logic signed [pnt_pkg::ROTATED_BITS-1:0] rotated_i,
  output logic signed [ pnt_pkg::OUTPUT_BITS-1:0] output_o,
  output logic                                    saturated_o
);
  localparam int BITS = pnt_pkg::GAIN_PRODUCT_BITS;
  localparam int TERMS = pnt_pkg::GAIN_TERMS;
  localparam logic [32*TERMS-1:0] SHIFTS = pnt_pkg::GAIN_SHIFTS;
  localparam logic [TERMS-1:0] NEGATIVE = pnt_pkg::GAIN_NEGATIVE;
  genvar term;

  // The exact product, one signed digit of the constant per stage. The first digit is positive.
  generate for (term = 0; term < TERMS; term++) begin : g_term
    logic signed [pnt_pkg::ROTATED_BITS-1:0] rotated;
    logic signed [BITS-1:0] product;
    wire signed [BITS-1:0] shifted = BITS'(rotated) <<< SHIFTS[32*term+:32];

    if (term < 2) begin : g_now
      assign rotated = rotated_i;
    end else begin : g_later
      always_ff @(posedge clk_i) rotated <= g_term[term-1].rotated;
    end

    if (term == 0) begin : g_first
      assign product = shifted;
    end else if (NEGATIVE[term]) begin : g_subtract
      always_ff @(posedge clk_i) product <= g_term[term-1].product - shifted;
    end else begin : g_add
      always_ff @(posedge clk_i) product <= g_term[term-1].product + shifted;
    end
  end endgenerate

  pnt_saturate #(
    .IN_BITS(BITS), .DROP(pnt_pkg::GAIN_PRODUCT_FRAC - pnt_pkg::OUTPUT_FRAC), .OUT_BITS(pnt_pkg::OUTPUT_BITS)
  ) u_saturate (
    .clk_i, .word_i(g_term[TERMS-1].product), .word_o(output_o), .saturated_o
  );
endmodule
