// Which lanes of a beat hold a data sample: no pilot, and not behind the symbol's end.
// A symbol's beats come in cycles in a row. LATENCY is at least 2, and with grants that of pnt_pilot_places.
module pnt_data_lanes #(
  parameter int LATENCY = pnt_pkg::DEMAP_LATENCY - 1
) (
  input  logic                            clk_i,
  input  logic                            rst_i,
  input  logic                            valid_i,
  input  logic                            last_i,
  input  logic [pnt_pkg::PACKET_BITS-1:0] packet_i,
  output logic [      pnt_pkg::LANES-1:0] is_data_o
);
  localparam int LANES = pnt_pkg::LANES;
  localparam logic [(16<<pnt_pkg::PACKET_SIZE_BITS)-1:0] SIZES = pnt_pkg::SIZES;
  genvar lane;

  logic [pnt_pkg::BEAT_BITS-1:0] beat_q;
  always_ff @(posedge clk_i) beat_q <= !rst_i && valid_i && !last_i ? beat_q + 1'b1 : '0;

  logic last, has_pilots;
  logic [pnt_pkg::PACKET_SIZE_BITS-1:0] index;
  logic [LANES-1:0] is_pilot, within_q;
  pnt_delay #(.BITS(1 + pnt_pkg::PACKET_SIZE_BITS), .CYCLES(LATENCY - 1)) u_end (
    .clk_i, .rst_i(1'b0), .data_i({last_i, packet_i[pnt_pkg::PACKET_SIZE_LSB+:pnt_pkg::PACKET_SIZE_BITS]}),
    .data_o({last, index})
  );
  generate for (lane = 0; lane < LANES; lane++) begin : g_lane
    wire [31:0] filled = 32'(SIZES[16*index+:16]) % LANES;
    always_ff @(posedge clk_i) within_q[lane] <= !last || filled == 0 || filled > lane;
  end endgenerate

  generate if (pnt_pkg::GRANTS != 0) begin : g_places
    logic [LANES-1:0] marked, unused_is_end;
    logic [LANES*3-1:0] unused_group;
    logic [LANES*5-1:0] unused_number;
    logic unused_pairs;
    pnt_pilot_places u_pilot_places (
      .clk_i, .beat_i(beat_q), .packet_i, .pairs_o(unused_pairs), .is_pilot_o(marked), .is_end_o(unused_is_end),
      .group_o(unused_group), .number_o(unused_number)
    );
    pnt_delay #(.BITS(LANES), .CYCLES(LATENCY - (pnt_pkg::PILOT_SEQUENCE_LATENCY - 1))) u_is_pilot (
      .clk_i, .rst_i(1'b0), .data_i(marked), .data_o(is_pilot)
    );
    // In a packet without PT-RS it marks the ends of the fourth power's sums.
    pnt_delay #(.CYCLES(LATENCY)) u_has_pilots (
      .clk_i, .rst_i(1'b0), .data_i(32'(packet_i[pnt_pkg::PACKET_SOURCE_LSB+:2]) == pnt_pkg::SOURCE_OWN),
      .data_o(has_pilots)
    );
  end else begin : g_masks
    logic [pnt_pkg::BEAT_BITS-1:0] beat;
    wire unused_packet = |packet_i;
    pnt_delay #(.BITS(pnt_pkg::BEAT_BITS), .CYCLES(LATENCY - 1)) u_beat (
      .clk_i, .rst_i(1'b0), .data_i(beat_q), .data_o(beat)
    );
    pnt_lane_mask u_is_pilot (.clk_i, .beat_i(beat), .marked_o(is_pilot));
    assign has_pilots = 1'b1;
  end endgenerate

  assign is_data_o = within_q & ~(has_pilots ? is_pilot : '0);
endmodule
