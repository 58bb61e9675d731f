// In each lane, the sum of the last SUMMED_PILOTS words up to that lane, for I or Q. At the last pilot of a group
// that is the group's sum, wherever the beats cut the group. Model: fixed/blocks/group_sum.py.
module pnt_group_sum (
  input  logic                                          clk_i,
  input  logic                                          valid_i,
  // Only with grants: this beat's groups have two pilots, not four.
  input  logic                                          pairs_i,
  input  logic [pnt_pkg::LANES*pnt_pkg::PILOT_BITS-1:0] pilot_i,
  output logic [pnt_pkg::LANES*pnt_pkg::GROUP_BITS-1:0] group_o
);
  localparam int BITS = pnt_pkg::PILOT_BITS;
  localparam int SIZE = pnt_pkg::SUMMED_PILOTS;
  localparam int LANES = pnt_pkg::LANES;
  genvar lane;

  generate if (SIZE == 1) begin : g_single
    wire unused_control = clk_i | valid_i | pairs_i;
    assign group_o = pilot_i;
  end else begin : g_sums
    logic [(SIZE-1)*BITS-1:0] earlier_q;
    wire [(LANES+SIZE-1)*BITS-1:0] window = {pilot_i, earlier_q};
    always_ff @(posedge clk_i) if (valid_i) earlier_q <= window[LANES*BITS+:(SIZE-1)*BITS];

    wire [SIZE*BITS-1:0] counted = {(SIZE * BITS) {1'b1}} << (pnt_pkg::GRANTS != 0 && pairs_i ? 2 * BITS : 0);

    for (lane = 0; lane < LANES; lane++) begin : g_lane
      pnt_adder_tree #(.TERMS(SIZE), .IN_BITS(BITS), .OUT_BITS(pnt_pkg::GROUP_BITS)) u_sum (
        .clk_i, .terms_i(window[lane*BITS+:SIZE*BITS] & counted),
        .sum_o(group_o[lane*pnt_pkg::GROUP_BITS+:pnt_pkg::GROUP_BITS])
      );
    end
  end endgenerate
endmodule
