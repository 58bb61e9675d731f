// The ECP5's 18 x 18 multiplier for simulation, after Lattice's description of the sysDSP slice. Each operand has an
// input register, and the product a pipeline and an output register; a register whose clock is NONE is a wire.
//
// Only CLK0, CE0 and a synchronous RST0 are modelled, with both operands from their own pins. Any other setting ends the
// simulation, and the pins of the shift chains and of the other clocks are missing, so a design that uses them fails.
module MULT18X18D #(
  parameter REG_INPUTA_CLK   = "NONE", REG_INPUTA_CE   = "CE0", REG_INPUTA_RST   = "RST0",
  parameter REG_INPUTB_CLK   = "NONE", REG_INPUTB_CE   = "CE0", REG_INPUTB_RST   = "RST0",
  parameter REG_INPUTC_CLK   = "NONE", REG_INPUTC_CE   = "CE0", REG_INPUTC_RST   = "RST0",
  parameter REG_PIPELINE_CLK = "NONE", REG_PIPELINE_CE = "CE0", REG_PIPELINE_RST = "RST0",
  parameter REG_OUTPUT_CLK   = "NONE", REG_OUTPUT_CE   = "CE0", REG_OUTPUT_RST   = "RST0",
  parameter CLK0_DIV = "ENABLED", CLK1_DIV = "ENABLED", CLK2_DIV = "ENABLED", CLK3_DIV = "ENABLED",
  parameter HIGHSPEED_CLK = "NONE", GSR = "ENABLED", CAS_MATCH_REG = "FALSE",
  parameter SOURCEB_MODE = "B_SHIFT", MULT_BYPASS = "DISABLED", RESETMODE = "SYNC"
) (
  input  wire A17, A16, A15, A14, A13, A12, A11, A10, A9, A8, A7, A6, A5, A4, A3, A2, A1, A0,
  input  wire B17, B16, B15, B14, B13, B12, B11, B10, B9, B8, B7, B6, B5, B4, B3, B2, B1, B0,
  input  wire C17, C16, C15, C14, C13, C12, C11, C10, C9, C8, C7, C6, C5, C4, C3, C2, C1, C0,
  input  wire SIGNEDA, SIGNEDB, SOURCEA, SOURCEB, CLK0, CE0, RST0,
  output wire P35, P34, P33, P32, P31, P30, P29, P28, P27, P26, P25, P24, P23, P22, P21, P20, P19, P18,
  output wire P17, P16, P15, P14, P13, P12, P11, P10, P9, P8, P7, P6, P5, P4, P3, P2, P1, P0
);
  // A nineteenth bit carries the sign, so that one signed product serves both kinds of operand.
  wire signed [18:0] a = {SIGNEDA && A17, A17, A16, A15, A14, A13, A12, A11, A10, A9, A8, A7, A6, A5, A4, A3, A2, A1, A0};
  wire signed [18:0] b = {SIGNEDB && B17, B17, B16, B15, B14, B13, B12, B11, B10, B9, B8, B7, B6, B5, B4, B3, B2, B1, B0};

  logic signed [18:0] a_q, b_q;
  logic [35:0] product_q, piped_q;
  wire signed [18:0] a_held = REG_INPUTA_CLK == "NONE" ? a : a_q;
  wire signed [18:0] b_held = REG_INPUTB_CLK == "NONE" ? b : b_q;
  wire signed [35:0] product = 36'(a_held) * 36'(b_held);
  wire [35:0] piped = REG_PIPELINE_CLK == "NONE" ? product : product_q;
  assign {
    P35, P34, P33, P32, P31, P30, P29, P28, P27, P26, P25, P24, P23, P22, P21, P20, P19, P18,
    P17, P16, P15, P14, P13, P12, P11, P10, P9, P8, P7, P6, P5, P4, P3, P2, P1, P0
  } = REG_OUTPUT_CLK == "NONE" ? piped : piped_q;

  task automatic require(input logic is_modelled, input string what);
    if (!is_modelled) $fatal(1, "MULT18X18D: this %s is not modelled", what);
  endtask

  always @(posedge CLK0) begin
    if ({SOURCEA, SOURCEB} !== 2'b00) require(1'b0, "SOURCEA or SOURCEB");
    if (^{CE0, RST0} === 1'bx) require(1'b0, "open CE0 or RST0");
    if (RST0) {a_q, b_q, product_q, piped_q} <= '0;
    else if (CE0) {a_q, b_q, product_q, piped_q} <= {a, b, product, piped};
  end

  initial begin
    require(REG_INPUTA_CLK == "NONE" || REG_INPUTA_CLK == "CLK0", "REG_INPUTA_CLK");
    require(REG_INPUTB_CLK == "NONE" || REG_INPUTB_CLK == "CLK0", "REG_INPUTB_CLK");
    require(REG_PIPELINE_CLK == "NONE" || REG_PIPELINE_CLK == "CLK0", "REG_PIPELINE_CLK");
    require(REG_OUTPUT_CLK == "NONE" || REG_OUTPUT_CLK == "CLK0", "REG_OUTPUT_CLK");
    require(REG_INPUTC_CLK == "NONE", "REG_INPUTC_CLK");
    require({REG_INPUTA_CE, REG_INPUTB_CE, REG_INPUTC_CE, REG_PIPELINE_CE, REG_OUTPUT_CE} == {5{"CE0"}}, "REG_*_CE");
    require({REG_INPUTA_RST, REG_INPUTB_RST, REG_INPUTC_RST, REG_PIPELINE_RST, REG_OUTPUT_RST} == {5{"RST0"}},
            "REG_*_RST");
    require({CLK0_DIV, CLK1_DIV, CLK2_DIV, CLK3_DIV} == {4{"ENABLED"}}, "CLK*_DIV");
    require(HIGHSPEED_CLK == "NONE", "HIGHSPEED_CLK");
    require(GSR == "ENABLED", "GSR");
    require(CAS_MATCH_REG == "FALSE", "CAS_MATCH_REG");
    require(SOURCEB_MODE == "B_SHIFT", "SOURCEB_MODE");
    require(MULT_BYPASS == "DISABLED", "MULT_BYPASS");
    require(RESETMODE == "SYNC", "RESETMODE");
  end
endmodule
