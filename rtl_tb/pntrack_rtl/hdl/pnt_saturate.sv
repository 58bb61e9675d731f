// Rounds away DROP low bits, then clamps to OUT_BITS. Latency 2.
module pnt_saturate #(
  parameter int IN_BITS  = 8,
  parameter int DROP     = 2,
  parameter int OUT_BITS = 4
) (
  input  logic                       clk_i,
  input  logic signed [ IN_BITS-1:0] word_i,
  output logic signed [OUT_BITS-1:0] word_o,
  output logic                       saturated_o
);
  localparam int ROUNDED_BITS = IN_BITS - DROP + 1;

  logic signed [ROUNDED_BITS-1:0] rounded;
  pnt_round #(.IN_BITS(IN_BITS), .DROP(DROP), .OUT_BITS(ROUNDED_BITS)) u_round (.clk_i, .word_i, .word_o(rounded));

  wire negative = rounded[ROUNDED_BITS-1];
  wire too_large = rounded[ROUNDED_BITS-1:OUT_BITS-1] != {(ROUNDED_BITS - OUT_BITS + 1) {negative}};

  always_ff @(posedge clk_i) begin
    word_o      <= too_large ? {negative, {(OUT_BITS - 1) {!negative}}} : rounded[OUT_BITS-1:0];
    saturated_o <= too_large;
  end
endmodule
