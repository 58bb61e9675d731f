// With grants: a packet without PT-RS starts from its terminal's last phase. Its angles are those of its fourth power,
// or else zeros. A packet brings FILTER_ROWS angles in a row, and the last gives its last phase. Latency 1.
// Model: fixed/blocks/phase_hold.py.
module pnt_phase_hold (
  input  logic                            clk_i,
  input  logic                            rst_i,
  input  logic                            valid_i,
  input  logic                            last_i,
  input  logic [pnt_pkg::PACKET_BITS-1:0] packet_i,
  input  logic [ pnt_pkg::ANGLE_BITS-1:0] angle_i,
  output logic [ pnt_pkg::ANGLE_BITS-1:0] knot_o
);
  localparam int BITS = pnt_pkg::ANGLE_BITS;
  localparam int TERMINAL_BITS = pnt_pkg::PACKET_TERMINAL_BITS;
  localparam logic FOLLOWS = pnt_pkg::FOURTH_POWER != 0;
  genvar k;

  wire [TERMINAL_BITS-1:0] terminal = packet_i[pnt_pkg::PACKET_TERMINAL_LSB+:TERMINAL_BITS];
  wire has_pilots = 32'(packet_i[pnt_pkg::PACKET_SOURCE_LSB+:2]) == pnt_pkg::SOURCE_OWN;
  // A grant's channel estimate is new, so nothing of an earlier grant applies.
  wire forgets = packet_i[pnt_pkg::PACKET_FIRST_LSB] || packet_i[pnt_pkg::PACKET_PATTERN_LSB+:3] == '0;
  wire unused_fields = |packet_i;

  logic [BITS-1:0] last_phase;
  logic continues_q;
  wire [BITS-1:0] previous = continues_q ? knot_o : forgets ? '0 : last_phase;

  // Of the four phases whose fourth power has this angle, the nearest. An angle of 0 says nothing.
  wire [BITS-3:0] within_quadrant = angle_i[BITS-1:2];
  wire [BITS-2:0] distance = {1'b0, within_quadrant} - {1'b0, previous[BITS-3:0]};
  wire [1:0] quadrant = previous[BITS-1-:2] + 2'(distance[BITS-2]) - 2'(distance[BITS-3]);
  wire is_followed = FOLLOWS && angle_i != '0;
  wire unused_distance = |distance;

  wire [BITS-1:0] knot = has_pilots ? angle_i : is_followed ? {quadrant, within_quadrant} : previous;
  always_ff @(posedge clk_i) {knot_o, continues_q} <= {knot, FOLLOWS && valid_i && !last_i && !rst_i};

  generate for (k = 0; k < pnt_pkg::TERMINALS; k++) begin : g_terminal
    wire is_own = terminal == TERMINAL_BITS'(k);
    logic [BITS-1:0] last_phase_q, picked;
    always_ff @(posedge clk_i)
      if (rst_i) last_phase_q <= '0;
      else if (last_i && is_own) last_phase_q <= knot;

    if (k == 0) begin : g_first
      assign picked = last_phase_q;
    end else begin : g_next
      assign picked = is_own ? last_phase_q : g_terminal[k-1].picked;
    end
  end endgenerate
  assign last_phase = g_terminal[pnt_pkg::TERMINALS-1].picked;
endmodule
