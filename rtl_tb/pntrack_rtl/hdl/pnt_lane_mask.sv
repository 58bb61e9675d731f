// Which lanes of a beat are marked in a table of the package. Latency 1.
module pnt_lane_mask #(
  parameter MASKS = pnt_pkg::PILOT_MASKS
) (
  input  logic                          clk_i,
  input  logic [pnt_pkg::BEAT_BITS-1:0] beat_i,
  output logic [    pnt_pkg::LANES-1:0] marked_o
);
  localparam int SIZE = 1 << pnt_pkg::BEAT_BITS;
  genvar lane;

  wire unused_if_none_is_marked = |{clk_i, beat_i};

  generate for (lane = 0; lane < pnt_pkg::LANES; lane++) begin : g_lane
    localparam logic [SIZE-1:0] MASK = MASKS[lane*SIZE+:SIZE];
    // A constant lets synthesis remove all the pilot logic of a lane that never carries one.
    if (MASK == '0) begin : g_never
      assign marked_o[lane] = 1'b0;
    end else begin : g_table
      logic marked_q;
      always_ff @(posedge clk_i) marked_q <= MASK[beat_i];
      assign marked_o[lane] = marked_q;
    end
  end endgenerate
endmodule
