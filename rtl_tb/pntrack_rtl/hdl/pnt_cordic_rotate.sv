// A sample times exp(-j 2 pi phase), times the CORDIC's gain of about 1.1644. Model: fixed/blocks/cordic_rotate.py.
module pnt_cordic_rotate (
  input  logic                                    clk_i,
  input  logic signed [  pnt_pkg::INPUT_BITS-1:0] sample_re_i,
  input  logic signed [  pnt_pkg::INPUT_BITS-1:0] sample_im_i,
  input  logic signed [  pnt_pkg::PHASE_BITS-1:0] phase_i,
  output logic signed [pnt_pkg::ROTATED_BITS-1:0] rotated_re_o,
  output logic signed [pnt_pkg::ROTATED_BITS-1:0] rotated_im_o
);
  localparam int BITS = pnt_pkg::ROTATED_BITS;
  localparam int PAD_BITS = pnt_pkg::ROTATED_FRAC - pnt_pkg::INPUT_FRAC;
  localparam int TURNED_BITS = BITS - PAD_BITS;
  localparam int PHASE_BITS = pnt_pkg::PHASE_BITS;
  localparam int ITERATIONS = pnt_pkg::ROTATE_ITERATIONS;
  localparam logic [32*ITERATIONS-1:0] Z_BITS_TABLE = pnt_pkg::ROTATE_Z_BITS;
  localparam logic [32*ITERATIONS-1:0] ATAN_TABLE = pnt_pkg::ROTATE_ATAN;
  genvar i;

  // The angle that is left ahead of iteration i. It loses about a bit in each.
  generate for (i = 0; i < ITERATIONS; i++) begin : g_angle
    localparam int Z_BITS = Z_BITS_TABLE[32*i+:32];
    logic signed [Z_BITS-1:0] z;
    wire below = z[Z_BITS-1];

    if (i == 0) begin : g_quadrant
      always_ff @(posedge clk_i) z <= Z_BITS'(phase_i[PHASE_BITS-3:0]) << pnt_pkg::ROTATE_GUARD_BITS;
    end else begin : g_turn
      localparam logic [Z_BITS-1:0] STEP_Z = ATAN_TABLE[32*(i-1)+:Z_BITS];
      always_ff @(posedge clk_i) z <= Z_BITS'(g_angle[i-1].z) + (g_angle[i-1].below ? STEP_Z : -STEP_Z);
    end
  end endgenerate

  // x and y ahead of iteration i, which shifts by i + 1.
  generate for (i = 0; i <= ITERATIONS; i++) begin : g_stage
    logic signed [BITS-1:0] x, y;

    if (i == 0) begin : g_quadrant
      // The nearest quarter turn is a swap and a change of sign. At most an eighth of a turn is left.
      wire [1:0] quadrant = {phase_i[PHASE_BITS-1] ^ &phase_i[PHASE_BITS-2-:2], ^phase_i[PHASE_BITS-2-:2]};
      wire swap = quadrant[0], negate_x = quadrant[1], negate_y = ^quadrant;
      wire signed [TURNED_BITS-1:0] x_in = swap ? TURNED_BITS'(sample_im_i) : TURNED_BITS'(sample_re_i);
      wire signed [TURNED_BITS-1:0] y_in = swap ? TURNED_BITS'(sample_re_i) : TURNED_BITS'(sample_im_i);
      wire [TURNED_BITS-1:0] x_d = (x_in ^ {TURNED_BITS{negate_x}}) + TURNED_BITS'(negate_x);
      wire [TURNED_BITS-1:0] y_d = (y_in ^ {TURNED_BITS{negate_y}}) + TURNED_BITS'(negate_y);
      always_ff @(posedge clk_i) begin
        x <= BITS'(x_d) << PAD_BITS;
        y <= BITS'(y_d) << PAD_BITS;
      end
    end else begin : g_turn
      // The shifts round half up: the highest bit shifted out is the adder's carry input.
      wire below = g_angle[i-1].below;
      wire [BITS:0] dx = ((BITS + 1)'(g_stage[i-1].y) >>> (i - 1)) ^ $signed({(BITS + 1) {below}});
      wire [BITS:0] dy = ((BITS + 1)'(g_stage[i-1].x) >>> (i - 1)) ^ $signed({(BITS + 1) {!below}});
      always_ff @(posedge clk_i) begin
        x <= g_stage[i-1].x + dx[BITS:1] + BITS'(dx[0]);
        y <= g_stage[i-1].y + dy[BITS:1] + BITS'(dy[0]);
      end
    end
  end endgenerate

  wire unused_last = |g_angle[ITERATIONS-1].z;
  assign rotated_re_o = g_stage[ITERATIONS].x;
  assign rotated_im_o = g_stage[ITERATIONS].y;
endmodule
