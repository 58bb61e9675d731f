// The angle of a complex word, in turns. The angle of (0, 0) is 0. Model: fixed/blocks/cordic_arg.py.
module pnt_cordic_arg (
  input  logic                                     clk_i,
  input  logic signed [pnt_pkg::ESTIMATE_BITS-1:0] estimate_re_i,
  input  logic signed [pnt_pkg::ESTIMATE_BITS-1:0] estimate_im_i,
  output logic signed [   pnt_pkg::ANGLE_BITS-1:0] angle_o
);
  localparam int BITS = pnt_pkg::ESTIMATE_BITS;
  localparam int STEPS = pnt_pkg::ARG_NORMALISE_STEPS;
  localparam int GUARD_BITS = pnt_pkg::ARG_GUARD_BITS;
  localparam int ITERATIONS = pnt_pkg::ARG_ITERATIONS;
  localparam int FOLD_BITS = BITS + GUARD_BITS;
  localparam int X_BITS = pnt_pkg::ARG_X_BITS;
  localparam int Z_BITS = pnt_pkg::ANGLE_BITS + GUARD_BITS;
  localparam logic [32*ITERATIONS-1:0] Y_BITS_TABLE = pnt_pkg::ARG_Y_BITS;
  localparam logic [32*ITERATIONS-1:0] ATAN_TABLE = pnt_pkg::ARG_ATAN;
  genvar step, i;

  // Shifting out the sign bits that both parts can spare makes the precision independent of the level.
  generate for (step = 0; step <= STEPS; step++) begin : g_normalise
    logic [BITS-1:0] x, y;
    if (step == 0) begin : g_input
      assign x = estimate_re_i;
      assign y = estimate_im_i;
    end else begin : g_step
      localparam int SHIFT = 1 << (STEPS - step);
      wire [BITS-1:0] x_in = g_normalise[step-1].x, y_in = g_normalise[step-1].y;
      wire spare = x_in[BITS-2-:SHIFT] == {SHIFT{x_in[BITS-1]}} && y_in[BITS-2-:SHIFT] == {SHIFT{y_in[BITS-1]}};
      always_ff @(posedge clk_i) begin
        x <= spare ? x_in << SHIFT : x_in;
        y <= spare ? y_in << SHIFT : y_in;
      end
    end
  end endgenerate

  wire [BITS-1:0] normal_x = g_normalise[STEPS].x, normal_y = g_normalise[STEPS].y;

  // Any word but (0, 0) now has a one among these four bits.
  logic is_zero;
  pnt_delay #(.CYCLES(ITERATIONS)) u_is_zero (
    .clk_i, .rst_i(1'b0), .data_i({normal_x[BITS-1-:2], normal_y[BITS-1-:2]} == '0), .data_o(is_zero)
  );

  // Stage i holds x, y and z ahead of iteration i. x is never negative, and y loses a bit in each stage.
  generate for (i = 0; i < ITERATIONS; i++) begin : g_stage
    localparam int Y_BITS = Y_BITS_TABLE[32*i+:32];
    localparam logic [Z_BITS-1:0] STEP_Z = ATAN_TABLE[32*i+:Z_BITS];
    logic [X_BITS-1:0] x;
    logic signed [Y_BITS-1:0] y;
    logic [Z_BITS-1:0] z;

    wire below = y[Y_BITS-1];
    wire [Z_BITS-1:0] z_d = z + (below ? -STEP_Z : STEP_Z);

    if (i == 0) begin : g_fold
      // The left half-plane turns by half a turn. Inverting the bits errs by one guard bit and needs no adder.
      wire left = normal_x[BITS-1];
      wire [FOLD_BITS-1:0] x_d = (FOLD_BITS'(normal_x) << GUARD_BITS) ^ {FOLD_BITS{left}};
      always_ff @(posedge clk_i) begin
        x <= X_BITS'(x_d);
        y <= (FOLD_BITS'(normal_y) << GUARD_BITS) ^ {FOLD_BITS{left}};
        z <= {left, {(Z_BITS - 1) {1'b0}}};
      end
    end else begin : g_turn
      localparam int Y_IN_BITS = Y_BITS_TABLE[32*(i-1)+:32];
      wire above = !g_stage[i-1].below;
      wire [Y_IN_BITS-2:0] y_size = g_stage[i-1].y[Y_IN_BITS-2:0] ^ {(Y_IN_BITS - 1) {!above}};
      wire [X_BITS-1:0] dx = X_BITS'(y_size) >> (i - 1);
      wire [Y_BITS-1:0] dy = Y_BITS'(g_stage[i-1].x >> (i - 1));
      always_ff @(posedge clk_i) begin
        x <= g_stage[i-1].x + dx;
        y <= Y_BITS'(g_stage[i-1].y) + (dy ^ {Y_BITS{above}}) + Y_BITS'(above);
        z <= g_stage[i-1].z_d;
      end
    end
  end endgenerate

  // The last iteration only decides the direction.
  wire unused_last = |{g_stage[ITERATIONS-1].x, g_stage[ITERATIONS-1].y};
  logic signed [Z_BITS-1:0] z_q;
  always_ff @(posedge clk_i) z_q <= is_zero ? '0 : g_stage[ITERATIONS-1].z_d;

  pnt_round #(.IN_BITS(Z_BITS), .DROP(GUARD_BITS), .OUT_BITS(pnt_pkg::ANGLE_BITS)) u_round (
    .clk_i, .word_i(z_q), .word_o(angle_o)
  );
endmodule
