// I or Q times the scale, as a sign and a cell of a table. Latency 3.
module pnt_cell #(
  parameter int SHIFT     = pnt_pkg::REFINE_SCALE_SHIFT,
  parameter int CELL_BITS = pnt_pkg::REFINE_CELL_BITS
) (
  input  logic                                          clk_i,
  input  logic [              pnt_pkg::OUTPUT_BITS-1:0] word_i,
  input  logic [pnt_pkg::DECISION_SCALE_VALUE_BITS-1:0] scale_i,
  output logic                                          negative_o,
  output logic [                         CELL_BITS-1:0] cell_o
);
  localparam int SCALE_BITS = pnt_pkg::DECISION_SCALE_VALUE_BITS;
  localparam int PRODUCT_BITS = pnt_pkg::OUTPUT_BITS + SCALE_BITS + 1;

  logic [PRODUCT_BITS-1:0] product;
  pnt_multiply #(.A_BITS(pnt_pkg::OUTPUT_BITS), .B_BITS(SCALE_BITS + 1)) u_multiply (
    .clk_i, .a_i(word_i), .b_i({1'b0, scale_i}), .product_o(product)
  );

  // Inverting the bits mirrors a cell: -1 becomes 0.
  wire negative = product[PRODUCT_BITS-1];
  wire [PRODUCT_BITS-1:0] scaled = (product ^ {PRODUCT_BITS{negative}}) >> SHIFT;
  logic beyond_q;
  logic [CELL_BITS-1:0] low_q;
  always_ff @(posedge clk_i) begin
    negative_o <= negative;
    beyond_q   <= scaled[PRODUCT_BITS-1:CELL_BITS] != '0;
    low_q      <= scaled[CELL_BITS-1:0];
  end
  // The multiplier may lie far away, so the clamp comes behind the register.
  assign cell_o = beyond_q ? '1 : low_q;
endmodule
